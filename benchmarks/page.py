"""`python -m benchmarks.page COMMIT`: in Chromium, against that commit."""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, BrowserContext, Page, sync_playwright

import geocore
from benchmarks.books import long_book
from benchmarks.kernels import network
from benchmarks.networks import grid_network
from benchmarks.sites import TIMING, build_sites
from tools.browsers import Host, launch

ROUNDS = 7
OTHER_EXPORTS = ("txt", "dxf", "kml", "geojson", "xlsx", "protocol")
# The tasks that the earlier commit has too.
EDITED = {
    "gnss-to-sjtsk": "gnss",
    "convert": "lat",
    "helmert": "source",
    "ellipsoid": "lat",
    "geocentric": "lat",
    "local-frame": "polar",
    "polar-motion": "xp",
    "direct-inverse": "distance",
    "intersection": "zenith1",
}


def first_visit(context: BrowserContext, address: str) -> Page:
    page = context.new_page()
    page.set_viewport_size({"width": 1440, "height": 900})
    page.set_default_timeout(120_000)
    page.add_init_script(path=TIMING)
    page.goto(address)
    page.wait_for_selector('[data-state="ready"]', state="attached")
    return page


def edit(page: Page, name: str, text: str | None = None) -> float:
    return page.evaluate("([name, text]) => timing.edit(name, text)", [name, text])


def click(page: Page, selector: str) -> float:
    return page.evaluate("selector => timing.click(selector)", selector)


def edits_and_switches(page: Page) -> tuple[list[float], list[float]]:
    """For each task, an edit and the first switch to it. Then the page is closed."""
    edits, switches = [], []
    for route in [*list(EDITED)[1:], next(iter(EDITED))]:
        switches.append(click(page, f'nav a[href="#/{route}"]'))
        edits.append(statistics.median(edit(page, EDITED[route]) for _round in range(ROUNDS)))
    page.context.close()
    return edits, switches


def _responses(browser: Browser, address: str) -> tuple[list[float], list[float]]:
    page = first_visit(browser.new_context(), address)
    page.wait_for_selector('[data-scipy="ready"]')
    # An earlier commit has no such chore, and so no such attribute.
    page.wait_for_selector('body:not([data-tasks=""])')
    return edits_and_switches(page)


def responses(browser: Browser, origin: str) -> None:
    runs = [
        [_responses(browser, f"{origin}/{name}/") for name in ("earlier", "site")]
        for _round in range(5)
    ]
    earlier, ours = np.median(runs, axis=0)
    for title, then, now in zip(
        ("An edit", "The first switch to a task"), earlier, ours, strict=True
    ):
        print(
            f"{title}: median {np.median(now):.0f} ms, {np.median(now) / np.median(then):.2f}× "
            f"the earlier; "
            f"at most {now.max():.0f} ms, and {(now / then).max():.2f}× in the worst task"
        )
    for title, (edits, switches) in (("earlier", earlier), ("now", ours)):
        print(f"A switch in median edits, {title}: {np.median(switches) / np.median(edits):.1f}")


def _heaps(page: Page) -> str:
    python = page.workers[0].evaluate("pyodide._module.HEAP8.length")
    scripts, stall = page.evaluate("[performance.memory.usedJSHeapSize, timing.times.stall]")
    return f"heaps {(python + scripts) / 1e6:.0f} MB, longest stall of the page {stall:.0f} ms"


def _save(page: Page, name: str) -> Path:
    if name != "protocol":
        click(page, '[name="download"]')
    with page.expect_download() as saved:
        click(page, f'[name="{name}"]')
    return Path(saved.value.path())


def long_job(page: Page) -> None:
    """From a long list's result."""
    steps = {
        "added to the job": '[name="add"]',
        "the job shown": 'nav a[href="#/job"]',
        "sorted by id": '[data-send="sort"][data-value="id"]',
        "a page turned": '[aria-label="Next page"]',
        "a point selected": '[data-send="pick"]',
    }
    times = {title: click(page, selector) for title, selector in steps.items()}
    edit(page, "point.third", "1")
    times["a point changed"] = click(page, '[name="save-point"]')
    times["undone"] = click(page, '[name="undo"]')
    times["searched"] = edit(page, "search", "99")
    print("  " + ", ".join(f"{title} {spent:.0f} ms" for title, spent in times.items()))
    print(f"  then {_heaps(page)}")


