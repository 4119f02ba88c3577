"""A list's field: its text or its selection, its file, and how it is read."""

from functools import cached_property

from panel.viewable import Viewable

from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.forms.form import selected
from geocore.forms.inputs import join_selection
from geocore.forms.reruns import data_rows
from webapp import controls
from webapp.controls import render, update
from webapp.fields import FieldView, inserted_length
from webapp.list_reading import ColumnGrid, ReadingOptions
from webapp.opening import CHOICES_DROPPED, dropped_choices, is_a_loss, put_file
from webapp.state import Outcome

# Past this many characters a text box makes the whole page sluggish.
LONG_TEXT = 200_000


def _excerpt(text: str) -> str:
    start = "\n".join(line[:300] for line in text[:4000].split("\n")[:8])
    return f"{start}\n… {_('Too long to edit here. Open a file, or clear it.')}"


def _is_another(before: str, text: str) -> bool:
    """Whether the text was emptied, or a paste has replaced most of its rows."""
    # A text box gives a file's line ends back as line feeds.
    before = before.replace("\r\n", "\n").replace("\r", "\n")
    if not before.strip() or not text.strip():
        return bool(before.strip())
    if (inserted := inserted_length(before, text)) <= 1:
        return False
    rows = data_rows(before) or {before}
    return 2 * inserted > min(map(len, rows)) and 2 * len(rows & data_rows(text)) < len(rows)


class ListField(FieldView):
    def make(self) -> None:
        state, key = self.state, self.key
        self.control = controls.text_input(
            state, self.title, self._typed, "unlabelled", {"name": key}, several_lines=True
        )
        self._title = controls.pane("list-title in-head")
        self._clear_button = controls.button(
            state, _("Clear"), self._clear, "", self._named(_("Clear"))
        )
        self._file = controls.file_input(
            state,
            _("Open file"),
            self._open,
            self._named(_("Open file")) | {"name": f"{key}.upload"},
        )
        self._head = controls.box("list-head")
        self._grid = ColumnGrid(state, key, self.title, self.edit)
        self._reading = (
            ReadingOptions(state, key, self.edit) if self.field.kind == "points" else None
        )
        # A workbook's other sheets are not stored with the work, so they go with the page.
        self._workbook: tuple[str, bytes] | None = None
        # The last text that went, with what was chosen for it, in case it is pasted back.
        self._cut: tuple[str, dict[str, str]] | None = None
        self.layout = controls.box(f"{self.span} list")

    def _named(self, action: str) -> dict[str, str]:
        return {"aria-label": f"{action}: {self.title}"}

    @cached_property
    def _from_job(self) -> Viewable:
        return controls.button(
            self.state, _("From the job"), self._switch_source, "", {"name": f"{self.key}.from"}
        )

    @cached_property
    def _sheets(self) -> Viewable:
        return controls.select(
            self.state, _("Sheet"), self._choose_sheet, "inline", {"name": f"{self.key}.sheet"}
        )

    @cached_property
    def _error(self) -> Viewable:
        return controls.pane("wrong", attributes={"id": f"error-{self.key}"})

    @property
    def _selects(self) -> bool:
        return selected(self.key)(self.state.values)

    @property
    def _text_key(self) -> str:
        return f"{self.key}.ids" if self._selects else self.key

    def _typed(self, text: str) -> None:
        if not self.is_on_show or self._selects:
            return self.edit({self._text_key: text})
        state, before = self.state, self.state.values[self.key]
        changes = {self.key: text}
        if self._cut and not before.strip() and data_rows(self._cut[0]) == data_rows(text):
            changes = self._cut[1] | changes
        elif _is_another(before, text):
            # Columns that were named for one list must not be laid over another.
            dropped = dropped_choices(state, self.key)
            self._cut = before, {name: state.values.get(name, "") for name in dropped}
            if is_a_loss(state, dropped):
                return state.edit_undoably(dropped | changes, _(CHOICES_DROPPED))
            changes = dropped | changes
        return state.edit(changes)

    def _clear(self) -> None:
        changes = {} if self._selects else dropped_choices(self.state, self.key)
        self.state.edit_undoably(changes | {self._text_key: ""}, _("The list was cleared."))

    def _switch_source(self) -> None:
        if self._selects:
            return self.edit({f"{self.key}.from": ""})
        job = self.state.read_job
        assert job
        selection = self.state.selection if job is self.state.job else []
        ids = selection or job.points.ids
        self.edit({f"{self.key}.from": "job", f"{self.key}.ids": join_selection(ids)})
        notice = (
            _("The list holds the points selected in the job: {count}.", count=len(ids))
            if selection
            else _(
                "Nothing is selected in the job, so the list holds all its points: {count}.",
                count=len(ids),
            )
        )
        return self.state.device.notify(notice)

    def _open(self, name: str, content: bytes, sheet: str = "") -> None:
        if self.is_on_show:
            put_file(self.state, self.key, name, content, sheet)
            has_sheets = self.state.values.get(f"{self.key}.sheets")
            self._workbook = (name, content) if has_sheets else None

    def _choose_sheet(self, sheet: str) -> None:
        name = self.state.values.get(f"{self.key}.file", "")
        if self._workbook is None or self._workbook[0] != name:
            raise GeocoreError(
                _("Only this sheet was kept. Open {name} again to choose another.", name=name)
            )
        self._open(*self._workbook, sheet)

    def _show_text(self) -> None:
        text = self.state.values.get(self._text_key, "")
        is_long = len(text) > LONG_TEXT
        shown = _excerpt(text) if is_long else text
        controls.show_text(self.control, shown)
        update(self.control, disabled=is_long)
        rows = min(max(shown.count("\n", 0, 5000) + 2, 3), 11)
        attributes = {
            "data-field": "" if is_long else self._text_key,
            "rows": str(rows),
            "wrap": "soft" if self._selects else "off",
        }
        controls.set_attributes(self.control, attributes)

    def _show_head(self) -> None:
        hint = (
            _("ids of the job's points, with commas or spaces")
            if self._selects
            else _(self.field.hint)
        )
        update(self._title, object=render("list_title", self.title, hint))
        job = self.state.read_job
        can_select = (
            self.field.kind == "points" and self.field.takes_selection and job and len(job.points)
        )
        source = self._from_job if can_select or self._selects else None
        if source:
            label = _("Type instead") if self._selects else _("From the job")
            update(source, label=label)
            controls.set_attributes(source, self._named(label))
        # Beside three buttons the title would break inside its words.
        update(self._title, css_classes=["list-title", "over-head" if source else "in-head"])
        controls.fill(self._head, [self._title, source, self._clear_button, self._file])

    def _show_sheets(self) -> Viewable | None:
        names = self.state.values.get(f"{self.key}.sheets", "").split("\n")
        if len(names) < 2 or self._selects:
            return None
        controls.show_choice(
            self._sheets,
            dict(zip(names, names, strict=True)),
            self.state.values.get(f"{self.key}.sheet", ""),
        )
        return self._sheets

    def show(self, outcome: Outcome) -> None:
        self._show_head()
        self._show_text()
        error = outcome.error if outcome.error and outcome.error.field == self.key else None
        if error:
            update(self._error, object=render("plain", str(error)))
        parts = [self._head, self.control, self._error if error else None, self._show_sheets()]
        parts += self._grid.draw(outcome.inputs.previews.get(self.key))
        parts += self._reading.draw(outcome.inputs) if self._reading else []
        controls.fill(self.layout, parts)
