"""Local frames: X north, Y east, Z up, which is left-handed.

With astronomical Φ, Λ the frame follows the plumb line (LA); with geodetic φ, λ, the normal.
"""

import numpy as np
from numpy.typing import ArrayLike

from geocore.base import working
from geocore.base.angles import DEGREES_PER_GON
from geocore.base.arrays import (
    Array,
    Mask,
    check_matching,
    finite,
    finite_points,
    latitudes,
    refuse_values,
    sincos,
    stack,
)
from geocore.base.errors import GeocoreError
from geocore.base.i18n import N_, _
from geocore.geometry.workings.local import show_local, show_polar, show_tie

# Points nearer than this, in metres, are the same point.
COINCIDENT = 1e-4


def zenith_angles(values: ArrayLike, field: str = "zenith") -> Array:
    zenith = finite(values, field)
    if (wrong := np.extract((zenith < 0) | (zenith > 180), zenith)).size:
        # In both units, since it may have been typed in either.
        message = _(
            "The zenith angle {value}° ({gon} gon) is not between 0° and 180° (200 gon). Check the "
            "unit, and reduce a second-face reading to the first face.",
            value=f"{wrong[0]:.10g}",
            gon=f"{wrong[0] / DEGREES_PER_GON:.10g}",
        )
        raise GeocoreError(message, field)
    return zenith


def distances(values: ArrayLike) -> Array:
    distance = finite(values, "distance")
    message = N_(
        "The distance {value} m is negative. Make it positive, and turn the azimuth by 180° "
        "instead."
    )
    refuse_values(distance, distance < 0, message, "distance")
    return distance


def full_circle(degrees: ArrayLike) -> Array:
    """Into [0°, 360°). A tiny negative angle would round to 360 in a single reduction."""
    return np.mod(np.mod(degrees, 360.0), 360.0)


def half_circle(degrees: ArrayLike) -> Array:
    """Into [−180°, 180°], leaving angles that are already there untouched."""
    angle = np.asarray(degrees, dtype=np.float64)
    return angle - 360 * np.round(angle / 360)


def polar_to_local(polar: ArrayLike) -> Array:
    """Rows of azimuth (degrees), slope distance (metres) and zenith angle to rows of X, Y, Z."""
    azimuth, distance, zenith = finite_points(polar, "polar").T
    (sin_a, cos_a), (sin_z, cos_z) = sincos(azimuth), sincos(zenith_angles(zenith))
    level = distances(distance) * sin_z
    x, y, z = level * cos_a, level * sin_a, distance * cos_z
    if working.recording():
        show_local(stack(azimuth, distance, zenith), stack(x, y, z))
    return stack(x, y, z)


def is_vertical(local: Array) -> Mask:
    """Which rows of X, Y, Z lie so near the vertical that their azimuth is only rounding."""
    return np.asarray(np.hypot(local[..., 0], local[..., 1]) < COINCIDENT)


def local_to_polar(local: ArrayLike) -> Array:
    """Rows of X, Y, Z to rows of azimuth, slope distance and zenith angle.

    Straight up or down the azimuth is given as 0. The station itself is refused.
    """
    x, y, z = finite_points(local, "local").T
    level = np.hypot(x, y)
    distance = np.hypot(level, z)
    if np.any(distance == 0):
        raise GeocoreError(
            _("A point coincides with the station, so it has no direction. Remove or correct it.")
        )
    azimuth = full_circle(np.degrees(np.arctan2(y + 0.0, x + 0.0)))
    zenith = np.degrees(np.arctan2(level, z))
    if working.recording():
        show_polar(
            stack(x, y, z), stack(azimuth, distance, zenith), np.ravel(level)[0] < COINCIDENT
        )
    return stack(azimuth, distance, zenith)


def local_axes(lat: ArrayLike, lon: ArrayLike) -> Array:
    """The matrix whose columns are north, east and up in geocentric axes; one for each point."""
    (sin_lat, cos_lat), (sin_lon, cos_lon) = sincos(latitudes(lat)), sincos(finite(lon, "lon"))
    north = stack(-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat)
    east = stack(-sin_lon, cos_lon, 0 * sin_lat)
    up = stack(cos_lat * cos_lon, cos_lat * sin_lon, sin_lat)
    return np.stack([north, east, up], axis=-1)


