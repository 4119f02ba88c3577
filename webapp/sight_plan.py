"""A plan whose sights can be tapped, with a button to leave out each of their observations."""

from dataclasses import replace
from functools import partial

import numpy as np
from bokeh import events
from panel.viewable import Viewable

from geocore.base.i18n import _
from geocore.forms.inputs import join_ids, split_ids
from geocore.reports.charts import Chart, Choice, Lines, SightPlan
from webapp import controls
from webapp.controls import render, update
from webapp.plots import Figure
from webapp.state import State

# How far from a sight a tap still finds it, as a share of the plan.
_REACH = 0.06


class SightPlanView:
    def __init__(self, state: State, chart: Chart) -> None:
        self._state, self._figure = state, Figure(state, chart)
        self._chart: SightPlan | None = None
        # The place is kept and not the sight's number, which another adjustment may change.
        self._tapped: tuple[int, complex] | None = None
        # A button keeps to its observation, since a press may come after the list has changed.
        self._rows: dict[tuple[str, str], Viewable] = {}
        self._marked: tuple[object, Chart] | None = None
        self._hint = controls.pane(
            "hint", render("plain", _("Tap a sight to see its observations, or to leave one out."))
        )
        self._list = controls.box(
            "stack", attributes={"id": "sights", "role": "group", "aria-label": _("Observations")}
        )
        self._layout = controls.box("block figure", self._figure.layout, self._list)
        self._figure.plot.model.on_event(
            events.Tap, lambda tap: state.act(lambda: self.tap(tap.x, tap.y))
        )

    def tap(self, x: float, y: float) -> None:
        self._tapped = self._state.work, complex(x, y)

    def _segment(self, chart: SightPlan) -> int | None:
        if self._tapped is None or self._tapped[0] != self._state.work:
            return None
        start, end = (chart.segments @ [1, 1j] - self._tapped[1]).T
        along = np.clip(
            (-start * (end - start).conj()).real / np.maximum(np.abs(end - start) ** 2, 1e-30), 0, 1
        )
        apart = np.abs(start + along * (end - start))
        return (
            int(apart.argmin())
            if apart.min() <= _REACH * np.ptp(chart.bounds, axis=0).max()
            else None
        )

    def _switch(self, label: str) -> None:
        if self._chart:
            field = self._chart.field
            off = split_ids(self._state.values.get(field, ""))
            others = [each for each in off if each != label]
            self._state.edit({field: join_ids(others if label in off else [*others, label])})

    def _row(self, choice: Choice) -> Viewable:
        if (row := self._rows.get((choice.label, choice.title))) is None:
            switch = partial(self._switch, choice.label)
            button = controls.button(self._state, "", switch, "", controls.ONE_CLICK)
            row = controls.box("remark", controls.pane("grow list-title"), button)
        text, button = row
        label = _("Put back") if choice.is_off else _("Leave out")
        update(text, object=render("choice", choice))
        update(button, label=label)
        controls.set_attributes(button, {"aria-label": f"{label}: {choice.title}"})
        return row

    def _with_selection(self, chart: SightPlan, segment: int | None) -> Chart:
        if segment is None:
            return chart
        if self._marked is None or self._marked[0] != (chart, segment):
            self._marked = (
                (chart, segment),
                replace(
                    chart,
                    layers=[
                        *chart.layers,
                        Lines(_("Selected"), [chart.segments[segment]], "accent"),
                    ],
                ),
            )
        return self._marked[1]

    def draw(self, chart: SightPlan) -> Viewable:
        segment = self._segment(chart)
        self._chart = chart
        # A vector's three components have one label.
        self._rows = {(each.label, each.title): self._row(each) for each in chart.about(segment)}
        self._figure.draw(self._with_selection(chart, segment))
        controls.fill(self._list, [self._hint, *self._rows.values()])
        return self._layout
