"""The order, sign, unit and zone of a position, held against its values."""

import re

import numpy as np

from geocore.base.arrays import Array, Mask
from geocore.base.errors import excerpt
from geocore.base.i18n import N_, _
from geocore.base.points import PointList, name_points, with_plane_changed
from geocore.datums.systems import Extent
from geocore.formats.found import ask_unit, unless_confirmed
from geocore.formats.layouts import Layout
from geocore.formats.tables.meanings import meaning_of, systems_in
from geocore.formats.tables.position import HOME, inside
from geocore.formats.tables.roles import Roles
from geocore.formats.tables.table import Table

_EUROPE: Extent = ((27.0, 84.0), (-32.0, 45.0))
NORTH_OR_SOUTH = N_("S may be north (sever) or south. Write N, or a minus sign.")
_ZONE = re.compile(r"(?:UTM ?)?(\d\d?) ?[A-Z]?")


def settle_order(table: Table, layout: Layout, roles: Roles, chosen: bool) -> None:
    """Swaps the position's two columns where the values leave no doubt, and notes what they do."""
    first, second = roles.places[:2]
    by_letter = {meaning_of(roles.name(cell)).role for cell in (first, second)} == {"x", "y"}
    by_letter &= roles.by_name
    a, b = (table.profile(cell) for cell in (first, second))
    swap = False
    if layout.kind == "geographic":
        swap = (a.letters, b.letters) == ("EW", "NS")
        if (
            not (swap or chosen or meaning_of(roles.name(first)).unit)
            and 90 < a.size <= 180
            and b.size <= 90
        ):
            swap = True
            message = _(
                "As their values show, the column {first} was taken as {first_role}, and {second} "
                "as {second_role}. If that is wrong, name the columns.",
                first=table.label(second),
                first_role=layout.columns[0],
                second=table.label(first),
                second_role=layout.columns[1],
            )
            table.notes.append(message)
    elif by_letter and layout.columns[0] == "E":
        # X is the northing to a surveyor, and the easting to a GIS.
        swap = inside(layout.extent, b.middle, a.middle)
        if swap == inside(layout.extent, a.middle, b.middle):
            swap = not chosen and _doubt_handedness(table, layout, first, second)
    if swap:
        roles.coordinates[:2] = second, first


def _doubt_handedness(table: Table, layout: Layout, first: int, second: int) -> bool:
    """Surveyors write Y before X, and the order decides a local frame's handedness."""
    # Only a surveyor writes Y first, and means east by it.
    if first < second and not layout.any_hand:
        message = _(
            "“{first}” was taken as east and “{second}” as north, in the file's order. The "
            "other way round mirrors the result: check it.",
            first=table.name(first),
            second=table.name(second),
        )
        table.ask(message, "position")
    return first > second


def check_system(table: Table, layout: Layout, roles: Roles) -> None:
    """A zone or a realisation that the table names must be the chosen system's."""
    own, called = layout.stated_system, meaning_of(table.name(roles.places[0])).system
    # S-JTSK alone may mean any realisation, and WGS 84 is often written for ETRS89.
    stated = {
        each
        for each in ({called} if called else systems_in(table.titles))
        if each[-2:].isdigit() and each[:3] == own[:3]
    }
    if called == "bessel" and layout.system in ("etrs89", "wgs84"):
        stated = {called}
    if stated and own not in stated:
        message = _(
            "The list names {stated}, which is another system than {system}. Check which one it "
            "is in.",
            stated=min(stated).upper(),
            system=layout.system,
        )
        table.doubts.append(unless_confirmed(message))
    zone = own[3:] if own.startswith("utm") else ""
    for cell in range(table.width) if zone else ():
        named = meaning_of(table.name(cell)).role == "zone"
        if named or (cell != roles.id and table.profile(cell).most(r"(?:2[89]|3[0-8]) ?[NS-W]")):
            for row, text in enumerate(table.column(cell)):
                if (found := _ZONE.fullmatch(text)) and found[1] != zone:
                    table.faults[row] = _(
                        "The row is in zone {zone}, and {system} was chosen. Convert each zone's "
                        "points on their own.",
                        zone=text,
                        system=layout.system,
                    )


