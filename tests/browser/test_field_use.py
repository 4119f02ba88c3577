"""Starting, failing, updating and recovering."""

import re
import shutil

import pytest
from playwright.sync_api import expect

from tools.browsers import Host
from webapp.bundling.bundles import read_tree
from webapp.bundling.command import SiteHandler
from webapp.bundling.site import STATIC, with_service_worker


@pytest.fixture
def flaky(site, tmp_path):
    """A copy of the site on a host that logs what it sends, and cuts off the paths in `cut`."""
    shutil.copytree(site, tmp_path, dirs_exist_ok=True)

    class Handler(SiteHandler):
        def copyfile(self, source, target):
            host.sent.append(self.path)
            content = source.read()
            target.write(
                content[: len(content) // 2]
                if any(word in self.path for word in host.cut)
                else content
            )

    host = Host(tmp_path, Handler)
    host.cut, host.sent, host.root = [], [], tmp_path
    yield host
    host.stop()


def release(host):
    """A new version, in which two files changed."""
    files = read_tree(host.root)
    files["index.html"] = files["index.html"].replace(b"<span>geocore ", b"<span>geocore next ")
    files["page.css"] += b"/* next */"
    for path, content in with_service_worker(files, (STATIC / "sw.js").read_bytes()).items():
        if content != (host.root / path).read_bytes():
            (host.root / path).write_bytes(content)


def check_for_update(app):
    app.page.evaluate(
        """async () => {
        const registration = await navigator.serviceWorker.getRegistration();
        await registration.update();
        while (registration.installing) await new Promise(done => setTimeout(done, 20));
    }"""
    )


def test_frame_example_and_progress_are_shown_before_python(visit):
    held = []
    app = visit(
        before=lambda context: context.route("**/core-*", lambda route: held.append(route)),
        ready=False,
        service_workers="block",
    )
    expect(app.page.get_by_text("not yet live")).to_be_visible()
    expect(app.page.locator("#loading-detail")).to_contain_text(" MB")
    assert app.page.locator("nav a").count() == 15
    assert app.page.get_attribute("body", "data-state") == "loading"
    table = app.page.wait_for_selector('[data-table="points"]')
    preview = app.cells("points")
    app.screenshot("loading")
    held[0].continue_()
    assert app.ready().cells("points") == preview
    expect(app.page.get_by_text("not yet live")).to_be_hidden()
    assert table.evaluate("table => table.isConnected"), "the preview was drawn again"


@pytest.mark.parametrize("part", ["core-", "startup-", ".wasm", "bokeh.min", "engine.js"])
def test_a_first_visit_cut_off_says_so_and_recovers(visit, flaky, part):
    flaky.cut = [part]
    app = visit(at=flaky.origin, ready=False).wait_for("state", "failed")
    expect(app.page.locator("#loading")).to_contain_text("Check the connection")
    flaky.cut = []
    assert len(app.reload().cells("points")) == 10
    app.errors.clear()


def test_from_a_file_it_says_what_to_do(visit, site):
    app = visit(at=(site / "index.html").as_uri(), ready=False).wait_for("state", "failed")
    expect(app.page.locator("#loading")).to_contain_text("python3 -m http.server")


def test_a_library_is_stored_under_its_own_address_which_holds_its_hash(visit, address, site):
    app = visit("#/ellipsoid").wait_for("offline", "ready")
    stored = app.page.evaluate("""async () => {
        const name = (await caches.keys()).find(name => name.startsWith("geocore:"));
        return (await (await caches.open(name)).keys()).map(({ url }) => url);
    }""")
    libraries = [path.relative_to(site).as_posix() for path in site.glob("vendor/*/*")]
    assert len(libraries) > 5
    for path in libraries:
        assert re.match(r"vendor/\w+-[0-9a-f]{10}/", path)
        assert address + path in stored


def test_caching_that_was_cut_off_goes_on(visit, flaky):
    flaky.cut = ["scipy-"]
    app = visit("#/convert", at=flaky.origin + "/").wait_for("offline", "waiting")
    # With no service worker yet, the snapshot's maker also asks the host, and would be in the log.
    app.wait_for("snapshot", "kept")
    flaky.cut, flaky.sent = [], []
    app.page.evaluate("dispatchEvent(new Event('online'))")
    app.wait_for("offline", "ready")
    assert [path for path in flaky.sent if "scipy-" not in path and path != "/sw.js"] == []


def test_an_update_is_whole_offered_small_and_keeps_the_work(visit, flaky):
    app = visit("#/ellipsoid", at=flaky.origin + "/").wait_for("offline", "ready").enter(lat="12")
    release(flaky)
    flaky.cut, flaky.sent = ["page.css"], []
    check_for_update(app)
    assert "next" not in app.reload().page.text_content("footer")
    assert (
        app.wait_for("offline", "ready").page.get_by_role("button", name="Update now").count() == 0
    )

    flaky.cut = []
    check_for_update(app)
    check_for_update(app)
    app.notice("A new version is ready")
    assert "next" not in app.reload().notice("A new version is ready").page.text_content("footer")
    assert set(flaky.sent) == {"/sw.js", "/index.html", "/page.css"}

    with app.page.expect_navigation():
        app.page.get_by_role("button", name="Update now").click()
    assert "next" in app.ready().page.text_content("footer")
    assert app.value("lat") == "12"
    app.wait_for("offline", "ready")
    cached = app.page.evaluate(
        "async () => (await (await caches.open((await caches.keys())[0])).keys()).length"
    )
    assert cached == len(read_tree(flaky.root).keys() - {"sw.js", ".nojekyll"})


@pytest.mark.parametrize(
    "death", ["self.close()", "setTimeout(() => { throw new Error('fatal'); })"]
)
def test_a_dead_worker_restarts_with_the_inputs(visit, death):
    app = visit("#/ellipsoid").enter(lat="12")
    with app.page.expect_worker():
        app.page.workers[0].evaluate(f"() => {{ setTimeout(() => {death}); }}")
    app.notice("is restarting").ready()
    assert (app.value("lat"), app.facts("lat")) == ("12", [12])
    assert app.enter(lat="13").mark(1, "M")[0] == 13
    app.errors[:] = [error for error in app.errors if error != "fatal"]


def test_it_is_installable_and_asks_for_persistent_storage(visit):
    spy = "navigator.storage.persist = async () => (window.askedToPersist = true)"
    app = visit(before=lambda context: context.add_init_script(spy)).wait_for("offline", "ready")
    faults = app.page.context.new_cdp_session(app.page).send("Page.getInstallabilityErrors")
    assert {fault["errorId"] for fault in faults["installabilityErrors"]} <= {"in-incognito"}
    assert app.page.evaluate("window.askedToPersist")
