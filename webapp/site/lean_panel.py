"""Spares the browser the parts of Panel that the application does not use.

With the bridge, this is all that leans on Panel's and Bokeh's internals. It serves the pinned
versions in the site only; `webapp.view` runs on Panel as it comes.
"""

import importlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from types import ModuleType
from typing import Any
from unittest import mock

# Importing Panel imports all of its components. To use one of these, take it off the list.
_UNUSED = {
    "panel": "chat pipeline template interact",
    # It would also keep JavaScript objects, which a snapshot cannot hold.
    "panel.io": "pyodide",
    "panel.layout": "feed flex float gridstack modal swipe",
    "panel.pane": (
        "alert deckgl echarts equation media perspective placeholder plotly streamz textual vega "
        "vizzu vtk"
    ),
    "panel.widgets": (
        "codeeditor debugger file_selector icon indicators misc player speech_to_text tables "
        "terminal text_to_speech texteditor"
    ),
}


class _LeftOut(ModuleType):
    """Any name can be imported from it, and refuses to be used."""

    def __getattr__(self, name: str) -> type:
        if name.startswith("__"):
            raise AttributeError(name)

        def refuse(*_arguments: object, **_options: object) -> None:
            raise NotImplementedError(f"{self.__name__}.{name} is left out in {__file__}")

        return type(name, (), {"__init__": refuse})


@cache
def import_panel() -> None:
    """Without its unused parts, and without the work that only serves a notebook or a server."""
    unused = [f"{package}.{name}" for package, names in _UNUSED.items() for name in names.split()]
    # Bokeh reads only files of settings and themes with it.
    for name in [*unused, "yaml"]:
        sys.modules[name] = _LeftOut(name)
    # Both libraries compile templates of whole pages as they are imported. The site has its own.
    with mock.patch("jinja2.Environment.get_template", lambda *_arguments: None):
        from bokeh.model import Model

        # Bokeh's own writes a signature for the help of each of its 450 classes.
        del Model.__init_subclass__
        importlib.import_module("panel")


def share_stylesheets() -> None:
    """For one document: each of our stylesheets is sent once, and Panel's own are not linked.

    Every component would otherwise fetch four, and be laid out again as each arrives.
    """
    from bokeh.models import InlineStyleSheet
    from panel.reactive import Reactive

    shared: dict[str, InlineStyleSheet] = {}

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


@cache
def remember_defaults() -> None:
    """Bokeh works out each unset property's default afresh at every look, and looks very often."""
    from bokeh.core.property.descriptors import PropertyDescriptor

    find_default, is_unstable = (
        PropertyDescriptor._get_default,
        PropertyDescriptor.has_unstable_default,
    )
    defaults: dict[tuple[object, type], object] = {}
    unstable: dict[tuple[object, type], bool] = {}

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

    PropertyDescriptor._get_default = default_of
    PropertyDescriptor.has_unstable_default = has_unstable_default


@contextmanager
def models_counted_once(document: Any) -> Iterator[None]:
    """Bokeh's own `freeze` walks the whole document at its end, though no model came or went."""
    models, changes = document.models, []
    models._push_freeze()
    models.invalidate = lambda: changes.append(True)
    try:
        yield
    finally:
        del models.invalidate
        models._freeze_count -= 1
        if changes:
            models.recompute()
