"""Hosts that serve the site badly, and what the worker may reach."""

import time

import pytest
from playwright.sync_api import expect

from tools.browsers import Host
from webapp.bundling.command import SiteHandler


@pytest.fixture
def serve():
    hosts = []

    def start(root, handler):
        hosts.append(Host(root, handler))
        return hosts[-1].origin + "/"

    yield start
    for host in hosts:
        host.stop()


def test_a_page_whose_end_comes_late_still_starts(visit, serve, site):
    class Handler(SiteHandler):
        def copyfile(self, source, target):
            if self.path == "/":
                target.write(source.read((site / "index.html").read_bytes().index(b"<main")))
                time.sleep(3)
            super().copyfile(source, target)

    assert visit("#/ellipsoid", at=serve(site, Handler)).enter(lat="45").facts("lat") == [45]


def test_no_file_needs_the_type_of_mjs(site):
    assert [path.name for path in site.rglob("*.mjs")] == []
    assert {path.name for path in site.glob("vendor/pyodide-*/*.js")} == {
        "pyodide.js",
        "pyodide.asm.js",
    }


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("pyodide.asm.js", "application/octet-stream"),
        ("runtime.js", "text/plain"),
        ("engine.js", 404),
        ("pyodide.asm.wasm", 404),
        ("pyodide-lock.json", 403),
        ("bokeh.min.js", 404),
    ],
)
def test_a_failure_names_its_file_and_its_cause(visit, serve, site, name, fault):
    class Handler(SiteHandler):
        def guess_type(self, path):
            return fault if path.endswith(name) else super().guess_type(path)

        def send_head(self):
            if self.path.endswith(name) and isinstance(fault, int):
                return self.send_error(fault)
            return super().send_head()

    app = visit(at=serve(site, Handler), ready=False).wait_for("state", "failed")
    loading = app.page.locator("#loading")
    expect(loading).to_contain_text(name)
    expect(loading).to_contain_text(str(fault))
    expect(loading).not_to_contain_text("connection")
    # Or a script that is still on its way would fail later.
    app.page.close()
    app.errors.clear()


def test_the_worker_cannot_reach_another_origin(visit, serve, address, tmp_path):
    asked = []

    class Handler(SiteHandler):
        def do_GET(self):
            asked.append(self.path)
            super().do_GET()

    other = serve(tmp_path, Handler)
    reach = "address => fetch(address, { mode: 'no-cors' }).then(() => true, () => false)"
    worker = visit("#/ellipsoid").page.workers[0]
    assert worker.evaluate(reach, address + "licences.txt")
    assert not worker.evaluate(reach, other + "from-the-worker")
    # A page with no policy does reach it.
    assert visit("licences.txt", ready=False).page.evaluate(reach, other + "unbound")
    assert asked == ["/unbound"]
