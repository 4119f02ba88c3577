"""Edits one of the job's points, in its own system."""

import json
from functools import partial

import numpy as np
import panel as pn
from panel.viewable import Viewable

from geocore.base.angles import format_angle
from geocore.base.errors import GeocoreError
from geocore.base.findings import Finding
from geocore.base.i18n import N_, _
from geocore.base.numerals import fixed
from geocore.base.points import PointList, code_column
from geocore.datums.places import place_doubts
from geocore.datums.systems import find_system
from geocore.formats.layouts import SYMBOLS, Layout
from geocore.forms.form import ANGLES, Field, Form, Group, Values
from geocore.forms.inputs import Inputs
from geocore.jobs.editing import edited
from geocore.jobs.point_set import Batch
from geocore.tasks.job.report import origin_of
from webapp import controls
from webapp.controls import render, update
from webapp.job import history
from webapp.state import State

_AXES = ("first", "second", "third")


def _form(layout: Layout) -> Form:
    axes = (
        Field(
            key,
            SYMBOLS.get(name, name),
            "angle" if position in layout.angles else "number",
            unit="m" * (position not in layout.angles),
        )
        for position, (key, name) in enumerate(zip(_AXES, layout.columns, strict=True))
    )
    return Form(
        "",
        "",
        [Group("", [Field("id", N_("Point"), "text"), *axes, Field("code", N_("Code"), "text")])],
    )


def _texts(point: Batch, layout: Layout) -> dict[str, str]:
    codes = point.points.extras.get(code_column(point.points), ("",))
    texts = {"id": point.points.ids[0], "code": codes[0]}
    for position, (key, value) in enumerate(zip(_AXES, point.points.coordinates[0], strict=True)):
        is_angle = position in layout.angles
        texts[key] = (
            "" if np.isnan(value) else format_angle(value, "deg") if is_angle else fixed(value, 4)
        )
    return texts


def _entered(inputs: Inputs, point: Batch, stored: Values) -> PointList:
    system, coordinates = find_system(point.system), point.points.coordinates[0].copy()
    readers = (
        (inputs.latitude, inputs.longitude) if system.kind == "geographic" else (inputs.number,) * 2
    )
    is_benchmark = not (inputs.has("first") or inputs.has("second"))
    for position, (key, read) in enumerate(zip(_AXES, (*readers, inputs.number), strict=True)):
        # What was not touched keeps all its digits.
        if inputs.text(key) != stored[key]:
            may_lack = system.kind != "geocentric" and (key == "third" or is_benchmark)
            coordinates[position] = np.nan if may_lack and not inputs.has(key) else read(key)
    found = PointList([inputs.required("id")], coordinates)
    if faults := Layout.of(system, partial=True).faults(
        found.coordinates, lambda _row: found.ids[0]
    ):
        raise GeocoreError(faults[0], "first")
    return found


def _outside(doubts: list[Finding]) -> Finding | None:
    return next((each for each in doubts if each.code == "outside-system"), None)


def _save(state: State, stored: Values, typed: Values) -> None:
    point = state.job.points.point(stored["id"])
    system = find_system(point.system)
    inputs = Inputs(_form(Layout.of(system)), {**typed, ANGLES: state.angles})
    found = _entered(inputs, point, stored)
    doubts = place_doubts(found, system)
    # A point that never lay in its system's area, as in a made-up grid, can still be edited.
    if (outside := _outside(doubts)) and not _outside(place_doubts(point.points, system)):
        raise outside.as_refusal("first")
    job = edited(state.job, stored["id"], found.ids[0], found.coordinates[0], inputs.text("code"))
    history.change(state, job, _("{point} was changed.", point=found.ids[0]))
    state.selection = list(found.ids)
    for doubt in doubts:
        state.device.notify(doubt.message, error=True, topic="point")


def save_again(state: State, shown: Values, typed: Values) -> None:
    """An edit that the page was left too soon to store. What has changed since then stays."""
    points = history.current(state).points
    if shown["id"] not in points:
        return
    point = points.point(shown["id"])
    stored = _texts(point, Layout.of(find_system(point.system)))
    wanted = {key: typed[key] if text == shown[key] else text for key, text in stored.items()}
    if wanted != stored:
        _save(state, stored, wanted)


class PointEditor(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._stored: dict[str, str] = {}
        self._typed: dict[str, str] = {}
        self._error: GeocoreError | None = None
        self._boxes = {
            key: controls.text_input(
                state,
                "",
                partial(self._type, key),
                "",
                {"name": f"point.{key}", "data-enter": "save-point"},
            )
            for key in ("id", "code", *_AXES)
        }
        self._about, self._wrong = (
            controls.pane("hint"),
            controls.pane("wrong", attributes={"id": "error-point", "role": "alert"}),
        )
        self.save = controls.button(
            state, _("Save the point"), self._save, "primary", {"name": "save-point"}
        )
        self.layout = controls.box(
            "stack", self._about, controls.box("editor", *self._boxes.values()), self._wrong
        )

    def __panel__(self) -> Viewable:
        return self.layout

    def _type(self, key: str, text: str) -> None:
        self._typed[key], self._error = text, None

    def _save(self) -> None:
        state = self._state
        if state.selection != [self._stored.get("id")] or self._typed == self._stored:
            return
        try:
            _save(state, self._stored, self._typed)
        except GeocoreError as error:
            self._error = error

    def forget(self) -> None:
        """Text that was not saved must not come back looking like the point's own."""
        self._stored = {}

    def draw(self, name: str) -> Viewable:
        job = self._state.job
        point = job.points.point(name)
        layout = Layout.of(find_system(point.system))
        if (stored := _texts(point, layout)) != self._stored:
            self._stored, self._typed, self._error = stored, dict(stored), None
        # The site notes an edit with these, before Python has it.
        controls.set_attributes(self.save, {"data-point": json.dumps(stored)})
        fields = _form(layout).fields
        for key, box in self._boxes.items():
            is_wrong = self._error is not None and self._error.field == key
            controls.show_text(box, self._typed[key])
            update(box, label=fields[key].title({}))
            controls.set_attributes(
                box, {"data-unit": fields[key].unit, "aria-invalid": "true" * is_wrong}
            )
        about = f"{_(find_system(point.system).title)} · {origin_of(job, point)}."
        if point.origin.is_computed:
            about += " " + _(
                "New coordinates make it a typed point, and do not change that calculation. To "
                "change its inputs, open it."
            )
        update(self._about, object=render("plain", about))
        update(self._wrong, object=render("plain", str(self._error or "")))
        return self.layout
