"""What checks say of a result. Warnings, verdicts, JSON and the protocol all come from these."""

import importlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from geocore.base.arguments import check_choice
from geocore.base.arrays import positive_scalar
from geocore.base.errors import GeocoreError
from geocore.base.questions import Question

# `good` is worth knowing, but leaves a verdict green.
Level = Literal["good", "caution", "bad"]
Part = Literal["position", "height"]

LEVELS: tuple[Level, ...] = ("good", "caution", "bad")
PARTS: tuple[Part, ...] = ("position", "height")
USUAL_TOLERANCE = 0.05


@dataclass(frozen=True)
class Finding:
    """`code` never changes once released. A finding with no `part` bears on both.

    `numbers` are in metres and degrees. One that is `judged` holds a result against a tolerance;
    it is told in the verdict. A `remark` only tells how something was read or done. The others are
    warnings. Where it `waits`, values are withheld until its `question` is answered; any other
    question only offers another way.

    A check gives facts, and `reports/wording` words them when they are shown: by the code and its
    `case`, with the `kinds` of observation that go with the ids, and any other `words`. Readers
    and tasks give their own `text`.
    """

    code: str
    text: str = ""
    level: Level = "caution"
    ids: tuple[str, ...] = ()
    part: Part | None = None
    numbers: Mapping[str, float] = field(default_factory=dict)
    judged: bool = False
    remark: bool = False
    question: Question | None = None
    waits: bool = False
    case: str = ""
    kinds: tuple[str, ...] = ()
    words: Mapping[str, str] = field(default_factory=dict)

    @property
    def message(self) -> str:
        """In the language of the moment."""
        # The one reference upward: a result cannot ask its reader to come and word it.
        return self.text or importlib.import_module("geocore.reports.wording").message_of(self)

    def as_refusal(self, field: str | None = None) -> GeocoreError:
        """For where nothing is left to give."""
        return GeocoreError(self.message, field, self.question)


def remark(
    code: str, message: str, ids: tuple[str, ...] = (), question: Question | None = None
) -> Finding:
    return Finding(code, message, "good", ids, remark=True, question=question)


def asking(
    code: str, message: str, question: Question | None, part: Part, ids: tuple[str, ...] = ()
) -> Finding:
    return Finding(code, message, ids=ids, part=part, question=question, waits=True)


def worst_level(findings: Iterable[Finding], part: Part | None = None) -> Level:
    levels = (each.level for each in findings if part is None or each.part in (part, None))
    return max(levels, key=LEVELS.index, default="good")


def warnings_of(findings: Iterable[Finding]) -> tuple[str, ...]:
    return tuple(each.message for each in findings if not (each.judged or each.remark))


def finding(
    key: str,
    ids: Iterable[str] = (),
    level: Level = "caution",
    part: Part | None = None,
    numbers: Mapping[str, float] | None = None,
    **more: Any,
) -> Finding:
    """`key` is its code, and after a dot its case."""
    code, _dot, case = key.partition(".")
    return Finding(code, "", level, tuple(ids), part, numbers or {}, case=case, **more)


def naming(
    key: str, ids: Iterable[str], level: Level = "caution", part: Part | None = None, **more: Any
) -> list[Finding]:
    """One about these, or none for no ids."""
    named = tuple(dict.fromkeys(ids))
    return [finding(key, named, level, part, **more)] if named else []


def as_findings(code: str, messages: Iterable[str]) -> list[Finding]:
    return [Finding(code, message) for message in messages]


@dataclass(frozen=True)
class Tolerances:
    """How far, in metres, a delivered position and a delivered height may be wrong."""

    position: float = USUAL_TOLERANCE
    height: float = USUAL_TOLERANCE

    @classmethod
    def of(cls, tolerance: float, tolerance_height: float | None) -> "Tolerances":
        """With none of its own, the height has the position's."""
        position = positive_scalar(tolerance, "tolerance")
        height = position if tolerance_height is None else tolerance_height
        return cls(position, positive_scalar(height, "tolerance_height"))

    def __getitem__(self, part: Part) -> float:
        return self.position if part == "position" else self.height


def level_of_omission(effect: float, tolerance: float) -> Level | None:
    """For what a model leaves out: said from half the tolerance on, and amber past the whole."""
    if abs(effect) <= tolerance / 2:
        return None
    return "caution" if abs(effect) > tolerance else "good"


class Checked:
    """A result that carries `findings`."""

    findings: tuple[Finding, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        return warnings_of(
            replace(each, text=f"{each.message} {each.question.advice()}")
            if each.question
            else each
            for each in self.findings
        )


class Judged(Checked):
    """A result whose findings include its reliability, so that they make a verdict."""

    def verdict(self, part: Part | None = None) -> Level:
        """`good`, `caution` or `bad`: of the `position`, of the `height`, or of both."""
        if part is not None:
            check_choice(part, PARTS, "part")
        return worst_level(self.findings, part)
