"""The steps of a working as lines to print: each symbol's meaning, its source and its digits."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from markupsafe import Markup

from geocore.base.expressions import taken_by_rows
from geocore.base.i18n import N_, _
from geocore.base.working import Quantity, Step
from geocore.reports.workings import mathml
from geocore.reports.workings.digits import Digits, is_printed
from geocore.reports.workings.spelling import SPECIAL_NAMES, Cells, Spelling, shows_numbers

_ORIGINS = {
    "given": N_("given"),
    "constant": N_("constant"),
    "table": N_("from a grid or a table"),
    "likewise": N_("each in the same way"),
    "stated": N_("computed by the program"),
}

_NOTATION = {
    "atan2": N_("atan2(y, x) is the arctangent of y/x, in the quadrant of the point x, y."),
    "vec": N_("vec puts a matrix's rows into one column."),
    "mean": N_("mean is the mean of the rows."),
    "diag": N_("diag puts numbers, or blocks of them, on a matrix's diagonal."),
    "cross": N_("cross is the vector product."),
    r"\w\[": N_("x[1] is the first number of x, and M[2,3] stands in the row 2 and the column 3."),
}


def spelled_name(name: str) -> str:
    return SPECIAL_NAMES.get(name, name)


@dataclass(frozen=True)
class Line:
    """`meaning` is empty where the symbol was named before. Too large a matrix has no `cells`."""

    quantity: Quantity
    meaning: str
    source: str
    spellings: Sequence[Spelling]
    cells: Cells | None

    @property
    def unit(self) -> str:
        return "" if self.quantity.is_angle else self.quantity.term.unit

    @property
    def mathml(self) -> list[list[Markup]]:
        """The formula, its numbers and its result, each in pieces that may start a line."""
        parts = [mathml.formula_mathml(each) for each in self.spellings]
        parts += [] if self.cells is None else [mathml.value_mathml(self.cells, self.unit)]
        first, *others = parts or [[]]
        return [[mathml.name_mathml(self.quantity.name), *first], *others]


@dataclass(frozen=True)
class WrittenStep:
    title: str
    notes: Sequence[str]
    lines: Sequence[Line]


def _source(quantity: Quantity, numbers: Mapping[Step, int]) -> str:
    parts = [quantity.equation, _(_ORIGINS.get(quantity.origin, ""))]
    if quantity.origin == "carried":
        names = ", ".join(spelled_name(each.name) for each in quantity.operands)
        step = numbers[quantity.operands[0].step]
        parts.append(_("{symbols} of step {step}", symbols=names, step=step))
    if quantity.expression and taken_by_rows(quantity.expression):
        parts.append(_("for each row i"))
    if not is_printed(quantity):
        parts.append(_("too large to print"))
    said = "; ".join(filter(None, parts))
    return said and f"({said})"


def written(steps: Sequence[Step], angle_unit: str) -> list[WrittenStep]:
    steps = [step for step in steps if step.quantities or step.notes]
    numbers = {step: number for number, step in enumerate(steps, 1)}
    digits = Digits([each for step in steps for each in step.quantities], angle_unit)
    named: dict[str, str] = {}

    def line(step: Step, quantity: Quantity) -> Line:
        # N_2 needs no words after N_1.
        family = quantity.name if quantity.name in step.terms else quantity.name.partition("_")[0]
        meaning = _(quantity.term.meaning) if named.get(family) != quantity.term.meaning else ""
        named[family] = quantity.term.meaning
        forms = [False, *[True] * shows_numbers(quantity)] if quantity.expression else []
        return Line(
            quantity,
            meaning,
            _source(quantity, numbers),
            [Spelling(quantity, digits, in_numbers) for in_numbers in forms],
            digits.cells(quantity) if is_printed(quantity) else None,
        )

    unexplained = dict(_NOTATION)

    def notes(step: Step) -> list[str]:
        formulas = " ".join(each.expression for each in step.quantities)
        used = [mark for mark in unexplained if re.search(mark, formulas)]
        return [*step.notes, *[" ".join(_(unexplained.pop(mark)) for mark in used)] * bool(used)]

    return [
        WrittenStep(step.title, notes(step), [line(step, each) for each in step.quantities])
        for step in steps
    ]
