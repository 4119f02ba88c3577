"""A book's rows with the corrections that fit them, and the changes that a user makes to those."""

from collections import defaultdict
from collections.abc import Container
from contextlib import suppress
from functools import cached_property

from geocore.base.errors import GeocoreError
from geocore.survey.book_rows import READINGS, TITLES, Row, as_text, as_value, is_called, rows_of
from geocore.survey.correction_text import (
    OUT,
    OUT_OF_KIND,
    Correction,
    dump_corrections,
    load_corrections,
)
from geocore.survey.measurements import Measurements


class CorrectedBook:
    """Rows go by their numbers. `placed` has each one's corrections, by what they change.

    `misfits` are those whose row the file does not hold as they name it. Nothing is worked out
    until it is asked for, so a book with no corrections costs nothing.
    """

    def __init__(self, as_read: Measurements, text: str) -> None:
        self.as_read, self.unit = as_read, as_read.unit or "deg"
        self.placed: dict[int, dict[str, Correction]] = {}
        self.misfits: list[Correction] = []
        self._named: dict[tuple[str, str], dict[str, int]] = {}
        for each in load_corrections(text):
            if (number := self.find(each)) is None:
                self.misfits.append(each)
            else:
                self.placed.setdefault(number, {})[each.what] = each

    @cached_property
    def rows(self) -> list[Row]:
        return rows_of(self.as_read)

    @property
    def has_rows(self) -> bool:
        return bool(self.as_read.setups or self.rows)

    @cached_property
    def _by_ends(self) -> dict[tuple[str, str], list[int]]:
        found = defaultdict(list)
        for number, row in enumerate(self.rows):
            found[row.station, row.target].append(number)
        return dict(found)

    def _readings(self, number: int) -> str:
        """A set-up is told by its first sight."""
        row = self.rows[number]
        if not row.target:
            first = next((each for each in self.rows[number + 1 : number + 2] if each.target), None)
            return f"{first.target} {self._readings(number + 1)}" if first else ""
        texts = (self.in_file(number, what) for what in READINGS if what in row.values)
        return " ".join(filter(None, texts))

    def _by_readings(self, station: str, target: str) -> dict[str, int]:
        """Rows that are alike digit for digit are counted, so that none can pass for another."""
        if (station, target) not in self._named:
            alike = defaultdict(list)
            for number in self._by_ends.get((station, target), ()):
                alike[self._readings(number)].append(number)
            self._named[station, target] = {
                f"{readings} #{place}/{len(own)}" if own[1:] else readings: number
                for readings, own in alike.items()
                for place, number in enumerate(own, 1)
            }
        return self._named[station, target]

    def _has(self, number: int, what: str, text: str) -> bool:
        """Whether the file has this value there, however it is spelt."""
        with suppress(GeocoreError):
            spelt = as_text(what, as_value(what, text, self.unit), self.unit)
            return spelt == self.in_file(number, what).strip()
        return False

    def find(self, correction: Correction) -> int | None:
        """Its row: the one with its readings, or where it names none, the one on its line."""
        line, station, target, what, old, _new, readings = correction
        if readings:
            number = self._by_readings(station, target).get(readings)
        else:
            own = self._by_ends.get((station, target), ())
            on_line = [number for number in own if str(self.rows[number].line) == line]
            number = on_line[0] if len(on_line) == 1 else None
        if number is None:
            return None
        if what in self.rows[number].values:
            return number if self._has(number, what, old) else None
        return number if what == OUT or (target and what in OUT_OF_KIND.values()) else None

    def in_file(self, number: int, what: str) -> str:
        return as_text(what, self.rows[number].values[what], self.unit)

    def text(self, number: int, what: str) -> str:
        """As corrected. What does not read is given as it was typed."""
        if (correction := self.placed.get(number, {}).get(what)) is None:
            return self.in_file(number, what)
        with suppress(GeocoreError):
            return as_text(what, as_value(what, correction.new, self.unit), self.unit)
        return correction.new

    def ends(self, number: int) -> tuple[str, str]:
        """The station and the target, as corrected."""
        row = self.rows[number]
        return self.text(row.setup, "station"), self.text(number, "target") if row.target else ""

    @cached_property
    def _by_line(self) -> dict[int, list[int]]:
        found = defaultdict(list)
        for number, row in enumerate(self.rows):
            found[row.line].append(number)
        return dict(found)

    def row_at(self, line: int, station: str, target: str) -> int | None:
        """Of a sight, as a result names it."""
        for number in self._by_line.get(line, ()):
            own_station, own_target = self.ends(number)
            is_named = is_called(own_station, station) and is_called(own_target, target)
            if is_named and not self.is_out(number):
                return number
        return None

    def is_out(self, number: int) -> bool:
        return any(OUT in self.placed.get(each, ()) for each in (number, self.rows[number].setup))

    def correction(self, number: int, what: str, new: str = "") -> Correction:
        row = self.rows[number]
        named = self._by_readings(row.station, row.target).items()
        readings = next(readings for readings, each in named if each == number)
        old = self.in_file(number, what) if what in TITLES else ""
        return Correction(str(row.line), row.station, row.target, what, old, new, readings)

    def corrections(self, but: Container[tuple[int, str]] = ()) -> list[Correction]:
        """Those that fit, in the book's order and with today's lines."""
        return [
            self.correction(number, what, each.new)
            for number, own in sorted(self.placed.items())
            for what, each in own.items()
            if (number, what) not in but
        ]

    # Each of these gives the text of all corrections after a change.

    def without(self, unwanted: Container[tuple[int, str]]) -> str:
        return dump_corrections([*self.corrections(unwanted), *self.misfits])

    def changed(self, number: int, what: str, new: str = "") -> str:
        """The file's own value takes a correction back."""
        others, new = self.without([(number, what)]), " ".join(new.split())
        if what in TITLES and self._has(number, what, new):
            return others
        return others + dump_corrections([self.correction(number, what, new)])

    def without_misfits(self) -> str:
        return dump_corrections(self.corrections())
