"""The worker's first Python."""

import gc
from typing import Any


def start() -> Any:
    # Importing makes many objects and no garbage. The bridge turns collection on again.
    gc.disable()
    from webapp.site import lean_panel

    lean_panel.import_panel()
    from webapp.site.bridge import Bridge

    return Bridge()
