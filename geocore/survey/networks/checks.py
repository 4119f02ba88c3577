"""A network's tests and reliability for the judge, and what its model leaves out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from geocore.base.arrays import Array, Indices, Mask
from geocore.base.findings import (
    PARTS,
    Finding,
    Part,
    Tolerances,
    finding,
    level_of_omission,
    naming,
)
from geocore.base.points import ids_where
from geocore.geometry.refraction import USUAL_COEFFICIENT, ask_usual
from geocore.statistics.assessment import Assessment, Suspect, by_part, global_test
from geocore.statistics.distributions import f_limit
from geocore.statistics.outliers import FALSE_ALARM, Tests
from geocore.statistics.reliability import Reliability, Targets
from geocore.survey.networks import effects
from geocore.survey.networks.equations import by_bending, in_metres
from geocore.survey.networks.model import ANGLES, COMPONENTS, Kind, Network
from geocore.survey.networks.snooping import (
    MOST_SUSPECTS,
    KnownPointTests,
    suspect_groups,
    tests_of,
)
from geocore.survey.networks.solver import Solution, Solver


@dataclass(frozen=True, eq=False)
class NetworkChecks:
    """`delivered` says of each point whether its position and its height are results, and `offsets`
    how far north, east and up those lie from this solution's.

    A fault is an observation in use, in order, or after those a known position or height.
    """

    solver: Solver
    solution: Solution
    delivered: Mask
    tolerances: Tolerances
    offsets: Array

    @property
    def _network(self) -> Network:
        return self.solution.network

    @cached_property
    def tests(self) -> Tests:
        return tests_of(self.solution)

    @cached_property
    def _known(self) -> KnownPointTests:
        return KnownPointTests(self.solution, self.tests.count)

    @cached_property
    def suspect_groups(self) -> tuple[tuple[int, ...], ...]:
        """Of observations."""
        if self._network.is_planned:
            return ()
        return suspect_groups(self.solver, self.solution, self.tests)

    @cached_property
    def single_shots(self) -> Mask:
        """The points that only one set-up has placed, by a direction and a distance.

        Its second face and its repeats share the pole and its place, so they change nothing.
        """
        every = self._network.observations.where(self.solution.used)
        count = len(self.delivered)

        def times(rows: Mask) -> Indices:
            return np.bincount(every.targets[rows], minlength=count)

        def is_one(rows: Mask, sources: Indices) -> Mask:
            pairs = np.unique(every.targets[rows] + count * (sources[rows] + 1))
            return np.asarray(np.bincount(pairs % count, minlength=count) == 1)

        turns = every.are(Kind.DIRECTION, Kind.BEARING)
        lengths = every.are(Kind.DISTANCE, Kind.LEVEL)
        sights = turns | lengths | every.are(Kind.ZENITH, Kind.RISE)
        seen = np.bincount(every.ends.ravel() + 1, minlength=count + 1)[1:]
        is_polar = is_one(turns, every.sets) & is_one(sights, every.stations) & (times(lengths) > 0)
        return np.asarray(is_polar & (seen == times(sights)) & self.delivered[:, 0])

    @cached_property
    def is_judged(self) -> Mask:
        """For each observation in use. A single shot is known to be unchecked."""
        ends = self._network.observations.targets[self.tests.faults.groups]
        return ~np.append(self.single_shots, False)[ends]

    @cached_property
    def _targets(self) -> Targets:
        return Targets(self._network.ids, self.delivered, offsets=by_part(self.offsets))

    @cached_property
    def _of_observations(self) -> tuple[Reliability, Mask]:
        return effects.of_observations(
            self.solution, self.tests, self._targets, self.tolerances, self.is_judged
        )

    @property
    def is_followed(self) -> Mask:
        """For each observation in use, whether its effect is exact and not only a bound."""
        return self._of_observations[1]

    @cached_property
    def reliability(self) -> Reliability:
        """Of each fault."""
        own = self._of_observations[0]
        return own + self._known.reliability(self._targets) if self._known.ids else own

    @cached_property
    def _fault_groups(self) -> list[list[int]]:
        """Each holds one error. A known position is one fault, and not its north and its east."""
        known, count, rows = self._known, len(self.tests.falls), self.tests.faults.groups
        faults = {row: int(np.searchsorted(rows, row)) for row in chain(*self.suspect_groups)}
        for fault, (point, part) in enumerate(known.subjects, count):
            faults |= dict.fromkeys(known.rows[point, [2] if part else [0, 1]].tolist(), fault)
        groups: list[list[int]] = []
        for group in ([faults[row] for row in group] for group in self.suspect_groups):
            if not any(group[0] in earlier for earlier in groups):
                groups.append(list(dict.fromkeys(group)))
        if not known.ids or self._network.is_planned:
            return groups
        falls, slack = known.tests.falls, f_limit(0.01, 1, 1e4)
        is_rival = falls > max(falls.max(), self.tests.falls.max()) - slack
        rivals = [count + each for each in np.argsort(-falls).tolist() if is_rival[each]]
        rivals = [fault for fault in rivals if not any(fault in group for group in groups)]
        if groups and rivals:
            is_likelier = falls[rivals[0] - count] > self.tests.falls.max() + slack
            groups[0] = rivals + groups[0] if is_likelier else groups[0] + rivals
        elif rivals and (known.tests.chances < FALSE_ALARM).any():
            groups.append(rivals)
        return groups

    def _error_of(self, fault: int) -> tuple[float, Array]:
        """If it is the one that was made: its size in metres, and how it has moved each point."""
        solution, count = self.solution, len(self.tests.falls)
        if fault >= count:
            error = self._known.tests.estimates[fault - count]
            return float(np.linalg.norm(error)), self._known.moves[:, fault - count] @ error
        rows, error = self.tests.faults.groups[[fault]], self.tests.estimates[fault]
        size = float(in_metres(error, solution.design[rows])[0])
        return size, solution.moves(solution.normals.gains(rows)) @ error

    def _suspects(self) -> Iterator[Suspect]:
        """Each with the most that it and all the others can have moved a point."""
        reliability, limits = self.reliability, [self.tolerances[part] for part in PARTS]
        errors = [list(map(self._error_of, group[:MOST_SUSPECTS])) for group in self._fault_groups]
        leaders = sum(by_part(own[0][1]) for own in errors)
        for group, own in zip(self._fault_groups, errors, strict=True):
            moves, others = np.array([each[1] for each in own]), leaders - by_part(own[0][1])
            # A point counts against a suspect that has a share in its move.
            is_felt = self.delivered & (by_part(moves) > others / 4)
            shifts = ((by_part(moves + self.offsets) + others) * is_felt).max(axis=(0, 1))
            is_over = shifts > limits
            axis = int(np.argmax(is_over if is_over.any() else by_part(moves).max(axis=(0, 1))))
            yield Suspect(
                tuple(reliability.ids[fault] for fault in group),
                max(each[0] for each in own),
                float(shifts[0 if is_over.all() else axis]),
                None if is_over.all() else PARTS[axis],
                tuple(reliability.kinds[fault] for fault in group),
            )

    def _cure(self, _row: int, part: Part) -> dict[str, str]:
        are = self._network.observations.are
        if not are(*ANGLES, Kind.DISTANCE, Kind.LEVEL).any():
            return {"cure": "vector" if are(*COMPONENTS).any() else "levelling"}
        if part == "height":
            return {"cure": "zenith"}
        return {"cure": "sight" if are(Kind.DISTANCE, Kind.LEVEL).any() else "distance"}

    def findings(self, more_single_shots: Sequence[str] = ()) -> list[Finding]:
        """A weak sight is named before a known point, whose error it would hide as well."""
        followed, suspects = self.is_followed, list(self._suspects())
        is_sight = self._network.observations.kinds[self.tests.faults.groups] < Kind.NORTH
        candidates = (
            np.flatnonzero(followed & self.is_judged & is_sight),
            np.arange(len(followed), len(self.reliability.ids)),
            np.flatnonzero(~(followed & is_sight) & self.is_judged),
        )
        assessment = Assessment(self.reliability, self.tolerances, suspects, self._cure, candidates)
        known = [
            name
            for each in suspects
            for name, kind in zip(each.ids, each.kinds, strict=True)
            if kind in PARTS and each.level(self.tolerances) == "bad"
        ]
        single = [*ids_where(self._network.ids, self.single_shots), *more_single_shots]
        found = assessment.findings()
        return [
            *found,
            *naming("suspect-known-point", known),
            *self._offsets({each.part for each in found if each.level == "bad"}),
            *self._shared_heights(),
            *self._of_the_whole(),
            *self._omissions(),
            *naming("single-shots", single, numbers={"count": len(single)}, judged=True),
        ]

    def _offsets(self, spoilt: set[Part | None]) -> Iterator[Finding]:
        for part, offsets in zip(PARTS, by_part(self.offsets).T, strict=True):
            if offsets.max() > self.tolerances[part] and not spoilt & {part, None}:
                ids, numbers = [self._network.ids[offsets.argmax()]], {"distance": offsets.max()}
                yield finding("off-adjustment", ids, "caution", part, numbers)

    def _shared_heights(self) -> Iterator[Finding]:
        """One height of the instrument or the target at a point enters all its sights alike."""
        network = self._network
        every = network.observations.where(self.solution.used & network.bearings_on[:, 1])
        ends = every.ends[:, :2].ravel()
        heights = np.column_stack([every.instrument_heights, every.target_heights]).ravel()
        low, high = np.full((2, len(network.ids) + 1), [[np.inf], [-np.inf]])
        np.minimum.at(low, ends, heights)
        np.maximum.at(high, ends, heights)
        is_shared = ((low == high) & (low != 0))[:-1] & self.delivered[:, 1] & ~self.single_shots
        shared = {network.ids[point]: float(low[point]) for point in np.flatnonzero(is_shared)}
        yield from naming("shared-height", shared, "good", "height", numbers=shared, judged=True)
        is_bare = (low == 0) & (high == 0)
        is_bare[every.targets] = False
        stations = every.stations[is_bare[every.stations] & (every.target_heights != 0)]
        named = tuple(network.ids[each] for each in stations.tolist() if self.delivered[each, 1])
        yield from naming("shared-height.axis", named, "good", "height", judged=True)

    def _of_the_whole(self) -> list[Finding]:
        solution, tolerances = self.solution, self.tolerances
        if not solution.freedom:
            return [] if self.single_shots.any() else [finding("no-redundancy")]
        # At 95 %, by the errors as the residuals show them. The worst suspect is judged by itself.
        explained = self.tests.falls.max() if self.suspect_groups else 0.0
        m0 = np.sqrt(max(solution.weighted_squares - explained, 0) / solution.freedom)
        reach = 2 * m0 * effects.largest_sigmas(solution, self.delivered)[0]
        reach += by_part(self.offsets).max(axis=0)
        matters = m0 > 2 and (reach > [tolerances.position, tolerances.height]).any()
        is_cut_short = len(self.suspect_groups) >= MOST_SUSPECTS
        return [
            *global_test(solution.m0, solution.global_probability, bool(matters)),
            *([finding("many-suspects", numbers={"count": MOST_SUSPECTS})] if is_cut_short else []),
        ]

    def _omissions(self) -> Iterator[Finding]:
        network, solution, is_flat = self._network, self.solution, self._network.frame.is_cartesian
        if is_flat and (network.refraction or np.nan_to_num(network.deflections).any()):
            yield finding("flat-frame")
        if not network.observations.are(Kind.ZENITH).any():
            return
        change = (USUAL_COEFFICIENT - is_flat) * by_bending(network, solution.places)
        rises = np.abs(solution.moves(solution.normals.solve(change))[:, 2]) * self.delivered[:, 1]
        effect, point = float(rises.max()), network.ids[rises.argmax()]
        if level := level_of_omission(effect, self.tolerances.height):
            numbers = {"effect": effect}
            if is_flat:
                yield finding("curvature", [point], level, "height", numbers)
            elif network.refraction:
                yield finding("refraction.changing", [point], "good", "height", numbers)
            else:
                key = "refraction.left-out"
                yield finding(key, [point], level, "height", numbers, question=ask_usual())
