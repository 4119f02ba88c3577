"""A geoid grid's field. The form keeps the file itself, as text."""

from functools import partial

from geocore.base.i18n import _
from geocore.datums.surfaces import OPENED
from webapp import controls
from webapp.controls import render, update
from webapp.fields import FieldView
from webapp.opening import put_grid
from webapp.state import Outcome


class GridField(FieldView):
    def make(self) -> None:
        state, named = (
            self.state,
            {"aria-label": f"{_('Open file')}: {self.title}", "name": f"{self.key}.upload"},
        )
        self.control = controls.file_input(state, _("Open file"), self._open, named)
        self._title = controls.pane("list-title in-head")
        self._clear = controls.button(
            state, _("Clear"), partial(self._take, "", ""), "", {"name": f"{self.key}.clear"}
        )
        self._of_job = controls.Menu(state, _("From the job"), f"{self.key}.from")
        self.layout = controls.box(f"{self.span} list-head")

    def _take(self, name: str, text: str) -> None:
        if self.is_on_show:
            notice = _("{name} was opened.", name=name) if text else _("The grid was removed.")
            self.state.edit_undoably({self.key: text, f"{self.key}.file": name}, notice)

    def _open(self, name: str, content: bytes) -> None:
        if self.is_on_show:
            put_grid(self.state, self.key, name, content)

    def show(self, outcome: Outcome) -> None:
        name = self.state.values.get(f"{self.key}.file", "") if self.value else ""
        update(self._title, object=render("list_title", self.title, name or _(self.field.hint)))
        kept = (
            [OPENED[each] for each in self.state.job.geoids]
            if self.state.job and not self.value
            else []
        )
        self._of_job.draw(
            {each.name: (each.title, partial(self._take, each.title, each._text)) for each in kept}
        )
        controls.fill(
            self.layout,
            [
                self._title,
                self._of_job.layout if kept else None,
                self._clear if self.value else None,
                self.control,
            ],
        )
