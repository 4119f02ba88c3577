"""A field book from its readings to points."""

import cmath
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from statistics import fmean
from typing import NamedTuple

import numpy as np

from geocore.base.findings import Tolerances
from geocore.base.points import PointList
from geocore.projections.conformal import Projection
from geocore.survey.books.averaging import Sight, sights_of, turned
from geocore.survey.books.heights import Heights
from geocore.survey.books.model import Setup
from geocore.survey.books.positions import Positions
from geocore.survey.books.reductions import Line, Reduced, Surface, reduce_sight, surfaces_at
from geocore.survey.books.stations import Station, Stations


@dataclass(frozen=True, eq=False)
class Site:
    """With no `projection`, lengths stay as they are on the ground.

    `height` stands in for a station that has none. `stored` are the instrument's own coordinates.
    """

    known: PointList
    projection: Projection | None
    refraction: float
    tolerances: Tolerances = field(default_factory=Tolerances)
    height: float = math.nan
    stored: PointList | None = None


class Shot(NamedTuple):
    """Where one sight puts its target."""

    station: Station
    sight: Reduced
    place: complex
    height: float


class Point(NamedTuple):
    """`shots` are averaged into it. If its id was taken, it is `called` otherwise in the book."""

    name: str
    place: complex
    height: float
    method: str
    shots: Sequence[Shot] = ()
    called: str = ""


class Residual(NamedTuple):
    """From the coordinates less measured, for a sight to a point that does not rest on it alone."""

    station: Station
    sight: Reduced
    span: float
    direction: float
    length: float
    height: float


def _places(points: PointList | None) -> dict[str, complex]:
    rows = zip(points.ids, points.coordinates.tolist(), strict=True) if points else ()
    return {
        name: complex(second, first) for name, (first, second, _height) in rows if first == first
    }


def _heights(points: PointList | None) -> dict[str, float]:
    rows = zip(points.ids, points.coordinates[:, 2].tolist(), strict=True) if points else ()
    return {name: height for name, height in rows if height == height}


