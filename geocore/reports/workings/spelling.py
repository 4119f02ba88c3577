"""What text and MathML share: which parts of a formula are numbers, and how tightly they bind."""

import ast
from dataclasses import dataclass

from geocore.base.expressions import evaluate, taken_by_rows, tree_of
from geocore.base.working import Quantity
from geocore.reports.workings.digits import Digits

SUM, PRODUCT, POWER, ATOM = range(4)
SPECIAL_NAMES = {"e2": "e²", "ep2": "e′²"}
_MOST_CELLS_PUT_IN = 9

Cells = str | list[list[str]]


@dataclass(frozen=True)
class Spelling:
    """Of one quantity's formula: in symbols, or `in_numbers`."""

    quantity: Quantity
    digits: Digits
    in_numbers: bool

    def number(self, node: ast.expr) -> Cells | None:
        """What is printed for the node, if that is a number or a matrix of them."""
        match node:
            case ast.Constant(value=number):
                return repr(number)
            case ast.Call(ast.Name("deg" | "sec" as unit), [ast.Constant(int() | float() as size)]):
                return self.digits.constant_angle(unit, size)
            case ast.Name(id=name) | ast.Subscript(value=ast.Name(id=name)) if self.in_numbers:
                for each in self.quantity.operands:
                    if each.name == name:
                        return self.digits.cells(
                            each, evaluate(ast.unparse(node), {name: each.value})
                        )
        return None


def binding_of(number: Cells) -> int:
    if not isinstance(number, str):
        return ATOM
    return SUM if number[0] == "-" or "e" in number else POWER if " " in number else ATOM


def shows_numbers(quantity: Quantity) -> bool:
    """Matrices are printed where they are defined, and not again inside each formula."""
    if not quantity.operands or quantity.value.ndim > 1 or taken_by_rows(quantity.expression):
        return False
    nodes = list(ast.walk(tree_of(quantity.expression)))
    if not any(isinstance(node, ast.BinOp | ast.Call) for node in nodes):
        return False
    parts = {node.value for node in nodes if isinstance(node, ast.Subscript)}
    whole = {node.id for node in nodes if isinstance(node, ast.Name) and node not in parts}
    arrays = [each.value for each in quantity.operands if each.name in whole and each.value.ndim]
    has_matrix = any(
        isinstance(node, ast.List) and isinstance(node.elts[0], ast.List) for node in nodes
    )
    return (
        not (has_matrix or any(each.ndim > 1 for each in arrays))
        and sum(each.size for each in arrays) <= _MOST_CELLS_PUT_IN
    )
