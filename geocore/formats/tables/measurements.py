"""Measurements as a plain table, with a sight or an observation to a row.

docs/measurements.md specifies it.
"""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from geocore.base.angles import ANGLE_UNITS, DEGREES_PER, parse_angle
from geocore.base.covariances import are_possible
from geocore.base.errors import GeocoreError, not_a_choice
from geocore.base.i18n import N_, _
from geocore.base.numerals import parse_number, try_number
from geocore.base.questions import Question
from geocore.base.words import without_accents
from geocore.formats.angle_units import units_of
from geocore.formats.document import Document
from geocore.formats.found import first_cause
from geocore.formats.readers.fields import from_horizon, measured
from geocore.formats.tables.meanings import meaning_of
from geocore.formats.tables.sight_tables import kind_named, kind_place, places_of, sight_table
from geocore.formats.tables.table import Table, quote_row, wrong_row
from geocore.formats.tables.words import METRES_PER
from geocore.geometry.refraction import EARTH_RADIUS
from geocore.survey.faces import in_first_face, is_second_face
from geocore.survey.measurements import (
    ANGLE_KINDS,
    READINGS,
    VECTOR_KINDS,
    ImpossibleValue,
    North,
    Observation,
    Pointing,
)

_OF_SIGHTS = ("station", "target", "direction", "zenith", "distance", "hi", "ht", "code")
_OF_OBSERVATIONS = ("station", "target", "kind", "value", "sigma", "hi", "ht")
_TURNS = ("direction", "bearing", "azimuth")
_NORTHS: dict[str, North] = {"direction": "own", "bearing": "grid", "azimuth": "true"}
_ANGLES = (*_TURNS, "zenith", "raised")
_MEASURES = {*_ANGLES, "distance", "level", "rise"}
_OWN_NAMES = dict.fromkeys(("code", "kod"), "code") | dict.fromkeys(("setup", "set-up"), "setup")
_OWN_NAMES |= dict.fromkeys(("backsight", "orientacia", "orientace"), "backsight")
_OWN_NAMES |= dict.fromkeys(("face", "poloha"), "face") | {"l": "distance"}
# Only in a table of sections are these lengths.
_OF_SECTIONS = re.compile(r"r|(?:[lrsd] )?km")
# Of a section that was levelled both ways.
_WAYS = dict.fromkeys(("there", "forward", "tam"), "rise")
_WAYS |= dict.fromkeys(("back", "backward", "return", "spat", "zpet"), "return")
# Metres. No level can be set up in so short a section, so such lengths are kilometres.
_SHORTEST_SECTION = 2.5
# Metres. So much after a height difference is the length of its line.
_NO_SIGMA_OF_A_RISE = 10.0
# A height difference past the first that has no centimetres may be millimetres. Past the second
# it is: nobody levels so high and rounds so much.
_DOUBTED_RISE, _NO_ROUGH_RISE = 10, 100
_CENTIMETRES = re.compile(r"[.,]\d\d")
_COMPONENTS = {lead + axis: f"d{axis}" for lead in "dδ" for axis in "xyz"}
_FACES = dict.fromkeys(("i", "1", "l", "f1", "fl", "left"), False)
_FACES |= dict.fromkeys(("ii", "2", "r", "f2", "fr", "right"), True)
_OFFSET = re.compile(r"offset|domer|kolmic|excentr")
_NO_VALUE, _NO = ("", "-", "?"), ("no", "nie", "ne", "0", "false")
_LENGTH_MARK = re.compile(r"(?<=[\d\s])(?:[mck]?m|ft)$")
_BARE = re.compile(r"[0-9]{1,20}[.,]?[0-9]{0,20}")
_SAYS_SLOPE = re.compile(r"sd|slope|sikm|spatial|priestor|prostor")
_SAME_RISE = 0.01
_MARKS = {"°": "deg", "deg": "deg", **dict.fromkeys(("g", "gon", "grad", "ᵍ"), "gon"), "rad": "rad"}

