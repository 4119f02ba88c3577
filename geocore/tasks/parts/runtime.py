"""Lets a report do without SciPy while the page is still loading it."""

import importlib.util
import sys


def scipy_is_at_hand() -> bool:
    """In the browser SciPy counts only once imported, since importing it there takes a second."""
    if sys.platform == "emscripten":
        return "scipy.spatial" in sys.modules
    return importlib.util.find_spec("scipy") is not None
