"""Imports Panel and Bokeh without the parts that the application does not use.

This leans on the insides of the pinned versions, and serves the site only.
"""

import importlib
import sys
from functools import cache, cached_property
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


class _LeftOut(ModuleType):
    """Any name can be imported from it, and refuses to be used."""

    def __getattr__(self, name: str) -> type:
        if name.startswith("__"):
            raise AttributeError(name)

        def refuse(*_arguments: object, **_options: object) -> None:
            raise NotImplementedError(f"{self.__name__}.{name} is left out in {__file__}")

        return type(name, (), {"__init__": refuse})


def _import_bokeh_model() -> None:
    from bokeh.core.property.bases import ParameterizedProperty
    from bokeh.model import Model

    # Bokeh's own writes a signature for the help of each of its 450 classes.
    del Model.__init_subclass__
    # Each class asks this again of every property that it inherits.
    ParameterizedProperty.has_ref = cached_property(ParameterizedProperty.has_ref.fget)
    ParameterizedProperty.has_ref.__set_name__(ParameterizedProperty, "has_ref")


@cache
def import_panel() -> None:
    """Also without the work that only serves a notebook or a server."""
    from jinja2 import Environment

    unused = [f"{package}.{name}" for package, names in _UNUSED.items() for name in names.split()]
    # Bokeh reads only files of settings and themes with it.
    for name in [*unused, "yaml"]:
        sys.modules[name] = _LeftOut(name)
    # Both libraries compile templates of whole pages as they are imported. The site has its own.
    environment: Any = Environment
    get_template, environment.get_template = environment.get_template, lambda *_arguments: None
    try:
        _import_bokeh_model()
        importlib.import_module("panel")
    finally:
        environment.get_template = get_template
