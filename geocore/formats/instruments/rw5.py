"""Carlson and TDS raw files (RW5): stored points, GNSS points and sights."""

import math
import re

from geocore.base.angles import DEGREES_PER_GON
from geocore.base.errors import GeocoreError, excerpt, listing
from geocore.base.i18n import N_, _
from geocore.base.occupations import PDOP, RECORDS, TIME
from geocore.formats.angle_units import units_of
from geocore.formats.document import Document
from geocore.formats.layouts import Layout
from geocore.formats.readers.fields import (
    FOOT,
    US_FOOT,
    Line,
    angle,
    damaged,
    decimals,
    from_horizon,
    lines_of,
    measured,
    number,
    optional_number,
    packed_degrees,
    unknown_unit,
)
from geocore.formats.readers.reporting import (
    DELETED,
    NO_UNIT,
    NOT_READ,
    OTHER_COORDINATES,
    refuse_with_offset,
    say_quality,
    say_unit,
)
from geocore.survey.measurements import Pointing

_METRES = {"0": FOOT, "1": 1.0, "2": US_FOOT}
# What the standard lacks, programs write as comments.
_STORED = ("SP", "--SP", "GS", "--GS", "AP", "OC")
_BACKSIGHTS, _FORESIGHTS = ("BD", "BR", "RB"), ("TR", "FD", "FR", "RF")
_SIGHTS = ("SS", "OB", "SK", *_BACKSIGHTS, *_FORESIGHTS)
_SIGHT_FIELDS = {"OP", "FP", "BP", "AR", "AL", "AZ", "ZE", "VA", "SD", "HD", "HR"}
# Off-centre shots, resections, remote heights, and repeats with an angle or a distance alone.
_NOT_READ = ("OF", "RS", "RE", "RD", "MD", "AA", "SU", "BB", "BS", "BT")
_ACCURACY = re.compile(r"--H(?:RMS|SDV): ?(\d{1,5}\.\d+), ?V(?:RMS|SDV): ?(\d{1,5}\.\d+),")
_STATUS = re.compile(r"STATUS: ?(\w+)")
# Comments on the GNSS point above them, by the column that each fills.
_OF_OCCUPATION = {
    PDOP: re.compile(r"--(?:PDOP Avg|H(?:RMS|SDV):.{0,200}?\bPDOP): ?(\d+\.?\d*)"),
    RECORDS: re.compile(r"--Valid Readings: ?(\d+)"),
    "date": re.compile(r"--DT(\d\d-\d\d-\d{4})"),
    TIME: re.compile(r"--TM(\d\d:\d\d:\d\d)"),
}
_STRAY_COORDINATES = re.compile(r",N -?[\d.]++,E |,LA-?[\d.]++,LN")

Fields = dict[str, str]


