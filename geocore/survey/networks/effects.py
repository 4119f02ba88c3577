"""How far an error that the tests would miss can move a network's points."""

from dataclasses import replace

import numpy as np

from geocore.base.arrays import Array, Mask, blocks
from geocore.base.findings import Tolerances
from geocore.base.i18n import _
from geocore.base.progress import report_progress
from geocore.statistics.outliers import Tests
from geocore.statistics.reliability import Reliability, Targets, bounded_reliability, followed
from geocore.survey.networks.model import KEYS
from geocore.survey.networks.solver import Solution

# Observations that are followed through the whole network: at once, and at most.
_AT_ONCE, MOST_FOLLOWED = 128, 1024


def largest_sigmas(solution: Solution, delivered: Mask) -> tuple[Array, tuple[str, str]]:
    """Of a position in its worst direction and of a height, with the points that have them."""
    cofactors = solution.cofactors
    worst = np.linalg.eigvalsh(cofactors[:, :2, :2])[:, -1]
    variances = np.column_stack([worst, cofactors[:, 2, 2]]) * delivered
    first, second = (solution.network.ids[point] for point in variances.argmax(axis=0))
    return np.sqrt(np.maximum(variances.max(axis=0), 0)), (first, second)


def of_observations(
    solution: Solution, tests: Tests, targets: Targets, tolerances: Tolerances, is_judged: Mask
) -> tuple[Reliability, Mask]:
    """With which of them were followed to every point.

    To follow all would cost as much as the full inverse. So each gets Baarda's bound first, and
    the worst are then followed for as long as the verdict hangs on them, which it does only
    on those that are judged.
    """
    network, rows = solution.network, tests.faults.groups
    kinds = [KEYS[kind] for kind in network.observations.kinds[rows].tolist()]
    ids = [network.sight_name(row) for row in rows.tolist()]
    found = bounded_reliability(tests, ids, kinds, *largest_sigmas(solution, targets.delivered))
    effects, affected = found.effects.copy(), list(found.affected)
    if targets.offsets is not None:
        effects += targets.offsets.max(axis=0)
    limits = np.array([tolerances.position, tolerances.height])
    worst_first = np.lexsort((-(effects / limits).max(axis=1), ~is_judged))
    is_followed = np.zeros(len(rows), dtype=bool)
    for block in blocks(min(len(rows), MOST_FOLLOWED), _AT_ONCE):
        report_progress(_("Judging the reliability"))
        faults = worst_first[block]
        moves = solution.moves(solution.normals.gains(rows[faults])).transpose(0, 2, 1)
        effects[faults], points = followed(found.hidden[faults], moves, targets)
        is_followed[faults] = True
        for fault, own in zip(faults.tolist(), points, strict=True):
            affected[fault] = own
        over = (effects > limits) & is_judged[:, None]
        is_decided = over[is_followed].any(axis=0) | ~over[~is_followed].any(axis=0)
        if len(rows) > 2 * _AT_ONCE and is_decided.all():
            break
    return replace(found, effects=effects, affected=tuple(affected)), is_followed
