"""Lets a report do without SciPy while the page is still loading it, or where nothing is drawn."""

import importlib.util
import sys
from contextlib import AbstractContextManager
from contextvars import ContextVar

from geocore.base.context import holding

_is_drawn = ContextVar("is_drawn", default=True)


def drawing(is_drawn: bool) -> AbstractContextManager[None]:
    return holding(_is_drawn, is_drawn)


def scipy_is_at_hand() -> bool:
    """In the browser SciPy counts only once imported, since importing it there takes a second."""
    if sys.platform == "emscripten" or not _is_drawn.get():
        return "scipy.spatial" in sys.modules
    return importlib.util.find_spec("scipy") is not None
