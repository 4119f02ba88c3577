"""The application in a notebook or under `panel serve`, where Panel itself is the device."""

import io
from collections.abc import Mapping
from typing import TYPE_CHECKING

import panel as pn

from geocore.base.angles import check_angle_unit
from geocore.base.arguments import check_choice
from geocore.base.i18n import LANGUAGES, _
from geocore.forms.outputs import File
from geocore.tasks import CLASSROOM_ROUTES, JOB_ROUTE, ROUTES
from webapp import controls
from webapp.controls import render
from webapp.device import Action
from webapp.state import State
from webapp.workbench import Workbench

if TYPE_CHECKING:
    from geocore.jobs.job import Job


class HostedDevice:
    """Notices, files and copied text appear in a bar. Work lasts as long as the view."""

    can_locate = False
    address = ""

    def __init__(self, language: str, angles: str) -> None:
        self.state = State(self, language=language, angles=angles)
        self.bar = controls.box("actions bar", attributes={"role": "status"})
        self._work: dict[str, Mapping[str, str]] = {}
        self._routes = controls.select(self.state, "", self.go, "", {"name": "route"})
        self.state.param.watch(self._draw, "settled")
        controls.fill(self.bar, [self._routes])

    def _draw(self, _event: object) -> None:
        self._work[self.state.route] = self.state.values
        titles = {JOB_ROUTE: _("Job")} | {
            route: _(title) for route, title in (ROUTES | CLASSROOM_ROUTES).items()
        }
        controls.show_choice(self._routes, titles, self.state.route)
        controls.set_attributes(self._routes, {"aria-label": _("Tasks")})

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
        offers = [each for each in self.bar[1:] if topic == "gaps"]
        controls.fill(self.bar, [self._routes, *offers, notice, answer])

    def save(self, file: File) -> None:
        offer = pn.widgets.FileDownload(
            io.BytesIO(file.content),
            filename=file.name,
            label=_("Save {name}", name=file.name),
            margin=0,
        )
        controls.fill(self.bar, [self._routes, offer])

    def copy(self, text: str, confirmation: str, is_link: bool = False) -> None:
        label = (
            _("Copy this after the address of a geocore page") if is_link else _("Copy this text")
        )
        box = controls.text_input(self.state, label, bool, "grow", {"name": "copied"}, True)
        controls.show_text(box, text)
        controls.fill(self.bar, [self._routes, box])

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

    def keep_job(self, job: "Job", is_new: bool) -> None:
        """The state has it, and there is no other."""


def hosted_workbench(route: str, language: str, angles: str) -> Workbench:
    check_choice(route, (*ROUTES, *CLASSROOM_ROUTES, JOB_ROUTE), "route")
    check_choice(language, tuple(LANGUAGES), "language")
    check_angle_unit(angles)
    device = HostedDevice(language, angles)
    workbench = Workbench(device.state, device.bar)
    device.state.act(lambda: device.go(route))
    return workbench
