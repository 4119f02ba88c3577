"""Records a computation as a path from its inputs to its answer, for those who ask to see it.

A computation calls `begin` only while someone is `recording`. A symbol keeps its value from step to
step, until it is given another. expressions.py says how formulas are written.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geocore.base.arrays import Array
from geocore.base.context import holding
from geocore.base.expressions import evaluate, names_in
from geocore.base.i18n import N_, _
from geocore.base.numerals import millimetres

# Both are kept in degrees. The first is printed in the reader's unit.
ANGLE, SECONDS = "°", "″"
# `likewise` was worked out for one row, and `stated` is what a calculator cannot follow.
Origin = Literal["formula", "carried", "given", "constant", "table", "likewise", "stated"]
# Two values this near are one, by unit.
_SAME = {"m": 1e-7, ANGLE: 1e-10, SECONDS: 1e-10}
_FARTHEST_FROM_ANSWER = 5e-4


class Term(NamedTuple):
    """What a symbol means. It is printed with at least `decimals`; of a degree, for an ANGLE."""

    meaning: str
    unit: str = ""
    decimals: int | None = None


def length(meaning: str) -> Term:
    return Term(meaning, "m", 4)


def angle(meaning: str) -> Term:
    return Term(meaning, ANGLE, 5)


def coordinate_angle(meaning: str) -> Term:
    return Term(meaning, ANGLE, 9)


def small_angle(meaning: str) -> Term:
    return Term(meaning, SECONDS, 3)


_RADIAN = angle(N_("One radian"))


@dataclass(frozen=True)
class Matrix:
    """An array to show whole. Any other array stands for its first element."""

    values: ArrayLike


Value = ArrayLike | Matrix


def vector(points: ArrayLike) -> Matrix:
    """The first of some points, as a column."""
    return Matrix(np.atleast_2d(np.asarray(points, dtype=np.float64))[0])


def _plain(value: Value) -> Array:
    if isinstance(value, Matrix):
        return np.array(value.values, dtype=np.float64)
    return np.array(np.ravel(value)[0], dtype=np.float64)


def _turns(degrees: float) -> tuple[str, int]:
    """The nearest whole turns: as a term to add to a formula, and in degrees."""
    whole = 360 * round(degrees / 360)
    return f" {'+' if whole > 0 else '-'} deg({abs(whole)})" * bool(whole), whole


@dataclass(frozen=True, eq=False)
class Quantity:
    """`operands` are those of its `expression`, or what it was carried from. `equation` is its
    number in a paper.
    """

    name: str
    value: Array
    term: Term
    origin: Origin
    # Printing these would walk every path back through the working.
    step: "Step" = field(repr=False)
    expression: str = ""
    operands: Sequence["Quantity"] = field(default=(), repr=False)
    equation: str = ""

    @property
    def is_angle(self) -> bool:
        return self.term.unit in (ANGLE, SECONDS)

    def for_formulas(self, value: Array | None = None) -> Array:
        value = self.value if value is None else value
        return np.radians(value) if self.is_angle else value

    def matches(self, value: Array) -> Any:
        near = _SAME.get(self.term.unit, 1e-11 * np.abs(value).max())
        return np.abs(self.value - value) <= near

    def equals(self, value: Array) -> bool:
        return self.value.shape == value.shape and bool(self.matches(value).all())


@dataclass(eq=False)
class _Path:
    steps: list["Step"] = field(default_factory=list)
    symbols: dict[str, Quantity] = field(default_factory=dict)
    subject: str = ""

    def sources(self, value: Array, unit: str) -> list[Quantity]:
        """The latest step's results that hold every number of `value`."""
        for step in reversed(self.steps if value.any() else []):
            results = [
                each
                for each in reversed(step.quantities)
                if each.origin in ("formula", "likewise", "stated") and each.term.unit == unit
            ]
            if whole := [each for each in results if each.equals(value)]:
                return whole[:1]
            found = [
                next((each for each in results if np.any(each.matches(cell))), None)
                for cell in (value.reshape(-1, 1) if value.size <= 3 else [])
            ]
            if found and all(found):
                return list(dict.fromkeys(filter(None, found)))
        return []


