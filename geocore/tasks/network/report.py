"""An adjusted network as a report."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from geocore.base.arrays import Array
from geocore.base.findings import PARTS, Finding, Part
from geocore.base.i18n import _
from geocore.base.numerals import millimetres
from geocore.formats.layouts import SYMBOLS, Layout
from geocore.formats.networks.gkf_writer import in_the_plane, write_gkf
from geocore.forms.inputs import Inputs
from geocore.reports import model
from geocore.reports.model import Block, Column, ForJob, Paragraph, Report, Section, Table, Verdict
from geocore.reports.plain import table_rows
from geocore.reports.point_tables import column_units
from geocore.reports.verdicts import verdict_of
from geocore.survey.networks.adjustment import Adjusted
from geocore.survey.networks.model import COMPONENTS, Role
from geocore.survey.networks.network import AdjustedNetwork
from geocore.survey.workings.network import MOST_OBSERVATIONS, MOST_UNKNOWNS, show_network
from geocore.tasks.network import precision
from geocore.tasks.network.observations import Tested
from geocore.tasks.network.plan import plan_of
from geocore.tasks.parts import common, verdicts

# Under a longer one the plan would be out of sight.
_SHORT_TABLE = 15


@dataclass(frozen=True, eq=False)
class NetworkReport:
    result: AdjustedNetwork
    angle_unit: str

    @property
    def adjusted(self) -> Adjusted:
        return self.result.adjusted

    @cached_property
    def _layout(self) -> Layout:
        return Layout.named(self.result.points.system)

    @cached_property
    def _tested(self) -> Tested:
        assert self.result.checks
        return Tested(self.result, self.result.checks)

    @cached_property
    def _sigmas(self) -> Array:
        delivered, kind = self.adjusted.delivered, self._layout.kind
        is_result = (
            delivered.any(axis=1, keepdims=True)
            if kind == "geocentric"
            else delivered[:, [0, 0, 1]]
        )
        is_result = is_result & np.isfinite(self.result.coordinates)
        return np.where(is_result, self.adjusted.sigmas(in_columns=kind != "geographic"), np.nan)

    def _table(self, whole: bool) -> Table:
        """Unless `whole`, with the results first and without columns that are empty."""
        adjusted, layout = self.adjusted, self._layout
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
                    self.result.coordinates.T,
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
        plan = plan_of(self._layout, self._tested, self.angle_unit)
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
        verdict = verdict_of(
            findings, self._tested.checks.reliability, self._tested.checks.tolerances, facts
        )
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
        blocks = verdicts.reliability_blocks(
            self._tested.checks.reliability, self._tested.checks.tolerances
        )
        if bounded := int((~self._tested.checks.is_followed).sum()):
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
        adjusted, solution, solver = self.adjusted, self._tested.solution, self.adjusted.solver
        assert solver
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
                folded=not self._tested.suspects,
            ),
            Section(
                "statistics",
                _("Statistics"),
                lambda: precision.statistics(adjusted, solution, self._tested.checks.solution),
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
            columns = [SYMBOLS.get(name, name) for name in self._layout.columns]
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
        solution, frame = self._tested.solution, self.adjusted.network.frame
        network = solution.network.with_sigmas(np.where(solution.used, solution.normals.sigmas, 1))
        has_vectors = network.observations.are(*COMPONENTS).any()
        if network.is_planned or not frame.axes or (frame.ellipsoid and has_vectors):
            return {}
        if not (frame.ellipsoid or frame.is_level):
            return {"gkf": lambda: write_gkf(network, solution.used, frame.axes, network.a_priori)}
        # Gama mishandles covariances in right-handed axes.
        axes = "sw" if "s" in frame.axes else "ne"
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
            "suspect_groups": self.result.suspect_groups,
            "reliability": verdicts.reliability_data(self._tested.checks.reliability),
        }

    def report(self, inputs: Inputs) -> Report:
        findings, points = self.result.findings, self.result.points
        is_on_earth = self._layout.known and self._layout.known.kind != "local"
        return Report(
            self._sections(inputs),
            findings,
            verdict=self._verdict([*inputs.doubts, *findings]),
            points=points or None,
            files=self._files(),
            more_data=self._data,
            for_job=ForJob(points) if points and is_on_earth else None,
        )