# A row's kind, its texts by role, and its cells from the value on.
Parts = tuple[str, dict[str, str], list[str]]


def _plain(name: str) -> str:
    """Without its unit."""
    return re.sub(r"[\[(].*", "", without_accents(name)).strip().lower()


def _roles(names: list[str]) -> list[str]:
    roles = [_OWN_NAMES.get(_plain(name)) or meaning_of(name, True).role for name in names]
    # A Z in metres is no zenith angle.
    in_metres = (meaning_of(name, True).unit in METRES_PER for name in names)
    roles = [
        "" if is_length and role in _ANGLES else role
        for role, is_length in zip(roles, in_metres, strict=True)
    ]
    ways = [next(filter(None, map(_WAYS.get, re.findall("[a-z]+", _plain(n)))), "") for n in names]
    if {"rise", "return"} <= {*ways} and not set(roles) & set(_ANGLES):
        roles = [way or role for way, role in zip(ways, roles, strict=True)]
    if _is_levelling(roles) and not {"distance", "level"} & {*roles}:
        are_lengths = (_OF_SECTIONS.fullmatch(_plain(name)) for name in names)
        roles = ["distance" if own else role for own, role in zip(are_lengths, roles, strict=True)]
    components = [_COMPONENTS.get(_plain(name)) for name in names]
    if {*VECTOR_KINDS} <= {*components} and not set(roles) & set(_TURNS):
        roles = [component or role for component, role in zip(components, roles, strict=True)]
    # Beside a column of kinds, SD is a standard deviation and no slope distance.
    renamed = {"distance": "sigma"} if "kind" in roles and "value" in roles else {}
    renamed |= {} if "target" in roles else {"id": "target"}
    return [renamed.get(role, role) for role in roles]


def _names_measurements(roles: set[str]) -> bool:
    has_ends = "station" in roles and bool(roles & {"target", "id"})
    return has_ends and bool(roles & _MEASURES or "kind" in roles)


def _may_name_measurements(roles: set[str]) -> bool:
    """The words for there and back are known only here."""
    return _names_measurements(roles) or {"station", "target", ""} <= roles


def _is_levelling(roles: Collection[str]) -> bool:
    return "rise" in roles and not set(_ANGLES) & set(roles)


@dataclass
class _Columns:
    """`places` are by role. With `has_kinds`, a row is one observation and not a whole sight."""

    table: Table
    places: dict[str, int]
    has_kinds: bool
    may_be_horizontal: bool = False

    def texts(self, cells: list[str]) -> dict[str, str]:
        width = len(cells)
        return {
            role: text
            for role, cell in self.places.items()
            if cell < width and (text := cells[cell]) not in _NO_VALUE
        }

    @cached_property
    def parts(self) -> list[Parts]:
        return [_parts(self, cells) for cells in self.table.rows] if self.has_kinds else []

    def unit(self, role: str) -> str:
        return (
            meaning_of(self.table.name(self.places[role]), True).unit if role in self.places else ""
        )


def _of_vectors(table: Table, roles: list[str]) -> _Columns:
    """Each row becomes one of the kind vector, with the σ that the table has."""
    places = places_of(table, ("station", "target", *VECTOR_KINDS, "sigma"), ("kind",), roles)
    named = _Columns(table, places, False)
    if any(named.unit(role) not in ("", "m") for role in places):
        raise GeocoreError(_("Vectors are read in metres. Give them so."))
    rows = [
        [
            "vector" if role == "kind" else texts.get(role, "")
            for role in ("station", "target", "kind", *VECTOR_KINDS, "sigma")
        ]
        for texts in map(named.texts, table.rows)
    ]
    return _Columns(Table(table.separator, table.lines, rows, notes=table.notes), {}, True)


