"""Stacks of 3 × 3 covariance matrices, one for each point of a list."""

import numpy as np

from geocore.base.arrays import Array, Mask

# Both are of the correlations, so that they hold in any unit.
_ASYMMETRY, _LEAST_DETERMINANT = 1e-6, 1e-12


def are_possible(matrices: Array) -> Mask:
    """Which are finite, symmetric and positive definite."""
    with np.errstate(all="ignore"):
        sigmas = np.sqrt(np.diagonal(matrices, axis1=-2, axis2=-1))
        scaled = matrices / (sigmas[..., :, None] * sigmas[..., None, :])
        symmetric = (np.abs(scaled - scaled.swapaxes(-2, -1)) <= _ASYMMETRY).all(axis=(-2, -1))
        a, b, c = scaled[..., 0, 1], scaled[..., 1, 2], scaled[..., 0, 2]
        determinant = 1 + 2 * a * b * c - a * a - b * b - c * c
        return np.asarray(symmetric & (np.abs(a) < 1) & (determinant > _LEAST_DETERMINANT))


def turned(matrices: Array, turns: Array) -> Array:
    """The covariances of `turns @ point`."""
    return turns @ matrices @ turns.swapaxes(-2, -1)
