"""What each observation should read at given places, and how that changes with them."""

from dataclasses import replace

import numpy as np

from geocore.base.arrays import Array, Indices, stack
from geocore.geometry.local_frames import half_circle
from geocore.geometry.refraction import EARTH_RADIUS
from geocore.survey.networks.frames import Geometry
from geocore.survey.networks.model import (
    ANGLES,
    COMPONENTS,
    COORDINATES,
    Kind,
    Network,
    Observations,
)

# Keeps a sight of no length from dividing by zero.
_SHORTEST = 1e-9

# The readings, directions as azimuths; a row of the design for each observation, in metres north,
# east and up of the station, the target and the backsight; and the geometry that they come from.
Equations = tuple[Array, Array, Geometry]


def _along(vectors: Array, axes: Array) -> Array:
    return np.einsum("ri,rij->rj", vectors, axes)


def _chords(geometry: Geometry, rows: Observations, targets: Indices) -> Array:
    """From the instrument to the target."""
    cartesian, up = geometry.cartesian, geometry.plumb[:, :, 2]
    raised = (
        rows.target_heights[:, None] * up[targets]
        - rows.instrument_heights[:, None] * up[rows.stations]
    )
    return cartesian[targets] - cartesian[rows.stations] + raised


def _readings(local: Array, kinds: Indices, refraction: float) -> tuple[Array, Array]:
    """Of sights in their stations' horizons, with the gradients by north, east and up."""
    north, east, up = local.T
    level = np.maximum(np.hypot(north, east), _SHORTEST)
    slope, bend = np.hypot(level, up), refraction / (2 * EARTH_RADIUS)
    outward = stack(north / level, east / level, 0)
    values = np.degrees(np.arctan2(east, north))
    gradients = np.degrees(stack(-east, north, 0) / level[:, None] ** 2)
    if (own := kinds == Kind.ZENITH).any():
        tilt = outward * (up / slope**2 - bend)[:, None] - stack(0, 0, level / slope**2)
        values[own] = np.degrees(np.arctan2(level, up) - bend * level)[own]
        gradients[own] = np.degrees(tilt[own])
    if (own := kinds == Kind.DISTANCE).any():
        values[own], gradients[own] = slope[own], local[own] / slope[own, None]
    if (own := kinds == Kind.LEVEL).any():
        values[own], gradients[own] = level[own], outward[own]
    return values, gradients


def _sights(
    network: Network, geometry: Geometry, rows: Observations, targets: Indices
) -> tuple[Array, Array, Array]:
    """Their readings, and the derivatives by the station and by the target."""
    plumb = geometry.plumb[rows.stations]
    local = _along(_chords(geometry, rows, targets), plumb)
    values, gradients = _readings(local, rows.kinds, network.bending)
    if network.frame.ellipsoid is None:
        return values, -gradients, gradients
    in_space = np.einsum("rij,rj->ri", plumb, gradients)
    by_station = -_along(in_space, geometry.axes[rows.stations])
    # A station's horizon turns as it moves over the ellipsoid.
    twist = np.cross(local, gradients)
    northward, eastward, about_up = geometry.turning[rows.stations].T
    by_station[:, 0] -= northward * twist[:, 1]
    by_station[:, 1] += eastward * twist[:, 0] + about_up * twist[:, 2]
    return values, by_station, _along(in_space, geometry.axes[targets])


def geometry_at(network: Network, places: Array) -> Geometry:
    return network.frame.geometry(places, network.deflections, network.undulations)


