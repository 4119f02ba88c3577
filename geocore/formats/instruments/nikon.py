"""Nikon RAW, as Nikon, Spectra, Trimble M3 and Ruide write it. Comments at its head give the units.

The layouts are from Nikon's manuals.
"""

import math
from collections.abc import Mapping
from typing import TypeVar

from geocore.base.angles import DEGREES_PER_GON
from geocore.base.errors import GeocoreError, excerpt
from geocore.base.i18n import _
from geocore.formats.document import Document
from geocore.formats.layouts import Layout
from geocore.formats.readers.fields import (
    FOOT,
    US_FOOT,
    Line,
    angle,
    damaged,
    from_horizon,
    lines_of,
    measured,
    optional_number,
    unit_named,
)
from geocore.formats.readers.reporting import DELETED
from geocore.survey.measurements import Pointing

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
_DEGREES = {
    "gons": DEGREES_PER_GON,
    "degrees": 1.0,
    "dec.degrees": 1.0,
    "mils": 360 / 6400,
    "dddmmss": 0.0,
}
_FROM_HORIZON = {"zenith": False, "horizontal": True, "horizon": True, "compass": True}
_COORDINATES = ("MP", "UP", "CC", "MC", "RE")
# How many cells stand between a sight's target and its height.
_SIGHTS = {"SS": 0, "F1": 0, "F2": 0, "CP": 1, "SO": 1}
_FACES = ("F1", "F2")


class _Reader:
    def __init__(self, layout: Layout) -> None:
        self.document = Document.for_layout(layout)
        self._settings = {"va": "zenith", "coord order": "nez", "azimuth": "north"}
        self._backsight = ""
        self._is_resecting = self._is_setting_up = False

    def comment(self, text: str) -> None:
        name, _colon, value = text.lower().partition(":")
        self._settings[name.strip().removeprefix("zero ")] = value.strip()
        if "start of resection" in name:
            if not self._is_resecting:
                self.release()
            self.document.restart_resection()
            self._is_resecting = True

    def _setting(self, name: str, choices: Mapping[str, Value]) -> Value:
        if (text := self._settings.get(name, "")) not in choices:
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
        degrees = self._setting("angle units", _DEGREES)
        self.document.unit = unit_named(degrees)
        return angle(text, degrees)

    def release(self) -> None:
        """The records F1 and F2 that were held were no resection of the next station."""
        self.document.release_ties()
        self._is_resecting = False

    def _station(self, line: Line, cells: list[str]) -> None:
        name, _id, self._backsight, _its_id, raised, azimuth, reading = cells[:7]
        height, circle = self._length(raised), self._angle(reading)
        self._is_resecting = False
        self.document.resection(name, height)
        is_azimuth = self._settings.get("ha raw data", "azimuth") == "azimuth"
        turn = 0 if is_azimuth else self._angle(azimuth) - circle
        turn += 180 if self._settings["azimuth"] == "south" else 0
        self.document.set_up(line.number, name, height, turn, self._backsight, circle)
        self._is_setting_up = True

    def _sight(self, line: Line, kind: str, cells: list[str]) -> None:
        height, slope, reading, vertical, _time, *code = cells[1 + _SIGHTS[kind] :]
        target = cells[0] or (self._backsight if kind in _FACES else "")
        direction, zenith = self._angle(reading), self._angle(vertical)
        self._is_setting_up &= kind in _FACES and target == self._backsight
        # A set-up's own sight holds the circle as it was before it was set.
        if self._is_setting_up:
            direction = math.nan
            if not target:
                return
        pointing = Pointing(
            line.number,
            target,
            direction,
            from_horizon(zenith) if self._setting("va", _FROM_HORIZON) else zenith,
            measured(self._length(slope)),
            target_height=self._length(height),
            code=",".join(code),
        )
        self.document.ties.append(pointing)
        if self._is_setting_up or kind not in _FACES:
            self.release()

    def _point(self, line: Line, cells: list[str]) -> None:
        first, second, height = map(self._length, cells[2:5])
        is_east_first = self._setting("coord order", {"nez": False, "enz": True})
        east, north = (first, second) if is_east_first else (second, first)
        self.document.add(
            line.number, cells[0], (east, north, height), {"code": ",".join(cells[5:])}
        )

    def take(self, line: Line, kind: str, cells: list[str]) -> None:
        self._is_resecting |= kind == "RE"
        if kind not in _FACES and not self._is_resecting:
            self.release()
        is_point = kind in _COORDINATES
        with self.document.record(line.number, starts_setup=kind == "ST", of_sight=not is_point):
            if len(cells) < (5 if is_point else 7 if kind == "ST" else 6 + _SIGHTS[kind]):
                raise damaged(line.text)
            if is_point:
                self._point(line, cells)
            elif kind == "ST":
                self._station(line, cells)
            else:
                self._sight(line, kind, cells)


def read(text: str, layout: Layout) -> Document:
    reader = _Reader(layout)
    for line in lines_of(text):
        kind, *cells = (cell.strip() for cell in line.text.split(","))
        if kind == "CO":
            reader.comment(line.text[3:])
        elif kind in ("ST", *_SIGHTS, *_COORDINATES):
            reader.take(line, kind, cells)
        elif kind.startswith("*") and kind[1:] in (*_SIGHTS, *_COORDINATES):
            reader.document.remark(_(DELETED))
        else:
            reader.release()
            reader.document.lose_station(line.number, damaged(line.text))
    reader.release()
    return reader.document
