"""Systems that their names define: `BASE@EPOCH/HEIGHTS`, where the base may also be a UTM zone or
a PROJ string. A system's own name says everything, so that a job can store just that.
"""

import math
import re
from dataclasses import replace
from functools import cache

from geocore.base.errors import GeocoreError
from geocore.base.i18n import N_, _
from geocore.datums.epochs import as_epoch
from geocore.datums.frame_shifts import FrameShift
from geocore.datums.operations import AboveSurface, AreaCheck, DatumShift, Identity, Project
from geocore.datums.proj_strings import ProjString, utm_zone
from geocore.datums.surfaces import HEIGHTS, OF_A_GRID, find_surface
from geocore.datums.systems import Step, System, all_systems, declared_system
from geocore.geometry.ellipsoid import WGS84, Ellipsoid
from geocore.projections.lambert import LambertConic
from geocore.projections.transverse_mercator import TransverseMercator

_NAME = re.compile(r"(.*?)(?:@([\w.,:-]+))?(?:/([\w-]+))?", re.DOTALL)
_ZONE = re.compile(
    r"(?:(etrs89|wgs84|itrf2020|itrf2014|itrf2008)-)?utm ?0?([1-9]|[1-5]\d|60) ?([ns]?)"
)
_EUROPEAN_ZONES = range(28, 39)
_NO_KEY = N_(
    "Your system has no datum key, so the datum of the other system was assumed for it. If it has "
    "one of its own, the result can be hundreds of metres off: give the key (+towgs84)."
)
_OWN_KEY = N_(
    "The result is only as good as your datum key, and most published ones are good to about 1 m."
)


def _plane(
    name: str,
    title: str,
    parent: System,
    projection: TransverseMercator | LambertConic,
    reach: tuple[float, float, float],
    first: list[Step],
) -> System:
    """`reach` is the least and the greatest latitude, and the degrees to each side."""
    middle = projection.central_meridian
    area = AreaCheck((*reach[:2], middle - reach[2], middle + reach[2]))
    return System(
        name,
        title,
        "projected",
        ("E", "N", parent.columns[2]),
        projection.ellipsoid,
        projection,
        parent.height,
        "",
        (),
        None,
        parent,
        (*first, (area, True), (Project(projection, title), True)),
        0.0,
        "",
        (),
    )


@cache
def _zone(frame: str, zone: int, is_south: bool) -> System:
    parent, own = all_systems()[frame], f"utm{zone}" + "s" * is_south
    is_european = frame == "etrs89" and zone in _EUROPEAN_ZONES and not is_south
    if is_european and own in all_systems():
        return all_systems()[own]
    datum = parent.title.partition(" φ")[0]
    reach = (-80.5, 1.0, 10.0) if is_south else (-1.0, 84.5, 10.0)
    name, title = (
        own if is_european else f"{frame}-{own}",
        f"UTM {zone}{'S' if is_south else 'N'}, {datum}",
    )
    codes = (
        (25800 + zone,) if is_european else (32600 + 100 * is_south + zone,) * (frame == "wgs84")
    )
    made = _plane(name, title, parent, utm_zone(zone, is_south, parent.ellipsoid), reach, [])
    return replace(
        made,
        epsg=codes,
        extent=((-700e3, 1700e3), (1000e3, 10200e3) if is_south else (-200e3, 9500e3)),
    )


def _frame_of(beside: System | None, usual: str) -> str:
    """A frame on a GNSS ellipsoid."""
    return beside.geographic.base if beside and beside.lineage[-1].name == "etrs89" else usual


def _named_zone(name: str, beside: System | None) -> System | None:
    code = name.removeprefix("epsg").lstrip(": ")
    moving = _frame_of(beside, "") if beside and beside.moves else "wgs84"
    if re.fullmatch(r"32[67]\d\d", code) and 1 <= int(code[3:]) <= 60:
        return _zone(moving, int(code[3:]), code[2] == "7")
    if re.fullmatch(r"258\d\d", code) and int(code[3:]) in _EUROPEAN_ZONES:
        return _zone("etrs89", int(code[3:]), False)
    if not (found := _ZONE.fullmatch(name)):
        return None
    zone, is_south = int(found[2]), found[3] == "s"
    usual = "etrs89" if zone in _EUROPEAN_ZONES and not is_south else _frame_of(beside, "wgs84")
    return _zone(found[1] or usual, zone, is_south)


def _is_like(first: Ellipsoid, second: Ellipsoid) -> bool:
    """Within a millimetre, as GRS 80 and WGS 84 are."""
    return abs(first.a - second.a) < 1e-3 and abs(first.b - second.b) < 1e-3


