"""Positions and stations of Sokkia SDR33 and SDR2x, whose fields have fixed widths."""

import re
from dataclasses import dataclass

from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.formats.layouts import Layout
from geocore.formats.readers.fields import (
    FOOT,
    US_FOOT,
    Line,
    damaged,
    decimals,
    lines_of,
    number,
    optional_number,
    unknown_unit,
)
from geocore.formats.readers.records import Records
from geocore.formats.readers.reporting import (
    CUT_SHORT,
    NO_UNIT,
    merge_repeats,
    say_measured,
    say_unit,
)

_METRES = {"1": 1.0, "2": FOOT, "3": US_FOOT}
# Angle, distance, pressure, temperature, order of coordinates, and direction of angles.
_FLAGS = re.compile(r"(\d)(\d)\d\d(\d)\d")
# A deleted record starts with DD, and the transfer ends with a checksum.
RECORD = re.compile(r"\d\d[A-Z][A-Z\d]|DD|\d{5}$")
_HEADER, _STATION, _POSITION = "00", "02", "08"
_MEASURED = ("09", "11")
_START, _END = "\x02", "\x03"


@dataclass
class Settings:
    id_width: int = 16
    number_width: int = 16
    unit: float | None = None
    east_first: bool = False
    angle_flag: str = ""

    def name(self, text: str) -> str:
        """The older format has only numbers, filled with zeros."""
        return text.strip() if self.id_width > 4 else text.strip().lstrip("0") or "0"


def read(text: str, layout: Layout) -> Records:
    records, settings, measured = Records("plane"), Settings(), []
    for line in lines_of(text):
        kind = line.text[:2]
        if kind == _HEADER and line.text[4:7] == "SDR":
            settings = settings_of(line.text)
        elif line.text.startswith("13DU"):
            settings.unit = unit_of(line.text[4:5])
        elif not RECORD.match(line.text):
            records.refuse(line.number, damaged(line.text))
        elif kind in (_STATION, _POSITION) and not line.text.isdigit():
            try:
                _add(records, line, settings)
            except GeocoreError as error:
                records.refuse(line.number, error)
        elif kind in _MEASURED and not line.text.isdigit():
            start = 4 + settings.id_width
            measured.append(settings.name(line.text[start : start + settings.id_width]))
    if settings.unit is None:
        records.notes.append(_(NO_UNIT))
    # A system's extent shows the order by itself.
    if (settings.east_first or settings.unit is None) and not layout.extent:
        records.notes.append(
            _(
                "Instruments differ in which coordinate they write first. The first was read as "
                "{axis}: check one point.",
                axis="E" if settings.east_first else "N",
            )
        )
    if text.rfind(_START) > text.rfind(_END):
        records.notes.append(_(CUT_SHORT))
    merge_repeats(records)
    say_measured(records, measured, "Sokkia SDR")
    return records


def unit_of(flag: str) -> float:
    if flag not in _METRES:
        raise unknown_unit(flag)
    return _METRES[flag]


def settings_of(header: str) -> Settings:
    settings = Settings(4, 10) if header[7:].lstrip().startswith("2") else Settings()
    if flags := _FLAGS.fullmatch(header[40:46]) or _FLAGS.fullmatch(header[20:][-6:]):
        settings.unit, settings.east_first = unit_of(flags[2]), flags[3] != "1"
        settings.angle_flag = flags[1]
    return settings


def _add(records: Records, line: Line, settings: Settings) -> None:
    start, width = 4 + settings.id_width, settings.number_width
    cells = [line.text[start + width * place :][:width] for place in range(3)]
    is_station = line.text.startswith(_STATION)
    if is_station and not "".join(cells).strip():
        return
    is_short = line.is_open and len(cells[2]) < width
    if is_short and (not cells[2].strip() or decimals(cells[2]) < decimals(cells[0])):
        raise damaged(line.text)
    unit = settings.unit or 1
    first, second = number(cells[0]) * unit, number(cells[1]) * unit
    east, north = (first, second) if settings.east_first else (second, first)
    # A station has the instrument's height before its description.
    code = line.text[start + width * (4 if is_station else 3) :][:16].strip()
    place = east, north, optional_number(cells[2]) * unit
    records.add(line.number, settings.name(line.text[4:start]), place, {"code": code})
    say_unit(records, unit)
