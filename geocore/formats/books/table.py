"""A field book as a plain table, one sight to a row; and any book written as one."""

import math
from collections.abc import Sequence

from geocore.base.angles import ANGLE_UNITS, DEGREES_PER_GON, parse_angle
from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.base.numerals import fixed, parse_number
from geocore.formats.books.book import Book, measured
from geocore.formats.tables.cells import read_texts
from geocore.formats.tables.meanings import meaning_of
from geocore.formats.tables.sight_tables import sight_table
from geocore.formats.tables.sights import unit_of_angles
from geocore.formats.tables.table import Table, quote_row
from geocore.formats.tables.words import METRES_PER, without_accents
from geocore.formats.writers.cells import Row, delimited_cells
from geocore.formats.writers.workbook import Numeral
from geocore.survey.books.model import Reading, Setup

_IN_ORDER = ("station", "target", "direction", "zenith", "distance", "hi", "ht", "code")
_ANGLES = ("direction", "azimuth", "zenith")
_MEASURES = {*_ANGLES, "distance", "level"}
_OWN_NAMES = {
    "code": "code",
    "kod": "code",
    "setup": "setup",
    "set-up": "setup",
    "backsight": "backsight",
    "orientacia": "backsight",
    "orientace": "backsight",
}
_ROLES = {*_IN_ORDER, *_MEASURES, *_OWN_NAMES.values()}


def _role(name: str) -> str:
    role = _OWN_NAMES.get(without_accents(name).strip().lower()) or meaning_of(name, True).role
    return "target" if role == "id" else role


def _names_a_book(roles: set[str]) -> bool:
    return "station" in roles and bool(roles & {"target", "id"} and roles & _MEASURES)


def _places(table: Table, book: Book) -> dict[str, int]:
    roles = list(map(_role, table.names))
    if not _names_a_book(set(roles)):
        if table.names:
            raise GeocoreError(
                _(
                    "The header was not understood. Name the columns so: {columns}.",
                    columns=", ".join(_IN_ORDER),
                )
            )
        book.note(
            _(
                "The table has no header, so its columns were taken in this order: {columns}.",
                columns=", ".join(_IN_ORDER[: table.width]),
            )
        )
        return dict(zip(_IN_ORDER[: table.width], range(table.width), strict=False))
    places = {role: roles.index(role) for role in roles if role in _ROLES}
    for cell, role in enumerate(roles):
        if places.get(role) != cell and role != "other" and any(table.profile(cell).numbers):
            book.note(
                _(
                    "The column {name} was not understood, and is not used. If it is one of "
                    "{columns}, rename it so.",
                    name=table.label(cell),
                    columns=", ".join(_IN_ORDER),
                )
            )
    if "distance" in places and not places.keys() & {"zenith", "level"} and "raised" not in roles:
        book.note(
            _(
                "With no zenith angles, the column {name} was taken for horizontal distances. If "
                "so, call it HD.",
                name=table.label(places["distance"]),
            )
        )
        places["level"] = places.pop("distance")
    return places


