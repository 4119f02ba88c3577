"""Panel's own widgets, panes and layouts, in this application's look.

Panel has no parameter for a control's HTML attributes, which screen readers and phones' keyboards
go by. They travel in `tags`, and scripts/finishing.js sets them.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import panel as pn
import param
from panel.viewable import Viewable

from geocore.base.i18n import _
from geocore.reports import html
from webapp.state import State

FOLDER = Path(__file__).parent
# Panel would cut a text at 5000 characters, and say nothing.
_ANY_LENGTH = 2**30
_VERBATIM = {
    "autocomplete": "off",
    "autocapitalize": "off",
    "autocorrect": "off",
    "spellcheck": "false",
}
# For a button that changes its meaning or leaves its place, so that a double click would do more.
ONE_CLICK = {"data-once": "yes"}

Attributes = Mapping[str, str]


@cache
def stylesheet(*names: str) -> str:
    paths = (
        html.TEMPLATES / "report.css" if name == "report" else FOLDER / f"styles/{name}.css"
        for name in ("common", *names)
    )
    return "".join(path.read_text(encoding="utf-8") for path in paths)


def render(macro: str, *arguments: object, template: str = "panes.html") -> str:
    module = html.environment(FOLDER / "templates").get_template(template).module
    return str(getattr(module, macro)(*arguments))


def _look(classes: str, attributes: Attributes | None, *sheets: str) -> dict[str, Any]:
    return {
        "css_classes": classes.split(),
        "stylesheets": [stylesheet(*sheets)],
        "tags": [dict(attributes)] if attributes else [],
        "margin": 0,
        "width": None,
    }


def update(component: Viewable, **wanted: Any) -> None:
    """Only what differs, since each change costs the browser a layout."""
    if changes := {name: new for name, new in wanted.items() if getattr(component, name) != new}:
        component.param.update(**changes)


def attributes_of(component: Viewable) -> dict[str, str]:
    return component.tags[0] if component.tags else {}


def set_attributes(component: Viewable, changes: Attributes) -> None:
    """An empty value takes the attribute away."""
    merged = attributes_of(component) | dict(changes)
    update(component, tags=[{name: value for name, value in merged.items() if value}])


def box(classes: str, *children: Viewable, attributes: Attributes | None = None) -> pn.Column:
    """Its classes say how it lays out, in styles/boxes.css."""
    return pn.Column(*children, **_look(classes, attributes, "boxes"))


def fill(layout: pn.Column, children: Iterable[Viewable | None]) -> None:
    update(layout, objects=[child for child in children if child is not None])


def pane(classes: str = "", text: str = "", attributes: Attributes | None = None) -> pn.pane.HTML:
    """`text` must come from `render`, which escapes what users wrote."""
    return pn.pane.HTML(text, **_look(classes, attributes, "report", "panes"))


def button(
    state: State,
    label: str,
    action: Callable[[], object] | None,
    classes: str = "",
    attributes: Attributes | None = None,
) -> pn.widgets.Button:
    """One with no action is worked by the browser, through its attributes."""
    made = pn.widgets.Button(label=label, **_look(classes, attributes, "buttons"))
    if action:
        made.on_click(lambda _event: state.act(action))
    return made


def toggle(
    state: State,
    label: str,
    classes: str,
    attributes: Attributes | None = None,
    on_change: Callable[[bool], object] = bool,
) -> pn.widgets.Toggle:
    """It folds something out."""
    made = pn.widgets.Toggle(label=label, **_look(f"fold {classes}", attributes, "buttons"))
    watch(state, made, "value", on_change)
    return made


def watch(state: State, widget: Viewable, name: str, action: Callable[[Any], object]) -> None:
    widget.param.watch(lambda event: state.act(lambda: action(event.new)), name)


def text_input(
    state: State,
    label: str,
    on_edit: Callable[[str], object],
    classes: str = "",
    attributes: Attributes | None = None,
    several_lines: bool = False,
) -> pn.widgets.TextInput:
    # With a full keyboard, since the numeric ones of phones lack the minus or the comma.
    look = _look(classes, {**_VERBATIM, **(attributes or {})}, "inputs")
    made = (
        pn.widgets.TextAreaInput(label=label, max_length=_ANY_LENGTH, rows=3, **look)
        if several_lines
        else pn.widgets.TextInput(label=label, max_length=_ANY_LENGTH, **look)
    )
    watch(state, made, "value_input", on_edit)
    # Some versions of Panel do not pass on a value that a program sets.
    made.param.watch(lambda event: update(made, value_input=event.new), "value")
    return made


def show_text(widget: pn.widgets.TextInput, text: str) -> None:
    """Never what the user has just typed, which would move the caret."""
    if widget.value_input != text:
        widget.param.update(value=text, value_input=text)


def select(
    state: State,
    label: str,
    on_change: Callable[[str], object],
    classes: str = "",
    attributes: Attributes | None = None,
) -> pn.widgets.Select:
    made = pn.widgets.Select(label=label, options={}, **_look(classes, attributes, "inputs"))
    watch(state, made, "value", on_change)
    return made


def show_choice(widget: pn.widgets.Select, titles: Mapping[str, str], value: str) -> None:
    """A value that is not on offer is shown as it is, so that what is refused can be seen."""
    options = {} if value in titles else {value or _("Choose…"): value}
    for each, title in titles.items():
        while title in options:
            title += " "
        options[title] = each
    if list(widget.options.items()) != list(options.items()):
        widget.param.update(options=options, value=value)
    update(widget, value=value)


def tick(
    state: State,
    label: str,
    on_change: Callable[[bool], object],
    classes: str,
    attributes: Attributes,
) -> pn.widgets.Checkbox:
    made = pn.widgets.Checkbox(label=label, **_look(f"tick {classes}", attributes, "inputs"))
    watch(state, made, "value", on_change)
    return made


def ticks(
    state: State, on_change: Callable[[list[str]], object], attributes: Attributes
) -> pn.widgets.CheckBoxGroup:
    made = pn.widgets.CheckBoxGroup(options={}, **_look("ticks", attributes, "inputs"))
    watch(state, made, "value", on_change)
    return made


def slider(
    state: State,
    label: str,
    scale: tuple[float, float, float],
    on_change: Callable[[float], object],
    classes: str,
) -> pn.widgets.FloatSlider:
    look = _look(f"slider {classes}", {"aria-label": label}, "inputs")
    start, end, step = scale
    made = pn.widgets.FloatSlider(label=label, start=start, end=end, step=step, **look)
    watch(state, made, "value", on_change)
    return made


def file_input(
    state: State, label: str, on_file: Callable[[str, bytes], object], attributes: Attributes
) -> pn.widgets.FileInput:
    made = pn.widgets.FileInput(label=label, **_look("file", attributes, "inputs"))

    def take(_value: object) -> None:
        if made.filename:
            on_file(made.filename, made.value or b"")

    def clear() -> None:
        # So that the same file can be chosen again, and its bytes are not kept twice.
        if made.filename:
            made.clear()
            with param.discard_events(made):
                made.param.update(filename=None, value=None)

    watch(state, made, "filename", take)
    watch(state, made, "filename", lambda _name: clear())
    return made


class Menu(pn.viewable.Viewer):
    """Buttons that fold out under one. Panel's MenuButton cannot be given finger-sized items."""

    def __init__(self, state: State, label: str, name: str, classes: str = "") -> None:
        super().__init__()
        self._state, self._items = state, box(f"menu-items {classes}")
        self._toggle = toggle(state, label, "menu", {"name": name, "data-menu": "yes"})
        self._titles: list[str] = []
        self.layout = box(f"menu {classes}", self._toggle)

    def __panel__(self) -> Viewable:
        return self.layout

    def draw(self, actions: Mapping[str, tuple[str, Callable[[], object]]]) -> None:
        """`actions` gives each item's title and action, by its name."""
        self._actions = actions
        titles = [title for title, _action in actions.values()]
        if self._toggle.value and titles != self._titles:
            self._titles = titles
            fill(self._items, map(self._item, actions))
        fill(self.layout, [self._toggle, self._items if self._toggle.value else None])

    def _item(self, name: str) -> pn.widgets.Button:
        def choose() -> None:
            self._toggle.value = False
            if name in self._actions:
                self._actions[name][1]()

        return button(self._state, self._actions[name][0], choose, "item", {"name": name})
