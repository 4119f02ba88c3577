"""What reading a table, a sheet or any other format comes to, before the checks that they share."""

from dataclasses import dataclass

from geocore.base.points import PointList, Problem
from geocore.formats.preview import Preview


@dataclass(frozen=True, eq=False)
class Found:
    """`notes` are doubts, and `description` tells in a few phrases how it was read.

    `covariances_are_settled` if they do not depend on the order and signs of the coordinates.
    """

    points: PointList
    problems: list[Problem]
    notes: list[str]
    description: list[str]
    preview: Preview
    height_column: str = ""
    covariances_are_settled: bool = False
