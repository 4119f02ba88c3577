"""A network from its observations to adjusted points, with all that the checks need."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from geocore.base.arrays import Array, Indices, Mask
from geocore.base.i18n import _
from geocore.base.progress import report_progress
from geocore.statistics.ellipses import Uncertainty, uncertainty_of
from geocore.statistics.least_squares import Totals
from geocore.survey.networks import weighting
from geocore.survey.networks.approximation import Approximation, approximate, usable
from geocore.survey.networks.equations import linearised, reduced_to_marks
from geocore.survey.networks.model import Network, Role
from geocore.survey.networks.solver import DivergenceError, Solution, Solver

_MOST_RETRIES = 3


@dataclass(frozen=True, eq=False)
class Adjusted:
    """Masks by point have two columns, for the position and the height.

    `solver` and `solution` are None where nothing could be adjusted. `rejected` are the rows that
    the robust mode took out, and `restless` the points that would not converge. Each group of
    `culprits` holds a gross error. Its first member is left out of the solution.
    """

    network: Network
    left_out: Mask
    start: Approximation
    solver: Solver | None = None
    solution: Solution | None = None
    rejected: Indices = field(default_factory=lambda: np.empty(0, dtype=np.intp))
    restless: frozenset[int] = frozenset()
    culprits: Sequence[Sequence[Indices]] = ()

    def by_part(self, of_unknowns: Mask) -> Mask:
        assert self.solver
        marked = self.solver.unknowns.by_point(of_unknowns.astype(np.float64)) > 0
        return np.column_stack([marked[:, :2].any(axis=1), marked[:, 2]])

    @cached_property
    def delivered(self) -> Mask:
        """What the adjustment determines."""
        if self.solver is None or self.solution is None:
            return np.zeros((len(self.network.ids), 2), dtype=bool)
        defects = self.solver.defects
        is_stuck = self.solution.normals.factor.held & ~defects.held
        is_lost = defects.adrift | defects.loose | is_stuck
        return self.by_part(np.ones(len(is_lost), dtype=bool)) & ~self.by_part(is_lost)

    @property
    def totals(self) -> Totals:
        return self.solution.totals if self.solution else Totals(0, 0)

    @property
    def lacking(self) -> Mask:
        """The points of which something was observed, and is not determined."""
        wanted = self.network.observed() & (self.network.roles[:, ::2] < Role.FIXED)
        return np.asarray((wanted & ~self.delivered).any(axis=1))

    @cached_property
    def places(self) -> Array:
        """Adjusted or fixed, and otherwise NaN."""
        fixed = np.where(self.network.roles == Role.FIXED, self.network.given, np.nan)
        if self.solution is None:
            return fixed
        return np.where(self.delivered[:, [0, 0, 1]], self.solution.places, fixed)

    @cached_property
    def coordinates(self) -> Array:
        """In the user's columns."""
        return self.network.coordinates_of(self.places)

    @property
    def scaling(self) -> tuple[float, float]:
        """The unit σ by which all are scaled, and its degrees of freedom."""
        assert self.solution
        is_given = self.network.a_priori or self.network.is_planned
        return (1.0, np.inf) if is_given else (self.solution.m0, self.solution.freedom)

    def _uncertainty(self, cofactors: Array) -> Uncertainty:
        unit, freedom = self.scaling
        return uncertainty_of(unit**2 * cofactors, freedom, north=0)

    @cached_property
    def uncertainty(self) -> Uncertainty:
        """By north, east and up; 0 for what is not delivered."""
        assert self.solution
        kept = self.delivered[:, [0, 0, 1]]
        return self._uncertainty(self.solution.cofactors * (kept[:, :, None] & kept[:, None]))

    def sigmas(self, in_columns: bool) -> Array:
        """In metres: along the user's columns, or else north, east and up."""
        assert self.solution
        covariances = self.uncertainty.covariance
        if in_columns:
            turn = self.network.frame.by_north_east_up(self.solution.places)
            covariances = turn @ covariances @ turn.transpose(0, 2, 1)
        return np.sqrt(np.abs(np.diagonal(covariances, axis1=1, axis2=2)))

    @cached_property
    def residuals(self) -> Array:
        """Also of what was left out, if the rest fixes its ends. Otherwise NaN."""
        network, solution = self.network, self.solution
        assert solution
        is_fixed = usable(network, np.isfinite(self.places[:, ::2]))
        is_fixed &= np.isfinite(np.append(solution.orientations, 0)[network.observations.sets])
        is_known = (is_fixed | solution.used) & (not network.is_planned)
        return np.where(is_known, solution.residuals, np.nan)

    @cached_property
    def pairs(self) -> Indices:
        """The points that share an observation in use, and of which one is adjusted."""
        assert self.solution
        ends = self.network.observations.ends[self.solution.used]
        pairs = np.sort(np.vstack([ends[:, :2], ends[:, ::2]]), axis=1)
        pairs = np.unique(pairs[pairs[:, 0] >= 0], axis=0)
        is_known = np.asarray(np.isfinite(self.places[:, ::2])[pairs].all(axis=1))
        return pairs[(is_known & self.delivered[pairs].any(axis=1)).any(axis=1)]

    @cached_property
    def relative_uncertainty(self) -> Uncertainty:
        """Of the second of each pair against the first; NaN for what either lacks."""
        assert self.solution
        between = np.hstack([-np.eye(3), np.eye(3)])
        known = np.asarray(np.isfinite(self.places)[self.pairs].all(axis=1))
        cofactors = between @ self.solution.cofactors_of(self.pairs) @ between.T
        return self._uncertainty(np.where(known[:, :, None] & known[:, None], cofactors, np.nan))


@contextmanager
def without_collections() -> Iterator[None]:
    """They would walk the graph's many sets again and again, and find nothing to free."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def adjust(
    network: Network,
    left_out: Mask,
    start: Approximation | None = None,
    setting_up: tuple[float, float] = (0, 0),
    robust: bool = False,
    reweigh: bool = False,
    is_firm: bool = False,
) -> Adjusted:
    """As much of it as can be. The checks say by name what could not.

    `setting_up` are the σ of centring and of a height, which each end of a sight adds to its own.
    """
    report_progress(_("Finding approximate coordinates"))
    start = start or approximate(network, ~left_out)
    equations = linearised(network, start.places)
    network = weighting.with_setting_up(network, equations[1], *setting_up)
    found, restless = start.found.copy(), set[int]()
    for _attempt in range(_MOST_RETRIES):
        used = ~left_out & usable(network, found)
        if not (network.observed(used)[:, [0, 0, 1]] & (network.roles < Role.FIXED)).any():
            break
        solver = Solver(network, start.places, used, equations, is_firm)
        try:
            solution = solver.solve()
        except DivergenceError as divergence:
            restless |= set(divergence.points.tolist())
            found[divergence.points] = False
            continue
        if network.between_marks and (reduced := reduced_to_marks(network, solution.places)):
            network, solver = reduced, Solver(reduced, start.places, used)
            solution = solver.solve(start=solution.places)
        rejected = np.empty(0, dtype=np.intp)
        if robust and solution.is_checked:
            rejected = weighting.robust_outliers(solver, solution)
            used[rejected] = False
            solver = Solver(network, start.places, used)
            solution = solver.solve()
        if reweigh and not network.is_planned:
            solution = weighting.reweighed(solver, solution)
        return Adjusted(network, left_out, start, solver, solution, rejected, frozenset(restless))
    return Adjusted(network, left_out, start, restless=frozenset(restless))
