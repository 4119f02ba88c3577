"""Weighted least squares, and the tests on its residuals. Every estimate goes through here.

Observations come in equal groups (a point's three coordinates, or a single angle). An infinite
standard deviation takes an observation out while keeping its place and its residual.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geocore import working
from geocore.arrays import Array, Mask
from geocore.errors import GeocoreError
from geocore.i18n import _
from geocore.statistics.distributions import chi2_tail, f_tail
from geocore.working import Matrix

SIGNIFICANCE = 0.05
# Below this a residual shows almost none of its observation's error.
_UNCHECKED = 1e-3
# Blunders can mask each other, so the search looks this many removals past an innocent one…
_LOOK_AHEAD = 2
# …but believes what it finds there only at this level.
_UNMASKED = 1e-5


class UndeterminedError(GeocoreError):
    """The observations do not fix every unknown."""


@dataclass(frozen=True, eq=False)
class Adjustment:
    """`design` is (groups, size, unknowns); `residuals` (observed − adjusted) and `sigmas` are
    (groups, size). `cofactors` times m0² is the covariance of the unknowns."""

    design: Array
    sigmas: Array
    solution: Array
    cofactors: Array
    residuals: Array
    _basis: Array

    @property
    def used(self) -> Mask:
        return np.isfinite(self.sigmas)

    @property
    def freedom(self) -> int:
        return int(self.used.sum()) - len(self.solution)

    @cached_property
    def weighted_squares(self) -> float:
        return float(((self.residuals / self.sigmas) ** 2).sum())

    @property
    def m0(self) -> float:
        """The a posteriori unit standard deviation; 1 (as assumed) where nothing is redundant."""
        return math.sqrt(self.weighted_squares / self.freedom) if self.freedom else 1.0

    @property
    def covariance(self) -> Array:
        return self.m0**2 * self.cofactors

    @property
    def redundancy(self) -> Array:
        """The share of each observation's error that shows in its own residual."""
        return np.where(self.used, 1 - (self._basis**2).sum(axis=-1), np.nan)

    @property
    def global_probability(self) -> float:
        """The chance of residuals this large, if the standard deviations are right."""
        return chi2_tail(self.weighted_squares, self.freedom) if self.freedom else math.nan

    @cached_property
    def relief(self) -> tuple[Array, list[int]]:
        """How far the weighted squares, and the freedom, would fall without each group."""
        size = self.sigmas.shape[1]
        own = np.eye(size) * self.used[:, None, :] - self._basis @ self._basis.transpose(0, 2, 1)
        shares, directions = np.linalg.eigh(own)
        along = np.einsum("gij,gi->gj", directions, self.residuals / self.sigmas)
        checked = shares > _UNCHECKED
        falls = (np.where(checked, along, 0) ** 2 / np.maximum(shares, _UNCHECKED)).sum(axis=1)
        return falls, checked.sum(axis=1).tolist()

    def outlier_probabilities(self, floor: float) -> Array:
        """For each group, the chance that a sound one would stand out so far from the rest.

        An F test against the other groups' variance, which is taken as at least `floor`², so
        that rounding noise accuses nobody. NaN where too little is redundant.
        """
        chances = np.full(len(self.sigmas), np.nan)
        for group, (fall, lost) in enumerate(zip(*self.relief, strict=True)):
            if lost and (left := self.freedom - lost) > 0:
                variance = max((self.weighted_squares - fall) / left, floor**2)
                chances[group] = f_tail(fall / lost / variance, lost, left)
        return chances

    def chances_if_sound(self, floor: float) -> Array:
        """The outlier probabilities, corrected for the number of groups tested."""
        chances = self.outlier_probabilities(floor)
        return np.minimum(chances * np.isfinite(chances).sum(), 1)


