"""Which columns hold the position: by their names where the values agree, or else by the values."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, product

from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.datums.systems import Extent
from geocore.formats.layouts import Layout, held_instead
from geocore.formats.tables.meanings import SECONDARY, Meaning, meaning_of
from geocore.formats.tables.profiles import DATE_OR_TIME, Profile
from geocore.formats.tables.table import Table
from geocore.formats.tables.words import METRES_PER
from geocore.geometry.geocentric import looks_geocentric

Cells = tuple[int, ...]

# Latitudes and longitudes.
HOME: Extent = ((47.0, 52.0), (11.0, 24.0))
_MOST_CANDIDATES = 24


def axis_roles(layout: Layout) -> list[tuple[str, ...]]:
    """For each axis of the position, the roles that may stand for it, the best first."""
    if layout.kind == "geographic":
        return [("lat", "y", "north"), ("lon", "x", "east")]
    if layout.kind == "geocentric":
        return [("x",), ("y",), ("z",)]
    if layout.kind == "polar":
        return [("azimuth", "bearing", "direction"), ("distance",), ("zenith",)]
    if layout.columns[0] == "Y":
        return [("y", "east"), ("x", "north")]
    if layout.north_first:
        return [("x", "north"), ("y", "east")]
    return (
        [("x", "east"), ("y", "north")]
        if layout.columns[0] in "XSW"
        else [("east", "x"), ("north", "y")]
    )


def inside(extent: Extent | None, first: float, second: float) -> bool:
    return extent is not None and all(
        low <= value <= high for value, (low, high) in zip((first, second), extent, strict=True)
    )


def _length(table: Table, cell: int) -> float:
    return table.profile(cell).size * METRES_PER.get(meaning_of(table.name(cell)).unit, 1)


def _is_geocentric(table: Table, cells: Cells) -> bool:
    sizes = [_length(table, cell) for cell in cells]
    return all(table.profile(cell).numeric for cell in cells) and looks_geocentric(
        math.hypot(*sizes)
    )


def geocentric_cells(table: Table) -> set[int]:
    runs = (tuple(range(start, start + 3)) for start in range(table.width - 2))
    return {
        cell
        for run in runs
        if _is_geocentric(table, run)
        and min(_length(table, cell) for cell in run) > 2e4
        and len({bool(table.profile(cell).decimals) for cell in run}) == 1
        for cell in run
    }


def _is_fine_angle(profile: Profile) -> bool:
    return profile.angular and profile.size <= 360 and (profile.marked or profile.decimals > 4)


def _readable(table: Table, layout: Layout, cells: Cells) -> bool:
    return all(
        table.profile(cell).angular if axis in layout.angles else table.profile(cell).numeric
        for axis, cell in enumerate(cells)
    )


def certainty(table: Table, layout: Layout, cells: Cells) -> int:
    """0 if the values cannot be the position, 1 if they can, 2 or 3 if they look like it."""
    if not _readable(table, layout, cells):
        return 0
    profiles = [table.profile(cell) for cell in cells]
    sizes = [_length(table, cell) for cell in cells]
    if layout.kind == "geographic":
        if max(sizes) > 400:
            return 0
        return 1 + 2 * all(map(_is_fine_angle, profiles))
    if layout.kind == "geocentric":
        return 1 + 2 * _is_geocentric(table, cells)
    if layout.kind != "projected":
        return 1
    if not all(1e4 < size < 1e7 for size in sizes):
        return 1
    return 2 + (inside(layout.extent, *sizes) or inside(layout.extent, *sizes[::-1]))


def _rank(meaning: Meaning, roles: tuple[str, ...], layout: Layout) -> tuple[int, ...]:
    stated = layout.stated_system
    foreign = meaning.system == "ecef" and layout.kind not in ("geocentric", "cartesian")
    other = bool(stated and meaning.system[-2:].isdigit() and meaning.system != stated)
    own = bool(stated) and meaning.system == stated
    return meaning.fit == SECONDARY, foreign, other, not own, meaning.fit, roles.index(meaning.role)


def by_names(table: Table, layout: Layout, names: Sequence[str]) -> Cells | None:
    """The columns that the names give the position to. Rivals are noted in the table."""
    meanings = [meaning_of(name, layout.kind == "polar") for name in names]
    ranks = [
        {
            cell: _rank(each, roles, layout)
            for cell, each in enumerate(meanings)
            if each.role in roles
        }
        for roles in axis_roles(layout)
    ]
    if not all(ranks):
        return None
    foreign = geocentric_cells(table) if layout.kind == "projected" else set()

    def demerit(cells: Cells) -> tuple[object, ...]:
        own = [ranks[axis][cell] for axis, cell in enumerate(cells)]
        sure = 0 if foreign.issuperset(cells) else certainty(table, layout, cells)
        return (
            not sure,
            max(rank[0] for rank in own),
            sure < 2,
            sorted(own),
            max(cells) - min(cells),
        )

    chosen = min(product(*(list(each)[:8] for each in ranks)), key=demerit)
    for axis, cell in enumerate(chosen):
        if meanings[cell].fit == SECONDARY:
            table.ask(taken_for_want(table, cell, layout.columns[axis]), "position")
        for rival, rank in ranks[axis].items():
            instead = (*chosen[:axis], rival, *chosen[axis + 1 :])
            if (
                rival != cell
                and rank == ranks[axis][cell]
                and rival not in foreign
                and certainty(table, layout, instead) >= (3 if layout.kind == "geocentric" else 1)
                and table.profile(rival).texts != table.profile(cell).texts
            ):
                ask_which(table, cell, rival, layout.columns[axis])
                break
    return chosen


def ask_which(table: Table, taken: int, rival: int, column: str) -> None:
    table.ask(both_could_be(table, taken, rival, column), "position")
    table.rivals[taken] = rival


def both_could_be(table: Table, taken: int, rival: int, column: str) -> str:
    return _(
        "Both {first} and {second} could be the column {column}, and the first was taken. If that "
        "is wrong, name the columns.",
        first=table.label(taken),
        second=table.label(rival),
        column=column,
    )


def taken_for_want(table: Table, cell: int, column: str) -> str:
    return _(
        "The column {name} was taken as {column}, since no other fits better. If it is something "
        "else, name the columns.",
        name=table.label(cell),
        column=column,
    )


def _candidates(table: Table, layout: Layout) -> Iterator[Cells]:
    count, usable = len(axis_roles(layout)), []
    for cell, profile in enumerate(table.profiles):
        if (profile.angular or profile.numeric) and not (
            profile.most(DATE_OR_TIME) and layout.kind != "geographic"
        ):
            usable.append(cell)
    foreign = geocentric_cells(table) if layout.kind == "projected" else set()
    usable = [cell for cell in usable if cell not in foreign][:_MOST_CANDIDATES]
    for cells in combinations(usable, count):
        sure = certainty(table, layout, cells)
        if sure > 1 or (sure and usable.index(cells[-1]) - usable.index(cells[0]) == count - 1):
            yield cells


def _merit(table: Table, layout: Layout, cells: Cells) -> float:
    profiles = [table.profile(cell) for cell in cells]
    usual_start = 0 if table.profile(0).numeric and table.profile(0).decimals else 1
    merit = 3.0 * certainty(table, layout, cells) + (cells[0] == usual_start)
    merit += sum(bool(each.decimals or each.marked) for each in profiles)
    merit += len({each.decimals for each in profiles}) == 1
    merit += 2 * (cells[-1] - cells[0] == len(cells) - 1)
    if layout.kind == "geographic":
        first, second = (each.middle for each in profiles)
        merit += 2 * (inside(HOME, first, second) or inside(HOME, second, first))
        merit -= sum(2 * (each.size < 0.2) + 4 * each.most(DATE_OR_TIME) for each in profiles)
    return merit


def by_values(table: Table, layout: Layout) -> tuple[Cells, Cells | None] | None:
    """The columns whose values are likeliest to be the position, and others nearly as likely."""
    merits = {cells: _merit(table, layout, cells) for cells in _candidates(table, layout)}
    if not merits:
        return None
    chosen = max(merits, key=lambda cells: merits[cells])
    sure = certainty(table, layout, chosen)
    rivals = [
        cells
        for cells, merit in merits.items()
        if cells != chosen
        and certainty(table, layout, cells) >= sure
        and (
            merits[chosen] - merit < 1.5
            or (sure == 3 and not set(cells) & set(chosen) and merits[chosen] - merit < 4)
        )
    ]
    return chosen, max(rivals, key=lambda cells: merits[cells], default=None)


def refuse_other_kinds(table: Table, layout: Layout) -> None:
    """Says what a table holds, where nothing in it looks like this layout's position."""
    filled = [cell for cell, each in enumerate(table.profiles) if each.texts]
    roles = {meaning_of(table.name(cell)).role: table.profile(cell) for cell in filled}
    plane = [roles[role] for role in ("x", "y", "east", "north") if role in roles]
    if layout.kind in ("geographic", "projected") and geocentric_cells(table):
        held = "geocentric"
    elif layout.kind != "geographic" and {"lat", "lon"} <= roles.keys():
        held = "geographic"
    elif (
        layout.kind == "geographic" and len(plane) > 1 and min(each.size for each in plane) > 400
    ) or (layout.kind == "geocentric" and len(plane) > 1 and "height" in roles):
        held = "plane"
    else:
        return
    raise GeocoreError(held_instead(held, _("This list"), layout))


def refuse_field_book(table: Table, position: Cells | None) -> None:
    sights = {meaning_of(name, True).role: cell for cell, name in enumerate(table.names)}
    angles = sights.keys() & {"azimuth", "bearing", "direction", "zenith"}
    if not (angles and "distance" in sights and len(table.name(sights["distance"])) > 1):
        return
    measured = len(table.profile(sights["distance"]).numbers)
    if position is None or 2 * len(table.profile(position[0]).texts) < measured:
        raise GeocoreError(
            _(
                "This is a field book: it holds angles and distances, such as {name}, and not "
                "coordinates. Export the coordinates that were computed from it.",
                name=table.label(sights["distance"]),
            )
        )
