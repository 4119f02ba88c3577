"""Movement as a plan of vectors, as a chart of heights, and as one point's course in time."""

import numpy as np

from geocore.base.arrays import Array, Mask
from geocore.base.i18n import _
from geocore.formats.layouts import Layout
from geocore.reports import charts
from geocore.reports.charts import Chart, Lines, Marks, Role
from geocore.statistics.distributions import f_limit
from geocore.statistics.least_squares import SIGNIFICANCE, ellipse_factor
from geocore.survey.movement.comparison import FAR
from geocore.survey.movement.movement import Movement
from geocore.tasks.parts.sight_charts import vector_layers

_ROLES: tuple[Role, ...] = ("blue", "orange", "green")


def _freedom(result: Movement) -> float:
    return min(each.choice.level.freedom for each in result.comparisons)


def _to_95(result: Movement) -> float:
    return float(f_limit(SIGNIFICANCE, 1, _freedom(result)) ** 0.5)


def _marks(result: Movement, places: Array, shown: Mask) -> list[Marks]:
    ids = result.ids
    moved, stable = np.isin(ids, result.moved), np.isin(ids, result.stable)
    return [
        charts.known_marks(_("Stable point"), places, ids, shown & stable),
        charts.marks_of(_("Other point"), places, ids, shown & ~stable & ~moved, "ink"),
        charts.marks_of(_("Moved"), places, ids, shown & moved, "alert", "square"),
    ]


def _thinned(result: Movement, shown: Mask) -> Mask:
    """Thinning must not hide what has moved."""
    groups = (shown, shown & np.isin(result.ids, result.moved))
    rows = [charts.thinned(np.flatnonzero(each), charts.MOST_RAYS) for each in groups]
    return np.isin(np.arange(len(shown)), np.concatenate(rows))


def plan(result: Movement) -> list[Chart]:
    """None where no position was compared."""
    first = result.first
    places, axes = first.in_metres[first.rows_of(result.ids), 1::-1], first.frame.axes
    if not (is_placed := first.has[first.rows_of(result.ids), 0]).any():
        return []
    sense, labels = (-1 if "s" in axes else 1), [_("East [m]"), _("North [m]")]
    if axes in ("sw", "ws", "ne", "en"):
        columns = Layout.named(result.system).columns
        labels = [f"{columns[axis]} [m]" for axis in ([1, 0] if axes[1] in "ew" else [0, 1])]
    else:
        sense = 1
    places = sense * places
    shifts = sense * result.series.latest(each.shifts for each in result.comparisons)[:, 1::-1]
    layers: list[Lines | Marks] = [*_marks(result, places, is_placed)]
    caption = ""
    # One that is metres long would leave the others too short to see.
    is_near = np.linalg.norm(shifts, axis=1) < FAR
    if (rows := _thinned(result, is_near if is_near.any() else np.isfinite(shifts[:, 0]))).any():
        ellipses = result.covariances[rows, 1::-1, 1::-1] * ellipse_factor(_freedom(result)) ** 2
        on_plan = "ws" if sense < 0 else "en"
        vectors, caption = vector_layers(
            _("Shift"), places[rows], shifts[rows], places[is_placed], on_plan, "alert", ellipses
        )
        layers += vectors
    across, up = labels
    return [Chart(_("Plan, north up"), across, up, layers, reversed=sense < 0, caption=caption)]


def _bars(places: Array, reaches: Array) -> list[Array]:
    reach = np.outer(reaches, [0, 1])
    return charts.joined(np.stack([places - reach, places + reach], axis=1))


def heights(result: Movement) -> list[Chart]:
    rises = 1000 * result.series.latest(each.shifts for each in result.comparisons)[:, 2]
    if not (shown := np.isfinite(rises)).any():
        return []
    places = np.column_stack([np.cumsum(shown), rises])
    reaches = 1000 * _to_95(result) * np.sqrt(np.abs(result.covariances[:, 2, 2]))
    rows = _thinned(result, shown)
    layers: list[Lines | Marks] = [
        Lines("", [np.array([[0.5, 0], [shown.sum() + 0.5, 0]])], "muted"),
        Lines(_("95 % interval"), _bars(places[rows], reaches[rows]), "accent"),
        *_marks(result, places, shown),
    ]
    title = _("Shifts in height")
    return [Chart(title, _("Points, as in the table"), "ΔH [mm]", layers, aspect=None)]


def course(result: Movement, row: int, names: list[str]) -> Chart:
    times = np.array(result.years or range(1, len(result.comparisons) + 2), dtype=float)
    shifts, sigmas = (
        1000 * np.vstack([np.zeros(3), each[:, row]])
        for each in (result.history, result.history_sigmas)
    )
    layers: list[Lines | Marks] = []
    for axis, (name, role) in enumerate(zip(names, _ROLES, strict=True)):
        if (shown := np.isfinite(shifts[:, axis])).sum() > 1:
            places = np.column_stack([times, shifts[:, axis]])[shown]
            layers += [
                Lines("", _bars(places, _to_95(result) * sigmas[shown, axis]), role, dashed=True),
                Lines(f"Δ{name}", [places], role),
                Marks("", places, [""] * len(places), role),
            ]
    return Chart(
        _("The point {point} over time", point=result.ids[row]),
        _("Year") if result.years else _("Epoch"),
        _("Shift [mm]"),
        layers,
        aspect=None,
        caption=_("The dashed bars are 95 % intervals."),
    )
