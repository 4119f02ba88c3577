"""Asks which S-JTSK a job's plain one is."""

from collections.abc import Callable, Sequence
from functools import partial

from panel.viewable import Viewable

from geocore.base.i18n import _
from geocore.base.numerals import millimetres
from geocore.datums.systems import find_system
from geocore.jobs.job import Job
from geocore.jobs.merging import SAME_WITHIN
from geocore.tasks.job.calculations import in_realisation
from geocore.tasks.job.review import largest_change
from webapp import controls
from webapp.controls import render
from webapp.job import history
from webapp.state import State


def name_realisation(state: State, realisation: str) -> None:
    before = history.current(state)
    job, failures = in_realisation(before, realisation)
    title = _(find_system(realisation).title)
    notice = [_("In this job, S-JTSK now means “{system}”.", system=title)]
    if (change := largest_change(before, job, job.calculations)) > SAME_WITHIN:
        notice.append(_("Computed points moved by up to {distance}.", distance=millimetres(change)))
    history.change(state, job, " ".join([*notice, *failures]))


class RealisationQuestion:
    def __init__(self, state: State, then: Callable[[], object] = bool) -> None:
        self._state, self._then = state, then
        self._buttons: dict[str, Viewable] = {}
        self._asked_of: Job | None = None
        text = _(
            "Plain S-JTSK has no tie to GNSS, and its realisations can be a metre apart. "
            "Which one are this job's coordinates in?"
        )
        self._actions = controls.box("actions")
        self._layout = controls.box(
            "question asks",
            controls.pane("", render("plain", text)),
            self._actions,
            attributes={"id": "realisation", "role": "group"},
        )

    def _answer(self, realisation: str) -> None:
        if self._state.job is self._asked_of:
            name_realisation(self._state, realisation)
            self._then()

    def _button(self, name: str) -> Viewable:
        if name not in self._buttons:
            title, action = _(find_system(name).title), partial(self._answer, name)
            self._buttons[name] = controls.button(self._state, title, action, "", {"name": name})
        return self._buttons[name]

    def draw(self, names: Sequence[str]) -> Viewable:
        self._asked_of = self._state.job
        controls.fill(self._actions, map(self._button, names))
        return self._layout
