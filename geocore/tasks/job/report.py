"""The whole job as one report, for its exports, its protocol and the command line."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from geocore.base.arrays import Indices
from geocore.base.errors import GeocoreError, excerpt, listing
from geocore.base.findings import Finding, naming
from geocore.base.i18n import N_, _
from geocore.base.points import PointList, Problem, ids_where, joined
from geocore.datums.systems import find_system
from geocore.formats.layouts import Layout
from geocore.formats.writers.columns import FAILED
from geocore.forms.inputs import Inputs, split_ids
from geocore.forms.outputs import inputs_section
from geocore.forms.task import Task
from geocore.jobs.backgrounds import background_findings
from geocore.jobs.drafting import drawing_of
from geocore.jobs.job import SURVEY_PARTS, Job
from geocore.jobs.point_set import Batch
from geocore.reports.charts import Chart
from geocore.reports.model import (
    Block,
    Column,
    Heading,
    Paragraph,
    Report,
    Section,
    Summary,
    Table,
    marked,
)
from geocore.reports.plain import report_data, table_rows
from geocore.reports.point_tables import point_table
from geocore.reports.scaled_plan import ScaledPlan
from geocore.tasks.job import calculations
from geocore.tasks.job.calculations import title_of
from geocore.tasks.job.lines import line_findings
from geocore.tasks.job.plan import plan_of
from geocore.tasks.job.review import outdated_findings

# A long list is many batches, each with the same doubt.
_MOST_OF_A_KIND = 3
_Runs = Callable[[int], tuple[Inputs, Report]]
STATES = {
    "stale": N_("Stale"),
    "bad": N_("Failed its checks"),
    "caution": N_("In doubt"),
    "good": N_("Checked"),
    "unchecked": N_("Not checked"),
}


def state_of(job: Job, number: int) -> str:
    return "stale" if number in job.stale else job.levels[number] or "unchecked"


def state_title(job: Job, number: int) -> str:
    state = state_of(job, number)
    is_partly = state == "unchecked" and job.calculations[number].is_partly_checked
    return _("Partly checked") if is_partly else _(STATES[state])


def origin_of(job: Job, batch: Batch) -> str:
    if number := batch.origin.calculation:
        title = title_of(number, job.calculations[number])
        if base := batch.origin.base:
            both = title_of(base, job.calculations[base]), title
            position, height = both if batch.origin.given == "position" else both[::-1]
            return _("{position}; height from {height}", position=position, height=height)
        if batch.origin.given == "position":
            return _("Given; height from {title}", title=title)
        if batch.origin.given == "height":
            return _("Height given; position from {title}", title=title)
        return title
    if batch.origin.device:
        return _("A device's position")
    if batch.origin.vertex:
        return _("A vertex of {file}", file=excerpt(batch.origin.file))
    return excerpt(batch.origin.file) or _("Typed")


def heading_of(job: Job) -> dict[str, str]:
    of_survey = {part: getattr(job, part) for part in SURVEY_PARTS}
    return {"place": job.name, "author": job.author, **of_survey}


def stale_message(ids: Sequence[str]) -> str:
    return _(
        "These points are stale: {points}. Recompute them or delete them first.",
        points=listing(ids),
    )


def job_findings(job: Job) -> Iterator[Finding]:
    if job.stale:
        ids = ids_where(job.points.ids, job.made_by(job.stale))
        titles = [title_of(number, job.calculations[number]) for number in sorted(job.stale)]
        message = _(
            "What these were computed from has changed: {points}. Recompute before you use them.",
            points=listing(ids or titles),
        )
        yield Finding("stale", message, "bad", ids)
    yield from outdated_findings(job)
    yield from background_findings(job)
    yield from line_findings(job)
    for number, calculation in job.calculations.items():
        title, level = title_of(number, calculation), calculation.level
        if calculation.example == "part":
            yield Finding("example", _("“{title}” has numbers of a worked example.", title=title))
        elif calculation.example:
            yield Finding(
                "example", _("“{title}” is a worked example, and so are its points.", title=title)
            )
        if level == "bad":
            yield Finding(
                "failed-calculation",
                _(
                    "“{title}” failed its checks. Open it, and correct it before you use its "
                    "points.",
                    title=title,
                ),
                "bad",
            )
        elif level == "caution":
            yield Finding(
                "doubted-calculation", _("“{title}” is in doubt. Open it to see why.", title=title)
            )
    for name, number in job.rejected.items():
        message = _(
            "“{title}” left out {point}, which does not fit. Correct the point, or delete it.",
            title=title_of(number, job.calculations[number]),
            point=excerpt(name),
        )
        yield Finding("rejected-point", message, "bad", (name,))
    placed = job.points.placed(job.system) if job.system else np.empty((0, 3))
    undrawn = ids_where(job.points.ids, np.isnan(placed[:, 0]) & np.isfinite(placed[:, 2]))
    yield from naming("only-height", undrawn, "good", remark=True)
    doubts = {
        each.message: each for batch in job.points.batches for each in batch.doubts(job.system)
    }
    for code in dict.fromkeys(each.code for each in doubts.values()):
        yield from [each for each in doubts.values() if each.code == code][:_MOST_OF_A_KIND]


def unplaced(job: Job, rows: Indices) -> list[Problem]:
    """Of these rows, those that have no coordinate in the job's system."""
    points, problems = job.points, []
    for row in rows[np.isnan(points.placed(job.system)[rows]).all(axis=1)].tolist():
        message = _(
            "{point} is in {source}, and has no place in {target}, so it is in no plan or export. "
            "Check its system and the job's.",
            point=excerpt(points.ids[row]),
            source=points.batches[points.batch_numbers[row]].system,
            target=job.system,
        )
        problems.append(Problem(0, message))
    return problems


