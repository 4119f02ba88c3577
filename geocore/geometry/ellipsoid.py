"""The ellipsoid of revolution: its constants, latitudes and radii of curvature."""

import math
import re
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geocore.base.arguments import check_choice, expect
from geocore.base.arrays import Array, as_scalar, check_matching, finite, latitudes, sincos
from geocore.base.errors import GeocoreError, not_a_choice
from geocore.base.i18n import _

LatitudeKind = Literal["geodetic", "reduced", "geocentric"]

# How often a latitude's tangent has been multiplied by b/a, starting from the geodetic one.
_AXIS_RATIO_POWER = {"geodetic": 0, "reduced": 1, "geocentric": 2}


class Radii(NamedTuple):
    """Radii at a latitude, in metres."""

    meridian: Array
    prime_vertical: Array
    mean: Array
    parallel: Array
    in_azimuth: Array


class MeridianPoint(NamedTuple):
    """A point of the meridian ellipse, and its centre of curvature on the evolute, in metres."""

    x: Array
    y: Array
    radius: Array
    evolute_x: Array
    evolute_y: Array


class Spheres(NamedTuple):
    """Radii of the spheres that may stand in for the ellipsoid, in metres."""

    equal_volume: float
    equal_area: float
    mean_axes: float


@dataclass(frozen=True)
class Ellipsoid:
    """An oblate ellipsoid or a sphere, from its semi-major axis `a` in metres and flattening `f`.

    >>> round(Ellipsoid.from_parameters(6378137, inverse_flattening=298.257222101).b, 3)
    6356752.314
    """

    a: float
    f: float
    name: str = ""

    def __post_init__(self) -> None:
        for field in ("a", "f"):
            object.__setattr__(self, field, as_scalar(getattr(self, field), field))
        expect(self.name, str, "name")
        if not 1e-3 <= self.a <= 1e12:
            raise GeocoreError(
                _(
                    "The semi-major axis a = {a} is impossible. Give it in metres, such as "
                    "6378137.",
                    a=f"{self.a:g}",
                ),
                "a",
            )
        if not 0 <= self.f <= 0.5:
            raise GeocoreError(
                _(
                    "This ellipsoid would have the flattening {f}. It must lie between 0 (a "
                    "sphere) and 0.5 (b half of a): check which parameter you gave.",
                    f=f"{self.f:g}",
                ),
                "f",
            )

    @classmethod
    def from_parameters(
        cls,
        a: float,
        *,
        b: float | None = None,
        f: float | None = None,
        inverse_flattening: float | None = None,
        e2: float | None = None,
        name: str = "",
    ) -> "Ellipsoid":
        """From `a` and exactly one of `b`, `f`, `inverse_flattening` and `e2`."""
        a = cls(a, 0).a
        flattenings = [] if f is None else [f]
        if b is not None:
            flattenings.append((a - as_scalar(b, "b")) / a)
        if inverse_flattening is not None:
            inverse = as_scalar(inverse_flattening, "inverse_flattening")
            flattenings.append(1 / inverse if inverse else math.inf)
        if e2 is not None:
            e2 = as_scalar(e2, "e2")
            flattenings.append(e2 / (1 + math.sqrt(1 - e2)) if e2 <= 1 else math.inf)
        if len(flattenings) != 1:
            raise GeocoreError(_("Give a and exactly one of b, f, 1/f and e²."))
        return cls(a, flattenings[0], name)

    @property
    def b(self) -> float:
        """Semi-minor axis, in metres."""
        return self.a * (1 - self.f)

    @property
    def inverse_flattening(self) -> float:
        return 1 / self.f if self.f else math.inf

    @property
    def e2(self) -> float:
        """First eccentricity squared."""
        return self.f * (2 - self.f)

    @property
    def second_e2(self) -> float:
        """Second eccentricity squared."""
        return self.e2 / (1 - self.e2)

    @property
    def third_flattening(self) -> float:
        return self.f / (2 - self.f)

    @property
    def linear_eccentricity(self) -> float:
        """Distance from the centre to a focus, in metres."""
        return self.a * math.sqrt(self.e2)

    @property
    def polar_radius_of_curvature(self) -> float:
        return self.a / (1 - self.f)

    @property
    def volume(self) -> float:
        """In cubic metres."""
        return 4 / 3 * math.pi * self.a**2 * self.b

    @property
    def area(self) -> float:
        """Of the whole surface, in square metres."""
        e = math.sqrt(self.e2)
        return 2 * math.pi * (self.a**2 + self.b**2 * (math.atanh(e) / e if e else 1))

    def spheres(self) -> Spheres:
        return Spheres(
            math.cbrt(self.a**2 * self.b),
            math.sqrt(self.area / (4 * math.pi)),
            (2 * self.a + self.b) / 3,
        )

    def convert_latitude(self, lat: ArrayLike, source: LatitudeKind, target: LatitudeKind) -> Array:
        """Between the geodetic, reduced and geocentric latitude, in degrees."""
        check_choice(source, _AXIS_RATIO_POWER, "source")
        check_choice(target, _AXIS_RATIO_POWER, "target")
        power = _AXIS_RATIO_POWER[target] - _AXIS_RATIO_POWER[source]
        sine, cosine = sincos(latitudes(lat))
        return np.degrees(np.arctan2(sine * (1 - self.f) ** power, cosine))

    def _curvatures(self, sine: Array) -> tuple[Array, Array]:
        """The radii M and N, from the latitude's sine, which may be NaN."""
        w = np.sqrt(1 - self.e2 * sine**2)
        return self.a * (1 - self.e2) / w**3, self.a / w

    def radii(self, lat: ArrayLike, azimuth: ArrayLike = 0.0) -> Radii:
        """Radii of curvature at a geodetic latitude, the last by Euler's theorem in `azimuth`."""
        lat, azimuth = latitudes(lat), finite(azimuth, "azimuth")
        check_matching(lat=lat, azimuth=azimuth)
        (sine, cosine), (sin_azimuth, cos_azimuth) = sincos(lat), sincos(azimuth)
        m, n = self._curvatures(sine)
        euler = m * n / (n * cos_azimuth**2 + m * sin_azimuth**2)
        return Radii(m, n, np.sqrt(m * n), n * cosine, euler)

    def meridian_point(self, lat: ArrayLike) -> MeridianPoint:
        """Coordinates in the meridian plane at a geodetic latitude."""
        sine, cosine = sincos(latitudes(lat))
        w = np.sqrt(1 - self.e2 * sine**2)
        x, y = self.a * cosine / w, self.a * (1 - self.e2) * sine / w
        m = self.a * (1 - self.e2) / w**3
        return MeridianPoint(x, y, np.hypot(x, y), x - m * cosine, y - m * sine)


