"""The application: the inputs and the result of whichever route is open."""

from functools import cached_property
from typing import Protocol

import panel as pn
from panel.viewable import Viewable

from geocore.tasks import JOB_ROUTE, ROUTES
from webapp import controls
from webapp.components import Finishing
from webapp.form_view import FormView
from webapp.result_view import ResultView
from webapp.state import State


class Page(Protocol):
    def draw(self) -> list[Viewable]:
        """The inputs and the result."""


class _Pages:
    """In one language. Each task keeps its fields, and all share one form and one result."""

    def __init__(self, state: State) -> None:
        self._state, self.language = state, state.language

    @cached_property
    def form(self) -> FormView:
        return FormView(self._state)

    @cached_property
    def result(self) -> ResultView:
        return ResultView(self._state)

    @cached_property
    def _job(self) -> Page:
        from webapp.job.page import JobPage

        return JobPage(self._state)

    def draw(self) -> list[Viewable]:
        if self._state.route == JOB_ROUTE:
            return self._job.draw()
        self.result.draw()
        self.form.draw()
        return [self.form.layout, self.result.layout]


class Workbench(pn.viewable.Viewer):
    """`state` holds all that it shows. `above` is the host's own part, across the top."""

    def __init__(self, state: State, above: Viewable | None = None) -> None:
        super().__init__()
        self.state, self._above = state, above
        self._pages = _Pages(state)
        self._finishing = Finishing(styles={"display": "none"}, margin=0)
        self._layout = controls.box("workbench")
        self._layout.param.update(
            stylesheets=[controls.stylesheet("report", "palette", "boxes")],
            sizing_mode="stretch_width",
        )
        state.param.watch(self._draw, "settled")

    def __panel__(self) -> Viewable:
        return self._layout

    def prepare(self, route: str) -> None:
        """Make another task's widgets, unseen, so that the first switch to it has less to do."""
        if route in ROUTES and self._pages.language == self.state.language:
            with self.state.on_example(route) as outcome:
                self._pages.form.make_ahead(outcome)
                assert outcome.report
                self._pages.result.make_ahead(outcome.report)

    def _draw(self, _event: object) -> None:
        if self._pages.language != self.state.language:
            self._pages = _Pages(self.state)
        with pn.io.hold():
            controls.update(self._layout, css_classes=["workbench", self.state.theme])
            controls.fill(self._layout, [self._finishing, self._above, *self._pages.draw()])
