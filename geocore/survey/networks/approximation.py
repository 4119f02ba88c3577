"""Approximate places for the points that come with none."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple, TypeVar

import numpy as np

from geocore.base.arrays import Array, Mask, stack
from geocore.geometry.local_frames import half_circle
from geocore.geometry.refraction import EARTH_RADIUS
from geocore.survey.networks.equations import geometry_at, in_metres, linearised, misclosures_of
from geocore.survey.networks.model import COMPONENTS, COORDINATES, Kind, Network, Role
from geocore.survey.networks.plane import Bundle, Sights, locate
from geocore.survey.networks.search import Search

_MOST_SEARCHED = 200
Value = TypeVar("Value", float, Array)


class Approximation(NamedTuple):
    """`places` are all finite, but hold stand-ins where a position or a height is not `found`.

    `ambiguous` points fit in two places and have none; `mirrored` ones were given the higher.
    """

    places: Array
    found: Mask
    ambiguous: frozenset[int] = frozenset()
    mirrored: frozenset[int] = frozenset()


def _spread(
    known: dict[int, Value], steps: Iterable[tuple[int, int, Value]], seed: Value | None = None
) -> dict[int, Value]:
    """What follows from the known by differences. With a `seed`, every group gets a start."""
    links: dict[int, list[tuple[int, Value, bool]]] = defaultdict(list)
    for start, end, step in steps:
        links[start].append((end, step, True))
        links[end].append((start, step, False))
    values = dict(known)
    for starts in (list(known), *([point] for point in (links if seed is not None else ()))):
        if seed is not None and starts and starts[0] not in values:
            values[starts[0]] = seed
        for point in starts:
            for other, step, is_forward in links.get(point, ()):
                if other not in values:
                    values[other] = values[point] + step if is_forward else values[point] - step
                    starts.append(other)
    return {point: value for point, value in values.items() if point not in known}


def _join_angle(
    bundles: list[Bundle], own: list[int], station: int, back: int, target: int, angle: float
) -> None:
    """Angles that share an arm become one bundle."""
    for number in own:
        directions = bundles[number].directions
        if back in directions or target in directions:
            directions.setdefault(back, directions.get(target, 0) - angle)
            directions.setdefault(target, directions[back] + angle)
            return
    own.append(len(bundles))
    bundles.append(Bundle(station, {back: 0.0, target: angle}))


class _Finder:
    def __init__(self, network: Network, used: Mask) -> None:
        self._network, self._frame = network, network.frame
        self._used = used & np.isfinite(network.observations.values)
        self.places = network.given.copy()
        self.places[np.isnan(self.places[:, :2]).any(axis=1), :2] = np.nan
        self.wanted = network.observed(used) & (network.roles[:, ::2] < Role.FIXED)
        self.ambiguous: set[int] = set()
        self.mirrored: set[int] = set()

    @property
    def found(self) -> Mask:
        return np.isfinite(self.places[:, ::2])

    @property
    def missing(self) -> Mask:
        return self.wanted & ~self.found

    def _rows(self, *kinds: Kind) -> list[tuple[int, int, float, float]]:
        """Station, target, value, and the instrument's height less the target's."""
        every = self._network.observations
        rows = self._used & every.are(*kinds)
        raised = every.instrument_heights - every.target_heights
        columns = every.stations, every.targets, every.values, raised
        return list(zip(*(each[rows].tolist() for each in columns), strict=True))

    def _take(self, points: Iterable[int], places: Array) -> None:
        """Only what is wanted and not there yet."""
        chosen = np.array(list(points), dtype=np.intp)
        is_taken = self.missing[chosen][:, [0, 0, 1]]
        self.places[chosen] = np.where(is_taken, places, self.places[chosen])

    def _heights(self) -> dict[int, float]:
        points = np.flatnonzero(self.found[:, 1])
        return dict(zip(points.tolist(), self.places[points, 2].tolist(), strict=True))

    def with_stand_ins(self) -> Array:
        """A point with no height is taken to lie as high as the site, or else its neighbours."""
        places, observations = self.places.copy(), self._network.observations
        heights, has_site = self._heights(), np.isfinite(self._network.site_height)
        if self._frame.ellipsoid and 0 < len(heights) < len(places) and not has_site:
            sights = observations.ends[observations.targets >= 0, :2].tolist()
            reached = _spread(heights, ((start, end, 0.0) for start, end in sights))
            places[list(reached), 2] = list(reached.values())
        placed = places[self.found[:, 0], :2]
        usual = [*(placed[0] if len(placed) else (49, 19)), self._usual_height()]
        return np.where(np.isnan(places), usual, places)

    def _usual_height(self) -> float:
        heights, site = self.places[self.found[:, 1], 2], self._network.site_height
        return float(np.median(heights) if len(heights) and np.isnan(site) else np.nan_to_num(site))

    def _triples(self, kinds: tuple[Kind, ...]) -> dict[tuple[int, int], Array]:
        triples: dict[tuple[int, int], list[float]] = defaultdict(lambda: [np.nan] * 3)
        for axis, kind in enumerate(kinds):
            for start, end, value, _raised in self._rows(kind):
                triples[start, end][axis] = value
        return dict(zip(triples, np.array(list(triples.values())), strict=True))

    def from_coordinates(self) -> None:
        undulations = self._network.undulations
        for (point, _none), cartesian in self._triples(COORDINATES).items():
            if self._frame.ellipsoid is None:
                self._take([point], self._frame.places_of(cartesian[None]))
            elif np.isfinite(cartesian).all():
                self._take([point], self._frame.places_at(cartesian[None], undulations[[point]]))
        for point, _none, height, _raised in self._rows(Kind.HEIGHT):
            self._take([point], np.array([[np.nan, np.nan, height]]))

    def by_vectors(self, may_start: bool) -> None:
        vectors = self._triples(COMPONENTS)
        steps = [(*ends, step) for ends, step in vectors.items() if np.isfinite(step).all()]
        if not steps:
            return
        cartesian = geometry_at(self._network, self.with_stand_ins()).cartesian
        known = {point: cartesian[point] for point in np.flatnonzero(self.found[:, 0]).tolist()}
        seed = cartesian[0] + 1 if may_start and (known or not self._frame.ellipsoid) else None
        if reached := _spread(known, steps, seed):
            undulations = self._network.undulations[list(reached)]
            self._take(reached, self._frame.places_at(np.array([*reached.values()]), undulations))

    def _to_plane(self, places: Array) -> Array:
        """Mercator's, with its true scale at the first point, so that north is north everywhere."""
        if self._frame.ellipsoid is None:
            return places[:, 0] + 1j * places[:, 1]
        origin, north, east = self._plane_origin()
        stretched = np.degrees(np.arcsinh(np.tan(np.radians([origin[0], *places[:, 0]]))))
        across = half_circle(places[:, 1] - origin[1])
        return (stretched[1:] - stretched[0]) * north + 1j * across * east

    def _plane_origin(self) -> tuple[Array, float, float]:
        """With the metres in a degree of the plane, to the north and to the east."""
        origin = self.places[self.found[:, 0]][0]
        north, east, _up = self._frame.metres_per_unit(origin[None])[0]
        return origin, north * np.cos(np.radians(origin[0])), east

    def _from_plane(self, plane: Array) -> Array:
        if self._frame.ellipsoid is None:
            return stack(plane.real, plane.imag, np.nan * plane.real)
        origin, north, east = self._plane_origin()
        stretched = np.arcsinh(np.tan(np.radians(origin[0]))) + np.radians(plane.real / north)
        latitudes = np.degrees(np.arctan(np.sinh(stretched)))
        return stack(latitudes, origin[1] + plane.imag / east, np.nan * plane.real)

    def _level_lengths(self) -> dict[int, dict[int, float]]:
        sines = {
            frozenset(row[:2]): math.sin(math.radians(row[2])) for row in self._rows(Kind.ZENITH)
        }
        heights, lengths = self.places[:, 2].tolist(), defaultdict[int, dict[int, float]](dict)
        levels = [row[:3] for row in self._rows(Kind.LEVEL)]
        for start, end, slope, raised in self._rows(Kind.DISTANCE):
            squared = slope**2 - (heights[end] - heights[start] - raised) ** 2
            if (sine := sines.get(frozenset((start, end)))) is not None:
                levels.append((start, end, slope * sine))
            elif squared > 0:
                levels.append((start, end, squared**0.5))
        for start, end, level in levels:
            if end not in lengths[start]:
                lengths[start][end] = lengths[end][start] = level
        return dict(lengths)

    def _bundles(self) -> list[Bundle]:
        every = self._network.observations
        rows = every.where(self._used & (every.kinds <= Kind.BEARING))
        angles = rows.values
        if rows.are(Kind.BEARING).any():
            here = self.with_stand_ins()[self.found[:, 0].argmax()][None]
            north = self._frame.bearings(here, self._frame.moved(here, np.array([100.0, 0, 0])))
            angles = angles - np.where(rows.are(Kind.BEARING), north, 0)
        bundles: list[Bundle] = []
        numbers: dict[tuple[int, int], int] = {}
        of_angles: dict[int, list[int]] = defaultdict(list)
        columns = rows.kinds, rows.ends, rows.sets, np.radians(angles)
        for kind, ends, group, angle in zip(*(each.tolist() for each in columns), strict=True):
            station, target, back = ends
            if kind == Kind.ANGLE:
                _join_angle(bundles, of_angles[station], station, back, target, angle)
                continue
            if (station, group) not in numbers:
                numbers[station, group] = len(bundles)
                bundles.append(Bundle(station, {}, None if kind == Kind.DIRECTION else 0.0))
            bundles[numbers[station, group]].directions.setdefault(target, angle)
        return bundles

    def in_the_plane(self) -> None:
        known = np.flatnonzero(self.found[:, 0])
        if not self.missing[:, 0].any() or (self._frame.ellipsoid and not len(known)):
            return
        start = dict(zip(known.tolist(), self._to_plane(self.places[known]).tolist(), strict=True))
        figure = locate(Sights(self._bundles(), self._level_lengths()), start)
        self.ambiguous |= figure.ambiguous
        plane = np.array(list(figure.places.values()), dtype=complex)
        self._take(figure.places, self._from_plane(plane))

    def by_heights(self, may_start: bool) -> None:
        if not self.missing[:, 1].any():
            return
        kinds = [Kind.RISE] if self._frame.ellipsoid else [Kind.RISE, Kind.DZ]
        steps = [row[:3] for row in self._rows(*kinds)]
        if zeniths := self._rows(Kind.ZENITH):
            lengths, placed = self._level_lengths(), self.found[:, 0]
            plane = self._to_plane(self.places).tolist() if placed.any() else [np.nan] * len(placed)
            sag = (bool(self._frame.ellipsoid) - self._network.bending) / (2 * EARTH_RADIUS)
            slopes = {frozenset(row[:2]): row[2] for row in self._rows(Kind.DISTANCE)}
            for start, end, zenith, raised in zeniths:
                level = lengths.get(start, {}).get(end, abs(plane[end] - plane[start]))
                angle = math.radians(zenith)
                slope = slopes.get(frozenset((start, end)), level / max(math.sin(angle), 1e-6))
                if math.isfinite(rise := slope * math.cos(angle) + raised + sag * level**2):
                    steps.append((start, end, rise))
        reached = _spread(self._heights(), steps, self._usual_height() if may_start else None)
        self._take(reached, np.outer(list(reached.values()), [np.nan, np.nan, 1]))

    def by_search(self) -> None:
        """For what only slope distances and zenith angles tie."""
        network, every = self._network, self._network.observations
        spatial = np.unique(every.ends[self._used & every.are(Kind.DISTANCE, Kind.ZENITH), :2])
        for point in spatial[self.missing[spatial].any(axis=1)][:_MOST_SEARCHED].tolist():
            found = self.found
            found[point] = True
            is_tied = self._used & _have_ends(network, found) & (every.targets >= 0)
            own = is_tied & (every.ends == point).any(axis=1)
            in_its_sets = is_tied & np.isin(every.sets, every.sets[own & (every.sets >= 0)])
            rows = np.flatnonzero(own | in_its_sets)
            if own.sum() >= 3 and network.bearings_on[own, 1].any():
                places = Search(network, self.with_stand_ins(), point, rows).candidates(4, 1e-9)
                self._take([point], max(places, key=lambda place: place[2])[None])
                self.mirrored |= {point} if len(places) > 1 else set()


