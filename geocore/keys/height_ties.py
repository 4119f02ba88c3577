"""Heights from the quasigeoid, tested against the control and tied to it if wanted."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geocore.base.arrays import Array, Mask
from geocore.base.errors import GeocoreError
from geocore.base.findings import Finding, Level, finding
from geocore.base.i18n import _
from geocore.base.points import ids_where
from geocore.datums.national import by_official_chain
from geocore.datums.systems import System
from geocore.keys.screening import spreads
from geocore.statistics.distributions import f_limit
from geocore.statistics.least_squares import SIGNIFICANCE, Adjustment, adjust
from geocore.statistics.outliers import Accusation, Noise, Tests, find_outliers

# How many numbers each choice of heights fits on top of the quasigeoid.
TIES = {"quasigeoid": 0, "quasigeoid-offset": 1, "quasigeoid-plane": 3}
# A typical h − H in both countries, and how far it strays from that, in metres.
USUAL_QUASIGEOID, QUASIGEOID_RANGE = 43.0, 12.0
_TALLEST_POLE = 5.0


def _in_line(plane: Array) -> bool:
    length, width = spreads(plane)
    return bool(width <= 1e-4 * length)


def by_quasigeoid(realisation: System, etrs89: Array) -> Array:
    # The shift grid ends at the border, but the heights do not depend on it.
    return by_official_chain(realisation.lineage[-2], etrs89)[:, 2]


@dataclass(frozen=True)
class HeightTie:
    """What is added to the quasigeoid's H: `offset` at `centre`, and `slopes` by Y and X."""

    offset: float
    centre: tuple[float, float] = (0.0, 0.0)
    slopes: tuple[float, float] = (0.0, 0.0)

    def at(self, plane: Array) -> Array:
        return self.offset + (plane[:, :2] - self.centre) @ self.slopes


@dataclass(frozen=True, eq=False)
class HeightFit:
    """The control's heights less the quasigeoid's; NaN `differences` take no part.

    Blunders are sought about the mean even where none is applied, so that a common shift accuses
    no single point.
    """

    unknowns: int
    plane: Array
    differences: Array
    sigmas: Array
    noise: Noise

    @property
    def used(self) -> Mask:
        return np.isfinite(self.differences) & np.isfinite(self.sigmas)

    @property
    def _centre(self) -> Array:
        return self.plane[self.used].mean(axis=0)

    def design(self, plane: Array) -> Array:
        rows = np.column_stack([np.ones(len(plane)), plane[:, :2] - self._centre])
        return rows[:, None, : max(self.unknowns, 1)]

    def _without(self, rows: list[int]) -> Adjustment:
        sigmas = np.where(self.used, self.sigmas, np.inf)
        sigmas[rows] = np.inf
        return adjust(
            self.design(self.plane), np.nan_to_num(self.differences)[:, None], sigmas[:, None]
        )

    @cached_property
    def tests(self) -> Tests:
        return Tests.of(self._without([]), self.noise)

    @cached_property
    def accusations(self) -> list[Accusation]:
        if not self.used.any():
            return []
        found = find_outliers(self.tests, lambda rows: Tests.of(self._without(rows), self.noise))
        return [each._replace(part=1) for each in found]

    @cached_property
    def tie(self) -> HeightTie | None:
        if not self.unknowns:
            return None
        if self.used.sum() < self.unknowns or (
            self.unknowns > 1 and _in_line(self.plane[self.used])
        ):
            raise GeocoreError(
                _(
                    "{count} control heights cannot fix this tie: an offset needs one, and a plane "
                    "three that are not in line. Add heights, or choose a simpler tie.",
                    count=int(self.used.sum()),
                ),
                "heights",
            )
        offset, *slopes = np.pad(self.tests.adjustment.solution, (0, 2)).tolist()
        return HeightTie(offset, (self._centre[0], self._centre[1]), (slopes[0], slopes[1]))

    @property
    def residuals(self) -> Array:
        """Given minus delivered, at control that is left out too."""
        return self.differences - (self.tie.at(self.plane) if self.tie else 0)

    def common_shift(self) -> tuple[float, float]:
        """The mean difference without the suspects, and how far off that may be at 95 %."""
        adjustment = self._without([each.groups[0] for each in self.accusations])
        variance, freedom = adjustment.m0**2, float(adjustment.freedom)
        if self.noise.given and not adjustment.global_probability < SIGNIFICANCE:
            variance, freedom = 1.0, 1e4
        if not freedom:
            return float(adjustment.solution[0]), np.inf
        squared = variance * adjustment.cofactors[0, 0] * f_limit(SIGNIFICANCE, 1, freedom)
        return float(adjustment.solution[0]), float(np.sqrt(squared))


def shift_findings(
    fit: HeightFit, ids: tuple[str, ...], tolerance: float, untied: bool
) -> list[Finding]:
    """What all heights share, such as a wrong antenna height, shows only against the control."""
    if not fit.used.any():
        return [] if untied else [finding("heights-unchecked", part="height", judged=True)]
    if fit.unknowns:
        # A tie absorbs the shift, rightly unless the control's heights are of the wrong kind.
        return []
    shift, margin = fit.common_shift()
    named = ids_where(ids, fit.used)
    numbers = {"shift": shift, "margin": margin, "tolerance": tolerance}
    if abs(shift) > tolerance and (abs(shift) > margin or np.isinf(margin)):
        level: Level = "caution" if abs(shift) <= 2 * tolerance else "bad"
        words = {"culprit": _culprit(shift, untied, len(named))}
        return [finding("heights-shifted", named, level, "height", numbers, words=words)]
    if abs(shift) + margin > tolerance:
        return [finding("shift-not-ruled-out", named, "caution", "height", numbers, judged=True)]
    return []


def _culprit(shift: float, untied: bool, count: int) -> str:
    """What is likeliest to be wrong: the GNSS frame, the kind of heights, or one height."""
    if untied:
        return "frame"
    if abs(abs(shift) - USUAL_QUASIGEOID) < QUASIGEOID_RANGE:
        return "kind"
    if abs(shift) > _TALLEST_POLE:
        return "base"
    return "benchmark" if count == 1 else "antenna"
