"""A direction as a form takes it by its cosines l, m, n."""

from collections.abc import Callable, Sequence

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError
from geocore.base.findings import Finding
from geocore.base.i18n import _
from geocore.base.numerals import millimetres
from geocore.forms.form import Condition, Field, Values
from geocore.forms.inputs import Inputs

# Rounding to four decimals leaves less than this in the vector's length.
_NOT_A_UNIT = 1e-4
_NOTICEABLE = 0.002


def _label(name: str) -> Callable[[Values], str]:
    return lambda _values: f"{_('Direction cosine')} {name}"


def fields(suffix: str, example: Sequence[str], shown: Condition) -> list[Field]:
    return [
        Field(name + suffix, _label(name), "number", value, span=3, shown=shown)
        for name, value in zip("lmn", example, strict=True)
    ]


def read(inputs: Inputs, suffix: str) -> Array:
    cosines = np.array(inputs.numbers(*(name + suffix for name in "lmn")))
    if abs(np.linalg.norm(cosines) - 1) > _NOT_A_UNIT:
        message = _(
            "l² + m² + n² is {value}, and must be 1. Check the three cosines.",
            value=f"{cosines @ cosines:.7g}",
        )
        raise GeocoreError(message, f"l{suffix}")
    return cosines


def check_digits(inputs: Inputs, suffix: str, distance: float) -> None:
    cosines = read(inputs, suffix)
    if (effect := abs(float(np.linalg.norm(cosines)) - 1) * distance) > _NOTICEABLE:
        message = _(
            "l² + m² + n² is {value} and not 1, which is {effect} over this distance. Check the "
            "cosines, or give more digits.",
            value=f"{cosines @ cosines:.9f}",
            effect=millimetres(effect),
        )
        inputs.findings.append(Finding("rough-cosines", message, numbers={"effect": effect}))
