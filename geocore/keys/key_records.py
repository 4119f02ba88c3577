"""What a key remembers of its fit, so that whoever applies it later is told the same."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geocore.base import working
from geocore.base.arrays import Array, stack
from geocore.base.findings import PARTS, Finding, Part, Tolerances, finding
from geocore.base.points import ids_where
from geocore.datums.conversion import to_geographic
from geocore.datums.helmert import Helmert
from geocore.datums.national import national_key, official_system
from geocore.datums.systems import System, find_system
from geocore.keys.common_errors import offsets_from, shared_error_findings
from geocore.keys.control import Control
from geocore.keys.corrections import Correction
from geocore.keys.gnss_points import (
    off_the_plane,
    projection_of,
    residual_doubts,
    scale_doubts,
    through_key,
)
from geocore.keys.key_model import Delivered, KeyModel
from geocore.statistics.assessment import by_part, residual_findings
from geocore.statistics.reliability import Reliability


@dataclass(frozen=True, eq=False)
class KeyRecord:
    model: KeyModel
    tolerances: Tolerances
    findings: tuple[Finding, ...] = ()

    @property
    def accuracy(self) -> dict[Part, float]:
        """The root mean square of the control's residuals, in position and in height."""
        misses = {part: self.model.site().misses(part) for part in PARTS}
        known = {part: values[np.isfinite(values)] for part, values in misses.items()}
        return {
            part: float(np.sqrt(np.mean(values**2))) if values.size else np.nan
            for part, values in known.items()
        }

    def judge(self, correction: Correction, points: Delivered) -> tuple[Reliability, list[Finding]]:
        """The fit's findings, and what the control's weakness does to these points."""
        with working.muted():
            spread = correction.for_points(points.plane[:, :2])
            reliability, fresh = self.model.judge(spread, points, self.tolerances)
        weak = {each.part for each in fresh if each.judged}
        kept = [
            each
            for each in self.findings
            if not (each.code.endswith("-observation") and each.part in weak)
        ]
        said = {(each.code, each.ids) for each in kept}
        return reliability, [*kept, *(each for each in fresh if (each.code, each.ids) not in said)]

    def on_control(self, ids: Sequence[str], final: Array) -> list[Finding]:
        """A control point is transformed like any other, and so checks the day's work."""
        control = self.model.control
        row_of = {name: row for row, name in enumerate(control.ids) if control.included[row]}
        pairs = [(row, row_of[name]) for row, name in enumerate(ids) if name in row_of]
        if not pairs:
            return []
        rows, own = (list(each) for each in zip(*pairs, strict=True))
        differences = by_part(control.given[own] - final[rows])
        misses = np.nan_to_num(differences)
        growth = misses - np.nan_to_num(by_part(self.model.residuals[own]))
        moved = (growth > [self.tolerances.position, self.tolerances.height]).any(axis=1)
        told = moved if moved.any() else ~moved
        names = ids_where([ids[row] for row in rows], told)
        position, height = misses[told].max(axis=0)
        words = {} if np.isfinite(differences[told, 1]).any() else {"height": "–"}
        numbers = {"position": float(position), "height": float(height)}
        if not moved.any():
            return [finding("control-through-key", names, "good", None, numbers, words=words)]
        key = "control-moved" if moved.all() else "control-moved.some"
        return [finding(key, names, "bad", None, numbers, words=words)]


def record_afresh(
    helmert: Helmert, target: System, heights: str, ids: tuple[str, ...], correction: Correction
) -> KeyRecord:
    """For a key that stored only its residuals in position, which can still be judged."""
    projection, count = projection_of(target), len(ids)
    with working.muted():
        level = through_key(np.array([helmert.pivot]), helmert, projection)[0, 2]
        gnss = helmert.inverse(off_the_plane(stack(*correction.nodes.T, level), projection))
    etrs89 = to_geographic(gnss, find_system("etrs89-xyz"))
    official = official_system(target, etrs89)
    given = stack(*(correction.nodes + correction.residuals).T, np.nan)
    control = Control(
        ids,
        gnss,
        given,
        np.ones((count, 3)),
        np.ones(count, dtype=bool),
        target,
        national_key(target, official),
    )
    model, tolerances = KeyModel(control), Tolerances()
    with working.muted():
        findings = [
            *residual_doubts(ids, correction.residuals),
            *scale_doubts(helmert.scale_ppm),
            *residual_findings(ids, model.residuals, tolerances),
        ]
    if official:
        aside, above = offsets_from(official, etrs89, given)
        findings += shared_error_findings(
            official, target, aside, above, heights not in ("key", "none")
        )
    if heights != "none":
        findings.append(finding("key-without-record", part="height"))
    return KeyRecord(model, tolerances, tuple(findings))
