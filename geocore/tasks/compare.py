"""Two lists of the same points: each difference, its limit, and a plan of the vectors."""

import numpy as np

from geocore.base import working
from geocore.base.findings import Part
from geocore.base.i18n import N_, _
from geocore.base.points import PointList, without_suffix
from geocore.base.working import Matrix, length
from geocore.datums.systems import System
from geocore.forms.form import ARGUMENT, Field, Group
from geocore.forms.inputs import Inputs
from geocore.forms.task import Task
from geocore.reports import model
from geocore.reports.model import Block, Column, Facts, Report, Section, facts_of
from geocore.reports.plain import table_rows
from geocore.survey.cadastre.compare import PAIRINGS, PURPOSES, ComparedPoints, compare
from geocore.tasks.parts import boundary_example, common, frames, limits, site
from geocore.tasks.parts.differences import differences_table, vector_plan

_FOUND = """\
101 598412.41 1160233.12
102 598371.45 1160224.71
103 598362.16 1160268.90
104 598381.74 1160281.49
105 598405.12 1160275.87"""
_TERMS = {
    "r_A": length(N_("Old coordinates")),
    "r_B": length(N_("New coordinates")),
    "Δ": length(N_("Differences of coordinates")),
    "p": length(N_("Difference in position")),
}


def _lists(inputs: Inputs, system: System) -> tuple[PointList, PointList]:
    """A point of the job is not compared with itself, so one selection may hold both lists."""
    old, new = (site.needed_points(inputs, key, system) for key in ("points", "new"))
    if inputs.selects("points") and inputs.selects("new"):
        ids = set(old.ids)
        later = {name for name in new.ids if without_suffix(name, ids)}
        old = old.take([name not in later for name in old.ids])
        new = new.take([name in later or name not in ids for name in new.ids])
    return old, new


def _show(result: ComparedPoints, row: int, purpose: str) -> None:
    step = working.begin(_("The difference"), _TERMS)
    old, new = result.old.coordinates[row, :2], result.new.coordinates[row, :2]
    step.take(r_A=Matrix(old), r_B=Matrix(new))
    step.show("Δ = r_B - r_A")
    step.show("p = sqrt(Δ[1]**2 + Δ[2]**2)")
    step = working.begin(_("The limit"), _TERMS)
    limits.show_limit(step, result.criteria, purpose, result.tested.codes[row])


def _facts(result: ComparedPoints) -> dict[Part, str]:
    positions, heights = np.isfinite(result.differences[:, ::2]).sum(axis=0).tolist()
    facts: dict[Part, str] = {}
    if positions:
        count = _("Points compared: {count}.", count=positions)
        facts["position"] = f"{count} {limits.about_limit(result.tested)}"
    if heights and (result.tests_heights or result.verdict("height") != "good"):
        facts["height"] = _("Points compared: {count}.", count=heights)
    return facts


def _mean(result: ComparedPoints, system: System) -> list[Block]:
    plane = result.differences[np.isfinite(result.tested.found), :2]
    if len(plane) < 2:
        return []
    facts = facts_of(system.columns, plane.mean(axis=0), model.METRES, None, "Δ")
    return [Facts(facts, _("Mean difference"))]


def _run(inputs: Inputs) -> Report:
    inputs.required("points")
    system, purpose = site.chosen_system(inputs), inputs.choice("purpose")
    old, new = _lists(inputs, system)
    options = limits.limit_options(inputs)
    result = compare(
        old, new, system.name, purpose=purpose, pair_by=inputs.choice("pair_by"), **options
    )
    inputs.job.uses_only([*result.old.ids, *result.ids])
    olds = Column("old", _("Old point"), result.old.ids)
    more = [olds] if result.old.ids != result.ids else []
    table = differences_table(result, system, more, _("New minus old"), model.METRES)

    def answer() -> list[Block]:
        plan = vector_plan(result, system, _("Old point"))
        return [table, *_mean(result, system), *plan] if len(table) else []

    sections = [
        Section("answer", _("Differences"), answer),
        common.procedure_section(
            _("Each difference is new minus old. Old coordinates are kept, and never averaged."),
            _(
                "The limit is that of the distance in the plane, by the old point's quality code. "
                "The Czech limit for one coordinate is √2 times smaller."
            ),
        ),
    ]
    if len(rows := np.flatnonzero(np.isfinite(result.tested.found))):
        names = [result.ids[row] for row in rows]
        sections.append(
            common.working_section(inputs, lambda row: _show(result, rows[row], purpose), names)
        )
    in_height = Column(f"d{system.columns[2]}", "", result.differences[:, 2])
    unseen = olds, in_height, limits.within_column(result.tested, result.within)
    known = old.take(np.isin(old.ids, result.old.ids))
    return Report(
        sections,
        result.findings,
        verdict=limits.limits_verdict(inputs, result.findings, result.criteria, _facts(result)),
        data=lambda: {"differences": table_rows(table, *unseen)},
        for_job=frames.check_for_job(known) if len(known) else None,
    )


TASK = Task(
    N_("Compare two lists"),
    N_("Points that were measured again, against their registered or earlier coordinates."),
    [
        Group(
            "",
            [
                *site.known_fields(
                    "\n".join(boundary_example.POINTS.splitlines()[:5]),
                    label=N_("Old points"),
                    in_example=boundary_example.SYSTEM,
                ),
                Field(
                    "new",
                    N_("New points"),
                    "points",
                    _FOUND,
                    hint=N_("As they were measured"),
                    flag=ARGUMENT,
                ),
                common.choice_field("purpose", N_("What is compared"), PURPOSES),
                common.choice_field("pair_by", N_("Pair the points"), PAIRINGS),
            ],
        ),
        limits.limits_group(
            common.number_field(
                "tolerance_height",
                N_("Tolerance in height"),
                hint=N_("No cadastre limits the height"),
            )
        ),
        common.FOLLOW,
    ],
    _run,
    known="points",
    in_job_system=("system",),
    of_a_list={"new": ("pair_by", "follow")},
    example=N_("Old boundary marks, found and measured"),
    blame={"old": "points"},
)
