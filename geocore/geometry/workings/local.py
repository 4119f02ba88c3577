"""Local frames, and polar motion."""

import numpy as np
from numpy.typing import ArrayLike

from geocore.base import working
from geocore.base.arrays import Array
from geocore.base.i18n import N_, _
from geocore.base.working import Step, Term, angle, coordinate_angle, length, small_angle, vector
from geocore.geometry.workings.geocentric import EARTH

LOCAL = EARTH | {
    "A": angle(N_("Azimuth")),
    "z": angle(N_("Zenith angle")),
    "D": length(N_("Slope distance")),
    "X_LA": length(N_("Local coordinate, north")),
    "Y_LA": length(N_("Local coordinate, east")),
    "Z_LA": length(N_("Local coordinate, up")),
    "d": length(N_("The sight: north, east and up")),
    "Φ": coordinate_angle(N_("Astronomical latitude")),
    "Λ": coordinate_angle(N_("Astronomical longitude")),
    "ξ": small_angle(N_("Deflection of the vertical, north")),
    "η": small_angle(N_("Deflection of the vertical, east")),
    "R_LA": Term(N_("Rotation from the plumb line's frame; its columns are north, east and up")),
    "R_LG": Term(N_("Rotation from the normal's frame; its columns are north, east and up")),
    "d_LG": length(N_("The sight, referred to the normal")),
    "r_B": length(N_("The station's X, Y, Z")),
    "r_P": length(N_("The point's X, Y, Z")),
}
_POLAR_MOTION = LOCAL | {
    "x_p": Term(N_("Coordinate of the pole, towards Greenwich"), working.SECONDS, 6),
    "y_p": Term(N_("Coordinate of the pole, towards 90° W"), working.SECONDS, 6),
    "W": Term(N_("Rotation from CT to IT"), "", 10),
    "r_CT": length(N_("X, Y, Z in CT")),
    "r_IT": length(N_("X, Y, Z in IT")),
    "A": coordinate_angle(N_("Azimuth")),
    "u": Term(N_("Unit vector of the plumb line, rotated")),
    "t": Term(N_("Horizontal unit vector of the sight, rotated")),
}


def show_axes(step: Step, name: str, lat: str, lon: str) -> None:
    step.show(
        f"{name} = [[-sin({lat}) * cos({lon}), -sin({lon}), cos({lat}) * cos({lon})],"
        f" [-sin({lat}) * sin({lon}), cos({lon}), cos({lat}) * sin({lon})],"
        f" [cos({lat}), 0, sin({lat})]]"
    )


def show_local(polar: Array, local: Array) -> None:
    step, (x, y, z) = working.begin(_("Polar to Cartesian"), LOCAL), local.T
    step.take(A=polar[..., 0], D=polar[..., 1], z=polar[..., 2])
    step.show("X_LA = D * sin(z) * cos(A)", x, at="Sedlák 11")
    step.show("Y_LA = D * sin(z) * sin(A)", y, at="Sedlák 11")
    step.show("Z_LA = D * cos(z)", z, at="Sedlák 11")


def show_polar(local: Array, polar: Array, is_vertical: bool) -> None:
    step, (azimuth, distance, zenith) = working.begin(_("Cartesian to polar"), LOCAL), polar.T
    step.take(X_LA=local[..., 0], Y_LA=local[..., 1], Z_LA=local[..., 2])
    if not is_vertical:
        step.show("A = atan2(Y_LA, X_LA)", azimuth, at="Sedlák 12")
    step.show("D = sqrt(X_LA**2 + Y_LA**2 + Z_LA**2)", distance, at="Sedlák 12")
    step.show("z = atan2(sqrt(X_LA**2 + Y_LA**2), Z_LA)", zenith, at="Sedlák 12")


def show_tie(
    station: Array, lat: ArrayLike, lon: ArrayLike, local: Array, points: Array, to_local: bool
) -> None:
    step = working.begin(_("Geocentric to local") if to_local else _("Local to geocentric"), LOCAL)
    step.take(r_B=vector(station), Φ=lat, Λ=lon)
    show_axes(step, "R_LA", "Φ", "Λ")
    if to_local:
        step.take(r_P=vector(points))
        step.show("d = R_LA.T @ (r_P - r_B)", vector(local), at="Sedlák 13")
    else:
        step.take(d=vector(local))
        step.show("r_P = r_B + R_LA @ d", vector(points), at="Sedlák 13")


def show_geodetic_frame(geodetic: tuple[float, float], local: Array) -> None:
    """After `show_tie`."""
    step = working.begin(_("From the plumb line's frame to the normal's"), LOCAL)
    step.take(φ=geodetic[0], λ=geodetic[1], d=vector(local))
    step.show("ξ = Φ - φ")
    step.show(f"η = ({step.apart('Λ', 'λ')}) * cos(φ)")
    show_axes(step, "R_LG", "φ", "λ")
    step.show("d_LG = R_LG.T @ R_LA @ d")


def show_pole(xp: float, yp: float, origin: working.Origin) -> None:
    step = working.begin(_("The polar-motion matrix, CT to IT"), _POLAR_MOTION)
    step.state(origin, x_p=xp / 3600, y_p=yp / 3600)
    step.show(
        "W = [[1, 0, 0], [0, cos(y_p), sin(y_p)], [0, -sin(y_p), cos(y_p)]]"
        " @ [[cos(x_p), 0, -sin(x_p)], [0, 1, 0], [sin(x_p), 0, cos(x_p)]]",
        at="Sedlák 5",
    )


def show_moved(given: Array, result: Array, to_instantaneous: bool) -> None:
    old, new, rotation = ("CT", "IT", "W") if to_instantaneous else ("IT", "CT", "W.T")
    step = working.begin(_("Position"), _POLAR_MOTION)
    step.take(**{f"r_{old}": vector(given)})
    step.show(f"r_{new} = {rotation} @ r_{old}", vector(result), at="Sedlák 5")


def show_turned(given: Array, result: Array, to_instantaneous: bool) -> None:
    rotation, new = ("W", "IT") if to_instantaneous else ("W.T", "CT")
    step = working.begin(_("The plumb line and the sight, rotated"), _POLAR_MOTION)
    (lat, lon, azimuth), found = np.atleast_2d(given)[0], np.atleast_2d(result)[0]
    step.take(Φ=lat, Λ=lon, A=azimuth)
    step.show(f"u = {rotation} @ [cos(Φ) * cos(Λ), cos(Φ) * sin(Λ), sin(Φ)]", at="Sedlák 5")
    step.show(
        f"t = {rotation} @ (cos(A) * [-sin(Φ) * cos(Λ), -sin(Φ) * sin(Λ), cos(Φ)]"
        " + sin(A) * [-sin(Λ), cos(Λ), 0])"
    )
    step.show(f"Φ_{new} = atan2(u[3], sqrt(u[1]**2 + u[2]**2))", found[0])
    step.show(f"Λ_{new} = atan2(u[2], u[1])", found[1])
    step.show(f"A_{new} = atan2(t[2] * u[1] - t[1] * u[2], t[3])", found[2])
