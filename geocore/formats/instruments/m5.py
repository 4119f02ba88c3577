"""Zeiss and Trimble M5, and the shorter R5 and R4.

The identifiers are from GeoEasy's reader. What the stationing and the offsets mean was found from
the coordinates that real instruments stored beside them.
"""

import math
import re
from dataclasses import replace

from geocore.base.angles import DEGREES_PER_GON
from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.formats.document import Document
from geocore.formats.instruments.level_records import Height, Kind, LevelRecords, Reading, Start
from geocore.formats.instruments.own_coordinates import UNRECORDED, with_offsets
from geocore.formats.layouts import Layout
from geocore.formats.readers.fields import (
    FOOT,
    Line,
    angle,
    damaged,
    decimals,
    from_horizon,
    lines_of,
    measured,
    number,
    unit_named,
    unknown_unit,
)
from geocore.formats.readers.reporting import NOT_READ, WHICH_FIRST, say_unit
from geocore.formats.readers.signatures import M5_LEVEL, head_of
from geocore.survey.measurements import Pointing

_RECORD = re.compile(
    r"For[ _](M5|R5|R4)\|(?:Adr[ \d]*+\|)?+([^|]*+)\|([^|]*+)\|([^|]*+)\|([^|]*+)\|[^|]{0,3}"
)
_METRES = {"m": 1.0, "ft": FOOT}
_DEGREES = {"gon": DEGREES_PER_GON, "grd": DEGREES_PER_GON, "grad": DEGREES_PER_GON, "deg": 1.0}
_DEGREES |= {"mil": 360 / 6400, "dms": 0.0}
# East, then north.
_AXES = (("Y", "X"), ("E", "N"), ("y", "x"), ("e", "n"))
_SIGHT = {"SD", "HD", "D", "Hz"}
# A DiNi's readings of its staff, in English and in German. R and L belong to no line.
_STAFF: dict[str, Kind] = {"Rb": "back", "Rf": "fore", "Rz": "intermediate"}
_STAFF |= {"Lr": "back", "Lv": "fore", "Lz": "intermediate"}
# In the record that starts a line, its order of back and fore, such as BF or aBFFB.
_METHOD = re.compile(r"\sa?([BF]{2,4}|[RV]{2,4})(?:\s|$)")
# The prism stood before the point, behind it, or to a side. The point is then away and right by:
_OFFSETS = {"Tv": (1, 0), "Th": (-1, 0), "Tr": (0, -1), "Tl": (0, 1)}
# In the header, the column of the 27 at which the point's number starts.
_NUMBER_COLUMN = "22"
# Within a stationing, the station has this code, and its backsights have other letters.
_STATION_CODE = "S"

Values = dict[str, list[str]]


def _name(label: str, start: int) -> tuple[str, str]:
    """The number and the code. Instruments align the number right; other programs put it first."""
    if label.endswith(" ") or not label[start:].strip():
        name, _space, code = label.strip().partition(" ")
        return name, " ".join(code.split())
    # M5 has room for a long number to run on into the code's place.
    if len(label) > 7 and " " not in label[max(start - 1, 0) : start + 1]:
        start = label.rfind(" ", 0, start) + 1
    return label[start:].strip(), " ".join(label[:start].split())


def _length(document: Document, values: Values, *names: str) -> float:
    """Of the first of these that the record has."""
    name = next((name for name in names if name in values), "")
    cells = values.get(name, [])
    if not cells or (name in "Zz" and not cells[0].strip("-.")):
        return math.nan
    if len(cells) != 2:
        raise damaged(" ".join([name, *cells]))
    if cells[1] not in _METRES:
        raise unknown_unit(cells[1])
    say_unit(document, _METRES[cells[1]])
    return number(cells[0]) * _METRES[cells[1]]


def _parts(line: Line) -> tuple[str, str, Values] | None:
    """Its dialect, its label and its values, or None if it is no record."""
    if not (match := _RECORD.fullmatch(line.text)):
        return None
    dialect, label, *blocks = match.groups()
    return dialect, label, {each[:2].strip(): each[2:].split() for each in blocks if each.strip()}


