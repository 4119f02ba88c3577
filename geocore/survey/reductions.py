"""From what was measured on the ground to the grid, and to height differences."""

import cmath
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geocore.base import working
from geocore.geometry.refraction import EARTH_RADIUS
from geocore.projections.conformal import Projection
from geocore.survey.averaging import Sight

# Metres to either side, over which the scale's slope is taken.
_REACH = 200.0


class Surface(NamedTuple):
    """About a station. `slope` is how the scale grows, and `north` points to true north."""

    scale: float = 1.0
    slope: complex = 0j
    north: complex = 1 + 0j
    meridian: float = EARTH_RADIUS
    across: float = EARTH_RADIUS


def surfaces_at(projection: Projection, positions: list[complex]) -> list[Surface]:
    around = np.add.outer(positions, _REACH * np.array([0, 1, -1, 1j, -1j])).ravel()
    with working.muted():
        geodetic = projection.inverse(np.column_stack([around.imag, around.real]))
        scales, own = projection.factors(geodetic).scale.reshape(-1, 5), geodetic[::5]
        ahead = projection.forward(own + np.array([1e-3, 0])) @ [1j, 1] - positions
    slopes = (scales[:, 1] - scales[:, 2] + 1j * (scales[:, 3] - scales[:, 4])) / (2 * _REACH)
    radii = projection.ellipsoid._curvatures(np.sin(np.radians(own[:, 0])))
    columns = scales[:, 0], slopes, ahead / np.abs(ahead), *radii
    return [Surface(*row) for row in zip(*(each.tolist() for each in columns), strict=True)]


@dataclass(frozen=True, eq=False)
class Reduced:
    """`direction` and `length` are in the grid. `rise` is from the instrument to the target's mark.

    The others are what each step added, in metres and degrees. With no distance measured, the rise
    rests on one from the coordinates.
    """

    sight: Sight
    direction: float
    length: float
    rise: float
    for_slope: float
    for_height: float
    for_scale: float
    for_chord: float
    for_bending: float

    @property
    def target(self) -> str:
        return self.sight.target

    @property
    def vector(self) -> complex:
        """On the circle's own zero."""
        return cmath.rect(self.length, math.radians(self.direction))


class Line(NamedTuple):
    """For one sight: the sphere that fits the ellipsoid along it, the projection's mean scale, and
    the degrees from its measured direction to its chord's.
    """

    radius: float
    scale: float
    turn: float

    @classmethod
    def of(cls, surface: Surface, height: float, chord: complex) -> "Line":
        """`height` is the instrument's, and `chord` the sight in the grid, or 0 if not known."""
        azimuth = chord / abs(chord) / surface.north if chord else 1 + 0j
        radius = 1 / (azimuth.real**2 / surface.meridian + azimuth.imag**2 / surface.across)
        growth = surface.slope * chord.conjugate()
        # The normals of high points are skew, and a geodesic bends toward the smaller scale.
        skew = height * (1 / surface.meridian - 1 / surface.across) * azimuth.real * azimuth.imag
        return cls(radius, surface.scale + growth.real / 2, math.degrees(skew - growth.imag / 2))

    def to_grid_factor(self, height: float) -> float:
        """What takes a level length on the ground at this height to the grid."""
        return self.scale * self.radius / (self.radius + height)


def reduce_sight(
    sight: Sight, surface: Surface, height: float, refraction: float, chord: complex
) -> Reduced:
    """Solves the triangle of the Earth's centre, the instrument and the target."""
    radius, scale, turn = Line.of(surface, height, chord)
    zenith, is_slope = math.radians(sight.zenith), math.isfinite(sight.slope + sight.zenith)
    measured = sight.slope if is_slope or math.isnan(sight.level) else sight.level
    level = sight.level_length
    if math.isnan(level) and chord:
        sighted = height + abs(chord) * math.cos(zenith) / max(math.sin(zenith), 1e-3)
        level = abs(chord) / scale * (1 + (sighted if math.isfinite(sighted) else height) / radius)
    straight = zenith + refraction * level / (2 * EARTH_RADIUS)
    if is_slope:
        level = sight.slope * math.sin(straight)
        up = sight.slope * math.cos(straight)
        seen = sight.slope * math.cos(zenith)
    else:
        up, seen = (
            level / math.tan(each) if 1e-3 < each < math.pi - 1e-3 else math.nan
            for each in (straight, zenith)
        )
    if math.isnan(zenith):
        # The instrument has allowed for the curvature in its own height difference.
        up = sight.rise - level**2 / (2 * radius)
    outward = radius + height + (up if math.isfinite(up) else 0)
    arc = radius * math.atan2(level, outward) if sight.level_length > 0 else math.nan
    rise = up + level**2 / (math.hypot(level, outward) + outward)
    steps = level - measured, arc - level, arc * (scale - 1), turn, rise - seen
    return Reduced(sight, sight.direction + turn, arc * scale, rise - sight.target_height, *steps)