def _columns(table: Table) -> _Columns:
    roles = _roles(table.names)
    is_named = _names_measurements(set(roles))
    if {"station", "target", *VECTOR_KINDS} <= set(roles):
        return _of_vectors(table, roles)
    has_kinds = {"kind", "value"} <= set(roles) or (
        not set(roles) & _MEASURES and any(map(kind_place, table.rows[:200]))
    )
    order: tuple[str, ...] = _OF_OBSERVATIONS if has_kinds else _OF_SIGHTS
    if not (is_named or has_kinds):
        if table.names:
            raise GeocoreError(
                _(
                    "The header was not understood. Name the columns so: {columns}.",
                    columns=", ".join(order),
                )
            )
        order = order[: table.width]
    others = {"code", "setup", "backsight", *(() if has_kinds else (*_MEASURES, "face"))}
    others |= {"sigma", "return"} if _is_levelling(roles) else set()
    return _Columns(table, places_of(table, order, others, roles if is_named else []), has_kinds)


def _settle_meanings(columns: _Columns) -> list[str]:
    """Of a column of distances and one of vertical angles. It gives what it did, as remarks."""
    table, places = columns.table, columns.places
    if "raised" in places and re.search("(?i)%|percent|grade", table.name(places["raised"])):
        places.pop("raised")
        if "zenith" not in places:
            raise GeocoreError(_("Slopes in per cent are not read. Give zenith angles."))
    if "distance" in places and "level" not in places and not _is_levelling(places):
        columns.may_be_horizontal = not _SAYS_SLOPE.search(_plain(table.name(places["distance"])))
    if "zenith" in places and "zen" not in _plain(table.name(places["zenith"])):
        angles = [abs(angle) for angle in table.profile(places["zenith"]).angles]
        upright = [angle < 30 or 150 < angle < 230 or angle > 330 for angle in angles]
        if angles and 10 * sum(upright) >= 9 * len(angles):
            places["raised"] = places.pop("zenith")
            return [_("Vertical angles count from the horizon")]
    return []


