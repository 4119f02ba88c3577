"""A network as a plain table, one observation to a row. docs/networks.md specifies it."""

import math
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from geocore.base.angles import ANGLE_UNITS, parse_angle
from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.base.numerals import parse_number
from geocore.formats.networks.gathering import Gathering
from geocore.formats.tables.meanings import meaning_of
from geocore.formats.tables.observations import angle_sigma
from geocore.formats.tables.sight_tables import split_sights
from geocore.formats.tables.sights import unit_of_angles
from geocore.formats.tables.table import quote_row
from geocore.formats.tables.words import without_accents
from geocore.survey.books.observing import Sigmas
from geocore.survey.networks.model import ANGLES, COMPONENTS, TURNS, Kind

_WORDS = {
    Kind.DIRECTION: "direction hz smer",
    Kind.ANGLE: "angle uhol uhel",
    Kind.AZIMUTH: "azimuth azimut",
    Kind.ZENITH: "zenith zenit z-angle",
    Kind.DISTANCE: "distance slope sd s-distance sikma",
    Kind.LEVEL: "level hd horizontal vodorovna",
    Kind.RISE: "rise dh prevysenie prevyseni",
    Kind.DX: "vector vektor",
}
_KINDS = {word: kind for kind, words in _WORDS.items() for word in words.split()}
_HEADER = ["station", "target", "kind", "value", "sigma", "hi", "ht"]
_NO_VALUE = ("", "-", "?")


def _kind_and_place(cells: list[str]) -> tuple[Kind, int] | None:
    """An angle has a third id before its kind."""
    for place in (3, 2):
        kind = _KINDS.get(without_accents(cells[place]).lower()) if place < len(cells) else None
        if kind is not None and (kind == Kind.ANGLE) == (place == 3):
            return kind, place
    return None


def _is_header(cells: list[str]) -> bool:
    roles = [meaning_of(cell, True).role for cell in cells[:3]]
    return "station" in roles or "kind" in roles


def is_network_table(text: str) -> bool:
    """Whether it is this, and not a field book's table."""
    rows = [cells for cells in split_sights(text[:20_000]).rows if not _is_header(cells)]
    return any(
        _kind_and_place(cells) or any(cell.lower() in _KINDS for cell in cells[:4])
        for cells in rows
    )


def _metres(text: str) -> float:
    return (
        parse_number(text.removesuffix("mm")) / 1000 if text.endswith("mm") else parse_number(text)
    )


@dataclass
class TableReader(Gathering):
    notes: list[str] = field(default_factory=list)

    def read(self, text: str, angle_unit: str, sigmas: Sigmas) -> None:
        source = split_sights(text)
        rows = [
            (line, cells, _kind_and_place(cells))
            for line, cells in zip(source.lines, source.rows, strict=True)
        ]
        if rows and not rows[0][2] and _is_header(header := rows[0][1]):
            roles = [meaning_of(cell, True) for cell in header if cell]
            if [
                each.role.replace("distance", "sigma").replace("id", "target") for each in roles
            ] != _HEADER[: len(roles)] or any(each.unit for each in roles):
                raise GeocoreError(
                    _(
                        "The columns must be, in this order and with units only in their cells: "
                        "{columns}.",
                        columns=", ".join(_HEADER),
                    )
                )
            del rows[0]
        values = [
            (found[0], "".join(cells[found[1] + 1 :][:1])) for _line, cells, found in rows if found
        ]
        self._sigmas, self._is_plan = (
            sigmas,
            2 * sum(text in _NO_VALUE for _kind, text in values) > len(values),
        )
        turns, zeniths = (
            [text for kind, text in values if kind in kinds] for kinds in (TURNS, (Kind.ZENITH,))
        )
        self._unit = (
            angle_unit if angle_unit in ANGLE_UNITS else unit_of_angles(turns, zeniths, self.notes)
        )
        self._sets: dict[str, int] = defaultdict(self.builder.new_set)
        self._first: dict[tuple[int, str], float] = {}
        for line, cells, found in rows:
            with self.line(line):
                if not found or not all(cells[: found[1]]):
                    raise GeocoreError(
                        _(
                            "“{row}” is no observation. Write: station, target, kind ({kinds}), "
                            "value.",
                            row=quote_row(cells),
                            kinds=", ".join(words.split()[0] for words in _WORDS.values()),
                        )
                    )
                self._row(line, cells, *found)

    def _row(self, line: int, cells: list[str], kind: Kind, place: int) -> None:
        texts = ["" if cell in _NO_VALUE else cell for cell in cells[place + 1 :]]
        while texts and not texts[-1]:
            texts.pop()
        if any(texts[: 3 if kind == Kind.DX else 1]) == self._is_plan:
            raise GeocoreError(
                _(
                    "“{row}”: either all rows have values, or none, for a planned network. "
                    "Complete it, or remove it.",
                    row=quote_row(cells),
                )
            )
        if len(texts) not in (
            (0, 3, 4, 6, 9) if kind == Kind.DX else range(3 if kind == Kind.RISE else 5)
        ):
            raise GeocoreError(
                _(
                    "“{row}” has too many cells, or too few, for its kind. Correct it, and write "
                    "angles without spaces.",
                    row=quote_row(cells),
                )
            )
        if kind == Kind.DX:
            return self._vector(line, cells[:2], texts)
        # Directions of another set-up at a station are from `A#2`.
        station, _mark, label = (
            cells[0].rpartition("#") if "#" in cells[0][1:] else (cells[0], "", "")
        )
        value_text, sigma_text, *raised = (*texts, "", "", "", "")[:4]
        group = self._sets[f"{station}#{label}"] if kind == Kind.DIRECTION else -1
        value = (
            math.nan
            if self._is_plan
            else parse_angle(value_text, self._unit, "")
            if kind in ANGLES
            else parse_number(value_text)
        )
        if (
            kind == Kind.DIRECTION
            and abs((value - self._first.setdefault((group, cells[1]), value)) % 360 - 180) < 1
        ):
            value -= 180
        heights = parse_number(raised[0] or "0"), parse_number(raised[1] or "0")
        return self.builder.observe(
            kind,
            [station, *cells[place - 1 : 0 : -1]],
            value,
            self._sigma(kind, sigma_text, value),
            heights,
            group,
            line,
        )

    def _sigma(self, kind: Kind, text: str, value: float) -> float:
        if kind in ANGLES:
            return angle_sigma(text, self._unit, self._sigmas.angle)
        if kind == Kind.RISE and (not text or text.endswith("km")):
            return self._sigmas.rise * abs(parse_number(text.removesuffix("km") or "1")) ** 0.5
        return _metres(text) if text else self._sigmas.of_length(value if value == value else 0)

    def _vector(self, line: int, ends: list[str], texts: list[str]) -> None:
        values = [math.nan] * 3 if self._is_plan else list(map(parse_number, texts[:3]))
        spreads = list(map(_metres, texts[3:])) or [self._sigmas.vector]
        sigmas = [1.0] * 3 if len(spreads) == 6 else (spreads * 3)[:3]
        for kind, value, sigma in zip(COMPONENTS, values, sigmas, strict=True):
            self.builder.observe(kind, ends, value, sigma, line=line)
        if len(spreads) == 6:
            self.builder.correlate(np.take(spreads, [[0, 1, 2], [1, 3, 4], [2, 4, 5]]))