class _Reader:
    """With `is_packed`, angles are so even if the file says gons, as Nikon's export does."""

    def __init__(self, layout: Layout, is_packed: bool) -> None:
        self.plane = Document.for_layout(layout)
        self.plane.unit = "packed"
        self.geographic = Document("geographic", "ellipsoidal")
        self.unit: float | None = None
        self.in_gon, self._is_packed, self._south = False, is_packed, 0
        self.bases: dict[str, None] = {}
        self.unreduced: list[str] = []
        self._rod = self._raised = self._turn = self._circle = math.nan
        self._station = self._backsight = self._latest = ""
        self._is_due = False
        self._offset_line = 0
        self._height_decimals: int | None = None

    def _length(self, fields: Fields, key: str) -> float:
        return optional_number(fields.get(key, "")) * (self.unit or 1)

    def _angle(self, fields: Fields, key: str) -> float:
        if self.unit is None and self.plane.wants_sights:
            message = _(
                "No record above this one names the units. Export the file whole, or start it with "
                "the line MO,UN1,AU1 for metres and gons, or MO,UN1,AU0 for metres and degrees."
            )
            raise GeocoreError(message)
        return angle(fields.get(key, ""), DEGREES_PER_GON if self.in_gon else 0.0)

    def _modes(self, line: Line, fields: Fields) -> None:
        if fields["UN"] not in _METRES:
            raise unknown_unit("UN" + fields["UN"])
        self.unit, self._south = _METRES[fields["UN"]], 180 if fields.get("AD") == "1" else 0
        self.in_gon = fields.get("AU") == "1" and not self._is_packed
        self.plane.unit = "gon" if self.in_gon else "packed"
        say_unit(self.plane, self.unit)
        if self.plane.wants_sights:
            self.plane.scale = optional_number(fields.get("SF", ""))
            self._offset_line = line.number if fields.get("EO", "").strip("0.+-") else 0

    def take(self, line: Line) -> None:
        body, has_note, note = line.text.partition(",--")
        kind, *cells = body.split(",")
        fields = {cell[:2].strip(): cell[2:].strip() for cell in cells}
        # An editor may have turned the modes into a comment, and the numbers are still in them.
        if "UN" in fields and (kind == "MO" or (kind == "--MO" and self.unit is None)):
            self._modes(line, fields)
            return
        starts_setup, is_point = kind in ("OC", "BK"), kind in (*_STORED, "GPS")
        if starts_setup:
            self._station, self._is_due = "", False
        of_sight = kind in (*_SIGHTS, *_NOT_READ, "BK")
        with self.plane.record(line.number, starts_setup, of_sight):
            # A field with no known name is part of a number that a decimal comma has split.
            if (of_sight or is_point or kind == "LS") and (
                any(key[:1].isdigit() for key in fields) or len(fields) < len(cells)
            ):
                raise damaged(line.text)
            if is_point:
                self._latest = ""
                if line.is_open and not has_note and self._is_cut(kind, fields):
                    raise damaged(line.text)
                self._point(line, kind, fields, note.strip())
            elif kind in _SIGHTS:
                self._sight(line, kind, fields, note.strip())
            else:
                self._other(line, kind, fields)
            if starts_setup:
                self._orientation(fields)

    def _other(self, line: Line, kind: str, fields: Fields) -> None:
        if self._latest and self.geographic.ids[-1:] == [self._latest]:
            self._about_occupation(line.text)
        if kind == "BP" and "PN" in fields:
            self.bases[fields["PN"]] = None
        elif kind == "LS":
            self._heights(fields)
        elif kind == "DP":
            self._delete(fields.get("PN", ""))
        elif kind in _NOT_READ:
            raise GeocoreError(_(NOT_READ, name=kind))
        elif accuracy := _ACCURACY.match(line.text):
            self._accuracy(accuracy, line.text)
        elif not kind.startswith("--") and "PN" in fields and _STRAY_COORDINATES.search(line.text):
            raise damaged(line.text)

    def _delete(self, name: str) -> None:
        for document in (self.plane, self.geographic):
            document.keep([row for row, each in enumerate(document.ids) if each != name])
        self.plane.measured = [each for each in self.plane.measured if each != name]
        for setup in self.plane.setups:
            setup.pointings = [each for each in setup.pointings if each.target != name]
        self.plane.remark(_(DELETED))

    def _is_cut(self, kind: str, fields: Fields) -> bool:
        """Of a last line with no end: its height must be there, with the usual decimals."""
        if kind == "OC" and "N" not in fields:
            return False
        usual = self._height_decimals
        if usual is None or kind == "GPS":
            usual = 4 if kind == "GPS" else decimals(fields.get("N", ""))
        return not fields.get("EL") or decimals(fields["EL"]) < usual

    def _point(self, line: Line, kind: str, fields: Fields, code: str) -> None:
        name = fields.get("OP" if kind == "OC" else "PN")
        if kind == "OC" and "N" not in fields and "E" not in fields:
            return
        if name is None:
            raise damaged(line.text)
        height = optional_number(fields.get("EL", ""))
        if kind == "GPS":
            # Packed, whatever the job's unit of angles.
            lat, lon = (packed_degrees(fields.get(key, "")) for key in ("LA", "LN"))
            # This height is in metres whatever the job's unit, and it is the antenna's.
            self.geographic.add(line.number, name, (lat, lon, height - self._rod), {"code": code})
            self.unreduced += [name] if math.isnan(self._rod) else []
        else:
            unit = self.unit or 1
            east, north = (number(fields.get(key, "")) * unit for key in ("E", "N"))
            self.plane.add(line.number, name, (east, north, height * unit), {"code": code})
            self._height_decimals = decimals(fields.get("EL", "")) or self._height_decimals
        self._latest = name

    def _about_occupation(self, comment: str) -> None:
        """The first of each holds, since a later time may be that of another record."""
        for name, pattern in _OF_OCCUPATION.items():
            for document in (self.plane, self.geographic):
                if document.ids[-1:] == [self._latest] and (found := pattern.match(comment)):
                    document.texts[-1].setdefault(name, found[1])

    def _accuracy(self, accuracy: re.Match[str], text: str) -> None:
        """A comment on the point above it. The horizontal figure is of both axes together."""
        level, upright = (
            float(value) * (self.unit or 1) or math.nan for value in accuracy.groups()
        )
        status = match[1].lower() if (match := _STATUS.search(text)) else ""
        for document in (self.plane, self.geographic):
            if self._latest and document.ids[-1:] == [self._latest]:
                document.sigmas[-1] = level / math.sqrt(2), upright
                document.texts[-1]["quality"] = "fix" if status.startswith("fix") else status

    def _orientation(self, fields: Fields) -> None:
        """The set-up is made at its first sight, since its height may come later."""
        self._circle = self._angle(fields, "BC")
        self._turn = self._angle(fields, "BS") - self._circle + self._south
        self._station, self._backsight = fields.get("OP", ""), fields.get("BP", "")
        self._is_due = True

    def _heights(self, fields: Fields) -> None:
        """One that does not read leaves no height, and not the last one."""
        if "HR" in fields:
            self._rod = math.nan
            self._rod = self._length(fields, "HR")
        if "HI" in fields:
            before, self._raised = self._raised, math.nan
            try:
                self._raised = self._length(fields, "HI")
            finally:
                self._is_due |= bool(self._station) and self._raised != before

    def _sight(self, line: Line, kind: str, fields: Fields, code: str) -> None:
        target = fields.get("FP") or fields.get("BP", "")
        if others := sorted(fields.keys() - _SIGHT_FIELDS):
            self.plane.measured.append(target)
            raise GeocoreError(
                _(
                    "The field “{name}” is not read. Export angles to the right, zenith angles "
                    "and slope distances.",
                    name=excerpt(others[0]),
                )
            )
        if line.is_open and ",--" not in line.text:
            raise damaged(line.text)
        if self._is_due and fields.get("OP", self._station) == self._station:
            self.plane.set_up(
                line.number, self._station, self._raised, self._turn, self._backsight, self._circle
            )
            self._is_due = False
        direction = self._angle(fields, "AR")
        if "AL" in fields:
            direction = -self._angle(fields, "AL")
        elif "AZ" in fields:
            direction = self._angle(fields, "AZ") + self._south - self._turn
        is_backsight = kind in _BACKSIGHTS
        pointing = Pointing(
            line.number,
            target,
            direction % 360 if abs(direction) <= 720 else direction,
            from_horizon(self._angle(fields, "VA"))
            if "VA" in fields
            else self._angle(fields, "ZE"),
            measured(self._length(fields, "SD")),
            measured(self._length(fields, "HD")),
            target_height=self._length(fields, "HR") if "HR" in fields else self._rod,
            code=code,
            purpose="backsight" if is_backsight else "foresight" if kind in _FORESIGHTS else "",
        )
        refuse_with_offset(self.plane, pointing, self._offset_line)
        self.plane.sight(pointing, fields.get("OP", ""))