class Survey:
    """The reductions need the coordinates, so it is computed from those of an `earlier` one."""

    def __init__(
        self, sighted: Mapping[Setup, Sequence[Sight]], site: Site, earlier: "Survey | None"
    ) -> None:
        self.site, self._earlier = site, earlier
        self._given_heights = _heights(site.known)
        self._surface_of = dict(zip(sighted, self._surfaces(list(sighted)), strict=True))
        self.stations = Stations(
            [
                Station(setup, [self._reduced(setup, each) for each in sights])
                for setup, sights in sighted.items()
            ]
        )
        self.positions = Positions(self.stations, _places(site.known), _places(site.stored))
        is_stored = self.positions.methods.get
        stored = {
            name: height
            for name, height in _heights(site.stored).items()
            if is_stored(name) == "stored"
        }
        self.heights = Heights(
            self.stations, self._given_heights | stored, self.positions.traverses
        )

    def _surfaces(self, setups: list[Setup]) -> list[Surface]:
        places = self._earlier.positions.places if self._earlier else {}
        if not (self.site.projection and places):
            return [Surface()] * len(setups)
        anywhere = next(iter(places.values()))
        return surfaces_at(
            self.site.projection, [places.get(each.station, anywhere) for each in setups]
        )

    @cached_property
    def usual_height(self) -> float:
        """NaN if no height at all is known."""
        known = [*self._given_heights.values(), *_heights(self.site.stored).values()]
        return (
            self.site.height
            if self.site.height == self.site.height or not known
            else float(np.median(known))
        )

    @cached_property
    def horizons(self) -> dict[Setup, float]:
        """Where an instrument's is not known, it stands as high as its mark or what it sees."""
        found = {}
        for station in self.stations.every:
            seen = [
                self.heights.firm[name] for name in station.targets if name in self.heights.firm
            ]
            options = (
                station.horizon,
                self.heights.firm.get(station.name, math.nan),
                self.site.height,
                fmean(seen or [self.usual_height]),
                0.0,
            )
            found[station.setup] = next(each for each in options if each == each)
        return found

    def _height_and_chord(self, setup: Setup, sight: Sight) -> tuple[float, complex]:
        height, chord = 0.0, 0j
        if earlier := self._earlier:
            height, places = (
                earlier.horizons[setup] * bool(self.site.projection),
                earlier.positions.places,
            )
            if setup.station in places and sight.target in places:
                chord = places[sight.target] - places[setup.station]
            chord = earlier.chords.get((setup, sight.line), chord)
        return height, chord

    def _reduced(self, setup: Setup, sight: Sight) -> Reduced:
        height, chord = self._height_and_chord(setup, sight)
        return reduce_sight(sight, self._surface_of[setup], height, self.site.refraction, chord)

    def line_of(self, setup: Setup, sight: Sight) -> tuple[float, Line]:
        """The height that the sight was reduced for, and its line."""
        height, chord = self._height_and_chord(setup, sight)
        return height, Line.of(self._surface_of[setup], height, chord)

    @cached_property
    def chords(self) -> dict[tuple[Setup, int], complex]:
        """By each sight's own readings, since its target's id may stand for another point too."""
        return {
            (station.setup, each.sight.line): chord
            for station in self.stations.every
            for each in station.sights
            if not cmath.isnan(chord := each.vector * cmath.rect(1, math.radians(station.turn)))
        }

    def _shots(self, name: str) -> Iterator[Shot]:
        for station in self.stations.seeing[name]:
            for each in station.to(name) if station.is_oriented else ():
                if not math.isnan(each.direction + each.length):
                    yield Shot(
                        station,
                        each,
                        station.polar(each, self.positions.places),
                        station.horizon + each.rise,
                    )

    def _height(self, name: str, shots: Sequence[Shot]) -> float:
        found = [each.height for each in shots] if shots else self.heights.found(name)
        known = [each for each in found if each == each]
        return self.heights.firm.get(name, fmean(known) if known else math.nan)

    def _agreeing(self, name: str) -> list[list[Shot]]:
        groups: list[list[Shot]] = []
        limits = self.site.tolerances
        for shot in self._shots(name):
            near = (
                group
                for group in groups[:20]
                if abs(group[0].place - shot.place) <= limits.position
                and not abs(self._height("", group[:20]) - shot.height) > limits.height
            )
            if (group := next(near, None)) is None:
                groups.append(group := [])
            group.append(shot)
        return groups

    @cached_property
    def points(self) -> list[Point]:
        """The new ones, in the book's order. Shots that disagree are never averaged: each keeps a
        point of its own.
        """
        positions, found = self.positions, []
        names = dict.fromkeys(
            name for each in self.stations.every for name in (each.name, *each.targets)
        )
        taken = {*names, *self.site.known.ids}
        for name in names:
            method = positions.methods.get(name, "given")
            if method == "polar":
                free = (other for number in count(2) if (other := f"{name}_{number}") not in taken)
                for number, shots in enumerate(self._agreeing(name)):
                    place, own = (
                        sum(each.place for each in shots) / len(shots),
                        next(free) if number else name,
                    )
                    taken.add(own)
                    found.append(
                        Point(
                            own, place, self._height(own, shots), method, shots, name * bool(number)
                        )
                    )
            elif method != "given":
                found.append(Point(name, positions.places[name], self._height(name, ()), method))
        return found

    @cached_property
    def residuals(self) -> list[Residual]:
        places, found = self.positions.places, []
        for station in self.stations.every:
            ties = {each.target for each in (*station.backsights, *station.benchmarks)}
            for each in station.sights if station.name in places else ():
                has_place = each.target in self.positions.firm or (
                    each.target in ties and each.target in places
                )
                if has_place or each.target in self.heights.firm:
                    chord = (
                        places[each.target] - places[station.name]
                        if has_place
                        else complex(math.nan)
                    )
                    direction = turned(
                        math.degrees(cmath.phase(chord)) - station.turn - each.direction
                    )
                    # With no distance it was not to a prism, so the target's height is not known.
                    rise = each.rise if each.length > 0 or each in station.benchmarks else math.nan
                    known = self.heights.firm.get(
                        each.target,
                        self.heights.detail.get(each.target, math.nan)
                        if each in station.benchmarks
                        else math.nan,
                    )
                    found.append(
                        Residual(
                            station,
                            each,
                            abs(chord),
                            direction,
                            abs(chord) - each.length,
                            known - station.horizon - rise,
                        )
                    )
        return found


def compute_survey(setups: Sequence[Setup], site: Site) -> Survey:
    sighted = {setup: sights_of(setup) for setup in setups}
    return Survey(sighted, site, Survey(sighted, site, None))