def linearised(network: Network, places: Array) -> Equations:
    every, geometry = network.observations, geometry_at(network, places)
    values, design = np.zeros(len(every)), np.zeros((len(every), 9))

    def rows_of(*kinds: Kind) -> Indices:
        return every.are(*kinds).nonzero()[0]

    if (at := rows_of(*ANGLES, Kind.DISTANCE, Kind.LEVEL)).size:
        rows = every.take(at)
        values[at], design[at, :3], design[at, 3:6] = _sights(network, geometry, rows, rows.targets)
    if (in_grid := every.are(Kind.BEARING)).any():
        ends = places[every.stations[in_grid]], places[every.targets[in_grid]]
        values[in_grid] = network.frame.bearings(*ends)
    if (at := rows_of(Kind.ANGLE)).size:
        rows = every.take(at)
        back, by_station, by_back = _sights(network, geometry, rows, rows.backs)
        values[at] -= back
        design[at, :3] -= by_station
        design[at, 6:] = -by_back
    if (at := rows_of(Kind.RISE)).size:
        values[at] = places[every.targets[at], 2] - places[every.stations[at], 2]
        design[at, 2], design[at, 5] = -1, 1
    if (at := rows_of(*COMPONENTS)).size:
        rows, axis = every.take(at), every.kinds[at] - Kind.DX
        values[at] = _chords(geometry, rows, rows.targets)[np.arange(len(at)), axis]
        design[at, :3] = -geometry.axes[rows.stations, axis]
        design[at, 3:6] = geometry.axes[rows.targets, axis]
    if (at := rows_of(*COORDINATES)).size:
        points, axis = every.stations[at], every.kinds[at] - Kind.X
        values[at], design[at, :3] = geometry.cartesian[points, axis], geometry.axes[points, axis]
    if (at := rows_of(Kind.NORTH, Kind.EAST, Kind.HEIGHT)).size:
        points, axis = every.stations[at], every.kinds[at] - Kind.NORTH
        own = places[points]
        origins = np.column_stack([np.nan_to_num(network.given[points, :2]), own[:, 2]])
        offsets = np.column_stack([network.frame.steps_between(origins, own)[:, :2], own[:, 2]])
        values[at], design[at, axis] = offsets[np.arange(len(at)), axis], 1
    return values, design, geometry


def by_bending(network: Network, places: Array) -> Array:
    """How each reading changes with the coefficient of refraction."""
    every, geometry = network.observations, geometry_at(network, places)
    local = _along(_chords(geometry, every, every.targets), geometry.plumb[every.stations])
    arcs = np.degrees(np.hypot(local[:, 0], local[:, 1]) / EARTH_RADIUS)
    return np.where(every.are(Kind.ZENITH), -arcs / 2, 0)


def difference(observations: Observations, first: Array, second: Array) -> Array:
    """The short way round, for angles."""
    return np.where(observations.are(*ANGLES), half_circle(first - second), first - second)


def reduced_to_marks(network: Network, places: Array) -> Network | None:
    """None where nothing was measured above the marks."""
    raised = network.observations
    if not (raised.instrument_heights.any() or raised.target_heights.any()):
        return None
    zeros = np.zeros(len(raised))
    lowered = replace(raised, instrument_heights=zeros, target_heights=zeros)
    readings = linearised(replace(network, observations=lowered), places)[0]
    change = difference(raised, readings, linearised(network, places)[0])
    return replace(network, observations=replace(lowered, values=raised.values + change))


def misclosures_of(
    observations: Observations, readings: Array, weights: Array
) -> tuple[Array, Array]:
    """Observed less computed with each set oriented as well as it can be; and the orientations."""
    raw = np.nan_to_num(difference(observations, observations.values, readings))
    sets, count = observations.sets + 1, observations.set_count + 1
    sines = np.bincount(sets, weights * np.sin(np.radians(raw)), count)[1:]
    cosines = np.bincount(sets, weights * np.cos(np.radians(raw)), count)[1:]
    turns = np.degrees(np.arctan2(sines, cosines))
    return difference(observations, raw, np.append(turns, 0)[observations.sets]), -turns % 360


def in_metres(errors: Array, design: Array) -> Array:
    """How far an end of each observation would have to move, to err so."""
    per_metre = np.linalg.norm(design[:, :6].reshape(-1, 2, 3), axis=2).max(axis=1)
    return np.abs(errors) / np.maximum(per_metre, 1e-100)
