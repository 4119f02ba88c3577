"""The worker's first Python."""

import gc
from typing import Any


def start() -> Any:
    # Importing makes many objects and no garbage. The bridge turns collection on again.
    gc.disable()
    from webapp.bridge import Bridge

    return Bridge()
