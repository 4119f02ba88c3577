"""A line on the ground: chainage and offset from it, and profile boards on a wall's extension."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from geocore.base.errors import GeocoreError, excerpt
from geocore.base.i18n import N_, _
from geocore.base.points import PointList, refuse_points
from geocore.geometry.plane_axes import from_grid, to_grid
from geocore.geometry.polygons import crosses_itself
from geocore.survey.reductions import Line, Surface

# Metres.
SAME_PLACE, FARTHEST = 0.001, 20_000.0
_MOST_CORNERS = 1000


@dataclass(frozen=True)
class Baseline:
    """From `start` to `end` in the grid, on level ground at this `altitude`.

    A taped place is its chainage + 1j · its offset, which is positive to the right.
    """

    start: complex
    end: complex
    surface: Surface
    altitude: float

    def reduction(self, chord: complex) -> tuple[float, float]:
        """The factor from the ground to the grid, and the degrees from a direction to its chord."""
        line = Line.of(self.surface, self.altitude, chord)
        return line.to_grid_factor(self.altitude), line.turn

    def _to_grid(self, chord: complex) -> complex:
        factor, turn = self.reduction(chord)
        along = self.end - self.start
        return cmath.rect(
            factor, cmath.phase(along) + math.radians(turn - self.reduction(along)[1])
        )

    @property
    def length(self) -> float:
        return self.taped(self.end).real

    def taped(self, place: complex) -> complex:
        return (place - self.start) / self._to_grid(place - self.start)

    def place(self, taped: complex) -> complex:
        chord = self.end - self.start
        # The reductions hardly depend on the chord, so each round gains four digits.
        for _round in range(3):
            chord = taped * self._to_grid(chord)
        return self.start + chord


def placed(line: Baseline, taped: PointList, system: str, axes: str) -> PointList:
    """Points whose coordinates are a chainage, an offset and any height, in the system."""
    offsets = taped.coordinates[:, 0] + 1j * taped.coordinates[:, 1]
    unfit = ~(np.abs(offsets) <= FARTHEST)
    message = N_(
        "{points}: the chainage or the offset is missing, or over 20 km. Give both in metres."
    )
    refuse_points(taped.ids, unfit, message, "chainages")
    places = np.array([line.place(each) for each in offsets.tolist()], dtype=complex)
    coordinates = np.column_stack([from_grid(places, axes), taped.coordinates[:, 2]])
    return taped.with_coordinates(coordinates, system=system)


def walls_of(count: int) -> list[tuple[int, int]]:
    """For each profile board, the rows of its corner and of the other end of its wall."""
    if count == 2:
        return [(0, 1), (1, 0)]
    return [(row, (row + side) % count) for row in range(count) for side in (-1, 1)]


def refuse_outline(outline: PointList) -> None:
    if not 2 <= len(outline) <= _MOST_CORNERS:
        message = _(
            "Profile boards need from 2 to {most} corners. Give them as the design points, in "
            "their order round the building.",
            most=_MOST_CORNERS,
        )
        raise GeocoreError(message, "boards")
    corners = outline.coordinates[:, :2]
    for corner, other in walls_of(len(outline)):
        if not math.dist(corners[corner], corners[other]) >= SAME_PLACE:
            message = _(
                "No wall runs from {first} to {second}. Give each corner once, with its position.",
                first=excerpt(outline.ids[corner]),
                second=excerpt(outline.ids[other]),
            )
            raise GeocoreError(message, "boards")
    if crosses_itself(corners):
        message = _(
            "The building's outline crosses itself. Give its corners in their order round it."
        )
        raise GeocoreError(message, "boards")


def profile_boards(outline: PointList, beyond: float, axes: str) -> PointList:
    """`beyond` each corner, in the grid. `A-B` is that of corner A, on its wall to B."""
    walls = walls_of(len(outline))
    corners, others = to_grid(outline.coordinates, axes)[np.array(walls).T]
    places = corners + beyond * (corners - others) / np.abs(corners - others)
    # A board's top is set at a level of its own, and not at the corner's.
    coordinates = np.column_stack([from_grid(places, axes), np.full(len(walls), np.nan)])
    ids = [f"{outline.ids[corner]}-{outline.ids[other]}" for corner, other in walls]
    return PointList(ids, coordinates, system=outline.system)
