"""Measurements in Leica GSI. A station is a line with words 84 to 88, or a code block."""

import cmath
import math

from geocore.base.errors import GeocoreError, listing
from geocore.base.i18n import _
from geocore.base.points import Problem
from geocore.formats.books.book import Book, measured
from geocore.formats.readers.fields import Line, damaged, lines_of
from geocore.formats.readers.gsi_words import (
    CODE_BLOCK,
    ID,
    REMARK,
    STATION,
    TARGET,
    Word,
    angle_of,
    length_of,
    text_of,
    words_of,
)
from geocore.survey.books.model import Reading

_DIRECTION, _ZENITH, _SLOPE, _LEVEL, _TARGET_HEIGHT, _INSTRUMENT_HEIGHT = (
    "21",
    "22",
    "31",
    "32",
    "87",
    "88",
)
# Codes whose next two words are a station and the instrument's height.
_STATION_CODES = ("1", "2", "21")
# Metres, for a sight of up to 100 m, by which the instrument's own point may miss its readings.
_AGREES = 0.02


class _Reader:
    def __init__(self, book: Book) -> None:
        self._book, self._code, self._target_height = book, "", math.nan
        # Where the instrument took itself to stand, as north + i·east.
        self._origin = complex(math.nan)
        self._last_width = 0
        # Points whose coordinates were entered at this station.
        self._entered: set[str] = set()
        self.unnamed: list[str] = []

    def take(self, line: Line, words: dict[str, Word]) -> None:
        book, name = self._book, text_of(words.get(ID))
        is_block = CODE_BLOCK in words and ID not in words
        is_sight = bool(words.keys() & {_DIRECTION, _SLOPE, _LEVEL})
        if is_block and not (text_of(words[CODE_BLOCK]) in _STATION_CODES and "42" in words):
            self._code = text_of(words[CODE_BLOCK])
        elif is_block or (not is_sight and words.keys() & {*STATION, _INSTRUMENT_HEIGHT}):
            with book.record(line.number, starts_setup=True):
                self._station(line, words, text_of(words["42"]) if is_block else name)
        else:
            with book.record(line.number):
                if is_sight:
                    self._sight(line, words, name)
                else:
                    self._entered.add(name)
                    book.store(name, *(length_of(words.get(index)) for index in TARGET))

    def _station(self, line: Line, words: dict[str, Word], name: str) -> None:
        east, north, height = (length_of(words.get(index)) for index in STATION)
        self._book.set_up(
            line.number, name, length_of(words.get(_INSTRUMENT_HEIGHT) or words.get("43"))
        )
        self._book.store(name, east, north, height)
        self._origin, self._entered = complex(north, east), set()

    def _follow_station(self, line: Line, words: dict[str, Word]) -> None:
        """Some masks repeat the station's words on every sight, where they may change."""
        book, before = self._book, self._book.current
        # If those words do not read, later sights must not pass to the last station.
        book.current = None
        east, north, height = (length_of(words.get(index)) for index in STATION)
        raised, place = length_of(words.get(_INSTRUMENT_HEIGHT)), complex(north, east)
        book.current = before
        if abs(place - self._origin) > _AGREES or not (book.setups or cmath.isnan(place)):
            there = (
                name
                for name, each in book.stored.items()
                if math.dist(each[:2], (east, north)) <= _AGREES
            )
            if name := next(there, ""):
                book.set_up(line.number, name, raised)
                self._origin = place
            else:
                self._set_up_unnamed(line.number, place, height + raised, math.nan)
        elif before and before.station not in self.unnamed:
            if abs(raised - before.instrument_height) > 0:
                book.set_up(line.number, before.station, raised)
            elif raised == raised:
                before.instrument_height = raised

    def _set_up_unnamed(self, line: int, origin: complex, horizon: float, turn: float) -> None:
        self.unnamed.append(name := f"?{len(self.unnamed) + 1}")
        self._book.set_up(line, name, 0.0, turn)
        self._book.store(name, origin.imag, origin.real, horizon)
        self._origin = origin

    def _sight(self, line: Line, words: dict[str, Word], name: str) -> None:
        if line.is_open and len(words) < self._last_width:
            raise damaged(line.text)
        self._follow_station(line, words)
        self._last_width = len(words)
        if _TARGET_HEIGHT in words:
            self._target_height = length_of(words[_TARGET_HEIGHT])
        lengths = (measured(length_of(words.get(index))) for index in (_SLOPE, _LEVEL))
        code = text_of(words.get(REMARK)).strip("-") or self._code
        reading = Reading(
            line.number,
            name,
            angle_of(words.get(_DIRECTION)),
            angle_of(words.get(_ZENITH)),
            next(lengths),
            next(lengths),
            self._target_height,
            code,
            name in self._entered,
        )
        self._compare(reading, *(length_of(words.get(index)) for index in TARGET))
        self._book.add(reading)

    def _compare(self, reading: Reading, east: float, north: float, height: float) -> None:
        """The instrument's own point shows where it stood, and whether it was oriented."""
        book, zenith = self._book, math.radians(reading.zenith)
        origin = complex(north, east) - cmath.rect(
            reading.slope * math.sin(zenith), math.radians(reading.direction)
        )
        if cmath.isnan(origin):
            return
        horizon, slack = (
            height + reading.target_height - reading.slope * math.cos(zenith),
            _AGREES * max(1, reading.slope / 100),
        )
        is_elsewhere = abs(origin - self._origin) > slack
        station = book.current.station if book.current else ""
        has_moved = station in self.unnamed and (
            is_elsewhere or abs(horizon - book.stored[station][2]) > slack
        )
        if has_moved or not book.setups:
            self._set_up_unnamed(reading.line, origin, horizon, 0.0)
        elif book.current and not is_elsewhere and not cmath.isnan(self._origin):
            book.current.turn = 0.0


def read(text: str, book: Book) -> None:
    reader = _Reader(book)
    for line in lines_of(text):
        try:
            words = words_of(line.text)
        except GeocoreError as error:
            if " 21." in line.text:
                book.problems.append(Problem(line.number, str(error)))
            else:
                book.lose_station(line.number, error)
        else:
            reader.take(line, words)
    if reader.unnamed:
        book.note(
            _(
                "Some set-ups have no station record. Each station was derived from the "
                "coordinates that the instrument stored for its first point, and called {points}.",
                points=listing(reader.unnamed),
            )
        )
