"""Leica GSI-8 and GSI-16. A station is a line with words 84 to 88, or a code block.

The meanings of the code blocks are from GeoEasy's reader. A level's words are those of Leica's
“GSI Online for Leica TPS and DNA”.
"""

import cmath
import math
import re
from collections.abc import Container

from geocore.base.errors import GeocoreError, wrong_text
from geocore.base.i18n import N_
from geocore.formats.document import Document
from geocore.formats.instruments.level_records import Height, Kind, LevelRecords, Reading, Start
from geocore.formats.instruments.own_coordinates import AGREES, UNNAMED, UNRECORDED
from geocore.formats.layouts import Layout
from geocore.formats.readers.fields import FOOT, Line, damaged, degrees, lines_of, measured, number
from geocore.formats.readers.reporting import say_unit
from geocore.formats.readers.signatures import GSI_LEVEL, head_of
from geocore.survey.measurements import Place, Pointing, in_plane

_DIRECTION, _ZENITH, _SLOPE, _LEVEL = "21", "22", "31", "32"
_TARGET_HEIGHT, _INSTRUMENT_HEIGHT = "87", "88"
# A level's readings of its staff, by their indices. 330 belongs to no line.
_STAFF: dict[str, Kind] = {"331": "back", "335": "back", "332": "fore", "336": "fore"}
_STAFF |= {"333": "intermediate", "334": "intermediate"}
_STAFF_INDEX = re.compile(r" (33[0-6])\.")
# How often each staff is read, by a line's method: BF, BFFB, and the same with alternating order.
_METHODS = {"1": 1, "2": 2, "3": 1, "4": 2}
# A block that starts a method with ?, or with ! has the reading of this index repeated.
_SPECIAL_BLOCK = re.compile(r"\*?41\d{4}\+0*([?!])\.*(\d+)")
# Codes whose next words are a station and the two heights, and one with the target's height.
_STATION_CODES, _TARGET_CODE = ("1", "2", "21"), "3"
_WORD = re.compile(r"(\d\d)[\d.]{3}([\d.])([+-])(.*)")
_WIDE = re.compile(r"\*|.{7}\S{16}(?: |$)")
# By the word's unit digit: counts in a unit, and metres in it.
_UNITS = {
    ".": (1e3, 1.0),
    "0": (1e3, 1.0),
    "1": (1e3, FOOT),
    "6": (1e4, 1.0),
    "7": (1e4, FOOT),
    "8": (1e5, 1.0),
}
_DEGREES = {"2": 0.9e-5, "3": 1e-5, "5": 360 / 6400e4}
_SEXAGESIMAL = "4"
_ANGLE_UNITS = {"2": "gon", _SEXAGESIMAL: "packed"}
_ID, _CODE_BLOCK, _REMARK = "11", "41", "71"
_TARGET, _STATION = ("81", "82", "83"), ("84", "85", "86")

# Its unit, its sign and its data.
Word = tuple[str, str, str]
Words = dict[str, Word]


def _damaged_word(text: str) -> GeocoreError:
    message = N_("The GSI word “{text}” is damaged or cut short. Export the file again.")
    return wrong_text(message, text)


def _words_of(line: str) -> Words:
    width = 16 if _WIDE.match(line) else 8
    line = line.removeprefix("*")
    words: Words = {}
    for start in range(0, len(line), width + 8):
        text = line[start : start + width + 8].removesuffix(" ")
        match = _WORD.fullmatch(text)
        # A coordinate given twice means that two lines have run together.
        if (
            not match
            or len(match[4]) != width
            or (match[1] in words and match[1] in (_ID, *_TARGET))
        ):
            raise _damaged_word(text)
        words[match[1]] = match[2], match[3], match[4]
    return words


def _count(word: Word, units: Container[str]) -> int:
    unit, sign, digits = word
    if not (digits.isascii() and digits.isdigit() and unit in units):
        raise _damaged_word(digits)
    return int(sign + digits)


def _metres_per_unit(word: Word) -> float:
    return _UNITS[word[0]][1]


