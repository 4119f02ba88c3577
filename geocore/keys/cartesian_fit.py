"""A key between any two Cartesian lists: in space with 3, 6 or 7 parameters, or in the plane."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from geocore import working
from geocore.arguments import as_switch
from geocore.arrays import Array
from geocore.datums.helmert import MIRROR, Convention, Model
from geocore.datums.plane_key import PlaneKey
from geocore.errors import GeocoreError, not_a_choice
from geocore.geocentric import looks_geocentric
from geocore.i18n import _
from geocore.keys import screening
from geocore.keys.key_quality import KeyQuality, assess_key
from geocore.keys.similarity import (
    ROUNDING_NOISE,
    KeyEstimate,
    SimilarityProblem,
    best_rotation,
)
from geocore.keys.weights import Weights, weigh
from geocore.points import PointList, name_points
from geocore.statistics.least_squares import Adjustment, adjust, find_outliers, show_adjustment

_FIELDS = ("source", "target")
# Lists that differ by this share of their size, even without suspects, are unrelated.
_MISMATCH = 0.03
_SMALL_ANGLE_ERROR = 0.05

# A fit with some rows left out: its adjustment, and every source point through it.
Refit = Callable[[list[int]], tuple[Adjustment, Array]]


@dataclass(frozen=True, eq=False)
class CartesianFit:
    """Every source point through the key, and the key's quality.

    `covariance` is that of each transformed point, from the key and the point's own error.
    """

    points: PointList
    covariance: Array
    quality: KeyQuality
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class HelmertFit(CartesianFit):
    estimate: KeyEstimate


@dataclass(frozen=True, eq=False)
class PlaneFit(CartesianFit):
    """`parameter_covariance` follows Tx, Ty and then a, b (similarity) or the matrix by rows."""

    key: PlaneKey
    parameter_covariance: Array


def _refuse_incomplete(points: PointList, columns: int, field: str) -> None:
    if (lacking := np.isnan(points.coordinates[:, :columns]).any(axis=1)).any():
        raise GeocoreError(
            _(
                "{points} must have {count} finite coordinates for this model. Add them, or "
                "choose a plane model.",
                points=name_points(points.ids, lacking),
                count=columns,
            ),
            field,
        )


def _assess(
    pairing: screening.Pairing,
    weights: Weights,
    given: Array,
    adjustment: Adjustment,
    moved: Array,
    refit: Refit,
) -> KeyQuality:
    floor = ROUNDING_NOISE / float(np.median(weights.common))

    def without(rows: list[int]) -> tuple[Adjustment, float]:
        other, elsewhere = refit(rows)
        return other, float(np.linalg.norm(elsewhere - moved, axis=1).max())

    with working.muted():
        suspects = find_outliers(adjustment, lambda rows: refit(rows)[0], floor, weights.given)
        residuals = given - moved[pairing.source_rows]
        return assess_key(
            pairing.ids, residuals, adjustment, weights.given, floor, suspects, without
        )


def _sound(
    pairing: screening.Pairing, quality: KeyQuality, given: Array
) -> tuple[list[str], list[int]]:
    """Ids and rows of the complete common points that are neither left out nor suspect."""
    whole = pairing.included & np.isfinite(given).all(axis=1)
    rows = [
        row for row in np.flatnonzero(whole).tolist() if pairing.ids[row] not in quality.suspects
    ]
    return [pairing.ids[row] for row in rows], rows


def _mirror_error() -> GeocoreError:
    return GeocoreError(
        _(
            "One list is a mirror image of the other. Either two columns are swapped, or the "
            "systems differ in handedness: correct the list, or change the handedness setting."
        ),
        "mirrored",
    )


def _up(points: Array) -> Array:
    """Away from the Earth's centre for geocentric points, and otherwise along Z."""
    centre = points.mean(axis=0)
    radius = float(np.linalg.norm(centre))
    return centre / radius if looks_geocentric(radius) else np.array([0.0, 0.0, 1.0])


