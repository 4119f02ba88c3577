"""GNSS points into S-JTSK: a key from control points, then the residual correction."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from geocore.base.arguments import as_rows, check_choice, chosen_ids
from geocore.base.arrays import Array, Indices, Mask, as_scalar
from geocore.base.errors import GeocoreError, listing
from geocore.base.findings import USUAL_TOLERANCE, Finding, Judged, Tolerances, finding
from geocore.base.i18n import N_, _
from geocore.base.points import PointList, as_point_list, ids_where, refuse_points
from geocore.datums.helmert import Convention, Helmert
from geocore.datums.national import by_official_chain, national_key, official_system
from geocore.datums.repeated_ids import one_of_each
from geocore.datums.sources import in_source
from geocore.datums.systems import System, find_system
from geocore.datums.timing import Epoch
from geocore.geometry.local_frames import local_axes
from geocore.keys import prediction
from geocore.keys.common_errors import NOT_IN_ETRS89, offsets_from, shared_error_findings
from geocore.keys.control import Control, plane_frames
from geocore.keys.control_heights import control_in
from geocore.keys.corrections import METHODS, Correction
from geocore.keys.gnss_points import (
    LARGE_MISS,
    GnssPoints,
    projection_of,
    residual_doubts,
    through_key,
)
from geocore.keys.height_ties import TIES, USUAL_QUASIGEOID, shift_findings
from geocore.keys.key_checks import rough_point_findings
from geocore.keys.key_model import Delivered, KeyModel
from geocore.keys.key_quality import KeyQuality
from geocore.keys.key_records import KeyRecord
from geocore.keys.local_key import LocalKey, place
from geocore.keys.screening import check_collinear, pair_by_id
from geocore.keys.similarity import KeyEstimate
from geocore.keys.site_grids import site_grid
from geocore.keys.suspects import LEFT_OUT, without_the_suspect
from geocore.keys.weights import Spread, own_axes, split, weigh
from geocore.statistics.assessment import global_test, residual_findings
from geocore.statistics.ellipses import Uncertainty
from geocore.statistics.reliability import Reliability

Heights = Literal["key", "quasigeoid", "quasigeoid-offset", "quasigeoid-plane"]

_FIELDS = ("gnss", "control")


@dataclass(frozen=True, eq=False)
class GnssFit(Judged):
    """The result of `fit_gnss`. Arrays follow the GNSS list's ids, in the target's columns.

    `points` are final: control points keep their given coordinates, the others are corrected.
    `transformed` is the key's result before that; for a local grid, in east and north.
    """

    points: PointList
    transformed: Array
    is_control: Mask
    extrapolated: Mask
    key: LocalKey
    quality: KeyQuality
    reliability: Reliability
    findings: tuple[Finding, ...]
    _model: KeyModel
    _lists: "_Lists"

    @property
    def corrections(self) -> Array:
        """δY and δX that were added to each transformed point."""
        return (self.key._in_plane(self.points).coordinates - self.transformed)[:, :2]

    def estimate(self, convention: Convention, bursa_wolf: bool = False) -> KeyEstimate:
        """The seven parameters with their covariance, about the centroid or the origin."""
        return self._model.fit.estimate(convention, bursa_wolf=bursa_wolf)

    def uncertainty(self, rows: ArrayLike | None = None) -> Uncertainty:
        """Of all points or some rows: the key's and correction's error, and the point's own."""
        count = len(self.points)
        chosen = np.arange(count) if rows is None else as_rows(rows, count)
        plane, geocentric = self.transformed[chosen, :2], self._lists.measured.geocentric[chosen]
        own = self._lists.own_errors(chosen, self.key.helmert)
        return prediction.uncertainty(self._model, self.key._correction, geocentric, plane, own)

    def cross_validation(self) -> dict[str, float]:
        """For each method, the RMS miss in metres at control points that were left out in turn."""
        return prediction.cross_validate(self._model, self.key._correction)

    @cached_property
    def official(self) -> tuple[str, Array] | None:
        """The official system that serves the site and its Y, X, H for each point, if one does."""
        if (system := self._lists.official) is None:
            return None
        return system.name, by_official_chain(system, self._lists.measured.geodetic)


def delivered_system(target: System, heights: str) -> System:
    """A quasigeoid gives heights above the sea, also in a system whose own are ellipsoidal."""
    is_above_sea = heights != "key" and target.projection and target.columns[2] == "h"
    return target.above("bpv") if is_above_sea else target


