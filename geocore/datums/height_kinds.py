"""The kind of height that a system takes, and the kind that comes out of a conversion."""

import numpy as np

from geocore.base.i18n import _
from geocore.base.points import HEIGHT_KINDS, HeightKind, PointList, height_kind_doubts
from geocore.datums.systems import System


def kind_of(system: System) -> HeightKind:
    return HEIGHT_KINDS.get(system.columns[2], "unknown")


def _has_no_quasigeoid(system: System) -> bool:
    """Plain S-JTSK and its ellipsoid, between which a height passes unchanged."""
    return system.lineage[-1].name == "bessel"


def contradictions(points: PointList, system: System) -> list[str]:
    """The warning that is due where a list's heights are not of its system's kind."""
    # S-JTSK's Bessel ellipsoid follows sea level, so H stands in for the height above it.
    if _has_no_quasigeoid(system) and system.kind == "geographic":
        return []
    return height_kind_doubts(points, kind_of(system))


def kind_after(points: PointList, source: System, target: System) -> tuple[HeightKind, list[str]]:
    """The kind of the converted heights, and the warnings about it."""
    doubts = contradictions(points, source)
    if source is target:
        return points.height_kind, doubts
    if doubts or target.kind == "geocentric":
        return "unknown", doubts
    if not _has_no_quasigeoid(source):
        return kind_of(target), []
    given = "unknown" if source.kind == "geocentric" else points.height_kind
    if "sea-level" in (given, kind_of(source)):
        return "sea-level", []
    if kind_of(target) == "ellipsoidal":
        return "ellipsoidal", []
    if given == "ellipsoidal" and not np.isnan(points.coordinates[:, 2]).all():
        doubts.append(
            _(
                "Ellipsoidal heights pass into H unchanged here, and do not become heights above "
                "sea level. For those, convert from ETRS89 to a national system."
            )
        )
    return "unknown", doubts
