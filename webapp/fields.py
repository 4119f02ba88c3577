"""A widget for each kind of a task's fields. It is made once, and then only its values change."""

from collections.abc import Mapping

from panel.viewable import Viewable

from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.base.numerals import try_number
from geocore.forms.form import ANGLES, MOST_OFFERED, Field
from geocore.forms.inputs import join_ids, position_changes, split_ids
from geocore.reports.model import Remark
from webapp import controls
from webapp.controls import render, set_attributes, update
from webapp.state import Outcome, State

_ANGLE_MARKS = {"deg": "°", "dms": "° ′ ″", "gon": "gon", "rad": "rad", "packed": "D.MMSS"}
# No position is shorter, and nobody types as much between two events.
_PASTED_LENGTH = 8
_NO_NAMES = ("zone", "own")


def _shared_length(first: str, second: str) -> int:
    differing = (place for place, (a, b) in enumerate(zip(first, second, strict=False)) if a != b)
    return next(differing, min(len(first), len(second)))


def inserted_length(before: str, after: str) -> int:
    """How much of a text is new, which tells a paste from a key."""
    start = _shared_length(before, after)
    return len(after) - start - _shared_length(before[start:][::-1], after[start:][::-1])


class FieldView:
    """`control` is the widget, and `layout` all that the field puts into its group's grid."""

    control: Viewable
    layout: Viewable

    def __init__(self, state: State, field: Field) -> None:
        self.state, self.field, self.key = state, field, field.key
        self._route = state.route
        self.span = f"span-{field.span}"
        self.title = field.title(state.values)
        self.attributes = {"name": self.key, "data-field": self.key}
        self.make()

    def make(self) -> None:
        raise NotImplementedError

    def show(self, outcome: Outcome) -> None:
        raise NotImplementedError

    def is_needed(self, outcome: Outcome) -> bool:
        return True

    def place(self, control: Viewable) -> None:
        self.control = self.layout = control
        if self.field.hint:
            hint = controls.pane("hint", render("plain", _(self.field.hint)))
            self.layout = controls.box(self.span, control, hint)

    @property
    def is_on_show(self) -> bool:
        """A key pressed just as another task opened belongs to neither."""
        return self.state.route == self._route

    def edit(self, changes: Mapping[str, str]) -> None:
        if self.is_on_show:
            self.state.edit(changes)

    def set(self, value: str) -> None:
        self.edit({self.key: value})

    @property
    def value(self) -> str:
        return self.state.values[self.key]

    def draw(self, outcome: Outcome, error: GeocoreError | None) -> None:
        self.title = self.field.title(self.state.values)
        self.show(outcome)
        example = self.state.example
        said = {
            "aria-invalid": "true" if error else "",
            "aria-description": str(error or _(self.field.hint)),
            "data-example": "yes" * (example.is_mixed and self.field in example.in_use),
        }
        set_attributes(self.control, said)


class TextField(FieldView):
    def make(self) -> None:
        box = controls.text_input(self.state, self.title, self._typed, self.span, self.attributes)
        box.placeholder = self.field.default
        if self.field.longitude or self.field.rest:
            controls.watch(self.state, box, "value", lambda _text: self._split_position())
        self.place(box)

    def _typed(self, text: str) -> None:
        before = self.state.values.get(self.key, "")
        self.set(text)
        if inserted_length(before, text) >= _PASTED_LENGTH:
            self._split_position()

    def _split_position(self) -> None:
        state = self.state
        if self.is_on_show and position_changes(state.task, state.values, self.key):
            # The example goes first, since its ζ decides which height is wanted.
            cleared = state.without_example({}, self.key)
            state.edit(cleared | position_changes(state.task, state.values | cleared, self.key))

    def show(self, outcome: Outcome) -> None:
        is_bare = self.field.kind == "angle" and not self.value.strip("0123456789.,-+ ")
        unit = _ANGLE_MARKS[self.state.values[ANGLES]] if is_bare else self.field.unit
        controls.show_text(self.control, self.value)
        update(self.control, label=self.title)
        set_attributes(self.control, {"data-unit": unit})


class AnswerField(TextField):
    """With the report's remark on it, which leaves the rest of the result standing."""

    def make(self) -> None:
        super().make()
        update(self.control, css_classes=[])
        self._remark = controls.pane("", attributes={"id": f"remark-{self.key}"})
        self.layout = controls.box("answer", self.control, self._remark)

    def draw(self, outcome: Outcome, error: GeocoreError | None) -> None:
        self.title = self.field.title(self.state.values)
        self.show(outcome)
        remark = (outcome.report.remarks if outcome.report else {}).get(self.key, Remark(""))
        update(self._remark, object=render("mark", remark))
        is_wrong = remark.level in ("caution", "bad")
        said = {"aria-invalid": "true" * is_wrong, "aria-description": remark.text}
        set_attributes(self.control, said)


