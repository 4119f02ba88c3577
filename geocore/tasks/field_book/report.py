"""A computed field book as a report."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress, pairwise

import numpy as np

from geocore.base.findings import PARTS, Finding
from geocore.base.i18n import _
from geocore.forms.inputs import Inputs
from geocore.geometry.plane_axes import from_grid
from geocore.reports import charts
from geocore.reports.charts import Chart, Lines, Marks, SightPlan
from geocore.reports.model import (
    Block,
    Column,
    Paragraph,
    Report,
    Section,
    Table,
    Verdict,
)
from geocore.reports.plain import table_rows
from geocore.reports.point_tables import point_table
from geocore.reports.verdicts import verdict_of
from geocore.survey.books.book import ComputedBook
from geocore.survey.books.checks import BookChecks
from geocore.survey.books.workings import show_polar_point
from geocore.survey.constructions.workings import show_constructed
from geocore.tasks.field_book import tables
from geocore.tasks.field_book.fits import fits_of
from geocore.tasks.parts import common, frames, taping, verdicts
from geocore.tasks.parts.sight_charts import as_drawn, grid_plan


def _plan(book: ComputedBook) -> Chart:
    survey, new, places = book.survey, book.points, book.survey.positions.places
    tested = [each for each in survey.residuals if each.sight.target in places]
    sights = [(places[each.station.name], places[each.sight.target]) for each in tested]
    over = list(compress(sights, (any(book.checks.misses(each)) for each in tested)))
    shots = (shot for each in survey.points for shot in each.shots)
    polar = [(places[shot.station.name], shot.place) for shot in shots]
    legs = [pair for each in survey.positions.traverses for pair in pairwise(each.places)]
    named = (name for each in survey.stations.every for name in (each.name, *each.targets))
    tapes = book.taping.solution.done
    tied = (name for each in tapes for name in each.step.given)
    used = [name for name in dict.fromkeys((*named, *tied)) if name in book.taping.site.places]
    known = np.array([places[name] for name in used], dtype=complex)
    is_polar = np.isin(book.methods, ("polar", "tape"))
    axes = survey.site.system.axes
    drawn = partial(taping.drawn, axes=axes, most=charts.MOST_MARKS)
    layers: list[Lines | Marks] = [
        Lines(_("Polar sight"), drawn(polar), "muted", dashed=True),
        Lines(_("Sight to a known point"), drawn(sights), "muted"),
        Lines(_("Traverse"), drawn(legs), "accent"),
        Lines(_("Taped"), taping.drawn_tapes(tapes, axes), "ink"),
        Lines(_("Over the limit"), drawn(over), "alert"),
        charts.known_marks(_("Known point"), from_grid(known, axes), used),
        charts.marks_of(_("Station"), new.coordinates, new.ids, ~is_polar, marker="square"),
        charts.marks_of(_("New point"), new.coordinates, new.ids, is_polar),
    ]
    plan = grid_plan(survey.site.system, layers)
    ends = [(each.station.name, each.sight.target) for each in tested]
    ends += [(shot.station.name, each.name) for each in survey.points for shot in each.shots]
    segments = as_drawn(np.array([*sights, *polar], dtype=complex).reshape(-1, 2))
    return SightPlan(**vars(plan), segments=segments, ends=ends)


def _answer(book: ComputedBook, table: Table) -> list[Block]:
    has_plan = any(each.name in book.survey.positions.places for each in book.survey.stations.every)
    return [
        table if len(table) else Paragraph(_("No new point could be computed.")),
        *([_plan(book)] if has_plan or book.taping.solution.done else []),
    ]


def _verdict(book: ComputedBook, findings: Sequence[Finding]) -> Verdict:
    has = [np.isfinite(each).any() for each in book.points.coordinates[:, ::2].T]
    spoilt = {each.part for each in findings if each.level == "bad"}
    facts = {
        part: "" for part, is_given in zip(PARTS, has, strict=True) if is_given or part in spoilt
    }
    site = book.survey.site
    limits = site.criteria.table.name
    verdict = verdict_of(findings, book.reliability, site.tolerances, facts, limits=limits)
    if book.survey.stations.every:
        return verdict
    if verdict.is_routine and not book.taping.judgement.checks:
        # A tick beside the position would pass for a check.
        verdict = replace(verdict, parts=())
    return taping.without_setups(verdict, book.taping.judgement)


def _working(inputs: Inputs, book: ComputedBook) -> list[Section]:
    survey, system = book.survey, book.survey.site.system
    shot = [point for point in survey.points if point.shots]
    names = [*(each.name for each in shot), *book.taping.points.ids]

    def show(row: int) -> None:
        if row < len(shot):
            show_polar_point(survey, shot[row])
        else:
            show_constructed(book.taping.solution, names[row], system.axes)

    return [common.working_section(inputs, show, names)] if names else []


def report_of(inputs: Inputs, book: ComputedBook, read_as: str) -> Report:
    survey, checks, points = book.survey, book.checks, book.points
    codes = {each.code for each in book.findings}
    table = point_table(
        points, [Column("method", _("Method"), book.methods, titles=tables.METHODS)]
    )
    sections = [Section("answer", _("New points"), lambda: _answer(book, table))]

    def add(key: str, title: str, make: Callable[[BookChecks], list[Block]], is_open: bool) -> None:
        sections.append(Section(key, title, partial(make, checks), folded=not is_open))

    if survey.stations.every:
        is_off = any(code.endswith("-residual") for code in codes)
        add("setups", _("Set-ups"), tables.setups, is_off)
    if taped := taping.check_blocks(book.taping.judgement):
        taped.append(Paragraph(_(taping.HOW_IT_IS_SHARED)))
        sections.append(Section("tape-lines", _("Tape lines"), lambda: taped))
    if checks.shots_to_marks:
        is_wanted = "over-limit" in codes or bool(survey.site.cadastre)
        add("marks", _("Shots to known points"), tables.marks, is_wanted)
    if checks.rules:
        add("rules", _("Rules for set-ups"), tables.rules, "decree-rule" in codes)
    if survey.positions.traverses:
        add("traverses", _("Traverses"), tables.traverses, "traverse-misclosure" in codes)
    if any(len(each.shots) > 1 or each.called for each in survey.points):
        add("repeats", _("Points measured twice"), tables.repeats, "shots-disagree" in codes)
    sections += [
        Section(
            "sights",
            _("Means and reductions"),
            lambda: [
                Paragraph(_("The measurements were read as {format}.", format=read_as)),
                *tables.means(survey),
                *tables.faces(checks),
                *tables.reductions(survey),
            ],
            folded=True,
        ),
        verdicts.reliability_section(book.reliability, survey.site.tolerances),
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
                "Each of the cadastre's limits is named with its source. geocore is no approved "
                "program, and never says that a decree is met."
            )
            if survey.site.cadastre
            else _(
                "The limits are those that were entered. They claim no compliance with any "
                "regulation."
            ),
        ),
        *_working(inputs, book),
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
        book.findings,
        verdict=_verdict(book, [*inputs.doubts, *book.findings]),
        points=points or None,
        sights=lambda: fits_of(checks),
        more_data=lambda: {
            "points": table_rows(table),
            "traverses": closures,
            "tape_lines": taping.check_rows(book.taping.judgement),
            "differences": tables.marks_data(checks),
            "reliability": verdicts.reliability_data(book.reliability),
        },
        for_job=frames.for_job(points, known=book.taping.site.known) if points else None,
    )
