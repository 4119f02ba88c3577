"""A key between any two Cartesian lists: in space with 3, 6 or 7 parameters, or in the plane."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from geocore.base.arguments import as_switch, chosen_ids
from geocore.base.arrays import Array, Indices, Mask
from geocore.base.covariances import turned
from geocore.base.errors import GeocoreError, not_a_choice
from geocore.base.findings import USUAL_TOLERANCE, Finding, Judged, Tolerances, finding
from geocore.base.i18n import N_, _
from geocore.base.points import (
    PointList,
    as_point_list,
    has_heights,
    ids_where,
    refuse_points,
)
from geocore.datums.helmert import MIRROR, Convention, Helmert, Model
from geocore.datums.plane_key import PlaneKey
from geocore.datums.repeated_ids import one_of_each
from geocore.keys import handedness, screening
from geocore.keys.cartesian_checks import Examination
from geocore.keys.key_checks import Site
from geocore.keys.key_quality import KeyQuality
from geocore.keys.level_frames import cartesian_kind, is_geocentric, level_frames
from geocore.keys.plane_models import PlaneKind, PlaneProblem, plane_design, unabsorbed_scale
from geocore.keys.similarity import KeyEstimate, SimilarityProblem, best_rotation
from geocore.keys.suspects import without_the_suspect
from geocore.keys.weights import Weights, own_axes, split, weigh
from geocore.keys.workings.similarity import show_plane_fit, show_spatial_key
from geocore.statistics.least_squares import Adjustment
from geocore.statistics.reliability import Reliability

_FIELDS = ("source", "target")
# Lists that differ by this share of their size, even without suspects, are unrelated.
_MISMATCH = 0.03
_SMALL_ANGLE_ERROR = 0.05


@dataclass(frozen=True, eq=False)
class CartesianFit(Judged):
    """Every source point through the key, and the key's quality.

    `covariance` is that of each transformed point, from the key and the point's own error.
    """

    points: PointList
    covariance: Array
    quality: KeyQuality
    reliability: Reliability
    findings: tuple[Finding, ...]
    _site: Site


@dataclass(frozen=True, eq=False)
class HelmertFit(CartesianFit):
    estimate: KeyEstimate
    _show_key: Callable[[], Helmert]


@dataclass(frozen=True, eq=False)
class PlaneFit(CartesianFit):
    """`parameter_covariance` follows Tx, Ty and then the turn in radians (rigid), a, b
    (similarity) or the matrix by rows.

    `height_shift` was added to the heights. It is NaN where the result has none for want of one.
    """

    key: PlaneKey
    height_shift: float
    parameter_covariance: Array
    _show_key: Callable[[], PlaneKey]


def _refuse_incomplete(points: PointList, columns: int, field: str) -> None:
    lacking = np.isnan(points.coordinates[:, :columns]).any(axis=1)
    message = N_(
        "{points} must have {count} finite coordinates for this model. Add them, or choose a plane "
        "model."
    )
    refuse_points(points.ids, lacking, message, field, count=columns)


def _source_errors(
    weights: Weights, source: PointList, rows: Indices, turn: Array, frames: Array
) -> Array:
    """Along the level `frames` of the target, into whose axes `turn` takes the source's."""
    geocentric = is_geocentric(source.coordinates)

    def own_frames(chosen: Indices) -> Array:
        return level_frames(source.coordinates[chosen], geocentric)

    errors = weights.source.covariances(rows, own_frames)
    # Outside a geocentric list, a height's σ is taken to mean the target's height.
    turning = weights.source.is_whole(rows) | (geocentric and weights.given)
    turns = frames @ turn @ own_frames(rows).swapaxes(1, 2)
    return np.where(turning[:, None, None], turned(errors, turns), errors)


