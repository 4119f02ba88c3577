"""Design points that are typed as their chainage and offset from a line."""

import math
import re

import numpy as np

from geocore.base.i18n import N_, _
from geocore.base.numerals import try_number
from geocore.base.points import PointList, Problem
from geocore.base.words import without_accents
from geocore.formats.readers.fields import lines_of
from geocore.formats.tables.table import quote_row, wrong_row
from geocore.formats.tables.typed_rows import typed_rows

_CHAINAGE, _OFFSET = re.compile("chainage|station|stanic"), re.compile("offset|kolm")
_METRES = re.compile(r"[\[(] *m *[\])]")
_HEADER = re.compile(
    r"(id|name|point|bod|cislo|c\.? ?b\.?)( \w+)? (chainage|station|stanic)\w* (offset|kolm)\w*"
    r"( (h|z|height|elevation|vyska))?"
)
# The numbers after an empty cell would each move up a column.
_EMPTY_CELL = re.compile(r"(?:([;|,]) *\1|\t *\t)[\s;|,]*+[-+\d]")


def _is_header(cells: list[str]) -> bool:
    """One that names other columns or units is refused, since the rows would be misread."""
    text = without_accents(" ".join(cells)).lower()
    is_named = _CHAINAGE.search(text) and _OFFSET.search(text)
    if not is_named or any(try_number(cell) is not None for cell in cells):
        return False
    if not _HEADER.fullmatch(" ".join(_METRES.sub(" ", text).split())):
        message = N_(
            "The columns “{row}” are not as expected. Give the id, the chainage and the offset, in "
            "metres."
        )
        raise wrong_row(message, cells)
    return True


def read_chainages(text: str) -> tuple[PointList, list[Problem]]:
    """Rows of `id chainage offset`, and perhaps a height. Those are the points' coordinates."""
    ids, rows, lines, problems = [], [], [], []
    gapped = {line.number for line in lines_of(text) if _EMPTY_CELL.search(line.text)}
    for line, cells in typed_rows(text):
        if _is_header(cells):
            continue
        numbers = [try_number(cell) for cell in cells[1:]]
        if (
            len(numbers) in (2, 3)
            and None not in numbers
            and not (line in gapped and len(numbers) == 2)
        ):
            ids.append(cells[0])
            rows.append([*numbers, math.nan][:3])
            lines.append(line)
        else:
            message = _(
                "“{row}” is no point by its chainage. Write: the id, the chainage, the offset, and "
                "any height.",
                row=quote_row(cells),
            )
            problems.append(Problem(line, message))
    return PointList(ids, np.array(rows, dtype=float).reshape(-1, 3), lines=lines), problems
