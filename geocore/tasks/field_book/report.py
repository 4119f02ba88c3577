"""A computed field book as a report."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from geocore.base.arrays import Array
from geocore.base.findings import PARTS, Finding
from geocore.base.i18n import _
from geocore.forms.inputs import Inputs
from geocore.reports import charts
from geocore.reports.charts import Chart, Lines, Marks
from geocore.reports.model import (
    Block,
    Column,
    ForJob,
    Paragraph,
    Report,
    Section,
    Verdict,
)
from geocore.reports.plain import table_rows
from geocore.reports.point_tables import point_table
from geocore.reports.verdicts import verdict_of
from geocore.survey.books.book import ComputedBook
from geocore.survey.books.workings import show_polar_point
from geocore.tasks.field_book import tables
from geocore.tasks.parts import common, site, verdicts


def _plane(places: Sequence[complex]) -> Array:
    return np.column_stack([np.imag(places), np.real(places)])


@dataclass(frozen=True, eq=False)
class BookReport:
    book: ComputedBook
    read_as: str

    def _plan(self) -> Chart:
        survey, places = self.book.survey, self.book.survey.positions.places

        def lines(
            name: str,
            ends: Sequence[tuple[complex, complex]],
            role: charts.Role,
            dashed: bool = False,
        ) -> Lines:
            paths = _plane([end for pair in ends for end in pair]).reshape(-1, 2, 2)
            return Lines(
                name,
                [charts.joined(paths[charts.thinned(np.arange(len(paths)))])] if ends else [],
                role,
                dashed,
            )

        sights = [
            (self.book.checks.misses(each), (places[each.station.name], places[each.sight.target]))
            for each in survey.residuals
            if each.sight.target in places
        ]
        polar = [
            (places[shot.station.name], shot.place) for each in survey.points for shot in each.shots
        ]
        used = [
            name
            for name in dict.fromkeys(
                name for each in survey.stations.every for name in (each.name, *each.targets)
            )
            if survey.positions.methods.get(name) == "given"
        ]
        is_polar, new = (
            np.array([bool(each.shots) for each in survey.points], dtype=bool),
            self.book.points,
        )
        layers: list[Lines | Marks] = [
            lines(_("Polar sight"), polar, "muted", dashed=True),
            lines(_("Sight to a known point"), [ends for _misses, ends in sights], "muted"),
            lines(
                _("Traverse"),
                [pair for each in survey.positions.traverses for pair in pairwise(each.places)],
                "accent",
            ),
            lines(_("Over the limit"), [ends for misses, ends in sights if any(misses)], "alert"),
            charts.marks_of(
                _("Known point"),
                _plane([places[name] for name in used]),
                used,
                role="ink",
                marker="triangle",
            ),
            charts.marks_of(
                _("Station"), new.coordinates, new.ids, np.flatnonzero(~is_polar), marker="square"
            ),
            charts.marks_of(_("New point"), new.coordinates, new.ids, np.flatnonzero(is_polar)),
        ]
        first, second, is_reversed = site.plan_axes(survey.site.system)
        return Chart(_("Plan, north up"), first, second, layers, reversed=is_reversed)

    def _answer(self) -> list[Block]:
        methods = Column(
            "", _("Method"), [_(tables.METHODS[each.method]) for each in self.book.survey.points]
        )
        table = point_table(self.book.points, [methods])
        has_plan = any(
            each.name in self.book.survey.positions.places
            for each in self.book.survey.stations.every
        )
        return [
            table if len(table) else Paragraph(_("No new point could be computed.")),
            *([self._plan()] if has_plan else []),
        ]

    def _verdict(self, findings: Sequence[Finding]) -> Verdict:
        book = self.book
        has = [np.isfinite(each).any() for each in book.points.coordinates[:, ::2].T]
        spoilt = {each.part for each in findings if each.level == "bad"}
        facts = {
            part: ""
            for part, is_given in zip(PARTS, has, strict=True)
            if is_given or part in spoilt
        }
        return verdict_of(findings, book.reliability, book.survey.site.tolerances, facts)

    def _working(self, inputs: Inputs) -> list[Section]:
        shot = [point for point in self.book.survey.points if point.shots]
        columns = self.book.survey.site.system.columns

        def show(row: int) -> None:
            show_polar_point(self.book.survey, shot[row], columns)

        return [common.working_section(inputs, show, [each.name for each in shot])] if shot else []

    def report(self, inputs: Inputs) -> Report:
        survey, checks, findings = self.book.survey, self.book.checks, self.book.findings
        codes, columns = {each.code for each in findings}, self.book.survey.site.system.columns
        sections = [
            Section("answer", _("New points"), self._answer),
            Section(
                "setups",
                _("Set-ups"),
                lambda: tables.setups(survey, checks),
                folded=not any(code.endswith("-residual") for code in codes),
            ),
        ]
        if survey.positions.traverses:
            sections.append(
                Section(
                    "traverses",
                    _("Traverses"),
                    lambda: tables.traverses(survey, checks),
                    folded="traverse-misclosure" not in codes,
                )
            )
        if any(len(each.shots) > 1 or each.called for each in survey.points):
            sections.append(
                Section(
                    "repeats",
                    _("Points measured twice"),
                    lambda: tables.repeats(survey, columns),
                    folded="shots-disagree" not in codes,
                )
            )
        sections += [
            Section(
                "sights",
                _("The measurements, read as {format}", format=self.read_as),
                lambda: tables.sights(survey, checks),
                folded=True,
            ),
            verdicts.reliability_section(self.book.reliability, survey.site.tolerances),
            Section("reductions", _("Reductions"), lambda: tables.reductions(survey), folded=True),
            common.procedure_section(
                _(
                    "Faces and sets are averaged. Distances are reduced for slope, height and the "
                    "projection's scale, and heights for curvature and refraction."
                ),
                _("A set-up is oriented by the mean of its backsights, weighted by their lengths."),
                _(
                    "A traverse's angular misclosure is distributed equally, and that in position "
                    "in proportion to length. Free stations and intersections are solved by least "
                    "squares."
                ),
                _("Shots to one point are averaged if they agree within the tolerance."),
                _("The verdict comes from adjusting all sights together, and testing each."),
                _(
                    "The limits are those that were entered. They claim no compliance with any "
                    "regulation."
                ),
            ),
            *self._working(inputs),
        ]
        closures = [
            {
                "ids": each.route.ids,
                "length": sum(each.lengths),
                "angular": each.angular,
                "linear": abs(each.misclosure),
                "height": each.in_height,
            }
            for each in survey.positions.traverses
        ]
        return Report(
            sections,
            findings,
            verdict=self._verdict([*inputs.doubts, *findings]),
            points=self.book.points or None,
            more_data=lambda: {
                "points": table_rows(
                    point_table(
                        self.book.points,
                        [Column("method", "", [each.method for each in survey.points])],
                    )
                ),
                "traverses": closures,
                "reliability": verdicts.reliability_data(self.book.reliability),
            },
            for_job=ForJob(self.book.points)
            if survey.site.system.kind != "local" and len(self.book.points)
            else None,
        )
