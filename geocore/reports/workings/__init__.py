"""A recorded working as it is printed."""

from geocore.reports.workings.path import written

__all__ = ["written"]