class _Rows:
    """`unit` is that of unmarked angles, and if it `overrules`, of columns that name one."""

    def __init__(self, columns: _Columns, unit: str, overrules: bool) -> None:
        self.document = Document("plane", wants_sights=True, unit=unit)
        self._columns, self._places = columns, columns.places
        units = {role: columns.unit(role) for role in (*self._places, "value")}
        units["sigma"] = columns.unit("sigma") or columns.unit("value") or columns.unit("rise")
        self._metres = {role: METRES_PER.get(own, 1) for role, own in units.items()}
        self._angle_units = {
            role: own if own in ANGLE_UNITS and not overrules else unit
            for role, own in units.items()
        }
        self._width = max(len(columns.table.names), len(self._places))
        self._texts: dict[str, str] = {}
        self._label = ""
        self._turns = [role for role in _TURNS if role in self._places]
        self._is_levelling = _is_levelling(self._places)
        # Height differences in a table with neither height are between the marks.
        self._is_bare = "rise" in self._places and not self._places.keys() & {"hi", "ht"}
        names = enumerate(columns.table.names)
        self._offsets = [cell for cell, name in names if _OFFSET.search(_plain(name))]
        self._return_sign = 1.0
        if self._is_levelling:
            self._settle_sections(units)

    def _numbers(self, role: str) -> list[float]:
        texts = self._columns.table.column(self._places.get(role))
        return [try_number(text) or 0.0 for text in texts]

    def _unit_of_rises(self) -> str:
        table, ways = self._columns.table, ("rise", "return")
        texts = (text for role in ways for text in table.column(self._places.get(role)))
        largest = max((abs(each) for role in ways for each in self._numbers(role)), default=0)
        if largest < _DOUBTED_RISE or any(map(_CENTIMETRES.search, texts)):
            return "m"
        if largest < _NO_ROUGH_RISE:
            message = _(
                "The height differences may be metres or millimetres. Name their unit in the "
                "header, as in: dh [mm]."
            )
            raise GeocoreError(message)
        self.document.remark(_("The height differences are in millimetres"))
        return "mm"

    def _are_kilometres(self, lengths: list[float]) -> bool:
        name = _plain(self._columns.table.name(self._places["distance"]))
        return name.endswith("km") or bool(np.median(lengths) < _SHORTEST_SECTION)

    def _settle_sections(self, units: dict[str, str]) -> None:
        """Their units, and whether the way back is written with its own sign."""
        unit = units["rise"] or units.get("return") or self._unit_of_rises()
        for role in ("rise", "return"):
            self._metres[role] = METRES_PER.get(units.get(role) or unit, 1)
        lengths = list(filter(None, self._numbers("distance")))
        if lengths and not units["distance"] and self._are_kilometres(lengths):
            self._metres["distance"] = METRES_PER["km"]
            self.document.remark(_("The lengths are in kilometres"))
        if np.dot(self._numbers("rise"), self._numbers("return")) > 0:
            self._return_sign = -1.0
            self.document.remark(_("The way back is written in the direction of the way there"))

    def _length(self, role: str, otherwise: float = math.nan) -> float:
        if not (text := self._texts.get(role)):
            return otherwise
        if (number := try_number(text)) is not None:
            return number * self._metres.get(role, 1)
        if mark := _LENGTH_MARK.search(text):
            return parse_number(text[: mark.start()].strip()) * METRES_PER[mark[0]]
        return parse_number(text)

    def _angle(self, role: str) -> float:
        if not (text := self._texts.get(role)):
            return math.nan
        unit = self._angle_units[role]
        if unit in DEGREES_PER and _BARE.fullmatch(text):
            return float(text.replace(",", ".")) * DEGREES_PER[unit]
        return parse_angle(text, unit, "")

    def as_typed(self, error: ImpossibleValue) -> GeocoreError:
        """Of the row that is being read."""
        roles = self._turns if error.role == "direction" else [error.role]
        return error.as_typed(next(filter(None, map(self._texts.get, roles)), None))

    def _set_up(self, line: int, turn: str) -> None:
        """Cells left empty go on from the row above."""
        document, texts = self.document, self._texts
        before, document.current = document.current, None
        station = texts.get("station", before.station if before else "")
        height = self._length("hi", 0 if self._is_bare else math.nan)
        label = texts.get("setup", self._label)
        if (
            before
            and before.station == station
            and self._label == label
            and not abs(height - before.instrument_height) > 0
            and (not turn or _NORTHS[turn] == before.north or not before.pointings)
        ):
            setup = document.current = before
            setup.instrument_height = before.instrument_height if math.isnan(height) else height
        else:
            setup = document.set_up(line, station, height)
        if turn in ("bearing", "azimuth"):
            setup.turn, setup.north = 0.0, _NORTHS[turn]
        self._label = label

    def sight(self, line: int, cells: list[str], after: list[str]) -> None:
        """A station may have a row of its own, if the row `after` it names none."""
        self._texts = texts = self._columns.texts(cells)
        spare = cells[self._width :]
        if any(spare) and self._places.get("code") != self._width - 1:
            raise _too_many_cells(cells)
        is_alone = len(cells) - cells.count("") == 1 and not texts.keys() & {"hi", "ht", "setup"}
        if is_alone and ("station" in self._columns.texts(after) or len(cells[0].split()) > 2):
            message = _(
                "Line {line} holds no measurement: “{row}”", line=line, row=quote_row(cells)
            )
            # One with a number may have been meant to change something.
            is_plain = not re.search(r"\d[.,]\d", quote_row(cells))
            return self.document.remark(message) if is_plain else self.document.note(f"{message}.")
        if self._is_levelling and texts.keys() & {"rise", "return"}:
            return self._levelled(line)
        turn = next(filter(texts.get, self._turns), "")
        self._set_up(line, turn)
        if "target" in texts or texts.keys() & _MEASURES:
            self._refuse_offsets(cells)
            code = " ".join([texts.get("code", ""), *spare]).strip()
            self.document.sight(self._as_meant(self._pointing(line, turn, code)))
        return None

    def _refuse_offsets(self, cells: list[str]) -> None:
        for cell in self._offsets:
            if cell < len(cells) and try_number(cells[cell]):
                message = _(
                    "The offset of {value} in the column {name} is not applied. Work it into the "
                    "sight, and empty the cell.",
                    value=cells[cell],
                    name=self._columns.table.label(cell),
                )
                raise GeocoreError(message)

    def _pointing(self, line: int, turn: str, code: str) -> Pointing:
        texts = self._texts
        mark = texts.get("backsight", "no").lower()
        return Pointing(
            line,
            texts.get("target", ""),
            self._angle(turn),
            self._angle("zenith") if "zenith" in texts else from_horizon(self._angle("raised")),
            measured(self._length("distance")),
            measured(self._length("level")),
            self._length("rise"),
            self._length("ht", 0 if self._is_bare else math.nan),
            code,
            "" if mark in _NO else "foresight" if mark == "foresight" else "backsight",
        )

    def _as_meant(self, pointing: Pointing) -> Pointing:
        if math.isnan(pointing.zenith):
            if (face := self._texts.get("face", "i").lower().rstrip(".")) not in _FACES:
                raise not_a_choice(face, ("I", "II"), "face")
            direction = in_first_face(pointing.direction, math.nan, _FACES[face])[0]
            return replace(pointing, direction=direction) if _FACES[face] else pointing
        if not self._is_bare:
            return pointing
        # The zenith angle is to the prism. A height difference that only repeats it tells nothing
        # of the marks, and any other is theirs.
        level, over = pointing.level_length, pointing.up - pointing.rise
        if not abs(over) > _SAME_RISE + level**2 / (2 * EARTH_RADIUS):
            return replace(pointing, target_height=math.nan)
        direction = in_first_face(pointing.direction, 0, is_second_face(pointing.zenith))[0]
        return replace(pointing, direction=direction, zenith=math.nan, slope=math.nan, level=level)

    def _levelled(self, line: int) -> None:
        """In a table with no angles, a distance is the length of the levelled line."""
        start, end = (self._texts.get(role, "") for role in ("station", "target"))
        if not (start and end):
            raise GeocoreError(_("A section needs both of its points. Complete it."))
        length = self._length("distance", self._length("level", 1000.0))
        sigma = self._length("sigma")
        rise = self._length("rise") + self._length("hi", 0) - self._length("ht", 0)
        runs = [(start, end, rise)] if "rise" in self._texts else []
        if "distance" in self._places and "distance" not in self._texts and math.isnan(sigma):
            self.document.note(_("A section with no length counts as 1 km. Give its length."))
        if "return" in self._texts:
            runs.append((end, start, self._return_sign * self._length("return")))
        self.document.observations += [
            Observation(first, second, "rise", value, sigma, length=length, line=line)
            for first, second, value in runs
        ]

    def observation(self, line: int, cells: list[str], parts: Parts, is_plan: bool) -> None:
        kind, texts, values = parts
        self._texts = texts
        if not kind or not {"station", "target"} <= texts.keys():
            message = N_(
                "“{row}” is no observation. Write: station, target, kind ({kinds}), value."
            )
            kinds = ", ".join([*ANGLE_KINDS, "distance", "level", "rise", "vector"])
            raise wrong_row(message, cells, kinds=kinds)
        if any(values[: 3 if kind == "vector" else 1]) == is_plan:
            message = N_(
                "“{row}”: either all rows have values, or none, for a planned network. Complete "
                "it, or remove it."
            )
            raise wrong_row(message, cells)
        if len(values) not in {"vector": (0, 3, 4, 6, 9), "rise": range(3)}.get(kind, range(5)):
            raise _too_many_cells(cells)
        if kind == "vector":
            return self._vector(line, values)
        is_angle, is_length = kind in ANGLE_KINDS, texts.get("sigma", "").endswith("km")
        if is_length and kind == "rise":
            length, sigma = parse_number(texts["sigma"][:-2]) * 1000, math.nan
        else:
            length, sigma = 1000.0, self._angle("sigma") if is_angle else self._length("sigma")
        if kind == "rise" and sigma >= _NO_SIGMA_OF_A_RISE:
            length, sigma = sigma, math.nan
        if is_angle and sigma > 0.5:
            # Most likely a DMS angle written with spaces, whose minutes fell into this column.
            raise GeocoreError(
                _(
                    "σ = {text} is over half a degree. Mark its unit (5″, 2mgon), and write angles "
                    "without spaces.",
                    text=texts["sigma"],
                )
            )
        self.document.observations.append(
            Observation(
                texts["station"],
                texts["target"],
                kind,
                self._angle("value") if is_angle else self._length("value"),
                sigma,
                self._length("hi", 0.0),
                self._length("ht", 0.0),
                back=texts.get("backsight", ""),
                setup=texts.get("setup", ""),
                length=length,
                line=line,
            )
        )
        return None

    def _vector(self, line: int, texts: list[str]) -> None:
        """Its components, then one σ, three, or six covariances."""
        ends = self._texts["station"], self._texts["target"]
        self._texts = {str(place): text for place, text in enumerate(texts)}
        values = [self._length(str(place)) for place in range(3)]
        sigmas = [self._length(str(place)) for place in range(3, len(texts))] or [math.nan]
        if len(sigmas) == 6:
            covariance = np.take(sigmas, [[0, 1, 2], [1, 3, 4], [2, 4, 5]])
            if not are_possible(covariance[None]).all():
                raise GeocoreError(
                    _(
                        "This covariance matrix is not positive definite. Check its order and its "
                        "signs."
                    )
                )
            self.document.vector_covariances[line], sigmas = covariance, [math.nan]
        self.document.observations += [
            Observation(*ends, kind, value, sigma, line=line)
            for kind, value, sigma in zip(VECTOR_KINDS, values, sigmas * 3, strict=False)
        ]


