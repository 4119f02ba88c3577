"""The tests of a network's observations and of its known points."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geocore.base.arrays import Array, Indices
from geocore.base.findings import PARTS
from geocore.base.i18n import _
from geocore.base.progress import report_progress
from geocore.statistics.least_squares import Totals
from geocore.statistics.outliers import GIVEN, UNCHECKED, Faults, Tests, find_outliers
from geocore.statistics.reliability import Reliability, Targets, reliability_of
from geocore.survey.networks.model import Kind, Role
from geocore.survey.networks.solver import Solution, Solver

MOST_SUSPECTS, MOST_TESTED_POINTS = 20, 100
# Metres. A blunder that moves a point farther has bent the equations too, so they are formed anew.
_LINEAR_WITHIN = 0.05


def _tests(own: Array, absorbed: Array, seen: Array, rows: Indices, totals: Totals) -> Tests:
    roots = np.sqrt(np.maximum(absorbed[rows, None, None], 0))
    faults = Faults(rows, np.zeros_like(rows), own[rows, None, None], roots, seen[rows, None])
    return Tests(totals, faults, GIVEN)


def tests_of(solution: Solution) -> Tests:
    """One for each observation in use."""
    own, absorbed, _redundancy = solution.normals.diagonals
    rows = np.flatnonzero(solution.used)
    return _tests(own, absorbed, solution.weighted_residuals, rows, solution.totals)


class _Downdates:
    """Tests with some observations out, at the cost of one solution for each and no new factor."""

    def __init__(self, solution: Solution) -> None:
        self.solution = solution
        self._columns: dict[int, tuple[Array, Array]] = {}

    def _column(self, row: int) -> tuple[Array, Array]:
        """How the weighted residuals and the unknowns follow an error in one observation."""
        if row not in self._columns:
            normals = self.solution.normals
            gain = normals.gains(np.array([row]))[:, 0]
            error = np.arange(len(normals.sigmas)) == row
            self._columns[row] = normals.weigh(error - normals.forward(gain)), gain
        return self._columns[row]

    def without(self, rows: list[int]) -> Tests | None:
        """None where that moves a point too far for it."""
        solution = self.solution
        if not rows:
            return tests_of(solution)
        shown = np.column_stack([self._column(row)[0] for row in rows])
        gains = np.column_stack([self._column(row)[1] for row in rows])
        own, absorbed, _redundancy = solution.normals.diagonals
        scales = 1 / np.sqrt(own[rows])
        sizes, axes = np.linalg.eigh(shown[rows] * np.outer(scales, scales))
        roots = scales[:, None] * axes[:, sizes > UNCHECKED] / np.sqrt(sizes[sizes > UNCHECKED])
        standardised = solution.weighted_residuals[rows] @ roots
        if np.abs(solution.moves(gains @ roots @ standardised)).max() > _LINEAR_WITHIN:
            return None
        taken = shown @ roots
        squares = max(solution.weighted_squares - standardised @ standardised, 0)
        totals = Totals(squares, solution.freedom - roots.shape[1])
        is_left = solution.used.copy()
        is_left[rows] = False
        seen = solution.weighted_residuals - taken @ standardised
        return _tests(own, absorbed + (taken**2).sum(axis=1), seen, np.flatnonzero(is_left), totals)


def suspect_groups(solver: Solver, solution: Solution, tests: Tests) -> tuple[tuple[int, ...], ...]:
    """Rows, worst first. Each group holds one wrong observation, and tests cannot tell which."""
    bases: dict[frozenset[int], _Downdates] = {frozenset(): _Downdates(solution)}

    def without(rows: list[int]) -> Tests:
        report_progress(_("Looking for blunders"))
        gone = max((each for each in bases if each <= set(rows)), key=len)
        if found := bases[gone].without([row for row in rows if row not in gone]):
            return found
        sigmas = solution.normals.sigmas.copy()
        sigmas[rows] = np.inf
        bases[frozenset(rows)] = _Downdates(solver.solve(sigmas, bases[gone].solution.places))
        return tests_of(bases[frozenset(rows)].solution)

    return tuple(each.groups for each in find_outliers(tests, without, MOST_SUSPECTS))


@dataclass(frozen=True, eq=False)
class KnownPointTests:
    """Of each known position and height as one error, whether it is fixed or observed.

    Past 100, the best observed are taken. `among` is the number of the network's other tests.
    """

    solution: Solution
    among: int

    @cached_property
    def rows(self) -> Indices:
        """By point, the observations in use of its north, east and height, or −1."""
        every = self.solution.network.observations
        own = np.flatnonzero(self.solution.used & (every.kinds >= Kind.NORTH))
        rows = np.full((len(self.solution.places), 3), -1)
        rows[every.stations[own], every.kinds[own] - Kind.NORTH] = own
        return rows

    @cached_property
    def subjects(self) -> list[tuple[int, int]]:
        """Each a point, with 0 for its position or 1 for its height."""
        network, used = self.solution.network, self.solution.used
        is_known = (network.roles == Role.FIXED) | (self.rows >= 0)
        is_whole = np.column_stack([is_known[:, :2].all(axis=1), is_known[:, 2]])
        points, parts = np.nonzero(is_whole & network.observed(used))
        ends = network.observations.ends[used]
        sightings = np.bincount(ends[ends >= 0], minlength=len(network.ids))
        chosen = np.sort(np.argsort(-sightings[points], kind="stable")[:MOST_TESTED_POINTS])
        return list(zip(points[chosen].tolist(), parts[chosen].tolist(), strict=True))

    @property
    def ids(self) -> list[str]:
        return [self.solution.network.ids[point] for point, _part in self.subjects]

    @cached_property
    def _parts(self) -> tuple[Faults, Array]:
        solution, count = self.solution, len(self.subjects)
        normals, ends = solution.normals, solution.network.observations.ends
        own, seen = np.zeros((count, 2, 2)), np.zeros((count, 2))
        right = np.zeros((solution.unknowns.count, count, 2))
        for number, (point, part) in enumerate(self.subjects):
            axes = [2] if part else [0, 1]
            patterns = np.zeros((len(axes), len(ends)))
            if self.rows[point, axes[0]] >= 0:
                patterns[range(len(axes)), self.rows[point, axes]] = 1
            else:
                rows, places = np.nonzero(ends == point)
                patterns[:, rows] = -solution.design.reshape(-1, 3, 3)[rows, places][:, axes].T
            weighted = np.array([normals.weigh(each) for each in patterns])
            size = len(axes)
            own[number, :size, :size] = weighted @ patterns.T
            seen[number, :size] = weighted @ solution.residuals
            right[:, number, :size] = np.column_stack([normals.backward(each) for each in weighted])
        gains = normals.factor.solve(right.reshape(len(right), -1).copy()).reshape(right.shape)
        tied = right.any(axis=(1, 2))
        sizes, axes_of = np.linalg.eigh(
            right[tied].transpose(1, 2, 0) @ gains[tied].transpose(1, 0, 2)
        )
        absorbed = np.sqrt(np.maximum(sizes, 0))[..., None] * axes_of.transpose(0, 2, 1)
        every = np.arange(count)
        return Faults(every, 0 * every, own, absorbed, seen), gains

    @cached_property
    def tests(self) -> Tests:
        return Tests(self.solution.totals, self._parts[0], GIVEN, among=self.among)

    @cached_property
    def moves(self) -> Array:
        """(points, faults, 3, 2)."""
        gains = self._parts[1]
        moves = self.solution.moves(gains.reshape(len(gains), -1))
        return moves.reshape(len(moves), 3, len(self.subjects), 2).transpose(0, 2, 1, 3)

    def reliability(self, targets: Targets) -> Reliability:
        kinds = [PARTS[part] for _point, part in self.subjects]
        return reliability_of(self.tests, self.ids, kinds, lambda block: self.moves[block], targets)
