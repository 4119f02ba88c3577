"""Finds traverses among the set-ups, and spreads their misclosures."""

import cmath
import math
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from statistics import fmean
from typing import NamedTuple

from geocore.survey.averaging import first_known
from geocore.survey.books.stations import Station, Stations
from geocore.survey.faces import turned


class Route(NamedTuple):
    """`bearings` are those from each end to its neighbour, NaN where that end is not oriented.

    One that `ends_in_check` reaches its end only by a shot after the backsights.
    """

    ids: tuple[str, ...]
    angles: tuple[float, ...]
    bearings: tuple[float, float]
    ends_in_check: bool

    @property
    def orientations(self) -> int:
        return sum(math.isfinite(each) for each in self.bearings)


@dataclass(eq=False)
class Traverse:
    """Misclosures are what should be less what was found. That in height comes later."""

    route: Route
    lengths: Sequence[float]
    places: Sequence[complex]
    angular: float
    misclosure: complex
    in_height: float = math.nan


def _bearing(stations: Stations, start: str, end: str) -> float:
    return first_known(each.turn + each.direction_to(end) for each in stations.at[start])


def _through(stations: Stations, before: str, here: str) -> Iterator[tuple[str, float]]:
    """Where a traverse can go on to, and by what angle."""
    for station in stations.at[here]:
        if not math.isnan(back := station.direction_to(before)):
            for target in station.targets:
                angle = station.direction_to(target) - back
                if target != before and not math.isnan(angle) and stations.length(here, target) > 0:
                    yield target, angle


def _is_tie(stations: Stations, here: str, end: str) -> bool:
    is_marked = any(each.target == end for station in stations.at[here] for each in station.ties)
    return is_marked or any(here in station.targets for station in stations.at[end])


def _routes_from(
    stations: Stations, known: Mapping[str, complex], start: str, first: str
) -> Iterator[Route]:
    """Shortest first."""
    waiting: deque[tuple[tuple[str, ...], tuple[float, ...]]] = deque([((start, first), ())])
    seen = {(start, first)}
    while waiting:
        ids, angles = waiting.popleft()
        for target, angle in _through(stations, *ids[-2:]):
            if target in known:
                yield Route(
                    (*ids, target),
                    (*angles, angle),
                    (_bearing(stations, start, first), _bearing(stations, target, ids[-1])),
                    not _is_tie(stations, ids[-1], target),
                )
            elif stations.at[target] and target not in ids and (ids[-1], target) not in seen:
                seen.add((ids[-1], target))
                waiting.append(((*ids, target), (*angles, angle)))


def routes(
    stations: Stations, known: Mapping[str, complex], firsts: Sequence[str]
) -> Iterator[Route]:
    """Between known points, through stations that are not, of which the first is among `firsts`.

    One oriented at its end alone comes from that end instead.
    """
    for first in firsts:
        seen = dict.fromkeys(target for station in stations.at[first] for target in station.targets)
        for start in seen:
            if start in known and stations.length(start, first) > 0:
                for route in _routes_from(stations, known, start, first):
                    is_oriented = not math.isnan(route.bearings[0])
                    if (is_oriented and not route.ends_in_check) or (
                        not route.orientations and known[start] != known[route.ids[-1]]
                    ):
                        yield route


def closed(route: Route, stations: Stations, known: Mapping[str, complex]) -> Traverse:
    """The angles share their misclosure equally, and the sides theirs by length."""
    ids, (first, last) = route.ids, route.bearings
    lengths = [stations.length(*ends) for ends in pairwise(ids)]
    bearings = [first if math.isfinite(first) else 0.0]
    for angle in route.angles:
        bearings.append(bearings[-1] + 180 + angle)
    angular = turned(last + 180 - bearings[-1])
    share = angular / len(ids) if math.isfinite(angular) else 0.0
    sides = [
        cmath.rect(length, math.radians(bearing + share * count))
        for count, (length, bearing) in enumerate(zip(lengths, bearings, strict=True), 1)
    ]
    span = known[ids[-1]] - known[ids[0]]
    if not route.orientations:
        turn = cmath.rect(1, cmath.phase(span) - cmath.phase(sum(sides)))
        sides = [side * turn for side in sides]
    misclosure = span - sum(sides)
    steps = (side + misclosure * abs(side) / sum(lengths) for side in sides)
    places = list(accumulate(steps, initial=known[ids[0]]))
    return Traverse(route, lengths, places, angular, misclosure)


def _rises(stations: Sequence[Station], target: str) -> list[float]:
    rises = (
        each.rise + station.setup.instrument_height
        for station in stations
        for each in station.to(target)
    )
    return [each for each in rises if math.isfinite(each)]


def heights_along(
    traverse: Traverse, stations: Stations, known: Mapping[str, float]
) -> dict[str, float]:
    """Empty unless it runs between two known heights. Sides share by their squared lengths."""
    ids = traverse.route.ids
    if {ids[0], ids[-1]} - known.keys() or known.keys() & set(ids[1:-1]):
        return {}
    both = [
        _rises(stations.at[a], b) + [-each for each in _rises(stations.at[b], a)]
        for a, b in pairwise(ids)
    ]
    if not all(both):
        return {}
    rises, squares = list(map(fmean, both)), [length**2 for length in traverse.lengths]
    traverse.in_height = known[ids[-1]] - known[ids[0]] - sum(rises)
    steps = (
        rise + traverse.in_height * square / sum(squares)
        for rise, square in zip(rises, squares, strict=True)
    )
    return dict(list(zip(ids, accumulate(steps, initial=known[ids[0]]), strict=True))[1:-1])
