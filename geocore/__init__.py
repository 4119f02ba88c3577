"""3D geodesy: ellipsoids, spatial problems, national systems, field books, networks and keys.

The names in `__init__.pyi` are the public interface. The modules behind them may move.
Lengths are in metres and angles in degrees, unless a name or docstring says otherwise.
"""

import importlib
import re
from pathlib import Path

from geocore.version import __version__ as __version__

# Each is imported when it is first used, so that neither the command nor the page waits for all.
_STUB = Path(__file__).with_name("__init__.pyi").read_text(encoding="utf-8")
_MODULES = {name: module for module, name in re.findall(r"from (\S+) import \(?\s*(\w+) as", _STUB)}
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'geocore' has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(_MODULES[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
