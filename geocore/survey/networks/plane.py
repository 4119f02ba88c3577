"""Positions in a plane from directions and level distances alone, good enough to start from.

A position is north + i·east, so that its argument is a bearing. Angles are in radians.
"""

import cmath
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations, pairwise
from typing import NamedTuple

_MOST_LOCI = 7
_ANY_LENGTH = 1000.0


class Bundle(NamedTuple):
    """Directions from one station. `turn` is their orientation, if they are azimuths."""

    station: int
    directions: dict[int, float]
    turn: float | None = None


class _Locus(NamedTuple):
    """A ray from `origin` along `heading`, or a circle about it."""

    origin: complex
    heading: complex = 0
    radius: float = 0


def _meetings(first: _Locus, second: _Locus) -> list[complex]:
    if second.heading and not first.heading:
        first, second = second, first
    apart = second.origin - first.origin
    if second.heading:
        crossing = (second.heading / first.heading).imag
        if not abs(crossing) > 1e-4:
            return []
        return [first.origin - (apart / second.heading).imag / crossing * first.heading]
    if first.heading:
        centre = apart / first.heading
        half = max(second.radius**2 - centre.imag**2, 0) ** 0.5
        ends = centre.real - half, centre.real + half
        return [first.origin + along * first.heading for along in ends if along > 0]
    if (gap := abs(apart)) < 1e-6 * first.radius:
        return []
    along = (first.radius**2 - second.radius**2 + gap**2) / (2 * gap)
    half = max(first.radius**2 - along**2, 0) ** 0.5
    return [first.origin + complex(along, side) * apart / gap for side in (half, -half)]


def _middle(values: list[complex]) -> complex:
    """The one nearest to the others, which one blunder does not move."""
    few = values[:9]
    return min(few, key=lambda value: sum(abs(value - other) for other in few))


def _fit(pairs: list[tuple[complex, complex]], with_scale: bool) -> tuple[complex, complex] | None:
    """The factor and the shift that take each first to its second."""
    start, end = (sum(each) / len(pairs) for each in zip(*pairs, strict=True))
    moment = sum((b - end) * (a - start).conjugate() for a, b in pairs)
    if abs(moment) < 1e-12:
        return None
    factor = moment / (sum(abs(a - start) ** 2 for a, _b in pairs) if with_scale else abs(moment))
    return factor, end - factor * start


@dataclass
class Sights:
    bundles: list[Bundle]
    lengths: dict[int, dict[int, float]]
    at: dict[int, list[int]] = field(default_factory=lambda: defaultdict(list))
    seeing: dict[int, list[int]] = field(default_factory=lambda: defaultdict(list))

    def __post_init__(self) -> None:
        for number, bundle in enumerate(self.bundles):
            self.at[bundle.station].append(number)
            for target in bundle.directions:
                self.seeing[target].append(number)

    def neighbours(self, point: int) -> Iterator[int]:
        yield from self.lengths.get(point, ())
        yield from (self.bundles[number].station for number in self.seeing[point])
        for number in self.at[point]:
            yield from self.bundles[number].directions