def _each_once(
    source: PointList, target: PointList, tolerances: Tolerances
) -> tuple[PointList, PointList, list[Finding]]:
    lists, findings = [], []
    for given, field in zip((source, target), _FIELDS, strict=True):
        points = as_point_list(given, field)
        unique, own = one_of_each(points, cartesian_kind(points), field, tolerances)
        lists.append(unique)
        findings += own
    return lists[0], lists[1], findings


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
    tolerance: float = USUAL_TOLERANCE,
    tolerance_height: float | None = None,
    keep_suspects: bool = False,
) -> HelmertFit:
    """Estimate a shift (3), with rotation (6) and with scale (7), from the ids in both lists.

    Set `mirrored` where one system is left-handed and the other right-handed, as LA and CT are.
    A target point may give only X and Y, or only Z. In a geocentric list, position and height are
    along the horizon and the vertical; in any other, Z is the height. One common point or height
    that alone spoils the result is left out, unless `keep_suspects`.
    """
    mirrored = as_switch(mirrored, "mirrored")
    if not isinstance(parameters, int | np.integer) or parameters not in (3, 6, 7):
        raise not_a_choice(parameters, ("3", "6", "7"), "parameters")
    exclude, tolerances = chosen_ids(exclude, "exclude"), Tolerances.of(tolerance, tolerance_height)
    source, target, of_lists = _each_once(source, target, tolerances)
    fitted = partial(
        _fit_in_space, source, tolerances, convention, parameters, model, bursa_wolf, mirrored
    )
    fit = without_the_suspect(
        fitted, target, exclude, tolerances, keep_suspects, may_be_geocentric=True
    )
    return replace(fit, findings=(*of_lists, *fit.findings))


def _fit_in_space(
    source: PointList,
    tolerances: Tolerances,
    convention: Convention,
    parameters: int,
    model: Model,
    bursa_wolf: bool,
    mirrored: bool,
    target: PointList,
    exclude: Sequence[str],
) -> HelmertFit:
    pairing = screening.pair_by_id(
        source, target, _FIELDS, exclude, least=1 if parameters == 3 else 3
    )
    _refuse_incomplete(source, 3, "source")
    weights = weigh(source, target, _FIELDS)
    flip = MIRROR if mirrored else np.ones(3)
    everything, given = source.coordinates * flip, target.coordinates[pairing.target_rows]
    first = everything[pairing.source_rows]
    whole = pairing.included & np.isfinite(given).all(axis=1)
    if whole.sum() < (1 if parameters == 3 else 3):
        _refuse_incomplete(target.take(pairing.target_rows[pairing.included]), 3, "target")
    findings = [*pairing.findings, *weights.findings]
    if parameters > 3:
        findings += _screen(pairing.ids, first, given, whole)
    turn = (best_rotation(first[whole], given[whole])[0] if parameters > 3 else np.eye(3)) * flip
    geocentric = is_geocentric(given)
    frames, free = level_frames(given, geocentric), np.eye(7)[:, :parameters]
    sigmas, correlations = split(
        _source_errors(weights, source, pairing.source_rows, turn, frames)
        + weights.target.covariances(
            pairing.target_rows, lambda rows: level_frames(target.coordinates[rows], geocentric)
        )
    )
    sigmas = np.where(np.isfinite(given) & pairing.included[:, None], sigmas, np.inf)
    problem = _filled(
        SimilarityProblem(first, given, sigmas, frames, free, None, correlations, weights.given),
        whole,
    )
    fit = problem.solve()

    def refit(rows: list[int]) -> tuple[Adjustment, Array]:
        other = problem.without(rows).solve()
        return other.adjustment, other.similarity.apply(everything)

    estimate = fit.estimate(convention, model, bursa_wolf, mirrored)
    moved, exact = estimate.key.forward(source.coordinates), fit.similarity.apply(everything)
    design = fit.similarity.derivatives(everything) @ free
    examined = Examination(
        pairing, source, given, weights.given, fit.adjustment, design, exact, refit
    )
    ids, rows = examined.sound
    if parameters > 3 and screening.mirror_fits_better(first[whole], given[whole]):
        raise handedness.MIRRORED.as_refusal("mirrored")
    if len(rows) >= 3:
        findings += _check_match(ids, first[rows], given[rows], parameters)
    if len(rows) >= 3 and parameters > 3:
        findings += handedness.judge_in_space(
            first[rows], given[rows], everything, source.ids, tolerances
        )
    findings += _small_angle_doubt(float(np.abs(moved - exact).max()))
    reliability, judged, site = examined.judge(tolerances)
    own = _source_errors(
        weights, source, np.arange(len(source)), turn, level_frames(exact, geocentric)
    )
    return HelmertFit(
        source.with_coordinates(moved, target.height_kind, target.system),
        examined.covariance(own),
        examined.quality,
        reliability,
        (*judged, *findings),
        site,
        estimate,
        partial(show_spatial_key, fit, pairing.ids, estimate.key),
    )


