"""The one judge: from an adjustment's suspects and reliability to findings, and so to a verdict.

Green promises that no single error which the tests would miss can move a delivered coordinate by
more than the tolerance. Whatever is adjusted, dense or sparse, makes that promise here.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geocore.base.arrays import Array, Indices, stack
from geocore.base.findings import PARTS, Finding, Level, Part, Tolerances, finding
from geocore.base.points import ids_where
from geocore.statistics.least_squares import SIGNIFICANCE
from geocore.statistics.reliability import Reliability

# Residuals up to so many times what the standard deviations allow only show those optimistic.
_OPTIMISTIC = 2.0


class Suspect(NamedTuple):
    """One of `ids` is wrong, and the tests cannot tell which. `kinds` are those of observations.

    `miss` is how far it is off, and `shift` how far that moves a result, both in metres. It bears
    on one `part`, or on both. What is given as `control` must itself be right.
    """

    ids: tuple[str, ...]
    miss: float
    shift: float
    part: Part | None
    kinds: tuple[str, ...] = ()
    is_control: bool = False

    def level(self, tolerances: Tolerances) -> Level:
        tolerance = tolerances[self.part or "position"]
        if self.shift > tolerance or (self.is_control and self.miss > _red(self.part, tolerance)):
            return "bad"
        return "caution" if self.miss > tolerance else "good"


def by_part(steps: Array) -> Array:
    """The lengths in position and in height, of steps along two level axes and any third."""
    return stack(np.hypot(steps[..., 0], steps[..., 1]), np.abs(steps[..., 2:]).sum(axis=-1))


def _red(part: Part | None, tolerance: float) -> float:
    """Of control. Sound GNSS heights scatter about twice as far as positions."""
    return 2 * tolerance if part == "height" else tolerance


@dataclass(frozen=True, eq=False)
class Assessment:
    """`cure` gives the words for what to add, by a row of the reliability and its weak part.

    The weakest row is sought among each of `candidates` in turn, or else among all.
    """

    reliability: Reliability
    tolerances: Tolerances
    suspects: Sequence[Suspect]
    cure: Callable[[int, Part], Mapping[str, str]]
    candidates: Sequence[Indices] = ()

    def findings(self) -> list[Finding]:
        """The suspects, and for each part that they leave sound, its weakest observation."""
        harmful = [each for each in self.suspects if each.level(self.tolerances) == "bad"]
        spoilt = {each.part for each in harmful}
        sound = [part for part in PARTS if not spoilt & {part, None}]
        return [
            *(self._harmless(each) for each in self.suspects if each not in harmful),
            *_harmful(harmful),
            *(each for part in sound for each in self._weakness(part, spoilt)),
        ]

    def _harmless(self, suspect: Suspect) -> Finding:
        return finding(
            "suspect.harmless" if len(suspect.ids) == 1 else "suspect-group.harmless",
            suspect.ids,
            suspect.level(self.tolerances),
            suspect.part,
            {"miss": suspect.miss, "shift": suspect.shift},
            kinds=suspect.kinds,
        )

    def _weakness(self, part: Part, spoilt: set[Part | None]) -> Iterator[Finding]:
        reliability, axis, tolerance = self.reliability, PARTS.index(part), self.tolerances[part]
        for rows in self.candidates or [np.arange(len(reliability.ids))]:
            # A blunder swells the variance of its part, which then says nothing of the rest.
            weak = rows[reliability.effects[rows, axis] > tolerance].tolist()
            weak = [row for row in weak if reliability.kinds[row] not in spoilt]
            if not weak:
                continue
            # Among errors without bound, one of the part itself is the one to name.
            own = [reliability.kinds[row] == part for row in weak]
            # Rounding must not choose among those with no redundancy.
            redundancy = reliability.redundancy[weak].round(9)
            row = weak[np.lexsort((-redundancy, own, reliability.effects[weak, axis]))[-1]]
            effect = float(reliability.effects[row, axis])
            key = "unchecked-observation" if math.isinf(effect) else "weak-observation"
            ids = reliability.ids[row], reliability.affected[row][axis]
            numbers = {
                "error": float(reliability.hidden[row]),
                "effect": effect,
                "tolerance": tolerance,
                "redundancy": float(reliability.redundancy[row]),
            }
            kinds, cure = (reliability.kinds[row],), self.cure(row, part)
            yield finding(key, ids, "caution", part, numbers, judged=True, kinds=kinds, words=cure)
            return


def _harmful(suspects: Sequence[Suspect]) -> Iterator[Finding]:
    for part in dict.fromkeys(each.part for each in suspects):
        own = [each for each in suspects if each.part == part]
        case = "control" if own[0].is_control else "observation"
        if alone := [each for each in own if len(each.ids) == 1]:
            ids, kinds = [each.ids[0] for each in alone], sum((each.kinds for each in alone), ())
            yield finding(f"suspect.{case}", ids, "bad", part, kinds=kinds)
        for each in (each for each in own if len(each.ids) > 1):
            yield finding(f"suspect-group.{case}", each.ids, "bad", part, kinds=each.kinds)


def residual_findings(
    ids: Sequence[str], residuals: Array, tolerances: Tolerances
) -> list[Finding]:
    """Of control, along two level axes and up."""
    findings = []
    key = "residual-over-tolerance"
    for part, own in zip(PARTS, np.nan_to_num(by_part(residuals)).T, strict=True):
        worst, tolerance = int(own.argmax()), tolerances[part]
        # What was typed to the millimetre may be exactly at the limit.
        if (over := own > tolerance + 1e-9).any():
            level: Level = "caution" if own[worst] <= _red(part, tolerance) else "bad"
            numbers = {"residual": float(own[worst]), "tolerance": tolerance}
            named, words = ids_where(ids, over), {"worst": ids[worst]}
            findings.append(finding(key, named, level, part, numbers, judged=True, words=words))
    return findings


def global_test(m0: float, probability: float, matters: bool = False) -> list[Finding]:
    """It `matters` if errors as large as the residuals show would pass the tolerance."""
    if not probability < SIGNIFICANCE:
        return []
    level: Level = "bad" if matters else "caution" if m0 > _OPTIMISTIC else "good"
    numbers = {"m0": m0, "probability": probability}
    return [finding("global-test", (), level, None, numbers, remark=level == "good")]
