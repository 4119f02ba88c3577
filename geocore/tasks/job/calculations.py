"""Puts a task's result into the job, and runs the job's calculations again."""

from dataclasses import replace

import numpy as np

from geocore.base.errors import GeocoreError, listing
from geocore.base.findings import Level, worst_level
from geocore.base.i18n import _
from geocore.base.points import PointList
from geocore.datums.height_kinds import height_question
from geocore.datums.systems import find_system
from geocore.forms.inputs import Inputs, join_ids
from geocore.jobs.job import Calculation, Job, Key
from geocore.jobs.merging import Addition, Choice
from geocore.jobs.point_set import Batch, Origin, PointSet
from geocore.reports.model import ForJob, Report, unread_rows
from geocore.tasks import JOB_ROUTE, find_task
from geocore.tasks.parts import bearings

# The job passes these on by itself, and takes them back when their cause is mended.
_INHERITED = ("failed-input", "doubted-input")


def title_of(number: int, calculation: Calculation) -> str:
    return f"{number}. {_(find_task(calculation.task).title)}"


def _level(report: Report) -> Level | None:
    findings = [*report.findings, *unread_rows(report.problems)]
    own_findings = [each for each in findings if each.code not in _INHERITED]
    own = worst_level(own_findings)
    # A verdict may withhold its green for what nothing checked, and that is no doubt.
    is_checked = report.verdict and (
        report.verdict.level == "good" or len(findings) > len(own_findings)
    )
    return own if own != "good" or is_checked else None


def _for_job(report: Report) -> ForJob:
    if report.for_job is None:
        raise GeocoreError(
            _(
                "This result is in no named system, so the job cannot hold it. Take its known "
                "points from the job, or compute on GRS 80, WGS 84 or Bessel's ellipsoid."
            )
        )
    points = report.for_job.points
    doubts = [*report.findings, height_question(points, find_system(points.system))]
    if waiting := next((each for each in doubts if each and each.waits), None):
        raise GeocoreError(f"{waiting.message} " + _("The job takes the result once you answer."))
    return report.for_job


def _file_of(inputs: Inputs, key: str) -> Origin:
    return Origin(file=inputs.values.get(f"{key}.file", ""))


def _control(inputs: Inputs, result: ForJob) -> Batch | None:
    """Control goes into the job as given points, so that changing one there makes the fit stale.

    Not where the fit completes a control point, whose computed part would then be lost.
    """
    if not result.control or inputs.selects(result.control):
        return None
    reading = inputs.lists[result.control]
    known = np.isfinite(reading.points.coordinates)
    whole = known[:, :2].all() and (
        known[:, 2].all() or np.isnan(result.points.coordinates[:, 2]).all()
    )
    is_as_read = reading.points.system == result.points.system
    if not (whole and is_as_read) or reading.problems or reading.warnings:
        return None
    return Batch(reading.points, _file_of(inputs, result.control))


def offer(
    job: Job, route: str, inputs: Inputs, report: Report, name: str = "", with_control: bool = True
) -> Addition:
    """`name` is the id for a single new point."""
    result = _for_job(report)
    if route == JOB_ROUTE:
        return Addition(job, given=Batch(result.points, _file_of(inputs, "points")))
    values = {**inputs.values, **bearings.pinned(inputs)}
    reads, points = inputs.job.reads, result.points
    control = _control(inputs, result) if with_control else None
    if control and set(control.points.ids) & set(reads.points):
        control = None
    if control:
        values |= {
            f"{result.control}.from": "job",
            f"{result.control}.ids": join_ids(control.points.ids),
        }
        reads = replace(reads, points=(*reads.points, *control.points.ids))
    renamed = {points.ids[0]: name} if name and name != points.ids[0] else {}
    calculation = Calculation(
        route,
        inputs.form.in_use(values),
        job.system or points.system,
        reads,
        level=_level(report),
        renamed=renamed,
    )
    computed = Batch(replace(points, ids=(name,)) if renamed else points)
    return Addition(job, control, computed, calculation, result.key() if result.key else "")


def added(
    addition: Addition, route: str, inputs: Inputs, report: Report, choice: Choice
) -> tuple[Job, list[str]]:
    if (
        addition.given
        and addition.computed
        and choice != "replace"
        and set(addition.given.points.ids) & set(addition.comparison.differing)
    ):
        # The job keeps other control than this fit had, so the fit must keep its own list.
        addition = offer(addition.job, route, inputs, report, with_control=False)
    return addition.merged(choice)


def run(job: Job, number: int) -> tuple[Inputs, Report]:
    calculation = job.calculations[number]
    task = find_task(calculation.task)
    seen = job if job.system == calculation.system else replace(job, system=calculation.system)
    inputs = Inputs(task, calculation.values, job=seen)
    return inputs, task.report(inputs)


def _refreshed(batch: Batch, results: PointList, rows: dict[str, int]) -> Batch:
    """New coordinates under the same ids, with the codes that the job has for them."""
    if missing := [name for name in batch.points.ids if name not in rows]:
        raise GeocoreError(
            _(
                "It no longer gives {points}. Correct its inputs, or delete those points.",
                points=listing(missing),
            )
        )
    fresh = results.take([rows[name] for name in batch.points.ids])
    points = replace(fresh, ids=batch.points.ids, extras=batch.points.extras)
    return Batch(points, batch.origin)


def with_result(job: Job, number: int, inputs: Inputs, report: Report) -> Job:
    result, calculation = _for_job(report), job.calculations[number]
    renamed, ids = calculation.renamed, result.points.ids
    # A renamed result wins over one that has since come to bear the same id.
    rows = {name: row for row, name in enumerate(ids) if name not in renamed}
    rows |= {renamed[name]: row for row, name in enumerate(ids) if name in renamed}
    points = PointSet.of(
        _refreshed(batch, result.points, rows) if batch.origin.calculation == number else batch
        for batch in job.points.batches
    )
    keys = {
        name: Key(result.key(), number) if key.calculation == number and result.key else key
        for name, key in job.keys.items()
    }
    reads = inputs.job.reads
    fresh = replace(
        calculation, reads=reads, basis=job.fingerprint(reads), level=_level(report), outdated=""
    )
    return replace(job, points=points, keys=keys, calculations={**job.calculations, number: fresh})


def recomputed(job: Job, everything: bool = False) -> tuple[Job, list[str]]:
    """With what could not be done and why. That stays stale, and so does all that follows it."""
    failures = []
    for number in job.order if everything else [each for each in job.order if each in job.stale]:
        calculation = job.calculations[number]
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
    return job, failures
