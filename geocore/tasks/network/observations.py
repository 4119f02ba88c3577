"""An adjusted network's observations, with their tests."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geocore.base.arrays import Array, Indices, Mask
from geocore.base.i18n import _
from geocore.reports import model
from geocore.reports.charts import Choice
from geocore.reports.model import Block, Column, Paragraph, Table
from geocore.reports.values import format_value, unit_symbol
from geocore.reports.wording.filling import described
from geocore.survey.measurements import KIND_NAMES
from geocore.survey.networks.adjustment import Adjusted
from geocore.survey.networks.checks import NetworkChecks
from geocore.survey.networks.model import ANGLES, KEYS
from geocore.survey.networks.network import AdjustedNetwork
from geocore.survey.networks.solver import Solution


@dataclass(frozen=True, eq=False)
class Tested:
    """Arrays are by observation, NaN for one that has no such figure."""

    result: AdjustedNetwork
    checks: NetworkChecks

    @property
    def adjusted(self) -> Adjusted:
        return self.result.adjusted

    @property
    def solution(self) -> Solution:
        assert self.adjusted.solution
        return self.adjusted.solution

    @property
    def residuals(self) -> Array:
        return self.adjusted.residuals

    @cached_property
    def suspects(self) -> list[int]:
        return list(dict.fromkeys(row for group in self.result.suspect_groups for row in group))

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
    def is_suspect(self) -> Mask:
        return np.isin(np.arange(len(self.residuals)), self.suspects)

    @cached_property
    def is_weak(self) -> Mask:
        followed, limits = self.checks.is_followed, self.checks.tolerances
        effects = self.checks.reliability.effects[: len(followed)]
        return (
            self._by_row(
                (effects > [limits.position, limits.height]).any(axis=1)
                & followed
                & self.checks.is_judged
            )
            == 1
        )

    def _state(self, row: int) -> str:
        if self.adjusted.left_out[row]:
            return "left-out"
        if row in self.result.judged.rejected:
            return "rejected"
        return "suspect" if self.is_suspect[row] else "" if self.solution.used[row] else "unused"

    def _states(self) -> dict[str, str]:
        return {
            "": "",
            "left-out": _("left out"),
            "rejected": _("rejected"),
            "unused": _("not usable"),
            "suspect": _("suspect"),
        }

    def table(self, rows: Indices, key: str, caption: str) -> Table:
        network, every = self.adjusted.network, self.adjusted.network.observations.take(rows)
        ids, is_angle, titles = (*network.ids, ""), every.are(*ANGLES), self._states()
        kinds, names = (
            [KEYS[kind] for kind in every.kinds.tolist()],
            {each: _(KIND_NAMES[each]) for each in KEYS},
        )
        states, residuals = [self._state(row) for row in rows.tolist()], self.residuals[rows]
        chances = self._by_row(np.where(network.is_planned, np.nan, self.checks.tests.chances))[
            rows
        ]
        columns = [
            Column("station", _("Station"), [ids[point] for point in every.stations.tolist()]),
            Column(
                "target",
                _("Target"),
                [
                    f"{ids[back]} … {ids[end]}" if back >= 0 else ids[end]
                    for end, back in every.ends[:, 1:].tolist()
                ],
            ),
            Column("kind", _("Kind"), kinds)
            if key
            else Column("", _("Kind"), [names[each] for each in kinds]),
            Column("line", _("Line"), np.where(every.lines > 0, every.lines, np.nan), model.COUNT),
            *(
                [
                    Column(
                        "angle_residual",
                        _("Correction v"),
                        np.where(is_angle, residuals, np.nan),
                        model.SMALL_ANGLE.negated,
                    )
                ]
                * bool(is_angle.any())
            ),
            *(
                [
                    Column(
                        "distance_residual",
                        _("Correction v"),
                        np.where(is_angle, np.nan, residuals),
                        model.MILLIMETRES.negated,
                    )
                ]
                * (not is_angle.all())
            ),
            Column("redundancy", "r", self.solution.redundancy[rows], model.RATIO),
            Column("standardised", "w", self.standardised[rows], model.RATIO.negated),
            Column("outlier_probability", _("p-value"), chances, model.PERCENT),
            Column("state", _("Note"), states if key else [titles[each] for each in states]),
        ]
        return Table(
            key, caption, columns, frozenset(np.flatnonzero(self.is_suspect[rows]).tolist())
        )

    def blocks(self) -> list[Block]:
        """Suspects come first, since a long table is seen only in part."""
        first = np.array(
            [*self.suspects, *np.flatnonzero(~self.solution.used & ~self.is_suspect)], dtype=np.intp
        )
        rows = np.concatenate([first, np.setdiff1d(np.arange(len(self.residuals)), first)])
        return [
            self.table(rows, "", _("Adjusted minus observed")),
            Paragraph(
                _(
                    "r is the redundancy number, and w the standardised correction. Without a "
                    "blunder, w rarely exceeds 3.3."
                )
            ),
        ]

    def choices(self, rows: Sequence[int], angle_unit: str) -> list[Choice]:
        network, found = self.adjusted.network, []
        for row in rows:
            unit = (
                model.SMALL_ANGLE
                if network.observations.kinds[row] in ANGLES
                else model.MILLIMETRES
            )
            figures = {
                "v": (self.residuals[row], unit.negated),
                "w": (self.standardised[row], model.RATIO.negated),
                "r": (self.solution.redundancy[row], model.RATIO),
            }
            parts = [
                " ".join(
                    [name, format_value(value, own, angle_unit), unit_symbol(own, angle_unit)]
                ).strip()
                for name, (value, own) in figures.items()
                if value == value
            ]
            line = [f"{_('Line')} {number}"] if (number := network.observations.lines[row]) else []
            text = " · ".join(filter(None, [self._states()[self._state(row)], *parts, *line]))
            found.append(
                Choice(
                    described(network.sight_name(row), network.kind_of(row)),
                    text,
                    network.labels[row],
                    bool(self.adjusted.left_out[row]),
                    bool(self.is_suspect[row]),
                )
            )
        return found
