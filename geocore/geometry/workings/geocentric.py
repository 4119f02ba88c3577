"""Between φ, λ, h and X, Y, Z, by the textbook's formulas."""

import numpy as np
from numpy.typing import ArrayLike

from geocore.base import working
from geocore.base.arrays import Triple
from geocore.base.i18n import N_, _
from geocore.base.working import Step, Term, coordinate_angle, length
from geocore.geometry.ellipsoid import Ellipsoid

EARTH = {
    "a": length(N_("Semi-major axis")),
    "b": length(N_("Semi-minor axis")),
    "f": Term(N_("Flattening"), "", 12),
    "e2": Term(N_("First eccentricity, squared"), "", 12),
    "ep2": Term(N_("Second eccentricity, squared"), "", 12),
    "φ": coordinate_angle(N_("Geodetic latitude")),
    "λ": coordinate_angle(N_("Geodetic longitude")),
    "h": length(N_("Ellipsoidal height")),
    "H": length(N_("Normal height")),
    "ζ": length(N_("Quasigeoid height")),
    "N": length(N_("Radius of curvature in the prime vertical")),
    "p": length(N_("Distance from the axis")),
    **{axis: length(N_("Geocentric coordinate")) for axis in "XYZ"},
}
MOST_APPROXIMATIONS = 15
# Degrees. Each approximation gains two digits or more, so far less is left after such a change.
SETTLED = 2e-8
_NEAR_THE_POLE = 75


def name_of(ellipsoid: Ellipsoid) -> str:
    return ellipsoid.name or _("your own ellipsoid")


def take_ellipsoid(step: Step, ellipsoid: Ellipsoid) -> None:
    step.state("constant", a=ellipsoid.a)
    if not ellipsoid.f:
        step.state("constant", f=0.0)
    elif not step.knows("f", ellipsoid.f):
        step.show(f"f = 1 / {ellipsoid.inverse_flattening:.13g}", ellipsoid.f)
    step.show("e2 = f * (2 - f)", at="1.46")


def show_cartesian(ellipsoid: Ellipsoid, geodetic: Triple, geocentric: Triple) -> None:
    title = _("φ, λ, h to X, Y, Z on {ellipsoid}", ellipsoid=name_of(ellipsoid))
    step, (x, y, z) = working.begin(title, EARTH), geocentric
    take_ellipsoid(step, ellipsoid)
    step.take(φ=geodetic[0], λ=geodetic[1], h=geodetic[2])
    step.show("N = a / sqrt(1 - e2 * sin(φ)**2)", at="1.63")
    step.show("X = (N + h) * cos(φ) * cos(λ)", x, at="7.4")
    step.show("Y = (N + h) * cos(φ) * sin(λ)", y, at="7.4")
    step.show("Z = (N * (1 - e2) + h) * sin(φ)", z, at="7.4")


def show_geodetic(ellipsoid: Ellipsoid, geocentric: Triple, geodetic: Triple) -> None:
    title = _("X, Y, Z to φ, λ, h on {ellipsoid}", ellipsoid=name_of(ellipsoid))
    step, (lat, lon, height) = working.begin(title, EARTH), geodetic
    take_ellipsoid(step, ellipsoid)
    step.take(X=geocentric[0], Y=geocentric[1], Z=geocentric[2])
    step.show("λ = atan2(Y, X)", lon, at="7.6")
    if step.show("p = sqrt(X**2 + Y**2)", at="7.7") < 1e-3:
        step.show("φ = atan2(Z, p)", lat)
    else:
        _approximate_latitude(step, float(np.ravel(lat)[0]))
    step.show("N = a / sqrt(1 - e2 * sin(φ)**2)", at="1.63")
    is_polar = abs(step["φ"]) > _NEAR_THE_POLE
    step.show(
        "h = " + ("Z / sin(φ) - N * (1 - e2)" if is_polar else "p / cos(φ) - N"), height, at="7.19"
    )


def _approximate_latitude(step: Step, lat: float) -> None:
    step.notes.append(_("φ is found by successive approximations, until it no longer changes."))
    step.show("ep2 = e2 / (1 - e2)", at="7.13")
    reached = step.show("φ_1 = arctan(Z * (1 + ep2) / p)", at="7.14")
    for count in range(1, MOST_APPROXIMATIONS):
        step.show(f"N_{count} = a / sqrt(1 - e2 * sin(φ_{count})**2)", at="1.63")
        formula = f"arctan((Z + N_{count} * e2 * sin(φ_{count})) / p)"
        if abs(reached - lat) * step["e2"] < SETTLED / 200:
            step.show(f"φ = {formula}", lat, at="7.17")
            return
        reached = step.show(f"φ_{count + 1} = {formula}", at="7.17")
    step.state("stated", φ=lat)


def show_height(
    wanted: str, given: ArrayLike, quasigeoid: ArrayLike, result: ArrayLike, origin: working.Origin
) -> None:
    """`wanted` is h or H."""
    if np.isfinite(np.ravel(result)[0]):
        is_normal = wanted == "H"
        step = working.begin(_(EARTH[wanted].meaning), EARTH)
        step.take(**{"h" if is_normal else "H": given})
        step.state(origin, ζ=quasigeoid)
        step.show("H = h - ζ" if is_normal else "h = H + ζ", result, at="7.5")
