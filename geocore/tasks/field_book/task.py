"""The field book: set-ups oriented, free stations, traverses and polar points."""

import math
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import Any

from geocore.base.findings import USUAL_TOLERANCE, Finding, remark
from geocore.base.i18n import N_, _
from geocore.base.numerals import millimetres
from geocore.base.questions import Question
from geocore.formats.writers.measurements import as_table
from geocore.forms.form import ANGLES, ARGUMENT, Download, Field, Group, Values, selected, when
from geocore.forms.inputs import Inputs
from geocore.forms.task import Task
from geocore.reports.model import NextStep, Report
from geocore.survey.books.book import ComputedBook, compute_book
from geocore.survey.books.checks import Limits
from geocore.survey.cadastre.criteria import AUTO
from geocore.survey.cadastre.limits import TABLES, TOLERANCE
from geocore.survey.measurements import Measurements, Pointing
from geocore.survey.settling import refuse_levels_book
from geocore.tasks import find_task
from geocore.tasks.field_book.report import report_of
from geocore.tasks.parts import common, limits, site, site_example, verdicts
from geocore.tasks.parts.common import angle_field, number_field
from geocore.tasks.parts.corrections import with_corrections

_LIMITS = {
    "orientation": "orientation_limit",
    "faces": "face_limit",
    "repeated_distance": "distance_limit",
    "reach": "reach",
    "angular": "traverse_angle",
    "growth": "traverse_growth",
    "constant": "traverse_constant",
}


_HELD_TO = limits.CHOICES | {AUTO: N_("The job's limits, or else a tolerance")}
_TOLERANCE, _TOLERANCE_IN_HEIGHT = verdicts.tolerance_fields()


def _is_projected(values: Values) -> bool:
    return selected("points")(values) or values["system"] != site.LOCAL


def _table_of(book: ComputedBook) -> str:
    """A set-up that the file has oriented gives bearings."""
    stations = book.survey.stations.every
    return as_table(
        [replace(each.setup, turn=math.nan if each.backsights else each.turn) for each in stations]
    )


def _as_network(inputs: Inputs) -> dict[str, str]:
    shared = {ANGLES, *find_task("network").fields} - {"follow"}
    values = {key: text for key, text in inputs.values.items() if key.partition(".")[0] in shared}
    frame = "flat" if inputs.flag("reduced") else "auto"
    of_book = {
        f"observations.{part}": inputs.values.get(f"book.{part}", "")
        for part in ("file", "corrections")
    }
    return values | of_book | {"observations": inputs.lines("book"), "frame": frame}


def _held_to(inputs: Inputs) -> dict[str, Any]:
    """The job's limits hold unless the book has chosen its own, or a tolerance of its own."""
    chosen, options = inputs.choice("limits"), verdicts.tolerance_options(inputs)
    if chosen == AUTO and options["tolerance"] == USUAL_TOLERANCE:
        chosen = inputs.job.limits() or AUTO
    if chosen in (AUTO, TOLERANCE.name):
        return options
    of_heights = {"tolerance_height": options["tolerance_height"]}
    return of_heights | limits.quality_option(inputs) | {"cadastre": chosen}


def _cadastre_offered(book: ComputedBook) -> list[Finding]:
    """A boundary survey is sound at several times a building's tolerance."""
    site = book.survey.site
    is_open = site.system.is_krovak and not site.cadastre
    if not is_open or book.verdict("position") != "bad" or not len(book.points):
        return []
    own = [site.system.country] if site.system.country else ["cz", "sk"]
    question = Question.of("limits", {name: TABLES[name].title for name in own})
    message = _(
        "This was held to a tolerance of {tolerance}. A boundary has the cadastre's limits.",
        tolerance=millimetres(site.tolerances.position),
    )
    return [remark("other-limits", message, question=question)]


def _left_out(book: ComputedBook, *readings: Measurements) -> list[tuple[int, str]]:
    """Coded sights that gave no point, in the book as it came and then as it is corrected."""
    found = {*book.points.ids, *book.survey.site.known.ids}
    found.update(each.called for each in book.survey.points)
    by_line: dict[int, list[Pointing]] = {}
    for measurements in readings:
        sights = (each for setup in measurements.setups for each in setup.pointings)
        by_line |= {line: list(own) for line, own in groupby(sights, lambda each: each.line)}
    lost = (each for own in by_line.values() for each in own if each.target not in found)
    return [(each.line, each.code) for each in lost if each.code]


