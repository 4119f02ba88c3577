"""One point from its sights to and from known ones: free station, resection or intersection."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from geocore.base import working
from geocore.base.progress import listening
from geocore.survey.books.stations import Station
from geocore.survey.networks.adjustment import adjust
from geocore.survey.networks.frames import Frame
from geocore.survey.networks.model import Builder, Kind, Role
from geocore.survey.reductions import Reduced

# The method's weights, as σ in degrees and metres. Only their ratios move the point.
_ANGLE, _DISTANCE, _CENTRING = 0.0009, 0.003, 0.002

Sights = Sequence[tuple[Station, Reduced]]


def fix(name: str, own: Sights, others: Sights, known: Mapping[str, complex]) -> complex | None:
    """By least squares, from its `own` sights to known points, and `others` from known stations."""
    builder = Builder()
    builder.point(name)
    sets = {station: builder.new_set() for station, each in own if math.isfinite(each.direction)}
    for station, each in (*own, *others):
        ends = station.name, each.target
        if station in sets and math.isfinite(each.direction):
            builder.observe(Kind.DIRECTION, ends, each.direction, _ANGLE, group=sets[station])
        elif math.isfinite(bearing := station.turn + each.direction):
            builder.observe(Kind.AZIMUTH, ends, bearing, _ANGLE)
        if each.length > 0:
            builder.observe(Kind.LEVEL, ends, each.length, _DISTANCE)
    if len(builder) < 2 + len(sets) or len(builder.numbers) < 3:
        return None
    for other in list(builder.numbers)[1:]:
        builder.place(other, [known[other].real, known[other].imag, 0], Role.FIXED)
    network, none = builder.network(Frame.flat("ne")), np.zeros(len(builder), dtype=bool)
    with working.muted(), listening(bool):
        adjusted = adjust(network, none, setting_up=(_CENTRING, 0))
    return complex(*adjusted.places[0, :2]) if adjusted.delivered[0, 0] else None