class ChoiceField(FieldView):
    def make(self) -> None:
        choose = self._turn if self.field.turns else self.set
        self.place(controls.select(self.state, self.title, choose, self.span, self.attributes))

    def _turn(self, value: str) -> None:
        if not self.is_on_show or value == self.value:
            return
        state, report = self.state, self.state.outcome().report
        step = report.turned.get(value) if report else None
        chosen, changes = state.example.turned({self.key: value}, step.changes() if step else {})
        # Undo keeps the choice, for a user who typed first and chose the direction afterwards.
        state.edit(chosen)
        if report and step:
            state.edit_undoably(changes, step.title, lasting=bool(report.problems or report.waits))

    def choices(self, outcome: Outcome) -> Mapping[str, str]:
        return {
            value: _(title) + f" · {value}" * (self.field.shows_names and value not in _NO_NAMES)
            for value, title in self.field.choices.items()
        }

    def show(self, outcome: Outcome) -> None:
        controls.show_choice(self.control, self.choices(outcome), self.value)


class JobKeyField(ChoiceField):
    def choices(self, outcome: Outcome) -> Mapping[str, str]:
        job = self.state.read_job
        keys = job.keys if job else {}
        return {
            name: _("The key of calculation {number}", number=key.calculation)
            for name, key in keys.items()
            if job and job.calculations[key.calculation].task == self.state.route
        }


class OfferedField(FieldView):
    """A menu where there is a short list to choose from, and otherwise a text box."""

    def make(self) -> None:
        self._menu = controls.select(self.state, self.title, self.set, "", self.attributes)
        self._text = controls.text_input(self.state, self.title, self.set, "", self.attributes)
        self.control, self.layout = self._text, controls.box(self.span)

    def choices(self, outcome: Outcome) -> Mapping[str, str] | None:
        if self.field.kind == "offered":
            return outcome.inputs.offers.get(self.key)
        ids = job.points.ids if (job := self.state.read_job) else ()
        return dict(zip(ids, ids, strict=True)) if len(ids) <= MOST_OFFERED else None

    def show(self, outcome: Outcome) -> None:
        if (choices := self.choices(outcome)) is None:
            self.control = self._text
            controls.show_text(self._text, self.value)
        else:
            self.control = self._menu
            controls.show_choice(self._menu, choices, self.value)
        controls.fill(self.layout, [self.control])


class FlagField(FieldView):
    def make(self) -> None:
        self.place(
            controls.tick(
                self.state,
                self.title,
                lambda on: self.set("yes" * on),
                self.span,
                {"name": self.key},
            )
        )

    def show(self, outcome: Outcome) -> None:
        update(self.control, value=bool(self.value))


class SliderField(FieldView):
    def make(self) -> None:
        self.place(
            controls.slider(
                self.state,
                self.title,
                self.field.scale,
                lambda value: self.set(f"{value:g}"),
                self.span,
            )
        )

    def show(self, outcome: Outcome) -> None:
        number = try_number(self.value or self.field.default) or 0
        least, greatest, _step = self.field.scale
        update(self.control, value=min(max(number, least), greatest))


class SwitchesField(FieldView):
    """The value lists the ids that are switched off."""

    def make(self) -> None:
        group = {"name": self.key, "role": "group", "aria-label": self.title}
        self.control = controls.ticks(self.state, self._switched, group)
        self.layout = controls.box(
            self.span, controls.pane("label", render("plain", self.title)), self.control
        )

    def _switched(self, on: list[str]) -> None:
        self.set(join_ids([name for name in self.control.options if name not in on]))

    def is_needed(self, outcome: Outcome) -> bool:
        return bool(outcome.inputs.offers.get(self.key))

    def show(self, outcome: Outcome) -> None:
        ids, off = list(outcome.inputs.offers[self.key].values()), set(split_ids(self.value))
        update(self.control, options=ids, value=[name for name in ids if name not in off])


class LocateField(FieldView):
    def make(self) -> None:
        self.place(
            controls.button(
                self.state, self.title, None, f"{self.span} low", {"data-locate": "yes"}
            )
        )

    def is_needed(self, outcome: Outcome) -> bool:
        return self.state.device.can_locate

    def show(self, outcome: Outcome) -> None:
        """The button never changes."""


def fill_in_position(state: State, lat: float, lon: float, accuracy: int) -> None:
    """The altitude is left out: phones disagree on whether it is above the ellipsoid or the sea."""
    place = {"lat": f"{lat:.7f}°", "lon": f"{lon:.7f}°"}
    device = "|".join([*place.values(), str(accuracy)])
    changes = {"entry": "point", "source": "wgs84", "origin": "rough", "h": "", "device": device}
    if "device" in state.task.fields:
        whole = state.without_example(place | changes, "lat")
        state.edit_undoably(whole, _("The device's position was filled in."))
