"""Least-squares estimation of a spatial similarity, for rotations of any size."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geocore.base.angles import ARCSECOND
from geocore.base.arguments import as_switch, check_choice
from geocore.base.arrays import Array, Mask
from geocore.datums.helmert import (
    CONVENTIONS,
    MODELS,
    Convention,
    Helmert,
    Model,
    frame_rotation,
    in_our_order,
    rotation_angles,
)
from geocore.statistics.distributions import f_tail
from geocore.statistics.least_squares import Adjustment, adjust, undetermined
from geocore.statistics.variances import Variances

# Rounding to the millimetre leaves this much noise, in metres.
ROUNDING_NOISE = 3e-4
PARAMETER_NAMES = ("Tx", "Ty", "Tz", "Rx", "Ry", "Rz", "s")


def _cross_matrices(vectors: Array) -> Array:
    """[v]× for each row v, so that [v]×·u = v × u."""
    return np.cross(np.eye(3), vectors[..., None, :])


def _turn(rotation_vector: Array) -> Array:
    angle, skew = np.linalg.norm(rotation_vector), _cross_matrices(rotation_vector)
    return (
        np.eye(3)
        + np.sinc(angle / np.pi) * skew
        + np.sinc(angle / (2 * np.pi)) ** 2 / 2 * skew @ skew
    )


def best_rotation(source: Array, target: Array) -> tuple[Array, float]:
    """The proper rotation and scale between two lists about their centroids (Umeyama 1991)."""
    source, target = source - source.mean(axis=0), target - target.mean(axis=0)
    left, singular, right = np.linalg.svd(target.T @ source)
    signs = np.array([1, 1, np.sign(np.linalg.det(left @ right))])
    spread = (source**2).sum()
    return (left * signs) @ right, float(singular @ signs / spread) if spread else np.nan


def plane_similarity(source: Array, target: Array) -> tuple[complex, float]:
    """The best factor from the one list to the other as complex numbers, and the RMS miss."""
    first, second = ((each - each.mean(axis=0)) @ [1, 1j] for each in (source, target))
    factor = np.vdot(first, second) / np.vdot(first, first)
    return complex(factor), float(np.sqrt(np.mean(np.abs(second - factor * first) ** 2)))


@dataclass(frozen=True, eq=False)
class Similarity:
    """target = centre + scale·rotation·(source − pivot)."""

    pivot: Array
    centre: Array
    rotation: Array
    scale: float

    def apply(self, points: Array) -> Array:
        return self.centre + self.scale * (points - self.pivot) @ self.rotation.T

    def derivatives(self, points: Array) -> Array:
        """Of each transformed point, by a shift, a small turn and the logarithm of the scale."""
        arms = self.apply(points) - self.centre
        shifts = np.broadcast_to(np.eye(3), (len(points), 3, 3))
        return np.concatenate([shifts, -_cross_matrices(arms), arms[..., None]], axis=2)

    def moved(self, change: Array) -> "Similarity":
        rotation, scale = _turn(change[3:6]) @ self.rotation, self.scale * float(np.exp(change[6]))
        return Similarity(self.pivot, self.centre + change[:3], rotation, scale)


@dataclass(frozen=True, eq=False)
class KeyEstimate:
    """A key with its precision. The order is Tx, Ty, Tz (m), Rx, Ry, Rz (″), scale (ppm)."""

    key: Helmert
    covariance: Array
    freedom: int

    @property
    def values(self) -> Array:
        return np.array([*self.key.translation, *self.key.rotation, self.key.scale_ppm])

    @property
    def sigmas(self) -> Array:
        return np.sqrt(np.diag(self.covariance))

    @property
    def probabilities(self) -> Array:
        """For each parameter, the chance of a value this large if it were really 0."""
        return np.array(
            [
                f_tail((value / sigma) ** 2, 1, self.freedom)
                if sigma > 0 and self.freedom
                else np.nan
                for value, sigma in zip(self.values, self.sigmas, strict=True)
            ]
        )


@dataclass(frozen=True, eq=False)
class SimilarityProblem:
    """Common points. Residuals and `sigmas` are along the rows of each point's `frames`.

    The columns of `free` span the changes (shift, turn, scale) that may be estimated; the rest
    stays as in `start`, or at no rotation and unit scale. Unless `weighted`, all `sigmas` are 1.
    """

    source: Array
    target: Array
    sigmas: Array
    frames: Array
    free: Array
    start: tuple[Array, float] | None = None
    correlations: Array | None = None
    weighted: bool = False

    @property
    def active(self) -> Mask:
        return np.any(np.isfinite(self.sigmas), axis=1)

    def without(self, rows: list[int]) -> "SimilarityProblem":
        sigmas = self.sigmas.copy()
        sigmas[rows] = np.inf
        return replace(self, sigmas=sigmas)

    def solve(self) -> "SimilarityFit":
        source, target = self.source[self.active], self.target[self.active]
        if np.isfinite(self.sigmas).sum() < self.free.shape[1]:
            raise undetermined()
        rotation, scale = self.start or best_rotation(source, target)
        if not self.start:
            rotation = rotation if self.free[3:6].any() else np.eye(3)
            scale = scale if self.free[6].any() else 1.0
        similarity = Similarity(source.mean(axis=0), target.mean(axis=0), rotation, scale)
        for _round in range(40):
            design = self.frames @ similarity.derivatives(self.source) @ self.free
            misclosures = np.einsum(
                "nij,nj->ni", self.frames, self.target - similarity.apply(self.source)
            )
            adjustment = adjust(design, misclosures, self.sigmas, self.correlations)
            similarity = similarity.moved(self.free @ adjustment.solution)
            if np.abs(design @ adjustment.solution).max() < 1e-7:
                break
        return SimilarityFit(self, similarity, adjustment)


@dataclass(frozen=True, eq=False)
class SimilarityFit:
    problem: SimilarityProblem
    similarity: Similarity
    adjustment: Adjustment

    @cached_property
    def variances(self) -> Variances:
        return Variances.of(self.adjustment, self.problem.weighted)

    def estimate(
        self,
        convention: Convention,
        model: Model = "exact",
        bursa_wolf: bool = False,
        mirrored: bool = False,
    ) -> KeyEstimate:
        check_choice(convention, CONVENTIONS, "convention")
        check_choice(model, MODELS, "model")
        fitted = self.similarity
        ours, sign = in_our_order(convention, model)
        angles = rotation_angles(fitted.rotation, ours)
        key = Helmert(
            fitted.centre - fitted.pivot,
            sign * angles,
            (fitted.scale - 1) * 1e6,
            convention=convention,
            model=model,
            pivot=fitted.pivot,
            mirrored=mirrored,
        )
        jacobian = np.diag([1, 1, 1, 0, 0, 0, fitted.scale * 1e6])
        # The adjustment's small turn, as changes of the three angles.
        _x, y, z = angles * ARCSECOND
        axes = np.column_stack(
            [frame_rotation([0, y, z])[:, 0], frame_rotation([0, 0, z])[:, 1], [0, 0, 1]]
        )
        turn = -axes if ours == "coordinate-frame" else fitted.rotation @ axes
        jacobian[3:6, 3:6] = sign * np.linalg.pinv(turn, rcond=1e-18) / ARCSECOND
        if as_switch(bursa_wolf, "bursa_wolf"):
            key = key.about((0, 0, 0))
            jacobian[:3] = fitted.derivatives(np.zeros((1, 3)))[0]
        jacobian = jacobian @ self.problem.free
        return KeyEstimate(
            key,
            jacobian @ self.variances.of_unknowns(self.adjustment) @ jacobian.T,
            self.adjustment.freedom,
        )
