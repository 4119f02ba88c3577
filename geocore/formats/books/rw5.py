"""Measurements in Carlson and TDS raw files (RW5)."""

import math

from geocore.base.angles import DEGREES_PER_GON
from geocore.base.errors import GeocoreError, excerpt
from geocore.base.i18n import _
from geocore.formats.books.book import Book, measured
from geocore.formats.readers.fields import (
    Line,
    damaged,
    lines_of,
    optional_number,
    packed_degrees,
    unknown_unit,
)
from geocore.formats.readers.rw5 import MEASURED, METRES, STORED, record_of
from geocore.survey.books.model import Reading

_READ = {"OP", "FP", "AR", "AL", "AZ", "ZE", "VA", "SD", "HD"}


class _Reader:
    def __init__(self, book: Book) -> None:
        self._book = book
        self.unit: float | None = None
        self._in_gon = self._from_south = False
        self._station = self._backsight = ""
        self._instrument_height = self._target_height = self._turn = self._circle = math.nan
        self._backsight_line = 0
        self._is_due = False

    def _length(self, fields: dict[str, str], key: str) -> float:
        return optional_number(fields.get(key, "")) * (self.unit or 1)

    def _angle(self, fields: dict[str, str], key: str) -> float:
        text = fields.get(key, "")
        if self._in_gon or not text:
            return optional_number(text) * DEGREES_PER_GON
        return packed_degrees(text)

    def modes(self, fields: dict[str, str]) -> None:
        if fields.get("UN") not in METRES:
            raise unknown_unit("UN" + fields.get("UN", ""))
        self.unit, self._in_gon, self._from_south = (
            METRES[fields["UN"]],
            fields.get("AU") == "1",
            fields.get("AD") == "1",
        )
        if optional_number(fields.get("EO", "").strip("0.")) > 0:
            self._book.note_unapplied_offset()

    def take(self, line: Line, kind: str, fields: dict[str, str], code: str) -> None:
        if kind in ("OC", "BK"):
            self._station, self._is_due = "", False
        if kind in (*STORED, *MEASURED, "BK", "LS") and any(key[:1].isdigit() for key in fields):
            raise damaged(line.text)
        if kind in STORED:
            name = fields.get("OP" if kind == "OC" else "PN", "")
            self._book.store(name, *(self._length(fields, key) for key in ("E", "N", "EL")))
        if kind in ("OC", "BK"):
            self._circle = self._angle(fields, "BC")
            self._turn = self._angle(fields, "BS") - self._circle + 180 * self._from_south
            self._backsight, self._backsight_line = fields.get("BP", ""), line.number
            self._station, self._is_due = fields.get("OP", ""), True
        elif kind == "LS":
            self._heights(fields)
        elif kind in MEASURED:
            self._sight(line, kind, fields, code)

    def _heights(self, fields: dict[str, str]) -> None:
        """One that does not read leaves no height, and not the last one."""
        if "HR" in fields:
            self._target_height = math.nan
            self._target_height = self._length(fields, "HR")
        if "HI" in fields:
            before, self._instrument_height = self._instrument_height, math.nan
            try:
                self._instrument_height = self._length(fields, "HI")
            finally:
                self._is_due |= bool(self._station) and self._instrument_height != before

    def _sight(self, line: Line, kind: str, fields: dict[str, str], code: str) -> None:
        book = self._book
        if others := sorted(fields.keys() - _READ):
            raise GeocoreError(
                _(
                    "The field “{name}” is not read. Export angles to the right, zenith angles "
                    "and slope distances.",
                    name=excerpt(others[0]),
                )
            )
        if line.is_open and not code:
            raise damaged(line.text)
        if self._is_due and fields.get("OP", self._station) == self._station:
            self._set_up(line)
        direction = self._angle(fields, "AR")
        if "AL" in fields:
            direction = -self._angle(fields, "AL")
        elif "AZ" in fields:
            direction = self._angle(fields, "AZ") + 180 * self._from_south - self._turn
        zenith = (
            (90 - self._angle(fields, "VA")) % 360 if "VA" in fields else self._angle(fields, "ZE")
        )
        target, lengths = (
            fields.get("FP", ""),
            (measured(self._length(fields, key)) for key in ("SD", "HD")),
        )
        is_backsight = kind in ("BD", "BR") or target == self._backsight
        book.add(
            Reading(
                line.number,
                target,
                direction % 360 if abs(direction) <= 720 else direction,
                zenith,
                next(lengths),
                next(lengths),
                self._target_height,
                code,
                is_backsight,
            ),
            fields.get("OP", ""),
        )

    def _set_up(self, line: Line) -> None:
        self._book.set_up(line.number, self._station, self._instrument_height, self._turn)
        self._is_due = False
        if self._backsight and self._backsight != self._station and not math.isnan(self._circle):
            self._book.add(
                Reading(self._backsight_line, self._backsight, self._circle, is_backsight=True)
            )


def read(text: str, book: Book) -> None:
    reader = _Reader(book)
    for line in lines_of(text):
        body, _has_note, note = line.text.partition(",--")
        kind, fields = record_of(body)
        if kind == "MO":
            reader.modes(fields)
        else:
            with book.record(line.number, starts_setup=kind in ("OC", "BK")):
                reader.take(line, kind, fields, note.strip())
    if reader.unit is None:
        book.note(_("The file does not name its units, so metres and packed degrees were assumed."))
