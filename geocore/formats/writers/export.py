"""What every writer is given."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geocore.base.angles import format_angle
from geocore.base.arrays import Array
from geocore.base.points import PointList
from geocore.datums.conversion import to_geographic
from geocore.datums.systems import System
from geocore.formats.layouts import Layout
from geocore.formats.writers.column_names import distinct_names
from geocore.geometry.ellipsoid import GRS80, WGS84, Ellipsoid

LENGTH_DECIMALS, ANGLE_DECIMALS = 4, 9
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


@dataclass(frozen=True, eq=False)
class Export:
    """Points to hand over. `on_earth` gives their ETRS89 φ, λ, h, where they have a tie to it."""

    points: PointList
    layout: Layout
    on_earth: Callable[[], Array] | None = None
    angle_unit: str = "deg"

    @classmethod
    def of(cls, points: PointList, system: System) -> "Export":
        tied = system.lineage[-1].name == "etrs89"
        return cls(
            points,
            Layout.of(system),
            (lambda: to_geographic(points.coordinates, system)) if tied else None,
        )

    @classmethod
    def on(
        cls, ellipsoid: Ellipsoid | None, points: PointList, layout: Layout, geodetic: Array
    ) -> "Export":
        """For points of no named system: only those on a GNSS ellipsoid can go on a map."""
        mappable = ellipsoid in (GRS80, WGS84)
        return cls(points, layout, (lambda: np.atleast_2d(geodetic)) if mappable else None)

    @property
    def decimals(self) -> list[int]:
        """For each coordinate column, with angles in degrees."""
        return [
            ANGLE_DECIMALS if position in self.layout.angles else LENGTH_DECIMALS
            for position in range(3)
        ]

    @property
    def names(self) -> list[str]:
        """Of the id, the coordinates and the extras. Some may be alike."""
        return ["id", *self.layout.columns, *self.points.extras]

    @property
    def header(self) -> list[str]:
        names = distinct_names(self.names)
        if self.angle_unit not in ("deg", "dms"):
            for position in self.layout.angles:
                names[1 + position] += f" [{self.angle_unit}]"
        return distinct_names(names)

    def texts(self, missing: str = "", mark: bool = False) -> list[list[str]]:
        """The three coordinate columns as text."""
        columns = []
        for position, values in enumerate(self.points.coordinates.T.tolist()):
            if position in self.layout.angles and self.angle_unit != "deg":
                columns.append(
                    [
                        format_angle(value, self.angle_unit, mark=mark).replace(" ", "")
                        for value in values
                    ]
                )
            else:
                style = f"z.{self.decimals[position]}f"
                columns.append(
                    [format(value, style) if value == value else missing for value in values]
                )
        return columns
