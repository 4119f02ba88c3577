"""Hosts that serve the site badly, and what the worker may reach."""

import pytest
from playwright.sync_api import expect

from hosting import SiteHost


def test_a_page_whose_end_comes_late_still_starts(first_visit, host):
    app, host.pause_before = first_visit(at="about:blank", ready=False), b"<main"
    app.page.goto(host.address + "#/ellipsoid", wait_until="commit")
    app.until(lambda: app.page.evaluate("'startWorker' in window"))
    # The modules look for the page's elements, so they would be here before a later request.
    app.page.evaluate("fetch('licences.txt').then(response => response.text()).then(() => {})")
    assert "js/main.js" not in host.sent
    host.resumed.set()
    assert app.ready().enter(lat="45").facts("lat") == [45]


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
def test_a_failure_names_its_file_and_its_cause(first_visit, host, name, fault):
    if isinstance(fault, int):
        host.refusal = lambda file: fault if file.name == name else None
    else:
        host.types = {name: fault}
    app = first_visit(ready=False).wait_for("state", "failed")
    loading = app.page.locator("#loading")
    expect(loading).to_contain_text(name)
    expect(loading).to_contain_text(str(fault))
    expect(loading).not_to_contain_text("connection")
    # Or a script that is still on its way would fail later.
    app.page.close()
    app.errors.clear()


def test_the_worker_cannot_reach_another_origin(visit, address, tmp_path, request):
    (tmp_path / "from-the-worker").touch()
    (tmp_path / "unbound").touch()
    other = SiteHost(tmp_path)
    request.addfinalizer(other.stop)
    reach = "address => fetch(address, { mode: 'no-cors' }).then(() => true, () => false)"
    app = visit("#/ellipsoid")
    assert app.page.workers[0].evaluate(reach, address + "licences.txt")
    assert not app.page.workers[0].evaluate(reach, other.address + "from-the-worker")
    # A page with no policy does reach it.
    assert app.open(address + "licences.txt", False).page.evaluate(reach, other.address + "unbound")
    assert app.until(lambda: other.sent) == ["unbound"]
