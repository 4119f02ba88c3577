"""A point list's columns as every writer names and spells them."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from decimal import ROUND_HALF_UP, Decimal, localcontext
from itertools import count

import numpy as np

from geocore.base.angles import format_angle
from geocore.base.arrays import Mask
from geocore.base.i18n import N_
from geocore.base.points import PointList, refuse_points
from geocore.formats.layouts import Layout

LENGTH_DECIMALS, ANGLE_DECIMALS = 4, 9
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
# The column that marks the points of a red result, and its text.
FAILED = "checks", "FAILED"
# A GeoPackage keeps its row numbers and its geometry under these.
_DATABASE_NAMES = ("fid", "geom", "geometry")
_NOT_ALPHANUMERIC = re.compile(rb"[^a-z0-9]")

Comparison = Callable[[str], str]


def ignoring_case(name: str) -> str:
    return name.strip().casefold()


def as_gdal_reads_kml(name: str) -> str:
    """Only ASCII letters and digits survive, and of two names that then agree one is lost."""
    return _NOT_ALPHANUMERIC.sub(b"_", ignoring_case(name).encode(errors="replace")).decode()


def distinct_names(
    names: Sequence[str], reserved: Iterable[str] = (), compared: Comparison = ignoring_case
) -> list[str]:
    """The first of each name stays. A later or a reserved one gets `_2`, `_3` and so on."""
    wanted = [name if name.strip() else "column" for name in names]
    taken = set(map(compared, (*_DATABASE_NAMES, *reserved)))
    # A suffix must not take the name that a later column has by right.
    spoken_for = set(map(compared, wanted))
    distinct = []
    for name in wanted:
        if compared(name) in taken:
            numbered = (f"{name.strip()}_{number}" for number in count(2))
            unavailable = taken | spoken_for
            name = next(each for each in numbered if compared(each) not in unavailable)
        taken.add(compared(name))
        distinct.append(name)
    return distinct


def failed_rows(points: PointList) -> Mask:
    marks = points.extras.get(FAILED[0], ("",) * len(points))
    return np.array([mark == FAILED[1] for mark in marks], dtype=bool)


def refuse_unplaced(points: PointList) -> None:
    unplaced = np.isnan(points.coordinates[:, :2]).any(axis=1)
    message = N_(
        "This format needs a position, and these points have none: {points}. Leave them out."
    )
    refuse_points(points.ids, unplaced, message, "points")


def rounded(metres: float, decimals: int) -> str:
    """A half goes up, as its decimal digits have it, and not as its binary ones happen to."""
    exact = Decimal(f"{metres:.7f}")
    with localcontext(rounding=ROUND_HALF_UP):
        text = f"{exact:.{decimals}f}"
    # The format's own `z` would load `_pydecimal`, which the site leaves out.
    return text if float(text) else text.removeprefix("-")


def decimals_of(points: PointList) -> list[int]:
    """For each coordinate column, with angles in degrees."""
    angles = Layout.of_points(points).angles
    return [ANGLE_DECIMALS if position in angles else LENGTH_DECIMALS for position in range(3)]


def names_of(points: PointList) -> list[str]:
    """Of the id, the coordinates and the extras. Some may be alike."""
    return ["id", *Layout.of_points(points).columns, *points.extras]


def header_of(points: PointList, angle_unit: str) -> list[str]:
    names = distinct_names(names_of(points))
    if angle_unit not in ("deg", "dms"):
        for position in Layout.of_points(points).angles:
            names[1 + position] += f" [{angle_unit}]"
    return distinct_names(names)


def texts_of(
    points: PointList, angle_unit: str = "deg", missing: str = "", mark: bool = False
) -> list[list[str]]:
    """The three coordinate columns as text."""

    def in_unit(degrees: float) -> str:
        return format_angle(degrees, angle_unit, mark=mark).replace(" ", "")

    columns, angles = [], Layout.of_points(points).angles
    for position, decimals in enumerate(decimals_of(points)):
        values, plain = points.coordinates[:, position].tolist(), f"{{:z.{decimals}f}}".format
        spell = in_unit if position in angles and angle_unit != "deg" else plain
        columns.append([missing if math.isnan(each) else spell(each) for each in values])
    return columns
