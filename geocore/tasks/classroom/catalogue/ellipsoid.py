"""The ellipsoid's geometry, and φ, λ, h to X, Y, Z and back."""

import math

from geocore.base.i18n import N_
from geocore.forms.inputs import Inputs
from geocore.geometry.geocentric import iterate_latitude
from geocore.reports.model import Unit
from geocore.tasks.classroom.catalogue import shared
from geocore.tasks.classroom.catalogue.shared import LATITUDE, POSITION_TOLERANCE, PRIME_VERTICAL
from geocore.tasks.classroom.draws import POSITION, Draws, rounded
from geocore.tasks.classroom.model import Exercise, Part, Question, named, steps
from geocore.tasks.parts.frames import chosen_ellipsoid
from geocore.tasks.parts.point_input import xyz_point

_E2 = Question("e2", N_("First eccentricity e²"), Unit("", 12), 1e-9)
_W = Question("W", "W", Unit("", 10), 2e-9)


def _draw_radii(draws: Draws) -> list[Part]:
    given = {"lat": draws.place("P")[0], "azimuth": draws.angle(draws.bearing("azimuth"))}
    return [Part(N_("Point"), given)]


def _draw_quadrangle(draws: Draws) -> list[Part]:
    lat = draws.place("P")[0]
    given = {
        "lat": lat,
        "lat2": draws.angle(lat.number + draws.between("height", 0.2, 0.6), POSITION),
        "lon_span": draws.angle(draws.between("width", 0.3, 0.9), POSITION),
    }
    return [Part(N_("Quadrangle"), given)]


def _draw_geodetic(draws: Draws) -> list[Part]:
    values = [*draws.place("P"), rounded(draws.between("zeta", 38, 45))]
    return [Part(N_("Point"), named(("lat", "lon", "h", "zeta"), values))]


def _draw_geocentric(draws: Draws) -> list[Part]:
    return [Part(N_("Point"), named("xyz", shared.geocentric(draws, draws.place("P"))))]


def _forward_steps(inputs: Inputs) -> dict[str, float]:
    ellipsoid = chosen_ellipsoid(inputs)
    return {"e2": ellipsoid.e2, "N": float(ellipsoid.radii(inputs.latitude("lat")).prime_vertical)}


def _iteration_steps(inputs: Inputs) -> dict[str, float]:
    point, ellipsoid = xyz_point(inputs), chosen_ellipsoid(inputs)
    first, second = iterate_latitude(point, ellipsoid)[:2, 0]
    radius = float(ellipsoid.radii(first).prime_vertical)
    return {"p": math.hypot(*point[:2]), "lat_1": first, "N_1": radius, "lat_2": second}


EXERCISES = {
    "ellipsoid": Exercise(
        "ellipsoid",
        N_("Latitudes and radii of curvature"),
        N_(
            "From the geodetic latitude, find the other two latitudes, the point's coordinates in "
            "the meridian plane, and the radii of curvature."
        ),
        _draw_radii,
        [
            *steps(_E2, _W),
            Question("reduced_lat", N_("Reduced latitude ψ"), LATITUDE, POSITION_TOLERANCE),
            Question("geocentric_lat", N_("Geocentric latitude β"), LATITUDE, POSITION_TOLERANCE),
            Question("x", N_("Meridian plane x")),
            Question("y", N_("Meridian plane y")),
            Question("M", N_("Meridian radius of curvature M")),
            PRIME_VERTICAL,
            Question("R", N_("Mean radius of curvature R")),
            Question("azimuth_radius", N_("Radius of curvature in the azimuth"), tolerance=0.01),
        ],
    ),
    "arcs": Exercise(
        "ellipsoid",
        N_("Arcs and area"),
        N_(
            "Two parallels and two meridians bound a quadrangle. Find its side along the first "
            "parallel, its side along a meridian, and its area."
        ),
        _draw_quadrangle,
        [
            *steps(
                _E2, PRIME_VERTICAL, Question("parallel_radius", N_("Radius of the parallel r"))
            ),
            Question("parallel_arc", N_("Arc of the parallel")),
            *steps(Question("meridian_arc", N_("Meridian arc from the equator"), tolerance=0.02)),
            Question("arc_between", N_("Meridian arc between the parallels"), tolerance=0.02),
            Question("area", N_("Area of the quadrangle"), Unit("km²", 4, 1e-6), 0.002),
        ],
    ),
    "geocentric": Exercise(
        "geocentric",
        "φ, λ, H → X, Y, Z",
        N_("Find the point's ellipsoidal height, and its geocentric coordinates."),
        _draw_geodetic,
        [*steps(shared.HEIGHT, _E2, PRIME_VERTICAL), *shared.axes()],
        steps=_forward_steps,
    ),
    "geocentric-back": Exercise(
        "geocentric",
        "X, Y, Z → φ, λ, h",
        N_(
            "Find the point's geodetic coordinates by successive approximations. Start from "
            "tan φ₁ = Z (1 + e′²) / p."
        ),
        _draw_geocentric,
        [
            shared.LON,
            *steps(
                Question("p", N_("Distance from the axis p")),
                Question("lat_1", N_("First approximation φ₁"), LATITUDE, POSITION_TOLERANCE),
                Question("N_1", "N₁"),
                Question("lat_2", N_("Second approximation φ₂"), LATITUDE, POSITION_TOLERANCE),
            ),
            shared.LAT,
            shared.HEIGHT,
        ],
        steps=_iteration_steps,
        options={"to": "geodetic"},
    ),
}
