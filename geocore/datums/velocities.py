"""How fast points move, as their list tells."""

import re
from dataclasses import replace

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError
from geocore.base.i18n import N_, _
from geocore.base.numerals import try_number
from geocore.base.points import PointList, refuse_points
from geocore.datums.systems import System
from geocore.geometry.ellipsoid import GRS80
from geocore.geometry.geocentric import cartesian_kernel, geodetic_kernel, horizons_of
from geocore.geometry.local_frames import local_axes

_VELOCITY = re.compile(r"v(?:el(?:ocity)?)?[ _]?([xyzenuh])(?:ast|orth|p)?(?![a-z])", re.IGNORECASE)
# Metres a year. No plate is faster.
_FASTEST = 0.3
_UNITS = {"mm": 0.001, "cm": 0.01}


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
    fast = np.linalg.norm(velocities, axis=1) > _FASTEST
    message = N_(
        "The velocities of {points} are too large for metres a year. If they are millimetres, name "
        "the columns as in “VX [mm]”."
    )
    refuse_points(points.ids, fast, message, "points")
    if axes == "xyz":
        return velocities
    places = points.coordinates
    axes_at = horizons_of(places) if system.kind == "geocentric" else local_axes(*places.T[:2])
    return np.asarray(np.einsum("nij,nj->ni", axes_at, velocities))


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
