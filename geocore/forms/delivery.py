"""Gives a result in the system of its known points, and in the job's."""

from dataclasses import replace

from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.base.working import muted
from geocore.datums.conversion import Conversion, convert_points
from geocore.datums.systems import System, are_tied, find_system
from geocore.formats.layouts import Layout
from geocore.formats.writers.export import Export
from geocore.forms.inputs import Inputs
from geocore.reports import model
from geocore.reports.charts import Chart
from geocore.reports.model import Block, Fact, Facts, Paragraph, Placed, Report, Section
from geocore.reports.plain import table_rows
from geocore.reports.point_tables import first_row_facts, point_table


def _converted(placed: Placed, system: System) -> Conversion:
    with muted():
        return convert_points(placed.points, placed.system, system.name)


def _blocks(conversion: Conversion, system: System) -> list[Block]:
    table = point_table(conversion.points, Layout.of(system), key="")
    if len(table) == 1 and not conversion.problems:
        return [Facts(first_row_facts(table, keyed=False))]
    return [table] if len(table) else []


def _in_home_system(report: Report, placed: Placed, home: System, inputs: Inputs) -> Report:
    conversion = _converted(placed, home)
    if conversion.problems:
        raise GeocoreError(conversion.problems[0].message)
    inputs.job.note(conversion.findings)
    answer, *others = report.sections
    frame = find_system(placed.system)

    def first() -> list[Block]:
        row = first_row_facts(point_table(conversion.points, Layout.of(home)), keyed=False)
        facts: list[Fact] = [replace(each, unit=model.FINE_METRES) for each in row]
        charts = [block for block in answer.blocks if isinstance(block, Chart)]
        return [Facts(facts, _(home.title)), *charts]

    def data() -> dict[str, object]:
        rows = table_rows(point_table(conversion.points, Layout.of(home)))
        return {"in_system": {"system": home.name, "points": rows}}

    on_ellipsoid = Section(
        "ellipsoidal",
        _("As it was computed, on {ellipsoid}", ellipsoid=frame.ellipsoid.name),
        lambda: [block for block in answer.blocks if not isinstance(block, Chart)],
        folded=True,
    )
    return replace(
        report,
        sections=[Section(answer.key, answer.title, first), on_ellipsoid, *others],
        export=Export.of(conversion.points, home),
        placed=replace(placed, points=conversion.points, system=home.name),
        more_data=lambda: report.more_data() | data(),
    )


def _job_section(placed: Placed, system: System) -> Section:
    def make() -> list[Block]:
        conversion = _converted(placed, system)
        notes = [*(problem.message for problem in conversion.problems[:3]), *conversion.warnings]
        return [*_blocks(conversion, system), *map(Paragraph, notes)]

    title = _("In the job's system, {system}", system=_(system.title))
    return Section("job", title, make, folded=len(placed.points) > 1)


def delivered(report: Report, inputs: Inputs) -> Report:
    placed, home, job = report.placed, inputs.job.home, inputs.job.whole
    if placed and placed.follows_inputs and home:
        report = _in_home_system(report, placed, home, inputs)
    if report.placed and job and job.system not in ("", report.placed.system):
        system = find_system(job.system)
        if are_tied(system, find_system(report.placed.system)):
            answer, *others = report.sections
            return replace(report, sections=[answer, _job_section(report.placed, system), *others])
    return report