def doubt_angles(table: Table, layout: Layout, roles: Roles, coordinates: Array) -> None:
    """What the latitudes and longitudes say against the order and the unit they were read in."""
    lat, lon = np.median(coordinates[:, :2], axis=0).tolist()
    first = table.profile(roles.places[0])
    called = meaning_of(roles.name(roles.places[0])).role in ("lat", "north") and roles.by_name
    area = _EUROPE if layout.system == "etrs89" and not called else HOME
    is_lettered = table.profile(roles.places[1]).letters
    has_spare_numbers = any(
        each.numeric
        for cell, each in enumerate(table.profiles)
        if cell not in (*roles.coordinates, roles.id)
    )
    is_plain = (roles.by_name and table.names_are_sure) or first.decimals or first.marked
    if first.letters and not is_lettered and lat < 0 and inside(HOME, -lat, lon):
        table.ask(_(NORTH_OR_SOUTH), "position")
    elif not first.letters and inside(area, lon, lat) and not inside(area, lat, lon):
        message = _(
            "The order is ambiguous: read as latitude {lat}°, longitude {lon}° the points lie far "
            "away, and the other way round in Europe. If so, name the columns: id, lon, lat, h.",
            lat=f"{lat:.1f}",
            lon=f"{lon:.1f}",
        )
        table.ask(message, "position")
    elif has_spare_numbers and not is_plain:
        message = _(
            "Latitude and longitude were read as whole degrees, and more numbers follow. If those "
            "are minutes, write them like 48°44′."
        )
        table.ask(message, "position")


def swapped_rows(points: PointList) -> dict[int, str]:
    """By row, those whose latitude and longitude would lie among the others if exchanged."""
    lat, lon = points.coordinates[:, :2].T
    (south, north), (west, east) = HOME
    at_home, swapped = (
        (south < a) & (a < north) & (west < b) & (b < east) for a, b in ((lat, lon), (lon, lat))
    )
    return {
        row: _(
            "Latitude and longitude look swapped at {point}. Exchange them, or write N and E.",
            point=excerpt(points.ids[row]),
        )
        for row in np.flatnonzero(swapped & at_home.any()).tolist()
    }


def doubt_unit(table: Table, coordinates: Array) -> None:
    """For angles that were taken as degrees only because nothing named their unit."""
    sample = np.abs(coordinates[:: max(1, len(coordinates) // 2000), :2])
    ticks = np.unique(np.floor(sample * 1e4 + 1e-6))
    minutes, seconds = ticks // 100 % 100, ticks % 100
    varied = len(np.unique(ticks // 10)) >= 16 and len(np.unique(ticks // 100)) >= 6
    # Decimal degrees seldom keep their digits under 60, as packed minutes and seconds must.
    if varied and max(minutes.max(), seconds.max()) < 60 and len(np.unique(seconds)) > 8:
        message = _(
            "The angles were read as degrees, but their digits never pass 59, as in packed "
            "DDD.MMSS. If so, choose that unit."
        )
        table.doubts.append(ask_unit(message, "deg", "packed"))
    if inside(HOME, *np.degrees(np.median(coordinates[:, :2], axis=0)).tolist()):
        message = _(
            "The angles were read as degrees, but look like radians. If so, choose that unit."
        )
        table.doubts.append(ask_unit(message, "deg", "rad"))


def put_in_order(points: PointList, layout: Layout, extent: Extent, notes: list[str]) -> PointList:
    """Tell order and sign from the values, whose ranges do not overlap, and say what was done."""

    def fits(values: Array) -> Mask:
        low, high = np.transpose(extent)
        return np.all((values >= low) & (values <= high), axis=1)

    plane, (first, second, _third) = points.coordinates[:, :2], layout.columns
    pending = ~fits(plane) & ~np.isnan(plane[:, 0])
    # Each message with its readings: whether the two are swapped, and whether negated.
    readings = {
        _("Read with {second} before {first}, as the values show: {points}."): [(True, False)]
    }
    if first == "Y":
        negative = _(
            "Read as negative east and north (EPSG:5514), and made positive {first}, {second}: "
            "{points}."
        )
        readings[negative] = [(False, True), (True, True)]
    swapped, negated = np.zeros((2, len(points)), dtype=bool)
    for message, changes in readings.items():
        mended = np.zeros(len(points), dtype=bool)
        for swap, negate in changes:
            chosen = pending & fits(plane[:, [1, 0] if swap else [0, 1]] * (-1 if negate else 1))
            mended |= chosen
            swapped[chosen], negated[chosen] = swap, negate
        if mended.any():
            names = _("every point") if mended.all() else name_points(points.ids, mended)
            notes.append(message.format(first=first, second=second, points=names))
        pending &= ~mended
    if pending.any():
        notes.append(
            _(
                "Not in the usual range of {first} and {second} for this system, and read as "
                "they stand: {points}.",
                first=first,
                second=second,
                points=name_points(points.ids, pending),
            )
        )
    return with_plane_changed(points, swapped, np.where(negated, -1, 1)[:, None])
