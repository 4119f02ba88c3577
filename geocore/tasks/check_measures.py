"""Check measures: taped lengths against those from coordinates."""

from dataclasses import replace
from functools import partial

import numpy as np

from geocore.base import working
from geocore.base.i18n import N_, _
from geocore.base.working import Matrix, length
from geocore.formats.tables.check_measures import read_check_measures
from geocore.forms.form import ARGUMENT, Field, Group, when
from geocore.forms.inputs import Inputs
from geocore.forms.task import Task
from geocore.reports import charts, model
from geocore.reports.charts import Chart, Lines, Marks
from geocore.reports.model import Block, Column, Report, Section, Table, marked
from geocore.reports.plain import table_rows
from geocore.survey.cadastre.check_measures import CheckedMeasures, check_measures
from geocore.tasks.parts import boundary_example, common, frames, limits, site
from geocore.tasks.parts.sight_charts import grid_plan

_TERMS = {
    "r_A": length(N_("Coordinates of the first point")),
    "r_B": length(N_("Coordinates of the second point")),
    "Δ": length(N_("Differences of coordinates")),
    "s": length(N_("Length from coordinates")),
    "l": length(N_("Measured length")),
    "c": length(N_("Reduction to the grid")),
    "v": length(N_("From coordinates minus measured")),
    "d": length(N_("The longer of the two lengths")),
}


def _table(check: CheckedMeasures) -> Table:
    measures = check.measures
    reductions = [Column("reduction", _("Reduction"), check.reductions, model.METRES)]
    columns = [
        Column("", _("Measure"), [each.name for each in measures]),
        Column("measured", _("Measured"), [each.length for each in measures], model.METRES),
        *(reductions if check.reductions.any() else []),
        Column("computed", _("From coordinates"), check.computed, model.METRES),
        Column("difference", _("Difference"), check.differences, model.METRES),
        *limits.limit_columns(check.tested, check.criteria),
    ]
    return Table("measures", "", columns, marked(~check.within))


def _plan(check: CheckedMeasures) -> Chart:
    points = check.plane.points
    segments = points.coordinates[check.ends, :2]
    is_end = np.isin(np.arange(len(points)), check.ends)
    is_other = ~is_end & np.isfinite(points.coordinates[:, 0])

    def drawn(rows: np.ndarray) -> list[np.ndarray]:
        return charts.joined(segments[charts.thinned(np.flatnonzero(rows))])

    layers: list[Lines | Marks] = [
        Lines(_("Within the limit"), drawn(check.within), "accent"),
        Lines(_("Over the limit"), drawn(~check.within), "alert", is_bold=True),
        charts.marks_of(_("Checked point"), points.coordinates, points.ids, is_end, "ink"),
        charts.marks_of(_("Other point"), points.coordinates, points.ids, is_other, "muted"),
    ]
    return grid_plan(check.plane.system, layers)


def _show(check: CheckedMeasures, row: int) -> None:
    start, end = check.plane.points.coordinates[check.ends[row], :2]
    step = working.begin(_("The difference"), _TERMS)
    step.take(r_A=Matrix(start), r_B=Matrix(end), l=check.measures[row].length)
    step.show("Δ = r_B - r_A")
    step.show("s = sqrt(Δ[1]**2 + Δ[2]**2)")
    if check.reductions[row]:
        step.state("stated", c=check.reductions[row])
    step.show("v = s - (l + c)" if check.reductions[row] else "v = s - l")
    step = working.begin(_("The limit"), _TERMS)
    if check.criteria.is_cadastral:
        step.show("d = s" if step["s"] > step["l"] else "d = l")
    limits.show_limit(step, check.criteria, "measure", check.tested.codes[row])


def _run(inputs: Inputs) -> Report:
    inputs.required("points")
    system = site.chosen_system(inputs)
    points = site.flat_points(inputs, "points", system)
    with inputs.at("measures"):
        measures, problems = read_check_measures(inputs.lines("measures"))
    check = check_measures(
        points,
        measures,
        system.name,
        reduced=inputs.is_shown("reduced") and inputs.flag("reduced"),
        site_height=inputs.optional("site_height") if inputs.is_shown("site_height") else None,
        **limits.limit_options(inputs),
    )
    inputs.report_on("measures", (), sorted([*problems, *check.problems]))
    inputs.job.uses_only([name for each in check.measures for name in each[:2]])
    table, names = _table(check), [each.name for each in check.measures]

    def answer() -> list[Block]:
        return [table, _plan(check)] if len(table) else [_plan(check)]

    sections = [
        Section("answer", _("Check measures"), answer),
        common.procedure_section(
            _("Each difference is the length from coordinates minus the measured one."),
            _(
                "Against a cadastre's limit, lengths are compared as they were measured, by the "
                "less precise end. Against a tolerance they are first reduced to the grid."
            ),
        ),
    ]
    if names:
        whose = N_("The numbers are those of the measure {point}.")
        sections.append(common.working_section(inputs, partial(_show, check), names, whose=whose))
    fact = f"{_('Measures tested: {count}.', count=len(names))} {limits.about_limit(check.tested)}"
    ends = (
        Column("from", "", [each.start for each in check.measures]),
        Column("to", "", [each.end for each in check.measures]),
    )
    return Report(
        sections,
        check.findings,
        verdict=limits.limits_verdict(
            inputs, check.findings, check.criteria, {"position": fact} if names else {}
        ),
        data=lambda: {"measures": table_rows(table, *ends, limits.within_column(check.tested))},
        for_job=frames.check_for_job(check.plane.points) if names else None,
    )


TASK = Task(
    N_("Check measures"),
    N_("Lengths that were taped between points, against those from their coordinates."),
    [
        Group(
            "",
            [
                *site.known_fields(
                    boundary_example.POINTS, label=N_("Points"), in_example=boundary_example.SYSTEM
                ),
                Field(
                    "measures",
                    N_("Measures"),
                    "lines",
                    boundary_example.MEASURES,
                    hint=N_("From, to, and the level length in metres"),
                    flag=ARGUMENT,
                    picks="pairs",
                ),
            ],
        ),
        limits.limits_group(
            replace(site.REDUCED, shown=when("limits", "auto", "tolerance")),
            replace(
                site.height_field(when("limits", "auto", "tolerance")),
                hint=N_("If no point has one"),
            ),
        ),
        common.FOLLOW,
    ],
    _run,
    known="points",
    in_job_system=("system",),
    of_a_list={"measures": ("reduced", "follow")},
    example=N_("Round a parcel and its house"),
)
