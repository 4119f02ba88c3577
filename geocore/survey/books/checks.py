"""Holds a computed field book against its limits, and says what nothing has checked."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from geocore.base.findings import Finding, Part, naming
from geocore.base.i18n import N_, _
from geocore.base.numerals import millimetres
from geocore.base.points import ids_where
from geocore.survey.books.averaging import Doubt
from geocore.survey.books.computation import Residual, Survey
from geocore.survey.books.reductions import Reduced
from geocore.survey.books.stations import Station
from geocore.survey.books.traverses import Traverse
from geocore.survey.networks.gaps import no_site_height

# Metres across a sight. Under this, an angle's miss is only centring and pointing.
_POINTING = 0.01


@dataclass(frozen=True)
class Limits:
    """Degrees and metres. `reach` is the longest polar sight, in longest backsights.

    A traverse of n points and length s may miss by `angular`·√(n + 3) and `growth`·√s + `constant`.
    """

    orientation: float
    faces: float
    repeated_distance: float
    reach: float
    angular: float
    growth: float
    constant: float


def _sight(station: Station, sight: Reduced) -> str:
    return f"{station.name} → {sight.target}"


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

    def overruns(self, traverse: Traverse) -> list[bool]:
        found = traverse.angular, traverse.misclosure, traverse.in_height
        return [
            abs(each) > limit
            for each, limit in zip(found, self.traverse_limits(traverse), strict=True)
        ]

    @cached_property
    def _sides(self) -> dict[frozenset[str], Traverse]:
        return {
            frozenset(ends): each
            for each in self.survey.positions.traverses
            for ends in pairwise(each.route.ids)
        }

    def misses(self, residual: Residual) -> list[bool]:
        """Whether it is over the limit in direction, distance and height."""
        station, sight, span, direction, length, height = residual
        most, most_height = self.survey.site.tolerances.position, self.survey.site.tolerances.height
        # A side carries its share of the misclosure, which has a limit of its own.
        if traverse := self._sides.get(frozenset((station.name, sight.target))):
            most += abs(traverse.misclosure)
            most_height += (
                abs(traverse.in_height) if traverse.in_height == traverse.in_height else 0
            )
        across = abs(math.radians(direction)) * span
        is_check = sight not in station.backsights and sight.length > 0
        return [
            across > most
            if is_check
            else abs(direction) > self.limits.orientation and across > _POINTING,
            abs(length) > most,
            abs(height) > most_height,
        ]

    def disagrees(self, reduced: Reduced) -> bool:
        """Whether the readings of one sight differ by more than their limits."""
        if (differences := reduced.sight.differences) is None:
            return False
        angles = (abs(each) for each in differences[:4])
        is_felt = (
            each > self.limits.faces and not math.radians(each) * reduced.length < _POINTING / 2
            for each in angles
        )
        return any(is_felt) or differences.distance_range > self.limits.repeated_distance

    def _doubted(self, doubt: Doubt) -> list[str]:
        """Sights to known points answer for themselves, by their residuals."""
        return [
            _sight(station, each)
            for station in self.survey.stations.every
            for each in station.sights
            if each.sight.doubt == doubt
            and self.survey.positions.methods.get(each.target) != "given"
        ]

    def _large_residuals(self) -> Iterator[Finding]:
        kinds: list[tuple[str, str, Part]] = [
            (
                "direction-residual",
                N_(
                    "Residuals of directions to known points exceed the limit: {points}. Check "
                    "the ids, the coordinates and the readings."
                ),
                "position",
            ),
            (
                "distance-residual",
                N_(
                    "Residuals of distances to known points exceed the tolerance: {points}. Check "
                    "the ids, the coordinates and the prism."
                ),
                "position",
            ),
            (
                "height-residual",
                N_(
                    "Residuals of heights of known points exceed the tolerance: {points}. Check "
                    "the heights of the instrument and the target."
                ),
                "height",
            ),
        ]
        misses = [
            (_sight(each.station, each.sight), self.misses(each)) for each in self.survey.residuals
        ]
        for place, (code, message, part) in enumerate(kinds):
            yield from naming(
                code, message, [name for name, over in misses if over[place]], "bad", part
            )

    def _misclosures(self) -> Iterator[Finding]:
        for traverse in self.survey.positions.traverses:
            *in_the_plane, in_height = self.overruns(traverse)
            yield from naming(
                "traverse-misclosure",
                N_(
                    "The traverse {points} does not close within its limits. Adjust it as a "
                    "network to find the cause."
                ),
                traverse.route.ids * any(in_the_plane),
                "bad",
                "position",
            )
            yield from naming(
                "traverse-misclosure",
                N_(
                    "The heights of the traverse {points} do not close. Check those of the "
                    "instruments and targets."
                ),
                traverse.route.ids * in_height,
                "bad",
                "height",
            )

    def _doubtful_readings(self) -> Iterator[Finding]:
        survey = self.survey
        yield from naming(
            "shots-disagree",
            N_(
                "Shots to one id disagree by more than the tolerance, so the later became points "
                "of their own: {points}. Find out which is right, or whether the id was used "
                "twice."
            ),
            [each.name for each in survey.points if each.called],
            "bad",
        )
        yield from naming(
            "circle-moved",
            N_(
                "The circle was moved or slipped, and nothing shows whether before or after these "
                "sights: {points}. Start a new set-up where it happened, or measure them again."
            ),
            self._doubted("circle"),
            "bad",
            "position",
        )
        yield from naming(
            "unknown-face",
            N_(
                "These follow readings in face II and have no zenith angle, so their face is not "
                "known: {points}. Face I was assumed; if it is II, turn them by 200 gon."
            ),
            self._doubted("face"),
            part="position",
        )
        yield from naming(
            "readings-disagree",
            N_(
                "The faces or the repeated readings differ by more than the limit: {points}. They "
                "were averaged; check them."
            ),
            [
                _sight(station, each)
                for station in survey.stations.every
                for each in station.sights
                if self.disagrees(each)
            ],
        )

    def _weak_fixes(self) -> Iterator[Finding]:
        for name, found in self.survey.positions.fixes.items():
            if found.spread > self.survey.site.tolerances.position:
                message = _(
                    "The geometry of {point} is weak: an ordinary instrument fixes it only to "
                    "{distance}. Sight another known point.",
                    point=name,
                    distance=millimetres(found.spread),
                )
                yield Finding(
                    "weak-geometry",
                    message,
                    ids=(name,),
                    part="position",
                    numbers={"spread": found.spread},
                )

    def _gaps(self) -> Iterator[Finding]:
        survey, places, every = (
            self.survey,
            self.survey.positions.places,
            self.survey.stations.every,
        )
        yield from naming(
            "unsolved-station",
            N_(
                "These stations have no position, so nothing was computed from them: {points}. "
                "Give their coordinates, or sights to two known points with distances."
            ),
            [each.name for each in every if each.name not in places],
        )
        yield from naming(
            "unoriented-station",
            N_(
                "These set-ups see no known point, so nothing was computed from them: {points}. "
                "Give the coordinates of a backsight."
            ),
            [each.name for each in every if each.name in places and not each.is_oriented],
        )
        lacking = [
            target
            for each in every
            if each.is_oriented
            for target in each.targets
            if target not in places and not survey.stations.at.get(target)
        ]
        yield from naming(
            "undetermined",
            N_(
                "These targets are not known, and lack a direction or a horizontal distance, so "
                "they have no position: {points}. A slope distance needs its zenith angle."
            ),
            lacking,
        )
        heights = [each.height == each.height for each in survey.points]
        if any(heights) or (
            any(each.sight.zenith >= 0 for station in every for each in station.sights)
            and survey.heights.firm
        ):
            flat = [
                each.name
                for each, has in zip(survey.points, heights, strict=True)
                if not has and each.shots
            ]
            yield from naming(
                "no-height",
                N_(
                    "These have no height, since a zenith angle, a target's height or the "
                    "instrument's is missing: {points}."
                ),
                flat,
                "good",
                "height",
            )
        if survey.site.projection and math.isnan(survey.usual_height):
            yield no_site_height()
        yield from naming(
            "stored-coordinates",
            N_("The list lacks these, so the instrument's own coordinates were taken: {points}."),
            [each.name for each in survey.points if each.method == "stored"],
        )

    def _is_stretched(self, station: Station) -> bool:
        places = self.survey.positions.places
        longest = max(
            abs(places[each.target] - places[station.name]) for each in station.backsights
        )
        return any(
            each.length > self.limits.reach * longest
            for each in station.sights
            if self.survey.positions.methods.get(each.target) == "polar"
        )

    def _unchecked_positions(self) -> Iterator[Finding]:
        survey, positions = self.survey, self.survey.positions
        oriented = [each for each in survey.stations.every if each.is_oriented]
        closed = {
            name
            for each in positions.traverses
            if each.route.orientations
            for name in each.route.ids[: None if each.route.orientations == 2 else -1]
        }
        seen = Counter(
            station
            for station, _target in {
                (each.station, each.sight.target)
                for each in survey.residuals
                if each.direction == each.direction
                and positions.methods[each.sight.target]
                in ("given", "stored", "traverse", "free-station")
            }
        )
        lone = [
            each.name
            for each in oriented
            if each.name not in closed
            and seen[each] < 2
            and positions.methods[each.name] in ("given", "stored")
        ]
        loose = [
            name
            for name, method in positions.methods.items()
            if method == "open-traverse"
            or (name in positions.fixes and not positions.fixes[name].freedom)
        ]
        loose += [
            name
            for each in positions.traverses
            if not each.route.orientations
            for name in each.route.ids[1:-1]
        ]
        yield from naming(
            "bearings-from-file",
            N_(
                "No known point orients {points}, so the file's own bearings were taken. They "
                "must be the grid's, which in S-JTSK count from the south."
            ),
            [
                each.name
                for each in oriented
                if not (each.backsights or seen[each]) and survey.site.projection
            ],
            part="position",
        )
        yield from naming(
            "unchecked-orientation",
            N_("Nothing checks the orientation at {points}."),
            lone,
            part="position",
            judged=True,
        )
        yield from naming(
            "unchecked-point",
            N_("Too little checks the position of {points}."),
            loose,
            part="position",
            judged=True,
        )
        yield from naming(
            "long-sights",
            N_("Polar sights are much longer than the backsights at {points}."),
            [each.name for each in oriented if each.backsights and self._is_stretched(each)],
            part="position",
            judged=True,
        )

    def _unchecked_heights(self) -> Iterator[Finding]:
        survey, positions = self.survey, self.survey.positions
        compared = Counter(each.station for each in survey.residuals if each.height == each.height)
        levelled = {
            name
            for each in positions.traverses
            if each.in_height == each.in_height
            for name in each.route.ids
        }
        given = set(
            ids_where(survey.site.known.ids, np.isfinite(survey.site.known.coordinates[:, 2]))
        )
        used = {
            shot.station
            for point in survey.points
            for shot in point.shots
            if shot.height == shot.height
        }
        unlevelled = [
            each.name
            for each in survey.stations.every
            if each.is_oriented
            and each in used
            and each.name not in levelled
            and compared[each] + (each.name in given and not each.benchmarks) < 2
        ]
        yield from naming(
            "unchecked-height",
            N_("Nothing checks the instrument's height at {points}."),
            unlevelled,
            part="height",
            judged=True,
        )

    def findings(self) -> list[Finding]:
        return [
            *self._large_residuals(),
            *self._misclosures(),
            *self._doubtful_readings(),
            *self._weak_fixes(),
            *self._gaps(),
            *self._unchecked_positions(),
            *self._unchecked_heights(),
        ]
