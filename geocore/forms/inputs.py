"""A form's text as checked numbers, angles and lists. An error names the field it came from."""

import csv
import io
import re
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from geocore.base.angles import format_angle, parse_angle
from geocore.base.arrays import latitudes
from geocore.base.delimited import join_rows
from geocore.base.errors import (
    GeocoreError,
    blaming,
    excerpt,
    left_empty,
    not_a_choice,
    not_above_zero,
    only_a_height,
)
from geocore.base.findings import Finding, Tolerances, as_findings, naming
from geocore.base.i18n import _, current_language
from geocore.base.numerals import at_most, parse_number, try_number, with_decimals_joined
from geocore.base.pasted_points import split_cartesian, split_geodetic
from geocore.base.points import PointList, Problem, without_faulty, without_heights
from geocore.base.questions import Answer, Question
from geocore.base.tracks import Track
from geocore.datums.conversion import convert_aside
from geocore.datums.height_kinds import height_question
from geocore.datums.repeated_ids import USUAL, one_of_each
from geocore.datums.systems import System
from geocore.formats.found import ask_unit
from geocore.formats.layouts import Layout
from geocore.formats.options import FILE_OPTIONS, LIST_HEIGHTS, ReadOptions
from geocore.formats.preview import Preview, RefusedTable, preview_of_points
from geocore.formats.reading import Reading, read_list, text_of
from geocore.formats.tables.axis_checks import NORTH_OR_SOUTH
from geocore.formats.tables.position import HOME
from geocore.forms.form import ANGLES, READ_OPTIONS, Form, Values, selected
from geocore.forms.job_inputs import JobInputs
from geocore.reports.model import unread_rows

if TYPE_CHECKING:
    from geocore.datums.surfaces import Geoid
    from geocore.jobs.job import Job
    from geocore.survey.corrected_book import CorrectedBook

Record = TypeVar("Record")

_LARGEST = 1e12


@lru_cache(maxsize=4)
def _read(content: str | bytes, layout: Layout, options: ReadOptions, _language: str) -> Reading:
    """Remembered, so that editing one field does not read a long list again."""
    return read_list(content, layout, options)


def _of_list(key: str, question: Question) -> Question:
    """As an option of that list, so that the answer stays with it and goes with it."""
    if question.argument == "read_as":
        return question
    if question.argument in READ_OPTIONS:
        return replace(question, argument=f"{key}.{question.argument}")
    # A function asks for a system's whole name.
    answers = (each._replace(value=each.value.rpartition("/")[2]) for each in question.answers)
    return Question(f"{key}.heights", (*answers, Answer("none", _(LIST_HEIGHTS["none"]))))


def join_ids(ids: Sequence[str]) -> str:
    return join_rows([ids], ",", end="")


def join_selection(ids: Sequence[str]) -> str:
    """With spaces, at which a narrow box can break its lines."""
    return ", ".join(join_ids([name]) if "," in name or '"' in name else name for name in ids)


def split_ids(text: str) -> list[str]:
    """Ids parted by commas or lines, each once."""
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), skipinitialspace=True))
    except csv.Error:
        return [text]
    return list(dict.fromkeys(name.strip() for row in rows for name in row if name.strip()))