class _Reader:
    def __init__(self, layout: Layout) -> None:
        self.document, self._layout = Document.for_layout(layout), layout
        self.x_first, self._number_start = False, 15
        self._raised = self._target_height = math.nan
        self._is_stationing = self._is_due = False
        self._station = UNRECORDED
        # A stationing's ties are on the circle as it stood, which it then turns by `_turn`.
        self._turned: list[Pointing] = []
        self._turn = math.nan
        self._offsets = 0j

    def _length(self, values: Values, *names: str) -> float:
        return _length(self.document, values, *names)

    def _angle(self, values: Values, name: str) -> float:
        if not (cells := values.get(name)):
            return math.nan
        if len(cells) != 2 or cells[1].lower() not in _DEGREES:
            raise damaged(" ".join([name, *cells]))
        self.document.unit = unit_named(_DEGREES[cells[1].lower()])
        return angle(cells[0], _DEGREES[cells[1].lower()])

    def _settings(self, title: str, values: Values) -> None:
        column = "".join(values.get(_NUMBER_COLUMN, ""))
        if re.fullmatch(r"[12]?[1-9]", column):
            self._number_start = int(column) - 1
        if title.endswith(("STAT", "OR.COOR")):
            self.end_station()
            self.document.current, self._station = None, ""
            self._is_stationing, self._turned, self._turn = True, [], math.nan
        elif title == "POLAR":
            self._is_stationing = False
        if "Om" in values:
            self._turn = self._angle(values, "Om")
        if "th" in values:
            self._target_height = math.nan
            self._target_height = self._length(values, "th")
        if "ih" in values:
            before, self._raised, self._is_due = self._raised, math.nan, True
            self._raised = self._length(values, "ih")
            self._is_due = self._raised != before or not self.document.current

    def _point(
        self, line: Line, name: str, code: str, values: Values, axes: tuple[str, str]
    ) -> None:
        east, north = axes
        # Plain Cartesian axes have no north, so X stays X.
        if self._layout.kind == "cartesian" and not self._layout.north_first and north in "Xx":
            east, north = north, east
        place = self._length(values, east), self._length(values, north), self._length(values, *"Zz")
        self.document.add(line.number, name, place, {"code": code})
        self.x_first |= next(iter(values)) in ("X", "x")

    def _sight(self, line: Line, name: str, code: str, values: Values) -> None:
        document, offsets, self._offsets = self.document, self._offsets, 0j
        if steep := values.keys() & {"V2", "V4"}:
            raise GeocoreError(_(NOT_READ, name=steep.pop()))
        zenith = self._angle(values, "V1")
        pointing = Pointing(
            line.number,
            name,
            self._angle(values, "Hz"),
            from_horizon(self._angle(values, "V3")) if "V3" in values else zenith,
            measured(self._length(values, "SD", "D")),
            # Older instruments call the horizontal distance E.
            measured(self._length(values, "HD", "E")),
            target_height=self._target_height,
            code=code,
        )
        if "h" in values:
            # The height difference is between the marks.
            rise = self._length(values, "h") + self._target_height - self._raised
            pointing = replace(pointing, rise=rise)
        if self._is_stationing and len(code) == 1 and code.isalpha():
            document.ties.append(replace(pointing, code="", purpose="backsight"))
            return
        self._is_stationing = False
        if self._is_due or not document.current:
            self._set_up(line.number)
        document.sight(pointing)
        if offsets:
            with_offsets(document, offsets.real, offsets.imag)

    def _set_up(self, line: int) -> None:
        document, ties = self.document, self.document.ties
        if sum(each.has_length for each in ties) > 1:
            document.resected.add(self._station)
        if math.isfinite(self._turn):
            document.set_up(line, self._station, self._raised, turn=0.0)
            for each in ties:
                self._turned.append(replace(each, direction=(each.direction + self._turn) % 360))
            document.ties = list(self._turned)
            document.release_ties()
        else:
            if ties:
                # With no record of the turn, they share no circle with the shots after them.
                document.set_up(ties[0].line, self._station, self._raised)
                document.release_ties()
            document.set_up(line, self._station, self._raised)
        self._is_due = False

    def end_station(self) -> None:
        """A stationing that no shot follows, as at a traverse's end, has measured its ties too."""
        document = self.document
        if document.ties and document.wants_sights:
            with document.record(document.ties[0].line, starts_setup=True):
                self._set_up(document.ties[0].line)
        document.drop_ties()

    def lose_station(self, line: Line) -> None:
        self.document.lose_station(line.number, damaged(line.text))
        self.document.drop_ties()
        self._station, self._turned = "", []

    def take(self, line: Line, dialect: str, label: str, values: Values) -> None:
        document, is_long = self.document, dialect == "M5"
        if label.startswith("T"):
            with document.record(line.number, of_sight=True):
                self._settings(label[3:].strip(), values)
            return
        name, code = _name(label[4:], self._number_start) if is_long else _name(label[3:], 3)
        axes = next((pair for pair in _AXES if not values.keys().isdisjoint(pair)), None)
        is_point = axes is not None and not ("Hz" in values and "N" not in values)
        with document.record(line.number, of_sight=not is_point):
            if axes and is_point:
                self._point(line, name, code, values, axes)
            elif values.keys() & _SIGHT:
                self._sight(line, name, code, values)
            elif "Z" in values:
                document.measured.append(name)
            for key in values.keys() & _OFFSETS:
                self._offsets += self._length(values, key) * complex(*_OFFSETS[key])
            if code == _STATION_CODE and is_point and not self._station:
                self._station = name
            elif code == _STATION_CODE and values.keys() == {"Z"}:
                self._raise_station(line, self._length(values, "Z"))

    def _raise_station(self, line: Line, height: float) -> None:
        """The station's height is found after its position, and is stored under another number."""
        document = self.document
        if document.wants_sights and self._station in document.ids:
            row = len(document.ids) - 1 - document.ids[::-1].index(self._station)
            document.current = None
            document.add(line.number, self._station, (*document.coordinates[row][:2], height))