def fit_gnss(
    gnss: PointList,
    control: PointList,
    source: str | None,
    target: str = "sjtsk",
    *,
    correction: str = "none",
    triangle: Sequence[str | int] | None = None,
    smoothing: float = 0.0,
    exclude: Sequence[str | int] = (),
    heights: Heights = "key",
    tolerance: float = USUAL_TOLERANCE,
    tolerance_height: float | None = None,
    epoch: Epoch | None = None,
    keep_suspects: bool = False,
) -> GnssFit:
    """Fit a seven-parameter key to the ids in both lists, and transform every GNSS point.

    A control point may lack its height, or its position. Those in `exclude` are treated as new
    points. `triangle` names three control points for `tin`; `smoothing` is the multiquadric's s.
    The quasigeoid's heights may be tied to the control by an offset or a plane. The tolerances
    are those of the verdict. One control point or height that alone spoils the result by more is
    left out, unless `keep_suspects`. Points in an ITRF need their `epoch`, or a column of times.
    The `target` may be `local`, a site's own grid.
    """
    check_choice(correction, METHODS, "correction")
    check_choice(heights, ("key", *TIES), "heights")
    tolerances = Tolerances.of(tolerance, tolerance_height)
    triangle, smoothing = chosen_ids(triangle, "triangle"), as_scalar(smoothing, "smoothing")
    exclude = chosen_ids(exclude, "exclude")
    gnss, name = in_source(as_point_list(gnss, "gnss"), source)
    start = find_system(name, "source")
    end = find_system(target, "target", None if start.moves else start)
    if end.moves:
        raise GeocoreError(
            _(
                "Control needs coordinates that do not change with time, and those in {system} "
                "do. Choose another.",
                system=end.name,
            ),
            "target",
        )
    control, end, of_control = control_in(
        as_point_list(control, "control"), delivered_system(end, heights), "/" in str(target)
    )
    gnss, of_gnss = one_of_each(gnss, start, "gnss", tolerances)
    control, of_repeats = one_of_each(control, end, "control", tolerances)
    of_lists = [*of_gnss, *of_control, *of_repeats]

    def fitted(given: PointList, left_out: Sequence[str]) -> GnssFit:
        lists = _Lists.of(gnss, given, start, end, left_out, epoch)
        lists = replace(lists, findings=[*of_lists, *lists.findings])
        return _fit(gnss, lists, correction, triangle, smoothing, heights, tolerances)

    fit = without_the_suspect(fitted, control, exclude, tolerances, keep_suspects)
    if left_out := [each for each in fit.findings if each.code == LEFT_OUT]:
        return replace(fit, key=fit.key._noting(left_out))
    return fit


def _fit(
    gnss: PointList,
    lists: "_Lists",
    correction: str,
    triangle: Sequence[str],
    smoothing: float,
    heights: str,
    tolerances: Tolerances,
) -> GnssFit:
    common, rows, measured = lists.control, lists.rows, lists.measured
    of_key = [*lists.findings, *common.screen(), *common.screen_heights() * (heights == "key")]
    model = KeyModel(common, _quasigeoid(heights, lists), TIES.get(heights, 0))
    helmert = model.helmert
    of_key += common.check_match(model.without_culprits())
    transformed = through_key(measured.geocentric, helmert, projection_of(common.system))

    is_control, new = np.zeros(len(gnss), dtype=bool), np.ones(len(gnss), dtype=bool)
    is_control[rows[common.included]], new[rows[common.placed]] = True, False
    node_ids, nodes = ids_where(common.ids, common.placed), transformed[rows[common.placed], :2]
    corners = _corners(triangle, node_ids, nodes) if triangle and correction == "tin" else None
    spread = Correction(correction, nodes, model.residuals[common.placed, :2], smoothing, corners)
    key = LocalKey(
        helmert,
        lists.source.at(None).name,
        common.system.name,
        model.quasigeoid.name if model.quasigeoid else "key" if common.levelled.any() else "none",
        node_ids,
        spread.for_points(transformed[new, :2]),
        model.heights.tie if model.heights else None,
        KeyRecord(model, tolerances),
        lists.grid,
    )
    placed = place(key, gnss, measured, transformed, new, is_control)

    final, kept = placed.points.coordinates, rows[common.included]
    given = lists.given[common.included]
    computed = np.isfinite(final[:, 1:])
    computed[kept] &= np.isnan(given[:, 1:])
    final[kept] = np.where(np.isnan(given), final[kept], given)
    quality = model.quality(measured.geocentric)
    reliability, weaknesses = model.judge(
        key._correction, Delivered(gnss.ids, measured.geocentric, transformed, computed), tolerances
    )
    of_key = [
        *weaknesses,
        *global_test(quality.m0, quality.global_probability),
        *of_key,
        *_check(model, lists, tolerances),
    ]
    return GnssFit(
        key._in_grid(placed.points),
        placed.transformed,
        is_control,
        placed.extrapolated,
        key._noting(of_key),
        quality,
        reliability,
        (*of_key, *placed.findings, *rough_point_findings(gnss, computed, tolerances)),
        model,
        lists,
    )