class Figure:
    """Points that are placed with respect to each other, and the bundles oriented among them."""

    def __init__(self, sights: Sights) -> None:
        self.sights = sights
        self.places: dict[int, complex] = {}
        self.ambiguous: set[int] = set()
        self._turns: dict[int, complex] = {}
        self._waiting: dict[int, None] = {}
        self._hard: dict[int, None] = {}

    def orient(self, number: int, turn: complex) -> None:
        """A sight that is returned passes it on, which is surer than any coordinates so far."""
        bundles, waiting = self.sights.bundles, [(number, turn)]
        for number, turn in waiting:
            if number in self._turns:
                continue
            self._turns[number] = turn
            station, directions, _turn = bundles[number]
            self._waiting |= dict.fromkeys([station, *directions])
            for target, direction in directions.items():
                heading = turn * cmath.rect(1, direction)
                for end, other, sense in ((target, station, -1), (station, target, 1)):
                    waiting += [
                        (each, sense * heading / cmath.rect(1, bundles[each].directions[other]))
                        for each in self.sights.at[end]
                        if each not in self._turns and other in bundles[each].directions
                    ]

    def place(self, found: dict[int, complex]) -> None:
        self.places |= found
        for point in found:
            self._waiting |= dict.fromkeys(self.sights.neighbours(point))
            for number in (*self.sights.at[point], *self.sights.seeing[point]):
                if number not in self._turns and self.sights.bundles[number].station in self.places:
                    self._orient_by_places(number)

    def _seen(self, number: int) -> list[tuple[int, complex]]:
        directions = self.sights.bundles[number].directions
        return [
            (target, cmath.rect(1, angle))
            for target, angle in directions.items()
            if target in self.places
        ]

    def _orient_by_places(self, number: int) -> None:
        origin = self.places[self.sights.bundles[number].station]
        arms = [(self.places[target] - origin) / heading for target, heading in self._seen(number)]
        if turns := [arm / abs(arm) for arm in sorted(arms, key=abs, reverse=True) if arm]:
            self.orient(number, _middle(turns))

    def _rays(self, point: int) -> Iterator[tuple[int, complex]]:
        """Each placed point from which this one lies in a known direction."""
        for number in self.sights.seeing[point]:
            station, directions, _turn = self.sights.bundles[number]
            if number in self._turns and station in self.places:
                yield station, self._turns[number] * cmath.rect(1, directions[point])
        for number in self.sights.at[point]:
            if number in self._turns:
                for target, heading in self._seen(number):
                    yield target, -self._turns[number] * heading

    def _by_polar(self, point: int) -> complex | None:
        lengths = self.sights.lengths.get(point, {})
        found = [
            self.places[end] + lengths[end] * heading
            for end, heading in self._rays(point)
            if end in lengths
        ]
        if found:
            return _middle(found)
        for number in self.sights.at[point]:
            pairs = [
                (lengths[end] * heading, self.places[end])
                for end, heading in self._seen(number)
                if end in lengths
            ]
            if len(pairs) > 1 and (fit := _fit(pairs, with_scale=False)):
                self.orient(number, fit[0])
                return fit[1]
        return None

    def _by_loci(self, point: int) -> list[complex]:
        """Where its rays, distances and angles meet best; two places if they cannot choose."""
        rays = [_Locus(self.places[end], heading) for end, heading in self._rays(point)]
        circles = [
            _Locus(self.places[end], radius=length)
            for end, length in self.sights.lengths.get(point, {}).items()
            if end in self.places
        ]
        angles = [
            (self.places[first], self.places[second], b / a)
            for number in self.sights.at[point]
            if number not in self._turns
            for (first, a), (second, b) in pairwise(self._seen(number))
        ]
        centres = [
            ((a + b) / 2 + 0.5j * (b - a) * turn.real / turn.imag, a)
            for a, b, turn in angles
            if abs(turn.imag) > 1e-4
        ]
        loci = [*rays, *circles, *(_Locus(centre, radius=abs(a - centre)) for centre, a in centres)]
        if len(loci) < 2:
            return []
        ends = [each.origin for each in (*rays, *circles)]
        ends += [end for a, b, _turn in angles for end in (a, b)]
        size = max(abs(end - ends[0]) for end in ends) or max(each.radius for each in loci)

        def miss(place: complex) -> float:
            arms = ((place - ray.origin, ray.heading) for ray in rays)
            of_rays = sum(abs(cmath.phase(arm / heading)) * abs(arm) for arm, heading in arms)
            of_circles = sum(abs(abs(place - each.origin) - each.radius) for each in circles)
            pairs = ((a - place, b - place, turn) for a, b, turn in angles)
            offs = (abs(cmath.phase(b / a / turn)) * max(abs(a), abs(b)) for a, b, turn in pairs)
            return of_rays + of_circles + sum(offs)

        met = (place for pair in combinations(loci[:_MOST_LOCI], 2) for place in _meetings(*pair))
        places = (place for place in met if min(abs(place - end) for end in ends) > 1e-5 * size)
        ranked = sorted(((miss(place), place) for place in places), key=lambda each: each[0])
        if not ranked or ranked[0][0] > size:
            return []
        least, best = ranked[0]
        rivals = [
            place
            for missed, place in ranked
            if missed < 3 * least + 1e-4 * size and abs(place - best) > max(30 * least, 1e-3 * size)
        ]
        return [best, *rivals[:1]]

    def grow(self, may_choose: bool = False) -> None:
        """As far as it can. With `may_choose`, the first doubt between mirror images is no bar."""
        while self._waiting or self._hard:
            wave, self._waiting = self._waiting, {}
            for point in wave:
                if point not in self.places:
                    if (place := self._by_polar(point)) is None:
                        self._hard[point] = None
                    else:
                        self.place({point: place})
            while self._hard and not self._waiting:
                del self._hard[point := next(iter(self._hard))]
                places = [] if point in self.places else self._by_loci(point)
                if len(places) == 1 or (places and may_choose and len(self.places) == 2):
                    self.place({point: places[0]})
                elif places:
                    self.ambiguous.add(point)