@cache
def _own(text: str) -> System:
    given = ProjString.of(text)
    parent, keys = declared_system(given.parameters["on"]), given.keys
    if (
        parent is None
        or parent.kind in ("geocentric", "local")
        or (keys and parent.name not in ("etrs89", "wgs84"))
    ):
        raise GeocoreError(_("+on must name the system whose datum yours lies on, such as etrs89."))
    projection, first = given.projection(given.ellipsoid(parent.ellipsoid)), list[Step]()
    if parent.projection:
        first.append((Project(parent.projection, parent.name), False))
    caveat = "" if keys or given.parameters.get("datum") == "WGS84" else _NO_KEY
    is_foreign = not _is_like(projection.ellipsoid, parent.ellipsoid)
    is_shifted = keys and any((*keys[1].translation, *keys[1].rotation, keys[1].scale_ppm))
    if keys and (is_shifted or is_foreign):
        first.append(
            (DatumShift("+towgs84", WGS84, projection.ellipsoid, *keys, False, None), True)
        )
        caveat = _OWN_KEY if is_shifted else ""
    else:
        first.append((Identity(f"φ, λ = {parent.name}"), True))
    middle = sum(projection.parallels) / 2 if isinstance(projection, LambertConic) else math.nan
    reach = (
        (max(middle - 60, -89), min(middle + 60, 90), 100) if middle == middle else (-90, 90, 35)
    )
    made = _plane(text, text.rpartition(" +on=")[0], parent, projection, reach, first)
    return replace(
        made,
        caveat=caveat,
        accuracy=1.0 if is_shifted else 0.0,
        lacks_datum=is_foreign and not keys,
    )


def _own_beside(text: str, beside: System | None) -> System:
    given = ProjString.of(text)
    if given.keys:
        usual = "wgs84" if _frame_of(beside, "") == "wgs84" else "etrs89"
    elif given.parameters.get("datum") == "WGS84":
        usual = _frame_of(beside, "") if beside and beside.moves else "wgs84"
    elif beside and beside.lineage[-1].name == "bessel":
        usual = "bessel"
    else:
        usual = _frame_of(beside, "etrs89")
    return _own(given.text(given.parameters.get("on", usual)))


@cache
def _dated(system: System, epoch: float) -> System:
    if not (system.moves and system.parent):
        return system
    steps = tuple(
        (replace(step, epoch=epoch) if isinstance(step, FrameShift) else step, forward)
        for step, forward in system.steps
    )
    text = f"{epoch:.5f}".rstrip("0").removesuffix(".")
    return replace(
        system,
        name=f"{system.name}@{text}",
        title=f"{system.title}, {epoch:.3f}",
        parent=_dated(system.parent, epoch),
        steps=steps,
        epoch=epoch,
    )


@cache
def _levelled(system: System, heights: str) -> System:
    """The way from its latitudes and longitudes, with another surface under the heights."""
    if heights in ("own", {"H": "local", "h": "ellipsoidal"}.get(system.columns[2])):
        return system
    surface, top = find_surface(heights), system.geographic
    if system.kind == "geocentric" or top.name == "bessel" or (heights == "bpv" and system.moves):
        raise GeocoreError(
            _(
                "{system} cannot have the heights {heights}. Choose a system on ETRS89 that has "
                "heights.",
                system=system.name,
                heights=surface.title,
            )
        )
    way = system.lineage[: system.lineage.index(top)][::-1]
    steps = [step for each in way for step in each.steps]
    if any(isinstance(step, DatumShift) for step, _forward in steps):
        steps = [
            (replace(step, quasigeoid=surface) if isinstance(step, DatumShift) else step, forward)
            for step, forward in steps
        ]
    else:
        steps.insert(0, (AboveSurface(surface), True))
    # A declared title is translated only as a whole.
    plain = system.name if system.country else system.title.replace("λ, h", "λ")
    return replace(
        system,
        name=f"{system.name}/{heights}",
        title=f"{plain} + {surface.title}",
        columns=(*system.columns[:2], "h" if heights == "ellipsoidal" else "H"),
        height=HEIGHTS.get(heights, OF_A_GRID),
        parent=top,
        steps=tuple(steps),
        accuracy=math.hypot(*(each.accuracy for each in way)),
        caveat=next((each.caveat for each in way if each.caveat), ""),
        surface=heights,
    )


def derived_system(name: str, beside: System | None) -> System | None:
    """One that names no datum takes that of the system `beside` it."""
    parts = _NAME.fullmatch(name.strip())
    assert parts
    base, epoch, heights = parts[1].strip(), parts[2], (parts[3] or "").lower()
    if "proj=" in base:
        system: System | None = _own_beside(base, beside)
    else:
        system = declared_system(base) or _named_zone(base.lower(), beside)
    if system and epoch:
        if not system.moves:
            raise GeocoreError(
                _(
                    "{system} has no epoch, since its coordinates do not change with time. Leave "
                    "it out.",
                    system=system.name,
                )
            )
        system = _dated(system, round(as_epoch(epoch, None), 5))
    return _levelled(system, heights) if system and heights else system
