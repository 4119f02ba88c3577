"""Later visits: the last result, and work that waits for its code or does not open."""

import pytest
from playwright.sync_api import expect

from driver import CLIPBOARD
from snapshots import SECRET, TASK, arrived, hold, is_restored
from test_geoids import WAVES, gtx
from webapp.bundling.site import STATIC
from work import record, store_records, with_triangle

CORE, EXTRAS = "**/core-*", "**/extras-*"
RECORDS = """async () => (await (await import("./js/storage.js")).allWork())
    .map(({ task, values }) => ({ task, ...values }))"""


def test_the_last_result_is_shown_until_python_is_live(visit):
    app = visit(service_workers="block").enter(correction="affine")
    page, own = app.page, app.cells("points")
    app.until(app.last_result)
    hold(app, CORE)
    page.reload()
    expect(page.locator("#last-result")).to_contain_text("Your last result, not yet live")
    expect(page.get_by_text("A preview of the example")).to_be_hidden()
    shown = page.locator('#last-result [data-table="points"] tbody tr').all_text_contents()
    assert ["".join(row.split()) for row in shown] == [
        name + "".join(cells) for name, cells in own.items()
    ]
    page.wait_for_selector('main [data-table="points"]', state="attached")
    expect(page.locator("main")).to_have_css("opacity", "0")
    page.context.unroute(CORE)
    assert app.reload().cells("points") == own
    assert page.locator("#last-result").count() == 0
    expect(page.locator("main")).to_have_css("opacity", "1")

    shown_for = """async ([changes, job]) => {
        const { showLastResult, hideLastResult } = await import("./js/last-result.js");
        const { task, values } = (await import("./js/workbench.js")).currentWork();
        showLastResult({ task, values: { ...values, ...changes } }, job);
        const isShown = Boolean(document.getElementById("last-result"));
        hideLastResult();
        return isShown;
    }"""
    assert page.evaluate(shown_for, [{}, {}])
    assert not page.evaluate(shown_for, [{"correction": "tin"}, {}])
    assert not page.evaluate(shown_for, [{}, {"values": {"text": "another job"}}])

    app.wait_for("scipy", "ready").press("My work").press("Delete")
    expect(page.locator("#work-list li")).to_have_count(0)
    assert not app.last_result()


def records(app, task):
    return [each for each in app.page.evaluate(RECORDS) if each["task"] == task]


def test_work_whose_code_does_not_arrive_waits_for_it(visit):
    app = visit("#/convert", service_workers="block")
    tables = app.page.locator("#result table")
    app.enter(target="utm34").press("Heights and velocities").enter(target_heights="egm96")
    own, result = records(app, "convert"), tables.all_text_contents()
    app.page.context.route(EXTRAS, lambda route: route.abort())
    expect(app.reload().page.locator("main")).to_contain_text("not on the device yet")
    expect(app.page.locator("main")).to_contain_text("python/extras")
    assert (records(app, "convert"), tables.count()) == (own, 0)
    app.page.context.unroute(EXTRAS)
    app.reload()
    assert tables.all_text_contents() == result != []


def test_work_that_does_not_open_is_not_written_over(visit, address):
    damaged = {"angles": "gon", "lat": 5}
    app = store_records(visit, [record("ellipsoid", damaged)]).open(address + "#/ellipsoid", False)
    app.wait_for("state", "failed")
    expect(app.page.locator("main")).to_have_css("opacity", "0")

    app.page.evaluate("location.hash = '#/convert'")
    app.reload().page.evaluate("location.hash = '#/ellipsoid'")
    app.notice("failed on this input")
    assert app.page.url.endswith("#/convert")
    app.go("geocentric").enter(lat=SECRET)
    assert records(app, "ellipsoid") == [{"task": "ellipsoid"} | damaged]
    assert [each["lat"] for each in records(app, "geocentric")] == [SECRET]


def test_a_job_that_does_not_open_is_not_written_over(visit, address):
    cut = {"name": "", "count": "3", "text": '{"format": "geocore-job", "vers'}
    app = store_records(visit, [record("job-file", cut)]).open(address + "#/geocentric")
    expect(app.page.locator("#notices .error")).to_be_visible()
    app.go("job").enter(points="Z 420000 1240000", system="sk-jtsk").click("add")
    new, old = records(app, "job-file")
    assert (new["count"], old) == ("1", {"task": "job-file"} | cut)


