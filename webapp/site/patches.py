"""All that the site changes inside Bokeh and Panel. `webapp.view` runs on them as they come.

docs/performance.md says what each patch gains. `webapp/bundling/patched.py` stops the build when
a file that one relies on has changed.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from types import ModuleType
from typing import Any

# Importing Panel imports all of its components. To use one of these, take it off the list.
_UNUSED = {
    "panel": "chat interact pipeline template",
    # `pyodide` would also keep JavaScript objects, which a snapshot cannot hold.
    "panel.io": "cache profile pyodide save",
    "panel.layout": "feed flex float grid gridstack modal swipe tabs",
    "panel.models": "datetime_picker datetime_slider feed ipywidget time_picker trend",
    "panel.pane": (
        "alert deckgl echarts equation holoviews ipywidget media perspective placeholder "
        "plotly streamz textual vega vizzu vtk"
    ),
    "panel.theme": "bootstrap fast material",
    "panel.widgets": (
        "codeeditor debugger file_selector icon indicators misc player speech_to_text tables "
        "terminal text_to_speech texteditor"
    ),
}
# Ids start from the same number, so that the build's preview of an example is the very document
# that Python makes, and the page need not draw it again.
_FIRST_ID = 100_000


class _LeftOut(ModuleType):
    """Any name can be imported from it, and refuses to be used."""

    def __getattr__(self, name: str) -> type:
        if name.startswith("__"):
            raise AttributeError(name)

        def refuse(*_arguments: object, **_options: object) -> None:
            raise NotImplementedError(f"{self.__name__}.{name} is left out in {__file__}")

        return type(name, (), {"__init__": refuse})


def leave_out_unused() -> None:
    """Before Panel is imported. It shortens the first visit and its download."""
    for package, names in _UNUSED.items():
        for name in (f"{package}.{each}" for each in names.split()):
            sys.modules.setdefault(name, _LeftOut(name))


@cache
def remember_defaults() -> None:
    """Bokeh works out each unset property's default at every look, which slows a switch."""
    from bokeh.core.has_props import HasProps
    from bokeh.core.property.descriptors import PropertyDescriptor
    from bokeh.core.property.wrappers import PropertyValueDict, PropertyValueList, PropertyValueSet

    find_default, is_unstable = (
        PropertyDescriptor._get_default,
        PropertyDescriptor.has_unstable_default,
    )
    defaults: dict[tuple[object, type], object] = {}
    unstable: dict[tuple[object, type], bool] = {}
    # Most defaults that each model must have for itself are empty containers.
    containers = (PropertyValueDict, PropertyValueList, PropertyValueSet)
    empty: dict[tuple[object, type], type] = {}
    make_default = PropertyDescriptor.instance_default

    def has_unstable_default(descriptor: Any, model: Any) -> bool:
        key = descriptor, type(model)
        if key not in unstable:
            unstable[key] = is_unstable(descriptor, model)
        return unstable[key]

    def default_of(descriptor: Any, model: Any) -> object:
        key = descriptor, type(model)
        if "__themed_values__" in model.__dict__ or has_unstable_default(descriptor, model):
            return find_default(descriptor, model)
        if key not in defaults:
            defaults[key] = find_default(descriptor, model)
        return defaults[key]

    def instance_default(descriptor: Any, model: Any) -> object:
        key = descriptor, type(model)
        if "__themed_values__" in model.__dict__:
            return make_default(descriptor, model)
        if key in empty:
            return empty[key]()
        default = make_default(descriptor, model)
        if type(default) in containers and not default:
            empty[key] = type(default)
        return default

    # Bokeh's own raises and catches an error for a model with no theme.
    HasProps.themed_values = lambda model: model.__dict__.get("__themed_values__")
    PropertyDescriptor.instance_default = instance_default
    PropertyDescriptor._get_default = default_of
    PropertyDescriptor.has_unstable_default = has_unstable_default


def share_stylesheets(shared: dict[str, Any]) -> None:
    """Each of our stylesheets is sent once, and Panel's own are not linked.

    `shared` gathers those of one document. Every component would otherwise fetch four, and be
    laid out again as each arrives. The snapshot's examples need the same document at each start.
    """
    from bokeh.models import InlineStyleSheet
    from panel.reactive import Reactive

    def properties(component: Any, _document: object = None) -> dict[str, Any]:
        params = component._init_params()
        texts = params.pop("stylesheets", ())
        found = component._process_param_change(params)
        # A name holds a running number, and the same inputs must give the same document.
        found.pop("name", None)
        for text in texts:
            if text not in shared:
                shared[text] = InlineStyleSheet(css=text)
        return found | {"stylesheets": [shared[text] for text in texts]}

    Reactive._get_properties = properties


class DocumentGlobals:
    """The libraries keep these once for all documents, and a snapshot holds one for each task."""

    def __init__(self) -> None:
        self._last_id = _FIRST_ID
        self._stylesheets: dict[str, Any] = {}
        self._roots: dict[str, Any] = {}

    @contextmanager
    def in_use(self) -> Iterator[None]:
        from bokeh.util import serialization
        from panel.io.state import state

        serialization._simple_id = self._last_id
        type(state)._views = self._roots
        share_stylesheets(self._stylesheets)
        try:
            yield
        finally:
            self._last_id = serialization._simple_id
