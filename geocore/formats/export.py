"""What every writer is given."""

from collections.abc import Callable
from dataclasses import dataclass

from geocore.angles import format_angle
from geocore.arrays import Array
from geocore.datums.conversion import to_geographic
from geocore.datums.systems import System
from geocore.formats.layouts import Layout
from geocore.points import PointList

LENGTH_DECIMALS, ANGLE_DECIMALS = 4, 9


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

    @property
    def header(self) -> list[str]:
        unit = "" if self.angle_unit in ("deg", "dms") else f" [{self.angle_unit}]"
        names = [
            name + unit * (position in self.layout.angles)
            for position, name in enumerate(self.layout.columns)
        ]
        return ["id", *names, *self.points.extras]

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
                style = (
                    f"z.{ANGLE_DECIMALS if position in self.layout.angles else LENGTH_DECIMALS}f"
                )
                columns.append(
                    [format(value, style) if value == value else missing for value in values]
                )
        return columns
