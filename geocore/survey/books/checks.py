"""Holds a computed field book against its classical limits, and names what it could not compute."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import pairwise

import numpy as np

from geocore.base.arrays import positive_scalar
from geocore.base.findings import Finding, Part, finding, naming
from geocore.survey.averaging import FACES, POINTING, REPEATED_DISTANCE, doubts_of
from geocore.survey.books.computation import Point, Residual, Shot, Survey
from geocore.survey.books.marks import compared_marks
from geocore.survey.books.rules import Rule, rules_of
from geocore.survey.books.stations import Station
from geocore.survey.books.traverses import Traverse
from geocore.survey.cadastre.compare import ComparedPoints
from geocore.survey.measurements import in_plane
from geocore.survey.reductions import Reduced
from geocore.survey.sites import heights_of

# An instrument may not have reduced its own points to the grid, by up to this share of a sight.
_UNREDUCED = 5e-4


@dataclass(frozen=True)
class Limits:
    """Degrees and metres. `reach` is the longest polar sight, in longest backsights.

    A traverse of n points and length s may miss by `angular`·√(n + 3) and `growth`·√s + `constant`.
    """

    orientation: float = 0.072
    faces: float = FACES
    repeated_distance: float = REPEATED_DISTANCE
    reach: float = 1.5
    angular: float = 0.009
    growth: float = 0.005
    constant: float = 0.04

    def __post_init__(self) -> None:
        for name in (each.name for each in fields(self)):
            object.__setattr__(self, name, positive_scalar(getattr(self, name), name))


@dataclass(frozen=True, eq=False)
class BookChecks:
    survey: Survey
    limits: Limits

    def traverse_limits(self, traverse: Traverse) -> tuple[float, float, float]:
        """In angle, position and height."""
        limits, points = self.limits, len(traverse.route.ids)
        return (
            limits.angular * math.sqrt(points + 3),
            limits.growth * math.sqrt(sum(traverse.lengths)) + limits.constant,
            self.survey.site.tolerances.height * math.sqrt(points - 1),
        )

    @cached_property
    def _sides(self) -> dict[frozenset[str], Traverse]:
        return {
            frozenset(ends): each
            for each in self.survey.positions.traverses
            for ends in pairwise(each.route.ids)
        }

    def _traverse_of(self, residual: Residual) -> Traverse | None:
        return self._sides.get(frozenset((residual.station.name, residual.sight.target)))

    @cached_property
    def shots_to_marks(self) -> list[Residual]:
        """A traverse's last side is none, though it may come after the backsights."""
        return [
            each
            for each in self.survey.residuals
            if each.sight.target in self.survey.site.places
            and each.sight not in each.station.backsights
            and each.sight.length > 0
            and math.isfinite(each.direction)
            and not self._traverse_of(each)
        ]

    @cached_property
    def marks(self) -> ComparedPoints:
        return compared_marks(self.survey, self.shots_to_marks)

    @cached_property
    def _mark_holds(self) -> dict[Reduced, bool]:
        sights = (each.sight for each in self.shots_to_marks)
        return dict(zip(sights, self.marks.within.tolist(), strict=True))

    @cached_property
    def rules(self) -> list[Rule]:
        return list(rules_of(self.survey))

    @cached_property
    def length_limits(self) -> dict[Reduced, float]:
        """Of each residual's distance. A side carries its share of the traverse's misclosure,
        which has a limit of its own.
        """
        every = self.survey.residuals
        spans = [each.span for each in every]
        limits = self.survey.site.criteria.test("length", np.zeros(len(every)), d=spans).limits
        sides = map(self._traverse_of, every)
        return {
            each.sight: limit + (abs(traverse.misclosure) if traverse else 0)
            for each, limit, traverse in zip(every, limits.tolist(), sides, strict=True)
        }

    def misses(self, residual: Residual) -> list[bool]:
        """Whether it is over the limit in direction, distance and height."""
        station, sight, span, direction, length, height = residual
        most, most_height = self.length_limits[sight], self.survey.site.tolerances.height
        traverse = self._traverse_of(residual)
        if traverse and math.isfinite(traverse.in_height):
            most_height += abs(traverse.in_height)
        across, is_off_in_height = abs(math.radians(direction)) * span, abs(height) > most_height
        if sight in self._mark_holds:
            least = math.inf if self._mark_holds[sight] else max(across, abs(length)) / 2
            return [across > least, abs(length) > least, is_off_in_height]
        is_check = sight not in station.backsights and sight.length > 0
        is_turned = abs(direction) > self.limits.orientation and across > POINTING
        return [across > most if is_check else is_turned, abs(length) > most, is_off_in_height]

    def _over_limits(self) -> Iterator[Finding]:
        survey = self.survey
        misses = [(each, self.misses(each)) for each in survey.residuals]
        for place, kind in enumerate(("direction", "distance", "height")):
            named = (
                f"{at.station.name} → {at.sight.target}"
                for at, over in misses
                if over[place] and (kind == "height" or at.sight not in self._mark_holds)
            )
            part: Part = "height" if kind == "height" else "position"
            yield from naming(f"{kind}-residual", named, "bad", part)
        yield from self.marks.tested.findings("over-limit.mark", self.marks.ids)
        for traverse in survey.positions.traverses:
            angular, linear, in_height = self.traverse_limits(traverse)
            if abs(traverse.angular) > angular or abs(traverse.misclosure) > linear:
                yield finding("traverse-misclosure", traverse.route.ids, "bad", "position")
            if abs(traverse.in_height) > in_height:
                yield finding("traverse-misclosure.height", traverse.route.ids, "bad", "height")
        first = {each.name: each.place for each in survey.points}
        reach = survey.site.tolerances.position
        later = [each for each in survey.points if each.called]
        is_level = all(abs(each.place - first[each.called]) <= reach for each in later)
        names = (each.name for each in later)
        yield from naming("shots-disagree", names, "bad", "height" if is_level else None)
        sights = ((at.name, each.sight) for at in survey.stations.every for each in at.sights)
        limits = self.limits.faces, self.limits.repeated_distance
        yield from doubts_of(sights, survey.site.places, *limits)

    def _from_own(self, shot: Shot) -> tuple[float, float]:
        """How far the instrument's own point is from a shot, in position and in height.

        Where it stood at other coordinates than ours, only the distance can be compared.
        """
        positions, station, own = self.survey.positions, shot.station, shot.sight.sight.own
        ours = shot.place - positions.places[station.name]
        chord = in_plane(own) - in_plane(station.setup.own)
        theirs = -chord if self.survey.file.flip else chord
        is_alike = positions.stands_as_stored(station.name)
        apart = abs(ours - theirs) if is_alike else abs(abs(ours) - abs(theirs))
        rise = shot.sight.rise + station.setup.instrument_height
        slack = _UNREDUCED * abs(ours) if self.survey.site.system.projection else 0
        in_height = abs(own[2] - station.setup.own[2] - rise)
        return apart - slack, in_height - abs(shot.sight.for_bending)

    def _against_the_instrument(self) -> Iterator[Finding]:
        survey, limits = self.survey, self.survey.site.tolerances
        heights = heights_of(survey.file.stored)

        def misses(point: Point) -> list[tuple[float, float]]:
            if own := [each for each in point.shots if math.isfinite(each.sight.sight.own[0])]:
                return list(map(self._from_own, own))
            if survey.file.is_sound and point.name in survey.stored:
                height = heights.get(point.name, math.nan)
                return [(abs(survey.stored[point.name] - point.place), abs(height - point.height))]
            return []

        worst = {
            point.name: float(np.nanmax(apart))
            for point in survey.points
            for apart in misses(point)
            if apart[0] > limits.position or apart[1] > limits.height
        }
        numbers = {"distance": max(worst.values(), default=0)}
        yield from naming("instrument-disagrees", worst, numbers=numbers)

    def _gaps(self) -> Iterator[Finding]:
        survey = self.survey
        places = self.survey.positions.places
        every = self.survey.stations.every
        if not any(each.is_oriented for each in every):
            yield finding("no-result", level="bad", judged=True)
        elif not survey.points:
            yield finding("no-result.points", judged=True)
        unsolved = (each.name for each in every if each.name not in places)
        yield from naming("unsolved-station", unsolved)
        unoriented = (each.name for each in every if each.name in places and not each.is_oriented)
        yield from naming("unoriented-station", unoriented)
        lacking = (
            each.target
            for station in every
            for each in (station.sights if station.is_oriented else ())
            if each.target not in places
            and not (survey.stations.at.get(each.target) or each.sight.is_backsight)
        )
        yield from naming("undetermined.target", lacking)
        sights = [each for station in every for each in station.sights]
        has_rises = any(
            math.isfinite(each.sight.zenith) or math.isfinite(each.sight.rise) for each in sights
        )
        if survey.heights.firm and has_rises:
            flat = (each.name for each in survey.points if each.shots and math.isnan(each.height))
            yield from naming("no-height", flat, "good", "height")
        if survey.site.projection and math.isnan(survey.usual_height):
            lengths = (each.length for each in sights if each.length > 0)
            yield survey.site.without_a_height(max(lengths, default=0))
        stored = (each.name for each in survey.points if each.method == "stored")
        yield from naming("stored-coordinates", [*stored, *survey.heights.taken])

    def _is_stretched(self, station: Station) -> bool:
        places = self.survey.positions.places
        here = places[station.name]
        longest = max(abs(places[each.target] - here) for each in station.backsights)
        return any(
            each.length > self.limits.reach * longest
            for each in station.sights
            if self.survey.positions.methods.get(each.target) == "polar"
        )

    def _orientations(self) -> Iterator[Finding]:
        survey = self.survey
        oriented = [each for each in survey.stations.every if each.is_oriented]
        checked = {each.station for each in survey.residuals if math.isfinite(each.direction)}
        own = [each.name for each in oriented if not (each.backsights or each in checked)]
        if survey.site.system.kind == "local":
            yield from naming("unchecked-orientation", own, part="position", judged=True)
        else:
            yield from naming("bearings-from-file", own, part="position")
        stretched = (each.name for each in oriented if each.backsights and self._is_stretched(each))
        yield from naming("long-sights", stretched, part="position", judged=True)

    def findings(self) -> list[Finding]:
        return [
            *self._over_limits(),
            *self._against_the_instrument(),
            *self._gaps(),
            *self._orientations(),
            *(each for rule in self.rules for each in rule.findings()),
        ]