def approximate(network: Network, used: Mask) -> Approximation:
    finder = _Finder(network, used)
    finder.from_coordinates()
    # What follows from known points comes first; only then may a group start anywhere.
    for may_start in (False, True):
        left = -1
        while 0 < finder.missing.sum() != left:
            left = int(finder.missing.sum())
            finder.by_vectors(may_start)
            finder.by_heights(may_start)
            finder.in_the_plane()
            if finder.missing.sum() == left:
                finder.by_search()
    ambiguous = frozenset(point for point in finder.ambiguous if not finder.found[point, 0])
    return Approximation(
        finder.with_stand_ins(), finder.found, ambiguous, frozenset(finder.mirrored)
    )


def _have_ends(network: Network, found: Mask) -> Mask:
    has = np.vstack([found, [True, True]])
    return np.asarray(has[network.observations.ends].all(axis=1) | ~network.bearings_on).min(axis=1)


def usable(network: Network, found: Mask) -> Mask:
    """The observations whose ends all have what they bear on."""
    return _have_ends(network, found & (network.roles[:, ::2] != Role.UNUSED))


def misses_at(network: Network, start: Approximation, used: Mask) -> Array:
    """In metres, of each observation; NaN for one that cannot be compared."""
    compared = used & usable(network, start.found)
    readings, design, _geometry = linearised(network, start.places)
    misclosures = misclosures_of(network.observations, readings, compared.astype(np.float64))[0]
    return np.where(compared, in_metres(misclosures, design), np.nan)
