"""Gives a result in the system of its known points and in the job's, with its quality code."""

from dataclasses import replace

from geocore.base.findings import finding, warnings_of
from geocore.base.i18n import _
from geocore.base.points import PointList, ids_where, only_heights
from geocore.base.quality import with_usual_quality
from geocore.datums.conversion import Conversion, convert_aside
from geocore.datums.systems import System, are_tied, find_system
from geocore.forms.inputs import Inputs
from geocore.reports import model
from geocore.reports.charts import Chart
from geocore.reports.model import Block, Facts, ForJob, Paragraph, Report, Section, Table
from geocore.reports.plain import table_rows
from geocore.reports.point_tables import first_row_facts, point_table
from geocore.survey.cadastre.limits import CZECH


def _blocks(conversion: Conversion) -> list[Block]:
    table = point_table(conversion.points, key="")
    if len(table) == 1 and not conversion.problems:
        return [Facts(first_row_facts(table, keyed=False))]
    return [table] if len(table) else []


def _in_home_system(report: Report, result: ForJob, home: System, inputs: Inputs) -> Report:
    conversion = convert_aside(result.points, home.name)
    frame, points = find_system(result.points.system), conversion._whole()
    inputs.job.note(conversion.findings)
    answer, *others = report.sections

    def first() -> list[Block]:
        table = point_table(points, caption=_(home.title), key="")
        charts = [block for block in answer.blocks if isinstance(block, Chart)]
        if any(isinstance(block, Table) and block.key == "points" for block in answer.blocks):
            return [table, *charts]
        row = first_row_facts(table, keyed=False)
        return [
            Facts([replace(each, unit=model.FINE_METRES) for each in row], _(home.title)),
            *charts,
        ]

    def data() -> dict[str, object]:
        return {"in_system": {"system": home.name, "points": table_rows(point_table(points))}}

    on_ellipsoid = Section(
        "ellipsoidal",
        _("As it was computed, on {ellipsoid}", ellipsoid=frame.ellipsoid.name),
        lambda: [block for block in answer.blocks if not isinstance(block, Chart)],
        folded=True,
    )
    return replace(
        report,
        sections=[Section(answer.key, answer.title, first), on_ellipsoid, *others],
        points=points,
        for_job=replace(result, points=points),
        more_data=lambda: report.more_data() | data(),
    )


def _job_section(points: PointList, system: System) -> Section:
    def make() -> list[Block]:
        conversion = convert_aside(points, system.name)
        notes = [problem.message for problem in conversion.problems[:3]]
        return [*_blocks(conversion), *map(Paragraph, [*notes, *warnings_of(conversion.findings)])]

    title = _("In the job's system, {system}", system=_(system.title))
    return Section("job", title, make, folded=len(points) > 1)


def chosen_quality(inputs: Inputs) -> str:
    """The code that the user has given to points which have none. Empty for the usual one."""
    is_chosen = inputs.is_shown("quality") and inputs.text("quality") in CZECH.errors
    return inputs.text("quality") if is_chosen else ""


def _with_quality(report: Report, code: str) -> Report:
    """Points that were held to a code keep it, or they would later pass for the usual one."""
    result, points = report.for_job, report.points
    known = result.known.ids if result and result.known else ()
    return replace(
        report,
        points=points and with_usual_quality(points, code, known),
        for_job=result and replace(result, points=with_usual_quality(result.points, code, known)),
    )


def _with_undrawn(report: Report) -> Report:
    """Where no point has a position, no drawing is offered that could lack one."""
    if not report.points or any(each.code == "only-height" for each in report.findings):
        return report
    if (unplaced := only_heights(report.points)).all() or not unplaced.any():
        return report
    undrawn = finding("only-height", ids_where(report.points.ids, unplaced), "good", remark=True)
    return replace(report, findings=[*report.findings, undrawn])


def delivered(report: Report, inputs: Inputs) -> Report:
    report = _with_undrawn(report)
    if code := chosen_quality(inputs):
        report = _with_quality(report, code)
    result, home, job = report.for_job, inputs.job.home, inputs.job.whole
    if result and result.follows_inputs and home:
        report = _in_home_system(report, result, home, inputs)
    if report.for_job and job and job.system not in ("", report.for_job.points.system):
        system, points = find_system(job.system), report.for_job.points
        if are_tied(system, find_system(points.system)):
            answer, *others = report.sections
            return replace(report, sections=[answer, _job_section(points, system), *others])
    return report
