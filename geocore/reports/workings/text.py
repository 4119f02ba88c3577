"""The working for a terminal."""

import ast
import textwrap
from collections.abc import Iterator, Sequence

from geocore.base.expressions import subscripts, tree_of
from geocore.base.working import Step
from geocore.reports.workings.path import Line, spelled_name, written
from geocore.reports.workings.spelling import ATOM, POWER, PRODUCT, SUM, Cells, Spelling, binding_of

_WIDTH, _INDENT = 98, " " * 5
_SIGNS = {
    ast.Add: " + ",
    ast.Sub: " - ",
    ast.Mult: "·",
    ast.MatMult: "·",
    ast.Div: " / ",
    ast.Pow: "^",
}
# What the left and the right operand must bind, and what the whole does.
_BINDINGS = {
    " + ": (SUM, PRODUCT, SUM),
    " - ": (SUM, PRODUCT, SUM),
    "·": (PRODUCT, PRODUCT, PRODUCT),
    " / ": (PRODUCT, POWER, PRODUCT),
    "^": (ATOM, ATOM, POWER),
}


def _listed(rows: Sequence[Sequence[str]]) -> str:
    return "[" + "; ".join(", ".join(row) for row in rows) + "]"


def _spelled(node: ast.expr, spelling: Spelling, least: int = SUM) -> str:
    text, binding = _with_binding(node, spelling)
    return f"({text})" if binding < least else text


def _with_binding(node: ast.expr, spelling: Spelling) -> tuple[str, int]:
    if (number := spelling.number(node)) is not None:
        return number if isinstance(number, str) else _listed(number), binding_of(number)
    match node:
        case ast.Name(id=name):
            return spelled_name(name), ATOM if spelled_name(name) == name else POWER
        case ast.Subscript(value=ast.Name(id=name)):
            return f"{name}[{','.join(map(ast.unparse, subscripts(node)))}]", ATOM
        case ast.UnaryOp(operand=operand):
            return "-" + _spelled(operand, spelling, PRODUCT), SUM
        case ast.Attribute(value=matrix):
            return _spelled(matrix, spelling, ATOM) + "ᵀ", POWER
        case ast.List(elts=items):
            rows = [item.elts if isinstance(item, ast.List) else [item] for item in items]
            return _listed([[_spelled(cell, spelling) for cell in row] for row in rows]), ATOM
        case ast.Call(func=ast.Name(id=name), args=arguments):
            return f"{name}({', '.join(_spelled(each, spelling) for each in arguments)})", ATOM
        case ast.BinOp(left=left, op=operator, right=right):
            sign = _SIGNS[type(operator)]
            first, second, whole = _BINDINGS[sign]
            if sign == "·" and isinstance(left, ast.UnaryOp):
                first = whole = SUM
            return _spelled(left, spelling, first) + sign + _spelled(right, spelling, second), whole
    raise NotImplementedError(ast.dump(node))


def _value_lines(cells: Cells, unit: str) -> list[str]:
    if isinstance(cells, str) or len(cells[0]) == 1:
        return [f"{cells if isinstance(cells, str) else _listed(cells)} {unit}".strip()]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    rows = [", ".join(map(str.rjust, row, widths)) for row in cells]
    return ("[" + ";\n ".join(rows) + f"] {unit}").strip().splitlines()


def _wrapped(text: str, first: str, later: str) -> list[str]:
    return textwrap.wrap(
        text,
        _WIDTH,
        initial_indent=first,
        subsequent_indent=later,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _formula_lines(line: Line) -> Iterator[str]:
    name = spelled_name(line.quantity.name)
    if line.meaning or line.source:
        yield from _wrapped(f"{line.meaning} {line.source}".strip(), f"{_INDENT}# ", f"{_INDENT}# ")
    blank = _INDENT + " " * len(name)
    parts = [[_spelled(tree_of(line.quantity.expression), each)] for each in line.spellings]
    parts += [] if line.cells is None else [_value_lines(line.cells, line.unit)]
    for place, rows in enumerate(parts):
        for count, row in enumerate(rows):
            lead = f"{blank}   " if count else f"{blank if place else _INDENT + name} = "
            yield from _wrapped(row, lead, f"{blank}     ")


def text_lines(steps: Sequence[Step], angle_unit: str) -> Iterator[str]:
    for count, step in enumerate(written(steps, angle_unit), 1):
        yield f"  {count}. {step.title}"
        for note in step.notes:
            yield from _wrapped(note, f"{_INDENT}# ", f"{_INDENT}# ")
        for line in step.lines:
            yield from _formula_lines(line)
