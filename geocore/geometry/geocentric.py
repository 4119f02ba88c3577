"""Geodetic φ, λ, h to geocentric X, Y, Z and back."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from geocore.base import working
from geocore.base.arrays import (
    Array,
    Triple,
    blockwise,
    fast_sincos,
    finite_points,
    finite_scalar,
    latitudes,
    one_point,
    refuse_values,
)
from geocore.base.errors import GeocoreError, warn
from geocore.base.findings import finding
from geocore.base.i18n import N_, _
from geocore.geometry.ellipsoid import GRS80, Ellipsoid, as_ellipsoid
from geocore.geometry.local_frames import local_axes
from geocore.geometry.workings.geocentric import (
    MOST_APPROXIMATIONS,
    show_cartesian,
    show_geodetic,
    show_height,
)

# Deeper than this, X, Y, Z are more likely plane coordinates than a place inside the Earth.
DEEPEST_PLAUSIBLE = -100e3
_DEGREES = 180 / np.pi


def looks_geocentric(radius: float) -> bool:
    """Whether X, Y, Z this far from their origin would be a place on the Earth."""
    return 6.3e6 < radius < 6.4e6


def cartesian_kernel(ellipsoid: Ellipsoid, lat: Array, lon: Array, h: Array) -> Triple:
    (sin_lat, cos_lat), (sin_lon, cos_lon) = fast_sincos(lat), fast_sincos(lon)
    n = ellipsoid.a / np.sqrt(1 - ellipsoid.e2 * sin_lat * sin_lat)
    p = (n + h) * cos_lat
    x, y, z = p * cos_lon, p * sin_lon, (n * (1 - ellipsoid.e2) + h) * sin_lat
    if working.recording():
        show_cartesian(ellipsoid, (lat, lon, h), (x, y, z))
    return x, y, z


def _halley_step(p: Array, z: Array, e2: float, s: Array, c: Array) -> tuple[Array, Array]:
    """Improve the reduced latitude (sine `s`, cosine `c`, unscaled), after Fukushima (2006).

    It solves p·tan ψ − z − e²·sin ψ = 0, where p = √(X² + Y²)/a and z = |Z|·b/a².
    """
    s2, c2 = s * s, c * c
    norm2 = s2 + c2
    norm = np.sqrt(norm2)
    norm3 = norm2 * norm
    rise, run = z * norm3 + e2 * s2 * s, p * norm3 - e2 * c2 * c
    bend = 1.5 * e2 * s * c2 * ((p * s - z * c) * norm - e2 * s * c)
    return rise * run - bend * s, run * run - bend * c


def _normal_anywhere(ellipsoid: Ellipsoid, p: Array, z: Array) -> tuple[Array, Array]:
    """The normal's rise and run for a point at any distance, the centre included."""
    ratio, e2, side = 1 - ellipsoid.f, ellipsoid.e2, np.copysign(1.0, z)
    # The tiny term keeps a point on the axis from becoming 0/0.
    p, z = p / ellipsoid.a + 1e-30, np.abs(z) * (ratio / ellipsoid.a)
    s, c = z, p * ratio**2
    for _step in range(3):
        norm = np.hypot(s, c)
        s, c = _halley_step(p, z, e2, s / norm, c / norm)
    # Near the evolute Halley's method wanders. The root is alone in its quadrant, so bisect.
    inner = np.hypot(p, z) <= 30 * e2
    if inner.any():
        p, z = p[inner], z[inner]
        low, width = np.zeros_like(p), np.pi / 2
        for _step in range(60):
            width /= 2
            sine, cosine = np.sin(low + width), np.cos(low + width)
            low = np.where(p * sine - z * cosine - e2 * sine * cosine <= 0, low + width, low)
        s[inner], c[inner] = np.sin(low), np.cos(low)
    return side * s, c * ratio


def _normal_near_surface(
    ellipsoid: Ellipsoid, p2: Array, p: Array, z: Array
) -> tuple[Array, Array]:
    """The normal's rise and run by one step of Bowring's formula.

    The start takes N/(N + h) from how far the ellipsoid must be scaled to reach the point, so it
    is exact on the surface and far better off it than the usual one.
    """
    ratio, evolute = 1 - ellipsoid.f, ellipsoid.e2 * ellipsoid.a
    stretched = z * (1 / ratio)
    s = stretched * ratio**2 / (1 - evolute / np.sqrt(p2 + stretched * stretched))
    s2 = s * s
    cube = s2 + p2
    cube *= np.sqrt(cube)
    share = evolute / cube
    return z + share * s2 * s * (1 / ratio), p - share * p2 * p


def _height(ellipsoid: Ellipsoid, p: Array, z: Array, rise: Array, run: Array) -> Array:
    """Along the normal, with no division by cos φ, so that it holds at the poles."""
    rise2 = rise * rise
    norm2 = rise2 + run * run
    return (p * run + z * rise - ellipsoid.a * np.sqrt(norm2 - ellipsoid.e2 * rise2)) / np.sqrt(
        norm2
    )


