"""Refraction bends a sight: the straight line's zenith angle is the observed one plus k·d/2R."""

from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from geocore.base.arrays import Array, as_scalar, refuse_values
from geocore.base.errors import GeocoreError
from geocore.base.findings import USUAL_TOLERANCE, Finding, finding, level_of_omission
from geocore.base.i18n import N_, _
from geocore.base.questions import Question

EARTH_RADIUS = 6_380_000.0
USUAL_COEFFICIENT = 0.13
_LARGEST_COEFFICIENT = 5
_MOST_ROUNDS, _SETTLED_DEGREES = 50, 1e-11


def as_coefficient(refraction: ArrayLike) -> float:
    coefficient = as_scalar(refraction, "refraction")
    message = N_("The refraction coefficient {value} is impossible. It is usually 0.13.")
    refuse_values(coefficient, not abs(coefficient) <= _LARGEST_COEFFICIENT, message, "refraction")
    return coefficient


def bend(coefficient: float, distances: ArrayLike, zeniths: ArrayLike) -> Array:
    """k·d/2R in degrees, where d is the level part of a straight line's slope distance."""
    level = np.multiply(distances, np.sin(np.radians(zeniths)))
    return np.asarray(np.degrees(coefficient * level / (2 * EARTH_RADIUS)))


def straightened(
    observed: Array, coefficient: float, distances_at: Callable[[Array], ArrayLike]
) -> Array:
    """The straight lines' zenith angles, given the slope distances that any such angles imply."""
    if not coefficient:
        return observed
    zeniths = observed
    for _round in range(_MOST_ROUNDS):
        distances = np.asarray(distances_at(zeniths))
        before, zeniths = zeniths, observed + bend(coefficient, distances, zeniths)
        if ((zeniths < 0) | (zeniths > 180)).any():
            break
        if np.abs(zeniths - before).max() < _SETTLED_DEGREES:
            return zeniths
    raise GeocoreError(
        _(
            "Refraction cannot be applied to sights so long or so nearly parallel. Check them, or "
            "set the coefficient to 0."
        ),
        "refraction",
    )


def as_observed(zenith: float, coefficient: float, distance: float) -> float:
    """What an instrument reads along a straight line with this zenith angle."""
    return zenith - float(bend(coefficient, distance, zenith))


def usual_height_change(distance: float, zenith: float) -> float:
    """How the usual coefficient would move the far end of one sight: down, so below 0."""
    level = distance * float(np.sin(np.radians(zenith)))
    return -USUAL_COEFFICIENT * level * level / (2 * EARTH_RADIUS)


def omission(of: Literal["height", "zeniths"], change: float) -> list[Finding]:
    """For a result with no refraction, whose height the usual one would `change` so far."""
    level = level_of_omission(change, USUAL_TOLERANCE)
    numbers = {
        "effect": abs(change),
        "coefficient": USUAL_COEFFICIENT,
        "tolerance": USUAL_TOLERANCE,
    }
    if level is None:
        return []
    key = f"refraction.{of}"
    return [finding(key, (), level, "height", numbers, question=ask_usual())]


def ask_usual() -> Question:
    return Question.of("refraction", {str(USUAL_COEFFICIENT): N_("Use the usual refraction")})
