"""Runs the job's calculations, and brings their results in the job up to date."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from geocore.base.errors import GeocoreError, listing
from geocore.base.findings import Finding, Level, worst_level
from geocore.base.i18n import _
from geocore.base.points import PointList
from geocore.datums.height_kinds import height_question
from geocore.datums.repeated_ids import one_of_each
from geocore.datums.systems import find_system
from geocore.forms.form import Form, Values
from geocore.forms.inputs import Inputs, join_selection, split_ids
from geocore.jobs.completing import completed, without_calculation
from geocore.jobs.covering import with_given_parts
from geocore.jobs.drafting import with_gaps_among, with_lines_of
from geocore.jobs.job import Calculation, Job, Key
from geocore.jobs.merging import merged_points, with_names
from geocore.jobs.one_system import (
    may_share_heights,
    realised,
    with_background_in_question,
    with_realisation,
)
from geocore.jobs.point_set import Batch, Origin, PointSet
from geocore.reports.model import ForJob, Report, unread_rows
from geocore.survey.cadastre.criteria import AUTO
from geocore.tasks import find_task

# The job passes these on by itself, and takes them back when their cause is mended.
_INHERITED = ("failed-input", "doubted-input")


def title_of(number: int, calculation: Calculation) -> str:
    return f"{number}. {_(find_task(calculation.task).title)}"


def _bearing_on_the_job(report: Report) -> list[Finding]:
    is_flat = report.for_job and report.for_job.is_flat
    return [
        each for each in report.findings if not (is_flat and each.waits and each.part == "height")
    ]


def _is_unlimited_area(finding: Finding) -> bool:
    return finding.code == "not-tested" and finding.case.startswith("area")


def level_of(report: Report) -> Level | None:
    findings = [*_bearing_on_the_job(report), *unread_rows(report.problems)]
    own_findings = [each for each in findings if each.code not in (*_INHERITED, "example")]
    # Detail that was measured or constructed once is usual: it is not checked, but in no doubt.
    is_check = report.for_job and report.for_job.is_check
    usual = ("single-shots", "unchecked-point") if is_check else ("single-shots",)
    # Nor is an area for which the limits have none.
    doubts = [
        each for each in own_findings if each.code not in usual and not _is_unlimited_area(each)
    ]
    own = worst_level(doubts)
    if own == "good" and len(doubts) < len(own_findings):
        return None
    # A verdict may withhold its green for what nothing checked, and that is no doubt.
    is_checked = report.verdict and (
        report.verdict.level == "good" or any(each.code in _INHERITED for each in findings)
    )
    return own if own != "good" or is_checked else None


def is_partly_checked(report: Report) -> bool:
    return bool(report.verdict and report.verdict.is_routine and report.verdict.parts)


def _each_once(points: PointList) -> tuple[PointList, list[Finding]]:
    try:
        return one_of_each(points, find_system(points.system), "")
    except GeocoreError as error:
        where = _("The choice “Repeated ids” is under the list, with how it is read.")
        raise GeocoreError(f"{error} {where}") from None


def result_of(report: Report, job: Job, system: str = "") -> ForJob:
    """Plain S-JTSK comes as what it means in this job. Heights that have no system come in the
    job's, or in the `system` that it had for them.
    """
    if (result := report.for_job) is None:
        unnamed = _("This result is in no named system, so the job cannot hold it.")
        causes = [each.message for each in report.findings if not each.remark]
        raise GeocoreError(
            unnamed if report.points else " ".join([_("It gives no point."), *causes[:1]])
        )
    doubts = [
        *_bearing_on_the_job(report),
        height_question(result.points, find_system(result.points.system)),
    ]
    if waiting := next((each for each in doubts if each and each.waits), None):
        raise GeocoreError(f"{waiting.message} " + _("The job takes the result once you answer."))
    points, of_repeats = _each_once(result.points)
    known = realised(_each_once(result.known)[0], job.realisation) if result.known else None
    points, system = realised(points, job.realisation), system or job.system
    if len(job.points) and may_share_heights([points, *([known] if known else [])], system):
        points, known = replace(points, system=system), known and replace(known, system=system)
    return replace(result, points=points, known=known, of_repeats=of_repeats)


def tying(form: Form, result: ForJob) -> dict[str, str]:
    """The changes by which a form takes its known points from the job."""
    key, ids = result.known_list or form.known, result.known.ids if result.known else ()
    return {f"{key}.from": "job", f"{key}.ids": join_selection(ids), **result.tying}


def run_values(
    job: Job, route: str, values: Values, sees: tuple[int, ...] | None
) -> tuple[Inputs, Report]:
    task = find_task(route)
    inputs = Inputs(task, values, job=job)
    inputs.job.sees = sees
    return inputs, task.report(inputs)


def values_now(job: Job, number: int) -> dict[str, str]:
    """A known point that the user has deleted is no longer asked for."""
    calculation = job.calculations[number]
    values, key = dict(calculation.values), f"{find_task(calculation.task).known}.ids"
    gone = {name for name in calculation.reads.points if name not in job.points}
    for each in (key, "exclude") if gone and key in values else ():
        ids = split_ids(values.get(each, ""))
        if not gone.isdisjoint(ids):
            values[each] = join_selection([name for name in ids if name not in gone])
    return values


def run(job: Job, number: int) -> tuple[Inputs, Report]:
    calculation = job.calculations[number]
    seen = job if job.system == calculation.system else replace(job, system=calculation.system)
    return run_values(seen, calculation.task, values_now(job, number), calculation.reads.sees)


def named_results(result: ForJob, calculation: Calculation) -> PointList:
    """Under their ids in the job. A renamed one wins over one that has come to bear its id."""
    renamed, taken = calculation.renamed, set(calculation.renamed.values())
    own = Batch(result.points).where(lambda name: name in renamed or name not in taken)
    return with_names(own, renamed).points


def _refreshed(batch: Batch, results: PointList, rows: dict[str, int], number: int) -> list[Batch]:
    """New coordinates under the same ids, with the codes that the job has for them."""
    if batch.origin.given and batch.origin.calculation == number:
        return completed(batch.as_given, results, number)
    kept = batch.where(rows.__contains__)
    fresh = results.take([rows[name] for name in kept.points.ids])
    is_others = np.isin(range(3), batch.origin.computed_axes)
    points = replace(
        fresh,
        coordinates=np.where(is_others, kept.points.coordinates, fresh.coordinates),
        sigmas=np.where(is_others[::2], kept.points.sigmas, fresh.sigmas),
        extras=kept.points.extras,
    )
    return [Batch(points, batch.origin)]


def with_result(job: Job, number: int, inputs: Inputs, report: Report) -> Job:
    """Points that it no longer gives go, and those that it gives anew come."""
    calculation = job.calculations[number]
    result = result_of(report, job, calculation.system)
    results = named_results(result, calculation)
    rows = {name: row for row, name in enumerate(results.ids)}
    batches = []
    for batch in job.points.batches:
        is_its_own = number in batch.origin.makers
        batches += _refreshed(batch, results, rows, number) if is_its_own else [batch]
    unwanted = set(calculation.deleted)
    new = Batch(results, Origin(calculation=number)).where(lambda name: name not in unwanted)
    points = merged_points(PointSet.of(batches), [new])[0]
    keys = {
        name: Key(result.key(), number) if key.calculation == number and result.key else key
        for name, key in job.keys.items()
    }
    reads = inputs.job.reads
    fresh = replace(
        calculation,
        values=values_now(job, number),
        reads=reads,
        basis=job.fingerprint(reads),
        level=level_of(report),
        is_partly_checked=is_partly_checked(report),
        outdated="",
        rejected=result.rejected,
    )
    calculations = {**job.calculations, number: fresh}
    job = with_lines_of(replace(job, keys=keys, calculations=calculations), number, result.lines)
    job = with_gaps_among(job, rows, report.gaps(results, job.codes))
    return job.with_points(points)


def with_own_parts(before: Job, after: Job) -> Job:
    """Where a part is gone that stood in for a computed or a given one, that comes back."""
    for batch in (each for each in before.points.batches if each.origin.base):
        number, ids = batch.origin.base, batch.points.ids
        is_bare = any(
            each.origin == Origin(calculation=number) and np.isnan(each.points.coordinates).any()
            for each in after.points.only(ids).batches
        )
        if is_bare and number not in after.stale:
            with suppress(GeocoreError):
                fresh = with_result(after, number, *run(after, number))
                after = fresh if _gaps(fresh, ids) < _gaps(after, ids) else after
    return with_given_parts(before, after)


def _gaps(job: Job, ids: Sequence[str]) -> int:
    return sum(
        int(np.isnan(each.points.coordinates).sum()) for each in job.points.only(ids).batches
    )


def deleted(job: Job, number: int) -> Job:
    return with_own_parts(job, without_calculation(job, number))


def recomputed(job: Job, everything: bool = False) -> tuple[Job, list[str]]:
    """With what could not be done and why. That stays stale, and so does all that follows it."""
    failures, before = [], job
    for number in job.order:
        calculation = job.calculations.get(number)
        if not (calculation and (everything or number in job.stale)):
            continue
        if job.makers_of(calculation.reads) & job.stale:
            continue
        try:
            job = with_result(job, number, *run(job, number))
        except GeocoreError as error:
            failures.append(
                _(
                    "Calculation {number} could not be recomputed. {cause}",
                    number=number,
                    cause=error,
                )
            )
            job = replace(
                job, calculations={**job.calculations, number: replace(calculation, basis="")}
            )
    return with_own_parts(before, job), failures


def comings_and_goings(before: Job, after: Job) -> list[str]:
    new = [name for name in after.points.ids if name not in before.points]
    gone = [name for name in before.points.ids if name not in after.points]
    return [
        *([_("Added to the job: {points}.", points=listing(new))] if new else []),
        *([_("Deleted: {points}.", points=listing(gone))] if gone else []),
    ]


def held_to(job: Job, limits: str) -> tuple[Job, list[str]]:
    """The job with these limits, and judged anew; with what could not be recomputed."""
    following = {
        number: replace(each, basis="")
        for number, each in job.calculations.items()
        if each.values.get("limits") == AUTO
    }
    return recomputed(replace(job, limits=limits, calculations={**job.calculations, **following}))


def in_realisation(job: Job, realisation: str) -> tuple[Job, list[str]]:
    """The job once plain S-JTSK means this one, recomputed; with what could not be."""
    named, failures = recomputed(with_realisation(job, realisation))
    # Only now, or a calculation would keep a doubt that the answer may lift.
    return with_background_in_question(job, named), failures
