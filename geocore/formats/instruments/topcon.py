"""Topcon's two formats: GTS-7, with a keyword to a line, and the older stream of GTS-2 to GTS-6.

The layouts are from GeoEasy's readers, real files and the sample in Topcon Link's manual.
"""

import math
import re
from dataclasses import replace

from geocore.base.angles import DEGREES_PER_GON
from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.formats.document import Document
from geocore.formats.instruments.own_coordinates import UNNAMED
from geocore.formats.layouts import Layout
from geocore.formats.readers import signatures
from geocore.formats.readers.fields import (
    FOOT,
    Line,
    angle,
    damaged,
    decimals,
    lines_of,
    measured,
    number,
    optional_number,
    unit_named,
    unknown_unit,
)
from geocore.formats.readers.reporting import NOT_READ, say_unit
from geocore.survey.measurements import Pointing, Purpose

_METRES = {"m": 1.0, "f": FOOT}
_DEGREES = {"d": 0.0, "g": DEGREES_PER_GON}
_TARGETS = ("BS", "FS", "SS", "RES_OBS")
_PURPOSES: dict[str, Purpose] = {"BS": "backsight", "FS": "foresight"}
_PASSED = re.compile(r"GTS-|TopSURV|JOB|DATE|NAME|INST|ATMOS|TEMP|CTL|NOTE|MLM|ATTR|RES_", re.I)

# A block of the stream: its text, then a checksum of four digits.
_BLOCK = re.compile(r"\x02([^\x02\x03]*?)\d{4}\x03[ \t]*+")
_STATION = re.compile(r"'([^_]*)_\(([^_]*)_\)([^_]*)_?")
# After W, a distance and the angles have one more decimal.
_SIGHT = re.compile(
    r"\+(?P<target>[^_]*)_ ?(?:(?:\?|(?P<fine>W))[+-](?P<slope>\d{8}(?(fine)\d))[mf]|<)"
    r"(?P<zenith>\d{7}(?(fine)\d))(?P<direction>[+-]\d{7}(?(fine)\d))"
    r"(?:[+-]\d{4})?(?P<unit>[dg])[^_]*"
    r"(?:_\*(?P<code>[^_]*))?(?:_,(?P<height>[^_]*))?_?"
)
_IN_FEET = re.compile(r"[?W][+-]\d{8,9}f\d{7}")


