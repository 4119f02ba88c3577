"""The plan and the isolines of a local key."""

import math
from dataclasses import replace

import numpy as np

from geocore.base.arrays import Array, Mask, stack
from geocore.base.i18n import _
from geocore.base.numerals import fixed
from geocore.base.points import PointList
from geocore.datums.systems import find_system
from geocore.keys.corrections import METHODS, Correction
from geocore.keys.gnss_fit import GnssFit
from geocore.keys.local_key import LocalKey, Placement
from geocore.reports import charts
from geocore.reports.charts import Chart, Lines, Marks
from geocore.tasks.parts.key_report import residual_layers
from geocore.tasks.parts.runtime import scipy_is_at_hand
from geocore.tasks.parts.sight_charts import ellipse_layer, grid_plan
from geocore.tasks.parts.verdicts import weak_layers

_NODES_ACROSS = 60


def _triangles(correction: Correction) -> Lines:
    """Or only the rim, until the page has SciPy to triangulate with."""
    if correction.triangle or correction.method == "tin" or scipy_is_at_hand():
        paths = charts.joined(correction.nodes[correction.triangles[:, [0, 1, 2, 0]]])
    else:
        paths = [correction.nodes[[*correction.rim, correction.rim[0]]]]
    return Lines(_("Triangles"), paths, "muted")


def _new_points(points: PointList, new: Mask, extrapolated: Mask) -> list[Marks]:
    places, ids = points.coordinates, points.ids

    def height(row: int) -> str:
        return "" if np.isnan(places[row, 2]) else f"H {places[row, 2]:.3f} m"

    return [
        charts.marks_of(_("New point"), places, ids, new & ~extrapolated, detail=height),
        charts.marks_of(_("Extrapolated"), places, ids, extrapolated, "alert", "square", height),
    ]


def plan(fit: GnssFit) -> Chart:
    points, system = fit.key._in_plane(fit.points), find_system(fit.key.target)
    places = points.coordinates[:, :2]
    size = charts.extent_of(places)
    drawn = charts.thinned(np.flatnonzero(~fit.is_control), charts.MOST_ELLIPSES)
    control, about_vectors = residual_layers(
        places[fit._lists.rows], fit.quality, places, system.axes
    )
    covariances = fit.uncertainty(drawn).covariance[:, :2, :2]
    ellipses, about_ellipses = ellipse_layer(
        places[drawn], covariances, fit.quality.position_freedom, 0.045 * size
    )
    layers = [
        _triangles(fit.key._correction),
        ellipses,
        *weak_layers(fit.findings, points.ids, places, size),
        *control,
        *_new_points(points, ~fit.is_control, fit.extrapolated),
    ]
    return grid_plan(system, layers, f"{about_vectors} {about_ellipses}")


def saved_key_plan(placed: Placement, key: LocalKey) -> Chart:
    points, nodes = key._in_plane(placed.points), key._correction.nodes
    ids, places = (*key.control_ids, *points.ids), np.vstack([nodes, points.coordinates[:, :2]])
    layers: list[Lines | Marks] = [
        _triangles(key._correction),
        *weak_layers(placed.findings, ids, places, charts.extent_of(nodes)),
        charts.known_marks(_("Control"), nodes, key.control_ids),
        *_new_points(points, np.ones(len(points), bool), placed.extrapolated),
    ]
    return grid_plan(find_system(key.target), layers)


def _levels(values: Array) -> list[float]:
    low, high = float(values.min()), float(values.max())
    step = charts.round_down(max((high - low) / 5, 0.1))
    return [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]


def isolines(fit: GnssFit) -> list[Chart]:
    """Of δX and δY, as the paper's figures 3 and 4. With no correction, the multiquadric's."""
    correction, system = fit.key._correction, find_system(fit.key.target)
    if correction.method == "none":
        correction = Correction("multiquadric", correction.nodes, correction.residuals)
    margin = 0.05 * charts.extent_of(correction.nodes)
    low, high = correction.nodes.min(axis=0) - margin, correction.nodes.max(axis=0) + margin
    grid = stack(*np.meshgrid(*np.linspace(low, high, _NODES_ACROSS).T, indexing="ij"))
    field = correction.at(grid.reshape(-1, 2)).reshape(grid.shape) * 1000
    places = fit.key._in_plane(fit.points).coordinates
    points = [
        charts.known_marks("", correction.nodes, fit.key.control_ids),
        charts.marks_of("", places, fit.points.ids, ~fit.is_control, "muted"),
    ]
    made = []
    for axis in (1, 0):
        found = [
            (level, charts.isolines(grid, field[..., axis], level))
            for level in _levels(field[..., axis])
        ]
        found = [(level, segments) for level, segments in found if len(segments)]
        above = [path for level, each in found if level >= 0 for path in charts.joined(each)]
        below = [path for level, each in found if level < 0 for path in charts.joined(each)]
        lines = [
            Lines(_("Zero or positive, mm"), above, "accent"),
            Lines(_("Negative, mm"), below, "accent", dashed=True),
        ]
        # Label each line at its place farthest from the middle, where lines are least crowded.
        spots = [
            segments[np.abs(segments[:, 0] - (low + high) / 2).sum(axis=1).argmax(), 0]
            for _level, segments in found
        ]
        labels = Marks(
            "",
            np.reshape(spots, (-1, 2)),
            [fixed(level, 1).removesuffix(".0") for level, _segments in found],
            "accent",
            "none",
        )
        title = f"δ{system.columns[axis]}: {_(METHODS[correction.method])}"
        made.append(replace(grid_plan(system, [*lines, labels, *points]), title=title))
    return made