def long_list(browser: Browser, origin: str, route: str, root: Path) -> None:
    gnss, control = network(100_000, 12)
    (root / "gnss.csv").write_bytes(geocore.write_points(gnss, "etrs89", "csv"))
    page = first_visit(browser.new_context(), f"{origin}/site/#/{route}")
    page.wait_for_selector('[data-offline="ready"]')
    if route == "convert":
        page.select_option('[name="entry"]', label="A list")
    else:
        page.wait_for_selector('[data-scipy="ready"]')
        edit(page, "control", geocore.write_points(control, "sjtsk", "txt").decode())
    page.wait_for_selector("main:not([aria-busy])")
    page.evaluate("timing.times.stall = 0")
    start = time.perf_counter()
    page.set_input_files(
        f'[name="{"points" if route == "convert" else "gnss"}.upload"]', root / "gnss.csv"
    )
    page.wait_for_selector("#result .pager")
    rows = len(_save(page, "csv").read_bytes().splitlines()) - 1
    seconds = time.perf_counter() - start
    print(
        f"{route}, {rows} points read, transformed, shown and exported: {seconds:.1f} s, "
        f"{_heaps(page)}"
    )
    for name in OTHER_EXPORTS if route == "convert" else ():
        start = time.perf_counter()
        _save(page, name)
        print(f"  as {name}: {time.perf_counter() - start:.1f} s, {_heaps(page)}")
    if route != "convert":
        long_job(page)
    page.context.close()


def large_network(browser: Browser, origin: str, root: Path) -> None:
    (root / "grid.gkf").write_text(grid_network(1000))
    page = first_visit(browser.new_context(), f"{origin}/site/#/network")
    page.wait_for_selector('[data-offline="ready"]')
    start = time.perf_counter()
    page.set_input_files('[name="observations.upload"]', root / "grid.gkf")
    page.wait_for_selector("#result .pager")
    print(
        f"A network of 1000 points adjusted, checked and shown: {time.perf_counter() - start:.1f} "
        f"s, {_heaps(page)}"
    )
    page.context.close()


def corrected_book(browser: Browser, origin: str, root: Path) -> None:
    book, known = long_book(5000)
    (root / "book.csv").write_text(book)
    page = first_visit(browser.new_context(), f"{origin}/site/#/field-book")
    page.wait_for_selector('[data-offline="ready"]')
    page.set_input_files('[name="book.upload"]', root / "book.csv")
    page.wait_for_selector('#notices :text("book.csv")')
    page.select_option('[name="system"]', label="Local: east, north, height · local")
    page.wait_for_selector("main:not([aria-busy])")
    times = {"computed": edit(page, "points", known)}
    times["its table shown"] = click(page, '[name="fold-book"]')
    times["searched"] = edit(page, "book-search", "P49")
    times["a sight left out"] = click(page, '.sight [data-send="tick"]')
    page.locator('[data-column="slope"]').last.fill("12.345")
    for title, selector in (
        ("a value changed", '[data-column="slope"]'),
        ("a page turned", '#book [aria-label="Next page"]'),
    ):
        start = time.perf_counter()
        page.locator(selector).last.press("Enter")
        page.wait_for_selector("main:not([aria-busy])")
        times[title] = 1000 * (time.perf_counter() - start)
    spent = ", ".join(f"{title} {each:.0f} ms" for title, each in times.items())
    print(f"A book of 5000 sights: {spent}; {_heaps(page)}")
    page.context.close()


def main(commit: str) -> None:
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        root = Path(scratch)
        build_sites(commit, root)
        host, browser = Host(root), launch(playwright)
        responses(browser, host.origin)
        for route in ("gnss-to-sjtsk", "convert"):
            long_list(browser, host.origin, route, root)
        large_network(browser, host.origin, root)
        corrected_book(browser, host.origin, root)
        host.stop()


if __name__ == "__main__":
    main(sys.argv[1])
