"""The Panel application. `view` is public, and the modules behind it may move."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from webapp.workbench import Workbench

__all__ = ["view"]


def view(route: str = "gnss-to-sjtsk", language: str = "en", angles: str = "deg") -> "Workbench":
    """One task on its worked example, or `job`, for a notebook or `panel serve`."""
    # The site's build lives in this package too, and runs with nothing installed.
    try:
        from webapp.hosted import hosted_workbench
    except ModuleNotFoundError as missing:
        if missing.name not in ("bokeh", "panel", "param"):
            raise
        raise ModuleNotFoundError(
            f"webapp.view needs {missing.name}. Install the extra: pip install 'geocore[app]'",
            name=missing.name,
        ) from None
    return hosted_workbench(route, language, angles)
