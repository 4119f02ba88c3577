"""`python -m benchmarks.page`: the built page in Chromium, against stock Pyodide."""

import gzip
import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

import geocore
from benchmarks.kernels import network
from geocore.tasks import ROUTES
from tools.browsers import Host, launch
from webapp.bundling.downloads import npm_files
from webapp.bundling.pins import PYODIDE
from webapp.bundling.site import build_site

ROUNDS = 7
OTHER_EXPORTS = ("txt", "dxf", "kml", "geojson", "xlsx", "protocol")
STOCK_PAGE = """<body><script type="module">
new Worker("boot.js", { type: "module" }).onmessage = () => (document.body.dataset.state = "ready");
</script>"""
STOCK_WORKER = 'import { loadPyodide } from "./pyodide.mjs"; await loadPyodide(); postMessage(1);'
# Notes the time of each change of the page's state, inside the page.
WATCH = """window.times = {};
new MutationObserver(() => {
  if (document.querySelector("#result table")) times.preview ??= performance.now();
  if (document.body?.dataset.state === "ready") times.ready ??= performance.now();
}).observe(document, { subtree: true, childList: true, attributes: true });"""
# From an action until the new result is in the page and the frame that shows it is painted.
TIMED = """async ({ route, field }) => {
  const result = document.getElementById("result");
  const start = performance.now();
  const done = new Promise((resolve) => new MutationObserver((_changes, watcher) => {
    if (!result.hasAttribute("aria-busy")) resolve(watcher.disconnect());
  }).observe(result, { attributeFilter: ["aria-busy"] }));
  if (route) document.querySelector(`nav a[href="#/${route}"]`).click();
  else {
    const box = document.querySelector(`[name="${field}"]`);
    box.value = box.value.replace(/\\d(?=\\D*$)/, (digit) => (Number(digit) + 1) % 10);
    box.dispatchEvent(new Event("input", { bubbles: true }));
  }
  await done;
  await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  return performance.now() - start;
}"""
EDITED = dict(
    zip(
        ROUTES,
        ["gnss", "lat", "source", "lat", "lat", "polar", "xp", "distance", "zenith1"],
        strict=True,
    )
)
STALLS = """() => {
  window.longest = 0;
  new PerformanceObserver((list) => list.getEntries().forEach((task) => {
    longest = Math.max(longest, task.duration);
  })).observe({ type: "longtask" });
}"""


def first_visit(browser: Browser, address: str) -> Page:
    page = browser.new_context(viewport={"width": 1440, "height": 900}).new_page()
    page.set_default_timeout(120_000)
    page.add_init_script(WATCH)
    page.goto(address)
    page.wait_for_selector('[data-state="ready"]', state="attached")
    return page


def start_up(browser: Browser, origin: str) -> None:
    times: dict[str, list[dict[str, float]]] = {"stock": [], "site": []}
    for _round in range(ROUNDS):
        for name, found in times.items():
            page = first_visit(browser, f"{origin}/{name}/")
            found.append(page.evaluate("times"))
            page.context.close()
    stock, ours = (statistics.median(each["ready"] for each in found) for found in times.values())
    preview = statistics.median(each["preview"] for each in times["site"])
    print(f"First visit: {ours / stock:.2f}× stock Pyodide ({ours:.0f} ms against {stock:.0f} ms)")
    print(f"Frame and the example's result drawn: {preview:.0f} ms")


def download(browser: Browser, origin: str, root: Path) -> None:
    context, asked = browser.new_context(service_workers="block"), set()
    context.on("request", lambda request: asked.add(request.url))
    page = context.new_page()
    page.goto(f"{origin}/site/index.html")
    page.wait_for_selector('[data-state="ready"]')
    files = [root / url.removeprefix(f"{origin}/") for url in asked if url.startswith(origin)]
    context.close()
    size = sum(len(gzip.compress(path.read_bytes(), 6)) for path in files)
    whole = sum(path.stat().st_size for path in (root / "site").rglob("*") if path.is_file())
    print(f"Download before the first result: {size / 1e6:.2f} MB gzipped")
    print(f"The whole site, as cached: {whole / 1e6:.1f} MB")


def responses(browser: Browser, origin: str) -> None:
    page = first_visit(browser, f"{origin}/site/")
    page.wait_for_selector('[data-scipy="ready"]')
    switches, edits = {}, {}
    for route in [*list(ROUTES)[1:], next(iter(ROUTES))]:
        switches[route] = page.evaluate(TIMED, {"route": route})
        edits[route] = statistics.median(
            page.evaluate(TIMED, {"field": EDITED[route]}) for _round in range(ROUNDS)
        )
    for title, found in (("An edit", edits), ("The first switch to a task", switches)):
        slowest = max(found, key=found.__getitem__)
        print(
            f"{title}: median {statistics.median(found.values()):.0f} ms, at most "
            f"{found[slowest]:.0f} ms ({slowest})"
        )
    page.context.close()


def long_list(browser: Browser, origin: str, route: str, root: Path) -> None:
    gnss, control = network(100_000, 12)
    (root / "gnss.csv").write_bytes(geocore.write_points(gnss, "etrs89", "csv"))
    page = first_visit(browser, f"{origin}/site/#/{route}")
    page.wait_for_selector('[data-offline="ready"]')
    if route == "convert":
        page.select_option('[name="entry"]', "list")
    else:
        page.wait_for_selector('[data-scipy="ready"]')
        page.fill('[name="control"]', geocore.write_points(control, "sjtsk", "txt").decode())
    page.wait_for_selector("#result:not([aria-busy])")
    page.evaluate(STALLS)
    start = time.perf_counter()
    page.set_input_files(
        f'[data-upload="{"points" if route == "convert" else "gnss"}"]', root / "gnss.csv"
    )
    page.wait_for_selector("#result .pager")
    with page.expect_download() as saved:
        page.dispatch_event('[data-name="csv"]', "click")
    rows = len(Path(saved.value.path()).read_bytes().splitlines()) - 1
    seconds = time.perf_counter() - start
    heap = page.workers[0].evaluate("pyodide._module.HEAP8.length") + page.evaluate(
        "performance.memory.usedJSHeapSize"
    )
    print(
        f"{route}, {rows} points read, transformed, shown and exported: {seconds:.1f} s, "
        f"heaps {heap / 1e6:.0f} MB, longest stall of the page {page.evaluate('longest'):.0f} ms"
    )
    for name in OTHER_EXPORTS if route == "convert" else ():
        start = time.perf_counter()
        with page.expect_download():
            page.dispatch_event(f'[data-name="{name}"]', "click")
        heap = page.workers[0].evaluate("pyodide._module.HEAP8.length")
        print(
            f"  as {name}: {time.perf_counter() - start:.1f} s, Python's heap {heap / 1e6:.0f} MB"
        )
    page.context.close()


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        root = Path(scratch)
        build_site(root / "site")
        (root / "stock").mkdir()
        stock = npm_files(PYODIDE) | {
            "index.html": STOCK_PAGE.encode(),
            "boot.js": STOCK_WORKER.encode(),
        }
        for name, content in stock.items():
            (root / "stock" / name).write_bytes(content)
        host, browser = Host(root), launch(playwright)
        start_up(browser, host.origin)
        download(browser, host.origin, root)
        responses(browser, host.origin)
        for route in ("gnss-to-sjtsk", "convert"):
            long_list(browser, host.origin, route, root)
        host.stop()


if __name__ == "__main__":
    main()
