"""Lists of observations and of deflections of the vertical."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Generic, NamedTuple, TypeVar

from geocore.base.angles import ANGLE_UNITS, parse_angle
from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.base.numerals import parse_number
from geocore.base.points import Problem
from geocore.formats.tables.meanings import meaning_of
from geocore.formats.tables.sight_tables import sight_table
from geocore.formats.tables.sights import refuse_other_measures
from geocore.formats.tables.table import Table, quote_row
from geocore.formats.tables.words import METRES_PER
from geocore.survey.observations import Kind, Observation

Record = TypeVar("Record")

_KINDS: tuple[Kind, ...] = ("azimuth", "direction", "zenith", "distance")
_OBSERVATION_COLUMNS = ("station", "target", "kind", "value", "sigma", "hi", "ht")
_DEFLECTION_COLUMNS = ("id", "xi", "eta")


class Listing(NamedTuple, Generic[Record]):
    records: list[Record]
    problems: list[Problem]
    warnings: list[str]


@dataclass(frozen=True)
class _Row:
    """`texts` and `units` are by role. `surplus` says whether it has cells that have none."""

    cells: list[str]
    texts: dict[str, str]
    units: dict[str, str]
    surplus: bool

    def metres(self, role: str) -> float:
        return parse_number(self.texts.get(role, "0")) * METRES_PER.get(self.units.get(role, ""), 1)


def _places(
    table: Table, columns: Sequence[str], roles: list[str], understood: bool
) -> dict[str, int]:
    """The cell of each role: by the header if it is `understood`, and otherwise in order."""
    if not understood:
        if table.names:
            message = _(
                "The header was not understood, so the columns were taken in this order: "
                "{columns}. If that is wrong, rename them so.",
                columns=", ".join(columns),
            )
            table.notes.append(message)
        return {role: cell for cell, role in enumerate(columns)}
    places = {role: roles.index(role) for role in roles}
    for cell, role in enumerate(roles):
        idle = role not in (*columns, *_KINDS, "other", "id") or places[role] != cell
        if idle and role != "other" and any(table.profile(cell).numbers):
            message = _(
                "The column {name} was not understood, and is not used. If it is one of "
                "{columns}, rename it so.",
                name=table.label(cell),
                columns=", ".join(columns),
            )
            table.notes.append(message)
    return places


def _listing(
    table: Table, places: dict[str, int], parse: Callable[[_Row], Iterator[Record]]
) -> Listing[Record]:
    units = {role: meaning_of(table.name(cell), True).unit for role, cell in places.items()}
    listing, width = Listing[Record]([], [], table.notes), max(len(table.names), len(places))
    for line, cells in zip(table.lines, table.rows, strict=True):
        texts = {
            role: cells[cell]
            for role, cell in places.items()
            if cell < len(cells) and cells[cell] not in ("", "-")
        }
        try:
            listing.records.extend(list(parse(_Row(cells, texts, units, any(cells[width:])))))
        except GeocoreError as error:
            listing.problems.append(Problem(line, str(error)))
    return listing


def _names_observations(roles: set[str]) -> bool:
    sighted = "station" in roles and bool(roles & {"target", "id"})
    return sighted and ({"kind", "value"} <= roles or bool(roles & set(_KINDS)))


def read_observations(
    text: str, angle_unit: str, usual_angle: float, usual_distance: float
) -> Listing[Observation]:
    """Rows of `station target kind value [σ [instrument height [target height]]]`, or, under a
    header, one row to a sight with a column for each kind.

    A σ of `-` takes the default. A σ is in its value's unit unless marked: 5″, 2mgon, 3mm.
    """
    table = sight_table(text, _names_observations)
    refuse_other_measures(table.names)
    roles = [meaning_of(name, True).role for name in table.names]
    if "kind" in roles:
        # Beside a column of kinds, SD is a standard deviation and no slope distance.
        roles = ["sigma" if role == "distance" else role for role in roles]
    roles = ["target" if role == "id" and "target" not in roles else role for role in roles]
    places = _places(table, _OBSERVATION_COLUMNS, roles, _names_observations(set(roles)))

    def parse(row: _Row) -> Iterator[tuple[Observation, bool]]:
        if "kind" in places:
            named = meaning_of(row.texts.get("kind", ""), True).role
            given = {kind: "value" for kind in _KINDS if kind == named and "value" in row.texts}
        else:
            given = {kind: kind for kind in _KINDS if kind in row.texts}
        if not given or row.surplus or not {"station", "target"} <= row.texts.keys():
            raise GeocoreError(
                _(
                    "“{row}” is no observation. Write: station, target, kind (azimuth, direction, "
                    "zenith or distance), value, and if wanted σ and the two heights.",
                    row=quote_row(row.cells),
                )
            )
        for kind, role in given.items():
            if kind == "distance":
                value, sigma = row.metres(role), _distance_sigma(row, usual_distance)
            else:
                unit = row.units[role] if row.units[role] in ANGLE_UNITS else angle_unit
                value = parse_angle(row.texts[role], unit, "")
                sigma = angle_sigma(row.texts.get("sigma", ""), unit, usual_angle)
            second_face = kind == "zenith" and 180 < value < 360
            value = 360 - value if second_face else value
            ends, heights = (
                (row.texts["station"], row.texts["target"]),
                (row.metres("hi"), row.metres("ht")),
            )
            yield Observation(*ends, kind, value, sigma, *heights), second_face

    read = _listing(table, places, parse)
    return Listing(_in_first_face(read.records, read.warnings), read.problems, read.warnings)


def _distance_sigma(row: _Row, default: float) -> float:
    text = row.texts.get("sigma", "")
    if text.endswith("mm"):
        return parse_number(text.removesuffix("mm")) / 1000
    return row.metres("sigma") if text else default


def angle_sigma(text: str, unit: str, default: float) -> float:
    sigma = parse_angle(text, unit, "") if text else default
    if sigma > 0.5:
        # Most likely a DMS angle written with spaces, whose minutes fell into this column.
        raise GeocoreError(
            _(
                "σ = {text} is over half a degree. Mark its unit (5″, 2mgon), and write angles "
                "without spaces.",
                text=text or f"{sigma:g}°",
            )
        )
    return sigma


def _in_first_face(
    records: list[tuple[Observation, bool]], warnings: list[str]
) -> list[Observation]:
    """Turns back each direction that was read in face II.

    A sight's nth direction goes with its nth zenith angle. Where they do not pair off, the face
    is that of all its zenith angles, or else its first reading is taken for face I.
    """
    faces: dict[tuple[str, str], list[bool]] = defaultdict(list)
    turns: dict[tuple[str, str, str], list[int]] = defaultdict(list)
    observations = [each for each, _second_face in records]
    for row, (each, second_face) in enumerate(records):
        if each.kind == "zenith":
            faces[each.station, each.target].append(second_face)
        elif each.kind != "distance":
            turns[each.station, each.target, each.kind].append(row)
    for (station, target, kind), rows in turns.items():
        seconds = faces[station, target]
        if len(seconds) != len(rows):
            first, all_second = observations[rows[0]].value, bool(seconds) and all(seconds)
            opposite = (abs((observations[row].value - first) % 360 - 180) < 1 for row in rows)
            seconds = [each != all_second for each in opposite]
        if kind == "azimuth" and all(seconds):
            message = _(
                "The azimuth {station} → {target} was turned by 180°, as its zenith angle is in "
                "face II. If it was already reduced, reduce that too.",
                station=station,
                target=target,
            )
            warnings.append(message)
        for row, second_face in zip(rows, seconds, strict=True):
            if second_face:
                turned = (observations[row].value + 180) % 360
                observations[row] = replace(observations[row], value=turned)
    return observations


def read_deflections(text: str) -> Listing[tuple[str, tuple[float, float]]]:
    """Rows of `id ξ η`, in arcseconds."""

    def parse(row: _Row) -> Iterator[tuple[str, tuple[float, float]]]:
        if row.surplus or not row.texts.keys() >= set(_DEFLECTION_COLUMNS):
            raise GeocoreError(
                _(
                    "“{row}” is no deflection. Write: id, ξ, η in arcseconds.",
                    row=quote_row(row.cells),
                )
            )
        xi, eta = (parse_number(row.texts[role].rstrip('″"')) for role in ("xi", "eta"))
        yield row.texts["id"], (xi, eta)

    table = sight_table(text, lambda roles: roles >= {"xi", "eta"})
    roles = [meaning_of(name, True).role.replace("station", "id") for name in table.names]
    understood = set(roles) >= set(_DEFLECTION_COLUMNS)
    return _listing(table, _places(table, _DEFLECTION_COLUMNS, roles, understood), parse)
