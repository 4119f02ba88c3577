"""Each problem's result as the inputs of its opposite."""

from collections.abc import Sequence

from geocore.base.arrays import Array
from geocore.base.points import PointList
from geocore.datums.conversion import convert_aside
from geocore.formats.layouts import POLAR, Layout
from geocore.forms.inputs import Inputs
from geocore.geometry.spatial import Sight
from geocore.reports.model import NextStep
from geocore.tasks.direct_inverse.sights import STATION
from geocore.tasks.parts import turning

_COSINE_DECIMALS = 15


def _in_stations_form(inputs: Inputs, points: PointList) -> tuple[PointList, str]:
    """With their system's name, which is empty if they lie on the task's own ellipsoid."""
    if STATION.is_bare(inputs.values):
        return points, ""
    if inputs.job.home:
        points = convert_aside(points, inputs.job.home.name).points
    return points, points.system


def to_inverse(inputs: Inputs, new: PointList) -> dict[str, NextStep]:
    def as_target() -> dict[str, str]:
        point, system = _in_stations_form(inputs, new)
        bare = "xyz" if Layout.of_points(point).kind == "geocentric" else "geodetic"
        changes = turning.as_point(point, "2") | {"entry": "point"}
        return changes | turning.as_system(inputs, "system2", system or bare)

    def as_targets() -> dict[str, str]:
        points, system = _in_stations_form(inputs, new)
        changes = turning.as_list(points, "targets")
        return changes | turning.as_system(inputs, "targets_system", system or "own")

    if inputs.is_shown("sights"):
        return {"inverse": turning.step(as_targets)}
    return dict.fromkeys(("inverse", "cosines"), turning.step(as_target))


def to_direct(inputs: Inputs, ids: Sequence[str], sights: Sequence[Sight]) -> dict[str, NextStep]:
    def as_sights() -> dict[str, str]:
        if inputs.is_shown("targets"):
            rows = [[each.azimuth, each.distance, each.zenith] for each in sights]
            changes = turning.as_list(PointList(ids, rows, system=POLAR.system), "sights")
        else:
            changes = {
                "azimuth": turning.angle_text(sights[0].azimuth, turning.SIGHT_DECIMALS),
                "zenith": turning.angle_text(sights[0].zenith, turning.SIGHT_DECIMALS),
                "distance": turning.number_text(sights[0].distance),
            }
        return changes | {"directions": "azimuth"}

    return {"azimuth": turning.step(as_sights)}


def to_along(cosines: Array, distance: float) -> dict[str, NextStep]:
    texts = (turning.number_text(each, _COSINE_DECIMALS) for each in cosines)
    changes = dict(zip("lmn", texts, strict=True)) | {"distance": turning.number_text(distance)}
    return {"along": turning.step(lambda: changes)}