def _too_many_cells(cells: list[str]) -> GeocoreError:
    message = N_(
        "“{row}” has too many cells, or too few. Correct it, and write angles without spaces."
    )
    return wrong_row(message, cells)


def _parts(columns: _Columns, cells: list[str]) -> Parts:
    """An angle's third id and a vector's numbers run over the columns, so go by their order."""
    if columns.table.names and len(cells) <= len(columns.table.names):
        texts = columns.texts(cells)
        kind = kind_named(texts.get("kind", ""))
        if kind and kind != "vector" and (kind != "angle" or "backsight" in texts):
            return kind, texts, [texts.get("value", "")]
    if not (place := kind_place(cells)):
        return "", {}, []
    values = ["" if cell in _NO_VALUE else cell for cell in cells[place + 1 :]]
    while values and not values[-1]:
        values.pop()
    roles = ("station", "backsight", "target") if place == 3 else ("station", "target")
    pairs = zip((*roles, *_OF_OBSERVATIONS[2:]), (*cells[: place + 1], *values), strict=False)
    return kind_named(cells[place]), {role: text for role, text in pairs if text}, values


def _angle_texts(columns: _Columns) -> tuple[list[str], list[str], str]:
    """The horizontal angles, the zenith angles, and the unit that the header names."""
    table, places = columns.table, columns.places
    if columns.has_kinds:
        turns, zeniths = (
            [values[0] for kind, _texts, values in columns.parts if kind in kinds and values]
            for kinds in (ANGLE_KINDS[:-1], ("zenith",))
        )
    else:
        turns = [text for role in (*_TURNS, "raised") for text in table.column(places.get(role))]
        zeniths = table.column(places.get("zenith"))
    named = (columns.unit(role) for role in (*_ANGLES, "value"))
    stated, own = next((unit for unit in named if unit in ANGLE_UNITS), ""), columns.unit("zenith")
    # Zenith angles that bear out a unit of their own say nothing against the others'.
    is_apart = own in ANGLE_UNITS and own != stated and units_of([], zeniths, own)[1]
    return turns, [] if is_apart else zeniths, stated