def _printed_plan(job: Job, rows: Indices) -> Chart:
    """Only coordinates in a plane have a scale."""
    plan = plan_of(job, rows)
    return ScaledPlan.of(plan, job.scale) if Layout.named(job.system).axes else plan


def _points_in(job: Job, rows: Indices) -> PointList:
    own = joined([replace(batch.points, covariances=None) for batch in job.points.batches])
    points = own.with_coordinates(job.points.placed(job.system), "unknown", job.system)
    if (failed := job.failed_points).any():
        marks = tuple(FAILED[1] if each else "" for each in failed)
        points = replace(points, extras=points.extras | {FAILED[0]: marks})
    return points if len(rows) == len(points) else points.take(rows)


def _calculations_table(job: Job, runs: _Runs) -> Table:
    def outcome(number: int) -> str:
        verdict = None if number in job.stale else runs(number)[1].verdict
        return verdict.headline if verdict else state_title(job, number)

    numbers = sorted(job.calculations)
    columns = [
        Column("", _("Calculation"), [title_of(n, job.calculations[n]) for n in numbers]),
        Column("", _("Points"), [listing(job.results_of(n)) or "–" for n in numbers]),
        Column("", _("Result"), list(map(outcome, numbers))),
    ]
    alerts = marked([state_of(job, number) in ("stale", "bad") for number in numbers])
    return Table("", "", columns, alerts)


def _summary(report: Report) -> Summary:
    lines = [
        *(report.verdict.lines if report.verdict else ()),
        *(each.message for each in report.problems),
        *report.warnings,
    ]
    return Summary("\n".join(lines), report)


def _calculation_section(job: Job, number: int, runs: _Runs, printed: PointList) -> Section:
    calculation = job.calculations[number]

    def make() -> list[Block]:
        inputs, report = runs(number)
        blocks: list[Block] = [_summary(report)]
        if report.verdict is None:
            blocks.append(Paragraph(_("Nothing here was held to a limit.")))
        blocks += [
            Paragraph(_("Its point {own} is {name} in the job.", own=own, name=name))
            for own, name in calculation.renamed.items()
        ]
        # A book's is longer than the book, and stays in the book's own protocol.
        left_out = {"reliability"} if calculation.task == "field-book" else set()
        for section in (inputs_section(inputs, printed), *report.sections):
            if section.printed and section.key not in left_out and section.blocks:
                blocks += [Heading(section.title), *section.blocks]
        return blocks

    return Section(f"calculation-{number}", title_of(number, calculation), make, folded=True)


def _run(inputs: Inputs) -> Report:
    job = inputs.job.whole
    if job is None or not len(job.points):
        raise GeocoreError(_("The job has no points yet. Add some to it, or type them here."))
    chosen = split_ids(inputs.values.get("selection", ""))
    rows = np.sort(job.points.rows_of(chosen)) if chosen else np.arange(len(job.points))
    if (stale := rows[job.made_by(job.stale)[rows]]).size:
        raise GeocoreError(stale_message([job.points.ids[row] for row in stale]))
    problems, system = unplaced(job, rows), find_system(job.system)
    rows = rows[np.isfinite(job.points.placed(job.system)[rows]).any(axis=1)]
    points, batches = _points_in(job, rows), job.points.batch_numbers[rows].tolist()
    origins = [origin_of(job, batch) for batch in job.points.batches]
    origin = Column("origin", _("Origin"), [origins[number] for number in batches])
    systems = [job.points.batches[number].system for number in batches]
    own_system = Column("system", _("Own system"), systems)
    more = [origin] if set(systems) == {job.system} else [origin, own_system]
    table, drawn = point_table(points, more), np.flatnonzero(np.isfinite(points.coordinates[:, 0]))
    sections = [
        Section(
            "answer",
            _("Points, in {system}", system=_(system.title)),
            lambda: [table, _printed_plan(job, rows[drawn])] if len(drawn) else [table],
        )
    ]
    runs = cache(partial(calculations.run, job))
    if job.calculations:
        sections.append(
            Section("calculations", _("Calculations"), lambda: [_calculations_table(job, runs)])
        )
    current = [number for number in sorted(job.calculations) if number not in job.stale]
    sections += [_calculation_section(job, number, runs, points) for number in current]

    def given() -> list[str]:
        ids = job.given_ids
        for number in current:
            if results := set(job.results_of(number)):
                renamed = job.calculations[number].renamed
                ids += results.intersection(renamed.get(at, at) for at in runs(number)[1].given())
        return ids

    def data() -> dict[str, Any]:
        done = [
            {
                "number": number,
                "task": each.task,
                "state": state_of(job, number),
                "points": job.results_of(number),
                "result": report_data(runs(number)[1]) if number in current else None,
            }
            for number, each in job.calculations.items()
        ]
        return {
            "name": job.name,
            "system": job.system,
            "points": table_rows(table, own_system),
            "calculations": done,
        }

    findings = [
        each
        for each in job_findings(job)
        if each.code != "rejected-point" or each.ids[0] in points.ids
    ]
    return Report(
        sections,
        findings,
        problems,
        points=points or None,
        data=data,
        has_sigmas=True,
        given=given,
        draw=partial(drawing_of, job),
    )


# Its values are the protocol's heading and `selection`, the ids to report in place of all.
WHOLE_JOB = Task(N_("Job"), "", [], _run)
