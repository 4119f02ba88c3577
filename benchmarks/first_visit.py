"""`python -m benchmarks.first_visit`: its time against stock Pyodide's, and its download."""

import gzip
import tempfile
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Playwright, sync_playwright

from benchmarks.sites import build_stock
from benchmarks.visits import (
    Timed,
    main_job_link,
    new_profile,
    print_against_stock,
    times_by_name,
    visit,
)
from tools.browsers import Host, launch
from webapp.bundling.site import build_site

# One visit differs from the next by up to a third, so a median of few says little.
ROUNDS = 21


def _one_round(playwright: Playwright, origin: str) -> Iterator[Timed]:
    link = main_job_link()
    for name, path in (("stock", "stock/"), ("first", "site/"), ("link", f"site/{link}")):
        with new_profile(playwright) as (context, _folder):
            yield name, visit(context, f"{origin}/{path}").evaluate("timing.times")


def first_visits(playwright: Playwright, origin: str) -> None:
    times = times_by_name(_one_round(playwright, origin) for _round in range(ROUNDS))
    print_against_stock("The first visit", times["first"], times["stock"])
    print_against_stock("The first visit, by a link", times["link"], times["stock"])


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


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        root = Path(scratch)
        build_stock(root / "stock")
        build_site(root / "site")
        host = Host(root)
        first_visits(playwright, host.origin)
        download(playwright, host.origin, root)
        host.stop()


if __name__ == "__main__":
    main()
