"""Hosts as they are: a real nginx, and imitations of others' habits and faults."""

from pathlib import PurePosixPath

import pytest
from playwright.sync_api import expect

from servers import nginx_serving
from support import close
from test_field_use import check_for_update, flaky, release  # noqa: F401
from test_main_job import FINAL_TOLERANCE, final
from tools.browsers import Host
from webapp.bundling.command import SiteHandler

# Of the endings that IIS 10 has a type for. It answers 404 for any that it has none for.
IIS_SERVES = {".html", ".css", ".js", ".json", ".wasm", ".bin", ".png", ".svg", ".txt", ".woff2"}


@pytest.fixture
def fussy(site):
    """A host that has no file for which `refuses` holds, and sends the given `types` and `vary`."""

    class Handler(SiteHandler):
        def send_head(self):
            path = PurePosixPath("/index.html" if self.path == "/" else self.path)
            return self.send_error(404) if host.refuses(path) else super().send_head()

        def guess_type(self, path):
            return host.types.get(PurePosixPath(path).name) or super().guess_type(path)

        def end_headers(self):
            if host.vary:
                self.send_header("Vary", host.vary)
            super().end_headers()

    host = Host(site, Handler)
    host.refuses, host.types, host.vary = lambda path: False, {}, ""
    yield host
    host.stop()


def check_offline(app, method="tin"):
    app.page.context.new_cdp_session(app.page).send("Network.clearBrowserCache")
    app.go("gnss-to-sjtsk").enter(correction=method)
    close(app.numbers("points", [0, 1])[4:], final(method), FINAL_TOLERANCE)


def says(app, words):
    expect(app.page.locator("#offline-fault")).to_have_text(words)


def try_again(app):
    app.wait_for("offline", "waiting").page.evaluate("dispatchEvent(new Event('online'))")


def test_debians_nginx_serves_it_as_it_comes(visit, site):
    with nginx_serving(site) as address:
        app = visit(at=address).wait_for("offline", "ready")
    check_offline(app.reload())


def test_a_host_with_few_types_and_no_dot_files_serves_it(visit, fussy, site):
    fussy.refuses = lambda path: path.suffix not in IIS_SERVES
    app = visit("#/ellipsoid", at=fussy.origin + "/").wait_for("offline", "ready")
    manifest = app.page.context.new_cdp_session(app.page).send("Page.getAppManifest")
    assert '"standalone"' in manifest["data"]
    assert (site / ".nojekyll").is_file()


@pytest.mark.parametrize(
    ("vary", "is_as_it_came"), [("Accept-Encoding, Origin", True), ("*", False)]
)
def test_scripts_are_stored_so_that_chromium_keeps_their_code(visit, fussy, vary, is_as_it_came):
    fussy.vary = vary
    app = visit("#/ellipsoid", at=fussy.origin + "/").wait_for("offline", "ready")
    address = app.page.evaluate(
        "async () => (await caches.match(document.querySelector('[src*=bokeh]').src)).url"
    )
    assert address.endswith("/bokeh.min.js") == is_as_it_came
    fussy.refuses = lambda path: True
    check_offline(app.reload())


def test_offline_use_needs_nothing_that_safari_16_lacks(visit, flaky):  # noqa: F811
    worker = flaky.root / "sw.js"
    worker.write_bytes(b"delete Response.json;\n" + worker.read_bytes())
    app = visit("#/ellipsoid", at=flaky.origin + "/").wait_for("offline", "ready")
    flaky.stop()
    check_offline(app)


def test_each_fault_of_a_host_is_named_with_its_file(visit, fussy):
    fussy.refuses = lambda path: path.name == "sw.js"
    app = visit("#/ellipsoid", at=fussy.origin + "/")
    says(app, "The host answers 404 for sw.js. Tell whoever runs the site.")
    fussy.refuses, fussy.types = lambda path: False, {"sw.js": "text/plain"}
    try_again(app)
    says(app, "The host sends sw.js as text/plain, not as JavaScript. Tell whoever runs the site.")
    fussy.refuses, fussy.types = lambda path: path.name == "licences.txt", {}
    try_again(app)
    says(app, "The host answers 404 for licences.txt. Tell whoever runs the site.")
    app.screenshot("offline-fault")
    fussy.refuses = lambda path: False
    try_again(app)
    says(app.wait_for("offline", "ready"), "")


def test_a_cut_off_or_rewritten_file_is_named_in_an_update_too(visit, flaky):  # noqa: F811
    flaky.cut = ["licences"]
    app = visit("#/ellipsoid", at=flaky.origin + "/")
    says(app, "licences.txt did not arrive. It goes on when there is a connection.")
    flaky.cut = []
    try_again(app)
    app.wait_for("offline", "ready")
    release(flaky)
    (flaky.root / "page.css").write_text("/* rewritten */")
    check_for_update(app)
    says(
        app,
        "The update could not be stored. page.css on the host is not the file that was built. "
        "Tell whoever runs the site.",
    )
    app.wait_for("offline", "ready")


def test_a_full_disk_is_not_blamed_on_the_connection(visit, fussy):
    app = visit("licences.txt", at=fussy.origin + "/", ready=False)
    browser = app.page.context.new_cdp_session(app.page)
    browser.send("Storage.overrideQuotaForOrigin", {"origin": fussy.origin, "quotaSize": 2e6})
    app.open(fussy.origin + "/#/ellipsoid").wait_for("offline", "waiting")
    expect(app.page.locator("#offline-fault")).to_contain_text("There is no room for ")