def fit_helmert(
    source: PointList,
    target: PointList,
    *,
    convention: Convention,
    parameters: Literal[3, 6, 7] = 7,
    model: Model = "exact",
    bursa_wolf: bool = False,
    mirrored: bool = False,
    exclude: Sequence[str | int] = (),
) -> HelmertFit:
    """Estimate a shift (3), with rotation (6) and with scale (7), from the ids in both lists.

    Set `mirrored` where one system is left-handed and the other right-handed, as LA and CT are.
    A target point may give only X and Y, or only Z.
    """
    mirrored = as_switch(mirrored, "mirrored")
    if not isinstance(parameters, int | np.integer) or parameters not in (3, 6, 7):
        raise not_a_choice(parameters, ("3", "6", "7"), "parameters")
    pairing = screening.pair_by_id(
        source, target, _FIELDS, exclude, least=1 if parameters == 3 else 3
    )
    _refuse_incomplete(source, 3, "source")
    weights = weigh(source, target, pairing, _FIELDS)
    everything = source.coordinates * MIRROR if mirrored else source.coordinates
    first, given = everything[pairing.source_rows], target.coordinates[pairing.target_rows]
    whole = pairing.included & np.isfinite(given).all(axis=1)
    if whole.sum() < (1 if parameters == 3 else 3):
        _refuse_incomplete(target.take(pairing.target_rows[pairing.included]), 3, "target")
    warnings = [*pairing.warnings, *weights.warnings]
    if parameters > 3:
        ids = [pairing.ids[row] for row in np.flatnonzero(whole)]
        for points, field in ((first, "source"), (given, "target")):
            screening.refuse_coincident(ids, points[whole], field)
            weak = screening.check_collinear(ids, points[whole], field)
        warnings += weak

    sigmas = np.where(np.isfinite(given) & pairing.included[:, None], weights.common, np.inf)
    frames, free = np.broadcast_to(np.eye(3), (len(first), 3, 3)), np.eye(7)[:, :parameters]
    filled = given
    if np.isnan(given).any():
        with working.muted():
            rough = SimilarityProblem(
                first[whole], given[whole], sigmas[whole], frames[whole], free
            ).solve()
        filled = np.where(np.isnan(given), rough.similarity.apply(first), given)
    problem = SimilarityProblem(first, filled, sigmas, frames, free)
    fit = problem.solve()

    def refit(rows: list[int]) -> tuple[Adjustment, Array]:
        other = problem.without(rows).solve()
        return other.adjustment, other.similarity.apply(everything)

    estimate = fit.estimate(convention, model, bursa_wolf, mirrored)
    moved, exact = estimate.key.forward(source.coordinates), fit.similarity.apply(everything)
    quality = _assess(pairing, weights, given, fit.adjustment, exact, refit)
    ids, rows = _sound(pairing, quality, given)
    if len(rows) >= 3:
        warnings += _check_match(ids, first[rows], given[rows], parameters)
    if (loss := np.abs(moved - exact).max()) > 1e-4:
        message = _(
            "The small-angle matrix misses the exact one by {loss} m here. Choose the exact model.",
            loss=f"{loss:.4f}",
        )
        if loss > _SMALL_ANGLE_ERROR:
            raise GeocoreError(message, "model")
        warnings.append(message)
    design = fit.similarity.derivatives(everything) @ free
    return HelmertFit(
        source.with_coordinates(moved, "unknown"),
        _covariance(design, fit.adjustment, weights),
        quality,
        (*quality.warnings, *warnings),
        estimate,
    )


def _check_match(ids: list[str], source: Array, target: Array, parameters: int) -> list[str]:
    size, source_size = screening.spreads(target)[0], screening.spreads(source)[0]
    if not (size and source_size):
        return []
    if screening.mirror_fits_better(source, target):
        raise _mirror_error()
    rotation, scale = best_rotation(source, target)
    if screening.misfit(source, target) > _MISMATCH * size or (
        parameters < 7 and abs(scale - 1) > _MISMATCH
    ):
        raise screening.mismatch_error(ids, source, target, "target")
    warnings = []
    _length, width, thickness = screening.spreads(target)
    if parameters > 3 and thickness < 0.1 * width and _up(target) @ rotation @ _up(source) < -0.7:
        warnings.append(
            _(
                "The key turns the site upside down. On flat ground that is how a mirrored list "
                "looks: two columns may be swapped, or the handedness setting is wrong."
            )
        )
    return warnings + _scale_doubt(scale)


def _scale_doubt(scale: float) -> list[str]:
    if abs(scale - 1) < 1e-3:
        return []
    return [
        _(
            "The lists differ in size by the factor {scale}. Check their units and ids.",
            scale=f"{scale:.6f}",
        )
    ]


