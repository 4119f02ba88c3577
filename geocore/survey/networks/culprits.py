"""Gross errors, such as a wrong id or face, which spoil the start or the whole solution.

Tests and Huber's weights are linear, and may blame the wrong sights for one. So they only propose
it, as the misses at the start do, and the network without it must then fit.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice, zip_longest

import numpy as np

from geocore.base import working
from geocore.base.arrays import Indices, Mask
from geocore.base.i18n import _
from geocore.base.progress import report_progress
from geocore.survey.networks.adjustment import Adjusted
from geocore.survey.networks.approximation import misses_at
from geocore.survey.networks.snooping import tests_of
from geocore.survey.networks.solver import GROSS, Solver

_FITTING_M0 = 3.0
# Weighted squares within which two observations explain an error alike.
_ALIKE = 7.0
_FIRST_TRIALS, _MOST_TRIALS, _MOST_SIGHTS = 3, 12, 4

Found = tuple[Adjusted, list[list[Indices]]]
# From the rows to leave out.
Trial = Callable[[list[Indices]], Adjusted]


def _is_gross(adjusted: Adjusted) -> bool:
    return bool(adjusted.restless or (adjusted.solution and adjusted.solution.m0 > GROSS))


def _proposed(first: Adjusted, among: Mask) -> Iterator[Indices]:
    """The rows of each observation, the likeliest first."""
    network, labels = first.network, np.array(first.network.labels)
    sizes = [np.nan_to_num(misses_at(network, first.start, among))]
    if first.solution and first.solution.freedom:
        sizes.append(np.zeros(len(among)))
        sizes[1][first.solution.used] = tests_of(first.solution).falls
    orders = (np.argsort(-each, kind="stable").tolist() for each in sizes)
    rows = (row for both in zip_longest(*orders) for row in both if among[row])
    for label in dict.fromkeys(labels[list(islice(rows, 4 * _MOST_TRIALS))]):
        yield np.flatnonzero(labels == label)


def _fits(first: Adjusted, trial: Adjusted) -> bool:
    """With no point lost, and with one gained unless the first was gross."""
    gain = first.lacking.sum() - len(first.restless) - trial.lacking.sum()
    solution = trial.solution
    is_close = solution is not None and solution.is_checked and solution.m0 < _FITTING_M0
    return bool(is_close and gain >= (0 if _is_gross(first) else 1))


def _with_rivals(trial: Adjusted, rows: Indices) -> list[Indices]:
    """It is put back into the solution that fits, by one linear step, and tested there."""
    network, solution = trial.network, trial.solution
    assert solution
    used = solution.used.copy()
    used[rows] = True
    tests = tests_of(Solver(network, solution.places, used).solve(once=True))
    own = np.isin(tests.faults.groups, rows)
    least = tests.falls[own].max() * (1 - 1e-6) - _ALIKE
    return [rows, *tests.faults.groups[(tests.falls > least) & ~own & (tests.lost > 0), None]]


def _one_observation(first: Adjusted, without: Trial, proposed: Iterator[Indices]) -> Found | None:
    for rows in proposed:
        if _fits(first, trial := without([rows])):
            return trial, [_with_rivals(trial, rows)]
    return None


def _whole_sights(first: Adjusted, without: Trial) -> Found | None:
    """A wrong id spoils all that a sight measured, and two that are swapped spoil two sights."""
    network, trial, gone = first.network, first, list[Indices]()
    ends = network.observations.ends
    while len(gone) < _MOST_SIGHTS:
        worst = np.nan_to_num(misses_at(network, trial.start, ~trial.left_out)).argmax()
        gone.append(np.flatnonzero((ends == ends[worst]).all(axis=1)))
        if _fits(first, trial := without(gone)):
            # Of a point's only two sights, either may be the wrong one.
            others = (
                np.flatnonzero(~trial.left_out & (ends == ends[rows[0], 1]).any(axis=1))
                for rows in gone
            )
            return trial, [
                [rows, other] if len(np.unique(ends[other], axis=0)) == 1 else [rows]
                for rows, other in zip(gone, others, strict=True)
            ]
    return None


def without_culprits(first: Adjusted, adjust_without: Callable[[Mask], Adjusted]) -> Adjusted:
    """The same, unless a gross error is found."""
    is_gross = _is_gross(first)
    if first.network.is_planned or not (is_gross or first.lacking.any()):
        return first
    is_near = np.append(first.lacking, False)[first.network.observations.ends].any(axis=1)
    proposed = _proposed(first, ~first.left_out & (is_near | is_gross))

    def without(rows: list[Indices]) -> Adjusted:
        report_progress(_("Looking for a gross error"))
        left_out = first.left_out.copy()
        left_out[np.concatenate(rows)] = True
        return adjust_without(left_out)

    with working.muted():
        found = (
            _one_observation(first, without, islice(proposed, _FIRST_TRIALS))
            or (_whole_sights(first, without) if is_gross else None)
            or _one_observation(first, without, islice(proposed, _MOST_TRIALS - _FIRST_TRIALS))
        )
    return replace(found[0], left_out=first.left_out, culprits=found[1]) if found else first
