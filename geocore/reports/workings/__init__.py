"""A recorded working as it is printed."""

from geocore.reports.workings.path import written
from geocore.reports.workings.text import text_lines

__all__ = ["text_lines", "written"]
