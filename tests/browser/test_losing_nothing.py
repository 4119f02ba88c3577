"""Two tabs, deleting, My work's rows, notices, and files opened from anywhere."""

import json

from playwright.sync_api import expect

from driver import CLIPBOARD, PHONE, App
from support import DATA
from work import store_records, with_triangle

STORED_JOBS = """async () => (await (await import("./js/storage.js")).recordsOf("job-file"))
    .map(({ values }) => JSON.parse(values.text).points.flatMap(({ ids }) => ids).join(""))"""
# Locks come late, as on a busy device.
SLOW_LOCKS = """if (navigator.locks) {
    const request = navigator.locks.request.bind(navigator.locks);
    navigator.locks.request = async (name, ...parts) => {
        if (name.startsWith("geocore:")) await new Promise(done => setTimeout(done, 500));
        return request(name, ...parts);
    };
}"""
DROP = """(target, files) => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of files) dataTransfer.items.add(new File([text], name));
    target.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, composed: true }));
}"""


def throttled(app):
    session = app.page.context.new_cdp_session(app.page)
    session.send("Emulation.setCPUThrottlingRate", {"rate": 4})
    return app


def row_button(app, text, name):
    app.press("My work")
    return app.page.locator("#work-list li", has_text=text).get_by_role("button", name=name)


def test_two_slow_tabs_share_one_job_and_lose_no_point(visit, address):
    first = with_triangle(visit("#/job"))
    second = App(first.page.context.new_page()).open(address + "#/job")
    throttled(first), throttled(second)
    second.enter(points="D 420060 1230000 300", system="sk-jtsk").click("add")
    first.until(lambda: "D" in first.cells("job"))
    first.settle().enter({"job.name": "Both"})
    expect(second.control("job.name")).to_have_value("Both")
    assert first.page.evaluate(STORED_JOBS) == ["ABCD"]

    # Neither hears of the other, as when both are at work in the same moment.
    for app, name in ((first, "E"), (second, "F")):
        app.page.evaluate("() => { BroadcastChannel.prototype.postMessage = () => {}; }")
        app.settle().enter(points=f"{name} 420090 1230000 300", system="sk-jtsk")
    first.click("add")
    second.click("add").notice("Both versions are under My work")
    assert sorted(first.page.evaluate(STORED_JOBS)) == ["ABCDE", "ABCDF"]


def test_a_late_lock_or_an_old_list_of_work_loses_no_edit(visit, address):
    first = visit("#/ellipsoid", before=lambda context: context.add_init_script(SLOW_LOCKS))
    first.enter(lat="10")
    second = App(first.page.context.new_page()).open(address + "#/ellipsoid").enter(lat="20")
    listed = row_button(second, ": 10", "Open")
    expect(listed).to_be_visible()
    first.enter(lat="11").open("about:blank", False)
    listed.click()
    expect(second.control("lat")).to_have_value("11")
    assert [row[-2:] for row in second.settle().work_rows()] == ["11", "20"]


def test_what_is_deleted_stays_deleted_and_my_work_has_no_twins(visit):
    app = visit("#/job", permissions=CLIPBOARD).click("new-job").click("example-job")
    assert app.work_rows() == []
    for _twice in range(2):
        app.go("job").press("Open: 2").wait_for("task", "intersection")
    link = app.go("ellipsoid").enter(lat="10").copied_link()
    for _twice in range(2):
        app.page.goto(link)
        app.until(lambda: "?" not in app.page.url)
    app.go("job").enter({"job.name": "Mine"})
    kinds = sorted(row.partition(" |")[0] for row in app.work_rows())
    assert kinds == ["Ellipsoid", "Intersection", "Job · Mine"]

    row_button(app, "Job · Mine", "Delete").click()
    expect(app.control("job.name")).to_have_value("")
    app.page.keyboard.press("Escape")
    app.settle().enter({"job.name": "Next"}).go("ellipsoid")
    row_button(app, "Ellipsoid", "Delete").click()
    expect(app.control("lat")).not_to_have_value("10")
    app.page.keyboard.press("Escape")
    typed, job, _opened = app.settle().enter(azimuth="33").work_rows()
    assert (typed[-4:], ": 10" in typed, job) == (": 33", False, "Job · Next | Points: 0")
    marked = app.page.locator("#work-list [aria-current]").text_content()
    assert marked.startswith("Job · Next")
    assert "This is the open job" in marked


def test_a_stored_history_and_description_of_version_3_open(visit, address):
    stored = json.loads((DATA / "stored/browser-v3-history.json").read_text(encoding="utf-8"))
    app = store_records(visit, stored["records"]).open(address + "#/job")
    assert app.work_rows() == ["Job | Points: 2 · B, C"]
    assert list(app.click("undo").cells("job")) == ["A", "B", "C"]
    assert list(app.click("redo").click("redo").cells("job")) == ["C"]


def test_dropped_files_find_their_lists_and_a_refusal_passes(revisit):
    app = revisit("#/ellipsoid", **PHONE)
    page, dock = app.page, app.page.locator(".dock")
    page.locator("footer").evaluate(DROP, [[f"{name}.pdf", "%PDF-1.4"] for name in "abcdef"])
    app.notice("a.pdf: This is a PDF").screenshot("phone-notice")
    assert dock.bounding_box()["height"] < PHONE["viewport"]["height"] / 5
    app.after_frames().page.evaluate("scrollTo(0, document.body.scrollHeight)")
    footer = page.locator("footer").bounding_box()
    assert footer["y"] + footer["height"] <= dock.bounding_box()["y"] + 1
    expect(app.enter(lat="10").page.locator("#notices .error")).to_have_count(0)

    names = ("pole-known.txt", "pole.csv")
    known, book = ((DATA / "measurements" / name).read_text(encoding="utf-8") for name in names)
    page.locator("footer").evaluate(DROP, [[names[0], known], [names[1], book]])
    app.press("Compute it as a field book").press("Use it here as “Known points”")
    assert (app.value("book"), app.value("points")) == (book, known)
    app.control("points").evaluate(DROP, [["one.txt", "A 420000 1230000"]])
    assert app.notice("one.txt was opened").value("points") == "A 420000 1230000"
    expect(page.locator("#offer")).to_be_hidden()
