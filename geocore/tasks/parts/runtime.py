"""Lets a report do without SciPy while the page is still loading it, or where nothing is drawn."""

import importlib.util
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_is_drawn = ContextVar("is_drawn", default=True)


@contextmanager
def drawing(is_drawn: bool) -> Iterator[None]:
    token = _is_drawn.set(is_drawn)
    try:
        yield
    finally:
        _is_drawn.reset(token)


def scipy_is_at_hand() -> bool:
    """In the browser SciPy counts only once imported, since importing it there takes a second."""
    if sys.platform == "emscripten" or not _is_drawn.get():
        return "scipy.spatial" in sys.modules
    return importlib.util.find_spec("scipy") is not None
