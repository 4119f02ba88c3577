"""The worker's first Python."""

import gc
import importlib
from pathlib import Path
from typing import Any

# The build lists here the modules of the bundle `startup`.
STARTUP_MODULES = Path(__file__).with_name("startup-modules.txt")


def start() -> Any:
    # Importing makes many objects and no garbage. The bridge turns collection on again.
    gc.disable()
    from webapp.site import dataclass_code, lean_imports, pattern_code

    pattern_code.reuse()
    dataclass_code.reuse()
    lean_imports.import_panel()
    from webapp.site.bridge import Bridge

    return Bridge()


def prepare_snapshot() -> None:
    """Every task is imported ahead, so a restored start needs neither the time nor the files."""
    for name in STARTUP_MODULES.read_text(encoding="utf-8").split():
        importlib.import_module(name)
    gc.freeze()
