"""Weights beyond those given: centring, variance components and the robust mode."""

import math
from typing import NamedTuple

import numpy as np

from geocore.base.arrays import Array, Indices, Mask
from geocore.base.i18n import N_
from geocore.statistics.distributions import f_limit
from geocore.statistics.outliers import FALSE_ALARM, UNCHECKED
from geocore.statistics.variances import ENOUGH_FREEDOM
from geocore.survey.networks.model import COMPONENTS, COORDINATES, TURNS, Kind, Network
from geocore.survey.networks.solver import Solution, Solver

_FAMILIES = {
    N_("Directions and angles"): TURNS,
    N_("Zenith angles"): (Kind.ZENITH,),
    N_("Distances"): (Kind.DISTANCE, Kind.LEVEL),
    N_("Height differences"): (Kind.RISE,),
    N_("Vectors"): COMPONENTS,
    N_("Coordinates"): (*COORDINATES, Kind.NORTH, Kind.EAST, Kind.HEIGHT),
}
_HUBER = 1.5


def with_setting_up(network: Network, design: Array, centring: float, height: float) -> Network:
    """Each end of a sight is off its mark by these σ, taken as independent between sights."""
    observations = network.observations
    variances = design**2 @ np.square([centring, centring, height] * 3)
    is_sight = (observations.targets >= 0) & ~observations.are(Kind.RISE)
    return network.with_sigmas(np.sqrt(observations.sigmas**2 + variances * is_sight))


class Component(NamedTuple):
    """`factor` is what the residuals say that the σ of this family should be multiplied by."""

    title: str
    rows: Mask
    freedom: float
    factor: float


def components_of(solution: Solution) -> list[Component]:
    """Förstner's estimate: each family's weighted squares over its share of the redundancy."""
    found = []
    for title, kinds in _FAMILIES.items():
        if (own := solution.used & solution.network.observations.are(*kinds)).any():
            freedom = float(solution.redundancy[own].sum())
            squares = float(solution.weighted_residuals[own] @ solution.residuals[own])
            factor = math.sqrt(max(squares, 0) / freedom) if freedom >= ENOUGH_FREEDOM else np.nan
            found.append(Component(title, own, freedom, factor))
    return found


def reweighed(solver: Solver, solution: Solution) -> Solution:
    """Until each family's residuals are as large as its σ say, where it has the redundancy."""
    given = solution.normals.sigmas
    for _round in range(20):
        factors = np.ones(len(given))
        for each in components_of(solution):
            factors[each.rows] = np.nan_to_num(each.factor, nan=1)
        # Errors that happen to vanish must not make a family infallible.
        sigmas = np.maximum(solution.normals.sigmas * factors, given / 10)
        if np.allclose(sigmas, solution.normals.sigmas, rtol=1e-3, atol=0):
            break
        solution = solver.solve(sigmas, solution.places)
    return solution


def robust_outliers(solver: Solver, solution: Solution) -> Indices:
    """Those that stand out once Huber's weights keep any from dragging the rest along."""
    sigmas, used = solution.normals.sigmas, solution.used
    redundancy = np.nan_to_num(solution.redundancy)
    is_checked = redundancy > UNCHECKED
    spreads = np.where(is_checked, sigmas * np.sqrt(np.maximum(redundancy, 0.1)), np.inf)
    for _round in range(50):
        # With the given σ as its scale, it is nearly the least sum of absolute values.
        weakening = np.sqrt(np.maximum(np.abs(solution.residuals) / spreads / _HUBER, 1))
        before = solution
        solution = solver.solve(sigmas * weakening, solution.places, once=True)
        if (np.abs(solution.residuals - before.residuals) <= 0.01 * sigmas).all():
            break
    sizes = np.abs(solution.residuals) / np.where(is_checked, sigmas, np.inf)
    # The robust unit σ, which is never taken under 1.
    scale = max(1.0, 1.4826 * float(np.median(sizes[is_checked]))) if is_checked.any() else 1.0
    limit = np.sqrt(f_limit(FALSE_ALARM / used.sum(), 1, 1e4))
    outliers = np.flatnonzero(used & (sizes > limit * scale))
    return outliers[np.argsort(-sizes[outliers])]