def _length_of(word: Word | None) -> float:
    if word is None or word[2].endswith("--"):
        return math.nan
    # A code block's words are typed text, which may hold a decimal point.
    if word[0] == "." and "." in word[2]:
        return number(word[1] + word[2].strip())
    return _count(word, _UNITS) / _UNITS[word[0]][0] * _metres_per_unit(word)


def _angle_of(word: Word | None) -> float:
    if word is None or word[2].endswith("--"):
        return math.nan
    count, (unit, sign, digits) = _count(word, (*_DEGREES, _SEXAGESIMAL)), word
    if unit == _SEXAGESIMAL:
        return degrees(sign + digits[:-5], digits[-5:-3], f"{digits[-3:-1]}.{digits[-1]}")
    return count * _DEGREES[unit]


def _text_of(word: Word | None) -> str:
    return "" if word is None else word[2].strip().lstrip("0") or "0"


class _Reader:
    def __init__(self, layout: Layout) -> None:
        self.document, self._takes_heights = Document.for_layout(layout), layout.partial
        self._code, self._target_height = "", math.nan
        self._origin = complex(math.nan)
        self._last_width = 0
        self._has_station_blocks = False
        # Points whose coordinates were entered at this station.
        self._entered: set[str] = set()

    def take(self, line: Line, words: Words) -> None:
        document, name = self.document, _text_of(words.get(_ID))
        if _CODE_BLOCK in words and _ID not in words:
            return self._block(line, words)
        is_sight = bool(words.keys() & {_DIRECTION, _SLOPE, _LEVEL})
        is_station = not is_sight and bool(words.keys() & {*_STATION, _INSTRUMENT_HEIGHT})
        with document.record(line.number, starts_setup=is_station, of_sight=True):
            if is_sight:
                self._sight(line, words, name)
            elif is_station:
                document.set_up(line.number, name, _length_of(words.get(_INSTRUMENT_HEIGHT)))
                self._origin, self._entered = in_plane(self._place(words, _STATION)), set()
            else:
                self._entered.add(name)
        with document.record(line.number):
            self._point(line, words, name, is_sight)
        return None

    def _block(self, line: Line, words: Words) -> None:
        """Any other gives its code to the points after it."""
        code = _text_of(words[_CODE_BLOCK])
        is_station = code in _STATION_CODES and "42" in words
        is_target = code == _TARGET_CODE and "42" in words and self._has_station_blocks
        with self.document.record(line.number, starts_setup=is_station, of_sight=True):
            if is_station:
                self._has_station_blocks = True
                self._origin, self._entered = complex(math.nan), set()
                self.document.set_up(
                    line.number, _text_of(words["42"]), _length_of(words.get("43"))
                )
            if is_target or (is_station and code == "2" and "44" in words):
                self._target_height = math.nan
                self._target_height = _length_of(words["42" if is_target else "44"])
            elif not is_station:
                self._code = code

    def _place(self, words: Words, indices: tuple[str, str, str]) -> Place:
        east, north, height = (_length_of(words.get(index)) for index in indices)
        if math.isfinite(east):
            say_unit(self.document, _metres_per_unit(words[indices[0]]))
        return east, north, height

    def _point(self, line: Line, words: Words, name: str, is_sight: bool) -> None:
        document = self.document
        has_target = _TARGET[0] in words or _TARGET[1] in words
        indices = _TARGET if has_target or is_sight or _STATION[0] not in words else _STATION
        if indices[0] not in words and not (self._takes_heights and indices[2] in words):
            if (has_target or line.is_open) and not is_sight:
                raise damaged(line.text)
            document.measured += [] if is_sight or document.wants_sights else [name]
            return
        had_height = bool(document.ids) and math.isfinite(document.coordinates[-1][2])
        if line.is_open and had_height and indices[2] not in words:
            raise damaged(line.text)
        code = _text_of(words.get(_REMARK)) or _text_of(words.get(_CODE_BLOCK)) or self._code
        document.add(line.number, name, self._place(words, indices), {"code": code})

    def _follow_station(self, line: Line, words: Words) -> None:
        """Some masks repeat the station's words on every sight, where they may change."""
        document, before = self.document, self.document.current
        # If those words do not read, later sights must not pass to the last station.
        document.current = None
        place, raised = self._place(words, _STATION), _length_of(words.get(_INSTRUMENT_HEIGHT))
        document.current, origin = before, in_plane(place)
        if abs(origin - self._origin) > AGREES or not (before or cmath.isnan(origin)):
            there = (
                name
                for name, each in zip(document.ids, document.coordinates, strict=True)
                if abs(in_plane(each) - origin) <= AGREES
            )
            document.set_up(line.number, next(there, UNNAMED), raised).own = place
            self._origin = origin
        elif not (document.setups or document.problems):
            document.set_up(line.number, UNRECORDED, 0.0)
        elif before and before.station != UNRECORDED and math.isfinite(raised):
            if abs(raised - before.instrument_height) > 0:
                document.set_up(line.number, before.station, raised).own = before.own
            else:
                before.instrument_height = raised

    def _sight(self, line: Line, words: Words, name: str) -> None:
        if line.is_open and len(words) < self._last_width:
            raise damaged(line.text)
        if self.document.wants_sights:
            self._follow_station(line, words)
        self._last_width = len(words)
        if _TARGET_HEIGHT in words:
            self._target_height = math.nan
            self._target_height = _length_of(words[_TARGET_HEIGHT])
        if _DIRECTION in words:
            self.document.unit = _ANGLE_UNITS.get(words[_DIRECTION][0], "deg")
        pointing = Pointing(
            line.number,
            name,
            _angle_of(words.get(_DIRECTION)),
            _angle_of(words.get(_ZENITH)),
            measured(_length_of(words.get(_SLOPE))),
            measured(_length_of(words.get(_LEVEL))),
            target_height=self._target_height,
            code=_text_of(words.get(_REMARK)).strip("-") or self._code,
            purpose="backsight" if name in self._entered else "",
        )
        self.document.sight(pointing)


