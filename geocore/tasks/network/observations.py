"""An adjusted network's observations, with their tests."""

from functools import cached_property
from itertools import compress

import numpy as np

from geocore.base.arrays import Array, Indices, Mask
from geocore.base.i18n import N_, _
from geocore.formats.layouts import Layout
from geocore.reports import model
from geocore.reports.charts import Choice
from geocore.reports.model import Block, Column, Paragraph, SightFit, Table, marked
from geocore.reports.values import format_value, unit_symbol
from geocore.reports.wording.filling import described
from geocore.survey.correction_text import OUT_OF_KIND
from geocore.survey.measurements import KIND_NAMES
from geocore.survey.networks.model import ANGLES, KEYS
from geocore.survey.networks.network import AdjustedNetwork
from geocore.tasks.parts import common

_STATES = {
    "": "",
    "left-out": N_("left out"),
    "rejected": N_("rejected"),
    "unused": N_("not usable"),
    "suspect": N_("suspect"),
}


class Tested:
    """Arrays are by observation, NaN for one that has no such figure."""

    def __init__(self, result: AdjustedNetwork) -> None:
        assert result.checks and result.adjusted.solution
        self.result = result
        self.checks = result.checks
        self.adjusted = result.adjusted
        self.solution = result.adjusted.solution
        self.residuals = result.residuals
        self.layout = Layout.named(result.points.system)
        self.suspects = list(dict.fromkeys(row for group in result.suspect_groups for row in group))
        self.is_suspect = np.isin(np.arange(len(self.residuals)), self.suspects)

    def _by_row(self, values: Array | Mask) -> Array:
        """Of the tests, which have the known points' coordinates after the observations."""
        every = np.full(len(self.result.judged.left_out), np.nan)
        every[self.checks.tests.faults.groups] = values
        return every[: len(self.residuals)]

    @cached_property
    def standardised(self) -> Array:
        tests = self.checks.tests
        sizes = np.sign(tests.estimates[:, 0]) * np.sqrt(tests.falls)
        return self._by_row(
            np.where((tests.lost > 0) & (not self.adjusted.network.is_planned), sizes, np.nan)
        )

    @cached_property
    def is_weak(self) -> Mask:
        followed, limits = self.checks.is_followed, self.checks.tolerances
        effects = self.checks.reliability.effects[: len(followed)]
        is_over = (effects > [limits.position, limits.height]).any(axis=1)
        return self._by_row(is_over & followed & self.checks.is_judged) == 1

    def _state(self, row: int) -> str:
        if self.adjusted.left_out[row]:
            return "left-out"
        if row in self.result.judged.rejected:
            return "rejected"
        return "suspect" if self.is_suspect[row] else "" if self.solution.used[row] else "unused"

    def table(self, rows: Indices) -> Table:
        network, every = self.adjusted.network, self.adjusted.network.observations.take(rows)
        ids, is_angle = (*network.ids, ""), every.are(*ANGLES)
        targets = [
            f"{ids[back]} … {ids[end]}" if back >= 0 else ids[end]
            for end, back in every.ends[:, 1:].tolist()
        ]
        corrections = common.correction_columns(self.residuals[rows], is_angle, model.SMALL_ANGLE)
        chances = self._by_row(np.where(network.is_planned, np.nan, self.checks.tests.chances))
        columns = [
            Column("station", _("Station"), [ids[point] for point in every.stations.tolist()]),
            Column("target", _("Target"), targets),
            Column("kind", _("Kind"), [KEYS[kind] for kind in every.kinds], titles=KIND_NAMES),
            Column("line", _("Line"), np.where(every.lines > 0, every.lines, np.nan), model.COUNT),
            *compress(corrections, [is_angle.any(), not is_angle.all()]),
            Column("redundancy", "r", self.solution.redundancy[rows], model.RATIO),
            Column("standardised", "w", self.standardised[rows], model.RATIO.negated),
            Column("outlier_probability", _("p-value"), chances[rows], model.PERCENT),
            Column("state", _("Note"), [self._state(row) for row in rows.tolist()], titles=_STATES),
        ]
        return Table("", _("Adjusted minus observed"), columns, marked(self.is_suspect[rows]))

    def blocks(self) -> list[Block]:
        """Suspects come first, since a long table is seen only in part."""
        first = np.array(
            [*self.suspects, *np.flatnonzero(~self.solution.used & ~self.is_suspect)], dtype=np.intp
        )
        rows = np.concatenate([first, np.setdiff1d(np.arange(len(self.residuals)), first)])
        return [
            self.table(rows),
            Paragraph(
                _(
                    "r is the redundancy number, and w the standardised correction. Without a "
                    "blunder, w rarely exceeds 3.3."
                )
            ),
        ]

    def choice(self, row: int, angle_unit: str) -> Choice:
        network = self.adjusted.network
        unit = model.SMALL_ANGLE if network.observations.kinds[row] in ANGLES else model.MILLIMETRES
        figures = {
            "v": (self.residuals[row], unit.negated),
            "w": (self.standardised[row], model.RATIO.negated),
            "r": (self.solution.redundancy[row], model.RATIO),
        }
        parts = [
            f"{name} {format_value(value, own, angle_unit)} {unit_symbol(own, angle_unit)}".strip()
            for name, (value, own) in figures.items()
            if not np.isnan(value)
        ]
        line = [f"{_('Line')} {number}"] if (number := network.observations.lines[row]) else []
        return Choice(
            described(network.sight_name(row), network.kind_of(row)),
            " · ".join(filter(None, [_(_STATES[self._state(row)]), *parts, *line])),
            network.labels[row],
            bool(self.adjusted.left_out[row]),
            bool(self.is_suspect[row]),
            (*self._sight(row), network.kind_of(row)),
        )

    def _sight(self, row: int) -> tuple[int, str, str]:
        """Its line, its station and its target."""
        network = self.adjusted.network
        station, target, _back = network.observations.ends[row].tolist()
        return int(network.observations.lines[row]), network.ids[station], network.ids[target]

    def fits(self) -> list[SightFit]:
        sights: dict[tuple[int, str, str], dict[str, int]] = {}
        for row in range(len(self.residuals)):
            if word := OUT_OF_KIND.get(self.adjusted.network.kind_of(row)):
                sights.setdefault(self._sight(row), {})[word.removeprefix("out-")] = row
        return [
            SightFit(
                line,
                station,
                target,
                target,
                {word: -float(self.residuals[row]) for word, row in rows.items()},
                [word for word, row in rows.items() if self._state(row) in ("suspect", "rejected")],
                [word for word, row in rows.items() if self.adjusted.left_out[row]],
            )
            for (line, station, target), rows in sights.items()
        ]
