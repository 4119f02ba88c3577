"""A plan whose sights can be tapped, with a button to leave out each of their observations."""

from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from panel.viewable import Viewable

from geocore.base.i18n import _
from geocore.reports.charts import Chart, Choice, Lines, SightPlan
from webapp import controls
from webapp.book.leaving_out import switch
from webapp.controls import render, update
from webapp.plots import Figure
from webapp.pointer import Pointer
from webapp.state import State

# How far from a sight a tap still finds it, as a share of the plan.
_REACH = 0.06


def _nearest(chart: SightPlan, place: complex) -> int | None:
    if not len(chart.segments):
        return None
    start, end = (chart.segments @ [1, 1j] - place).T
    along = np.clip(
        (-start * (end - start).conj()).real / np.maximum(np.abs(end - start) ** 2, 1e-30), 0, 1
    )
    apart = np.abs(start + along * (end - start))
    is_near = apart.min() <= _REACH * np.ptp(chart.bounds, axis=0).max()
    return int(apart.argmin()) if is_near else None


class SightPlanView:
    """It draws in a `figure` that other charts use too, since making a plot is slow."""

    def __init__(self, state: State, figure: Figure) -> None:
        self._state, self._figure = state, figure
        self._chart: SightPlan | None = None
        self._work = state.work
        # A button keeps to its observation, since a press may come after the list has changed.
        self._rows: dict[tuple[object, ...], Viewable] = {}
        self._choices: dict[tuple[object, ...], Choice] = {}
        self._marked: tuple[object, Chart] | None = None
        figure.on_tap(self.tap)

    @cached_property
    def _hint(self) -> Viewable:
        text = _("Tap a sight to see its observations, or to leave one out.")
        return controls.pane("hint", render("plain", text))

    @cached_property
    def _list(self) -> Viewable:
        about = {"id": "sights", "role": "group", "aria-label": _("Observations")}
        return controls.box("stack", attributes=about)

    @cached_property
    def _to_row(self) -> Viewable:
        return controls.button(self._state, "", self._lead, "apart", {"name": "show-row"})

    def tap(self, x: float, y: float) -> None:
        state, chart = self._state, self._chart
        if chart and self._work == state.work:
            segment = _nearest(chart, complex(x, y))
            state.pointer = None if segment is None else Pointer(state.work, chart.ends[segment])

    def _lead(self) -> None:
        if pointer := self._state.pointed:
            self._state.pointer = replace(pointer, leads=True)

    def _switch(self, key: tuple[object, ...], work: int) -> None:
        if work == self._state.work and self._chart and key in self._choices:
            switch(self._state, self._chart.field, self._choices[key])

    def _row(self, key: tuple[object, ...], choice: Choice) -> Viewable:
        self._choices[key] = choice
        if (row := self._rows.get(key)) is None:
            action = partial(self._switch, key, self._work)
            button = controls.button(self._state, "", action, "", controls.ONE_CLICK)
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
            selected = Lines(_("Selected"), [chart.segments[segment]], "accent", is_bold=True)
            self._marked = (chart, segment), replace(chart, layers=[*chart.layers, selected])
        return self._marked[1]

    def _show_lead(self, pointer: Pointer | None) -> Viewable | None:
        books = self._state.outcome().inputs.books.values()
        if pointer is None or not any(book.has_rows for book in books):
            return None
        name = " – ".join(pointer.ends)
        update(self._to_row, label=f"{_('Show the row')}: {name}")
        return self._to_row

    def draw(self, chart: SightPlan) -> Viewable:
        if self._work != self._state.work:
            self._work, self._rows, self._choices = self._state.work, {}, {}
        pointer, self._chart = self._state.pointed, chart
        segment = chart.segment_between(*pointer.ends) if pointer else None
        choices = chart.about(segment) if chart.about else ()
        # A vector's three components have one label.
        keyed = {(each.label, each.title, each.reading): each for each in choices}
        self._rows = {key: self._row(key, each) for key, each in keyed.items()}
        lead = self._show_lead(None if segment is None else pointer)
        parts = [self._hint if chart.about else None, *self._rows.values(), lead]
        below = self._list if chart.about or lead else None
        if below is not None:
            controls.fill(below, parts)
        return self._figure.draw(self._with_selection(chart, segment), below)
