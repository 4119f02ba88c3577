"""A field book from its readings to points."""

import cmath
import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import count
from statistics import fmean, median
from typing import NamedTuple

from geocore.survey.averaging import Sight, first_known, mean_of, sights_of
from geocore.survey.books.heights import Heights
from geocore.survey.books.positions import Positions
from geocore.survey.books.stations import Station, Stations
from geocore.survey.faces import turned
from geocore.survey.measurements import Setup
from geocore.survey.orientations import Believed
from geocore.survey.reductions import Line, Reduced, Surface, reduce_sight, surfaces_at
from geocore.survey.sites import Site, heights_of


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


class Survey:
    """The reductions need the coordinates, so it is computed from those of an `earlier` one."""

    def __init__(
        self,
        sighted: Mapping[Setup, Sequence[Sight]],
        site: Site,
        file: Believed,
        earlier: "Survey | None",
    ) -> None:
        self.site, self.file, self._earlier = site, file, earlier
        self._surface_of = dict(zip(sighted, self._surfaces(list(sighted)), strict=True))
        reduced = {at: [self._reduced(at, each) for each in own] for at, own in sighted.items()}
        self.stations = Stations([Station(setup, sights) for setup, sights in reduced.items()])
        self.stored = site.in_grid(file.stored)
        self.positions = positions = Positions(
            self.stations, site.places, self.stored, file.is_sound
        )
        spare = {
            name: height
            for name, height in heights_of(file.stored).items()
            if file.is_sound and name in positions.firm and positions.stands_as_stored(name)
        }
        taken = {name: each for name, each in spare.items() if positions.methods[name] == "stored"}
        spare = {
            name: each for name, each in spare.items() if site.heights and name not in site.places
        }
        self.heights = Heights(self.stations, site.heights | taken, spare, positions.traverses)
        self.heights.taken += taken

    def _surfaces(self, setups: list[Setup]) -> list[Surface]:
        places = self._earlier.positions.places if self._earlier else {}
        if not (self.site.projection and places):
            return [Surface(self.site.scale)] * len(setups)
        anywhere = next(iter(places.values()))
        return surfaces_at(
            self.site.projection, [places.get(each.station, anywhere) for each in setups]
        )

    @cached_property
    def usual_height(self) -> float:
        """NaN if no height at all is known."""
        known = [
            *self.site.heights.values(),
            *(self.heights.firm[name] for name in self.heights.taken),
        ]
        return median(known) if known and math.isnan(self.site.height) else self.site.height

    @cached_property
    def horizons(self) -> dict[Setup, float]:
        """Where an instrument's is not known, it stands as high as its mark or what it sees."""
        found, firm = {}, self.heights.firm
        for station in self.stations.every:
            seen = fmean([firm[at] for at in station.targets if at in firm] or [self.usual_height])
            options = station.horizon, firm.get(station.name, math.nan), self.site.height, seen, 0.0
            found[station.setup] = first_known(options)
        return found

    def _height_and_chord(self, setup: Setup, sight: Sight) -> tuple[float, complex]:
        """With no projection, a length is that at the sight's own mean height."""
        height, chord = (-sight.up / 2 if math.isfinite(sight.up) else 0.0), 0j
        if earlier := self._earlier:
            height = earlier.horizons[setup] if self.site.projection else height
            places = earlier.positions.places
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
                    place = station.polar(each, self.positions.places)
                    yield Shot(station, each, place, station.horizon + each.rise)

    def _height(self, name: str, shots: Sequence[Shot]) -> float:
        found = [each.height for each in shots] if shots else self.heights.found(name)
        return self.heights.firm.get(name, mean_of(found))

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
                    place = sum(each.place for each in shots) / len(shots)
                    own = next(free) if number else name
                    taken.add(own)
                    height, called = self._height(own, shots), name if number else ""
                    found.append(Point(own, place, height, method, shots, called))
            elif method != "given":
                found.append(Point(name, positions.places[name], self._height(name, ()), method))
        return found

    def _residual(self, station: Station, sight: Reduced, has_place: bool) -> Residual:
        places, is_benchmark = self.positions.places, sight in station.benchmarks
        chord = places[sight.target] - places[station.name] if has_place else complex(math.nan)
        direction = turned(math.degrees(cmath.phase(chord)) - station.turn - sight.direction)
        # With no distance it was not to a prism, so the target's height is not known.
        rise = sight.rise if sight.length > 0 or is_benchmark else math.nan
        detail = self.heights.detail.get(sight.target, math.nan) if is_benchmark else math.nan
        height = self.heights.firm.get(sight.target, detail) - station.horizon - rise
        return Residual(station, sight, abs(chord), direction, abs(chord) - sight.length, height)

    @cached_property
    def residuals(self) -> list[Residual]:
        places, found = self.positions.places, []
        for station in self.stations.every:
            ties = {each.target for each in (*station.backsights, *station.benchmarks)}
            for each in station.sights if station.name in places else ():
                is_tie = each.target in ties and each.target in places
                has_place = is_tie or each.target in self.positions.firm
                if has_place or each.target in self.heights.firm:
                    found.append(self._residual(station, each, has_place))
        return found


def compute_survey(file: Believed, site: Site) -> Survey:
    sighted = {setup: sights_of(setup) for setup in file.setups}
    return Survey(sighted, site, file, Survey(sighted, site, file, None))
