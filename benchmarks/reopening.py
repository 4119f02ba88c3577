"""`python -m benchmarks.reopening COMMIT`: starting, in Chromium, and what it costs.

Times are against stock Pyodide, and memory is against that commit.
"""

import gzip
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from playwright.sync_api import BrowserContext, Page, Playwright, sync_playwright

from benchmarks.memory import sampling_memory
from benchmarks.sites import TIMING, build_sites
from tools.browsers import Host, launch, need_browser

ROUNDS = 5
MEMORY_ROUNDS = 3
STAY = 3000
EDIT = "timing.edit('gnss')"


@contextmanager
def new_profile(playwright: Playwright) -> Iterator[tuple[BrowserContext, Path]]:
    """On disk, as a user's is. A private one would keep all that is stored in memory."""
    with tempfile.TemporaryDirectory() as folder:
        context = playwright.chromium.launch_persistent_context(
            folder,
            executable_path=need_browser("chromium"),
            viewport={"width": 1440, "height": 900},
        )
        context.set_default_timeout(120_000)
        context.add_init_script(path=TIMING)
        # The browser's own start is no part of a visit.
        context.pages[0].wait_for_timeout(1000)
        yield context, Path(folder)
        context.close()


def visit(context: BrowserContext, address: str) -> Page:
    page = context.new_page()
    page.goto(address)
    page.wait_for_selector('[data-state="ready"]', state="attached")
    return page


@contextmanager
def _stay(context: BrowserContext, address: str) -> Iterator[Page]:
    """Long enough for the browser to store compiled code, for stock Pyodide as for the site."""
    with visit(context, address) as page:
        yield page
        page.wait_for_timeout(STAY)


def _visits(playwright: Playwright, origin: str) -> Iterator[tuple[str, dict[str, float]]]:
    """Each in a new tab, after the one before was closed."""
    with new_profile(playwright) as (context, _folder):
        for name in ("stock", "stock again"):
            with _stay(context, f"{origin}/stock/") as page:
                yield name, page.evaluate("timing.times")
    with new_profile(playwright) as (context, _folder):
        for name, snapshot in (("first", "kept"), ("example", "restored"), ("own", "restored")):
            with _stay(context, f"{origin}/site/") as page:
                yield name, page.evaluate("timing.times")
                page.wait_for_selector(f'[data-snapshot="{snapshot}"]')
                if name == "example":
                    page.evaluate(EDIT)
        with _stay(context, f"{origin}/site/#/convert") as page:
            page.evaluate("timing.edit('lat')")
        with _stay(context, f"{origin}/site/#/convert") as page:
            yield "other", page.evaluate("timing.times")
        with visit(context, f"{origin}/site/") as page:
            page.evaluate("timing.click('[name=add]')")
        for route in ("stake-out", "network"):
            with _stay(context, f"{origin}/site/#/{route}") as page:
                page.evaluate("timing.edit('points')")
            with visit(context, f"{origin}/site/#/{route}") as page:
                yield route, page.evaluate("timing.times")


def start_up(playwright: Playwright, origin: str) -> None:
    times = defaultdict(list)
    for _round in range(ROUNDS):
        for name, found in _visits(playwright, origin):
            times[name].append(found)
    ready = {name: median(each["ready"] for each in found) for name, found in times.items()}
    for title, name, stock in (
        ("A later visit, to the user's own work", "own", "stock again"),
        ("A later visit, to own work in another task", "other", "stock again"),
        ("A later visit, with a job, to own work in stake-out", "stake-out", "stock again"),
        ("A later visit, with a job, to own work in network", "network", "stock again"),
        ("A later visit, to the example", "example", "stock again"),
        ("The first visit", "first", "stock"),
    ):
        shown = median(each["preview"] for each in times[name])
        print(
            f"{title}: {ready[name] / ready[stock]:.2f}× stock "
            f"({ready[name]:.0f} against {ready[stock]:.0f} ms; a result shown at {shown:.0f} ms)"
        )


def download(playwright: Playwright, origin: str, root: Path) -> None:
    browser, asked = launch(playwright), set()
    context = browser.new_context(service_workers="block")
    context.on("request", lambda request: asked.add(request.url))
    visit(context, f"{origin}/site/index.html")
    files = [root / url.removeprefix(f"{origin}/") for url in asked if url.startswith(origin)]
    browser.close()
    size = sum(len(gzip.compress(path.read_bytes(), 6)) for path in files)
    whole = sum(path.stat().st_size for path in (root / "site").rglob("*") if path.is_file())
    print(f"Download before the first result: {size / 1e6:.2f} MB gzipped")
    print(f"The whole site, as cached: {whole / 1e6:.1f} MB")


def _peak_of_main_job(playwright: Playwright, address: str) -> int:
    """A first visit, with all that it does while idle, between two edits."""
    with new_profile(playwright) as (context, folder), sampling_memory(folder) as samples:
        page = visit(context, address)
        page.evaluate(EDIT)
        page.wait_for_selector('[data-offline="ready"][data-scipy="ready"]')
        page.evaluate(EDIT)
    return max(samples)


def memory(playwright: Playwright, origin: str) -> None:
    peaks = [
        [_peak_of_main_job(playwright, f"{origin}/{name}/") for name in ("earlier", "site")]
        for _round in range(MEMORY_ROUNDS)
    ]
    earlier, ours = (median(each) / 1e6 for each in zip(*peaks, strict=True))
    print(
        f"Peak memory on the main job: {ours / earlier:.2f}× the earlier "
        f"({ours:.0f} against {earlier:.0f} MB)"
    )


def main(commit: str) -> None:
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        root = Path(scratch)
        build_sites(commit, root)
        host = Host(root)
        start_up(playwright, host.origin)
        download(playwright, host.origin, root)
        memory(playwright, host.origin)
        host.stop()


if __name__ == "__main__":
    main(sys.argv[1])
