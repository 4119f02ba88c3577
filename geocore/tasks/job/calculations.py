"""Runs the job's calculations, and brings their results in the job up to date."""

from dataclasses import replace

import numpy as np

from geocore.base.errors import GeocoreError, listing
from geocore.base.findings import Finding, Level, worst_level
from geocore.base.i18n import _
from geocore.base.points import PointList
from geocore.datums.height_kinds import height_question
from geocore.datums.systems import find_system
from geocore.forms.form import Form, Values
from geocore.forms.inputs import Inputs, join_selection, split_selection
from geocore.jobs.job import Calculation, Job, Key
from geocore.jobs.one_system import realised, with_realisation
from geocore.jobs.point_set import Batch, PointSet, by_origin
from geocore.reports.model import ForJob, Report, unread_rows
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


def level_of(report: Report) -> Level | None:
    findings = [*_bearing_on_the_job(report), *unread_rows(report.problems)]
    own_findings = [each for each in findings if each.code not in (*_INHERITED, "example")]
    own = worst_level(own_findings)
    # A verdict may withhold its green for what nothing checked, and that is no doubt.
    is_checked = report.verdict and (
        report.verdict.level == "good" or any(each.code in _INHERITED for each in findings)
    )
    return own if own != "good" or is_checked else None


def result_of(report: Report, job: Job) -> ForJob:
    """Plain S-JTSK comes as what it means in this job."""
    if (result := report.for_job) is None:
        raise GeocoreError(_("This result is in no named system, so the job cannot hold it."))
    doubts = [
        *_bearing_on_the_job(report),
        height_question(result.points, find_system(result.points.system)),
    ]
    if waiting := next((each for each in doubts if each and each.waits), None):
        raise GeocoreError(f"{waiting.message} " + _("The job takes the result once you answer."))
    known = realised(result.known, job.realisation) if result.known else None
    return replace(result, points=realised(result.points, job.realisation), known=known)


def tying(form: Form, result: ForJob) -> dict[str, str]:
    """The changes by which a form takes its known points from the job."""
    key, ids = result.known_list or form.known, result.known.ids if result.known else ()
    return {f"{key}.from": "job", f"{key}.ids": join_selection(ids), **result.tying}


def run_values(job: Job, route: str, values: Values) -> tuple[Inputs, Report]:
    task = find_task(route)
    inputs = Inputs(task, values, job=job)
    return inputs, task.report(inputs)


def values_now(job: Job, number: int) -> dict[str, str]:
    """A known point that it rejected, and that the user has deleted, is no longer asked for."""
    calculation = job.calculations[number]
    values = dict(calculation.values)
    if gone := {name for name in calculation.rejected if name not in job.points}:
        for key in (f"{calculation.reads.known}.ids", "exclude"):
            values[key] = join_selection(
                [name for name in split_selection(values.get(key, "")) if name not in gone]
            )
    return values


def run(job: Job, number: int) -> tuple[Inputs, Report]:
    calculation = job.calculations[number]
    seen = job if job.system == calculation.system else replace(job, system=calculation.system)
    return run_values(seen, calculation.task, values_now(job, number))


def completed(given: Batch, results: PointList, number: int) -> list[Batch]:
    """Given points, with the position or the height that they lack and the results have."""
    row_of = {name: row for row, name in enumerate(results.ids)}
    own = given.points.coordinates
    found = np.vstack([results.coordinates, np.full(3, np.nan)])
    found = found[[row_of.get(name, -1) for name in given.points.ids]]
    gains = np.isnan(own) & np.isfinite(found) & (given.system == results.system)
    whole = replace(given.points, coordinates=np.where(gains, found, own))
    origins = [
        replace(given.origin, calculation=number, given="position" if of_height else "height")
        if of_position or of_height
        else given.origin
        for of_position, of_height in gains[:, ::2].tolist()
    ]
    return by_origin(whole, origins)


def _refreshed(batch: Batch, results: PointList, rows: dict[str, int]) -> list[Batch]:
    """New coordinates under the same ids, with the codes that the job has for them."""
    if batch.origin.given:
        return completed(batch.as_given, results, batch.origin.calculation)
    if missing := [name for name in batch.points.ids if name not in rows]:
        raise GeocoreError(
            _(
                "It no longer gives {points}. Correct its inputs, or delete those points.",
                points=listing(missing),
            )
        )
    fresh = results.take([rows[name] for name in batch.points.ids])
    return [Batch(replace(fresh, ids=batch.points.ids, extras=batch.points.extras), batch.origin)]


def with_result(job: Job, number: int, inputs: Inputs, report: Report) -> Job:
    result, calculation = result_of(report, job), job.calculations[number]
    renamed, ids = calculation.renamed, result.points.ids
    # A renamed result wins over one that has since come to bear the same id.
    rows = {name: row for row, name in enumerate(ids) if name not in renamed}
    rows |= {renamed[name]: row for row, name in enumerate(ids) if name in renamed}
    batches = []
    for batch in job.points.batches:
        is_its_own = batch.origin.calculation == number
        batches += _refreshed(batch, result.points, rows) if is_its_own else [batch]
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
        outdated="",
        rejected=result.rejected,
    )
    calculations = {**job.calculations, number: fresh}
    return replace(job, points=PointSet.of(batches), keys=keys, calculations=calculations)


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


def in_realisation(job: Job, realisation: str) -> tuple[Job, list[str]]:
    """The job once plain S-JTSK means this one, recomputed; with what could not be."""
    return recomputed(with_realisation(job, realisation))