def _checked_frames(
    rows: Array, name: str, station: ArrayLike, lat: ArrayLike, lon: ArrayLike
) -> tuple[Array, Array]:
    """The axes and the origin of one frame, or of one for each row."""
    origin, lat, lon = finite_points(station, "station"), latitudes(lat), finite(lon, "lon", "all")
    for field, angles in (("lat", lat), ("lon", lon)):
        if angles.ndim > 1:
            raise GeocoreError(
                _(
                    "{name} has the shape {shape}. Give one number, or one for each point.",
                    name=field,
                    shape=angles.shape,
                ),
                field,
            )
    check_matching(**{name: rows[..., 0]}, station=origin[..., 0], lat=lat, lon=lon)
    return local_axes(lat, lon), origin[0] if origin.shape == (1, 3) else origin


def _turned(rows: Array, matrices: Array) -> Array:
    """Each row through its own matrix, or all of them through one."""
    return rows @ matrices.T if matrices.ndim == 2 else (matrices @ rows[..., None])[..., 0]


def local_to_geocentric(
    local: ArrayLike, station: ArrayLike, lat: ArrayLike, lon: ArrayLike
) -> Array:
    """Local X, Y, Z at a geocentric `station` whose vertical points to `lat`, `lon` (degrees).

    The station and its vertical are one for all points, or one for each.
    """
    local = finite_points(local, "local")
    axes, origin = _checked_frames(local, "local", station, lat, lon)
    result = origin + _turned(local, axes)
    if working.recording():
        show_tie(origin, lat, lon, local, result, to_local=False)
    return result


def geocentric_to_local(
    points: ArrayLike, station: ArrayLike, lat: ArrayLike, lon: ArrayLike
) -> Array:
    """The inverse of `local_to_geocentric`."""
    points = finite_points(points)
    axes, origin = _checked_frames(points, "points", station, lat, lon)
    result = _turned(points - origin, axes.mT)
    if working.recording():
        show_tie(origin, lat, lon, result, points, to_local=True)
    return result


def deflection_of_vertical(astronomical: ArrayLike, geodetic: ArrayLike) -> Array:
    """ξ and η in arcseconds, from rows of Φ, Λ and of φ, λ in degrees."""
    astro_lat, astro_lon = finite_points(astronomical, "astronomical", 2, "all").T
    lat, lon = finite_points(geodetic, "geodetic", 2, "all").T
    check_matching(astronomical=astro_lat, geodetic=lat)
    xi = latitudes(astro_lat) - latitudes(lat)
    lon_difference = half_circle(astro_lon - lon)
    eta = lon_difference * sincos(lat)[1]
    return stack(xi, eta) * 3600


def plumb_line(lat: Array, lon: Array, xi: ArrayLike, eta: ArrayLike) -> tuple[Array, Array]:
    """Astronomical Φ, Λ from geodetic φ, λ (degrees) and the deflection ξ, η (arcseconds)."""
    cos_lat = np.maximum(sincos(latitudes(lat))[1], 1e-12)
    return lat + finite(xi, "xi") / 3600, lon + finite(eta, "eta") / 3600 / cos_lat


def rotate_local(local: ArrayLike, source: ArrayLike, target: ArrayLike) -> Array:
    """Local X, Y, Z from the frame with the vertical `source` (latitude, longitude) to `target`'s.

    From Φ, Λ to φ, λ this applies the Laplace and zenith corrections exactly. The verticals are
    one for all points, or one for each.
    """
    local = finite_points(local, "local")
    old = local_axes(*finite_points(source, "source", 2, "all").T)
    new = local_axes(*finite_points(target, "target", 2, "all").T)
    check_matching(local=local[..., 0], source=old[..., 0, 0], target=new[..., 0, 0])
    return _turned(local, new.mT @ old)
