"""The projections' steps in the working."""

from collections.abc import Mapping, Sequence

import numpy as np

from geocore.base import working
from geocore.base.arrays import Array
from geocore.base.i18n import N_, _
from geocore.base.working import Step, Term, coordinate_angle, length
from geocore.geometry.workings.geocentric import EARTH, MOST_APPROXIMATIONS, SETTLED, take_ellipsoid
from geocore.projections.conformal import Projection

Pair = tuple[Array, Array]

PLANE = EARTH | {
    "Y_J": length(N_("Plane coordinate, west")),
    "X_J": length(N_("Plane coordinate, south")),
    "E_g": length(N_("Easting")),
    "N_g": length(N_("Northing")),
    "e": Term(N_("First eccentricity"), "", 12),
    "q": Term(N_("Isometric latitude")),
    "λ_0": coordinate_angle(N_("Longitude of the origin")),
    "ρ": length(N_("Distance from the cone's apex")),
    "ε_c": coordinate_angle(N_("Angle at the apex")),
    "n_c": Term(N_("Constant of the cone")),
    "E_0": length(N_("False easting")),
}
_KROVAK = PLANE | {
    "α": Term(N_("Ratio of longitudes on the Gaussian sphere")),
    "k_G": Term(N_("Constant of the Gaussian sphere")),
    "θ": coordinate_angle(N_("Angle between the cone's axis and the Earth's")),
    "Š_0": coordinate_angle(N_("Standard cartographic parallel")),
    "ρ_0": length(N_("Its distance from the apex")),
    "U": coordinate_angle(N_("Latitude on the sphere")),
    "ΔV": coordinate_angle(N_("Longitude on the sphere, west of the origin")),
    "Š": coordinate_angle(N_("Cartographic latitude")),
    "D_c": coordinate_angle(N_("Cartographic longitude")),
    "ΔY": length(N_("Value of the polynomial of Modified Krovak")),
    "ΔX": length(N_("Value of the polynomial of Modified Krovak")),
    "Y_05": length(N_("Coordinate in S-JTSK/05")),
    "X_05": length(N_("Coordinate in S-JTSK/05")),
    "c_J": Term(N_("Coefficients of the polynomial, for coordinates in 100 km"), "", 9),
    "y_J": Term(N_("Reduced coordinate, in 100 km")),
    "x_J": Term(N_("Reduced coordinate, in 100 km")),
}
_MERCATOR = PLANE | {
    "R_g": length(N_("Radius of the rectifying sphere, times the scale")),
    "N_0g": length(N_("Northing of the equator")),
    "α": Term(N_("Coefficient of Krüger's series"), "", 13),
    "χ": coordinate_angle(N_("Conformal latitude")),
    "ξ_g": coordinate_angle(N_("Along the central meridian")),
    "η_g": Term(N_("Across the central meridian")),
    "ξ_s": coordinate_angle(N_("Along the central meridian, on the sphere")),
    "η_s": Term(N_("Across the central meridian, on the sphere")),
}
_LAMBERT = PLANE | {
    "ρ_e": length(N_("The equator's distance from the apex")),
    "N_a": length(N_("Northing of the apex")),
}
_ISOMETRIC = "q = artanh(sin(φ)) - e * artanh(e * sin(φ))"
_KRUGER_TERMS = 4


def _begin(title: str, terms: Mapping[str, Term], projection: Projection) -> Step:
    step = working.begin(title, terms)
    take_ellipsoid(step, projection.ellipsoid)
    step.show("e = sqrt(e2)")
    step.state("constant", **projection._constants)
    return step


def _latitude_from_isometric(step: Step, lat: Array) -> None:
    step.notes.append(_("φ is found by successive approximations, until it no longer changes."))
    reached = step.show("φ_1 = 2 * arctan(exp(q)) - deg(90)")
    for count in range(1, MOST_APPROXIMATIONS):
        formula = f"2 * arctan(exp(q + e * artanh(e * sin(φ_{count})))) - deg(90)"
        if (
            abs(reached - np.ravel(lat)[0]) * step["e2"] < SETTLED / 200
            or count == MOST_APPROXIMATIONS - 1
        ):
            step.show(f"φ = {formula}", lat)
            return
        reached = step.show(f"φ_{count + 1} = {formula}")


