"""A result as the text of a form's inputs, with every digit, so that it can be turned round."""

from collections.abc import Callable
from functools import partial

import numpy as np

from geocore.base.i18n import _
from geocore.base.points import PointList
from geocore.formats.layouts import Layout
from geocore.formats.writers.tables import delimited_texts
from geocore.forms.form import READ_OPTIONS
from geocore.forms.inputs import Inputs
from geocore.reports.model import NextStep
from geocore.tasks.parts.point_input import POINT_KEYS

# Each is about a nanometre on the ground or over a sight, and further digits are only rounding.
_LENGTH_DECIMALS, _ANGLE_DECIMALS, SIGHT_DECIMALS = 9, 14, 10


def step(changes: Callable[[], dict[str, str]]) -> NextStep:
    return NextStep(_("The result is now the input."), changes)


def number_text(value: float, decimals: int = _LENGTH_DECIMALS) -> str:
    if np.isnan(value):
        return ""
    return np.format_float_positional(round(float(value), decimals) + 0.0, trim="-")


def angle_text(degrees: float, decimals: int = _ANGLE_DECIMALS) -> str:
    """With its mark, so that it means the same in any unit."""
    return number_text(degrees, decimals) + "°"


def _columns(points: PointList) -> list[list[str]]:
    layout = Layout.of_points(points)
    angle = partial(angle_text, decimals=SIGHT_DECIMALS) if layout.kind == "polar" else angle_text
    return [
        list(map(angle if position in layout.angles else number_text, values))
        for position, values in enumerate(points.coordinates.T.tolist())
    ]


def as_point(points: PointList, suffix: str = "") -> dict[str, str]:
    """The first of them, in the fields for its kind of system."""
    keys = POINT_KEYS[Layout.of_points(points).kind]
    columns = zip(keys, _columns(points.take([0])), strict=True)
    return {key + suffix: text for key, (text,) in columns}


def as_list(points: PointList, key: str) -> dict[str, str]:
    """With nothing left of how the list before it was read."""
    unread = {f"{key}.{option}": "" for option in (*READ_OPTIONS, "file", "sheets", "from")}
    return unread | {key: delimited_texts(points, _columns(points), "\t").replace("\r\n", "\n")}


def as_system(inputs: Inputs, key: str, name: str) -> dict[str, str]:
    """For `any_system_fields`."""
    if name in inputs.form.fields[key].choices:
        return {key: name}
    return {key: "other", f"{key}_name": name}
