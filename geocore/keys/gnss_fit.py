"""GNSS points into S-JTSK: a key from control points, then the residual correction."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from geocore import working
from geocore.arguments import as_rows, check_choice, chosen_ids
from geocore.arrays import Array, Indices, Mask, as_scalar
from geocore.datums.height_kinds import contradictions
from geocore.datums.helmert import Convention
from geocore.datums.national import by_official_chain, national_key, official_system
from geocore.datums.systems import System, find_system
from geocore.errors import GeocoreError, listing
from geocore.i18n import _
from geocore.keys import prediction
from geocore.keys.control import Control, plane_frames
from geocore.keys.corrections import METHODS, Correction
from geocore.keys.key_quality import KeyQuality, assess_key
from geocore.keys.local_key import (
    LARGE_MISS,
    GnssPoints,
    LocalKey,
    place,
    projection_of,
    residual_doubts,
    through_key,
)
from geocore.keys.screening import check_collinear, pair_by_id
from geocore.keys.similarity import KeyEstimate, SimilarityFit
from geocore.keys.weights import weigh
from geocore.points import PointList, name_points
from geocore.statistics.ellipses import Uncertainty
from geocore.statistics.least_squares import Adjustment, find_outliers
from geocore.working import Matrix

# A typical h − H in both countries, to place GNSS points that come with no height at all.
_USUAL_QUASIGEOID = 43.0
# Two sound realisations of S-JTSK differ by less than this, in metres.
NOT_IN_ETRS89 = 2.0
_FIELDS = ("gnss", "control")


@dataclass(frozen=True, eq=False)
class GnssFit:
    """The result of `fit_gnss`. Arrays follow the GNSS list, in the columns Y, X, H.

    `points` are final: control points keep their given coordinates, the others are corrected.
    `transformed` is the key's result before that.
    """

    points: PointList
    transformed: Array
    is_control: Mask
    extrapolated: Mask
    key: LocalKey
    quality: KeyQuality
    warnings: tuple[str, ...]
    _fit: SimilarityFit
    _control: Control
    _gnss: GnssPoints
    _control_rows: Indices
    _own_sigmas: Array
    _official: System | None

    @property
    def corrections(self) -> Array:
        """δY and δX that were added to each transformed point."""
        return (self.points.coordinates - self.transformed)[:, :2]

    def estimate(self, convention: Convention, bursa_wolf: bool = False) -> KeyEstimate:
        """The seven parameters with their covariance, about the centroid or the origin."""
        return self._fit.estimate(convention, bursa_wolf=bursa_wolf)

    def uncertainty(self, rows: ArrayLike | None = None) -> Uncertainty:
        """Of all points or some rows: the key's and correction's error, and the point's own."""
        count = len(self.points)
        chosen = np.arange(count) if rows is None else as_rows(rows, count)
        plane = self.transformed[chosen, :2]
        frames = plane_frames(projection_of(self._control.system), plane)
        return prediction.uncertainty(
            self._fit,
            self.key._correction,
            self._control.placed,
            self._gnss.geocentric[chosen],
            frames,
            plane,
            self._own_sigmas[chosen],
        )

    def cross_validation(self) -> dict[str, float]:
        """For each method, the RMS miss in metres at control points that were left out in turn."""
        return prediction.cross_validate(self._fit, self.key._correction, self._control.placed)

    @cached_property
    def official(self) -> tuple[str, Array] | None:
        """The official system that serves the site and its Y, X, H for each point, if one does."""
        if self._official is None:
            return None
        return self._official.name, by_official_chain(self._official, self._gnss.geodetic)


