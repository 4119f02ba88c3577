"""The local astronomical frame, and polar motion."""

import math
from dataclasses import replace

from geocore.base.i18n import N_
from geocore.formats.layouts import LEFT_HANDED, POLAR
from geocore.forms.inputs import Inputs
from geocore.geometry.local_frames import local_axes, polar_to_local
from geocore.reports import model
from geocore.tasks.classroom.catalogue import shared
from geocore.tasks.classroom.draws import Draws, Given, rounded
from geocore.tasks.classroom.model import Exercise, Listing, Part, Question, named, steps

_LEVEL = Question("d", N_("Horizontal distance d"), tolerance=0.002)
_PLUMB = ("astro_lat", "astro_lon")


def _sight(draws: Draws) -> list[Given]:
    return [
        draws.angle(draws.bearing("azimuth")),
        rounded(draws.between("distance", 600, 2200)),
        draws.angle(draws.slope("zenith", 20)),
    ]


def _draw_polar(draws: Draws) -> list[Listing]:
    return [Listing(N_("Polar A, D, z in LA"), "polar", "ADz", {"P": _sight(draws)})]


def _draw_local(draws: Draws) -> list[Listing]:
    point = shared.lengths(polar_to_local(shared.numbers(_sight(draws))))
    return [Listing(N_("X, Y, Z in LA"), "local", "XYZ", {"P": point})]


def _draw_station(draws: Draws) -> list[Part | Listing]:
    place = draws.place("station")
    plumb = {
        key: draws.angle(normal.number + draws.signed(key, 2, 9) / 3600)
        for key, normal in named(_PLUMB, place[:2]).items()
    }
    station = named("xyz", shared.geocentric(draws, place)) | plumb
    return [Part(N_("Station"), station), *_draw_polar(draws)]


def _pole(draws: Draws) -> Part:
    # In these ranges their effects never cancel in Slovakia.
    xp, yp = draws.between("xp", 0.18, 0.3), draws.between("yp", 0.18, 0.38)
    return Part(
        N_("The pole, from the IERS"), {"xp": rounded(xp, 4, "″"), "yp": rounded(yp, 4, "″")}
    )


def _draw_position(draws: Draws) -> list[Part]:
    point = named("xyz", shared.geocentric(draws, draws.place("P")))
    return [_pole(draws), Part(N_("X, Y, Z in CT"), point)]


def _draw_direction(draws: Draws) -> list[Part]:
    values = [*draws.place("P")[:2], draws.angle(draws.bearing("azimuth"))]
    return [_pole(draws), Part(N_("Astronomical direction"), named((*_PLUMB, "azimuth"), values))]


def _level_of_polar(inputs: Inputs) -> dict[str, float]:
    return {"d": math.hypot(*polar_to_local(inputs.points("polar", POLAR).coordinates[0])[:2])}


def _level_of_local(inputs: Inputs) -> dict[str, float]:
    return {"d": math.hypot(*inputs.points("local", LEFT_HANDED).coordinates[0, :2])}


def _rotated(inputs: Inputs) -> dict[str, float]:
    local = polar_to_local(inputs.points("polar", POLAR).coordinates[0])
    return named(("dX", "dY", "dZ"), local_axes(*map(inputs.angle, _PLUMB)) @ local)


EXERCISES = {
    "local-frame": Exercise(
        "local-frame",
        "LA: A, D, z → X, Y, Z",
        N_(
            "From the azimuth A, the slope distance D and the zenith angle z, find the point in "
            "the local astronomical system: X north, Y east, Z up."
        ),
        _draw_polar,
        [*steps(_LEVEL), *shared.axes(tolerance=0.002)],
        steps=_level_of_polar,
        on_ellipsoid=False,
    ),
    "local-to-polar": Exercise(
        "local-frame",
        "LA: X, Y, Z → A, D, z",
        N_("X points north, Y east and Z up. Find the point's polar coordinates."),
        _draw_local,
        [
            *steps(_LEVEL),
            Question("D", N_("Slope distance D"), tolerance=0.002),
            shared.azimuth(1, "A"),
            shared.zenith("z", 1),
        ],
        steps=_level_of_local,
        options={"given": "local"},
        on_ellipsoid=False,
    ),
    "local-to-ct": Exercise(
        "local-frame",
        "LA → CT",
        N_(
            "Find the point in the station's local astronomical system (LA), rotate that vector "
            "by Φ and Λ, and add it to the station's coordinates in CT."
        ),
        _draw_station,
        [
            *shared.axes(tolerance=0.002, point="LA"),
            *steps(
                *shared.axes("d{}", "Δ{}", point="CT"),
                *(
                    replace(each, path=("ct", 0, each.name))
                    for each in shared.axes("{}_ct", point="CT")
                ),
            ),
        ],
        steps=_rotated,
        options={"system": "xyz"},
        on_ellipsoid=False,
    ),
    "polar-motion": Exercise(
        "polar-motion",
        N_("Polar motion: a position"),
        N_(
            "Take the point from the conventional system (CT) to the instantaneous one: "
            "IT = R₁(yp)·R₂(xp)·CT. Each Δ is IT less CT."
        ),
        _draw_position,
        [*steps(*shared.axes("d{}", "Δ{}", 0.002)), *shared.axes(tolerance=0.002, point="IT")],
        on_ellipsoid=False,
        has_angles=False,
    ),
    "polar-motion-direction": Exercise(
        "polar-motion",
        N_("Polar motion: Φ, Λ and an azimuth"),
        N_(
            "These were observed in the instantaneous system (IT). Reduce them to the "
            "conventional one (CT). Each Δ is CT less IT."
        ),
        _draw_direction,
        [
            *steps(
                Question("d_astro_lat", "ΔΦ", model.ARCSECONDS, 0.002),
                Question("d_astro_lon", "ΔΛ", model.ARCSECONDS, 0.002),
                Question("d_azimuth", "ΔA", model.ARCSECONDS, 0.002),
            ),
            Question("astro_lat", "Φ", shared.LATITUDE, 0.002, point="CT"),
            Question("astro_lon", "Λ", shared.LONGITUDE, 0.002, point="CT"),
            Question("azimuth", "A", shared.LONGITUDE, 0.002, point="CT"),
        ],
        options={"to": "ct"},
        on_ellipsoid=False,
    ),
}
