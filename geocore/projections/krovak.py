"""Krovak's oblique conformal conic projection, and the Czech Modified Krovak."""

import math

import numpy as np

from geocore.base import working
from geocore.base.arrays import Array, fast_sincos
from geocore.geometry.ellipsoid import BESSEL
from geocore.projections import workings
from geocore.projections.conformal import Projection, geodetic_from_conformal

_CENTRE_LAT = math.radians(49.5)
_ORIGIN_LON = 24 + 50 / 60
_AXIS_COLATITUDE = 30 + 17 / 60 + 17.30311 / 3600
_STANDARD_PARALLEL = 78.5
_SCALE = 0.9999

_E = math.sqrt(BESSEL.e2)
_SIN_AXIS = math.sin(math.radians(_AXIS_COLATITUDE))
_COS_AXIS = math.cos(math.radians(_AXIS_COLATITUDE))
_ALPHA = math.sqrt(1 + BESSEL.second_e2 * math.cos(_CENTRE_LAT) ** 4)
_LOG_K = math.atanh(math.sin(_CENTRE_LAT) / _ALPHA) - _ALPHA * (
    math.atanh(math.sin(_CENTRE_LAT)) - _E * math.atanh(_E * math.sin(_CENTRE_LAT))
)
_SPHERE = BESSEL.b / (1 - BESSEL.e2 * math.sin(_CENTRE_LAT) ** 2)
_CONE = math.sin(math.radians(_STANDARD_PARALLEL))
_RHO_0 = _SCALE * _SPHERE / math.tan(math.radians(_STANDARD_PARALLEL))
_LOG_RHO = math.log(_RHO_0) + _CONE * math.atanh(_CONE)
_DEGREES = 180 / math.pi
_PROJ_CONSTANTS = "+lat_0=49.5 +lon_0=24.8333333333333 +alpha=30.2881397527778 +k=0.9999"


def _sincos_of_isometric(isometric: Array) -> tuple[Array, Array]:
    """A sphere's latitude from its isometric latitude, with no trigonometry."""
    growth = np.exp(isometric)
    double = 2 / (growth * growth + 1)
    return 1 - double, growth * double


class Krovak(Projection):
    """Bessel latitude and longitude to S-JTSK Y (west) and X (south), both positive.

    >>> Krovak().forward([50, 14]).round(3).tolist()
    [774126.553, 1048524.83]
    """

    ellipsoid = BESSEL
    _sense = -1

    @property
    def _constants(self) -> dict[str, float]:
        return {
            "α": _ALPHA,
            "k_G": math.exp(_LOG_K),
            "λ_0": _ORIGIN_LON,
            "θ": _AXIS_COLATITUDE,
            "Š_0": _STANDARD_PARALLEL,
            "n_c": _CONE,
            "ρ_0": _RHO_0,
        }

    def _for_proj(self) -> str:
        return f"+proj=krovak {_PROJ_CONSTANTS}"

    def _project(self, lat: Array, lon: Array) -> tuple[Array, Array]:
        tangent = np.tan((lat + 90) * (math.pi / 360))
        e_sine = _E - 2 * _E / (tangent * tangent + 1)
        isometric = np.log(tangent) - _E * np.arctanh(e_sine)
        sin_u, cos_u = _sincos_of_isometric(_ALPHA * isometric + _LOG_K)
        v = _ALPHA * (_ORIGIN_LON - lon)
        sin_v, cos_v = fast_sincos(v)
        # Turn the sphere so that the cone's axis is its pole.
        towards = cos_u * cos_v
        west, south = cos_u * sin_v, _COS_AXIS * towards - _SIN_AXIS * sin_u
        sin_s, cos_s = _COS_AXIS * sin_u + _SIN_AXIS * towards, np.sqrt(west * west + south * south)
        rho = math.exp(_LOG_RHO) * np.exp(_CONE * np.log(cos_s / (1 + sin_s)))
        epsilon = np.arctan2(west, south) * (_CONE * _DEGREES)
        sine, cosine = fast_sincos(epsilon)
        y, x = rho * sine, rho * cosine
        if working.recording():
            workings.show_krovak(self, (lat, lon), (y, x))
        return y, x

    def _unproject(self, first: Array, second: Array) -> tuple[Array, Array]:
        y, x = first, second
        # The floor keeps the cone's apex, which is a point like any other, out of log(0).
        rho2 = np.maximum(y * y + x * x, 1e-40)
        sin_s, cos_s = _sincos_of_isometric(_LOG_RHO / _CONE - (0.5 / _CONE) * np.log(rho2))
        d = np.arctan2(y, x) * (_DEGREES / _CONE)
        sin_d, cos_d = fast_sincos(d)
        south = cos_s * cos_d
        sin_u = _COS_AXIS * sin_s - _SIN_AXIS * south
        v = np.arctan2(cos_s * sin_d, _SIN_AXIS * sin_s + _COS_AXIS * south) * _DEGREES
        isometric = (np.arctanh(sin_u) - _LOG_K) * (1 / _ALPHA)
        lat = geodetic_from_conformal(BESSEL, *_sincos_of_isometric(isometric))
        lon = _ORIGIN_LON - v * (1 / _ALPHA)
        if working.recording():
            workings.show_inverse_krovak(self, (y, x), (lat, lon))
        return lat, lon


# EPSG method 1042: the constants C1…C10 paired into complex factors of z⁰…z³ and conj(z)⁴.
_POLYNOMIAL = (
    complex(2.946529277e-2, 2.515965696e-2),
    complex(1.193845912e-7, -4.668270147e-7),
    complex(9.233980362e-12, 1.523735715e-12),
    complex(1.696780024e-18, 4.408314235e-18),
    complex(-3.689471323e-24, -8.331083518e-24),
)
_FALSE_ORIGIN = 5e6


def _modification(y: Array, x: Array) -> tuple[Array, Array]:
    z = (x - 1089000) + 1j * (y - 654000)
    c0, c1, c2, c3, c4 = _POLYNOMIAL
    square = z * z
    shift = c0 + c1 * z + (c2 + c3 * z) * square + c4 * np.conj(square * square)
    return shift.imag, shift.real


class ModifiedKrovak(Krovak):
    """The projection of S-JTSK/05: Krovak less a polynomial, plus 5 000 000 m on each axis."""

    def _for_proj(self) -> str:
        return f"+proj=mod_krovak +x_0=5000000 +y_0=5000000 {_PROJ_CONSTANTS}"

    def _project(self, lat: Array, lon: Array) -> tuple[Array, Array]:
        y, x = super()._project(lat, lon)
        dy, dx = _modification(y, x)
        y05, x05 = y - dy + _FALSE_ORIGIN, x - dx + _FALSE_ORIGIN
        if working.recording():
            workings.show_modification(_POLYNOMIAL, (y, x), (y05, x05), to_modified=True)
        return y05, x05

    def _unproject(self, first: Array, second: Array) -> tuple[Array, Array]:
        y, x = bare_y, bare_x = first - _FALSE_ORIGIN, second - _FALSE_ORIGIN
        # The polynomial changes by microns over its own size, so two rounds are exact.
        for _round in range(2):
            dy, dx = _modification(y, x)
            y, x = bare_y + dy, bare_x + dx
        if working.recording():
            workings.show_modification(_POLYNOMIAL, (first, second), (y, x), to_modified=False)
        return super()._unproject(y, x)
