"""Lambert's conformal conic projection, with one or two standard parallels."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geocore.base import working
from geocore.base.arrays import Array, fast_sincos
from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.geometry.ellipsoid import Ellipsoid
from geocore.geometry.local_frames import half_circle
from geocore.projections import workings
from geocore.projections.conformal import Projection, geodetic_from_conformal

# Degrees of the mean parallel. A flatter cone is nearly a cylinder, and loses its digits.
_FLATTEST = 0.1


@dataclass(frozen=True)
class LambertConic(Projection):
    """Latitude and longitude to easting and northing."""

    ellipsoid: Ellipsoid
    parallels: tuple[float, float]
    central_meridian: float
    scale: float
    false_easting: float
    false_northing: float
    origin_latitude: float

    def __post_init__(self) -> None:
        middle = sum(self.parallels) / 2
        if (
            abs(middle) < _FLATTEST
            or max(map(abs, self.parallels)) >= 90
            or self.origin_latitude * math.copysign(1, middle) <= -90
        ):
            raise GeocoreError(
                _(
                    "The parallels {first}° and {second}° make no cone with this origin. Check "
                    "their signs.",
                    first=f"{self.parallels[0]:g}",
                    second=f"{self.parallels[1]:g}",
                )
            )

    def _isometric(self, lat: Array) -> Array:
        e, tangent = math.sqrt(self.ellipsoid.e2), np.tan((90 - lat) * (np.pi / 360))
        return -np.log(tangent) - e * np.arctanh(2 * e / (1 + tangent * tangent) - e)

    @cached_property
    def _cone(self) -> tuple[float, float, float]:
        """Its constant, the equator's radius, and the northing of its apex."""
        angles = np.radians(self.parallels)
        radii = np.cos(angles) / np.sqrt(1 - self.ellipsoid.e2 * np.sin(angles) ** 2)
        with np.errstate(divide="ignore"):
            first, second, origin = self._isometric(
                np.array([*self.parallels, self.origin_latitude])
            )
        n = (
            math.sin(angles.mean())
            if abs(first - second) < 1e-5
            else math.log(radii[0] / radii[1]) / (second - first)
        )
        equator = self.scale * self.ellipsoid.a * radii[0] * math.exp(n * first) / n
        rise = equator * math.exp(-n * origin) if abs(self.origin_latitude) < 90 else 0.0
        return n, equator, self.false_northing + rise

    @property
    def _constants(self) -> dict[str, float]:
        n, equator, apex = self._cone
        return {
            "n_c": n,
            "ρ_e": equator,
            "λ_0": self.central_meridian,
            "E_0": self.false_easting,
            "N_a": apex,
        }

    def _project(self, lat: Array, lon: Array) -> tuple[Array, Array]:
        (n, equator, apex), isometric = self._cone, self._isometric(lat)
        radius = equator * np.exp(-n * isometric)
        sine, cosine = fast_sincos(n * half_circle(lon - self.central_meridian))
        east, north = self.false_easting + radius * sine, apex - radius * cosine
        if working.recording():
            workings.show_lambert(self, (lat, lon), (east, north))
        return east, north

    def _unproject(self, first: Array, second: Array) -> tuple[Array, Array]:
        n, equator, apex = self._cone
        across, along = (first - self.false_easting) / equator, (apex - second) / equator
        isometric = np.log(across * across + along * along + 1e-200) * (-0.5 / n)
        tangent = np.exp(-isometric)
        double = 2 / (1 + tangent * tangent)
        lat = geodetic_from_conformal(self.ellipsoid, double - 1, tangent * double)
        turn = np.arctan2(across, along) * (180 / np.pi / n)
        # The unrolled cone leaves a gap, in which no point lies.
        if not -180 <= turn.min() <= turn.max() <= 180:
            turn = np.where(np.abs(turn) <= 180, turn, np.nan)
        lon = half_circle(self.central_meridian + turn)
        if working.recording():
            workings.show_inverse_lambert(self, (first, second), (lat, lon))
        return lat, lon

    def _for_proj(self) -> str:
        return (
            f"+proj=lcc +lat_1={self.parallels[0]!r} +lat_2={self.parallels[1]!r} "
            f"+lat_0={self.origin_latitude!r} "
            f"+lon_0={self.central_meridian!r} +k_0={self.scale!r} +x_0={self.false_easting!r} "
            f"+y_0={self.false_northing!r}"
        )
