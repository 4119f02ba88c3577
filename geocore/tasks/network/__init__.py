from geocore.tasks.network.task import TASK

__all__ = ["TASK"]
