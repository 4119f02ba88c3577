"""Whether points lie where their system does."""

import numpy as np

from geocore.base.findings import Finding
from geocore.base.points import PointList
from geocore.datums.conversion import convert_points
from geocore.datums.systems import System


def place_doubts(points: PointList, system: System) -> list[Finding]:
    """What says that these numbers are not of this system."""
    placed = points.take(np.flatnonzero(np.isfinite(points.coordinates[:, 0])))
    if system.kind in ("geographic", "local") or system.lacks_datum or not len(placed):
        return []
    conversion = convert_points(
        placed.with_coordinates(placed.coordinates, "unknown"), system.name, system.geographic.name
    )
    outside = [Finding("outside-system", problem.message) for problem in conversion.problems[:3]]
    return outside + [
        each for each in conversion.findings if each.code in ("beyond-border", "too-deep")
    ]
