"""How well a key with its correction predicts: at new points, and at control left out in turn."""

import math
from dataclasses import replace

import numpy as np

from geocore.base import working
from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError
from geocore.keys.control import plane_frames
from geocore.keys.corrections import METHODS, QUARTER_TURN, Correction
from geocore.keys.gnss_points import projection_of
from geocore.keys.key_model import KeyModel
from geocore.statistics.ellipses import Uncertainty, uncertainty_of

MOST_LEFT_OUT = 30
# A correction must beat none by this factor to be worth its distortion.
_WORTHWHILE = 0.9


def uncertainty(
    model: KeyModel, correction: Correction, geocentric: Array, plane: Array, own: Array
) -> Uncertainty:
    """Propagate the control's errors through the key and the correction together.

    An error e of the control moves a point by (a − W·A)·G·e + W·e, where G is the gain.
    """
    adjustment, variances, placed = model.fit.adjustment, model.fit.variances, model.control.placed
    frames = plane_frames(projection_of(model.control.system), plane)
    noise, of_key = variances.scaled(adjustment.noise)[placed], variances.of_unknowns(adjustment)
    shared, level = (adjustment.gain[placed] @ noise)[..., :2], noise[:, :2, :2]
    covariances = variances.scaled(own)
    for block in correction.blocks(len(plane)):
        weights = correction.weights(plane[block])
        follows = model.by_unknowns(weights, geocentric[block], frames[block])
        found = follows @ of_key @ follows.transpose(0, 2, 1)
        # A complex weight stretches a vector, and adds a multiple of it turned by a right angle.
        terms = [
            (weights.real, np.eye(2)),
            *[(weights.imag, QUARTER_TURN)] * np.iscomplexobj(weights),
        ]
        for share, turn in terms if correction.method != "none" else ():
            both = follows @ np.tensordot(share, shared @ turn.T, 1)
            found[:, :, :2] += both
            found[:, :2, :] += both.transpose(0, 2, 1)
            for other_share, other_turn in terms:
                found[:, :2, :2] += np.tensordot(
                    share * other_share, turn @ level @ other_turn.T, 1
                )
        covariances[block] += found
    return uncertainty_of(covariances, variances.position_freedom, north=1)


def cross_validate(model: KeyModel, correction: Correction) -> dict[str, float]:
    """Empty where there are too few points to leave one out. A long list is sampled evenly."""
    fit, rows = model.fit, np.flatnonzero(model.control.placed)
    misses: dict[str, list[float]] = {method: [] for method in METHODS}
    if len(rows) <= 3:
        return {}
    for node in np.unique(np.linspace(0, len(rows) - 1, MOST_LEFT_OUT).round().astype(int)):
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
