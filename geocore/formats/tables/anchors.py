"""Where the coordinates stand in a single row, before anything is known of the columns."""

import math
import re
from collections.abc import Sequence

from geocore.formats import limits
from geocore.formats.layouts import Layout
from geocore.formats.tables.profiles import DATE_OR_TIME, look_at
from geocore.geometry.geocentric import looks_geocentric

NO_PART_OF_AN_ID = re.compile(r"[.,]\d|^[-+]?(?:nan|inf|infinity|-+)$", re.IGNORECASE)
_MOST_LEADING_CELLS = 8
_LONG, _FINE = r"-?\d{5,7}[.,]\d+", r"-?\d\d?(?:[.,]\d{5,}|°\d\S+)"
_PLAINLY = {
    kind: re.compile(f"{each} {each}")
    for kind, each in (("projected", _LONG), ("geocentric", _LONG), ("geographic", _FINE))
}


def is_unmistakable(text: str, layout: Layout) -> bool:
    """Whether a cell is a coordinate by its looks alone."""
    cell = look_at(text)
    if layout.kind == "geographic":
        return (
            cell.angle is not None and abs(cell.angle) <= 360 and (cell.marked or cell.decimals > 4)
        )
    return layout.kind in ("projected", "geocentric") and 1e4 < abs(cell.number or 0) < 1e7


def count_unmistakable(cells: Sequence[str], layout: Layout) -> int:
    return sum(is_unmistakable(cell, layout) for cell in cells[: limits.COLUMNS])


def reads_from(cells: Sequence[str], start: int, layout: Layout) -> bool:
    """Whether the cells from `start` on could be the coordinates."""
    needed = 3 if layout.needs_third else 2
    looks = [look_at(cell) for cell in cells[start : start + needed]]
    return len(looks) == needed and all(
        (cell.angle if position in layout.angles else cell.number) is not None
        for position, cell in enumerate(looks)
    )


def sure_start(cells: Sequence[str], layout: Layout) -> int | None:
    found = None
    for start in (*range(1, min(len(cells), limits.COLUMNS) - 1), 0):
        if layout.kind == "geocentric":
            values = [look_at(cell).number for cell in cells[start : start + 3]]
            sure = len(values) == 3 and None not in values
            sure = sure and looks_geocentric(math.hypot(*(value or 0 for value in values)))
        else:
            sure = len(cells) > 1 and count_unmistakable(cells[start : start + 2], layout) == 2
        # A long id has no decimals, and so differs from the coordinate beside it.
        if sure and all(look_at(cell).decimals for cell in cells[start : start + 2]):
            return 0 if start == 1 and _goes_on_left(cells, layout) else start
        found = start if sure and found is None else found
    fine = sum(
        is_unmistakable(cell, layout) and bool(look_at(cell).decimals)
        for cell in cells[: limits.COLUMNS]
    )
    return found if fine < 2 or layout.kind != "projected" else None


def _goes_on_left(cells: Sequence[str], layout: Layout) -> bool:
    return (
        layout.kind == "geocentric"
        and bool(look_at(cells[0]).decimals)
        and len(cells) > 3
        and (sure_start(cells[:3], layout) == 0)
    )


def starts_at(cells: Sequence[str], start: int, layout: Layout) -> bool:
    """Whether the coordinates start there; quick for a row that is plainly as expected."""
    plain = _PLAINLY.get(layout.kind)
    if plain and start == 1 and plain.fullmatch(" ".join(cells[1:3])) and "." not in cells[0]:
        return True
    return find_start(cells, layout) == start


def find_start(cells: Sequence[str], layout: Layout) -> int | None:
    """After an id that may have several words, or at once."""
    if (start := sure_start(cells, layout)) is not None:
        return start
    if count_unmistakable(cells, layout) > 1 + (layout.kind == "geocentric"):
        # Another column stands between the two, unless one of them is mistyped.
        fine = [
            at
            for at, cell in enumerate(cells)
            if is_unmistakable(cell, layout) and look_at(cell).decimals
        ]
        return fine[0] if len(fine) > 1 else None
    bare = len(cells) <= 3 and reads_from(cells, 0, layout)
    if bare and look_at(cells[0]).decimals:
        return 0
    # A mistyped coordinate must be reported, never stepped over as part of the id.
    for start in range(1, min(len(cells), _MOST_LEADING_CELLS)):
        if DATE_OR_TIME.fullmatch(cells[start]) and not reads_from(cells, start, layout):
            continue
        if reads_from(cells, start, layout):
            return start
        if cells[start][:1].isdigit() or NO_PART_OF_AN_ID.search(cells[start]):
            break
    return 0 if bare else None
