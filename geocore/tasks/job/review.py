"""A job of an earlier release, held against what today's geocore makes of its calculations."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from geocore.base.errors import GeocoreError
from geocore.base.findings import Finding
from geocore.base.i18n import _
from geocore.base.numerals import millimetres
from geocore.datums.systems import find_system
from geocore.jobs.job import UNREVIEWED, Calculation, Job
from geocore.jobs.measures import offsets
from geocore.jobs.merging import SAME_WITHIN
from geocore.keys.suspects import LEFT_OUT
from geocore.tasks.job import calculations

_EXPLAINING = ("reading", "height-kind", "zero-height", "heights-shifted", "no-heights", LEFT_OUT)


def largest_change(before: Job, after: Job, numbers: Collection[int]) -> float:
    """Of these calculations' results, in metres. Infinite where a coordinate has come or gone."""
    largest = 0.0
    for old in (each for each in before.points.batches if each.origin.calculation in numbers):
        system, first = find_system(old.system), old.points.coordinates
        second = after.points.only(old.points.ids)
        if any(each.points.system != old.system for each in second.batches) and not system.axes:
            continue
        own = np.vstack([each.points.coordinates for each in second.batches])
        moved = own[second.rows_of(old.points.ids)]
        if (np.isnan(first) != np.isnan(moved)).any():
            return np.inf
        apart = offsets(first, moved, system)[0]
        largest = max(largest, float(np.nan_to_num(np.abs(apart)).max()))
    return largest


def _reviewed(job: Job, number: int) -> Calculation:
    calculation = job.calculations[number]
    try:
        inputs, report = calculations.run(job, number)
        fresh = calculations.with_result(job, number, inputs, report)
    except GeocoreError as refusal:
        return replace(calculation, outdated=str(refusal))
    if (change := largest_change(job, fresh, [number])) <= SAME_WITHIN:
        return replace(calculation, level=fresh.calculations[number].level)
    reasons = [each.message for each in report.findings if each.code in _EXPLAINING]
    if np.isfinite(change):
        reasons.append(_("Its points move by up to {distance}.", distance=millimetres(change)))
    return replace(calculation, outdated=" ".join(reasons) or _("It gives other heights."))


def reviewed(job: Job) -> Job:
    """No stored point changes. A calculation that would now give others is stale, and says why."""
    waiting = [number for number, each in job.calculations.items() if each.outdated == UNREVIEWED]
    if not waiting:
        return job
    cleared = {number: replace(job.calculations[number], outdated="") for number in waiting}
    as_stored = replace(job, calculations={**job.calculations, **cleared})
    judged = {each: _reviewed(as_stored, each) for each in waiting if each not in as_stored.stale}
    return replace(job, calculations={**as_stored.calculations, **judged})


def outdated_findings(job: Job, is_recomputed: bool = False) -> Iterator[Finding]:
    for number, each in job.calculations.items():
        if each.outdated:
            title = calculations.title_of(number, each)
            lead = _(
                "“{title}” was computed by an earlier geocore, with a fault that is now mended.",
                title=title,
            )
            yield Finding("stale", f"{lead} {each.outdated}", "caution" if is_recomputed else "bad")
