"""A computed field book as a report."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from geocore.base.arrays import Array
from geocore.base.findings import LEVELS, PARTS, Finding, Level, Part, worst_level
from geocore.base.i18n import _
from geocore.base.points import PointList
from geocore.datums.systems import System
from geocore.forms.inputs import Inputs
from geocore.reports import charts
from geocore.reports.charts import Chart, Lines, Marks
from geocore.reports.model import (
    Block,
    Column,
    ForJob,
    Paragraph,
    PartVerdict,
    Report,
    Section,
    Verdict,
)
from geocore.reports.plain import table_rows
from geocore.reports.point_tables import point_table
from geocore.survey.books.checks import BookChecks
from geocore.survey.books.computation import Survey
from geocore.survey.books.workings import show_polar_point
from geocore.tasks.field_book import tables
from geocore.tasks.parts import common, site, verdicts


def _plane(places: Sequence[complex]) -> Array:
    return np.column_stack([np.imag(places), np.real(places)])


@dataclass(frozen=True, eq=False)
class BookReport:
    survey: Survey
    checks: BookChecks
    system: System | None
    read_as: str

    @cached_property
    def _points(self) -> PointList:
        found = self.survey.points
        codes = tuple(
            next((shot.sight.sight.code for shot in each.shots if shot.sight.sight.code), "")
            for each in found
        )
        coordinates = np.column_stack(
            [_plane([each.place for each in found]), [each.height for each in found]]
        )
        return PointList(
            [each.name for each in found],
            coordinates,
            extras={"code": codes} if any(codes) else None,
            system=site.layout_of(self.system).system,
        )

    def _plan(self) -> Chart:
        survey, places = self.survey, self.survey.positions.places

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
            (self.checks.misses(each), (places[each.station.name], places[each.sight.target]))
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
            self._points,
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
        first, second, is_reversed = site.plan_axes(self.system)
        return Chart(_("Plan, north up"), first, second, layers, reversed=is_reversed)

    def _answer(self) -> list[Block]:
        methods = Column(
            "", _("Method"), [_(tables.METHODS[each.method]) for each in self.survey.points]
        )
        table = point_table(self._points, [methods])
        has_plan = any(
            each.name in self.survey.positions.places for each in self.survey.stations.every
        )
        return [
            table if len(table) else Paragraph(_("No new point could be computed.")),
            *([self._plan()] if has_plan else []),
        ]

    def _part(self, part: Part, findings: Sequence[Finding]) -> PartVerdict:
        """A point that was shot once is never checked, however good its set-up."""
        counts = [
            sum(part == "position" or shot.height == shot.height for shot in each.shots)
            for each in self.survey.points
        ]
        level, told = (
            worst_level(findings, part),
            [each.message for each in findings if each.judged and each.part == part],
        )
        if worst_level((each for each in findings if not each.judged), part) != "good":
            told.insert(0, _("See the notes."))
        elif not told:
            told.append(_("The set-ups are checked, and within the limits."))
        if once := counts.count(1):
            told.append(
                _("Number of points shot only once, and so unchecked: {count}.", count=once)
            )
            level = "caution" if level == "good" else level
        return PartVerdict(
            part,
            _(verdicts.TITLES[part]),
            level,
            " ".join(told),
            self.survey.site.tolerances[part],
            np.nan,
        )

    def _verdict(self, findings: Sequence[Finding]) -> Verdict:
        has_heights = (
            np.isfinite(self._points.coordinates[:, 2]).any()
            or worst_level(each for each in findings if each.part == "height") == "bad"
        )
        parts = [self._part(part, findings) for part in PARTS[: 1 + bool(has_heights)]]
        level: Level = max((each.level for each in parts), key=LEVELS.index)
        if not any(each.is_oriented for each in self.survey.stations.every):
            return Verdict("bad", _("No result."), _("No set-up could be oriented."))
        if level == "caution" and worst_level(findings) == "good":
            return Verdict(
                level, _("The set-ups pass their checks; single shots are not checked."), "", parts
            )
        return Verdict(level, verdicts.headline(findings, [each.part for each in parts]), "", parts)

    def _working(self, inputs: Inputs) -> list[Section]:
        shot = [point for point in self.survey.points if point.shots]
        columns = site.layout_of(self.system).columns

        def show(row: int) -> None:
            show_polar_point(self.survey, shot[row], columns)

        return [common.working_section(inputs, show, [each.name for each in shot])] if shot else []

    def report(self, inputs: Inputs) -> Report:
        survey, checks, findings = self.survey, self.checks, self.checks.findings()
        codes, columns = {each.code for each in findings}, site.layout_of(self.system).columns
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
            points=self._points or None,
            more_data=lambda: {
                "points": table_rows(
                    point_table(
                        self._points,
                        [Column("method", "", [each.method for each in survey.points])],
                    )
                ),
                "traverses": closures,
            },
            for_job=ForJob(self._points) if self.system and len(self._points) else None,
        )
