"""Browsers that may lose work: the advice, the reminder, the share sheet and dropped storage."""

import json

from playwright.sync_api import expect

from access import check_access
from driver import PHONE
from support import DATA
from webkit import IPHONE
from work import store_records, with_triangle

# Only the page is told, since the prepared snapshot would not belong to an iPhone's worker.
AS_IPHONE = f'Object.defineProperty(navigator, "userAgent", {{ value: "{IPHONE}" }});'
PROMISING = "navigator.storage.persist = async () => true;"
# It answers as `window.sheet` says: nothing for a file that was taken, or an error's name.
SHARE_SHEET = """window.shared = [];
navigator.canShare = () => true;
navigator.share = async ({ files: [file] }) => {
    if (window.sheet) throw new DOMException("", window.sheet);
    shared.push([file.name, await file.text()]);
};"""
# The next `window.drops` transactions fail, as they do after iOS has ended the storage process.
DROPPING = """const { transaction } = IDBDatabase.prototype;
IDBDatabase.prototype.transaction = function (...parts) {
    if (window.drops-- > 0) throw new DOMException("Connection lost", "UnknownError");
    return transaction.apply(this, parts);
};"""


def with_script(script):
    return {"before": lambda context: context.add_init_script(script)}


def reminder(app):
    return app.page.locator('#notices [data-topic="save-a-copy"]')


def later(app, minutes):
    """The user comes back to the page after so long."""
    app.page.evaluate(
        """minutes => {
        const { now } = Date;
        Date.now = () => now() + minutes * 60_000;
        document.dispatchEvent(new Event("visibilitychange"));
    }""",
        minutes,
    )
    return app


def lacks_copy(app):
    expect(app.press("My work").page.locator("#work")).to_be_visible()
    listed = app.page.text_content("#work-list")
    app.page.keyboard.press("Escape")
    return "No saved copy" in listed


def test_an_iphone_is_told_to_install_first_and_reminded_to_save(visit):
    app = visit("#/job", **PHONE, **with_script(AS_IPHONE + SHARE_SHEET))
    advice = app.page.locator("#install")
    expect(advice).to_be_in_viewport(ratio=1)
    check_access(app, "advice")
    app.screenshot("iphone-advice")
    advice.get_by_role("button", name="Close").click()
    assert reminder(later(app, 2)).count() == 0, "an empty job needs no copy"
    with_triangle(app).enter({"job.name": "Lúka 7/2"})

    # The wait outlasts the page, which a phone drops at any time.
    later(app.reload(), 4).notice("This job has no saved copy")
    expect(advice).to_be_hidden()
    app.screenshot("iphone-reminder")
    reminder(app).get_by_role("button", name="Save job").click()
    app.page.wait_for_function("() => shared.length === 1")
    assert not lacks_copy(app)
    app.click("job").page.wait_for_function("() => shared.length === 2")
    from_reminder, from_the_job = app.page.evaluate("shared")
    assert from_reminder == from_the_job

    assert lacks_copy(app.enter({"job.author": "Eva"}))
    assert reminder(later(app, 60)).count() == 0, "once a day is enough"
    assert reminder(later(app, 24 * 60)).count() == 1
    expect(app.press("My work").page.locator("#work")).to_contain_text("seven days")
    expect(app.page.locator("#install-later")).to_be_visible()
    app.screenshot("iphone-work")


def test_a_cancelled_sheet_saves_nothing_and_a_refused_one_downloads(visit):
    app = with_triangle(visit("#/job", **PHONE, **with_script(SHARE_SHEET)))
    downloads = []
    app.page.on("download", lambda download: downloads.append(download))
    app.page.evaluate("window.sheet = 'AbortError'")
    app.click("job").notice("job.geocore.json was not saved")
    assert downloads == []
    with app.page.expect_download():
        app.page.locator("#notices").get_by_role("button", name="Download").click()
    assert not lacks_copy(app)

    app.enter({"job.name": "Late"}).click("job").notice("Late.geocore.json was not saved")
    assert lacks_copy(app)
    app.page.evaluate("window.sheet = 'NotAllowedError'")
    assert json.loads(app.download("job"))["name"] == "Late"
    assert not lacks_copy(app)


def test_an_installed_app_that_has_a_promise_is_left_in_peace(visit):
    installed = with_script(AS_IPHONE + PROMISING + "navigator.standalone = true;")
    app = with_triangle(visit("#/job", **PHONE, **installed)).wait_for("promised", "yes")
    expect(app.page.locator("footer .persistence")).to_have_text(
        "This browser has promised to keep your work."
    )
    expect(app.page.locator("#install")).to_be_hidden()
    assert reminder(later(app, 60)).count() == 0


def test_a_desktop_with_no_promise_says_so_reminds_late_and_downloads(visit):
    app = visit(
        "#/job", **with_script(SHARE_SHEET + "navigator.storage.persist = async () => false")
    )
    expect(app.page.locator("#install")).to_be_hidden()
    app.click("new-job").click("example-job")
    expect(app.page.locator("footer")).to_contain_text("has not promised to keep your work")
    assert reminder(later(app, 60)).count() == 0, "the example is no work of the user's"
    assert reminder(later(app.enter({"job.name": "Mine"}), 2)).count() == 0
    assert reminder(later(app, 10)).count() == 1
    app.screenshot("desktop-reminder")
    assert json.loads(app.download("job"))["name"] == "Mine"
    expect(reminder(app)).to_have_count(0)


def test_memos_of_version_1_are_read_and_damaged_ones_ignored(visit, address):
    memos = json.loads((DATA / "stored/browser-memos-v1.json").read_text(encoding="utf-8"))
    stored = json.loads((DATA / "stored/browser-v2.json").read_text(encoding="utf-8"))
    app = store_records(visit, stored["records"], **PHONE, **with_script(AS_IPHONE))
    keep = """memos => Object.entries(memos).forEach(([name, memo]) => localStorage.setItem(
        `geocore-${name}:${new URL(".", location.href).pathname}`, JSON.stringify(memo)))"""
    app.page.evaluate(keep, memos)
    expect(app.open(address + "#/job").page.locator("#install")).to_be_hidden()
    assert not lacks_copy(app)
    app.page.evaluate(keep, {"copies": {"version": 1, "fingerprints": 7}})
    assert lacks_copy(app.reload())


def test_a_dropped_connection_to_storage_loses_no_edit(visit):
    app = visit("#/ellipsoid", **with_script(DROPPING)).enter(lat="10")
    app.page.evaluate("window.drops = 1")
    app.enter(lat="11").press("My work").page.wait_for_selector("#work[open]")
    assert app.page.locator("#notices .error").count() == 0
    # The first read fails too.
    app.page.context.add_init_script("window.drops = 1")
    assert app.reload().value("lat") == "11"

    app.page.evaluate("window.drops = Infinity")
    app.enter(lat="12").enter(lat="13").notice("storage does not answer (UnknownError)")
    app.page.evaluate("window.drops = 0")
    expect(later(app, 1).page.locator("#notices .error")).to_have_count(0)
    assert app.reload().value("lat") == "13"


def test_the_devices_altitude_is_not_used(visit):
    fix = """const coords = { latitude: 48.7, longitude: 19.1, accuracy: 5, altitude: 432.1 };
    navigator.geolocation.getCurrentPosition = found => found({ coords, timestamp: Date.now() });"""
    app = visit("#/convert", **with_script(fix))
    app.page.locator("button[data-locate]").click()
    app.notice("position was filled in")
    assert (app.value("lat"), app.value("h")) == ("48.7000000°", "")
