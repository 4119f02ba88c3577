"""What Gama's two formats share. The facts are from its manual."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from geocore.base.angles import DEGREES_PER_GON
from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError, excerpt
from geocore.base.i18n import _
from geocore.base.numerals import at_most
from geocore.formats.document import Document
from geocore.formats.readers.fields import degrees, number
from geocore.formats.readers.safe_xml import Element
from geocore.survey.faces import is_second_face
from geocore.survey.networks.model import ANGLES, MOST_CORRELATED, TURNS, Builder, Kind

MILLIMETRE, CC, ARCSECOND = 1e-3, 9e-5, 1 / 3600
_SEXAGESIMAL = re.compile(r"([+-]?\d+)-(\d+)-([\d.]+)")
_FARTHEST = 1e9


class Gathering:
    """A network on its way in."""

    def __init__(self) -> None:
        self.builder, self.document = Builder(), Document("plane", wants_sights=True)

    @contextmanager
    def line(self, number: int) -> Iterator[None]:
        """A refusal in the block leaves out all that it observed, and is kept as a problem."""
        with self.document.record(number), self.builder.all_or_none():
            yield


def value_and_unit(kind: Kind, text: str, sense: int = 1) -> tuple[float, float]:
    """In degrees or metres, with the unit of its σ, which is negative if the value's sign changed.

    `sense` is −1 where horizontal angles turn to the left.
    """
    if kind not in ANGLES:
        return number(text), MILLIMETRE
    if parts := _SEXAGESIMAL.fullmatch(text):
        value, unit = degrees(*parts.groups()), ARCSECOND
    else:
        value, unit = number(text) * DEGREES_PER_GON, CC
    # Gama's directions are in face I, whatever the zenith angle's is.
    if kind == Kind.ZENITH and is_second_face(value):
        return 360 - value, -unit
    return (sense * value, sense * unit) if kind in TURNS else (value, unit)


def coordinate(text: str) -> float:
    return at_most(number(text), _FARTHEST, text)


def lacks(element: Element, part: str) -> GeocoreError:
    return GeocoreError(
        _("“{name}” has no “{part}”. Give it.", name=excerpt(element.name), part=part)
    )


def not_known(element: Element) -> GeocoreError:
    return GeocoreError(
        _("“{name}” does not belong here. Check its spelling.", name=excerpt(element.name))
    )


def covariance_of(dimension: str, band: str, cells: Sequence[str], units: Sequence[float]) -> Array:
    """From the upper band, by rows. `units` are those of the observations' σ, with their signs."""
    size, width = len(units), int(min(abs(number(band)), len(units) - 1))
    if size > MOST_CORRELATED and width:
        raise GeocoreError(
            _(
                "{count} observations are correlated, and the limit is {most}. Split them.",
                count=size,
                most=MOST_CORRELATED,
            )
        )
    needed = (width + 1) * size - width * (width + 1) // 2
    if not size or number(dimension) != size or len(cells) != needed:
        raise GeocoreError(
            _(
                "The covariance matrix has {count} numbers, which does not suit its {size} "
                "observations. Check dim and band.",
                count=len(cells),
                size=size,
            )
        )
    values = np.array(list(map(number, cells)))
    if not width:
        return values * np.square(units)
    rows, columns = np.triu_indices(size)
    rows, columns = (each[columns - rows <= width] for each in (rows, columns))
    matrix = np.zeros((size, size))
    matrix[rows, columns] = matrix[columns, rows] = values
    return matrix * np.outer(units, units)
