"""What one target and a list of them share: the form's points, one sight, and its working."""

from collections.abc import Sequence

import numpy as np

from geocore.base.arrays import Array
from geocore.base.i18n import _
from geocore.base.working import about, muted, resume
from geocore.forms.form import both, when
from geocore.forms.inputs import Inputs
from geocore.geometry.spatial import (
    NewPoint,
    Sight,
    azimuth_from_backsight,
    raised,
    solve_direct,
    solve_inverse,
)
from geocore.geometry.workings import spatial as workings
from geocore.reports import model
from geocore.reports.model import Column, Unit, columns_of
from geocore.tasks.parts import bearings, frames
from geocore.tasks.parts.common import ONE_POINT
from geocore.tasks.parts.point_input import PointInput

DIRECT, INVERSE = when("problem", "azimuth", "backsight"), when("problem", "inverse")
SIGHTED = when("problem", "azimuth", "backsight", "inverse")
STATION = PointInput("1", ("48°44′00″", "21°15′00″", "260"))
TARGET = PointInput(
    "2",
    ("48°44′40″", "21°15′45″", "274"),
    lambda values: both(INVERSE, ONE_POINT)(values) or values["problem"] == "cosines",
)
BACKSIGHT = PointInput(
    "_backsight", ("48°44′50″", "21°14′20″", "312"), when("problem", "backsight")
)
COSINE = Unit("", 10)


def sight_columns(
    sights: Sequence[Sight], is_refracted: bool, in_grid: Sequence[Column] = ()
) -> list[Column]:
    """A vertical sight has no azimuths."""
    is_vertical = np.array([each.is_vertical for each in sights])
    cosines = np.array([each.cosines for each in sights])

    def column(key: str, label: str, unit: Unit) -> Column:
        values = [getattr(each, key) for each in sights]
        return Column(key, label, np.where(is_vertical & unit.wrap, np.nan, values), unit)

    straight = column("chord_zenith", _("Zenith angle of the straight line"), model.ANGLE)
    return [
        column("distance", _("Slope distance S"), model.FINE_METRES),
        column("azimuth", _("Azimuth A"), model.AZIMUTH),
        column("zenith", _("Zenith angle z"), model.ANGLE),
        *([straight] if is_refracted else []),
        *in_grid,
        column("back_azimuth", _("Back azimuth"), model.AZIMUTH),
        column("back_zenith", _("Back zenith angle"), model.ANGLE),
        *columns_of("lmn", cosines, COSINE, label=_("Direction cosine") + " "),
    ]


class Setup:
    """A `polar` sight is a direction of the form's kind, a distance and a zenith angle."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.ellipsoid = inputs, frames.chosen_ellipsoid(inputs)
        self.station = STATION.geodetic(inputs)
        self.backsight = (
            BACKSIGHT.geodetic(inputs) if inputs.choice("problem") == "backsight" else None
        )
        self.options = {
            key: inputs.number(key) for key in ("instrument_height", "target_height", "refraction")
        }

    def _azimuth(self, polar: Sequence[float]) -> float:
        turn, distance, zenith = polar
        if self.backsight is None:
            return bearings.azimuth(
                self.inputs, self.station, turn, distance * np.sin(np.radians(zenith))
            )
        with self.inputs.at("lat_backsight"):
            return azimuth_from_backsight(self.station, self.backsight, turn, self.ellipsoid)

    def direct(self, polar: Sequence[float], sigmas: Sequence[float] = (0.0, 0.0, 0.0)) -> NewPoint:
        return solve_direct(
            self.station,
            self._azimuth(polar),
            polar[2],
            polar[1],
            self.ellipsoid,
            sigmas=sigmas,
            **self.options,
        )

    def inverse(self, target: Array, **instead: float) -> Sight:
        return solve_inverse(self.station, target, self.ellipsoid, **self.options | instead)

    def ends(self, target: Array) -> Array:
        """X, Y, Z of the instrument, and of the target above this mark."""
        start = raised(self.station, self.options["instrument_height"], self.ellipsoid)
        return np.array([start, raised(target, self.options["target_height"], self.ellipsoid)])

    def _show_station(self) -> None:
        height = self.options["instrument_height"]
        frames.show_ellipsoid(self.inputs)
        with about(_("Station")):
            workings.show_raised(STATION.geodetic(self.inputs), height, self.ellipsoid, "P_1")

    def show_direct(self, polar: Sequence[float], sigmas: Sequence[float] = ()) -> None:
        with muted():
            azimuth, answer = self._azimuth(polar), self.direct(polar).geocentric
        self._show_station()
        if self.backsight is None:
            bearings.show_azimuth(self.inputs, polar[0], azimuth, "A")
        else:
            with about(_("Backsight")):
                workings.show_raised(BACKSIGHT.geodetic(self.inputs), 0, self.ellipsoid, "P_B")
            workings.show_turned_azimuth(self.station, ("P_1", "P_B"), polar[0], "A")
        reached = workings.show_direct(
            self.station,
            polar[2],
            polar[1],
            self.options["refraction"],
            self.options["target_height"],
            self.ellipsoid,
        )
        resume({}).compare(reached, answer)
        if any(sigmas):
            workings.show_propagation(self.station, sigmas)
        frames.show_delivery(self.inputs, reached)

    def show_inverse(self, target: Array | None = None) -> None:
        """With no `target`, to the form's own."""
        self._show_station()
        with about(_("Target")):
            target = TARGET.geodetic(self.inputs) if target is None else target
            workings.show_raised(
                target, self.options["target_height"], self.ellipsoid, "P_2", "h_t"
            )
        workings.show_inverse(self.station, target, self.options["refraction"])
