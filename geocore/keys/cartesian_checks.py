"""The tests, the reliability and the precision of a key between two Cartesian lists."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geocore.base.arrays import Array
from geocore.base.covariances import turned
from geocore.base.findings import PARTS, Finding, Tolerances
from geocore.base.points import PointList
from geocore.keys import screening
from geocore.keys.key_checks import (
    Site,
    probes_among,
    reliability_findings,
    rough_point_findings,
)
from geocore.keys.key_quality import KeyQuality, KeyTests, assess_key
from geocore.keys.level_frames import central_frame, is_geocentric, level_frames
from geocore.statistics.assessment import global_test, residual_findings
from geocore.statistics.least_squares import Adjustment
from geocore.statistics.reliability import Reliability, Targets, reliability_of
from geocore.statistics.variances import Variances

# A fit with some rows left out: its adjustment, and every source point through it.
Refit = Callable[[list[int]], tuple[Adjustment, Array]]


@dataclass(frozen=True, eq=False)
class Examination:
    """A fit under test. `design` and `moved` are of every source point, in the target's axes."""

    pairing: screening.Pairing
    source: PointList
    given: Array
    weighted: bool
    adjustment: Adjustment
    design: Array
    moved: Array
    refit: Refit

    @cached_property
    def tested(self) -> KeyTests:
        return KeyTests(self.adjustment, self.weighted, lambda rows: self.refit(rows)[0])

    @property
    def sound(self) -> tuple[list[str], list[int]]:
        """Ids and rows of the complete common points that are neither left out nor to blame."""
        whole = self.pairing.included & np.isfinite(self.given).all(axis=1)
        rows = [row for row in np.flatnonzero(whole).tolist() if row not in self.tested.culprits]
        return [self.pairing.ids[row] for row in rows], rows

    def _frames(self, points: Array) -> Array:
        size = points.shape[1]
        return level_frames(points, size == 3 and is_geocentric(self.given))[:, :size, :size]

    @cached_property
    def quality(self) -> KeyQuality:
        def without(rows: list[int]) -> tuple[Array, float, Array]:
            other, elsewhere = self.refit(rows)
            in_own_axes = np.einsum("nij,ni->nj", self._frames(self.given), other.residuals)
            return in_own_axes, other.m0, elsewhere - self.moved

        residuals = self.given - self.moved[self.pairing.source_rows]
        tested = self.tested
        return assess_key(self.pairing.ids, residuals, tested.tests, tested.accusations, without)

    def judge(self, tolerances: Tolerances) -> tuple[Reliability, list[Finding], Site]:
        size, faults = self.moved.shape[1], self.tested.tests.faults
        oriented = size == 3 and is_geocentric(self.given)
        level = self.moved @ central_frame(self.given).T if oriented else self.moved
        rows = probes_among(level, level[:0])
        follows = self._frames(self.moved[rows]) @ self.design[rows]
        follows = np.pad(follows, ((0, 0), (0, 3 - size), (0, 0)))
        unknowns = self.adjustment.back @ faults.absorbed
        probed = [self.source.ids[row] for row in rows]
        known = np.isin(rows, self.pairing.source_rows[self.adjustment.used.all(axis=1)])
        reliability = reliability_of(
            self.tested.tests,
            [self.pairing.ids[row] for row in faults.groups],
            [PARTS[part] for part in faults.parts],
            lambda block: follows[block, None] @ unknowns,
            Targets(
                probed, np.tile([True, size == 3], (len(rows), 1)), None if known.all() else known
            ),
            tolerances,
        )
        residuals = np.where(self.adjustment.used, self.adjustment.residuals, np.nan)
        places = {
            self.source.ids[row]: level[row, :2] for row in (*rows, *self.pairing.source_rows)
        }
        site = Site(
            self.pairing.ids,
            np.pad(residuals, ((0, 0), (0, 3 - size)), constant_values=np.nan),
            places,
            oriented,
        )
        new_parts = np.tile([True, size == 3], (len(self.source), 1))
        new_parts[self.pairing.source_rows[self.pairing.included]] = False
        findings = [
            *reliability_findings(site, reliability, self.quality, tolerances),
            *residual_findings(site.ids, site.residuals, tolerances),
            *global_test(self.quality.m0, self.quality.global_probability),
            *rough_point_findings(self.source, new_parts, tolerances),
        ]
        return reliability, findings, site

    def covariance(self, own: Array) -> Array:
        """Of each transformed point. `own` are the points' errors along the target's level axes."""
        if not (self.adjustment.freedom or self.weighted):
            return np.full(own.shape, np.nan)
        variances = Variances.of(self.adjustment, self.weighted)
        of_key = turned(variances.of_unknowns(self.adjustment), self.design)
        return of_key + turned(variances.scaled(own), self._frames(self.moved).swapaxes(1, 2))
