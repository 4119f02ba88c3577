from geocore.tasks.job.task import TASK

__all__ = ["TASK"]