def _screen(ids: tuple[str, ...], source: Array, target: Array, whole: Mask) -> list[Finding]:
    named = ids_where(ids, whole)
    for points, field in ((source, "source"), (target, "target")):
        screening.refuse_coincident(named, points[whole], field)
        findings = screening.check_collinear(named, points[whole], field)
    return findings


def _filled(problem: SimilarityProblem, whole: Mask) -> SimilarityProblem:
    """A missing coordinate has no weight, but must be near enough to aim the others."""
    if not np.isnan(problem.target).any():
        return problem
    unfilled = replace(problem, target=np.nan_to_num(problem.target))
    rough = unfilled.without(np.flatnonzero(~whole).tolist()).solve()
    guess = rough.similarity.apply(problem.source)
    return replace(problem, target=np.where(np.isnan(problem.target), guess, problem.target))


def _small_angle_doubt(loss: float) -> list[Finding]:
    doubt = finding("small-angle", numbers={"loss": loss})
    if loss > _SMALL_ANGLE_ERROR:
        raise doubt.as_refusal("model")
    return [doubt] if loss > 1e-4 else []


def _check_match(ids: list[str], source: Array, target: Array, parameters: int) -> list[Finding]:
    size, source_size = screening.spreads(target)[0], screening.spreads(source)[0]
    if not (size and source_size):
        return []
    if screening.mirror_fits_better(source, target):
        raise handedness.MIRRORED.as_refusal("mirrored")
    scale = best_rotation(source, target)[1]
    if screening.misfit(source, target) > _MISMATCH * size or (
        parameters < 7 and abs(scale - 1) > _MISMATCH
    ):
        raise screening.mismatch_error(ids, source, target, "target")
    return _scale_doubt(scale)


def _scale_doubt(scale: float) -> list[Finding]:
    if abs(scale - 1) < 1e-3:
        return []
    return [finding("scale.lists", numbers={"ppm": (scale - 1) * 1e6})]


def fit_plane(
    source: PointList,
    target: PointList,
    *,
    affine: bool = False,
    rigid: bool = False,
    mirrored: bool = False,
    exclude: Sequence[str | int] = (),
    tolerance: float = USUAL_TOLERANCE,
    keep_suspects: bool = False,
) -> PlaneFit:
    """Estimate a plane similarity (4 parameters), an `affine` key (6) or a `rigid` one (3).

    A rigid key is a turn and two shifts. It keeps lengths, and names a scale between the lists.
    Heights are shifted to the target's, or pass unchanged if it has none. One common point that
    alone spoils the result is left out, unless `keep_suspects`.
    """
    affine, mirrored = as_switch(affine, "affine"), as_switch(mirrored, "mirrored")
    if as_switch(rigid, "rigid") and affine:
        raise GeocoreError(_("A key is either rigid or affine. Drop one of the two."), "rigid")
    kind: PlaneKind = "affine" if affine else "rigid" if rigid else "similarity"
    exclude, tolerances = chosen_ids(exclude, "exclude"), Tolerances.of(tolerance, None)
    source, target, of_lists = _each_once(source, target, tolerances)
    fitted = partial(_fit_in_plane, source, tolerances, kind, mirrored)
    fit = without_the_suspect(fitted, target, exclude, tolerances, keep_suspects)
    return replace(fit, findings=(*of_lists, *fit.findings))


def _height_shift(
    source: PointList, target: PointList, pairing: screening.Pairing, tolerance: float
) -> tuple[float, list[Finding]]:
    """NaN where no one shift takes the source's heights to the target's."""
    if not (has_heights(source) and has_heights(target)):
        return 0.0, []
    rises = target.coordinates[pairing.target_rows, 2] - source.coordinates[pairing.source_rows, 2]
    rises = rises[pairing.included & np.isfinite(rises)]
    if len(rises) and np.abs(rises).max() <= tolerance:
        return 0.0, []
    if len(rises) and np.abs(rises - rises.mean()).max() <= tolerance:
        words = {"shift": f"{rises.mean():+.3f}", "count": str(len(rises))}
        told = finding("heights-shifted.plane", level="good", remark=True, words=words)
        return float(rises.mean()), [told]
    return np.nan, [finding("no-heights.plane", part="height")]


