"""The kind of height that a system takes, and the kind that comes out of a conversion."""

import numpy as np

from geocore.base.arguments import expect
from geocore.base.arrays import Array, Mask
from geocore.base.errors import GeocoreError, blaming
from geocore.base.findings import Finding, asking, finding, naming
from geocore.base.i18n import N_, _
from geocore.base.points import (
    HEIGHT_KINDS,
    HeightKind,
    PointList,
    has_heights,
    height_doubt,
    ids_where,
)
from geocore.base.questions import Question
from geocore.datums.borders import abroad
from geocore.datums.chains import Chain
from geocore.datums.surfaces import OPENED, Geoid, find_surface
from geocore.datums.systems import System

# Metres. EGM96 itself is nearer to the truth, outside the highest mountains.
_UNLIKE_A_GEOID = 8.0
_NEAR_THE_SEA = 50.0
STATED_HEIGHTS = {
    "ellipsoidal": N_("Ellipsoidal"),
    "bpv": "Bpv",
    "egm96": N_("A receiver's sea level, EGM96"),
}


def kind_of(system: System) -> HeightKind:
    return HEIGHT_KINDS.get(system.columns[2], "unknown")


def _has_no_quasigeoid(system: System) -> bool:
    """Plain S-JTSK and its ellipsoid, between which a height passes unchanged."""
    return system.lineage[-1].name == "bessel"


def can_have(system: System, heights: str) -> bool:
    try:
        system.above(heights)
    except GeocoreError:
        return False
    return True


def height_question(points: PointList, needed: System | HeightKind) -> Finding | None:
    """Where a list's heights may not be of a kind, or of a system's. Each answer names a system."""
    if isinstance(needed, str):
        doubt, titles, plain = height_doubt(points, needed), {}, points.system
    # S-JTSK's Bessel ellipsoid follows sea level, so H stands in for the height above it.
    elif needed.kind == "local" or needed.name == "bessel":
        return None
    elif doubt := height_doubt(points, kind_of(needed)):
        titles = {name: title for name, title in STATED_HEIGHTS.items() if can_have(needed, name)}
        plain = needed.name.partition("/")[0]
    if not doubt:
        return None
    titles = titles or {"own": N_("They are of the kind that is needed")}
    question = Question.of("source", {f"{plain}/{name}": title for name, title in titles.items()})
    message = f"{doubt} " + _("They wait until you say what they count from.")
    return asking("height-kind", message, question, "height")


def blank_heights(points: PointList, system: System) -> Mask:
    """Lists write 0 for no height: all of them, or some among others far above the sea."""
    heights = points.coordinates[:, 2]
    is_zero = (heights == 0) & np.isfinite(points.coordinates[:, 0])
    if not is_zero.any() or system.kind in ("geocentric", "local") or system.name == "bessel":
        return np.zeros(len(points), dtype=bool)
    others = np.abs(heights[np.abs(heights) > 0])
    return is_zero & (system.is_krovak or not len(others) or np.median(others) > _NEAR_THE_SEA)


def kind_after(points: PointList, source: System, target: System) -> HeightKind:
    """The kind of the converted heights."""
    if target.kind == "geocentric":
        return "unknown"
    if not _has_no_quasigeoid(source):
        return kind_of(target)
    given = "unknown" if source.kind == "geocentric" else points.height_kind
    if "sea-level" in (given, kind_of(source)):
        return "sea-level"
    return "ellipsoidal" if kind_of(target) == "ellipsoidal" else "unknown"


def passing_findings(points: PointList, source: System, target: System) -> list[Finding]:
    """Where heights above Bessel's ellipsoid become plain S-JTSK's H as they stand."""
    passes = source.name == "bessel" and kind_of(target) == "sea-level"
    is_said = passes and points.height_kind == "ellipsoidal" and has_heights(points)
    return [finding("height-kind.passing", part="height")] if is_said else []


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
    with blaming("geoid"):
        if is_given:
            return source.above(geoid.name), target
        return source, target.above(geoid.name)


def lost_heights(given: Array, result: Array) -> Mask:
    return np.isfinite(given[:, 2]) & np.isnan(result[:, 2]) & np.isfinite(result[:, 0])


def surface_findings(
    chain: Chain, given: PointList, converted: PointList, places: Array
) -> list[Finding]:
    surfaces = {chain.source.surface} ^ {chain.target.surface}
    lost = lost_heights(given.coordinates, converted.coordinates)
    findings = naming("outside-geoid", ids_where(given.ids, lost), part="height")
    has_height = np.isfinite(converted.coordinates[:, 2])
    if "egm96" in surfaces and has_height.any():
        findings.append(finding("rough-geoid", part="height", numbers={"accuracy": 0.7}))
    if "bpv" in surfaces:
        far = has_height & abroad("sk", places) & abroad("cz", places)
        findings += naming("beyond-border.bpv", ids_where(given.ids, far), part="height")
    for name in sorted(surfaces & OPENED.keys()) if has_height.any() else ():
        lat, lon = places[has_height][:1000, :2].T
        offsets = OPENED[name].height(lat, lon) - find_surface("egm96").height(lat, lon)
        if (apart := float(np.nan_to_num(np.abs(offsets)).max())) > _UNLIKE_A_GEOID:
            findings.append(finding("unlike-a-geoid", (), "bad", "height", {"distance": apart}))
    return findings