def show_krovak(projection: Projection, geographic: Pair, plane: Pair) -> None:
    step = _begin(_("Krovak: ellipsoid, sphere, cone, plane"), _KROVAK, projection)
    step.take(φ=geographic[0], λ=geographic[1])
    step.show(_ISOMETRIC)
    step.show("U = 2 * arctan(k_G * exp(α * q)) - deg(90)")
    step.show("ΔV = α * (λ_0 - λ)")
    step.show("Š = arcsin(cos(θ) * sin(U) + sin(θ) * cos(U) * cos(ΔV))")
    step.show("D_c = arcsin(cos(U) * sin(ΔV) / cos(Š))")
    step.show("ρ = ρ_0 * (tan(Š_0 / 2 + deg(45)) / tan(Š / 2 + deg(45)))**n_c")
    step.show("ε_c = n_c * D_c")
    step.show("Y_J = ρ * sin(ε_c)", plane[0])
    step.show("X_J = ρ * cos(ε_c)", plane[1])


def show_inverse_krovak(projection: Projection, plane: Pair, geographic: Pair) -> None:
    step = _begin(_("Inverse Krovak: plane, cone, sphere, ellipsoid"), _KROVAK, projection)
    step.take(Y_J=plane[0], X_J=plane[1])
    step.show("ρ = sqrt(Y_J**2 + X_J**2)")
    step.show("D_c = atan2(Y_J, X_J) / n_c")
    step.show("Š = 2 * arctan((ρ_0 / ρ)**(1 / n_c) * tan(Š_0 / 2 + deg(45))) - deg(90)")
    step.show("U = arcsin(cos(θ) * sin(Š) - sin(θ) * cos(Š) * cos(D_c))")
    step.show("ΔV = arcsin(cos(Š) * sin(D_c) / cos(U))")
    step.show("λ = λ_0 - ΔV / α", geographic[1])
    step.show("q = (artanh(sin(U)) - ln(k_G)) / α")
    _latitude_from_isometric(step, geographic[0])


def show_modification(
    polynomial: Sequence[complex], given: Pair, result: Pair, to_modified: bool
) -> None:
    step = working.begin(_("The polynomial of Modified Krovak"), _KROVAK)
    (old_y, old_x), (new_y, new_x) = (("Y_J", "X_J"), ("Y_05", "X_05"))[:: 1 if to_modified else -1]
    step.take(**{old_y: given[0], old_x: given[1]})
    scaled = [each * 1e5**power for power, each in enumerate(polynomial)]
    step.state("constant", c_J=working.Matrix([[each.real, each.imag] for each in scaled]))
    offset = 0 if to_modified else 5_000_000
    step.show(f"y_J = ({old_y} - {654000 + offset}) / 10**5")
    step.show(f"x_J = ({old_x} - {1089000 + offset}) / 10**5")
    # The real and the imaginary part of each power of x + iy; the last is conjugate.
    powers = (
        ("x_J", "y_J"),
        ("(x_J**2 - y_J**2)", "2 * x_J * y_J"),
        ("x_J * (x_J**2 - 3 * y_J**2)", "y_J * (3 * x_J**2 - y_J**2)"),
        ("(x_J**4 - 6 * x_J**2 * y_J**2 + y_J**4)", "4 * x_J * y_J * (y_J**2 - x_J**2)"),
    )
    rows = list(enumerate(powers, 2))
    step.show(
        "ΔY = c_J[1, 2]"
        + "".join(f" + c_J[{k}, 1] * {im} + c_J[{k}, 2] * {re}" for k, (re, im) in rows)
    )
    step.show(
        "ΔX = c_J[1, 1]"
        + "".join(f" + c_J[{k}, 1] * {re} - c_J[{k}, 2] * {im}" for k, (re, im) in rows)
    )
    change = "- Δ{} + 5000000" if to_modified else "+ Δ{} - 5000000"
    step.show(f"{new_y} = {old_y} {change.format('Y')}", result[0])
    step.show(f"{new_x} = {old_x} {change.format('X')}", result[1])


