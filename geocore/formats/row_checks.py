"""Catches rows whose cells would read as numbers, but in the wrong columns."""

import re
from collections import Counter

from geocore.errors import listing
from geocore.formats.arrangement import Arrangement
from geocore.formats.cells import quote_row
from geocore.formats.splitting import sample_of
from geocore.i18n import _
from geocore.numerals import try_number

_WHOLE = re.compile(r"-?\d+")
_NUMBERS_ONLY = re.compile(r"\d+(?: \d+)+")


def _is_number(cells: list[str], cell: int) -> bool:
    return cell < len(cells) and try_number(cells[cell]) is not None


def shifted_rows(table: Arrangement) -> dict[int, str]:
    """By row, the cause for each that gained or lost a cell among its coordinates.

    Such a row has another length than the rest, a whole number where they have decimals, and a
    number too many or too few after its coordinates.
    """
    if table.separator not in ("space", "comma") or not table.rows:
        return {}
    places = [cell for cell in table.columns.coordinates if cell is not None]
    after, sample = max(places) + 1, sample_of(table.rows)

    def has_whole(cells: list[str]) -> bool:
        return any(cell < len(cells) and _WHOLE.fullmatch(cells[cell]) for cell in places)

    sound = [cells for cells in sample if len(cells) >= after and not has_whole(cells)]
    usual = Counter(map(len, sound)).most_common(1)[0][0] if 2 * len(sound) >= len(sample) else 0
    number_follows = any(_is_number(cells, after) for cells in sound)
    named = len(table.columns.names) if table.named and table.separator == "comma" else 0
    causes = {}
    for row, cells in enumerate(table.rows):
        if named and len(cells) > named and cells[named].isdigit():
            causes[row] = _(
                "The row has {cells} cells for {names} column names. Write decimals with a dot, "
                "or name every column.",
                cells=len(cells),
                names=named,
            )
        elif (
            usual
            and len(cells) != usual
            and has_whole(cells)
            and _is_number(cells, after) == (len(cells) > usual) != number_follows
        ):
            causes[row] = _(
                "“{row}” is ambiguous: it has a number more or less than the other rows. Write "
                "its coordinates with decimals, a dash for a missing one, and an id with spaces "
                "in quotes.",
                row=quote_row(cells),
            )
    return causes


def column_doubts(table: Arrangement, ids: list[str]) -> list[str]:
    doubts, columns = [], table.columns
    sample = sample_of(table.rows)
    spare = max(columns.coordinates[:2]) + 1
    if (
        columns.coordinates[2] is None
        and spare not in (columns.id, *columns.sigmas)
        and spare < len(columns.names)
        and any(_is_number(cells, spare) for cells in sample)
    ):
        doubts.append(
            _(
                "The column “{name}” was not taken as the height. If it is one, name the columns.",
                name=columns.names[spare],
            )
        )
    if table.separator == "space" and (
        joined := [name for name in ids[:1000] if _NUMBERS_ONLY.fullmatch(name)]
    ):
        doubts.append(
            _(
                "Ids were read with their spaces: {points}. If the second number is a code, name "
                "the columns.",
                points=listing(joined, 3),
            )
        )
    return doubts
