from geocore.tasks.stake_out.task import TASK

__all__ = ["TASK"]
