"""The direct and the inverse problem, and direction cosines."""

from collections.abc import Sequence

import numpy as np

from geocore.base import working
from geocore.base.arrays import Array
from geocore.base.i18n import N_, _
from geocore.base.working import Matrix, Step, Term, angle, length, small_angle
from geocore.geometry.ellipsoid import Ellipsoid
from geocore.geometry.geocentric import geodetic_of, geodetic_to_geocentric
from geocore.geometry.local_frames import COINCIDENT
from geocore.geometry.refraction import EARTH_RADIUS
from geocore.geometry.workings.local import LOCAL, show_axes

SIGHT = LOCAL | {
    "h_0": length(N_("Ellipsoidal height of the mark")),
    "h_i": length(N_("Instrument height")),
    "h_t": length(N_("Target height")),
    "S": length(N_("Slope distance")),
    "P": length(N_("X, Y, Z of the point with this number")),
    "Δ": length(N_("Differences of X, Y, Z")),
    **{name: Term(N_("Direction cosine"), "", 10) for name in "lmn"},
    "u": Term(N_("The direction cosines l, m, n"), "", 10),
    **{name: angle(N_("Angle with the axis")) for name in ("α_X", "α_Y", "α_Z")},
    "ω": angle(N_("Horizontal angle, clockwise")),
    "A_B": angle(N_("Azimuth of the backsight")),
    "A_21": angle(N_("Back azimuth")),
    "z_21": angle(N_("Back zenith angle")),
    "σ": angle(N_("Grid bearing")),
    "γ_σ": angle(N_("Meridian convergence, with the arc-to-chord correction")),
    "k": Term(N_("Refraction coefficient")),
    "R_E": length(N_("Radius of the Earth")),
    "δ": small_angle(N_("Angle of refraction")),
    "z_obs": angle(N_("Zenith angle as an instrument reads it")),
    "σ_A": small_angle(N_("Standard deviation of the azimuth")),
    "σ_z": small_angle(N_("Standard deviation of the zenith angle")),
    "σ_S": length(N_("Standard deviation of the distance")),
    "q_σ": Term(N_("Their effects: across, above and along the sight"), "mm", 2),
    "J": Term(N_("Those three directions as columns, in the station's frame")),
    "R_t": Term(N_("Rotation from the target's frame")),
    "F": Term(N_("The effects as columns, in the target's north, east and up"), "mm", 2),
    "C": Term(N_("Covariance of north, east and up"), "mm²", 1),
    "σ_U": Term(N_("Standard deviations: north, east and up"), "mm", 1),
}


def show_raised(
    mark: Array, height: float, ellipsoid: Ellipsoid, name: str, by: str = "h_i"
) -> None:
    """The instrument or the target above a mark, as the vector `name`."""
    if height:
        step = working.begin(_("Above the mark"), SIGHT)
        step.take(h_0=mark[2], **{by: height})
        step.show(f"h = h_0 + {by}")
    place = geodetic_to_geocentric(mark + np.array([0, 0, height]), ellipsoid)
    working.resume(SIGHT).take(**{name: Matrix(place)})


def show_cosines(step: Step, index: str = "") -> None:
    """From the φ, λ, A and z in force, or the A and z with this index."""
    azimuth, zenith = f"A{index}", f"z{index}"
    north, east = f"sin({zenith}) * cos({azimuth})", f"sin({zenith}) * sin({azimuth})"
    for formula in (
        f"l{index} = cos(φ) * cos(λ) * cos({zenith}) - sin(φ) * cos(λ) * {north} - sin(λ) * {east}",
        f"m{index} = cos(φ) * sin(λ) * cos({zenith}) - sin(φ) * sin(λ) * {north} + cos(λ) * {east}",
        f"n{index} = sin(φ) * cos({zenith}) + cos(φ) * {north}",
    ):
        step.show(formula, at="7.31")


def show_bend(step: Step, coefficient: float, distance: str, zenith: str) -> None:
    step.take(k=coefficient)
    step.state("constant", R_E=EARTH_RADIUS)
    step.show(f"δ = k * {distance} * sin({zenith}) / (2 * R_E) * rad")


