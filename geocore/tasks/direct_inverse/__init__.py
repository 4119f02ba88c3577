from geocore.tasks.direct_inverse.task import TASK

__all__ = ["TASK"]
