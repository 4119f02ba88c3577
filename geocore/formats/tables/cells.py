"""Columns of cells into numbers and text."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geocore.base.angles import parse_angle
from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError, wrong_text
from geocore.base.i18n import N_, _
from geocore.base.numerals import doubtful_mark, parse_number, try_number
from geocore.formats.readers.sheets import Number
from geocore.formats.tables.profiles import LENGTH_WITH_UNIT, NO_VALUE
from geocore.formats.tables.words import METRES_PER

_PLAIN = dict.fromkeys(map(ord, "0123456789.\n+-"))
_MAY_BE_MISSING = ("\n-9999", "\n00")
# What a spreadsheet would take for a formula. Writers put an apostrophe before it.
FORMULA_START = re.compile(r"'*[=+\-@]")
# An id that starts so is written in quotes, or its row would be read as a comment.
COMMENT_START = re.compile(r"[#/%!;`]")
_RUN_TOGETHER = {
    "dd.mm": (re.compile(r"(\d+)[.,](\d\d)"), r"\1 \2."),
    "ddmm": (re.compile(r"(?<![\d.,])(\d{1,3})(\d\d)(?!\d)"), r"\1 \2"),
    "ddmmss": (re.compile(r"(?<![\d.,])(\d{1,3})(\d\d)(\d\d)(?!\d)"), r"\1 \2 \3"),
}
_EXCEL_TEXT = re.compile(r'="([^"]*)"')


@dataclass(frozen=True)
class NumberStyle:
    """A list's decimal mark and the mark that groups its thousands; either may be unknown."""

    decimal: str = ""
    grouping: str = ""

    @classmethod
    def detect(cls, cells: Sequence[str], chosen: str) -> "NumberStyle":
        if chosen:
            return cls(".", ",") if chosen == "point" else cls(",", ".")
        decimals = set()
        for cell in cells:
            marks = re.findall(r"[.,]", cell)
            if (
                marks
                and not isinstance(cell, Number)
                and try_number(cell) is not None
                and not doubtful_mark(cell)
            ):
                if len(marks) > 1:
                    return cls("," if marks[0] == "." else ".", marks[0])
                decimals.add(marks[0])
        return cls(decimals.pop() if len(decimals) == 1 else "")

    def parse(self, cell: str) -> float:
        if isinstance(cell, Number):
            return float(cell)
        mark = doubtful_mark(cell)
        if mark and self.decimal and mark != self.decimal and not self.grouping:
            raise GeocoreError(
                _(
                    "“{text}” is ambiguous: the list's decimal mark is “{mark}”, so this may "
                    "group thousands. Write it like the others.",
                    text=cell,
                    mark=self.decimal,
                )
            )
        value = try_number(cell, self.grouping)
        return parse_number(cell) if value is None else value


def _all_plain(cells: Sequence[str], style: NumberStyle) -> Array | None:
    """The whole column at once where every cell is a bare number: twenty times faster."""
    joined = "\n".join(cells)
    if style.decimal == ",":
        if "." in joined:
            return None
        joined = joined.replace(",", ".")
    if joined.translate(_PLAIN) or any(mark in f"\n{joined}" for mark in _MAY_BE_MISSING):
        return None
    try:
        values = np.fromiter(map(float, joined.split("\n")), np.float64)
    except ValueError:
        return None
    return values if len(values) == len(cells) and np.isfinite(values).all() else None


def _all_sexagesimal(cells: Sequence[str], hemispheres: str) -> Array | None:
    """The same for a column of positive degrees, minutes and seconds."""
    pattern = (
        rf"""^(\d{{1,3}})[° ]([0-5]?\d)['′ ]([0-5]?\d(?:\.\d+)?)["″]?(?:{hemispheres[:1]})?$"""
    )
    parts = re.findall(pattern, joined := "\n".join(cells), re.MULTILINE | re.ASCII)
    if not len(parts) == joined.count("\n") + 1 == len(cells):
        return None
    degrees, minutes, seconds = (
        np.array([float(each) for part in parts for each in part]).reshape(-1, 3).T
    )
    return (degrees * 3600 + minutes * 60 + seconds) / 3600


def _metres(cell: str, unit: str, style: NumberStyle) -> float:
    if cell[-1] in "mt" and (marked := LENGTH_WITH_UNIT.fullmatch(cell)):
        cell, unit = marked.groups()
    return style.parse(cell) * METRES_PER[unit]


def _degrees(cell: str, unit: str, hemispheres: str) -> float:
    if unit in _RUN_TOGETHER:
        pattern, parted = _RUN_TOGETHER[unit]
        cell, found = pattern.subn(parted, cell, 1)
        if not found:
            message = N_("“{text}” is not written as {form}. Correct it, or choose another unit.")
            raise wrong_text(message, cell, form=unit.upper())
        unit = "deg"
    return parse_angle(cell, unit, hemispheres)


def read_column(
    cells: Sequence[str],
    style: NumberStyle,
    errors: dict[int, str],
    *,
    unit: str,
    hemispheres: str = "",
    is_height: bool = False,
) -> Array:
    """Metres or degrees; NaN where a cell is empty or marked so. The rest goes into `errors`."""
    if unit in (*METRES_PER, "deg", "dms") and (values := _all_plain(cells, style)) is not None:
        return values * METRES_PER.get(unit, 1)
    if unit not in METRES_PER and (values := _all_sexagesimal(cells, hemispheres)) is not None:
        return values
    values = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        # 0000.00 and −99999 mark a missing height, but are real values in other columns.
        if NO_VALUE.fullmatch(cell) and (is_height or try_number(cell) is None):
            continue
        try:
            values[row] = (
                _metres(cell, unit, style)
                if unit in METRES_PER
                else _degrees(cell, unit, hemispheres)
            )
        except GeocoreError as error:
            errors.setdefault(row, str(error))
    return values


def read_texts(cells: Sequence[str]) -> list[str]:
    """Without the guards that keep a spreadsheet from computing them."""

    def unguard(cell: str) -> str:
        if cell[0] == "'" and FORMULA_START.match(cell):
            return cell[1:]
        return match[1] if (match := _EXCEL_TEXT.fullmatch(cell)) else cell

    return [unguard(cell) if cell[:1] in ("'", "=") else cell for cell in cells]
