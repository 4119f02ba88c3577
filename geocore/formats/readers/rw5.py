"""Stored and GNSS points of Carlson and TDS raw files (RW5)."""

import math
import re

from geocore.base.errors import GeocoreError, excerpt, listing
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
    packed_degrees,
    unknown_unit,
)
from geocore.formats.readers.records import Records
from geocore.formats.readers.reporting import (
    NO_UNIT,
    OTHER_COORDINATES,
    merge_repeats,
    say_measured,
    say_quality,
    say_unit,
)

METRES = {"0": FOOT, "1": 1.0, "2": US_FOOT}
# What the standard lacks, programs write as comments.
STORED = ("SP", "--SP", "GS", "--GS", "AP", "OC")
MEASURED = ("SS", "TR", "OB", "BD", "BR", "FD", "FR")
_ACCURACY = re.compile(r"--H(?:RMS|SDV): ?(\d{1,5}\.\d+), ?V(?:RMS|SDV): ?(\d{1,5}\.\d+),")
_STATUS = re.compile(r"STATUS: ?(\w+)")
_STRAY_COORDINATES = re.compile(r",N -?[\d.]++,E |,LA-?[\d.]++,LN")


def read(text: str, layout: Layout) -> Records:
    job = _Job()
    for line in lines_of(text):
        job.take(line)
    records, others = job.plane, job.geographic
    if (layout.kind == "geographic" and others.ids) or not (records.ids or records.problems):
        records, others = others, records
    known = set(records.ids)
    for number_of_line, name in zip(others.lines, others.ids, strict=True):
        if name not in known and name not in job.bases:
            records.refuse(number_of_line, _(OTHER_COORDINATES, point=excerpt(name)))
            known.add(name)
    records.problems = list(dict.fromkeys([*records.problems, *job.faults.problems]))
    if records.ids and job.unit is None and records.axes == "plane":
        records.notes.append(_(NO_UNIT))
    if records.axes == "geographic":
        job.say_antenna_heights()
    if bases := [excerpt(name) for name in job.bases if name not in known]:
        records.remarks.append(_("Base stations left out: {points}", points=listing(bases)))
    merge_repeats(records)
    say_measured(records, [name for name in job.measured if name not in known], "RW5")
    say_quality(records)
    return records


def record_of(body: str) -> tuple[str, dict[str, str]]:
    kind, *cells = body.split(",")
    return kind, {cell[:2].strip(): cell[2:].strip() for cell in cells}


class _Job:
    """The points in both kinds of coordinates, and the settings in force."""

    def __init__(self) -> None:
        self.plane = Records("plane")
        self.geographic = Records("geographic", "ellipsoidal")
        self.faults = Records("plane")
        self.unit: float | None = None
        self.rod = math.nan
        self.height_decimals: int | None = None
        self.latest = ""
        self.measured: list[str] = []
        self.bases: dict[str, None] = {}
        self.unreduced: list[str] = []

    def take(self, line: Line) -> None:
        body, has_note, note = line.text.partition(",--")
        kind, fields = record_of(body)
        if kind == "MO" and "UN" in fields:
            if fields["UN"] not in METRES:
                raise unknown_unit("UN" + fields["UN"])
            self.unit = METRES[fields["UN"]]
            say_unit(self.plane, self.unit)
            return
        try:
            if kind in (*STORED, "GPS"):
                self.latest = ""
                if len(fields) < body.count(",") or (
                    line.is_open and not has_note and self._is_cut(kind, fields)
                ):
                    raise damaged(line.text)
                self._point(line, kind, fields, note.strip())
            elif kind == "BP" and "PN" in fields:
                self.bases[fields["PN"]] = None
            elif kind == "LS" and "HR" in fields:
                self.rod = math.nan
                self.rod = number(fields["HR"]) * (self.unit or 1)
            elif kind in MEASURED:
                self.measured.append(fields.get("FP", ""))
            elif accuracy := _ACCURACY.match(line.text):
                self._accuracy(accuracy, line.text)
            elif not kind.startswith("--") and "PN" in fields and _STRAY_COORDINATES.search(body):
                raise damaged(line.text)
        except GeocoreError as error:
            self.faults.refuse(line.number, error)

    def _is_cut(self, kind: str, fields: dict[str, str]) -> bool:
        """Of a last line with no end: its height must be there, with the usual decimals."""
        if kind == "OC" and "N" not in fields:
            return False
        usual = self.height_decimals
        if usual is None or kind == "GPS":
            usual = 4 if kind == "GPS" else decimals(fields.get("N", ""))
        return not fields.get("EL") or decimals(fields["EL"]) < usual

    def _point(self, line: Line, kind: str, fields: dict[str, str], code: str) -> None:
        name = fields.get("OP" if kind == "OC" else "PN")
        if kind == "OC" and "N" not in fields and "E" not in fields:
            return
        # A field with no known name is part of a number that a decimal comma has split.
        if name is None or any(key[:1].isdigit() for key in fields):
            raise damaged(line.text)
        height = optional_number(fields.get("EL", ""))
        if kind == "GPS":
            # Packed, whatever the job's unit of angles.
            lat, lon = (packed_degrees(fields.get(key, "")) for key in ("LA", "LN"))
            # This height is in metres whatever the job's unit, and it is the antenna's.
            self.geographic.add(line.number, name, (lat, lon, height - self.rod), {"code": code})
            self.unreduced += [name] * math.isnan(self.rod)
        else:
            unit = self.unit or 1
            east, north = (number(fields.get(key, "")) * unit for key in ("E", "N"))
            self.plane.add(line.number, name, (east, north, height * unit), {"code": code})
            self.height_decimals = decimals(fields.get("EL", "")) or self.height_decimals
        self.latest = name

    def _accuracy(self, accuracy: re.Match[str], text: str) -> None:
        """A comment on the point above it. The horizontal figure is of both axes together."""
        level, upright = (
            float(value) * (self.unit or 1) or math.nan for value in accuracy.groups()
        )
        status = match[1].lower() if (match := _STATUS.search(text)) else ""
        for records in (self.plane, self.geographic):
            if self.latest and records.ids[-1:] == [self.latest]:
                records.sigmas[-1] = level / math.sqrt(2), upright
                records.texts[-1]["quality"] = "fix" if status.startswith("fix") else status

    def say_antenna_heights(self) -> None:
        notes = self.geographic.notes
        if len(self.unreduced) < len(self.geographic.ids):
            notes.append(
                _(
                    "GPS records hold the antenna's height, so the rod height (LS) was taken off. "
                    "Check one height on a known point."
                )
            )
        if self.unreduced:
            notes.append(
                _(
                    "GPS records hold the antenna's height, and no rod height (LS) is given, so "
                    "these heights were left out: {points}.",
                    points=listing([excerpt(name) for name in self.unreduced]),
                )
            )
