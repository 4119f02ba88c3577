"""The one rule for the telescope's two faces."""

import math

import numpy as np

from geocore.base.arrays import Array

# Degrees. Readings that differ by more are not of one thing.
SAME_ANGLE = 0.18


def turned(angle: float) -> float:
    """The short way round."""
    return (angle + 180) % 360 - 180


def is_second_face(zenith: float, direction: float = math.nan, earlier: float = math.nan) -> bool:
    """With no zenith angle, the face shows only in an `earlier` direction to the same target."""
    if math.isnan(zenith):
        return abs(turned(direction - 180 - earlier)) < SAME_ANGLE
    return 180 < zenith < 360


def in_first_face(direction: float, zenith: float, is_second: bool) -> tuple[float, float]:
    return ((direction + 180) % 360, 360 - zenith) if is_second else (direction, zenith)


def polar_in_first_face(polar: Array) -> Array:
    """Rows of a direction, a distance and a zenith angle."""
    reduced = polar.copy()
    for row in np.flatnonzero(polar[:, 2] > 180).tolist():
        direction, _distance, zenith = polar[row]
        reduced[row, ::2] = in_first_face(direction, zenith, is_second_face(zenith))
    return reduced
