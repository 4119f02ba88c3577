"""Between the conventional (CT) and the instantaneous (IT) terrestrial system."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geocore.base.angles import ARCSECOND
from geocore.base.arrays import Array, as_scalar, finite_points, refuse_values, sincos, stack
from geocore.base.i18n import N_
from geocore.geometry.local_frames import full_circle, half_circle, local_axes


@dataclass(frozen=True)
class PolarMotion:
    """The IERS pole coordinates `xp` and `yp`, in arcseconds."""

    xp: float
    yp: float

    def __post_init__(self) -> None:
        for name in ("xp", "yp"):
            value = as_scalar(getattr(self, name), name)
            object.__setattr__(self, name, value)
            message = N_(
                "{name} = {value}″ is impossible: the pole stays within 1″ of its mean place. Give "
                "arcseconds, not milliarcseconds."
            )
            refuse_values(value, not abs(value) <= 2, message, name)

    @property
    def matrix(self) -> Array:
        """R₁(yp)·R₂(xp), which takes CT to IT."""
        x, y = self.xp * ARCSECOND, self.yp * ARCSECOND
        sx, cx, sy, cy = math.sin(x), math.cos(x), math.sin(y), math.cos(y)
        return np.array([[cx, 0, -sx], [sy * sx, cy, sy * cx], [cy * sx, -sy, cy * cx]])

    def _directions(self, directions: ArrayLike, rotation: Array) -> Array:
        lat, lon, azimuth = finite_points(directions, "directions", degrees="lat-lon").T
        axes = rotation @ local_axes(lat, lon)
        sine, cosine = sincos(azimuth)
        sight, up = axes[..., 0] * cosine[..., None] + axes[..., 1] * sine[..., None], axes[..., 2]
        new_lat = np.degrees(np.arctan2(up[..., 2], np.hypot(up[..., 0], up[..., 1])))
        new_lon = lon + half_circle(np.degrees(np.arctan2(up[..., 1], up[..., 0])) - lon)
        level = np.einsum("...i,...ij->...j", sight, local_axes(new_lat, new_lon))
        new_azimuth = full_circle(np.degrees(np.arctan2(level[..., 1], level[..., 0])))
        return stack(new_lat, new_lon, new_azimuth)

    def to_instantaneous(self, points: ArrayLike) -> Array:
        """Rows of X, Y, Z from CT to IT."""
        return finite_points(points) @ self.matrix.T

    def to_conventional(self, points: ArrayLike) -> Array:
        """Rows of X, Y, Z from IT to CT."""
        return finite_points(points) @ self.matrix

    def directions_to_instantaneous(self, directions: ArrayLike) -> Array:
        """Rows of astronomical Φ, Λ and azimuth, in degrees, from CT to IT. Exact."""
        return self._directions(directions, self.matrix)

    def directions_to_conventional(self, directions: ArrayLike) -> Array:
        """Rows of astronomical Φ, Λ and azimuth, in degrees, from IT to CT. Exact."""
        return self._directions(directions, self.matrix.T)
