"""How well a key with its correction predicts: at new points, and at control left out in turn."""

import math
from dataclasses import replace

import numpy as np

from geocore import working
from geocore.arrays import Array, Mask
from geocore.errors import GeocoreError
from geocore.keys.corrections import METHODS, Correction, as_complex
from geocore.keys.similarity import SimilarityFit
from geocore.statistics.ellipses import Uncertainty, uncertainty_of
from geocore.statistics.least_squares import ellipse_factor

MOST_LEFT_OUT = 30
# A correction must beat none by this factor to be worth its distortion.
_WORTHWHILE = 0.9


def uncertainty(
    fit: SimilarityFit,
    correction: Correction,
    placed: Mask,
    geocentric: Array,
    frames: Array,
    plane: Array,
    own_sigmas: Array,
) -> Uncertainty:
    """Propagate the control's errors through the key and the correction together.

    With the design A at the control, a at the point and the correction's weights W, an error e
    of the control moves the point by (a − W·A)·x + W·e, where x = Q·AᵀP·e.
    """
    adjustment = fit.adjustment
    node_design = as_complex(adjustment.design[placed].transpose(0, 2, 1))
    node_variances = adjustment.sigmas[placed, 0] ** 2
    cofactors = np.empty((len(plane), 3, 3))
    for block in correction.blocks(len(plane)):
        weights = correction.weights(plane[block])
        carried = weights @ node_design
        through = np.stack([carried.real, carried.imag, np.zeros(carried.shape)], axis=1)
        own = frames[block] @ fit.similarity.derivatives(geocentric[block]) @ fit.problem.free
        # Expanded, the cross terms cancel: a·Q·aᵀ − (W·A)·Q·(W·A)ᵀ + W·Σ·Wᵀ.
        by_key, absorbed = (
            rows @ adjustment.cofactors @ rows.transpose(0, 2, 1) for rows in (own, through)
        )
        direct = (np.abs(weights) ** 2 @ node_variances)[:, None, None] * np.diag([1.0, 1.0, 0.0])
        cofactors[block] = by_key - absorbed + direct
    cofactors += own_sigmas[:, None, :] ** 2 * np.eye(3)
    return uncertainty_of(adjustment.m0**2 * cofactors, ellipse_factor(adjustment.freedom), north=1)


def cross_validate(fit: SimilarityFit, correction: Correction, placed: Mask) -> dict[str, float]:
    """Empty where there are too few points to leave one out. A long list is sampled evenly."""
    rows = np.flatnonzero(placed)
    misses: dict[str, list[float]] = {method: [] for method in METHODS}
    for node in (
        np.unique(np.linspace(0, len(rows) - 1, MOST_LEFT_OUT).round().astype(int))
        if len(rows) > 3
        else ()
    ):
        others, point = np.arange(len(rows)) != node, correction.nodes[node : node + 1]
        try:
            with working.muted():
                residuals = (
                    fit.problem.without([int(rows[node])]).solve().adjustment.residuals[rows, :2]
                )
                rest = Correction(
                    "none", correction.nodes[others], residuals[others], correction.smoothing
                )
                guesses = {
                    method: replace(rest, method=method).for_points(point).at(point)[0]
                    for method in METHODS
                }
        except GeocoreError:
            # The others are collinear, so this point cannot be predicted by any method.
            continue
        for method, guess in guesses.items():
            misses[method].append(float(((residuals[node] - guess) ** 2).sum()))
    return {method: math.sqrt(np.mean(squares)) for method, squares in misses.items() if squares}


def recommend(misses: dict[str, float]) -> str:
    best = min(misses, key=misses.__getitem__)
    return best if misses[best] < _WORTHWHILE * misses["none"] else "none"