@dataclass(frozen=True, eq=False)
class _Lists:
    """The two lists, paired and weighed. `given` also has the heights that cannot take part.

    `rows` are those of the common points in the GNSS list.
    """

    source: System
    measured: GnssPoints
    rows: Indices
    given: Array
    own_errors: Callable[[Indices, Helmert], Array]
    control: Control
    official: System | None
    findings: list[Finding]
    grid: str

    @classmethod
    def of(
        cls,
        gnss: PointList,
        control: PointList,
        source: System,
        target: System,
        exclude: Sequence[str],
        epoch: Epoch | None,
    ) -> "_Lists":
        if target.kind != "local":
            projection_of(target)
        pairing = pair_by_id(gnss, control, _FIELDS, exclude, least=3)
        rows, given = pairing.source_rows, _given_coordinates(control.take(pairing.target_rows))
        known = given[np.isfinite(given[:, 2]), 2]
        measured = GnssPoints.of(
            gnss, source, known.mean() + USUAL_QUASIGEOID if known.size else 0.0, epoch
        )
        site = None
        if target.kind == "local":
            used = pairing.included
            site = site_grid(measured.geocentric[rows[used]], given[used], target)
            control, target = site.in_plane(control), site.plane
            given = control.coordinates[pairing.target_rows]
        weights = weigh(gnss, control, _FIELDS)
        official = official_system(target, measured.geodetic[rows])
        usable, national = given.copy(), site.start if site else national_key(target, official)
        usable[np.isnan(measured.geodetic[rows, 2]), 2] = np.nan
        own_errors = partial(_gnss_errors, weights.source, measured, source, target)
        sigmas, correlations = split(
            own_errors(rows, national) + weights.target.covariances(pairing.target_rows, own_axes)
        )
        common = Control(
            pairing.ids,
            measured.geocentric[rows],
            usable,
            sigmas,
            pairing.included,
            target,
            national,
            correlations,
            weights.given,
        )
        findings = [*(site.findings if site else ()), *pairing.findings, *weights.findings]
        grid = site.grid.name if site else ""
        return cls(source, measured, rows, given, own_errors, common, official, findings, grid)


def _gnss_errors(
    errors: Spread, gnss: GnssPoints, source: System, target: System, rows: Indices, key: Helmert
) -> Array:
    """Along Y, X and H. The key's own turn, of some seconds, does not matter to a covariance."""

    def to_level(chosen: Indices) -> Array:
        projection = projection_of(target)
        frames = plane_frames(projection, through_key(gnss.geocentric[chosen], key, projection))
        if source.kind == "geocentric":
            return frames
        return frames @ local_axes(*gnss.geodetic[chosen, :2].T)

    return errors.covariances(rows, to_level)


def _check(model: KeyModel, lists: _Lists, tolerances: Tolerances) -> list[Finding]:
    """The residuals, and what all control may share."""
    control, site = model.control, model.site()
    findings = residual_findings(site.ids, site.residuals, tolerances)
    findings += residual_doubts(control.ids, site.residuals[:, :2])
    aside = np.nan
    if lists.official:
        kept = lists.rows[control.included]
        aside, above = offsets_from(
            lists.official, lists.measured.geodetic[kept], lists.given[control.included]
        )
        bare = bool(model.heights and not model.tie_unknowns)
        findings += shared_error_findings(lists.official, control.system, aside, above, bare)
    if model.heights:
        findings += shift_findings(
            model.heights, control.ids, tolerances.height, aside >= NOT_IN_ETRS89
        )
    elif (off := site.misses("height") > LARGE_MISS).any():
        words = {"miss": f"{site.misses('height')[off].max():.2f}"}
        ids = ids_where(control.ids, off)
        findings.append(finding("large-residuals.height", ids, part="height", words=words))
    return findings


def _given_coordinates(control: PointList) -> Array:
    missing = np.isnan(control.coordinates)
    broken = (missing[:, 0] != missing[:, 1]) | missing.all(axis=1)
    message = N_("The control points {points} need both Y and X as finite numbers, or H alone.")
    refuse_points(control.ids, broken, message, "control")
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


def _quasigeoid(heights: str, lists: _Lists) -> System | None:
    if heights == "key":
        return None
    places = lists.measured.geodetic[lists.rows]
    official = lists.official or official_system(find_system("sjtsk"), places)
    if official is None:
        raise GeocoreError(
            _(
                "No quasigeoid covers this site, which is outside Slovakia and Czechia. Take "
                "heights from the key."
            ),
            "heights",
        )
    return official
