"""`python -m benchmarks.patches`: what each patch of a library gains, in Chromium."""

import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, sync_playwright

from benchmarks.page import edits_and_switches, first_visit
from tools.browsers import NO_SNAPSHOT, Host, launch

ROOT = Path(__file__).parent.parent
ROUNDS = 5
WHOLE = "whole"
# The file, and the text in it that is replaced to turn the patch off.
TURNED_OFF = {
    "leave_out_unused": ("webapp/site/patches.py", "_UNUSED.items()", '[("panel.io", "pyodide")]'),
    "remember_defaults": ("webapp/site/bridge.py", "patches.remember_defaults()", ""),
    "layOutPlotsOnly": ("static/js/stage.js", "layOutPlotsOnly();", ""),
}
MEASURES = ("first visit", "edit", "switch")


def _build(root: Path, name: str) -> None:
    source = root / "sources" / name
    for folder in ("geocore", "webapp", "static", "docs"):
        shutil.copytree(ROOT / folder, source / folder)
    for file in ("build_site.py", "LICENSE"):
        shutil.copy(ROOT / file, source)
    if name != WHOLE:
        file, old, new = TURNED_OFF[name]
        before, after = (source / file).read_text(encoding="utf-8").split(old)
        (source / file).write_text(before + new + after, encoding="utf-8")
    subprocess.run([sys.executable, "build_site.py", "--out", root / name], cwd=source, check=True)


def _times(browser: Browser, address: str) -> list[float]:
    context = browser.new_context(service_workers="block")
    context.add_init_script(NO_SNAPSHOT)
    page = first_visit(context, address)
    ready = page.evaluate("timing.times.ready")
    return [ready, *np.median(edits_and_switches(page), axis=1)]


def _first_bundles(site: Path) -> float:
    paths = (path for name in ("startup", "core") for path in site.glob(f"python/{name}-*"))
    return sum(path.stat().st_size for path in paths) / 1e6


def compare(root: Path, names: list[str]) -> None:
    """The sites in these folders of `root` against the first."""
    with sync_playwright() as playwright:
        host, browser = Host(root), launch(playwright)
        runs = np.array(
            [[_times(browser, f"{host.origin}/{name}/") for name in names] for _ in range(ROUNDS)]
        )
        host.stop()
    for name, times, ratios in zip(
        names, np.median(runs, axis=0), np.median(runs / runs[:, :1], axis=0), strict=True
    ):
        found = zip(MEASURES, times, ratios, strict=True)
        print(
            f"{name if name == WHOLE else f'without {name}'}:",
            *(f"{title} {time:.0f} ms ({ratio:.2f}×)," for title, time, ratio in found),
            f"first bundles {_first_bundles(root / name):.2f} MB",
        )


def main() -> None:
    names = [WHOLE, *TURNED_OFF]
    with tempfile.TemporaryDirectory() as scratch:
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(lambda name: _build(Path(scratch), name), names))
        compare(Path(scratch), names)


if __name__ == "__main__":
    main()
