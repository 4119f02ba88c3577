"""The rigid, the similar and the affine key in the plane, each solved by least squares."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from geocore.base.arrays import Array
from geocore.base.findings import Finding, finding
from geocore.datums.helmert import MIRROR
from geocore.keys.corrections import QUARTER_TURN
from geocore.statistics.distributions import f_limit
from geocore.statistics.least_squares import Adjustment, adjust

PlaneKind = Literal["rigid", "similarity", "affine"]

# Radians. Only error ellipses need more than one round.
_SETTLED, _MOST_ROUNDS = 1e-12, 30
# A scale is the cause of the residuals if it leaves this share of their size.
_LEFT_OVER = 1 / 3
_BEYOND_CHANCE = 0.001


@dataclass(frozen=True, eq=False)
class PlaneSolution:
    """`shapes` tell how the `matrix` follows each unknown after the two shifts."""

    adjustment: Adjustment
    translation: Array
    matrix: Array
    shapes: Array

    @property
    def scale(self) -> float:
        return math.sqrt(abs(np.linalg.det(self.matrix)))

    def apply(self, arms: Array) -> Array:
        return self.translation + arms @ self.matrix.T


def plane_design(shapes: Array, arms: Array) -> Array:
    shifts = np.broadcast_to(np.eye(2), (len(arms), 2, 2))
    return np.concatenate([shifts, np.einsum("kij,nj->nik", shapes, arms)], axis=2)


@dataclass(frozen=True, eq=False)
class PlaneProblem:
    """`source` and `target` are the common points, both counted from the key's pivot."""

    kind: PlaneKind
    mirrored: bool
    source: Array
    target: Array
    sigmas: Array
    correlations: Array | None = None

    def without(self, rows: list[int]) -> "PlaneProblem":
        sigmas = self.sigmas.copy()
        sigmas[rows] = np.inf
        return replace(self, sigmas=sigmas)

    @property
    def _unturned(self) -> Array:
        return np.diag(MIRROR[:2]) if self.mirrored else np.eye(2)

    def _adjusted(self, shapes: Array, misclosures: Array) -> Adjustment:
        design = plane_design(shapes, self.source)
        return adjust(design, misclosures, self.sigmas, self.correlations)

    def solve(self) -> PlaneSolution:
        if self.kind == "affine":
            shapes = np.eye(4).reshape(4, 2, 2)
        else:
            shapes = np.array([self._unturned, QUARTER_TURN @ self._unturned])
        adjustment = self._adjusted(shapes, self.target)
        shift, factors = adjustment.solution[:2], adjustment.solution[2:]
        if self.kind == "rigid":
            return self._rigid(math.atan2(factors[1], factors[0]))
        return PlaneSolution(adjustment, shift, np.tensordot(factors, shapes, 1), shapes)

    def _rigid(self, angle: float) -> PlaneSolution:
        """From the similarity's `angle`. The third unknown is its change, in radians."""
        for _round in range(_MOST_ROUNDS):
            turn = math.cos(angle) * np.eye(2) + math.sin(angle) * QUARTER_TURN
            matrix = turn @ self._unturned
            shapes = np.array([QUARTER_TURN @ matrix])
            adjustment = self._adjusted(shapes, self.target - self.source @ matrix.T)
            if abs(change := float(adjustment.solution[2])) < _SETTLED:
                break
            angle += change
        return PlaneSolution(adjustment, adjustment.solution[:2], matrix, shapes)


def unabsorbed_scale(
    problem: PlaneProblem, culprits: list[int], reach: float, tolerance: float
) -> list[Finding]:
    """A scale between the lists of a rigid key, where it matters at the `tolerance`.

    It is red where the common points show that much of it, and a doubt where only points at this
    `reach` from the pivot would.
    """
    rigid, similar = problem.solve().adjustment, replace(problem, kind="similarity").solve()
    squares, freedom = similar.adjustment.weighted_squares, similar.adjustment.freedom
    is_used = rigid.used.all(axis=1)
    is_over = np.hypot(*rigid.residuals[is_used].T).max() > tolerance
    fits = np.hypot(*similar.adjustment.residuals[is_used].T).max() <= tolerance / 2
    if culprits and not fits:
        rest = problem.without(culprits).solve().adjustment
        if rest.m0 < _LEFT_OVER * similar.adjustment.m0:
            return []
    numbers = {"ppm": (similar.scale - 1) * 1e6}
    if is_over and squares < _LEFT_OVER**2 * rigid.weighted_squares:
        return [finding("scale.rigid", (), "bad", "position", numbers, judged=True)]
    if freedom and abs(similar.scale - 1) * reach > tolerance:
        limit = 1 + f_limit(_BEYOND_CHANCE, 1, freedom) / freedom
        if rigid.weighted_squares > limit * squares:
            return [finding("scale.rigid", (), "caution", "position", numbers, judged=True)]
    return []