def fit_gnss(
    gnss: PointList,
    control: PointList,
    source: str,
    target: str = "sjtsk",
    *,
    correction: str = "none",
    triangle: Sequence[str | int] | None = None,
    smoothing: float = 0.0,
    exclude: Sequence[str | int] = (),
    heights: Literal["key", "quasigeoid"] = "key",
) -> GnssFit:
    """Fit a seven-parameter key to the ids in both lists, and transform every GNSS point.

    A control point may lack its height, or its position. Those in `exclude` are treated as new
    points. `triangle` names three control points for `tin`; `smoothing` is the multiquadric's s.
    """
    source_system, target_system = find_system(source, "source"), find_system(target, "target")
    projection = projection_of(target_system)
    check_choice(correction, METHODS, "correction")
    check_choice(heights, ("key", "quasigeoid"), "heights")
    triangle, smoothing = chosen_ids(triangle, "triangle"), as_scalar(smoothing, "smoothing")
    pairing = pair_by_id(gnss, control, _FIELDS, exclude, least=3)
    given = _given_coordinates(control.take(pairing.target_rows))
    known = given[np.isfinite(given[:, 2]), 2]
    measured = GnssPoints.of(
        gnss, source_system, known.mean() + _USUAL_QUASIGEOID if known.size else 0.0
    )
    weights = weigh(gnss, control, pairing, _FIELDS)
    rows = pairing.source_rows
    official = official_system(target_system, measured.geodetic[rows])
    usable = given.copy()
    usable[np.isnan(measured.geodetic[rows, 2]), 2] = np.nan
    common = Control(
        pairing.ids,
        measured.geocentric[rows],
        usable,
        weights.common,
        pairing.included,
        target_system,
        national_key(official),
    )
    wrong_kind = contradictions(control.take(pairing.target_rows[pairing.included]), target_system)
    warnings = [*wrong_kind, *pairing.warnings, *weights.warnings, *common.screen()]

    problem = common.problem()
    fit = problem.solve()
    suspects = find_outliers(
        fit.adjustment,
        lambda out: problem.without(out).solve().adjustment,
        fit.floor,
        weights.given,
    )
    helmert = fit.estimate("coordinate-frame").key

    def without(out: list[int]) -> tuple[Adjustment, float]:
        refit = problem.without(out).solve()
        moved = refit.similarity.apply(measured.geocentric) - fit.similarity.apply(
            measured.geocentric
        )
        return refit.adjustment, float(np.linalg.norm(moved, axis=1).max())

    is_control, new = np.zeros(len(gnss), dtype=bool), np.ones(len(gnss), dtype=bool)
    is_control[rows[pairing.included]], new[rows[common.placed]] = True, False
    with working.muted():
        warnings += common.check_match(problem.without(suspects).solve() if suspects else fit)
        transformed = through_key(measured.geocentric, helmert, projection)
        residuals = usable - transformed[rows]
        quality = assess_key(
            pairing.ids, residuals, fit.adjustment, weights.given, fit.floor, suspects, without
        )
    if working.recording():
        # The first new point is the one worth following, and it is seldom first in the list.
        through_key(measured.geocentric[np.argmax(new)], helmert, projection)
        step = working.begin(_("Residuals at the control points: Y and X"))
        step.let(
            C=Matrix(usable[common.placed, :2]), C_t=Matrix(transformed[rows[common.placed], :2])
        )
        step.show("dC = C - C_t", Matrix(residuals[common.placed, :2]), "m")

    node_ids = tuple(pairing.ids[row] for row in np.flatnonzero(common.placed))
    nodes = transformed[rows[common.placed], :2]
    corners = _corners(triangle, node_ids, nodes) if triangle and correction == "tin" else None
    spread = Correction(correction, nodes, residuals[common.placed, :2], smoothing, corners)
    key = LocalKey(
        helmert,
        source_system.name,
        target_system.name,
        _height_source(heights, common, official),
        node_ids,
        spread.for_points(transformed[new, :2]),
    )
    mixed = wrong_kind or contradictions(gnss, source_system)
    placed = place(key, gnss, measured, transformed, new, "unknown" if mixed else "sea-level")
    final, kept = placed.points.coordinates, rows[pairing.included]
    height_misses = np.where(pairing.included, (usable - final[rows])[:, 2], np.nan)
    warnings += residual_doubts(node_ids, spread.residuals)
    warnings += _height_doubts(pairing.ids, height_misses, heights)
    if official:
        warnings += _against_official(
            official, target_system, measured.geodetic[kept], given[pairing.included]
        )
    final[kept] = np.where(np.isnan(given[pairing.included]), final[kept], given[pairing.included])
    return GnssFit(
        placed.points,
        placed.transformed,
        is_control,
        placed.extrapolated,
        key,
        quality,
        (*quality.warnings, *warnings, *placed.warnings),
        fit,
        replace(common, given=given),
        measured,
        rows,
        weights.source,
        official,
    )


def _height_doubts(ids: Sequence[str], misses: Array, heights: str) -> list[str]:
    off = np.abs(misses) > LARGE_MISS
    if not off.any():
        return []
    worst = f"{np.abs(misses[off]).max():.2f}"
    if heights == "key":
        message = _(
            "Heights miss the control by up to {miss} m at {points}. Check them before using H.",
            miss=worst,
            points=name_points(ids, off),
        )
    else:
        message = _(
            "The quasigeoid's heights miss the control by up to {miss} m. The GNSS points may "
            "not be in ETRS89; take heights from the key.",
            miss=worst,
        )
    return [message]


def _against_official(official: System, target: System, etrs89: Array, given: Array) -> list[str]:
    """A key absorbs an error that all control shares, so only the official chain can show one."""
    differences = given - by_official_chain(official, etrs89)
    aside, above = (
        np.fmin.reduce(np.hypot(*differences[:, :2].T)),
        np.fmin.reduce(differences[:, 2]),
    )
    if aside < NOT_IN_ETRS89 and abs(above - _USUAL_QUASIGEOID) < 12:
        return [
            _(
                "The control's heights are {offset} m above Bpv, so they look ellipsoidal, and H "
                "will be too. Check them.",
                offset=f"{above:.0f}",
            )
        ]
    if aside >= NOT_IN_ETRS89 and official is target:
        return [
            _(
                "All control lies {offset} m or more from the official {system}. Either list may "
                "be shifted, or the GNSS points are not in ETRS89.",
                offset=f"{aside:.1f}",
                system=target.name,
            )
        ]
    return []


def _given_coordinates(control: PointList) -> Array:
    missing = np.isnan(control.coordinates)
    if (broken := (missing[:, 0] != missing[:, 1]) | missing.all(axis=1)).any():
        raise GeocoreError(
            _(
                "The control points {points} need both Y and X as finite numbers, or H alone.",
                points=name_points(control.ids, broken),
            ),
            "control",
        )
    return control.coordinates


def _corners(triangle: Sequence[str], node_ids: tuple[str, ...], nodes: Array) -> tuple[int, ...]:
    if len(triangle) != 3 or len(set(triangle) & set(node_ids)) != 3:
        raise GeocoreError(
            _(
                "The triangle {triangle} must name three of the control points in use: {points}.",
                triangle=listing(triangle),
                points=listing(node_ids),
            ),
            "triangle",
        )
    corners = tuple(node_ids.index(name) for name in triangle)
    check_collinear(triangle, nodes[list(corners)], "triangle")
    return corners


def _height_source(heights: str, control: Control, official: System | None) -> str:
    if heights == "key":
        return "key" if control.levelled.any() else "none"
    if official is None:
        raise GeocoreError(
            _(
                "No quasigeoid covers this site, which is outside Slovakia and Czechia. Take "
                "heights from the key."
            ),
            "heights",
        )
    return official.name
