"""The worker's first Python."""

import gc
import importlib
from pathlib import Path
from typing import Any

from webapp.site import patches

# The build lists here the modules of the bundle `startup`.
STARTUP_MODULES = Path(__file__).with_name("startup-modules.txt")
# For the snapshot, by task: a bridge that has drawn the example, its commands and its document.
_examples: dict[str, tuple[Any, str, str]] = {}


def start() -> Any:
    # Importing makes many objects and no garbage. The bridge turns collection on again.
    gc.disable()
    patches.leave_out_unused()
    from webapp.site.bridge import Bridge

    return Bridge()


def import_all() -> None:
    """So that a restored start needs neither the time nor the files."""
    start()
    for name in STARTUP_MODULES.read_text(encoding="utf-8").split():
        importlib.import_module(name)


def all_tasks() -> str:
    from geocore.tasks import CLASSROOM_ROUTES, JOB_ROUTE, ROUTES

    return " ".join([*ROUTES, *CLASSROOM_ROUTES, JOB_ROUTE])


def draw_example(task: str, commands: str) -> str:
    bridge = start()
    _messages, document = bridge.exchange(commands)
    if not document:
        raise RuntimeError(f"the example of {task} waits for a later bundle")
    _examples[task] = bridge, commands, document
    return document


def example_for(task: str) -> tuple[Any, str, str] | None:
    return _examples.get(task)
