"""How the device's position is tied to a system of points, and what that tie is good to."""

import math
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError
from geocore.base.findings import Finding
from geocore.base.i18n import _
from geocore.base.points import PointList
from geocore.base.times import decimal_year
from geocore.base.tracks import Fix
from geocore.datums.conversion import Conversion, convert_points
from geocore.datums.systems import System, are_tied, find_system
from geocore.geometry.ellipsoid import GRS80
from geocore.geometry.geocentric import geodetic_of, geodetic_to_geocentric

FINEST = 0.01
# Metres by which plain S-JTSK may differ from a realisation; and where two of them reach.
_REALISED, _AT_THE_BORDER = 0.3, 1.2
_OTHER_FRAME, _NEGLIGIBLE = 3.0, 0.1
# Metres a year against Eurasia.
_FASTEST_PLATE = 0.15
_FEW_STRAYS = 0.1


class Tied(NamedTuple):
    """Two coordinates, the metres that their tie may be off, and what to say of it."""

    place: Array
    margin: float
    notes: list[str]
    findings: Sequence[Finding] = ()


def rounded_up(accuracy: float) -> float:
    """To one digit."""
    unit = 10.0 ** math.floor(math.log10(max(accuracy, FINEST)))
    return round(math.ceil(max(accuracy, FINEST) / unit - 1e-9) * unit, 9)


def converted(point: PointList, system: System, to_etrs89: bool) -> Tied:
    def by(name: str) -> Conversion:
        flat = point.with_coordinates(point.coordinates, "unknown")
        return convert_points(flat, *(name, "etrs89")[:: 1 if to_etrs89 else -1], origin="rough")

    if system.lacks_datum:
        message = _(
            "{system} has no tie to GNSS. Choose a system that has one.", system=system.name
        )
        raise GeocoreError(message, "system")
    is_plain = system.is_krovak and not are_tied(system, find_system("etrs89"))
    names = ["sk-jtsk", "cz-jtsk"] if is_plain else [system.name]
    tried = {name: by(name) for name in names}
    done = sorted(
        (name for name in names if not tried[name].problems),
        key=lambda name: len(tried[name].findings),
    )
    if not done:
        raise GeocoreError(tried[names[0]].problems[0].message, "points")
    conversion = tried[done[0]]
    beside_the_point = ["off-the-plate", *["no-height"] * (not conversion.height_moves_position)]
    findings = [each for each in conversion.findings if each.code not in beside_the_point]
    has_no_key = not conversion.accuracy and any(each.code == "rough-chain" for each in findings)
    margin = _OTHER_FRAME if has_no_key else conversion.accuracy
    margin = (_REALISED if len(done) == 1 else _AT_THE_BORDER) if is_plain else margin
    notes = [_("{system} stands in for S-JTSK.", system=done[0])] * is_plain
    return Tied(
        conversion.points.coordinates[0, :2], margin * (margin > _NEGLIGIBLE), notes, findings
    )


def in_etrs89(fix: Fix, is_corrected: bool, system: System) -> Tied:
    place = np.array([fix.lat, fix.lon])
    moment = datetime.fromtimestamp(fix.time, UTC)
    day = moment.date()
    moved = convert_points(PointList(["P"], [*place, 0]), "itrf2020", "etrs89", epoch=day)
    is_off = any(each.code == "off-the-plate" for each in moved.findings)
    # There an RTK network shares the frame of fixed points, and the device alone that of an ITRF.
    if is_off and is_corrected == system.moves:
        note = _(
            "Off the stable Eurasian plate the position is used as it is, and 3 m are added to "
            "its accuracy."
        )
        return Tied(place, _OTHER_FRAME, [note])
    if is_corrected:
        return Tied(place, 0.0, [_("The position is taken to be in ETRS89.")])
    notes = [_("The position was brought from ITRF2020 on {date} to ETRS89.", date=day.isoformat())]
    years = abs(decimal_year(moment) - system.epoch) if is_off and system.epoch else 0.0
    drift = round(_FASTEST_PLATE * years, 2)
    if drift:
        notes.append(
            _(
                "The ground here may have moved {metres} m since the points' epoch, which is "
                "added to the accuracy.",
                metres=f"{drift:g}",
            )
        )
    return Tied(moved.points.coordinates[0, :2], drift, notes)


def mean_of(fixes: Sequence[Fix]) -> tuple[Fix, int]:
    """And the number of fixes in it: a cold start's coarse ones and a few strays are left out.

    A device's errors last for minutes, so their mean is no better than a usual fix.
    """
    places = geodetic_to_geocentric([[each.lat, each.lon, 0] for each in fixes], GRS80)
    stated = np.maximum([each.accuracy for each in fixes], FINEST)
    # One or two hopeful fixes neither set the standard nor outweigh the rest.
    best = np.sort(stated)[min(2, (len(fixes) - 1) // 2)]
    used = stated <= 3 * best
    from_middle = np.linalg.norm(places - np.median(places[used], axis=0), axis=1)
    strays = used & (from_middle > 3 * stated)
    if strays.sum() <= _FEW_STRAYS * used.sum():
        used &= ~strays
    centre = np.average(places[used], axis=0, weights=np.maximum(stated[used], best) ** -2)
    misses = np.linalg.norm(places - centre, axis=1)
    # What is left out still speaks, where most fixes put the mean outside their own circle.
    dissent = np.median(np.where(misses > stated, misses, 0))
    accuracy = max(np.median(stated[used]), np.quantile(misses[used], 0.95), dissent)
    lat, lon, _height = geodetic_of(centre, GRS80).tolist()
    return Fix(lat, lon, float(accuracy), fixes[-1].time), int(used.sum())


def averaged_point(
    fixes: Sequence[Fix], is_corrected: bool, system: System, name: str
) -> tuple[PointList, list[str]]:
    """With no height, and no more digits than it deserves; and the warnings of its tie.

    `system` is not geocentric.
    """
    mean, count = mean_of(fixes)
    here = in_etrs89(mean, is_corrected, system)
    there = converted(PointList([name], [*here.place, np.nan]), system, to_etrs89=False)
    accuracy = rounded_up(round(mean.accuracy + here.margin + there.margin, 3))
    # A coarser last digit would itself use up much of the accuracy.
    step = accuracy / 3 / (1 if system.kind == "projected" else 111_000)
    places = -math.floor(math.log10(step) + 1e-9)
    about = _(
        "From the device, ±{accuracy} m; fixes: {count}", accuracy=f"{accuracy:.9g}", count=count
    )
    point = PointList(
        [name],
        [*there.place.round(places), np.nan],
        [accuracy, np.nan],
        {"description": (about,)},
        system=system.name,
    )
    is_fine = accuracy <= _NEGLIGIBLE
    doubts = [each.message for each in there.findings if is_fine or each.code != "no-height"]
    return point, [*there.notes, *doubts]
