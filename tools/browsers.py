"""Finds and starts the installed browsers, and serves a site to them, for tests and benchmarks."""

import os
import shutil
import sys
import threading
from functools import partial
from http.server import ThreadingHTTPServer
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, BrowserContext, Playwright

from webapp.bundling.command import SiteHandler

_COMMANDS = {
    "chromium": ("chromium", "chromium-browser", "google-chrome"),
    "firefox": ("firefox-esr", "firefox"),
    "webkit": ("WebKitWebDriver",),
}
_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    # The address bar's own pages cost a second at each start. This list replaces Playwright's,
    # so it repeats those that use the network or that automation needs.
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,PreloadTopChromeWebUI,"
    "MediaRouter,OptimizationHints,NetworkTimeServiceQuerying,PreconnectToSearch,AimEnabled,"
    "Translate,HttpsUpgrades,PaintHolding,AvoidUnnecessaryBeforeUnloadCheckSync",
]
# For a page to start with. Tabs take turns at making the snapshot, and its turn never ends.
NO_SNAPSHOT = 'navigator.locks?.request("geocore-snapshot", () => new Promise(() => {}))'


def find_browser(name: str) -> str | None:
    found = (shutil.which(command) for command in _COMMANDS[name])
    return os.environ.get(f"GEOCORE_{name.upper()}") or next(filter(None, found), None)


def need_browser(name: str) -> str:
    path = find_browser(name)
    if path is None:
        raise RuntimeError(f"No {name} was found. Install it, or set GEOCORE_{name.upper()}.")
    return path


def launch(playwright: Playwright) -> Browser:
    return playwright.chromium.launch(executable_path=need_browser("chromium"), args=_QUIET)


def launch_profile(playwright: Playwright, folder: Path, **options: Any) -> BrowserContext:
    """With its storage on the disk, as a user's is."""
    return playwright.chromium.launch_persistent_context(
        folder, executable_path=need_browser("chromium"), args=_QUIET, **options
    )


class Host(ThreadingHTTPServer):
    """A static host on the loopback address, running in a thread until `stop`."""

    def __init__(self, root: Path, handler: type[SiteHandler] = SiteHandler, port: int = 0) -> None:
        super().__init__(("127.0.0.1", port), partial(handler, directory=str(root)))
        self.origin = f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()

    def handle_error(self, request: object, client_address: object) -> None:
        """A browser that closes mid-download is no fault of the host."""

    def stop(self) -> None:
        self.shutdown()
        self.server_close()


if __name__ == "__main__":
    sys.exit(find_browser(sys.argv[1]) is None)