class _Loose(NamedTuple):
    """A figure in axes of its own."""

    places: dict[int, complex]
    has_scale: bool
    has_side: bool


def _loose_figures(sights: Sights, known: dict[int, complex]) -> Iterator[_Loose]:
    """Grown from a set-up or a distance that has an end with no position."""
    covered: set[int] = set()
    without_lengths, without_bundles = Sights(sights.bundles, {}), Sights([], sights.lengths)
    for has_scale in (True, False):
        for number, (station, directions, _turn) in enumerate(sights.bundles):
            measured = sights.lengths.get(station, ()) if has_scale else directions
            ends = [each for each in directions if each in measured]
            if not ends or all(each in known or each in covered for each in (station, *ends)):
                continue
            figure = Figure(sights if has_scale else without_lengths)
            figure.orient(number, 1)
            start: dict[int, complex] = {station: 0}
            if not has_scale:
                first = max(ends, key=lambda each: len(sights.at[each]))
                start[first] = cmath.rect(_ANY_LENGTH, directions[first])
            figure.place(start)
            figure.grow()
            covered |= figure.places.keys() | {station, *ends}
            yield _Loose(figure.places, has_scale, True)
        covered.clear()
    for point, lengths in sights.lengths.items():
        if point not in known and point not in covered:
            figure = Figure(without_bundles)
            other = max(lengths, key=lambda each: len(sights.lengths[each].keys() & lengths.keys()))
            figure.place({point: 0, other: lengths[other]})
            figure.grow(may_choose=True)
            covered |= figure.places.keys()
            yield _Loose(figure.places, True, False)


def _laid_on(loose: _Loose, known: dict[int, complex]) -> dict[int, complex]:
    """By the points that both have."""
    fits = []
    images = [loose.places, {point: place.conjugate() for point, place in loose.places.items()}]
    for places in images[: 1 if loose.has_side else 2]:
        pairs = [(place, known[point]) for point, place in places.items() if point in known]
        if len(pairs) > 1 and (fit := _fit(pairs, with_scale=True)):
            factor, shift = fit
            miss = sum(abs(a * factor + shift - b) for a, b in pairs)
            base = abs(pairs[0][1] - pairs[1][1]) or 1
            new = {point: at * factor + shift for point, at in places.items() if point not in known}
            fits.append((miss / base, new))
    fits.sort(key=lambda each: each[0])
    return fits[0][1] if fits and not (len(fits) > 1 and fits[1][0] < 3 * fits[0][0] + 1e-4) else {}


def _set_down(loose: _Loose, sights: Sights, known: dict[int, complex]) -> dict[int, complex]:
    """Anywhere, if nothing ties it but one point or an azimuth. The adjustment finds its defect."""
    places = loose.places
    shared = [each for each in places if each in known]
    fresh = [each for each in places if each not in known]
    neighbours = (other for each in fresh for other in sights.neighbours(each))
    if len(shared) > 1 or any(other in known and other not in places for other in neighbours):
        return {}
    if len(places) < 3 and not (loose.has_scale and loose.has_side):
        return {}
    azimuths = (
        cmath.rect(1, angle + turn - cmath.phase(places[target] - places[station]))
        for station, directions, turn in sights.bundles
        for target, angle in directions.items()
        if turn is not None and station in places and target in places
    )
    factor = next(azimuths, 1)
    shift = (
        known[shared[0]] - places[shared[0]] * factor
        if shared
        else next(iter(known.values()), 0) + bool(known)
    )
    return {each: places[each] * factor + shift for each in fresh}


def locate(sights: Sights, known: dict[int, complex]) -> Figure:
    """Every point that can be placed, starting from the `known` ones."""
    figure = Figure(sights)
    for number, bundle in enumerate(sights.bundles):
        if bundle.turn is not None:
            figure.orient(number, cmath.rect(1, bundle.turn))
    figure.place(known)
    while True:
        figure.grow()
        count, unplaced = len(figure.places), []
        for loose in _loose_figures(sights, figure.places):
            if found := _laid_on(loose, figure.places):
                figure.place(found)
                figure.grow()
            else:
                unplaced.append(loose)
        if len(figure.places) > count:
            continue
        unplaced.sort(key=lambda each: (not each.has_side, -len(each.places), not each.has_scale))
        for loose in unplaced:
            is_sure = figure.ambiguous.isdisjoint(loose.places)
            if is_sure and (found := _set_down(loose, sights, figure.places)):
                figure.place(found)
                figure.grow()
        if len(figure.places) == count:
            return figure
