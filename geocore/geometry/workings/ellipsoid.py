"""The ellipsoid's constants, latitudes, radii, arcs and areas."""

from fractions import Fraction

from geocore.base import working
from geocore.base.i18n import N_, _
from geocore.base.working import Step, Term, angle, coordinate_angle, length
from geocore.geometry.ellipsoid import Ellipsoid
from geocore.geometry.level_ellipsoid import LevelConstants
from geocore.geometry.workings.geocentric import EARTH, MOST_APPROXIMATIONS, SETTLED, take_ellipsoid

_TERMS = EARTH | {
    "c": length(N_("Linear eccentricity, from the centre to a focus")),
    "GM": Term(N_("Geocentric gravitational constant"), "m³/s²"),
    "ω": Term(N_("Angular velocity of the Earth"), "rad/s"),
    "J_2": Term(N_("Dynamic form factor"), "", 12),
    "μ": Term(N_("Ratio of the centrifugal force to gravitation"), "", 12),
    "q": Term(N_("Sum of the level ellipsoid's series"), "", 10),
    "R_V": length(N_("Sphere of equal volume")),
    "R_P": length(N_("Sphere of equal area")),
    "R_s": length(N_("Sphere of equal area, by the series to e⁶")),
    "R_m": length(N_("Sphere of the mean semi-axis")),
    "ψ": coordinate_angle(N_("Reduced latitude")),
    "β": coordinate_angle(N_("Geocentric latitude")),
    "W": Term(N_("First auxiliary function"), "", 10),
    "x": length(N_("In the meridian plane, from the axis")),
    "y": length(N_("In the meridian plane, from the equator")),
    "ρ": length(N_("Geocentric radius")),
    "r_1": length(N_("Focal radius, from the far focus")),
    "r_2": length(N_("Focal radius, from the near focus")),
    "M": length(N_("Radius of curvature in the meridian")),
    "R": length(N_("Mean radius of curvature")),
    "r": length(N_("Radius of the parallel")),
    "A": angle(N_("Azimuth")),
    "R_A": length(N_("Radius of curvature in the azimuth")),
    "n": Term(N_("Third flattening"), "", 12),
    "K": length(N_("Factor of the series")),
    "B": length(N_("Coefficient of the arc's series")),
    "s": length(N_("Meridian arc from the equator")),
    "φ_b": coordinate_angle(N_("Second parallel")),
    "Δs": length(N_("Meridian arc between the parallels")),
    "Δλ": coordinate_angle(N_("Difference of longitude")),
    "s_r": length(N_("Arc of the parallel")),
    "t": Term(N_("Term of the area's series")),
    "P": Term(N_("Area of the quadrangle"), "m²"),
}
_LEVEL_SERIES = "1 - 6 / 7 * {0} + 5 / 7 * {0}**2 - 20 / 33 * {0}**3 + 75 / 143 * {0}**4"
_FROM_SHAPE = {"b": "(a - b) / a", "e2": "1 - sqrt(1 - e2)"}
# Metres, and square metres. Smaller terms of a series are left out.
_LEAST_LENGTH, _LEAST_AREA = 1e-5, 1e-3


def show_own_ellipsoid(
    ellipsoid: Ellipsoid, shape: str, value: float, level: LevelConstants | None
) -> None:
    """From the parameters as they were given."""
    step = working.begin(_("Your own ellipsoid"), _TERMS)
    step.take(a=ellipsoid.a)
    if level:
        _flatten_by_gravity(step, ellipsoid, level)
    elif shape == "inverse_flattening":
        step.show(f"f = 1 / {value!r}", ellipsoid.f)
    else:
        step.take(**{shape: value})
        if shape != "f":
            step.show(f"f = {_FROM_SHAPE[shape]}", ellipsoid.f)


def _flatten_by_gravity(step: Step, ellipsoid: Ellipsoid, level: LevelConstants) -> None:
    step.take(GM=level.gm, ω=level.omega, J_2=level.j2)
    step.show("μ = ω**2 * a**3 / GM")
    step.show("e2 = 3 * J_2 + μ")
    for _round in range(MOST_APPROXIMATIONS):
        if abs(step["e2"] - ellipsoid.e2) < 5e-13:
            break
        step.show("ep2 = e2 / (1 - e2)", at="7.13")
        step.show(f"q = {_LEVEL_SERIES.format('ep2')}")
        step.show("e2 = 3 * J_2 + μ * sqrt((1 - e2)**3) / q")
    step.show("f = 1 - sqrt(1 - e2)", ellipsoid.f)


