"""Records the steps of a computation, for those who ask to see its working.

A computation calls `begin` only while someone is `recording`. Formulas are written as Python
expressions, so that reports can typeset them and tests can evaluate them against the result.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from geocore.base.arrays import Array


@dataclass(frozen=True)
class Angle:
    """An angle in degrees, shown in the reader's own unit."""

    degrees: ArrayLike


@dataclass(frozen=True)
class Matrix:
    """An array to show whole. Any other array stands for its first element."""

    values: Array


Value = float | Angle | Matrix


def _first(value: ArrayLike | Angle | Matrix) -> Value:
    if isinstance(value, Matrix):
        return value
    if isinstance(value, Angle):
        return Angle(float(np.ravel(value.degrees)[0]))
    return float(np.ravel(value)[0])


def vector(points: ArrayLike) -> Matrix:
    """The first of some points, as a column."""
    return Matrix(np.atleast_2d(np.asarray(points, dtype=np.float64))[0])


@dataclass(frozen=True)
class Formula:
    """`name = expression`, its numbers and its result. With no expression, just a value."""

    name: str
    expression: str
    symbols: dict[str, Value]
    result: Value
    unit: str


@dataclass
class Step:
    title: str
    symbols: dict[str, Value]
    formulas: list[Formula] = field(default_factory=list)

    def let(self, **symbols: ArrayLike | Angle | Matrix) -> None:
        self.symbols.update({name: _first(value) for name, value in symbols.items()})

    def show(self, equation: str, result: ArrayLike | Angle | Matrix, unit: str = "") -> None:
        """Record an equation with the result that the computation itself reached."""
        name, _equals, expression = equation.partition(" = ")
        value = _first(result)
        self.formulas.append(Formula(name, expression, dict(self.symbols), value, unit))
        self.symbols[name] = value


_steps: ContextVar[list[Step] | None] = ContextVar("steps", default=None)


def recording() -> bool:
    return _steps.get() is not None


def begin(title: str, **symbols: ArrayLike | Angle | Matrix) -> Step:
    """Start a step. Call it only under `if recording():`, so that it costs nothing otherwise."""
    step = Step(title, {})
    step.let(**symbols)
    steps = _steps.get()
    if steps is not None:
        steps.append(step)
    return step


@contextmanager
def _collecting(steps: list[Step] | None) -> Iterator[None]:
    token = _steps.set(steps)
    try:
        yield
    finally:
        _steps.reset(token)


@contextmanager
def record_working() -> Iterator[Sequence[Step]]:
    """Collect the steps of everything computed inside the block, for the first point of a list."""
    steps: list[Step] = []
    with _collecting(steps):
        yield steps


@contextmanager
def muted() -> Iterator[None]:
    """Keep a side computation out of the working."""
    with _collecting(None):
        yield
