"""The sites that the browser's benchmarks compare: ours, an earlier commit's and stock Pyodide."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.releases import unpack_commit
from webapp.bundling.downloads import npm_files
from webapp.bundling.pins import PYODIDE
from webapp.bundling.site import build_site

TIMING = Path(__file__).with_name("page_timing.js")
STOCK_PAGE = """<body><script type="module">
new Worker("boot.js", { type: "module" }).onmessage = () => (document.body.dataset.state = "ready");
</script>"""
STOCK_WORKER = 'import { loadPyodide } from "./pyodide.mjs"; await loadPyodide(); postMessage(1);'


def build_stock(folder: Path) -> None:
    stock = npm_files(PYODIDE) | {
        "index.html": STOCK_PAGE.encode(),
        "boot.js": STOCK_WORKER.encode(),
    }
    folder.mkdir()
    for name, content in stock.items():
        (folder / name).write_bytes(content)


def build_sites(commit: str, root: Path) -> None:
    """Into the folders `site` and `earlier`."""
    unpack_commit(commit, root / "source")
    command = [sys.executable, "build_site.py", "--out", str(root / "earlier")]
    with ThreadPoolExecutor() as pool:
        earlier = pool.submit(subprocess.run, command, cwd=root / "source", check=True)
        build_site(root / "site")
        earlier.result()
