from geocore.tasks.field_book.task import TASK

__all__ = ["TASK"]
