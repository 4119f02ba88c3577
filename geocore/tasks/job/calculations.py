"""Puts a task's result into the job, and runs the job's calculations again."""

from dataclasses import replace

import numpy as np

from geocore.base.errors import GeocoreError, listing
from geocore.base.findings import Level, worst_level
from geocore.base.i18n import _
from geocore.base.points import PointList
from geocore.forms.inputs import Inputs, join_ids
from geocore.jobs.job import Calculation, Job, Key
from geocore.jobs.merging import Addition, Choice
from geocore.jobs.point_set import Batch, Origin, PointSet, with_ids
from geocore.reports.model import Placed, Report, unread_rows
from geocore.tasks import JOB_ROUTE, find_task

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


def _placed(report: Report) -> Placed:
    if report.placed is None:
        raise GeocoreError(
            _(
                "This result is in no named system, so the job cannot hold it. Take its known "
                "points from the job, or compute on GRS 80, WGS 84 or Bessel's ellipsoid."
            )
        )
    return report.placed


def _file_of(inputs: Inputs, key: str) -> Origin:
    return Origin(file=inputs.values.get(f"{key}.file", ""))


def _control(inputs: Inputs, placed: Placed) -> Batch | None:
    """Control goes into the job as given points, so that changing one there makes the fit stale.

    Not where the fit completes a control point, whose computed part would then be lost.
    """
    if not placed.control or inputs.selects(placed.control):
        return None
    reading = inputs.lists[placed.control][0]
    known = np.isfinite(reading.points.coordinates)
    whole = known[:, :2].all() and (
        known[:, 2].all() or np.isnan(placed.points.coordinates[:, 2]).all()
    )
    if not whole or reading.problems or reading.warnings:
        return None
    return Batch(reading.points, placed.system, _file_of(inputs, placed.control))


def offer(
    job: Job, route: str, inputs: Inputs, report: Report, name: str = "", with_control: bool = True
) -> Addition:
    """`name` is the id for a single new point."""
    placed = _placed(report)
    if route == JOB_ROUTE:
        return Addition(job, given=Batch(placed.points, placed.system, _file_of(inputs, "points")))
    values, reads, points = dict(inputs.values), inputs.job.reads, placed.points
    control = _control(inputs, placed) if with_control else None
    if control and set(control.points.ids) & set(reads.points):
        control = None
    if control:
        values |= {
            f"{placed.control}.from": "job",
            f"{placed.control}.ids": join_ids(control.points.ids),
        }
        reads = replace(reads, points=(*reads.points, *control.points.ids))
    renamed = {points.ids[0]: name} if name and name != points.ids[0] else {}
    calculation = Calculation(
        route,
        inputs.form.in_use(values),
        job.system or placed.system,
        reads,
        level=_level(report),
        renamed=renamed,
    )
    computed = Batch(with_ids(points, [name]) if renamed else points, placed.system)
    return Addition(job, control, computed, calculation, placed.key() if placed.key else "")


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


def _refreshed(batch: Batch, results: PointList, rows: dict[str, int], system: str) -> Batch:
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
    return Batch(points, system, batch.origin)


def _run_again(job: Job, number: int) -> Job:
    inputs, report = run(job, number)
    placed, calculation = _placed(report), job.calculations[number]
    renamed, ids = calculation.renamed, placed.points.ids
    # A renamed result wins over one that has since come to bear the same id.
    rows = {name: row for row, name in enumerate(ids) if name not in renamed}
    rows |= {renamed[name]: row for row, name in enumerate(ids) if name in renamed}
    points = PointSet.of(
        _refreshed(batch, placed.points, rows, placed.system)
        if batch.origin.calculation == number
        else batch
        for batch in job.points.batches
    )
    keys = {
        name: Key(placed.key(), number) if key.calculation == number and placed.key else key
        for name, key in job.keys.items()
    }
    reads = inputs.job.reads
    fresh = replace(calculation, reads=reads, basis=job.fingerprint(reads), level=_level(report))
    return replace(job, points=points, keys=keys, calculations={**job.calculations, number: fresh})


def recomputed(job: Job, everything: bool = False) -> tuple[Job, list[str]]:
    """With what could not be done and why. That stays stale, and so does all that follows it."""
    failures = []
    for number in job.order if everything else [each for each in job.order if each in job.stale]:
        calculation = job.calculations[number]
        if job.makers_of(calculation.reads) & job.stale:
            continue
        try:
            job = _run_again(job, number)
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
