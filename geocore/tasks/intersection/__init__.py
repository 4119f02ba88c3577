from geocore.tasks.intersection.task import TASK

__all__ = ["TASK"]