def _fit_in_plane(
    source: PointList,
    tolerances: Tolerances,
    kind: PlaneKind,
    mirrored: bool,
    target: PointList,
    exclude: Sequence[str],
) -> PlaneFit:
    affine = kind == "affine"
    pairing = screening.pair_by_id(source, target, _FIELDS, exclude, least=3 if affine else 2)
    _refuse_incomplete(source, 2, "source")
    _refuse_incomplete(target.take(pairing.target_rows), 2, "target")
    weights = weigh(source, target, _FIELDS)
    flip = MIRROR[:2] if mirrored else np.ones(2)
    first = source.coordinates[pairing.source_rows, :2]
    given = target.coordinates[pairing.target_rows, :2]
    ids = ids_where(pairing.ids, pairing.included)
    screening.refuse_coincident(ids, first[pairing.included], "source")
    screening.refuse_coincident(ids, given[pairing.included], "target")
    findings = [*pairing.findings, *weights.findings]
    if affine:
        findings += screening.check_collinear(ids, first[pairing.included], "source")

    pivot = first[pairing.included].mean(axis=0)
    arms = source.coordinates[:, :2] - pivot
    equal = np.where(pairing.included[:, None], [1.0, 1.0], np.inf)
    problem = PlaneProblem(kind, mirrored, first - pivot, given - pivot, equal)
    own = weights.source.covariances(np.arange(len(source)), own_axes)[:, :2, :2]
    if weights.source.matrices is not None:
        # Error ellipses turn with the points, and a rough key tells by how much.
        own = turned(own, problem.solve().matrix)
    sigmas, correlations = split(
        own[pairing.source_rows]
        + weights.target.covariances(pairing.target_rows, own_axes)[:, :2, :2]
    )
    problem = replace(problem, sigmas=sigmas * equal, correlations=correlations)

    def refit(rows: list[int]) -> tuple[Adjustment, Array]:
        other = problem.without(rows).solve()
        return other.adjustment, pivot + other.apply(arms)

    solution = problem.solve()
    adjustment, moved = solution.adjustment, pivot + solution.apply(arms)
    key = PlaneKey(solution.translation, solution.matrix, pivot)
    design = plane_design(solution.shapes, arms)
    examined = Examination(pairing, source, given, weights.given, adjustment, design, moved, refit)
    sound, rows = examined.sound
    if kind == "rigid":
        reach = float(np.hypot(*arms.T).max())
        for each in unabsorbed_scale(problem, examined.tested.culprits, reach, tolerances.position):
            if each.level == "bad" and abs(each.numbers["ppm"]) > _MISMATCH * 1e6:
                raise each.as_refusal("target")
            findings.append(each)
    _refuse_plane_mismatch(
        sound, first[rows], given[rows], refit(examined.tested.culprits)[0].residuals[rows], affine
    )
    if (np.linalg.det(key.matrix) < 0) != mirrored:
        findings.append(handedness.MIRRORED)
    elif not affine:
        everything = source.coordinates[:, :2] * flip
        findings += handedness.judge_in_plane(
            first[rows] * flip, given[rows], everything, source.ids, tolerances.position
        )
    findings += _scale_doubt(solution.scale)
    reliability, judged, site = examined.judge(tolerances)
    shift, of_heights = _height_shift(source, target, pairing, tolerances.height)
    placed = np.column_stack(
        [key.forward(source.coordinates[:, :2]), source.coordinates[:, 2] + shift]
    )
    return PlaneFit(
        source.with_coordinates(placed, target.height_kind if shift else None, target.system),
        examined.covariance(own),
        examined.quality,
        reliability,
        (*judged, *findings, *of_heights),
        site,
        key,
        shift,
        adjustment.covariance * (1 if adjustment.freedom or weights.given else np.nan),
        partial(show_plane_fit, adjustment, pairing.ids, first, given, key, mirrored),
    )


def _refuse_plane_mismatch(
    ids: list[str], source: Array, target: Array, residuals: Array, affine: bool
) -> None:
    allowed = _MISMATCH * screening.spreads(target)[0]
    if np.sqrt((residuals**2).sum(axis=1).mean()) > allowed:
        padded = [np.pad(points, ((0, 0), (0, 1))) for points in (source, target)]
        # In space a plane list may be turned over, so only a mirrored one fits there and not here.
        if not affine and screening.misfit(*padded) < allowed:
            raise handedness.MIRRORED.as_refusal("mirrored")
        raise screening.mismatch_error(ids, source, target, "target")