def _take_levelled(records: LevelRecords, line: Line) -> None:
    words = _words_of(line.text)
    name, index = _text_of(words.get(_ID)), _STAFF_INDEX.search(line.text)
    if index and index[1] in _STAFF:
        value, distance = _length_of(words.get("33")), abs(_length_of(words.get(_LEVEL)))
        records.add(Reading(line.number, name, _STAFF[index[1]], value, distance, index[1]))
        say_unit(records.document, _metres_per_unit(words["33"]))
    elif index:
        records.pass_over(line.number, is_repeated=False)
    elif (height := words.get(_TARGET[2])) and math.isfinite(value := _length_of(height)):
        counts, metres = _UNITS[height[0]]
        records.add(Height(line.number, name, value, metres / counts))
    elif _LEVEL in words:
        raise damaged(line.text)


def _read_level(text: str, document: Document) -> Document:
    records, is_in_line = LevelRecords(document), True
    for line in lines_of(text):
        if special := _SPECIAL_BLOCK.match(line.text):
            if special[1] == "!":
                records.take_back([special[2]])
            else:
                # Any other method is a test of the instrument.
                is_in_line = special[2] in _METHODS
                records.add(Start(_METHODS.get(special[2], 2)))
        # Codes, and the closing of a line, which the level writes in words from 500 on.
        elif is_in_line and not re.match(r"\*?(?:41\d{4}|5\d\d\.\S\S)[+-]", line.text):
            with records.record(line.number):
                _take_levelled(records, line)
    return records.finish()


def read(text: str, layout: Layout) -> Document:
    if GSI_LEVEL.search(head_of(text)):
        return _read_level(text, Document.for_layout(layout))
    reader = _Reader(layout)
    for line in lines_of(text):
        try:
            words = _words_of(line.text)
        except GeocoreError as error:
            if " 21." in line.text:
                reader.document.refuse(line.number, error)
            else:
                reader.document.lose_station(line.number, error)
        else:
            reader.take(line, words)
    return reader.document
