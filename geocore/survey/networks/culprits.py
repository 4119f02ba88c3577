"""One gross error, such as a wrong id or face, that spoils the start or the whole solution.

Tests and Huber's weights are linear, and blame the wrong sights for it. So the network is solved
anew without each observation in turn.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from geocore.base.arrays import Array, Indices, Mask
from geocore.base.i18n import _
from geocore.base.progress import report_progress
from geocore.survey.networks.model import Network

# Observations times trials.
_MOST_WORK = 40_000
_GROSS_M0, _FITTING_M0 = 10.0, 3.0
# Weighted squares within which two trials fit alike.
_ALIKE = 7.0


class Outcome(NamedTuple):
    """`lacking` marks the points that were not solved, and `misses` are residuals in σ."""

    lacking: Mask
    misses: Array
    squares: float
    m0: float


def culprits_of(
    network: Network, left_out: Mask, first: Outcome, solved: Callable[[Mask], Outcome]
) -> list[Indices]:
    """The rows of each observation without which all else fits, the best first."""
    is_gross = first.m0 > _GROSS_M0
    if network.is_planned or len(left_out) > _MOST_WORK or not (is_gross or first.lacking.any()):
        return []
    labels = np.array(network.labels)
    is_near = np.append(first.lacking, False)[network.observations.ends].any(axis=1)
    order = np.lexsort((-first.misses, ~is_near))
    may_be = ~left_out & (is_near | is_gross)
    trials = list(dict.fromkeys(labels[order[may_be[order]]]))[: _MOST_WORK // len(labels)]
    fits = []
    for label in trials:
        report_progress(_("Looking for a gross error"))
        outcome = solved(left_out | (labels == label))
        gain = first.lacking.sum() - outcome.lacking.sum()
        if outcome.m0 < _FITTING_M0 and gain >= (not is_gross):
            fits.append((-gain, outcome.squares, np.flatnonzero(labels == label)))
    fits.sort(key=lambda each: each[:2])
    return [
        rows for loss, squares, rows in fits if loss == fits[0][0] and squares < fits[0][1] + _ALIKE
    ]