def geodetic_kernel(ellipsoid: Ellipsoid, x: Array, y: Array, z: Array) -> Triple:
    p2 = x * x + y * y
    p = np.sqrt(p2)
    rise, run = _normal_near_surface(ellipsoid, p2, p, z)
    h = _height(ellipsoid, p, z, rise, run)
    # That one step is exact to rounding this near an ellipsoid as round as the Earth.
    near = np.abs(h) < (ellipsoid.a / 200 if ellipsoid.f < 1 / 250 else 0.0)
    if not near.all():
        far = ~near
        rise[far], run[far] = _normal_anywhere(ellipsoid, p[far], z[far])
        h[far] = _height(ellipsoid, p[far], z[far], rise[far], run[far])
    lat, lon = np.arctan2(rise, run) * _DEGREES, np.arctan2(y, x) * _DEGREES
    if working.recording():
        show_geodetic(ellipsoid, (x, y, z), (lat, lon, h))
    return lat, lon, h


def geodetic_to_geocentric(points: ArrayLike, ellipsoid: Ellipsoid | str) -> Array:
    """Rows of φ, λ (degrees) and h (metres) to rows of X, Y, Z (metres)."""
    geodetic = finite_points(points, degrees="lat-lon")
    latitudes(geodetic[..., 0])
    return blockwise(partial(cartesian_kernel, as_ellipsoid(ellipsoid)), geodetic)


def geodetic_of(points: Array, ellipsoid: Ellipsoid) -> Array:
    """`geocentric_to_geodetic` for points that are already checked."""
    return blockwise(partial(geodetic_kernel, ellipsoid), points)


def horizons_of(points: Array) -> Array:
    """The `local_axes` at geocentric points, on GRS 80 and outside the working."""
    with working.muted():
        return local_axes(*geodetic_of(points, GRS80)[:, :2].T)


def too_deep_message(*names: str) -> str:
    return finding("too-deep", names).message


def geocentric_to_geodetic(points: ArrayLike, ellipsoid: Ellipsoid | str) -> Array:
    """Rows of X, Y, Z (metres) to rows of φ, λ (degrees) and h (metres), poles included.

    Within 10 nm near the surface. Warns of points deep inside the Earth.
    """
    geodetic = geodetic_of(finite_points(points), as_ellipsoid(ellipsoid))
    deep = np.flatnonzero(geodetic[..., 2] < DEEPEST_PLAUSIBLE)
    if deep.size:
        warn(too_deep_message(_("row {row}", row=deep[0])))
    return geodetic


def check_epsilon(epsilon: float | None) -> float:
    """The iteration's limit, in radians."""
    if epsilon is None:
        return 1e-13
    degrees = finite_scalar(epsilon, "epsilon")
    message = N_("ε = {value}° can never be met. Give a small angle, such as 0.0001″.")
    refuse_values(degrees, degrees <= 0, message, "epsilon")
    return float(np.radians(degrees))


def iterate_latitude(
    point: ArrayLike, ellipsoid: Ellipsoid | str, epsilon: float | None = None
) -> Array:
    """The textbook's approximations of φ (degrees) and h (metres), a row for each round.

    They end once φ changes by less than `epsilon` degrees, or else with its last digit. It is for
    teaching: it is refused on the axis, and slow near the centre.
    """
    (x, y, z), ellipsoid = one_point(point, "point"), as_ellipsoid(ellipsoid)
    least = check_epsilon(epsilon)
    p = float(np.hypot(x, y))
    if p < 1e-3:
        raise GeocoreError(
            _("The textbook iteration divides by the distance from the axis, which is 0 here.")
        )
    phi, previous, rounds = np.arctan(z * (1 + ellipsoid.second_e2) / p), np.inf, []
    for _round in range(MOST_APPROXIMATIONS):
        n = ellipsoid.a / np.sqrt(1 - ellipsoid.e2 * np.sin(phi) ** 2)
        rounds.append((np.degrees(phi), p / np.cos(phi) - n))
        if abs(phi - previous) < least:
            break
        previous, phi = phi, np.arctan((z + n * ellipsoid.e2 * np.sin(phi)) / p)
    return np.array(rounds)


def ellipsoidal_height(
    normal_height: ArrayLike, quasigeoid: ArrayLike, origin: working.Origin = "table"
) -> Array:
    """h = H + ζ, in metres."""
    h = np.add(normal_height, quasigeoid, dtype=np.float64)
    if working.recording():
        show_height("h", normal_height, quasigeoid, h, origin)
    return h


def normal_height(
    height: ArrayLike, quasigeoid: ArrayLike, origin: working.Origin = "table"
) -> Array:
    """H = h − ζ, in metres."""
    normal = np.subtract(height, quasigeoid, dtype=np.float64)
    if working.recording():
        show_height("H", height, quasigeoid, normal, origin)
    return normal
