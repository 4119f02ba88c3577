"""Transverse Mercator by Krüger's series, to the sixth order in n (Karney 2011)."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geocore.base import working
from geocore.base.arrays import Array, fast_sincos, finite_scalar, latitudes, refuse_values
from geocore.base.i18n import N_
from geocore.geometry.arcs import meridian_arc
from geocore.geometry.ellipsoid import Ellipsoid, as_ellipsoid
from geocore.geometry.local_frames import half_circle
from geocore.projections import workings
from geocore.projections.conformal import (
    Projection,
    geodetic_from_conformal,
    series_in,
    sine_series,
)
from geocore.projections.workings import Pair

_FROM_SPHERE = (
    (1 / 2, -2 / 3, 5 / 16, 41 / 180, -127 / 288, 7891 / 37800),
    (13 / 48, -3 / 5, 557 / 1440, 281 / 630, -1983433 / 1935360),
    (61 / 240, -103 / 140, 15061 / 26880, 167603 / 181440),
    (49561 / 161280, -179 / 168, 6601661 / 7257600),
    (34729 / 80640, -3418889 / 1995840),
    (212378941 / 319334400,),
)
_TO_SPHERE = (
    (1 / 2, -2 / 3, 37 / 96, -1 / 360, -81 / 512, 96199 / 604800),
    (1 / 48, 1 / 15, -437 / 1440, 46 / 105, -1118711 / 3870720),
    (17 / 480, -37 / 840, -209 / 4480, 5569 / 90720),
    (4397 / 161280, -11 / 504, -830251 / 7257600),
    (4583 / 161280, -108847 / 3991680),
    (20648693 / 638668800,),
)


def _sinh_cosh(value: Array) -> tuple[Array, Array]:
    half = 0.5 * np.exp(value)
    other = 0.25 / half
    return half - other, half + other


def _waves(series: tuple[float, ...], circular: Pair, hyperbolic: Pair) -> Pair:
    """From the sine and cosine of 2ξ, and the hyperbolic ones of 2η."""
    (sine, cosine), (sinh, cosh) = circular, hyperbolic
    sin2, cos2 = np.empty((2, *sine.shape), dtype=complex)
    np.multiply(sine, cosh, out=sin2.real)
    np.multiply(cosine, sinh, out=sin2.imag)
    np.multiply(cosine, cosh, out=cos2.real)
    np.multiply(-sine, sinh, out=cos2.imag)
    total = sine_series(series, sin2, cos2)
    return total.real, total.imag


@dataclass(frozen=True)
class TransverseMercator(Projection):
    """Latitude and longitude to easting and northing.

    Within 10 nm up to 35° from the central meridian, on the Earth's ellipsoids.
    """

    ellipsoid: Ellipsoid
    central_meridian: float
    scale: float = 1.0
    false_easting: float = 0.0
    false_northing: float = 0.0
    origin_latitude: float = 0.0

    def __post_init__(self) -> None:
        set_field = super().__setattr__
        set_field("ellipsoid", as_ellipsoid(self.ellipsoid))
        for field in ("false_easting", "false_northing"):
            set_field(field, finite_scalar(getattr(self, field), field))
        # The scale multiplies the Earth's radius, so it needs as many digits as degrees do.
        for field in ("central_meridian", "origin_latitude", "scale"):
            set_field(field, finite_scalar(getattr(self, field), field, "all"))
        latitudes(self.origin_latitude, "origin_latitude")
        message = N_("The scale {value} is impossible. Give a factor near 1, such as 0.9996.")
        refuse_values(self.scale, self.scale <= 0, message, "scale")

    @cached_property
    def _radius(self) -> float:
        """Of the sphere whose meridian is as long as the ellipsoid's, times the scale."""
        n = self.ellipsoid.third_flattening
        return self.scale * self.ellipsoid.a / (1 + n) * (1 + n**2 / 4 + n**4 / 64 + n**6 / 256)

    @cached_property
    def _equator_northing(self) -> float:
        arc = float(meridian_arc(self.origin_latitude, self.ellipsoid))
        return self.false_northing - self.scale * arc

    def _for_proj(self) -> str:
        return (
            f"+proj=tmerc +lat_0={self.origin_latitude!r} +lon_0={self.central_meridian!r} "
            f"+k_0={self.scale!r} "
            f"+x_0={self.false_easting!r} +y_0={self.false_northing!r}"
        )

    @property
    def _constants(self) -> dict[str, float]:
        return {
            "λ_0": self.central_meridian,
            "R_g": self._radius,
            "E_0": self.false_easting,
            "N_0g": self._equator_northing,
        }

    def _project(self, lat: Array, lon: Array) -> tuple[Array, Array]:
        e = math.sqrt(self.ellipsoid.e2)
        series = series_in(self.ellipsoid.third_flattening, _FROM_SPHERE)
        sine, cosine = fast_sincos(lat)
        sin_lon, cos_lon = fast_sincos(lon - self.central_meridian)
        # tan χ times cos φ, which stays finite at the poles.
        sigma, secant = _sinh_cosh(e * np.arctanh(e * sine))
        rise, run = sine * secant - sigma, cosine * cos_lon
        share = 1 / np.sqrt(rise * rise + run * run)
        sinh, sin_xi, cos_xi = cosine * sin_lon * share, rise * share, run * share
        stretch = sinh * sinh
        cosh, twice = np.sqrt(1 + stretch), 2 * cos_xi
        xi, eta = np.arctan2(rise, run), np.log(sinh + cosh)
        d_xi, d_eta = _waves(
            series, (twice * sin_xi, twice * cos_xi - 1), (2 * sinh * cosh, 1 + 2 * stretch)
        )
        east = self.false_easting + self._radius * (eta + d_eta)
        north = self._equator_northing + self._radius * (xi + d_xi)
        if working.recording():
            workings.show_mercator(self, series, (lat, lon), (east, north))
        return east, north

    def _unproject(self, first: Array, second: Array) -> tuple[Array, Array]:
        xi = (second - self._equator_northing) / self._radius
        eta = (first - self.false_easting) / self._radius
        # Further on, the Earth would come round again.
        if not -np.pi <= xi.min() <= xi.max() <= np.pi:
            xi = np.where(np.abs(xi) <= np.pi, xi, np.nan)
        series = series_in(self.ellipsoid.third_flattening, _TO_SPHERE)
        d_xi, d_eta = _waves(series, fast_sincos(xi * (360 / np.pi)), _sinh_cosh(2 * eta))
        xi, eta = xi - d_xi, eta - d_eta
        (rise, along), (across, stretch) = fast_sincos(xi * (180 / np.pi)), _sinh_cosh(eta)
        sine, cosine = rise / stretch, np.sqrt(across * across + along * along) / stretch
        lat = geodetic_from_conformal(self.ellipsoid, sine, cosine)
        lon = half_circle(self.central_meridian + np.arctan2(across, along) * (180 / np.pi))
        if working.recording():
            workings.show_inverse_mercator(self, series, (first, second), (lat, lon))
        return lat, lon
