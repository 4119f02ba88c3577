"""The direct and the inverse problem along the straight line in space."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geocore.base.arrays import (
    Array,
    check_matching,
    finite,
    finite_scalar,
    latitudes,
    one_point,
    refuse_values,
    stack,
)
from geocore.base.errors import GeocoreError
from geocore.base.findings import Checked, Finding, finding
from geocore.base.i18n import N_, _
from geocore.geometry.ellipsoid import Ellipsoid, as_ellipsoid
from geocore.geometry.geocentric import geodetic_of, geodetic_to_geocentric
from geocore.geometry.local_frames import (
    COINCIDENT,
    distances,
    full_circle,
    is_vertical,
    local_axes,
    local_to_polar,
    polar_to_local,
    zenith_angles,
)
from geocore.geometry.refraction import (
    USUAL_COEFFICIENT,
    as_coefficient,
    as_observed,
    omission,
    straightened,
    usual_height_change,
)


class Geodesic(NamedTuple):
    """The shortest line on the ellipsoid: metres, and the azimuth at each end towards the other."""

    length: float
    azimuth: float
    back_azimuth: float


@dataclass(frozen=True)
class Sight(Checked):
    """The straight line from an instrument to a target. Angles in degrees, lengths in metres.

    `zenith` and `back_zenith` are what an instrument reads, with refraction, and `chord_zenith` is
    the straight line's own. The azimuths of a sight that
    `is_vertical` mean nothing, though they still lead to the target.
    """

    distance: float
    azimuth: float
    zenith: float
    back_azimuth: float
    back_zenith: float
    cosines: Array
    is_vertical: bool
    findings: tuple[Finding, ...]
    chord_zenith: float


@dataclass(frozen=True)
class NewPoint(Checked):
    """A computed mark. `covariance` is in its north, east and up, in square metres."""

    geocentric: Array
    geodetic: Array
    covariance: Array
    findings: tuple[Finding, ...]


def direction_cosines(
    lat: ArrayLike, lon: ArrayLike, azimuth: ArrayLike, zenith: ArrayLike
) -> Array:
    """The unit vector l, m, n of a sight in geocentric axes. All angles in degrees."""
    lat, lon = latitudes(lat), finite(lon, "lon", "all")
    azimuth, zenith = finite(azimuth, "azimuth"), zenith_angles(zenith)
    check_matching(lat=lat, lon=lon, azimuth=azimuth, zenith=zenith)
    sights = stack(azimuth, 1.0, zenith)
    local = polar_to_local(sights.reshape(-1, 3)).reshape(sights.shape)
    return np.einsum("...ij,...j->...i", local_axes(lat, lon), local)


def _mark(values: ArrayLike, field: str) -> Array:
    return one_point(values, field, degrees="lat-lon")


def raised(mark: Array, height: float, ellipsoid: Ellipsoid) -> Array:
    """Geocentric X, Y, Z of an instrument or target `height` metres above a geodetic mark."""
    return geodetic_to_geocentric(mark + np.array([0, 0, height]), ellipsoid)


def solve_direct(
    station: ArrayLike,
    azimuth: float,
    zenith: float,
    distance: float,
    ellipsoid: Ellipsoid | str,
    *,
    instrument_height: float = 0.0,
    target_height: float = 0.0,
    sigmas: ArrayLike = (0.0, 0.0, 0.0),
    refraction: float = USUAL_COEFFICIENT,
) -> NewPoint:
    """The mark under a target, from a station's φ, λ, h and one sight.

    `sigmas` are the standard deviations of azimuth and zenith angle (degrees) and of the distance.
    `refraction` is the coefficient k; with 0 the sight is straight.
    """
    mark, ellipsoid = _mark(station, "station"), as_ellipsoid(ellipsoid)
    azimuth, zenith = finite_scalar(azimuth, "azimuth"), finite_scalar(zenith, "zenith")
    distance = float(distances(finite_scalar(distance, "distance")))
    target_height = finite_scalar(target_height, "target_height")
    refraction = as_coefficient(refraction)
    (zenith,) = straightened(zenith_angles([zenith]), refraction, lambda _zeniths: [distance])
    start = raised(mark, finite_scalar(instrument_height, "instrument_height"), ellipsoid)
    cosines = direction_cosines(mark[0], mark[1], azimuth, zenith)
    target = start + distance * cosines
    geodetic = geodetic_of(target, ellipsoid)
    axes = local_axes(geodetic[0], geodetic[1])
    new_mark = geodetic - np.array([0, 0, target_height])
    turn = axes.T @ local_axes(mark[0], mark[1])
    covariance = _propagate(turn, azimuth, zenith, distance, one_point(sigmas, "sigmas"))
    findings = [] if refraction else omission("height", usual_height_change(distance, zenith))
    return NewPoint(target - target_height * axes[:, 2], new_mark, covariance, tuple(findings))


def _propagate(turn: Array, azimuth: float, zenith: float, distance: float, sigmas: Array) -> Array:
    message = N_("A standard deviation cannot be negative, as {value} is.")
    refuse_values(sigmas, sigmas < 0, message, "sigmas")
    a, z = np.radians([azimuth, zenith])
    along_azimuth = distance * np.sin(z) * np.array([-np.sin(a), np.cos(a), 0])
    along_zenith = distance * np.array([np.cos(z) * np.cos(a), np.cos(z) * np.sin(a), -np.sin(z)])
    along_sight = np.array([np.sin(z) * np.cos(a), np.sin(z) * np.sin(a), np.cos(z)])
    jacobian = turn @ np.column_stack([along_azimuth, along_zenith, along_sight])
    variances = np.diag([*np.radians(sigmas[:2]), sigmas[2]]) ** 2
    return jacobian @ variances @ jacobian.T


def solve_inverse(
    station: ArrayLike,
    target: ArrayLike,
    ellipsoid: Ellipsoid | str,
    *,
    instrument_height: float = 0.0,
    target_height: float = 0.0,
    refraction: float = USUAL_COEFFICIENT,
) -> Sight:
    """The sight between two marks, each given as φ, λ, h.

    With a `refraction` coefficient of 0, an instrument would read the straight line's zenith angle.
    """
    first, second = _mark(station, "station"), _mark(target, "target")
    ellipsoid, refraction = as_ellipsoid(ellipsoid), as_coefficient(refraction)
    start = raised(first, finite_scalar(instrument_height, "instrument_height"), ellipsoid)
    end = raised(second, finite_scalar(target_height, "target_height"), ellipsoid)
    chord = end - start
    if np.linalg.norm(chord) < COINCIDENT:
        raise GeocoreError(
            _("The two points coincide, so there is no direction between them. Correct one."),
            "target",
        )
    axes = local_axes(first[0], first[1])
    local = chord @ axes
    azimuth, distance, zenith = local_to_polar(local)
    back_azimuth, _same, back_zenith = local_to_polar(-chord @ local_axes(second[0], second[1]))
    back_zenith = as_observed(back_zenith, refraction, distance)
    vertical = bool(is_vertical(local))
    findings = [finding("vertical-sight")] if vertical else []
    if not refraction:
        findings += omission("zeniths", usual_height_change(distance, zenith))
    return Sight(
        distance,
        azimuth,
        as_observed(zenith, refraction, distance),
        back_azimuth,
        back_zenith,
        chord / distance,
        vertical,
        tuple(findings),
        float(zenith),
    )


def azimuth_from_backsight(
    station: ArrayLike, backsight: ArrayLike, angle: float, ellipsoid: Ellipsoid | str
) -> float:
    """The azimuth at a clockwise horizontal `angle` from the straight line to a backsight."""
    sight = solve_inverse(station, backsight, ellipsoid)
    if sight.is_vertical:
        raise GeocoreError(
            _("The backsight is straight above or below the station, so it gives no azimuth."),
            "backsight",
        )
    return float(full_circle(sight.azimuth + finite_scalar(angle, "angle")))


def geodesic(station: ArrayLike, target: ArrayLike, ellipsoid: Ellipsoid | str) -> Geodesic:
    """The geodesic between the foot points of two marks (φ, λ, h), by GeographicLib."""
    from geographiclib.geodesic import Geodesic as Solver

    first, second = _mark(station, "station"), _mark(target, "target")
    latitudes([first[0], second[0]])
    ellipsoid = as_ellipsoid(ellipsoid)
    line = Solver(ellipsoid.a, ellipsoid.f).Inverse(*first[:2].tolist(), *second[:2].tolist())
    return Geodesic(
        line["s12"], float(full_circle(line["azi1"])), float(full_circle(line["azi2"] + 180))
    )
