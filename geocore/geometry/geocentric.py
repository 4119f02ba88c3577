"""Geodetic φ, λ, h to geocentric X, Y, Z and back."""

import warnings
from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from geocore.base import working
from geocore.base.arrays import (
    Array,
    Mask,
    Triple,
    blockwise,
    fast_sincos,
    finite_points,
    latitudes,
    one_point,
)
from geocore.base.errors import GeocoreError, GeocoreWarning, listing
from geocore.base.findings import Finding
from geocore.base.i18n import _
from geocore.base.points import ids_where
from geocore.base.working import Angle
from geocore.geometry.ellipsoid import Ellipsoid, as_ellipsoid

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
        step = working.begin(_("φ, λ, h to X, Y, Z on {ellipsoid}", ellipsoid=_name(ellipsoid)))
        step.let(a=ellipsoid.a, e2=ellipsoid.e2, φ=Angle(lat), λ=Angle(lon), h=h)
        step.show("N = a / sqrt(1 - e2 * sin(φ)**2)", n, "m")
        step.show("X = (N + h) * cos(φ) * cos(λ)", x, "m")
        step.show("Y = (N + h) * cos(φ) * sin(λ)", y, "m")
        step.show("Z = (N * (1 - e2) + h) * sin(φ)", z, "m")
    return x, y, z


def _name(ellipsoid: Ellipsoid) -> str:
    return ellipsoid.name or _("your own ellipsoid")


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
        step = working.begin(_("X, Y, Z to φ, λ, h on {ellipsoid}", ellipsoid=_name(ellipsoid)))
        step.let(a=ellipsoid.a, f=ellipsoid.f, e2=ellipsoid.e2, X=x, Y=y, Z=z)
        step.show("λ = atan2(Y, X)", Angle(lon))
        step.show("p = sqrt(X**2 + Y**2)", p, "m")
        step.show("ψ", Angle(np.arctan2(rise * (1 - ellipsoid.f), run) * _DEGREES))
        step.show("φ = atan2(Z + e2 / (1 - f) * a * sin(ψ)**3, p - e2 * a * cos(ψ)**3)", Angle(lat))
        step.show("h = p * cos(φ) + Z * sin(φ) - a * sqrt(1 - e2 * sin(φ)**2)", h, "m")
    return lat, lon, h


def geodetic_to_geocentric(points: ArrayLike, ellipsoid: Ellipsoid | str) -> Array:
    """Rows of φ, λ (degrees) and h (metres) to rows of X, Y, Z (metres)."""
    geodetic = finite_points(points, degrees="lat-lon")
    latitudes(geodetic[..., 0])
    return blockwise(partial(cartesian_kernel, as_ellipsoid(ellipsoid)), geodetic)


def geodetic_of(points: Array, ellipsoid: Ellipsoid) -> Array:
    """`geocentric_to_geodetic` for points that are already checked."""
    return blockwise(partial(geodetic_kernel, ellipsoid), points)


def too_deep_findings(ids: Sequence[str], deep: Mask) -> list[Finding]:
    names = ids_where(ids, deep)
    return [Finding("too-deep", too_deep_message(listing(names)), ids=names)] if names else []


def too_deep_message(names: str) -> str:
    return _(
        "More than 100 km inside the Earth: {points}. These are probably not geocentric X, Y, Z "
        "in metres; check the system and the unit.",
        points=names,
    )


def geocentric_to_geodetic(points: ArrayLike, ellipsoid: Ellipsoid | str) -> Array:
    """Rows of X, Y, Z (metres) to rows of φ, λ (degrees) and h (metres), poles included.

    Within 10 nm near the surface. Warns of points deep inside the Earth.
    """
    geodetic = geodetic_of(finite_points(points), as_ellipsoid(ellipsoid))
    deep = np.flatnonzero(geodetic[..., 2] < DEEPEST_PLAUSIBLE)
    if deep.size:
        message = too_deep_message(_("row {row}", row=deep[0]))
        warnings.warn(message, GeocoreWarning, stacklevel=2)
    return geodetic


def iterate_latitude(point: ArrayLike, ellipsoid: Ellipsoid | str) -> Array:
    """The textbook's approximations of φ (degrees) and h (metres), a row for each round.

    It is for teaching: it is refused on the axis, and slow near the centre.
    """
    (x, y, z), ellipsoid = one_point(point, "point"), as_ellipsoid(ellipsoid)
    p = float(np.hypot(x, y))
    if p < 1e-3:
        raise GeocoreError(
            _("The textbook iteration divides by the distance from the axis, which is 0 here.")
        )
    phi = np.arctan(z * (1 + ellipsoid.second_e2) / p)
    step = working.begin(_("The textbook iteration")) if working.recording() else None
    if step:
        step.let(a=ellipsoid.a, e2=ellipsoid.e2, ep2=ellipsoid.second_e2, Z=z, p=p)
        step.show("φ_1 = arctan(Z * (1 + ep2) / p)", Angle(np.degrees(phi)))
    rounds, previous = [], np.inf
    for i in range(1, 16):
        n = ellipsoid.a / np.sqrt(1 - ellipsoid.e2 * np.sin(phi) ** 2)
        rounds.append((np.degrees(phi), p / np.cos(phi) - n))
        if step:
            step.show(f"N_{i} = a / sqrt(1 - e2 * sin(φ_{i})**2)", n, "m")
        if abs(phi - previous) < 1e-13 or i == 15:
            break
        previous, phi = phi, np.arctan((z + n * ellipsoid.e2 * np.sin(phi)) / p)
        if step:
            step.show(
                f"φ_{i + 1} = arctan((Z + N_{i} * e2 * sin(φ_{i})) / p)", Angle(np.degrees(phi))
            )
    if step:
        step.show(f"h = p / cos(φ_{i}) - N_{i}", rounds[-1][1], "m")
    return np.array(rounds)


def ellipsoidal_height(normal_height: ArrayLike, quasigeoid: ArrayLike) -> Array:
    """h = H + ζ, in metres."""
    h = np.add(normal_height, quasigeoid, dtype=np.float64)
    if working.recording() and np.isfinite(h).any():
        step = working.begin(_("Ellipsoidal height"), H=normal_height, ζ=quasigeoid)
        step.show("h = H + ζ", h, "m")
    return h


def normal_height(height: ArrayLike, quasigeoid: ArrayLike) -> Array:
    """H = h − ζ, in metres."""
    normal = np.subtract(height, quasigeoid, dtype=np.float64)
    if working.recording() and np.isfinite(normal).any():
        working.begin(_("Normal height"), h=height, ζ=quasigeoid).show("H = h - ζ", normal, "m")
    return normal