def _read(columns: _Columns, unit: str, overrules: bool) -> Document:
    table, rows = columns.table, _Rows(columns, unit, overrules)
    planned = [not any(texts) for kind, _texts, texts in columns.parts[:500] if kind]
    is_plan = 2 * sum(planned) > len(planned)
    for row, (line, cells) in enumerate(zip(table.lines, table.rows, strict=True)):
        with rows.document.record(line):
            try:
                if columns.has_kinds:
                    rows.observation(line, cells, columns.parts[row], is_plan)
                else:
                    after = table.rows[row + 1] if row + 1 < len(table.rows) else []
                    rows.sight(line, cells, after)
            except ImpossibleValue as error:
                raise rows.as_typed(error) from None
    if columns.may_be_horizontal:
        places = {
            "level" if role == "distance" else role: cell for role, cell in columns.places.items()
        }
        rows.document.as_horizontal = partial(
            _read, _Columns(table, places, False), unit, overrules
        )
    return rows.document


def _unit_of_marks(angles: list[str]) -> str:
    """Nothing unless every angle has its own."""
    texts = [text.lower() for text in angles if text not in _NO_VALUE]
    if not texts or any(try_number(text) is not None for text in texts):
        return ""
    return next((unit for mark, unit in _MARKS.items() if texts[0].endswith(mark)), "dms")


