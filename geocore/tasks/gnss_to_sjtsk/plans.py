"""The plan and the isolines of a local key."""

import math
from collections.abc import Sequence

import numpy as np

from geocore.base.arrays import Array, Mask, stack
from geocore.base.findings import Finding
from geocore.base.i18n import _
from geocore.base.numerals import fixed
from geocore.base.points import PointList
from geocore.datums.systems import find_system
from geocore.keys.corrections import METHODS, Correction
from geocore.keys.gnss_fit import GnssFit
from geocore.keys.local_key import LocalKey, Placement
from geocore.reports import charts
from geocore.reports.charts import Chart, Lines, Marks
from geocore.tasks.parts.key_report import ellipse_layer, residual_layers
from geocore.tasks.parts.runtime import scipy_is_at_hand
from geocore.tasks.parts.verdicts import weak_layers

_NODES_ACROSS = 60


def _plan(key: LocalKey, title: str, layers: list[Lines | Marks], caption: str) -> Chart:
    system = find_system(key.target)
    first, second = (f"{axis} [m]" for axis in system.columns[:2])
    return Chart(title, first, second, layers, reversed=system.is_krovak, caption=caption)


def _triangles(correction: Correction) -> Lines:
    """Or only the rim, until the page has SciPy to triangulate with."""
    if correction.triangle or correction.method == "tin" or scipy_is_at_hand():
        return Lines(
            _("Triangles"),
            [charts.joined(correction.nodes[correction.triangles[:, [0, 1, 2, 0]]])],
            "muted",
        )
    return Lines(_("Triangles"), [correction.nodes[[*correction.rim, correction.rim[0]]]], "muted")


def _new_points(points: PointList, new: Mask, extrapolated: Mask) -> list[Marks]:
    def height(row: int) -> str:
        return (
            "" if np.isnan(points.coordinates[row, 2]) else f"H {points.coordinates[row, 2]:.3f} m"
        )

    return [
        charts.marks_of(
            _("New point"),
            points.coordinates,
            points.ids,
            np.flatnonzero(new & ~extrapolated),
            detail=height,
        ),
        charts.marks_of(
            _("Extrapolated"),
            points.coordinates,
            points.ids,
            np.flatnonzero(extrapolated),
            "alert",
            "square",
            height,
        ),
    ]


def _weak(
    findings: Sequence[Finding], points: PointList, control: dict[str, Array], shown: Array
) -> list[Lines]:
    named = {name for each in findings if each.judged for name in each.ids}
    places = {
        name: points.coordinates[points.ids.index(name), :2] for name in named if name in points.ids
    }
    return weak_layers(findings, places | control, charts.extent_of(shown))


def plan(fit: GnssFit) -> Chart:
    points = fit.key._in_plane(fit.points)
    places = points.coordinates[:, :2]
    drawn = charts.thinned(np.flatnonzero(~fit.is_control), charts.MOST_ELLIPSES)
    control, about_vectors = residual_layers(
        places[fit._control_rows],
        fit.quality,
        places,
        flipped=find_system(fit.key.target).is_krovak,
    )
    covariances = fit.uncertainty(drawn).covariance[:, :2, :2]
    ellipses, about_ellipses = ellipse_layer(
        places[drawn], covariances, fit.quality.position_freedom, 0.045 * charts.extent_of(places)
    )
    layers = [
        _triangles(fit.key._correction),
        ellipses,
        *_weak(fit.findings, points, {}, places),
        *control,
        *_new_points(points, ~fit.is_control, fit.extrapolated),
    ]
    return _plan(fit.key, _("Plan, north up"), layers, f"{about_vectors} {about_ellipses}")


def saved_key_plan(placed: Placement, key: LocalKey) -> Chart:
    correction, control_ids = key._correction, key.control_ids
    points, nodes = (
        key._in_plane(placed.points),
        dict(zip(control_ids, correction.nodes, strict=True)),
    )
    control = charts.marks_of(
        _("Control"), correction.nodes, control_ids, role="ink", marker="triangle"
    )
    return _plan(
        key,
        _("Plan, north up"),
        [
            _triangles(correction),
            *_weak(placed.findings, points, nodes, correction.nodes),
            control,
            *_new_points(points, np.ones(len(points), bool), placed.extrapolated),
        ],
        "",
    )


def _levels(values: Array) -> list[float]:
    low, high = float(values.min()), float(values.max())
    step = charts.round_down(max((high - low) / 5, 0.1))
    return [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]


def isolines(fit: GnssFit) -> list[Chart]:
    """Of δX and δY, as the paper's figures 3 and 4. With no correction, the multiquadric's."""
    correction = fit.key._correction
    if correction.method == "none":
        correction = Correction("multiquadric", correction.nodes, correction.residuals)
    margin = 0.05 * charts.extent_of(correction.nodes)
    low, high = correction.nodes.min(axis=0) - margin, correction.nodes.max(axis=0) + margin
    grid = stack(*np.meshgrid(*np.linspace(low, high, _NODES_ACROSS).T, indexing="ij"))
    field = correction.at(grid.reshape(-1, 2)).reshape(grid.shape) * 1000
    points = [
        charts.marks_of("", correction.nodes, fit.key.control_ids, role="ink", marker="triangle"),
        charts.marks_of(
            "",
            fit.key._in_plane(fit.points).coordinates,
            fit.points.ids,
            np.flatnonzero(~fit.is_control),
            "muted",
        ),
    ]
    made = []
    for axis in (1, 0):
        name = "δ" + find_system(fit.key.target).columns[axis]
        found = [
            (level, charts.isolines(grid, field[..., axis], level))
            for level in _levels(field[..., axis])
        ]
        found = [(level, segments) for level, segments in found if len(segments)]
        lines = [
            Lines(
                title,
                [charts.joined(segments) for level, segments in found if (level < 0) == negative],
                "accent",
                negative,
            )
            for title, negative in ((_("Zero or positive, mm"), False), (_("Negative, mm"), True))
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
        made.append(
            _plan(
                fit.key, f"{name}: {_(METHODS[correction.method])}", [*lines, labels, *points], ""
            )
        )
    return made
