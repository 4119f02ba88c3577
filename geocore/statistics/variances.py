"""How large the errors are: all alike, or position and height apart."""

from typing import NamedTuple

import numpy as np

from geocore.base.arrays import Array
from geocore.statistics.least_squares import Adjustment

# Degrees of freedom from which a variance can be estimated at all, and usefully.
SOME_FREEDOM, ENOUGH_FREEDOM = 0.5, 2.5


class Variances(NamedTuple):
    """Factors of the given variances, or square metres where none were given."""

    position: float
    height: float
    position_freedom: float
    apart: bool

    @classmethod
    def of(cls, adjustment: Adjustment, weighted: bool) -> "Variances":
        """For points of three axes, the last of which is the height."""
        shares = np.nansum(adjustment.redundancy, axis=0)
        position_freedom, pooled = float(shares[:2].sum()), adjustment.m0**2
        if weighted or len(shares) < 3 or position_freedom < ENOUGH_FREEDOM:
            return cls(pooled, pooled, adjustment.freedom, apart=False)
        squares = (adjustment.whitened**2).sum(axis=0)
        height = squares[2] / shares[2] if shares[2] >= SOME_FREEDOM else pooled
        return cls(
            float(squares[:2].sum()) / position_freedom, float(height), position_freedom, True
        )

    def scaled(self, covariances: Array) -> Array:
        """Covariances of the weights, as large as the residuals show them to be."""
        factors = np.sqrt([self.position, self.position, self.height])[: covariances.shape[-1]]
        return covariances * np.outer(factors, factors)

    def of_unknowns(self, adjustment: Adjustment) -> Array:
        """The weights stay as they were, so each observation's true variance is propagated."""
        if not self.apart:
            return adjustment.covariance
        gain = adjustment.gain
        return np.einsum("gus,gvs->uv", gain @ self.scaled(adjustment.noise), gain)
