"""Leica GSI-8 and GSI-16. A station is a line with words 84 to 88, or a code block.

The meanings of the code blocks are from GeoEasy's reader.
"""

import cmath
import math

from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.formats.document import Document
from geocore.formats.instruments.gsi_words import (
    CODE_BLOCK,
    ID,
    REMARK,
    STATION,
    TARGET,
    Word,
    angle_of,
    length_of,
    metres_per_unit,
    text_of,
    words_of,
)
from geocore.formats.instruments.own_coordinates import AGREES, UNNAMED, UNRECORDED
from geocore.formats.layouts import Layout
from geocore.formats.readers.fields import Line, damaged, lines_of, measured
from geocore.formats.readers.reporting import LEVELS_FILE, say_unit
from geocore.survey.measurements import Place, Pointing, in_plane

_DIRECTION, _ZENITH, _SLOPE, _LEVEL = "21", "22", "31", "32"
_TARGET_HEIGHT, _INSTRUMENT_HEIGHT = "87", "88"
# A level's readings of its staff have the indices 330 to 336.
_STAFF = tuple(f" 33{digit}" for digit in "012356")
# Codes whose next words are a station and the two heights, and one with the target's height.
_STATION_CODES, _TARGET_CODE = ("1", "2", "21"), "3"

Words = dict[str, Word]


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
        document, name = self.document, text_of(words.get(ID))
        if CODE_BLOCK in words and ID not in words:
            return self._block(line, words)
        is_sight = bool(words.keys() & {_DIRECTION, _SLOPE, _LEVEL})
        is_station = not is_sight and bool(words.keys() & {*STATION, _INSTRUMENT_HEIGHT})
        with document.record(line.number, starts_setup=is_station, of_sight=True):
            if is_sight:
                self._sight(line, words, name)
            elif is_station:
                document.set_up(line.number, name, length_of(words.get(_INSTRUMENT_HEIGHT)))
                self._origin, self._entered = in_plane(self._place(words, STATION)), set()
            else:
                self._entered.add(name)
        with document.record(line.number):
            self._point(line, words, name, is_sight)
        return None

    def _block(self, line: Line, words: Words) -> None:
        """Any other gives its code to the points after it."""
        code = text_of(words[CODE_BLOCK])
        is_station = code in _STATION_CODES and "42" in words
        is_target = code == _TARGET_CODE and "42" in words and self._has_station_blocks
        with self.document.record(line.number, starts_setup=is_station, of_sight=True):
            if is_station:
                self._has_station_blocks = True
                self._origin, self._entered = complex(math.nan), set()
                self.document.set_up(line.number, text_of(words["42"]), length_of(words.get("43")))
            if is_target or (is_station and code == "2" and "44" in words):
                self._target_height = math.nan
                self._target_height = length_of(words["42" if is_target else "44"])
            elif not is_station:
                self._code = code

    def _place(self, words: Words, indices: tuple[str, str, str]) -> Place:
        east, north, height = (length_of(words.get(index)) for index in indices)
        if math.isfinite(east):
            say_unit(self.document, metres_per_unit(words[indices[0]]))
        return east, north, height

    def _point(self, line: Line, words: Words, name: str, is_sight: bool) -> None:
        document = self.document
        has_target = TARGET[0] in words or TARGET[1] in words
        indices = TARGET if has_target or is_sight or STATION[0] not in words else STATION
        if indices[0] not in words and not (self._takes_heights and indices[2] in words):
            if (has_target or line.is_open) and not is_sight:
                raise damaged(line.text)
            document.measured += [] if is_sight or document.wants_sights else [name]
            return
        had_height = bool(document.ids) and math.isfinite(document.coordinates[-1][2])
        if line.is_open and had_height and indices[2] not in words:
            raise damaged(line.text)
        code = text_of(words.get(REMARK)) or text_of(words.get(CODE_BLOCK)) or self._code
        document.add(line.number, name, self._place(words, indices), {"code": code})

    def _follow_station(self, line: Line, words: Words) -> None:
        """Some masks repeat the station's words on every sight, where they may change."""
        document, before = self.document, self.document.current
        # If those words do not read, later sights must not pass to the last station.
        document.current = None
        place, raised = self._place(words, STATION), length_of(words.get(_INSTRUMENT_HEIGHT))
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
            self._target_height = length_of(words[_TARGET_HEIGHT])
        pointing = Pointing(
            line.number,
            name,
            angle_of(words.get(_DIRECTION)),
            angle_of(words.get(_ZENITH)),
            measured(length_of(words.get(_SLOPE))),
            measured(length_of(words.get(_LEVEL))),
            target_height=self._target_height,
            code=text_of(words.get(REMARK)).strip("-") or self._code,
            purpose="backsight" if name in self._entered else "",
        )
        self.document.sight(pointing)


def read(text: str, layout: Layout) -> Document:
    reader = _Reader(layout)
    if reader.document.wants_sights and any(word in text[:5000] for word in _STAFF):
        raise GeocoreError(_(LEVELS_FILE))
    for line in lines_of(text):
        try:
            words = words_of(line.text)
        except GeocoreError as error:
            if " 21." in line.text:
                reader.document.refuse(line.number, error)
            else:
                reader.document.lose_station(line.number, error)
        else:
            reader.take(line, words)
    return reader.document
