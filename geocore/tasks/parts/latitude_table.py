"""The latitudes of a table: a range, or a list."""

import math
import re

import numpy as np

from geocore.base.angles import parse_angle
from geocore.base.arrays import Array, latitudes
from geocore.base.errors import GeocoreError, not_above_zero, refuse_past
from geocore.base.i18n import N_, _
from geocore.base.points import Problem
from geocore.forms.form import Field, Group, when
from geocore.forms.inputs import Inputs
from geocore.tasks.parts import common
from geocore.tasks.parts.common import angle_field, choice_field

MOST_LATITUDES = 20_000
_RANGE = when("table", "range")
_CHOICES = {"none": N_("None"), "range": N_("A range"), "list": N_("A list")}

GROUP = Group(
    N_("Table of latitudes"),
    [
        choice_field("table", N_("Latitudes"), _CHOICES, span=3),
        angle_field("table_step", N_("Step"), "0°15′", shown=_RANGE),
        angle_field("table_from", N_("First φ"), "47°30′", shown=_RANGE),
        angle_field("table_to", N_("Last φ"), "50°", shown=_RANGE),
        Field(
            "table_list",
            N_("Geodetic latitudes"),
            "lines",
            "0°\n48°08′38″\n49°37′\n90°",
            hint=N_("One on each line"),
            shown=when("table", "list"),
        ),
    ],
)


def _check_count(count: float, field: str) -> None:
    message = N_("The table would have {count} rows; the limit is {most}. Ask for fewer.")
    refuse_past(count, MOST_LATITUDES, message, field)


def _range(inputs: Inputs) -> Array:
    first, last = inputs.latitude("table_from"), inputs.latitude("table_to")
    if (step := abs(inputs.angle("table_step"))) < 1e-12:
        raise not_above_zero(_("Step"), inputs.text("table_step"), "table_step")
    count = math.floor(abs(last - first) / step + 1e-7) + 1
    _check_count(count, "table_step")
    return np.clip(
        first + math.copysign(step, last - first) * np.arange(count),
        min(first, last),
        max(first, last),
    )


def _listed(inputs: Inputs) -> Array:
    inputs.required("table_list")
    lines, found, problems = re.split(r"\r\n?|\n", inputs.lines("table_list")), [], []
    _check_count(sum(map(bool, lines)), "table_list")
    for number, line in enumerate(lines, 1):
        try:
            if line.strip():
                found.append(float(latitudes(parse_angle(line, "deg", "NS"))))
        except GeocoreError as error:
            problems.append(Problem(number, str(error)))
    if not found:
        raise common.no_readable_row(problems, _("Geodetic latitudes"), "table_list")
    common.refuse_bare_angles(inputs, "table_list")
    inputs.report_on("table_list", (), problems)
    return np.array(found)


def chosen(inputs: Inputs) -> Array | None:
    kind = inputs.choice("table")
    return None if kind == "none" else _range(inputs) if kind == "range" else _listed(inputs)
