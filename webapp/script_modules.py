"""The custom components' scripts, each as one module."""

import re
from pathlib import Path

_FOLDER = Path(__file__).parent / "scripts"
# By the component's class.
SCRIPTS = {"Finishing": "finishing.js", "Rows": "rows.js"}


def joined(name: str) -> str:
    """A component's module has no address to import from, so its imports are written into it."""
    source = (_FOLDER / name).read_text(encoding="utf-8")
    return re.sub(r'(?m)^import .* from "\./(.+)";$', lambda found: joined(found[1]), source)
