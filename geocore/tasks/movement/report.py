"""Movement as a report."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from geocore.base import working
from geocore.base.arrays import Array
from geocore.base.errors import listing
from geocore.base.findings import Finding, worst_level
from geocore.base.i18n import N_, _
from geocore.base.points import ids_where
from geocore.base.working import Matrix, Term
from geocore.formats.layouts import Layout
from geocore.forms.form import MOST_OFFERED
from geocore.forms.inputs import Inputs
from geocore.reports import model
from geocore.reports.model import Block, Column, Paragraph, Report, Section, Table, Unit, Verdict
from geocore.reports.plain import table_rows
from geocore.statistics.ellipses import uncertainty_of
from geocore.survey.movement.comparison import Comparison
from geocore.survey.movement.movement import Movement
from geocore.tasks.movement import figures
from geocore.tasks.parts import common

_STATES = {
    "moved": N_("moved"),
    "earlier": N_("moved in an earlier epoch"),
    "stable": N_("stable"),
    "still": N_("no move found"),
    "unknown": N_("cannot be told"),
}
_RATE = Unit("mm/a", 2, 1000)
# Under a longer one the plan would be out of sight.
_SHORT_TABLE = 15
_TERMS = {
    "d": Term(N_("Shift in the datum: north, east and up, of those that it has"), "mm", 3),
    "C": Term(N_("Covariances of the shift"), "mm²", 4),
    "T": Term(N_("Test of the shift"), "", 2),
    "d_N": Term(N_("North"), "mm", 3),
    "d_E": Term(N_("East"), "mm", 3),
    "s": Term(N_("In position"), "mm", 1),
}


class _Figures:
    """Those of the last epoch that has each point."""

    def __init__(self, result: Movement) -> None:
        self.result, layout = result, Layout.named(result.system)
        self.names = ["north", "east", "up"] if layout.angles else list(layout.columns)
        self.labels = [_("North"), _("East"), _("Up")] if layout.angles else self.names

    def latest(self, name: str) -> Array:
        return self.result.series.latest(getattr(each, name) for each in self.result.comparisons)

    @cached_property
    def states(self) -> list[str]:
        ids, result = self.result.ids, self.result
        cases = {
            "moved": self.latest("moved") == 1,
            "earlier": np.isin(ids, result.moved),
            "unknown": self.latest("in_doubt") == 1,
            "stable": np.isin(ids, result.stable),
        }
        return list(map(str, np.select(list(cases.values()), list(cases), "still")))

    def by_axis(
        self, values: Array, key: str, label: str, unit: Unit = model.MILLIMETRES
    ) -> list[Column]:
        axes = zip(self.names, self.labels, values.T, strict=True)
        return [Column(key + name, label + title, own, unit) for name, title, own in axes]

    def _table(self, key: str, columns: Sequence[Column]) -> Table:
        point = Column("id", _("Point"), self.result.ids)
        return Table(
            key, "", [point, *columns], model.marked(np.isin(self.result.ids, self.result.moved))
        )

    @cached_property
    def shifts(self) -> Table:
        steps, smallest = self.latest("shifts"), self.result.smallest
        columns = [
            *self.by_axis(self.result.shifts, "d", "Δ"),
            Column("distance", _("In position"), np.hypot(*steps[:, :2].T), model.MILLIMETRES),
            Column("state", _("Result"), self.states, titles=_STATES),
            Column("smallest", _("Noticeable shift"), smallest[:, 0], model.MILLIMETRES),
            Column("smallest_height", _("Noticeable in height"), smallest[:, 1], model.MILLIMETRES),
        ]
        return self._table("points", columns)

    @cached_property
    def tests(self) -> Table:
        freedom = min(each.choice.level.freedom for each in self.result.comparisons)
        ellipses = uncertainty_of(self.result.covariances, freedom, north=0)
        congruence = self.latest("congruence")
        columns = [
            Column("test", _("Test"), self.latest("tests"), model.RATIO),
            Column("limit", _("Limit"), self.latest("limits"), model.RATIO),
            Column("congruence_test", _("Against the group"), congruence[:, 0], model.RATIO),
            Column("congruence_limit", _("Its limit"), congruence[:, 1], model.RATIO),
            *self.by_axis(self.result.sigmas, "sigma_", "σ "),
            Column("ellipse_major", "a", ellipses.major, model.MILLIMETRES),
            Column("ellipse_minor", "b", ellipses.minor, model.MILLIMETRES),
            Column("ellipse_bearing", _("Azimuth of a"), ellipses.bearing, model.ROUGH_ANGLE),
        ]
        return self._table("tests", columns)

    @cached_property
    def rates(self) -> Table:
        columns = self.by_axis(self.result.rates, "rate_", "v ", _RATE)
        columns += self.by_axis(self.result.rate_sigmas, "sigma_rate_", "σ v ", _RATE)
        return replace(self._table("rates", columns), caption=_("Rates v, by the year"))


def _shown(table: Table) -> Table:
    """Without the columns that are empty."""
    every = range(len(table))
    columns = [
        each for each in table.columns if not each.unit or not np.isnan(each.take(every)).all()
    ]
    return replace(table, columns=columns)


def _about_the_datum(comparison: Comparison) -> str:
    choice = comparison.choice
    points = listing(ids_where(comparison.ids, choice.members))
    if choice.doubt:
        return "–"
    if not choice.group:
        return _("as the coordinates were given")
    return _("{points}, held as given", points=points) if choice.is_held else points


def _epochs(result: Movement) -> Table:
    comparisons, years = result.comparisons, result.years
    epochs = [result.first, *(each.choice.pair.second for each in comparisons)]
    solutions = [each.network and each.network.solution for each in epochs]
    groups = [each.choice.group for each in comparisons]
    chances = [
        each.chance if each and each.freedom > 0 and each.squares else np.nan for each in groups
    ]
    columns = [
        Column("epoch", _("Epoch"), [str(number) for number in range(1, len(epochs) + 1)]),
        Column("year", _("Year"), years or [np.nan] * len(epochs), model.RATIO),
        Column(
            "m0",
            "m0",
            [each.m0 if each and each.is_checked else np.nan for each in solutions],
            model.RATIO,
        ),
        Column(
            "freedom",
            _("Degrees of freedom"),
            [each.freedom if each else np.nan for each in solutions],
            model.COUNT,
        ),
        Column(
            "factor",
            _("σ were multiplied by"),
            [each.network.variance**0.5 if each.network else 1 for each in epochs],
            model.RATIO,
        ),
        Column(
            "congruence_probability", _("p-value of the group"), [np.nan, *chances], model.PERCENT
        ),
        Column("", _("Datum"), ["", *map(_about_the_datum, comparisons)]),
    ]
    return Table("epochs", "", columns)


def _rounded_up(metres: float) -> str:
    """A shift that is any smaller than the noticeable one may be missed."""
    return f"{math.ceil(metres * 10_000) / 10:.1f}\u00a0mm"


def _verdict(result: Movement, findings: Sequence[Finding]) -> Verdict:
    level, last = worst_level(findings), result.comparisons[-1]
    moved = [each.message for each in findings if each.code == "moved"]
    if level == "bad":
        return Verdict(level, _("Do not rely on these shifts."), " ".join(moved))
    if all(each.choice.doubt for each in result.comparisons):
        return Verdict(level, _("What has moved cannot be told yet."))
    detail = [] if last.choice.doubt else [_("The datum: {datum}.", datum=_about_the_datum(last))]
    for sizes, sentence in zip(
        result.smallest.T,
        (
            N_("The smallest shift in position that would be noticed is {size}."),
            N_("The smallest shift in height that would be noticed is {size}."),
        ),
        strict=True,
    ):
        if len(own := sizes[np.isfinite(sizes)]):
            ends = dict.fromkeys(map(_rounded_up, (own.min(), own.max())))
            detail.append(_(sentence, size=" – ".join(ends)))
    if moved:
        return Verdict(level, moved[0], " ".join(detail))
    if result.in_doubt:
        headline = _("Whether {points} moved cannot be told.", points=listing(result.in_doubt))
        return Verdict("caution", headline, " ".join(detail))
    return Verdict(level, _("No point was found to have moved."), " ".join(detail))


def _over_time(inputs: Inputs, table: _Figures) -> list[Block]:
    result, wanted = table.result, inputs.text("charted")
    usual = result.moved[0] if result.moved else result.ids[0]
    if len(result.ids) <= MOST_OFFERED:
        inputs.offers["charted"] = {
            name * (name != usual or name == wanted): name for name in result.ids
        }
    row = result.ids.index(wanted if wanted in result.ids else usual)
    rates = (
        _shown(table.rates)
        if result.years
        else Paragraph(_("With the epochs' dates, each point gets a rate."))
    )
    return [model.Settings(("charted",)), figures.course(result, row, table.labels), rates]


def _working(inputs: Inputs, table: _Figures) -> list[Section]:
    """Of the points whose shift is free in each of its directions."""
    result, shifts = table.result, 1000 * table.latest("shifts")
    covariances = 1e6 * result.covariances
    filled = np.where(np.isnan(covariances), np.eye(3), covariances)
    rows = np.flatnonzero(
        np.isfinite(shifts).any(axis=1) & (np.linalg.eigvalsh(filled)[:, 0] > 1e-4)
    )
    if not len(rows):
        return []

    def show(place: int) -> None:
        has = np.isfinite(shifts[row := rows[place]])
        note = _(
            "It has moved if T is over the limit, {limit}.",
            limit=f"{table.latest('limits')[row]:.2f}",
        )
        step = working.begin(_("Test of the shift"), _TERMS, note)
        step.state(
            "stated", d=Matrix(shifts[row, has]), C=Matrix(covariances[row][np.ix_(has, has)])
        )
        step.show("T = d.T @ inv(C) @ d")
        if has[0]:
            step.state("stated", d_N=shifts[row, 0], d_E=shifts[row, 1])
            step.show("s = sqrt(d_N**2 + d_E**2)")

    ids = [result.ids[row] for row in rows]
    usual = next((place for place, name in enumerate(ids) if name in result.moved), 0)
    return [common.working_section(inputs, show, ids, usual)]


def _moved(comparison: Comparison) -> list[bool | None]:
    return [
        None if doubt else bool(own)
        for own, doubt in zip(comparison.moved, comparison.in_doubt, strict=True)
    ]


def _data(table: _Figures) -> dict[str, Any]:
    result = table.result
    moved = [None if each == "unknown" else each in ("moved", "earlier") for each in table.states]
    more = Column("moved", "", moved), *table.tests.columns[1:], *table.rates.columns[1:]
    tests = result.series.by_epoch(each.tests for each in result.comparisons)
    epochs = table_rows(_epochs(result))
    for number, (epoch, own) in enumerate(zip(epochs[1:], result.comparisons, strict=True)):
        columns = [
            Column("id", "", result.ids),
            *table.by_axis(result.history[number], "d", ""),
            *table.by_axis(result.history_sigmas[number], "sigma_", ""),
            Column("test", "", tests[number]),
        ]
        states = dict(zip(own.ids, _moved(own), strict=True))
        rows = table_rows(Table("", "", columns))
        epoch["points"] = [
            row | {"moved": states[row["id"]]} for row in rows if row["id"] in states
        ]
        epoch["stable"] = ids_where(own.ids, own.choice.members)
    return {"points": table_rows(table.shifts, *more), "stable": result.stable, "epochs": epochs}


def report_of(inputs: Inputs, result: Movement) -> Report:
    table = _Figures(result)

    def answer() -> list[Block]:
        about = _(
            "A shift is the last epoch minus the first. A noticeable one is the smallest that the "
            "tests would find four times in five."
        )
        blocks: list[Block] = [_shown(table.shifts), Paragraph(about)]
        drawn = [*figures.plan(result), *figures.heights(result)]
        return [*blocks, *drawn] if len(table.shifts) <= _SHORT_TABLE else [*drawn, *blocks]

    def tests() -> list[Block]:
        about = _(
            "A point has moved if either test is over its limit. The first is of its shift in the "
            "datum, and the second against the other stable points. Together the tests raise a "
            "false alarm in at most one comparison of twenty. The semi-axes a and b are those of "
            "the shift's 95 % ellipse."
        )
        return [_shown(table.tests), Paragraph(about), _shown(_epochs(result))]

    has_course = len(result.comparisons) > 1 or result.years
    sections = [
        Section("answer", _("Shifts"), answer),
        *(
            [Section("course", _("Over time"), lambda: _over_time(inputs, table))]
            * bool(has_course)
        ),
        Section("statistics", _("Tests and ellipses"), tests, folded=True),
        common.procedure_section(
            _("Each epoch is adjusted as a free network, and its blunders are left out."),
            _(
                "The reference points are tested against each other, and those that do not fit "
                "leave the group one by one."
            ),
            _("The datum is put on the group that is left, and every point's shift is tested."),
        ),
        *_working(inputs, table),
    ]
    return Report(
        sections,
        result.findings,
        verdict=_verdict(result, [*inputs.doubts, *result.findings]),
        data=lambda: _data(table),
    )