def _covariance(design: Array, adjustment: Adjustment, weights: Weights) -> Array:
    size = design.shape[1]
    if not (adjustment.freedom or weights.given):
        return np.full((len(design), size, size), np.nan)
    own = weights.source[:, None, :size] ** 2 * np.eye(size)
    return adjustment.m0**2 * (design @ adjustment.cofactors @ design.transpose(0, 2, 1) + own)


def fit_plane(
    source: PointList,
    target: PointList,
    *,
    affine: bool = False,
    mirrored: bool = False,
    exclude: Sequence[str | int] = (),
) -> PlaneFit:
    """Estimate a plane similarity (4 parameters) or affine key (6). Heights pass unchanged."""
    affine, mirrored = as_switch(affine, "affine"), as_switch(mirrored, "mirrored")
    pairing = screening.pair_by_id(source, target, _FIELDS, exclude, least=3 if affine else 2)
    _refuse_incomplete(source, 2, "source")
    _refuse_incomplete(target.take(pairing.target_rows), 2, "target")
    weights = weigh(source, target, pairing, _FIELDS)
    flip = MIRROR[:2] if mirrored else np.ones(2)
    first, given = (
        source.coordinates[pairing.source_rows, :2],
        target.coordinates[pairing.target_rows, :2],
    )
    ids = [pairing.ids[row] for row in np.flatnonzero(pairing.included)]
    screening.refuse_coincident(ids, first[pairing.included], "source")
    screening.refuse_coincident(ids, given[pairing.included], "target")
    warnings = [*pairing.warnings, *weights.warnings]
    if affine:
        warnings += screening.check_collinear(ids, first[pairing.included], "source")

    pivot = first[pairing.included].mean(axis=0)
    # Each parameter's share of the 2 × 2 matrix.
    shapes = (
        np.eye(4).reshape(4, 2, 2)
        if affine
        else np.array([[[1, 0], [0, 1]], [[0, -1], [1, 0]]]) * flip
    )
    shifts = np.broadcast_to(np.eye(2), (len(source), 2, 2))
    design = np.concatenate(
        [shifts, np.einsum("kij,nj->nik", shapes, source.coordinates[:, :2] - pivot)], axis=2
    )

    def refit(rows: list[int]) -> tuple[Adjustment, Array]:
        sigmas = np.where(pairing.included[:, None], weights.common[:, :2], np.inf)
        sigmas[rows] = np.inf
        adjustment = adjust(design[pairing.source_rows], given - pivot, sigmas)
        return adjustment, pivot + design @ adjustment.solution

    adjustment, moved = refit([])
    if working.recording():
        show_adjustment(_("Adjustment of the shift and the matrix, about the centroid"), adjustment)
    key = PlaneKey(adjustment.solution[:2], np.tensordot(adjustment.solution[2:], shapes, 1), pivot)
    quality = _assess(pairing, weights, given, adjustment, moved, refit)
    ids, rows = _sound(pairing, quality, given)
    with working.muted():
        cleaned = refit([pairing.ids.index(name) for name in quality.suspects])[0]
    if (
        np.sqrt((cleaned.residuals[rows] ** 2).sum(axis=1).mean())
        > _MISMATCH * screening.spreads(given[rows])[0]
    ):
        padded = [np.pad(points[rows], ((0, 0), (0, 1))) for points in (first, given)]
        # In space a plane list may be turned over, so only a mirrored one fits there and not here.
        if not affine and screening.misfit(*padded) < _MISMATCH * screening.spreads(given[rows])[0]:
            raise _mirror_error()
        raise screening.mismatch_error(ids, first[rows], given[rows], "target")
    determinant = float(np.linalg.det(key.matrix))
    if (determinant < 0) != mirrored:
        warnings.append(str(_mirror_error()))
    warnings += _scale_doubt(abs(determinant) ** 0.5)
    points = source.with_coordinates(
        np.column_stack([key.forward(source.coordinates[:, :2]), source.coordinates[:, 2]])
    )
    known = adjustment.freedom or weights.given
    return PlaneFit(
        points,
        _covariance(design, adjustment, weights),
        quality,
        (*quality.warnings, *warnings),
        key,
        adjustment.covariance * (1 if known else np.nan),
    )
