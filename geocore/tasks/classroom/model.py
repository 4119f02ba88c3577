"""What an exercise is made of: given values, questions, and the task that answers them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any

from geocore.base.i18n import _
from geocore.forms.inputs import Inputs
from geocore.reports import model
from geocore.reports.model import Block, Column, Fact, Facts, Report, Table, Unit
from geocore.reports.plain import report_data
from geocore.tasks.classroom.draws import Draws, Given

Spelling = Callable[[Given], str]


@dataclass(frozen=True, eq=False)
class Part:
    """Values for the task's fields, by their keys."""

    caption: str
    values: Mapping[str, Given]

    def texts(self, spell: Spelling) -> dict[str, str]:
        return {key: spell(value) for key, value in self.values.items()}

    def block(self, label_of: Callable[[str], str]) -> Block:
        facts = [
            Fact(
                "",
                label_of(key),
                f"{value.text} {value.unit}".replace(" ″", "″").strip(),
                Unit(value.unit, 0),
            )
            for key, value in self.values.items()
        ]
        return Facts(facts, _(self.caption))


@dataclass(frozen=True, eq=False)
class Listing:
    """Points for the task's list `key`. The one that is asked for comes first."""

    caption: str
    key: str
    columns: str
    rows: Mapping[str, Sequence[Given]]

    def texts(self, spell: Spelling) -> dict[str, str]:
        lines = [
            " ".join([name, *(spell(value).replace(" ", "") for value in row)])
            for name, row in self.rows.items()
        ]
        return {self.key: "\n".join([" ".join(["id", *self.columns]), *lines]) + "\n"}

    def block(self, _label_of: Callable[[str], str]) -> Block:
        columns = [
            Column("", name, [value.text for value in values], Unit(values[0].unit, 0))
            for name, values in zip(
                self.columns, zip(*self.rows.values(), strict=True), strict=True
            )
        ]
        return Table("", _(self.caption), [Column("", _("Point"), list(self.rows)), *columns])


@dataclass(frozen=True)
class Question:
    """`tolerance` is in the unit that the answer is typed in, and for an angle in arcseconds.

    A final answer has the task's own JSON key. A step may have one too, or a `path` into that
    JSON, or it comes from the exercise's `steps`.
    """

    key: str
    name: str
    unit: Unit = model.FINE_METRES
    tolerance: float = 0.005
    is_step: bool = False
    path: tuple[str | int, ...] = ()
    point: str = ""
    symbol: str = ""

    @property
    def label(self) -> str:
        label = f"{_(self.name)} {self.symbol}".strip()
        return f"{self.point}: {label}" if self.point else label

    @property
    def tolerance_factor(self) -> float:
        """From metres or degrees to the tolerance's unit."""
        return 3600 if self.unit.angle else self.unit.factor


def steps(*questions: Question) -> list[Question]:
    return [replace(each, is_step=True) for each in questions]


def named(keys: Iterable[str], values: Iterable[Any]) -> dict[str, Any]:
    return dict(zip(keys, values, strict=True))


@dataclass(frozen=True, eq=False)
class Exercise:
    """`options` are the task's choices, which the statement puts into words.

    The teacher chooses the ellipsoid of one that is `on_ellipsoid`; others may have a fixed one.

    `draw` and the questions' keys and order are part of the link's format: add, and never change.
    """

    route: str
    title: str
    statement: str
    draw: Callable[[Draws], Sequence[Part | Listing]]
    questions: Sequence[Question]
    _keywords: KW_ONLY
    steps: Callable[[Inputs], Mapping[str, float]] = lambda _inputs: {}
    options: Mapping[str, str] = field(default_factory=dict)
    on_ellipsoid: bool = True
    fixed_ellipsoid: str = ""
    has_angles: bool = True
    read: Callable[[Report], dict[str, Any]] = report_data
