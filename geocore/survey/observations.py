"""Angles and distances around one new point, and what they should read for a given position."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from geocore.base import working
from geocore.base.arguments import as_id, check_choice
from geocore.base.arrays import Array, Mask, finite, finite_points, finite_scalar, stack
from geocore.base.errors import GeocoreError, listing
from geocore.base.i18n import N_, _
from geocore.base.points import PointList, refuse_repeated_ids
from geocore.geometry.ellipsoid import Ellipsoid
from geocore.geometry.geocentric import geodetic_of, geodetic_to_geocentric
from geocore.geometry.local_frames import (
    distances,
    half_circle,
    local_axes,
    plumb_line,
    zenith_angles,
)
from geocore.geometry.refraction import EARTH_RADIUS

Kind = Literal["azimuth", "direction", "zenith", "distance"]

KIND_NAMES = {
    "azimuth": N_("azimuth"),
    "direction": N_("direction"),
    "zenith": N_("zenith angle"),
    "distance": N_("slope distance"),
}
MOST_OBSERVATIONS = 500
# Columns north, east, up in a flat frame whose axes are east, north, up.
_FLAT_AXES = np.array([[0.0, 1, 0], [1, 0, 0], [0, 0, 1]])


@dataclass(frozen=True)
class Observation:
    """One measurement from `station` to `target`, with its standard deviation.

    Angles are in degrees, clockwise, and refer to the plumb line; the slope distance and the
    heights are in metres. Directions from one station share an unknown orientation.
    """

    station: str
    target: str
    kind: Kind
    value: float
    sigma: float
    instrument_height: float = 0.0
    target_height: float = 0.0

    def __post_init__(self) -> None:
        check_choice(self.kind, KIND_NAMES, "kind")
        for field in ("station", "target"):
            object.__setattr__(self, field, as_id(getattr(self, field), field))
        for field in ("value", "sigma", "instrument_height", "target_height"):
            object.__setattr__(self, field, finite_scalar(getattr(self, field), field))
        if self.station == self.target:
            raise GeocoreError(
                _("{point} is both station and target. Correct one of the ids.", point=self.station)
            )
        if not 1e-10 <= self.sigma <= 1e7:
            raise GeocoreError(
                _(
                    "The standard deviation of {points} is 0 or impossible. Give a real one.",
                    points=f"{self.station}–{self.target}",
                )
            )
        if self.kind == "zenith":
            zenith_angles(self.value)
        if self.kind == "distance":
            distances(self.value)


class Network:
    """Known points and observations, in Cartesian axes about the centre of the known points.

    Methods take a stack of trial positions, so that many starting values run side by side.
    """

    def __init__(
        self,
        known: PointList,
        observations: Sequence[Observation],
        ellipsoid: Ellipsoid | None,
        deflections: Mapping[str, Array],
        refraction: float,
    ) -> None:
        self.name = _new_point(known, observations)
        _refuse_vertical_azimuths(observations)
        self.ellipsoid, self.refraction = ellipsoid, refraction
        named = {name for each in observations for name in (each.station, each.target)}
        self.known = known = known.take(
            [row for row, name in enumerate(known.ids) if name in named]
        )
        coordinates = finite_points(known.coordinates, "stations")
        ids = [*known.ids, self.name]
        self.deflections = finite(
            [deflections.get(name, np.zeros(2)) for name in ids], "deflections"
        )
        if ellipsoid:
            with working.muted():
                marks = geodetic_to_geocentric(coordinates, ellipsoid)
            self.axes = local_axes(*plumb_line(*coordinates[:, :2].T, *self.deflections[:-1].T))
        else:
            marks, self.axes = coordinates, np.broadcast_to(_FLAT_AXES, (len(known), 3, 3))
        self.origin = marks.mean(axis=0)
        self.marks = marks - self.origin
        self.stations = np.array([ids.index(each.station) for each in observations])
        self.targets = np.array([ids.index(each.target) for each in observations])
        self.kinds = np.array([each.kind for each in observations])
        numbers = [
            (each.value, each.sigma, each.instrument_height, each.target_height)
            for each in observations
        ]
        self.values, self.sigmas, self.instrument_heights, self.target_heights = np.array(
            numbers, dtype=float
        ).T
        directions = self.kinds == "direction"
        oriented = np.unique(self.stations[directions])
        self.oriented = [ids[station] for station in oriented]
        # Which observations belong to which orientation unknown.
        self.sets: Mask = directions[:, None] & (self.stations[:, None] == oriented)

    def axes_at(self, positions: Array, plumb: bool = False) -> Array:
        """North, east and up at trial positions: of the normal, or of the plumb line."""
        if not self.ellipsoid:
            return np.broadcast_to(_FLAT_AXES, (len(positions), 3, 3))
        with working.muted():
            lat, lon, _h = geodetic_of(positions + self.origin, self.ellipsoid).T
        if plumb:
            lat, lon = plumb_line(lat, lon, *self.deflections[-1])
        return local_axes(np.clip(lat, -90, 90), lon)

    def misclosures(self, positions: Array) -> Array:
        """Observed minus computed, a row for each position. Directions are not yet oriented."""
        count = len(positions)
        marks = np.concatenate(
            [np.broadcast_to(self.marks, (count, *self.marks.shape)), positions[:, None]], axis=1
        )
        known_axes = np.broadcast_to(self.axes, (count, *self.axes.shape))
        axes = np.concatenate([known_axes, self.axes_at(positions, plumb=True)[:, None]], axis=1)
        at_station = axes[:, self.stations]
        start = marks[:, self.stations] + self.instrument_heights[:, None] * at_station[..., 2]
        end = marks[:, self.targets] + self.target_heights[:, None] * axes[:, self.targets][..., 2]
        north, east, up = np.einsum("pni,pnij->jpn", end - start, at_station)
        level = np.hypot(north, east)
        bend = self.refraction * level / (2 * EARTH_RADIUS)
        angles = np.where(
            self.kinds == "zenith", np.arctan2(level, up) - bend, np.arctan2(east, north)
        )
        turned = half_circle(self.values - np.degrees(angles))
        return np.where(self.kinds == "distance", self.values - np.hypot(level, up), turned)

    def difference(self, first: Array, second: Array) -> Array:
        """Of two sets of misclosures, the short way round for angles."""
        return np.where(self.kinds == "distance", first - second, half_circle(first - second))

    def orientations(self, misclosures: Array, sigmas: Array) -> Array:
        """The weighted mean misclosure of each set of directions, in degrees."""
        turns = np.exp(1j * np.radians(misclosures)) / sigmas**2
        return np.degrees(np.angle(turns @ self.sets))

    def reduced(self, misclosures: Array, sigmas: Array) -> Array:
        """Misclosures with each set of directions oriented as well as it can be."""
        return self.difference(misclosures, self.orientations(misclosures, sigmas) @ self.sets.T)

    def linearised(self, positions: Array, step: float) -> tuple[Array, Array, Array]:
        """Misclosures, their design by north, east and up (central differences), and those axes."""
        axes = self.axes_at(positions)
        offsets = np.vstack([np.zeros(3), np.eye(3), -np.eye(3)]) * step
        trials = positions[:, None] + offsets @ axes.transpose(0, 2, 1)
        readings = self.misclosures(trials.reshape(-1, 3)).reshape(len(positions), 7, -1)
        design = stack(*(self.difference(readings[:, 4 + k], readings[:, 1 + k]) for k in range(3)))
        return readings[:, 0], design / (2 * step), axes


def _refuse_vertical_azimuths(observations: Sequence[Observation]) -> None:
    vertical = {
        (each.station, each.target)
        for each in observations
        if each.kind == "zenith" and min(each.value, 180 - each.value) <= 3 * each.sigma
    }
    for each in observations:
        if each.kind in ("azimuth", "direction") and (each.station, each.target) in vertical:
            raise GeocoreError(
                _(
                    "The sight {sight} is vertical, so it has no azimuth or direction. Remove "
                    "that observation.",
                    sight=f"{each.station} → {each.target}",
                ),
                "observations",
            )


def _new_point(known: PointList, observations: Sequence[Observation]) -> str:
    refuse_repeated_ids(known, "stations")
    if len(observations) > MOST_OBSERVATIONS:
        raise GeocoreError(
            _(
                "There are {count} observations; the limit is {most}. Keep fewer.",
                count=len(observations),
                most=MOST_OBSERVATIONS,
            ),
            "observations",
        )
    named = dict.fromkeys(name for each in observations for name in (each.station, each.target))
    unknown = [name for name in named if name not in known.ids]
    if len(unknown) != 1:
        raise GeocoreError(
            _(
                "Exactly one id in the observations must be missing from the known points: that "
                "is the new point. Missing now: {points}.",
                points=listing(unknown) or "–",
            ),
            "observations",
        )
    return unknown[0]
