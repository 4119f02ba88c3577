"""What every format's reader returns: points as the file states them, in no system yet."""

import math
from dataclasses import dataclass, field
from typing import Literal

from geocore.base.errors import GeocoreError
from geocore.base.findings import Finding
from geocore.base.points import HeightKind, Problem
from geocore.formats import limits
from geocore.formats.found import unless_confirmed

# Latitude and longitude in degrees; geocentric X, Y, Z; or east and north with the file's signs.
Axes = Literal["geographic", "geocentric", "plane"]
# Of the axes 11, 22, 33, 12, 23 and 31, in m².
Covariances = tuple[float, ...]


@dataclass
class Records:
    """Lengths are in metres, and NaN where the file gives none.

    `notes` become warnings, `doubts` questions, and `remarks` only describe the reading.
    `covariances` are along north, east and up for geographic points, and along the coordinates for
    others. `is_global` says that they are in an ITRF.
    """

    axes: Axes
    height_kind: HeightKind = "unknown"
    ids: list[str] = field(default_factory=list)
    coordinates: list[tuple[float, float, float]] = field(default_factory=list)
    sigmas: list[tuple[float, float]] = field(default_factory=list)
    covariances: list[Covariances] = field(default_factory=list)
    texts: list[dict[str, str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    doubts: list[Finding] = field(default_factory=list)
    heights_in_doubt: bool = False
    is_global: bool = False

    def add(
        self,
        line: int,
        name: str,
        coordinates: tuple[float, float, float],
        texts: dict[str, str] | None = None,
        sigmas: tuple[float, float] = (math.nan, math.nan),
        covariances: Covariances = (),
    ) -> None:
        """A point with no `name` gets its number. `sigmas` are of one plane axis and the height."""
        limits.check_rows(len(self.ids) + 1)
        self.ids.append(name)
        self.coordinates.append(coordinates)
        self.sigmas.append(sigmas)
        self.covariances.append(covariances)
        self.texts.append(texts or {})
        self.lines.append(line)

    def refuse(self, line: int, cause: GeocoreError | str) -> None:
        """A record that should have been a point. The others go on."""
        limits.check_rows(len(self.problems) + 1)
        self.problems.append(Problem(line, str(cause)))

    def doubt(self, message: str) -> None:
        """No point is given until the user confirms the reading, or changes the system."""
        self.doubts.append(unless_confirmed(message))

    def keep(self, rows: list[int]) -> None:
        self.ids = [self.ids[row] for row in rows]
        self.coordinates = [self.coordinates[row] for row in rows]
        self.sigmas = [self.sigmas[row] for row in rows]
        self.covariances = [self.covariances[row] for row in rows]
        self.texts = [self.texts[row] for row in rows]
        self.lines = [self.lines[row] for row in rows]

    def set_height(self, row: int, height: float) -> None:
        self.coordinates[row] = (*self.coordinates[row][:2], height)