class _LevelReader:
    def __init__(self, document: Document) -> None:
        self.records, self._document = LevelRecords(document), document
        self._times, self._has_struck_out = 1, False

    def _message(self, text: str) -> None:
        """What was repeated is struck out as a rule, and then it is gone already."""
        lowered = text.lower()
        if "repeated" in lowered and not self._has_struck_out:
            if "station" in lowered:
                self.records.take_back(["back", "fore"], 2 * self._times)
            else:
                self.records.take_back(["back", "fore", "intermediate"])
        elif (method := _METHOD.search(text)) or "start-line" in lowered:
            self._times = len(method[1]) // 2 if method else 2
            self.records.add(Start(self._times))
        self._has_struck_out = False

    def take(self, line: Line, label: str, values: Values) -> None:
        if label.startswith("T"):
            self._message(label[2:])
            return
        # The number has eight places, and its code may follow with no space.
        name = label[4:12].strip() if len(label) == 31 else "".join(label[3:].split()[:1])
        key = next((each for each in values if each in _STAFF), "")
        if "#####" in label:
            self._has_struck_out = True
            if key:
                self.records.pass_over(line.number, is_repeated=True)
            return
        if key:
            self._has_struck_out, kind = False, _STAFF[key]
            value, distance = (
                _length(self._document, values, *each) for each in ([key], ["HD", "E"])
            )
            self.records.add(Reading(line.number, name, kind, value, distance, kind))
        elif values.keys() & {"R", "L"}:
            self.records.pass_over(line.number, is_repeated=False)
            return
        # Beside a line's sums, Z is the height that it should have closed on.
        if (key or values.keys() == {"Z"}) and math.isfinite(
            height := _length(self._document, values, "Z")
        ):
            digit = 10.0 ** -decimals(values["Z"][0]) * _METRES[values["Z"][1]]
            self.records.add(Height(line.number, name, height, digit))


def _read_level(text: str, document: Document) -> Document:
    reader = _LevelReader(document)
    for line in lines_of(text):
        with reader.records.record(line.number):
            if parts := _parts(line):
                reader.take(line, *parts[1:])
            elif line.text != "END":
                raise damaged(line.text)
    return reader.records.finish()


def read(text: str, layout: Layout) -> Document:
    if M5_LEVEL.search(head_of(text)):
        return _read_level(text, Document.for_layout(layout))
    reader = _Reader(layout)
    for line in lines_of(text):
        if parts := _parts(line):
            reader.take(line, *parts)
        elif line.text != "END":
            reader.lose_station(line)
    reader.end_station()
    # Such an instrument may be set to either direction of X. A system's extent shows which.
    is_local = layout.columns[:2] == ("E", "N") and not (layout.extent or layout.any_hand)
    if reader.x_first and is_local:
        reader.document.doubt(_(WHICH_FIRST, axis="N"))
    return reader.document
