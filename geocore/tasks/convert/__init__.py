from geocore.tasks.convert.task import TASK

__all__ = ["TASK"]
