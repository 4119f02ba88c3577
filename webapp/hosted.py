"""The application in a notebook or under `panel serve`, where Panel itself is the device."""

import io
from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

import panel as pn
from panel.viewable import Viewable

from geocore.base.angles import ANGLE_UNITS
from geocore.base.arguments import check_choice
from geocore.base.i18n import LANGUAGES, _
from geocore.forms.outputs import File
from geocore.tasks import CLASSROOM_ROUTES, JOB_ROUTE, ROUTES
from webapp import controls
from webapp.controls import render
from webapp.device import Action
from webapp.offering import open_files
from webapp.state import State
from webapp.workbench import Workbench

if TYPE_CHECKING:
    from geocore.jobs.job import Job
    from webapp.job.versions import Version


class HostedDevice:
    """Notices, files and copied text appear in a bar. Work lasts as long as the view."""

    can_locate = False
    address = ""

    def __init__(self, language: str, angles: str) -> None:
        self.state = State(self, language=language, angles=angles)
        self.bar = controls.box("actions bar", attributes={"role": "status"})
        self._work: dict[str, Mapping[str, str]] = {}
        self._routes = controls.select(self.state, "", self.go, "", {"name": "route"})
        self._file = controls.file_input(self.state, "", self._open, {"name": "any.upload"})
        self._notice: list[Viewable | None] = []
        # What was on show with the notice, once it has been drawn.
        self._noticed: object = None
        self.state.param.watch(self._draw, "settled")
        self._show()

    def _show(self, *parts: Viewable | None) -> None:
        controls.fill(self.bar, [self._routes, self._file, *parts])

    def _open(self, name: str, content: bytes) -> None:
        open_files(self.state, [File(name, content)])

    def _draw(self, _event: object) -> None:
        self._work[self.state.route] = self.state.values
        titles = {JOB_ROUTE: _("Job")} | {
            route: _(title) for route, title in (ROUTES | CLASSROOM_ROUTES).items()
        }
        controls.show_choice(self._routes, titles, self.state.route)
        controls.set_attributes(self._routes, {"aria-label": _("Tasks")})
        controls.update(self._file, label=_("Open"))
        shown = self.state.work, self.state.values, self.state.job
        if self._noticed not in (None, shown):
            controls.fill(self.bar, [each for each in self.bar if each not in self._notice])
        self._noticed = shown

    def notify(
        self,
        text: str,
        error: bool = False,
        lasting: bool = False,
        action: Action | None = None,
        topic: str = "",
    ) -> None:
        notice = controls.pane("wrong" if error else "", render("plain", text), {"id": "notice"})
        answer = controls.button(self.state, *action) if action else None
        # What is wrong with a file is said beside it.
        offers = [each for each in self.bar[2:] if topic == "gaps"]
        self._notice, self._noticed = [notice, answer], None
        self._show(*offers, *self._notice)

    def offer(self, title: str, text: str, actions: Sequence[Action]) -> None:
        def choose(action: Action) -> None:
            self._show()
            action.run()

        buttons = (
            controls.button(self.state, each.title, partial(choose, each)) for each in actions
        )
        about = controls.pane("", render("plain", f"{title}: {text}"), {"id": "offer"})
        self._show(*(each for each in self._notice if each in self.bar.objects), about, *buttons)

    def save(self, file: File) -> None:
        offer = pn.widgets.FileDownload(
            io.BytesIO(file.content),
            filename=file.name,
            label=_("Save {name}", name=file.name),
            margin=0,
        )
        self._show(offer)

    def copy(self, text: str, confirmation: str, is_link: bool = False) -> None:
        label = (
            _("Copy this after the address of a geocore page") if is_link else _("Copy this text")
        )
        box = controls.text_input(self.state, label, bool, "grow", {"name": "copied"}, True)
        controls.show_text(box, text)
        self._show(box)

    def track(self, on: bool) -> None:
        """It has no position."""

    def go(self, route: str) -> None:
        self.state.show(route, self._work.get(route))

    def fetch(self, module: str) -> bool:
        return False

    def keep_new_work(self, route: str, values: Mapping[str, str], is_example: bool) -> None:
        """Each drawing keeps it."""

    def keep_edits(self, changes: Mapping[str, str]) -> None:
        """Each drawing keeps them."""

    def keep_new_job(self, job: "Job", is_example: bool) -> None:
        """The state has it, and there is no other."""

    def keep_job(self, job: "Job", past: Sequence["Version"], future: Sequence["Version"]) -> None:
        """The state has them."""


def hosted_workbench(route: str, language: str, angles: str) -> Workbench:
    check_choice(route, (*ROUTES, *CLASSROOM_ROUTES, JOB_ROUTE), "route")
    check_choice(language, tuple(LANGUAGES), "language")
    check_choice(angles, ANGLE_UNITS, "unit")
    device = HostedDevice(language, angles)
    workbench = Workbench(device.state, device.bar)
    device.state.act(lambda: device.go(route))
    return workbench