def _kruger(step: Step, coefficients: Sequence[float], old: str, new: str, sign: str) -> None:
    orders = range(1, _KRUGER_TERMS + 1)
    step.state("constant", **{f"α_{k}": coefficients[k - 1] for k in orders})
    along = " + ".join(f"α_{k} * sin({2 * k} * ξ_{old}) * cosh({2 * k} * η_{old})" for k in orders)
    across = " + ".join(f"α_{k} * cos({2 * k} * ξ_{old}) * sinh({2 * k} * η_{old})" for k in orders)
    step.show(f"ξ_{new} = ξ_{old} {sign} ({along}) * rad")
    step.show(f"η_{new} = η_{old} {sign} ({across})")


def show_mercator(
    projection: Projection, coefficients: Sequence[float], geographic: Pair, plane: Pair
) -> None:
    step = _begin(_("Transverse Mercator"), _MERCATOR, projection)
    step.take(φ=geographic[0], λ=geographic[1])
    step.show(_ISOMETRIC)
    step.show("χ = 2 * arctan(exp(q)) - deg(90)")
    step.show("ξ_s = atan2(tan(χ), cos(λ - λ_0))")
    step.show("η_s = artanh(cos(χ) * sin(λ - λ_0))")
    _kruger(step, coefficients, "s", "g", "+")
    step.show("E_g = E_0 + R_g * η_g", plane[0])
    step.show("N_g = N_0g + R_g * ξ_g / rad", plane[1])


def show_inverse_mercator(
    projection: Projection, coefficients: Sequence[float], plane: Pair, geographic: Pair
) -> None:
    step = _begin(_("Inverse transverse Mercator"), _MERCATOR, projection)
    step.take(E_g=plane[0], N_g=plane[1])
    step.show("ξ_g = (N_g - N_0g) / R_g * rad")
    step.show("η_g = (E_g - E_0) / R_g")
    _kruger(step, coefficients, "g", "s", "-")
    step.show("λ = λ_0 + atan2(sinh(η_s), cos(ξ_s))", geographic[1])
    step.show("q = artanh(sin(ξ_s) / cosh(η_s))")
    _latitude_from_isometric(step, geographic[0])


def show_lambert(projection: Projection, geographic: Pair, plane: Pair) -> None:
    step = _begin(_("Lambert's conformal conic"), _LAMBERT, projection)
    step.take(φ=geographic[0], λ=geographic[1])
    step.show(_ISOMETRIC)
    step.show("ρ = ρ_e * exp(-n_c * q)")
    step.show(f"ε_c = n_c * ({step.apart('λ', 'λ_0')})")
    step.show("E_g = E_0 + ρ * sin(ε_c)", plane[0])
    step.show("N_g = N_a - ρ * cos(ε_c)", plane[1])


def show_inverse_lambert(projection: Projection, plane: Pair, geographic: Pair) -> None:
    step = _begin(_("Lambert's conformal conic, inverse"), _LAMBERT, projection)
    step.take(E_g=plane[0], N_g=plane[1])
    sign = "-" if step["n_c"] < 0 else ""
    step.show(f"ρ = {sign}sqrt((E_g - E_0)**2 + (N_a - N_g)**2)")
    step.show("ε_c = atan2((E_g - E_0) / ρ, (N_a - N_g) / ρ)")
    step.show("λ = λ_0 + ε_c / n_c", geographic[1])
    step.show("q = ln(ρ_e / ρ) / n_c")
    _latitude_from_isometric(step, geographic[0])
