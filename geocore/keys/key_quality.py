"""What every fitted key can say of itself: residuals, precision and suspects."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geocore.arrays import Array, Mask
from geocore.errors import listing
from geocore.i18n import _
from geocore.statistics.least_squares import SIGNIFICANCE, Adjustment

# With fewer degrees of freedom left after removing a point, only a gross blunder can be named.
_FREEDOM_TO_TELL = 4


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
    `outlier_probabilities` are already multiplied by the number of points tested.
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

    @property
    def suspects(self) -> tuple[str, ...]:
        """Ids that do not fit the others, worst first. They are still in the key."""
        return tuple(omission.point for omission in self.omissions)

    @property
    def rms(self) -> Array:
        """mY, mX, mH: the root mean square of each column of the included residuals."""
        squares = self.residuals[self.included] ** 2
        counts = np.isfinite(squares).sum(axis=0)
        return np.sqrt(np.nansum(squares, axis=0) / np.where(counts, counts, np.nan))

    @property
    def can_name_a_blunder(self) -> bool:
        return self.freedom - self.residuals.shape[1] >= _FREEDOM_TO_TELL

    @property
    def warnings(self) -> list[str]:
        warnings = []
        if self.omissions:
            warnings.append(
                _(
                    "Suspect control, worst first: {points}. They do not fit the others, and are "
                    "still in the key: check them, or leave them out.",
                    points=listing(self.suspects),
                )
            )
        if self.global_probability < SIGNIFICANCE:
            warnings.append(
                _(
                    "The global test fails: the residuals are {m0} times what the standard "
                    "deviations allow. Those are too hopeful, or the control is distorted.",
                    m0=f"{self.m0:.1f}",
                )
            )
        return warnings


def assess_key(
    ids: Sequence[str],
    residuals: Array,
    adjustment: Adjustment,
    weighted: bool,
    floor: float,
    suspects: list[int],
    without: Callable[[list[int]], tuple[Adjustment, float]],
) -> KeyQuality:
    """`without` refits with some rows left out, and tells how far that moves the points."""
    omissions = []
    for count, row in enumerate(suspects, 1):
        refit, shift = without(suspects[:count])
        miss = np.where(adjustment.used[row], refit.residuals[row], np.nan)
        omissions.append(Omission(ids[row], miss, refit.m0, shift))
    return KeyQuality(
        ids=tuple(ids),
        included=np.any(adjustment.used, axis=1),
        residuals=residuals,
        weighted=weighted,
        m0=adjustment.m0 if adjustment.freedom else np.nan,
        freedom=adjustment.freedom,
        global_probability=adjustment.global_probability if weighted else np.nan,
        redundancy=adjustment.redundancy,
        outlier_probabilities=adjustment.chances_if_sound(floor),
        omissions=tuple(omissions),
    )
