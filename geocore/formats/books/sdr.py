"""Measurements in Sokkia SDR33 and SDR2x."""

import math

from geocore.base.angles import DEGREES_PER_GON
from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.formats.books.book import Book, measured
from geocore.formats.readers.fields import Line, damaged, lines_of, optional_number
from geocore.formats.readers.reporting import CUT_SHORT
from geocore.formats.readers.sdr import RECORD, Settings, settings_of, unit_of
from geocore.survey.books.model import Reading

_DEGREES = {"1": 1.0, "2": DEGREES_PER_GON, "3": 1.0, "4": 360 / 6400}
_INSTRUMENT, _STATION, _TARGET, _BACKSIGHT, _POSITION, _OBSERVED, _REDUCED = (
    "01",
    "02",
    "03",
    "07",
    "08",
    "09",
    "11",
)
_FROM_HORIZON = "2"


class _Reader:
    def __init__(self, book: Book) -> None:
        self._book, self.settings = book, Settings()
        self._target_height, self._from_horizon, self._backsight = math.nan, False, ""

    def _cells(self, line: Line, ids: int, numbers: int) -> tuple[list[str], list[float], str]:
        width, wide = self.settings.id_width, self.settings.number_width
        start = 4 + ids * width
        names = [self.settings.name(line.text[4 + width * place :][:width]) for place in range(ids)]
        values = [
            optional_number(line.text[start + wide * place :][:wide]) for place in range(numbers)
        ]
        return names, values, line.text[start + wide * numbers :][:16].strip()

    def _units(self) -> tuple[float, float]:
        if self.settings.unit is None or self.settings.angle_flag not in _DEGREES:
            raise GeocoreError(
                _(
                    "The file's first record, which names its units, is missing. Export the file "
                    "again."
                )
            )
        return self.settings.unit, _DEGREES[self.settings.angle_flag]

    def _place(self, line: Line, is_station: bool) -> None:
        (name,), values, _code = self._cells(line, 1, 3 + is_station)
        first, second, height, *raised = (value * self._units()[0] for value in values)
        if is_station:
            self._backsight = ""
            self._book.set_up(line.number, name, raised[0])
        self._book.store(
            name, *((first, second) if self.settings.east_first else (second, first)), height
        )

    def _orientation(self, line: Line) -> None:
        """A second one at a station starts a new set-up, since the circle was set anew."""
        book, before = self._book, self._book.current
        book.current = None
        (station, self._backsight), (azimuth, circle), _code = self._cells(line, 2, 2)
        height = before.instrument_height if before and before.station == station else math.nan
        book.set_up(line.number, station, height, (azimuth - circle) * self._units()[1])
        if self._backsight and circle == circle:
            book.add(
                Reading(line.number, self._backsight, circle * self._units()[1], is_backsight=True)
            )

    def _sight(self, line: Line) -> None:
        if line.text[2:4] not in ("F1", "F2", "MD"):
            raise GeocoreError(
                _("This observation is already reduced or corrected. Export the raw ones (OBS).")
            )
        (station, target), (slope, vertical, direction), code = self._cells(line, 2, 3)
        metres, degrees = self._units()
        zenith = (90 - vertical * degrees) % 360 if self._from_horizon else vertical * degrees
        self._book.add(
            Reading(
                line.number,
                target,
                direction * degrees,
                zenith,
                measured(slope * metres),
                math.nan,
                self._target_height,
                code,
                target == self._backsight,
            ),
            station,
        )

    def take(self, line: Line, kind: str) -> None:
        if line.is_open and kind in (_OBSERVED, _STATION, _BACKSIGHT):
            raise damaged(line.text)
        if kind == _INSTRUMENT:
            self._from_horizon = line.text[50:51] == _FROM_HORIZON
            if line.text[51:].strip(" 0.-"):
                self._book.note_unapplied_offset()
        elif kind in (_STATION, _POSITION):
            self._place(line, kind == _STATION)
        elif kind == _TARGET:
            self._target_height = math.nan
            self._target_height = self._cells(line, 0, 1)[1][0] * self._units()[0]
        elif kind == _BACKSIGHT:
            self._orientation(line)
        elif kind in (_OBSERVED, _REDUCED):
            self._sight(line)


def read(text: str, book: Book) -> None:
    reader = _Reader(book)
    for line in lines_of(text):
        if line.text.startswith("00") and line.text[4:7] == "SDR":
            reader.settings = settings_of(line.text)
        elif line.text.startswith("13DU"):
            reader.settings.unit = unit_of(line.text[4:5])
        elif not RECORD.match(line.text):
            book.lose_station(line.number, damaged(line.text))
        elif not line.text.isdigit():
            with book.record(line.number, starts_setup=line.text.startswith(_STATION)):
                reader.take(line, line.text[:2])
    if text.rfind("\x02") > text.rfind("\x03"):
        book.note(_(CUT_SHORT))
