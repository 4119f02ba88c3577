"""A key fitted to S-JTSK control, with its tests: what both a fit and a saved key are judged by."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geocore.base.arrays import Array, Indices, Mask
from geocore.base.findings import PARTS, Finding, Tolerances
from geocore.datums.conversion import to_geographic
from geocore.datums.helmert import Helmert
from geocore.datums.systems import System, find_system
from geocore.geometry.plane_axes import to_east_north
from geocore.keys.control import Control, plane_frames
from geocore.keys.corrections import QUARTER_TURN, Correction, as_complex
from geocore.keys.gnss_points import projection_of, through_key
from geocore.keys.height_ties import HeightFit, by_quasigeoid
from geocore.keys.key_checks import Site, probes_among, reliability_findings
from geocore.keys.key_quality import KeyQuality, KeyTests, assess_key
from geocore.keys.similarity import SimilarityFit
from geocore.statistics.outliers import Accusation
from geocore.statistics.reliability import Reliability, Targets, reliability_of


@dataclass(frozen=True, eq=False)
class Delivered:
    """Points with their Y, X, H through the key, and whether position and height are results."""

    ids: Sequence[str]
    geocentric: Array
    plane: Array
    parts: Mask

    def take(self, rows: Indices) -> "Delivered":
        ids = [self.ids[row] for row in rows]
        return Delivered(ids, self.geocentric[rows], self.plane[rows], self.parts[rows])


@dataclass(frozen=True, eq=False)
class KeyModel:
    """With a `quasigeoid`, heights come from that, and `tie_unknowns` numbers are fitted on top."""

    control: Control
    quasigeoid: System | None = None
    tie_unknowns: int = 0

    @cached_property
    def fit(self) -> SimilarityFit:
        return self.control.problem().solve()

    @cached_property
    def helmert(self) -> Helmert:
        return self.fit.estimate("coordinate-frame").key

    @cached_property
    def transformed(self) -> Array:
        return through_key(self.control.gnss, self.helmert, projection_of(self.control.system))

    @cached_property
    def tested(self) -> KeyTests:
        problem = self.fit.problem
        return KeyTests(
            self.fit.adjustment,
            problem.weighted,
            lambda out: problem.without(out).solve().adjustment,
        )

    @cached_property
    def heights(self) -> HeightFit | None:
        if self.quasigeoid is None:
            return None
        control, variances = self.control, self.fit.variances
        etrs89 = to_geographic(control.gnss, find_system("etrs89-xyz"))
        freedom = variances.position_freedom if self.fit.adjustment.freedom else 0
        return HeightFit(
            self.tie_unknowns,
            self.transformed[:, :2],
            control.given[:, 2] - by_quasigeoid(self.quasigeoid, etrs89),
            np.where(control.included, control.sigmas[:, 2], np.inf),
            self.tested.tests.noise._replace(of_positions=(variances.position, freedom)),
        )

    def without_culprits(self) -> SimilarityFit:
        return self.fit.problem.without(self.tested.culprits).solve()

    @cached_property
    def accusations(self) -> list[Accusation]:
        """Heights are judged as they are delivered."""
        if self.heights is None:
            return self.tested.accusations
        of_positions = [each for each in self.tested.accusations if each.part != 1]
        named = {each.groups[0] for each in of_positions}
        return of_positions + [
            each for each in self.heights.accusations if each.groups[0] not in named
        ]

    @cached_property
    def residuals(self) -> Array:
        residuals = self.control.given - self.transformed
        if self.heights:
            residuals[:, 2] = self.heights.residuals
        return residuals

    def quality(self, geocentric: Array) -> KeyQuality:
        """With how far leaving out each suspect moves these points."""

        def without(out: list[int]) -> tuple[Array, float, Array]:
            refit = self.fit.problem.without(out).solve()
            moved = refit.similarity.apply(geocentric) - self.fit.similarity.apply(geocentric)
            return refit.adjustment.residuals, refit.adjustment.m0, moved

        tests = self.tested.tests
        return assess_key(self.control.ids, self.residuals, tests, self.accusations, without)

    def site(self, points: Delivered | None = None) -> Site:
        axes = self.control.system.axes
        places = dict(
            zip(self.control.ids, to_east_north(self.transformed[:, :2], axes), strict=True)
        )
        if points:
            places |= zip(points.ids, to_east_north(points.plane[:, :2], axes), strict=True)
        residuals = np.where(self.control.included[:, None], self.residuals, np.nan)
        return Site(self.control.ids, residuals, places, oriented=True)

    def judge(
        self, correction: Correction, points: Delivered, tolerances: Tolerances
    ) -> tuple[Reliability, list[Finding]]:
        """With nothing to deliver, the key is judged at its own control."""
        if not points.parts.any():
            has_heights = bool(self.heights or self.control.levelled.any())
            parts = np.tile([True, has_heights], (len(self.transformed), 1))
            points = Delivered(self.control.ids, self.control.gnss, self.transformed, parts)
            correction = replace(correction, method="none")
        wanted = np.flatnonzero(points.parts.any(axis=1))
        points = points.take(wanted[probes_among(points.plane[wanted], correction.nodes)])
        reliability = self._through_key(correction, points, tolerances)
        if self.heights and self.heights.used.any():
            reliability = self._with_heights(reliability, self.heights, points, tolerances)
        return reliability, reliability_findings(
            self.site(points), reliability, self.quality(points.geocentric), tolerances
        )

    def by_unknowns(self, weights: NDArray[Any], geocentric: Array, frames: Array) -> Array:
        """How corrected points follow the key's unknowns: a − W·A.

        a is the design at the point, A that at the control and W the correction's weights, since
        whatever the key takes out of the residuals the correction no longer spreads.
        """
        fit, placed = self.fit, self.control.placed
        carried = weights @ as_complex(fit.adjustment.design[placed].transpose(0, 2, 1))
        through = np.stack([carried.real, carried.imag, np.zeros(carried.shape)], axis=1)
        return frames @ fit.similarity.derivatives(geocentric) @ fit.problem.free - through

    def _through_key(
        self, correction: Correction, points: Delivered, limits: Tolerances
    ) -> Reliability:
        faults = self.tested.tests.faults
        frames = plane_frames(projection_of(self.control.system), points.plane)
        unknowns = self.fit.adjustment.back @ faults.absorbed

        def influence(block: slice) -> Array:
            weights = correction.weights(points.plane[block, :2])
            follows = self.by_unknowns(weights, points.geocentric[block], frames[block])
            moves = follows[:, None] @ unknowns
            # The correction also carries a control point's own error to its neighbours.
            spread = weights[..., None, None]
            moves[:, faults.parts == 0, :2] += spread.real * np.eye(2) + spread.imag * QUARTER_TURN
            return moves

        ids = [self.control.ids[row] for row in faults.groups]
        kinds = [PARTS[part] for part in faults.parts]
        targets = Targets(points.ids, points.parts & [True, not self.heights])
        return reliability_of(self.tested.tests, ids, kinds, influence, targets, limits)

    def _with_heights(
        self, of_key: Reliability, heights: HeightFit, points: Delivered, limits: Tolerances
    ) -> Reliability:
        """The control's heights still steer the key, but reach H only through the tie."""
        tests = heights.tests
        unknowns = tests.adjustment.back @ tests.faults.absorbed

        def influence(block: slice) -> Array:
            up = heights.design(points.plane[block])[:, None] @ unknowns * bool(heights.unknowns)
            return np.pad(up, ((0, 0), (0, 0), (2, 0), (0, 0)))

        ids = [self.control.ids[row] for row in tests.faults.groups]
        tied = reliability_of(
            tests, ids, ["height"] * len(ids), influence, Targets(points.ids, points.parts), limits
        )
        row_of = {
            name: row
            for row, (name, kind) in enumerate(zip(of_key.ids, of_key.kinds, strict=True))
            if kind == "height"
        }
        rows, affected = [row_of[name] for name in ids], list(of_key.affected)
        merged = {
            name: getattr(of_key, name).copy()
            for name in ("redundancy", "detectable", "hidden", "effects")
        }
        for name in ("redundancy", "detectable", "hidden"):
            merged[name][rows] = getattr(tied, name)
        merged["effects"][rows, 1] = tied.effects[:, 1]
        for row, (_position, height) in zip(rows, tied.affected, strict=True):
            affected[row] = affected[row][0], height
        return replace(of_key, affected=tuple(affected), **merged)
