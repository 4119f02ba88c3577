"""Lists of observations and of deflections of the vertical."""

import re
import shlex
from collections.abc import Callable, Iterator
from typing import TypeVar

from geocore.angles import parse_angle
from geocore.errors import GeocoreError, excerpt
from geocore.estimation.observations import Kind, Observation
from geocore.formats.headers import plain_name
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
_HEADER_STARTS = ("from", "station", "stanovisko", "z", "od", "id", "bod")


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(text.splitlines(), 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        if re.search(r"[;\t]", line) or (line.count(",") > 1 and "," in line.split()[0]):
            cells = [
                cell.strip()
                for cell in re.split(r"[;\t]" if re.search(r"[;\t]", line) else ",", line)
            ]
        else:
            cells = shlex.split(line) if re.match(r'\s*"[^"]*"\s[^"\']*$', line) else line.split()
        if any(cells) and not (
            plain_name(cells[0]) in _HEADER_STARTS and not re.search(r"\d", line)
        ):
            yield number, cells


def _read(text: str, parse: Callable[[list[str]], Row]) -> tuple[list[Row], list[Problem]]:
    rows, problems = [], []
    for number, cells in _rows(text):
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
                    row=excerpt(" ".join(cells), 60),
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
        if spread > 1:
            # Most likely a DMS angle written with spaces, whose minutes fell into this column.
            raise GeocoreError(
                _(
                    "σ = {text} is over a degree. Mark its unit (5″, 2mgon), and write angles "
                    "without spaces.",
                    text=sigma or f"{spread:g}°",
                )
            )
        return Observation(cells[0], cells[1], kinds[0], angle, spread, *heights)

    return _read(text, parse)


def read_deflections(text: str) -> tuple[dict[str, tuple[float, float]], list[Problem]]:
    """Rows of `id ξ η`, in arcseconds."""

    def parse(cells: list[str]) -> tuple[str, tuple[float, float]]:
        if len(cells) != 3:
            raise GeocoreError(
                _(
                    "“{row}” is no deflection. Write: id, ξ, η in arcseconds.",
                    row=excerpt(" ".join(cells), 60),
                )
            )
        xi, eta = (parse_number(cell.rstrip('″"')) for cell in cells[1:])
        return cells[0], (xi, eta)

    rows, problems = _read(text, parse)
    return dict(rows), problems
