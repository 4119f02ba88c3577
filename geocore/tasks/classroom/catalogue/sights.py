"""The direct and the inverse problem in space, and the intersection of two rays.

Sights stay under 1.5 km, where leaving refraction out, as the textbook does, needs no warning.
"""

from collections.abc import Sequence

from geocore.base.arrays import Array
from geocore.base.i18n import N_
from geocore.forms.inputs import Inputs
from geocore.geometry.geocentric import geodetic_to_geocentric
from geocore.geometry.spatial import direction_cosines, solve_direct, solve_inverse
from geocore.reports.model import Unit
from geocore.tasks.classroom.catalogue import shared
from geocore.tasks.classroom.draws import Draws, Given, rounded
from geocore.tasks.classroom.model import Exercise, Part, Question, named, steps
from geocore.tasks.parts.frames import chosen_ellipsoid
from geocore.tasks.parts.point_input import geodetic_point

_STRAIGHT = {"refraction": "0"}
_NEW_POINT = [*shared.axes(tolerance=0.02), shared.LAT, shared.LON, shared.HEIGHT]
_STATION = steps(*shared.axes("{}1", "{}₁"))
_BASE = steps(*shared.axes("d{}", "{0}₂ − {0}₁"))


def _cosines(tolerance: float, number: str = "") -> list[Question]:
    index = number.translate(str.maketrans("12", "₁₂"))
    name, unit = N_("Direction cosine"), Unit("", 9)
    return steps(
        *(Question(each + number, name, unit, tolerance, symbol=each + index) for each in "lmn")
    )


def _mark(suffix: str, place: Sequence[Given]) -> dict[str, Given]:
    return named((key + suffix for key in ("lat", "lon", "h")), place)


def _away(draws: Draws, name: str, station: Sequence[Given], azimuth: float) -> Array:
    zenith = draws.slope(f"{name} zenith", 5)
    distance = draws.between(f"{name} distance", 700, 1000)
    return solve_direct(
        shared.numbers(station), azimuth, zenith, distance, draws.ellipsoid, refraction=0
    ).geodetic


def _observed(draws: Draws, key: str) -> Part:
    given = {
        key: draws.angle(draws.bearing(key)),
        "zenith": draws.angle(draws.slope("zenith", 8)),
        "distance": rounded(draws.between("distance", 600, 1400)),
    }
    return Part(N_("Target"), given)


def _draw_direct(draws: Draws) -> list[Part]:
    return [Part(N_("Station"), _mark("1", draws.place("station"))), _observed(draws, "azimuth")]


def _two_marks(draws: Draws, caption: str, suffix: str) -> list[Part]:
    station = draws.place("station")
    other = draws.position(*_away(draws, "other", station, draws.bearing("other")))
    return [Part(N_("Station"), _mark("1", station)), Part(caption, _mark(suffix, other))]


def _draw_backsight(draws: Draws) -> list[Part]:
    return [*_two_marks(draws, N_("Backsight"), "_backsight"), _observed(draws, "angle")]


def _draw_rays(draws: Draws) -> list[Part]:
    first, base = draws.place("station"), draws.bearing("base")
    second = draws.position(*_away(draws, "second", first, base))
    target = _away(draws, "target", first, base + draws.signed("corner", 50, 70))
    parts = []
    for number, caption, place in (("1", N_("Station 1"), first), ("2", N_("Station 2"), second)):
        sight = solve_inverse(shared.numbers(place), target, draws.ellipsoid, refraction=0)
        # Measured rays miss each other a little.
        zenith = sight.zenith + draws.between(f"error {number}", -3, 3) / 3600
        angles = {
            f"azimuth{number}": draws.angle(sight.azimuth),
            f"zenith{number}": draws.angle(zenith),
        }
        parts.append(Part(caption, _mark(number, place) | angles))
    return parts


def _geocentric(inputs: Inputs, suffix: str) -> Array:
    return geodetic_to_geocentric(geodetic_point(inputs, suffix), chosen_ellipsoid(inputs))


def _station_steps(inputs: Inputs) -> dict[str, float]:
    return named(("X1", "Y1", "Z1"), _geocentric(inputs, "1"))


def _backsight_steps(inputs: Inputs) -> dict[str, float]:
    marks = geodetic_point(inputs, "1"), geodetic_point(inputs, "_backsight")
    sight = solve_inverse(*marks, chosen_ellipsoid(inputs))
    return _station_steps(inputs) | {"backsight_azimuth": sight.azimuth}


def _base_steps(inputs: Inputs) -> dict[str, float]:
    base = _geocentric(inputs, "2") - _geocentric(inputs, "1")
    return _station_steps(inputs) | named(("dX", "dY", "dZ"), base)


def _ray_steps(inputs: Inputs) -> dict[str, float]:
    found = _base_steps(inputs)
    for number in "12":
        angles = (inputs.angle(key + number) for key in ("lat", "lon", "azimuth", "zenith"))
        found |= named((each + number for each in "lmn"), direction_cosines(*angles))
    return found


EXERCISES = {
    "direct-inverse": Exercise(
        "direct-inverse",
        N_("Direct, from an azimuth"),
        N_(
            "Find the sight's direction cosines l, m, n, and the target's geocentric and geodetic "
            "coordinates. The sight is straight, and its angles refer to the ellipsoid's normal."
        ),
        _draw_direct,
        [*_STATION, *_cosines(2e-6), *_NEW_POINT],
        steps=_station_steps,
        options=_STRAIGHT,
    ),
    "direct-backsight": Exercise(
        "direct-inverse",
        N_("Direct, from a backsight and an angle"),
        N_(
            "The angle ω runs clockwise from the backsight to the target. Find both azimuths, the "
            "sight's direction cosines l, m, n, and the target's coordinates."
        ),
        _draw_backsight,
        [
            *_STATION,
            *steps(
                shared.azimuth(2, "backsight_azimuth", N_("Azimuth of the backsight")),
                shared.azimuth(2),
            ),
            *_cosines(1e-5),
            *_NEW_POINT,
        ],
        steps=_backsight_steps,
        options={"problem": "backsight", **_STRAIGHT},
    ),
    "inverse": Exercise(
        "direct-inverse",
        N_("Inverse, between two points"),
        N_(
            "Find the straight line from the station (1) to the target (2): its length, its "
            "direction cosines l, m, n, and its azimuth and zenith angle at the station."
        ),
        lambda draws: _two_marks(draws, N_("Target"), "2"),
        [
            *_STATION,
            *_BASE,
            Question("distance", N_("Slope distance S")),
            *_cosines(1e-5),
            shared.azimuth(2),
            shared.zenith("zenith", 2),
        ],
        steps=_base_steps,
        options={"problem": "inverse", **_STRAIGHT},
    ),
    "intersection": Exercise(
        "intersection",
        N_("Spatial intersection"),
        N_(
            "Two stations sight one point. Find each ray's direction cosines l, m, n, and the two "
            "lengths by least squares. The result is the mean of the points along the rays."
        ),
        _draw_rays,
        [
            *_BASE,
            *_cosines(2e-6, "1"),
            *_cosines(2e-6, "2"),
            *steps(
                Question("length1", N_("Length of the ray"), tolerance=0.02, symbol="S₁"),
                Question("length2", N_("Length of the ray"), tolerance=0.02, symbol="S₂"),
            ),
            *_NEW_POINT,
        ],
        steps=_ray_steps,
        options=_STRAIGHT,
    ),
}