def _run(inputs: Inputs) -> Report:
    read = site.measurements(inputs, "book", inputs.choice("observed_in"))
    refuse_levels_book(read.measurements)
    system = site.chosen_system(inputs)
    book = compute_book(
        read.measurements,
        site.listed_points(inputs, "points", system),
        system.name,
        instrument=site.instrument(inputs),
        sigma_known=inputs.number("sigma_fixed"),
        refraction=inputs.number("refraction"),
        site_height=inputs.optional("site_height"),
        reduced=inputs.flag("reduced"),
        suffixes=inputs.flag("suffixes"),
        limits=inputs.record(Limits, _LIMITS),
        **_held_to(inputs),
    )
    as_network = NextStep(_("Adjust as a network"), lambda: _as_network(inputs), "network")
    steps = [as_network] if book.survey.stations.every else []
    report = with_corrections(report_of(inputs, book, read.title), inputs.books["book"])
    findings = [*report.findings, *_cadastre_offered(book)]
    # A table has no rows for tape lines, and would lose them.
    files = {} if read.measurements.tape_lines else {"table": lambda: _table_of(book)}
    left_out = partial(_left_out, book, inputs.books["book"].as_read, read.measurements)
    return replace(report, findings=findings, files=files, next_steps=steps, left_out=left_out)


TASK = Task(
    N_("Field book"),
    N_(
        "A total station's measurements, reduced and computed: orientations, free stations, "
        "traverses and polar points."
    ),
    [
        Group(
            "",
            [
                Field(
                    "book",
                    N_("Measurements"),
                    "lines",
                    site_example.BOOK,
                    hint=N_("An instrument's file, MAPA2 or a table"),
                    flag=ARGUMENT,
                    takes_corrections=True,
                ),
                site.unit_field("book"),
                *site.known_fields(site_example.KNOWN),
            ],
        ),
        Group(
            N_("Reductions"),
            [
                site.REFRACTION,
                site.height_field(_is_projected),
                replace(site.REDUCED, shown=_is_projected),
                site.SUFFIXES,
                site.READ_AS,
            ],
            folded=True,
        ),
        Group(
            N_("Precision of the measurements"),
            [*site.instrument_fields(), site.FIXED_SIGMA],
            folded=True,
        ),
        Group(
            N_("Limits"),
            [
                common.choice_field("limits", N_("Hold it to"), _HELD_TO),
                replace(limits.QUALITY, shown=when("limits", "cz", "sk")),
                replace(_TOLERANCE, shown=when("limits", AUTO, TOLERANCE.name)),
                _TOLERANCE_IN_HEIGHT,
                angle_field(
                    "orientation_limit",
                    N_("Residual of a direction"),
                    default="0.08 gon",
                ),
                number_field(
                    "reach",
                    N_("Longest polar sight"),
                    Limits.reach,
                    "",
                    hint=N_("In lengths of the longest backsight"),
                ),
                angle_field("face_limit", N_("Between faces or sets"), default="0.02 gon"),
                number_field(
                    "distance_limit", N_("Between repeated distances"), Limits.repeated_distance
                ),
                Field(
                    "traverse_angle",
                    N_("Traverse: angular misclosure, times √(n + 3)"),
                    "angle",
                    default="0.01 gon",
                ),
                number_field("traverse_growth", N_("In position, times √Σs"), Limits.growth),
                number_field(
                    "traverse_constant", N_("In position, constant part"), Limits.constant
                ),
            ],
            folded=True,
        ),
        common.FOLLOW,
    ],
    _run,
    known="points",
    in_job_system=("system",),
    of_a_list={"book": ("observed_in", "read_as", "reduced", "suffixes", "follow")},
    example=N_("A traverse and a free station"),
    blame=site.BLAME | {"measurements": "book"},
    answered_by=site.ANSWERED_BY,
    downloads={
        "table": Download(N_("The field book as a table"), "field-book-table.csv", is_result=False)
    },
)
