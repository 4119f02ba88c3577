"""What every fitted key can say of itself: residuals, precision and suspects."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geocore.base import working
from geocore.base.arrays import Array, Mask
from geocore.base.errors import GeocoreError
from geocore.base.findings import PARTS, Part
from geocore.keys.similarity import ROUNDING_NOISE
from geocore.statistics.least_squares import Adjustment
from geocore.statistics.outliers import Accusation, Noise, Tests, find_outliers
from geocore.statistics.variances import SOME_FREEDOM, Variances


class Omission(NamedTuple):
    """What leaving a suspect out, with those before it, would change.

    `miss` is the suspect's residual against the key made without it. `largest_shift` is how far
    the key would move any point of the list, in metres.
    """

    point: str
    miss: Array
    m0: float
    largest_shift: float


@dataclass(frozen=True, eq=False)
class KeyQuality:
    """One row for each common point, also for those left out.

    `residuals` are given minus transformed, NaN where a coordinate is not given.
    `weighted` says whether standard deviations were given; without them `m0` is in metres.
    `outlier_probabilities` are already multiplied by the number of tests. Each of
    `suspect_groups` holds one wrong point, which the tests cannot tell from the others in it;
    `suspect_parts` say whether in position or in height, with None for both.
    `m0_position` and `m0_height` are NaN unless they were estimated apart.
    """

    ids: tuple[str, ...]
    included: Mask
    residuals: Array
    weighted: bool
    m0: float
    freedom: int
    global_probability: float
    redundancy: Array
    outlier_probabilities: Array
    omissions: tuple[Omission, ...]
    suspect_groups: tuple[tuple[str, ...], ...]
    suspect_parts: tuple[Part | None, ...]
    m0_position: float
    m0_height: float
    position_freedom: float

    @property
    def suspects(self) -> tuple[str, ...]:
        """Ids that do not fit the others, worst first."""
        return tuple(omission.point for omission in self.omissions)

    @property
    def rms(self) -> Array:
        """mY, mX, mH: the root mean square of each column of the included residuals."""
        squares = self.residuals[self.included] ** 2
        counts = np.isfinite(squares).sum(axis=0)
        return np.sqrt(np.nansum(squares, axis=0) / np.where(counts, counts, np.nan))


@dataclass(frozen=True, eq=False)
class KeyTests:
    """`without` adjusts again, with some rows left out."""

    adjustment: Adjustment
    weighted: bool
    without: Callable[[list[int]], Adjustment]

    @cached_property
    def tests(self) -> Tests:
        usual = float(np.median(self.adjustment.sigmas[self.adjustment.used]))
        return Tests.of(self.adjustment, Noise(self.weighted, ROUNDING_NOISE / usual))

    @cached_property
    def accusations(self) -> list[Accusation]:
        return find_outliers(
            self.tests, lambda rows: Tests.of(self.without(rows), self.tests.noise)
        )

    @cached_property
    def culprits(self) -> list[int]:
        """As many of the likeliest as the fit can do without."""
        culprits = leaders(self.accusations)
        while culprits:
            with suppress(GeocoreError), working.muted():
                self.without(culprits)
                break
            culprits.pop()
        return culprits


def leaders(accusations: Sequence[Accusation]) -> list[int]:
    """The likeliest culprit of each."""
    return [each.groups[0] for each in accusations]


def assess_key(
    ids: Sequence[str],
    residuals: Array,
    tests: Tests,
    accusations: Sequence[Accusation],
    without: Callable[[list[int]], tuple[Array, float, Array]],
) -> KeyQuality:
    """`without` refits with some rows left out: its residuals, m0, and how the points move."""
    adjustment, weighted = tests.adjustment, tests.noise.given
    omissions: dict[int, Omission] = {}
    for count, accusation in enumerate(accusations):
        for row in (row for row in accusation.groups if row not in omissions):
            try:
                with working.muted():
                    misses, m0, moves = without([*leaders(accusations[:count]), row])
                shift = float(np.linalg.norm(moves, axis=1).max())
                miss = np.where(adjustment.used[row], misses[row], np.nan)
                omissions[row] = Omission(ids[row], miss, m0, shift)
            except GeocoreError:
                # The key cannot do without this point.
                omissions[row] = Omission(
                    ids[row], np.full(residuals.shape[1], np.nan), np.nan, np.nan
                )
    chances, variances = np.full(len(ids), np.nan), Variances.of(adjustment, weighted)
    np.fmin.at(chances, tests.faults.groups, tests.chances)
    has_heights = variances.apart and np.nansum(adjustment.redundancy[:, 2]) >= SOME_FREEDOM
    return KeyQuality(
        ids=tuple(ids),
        included=np.any(adjustment.used, axis=1),
        residuals=residuals,
        weighted=weighted,
        m0=adjustment.m0 if adjustment.freedom else np.nan,
        freedom=adjustment.freedom,
        global_probability=adjustment.global_probability if weighted else np.nan,
        redundancy=adjustment.redundancy,
        outlier_probabilities=chances,
        omissions=tuple(omissions.values()),
        suspect_groups=tuple(tuple(ids[row] for row in each.groups) for each in accusations),
        suspect_parts=tuple(
            None if each.part is None else PARTS[each.part] for each in accusations
        ),
        m0_position=variances.position**0.5 if variances.apart else np.nan,
        m0_height=variances.height**0.5 if has_heights else np.nan,
        position_freedom=variances.position_freedom,
    )
