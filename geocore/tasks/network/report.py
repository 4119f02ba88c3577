"""An adjusted network as a report."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from geocore.base.arrays import Array
from geocore.base.findings import PARTS, Finding, Part, Tolerances
from geocore.base.i18n import _
from geocore.base.numerals import millimetres
from geocore.base.points import PointList
from geocore.formats.layouts import SYMBOLS
from geocore.formats.networks.gkf_writer import in_the_plane, write_gkf
from geocore.forms.inputs import Inputs
from geocore.reports import model
from geocore.reports.model import Block, Column, ForJob, Paragraph, Report, Section, Table, Verdict
from geocore.reports.plain import table_rows
from geocore.reports.point_tables import column_units
from geocore.survey.networks.adjustment import AdjustedNetwork
from geocore.survey.networks.checks import NetworkChecks
from geocore.survey.networks.gaps import gap_findings, option_findings
from geocore.survey.networks.model import COMPONENTS, Role
from geocore.survey.networks.solver import Solution
from geocore.survey.workings.network import MOST_OBSERVATIONS, MOST_UNKNOWNS, show_network
from geocore.tasks.network import precision
from geocore.tasks.network.observations import Tested
from geocore.tasks.network.plan import plan_of
from geocore.tasks.network.source import Source
from geocore.tasks.parts import common, verdicts

# Under a longer one the plan would be out of sight.
_SHORT_TABLE = 15


@dataclass(frozen=True, eq=False)
class NetworkReport:
    source: Source
    adjusted: AdjustedNetwork
    tolerances: Tolerances
    angle_unit: str

    @cached_property
    def _checks(self) -> NetworkChecks:
        adjusted = self.adjusted
        assert adjusted.solver
        assert adjusted.solution
        return NetworkChecks(
            adjusted.solver, adjusted.solution, adjusted.delivered, self.tolerances
        )

    @property
    def _solution(self) -> Solution:
        return self._checks.solution

    @cached_property
    def _tested(self) -> Tested:
        return Tested(self.adjusted, self._checks)

    @cached_property
    def _sigmas(self) -> Array:
        adjusted, kind = self.adjusted, self.source.layout.kind
        is_result = (
            adjusted.delivered.any(axis=1, keepdims=True)
            if kind == "geocentric"
            else adjusted.delivered[:, [0, 0, 1]]
        )
        return np.where(
            is_result & np.isfinite(self._coordinates),
            precision.sigmas_in_columns(adjusted, self._solution, kind == "geographic"),
            np.nan,
        )

    @cached_property
    def _coordinates(self) -> Array:
        coordinates = self.adjusted.coordinates
        if self.source.layout.kind == "geocentric":
            return np.where(np.isnan(coordinates).any(axis=1, keepdims=True), np.nan, coordinates)
        return coordinates

    def _table(self, whole: bool) -> Table:
        """Unless `whole`, with the results first and without columns that are empty."""
        adjusted, layout = self.adjusted, self.source.layout
        is_result, is_fixed = (
            adjusted.delivered.any(axis=1),
            (adjusted.network.roles == Role.FIXED).any(axis=1),
        )
        rows = np.arange(len(self._sigmas)) if whole else np.argsort(~is_result, kind="stable")
        figures = [
            *(
                Column(name, SYMBOLS.get(name, name), values[rows], unit)
                for name, values, unit in zip(
                    layout.columns,
                    self._coordinates.T,
                    column_units(layout, model.FINE_METRES),
                    strict=True,
                )
            ),
            *(
                Column(
                    f"sigma_{name}", f"σ {SYMBOLS.get(name, name)}", values[rows], model.MILLIMETRES
                )
                for name, values in zip(layout.columns, self._sigmas.T, strict=True)
            ),
        ]
        states = np.where(is_result, "adjusted", np.where(is_fixed, "fixed", "unsolved"))[
            rows
        ].tolist()
        titles = {"adjusted": "", "fixed": _("given"), "unsolved": _("not solved")}
        columns = [
            Column("id", _("Point"), [adjusted.network.ids[row] for row in rows.tolist()]),
            *(
                each
                for each in figures
                if whole or np.isfinite(each.take(range(int(is_result.sum())))).any()
            ),
            Column("state", _("Note"), states if whole else [titles[each] for each in states]),
        ]
        return Table("points", "", columns)

    def _answer(self) -> list[Block]:
        plan = plan_of(self.source, self._tested, self.angle_unit)
        blocks: list[Block] = [self._table(whole=False), *([plan] if plan else [])]
        return blocks if len(self._sigmas) <= _SHORT_TABLE else blocks[::-1]

    def _verdict(self, findings: Sequence[Finding]) -> Verdict:
        adjusted, facts = self.adjusted, dict[Part, str]()
        spreads, ids = (
            (adjusted.uncertainty.major, adjusted.uncertainty.sigmas[:, 2]),
            adjusted.network.ids,
        )
        for part, spread, is_delivered in zip(PARTS, spreads, adjusted.delivered.T, strict=True):
            if is_delivered.any():
                worst = int(np.where(is_delivered, spread, -1).argmax())
                words = {"point": ids[worst], "distance": millimetres(float(spread[worst]))}
                facts[part] = (
                    _(
                        "With 95 % confidence each point is within {distance}; the worst is "
                        "{point}.",
                        **words,
                    )
                    if part == "position"
                    else _("The largest σ is {distance}, at {point}.", **words)
                )
        verdict = verdicts.verdict_of(findings, self._checks.reliability, self.tolerances, facts)
        if not adjusted.network.is_planned:
            return verdict
        headline = (
            _("As planned, it would be checked well enough.")
            if verdict.level == "good"
            else _("As planned, it would not meet the requirements.")
        )
        return replace(
            verdict, headline=headline, detail=_("Nothing is measured yet: these are predictions.")
        )

    def _reliability(self) -> list[Block]:
        blocks = verdicts.reliability_blocks(self._checks.reliability, self.tolerances)
        if bounded := int((~self._checks.is_followed).sum()):
            blocks.append(
                Paragraph(
                    _(
                        "Observations whose effects are only upper bounds, often far too large: "
                        "{count}.",
                        count=bounded,
                    )
                )
            )
        return blocks

    def _sections(self, inputs: Inputs) -> list[Section]:
        adjusted, solution, solver = self.adjusted, self._solution, self._checks.solver
        sections = [
            Section(
                "answer",
                _("Planned points") if adjusted.network.is_planned else _("Adjusted points"),
                self._answer,
            ),
            Section(
                "residuals",
                _("Corrections of the observations"),
                self._tested.blocks,
                folded=not self._checks.suspects,
            ),
            Section(
                "statistics",
                _("Statistics"),
                lambda: precision.statistics(adjusted, solution),
                folded=True,
            ),
            Section("ellipses", _("Ellipses"), lambda: precision.ellipses(adjusted), folded=True),
            Section("reliability", _("Reliability"), self._reliability, folded=True),
            common.procedure_section(
                _("Approximate coordinates come from the observations, where none are given."),
                _(
                    "North, east, up and an orientation for each set of directions are adjusted "
                    "by weighted least squares."
                ),
                _(
                    "Each observation is tested, and the worst are left out in turn to find the "
                    "others. The result keeps them all."
                ),
            ),
        ]
        points = np.flatnonzero(adjusted.delivered.any(axis=1)).tolist()
        if (
            points
            and solution.unknowns.count <= MOST_UNKNOWNS
            and len(solution.used) <= MOST_OBSERVATIONS
        ):
            columns = [SYMBOLS.get(name, name) for name in self.source.layout.columns]
            sections.append(
                common.working_section(
                    inputs,
                    lambda row: show_network(solver, solution, points[row], columns),
                    [adjusted.network.ids[point] for point in points],
                )
            )
        elif points:
            note = _(
                "The working is shown for up to {unknowns} unknowns and {observations} "
                "observations.",
                unknowns=MOST_UNKNOWNS,
                observations=MOST_OBSERVATIONS,
            )
            sections.append(
                Section(
                    "working", _("Show the working"), lambda: [model.Paragraph(note)], True, False
                )
            )
        return sections

    def _files(self) -> dict[str, Callable[[], str]]:
        """Gama's plane cannot hold geocentric vectors, nor a plan."""
        source, solution = self.source, self._solution
        network = solution.network.with_sigmas(np.where(solution.used, solution.normals.sigmas, 1))
        if source.axes and not network.is_planned:
            return {
                "gkf": lambda: write_gkf(
                    network, solution.used, source.axes, source.options.a_priori
                )
            }
        if (
            not source.system
            or source.system.kind != "projected"
            or network.is_planned
            or network.observations.are(*COMPONENTS).any()
        ):
            return {}
        axes = "sw" if source.system.is_krovak else "ne"
        return {
            "gkf": lambda: write_gkf(
                in_the_plane(network, solution.places, axes), solution.used, axes, a_priori=False
            )
        }

    def _data(self) -> dict[str, Any]:
        observations = table_rows(
            self._tested.table(np.arange(len(self.adjusted.left_out)), "residuals", "")
        )
        return {
            "points": table_rows(self._table(whole=True)),
            "residuals": [
                row | {"label": label}
                for row, label in zip(observations, self.adjusted.network.labels, strict=True)
            ],
            "suspect_groups": self._checks.suspect_groups,
            "reliability": verdicts.reliability_data(self._checks.reliability),
        }

    def report(self, inputs: Inputs) -> Report:
        adjusted, system = self.adjusted, self.source.system
        findings = [*gap_findings(adjusted), *option_findings(adjusted), *self._checks.findings()]
        report = Report(
            self._sections(inputs),
            findings,
            verdict=self._verdict([*inputs.doubts, *findings]),
            files=self._files(),
            more_data=self._data,
        )
        is_new = adjusted.delivered.any(axis=1) & np.isfinite(self._coordinates).any(axis=1)
        if adjusted.network.is_planned or not is_new.any():
            return report
        sigmas = adjusted.uncertainty.sigmas
        spreads = np.column_stack([np.hypot(*sigmas[:, :2].T) / np.sqrt(2), sigmas[:, 2]])
        points = PointList(
            adjusted.network.ids,
            self._coordinates,
            np.where(adjusted.delivered & (spreads > 0), spreads, np.nan),
            system=self.source.layout.system,
        ).take(np.flatnonzero(is_new))
        return replace(report, points=points, for_job=ForJob(points) if system else None)
