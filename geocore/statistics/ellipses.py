"""Standard deviations and error ellipses from a covariance matrix."""

from dataclasses import dataclass

import numpy as np

from geocore.base.arrays import Array
from geocore.statistics.least_squares import ellipse_factor


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """Of one point or many, in metres.

    `covariance` is 3 × 3 for each point. `major`, `minor` and `bearing` describe the horizontal
    ellipse that holds the truth 95 % of the time; the bearing runs clockwise from north, 0–180°.
    """

    covariance: Array
    major: Array
    minor: Array
    bearing: Array

    @property
    def sigmas(self) -> Array:
        return np.sqrt(np.maximum(np.diagonal(self.covariance, axis1=-2, axis2=-1), 0))


def uncertainty_of(covariance: Array, freedom: float, north: int) -> Uncertainty:
    """`north` says which of the first two axes runs north or south; the other is east or west."""
    along, across = covariance[..., north, north], covariance[..., 1 - north, 1 - north]
    both, factor = covariance[..., 0, 1], ellipse_factor(freedom)
    mean, spread = (along + across) / 2, np.hypot((along - across) / 2, both)
    bearing = np.degrees(np.arctan2(2 * both, along - across)) / 2 % 180
    return Uncertainty(
        covariance,
        factor * np.sqrt(mean + spread),
        factor * np.sqrt(np.maximum(mean - spread, 0)),
        bearing,
    )
