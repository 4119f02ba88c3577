"""The language of the working's formulas: Python's expressions, on numbers and matrices.

Angles are in radians. Subscripts count from 1. A formula with the subscript `i` holds for each row
of its operands, and its results are stacked.
"""

import ast
import operator
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

ROW = "i"


def _diagonal(values: Any) -> Any:
    """Of a vector; or of square blocks that stand one above another."""
    if np.ndim(values) == 1:
        return np.diag(values)
    count, size = values.shape
    return np.tile(values, count // size) * np.kron(np.eye(count // size), np.ones((size, size)))


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "ln": np.log,
    "atan2": np.arctan2,
    "artanh": np.arctanh,
    "inv": np.linalg.inv,
    "norm": np.linalg.norm,
    "mean": lambda rows: np.mean(rows, axis=0),
    "sum": lambda rows: np.sum(rows, axis=0),
    "vec": np.ravel,
    "diag": _diagonal,
    # These two write a constant angle, which is printed in the reader's unit.
    "deg": np.radians,
    "sec": lambda seconds: np.radians(seconds / 3600),
}
_FUNCTIONS |= {
    name: getattr(np, name)
    for name in (
        *("sin", "cos", "tan", "sinh", "cosh", "arcsin", "arccos", "arctan"),
        *("sqrt", "cbrt", "exp", "abs", "cross"),
    )
}
_OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.MatMult: operator.matmul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}


@lru_cache(maxsize=1024)
def tree_of(expression: str) -> ast.expr:
    return ast.parse(expression, mode="eval").body


@lru_cache(maxsize=1024)
def names_in(expression: str) -> tuple[str, ...]:
    found = (node.id for node in ast.walk(tree_of(expression)) if isinstance(node, ast.Name))
    return tuple(name for name in dict.fromkeys(found) if name not in (*_FUNCTIONS, "π", ROW))


def subscripts(node: ast.Subscript) -> list[ast.expr]:
    return list(node.slice.elts) if isinstance(node.slice, ast.Tuple) else [node.slice]


@lru_cache(maxsize=1024)
def taken_by_rows(expression: str) -> tuple[str, ...]:
    """The operands that have the subscript i."""
    return tuple(
        ast.unparse(node.value)
        for node in ast.walk(tree_of(expression))
        if isinstance(node, ast.Subscript) and ast.unparse(subscripts(node)[0]) == ROW
    )


def _value(node: ast.expr, values: Mapping[str, Any]) -> Any:
    match node:
        case ast.Name(id=name):
            return np.pi if name == "π" else values[name]
        case ast.Constant(value=int() | float() as number):
            return np.float64(number)
        case ast.UnaryOp(operand=operand):
            return -_value(operand, values)
        case ast.Attribute(value=matrix):
            return _value(matrix, values).T
        case ast.List(elts=items):
            return np.array([_value(each, values) for each in items])
        case ast.Subscript(value=matrix):
            place = tuple(int(_value(each, values)) - 1 for each in subscripts(node))
            return _value(matrix, values)[place]
        case ast.Call(func=ast.Name(id=name), args=arguments):
            return _FUNCTIONS[name](*(_value(each, values) for each in arguments))
        case ast.BinOp(left=left, op=sign, right=right):
            return _OPERATORS[type(sign)](_value(left, values), _value(right, values))
    raise NotImplementedError(ast.dump(node))


def evaluate(expression: str, values: Mapping[str, Any]) -> Any:
    tree, by_rows = tree_of(expression), taken_by_rows(expression)
    with np.errstate(all="ignore"):
        if not by_rows:
            return _value(tree, values)
        count = len(values[by_rows[0]])
        rows = np.array([_value(tree, {**values, ROW: row + 1}) for row in range(count)])
    return np.vstack(list(rows)) if rows.ndim == 3 else rows
