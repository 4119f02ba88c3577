"""What a selection of the job's points measures."""

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import excerpt
from geocore.base.i18n import _
from geocore.base.points import name_points
from geocore.datums.systems import find_system
from geocore.jobs.job import Job
from geocore.jobs.measures import figure_of, line_between
from geocore.reports import model
from geocore.reports.model import Block, Fact, Facts, Paragraph, Unit

MOST_CORNERS = 500


def _line(job: Job, ids: list[str], ends: Array) -> list[Block]:
    system = find_system(job.system)
    line, is_plane = line_between(ends, system), system.kind == "projected"
    facts = [
        Fact(
            "bearing", _("Bearing σ") if is_plane else _("Azimuth A"), line.bearing, model.AZIMUTH
        ),
        Fact(
            "length",
            _("Distance in the grid") if is_plane else _("Length on the ellipsoid"),
            line.length,
            model.METRES,
        ),
        Fact("rise", _("Height difference"), line.rise, model.METRES),
        Fact("slope", _("Slope distance on the ground"), line.slope, model.METRES),
    ]
    blocks: list[Block] = [Facts(facts, f"{excerpt(ids[0])} → {excerpt(ids[1])}")]
    if is_plane:
        blocks.append(
            Paragraph(_("The bearing runs clockwise from +{axis}.", axis=system.columns[1]))
        )
    return blocks


def _figure(job: Job, corners: Array) -> list[Block]:
    system = find_system(job.system)
    figure = figure_of(corners, system)
    if np.isnan(figure.area):
        return [
            Paragraph(
                _(
                    "The outline crosses itself, so it has no area. Select the corners in their "
                    "order round the figure."
                )
            )
        ]
    facts = [
        Fact(
            "area",
            _("Area in the grid") if system.kind == "projected" else _("Area on the ellipsoid"),
            figure.area,
            Unit("m²", 2),
        ),
        Fact("perimeter", _("Perimeter"), figure.perimeter, model.METRES),
    ]
    return [Facts(facts, _("In the order of selection"))]


def measured(job: Job, ids: list[str]) -> list[Block]:
    """A line for two points, and an area for more."""
    if not 2 <= len(ids) <= MOST_CORNERS:
        return []
    rows = job.points.rows_of(ids)
    places = job.points.placed(job.system)[rows]
    if (stale := job.made_by(job.stale)[rows]).any():
        return [
            Paragraph(
                _(
                    "These points are stale: {points}. Recompute them or delete them first.",
                    points=name_points(ids, stale),
                )
            )
        ]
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
    blocks = _line(job, ids, places) if len(ids) == 2 else _figure(job, places)
    if (
        failed := job.made_by([n for n, level in job.levels.items() if level == "bad"])[rows]
    ).any():
        message = _("These failed their checks: {points}.", points=name_points(ids, failed))
        blocks.insert(0, Paragraph(message))
    return blocks
