"""What one page of a book's table shows, for its template."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from geocore.base.i18n import N_, _
from geocore.reports import model
from geocore.reports.model import SightFit
from geocore.reports.values import format_value, unit_symbol
from geocore.survey.book_rows import ANGLES, READINGS, TEXTS, TITLES, name_of
from geocore.survey.correcting import WrongCorrection
from geocore.survey.correction_text import OUT
from geocore.survey.measurements import Pointing
from geocore.tasks.parts.corrections import unit_on_show
from webapp.book.fitted import FittedBook
from webapp.pointer import Pointer

_HEIGHTS = ("instrument_height", "target_height")
# The columns in which a residual may stand: in the first that holds a value.
_PLACES = {
    "direction": ("direction",),
    "zenith": ("zenith",),
    "distance": ("slope", "level"),
    "rise": ("rise",),
    "height": ("target_height", "rise"),
}


class Header(NamedTuple):
    what: str
    title: str
    unit: str
    residual_unit: str


class Cell(NamedTuple):
    """`in_file` is None unless it is corrected. `is_out` is for one observation of a sight."""

    what: str
    title: str
    text: str
    in_file: str | None
    residual: str
    is_alert: bool
    is_out: bool
    is_wrong: bool


class Line(NamedTuple):
    """A row of the table. One with no `target` is a set-up's."""

    number: int
    line: int
    name: str
    target: str
    cells: dict[str, Cell]
    is_out: bool
    is_idle: bool
    is_picked: bool
    is_in_plan: bool
    refusal: str


def columns_of_words(fitted: FittedBook, number: int, words: Iterable[str]) -> dict[str, str]:
    """Which of a sight's observations or residuals each of this row's columns stands for."""
    book, found = fitted.book, {}
    for word in words:
        own = (each for each in _PLACES[word] if each in book.rows[number].values)
        if column := next((each for each in own if book.text(number, each)), ""):
            found[column] = word
    return found


class Page:
    def __init__(
        self,
        fitted: FittedBook,
        numbers: list[int],
        pointer: Pointer | None,
        wrong: WrongCorrection | None,
    ) -> None:
        self._fitted, self._book = fitted, fitted.book
        self._pointer, self._wrong = pointer, wrong
        self._unit = unit_on_show(self._book, fitted.report)
        self.lines = [self._line(number) for number in numbers]
        self._align_decimals()

    def _residual(self, fit: SightFit | None, word: str) -> str:
        if not fit or math.isnan(value := fit.residuals.get(word, math.nan)):
            return ""
        unit = model.SMALL_ANGLE if word in ANGLES else model.MILLIMETRES
        text = format_value(value, unit, self._unit)
        return f"+{text}" if float(text) > 0 else text

    def _cells(self, number: int) -> dict[str, Cell]:
        book, fit, wrong = self._book, self._fitted.fit(number), self._wrong
        placed = book.placed.get(number, {})
        marked = [each.removeprefix("out-") for each in placed if each.startswith("out-")]
        words = columns_of_words(self._fitted, number, [*(fit.residuals if fit else ()), *marked])
        alerts, left_out = (fit.alerts, [*fit.left_out, *marked]) if fit else ((), marked)
        return {
            what: Cell(
                what,
                _(TITLES[what]),
                book.text(number, what),
                book.in_file(number, what) if what in placed else None,
                self._residual(fit, words.get(what, "")),
                words.get(what) in alerts,
                words.get(what) in left_out,
                bool(wrong and (wrong.number, wrong.what) == (number, what)),
            )
            for what in book.rows[number].values
        }

    def _is_picked(self, number: int, ends: tuple[str, str]) -> bool:
        pointer = self._pointer
        return bool(pointer and {*ends} == {*pointer.ends} and pointer.row in (None, number))

    def _line(self, number: int) -> Line:
        book, plan, wrong = self._book, self._fitted.plan, self._wrong
        row, ends = book.rows[number], self._fitted.ends(number)
        return Line(
            number,
            row.line,
            name_of(*book.ends(number)),
            row.target,
            self._cells(number),
            OUT in book.placed.get(number, ()),
            book.is_out(number),
            self._is_picked(number, ends),
            bool(plan and plan.segment_between(*ends) is not None),
            wrong.cause if wrong and wrong.number == number else "",
        )

    def _align_decimals(self) -> None:
        for what in (each for each in TITLES if each not in TEXTS):
            own = [each.cells for each in self.lines if what in each.cells]
            decimals = [cells[what].text.partition(".")[2] for cells in own]
            most = max((len(each) for each in decimals if each.isdigit()), default=0)
            for cells, digits in zip(own, decimals, strict=True):
                if digits.isdigit() and not cells[what].is_wrong:
                    zeros = "0" * (most - len(digits))
                    cells[what] = cells[what]._replace(text=cells[what].text + zeros)

    def _header(self, what: str, cells: list[Cell]) -> Header:
        is_vague = what == "slope" and self._book.as_read.as_horizontal
        title = N_("Distance") if is_vague else TITLES[what]
        if what not in ANGLES:
            unit, of_residual = "m", "mm"
        elif self._unit:
            unit = unit_symbol(model.ANGLE, self._unit) or "° ′ ″"
            of_residual = unit_symbol(model.SMALL_ANGLE, self._unit)
        else:
            unit = of_residual = ""
        has_residuals = any(each.residual for each in cells)
        return Header(what, _(title), unit, of_residual if has_residuals else "")

    @property
    def headers(self) -> list[Header]:
        """Of the numbers that its sights hold. Heights go with what can give one."""
        found: list[Header] = []
        for what in (*READINGS, *_HEIGHTS):
            cells = [each.cells[what] for each in self.lines if each.target and what in each.cells]
            is_spatial = what in _HEIGHTS and any(each.what in ("zenith", "rise") for each in found)
            if any(each.text or each.in_file is not None or is_spatial for each in cells):
                found.append(self._header(what, cells))
        return found

    @property
    def has_codes(self) -> bool:
        return any(isinstance(self._book.rows[e.number].source, Pointing) for e in self.lines)
