"""A job of an earlier release, held against what today's geocore makes of its calculations."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from geocore.base.errors import GeocoreError
from geocore.base.findings import Finding
from geocore.base.i18n import _
from geocore.base.numerals import millimetres
from geocore.base.points import PointList
from geocore.datums.systems import find_system
from geocore.forms.inputs import join_ids, split_ids
from geocore.jobs.job import UNREVIEWED, Calculation, Job
from geocore.jobs.measures import offsets
from geocore.jobs.merging import SAME_WITHIN, merged_points
from geocore.jobs.one_system import refuse_unplaced
from geocore.jobs.point_set import Batch, Origin, PointSet, by_origin
from geocore.keys.suspects import LEFT_OUT
from geocore.tasks.job import calculations

_EXPLAINING = ("reading", "height-kind", "zero-height", "heights-shifted", "no-heights", LEFT_OUT)


def largest_change(before: Job, after: Job, numbers: Collection[int]) -> float:
    """Of these calculations' results, in metres. Infinite where a coordinate has come or gone."""
    largest = 0.0
    for old in (
        each for each in before.points.batches if not each.origin.makers.isdisjoint(numbers)
    ):
        system, first = find_system(old.system), old.points.coordinates
        if len(second := after.points.only(old.points.ids)) < len(first):
            return np.inf
        if any(each.points.system != old.system for each in second.batches) and not system.axes:
            continue
        own = np.vstack([each.points.coordinates for each in second.batches])
        moved = own[second.rows_of(old.points.ids)]
        if (np.isnan(first) != np.isnan(moved)).any():
            return np.inf
        apart = offsets(first, moved, system)[0]
        largest = max(largest, float(np.nan_to_num(np.abs(apart)).max()))
    return largest


def _as_known(job: Job, number: int, known: PointList) -> PointSet:
    """The job's points, where the calculation's own copies of its known ones count as given."""
    gaps = map(tuple, np.isnan(known.coordinates[:, ::2]).tolist())
    lacks = dict(zip(known.ids, gaps, strict=True))
    # By whether the position and the height are lacking.
    origins: dict[tuple[bool, ...], Origin] = {
        (False, False): Origin(),
        (False, True): Origin(calculation=number, given="position"),
        (True, False): Origin(calculation=number, given="height"),
    }
    batches = []
    for batch in job.points.batches:
        if batch.origin.calculation != number:
            batches.append(batch)
            continue
        own = [origins.get(lacks.get(name, ()), batch.origin) for name in batch.points.ids]
        batches += by_origin(batch.points, own)
    return merged_points(PointSet.of(batches), [Batch(known)])[0]


def _tied(job: Job, number: int) -> Job:
    """An earlier release may have left the known points in the calculation's own list."""
    calculation = job.calculations[number]
    inputs, report = calculations.run(job, number)
    result, form = calculations.result_of(report, job), inputs.form
    known = result.known
    if not known or inputs.selects(result.known_list or form.known):
        return job
    if calculation.renamed.keys() & set(known.ids):
        return job
    refuse_unplaced([Batch(known)], find_system(job.system))
    values = inputs.values | calculations.tying(form, result)
    if result.rejected:
        # In the job such a point has its measured place, which would fit all too well.
        left_out = dict.fromkeys([*split_ids(values["exclude"]), *result.rejected])
        values["exclude"] = join_ids(list(left_out))
    ids = tuple(dict.fromkeys([*calculation.reads.points, *known.ids]))
    reads = replace(calculation.reads, points=ids, sees=())
    job = replace(job, points=_as_known(job, number, known))
    tied = replace(calculation, values=form.in_use(values), reads=reads)
    basis = replace(job, calculations={**job.calculations, number: tied}).fingerprint(reads)
    job = replace(job, calculations={**job.calculations, number: replace(tied, basis=basis)})
    # This refuses calculations that would now wait for each other.
    assert job.order
    return job


def _reviewed(job: Job, number: int) -> Calculation:
    calculation = job.calculations[number]
    try:
        inputs, report = calculations.run(job, number)
        fresh = calculations.with_result(job, number, inputs, report)
        # An earlier release did not note which results the user had deleted.
        deleted = tuple(name for name in fresh.points.ids if name not in job.points)
        calculation = replace(calculation, deleted=deleted)
    except GeocoreError as refusal:
        return replace(calculation, outdated=str(refusal))
    if (change := largest_change(job, fresh, [number])) <= SAME_WITHIN:
        return replace(calculation, level=fresh.calculations[number].level)
    reasons = [each.message for each in report.findings if each.code in _EXPLAINING]
    if np.isfinite(change):
        reasons.append(_("Its points move by up to {distance}.", distance=millimetres(change)))
    return replace(
        calculation, outdated=" ".join(reasons) or _("It gives other points or heights.")
    )


def reviewed(job: Job) -> Job:
    """No stored point changes. A calculation that would now give others is stale, and says why.

    Known points that a calculation had kept to itself enter the job.
    """
    waiting = [number for number, each in job.calculations.items() if each.outdated == UNREVIEWED]
    if not waiting:
        return job
    cleared = {number: replace(job.calculations[number], outdated="") for number in waiting}
    as_stored = replace(job, calculations={**job.calculations, **cleared})
    for number in (each for each in waiting if each not in as_stored.stale):
        with suppress(GeocoreError):
            as_stored = _tied(as_stored, number)
    judged = {each: _reviewed(as_stored, each) for each in waiting if each not in as_stored.stale}
    return replace(as_stored, calculations={**as_stored.calculations, **judged})


def outdated_findings(job: Job, is_recomputed: bool = False) -> Iterator[Finding]:
    for number, each in job.calculations.items():
        if each.outdated:
            title = calculations.title_of(number, each)
            lead = _(
                "“{title}” was computed by an earlier geocore, with a fault that is now mended.",
                title=title,
            )
            yield Finding("stale", f"{lead} {each.outdated}", "caution" if is_recomputed else "bad")