class Inputs:
    """One run of a task. It also gathers what the form should show about its lists.

    `address` is the page's own, where there is one.
    """

    def __init__(
        self,
        form: Form,
        values: Values,
        files: Mapping[str, bytes] | None = None,
        job: "Job | None" = None,
        address: str = "",
    ) -> None:
        self.address = address
        self.form, self.values, self._files = form, form.completed(values), files or {}
        self._fields = form.fields
        self.lists: dict[str, Reading] = {}
        self.offers: dict[str, dict[str, str]] = {}
        self.previews: dict[str, Preview] = {}
        self.books: dict[str, CorrectedBook] = {}
        self.findings: list[Finding] = []
        self.problems: list[Problem] = []
        self.track: Track | None = None
        self.job = JobInputs(job, self.findings, form, self.values)
        self._take_positions()

    def _take_positions(self) -> None:
        for _group, each in self.form.shown_fields(self.values):
            if not (each.longitude or each.rest):
                continue
            changes = position_changes(self.form, self.values, each.key)
            for key in changes.keys() - {each.key}:
                if self.values[key].strip() not in ("", changes[key]):
                    message = _(
                        "“{label}” holds a whole position, so that was used, and not {text}.",
                        label=each.title(self.values),
                        text=excerpt(self.values[key]),
                    )
                    self.findings.append(Finding("longitude-replaced", message))
            self.values |= changes

    def with_values(self, changes: Values) -> "Inputs":
        """The same run, as if the form held these. What it gathers is shared."""
        changed = copy(self)
        changed.values = {**self.values, **changes}
        vars(changed).pop("_shown", None)
        return changed

    @property
    def doubts(self) -> list[Finding]:
        """All that the inputs have against a verdict."""
        return [*self.findings, *unread_rows(self.problems)]

    @cached_property
    def _shown(self) -> set[str]:
        return {each.key for _group, each in self.form.shown_fields(self.values)}

    at = staticmethod(blaming)

    def is_shown(self, key: str) -> bool:
        return key in self._shown

    def text(self, key: str) -> str:
        return self.values[key].strip() or self._fields[key].default

    def has(self, key: str) -> bool:
        return key in self._files or self.selects(key) or bool(self.text(key))

    def label(self, key: str) -> str:
        return self._fields[key].title(self.values)

    def required(self, key: str) -> str:
        if not self.has(key):
            raise left_empty(self.label(key), key)
        return self.text(key)

    def number(self, key: str) -> float:
        text = self.required(key)
        with self.at(key):
            bare = text.removesuffix(self._fields[key].unit) or text
            return at_most(parse_number(with_decimals_joined(bare)), _LARGEST, text)

    def positive(self, key: str) -> float:
        if (value := self.number(key)) <= 0:
            raise not_above_zero(self.label(key), self.text(key), key)
        return value

    def optional(self, key: str) -> float | None:
        return self.number(key) if self.has(key) else None

    def record(self, make: Callable[..., Record], keys: Mapping[str, str]) -> Record:
        """`keys` are the fields for its arguments, each an angle or a number as its kind says."""
        values = {
            name: self.angle(key) if self._fields[key].kind == "angle" else self.number(key)
            for name, key in keys.items()
        }
        try:
            return make(**values)
        except GeocoreError as error:
            key = keys[error.field or ""]
            message = str(error).replace(f"“{error.field}”", f"“{self.label(key)}”")
            raise GeocoreError(message, key) from None

    def numbers(self, *keys: str) -> list[float]:
        return [self.number(key) for key in keys]

    def angle(self, key: str, hemispheres: str = "") -> float:
        text = self.required(key)
        with self.at(key):
            return at_most(parse_angle(text, self.values[ANGLES], hemispheres), 720, text)

    def latitude(self, key: str) -> float:
        with self.at(key):
            self._refuse_sever(key)
            return float(latitudes(self.angle(key, "NS")))

    def _refuse_sever(self, key: str) -> None:
        """E or W beside it shows that the letters are English."""
        longitude = self.values.get(self._fields[key].longitude, "").upper()
        if re.search(r"^S|S$", self.text(key)) and not re.search("[EW]", longitude):
            (south, north), _longitudes = HOME
            if current_language() != "en" or south < -self.angle(key, "NS") < north:
                raise GeocoreError(_(NORTH_OR_SOUTH))

    def longitude(self, key: str) -> float:
        return self.angle(key, "EW")

    def choice(self, key: str) -> str:
        value, choices = self.required(key), self._fields[key].choices
        if value not in choices:
            raise not_a_choice(value, choices, key)
        return value

    def flag(self, key: str) -> bool:
        return bool(self.values[key])

    def lines(self, key: str) -> str:
        content = self._files.get(key, self.values[key])
        own = {option: self.values.get(f"{key}.{option}", "") for option in FILE_OPTIONS}
        with self.at(key):
            text, findings = text_of(content, ReadOptions(**own))
        # A list of points has its own reading, which may have chosen another sheet.
        if self._fields[key].kind == "lines":
            self.job.note([self.about_list(key, each) for each in findings])
        return text

    def geoid(self, key: str) -> "Geoid":
        from geocore.formats.grids import read_geoid, stored_geoid

        with self.at(key):
            if key in self._files:
                return read_geoid(self._files[key])
            return stored_geoid(self.values[key])

    def read(self, key: str, layout: Layout, **instead: str) -> Reading:
        """`instead` overrides some of the list's own options."""
        with self.at(key):
            own = {option: self.values.get(f"{key}.{option}", "") for option in READ_OPTIONS}
            options = ReadOptions(**own | instead)
            content = self._files.get(key, self.values[key])
            try:
                return _read(content, layout, options, current_language())
            except GeocoreError as error:
                error.question = error.question and _of_list(key, error.question)
                raise

    def selects(self, key: str) -> bool:
        return selected(key)(self.values)

    def job_ids(self, key: str) -> list[str]:
        """Of a list's selection, or the one of a point's field."""
        if not self.selects(key):
            return [self.required(key)]
        if ids := split_ids(self.values.get(f"{key}.ids", "")):
            with self.at(key):
                return self.job.split(ids)
        raise GeocoreError(_("No point is chosen. Give the ids, separated by commas."), key)

    def job_system(self, key: str) -> System:
        with self.at(key):
            return self.job.system_of(self.job_ids(key))

    def job_points(self, key: str, layout: Layout) -> PointList:
        """A selection, in the layout's system."""
        with self.at(key):
            points = self.job.points(self.job_ids(key), layout.system)
            faults = layout.faults(points.coordinates, lambda row: excerpt(points.ids[row]))
            for row in (each for each in faults if np.isnan(points.coordinates[each, :2]).all()):
                faults[row] = str(only_a_height(points.ids[row]))
        points = self.without_faulty(key, points, faults)
        if not self.selects(key):
            self.job.singles += points.ids
        else:
            about = _("From the job, in {system}", system=layout.system)
            self.previews[key] = preview_of_points(points, layout)
            self.lists[key] = Reading(points, (), (), about, self.previews[key])
        return points

    def as_read(self, key: str, layout: Layout, **instead: str) -> PointList:
        """In the system that the file shows them to be in.

        Rows that do not read become problems of the report, and the others go on.
        """
        if self.selects(key):
            return self.job_points(key, layout)
        try:
            reading = self.read(key, layout, **instead)
        except RefusedTable as refusal:
            self.previews[key] = refusal.preview
            raise
        self.lists[key], self.previews[key] = reading, reading._preview
        if layout.kind == "polar" and reading._has_bare_angles:
            self._ask_unit(key)
        self.findings += [self.about_list(key, each) for each in reading.findings]
        self.report_on(key, (), reading.problems)
        return reading.points

    def _ask_unit(self, key: str) -> None:
        if (unit := self.values[ANGLES]) not in ("deg", "dms"):
            message = _("The list's angles have no mark, so their unit is needed.")
            raise self.about_list(key, ask_unit(message, unit, "deg")).as_refusal(key)

    def points(self, key: str, layout: Layout, **instead: str) -> PointList:
        """In the layout's system. Heights that may be of another kind are withheld."""
        points, system = self.as_read(key, layout, **instead), layout.known
        if system and points.system != system.name:
            with self.at(key):
                conversion = convert_aside(points, system.name)
            self.findings += [self.about_list(key, each) for each in conversion.findings]
            self.report_on(key, (), conversion.problems)
            return conversion.points
        return self.with_sure_heights(key, points, layout)

    def with_sure_heights(self, key: str, points: PointList, layout: Layout) -> PointList:
        if not (doubt := height_question(points, layout.known or layout.height_kind)):
            return points
        if layout.needs_third:
            raise self.about_list(key, doubt).as_refusal(key)
        self.findings.append(self.about_list(key, doubt))
        return without_heights(replace(points, height_kind="unknown", in_doubt=False))

    def one_of_each(
        self, key: str, points: PointList, system: System | str, tolerances: Tolerances = USUAL
    ) -> PointList:
        """For a task that shows a list's rows beside those of its result."""
        unique, findings = one_of_each(points, system, key, tolerances)
        self.findings += [self.about_list(key, each) for each in findings]
        return unique

    def _lead(self, key: str) -> str:
        """Names a list, where the form has several."""
        shown = self.form.shown_fields(self.values)
        several = sum(each.kind in ("points", "lines") for _group, each in shown) > 1
        return f"{self.label(key)}: " if several else ""

    def about_list(self, key: str, finding: Finding) -> Finding:
        """The job's points have no options, so a question about them has no answers here."""
        question = None if self.selects(key) else finding.question
        return replace(
            finding,
            text=self._lead(key) + finding.message,
            question=question and _of_list(key, question),
        )

    def report_on(self, key: str, warnings: Sequence[str], problems: Sequence[Problem]) -> None:
        """Pass on what is wrong with a list."""
        lead = self._lead(key) if warnings or problems else ""
        self.findings += as_findings("reading", (lead + warning for warning in warnings))
        self.problems += [Problem(line, lead + message) for line, message in problems]

    def without_faulty(self, key: str, points: PointList, faults: Mapping[int, str]) -> PointList:
        """`faults` are by row. They become the list's problems, or its refusal if none is left."""
        sound, problems = without_faulty(points, faults)
        if problems and not len(sound):
            raise GeocoreError(problems[0].message, key)
        self.report_on(key, (), problems)
        return sound

    def switched_off(self, key: str, ids: Sequence[str]) -> list[str]:
        self.offers[key] = {join_ids([name]): name for name in ids}
        wanted = split_ids(self.values[key])
        self.findings += naming("unknown-id.common", (name for name in wanted if name not in ids))
        return [name for name in wanted if name in ids]


