"""Lists of observations and of deflections of the vertical."""

import re
from collections.abc import Callable, Sequence
from typing import TypeVar

from geocore.angles import parse_angle
from geocore.errors import GeocoreError
from geocore.estimation.observations import Kind, Observation
from geocore.formats import limits, splitting
from geocore.formats.arrangement import take_comments
from geocore.formats.cells import quote_row
from geocore.formats.headers import plain_name
from geocore.formats.layouts import POLAR
from geocore.i18n import _
from geocore.numerals import parse_number
from geocore.points import Problem

Row = TypeVar("Row")

_KINDS: dict[Kind, str] = {
    "azimuth": "azimuth azimut a az",
    "direction": "direction dir hz smer",
    "zenith": "zenith zenithangle z v zenit zenitovyuhol zenitovyuhel",
    "distance": "distance slopedistance dist s d sd dlzka delka sikmadlzka sikmadelka",
}
_OBSERVATION_COLUMNS = (
    "station from stanovisko od",
    "target to ciel cil na",
    "kind type druh typ",
    "value hodnota",
    "sigma σ sd stdev",
    "instrumentheight hi vyskapristroja vyskapristroje",
    "targetheight ht vyskaciela vyskacile",
)
_DEFLECTION_COLUMNS = ("id point bod station stanovisko", "ξ xi ksi", "η eta")


def _separator(lines: list[str]) -> str:
    """The first that parts most lines into three or more cells."""
    filled = [line for line in lines if line.strip()]
    for name in ("tab", "semicolon", "comma"):
        character = splitting.CHARACTERS[name]
        # Decimal commas in a spaced row come only after its first word.
        parted = [
            line.count(character) > 1
            and (name != "comma" or line.count(",") > len(line.split()) or "," in line.split()[0])
            for line in filled
        ]
        if 2 * sum(parted) > len(filled):
            return name
    return "space"


def _places(cells: list[str], columns: Sequence[str]) -> list[int | None] | None:
    """Where each column stands, if this row is a header that names the first three."""
    names = [plain_name(cell) for cell in cells]
    places = [
        next((place for place, name in enumerate(names) if name in known.split()), None)
        for known in columns
    ]
    return None if None in places[:3] else places


def _read(
    text: str, columns: Sequence[str], parse: Callable[[list[str]], Row]
) -> tuple[list[Row], list[Problem]]:
    """`parse` gets each row's cells in the order of `columns`."""
    limits.check_rows(text.count("\n"))
    lines = text.splitlines()
    take_comments(lines)
    rows: list[Row] = []
    problems, places = [], None
    for number, cells in zip(*splitting.split_rows(lines, _separator(lines), POLAR), strict=True):
        if header := _places(cells, columns):
            places = header
        elif rows or any(re.search(r"\d", cell) for cell in cells):
            if places:
                cells = [
                    cells[place] if place is not None and place < len(cells) else ""
                    for place in places
                ]
            try:
                rows.append(parse(cells))
            except GeocoreError as error:
                problems.append(Problem(number, str(error)))
    return rows, problems


def read_observations(
    text: str, angle_unit: str, angle_sigma: float, distance_sigma: float
) -> tuple[list[Observation], list[Problem]]:
    """Rows of `station target kind value [σ [instrument height [target height]]]`.

    A σ of `-` takes the default. A σ is in its value's unit unless marked: 5″, 2mgon, 3mm.
    """

    def parse(cells: list[str]) -> Observation:
        kinds = [
            kind
            for kind, names in _KINDS.items()
            if len(cells) > 3 and plain_name(cells[2]) in names.split()
        ]
        if not kinds or any(cells[7:]):
            raise GeocoreError(
                _(
                    "“{row}” is no observation. Write: station, target, kind (azimuth, direction, "
                    "zenith or distance), value, and if wanted σ and the two heights.",
                    row=quote_row(cells),
                )
            )
        value, sigma, instrument, target = (
            "" if cell == "-" else cell for cell in [*cells[3:], "", "", ""][:4]
        )
        heights = parse_number(instrument or "0"), parse_number(target or "0")
        if kinds[0] == "distance":
            spread = (
                parse_number(sigma.removesuffix("mm")) / (1000 if sigma.endswith("mm") else 1)
                if sigma
                else distance_sigma
            )
            return Observation(cells[0], cells[1], kinds[0], parse_number(value), spread, *heights)
        angle = parse_angle(value, angle_unit, "")
        spread = parse_angle(sigma, angle_unit, "") if sigma else angle_sigma
        if spread > 0.5:
            # Most likely a DMS angle written with spaces, whose minutes fell into this column.
            raise GeocoreError(
                _(
                    "σ = {text} is over half a degree. Mark its unit (5″, 2mgon), and write angles "
                    "without spaces.",
                    text=sigma or f"{spread:g}°",
                )
            )
        return Observation(cells[0], cells[1], kinds[0], angle, spread, *heights)

    return _read(text, _OBSERVATION_COLUMNS, parse)


def read_deflections(text: str) -> tuple[dict[str, tuple[float, float]], list[Problem]]:
    """Rows of `id ξ η`, in arcseconds."""

    def parse(cells: list[str]) -> tuple[str, tuple[float, float]]:
        if len(cells) != 3:
            raise GeocoreError(
                _(
                    "“{row}” is no deflection. Write: id, ξ, η in arcseconds.",
                    row=quote_row(cells),
                )
            )
        xi, eta = (parse_number(cell.rstrip('″"')) for cell in cells[1:])
        return cells[0], (xi, eta)

    rows, problems = _read(text, _DEFLECTION_COLUMNS, parse)
    return dict(rows), problems
