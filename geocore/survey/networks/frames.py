"""The space that a network is computed in, and the user's coordinates for it.

A network keeps its points as places: north, east and up if it is flat, and otherwise φ, λ and
the height above the frame's quasigeoid, or above the ellipsoid where it has none.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from geocore.base import working
from geocore.base.arrays import Array, stack
from geocore.datums.chains import Chain
from geocore.datums.systems import System
from geocore.geometry.ellipsoid import Ellipsoid
from geocore.geometry.geocentric import geodetic_of, geodetic_to_geocentric
from geocore.geometry.local_frames import half_circle, local_axes, plumb_line
from geocore.geometry.plane_axes import to_east_north, to_grid

# Metres to either side, over which the quasigeoid's slope is taken.
_SLOPE_REACH = 500.0

Quasigeoid = Callable[[Array, Array], Array]


class Geometry(NamedTuple):
    """By point: Cartesian coordinates, and columns north, east, up of the normal and plumb line.

    `turning` is how fast the axes turn as it moves north and east, and about the vertical as it
    moves east, in radians to the metre.
    """

    cartesian: Array
    axes: Array
    plumb: Array
    turning: Array


def _unchanged(coordinates: Array) -> Array:
    return coordinates


def _of_finite(function: Callable[[Array], Array], rows: Array) -> Array:
    whole, found = np.isfinite(rows).all(axis=1), np.full(rows.shape, np.nan)
    with working.muted():
        found[whole] = function(rows[whole]) if whole.any() else rows[whole]
    return found


@dataclass(frozen=True, eq=False)
class Frame:
    """`read` takes the user's coordinates to north, east, up or to φ, λ, h, and `write` back.

    `flat_axes` has the columns north, east and up in a flat frame's own axes. `axes` are those of
    the user's plane, if there is one. A flat frame that `is_level` counts its heights from a level
    surface, which curves away under a sight.
    """

    ellipsoid: Ellipsoid | None
    read: Callable[[Array], Array] = _unchanged
    write: Callable[[Array], Array] = _unchanged
    flat_axes: Array = field(default_factory=lambda: np.eye(3))
    quasigeoid: Quasigeoid | None = None
    axes: str = ""
    is_level: bool = False
    scale: float = 1.0

    @classmethod
    def flat(cls, axes: str, is_level: bool = False, scale: float = 1.0) -> "Frame":
        """`axes` say where the first and the second point, as in `sw`. `scale` is the grid's."""
        turn = to_east_north(np.eye(2), axes)[:, ::-1] + 0.0

        def by(matrix: Array) -> Callable[[Array], Array]:
            return lambda rows: np.column_stack([rows[:, :2] @ matrix, rows[:, 2]])

        whole = np.eye(3)
        whole[:2, :2] = turn
        read, write = by(turn / scale), by(turn.T * scale)
        return cls(None, read, write, whole, axes=axes, is_level=is_level, scale=scale)

    @classmethod
    def geocentric(cls, ellipsoid: Ellipsoid) -> "Frame":
        return cls(
            ellipsoid,
            lambda rows: _of_finite(lambda each: geodetic_of(each, ellipsoid), rows),
            lambda rows: _of_finite(lambda each: geodetic_to_geocentric(each, ellipsoid), rows),
        )

    @classmethod
    def of_projection(cls, system: System) -> "Frame":
        """On the projection's own ellipsoid, with the system's heights standing above it."""
        projection = system.projection
        assert projection

        def by(move: Callable[[Array], Array]) -> Callable[[Array], Array]:
            return lambda rows: np.column_stack([_of_finite(move, rows[:, :2]), rows[:, 2]])

        return cls(
            projection.ellipsoid, by(projection.inverse), by(projection.forward), axes=system.axes
        )

    @classmethod
    def of_datum(cls, root: System, system: System, quasigeoid: Quasigeoid | None) -> "Frame":
        """On the ellipsoid of `root`, which the system is tied to by its official chain."""

        def by(chain: Chain) -> Callable[[Array], Array]:
            def move(rows: Array) -> Array:
                with working.muted():
                    return chain.apply(rows) if len(rows) else rows

            return move

        there = Chain.between(system, root)
        back = Chain.between(root, system)
        return cls(root.ellipsoid, by(there), by(back), quasigeoid=quasigeoid, axes=system.axes)

    @property
    def is_cartesian(self) -> bool:
        return self.ellipsoid is None and not self.is_level

    def undulations(self, places: Array) -> Array:
        if self.quasigeoid is None:
            return np.zeros(len(places))
        return np.nan_to_num(self.quasigeoid(*np.nan_to_num(places[:, :2]).T))

    def places_of(self, coordinates: Array) -> Array:
        """A height that has no position is one above the quasigeoid already."""
        places = self.read(coordinates).copy()
        places[:, 2] = np.where(
            np.isnan(coordinates[:, 0]), coordinates[:, 2], places[:, 2] - self.undulations(places)
        )
        return places

    def coordinates_of(self, places: Array) -> Array:
        coordinates = self.write(places + np.outer(self.undulations(places), [0, 0, 1])).copy()
        coordinates[:, 2] = np.where(np.isnan(places[:, 0]), places[:, 2], coordinates[:, 2])
        return coordinates

    def bearings(self, start: Array, end: Array) -> Array:
        """In the user's grid, between places."""
        first, second = (to_grid(self.coordinates_of(each), self.axes) for each in (start, end))
        return np.degrees(np.angle(second - first))

    def metres_per_unit(self, places: Array) -> Array:
        if self.ellipsoid is None:
            return np.ones(places.shape)
        lat, height = np.radians(places[:, 0]), np.where(np.isnan(places[:, 2]), 0, places[:, 2])
        meridian, prime_vertical = self.ellipsoid._curvatures(np.sin(lat))
        along, across = meridian + height, (prime_vertical + height) * np.cos(lat)
        return stack(np.radians(along), np.radians(np.maximum(across, 1e-3)), np.ones(len(places)))

    def moved(self, places: Array, steps: Array) -> Array:
        """By metres north, east and up."""
        moved = places + steps / self.metres_per_unit(places)
        if self.ellipsoid:
            moved[:, 0] = np.clip(moved[:, 0], -90, 90)
        return moved

    def steps_between(self, start: Array, end: Array) -> Array:
        """Of places near each other."""
        apart = end - start
        if self.ellipsoid:
            apart[:, 1] = half_circle(apart[:, 1])
        return apart * self.metres_per_unit(start)

    def _slope_deflections(self, places: Array) -> Array:
        """In arcseconds. A plumb line leans away from where the quasigeoid rises."""
        assert self.quasigeoid
        slopes = []
        for step in np.eye(3)[:2] * _SLOPE_REACH:
            ahead, behind = (
                self.quasigeoid(*self.moved(places, sign * step)[:, :2].T) for sign in (1, -1)
            )
            slopes.append((behind - ahead) / (2 * _SLOPE_REACH))
        return np.degrees(np.nan_to_num(stack(*slopes))) * 3600

    def geometry(self, places: Array, deflections: Array, undulations: Array) -> Geometry:
        """Where a point's own `deflections` are NaN, they follow the quasigeoid."""
        if self.ellipsoid is None:
            axes = np.broadcast_to(self.flat_axes, (len(places), 3, 3))
            return Geometry(places @ self.flat_axes.T, axes, axes, np.zeros(places.shape))
        lat, lon, height = places.T
        usual = self._slope_deflections(places) if self.quasigeoid else 0.0
        leaning = np.where(np.isnan(deflections), usual, deflections)
        with working.muted():
            geodetic = stack(lat, half_circle(lon), height + undulations + self.undulations(places))
            cartesian = geodetic_to_geocentric(geodetic, self.ellipsoid)
        axes = plumb = local_axes(lat, lon)
        if leaning.any():
            plumb_lat, plumb_lon = plumb_line(lat, lon, *leaning.T)
            plumb = local_axes(np.clip(plumb_lat, -90, 90), plumb_lon)
        north, east = np.radians(1 / self.metres_per_unit(places)[:, :2]).T
        turning = stack(north, east * np.cos(np.radians(lat)), east * np.sin(np.radians(lat)))
        return Geometry(cartesian, axes, plumb, turning)

    def places_at(self, cartesian: Array, undulations: Array) -> Array:
        if self.ellipsoid is None:
            return cartesian @ self.flat_axes
        with working.muted():
            places = geodetic_of(cartesian, self.ellipsoid)
        return places - np.outer(undulations + self.undulations(places), [0, 0, 1])

    def by_north_east_up(self, places: Array) -> Array:
        """For each place, how the user's coordinates change with a metre along each axis."""
        ahead = self.moved(np.repeat(places, 4, axis=0), np.tile(np.eye(4, 3), (len(places), 1)))
        ends = self.coordinates_of(ahead).reshape(-1, 4, 3)
        return (ends[:, :3] - ends[:, 3:]).transpose(0, 2, 1)
