"""The job's own inputs: its heading and system, its calculations, and known points to add."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn
from panel.viewable import Viewable

from geocore.base.errors import GeocoreError, listing
from geocore.base.i18n import _
from geocore.datums.systems import find_system
from geocore.formats.stored.projects import Project, pack_link
from geocore.forms.form import SURVEY_FIELDS
from geocore.forms.outputs import File
from geocore.forms.starting import empty_values
from geocore.jobs.files import dump_job
from geocore.jobs.job import Job
from geocore.jobs.one_system import (
    has_place,
    is_plain,
    possible_systems,
    realisations,
    refuse_unplaced,
)
from geocore.survey.cadastre.limits import TABLES
from geocore.tasks import JOB_ROUTE
from geocore.tasks.job.calculations import deleted, held_to, title_of
from geocore.tasks.job.report import heading_of, state_of, state_title
from webapp import controls, sharing
from webapp.controls import render, update
from webapp.device import Action
from webapp.form_view import GroupView
from webapp.job import history
from webapp.job.adding import Adding
from webapp.job.background import BackgroundView
from webapp.job.realisation import name_realisation
from webapp.questions import QuestionsView
from webapp.result_view import outcome_html
from webapp.state import Outcome, State


class _CalculationList:
    def __init__(self, state: State) -> None:
        self._state = state
        self._rows: dict[int, Viewable] = {}
        self._title = controls.pane("group-title", render("plain", _("Calculations")))
        self._layout = controls.box("group stack", attributes={"id": "calculations"})

    def _open(self, number: int) -> None:
        if calculation := self._state.job.calculations.get(number):
            sharing.open_stored(
                self._state, (Project(calculation.task, dict(calculation.values)), None)
            )

    def _delete(self, number: int) -> None:
        job = self._state.job
        if number in job.calculations:
            notice = _(
                "“{title}” was deleted, with its results.",
                title=title_of(number, job.calculations[number]),
            )
            history.change(self._state, deleted(job, number), notice)

    def _row(self, job: Job, number: int) -> Viewable:
        if number not in self._rows:
            buttons = (
                controls.button(
                    self._state,
                    label,
                    partial(action, number),
                    "",
                    {"aria-label": f"{label}: {number}", **controls.ONE_CLICK},
                )
                for label, action in ((_("Open"), self._open), (_("Delete"), self._delete))
            )
            self._rows[number] = controls.box("remark", controls.pane("grow list-title"), *buttons)
        made = [_("a key")] * any(
            key.calculation == number for key in job.keys.values()
        ) + job.results_of(number)
        title, state = title_of(number, job.calculations[number]), state_of(job, number)
        update(
            self._rows[number][0],
            object=render("calculation", title, listing(made, 5), state, state_title(job, number)),
        )
        return self._rows[number]

    def draw(self, job: Job) -> Viewable | None:
        controls.fill(
            self._layout,
            [self._title, *(self._row(job, number) for number in sorted(job.calculations))],
        )
        return self._layout if job.calculations else None


class _KnownPoints:
    def __init__(self, state: State) -> None:
        self._state, self._form = state, GroupView(state, state.task.own_groups[0])
        self._adding, self._questions = Adding(state, self._empty), QuestionsView(state)
        self._notes = controls.pane("outcome", attributes={"id": "known-notes", "role": "status"})
        self._add = controls.button(
            state, _("Add to job"), self._adding.start, "primary apart", {"name": "add"}
        )
        self._started: dict[str, str] = {}

    def _start_in_the_jobs_system(self) -> None:
        """It follows the job until the user chooses a system, or has typed points in this one."""
        state, values = self._state, self._state.values
        is_ours = self._started and self._started.items() <= values.items()
        if values["system"] and (values["points"].strip() or not is_ours):
            return
        own, plain = (empty_values(state.task, each) for each in (state.job_system, ""))
        undone = {key: plain[key] for key in self._started}
        self._started = {key: text for key, text in own.items() if text != plain[key]}
        if (started := values | undone | self._started) != values:
            state.values = started

    def _empty(self) -> None:
        self._state.edit(
            {key: "" for key in self._state.values if key.partition(".")[0] == "points"}
        )

    def draw(self) -> list[Viewable | None]:
        self._start_in_the_jobs_system()
        outcome = self._state.outcome()
        # An empty list is no mistake here.
        if not outcome.inputs.has("points"):
            outcome = Outcome(outcome.inputs)
        self._form.draw(outcome)
        is_marked = outcome.error and outcome.error.field
        update(self._notes, object=outcome_html(Outcome(outcome.inputs) if is_marked else outcome))
        return [
            self._form.layout,
            self._notes,
            self._questions.draw(outcome),
            self._adding.draw()
            or (self._add if outcome.report and not outcome.report.waits else None),
        ]


class JobSide(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state, task = state, state.task
        self._head = controls.pane("task-head", render("task_head", _(task.title), _(task.summary)))
        self._menu = controls.Menu(state, _("New"), "new-job")
        self._actions = controls.box(
            "actions",
            self._menu.layout,
            controls.button(state, _("Copy link"), self._copy_link, "snug", {"data-copies": "yes"}),
            controls.button(state, _("Save job"), self._save, "snug", {"name": "job"}),
        )
        self._texts = {
            part: controls.text_input(
                state, title, partial(self._rename, part), "span-3", {"name": f"job.{part}"}
            )
            for part, title in (("name", _("Place or job")), ("author", _("Author")))
        }
        self._system = controls.select(
            state, _("The job's system"), self._show_in, "span-6", {"name": "job.system"}
        )
        self._limits = controls.select(
            state, _("The job's limits"), self._hold_to, "span-6", {"name": "job.limits"}
        )
        self._of_survey = {
            each.key: controls.text_input(
                state,
                each.title({}),
                partial(self._rename, each.key),
                f"span-{each.span}",
                {"name": f"job.{each.key}", "aria-description": _(each.hint) if each.hint else ""},
            )
            for each in SURVEY_FIELDS
        }
        self._survey_hints = {
            each.key: controls.pane("hint span-6", render("plain", _(each.hint)))
            for each in SURVEY_FIELDS
            if each.hint
        }
        self._settings = controls.box("group fields")
        self._calculations, self._known = _CalculationList(state), _KnownPoints(state)
        self.background = BackgroundView(state)
        self.head = controls.box("", self._head, self._actions)
        self.layout = controls.box(
            "", attributes={"id": "form", "role": "region", "aria-label": _("Inputs")}
        )

    def __panel__(self) -> Viewable:
        return self.layout

    def _rename(self, part: str, text: str) -> None:
        change: dict[str, Any] = {part: text}
        self._state.set_job(replace(history.current(self._state), **change))

    def _show_in(self, system: str) -> None:
        job = history.current(self._state)
        if is_plain(job.system) and len(job.points) and system in realisations():
            name_realisation(self._state, system)
        elif system:
            # Points that had no place before, in a job of an earlier release, lose nothing.
            placed = (each for each in job.points.batches if has_place(each, job.system))
            refuse_unplaced(placed, find_system(system))
            history.change(self._state, replace(job, system=system))

    def _hold_to(self, limits: str) -> None:
        job, failures = held_to(history.current(self._state), limits)
        notice = _("The calculations that follow the job's limits were judged anew.")
        history.change(self._state, job, " ".join([notice, *failures]) if job.calculations else "")

    def _survey_boxes(self, job: Job) -> list[Viewable | None]:
        """Only a Czech list is numbered by them."""
        heading = heading_of(job)
        is_czech = bool(job.system) and find_system(job.system).base in ("sjtsk", "cz-jtsk")
        return [
            part
            for each in SURVEY_FIELDS
            if (is_czech or heading[each.key]) and each.shown(heading)
            for part in (self._of_survey[each.key], self._survey_hints.get(each.key))
        ]

    def open_example(self) -> None:
        from geocore.tasks.job.example import example_job

        self._state.open_job(example_job(), is_example=True)
        self._state.device.notify(_("Opened. Anything you had before is under My work."))

    def _save(self) -> None:
        job = history.current(self._state)
        name = re.sub(r"[^\w-]+", "-", job.name).strip("-")[:60] or JOB_ROUTE
        self._state.device.save(
            File(f"{name}.geocore.json", dump_job(job).encode(errors="replace"))
        )

    def _copy_link(self) -> None:
        job, notice = (
            history.current(self._state),
            _("The link was copied. It holds the whole job."),
        )
        if job.background:
            notice = _("The link was copied. It holds the job without its background.")
        try:
            link = pack_link(JOB_ROUTE, dump_job(replace(job, background=None)))
        except GeocoreError as error:
            self._state.device.notify(
                str(error), error=True, action=Action(_("Save job"), self._save)
            )
        else:
            self._state.device.copy(link, notice, True)

    def draw(self) -> Viewable:
        job = history.current(self._state)
        self._menu.draw(
            {
                "empty-job": (
                    _("An empty job"),
                    lambda: sharing.open_stored(self._state, (None, Job())),
                ),
                "example-job": (_("The example job"), self.open_example),
            }
        )
        for part, box in (self._texts | self._of_survey).items():
            controls.show_text(box, getattr(job, part))
        titles = {
            each.name: _(each.title) + f" · {each.name}" * ("proj=" not in each.name)
            for each in possible_systems(job)
        }
        controls.show_choice(
            self._system,
            titles if job.system else {"": _("That of the first points"), **titles},
            job.system,
        )
        tables = {name: _(table.title) for name, table in TABLES.items()}
        controls.show_choice(self._limits, {"": _("Each task's usual ones"), **tables}, job.limits)
        settings = [*self._texts.values(), self._system, self._limits]
        controls.fill(self._settings, [*settings, *self._survey_boxes(job)])
        controls.fill(
            self.layout,
            [
                self._settings,
                self.background.draw(job),
                self._calculations.draw(job),
                *self._known.draw(),
            ],
        )
        return self.layout
