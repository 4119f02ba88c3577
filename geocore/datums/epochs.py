"""When points were measured, and how fast they move, as their list tells."""

import re
from dataclasses import replace

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError, excerpt
from geocore.base.i18n import _
from geocore.base.numerals import try_number
from geocore.base.points import PointList, name_points
from geocore.base.times import as_moment, decimal_year, try_moment
from geocore.datums.systems import System
from geocore.geometry.ellipsoid import GRS80
from geocore.geometry.geocentric import cartesian_kernel, geodetic_kernel
from geocore.geometry.local_frames import local_axes

EARLIEST, LATEST = 1980, 2050
_TIME = re.compile(r"epoch|time|date|d[aá]tum|[cč]as\b|utc|gpst|^t$|year|rok", re.IGNORECASE)
_VELOCITY = re.compile(r"v(?:el(?:ocity)?)?[ _]?([xyzenuh])(?:ast|orth|p)?(?![a-z])", re.IGNORECASE)
# Metres a year. No plate is faster.
_FASTEST = 0.3
_UNITS = {"mm": 0.001, "cm": 0.01}


def as_epoch(value: object, field: str | None = "epoch") -> float:
    year = decimal_year(as_moment(value, field))
    if not EARLIEST <= year <= LATEST:
        raise GeocoreError(
            _(
                "The epoch {text} is not between {first} and {last}. Give the day of the "
                "measurement.",
                text=excerpt(str(value)),
                first=EARLIEST,
                last=LATEST,
            ),
            field,
        )
    return year


def as_epochs(value: object, count: int) -> float | Array:
    """One for all the points, or one for each."""
    given = (
        np.asarray(value)
        if hasattr(value, "__array__")
        else np.fromiter(value, object)
        if isinstance(value, list | tuple)
        else np.zeros(())
    )
    if not given.ndim:
        return as_epoch(value)
    if given.shape != (count,):
        raise GeocoreError(
            _(
                "{name} has {values} values for {points} points. Give one each.",
                name="epoch",
                values=given.size,
                points=count,
            ),
            "epoch",
        )
    if (
        given.dtype.kind in "fi"
        and given.min(initial=LATEST) >= EARLIEST
        and given.max(initial=0) <= LATEST
    ):
        return given.astype(float, copy=False)
    return np.array([as_epoch(each) for each in given])


def _year(text: str) -> float:
    year = decimal_year(moment) if (moment := try_moment(text)) else np.nan
    return year if EARLIEST <= year <= LATEST else np.nan


def row_epochs(points: PointList) -> Array | None:
    """From the first column of times, NaN where one does not read. A bare number is a time only
    under such a name.
    """
    for name in sorted(
        points.extras,
        key=lambda name: (not name.lower().startswith("epoch"), not _TIME.search(name)),
    ):
        texts = points.extras[name]
        sample = [text for text in texts[:50] if _TIME.search(name) or try_number(text) is None]
        if np.isfinite([_year(text) for text in sample]).any():
            years = {text: _year(text) for text in set(texts)}
            return np.array([years[text] for text in texts])
    return None


def row_velocities(points: PointList, system: System) -> Array | None:
    """By X, Y, Z in metres a year, NaN where a row has none."""
    columns = {
        found[1].lower().replace("h", "u"): name
        for name in points.extras
        if (found := _VELOCITY.match(name))
    }
    if len(columns) < 2 or system.kind == "projected":
        return None
    if not (axes := next((each for each in ("xyz", "neu") if columns.keys() >= set(each)), "")):
        raise GeocoreError(
            _(
                "The velocities {columns} are not a whole set. Give VX, VY, VZ or VN, VE, VU, "
                "with 0 where there is none.",
                columns=", ".join(columns.values()),
            ),
            "points",
        )
    numbers = [[try_number(text) for text in points.extras[columns[axis]]] for axis in axes]
    units = [
        next((size for unit, size in _UNITS.items() if unit in columns[axis].lower()), 1)
        for axis in axes
    ]
    velocities = np.array(numbers, dtype=float).T * units
    if (fast := np.linalg.norm(velocities, axis=1) > _FASTEST).any():
        raise GeocoreError(
            _(
                "The velocities of {points} are too large for metres a year. If they are "
                "millimetres, name the columns as in “VX [mm]”.",
                points=name_points(points.ids, fast),
            ),
            "points",
        )
    if axes == "xyz":
        return velocities
    first, second, third = points.coordinates.T
    lat, lon = (
        geodetic_kernel(GRS80, first, second, third)[:2]
        if system.kind == "geocentric"
        else (first, second)
    )
    return np.asarray(np.einsum("nij,nj->ni", local_axes(lat, lon), velocities))


def restated(points: PointList, source: System, target: System, is_carried: bool) -> PointList:
    """So that, saved and read again, its old epoch and velocities do not pass for the new ones."""
    if not source.moves:
        return points
    is_dated, extras = is_carried and target.epoch is not None, {}
    for name, texts in points.extras.items():
        is_old = (
            name.lower().startswith("epoch")
            if is_dated
            else not target.moves and _VELOCITY.match(name)
        )
        extras[f"{source.base.partition('-')[0]} {name}" if is_old else name] = texts
    return replace(
        points,
        extras=extras | ({"epoch": (f"{target.epoch:.4f}",) * len(points)} if is_dated else {}),
    )


def moved_by(coordinates: Array, system: System, steps: Array) -> Array:
    """`steps` are by X, Y, Z."""
    if system.kind == "geocentric":
        return coordinates + steps
    lat, lon, height = coordinates.T
    moved = np.column_stack(
        geodetic_kernel(
            GRS80, *(cartesian_kernel(GRS80, lat, lon, np.nan_to_num(height)) + steps.T)
        )
    )
    moved[np.isnan(height), 2] = np.nan
    return moved