def adjust(design: Array, misclosures: Array, sigmas: Array) -> Adjustment:
    """Solve design·x ≈ misclosures by the singular values of the weighted, balanced design."""
    weighted = (design / sigmas[..., None]).reshape(-1, design.shape[-1])
    balance = np.maximum(np.linalg.norm(weighted, axis=0), 1e-300)
    basis, singular, rows = np.linalg.svd(weighted / balance, full_matrices=False)
    if len(singular) < design.shape[-1] or not singular[-1] > 1e-9 * singular[0]:
        raise UndeterminedError(
            _(
                "The observations do not fix every unknown. Add points or observations, better "
                "spread."
            )
        )
    back = rows.T / singular / balance[:, None]
    solution = back @ (basis.T @ (misclosures / sigmas).ravel())
    residuals = misclosures - design @ solution
    return Adjustment(
        design, sigmas, solution, back @ back.T, residuals, basis.reshape(design.shape)
    )


def show_adjustment(title: str, adjustment: Adjustment) -> None:
    """Put the normal equations of one round into the working."""
    used = adjustment.used
    design, weights = adjustment.design[used], adjustment.sigmas[used] ** -2.0
    misclosures = adjustment.residuals[used] + design @ adjustment.solution
    weighted, whole = design.T * weights, used.sum() <= 24
    step = working.begin(title)
    if whole:
        step.show("A", Matrix(design))
        step.show("l", Matrix(misclosures))
        step.let(P=Matrix(np.diag(weights)))
    step.show("N = A.T @ P @ A" if whole else "N", Matrix(weighted @ design))
    step.show("n = A.T @ P @ l" if whole else "n", Matrix(weighted @ misclosures))
    step.show("x = inv(N) @ n", Matrix(adjustment.solution))
    if whole:
        step.show("v = l - A @ x", Matrix(adjustment.residuals[used]))
    if adjustment.freedom:
        step.let(vPv=adjustment.weighted_squares, r=adjustment.freedom)
        step.show("m_0 = sqrt(vPv / r)", adjustment.m0)


def ellipse_factor(freedom: float) -> float:
    """What turns a standard ellipse into a 95 % one; `freedom` is infinite for a known variance."""
    if freedom == 0 or math.isinf(freedom):
        return math.sqrt(-2 * math.log(SIGNIFICANCE))
    return math.sqrt(freedom * (SIGNIFICANCE ** (-2 / freedom) - 1))


def find_outliers(
    adjustment: Adjustment,
    without: Callable[[list[int]], Adjustment],
    floor: float,
    trusted: bool,
) -> list[int]:
    """The groups that do not belong, worst first, found by leaving out one after another.

    The level is 5 % for the whole set, shared among its groups. With `trusted` standard
    deviations, a group is also named if it alone explains a failed global test.
    """
    removed: list[int] = []
    accused = 0
    count = int(adjustment.used.any(axis=1).sum())
    while len(removed) - accused <= _LOOK_AHEAD and 2 * (len(removed) + 1) <= count:
        chances = adjustment.outlier_probabilities(floor)
        tested = int(np.isfinite(chances).sum())
        if not tested:
            break
        # Chances can underflow to 0 together; the larger fall then decides.
        worst = int(np.lexsort((-adjustment.relief[0], np.nan_to_num(chances, nan=2.0)))[0])
        level = (SIGNIFICANCE if len(removed) == accused else _UNMASKED) / tested
        removed.append(worst)
        if chances[worst] < level or (trusted and _explains_failure(adjustment, worst, level)):
            accused = len(removed)
        try:
            with working.muted():
                adjustment = without(removed)
        except GeocoreError:
            break
    return removed[:accused]


def _explains_failure(adjustment: Adjustment, group: int, level: float) -> bool:
    fall, lost = float(adjustment.relief[0][group]), adjustment.relief[1][group]
    rest = chi2_tail(adjustment.weighted_squares - fall, adjustment.freedom - lost)
    return adjustment.global_probability < SIGNIFICANCE < rest and chi2_tail(fall, lost) < level
