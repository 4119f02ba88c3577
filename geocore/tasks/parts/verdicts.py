"""The fields for the tolerances, and the table of reliability behind a verdict."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from geocore.base.arrays import Array
from geocore.base.findings import PARTS, USUAL_TOLERANCE, Finding, Tolerances
from geocore.base.i18n import N_, _
from geocore.forms.form import Condition, Field, always
from geocore.forms.inputs import Inputs
from geocore.reports import charts, model
from geocore.reports.model import (
    Block,
    Column,
    Paragraph,
    Section,
    Table,
    marked,
)
from geocore.statistics.reliability import Reliability
from geocore.survey.measurements import ANGLE_KINDS, KIND_NAMES
from geocore.tasks.parts.common import number_field

_WEAK = ("weak-observation", "unchecked-observation")


def tolerance_fields(has_heights: Condition = always) -> list[Field]:
    return [
        number_field("tolerance", N_("Tolerance in position"), USUAL_TOLERANCE),
        number_field(
            "tolerance_height",
            N_("Tolerance in height"),
            hint=N_("Empty means the same."),
            shown=has_heights,
        ),
    ]


def tolerance_options(inputs: Inputs) -> dict[str, Any]:
    height = inputs.positive("tolerance_height") if inputs.has("tolerance_height") else None
    return {"tolerance": inputs.positive("tolerance"), "tolerance_height": height}


def _rows_to_show(reliability: Reliability) -> list[int]:
    """A known height is tested as an observation and as a point, and is listed once, at worst."""
    rows: dict[str | int, int] = {}
    for row in np.argsort(reliability.effects[:, 1], kind="stable").tolist():
        rows[reliability.ids[row] if reliability.kinds[row] == "height" else row] = row
    return sorted(rows.values())


def _reliability_blocks(reliability: Reliability, tolerances: Tolerances) -> list[Block]:
    titles = {"position": N_("position"), **KIND_NAMES}
    rows = _rows_to_show(reliability)
    is_angle, effects = np.isin(reliability.kinds, ANGLE_KINDS)[rows], reliability.effects[rows]
    named = ((reliability.ids[row], reliability.kinds[row]) for row in rows)
    columns = [
        Column("", _("Observation"), [f"{name}, {_(titles[kind])}" for name, kind in named]),
        Column("", "r", reliability.redundancy[rows], model.RATIO),
    ]
    for chosen, unit in ((~is_angle, model.MILLIMETRES), (is_angle, model.SMALL_ANGLE)):
        if chosen.any():
            errors = np.where(chosen, reliability.detectable[rows], np.nan)
            columns.append(Column("", _("Detectable error"), errors, unit))
    for axis, part in enumerate(PARTS):
        if reliability.largest(part):
            title = _("Effect on position") if part == "position" else _("Effect on height")
            columns.append(Column("", title, effects[:, axis], model.MILLIMETRES))
    weak = (effects > [tolerances.position, tolerances.height]).any(axis=1)
    explanation = _(
        "The redundancy r is the share of an error that shows in the residuals. The minimal "
        "detectable error is the smallest that the tests notice four times in five. The last "
        "columns tell how far a hidden error moves a result. It is smaller if its residual would "
        "pass the tolerance first, and larger if the residuals hint at it. ∞ means that nothing "
        "checks the observation."
    )
    return [Table("reliability", "", columns, marked(weak)), Paragraph(explanation)]


def reliability_section(reliability: Reliability, tolerances: Tolerances, *notes: str) -> Section:
    return Section(
        "reliability",
        _("Reliability"),
        lambda: [*_reliability_blocks(reliability, tolerances), *map(Paragraph, notes)],
        folded=True,
    )


def reliability_data(reliability: Reliability) -> list[dict[str, Any]]:
    return [
        {
            "id": reliability.ids[row],
            "kind": reliability.kinds[row],
            "redundancy": reliability.redundancy[row],
            "detectable": reliability.detectable[row],
            **{f"effect_{part}": reliability.effects[row, axis] for axis, part in enumerate(PARTS)},
        }
        for row in range(len(reliability.ids))
    ]


def weak_layers(
    findings: Sequence[Finding], ids: Sequence[str], places: Array, size: float
) -> list[charts.Lines]:
    """A ring about each weak point, and a line to the point that its error would move most."""
    layers = []
    for part, title, radius in (
        ("position", _("Weakly checked position"), 0.035),
        ("height", _("Weakly checked height"), 0.055),
    ):
        paths = []
        for weak, moved in (
            each.ids for each in findings if each.code in _WEAK and each.part == part
        ):
            if weak in ids:
                place = places[ids.index(weak), :2]
                paths.append(place + charts.circle(radius * size, 41))
                paths += [np.array([place, places[ids.index(moved), :2]])] if moved in ids else []
        layers.append(charts.Lines(title, paths, "caution", dashed=part == "height"))
    return layers
