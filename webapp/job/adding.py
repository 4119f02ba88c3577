"""Add to job: asks for a new point's id, and shows how points differ from those of the same ids."""

from collections.abc import Callable
from functools import partial

import numpy as np
import panel as pn
from panel.viewable import Viewable

from geocore.base.errors import left_empty, listing
from geocore.base.i18n import _
from geocore.jobs.merging import Addition, Choice
from geocore.reports import model
from geocore.reports.model import Block, Column, Heading, Paragraph, Table
from geocore.tasks import JOB_ROUTE
from geocore.tasks.job import calculations
from geocore.tasks.job.report import origin_of
from webapp import controls
from webapp.blocks import BlocksView
from webapp.device import Action
from webapp.job import history
from webapp.state import State


def _differences(addition: Addition) -> list[Block]:
    comparison, job = addition.comparison, addition.job
    rows = [row for row, name in enumerate(comparison.ids) if name not in comparison.same]
    # The largest first, since a long table is seen only in part.
    sizes = np.nan_to_num(np.abs(comparison.offsets[rows]), nan=np.inf).max(axis=1)
    rows = [rows[each] for each in np.argsort(-sizes, kind="stable")]
    ids = [comparison.ids[row] for row in rows]
    origins = {batch: origin_of(job, batch) for batch in job.points.batches}
    columns = [
        Column("id", _("Point"), ids),
        *(
            Column(axis, f"Δ{axis}", values, model.FINE_METRES)
            for axis, values in zip(comparison.axes, comparison.offsets[rows].T, strict=True)
        ),
        Column(
            "",
            _("Origin in the job"),
            [
                origins[job.points.batches[number]]
                for number in job.points.batch_numbers[job.points.rows_of(ids)].tolist()
            ],
        ),
    ]
    blocks: list[Block] = [
        Heading(_("The job has other coordinates under these ids.")),
        Table("differences", _("New minus stored"), columns),
    ]
    if np.isnan(comparison.offsets[rows]).any():
        blocks.append(
            Paragraph(
                _(
                    "A dash means that one of the two lacks this coordinate, or that their "
                    "systems have no tie."
                )
            )
        )
    if locked := [name for name in ids if name in addition.locked]:
        blocks.append(
            Paragraph(
                _(
                    "This result was computed from {points}, so those are never replaced.",
                    points=listing(locked),
                )
            )
        )
    return blocks


class Adding(pn.viewable.Viewer):
    def __init__(self, state: State, on_all_added: Callable[[], object] = bool) -> None:
        super().__init__()
        self._state, self._on_all_added = state, on_all_added
        # The question is about these values, and lapses when they change.
        self._asked_about: object = None
        self._new_id = ""
        self._offer: tuple[object, Addition] | None = None
        self._seen: Addition | None = None
        self._id = controls.text_input(
            state,
            _("Id of the new point"),
            self._name,
            "short",
            {"name": "new-id", "data-autofocus": "yes", "data-enter": "confirm"},
        )
        self._blocks, self._actions = BlocksView(state), controls.box("actions")
        titles: dict[Choice, str] = {
            "replace": _("Replace them"),
            "keep": _("Keep the job's"),
            "rename": _("Add under new ids"),
        }
        self._choices = {
            choice: controls.button(
                state, title, partial(self._choose, choice), "", {"name": choice}
            )
            for choice, title in titles.items()
        }
        self._confirm = controls.button(
            state, _("Add"), self._add_if_clear, "primary", {"name": "confirm"}
        )
        self._cancel = controls.button(state, _("Cancel"), self._close)
        self.layout = controls.box(
            "panel", attributes={"id": "adding", "role": "group", "aria-label": _("Add to job")}
        )

    def __panel__(self) -> Viewable:
        return self.layout

    @property
    def _is_open(self) -> bool:
        return self._asked_about is self._state.values

    @property
    def _needs_id(self) -> bool:
        result = self._state.result()[1].for_job
        return bool(result and result.unnamed)

    def _name(self, text: str) -> None:
        self._new_id = text

    def _addition(self) -> Addition:
        state, (inputs, report) = self._state, self._state.result()
        source = report, state.job, self._new_id.strip()
        if self._offer is None or self._offer[0] != source:
            self._offer = (
                source,
                calculations.offer(
                    history.current(state), state.route, inputs, report, self._new_id.strip()
                ),
            )
        return self._offer[1]

    def start(self) -> None:
        self._new_id = ""
        self._addition()
        self._asked_about = self._state.values
        if not self._needs_id:
            self._add_if_clear()

    def _close(self) -> None:
        self._asked_about = self._offer = self._seen = None

    def _add_if_clear(self) -> None:
        if not self._is_open:
            return
        if self._needs_id and not self._new_id.strip():
            raise left_empty(_("Id of the new point"))
        if not self._addition().comparison.differing:
            self._add("keep")

    def _choose(self, choice: Choice) -> None:
        """Only for differences that the user has seen."""
        if self._is_open and self._addition() is self._seen:
            self._add(choice)

    def _add(self, choice: Choice) -> None:
        state, addition = self._state, self._addition()
        has_unread_rows = bool(state.result()[1].problems)
        job, ids = calculations.added(addition, state.route, *state.result(), choice)
        self._close()
        left = len(addition.offered) - len(ids)
        notice = [_("Added to the job: {points}.", points=listing(ids))] if ids else []
        notice += [_("The job holds the key.")] if addition.key else []
        notice += [_("Points that stay as the job had them: {count}.", count=left)] if left else []
        if not (ids or addition.key):
            state.device.notify(" ".join(notice))
            return
        look = Action(_("Open the job"), lambda: state.device.go(JOB_ROUTE))
        history.change(state, job, " ".join(notice), None if state.route == JOB_ROUTE else look)
        if not has_unread_rows and (choice != "keep" or not addition.comparison.differing):
            self._on_all_added()

    def draw(self) -> Viewable | None:
        if not self._is_open or self._state.outcome().report is None:
            self._close()
            return None
        self._seen = addition = self._addition()
        is_named = not self._needs_id or self._new_id.strip()
        differing = addition.comparison.differing if is_named else []
        buttons = [
            self._choices[each]
            for each in self._choices
            if each != "replace" or set(differing) - addition.locked
        ]
        controls.show_text(self._id, self._new_id)
        controls.fill(self._actions, [*(buttons if differing else [self._confirm]), self._cancel])
        differences = self._blocks.draw(_differences(addition)) if differing else None
        controls.fill(
            self.layout, [self._id if self._needs_id else None, differences, self._actions]
        )
        return self.layout
