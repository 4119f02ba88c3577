"""Nikon RAW, whose comments at the head give the units."""

import math
from collections.abc import Mapping
from typing import TypeVar

from geocore.base.angles import DEGREES_PER_GON
from geocore.base.errors import GeocoreError, excerpt
from geocore.base.i18n import _
from geocore.formats.books.book import Book, measured
from geocore.formats.readers.fields import (
    FOOT,
    US_FOOT,
    Line,
    damaged,
    lines_of,
    optional_number,
    packed_degrees,
)
from geocore.survey.books.model import Reading

Value = TypeVar("Value")

_METRES = {
    "metres": 1.0,
    "meters": 1.0,
    "feet us": US_FOOT,
    "us feet": US_FOOT,
    "feet": FOOT,
    "feet int": FOOT,
}
# Degrees in a unit, and 0 for packed ones.
_DEGREES = {"gons": DEGREES_PER_GON, "degrees": 1.0, "mils": 360 / 6400, "dddmmss": 0.0}
_FROM_HORIZON = {"zenith": False, "horizontal": True, "compass": True}
_COORDINATES = ("MP", "UP", "CC", "MC", "RE")
# How many cells stand between a sight's target and its height.
_SIGHTS = {"SS": 0, "F1": 0, "F2": 0, "CP": 1, "SO": 1}


class _Reader:
    def __init__(self, book: Book) -> None:
        self._book, self._backsight = book, ""
        self.settings = {"zero va": "zenith", "coord order": "nez", "zero azimuth": "north"}

    def _setting(self, name: str, choices: Mapping[str, Value]) -> Value:
        if (text := self.settings.get(name, "")) not in choices:
            raise GeocoreError(
                _(
                    "The file's “{name}” is missing or not known ({text}). Export it with its "
                    "header, in metres and gons.",
                    name=name,
                    text=excerpt(text) or "–",
                )
            )
        return choices[text]

    def _length(self, text: str) -> float:
        return optional_number(text) * self._setting("dist units", _METRES)

    def _angle(self, text: str) -> float:
        unit = self._setting("angle units", _DEGREES)
        return optional_number(text) * unit if unit or not text else packed_degrees(text)

    def _station(self, line: Line, cells: list[str]) -> None:
        name, _id, self._backsight, _its_id, height, azimuth, circle = cells[:7]
        is_azimuth = self.settings.get("ha raw data", "azimuth") == "azimuth"
        turn = (0 if is_azimuth else self._angle(azimuth) - self._angle(circle)) + 180 * (
            self.settings["zero azimuth"] == "south"
        )
        self._book.set_up(line.number, name, self._length(height), turn)

    def _sight(self, line: Line, kind: str, cells: list[str]) -> None:
        height, slope, direction, vertical, _time, *code = cells[1 + _SIGHTS[kind] :]
        # The pointing that only set the circle, with no backsight named.
        if kind == "F1" and not (cells[0] or slope or self._backsight):
            return
        zenith = self._angle(vertical)
        if self._setting("zero va", _FROM_HORIZON):
            zenith = (90 - zenith) % 360
        target = cells[0] or self._backsight * (kind in ("F1", "F2"))
        self._book.add(
            Reading(
                line.number,
                target,
                self._angle(direction),
                zenith,
                measured(self._length(slope)),
                math.nan,
                self._length(height),
                ",".join(code),
                target == self._backsight,
            )
        )

    def take(self, line: Line, kind: str, cells: list[str]) -> None:
        if len(cells) < (7 if kind == "ST" else 6 + _SIGHTS[kind] if kind in _SIGHTS else 5):
            raise damaged(line.text)
        if kind == "ST":
            self._station(line, cells)
        elif kind in _SIGHTS:
            self._sight(line, kind, cells)
        else:
            first, second, height = map(self._length, cells[2:5])
            east, north = (
                (first, second)
                if self._setting("coord order", {"nez": False, "enz": True})
                else (second, first)
            )
            self._book.store(cells[0], east, north, height)


def read(text: str, book: Book) -> None:
    reader = _Reader(book)
    for line in lines_of(text):
        kind, *cells = (cell.strip() for cell in line.text.split(","))
        if kind == "CO":
            name, _colon, value = line.text[3:].lower().partition(":")
            reader.settings[name.strip()] = value.strip()
        elif kind in ("ST", *_SIGHTS, *_COORDINATES):
            with book.record(line.number, starts_setup=kind == "ST"):
                reader.take(line, kind, cells)
        else:
            book.lose_station(line.number, damaged(line.text))
