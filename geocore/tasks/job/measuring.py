"""What a selection of the job's points measures."""

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import excerpt
from geocore.base.i18n import _
from geocore.base.points import ids_where, name_points
from geocore.datums.systems import System, find_system
from geocore.jobs.job import Job
from geocore.jobs.measures import figure_of, line_between
from geocore.reports import model
from geocore.reports.model import Block, Fact, Facts, Paragraph, Unit
from geocore.tasks.job.report import stale_message

MOST_CORNERS = 500


def _line(ids: list[str], ends: Array, system: System) -> list[Block]:
    line, is_plane = line_between(ends, system), bool(system.axes)
    direction = _("Bearing σ") if is_plane else _("Azimuth A")
    length = _("Distance in the grid") if is_plane else _("Length on the ellipsoid")
    facts = [
        Fact("bearing", direction, line.bearing, model.AZIMUTH),
        Fact("length", length, line.length, model.METRES),
        Fact("rise", _("Height difference"), line.rise, model.METRES),
        Fact("slope", _("Slope distance on the ground"), line.slope, model.METRES),
    ]
    blocks: list[Block] = [Facts(facts, f"{excerpt(ids[0])} → {excerpt(ids[1])}")]
    if is_plane:
        local = "S" if system.axes in ("sw", "ws") else "N"
        axis = local if system.kind == "local" else system.columns[1]
        blocks.append(Paragraph(_("The bearing runs clockwise from +{axis}.", axis=axis)))
    return blocks


def _figure(corners: Array, system: System) -> list[Block]:
    area, perimeter = figure_of(corners, system)
    if np.isnan(area):
        return [
            Paragraph(
                _(
                    "The outline crosses itself, so it has no area. Select the corners in their "
                    "order round the figure."
                )
            )
        ]
    label = _("Area in the grid") if system.axes else _("Area on the ellipsoid")
    facts = [
        Fact("area", label, area, Unit("m²", 2)),
        Fact("perimeter", _("Perimeter"), perimeter, model.METRES),
    ]
    return [Facts(facts, _("In the order of selection"))]


def measured(job: Job, ids: list[str]) -> list[Block]:
    """A line for two points, and an area for more."""
    if not 2 <= len(ids) <= MOST_CORNERS:
        return []
    rows = job.points.rows_of(ids)
    places = job.points.placed(job.system)[rows]
    if (stale := job.made_by(job.stale)[rows]).any():
        return [Paragraph(stale_message(ids_where(ids, stale)))]
    if (lost := np.isnan(places[:, 0])).any():
        return [
            Paragraph(
                _(
                    "Nothing can be measured to {points}, with no position in {system}.",
                    points=name_points(ids, lost),
                    system=job.system,
                )
            )
        ]
    system = find_system(job.system)
    blocks = _line(ids, places, system) if len(ids) == 2 else _figure(places, system)
    if (failed := job.failed_points[rows]).any():
        message = _("These failed their checks: {points}.", points=name_points(ids, failed))
        blocks.insert(0, Paragraph(message))
    return blocks
