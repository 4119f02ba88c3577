"""The worker's first Python."""

import gc
import importlib
from pathlib import Path
from typing import Any

# The build lists here the modules of the bundle `startup`.
STARTUP_MODULES = Path(__file__).with_name("startup-modules.txt")
# The tasks that a phone drops in the field, the slowest to draw first.
FIELD_TASKS = ("network", "field-book", "stake-out", "gnss-to-sjtsk")
# For the snapshot, by task: a bridge that has drawn the example, its commands and its document.
_examples: dict[str, tuple[Any, str, str]] = {}


def start() -> Any:
    # Importing makes many objects and no garbage. The bridge turns collection on again.
    gc.disable()
    from webapp.site import dataclass_code, lean_imports, pattern_code

    pattern_code.reuse()
    dataclass_code.reuse()
    lean_imports.import_panel()
    from webapp.site.bridge import Bridge

    return Bridge()


def all_tasks() -> str:
    """In the order in which their examples are drawn for the snapshot."""
    from geocore.tasks import ROUTES

    return " ".join(dict.fromkeys([*FIELD_TASKS, *ROUTES]))


def keep_example(task: str, bridge: Any, commands: str, document: str) -> None:
    _examples[task] = bridge, commands, document


def example_for(task: str) -> tuple[Any, str, str] | None:
    """The task's own, or else the first that was drawn."""
    return _examples.get(task) or next(iter(_examples.values()), None)


def prepare_snapshot() -> None:
    """Every task is imported ahead, so a restored start needs neither the time nor the files."""
    for name in STARTUP_MODULES.read_text(encoding="utf-8").split():
        importlib.import_module(name)
    gc.freeze()