def _say_antenna_heights(document: Document, unreduced: list[str]) -> None:
    if len(unreduced) < len(document.ids):
        document.note(
            _(
                "GPS records hold the antenna's height, so the rod height (LS) was taken off. "
                "Check one height on a known point."
            )
        )
    message = N_(
        "GPS records hold the antenna's height, and no rod height (LS) is given, so these heights "
        "were left out: {points}."
    )
    document.note_points(unreduced, message)


def _points_of(reader: _Reader, layout: Layout) -> Document:
    """In the kind of coordinates that the layout wants, if the file has them."""
    document, others = reader.plane, reader.geographic
    if others.ids and (layout.kind == "geographic" or not document.ids):
        document, others = others, document
        document.problems, document.measured = others.problems, others.measured
        _say_antenna_heights(document, reader.unreduced)
    elif document.ids and reader.unit is None:
        # A system's extent would show feet by itself.
        say = document.note if layout.extent else document.doubt
        say(_(NO_UNIT))
    known = set(document.ids)
    for line, name in zip(others.lines, others.ids, strict=True):
        if name not in known and name not in reader.bases:
            document.refuse(line, _(OTHER_COORDINATES, point=excerpt(name)))
            known.add(name)
    if bases := [excerpt(name) for name in reader.bases if name not in known]:
        document.remark(_("Base stations left out: {points}", points=listing(bases)))
    say_quality(document)
    return document


def read(text: str, layout: Layout, is_packed: bool = False) -> Document:
    reader = _Reader(layout, is_packed)
    for line in lines_of(text):
        reader.take(line)
    if not (document := reader.plane).wants_sights:
        return _points_of(reader, layout)
    if reader.in_gon:
        turns, zeniths = (re.findall(rf",{key}([\d.]+)", text) for key in ("(?:AR|BS|BC)", "ZE"))
        units, is_sure = units_of(turns, zeniths, "gon")
        if "packed" in units:
            document.is_sure = is_sure
            document.rivals = {"packed": lambda: read(text, layout, is_packed=True)}
    return document