# EPSG ellipsoids 7004, 7024, 7019, 7030 and 7022.
BESSEL = Ellipsoid(6377397.155, 1 / 299.1528128, "Bessel 1841")
KRASOVSKY = Ellipsoid(6378245.0, 1 / 298.3, "Krasovsky 1940")
GRS80 = Ellipsoid(6378137.0, 1 / 298.257222101, "GRS 80")
WGS84 = Ellipsoid(6378137.0, 1 / 298.257223563, "WGS 84")
HAYFORD = Ellipsoid(6378388.0, 1 / 297, "Hayford 1909")

ELLIPSOIDS = {
    "bessel": BESSEL,
    "krasovsky": KRASOVSKY,
    "grs80": GRS80,
    "wgs84": WGS84,
    "hayford": HAYFORD,
}


def _letters_and_digits(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def as_ellipsoid(ellipsoid: Ellipsoid | str) -> Ellipsoid:
    """Itself, or one of the named ones by a name such as `grs80`, `GRS 80` or `Bessel 1841`."""
    if isinstance(ellipsoid, Ellipsoid):
        return ellipsoid
    if isinstance(ellipsoid, str):
        for key, known in ELLIPSOIDS.items():
            if _letters_and_digits(ellipsoid) in (key, _letters_and_digits(known.name)):
                return known
    raise not_a_choice(ellipsoid, ELLIPSOIDS, "ellipsoid")
