from geocore.tasks.helmert.task import TASK

__all__ = ["TASK"]
