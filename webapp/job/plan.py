"""The job's plan. A tap selects a point, and zooming in brings out those that were thinned away."""

from functools import cached_property

import numpy as np
from bokeh import events
from panel.viewable import Viewable

from geocore.base.arrays import Array, Indices
from geocore.base.i18n import _
from geocore.datums.systems import find_system
from geocore.reports import charts
from geocore.reports.charts import Chart, Lines, Marks
from geocore.tasks.job.measuring import MOST_CORNERS
from geocore.tasks.job.report import plan_of, plan_places
from webapp.plots import Figure
from webapp.state import State

# How far from a point a tap still finds it, as a share of what is in view.
_REACH = 0.07


class Plan:
    def __init__(self, state: State) -> None:
        self._state = state
        self._window: tuple[object, Array] | None = None
        self._chart: tuple[object, Chart] | None = None

    @cached_property
    def _figure(self) -> Figure:
        figure, act = Figure(self._state), self._state.act
        figure.on_tap(self.tap)
        figure.plot.model.on_event(
            events.RangesUpdate,
            lambda seen: act(lambda: self.look_at(seen.x0, seen.y0, seen.x1, seen.y1)),
        )
        return figure

    def _places(self) -> Array:
        job = self._state.job
        return plan_places(job.points.placed(job.system), find_system(job.system))

    def look_at(self, *corners: float) -> None:
        self._window = (
            (self._state.work, self._state.job.system),
            np.sort(np.reshape(corners, (2, 2)), axis=0),
        )

    def _in_view(self) -> Array | None:
        is_current = self._window and self._window[0] == (self._state.work, self._state.job.system)
        return self._window[1] if self._window and is_current else None

    def tap(self, x: float, y: float) -> None:
        if self._chart is None:
            return
        state, chart, window = self._state, self._chart[1], self._in_view()
        scale = [chart.aspect or 1, 1]
        apart = np.nan_to_num(np.hypot(*((self._places() - [x, y]) * scale).T), nan=np.inf)
        span = (np.ptp(chart.bounds if window is None else window, axis=0) * scale).max()
        if len(apart) and apart.min() <= _REACH * (span or np.inf):
            name = state.job.points.ids[apart.argmin()]
            others = [each for each in state.selection if each != name]
            state.selection = others if name in state.selection else [*others, name]

    def _drawn_rows(self, places: Array, window: Array | None) -> Indices:
        rows = np.flatnonzero(np.isfinite(places[:, 0]))
        if len(rows) <= charts.MOST_LABELS:
            return rows
        seen = rows
        if window is not None:
            seen = rows[((places[rows] >= window[0]) & (places[rows] <= window[1])).all(axis=1)]
        # The outermost are always there, so that “Show all” shows all.
        outermost = rows[[*places[rows].argmin(axis=0), *places[rows].argmax(axis=0)]]
        return np.union1d(charts.thinned(seen, charts.MOST_MARKS - len(outermost)), outermost)

    def _selected(self, places: Array) -> list[Lines | Marks]:
        points = self._state.job.points
        rows = points.rows_of(self._state.selection)
        rows = rows[np.isfinite(places[rows, 0])]
        outline = [places[[*rows, rows[0]]]] if 1 < len(rows) <= MOST_CORNERS else []
        rings = places[charts.thinned(rows)]
        return [
            Lines("", outline, "caution"),
            Marks(_("Selected"), rings, [""] * len(rings), "caution", "ring"),
        ]

    def draw(self) -> Viewable | None:
        state, window = self._state, self._in_view()
        is_thinned = len(state.job.points) > charts.MOST_LABELS
        seen = window.tolist() if window is not None and is_thinned else None
        source = state.job.points, state.job.stale, state.job.system, state.selection, seen
        if self._chart is None or self._chart[0] != source:
            places = self._places()
            if not len(rows := self._drawn_rows(places, window)):
                self._chart = None
                return None
            self._chart = source, plan_of(state.job, rows, self._selected(places))
        return self._figure.draw(self._chart[1])