def show_turned_azimuth(station: Array, names: Sequence[str], turn: float, wanted: str) -> None:
    """By a horizontal angle at the first of two vectors, from the second."""
    step = working.begin(_("Azimuth from the backsight"), SIGHT)
    step.take(φ=station[0], λ=station[1])
    show_axes(step, "R_LG", "φ", "λ")
    step.show(f"d = R_LG.T @ ({names[1]} - {names[0]})")
    step.show("A_B = atan2(d[2], d[1])", near=180)
    step.take(ω=turn)
    step.show(f"{wanted} = A_B + ω", near=180, at="7.32")


def show_grid_azimuth(bearing: float, azimuth: float, wanted: str) -> None:
    step = working.begin(_("Azimuth from the bearing"), SIGHT)
    step.take(σ=bearing)
    is_from_south = abs((azimuth - bearing + 180) % 360 - 180) > 90
    step.state("stated", γ_σ=(azimuth - bearing + 90) % 180 - 90)
    if is_from_south:
        step.notes.append(_("This grid's bearings count from its south."))
    step.show(f"{wanted} = σ + γ_σ{' + deg(180)' if is_from_south else ''}", azimuth)


def show_direct(
    station: Array,
    zenith: float,
    distance: float,
    refraction: float,
    target_height: float,
    ellipsoid: Ellipsoid,
) -> Array:
    """From P_1 and A. It gives the X, Y, Z of the mark that it reaches."""
    step = working.begin(_("Direction cosines"), SIGHT)
    step.take(φ=station[0], λ=station[1], S=distance, **{"z_obs" if refraction else "z": zenith})
    if refraction:
        show_bend(step, refraction, "S", "z_obs")
        step.show("z = z_obs + δ")
    show_cosines(step)
    target = working.begin(_("The target"), SIGHT).show("P_2 = P_1 + S * [l, m, n]", at="7.22")
    mark = geodetic_of(target, ellipsoid) - [0, 0, target_height]
    if not target_height:
        return target
    step = working.begin(_("The mark under the target"), SIGHT)
    step.take(h_t=target_height)
    step.show("h_0 = h - h_t")
    return geodetic_to_geocentric(mark, ellipsoid)


def show_propagation(station: Array, sigmas: Sequence[float]) -> None:
    """After `show_direct`."""
    step = working.begin(_("Precision of the new point"), SIGHT)
    show_axes(step, "R_t", "φ", "λ")
    step.take(φ=station[0], λ=station[1], σ_A=sigmas[0], σ_z=sigmas[1], σ_S=sigmas[2])
    show_axes(step, "R_LG", "φ", "λ")
    step.show("q_σ = 1000 * [S * sin(z) * σ_A / rad, S * σ_z / rad, σ_S]")
    step.show(
        "J = [[-sin(A), cos(z) * cos(A), sin(z) * cos(A)],"
        " [cos(A), cos(z) * sin(A), sin(z) * sin(A)], [0, -sin(z), cos(z)]]"
    )
    step.show("F = R_t.T @ R_LG @ J @ diag(q_σ)")
    step.show("C = F @ F.T")
    step.show("σ_U = sqrt([C[1, 1], C[2, 2], C[3, 3]])")


def show_chord(with_angles: bool = False) -> None:
    """From P_1 to P_2."""
    step = working.begin(_("Direction cosines"), SIGHT)
    step.show("Δ = P_2 - P_1")
    step.show("S = sqrt(Δ[1]**2 + Δ[2]**2 + Δ[3]**2)", at="7.21")
    for place, name in enumerate("lmn", 1):
        step.show(f"{name} = Δ[{place}] / S", at="7.20")
    for name, axis in zip("lmn", "XYZ", strict=True) if with_angles else ():
        step.show(f"α_{axis} = arccos({name})")


def show_inverse(station: Array, target: Array, refraction: float) -> None:
    """From P_1 to P_2."""
    show_chord()
    for mark, title, sign, index in (
        (station, _("In the station's horizon"), "", ""),
        (target, _("In the target's horizon"), "-", "_21"),
    ):
        step = working.begin(title, SIGHT)
        step.take(φ=mark[0], λ=mark[1])
        show_axes(step, "R_LG", "φ", "λ")
        if np.hypot(*step.show(f"d = {sign}R_LG.T @ Δ")[:2]) >= COINCIDENT:
            step.show(f"A{index} = atan2(d[2], d[1])", near=180)
        step.show(f"z{index} = atan2(sqrt(d[1]**2 + d[2]**2), d[3])")
        if refraction:
            show_bend(step, refraction, "S", f"z{index}")
            step.show(f"z_obs = z{index} - δ")