def show_constants(ellipsoid: Ellipsoid, level: LevelConstants | None) -> None:
    step = working.begin(_("Derived constants and substitute spheres"), _TERMS)
    take_ellipsoid(step, ellipsoid)
    step.show("b = a * (1 - f)")
    step.show("ep2 = e2 / (1 - e2)", at="7.13")
    step.show("c = a * sqrt(e2)")
    if level and not step.knows("J_2", level.j2):
        step.state("constant", GM=level.gm, ω=level.omega)
        step.show("μ = ω**2 * a**3 / GM")
        step.show(f"q = {_LEVEL_SERIES.format('ep2')}")
        step.show("J_2 = (e2 - μ * sqrt((1 - e2)**3) / q) / 3", level.j2)
    step.show("R_V = cbrt(a**2 * b)", at="1.67")
    step.show("R_s = b * sqrt(1 + 2 / 3 * e2 + 3 / 5 * e2**2 + 4 / 7 * e2**3)", at="1.68")
    step.show(
        "R_P = " + ("sqrt((a**2 + b**2 * artanh(sqrt(e2)) / sqrt(e2)) / 2)" if ellipsoid.f else "a")
    )
    step.show("R_m = (2 * a + b) / 3", at="1.69")
    step = working.begin(
        _("The series of the meridian arc"),
        _TERMS,
        _("M is expanded by the binomial theorem, and integrated term by term (1.73)."),
    )
    n = step.show("n = f / (2 - f)")
    step.show("K = a * (1 - n)**2 * (1 + n)")
    # The binomial coefficients of the power −3/2, as fractions.
    factors = [(1, 1)]
    while ellipsoid.a * n ** len(factors) > _LEAST_LENGTH:
        count, (above, below) = len(factors), factors[-1]
        factors.append((above * (2 * count + 1), below * 2 * count))
    for k in range(len(factors)):
        terms = [
            _power_of_n(a * c, b * d * max(k, 1), k + 2 * j)
            for j, ((a, b), (c, d)) in enumerate(zip(factors, factors[k:], strict=False))
            if k + 2 * j < len(factors)
        ]
        step.show(f"B_{2 * k} = {'-' * (k % 2)}K * ({' + '.join(terms)})")


def _power_of_n(above: int, below: int, power: int) -> str:
    return "1" if not power else f"{Fraction(above, below)} * n" + f"**{power}" * (power > 1)


def _arc(step: Step, lat: str) -> str:
    orders = [2 * k for k in range(1, 40) if step.has(f"B_{2 * k}")]
    return " + ".join([f"B_0 * {lat} / rad", *(f"B_{k} * sin({k} * {lat})" for k in orders)])


def show_latitude(given: str, values: list[float], lat: float) -> None:
    """The geodetic one, from what the point is `given` by."""
    step = working.begin(_("The geodetic latitude"), _TERMS)
    if given == "geodetic":
        step.take(φ=lat)
    elif given == "reduced":
        step.take(ψ=values[0])
        step.show("φ = atan2(sin(ψ), sqrt(1 - e2) * cos(ψ))", lat, at="1.56")
    elif given == "geocentric":
        step.take(β=values[0])
        step.show("φ = atan2(sin(β), (1 - e2) * cos(β))", lat, at="1.51")
    elif given == "xy":
        step.take(x=values[0], y=values[1])
        step.show("φ = atan2(a**2 * y, b**2 * x)", lat, at="1.41")
    else:
        step.notes.append(_("φ is found by successive approximations, until it no longer changes."))
        step.take(s=values[0])
        reached = step.show("φ_1 = s / B_0 * rad")
        for count in range(1, MOST_APPROXIMATIONS):
            step.show(f"s_{count} = {_arc(step, f'φ_{count}')}", at="1.73")
            step.show(f"M_{count} = a * (1 - e2) / sqrt(1 - e2 * sin(φ_{count})**2)**3", at="1.61")
            formula = f"φ_{count} + (s - s_{count}) / M_{count} * rad"
            if abs(reached - lat) < 1000 * SETTLED or count == MOST_APPROXIMATIONS - 1:
                step.show(f"φ = {formula}", at="1.57")
                break
            reached = step.show(f"φ_{count + 1} = {formula}", at="1.57")


def show_at_latitude(azimuth: float) -> None:
    step = working.begin(_("In the meridian plane"), _TERMS)
    step.show("ψ = atan2(sqrt(1 - e2) * sin(φ), cos(φ))", at="1.56")
    step.show("β = atan2((1 - e2) * sin(φ), cos(φ))", at="1.51")
    step.show("W = sqrt(1 - e2 * sin(φ)**2)")
    step.show("x = a * cos(φ) / W", at="1.50")
    step.show("y = a * (1 - e2) * sin(φ) / W", at="1.50")
    step.show("ρ = sqrt(x**2 + y**2)", at="1.52")
    step.show("r_1 = a + c * x / a", at="1.35")
    step.show("r_2 = a - c * x / a", at="1.35")
    step = working.begin(_("Radii of curvature"), _TERMS)
    step.show("M = a * (1 - e2) / W**3", at="1.61")
    step.show("N = a / W", at="1.63")
    step.show("R = sqrt(M * N)", at="1.65")
    step.show("r = N * cos(φ)", at="1.62")
    step.take(A=azimuth)
    step.show("R_A = M * N / (N * cos(A)**2 + M * sin(A)**2)")


def show_quadrangle(other: float, span: float) -> None:
    step = working.begin(_("Arcs and area"), _TERMS)
    step.show(f"s = {_arc(step, 'φ')}", at="1.73")
    step.take(φ_b=other, Δλ=span)
    step.show(f"s_b = {_arc(step, 'φ_b')}", at="1.73")
    step.show("Δs = abs(s_b - s)")
    turn = "abs(Δλ)" if span < 0 else "Δλ"
    step.show(f"s_r = r * {turn} / rad", at="1.74")
    step.show("t_0 = sin(φ_b) - sin(φ)", at="1.77")
    count, largest = 1, step["a"] ** 2 * abs(span * step["t_0"]) / 57
    while largest * (count + 1) * step["e2"] ** count > _LEAST_AREA:
        odd = 2 * count + 1
        power = f"**{count}" * (count > 1)
        step.show(
            f"t_{count} = {count + 1} / {odd} * e2{power} * (sin(φ_b)**{odd} - sin(φ)**{odd})"
        )
        count += 1
    terms = " + ".join(f"t_{k}" for k in range(count))
    step.show(f"P = b**2 * {turn} / rad * abs({terms})", at="1.78")
