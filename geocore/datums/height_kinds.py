"""The kind of height that a system takes, and the kind that comes out of a conversion."""

import numpy as np

from geocore.base.arguments import expect
from geocore.base.arrays import Array, Mask
from geocore.base.errors import GeocoreError, listing
from geocore.base.findings import Finding
from geocore.base.i18n import _
from geocore.base.points import HEIGHT_KINDS, HeightKind, PointList, height_kind_doubts, ids_where
from geocore.datums.borders import abroad
from geocore.datums.chains import Chain
from geocore.datums.surfaces import OPENED, Geoid, find_surface
from geocore.datums.systems import System

# Metres. EGM96 itself is nearer to the truth, outside the highest mountains.
_UNLIKE_A_GEOID = 8.0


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


def with_geoid(source: System, target: System, geoid: Geoid | None) -> tuple[System, System]:
    """The target's heights count from it, unless only the source has heights above the sea."""
    if geoid is None:
        return source, target
    # It may have been read by another process.
    OPENED.setdefault(expect(geoid, Geoid, "geoid").name, geoid)
    if geoid.name in (source.surface, target.surface):
        return source, target
    is_given = (
        kind_of(source) == "sea-level" and not source.surface and kind_of(target) != "sea-level"
    ) or target.kind == "geocentric"
    try:
        return (
            (source.above(geoid.name), target) if is_given else (source, target.above(geoid.name))
        )
    except GeocoreError as error:
        error.field = "geoid"
        raise


def lost_heights(given: Array, result: Array) -> Mask:
    return np.isfinite(given[:, 2]) & np.isnan(result[:, 2]) & np.isfinite(result[:, 0])


def outside_surface(points: str) -> str:
    return _(
        "No geoid is known at {points}, so the result has no height there. Choose a grid that "
        "covers the site.",
        points=points,
    )


def surface_findings(
    chain: Chain, given: PointList, converted: PointList, places: Array
) -> list[Finding]:
    findings, surfaces = [], {chain.source.surface} ^ {chain.target.surface}
    if lost := ids_where(given.ids, lost_heights(given.coordinates, converted.coordinates)):
        findings.append(
            Finding("outside-geoid", outside_surface(listing(lost)), ids=lost, part="height")
        )
    has_height = np.isfinite(converted.coordinates[:, 2])
    if "egm96" in surfaces and has_height.any():
        message = _(
            "EGM96 is up to 0.7 m from the national quasigeoids. It turns a receiver's height "
            "above sea level back into an ellipsoidal one well, but its heights are not fit for "
            "construction."
        )
        findings.append(Finding("rough-geoid", message, part="height", numbers={"accuracy": 0.7}))
    if "bpv" in surfaces and (
        far := ids_where(given.ids, has_height & abroad("sk", places) & abroad("cz", places))
    ):
        message = _(
            "Bpv heights are official only in Slovakia and Czechia, and these lie beyond: "
            "{points}.",
            points=listing(far),
        )
        findings.append(Finding("beyond-border", message, ids=far, part="height"))
    for name in sorted(surfaces & OPENED.keys()) if has_height.any() else ():
        lat, lon = places[has_height][:1000, :2].T
        if (
            apart := float(
                np.nan_to_num(
                    np.abs(OPENED[name].height(lat, lon) - find_surface("egm96").height(lat, lon))
                ).max()
            )
        ) > _UNLIKE_A_GEOID:
            message = _(
                "The grid is {distance} m from EGM96 here, so it may hold something else than a "
                "geoid's height above GRS 80. Check what it is.",
                distance=f"{apart:.0f}",
            )
            findings.append(
                Finding("unlike-a-geoid", message, part="height", numbers={"distance": apart})
            )
    return findings
