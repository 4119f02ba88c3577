"""The field book: set-ups oriented, free stations, traverses and polar points."""

import math
from dataclasses import replace

import numpy as np

from geocore.base.errors import GeocoreError
from geocore.base.findings import Tolerances
from geocore.base.i18n import N_, _
from geocore.base.points import PointList
from geocore.datums.systems import System
from geocore.formats.books import format_of, read_book
from geocore.formats.books.book import Book
from geocore.formats.books.table import as_table
from geocore.formats.writers.choices import write_list
from geocore.forms.form import Download, Field, Group, Values, selected
from geocore.forms.inputs import Inputs
from geocore.forms.task import Task
from geocore.reports.model import NextStep, Report
from geocore.survey.books.checks import BookChecks, Limits
from geocore.survey.books.computation import Site, compute_survey
from geocore.tasks.field_book.report import BookReport
from geocore.tasks.field_book.stored import Believed, believed
from geocore.tasks.parts import common, site, site_example, verdicts


def _is_table(values: Values) -> bool:
    return format_of(values["book"]) is None


def _is_projected(values: Values) -> bool:
    return selected("points")(values) or values["system"] != site.LOCAL


def _read(inputs: Inputs) -> Book:
    inputs.required("book")
    text, unit = inputs.lines("book"), inputs.choice("observed_in")
    with inputs.at("book"):
        book = read_book(text, unit)
    inputs.report_on("book", book.notes, book.problems)
    return book


def _limits(inputs: Inputs) -> Limits:
    return Limits(
        inputs.positive_angle("orientation_limit"),
        inputs.positive_angle("face_limit"),
        inputs.positive("distance_limit"),
        inputs.positive("reach"),
        inputs.positive_angle("traverse_angle"),
        inputs.positive("traverse_growth"),
        inputs.positive("traverse_constant"),
    )


def _as_text(points: PointList, system: System | None) -> str:
    named = replace(points, system=site.layout_of(system).system)
    return write_list(named, "txt").decode() if points else ""


def _as_table(inputs: Inputs, taken: Believed, system: System | None) -> dict[str, str]:
    """The file's own coordinates, which a table cannot hold, go into an empty list."""
    changes = {"book": as_table(taken.setups), "book.file": "", "observed_in": "auto"}
    return changes if inputs.has("points") else changes | {"points": _as_text(taken.known, system)}


def _as_network(inputs: Inputs, taken: Believed, system: System | None) -> dict[str, str]:
    shared = (
        "points",
        "system",
        "observed_in",
        "refraction",
        "site_height",
        "tolerance",
        "tolerance_height",
        "place",
        "author",
        "angles",
    )
    values = {
        key: text
        for key, text in inputs.values.items()
        if key.partition(".")[0] in shared or key.startswith(("own_", "system_"))
    }
    values |= {
        "observations": inputs.lines("book"),
        "frame": "flat" if inputs.flag("reduced") else "auto",
    }
    return values if inputs.has("points") else values | {"points": _as_text(taken.known, system)}


def _run(inputs: Inputs) -> Report:
    book, system = _read(inputs), site.chosen_system(inputs)
    taken = believed(book, site.listed_points(inputs, "points", system), system)
    if not len(taken.known):
        raise GeocoreError(
            _("The field book holds no coordinates in this system. Give the known points."),
            "points",
        )
    projection = system.projection if system and not inputs.flag("reduced") else None
    tolerances = Tolerances.of(**verdicts.tolerance_options(inputs))
    height = site.site_height(inputs) if projection else math.nan
    survey = compute_survey(
        taken.setups,
        Site(taken.known, projection, site.refraction(inputs), tolerances, height, taken.spare),
    )
    steps = [
        NextStep(_("Adjust as a network"), lambda: _as_network(inputs, taken, system), "network")
    ]
    if not (book.turns_are_given or book.problems):
        steps.append(NextStep(_("Edit as a table"), lambda: _as_table(inputs, taken, system)))
    report = BookReport(survey, BookChecks(survey, _limits(inputs)), system, book.title).report(
        inputs
    )
    lengths = [(each.slope, each.level) for setup in taken.setups for each in setup.readings]
    site.ask_site_height(report.findings, float(np.nan_to_num(lengths).max()), tolerances.position)
    return replace(report, files={"table": lambda: as_table(taken.setups)}, next_steps=steps)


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
                    hint=N_("MAPA2, GSI, SDR33, Nikon RAW, RW5 or a table"),
                ),
                site.unit_field(_is_table),
                Field(
                    "points",
                    N_("Known points"),
                    "points",
                    site_example.KNOWN,
                    hint=N_("id, then the coordinates"),
                ),
                *site.system_fields(),
            ],
        ),
        Group(
            N_("Reductions"),
            [
                site.refraction_field(),
                site.height_field(_is_projected),
                Field(
                    "reduced",
                    N_("Distances are already reduced to the grid"),
                    "flag",
                    shown=_is_projected,
                ),
            ],
            folded=True,
        ),
        Group(
            N_("Limits"),
            [
                *verdicts.tolerance_fields(),
                Field(
                    "orientation_limit",
                    N_("Residual of a direction"),
                    "angle",
                    default="0.08 gon",
                    span=3,
                ),
                Field(
                    "reach",
                    N_("Longest polar sight"),
                    "number",
                    default="1.5",
                    hint=N_("In lengths of the longest backsight"),
                    span=3,
                ),
                Field(
                    "face_limit", N_("Between faces or sets"), "angle", default="0.02 gon", span=3
                ),
                Field(
                    "distance_limit",
                    N_("Between repeated distances"),
                    "number",
                    default="0.02",
                    unit="m",
                    span=3,
                ),
                Field(
                    "traverse_angle",
                    N_("Traverse: angular misclosure, times √(n + 3)"),
                    "angle",
                    default="0.01 gon",
                ),
                Field(
                    "traverse_growth",
                    N_("In position, times √Σs"),
                    "number",
                    default="0.005",
                    unit="m",
                    span=3,
                ),
                Field(
                    "traverse_constant",
                    N_("In position, constant part"),
                    "number",
                    default="0.04",
                    unit="m",
                    span=3,
                ),
            ],
            folded=True,
        ),
        common.FOLLOW,
    ],
    _run,
    example=N_("A traverse and a free station"),
    downloads={
        "table": Download(N_("The field book as a table"), "field-book-table.csv", is_result=False)
    },
)
