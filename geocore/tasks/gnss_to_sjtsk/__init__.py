from geocore.tasks.gnss_to_sjtsk.task import TASK

__all__ = ["TASK"]