@dataclass(eq=False)
class Step:
    """A symbol with an index, as N_1, that `terms` lacks means what N does."""

    title: str
    terms: Mapping[str, Term]
    _path: _Path
    notes: list[str] = field(default_factory=list)
    quantities: list[Quantity] = field(default_factory=list)

    def __getitem__(self, name: str) -> Any:
        return self._path.symbols[name].value

    def _term(self, name: str) -> Term:
        return self.terms.get(name) or self.terms[name.partition("_")[0]]

    def _add(self, quantity: Quantity) -> None:
        self.quantities.append(quantity)
        self._path.symbols[quantity.name] = quantity

    def has(self, name: str) -> bool:
        return name in self._path.symbols

    def knows(self, name: str, value: Value) -> bool:
        known = self._path.symbols.get(name)
        return bool(known and known.term == self._term(name) and known.equals(_plain(value)))

    def state(self, origin: Origin, **values: Value) -> None:
        for name, value in values.items():
            if not self.knows(name, value):
                self._add(Quantity(name, _plain(value), self._term(name), origin, self))

    def take(self, otherwise: Origin = "given", /, **values: Value) -> None:
        """From the step that reached each, or else from the inputs."""
        for name, value in values.items():
            if not self.knows(name, value):
                term, plain = self._term(name), _plain(value)
                sources = self._path.sources(plain, term.unit)
                origin: Origin = "carried" if sources else otherwise
                self._add(Quantity(name, plain, term, origin, self, "", sources))

    def show(
        self,
        formula: str,
        result: Value | None = None,
        *,
        at: str = "",
        near: float | None = None,
        rounded: int | None = None,
    ) -> Any:
        """Record `name = expression` and give its value, or the computation's own `result`.

        An angle is brought `near` this many degrees, by whole turns. `at` is the paper's number.
        An approximation that is `rounded` to some decimals goes on as it is printed.
        """
        name, _equals, expression = formula.partition(" = ")
        if "rad" in names_in(expression) and "rad" not in self._path.symbols:
            self._add(Quantity("rad", np.array(180 / np.pi), _RADIAN, "constant", self))
        term, operands = self._term(name), [self._path.symbols[n] for n in names_in(expression)]
        known = self._path.symbols.get(name)
        if known and (known.expression, known.operands) == (expression, operands):
            return known.value
        value = evaluate(expression, {each.name: each.for_formulas() for each in operands})
        value = np.asarray(np.degrees(value) if term.unit in (ANGLE, SECONDS) else value)
        wanted = near if result is None else _plain(result)
        if term.unit == ANGLE and wanted is not None and value.ndim == 0:
            added, degrees = _turns(float(np.nan_to_num(wanted - value)))
            expression, value = expression + added, value + degrees
        value = np.asarray(value) if result is None else _plain(result)
        if rounded is not None:
            value = value.round(rounded)
        self._add(Quantity(name, value, term, "formula", self, expression, operands, at))
        return value

    def apart(self, first: str, second: str) -> str:
        """The formula of one angle minus another, the short way round."""
        return f"{first} - {second}{_turns(-float(np.nan_to_num(self[first] - self[second])))[0]}"

    def compare(self, reached: ArrayLike, answer: ArrayLike) -> None:
        """Says so where a path of its own does not end at the answer. Both are in metres."""
        apart = np.abs(np.nan_to_num(np.subtract(reached, answer))).max()
        if apart > _FARTHEST_FROM_ANSWER:
            self.notes.append(
                _(
                    "These formulas end {distance} from the result, which comes from stricter "
                    "ones. Use the result.",
                    distance=millimetres(float(apart)),
                )
            )


_path: ContextVar[_Path | None] = ContextVar("path", default=None)


def recording() -> bool:
    return _path.get() is not None


def begin(title: str, terms: Mapping[str, Term], *notes: str) -> Step:
    """Start a step. Call it only under `if recording():`, so that it costs nothing otherwise."""
    path = _path.get() or _Path()
    step = Step(f"{path.subject}: {title}" if path.subject else title, terms, path, [*notes])
    path.steps.append(step)
    return step


def resume(terms: Mapping[str, Term]) -> Step:
    """The latest step, to add to it."""
    step = (_path.get() or _Path()).steps[-1]
    step.terms = {**step.terms, **terms}
    return step


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Name the point that the block's steps are for."""
    path = _path.get() or _Path()
    before, path.subject = path.subject, subject
    try:
        yield
    finally:
        path.subject = before


@contextmanager
def record_working() -> Iterator[Sequence[Step]]:
    """Collect the steps of everything computed inside the block, for the first point of a list."""
    path = _Path()
    with holding(_path, path):
        yield path.steps


def muted() -> AbstractContextManager[None]:
    """Keep a side computation out of the working."""
    return holding(_path, None)
