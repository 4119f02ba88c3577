"""Questions and given values that several exercises have."""

from collections.abc import Iterable, Sequence

from geocore.base.i18n import N_
from geocore.geometry.geocentric import geodetic_to_geocentric
from geocore.reports import model
from geocore.reports.model import Unit
from geocore.tasks.classroom.draws import Draws, Given, rounded
from geocore.tasks.classroom.model import Question

# One digit more than the tolerances need. Those allow for a calculator that keeps ten.
LATITUDE = Unit("", 1, angle=True)
LONGITUDE = Unit("", 1, angle=True, wrap=True)
POSITION_TOLERANCE = 0.001

PRIME_VERTICAL = Question("N", N_("Prime vertical radius of curvature N"))
LAT = Question("lat", N_("Latitude φ"), LATITUDE, POSITION_TOLERANCE)
LON = Question("lon", N_("Longitude λ"), LONGITUDE, POSITION_TOLERANCE)
HEIGHT = Question("h", N_("Ellipsoidal height h"), tolerance=0.02)


def azimuth(tolerance: float, key: str = "azimuth", name: str = N_("Azimuth A")) -> Question:
    return Question(key, name, model.AZIMUTH, tolerance)


def zenith(key: str, tolerance: float) -> Question:
    return Question(key, N_("Zenith angle z"), model.ANGLE, tolerance)


def axes(
    key: str = "{}", name: str = "{}", tolerance: float = 0.005, point: str = ""
) -> list[Question]:
    return [
        Question(key.format(axis), name.format(axis), tolerance=tolerance, point=point)
        for axis in "XYZ"
    ]


def numbers(values: Iterable[Given]) -> list[float]:
    return [each.number for each in values]


def lengths(values: Iterable[float]) -> list[Given]:
    return [rounded(each) for each in values]


def geocentric(draws: Draws, place: Sequence[Given]) -> list[Given]:
    return lengths(geodetic_to_geocentric(numbers(place), draws.ellipsoid))