class _Rows:
    def __init__(self, table: Table, book: Book, angle_unit: str) -> None:
        self._book, self._places = book, _places(table, book)
        self._width = max(len(table.names), len(self._places))
        self._units = {
            role: meaning_of(table.name(cell), True).unit for role, cell in self._places.items()
        }
        stated = [self._units[role] for role in _ANGLES if self._units.get(role) in ANGLE_UNITS]
        self._angle_unit = stated[0] if stated and angle_unit == "auto" else angle_unit
        if self._angle_unit == "auto":
            turns, zeniths = (
                table.column(self._places.get(role))
                for role in ("direction" if "direction" in self._places else "azimuth", "zenith")
            )
            self._angle_unit = unit_of_angles(turns, zeniths, book.notes)
        if "zenith" in self._places and (
            lacking := [role for role in ("hi", "ht") if role not in self._places]
        ):
            book.note(
                _(
                    "The table has no column {columns}, so those heights were taken as 0.",
                    columns=", ".join(lacking),
                )
            )
        self._texts: dict[str, str] = {}
        self._label = ""

    def _length(self, role: str) -> float:
        if role not in self._texts:
            return (
                0.0
                if role in ("hi", "ht") and role not in self._places and "zenith" in self._places
                else math.nan
            )
        return parse_number(self._texts[role]) * METRES_PER.get(self._units[role], 1)

    def _angle(self, role: str) -> float:
        unit = self._units.get(role, "")
        return (
            parse_angle(self._texts[role], unit if unit in ANGLE_UNITS else self._angle_unit, "")
            if role in self._texts
            else math.nan
        )

    def _set_up(self, line: int) -> None:
        """Cells left empty go on from the row above."""
        book, texts = self._book, self._texts
        before, book.current = book.current, None
        station = texts.get("station", before.station if before else "")
        height, turn = (
            self._length("hi"),
            0.0 if "azimuth" in texts and "direction" not in texts else math.nan,
        )
        label = texts.get("setup", self._label)
        is_same = (
            before
            and before.station == station
            and label == self._label
            and not abs(height - before.instrument_height) > 0
        )
        if (
            before
            and is_same
            and (
                math.isnan(turn) == math.isnan(before.turn)
                or not texts.keys() & {"azimuth", "direction"}
            )
        ):
            book.current = before
            before.instrument_height = height if height == height else before.instrument_height
        else:
            book.set_up(line, station, height, turn)
        self._label = label

    def take(self, line: int, cells: list[str]) -> None:
        self._texts = texts = {
            role: cells[cell]
            for role, cell in self._places.items()
            if cell < len(cells) and cells[cell] not in ("", "-")
        }
        # As a guard against formulas, a table is written with apostrophes before some of them.
        texts |= zip(texts, read_texts(list(texts.values())), strict=True)
        if any(cells[self._width :]) and self._places.get("code") != self._width - 1:
            raise GeocoreError(
                _(
                    "“{row}” has more cells than the table has columns. Remove them, or write "
                    "angles without spaces.",
                    row=quote_row(cells),
                )
            )
        self._set_up(line)
        if texts.keys() & {"target", *_MEASURES}:
            direction = self._angle("direction" if "direction" in texts else "azimuth")
            code = " ".join([texts.get("code", ""), *cells[self._width :]]).strip()
            is_backsight = texts.get("backsight", "no").lower() not in (
                "no",
                "nie",
                "ne",
                "0",
                "false",
            )
            self._book.add(
                Reading(
                    line,
                    texts.get("target", ""),
                    direction,
                    self._angle("zenith"),
                    measured(self._length("distance")),
                    measured(self._length("level")),
                    self._length("ht"),
                    code,
                    is_backsight,
                )
            )


def read(text: str, book: Book, angle_unit: str) -> None:
    table = sight_table(text, _names_a_book)
    book.notes += table.notes
    book.turns_are_given, rows = True, _Rows(table, book, angle_unit)
    for line, cells in zip(table.lines, table.rows, strict=True):
        with book.record(line):
            rows.take(line, cells)


def as_table(setups: Sequence[Setup]) -> str:
    """It reads back as the same set-ups. Those with a turn give bearings."""

    def cell(value: float, decimals: int) -> str | Numeral:
        return "" if math.isnan(value) else Numeral(fixed(value, decimals))

    rows: list[Row] = [
        [
            str(number),
            setup.station,
            cell(setup.instrument_height, 4),
            each.target,
            cell(each.target_height, 4),
            cell(each.direction / DEGREES_PER_GON if math.isnan(setup.turn) else math.nan, 6),
            cell((each.direction + setup.turn) % 360 / DEGREES_PER_GON, 6),
            cell(each.zenith / DEGREES_PER_GON, 6),
            cell(each.slope, 4),
            cell(each.level, 4),
            "yes" * each.is_backsight,
            each.code,
        ]
        for number, setup in enumerate(setups, 1)
        for each in setup.readings
    ]
    names = [
        "setup",
        "station",
        "hi",
        "target",
        "ht",
        "direction [gon]",
        "bearing [gon]",
        "zenith [gon]",
        "slope",
        "HD",
        "backsight",
        "code",
    ]
    kept = [
        place
        for place, name in enumerate(names)
        if name in ("hi", "ht") or any(row[place] for row in rows)
    ]
    table = ([row[place] for place in kept] for row in (names, *rows))
    return delimited_cells(table, ";").replace("\r\n", "\n")