def position_changes(form: Form, values: Values, key: str) -> dict[str, str]:
    """Where a point's first field holds all of it: each coordinate in its own field."""
    fields = form.fields
    first = fields[key]
    rest = [each for each in first.rest if fields[each].shown(values)]
    # A coordinate's label ends in its symbol, which tells h from H.
    symbols = [fields[each].title(values).split()[-1] for each in (key, *rest)]
    if first.longitude:
        keys = [key, first.longitude, *rest]
        texts = split_geodetic(values[key], values[ANGLES], *symbols[1:])
    else:
        keys, texts = [key, *rest], split_cartesian(values[key], symbols)
    return dict(zip(keys, texts, strict=False))


def marked_angles(form: Form, values: Values, unit: str) -> dict[str, str]:
    """The changes that let a form adopt another angle unit while every angle keeps its size."""
    old = values[ANGLES]
    if old == unit:
        return {}
    changes = {ANGLES: unit}
    for key, each in form.fields.items():
        text = values[key].strip()
        if (
            each.kind == "angle"
            and try_number(text.strip("NSEWnsew ")) is not None
            and {old, unit} != {"deg", "dms"}
        ):
            try:
                degrees = parse_angle(text, old)
            except GeocoreError:
                continue
            if old == "packed" or try_number(text) is None:
                changes[key] = format_angle(degrees, "dms", 6)
            elif degrees:
                changes[key] = text + {"gon": " gon", "rad": " rad"}.get(old, "°")
    return changes
