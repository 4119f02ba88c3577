"""The field book: set-ups oriented, free stations, traverses and polar points."""

import math
from dataclasses import replace

from geocore.base.i18n import N_, _
from geocore.formats.writers.measurements import as_table
from geocore.forms.form import ANGLES, ARGUMENT, Download, Field, Group, Values, selected
from geocore.forms.inputs import Inputs
from geocore.forms.task import Task
from geocore.reports.model import NextStep, Report
from geocore.survey.books.book import ComputedBook, compute_book
from geocore.survey.books.checks import Limits
from geocore.tasks import find_task
from geocore.tasks.field_book.report import report_of
from geocore.tasks.parts import common, site, site_example, verdicts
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


def _run(inputs: Inputs) -> Report:
    read = site.measurements(inputs, "book", inputs.choice("observed_in"))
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
        **verdicts.tolerance_options(inputs),
    )
    steps = [NextStep(_("Adjust as a network"), lambda: _as_network(inputs), "network")]
    report = with_corrections(report_of(inputs, book, read.title), inputs.books["book"])
    return replace(report, files={"table": lambda: _table_of(book)}, next_steps=steps)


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
                Field(
                    "reduced",
                    N_("Distances are already reduced to the grid"),
                    "flag",
                    shown=_is_projected,
                ),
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
                *verdicts.tolerance_fields(),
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
