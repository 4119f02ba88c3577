"""Weighted least squares for few unknowns, as keys have. Networks go through `sparse`.

Observations come in equal groups (a point's three coordinates, or a single angle). An infinite
standard deviation takes an observation out while keeping its place and its residual.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geocore.base.arrays import Array, Mask
from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.statistics.distributions import chi2_tail

SIGNIFICANCE = 0.05


class UndeterminedError(GeocoreError):
    """The observations do not fix every unknown."""


def undetermined() -> UndeterminedError:
    return UndeterminedError(
        _("The observations do not fix every unknown. Add points or observations, better spread.")
    )


class Totals(NamedTuple):
    weighted_squares: float
    freedom: int


@dataclass(frozen=True, eq=False)
class Adjustment:
    """`design` is (groups, size, unknowns); `residuals` (observed − adjusted) and `sigmas` are
    (groups, size).

    `whitening` makes each group's errors independent and of unit size. `basis` is an orthonormal
    one of the whitened design, and `back` takes its coefficients to the unknowns.
    """

    design: Array
    sigmas: Array
    solution: Array
    residuals: Array
    whitening: Array
    basis: Array
    back: Array

    @property
    def used(self) -> Mask:
        return np.isfinite(self.sigmas)

    @property
    def freedom(self) -> int:
        return int(self.used.sum()) - len(self.solution)

    @cached_property
    def whitened(self) -> Array:
        return np.einsum("gij,gj->gi", self.whitening, self.residuals)

    @cached_property
    def weighted_squares(self) -> float:
        return float((self.whitened**2).sum())

    @cached_property
    def cofactors(self) -> Array:
        return self.back @ self.back.T

    @cached_property
    def gain(self) -> Array:
        """(groups, unknowns, size): how the unknowns follow each observation."""
        return self.back @ self.basis.transpose(0, 2, 1) @ self.whitening

    @cached_property
    def noise(self) -> Array:
        """Each group's covariance as the weights have it; 0 for what is not used."""
        root = np.linalg.pinv(self.whitening, rcond=1e-14)
        return root @ root.transpose(0, 2, 1)

    @property
    def m0(self) -> float:
        """The a posteriori unit standard deviation; 1 (as assumed) where nothing is redundant."""
        return math.sqrt(self.weighted_squares / self.freedom) if self.freedom else 1.0

    @property
    def covariance(self) -> Array:
        return self.m0**2 * self.cofactors

    @cached_property
    def redundancy(self) -> Array:
        """The share of each observation's error that shows in its own residual."""
        return np.where(self.used, 1 - np.einsum("gsu,gus->gs", self.design, self.gain), np.nan)

    @property
    def global_probability(self) -> float:
        """The chance of residuals this large, if the standard deviations are right."""
        return chi2_tail(self.weighted_squares, self.freedom) if self.freedom else math.nan


def whitening_of(sigmas: Array, correlations: Array | None) -> Array:
    scaling = np.eye(sigmas.shape[1]) / sigmas[:, None, :]
    if correlations is None:
        return scaling
    used = np.isfinite(sigmas)
    among_used = np.where(used[:, :, None] & used[:, None, :], correlations, np.eye(used.shape[1]))
    return np.asarray(np.linalg.solve(np.linalg.cholesky(among_used), scaling), dtype=np.float64)


def adjust(
    design: Array, misclosures: Array, sigmas: Array, correlations: Array | None = None
) -> Adjustment:
    """Solve design·x ≈ misclosures by the singular values of the weighted, balanced design.

    `correlations` are those within each group.
    """
    whitening = whitening_of(sigmas, correlations)
    weighted = (whitening @ design).reshape(-1, design.shape[-1])
    balance = np.maximum(np.linalg.norm(weighted, axis=0), 1e-300)
    basis, singular, rows = np.linalg.svd(weighted / balance, full_matrices=False)
    if len(singular) < design.shape[-1] or not singular[-1] > 1e-9 * singular[0]:
        raise undetermined()
    back = rows.T / singular / balance[:, None]
    solution = back @ (basis.T @ (whitening @ misclosures[..., None]).ravel())
    residuals = misclosures - design @ solution
    return Adjustment(
        design, sigmas, solution, residuals, whitening, basis.reshape(design.shape), back
    )


def ellipse_factor(freedom: float) -> float:
    """What turns a standard ellipse into a 95 % one; `freedom` is infinite for a known variance."""
    if freedom == 0 or math.isinf(freedom):
        return math.sqrt(-2 * math.log(SIGNIFICANCE))
    return math.sqrt(freedom * (SIGNIFICANCE ** (-2 / freedom) - 1))