def test_a_link_a_job_and_finding_a_point_need_no_later_files(visit):
    here = {"latitude": 48.745, "longitude": 19.64, "accuracy": 3}
    app = visit(
        "#/job",
        before=lambda context: context.route(EXTRAS, lambda route: route.abort()),
        service_workers="block",
        permissions=[*CLIPBOARD, "geolocation"],
        geolocation=here,
    )
    with_triangle(app).go("stake-out")
    app.enter(guide="device", system="utm34", points="M 400000 5400000", sought="M")
    app.reload().click("track").page.wait_for_selector('#result [data-key="distance"]')
    link = app.copied_link()
    app.open("about:blank", False).open(link).notice("Opened")
    assert app.value("sought") == "M"
    assert list(app.go("job").cells("job")) == ["A", "B", "C"]


def test_a_late_preview_does_not_replace_the_document_that_python_patches(visit):
    """The preview is in degrees. The job's geoid makes Python wait for its reader."""
    app = visit(TASK, service_workers="block")
    app.go("convert").enter(target="utm34", entry="list").enter(points="BB 48.734 19.139 384.2")
    app.press("Heights and velocities").upload("geoid", "flat.gtx", gtx(0 * WAVES + 43))
    app.notice("flat.gtx was opened").settle().click("add").notice("Added to the job")
    app.go("geocentric").enter(lat=SECRET).setting("angles", "gon")
    app.page.evaluate("import('./js/snapshot-store.js').then(store => store.dropSnapshot())")
    previews, extras = hold(app, "**/previews/*"), hold(app, EXTRAS)
    app.page.reload()
    code = arrived(app, extras)
    with app.page.expect_request_finished():
        arrived(app, previews).continue_()
    app.page.wait_for_timeout(500)  # Time for the preview to do harm, which gives no sign.
    code.continue_()
    app.ready()
    assert app.page.locator('main [data-unit="gon"]').count()
    assert not app.page.locator('main [data-unit="°"]').count()


def with_last_result(app):
    """Reloads, and keeps Python from starting."""
    hold(app, CORE)
    app.page.reload()
    last = app.page.locator("#last-result")
    expect(last).to_be_visible()
    return last


def test_the_last_result_goes_when_other_work_is_opened(visit):
    app = visit("#/convert", service_workers="block").enter(lat="48")
    app.go("geocentric").enter(lat=SECRET).until(lambda: SECRET[3:] in app.last_result())
    last = with_last_result(app)
    app.page.get_by_role("button", name="My work").click()
    app.page.locator("#work-list li", has_text="Convert").get_by_text("Open").click()
    expect(app.page).to_have_title("Convert · geocore")
    assert last.count() == 0


def test_the_last_result_holds_no_way_from_an_earlier_position(visit):
    here = {"latitude": 48.745, "longitude": 19.64, "accuracy": 3}
    app = visit(
        "#/stake-out", service_workers="block", permissions=["geolocation"], geolocation=here
    )
    app.enter(guide="device", system="utm34", points="M 400000 5400000")
    # The result of these inputs may be stored late, and must not pass for that of the next.
    app.page.evaluate(
        """addEventListener("geocore-settled", () => {
            localStorage.removeItem(Object.keys(localStorage).find(key => /last-result/.test(key)));
        }, { once: true })"""
    )
    app.enter(sought="M").until(app.last_result)
    app.click("track").page.wait_for_selector('#result [data-key="distance"]')
    # A result is stored between two of the fixes, which come each second.
    age = app.page.locator('#result [data-key="age"] td')
    for _fix in range(2):
        expect(age).not_to_have_text(age.text_content())
    assert with_last_result(app).locator('[data-key="distance"]').count() == 0


@pytest.mark.parametrize("mishap", ["a reload", "a restored worker dies"])
def test_a_link_outlasts_a_start_that_is_cut_short(visit, mishap):
    app = visit(TASK, service_workers="block", permissions=CLIPBOARD)
    link = app.go("network").enter(datum="weighted").copied_link()
    app.enter(datum="fixed").open("about:blank", False)
    if mishap == "a reload":
        core = hold(app, CORE)
        arrived(app.open(link, False), core)
        app.page.context.route(CORE, lambda route: route.continue_())
        app.page.reload()
    else:
        script, asked = (STATIC / "js/worker.js").read_text(), "exchange({ items }) {"
        dying = {
            "body": script.replace(asked, asked + "return close();"),
            "content_type": "text/javascript",
        }
        app.page.context.route("**/js/worker.js", lambda route: route.fulfill(**dying), times=1)
        assert not is_restored(app.open(link))
    assert app.ready().value("datum") == "weighted"
    assert app.page.url.endswith("#/network")
