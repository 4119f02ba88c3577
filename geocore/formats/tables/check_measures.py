"""A list of lengths that were taped between points."""

import re
from typing import NamedTuple

from geocore.base.delimited import split_line
from geocore.base.errors import GeocoreError
from geocore.base.i18n import N_, _
from geocore.base.numerals import try_number
from geocore.base.points import Problem
from geocore.base.words import without_accents
from geocore.formats.readers import refuse_unless_table
from geocore.formats.readers.signatures import LINE_END
from geocore.formats.tables.cells import read_texts
from geocore.formats.tables.table import quote_row, wrong_row
from geocore.formats.tables.typed_rows import typed_rows
from geocore.survey.cadastre.check_measures import Measure

_END = re.compile(r"(from|to|od|do|z|na|start|end|point|bod|id)(\b|[_\d])")
_LENGTH = re.compile(r"length|dist|measur|d[el]+[kz]|vzd[ia]|m[ie]+ra|mer[ae]n|omern|[dls]\b")
_COMPUTED = re.compile(r"comput|coord|vypoc|so?urad|limit|rozd|diff|mezn|krajn")
_UNIT = re.compile(r"[\[( _](mm|cm|m)\b")
_PER_METRE = {"m": 1, "cm": 100, "mm": 1000}
# Nobody numbers a point with two decimals and tapes it to whole metres.
_TAPED = re.compile(r"-?\d+[.,]\d{2,}-?m?")
# In metres. A smaller number after a length is its difference or its limit.
_SHORTEST = 1


class _Header(NamedTuple):
    """`places` are the cells of the two ends and the length, which the `separator` parts. With
    none, they hold for rows of so many cells as its `width`. A metre has so many `parts`.
    """

    separator: str = ""
    places: tuple[int, ...] = ()
    parts: int = 1
    width: int = 0


def _length(text: str) -> float | None:
    """A sketch has a check measure between dashes."""
    return try_number(re.sub(r"^-(.*)-$", r"\1", text).removesuffix("m"))


def _is_taped(text: str) -> bool:
    return bool(re.search("[.,]", text)) and abs(_length(text) or 0) >= _SHORTEST


def _header(row: str) -> _Header | None:
    """Between spaces a name may be several words, and a row then has fewer cells."""
    plain = without_accents(row).lower()
    separator = next((mark for mark in "\t;|," if plain.count(mark) > 1), "")
    names = read_texts(split_line(plain, separator)) if separator else plain.split()
    lengths = [
        n for n, name in enumerate(names) if _LENGTH.match(name) and not _COMPUTED.search(name)
    ]
    ends = [place for place, name in enumerate(names) if _END.match(name)][-2:]
    if not lengths and len(ends) == 2 and _COMPUTED.search(plain):
        message = _("The header names no measured length. Call its column “measured”.")
        raise GeocoreError(message)
    if not lengths:
        return None
    unit = _UNIT.search(names[lengths[0]] if separator else plain)
    parts = _PER_METRE[unit[1] if unit else "m"]
    has_single_words = len(lengths) == 1 and all(
        _END.match(name) or _LENGTH.match(name) or _COMPUTED.search(name) for name in names
    )
    if len(ends) == 2 and (separator or (has_single_words and ends == [0, 1])):
        return _Header(separator, (*ends, lengths[0]), parts, len(names))
    return _Header(parts=parts)


def _is_title(cells: list[str]) -> bool:
    """A row of units is one too."""
    has_words = any(cell.isalpha() and len(cell) > 1 for cell in cells[0].split() + cells[1:2])
    has_digits = any(character.isdigit() for cell in cells for character in cell)
    return (has_words or not has_digits) and not any(map(_TAPED.fullmatch, cells))


def _wanted(row: str, cells: list[str], header: _Header) -> list[str]:
    """The two ends and the length, or fewer where that cannot be told."""
    if header.separator and header.separator in row:
        every = read_texts(split_line(row, header.separator))
        return [every[place] for place in header.places if place < len(every) and every[place]]
    if len(cells) > 3 and cells[1] in ("-", "–", "→", "->"):
        cells = [cells[0], *cells[2:]]
    if len(cells) == header.width and not header.separator:
        return [cells[place] for place in header.places]
    if len(cells) > 3 and _TAPED.fullmatch(cells[2]) and _is_taped(cells[3]):
        # A protocol has the length from coordinates first, and that would always pass.
        message = N_(
            "“{row}” may have two lengths. Keep only the measured one, or name the columns in a "
            "header, as in: from to computed measured"
        )
        raise wrong_row(message, cells)
    # A further number may be the length, or its decimals.
    is_open = len(cells) > 3 and not _TAPED.fullmatch(cells[2]) and _length(cells[3]) is not None
    return [] if is_open else cells[:3]


def read_check_measures(text: str) -> tuple[list[Measure], list[Problem]]:
    """Rows of `from to length`. A header may name other columns, or give the length in cm or mm."""
    refuse_unless_table(text)
    measures, problems, header = list[Measure](), list[Problem](), _Header()
    rows, every = re.split(LINE_END, text), list(typed_rows(text))
    for line, cells in every:
        has_numbers = any(_length(cell) is not None for cell in cells)
        if not has_numbers and (found := _header(rows[line - 1])):
            header = found
            continue
        try:
            wanted = _wanted(rows[line - 1], cells, header)
        except GeocoreError as error:
            problems.append(Problem(line, str(error)))
            continue
        if len(wanted) == 3 and (length := _length(wanted[2])) is not None:
            parts = _PER_METRE.get("".join(cells[3:4]), header.parts)
            measures.append(Measure(wanted[0], wanted[1], length / parts, line))
        elif measures or line == every[-1][0] or not _is_title(cells):
            message = _(
                "“{row}” is no measure. Write: from, to, and the length in metres.",
                row=quote_row(cells),
            )
            problems.append(Problem(line, message))
    return measures, problems
