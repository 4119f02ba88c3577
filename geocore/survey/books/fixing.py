"""One point from its sights to and from known ones: free station, resection or intersection."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from geocore.base import working
from geocore.base.progress import listening
from geocore.survey.books.stations import Stations
from geocore.survey.networks.adjustment import Options, adjust_network
from geocore.survey.networks.frames import Frame
from geocore.survey.networks.model import Builder, Kind, Role

# An ordinary total station's, in degrees and metres. Only their ratios move the point.
_SIGMA_ANGLE, _SIGMA_DISTANCE, _CENTRING = 0.0009, 0.003, 0.002


class Fix(NamedTuple):
    """`spread` is the semi-major axis of the 95 % ellipse, with an ordinary instrument."""

    place: complex
    ties: tuple[str, ...]
    freedom: int
    spread: float


def _observe(
    builder: Builder, name: str, stations: Stations, known: Mapping[str, complex], own_only: bool
) -> int:
    """It gives the number of orientations."""
    sets = 0
    for station in stations.at[name]:
        sights, group = [each for each in station.sights if each.target in known], builder.new_set()
        sets += any(each.direction == each.direction for each in sights)
        for each in sights:
            if each.direction == each.direction:
                builder.observe(
                    Kind.DIRECTION, (name, each.target), each.direction, _SIGMA_ANGLE, group=group
                )
            if each.length > 0:
                builder.observe(Kind.LEVEL, (name, each.target), each.length, _SIGMA_DISTANCE)
    for station in () if own_only else stations.seeing[name]:
        for each in station.to(name) if station.name in known else ():
            if not math.isnan(bearing := station.turn + each.direction):
                builder.observe(Kind.AZIMUTH, (station.name, name), bearing, _SIGMA_ANGLE)
            if each.length > 0:
                builder.observe(Kind.LEVEL, (station.name, name), each.length, _SIGMA_DISTANCE)
    return sets


def fix(name: str, stations: Stations, known: Mapping[str, complex], own_only: bool) -> Fix | None:
    """By least squares. With `own_only`, sights from other stations do not count."""
    builder = Builder()
    builder.point(name)
    if (
        2 + _observe(builder, name, stations, known, own_only) > len(builder)
        or len(builder.numbers) < 3
    ):
        return None
    for other, point in list(builder.numbers.items())[1:]:
        builder.coordinates[point], builder.roles[point] = (
            [known[other].real, known[other].imag, 0],
            [Role.FIXED] * 3,
        )
    with working.muted(), listening(bool):
        adjusted = adjust_network(
            builder.network(Frame.flat("ne")), Options(_CENTRING, a_priori=True)
        )
    if adjusted.solution is None or not adjusted.delivered[0, 0]:
        return None
    return Fix(
        complex(*adjusted.places[0, :2]),
        adjusted.network.ids[1:],
        adjusted.solution.freedom,
        float(adjusted.uncertainty.major[0]),
    )