def _ask_order(columns: _Columns, document: Document, read_as: str) -> None:
    """Directions, zenith angles and distances look alike, and so do the two heights."""
    if 4 * len(document.problems) > len(columns.table.rows):
        message = _(
            "This is no instrument's format that is read, nor a table with the columns {columns}.",
            columns=", ".join(_OF_SIGHTS),
        )
        raise GeocoreError(" ".join([message, *first_cause(document.problems)]))
    answers = {"slope": N_("The columns are right")}
    if columns.may_be_horizontal:
        answers = {name: READINGS[name] for name in ("slope", "horizontal")}
    order = ", ".join(columns.places)
    if document.setups and read_as not in answers:
        message = _(
            "The table has no header. Answer only if its columns are in this order: {columns}. "
            "Otherwise add a line that names them.",
            columns=order,
        )
        raise GeocoreError(message, "content", Question.of("read_as", answers))
    document.remark(_("Columns: {columns}", columns=order))


def may_hold_rises(text: str) -> bool:
    """Whether it is a table of levelled sections, or one with an observation to a row."""
    try:
        columns = _columns(sight_table(text, _may_name_measurements))
    except GeocoreError:
        return False
    return columns.has_kinds or _is_levelling(columns.places)


def read(text: str, chosen: str, read_as: str) -> Document:
    """A unit that the header names holds over the `chosen` one, unless its angles belie it."""
    columns = _columns(table := sight_table(text, _may_name_measurements))
    remarks = [] if columns.has_kinds else _settle_meanings(columns)
    turns, zeniths, stated = _angle_texts(columns)
    (unit, *rivals), is_sure = units_of(turns, zeniths, stated)
    overrules = bool(chosen and stated) and not is_sure
    if chosen:
        unit, rivals, is_sure = chosen, [], True
    document = _read(columns, unit, overrules)
    if not (table.names or columns.has_kinds):
        _ask_order(columns, document, read_as)
    document.notes += table.notes
    document.remarks += remarks
    document.is_sure = is_sure
    document.unit = unit if overrules else stated or _unit_of_marks([*turns, *zeniths]) or unit
    document.rivals = {each: partial(_read, columns, each, True) for each in rivals}
    if is_sure and not (chosen or stated) and any(map(try_number, [*turns, *zeniths])):
        document.remark(_("Angles: {unit}", unit=_(ANGLE_UNITS[unit])))
    return document
