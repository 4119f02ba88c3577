"""Levelling: from a level's book to adjusted heights."""

from dataclasses import replace

import numpy as np

from geocore.base.errors import GeocoreError
from geocore.base.findings import USUAL_TOLERANCE, Finding, naming
from geocore.base.i18n import N_, _
from geocore.base.points import PointList
from geocore.base.questions import Question
from geocore.datums.systems import System, find_system
from geocore.formats.measurement_reading import MeasurementsRead, refuse_unless_levelled
from geocore.forms.form import ANY_SYSTEM, ARGUMENT, Field, Group, typed, when
from geocore.forms.inputs import Inputs, join_ids, split_ids
from geocore.forms.task import Task
from geocore.reports.model import ForJob, NextStep, Report
from geocore.survey.levelling.adjustment import Levelling, levelling
from geocore.survey.levelling.classes import CLASSES, OWN, TECHNICAL
from geocore.survey.measurements import LEVEL_READINGS
from geocore.tasks.levelling import examples
from geocore.tasks.levelling.report import report_of
from geocore.tasks.parts import common, frames, site
from geocore.tasks.parts.common import choice_field, number_field
from geocore.tasks.parts.system_choice import PLANES

_NO_SYSTEM = "none"
_SYSTEMS = {_NO_SYSTEM: N_("None: heights alone"), **PLANES, site.LOCAL: site.LOCAL_TITLE}


def _system(inputs: Inputs) -> System:
    """This form has no fields for a zone or for one's own system, so it takes only a name."""
    find_system(inputs.text("system"), "system")
    return site.chosen_system(inputs)


def _book(inputs: Inputs) -> MeasurementsRead:
    try:
        return site.measurements(inputs, "levels", "auto")
    except GeocoreError:
        if inputs.has("levels"):
            with inputs.at("levels"):
                refuse_unless_levelled(inputs.lines("levels"))
        raise


def _benchmarks(inputs: Inputs) -> PointList | None:
    if not inputs.has("points"):
        return None
    is_placed = inputs.is_shown("system") and inputs.text("system") != _NO_SYSTEM
    return site.benchmarks(inputs, "points", _system(inputs) if is_placed else None)


def _for_job(result: Levelling, given: PointList, turning: list[str]) -> ForJob | None:
    """A turning point 3 must not lend its height to the job's point 3."""
    known = given.take(np.isin(given.ids, list(result.heights)))
    marks = result.points.take(~np.isin(result.points.ids, turning))
    made = frames.for_job(marks, known=known)
    rejected = tuple(name for name in known.ids if name in marks.ids)
    return made and replace(made, rejected=rejected, is_check=not marks)


def _about_turning(turning: list[str]) -> list[Finding]:
    question = Question.of("read_as", {"same-marks": N_("They are marks")})
    return naming("reading.not-for-job", turning, "good", remark=True, question=question)


def _run(inputs: Inputs) -> Report:
    read, given = _book(inputs), _benchmarks(inputs)
    order, left_out = inputs.choice("order"), split_ids(inputs.values["exclude"])
    inputs.offers["exclude"] = {join_ids([name]): name for name in left_out}
    result = levelling(
        read.measurements,
        given,
        order=TECHNICAL if order == OWN else order,
        limit=inputs.positive("limit") / 1000 if order == OWN else None,
        sigma=inputs.positive("sigma") / 1000 if inputs.has("sigma") else None,
        exclude=left_out,
        tolerance=inputs.positive("tolerance"),
    )
    moved = [each.ids[0] for each in result.findings if each.code == "moved-benchmark"]
    without = NextStep(
        _("Leave out {points}", points=", ".join(moved)),
        lambda: {"exclude": join_ids([*left_out, *moved])},
    )
    report = replace(report_of(inputs, result), next_steps=[without] if moved else [])
    if given is None:
        # Only a benchmark ties the heights to those of a job.
        return report
    passed = read.measurements.turning_points
    turning = [name for name in result.points.ids if name in passed]
    findings = [*report.findings, *_about_turning(turning)]
    return replace(report, findings=findings, for_job=_for_job(result, given, turning))


_ORDERS = {name: each.title for name, each in CLASSES.items()} | {OWN: N_("A limit of my own")}

TASK = Task(
    N_("Levelling"),
    N_("From a level's file or a book of readings to checked and adjusted heights."),
    [
        Group(
            "",
            [
                Field(
                    "levels",
                    N_("Level's book"),
                    "lines",
                    examples.BOOK,
                    hint=N_("Leica GSI, DiNi, a table of readings, or one of sections"),
                    flag=ARGUMENT,
                ),
                Field(
                    "points",
                    N_("Benchmarks"),
                    "points",
                    examples.BENCHMARKS,
                    hint=N_("id, then the height"),
                    flag=ARGUMENT,
                ),
                choice_field("order", N_("Class of levelling"), _ORDERS),
                number_field(
                    "limit",
                    N_("Limit for one kilometre"),
                    40,
                    "mm",
                    shown=when("order", OWN),
                ),
                Field("exclude", N_("Left out; tick to put back"), "switches"),
            ],
        ),
        Group(
            N_("Precision and reading"),
            [
                number_field(
                    "sigma",
                    N_("σ of levelling, over 1 km"),
                    unit="mm",
                    hint=N_("Empty means the class's"),
                ),
                number_field("tolerance", N_("Tolerance in height"), USUAL_TOLERANCE),
                choice_field(
                    "read_as",
                    N_("Numbers that come again"),
                    {"auto": N_("As the heights show"), **LEVEL_READINGS},
                ),
                choice_field(
                    "system",
                    N_("System"),
                    _SYSTEMS,
                    hint=N_("Only if the benchmarks have positions"),
                    shown=typed("points"),
                    flag=ANY_SYSTEM,
                ),
            ],
            folded=True,
        ),
        common.FOLLOW,
    ],
    _run,
    known="points",
    in_job_system=("system",),
    of_a_list={"levels": ("exclude", "read_as", "follow")},
    example=N_("There and back between two benchmarks"),
    examples={
        N_("Intermediate sights, in millimetres"): {"levels": examples.WITH_INTERMEDIATES},
        N_("Lines that cross, and a benchmark that has moved"): {
            "levels": examples.CROSSING,
            "points": examples.BENCHMARKS.replace("310.650", "310.672"),
            "order": "4",
        },
    },
    blame={"measurements": "levels", "benchmarks": "points"},
)