class _Keyworded:
    def __init__(self, layout: Layout) -> None:
        self.document = Document.for_layout(layout)
        self._units: tuple[float, float] | None = None
        # Of the last record that names a point, which the next ones belong to.
        self._kind, self._cells = "", [""] * 3
        self._target_height = math.nan
        # By the kind of sight, the decimals of its last number, which show whether one is cut.
        self._decimals: dict[str, int] = {}

    def _stated_units(self) -> tuple[float, float]:
        if self._units is None:
            raise GeocoreError(_("The file's record UNITS is missing. Export the file again."))
        return self._units

    def _length(self, text: str) -> float:
        return self._stated_units()[0] * optional_number(text)

    def _angle(self, text: str) -> float:
        return angle(text, self._stated_units()[1])

    def _orientation(self, line: Line, cells: list[str]) -> None:
        before, self.document.current = self.document.current, None
        if before:
            circle = self._angle(cells[2])
            turn, height = self._angle(cells[1]) - circle, before.instrument_height
            self.document.set_up(line.number, before.station, height, turn, cells[0], circle)

    def _sight(self, line: Line, kind: str, cells: list[str]) -> None:
        last = decimals(cells[1 if kind == "HV" else 2])
        is_cut = line.is_open and last < self._decimals.get(kind, math.inf)
        if self._kind not in _TARGETS or is_cut:
            raise damaged(line.text)
        self._decimals[kind] = max(last, self._decimals.get(kind, 1))
        target, _height, code = self._cells[:3]
        pointing = Pointing(
            line.number,
            target,
            self._angle(cells[0]),
            target_height=self._target_height,
            code=code,
            purpose=_PURPOSES.get(self._kind, ""),
        )
        if kind == "HD":
            level, rise = map(self._length, cells[1:3])
            pointing = replace(pointing, level=measured(level), rise=rise)
        else:
            slope = measured(self._length(cells[2]))
            pointing = replace(pointing, zenith=self._angle(cells[1]), slope=slope)
        if self._kind == "RES_OBS":
            self.document.ties.append(pointing)
        else:
            self.document.sight(pointing)

    def take(self, line: Line, kind: str, cells: list[str]) -> None:
        document = self.document
        if kind in ("STN", "BKB", *_TARGETS):
            self._kind, self._cells = kind, cells
        if kind == "UNITS":
            if cells[0].lower() not in _METRES or cells[1].lower() not in _DEGREES:
                raise unknown_unit(",".join(cells[:2]))
            self._units = _METRES[cells[0].lower()], _DEGREES[cells[1].lower()]
            say_unit(document, self._units[0])
            document.unit = unit_named(self._units[1])
        elif kind == "SCALE":
            document.scale = optional_number(cells[0])
        elif kind == "STN":
            document.resection(cells[0], self._length(cells[1]))
            document.set_up(line.number, cells[0], self._length(cells[1]))
        elif kind == "XYZ":
            east, north, height = map(self._length, cells[:3])
            document.add(line.number, self._cells[0], (east, north, height))
        elif kind == "BKB":
            self._orientation(line, cells)
        elif kind in _TARGETS:
            self._target_height = math.nan
            self._target_height = self._length(cells[1])
        elif kind in ("HV", "SD", "HD"):
            self._sight(line, kind, cells)
        elif kind in ("OFFSET", "PTL_OFF"):
            # The last sight was to the prism, and not to the point.
            if document.current and document.current.pointings:
                document.current.pointings.pop()
            raise GeocoreError(_(NOT_READ, name=kind))
        elif not _PASSED.match(kind):
            self._kind = ""
            document.lose_station(line.number, damaged(line.text))


def _from_stream(document: Document, count: int, record: str, metres: float) -> None:
    if station := _STATION.fullmatch(record):
        document.set_up(count, station[1] or UNNAMED, optional_number(station[3]) * metres)
        return
    if not (sight := _SIGHT.fullmatch(record)) or not record.endswith("_"):
        raise damaged(record)
    if sight["slope"] and bool(_IN_FEET.search(record)) != (metres == FOOT):
        raise damaged(record)
    document.unit = unit_named(_DEGREES[sight["unit"]])
    zenith, direction = (
        angle(f"{digits[:whole]}.{digits[whole:]}", _DEGREES[sight["unit"]])
        for digits, whole in ((sight["zenith"], 3), (sight["direction"], 4))
    )
    document.sight(
        Pointing(
            count,
            sight["target"],
            direction % 360,
            zenith,
            measured(number(sight["slope"] or "0") / (1e4 if sight["fine"] else 1e3) * metres),
            target_height=optional_number(sight["height"] or "") * metres,
            code=sight["code"] or "",
        )
    )


def read(text: str, layout: Layout) -> Document:
    """The stream has no lines, so there a problem's line is the number of its record."""
    if not signatures.TOPCON_STREAM.search(signatures.head_of(text)):
        reader = _Keyworded(layout)
        for line in lines_of(text):
            kind, rest = [*line.text.split(maxsplit=1), ""][:2]
            with reader.document.record(line.number, kind == "STN", of_sight=kind != "XYZ"):
                reader.take(line, kind, [*map(str.strip, rest.split(",")), "", ""])
        reader.document.drop_ties()
        return reader.document
    document = Document.for_layout(layout)
    stream = re.sub(r"[\r\n\x04\x1a]", "", _BLOCK.sub(r"\1", text)).strip()
    # Only distances name their unit, and it holds for the heights too.
    metres = FOOT if _IN_FEET.search(stream) else 1.0
    say_unit(document, metres)
    for count, record in enumerate(re.split(r"(?<=_)(?=['+])", stream)[1:], 1):
        with document.record(count, starts_setup=record.startswith("'"), of_sight=True):
            _from_stream(document, count, record, metres)
    return document
