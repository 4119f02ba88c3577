"""What to set on the instrument for design points, and how far staked points are from them."""

import cmath
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geocore.base.arrays import Array, Indices
from geocore.base.points import PointList
from geocore.geometry.refraction import EARTH_RADIUS
from geocore.survey.books.reductions import Line, Surface

# Metres within which a staked point of another id is taken for a design point's.
NEAR_ENOUGH = 0.5


class Setting(NamedTuple):
    """`heading` is the bearing as the instrument turns to it. `level` is on the ground, in the
    station's horizon; `rise` is between the marks.
    """

    bearing: float
    heading: float
    grid: float
    level: float
    rise: float
    slope: float
    zenith: float


@dataclass(frozen=True)
class Instrument:
    """`altitude` is the height for which distances are reduced, and 0 if they are not."""

    place: complex
    height: float
    surface: Surface
    altitude: float
    instrument_height: float
    target_height: float
    refraction: float

    def setting(self, place: complex, height: float) -> Setting:
        chord, rise, own = (
            place - self.place,
            height - self.height,
            self.altitude + self.instrument_height,
        )
        radius, scale, turn = Line.of(self.surface, own, chord)
        bearing, angle = math.degrees(cmath.phase(chord)) % 360, abs(chord) / scale / radius
        raised = rise + self.target_height - self.instrument_height
        outward = radius + own + (raised if raised == raised else 0)
        level, up = outward * math.sin(angle), raised - 2 * outward * math.sin(angle / 2) ** 2
        zenith = math.atan2(level, up) - self.refraction * level / (2 * EARTH_RADIUS)
        return Setting(
            bearing,
            bearing - turn,
            abs(chord),
            level,
            rise,
            math.hypot(level, up),
            math.degrees(zenith),
        )


def design_rows(design: PointList, staked: PointList) -> Indices:
    """For each staked point, the design point of its id, or else the only one near it, or −1."""
    row_of = {name: row for row, name in enumerate(design.ids)}

    def nearest(place: Array) -> int:
        near = np.flatnonzero(np.hypot(*(design.coordinates[:, :2] - place[:2]).T) <= NEAR_ENOUGH)
        return int(near[0]) if len(near) == 1 else -1

    return np.array(
        [
            row_of[name] if name in row_of else nearest(place)
            for name, place in zip(staked.ids, staked.coordinates, strict=True)
        ],
        dtype=np.intp,
    )
