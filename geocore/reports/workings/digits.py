"""Prints each number with the fewest digits that let the lines which use it be checked."""

import math
import re
from collections.abc import Sequence

import numpy as np

from geocore.base.angles import DEGREES_PER_GON, format_angle
from geocore.base.arrays import Array
from geocore.base.expressions import evaluate
from geocore.base.numerals import fixed
from geocore.base.working import ANGLE, SECONDS, Quantity

# The rounding of its operands may move a result by this much, in its last printed place.
_SLACK = 2.0
_MOST_DIGITS, _MOST_EXACT_DIGITS, _USUAL_DIGITS, _USUAL_MATRIX_DIGITS = 15, 13, 7, 4
_MOST_ROWS = 60
# For each unit of angles: the degrees in the part that has decimals, and how many more it needs.
_ANGLE_PARTS = {
    "deg": (1.0, 0),
    "gon": (DEGREES_PER_GON, 0),
    "rad": (180 / math.pi, 2),
    "dms": (1 / 3600, -4),
}
_WHOLE = re.compile(r"(?<=^[01])\.0+$|(?<=^-1)\.0+$")
_NEEDLESS_ZEROS = re.compile(r"\.0+(?!\d)|(\.\d*?[1-9])0+(?!\d)")


def is_printed(quantity: Quantity) -> bool:
    return max(quantity.value.shape, default=0) <= _MOST_ROWS


def _digits_before_point(number: float) -> int:
    return math.floor(math.log10(abs(number))) + 1 if number else 1


def _magnitude(values: Array) -> int:
    return _digits_before_point(float(np.abs(values).max(initial=0, where=np.isfinite(values))))


class Digits:
    def __init__(self, quantities: Sequence[Quantity], angle_unit: str) -> None:
        self._angle_unit = "dms" if angle_unit == "packed" else angle_unit
        self._exact: set[Quantity] = set()
        self._decimals = {each: self._usual(each) for each in quantities}
        # Backwards, so that each result's digits are settled before those of its operands.
        for each in reversed(quantities):
            if each.origin == "carried":
                for source in each.operands:
                    self._decimals[source] = max(self._decimals[source], self._decimals[each])
            elif each.expression and all(map(is_printed, (each, *each.operands))):
                self._refine_operands(each)
        for each in quantities:
            if each.origin == "carried":
                self._decimals[each] = min(self._decimals[source] for source in each.operands)

    def _size(self, quantity: Quantity) -> float:
        """Of the printed unit, in the kept one."""
        if quantity.term.unit == ANGLE:
            return _ANGLE_PARTS[self._angle_unit][0]
        return 1 / 3600 if quantity.term.unit == SECONDS else 1.0

    def _usual(self, quantity: Quantity) -> int:
        values, term = quantity.value / self._size(quantity), quantity.term
        magnitude = _magnitude(values)
        if quantity.origin in ("given", "constant"):
            for decimals in range(min(0, 1 - magnitude), _MOST_EXACT_DIGITS - magnitude + 1):
                if np.all(np.abs(np.round(values, decimals) - values) <= 2e-15 * np.abs(values)):
                    self._exact.add(quantity)
                    return decimals if magnitude > 12 else max(decimals, 0)
        if term.decimals is not None:
            return term.decimals + _ANGLE_PARTS[self._angle_unit][1] * (term.unit == ANGLE)
        digits = _USUAL_MATRIX_DIGITS if values.ndim else _USUAL_DIGITS
        digits = _MOST_EXACT_DIGITS if quantity.origin == "constant" else digits
        return min(max(digits - magnitude, 0), 12)

    def _rounded(self, quantity: Quantity) -> Array:
        size = self._size(quantity)
        return np.asarray(np.round(quantity.value / size, self._decimals[quantity]) * size)

    def _refine_operands(self, result: Quantity) -> None:
        exact = {each.name: each.for_formulas() for each in result.operands}
        true = evaluate(result.expression, exact)
        last_place = result.for_formulas(
            np.array(self._size(result) * 10.0 ** -self._decimals[result])
        )

        def effect(operand: Quantity) -> float:
            if (
                self._decimals[operand] + _magnitude(operand.value / self._size(operand))
                >= _MOST_DIGITS
            ):
                return 0.0
            rounded = {**exact, operand.name: operand.for_formulas(self._rounded(operand))}
            try:
                error = np.abs(evaluate(result.expression, rounded) - true).max() / last_place
            except np.linalg.LinAlgError:
                return math.inf
            return math.inf if math.isnan(error) else float(error)

        if not np.isfinite(true).all():
            return
        effects = {each: effect(each) for each in result.operands if each not in self._exact}
        while sum(effects.values()) > _SLACK:
            worst = max(effects, key=effects.__getitem__)
            self._decimals[worst] += 1
            effects[worst] = effect(worst)

    def cell(self, quantity: Quantity, value: float) -> str:
        """One of its numbers. An angle has its mark, and nothing else has its unit."""
        decimals, unit = self._decimals[quantity], quantity.term.unit
        if not math.isfinite(value):
            return "–"
        power = _digits_before_point(value) - 1
        if unit == ANGLE:
            text = format_angle(value, self._angle_unit, max(decimals, 0))
        elif unit == SECONDS:
            text = fixed(value * 3600, decimals) + SECONDS
        elif (
            not quantity.value.ndim
            and decimals + power >= 0
            and (power >= 12 or (power < -4 and unit != "m"))
        ):
            text = f"{value:.{decimals + power}e}"
        else:
            text = fixed(value, max(decimals, 0))
        return _without_zeros(text) if quantity in self._exact and not quantity.value.ndim else text

    def cells(self, quantity: Quantity, value: Array | None = None) -> str | list[list[str]]:
        """Of the whole, or of this part of it. A vector is a column."""
        value = quantity.value if value is None else value
        if not value.ndim:
            return self.cell(quantity, float(value))
        rows = value.reshape(len(value), -1).tolist()
        texts = [[self.cell(quantity, cell) for cell in row] for row in rows]
        if value.ndim == 2 and not quantity.term.unit:
            return [[_WHOLE.sub("", text) for text in row] for row in texts]
        return texts

    def constant_angle(self, function: str, number: float) -> str:
        if function == "sec":
            return f"{number:g}{SECONDS}"
        text = format_angle(number, self._angle_unit.replace("dms", "deg"), 13)
        return _without_zeros(text)


def _without_zeros(text: str) -> str:
    return _NEEDLESS_ZEROS.sub(lambda match: match[1] or "", text)
