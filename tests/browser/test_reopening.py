"""Later visits: the memory snapshot, and the last result."""

import gzip
import json
import re
import shutil

import pytest
from playwright.sync_api import expect

import restored
from geocore.tasks import CLASSROOM_ROUTES, JOB_ROUTE, ROUTES
from test_field_use import check_for_update
from test_firefox import firefox, new_points, wait_for  # noqa: F401
from test_geoids import WAVES, gtx
from test_keeping_work import CLIPBOARD, store_records
from test_whole_job import with_triangle
from tools.browsers import Host
from webapp.bundling.bundles import read_tree
from webapp.bundling.site import STATIC, with_service_worker

TASK = "#/geocentric"
SECRET = "47.918273645"
CORE, EXTRAS = "**/core-*", "**/extras-*"
RECORDS = """async () => (await (await import("./js/storage.js")).allWork())
    .map(({ task, values }) => ({ task, ...values }))"""
# The body may change `label` and the stored `memory`. With `seal`, the label's parts and the
# `whole` memory are stored anew, with checksums that fit.
ALTER = """async () => {
    const store = await import("./js/snapshot-store.js");
    const cache = await caches.open((await caches.keys()).find(name => name.includes("snapshot")));
    const label = await (await cache.match("snapshot.json")).json();
    let memory = new Uint8Array(await (await cache.match("snapshot.bin")).arrayBuffer());
    const whole = new Uint8Array(label.parts.linking.memoryBytes);
    await store.readMemory(label, whole, 0);
    let seal = false;
    BODY;
    const { parts } = label;
    if (seal) return store.storeSnapshot({ memory: whole, parts, documents: {} });
    await cache.put("snapshot.json", new Response(JSON.stringify(label)));
    await cache.put("snapshot.bin", new Response(memory));
    return true;
}"""
# What is changed, and the reason that is then logged. A label's bad checksum gives none.
DAMAGE = {
    "a bit": ("memory[30_000_000] ^= 1", "memory is damaged"),
    "a piece out of place": ("label.starts[5] = label.starts[6]", None),
    "the label": ("label.parts.answers += '00'", None),
    "cut short": ("memory = memory.slice(0, 1e6)", "memory is damaged"),
    "a newer format": ("label.version += 1", None),
    "a slot out": ("label.parts.linking.slots += 1; seal = true", "another layout"),
    "an answer": (
        "label.parts.answers += '00'; seal = true",
        "answers differ",
    ),
    "no Python": ("whole.fill(0, 1e5); seal = true", "does without a snapshot"),
}
# The two classes have the same source for their methods, and differ in a default.
SHORT_CUTS = """import dataclasses, json, marshal, param
from bokeh.models import Div
from webapp.site import dataclass_code

built = marshal.loads(dataclass_code.COMPILED.read_bytes())
new = list(marshal.loads(dataclass_code.dump()).keys() - built.keys())
made = [dataclasses.make_dataclass("Made", [("count", int, n)])() for n in (1, 2)]
models = [Div(), Div()]
models[0].tags.append("changed")
class Menu(param.Parameterized):
    choice = param.Selector(objects=["a"])
menus = [Menu(), Menu()]
menus[0].param.choice.objects.append("b")
found = [[a.count, b.tags, list(c.param.choice.objects)] for a, b, c in zip(made, models, menus)]
json.dumps([len(built), new, *found])"""
# Patterns are equal when their text, flags and code are.
PATTERNS = """import json, re
from webapp.site import pattern_code

keys = list(pattern_code._compiled)
def compile_all():
    made = [re._compiler.compile(*key) for key in keys]
    return [(each, each.groups, dict(each.groupindex)) for each in made]
parse, re._parser.parse = re._parser.parse, None
built = compile_all()
re._parser.parse = parse
pattern_code._compiled.clear()
json.dumps([len(built), built == compile_all()])"""


def stored(app):
    return app.page.evaluate(
        "async () => (await caches.keys()).some(name => /snapshot/.test(name))"
    )


def reopened(app, snapshot):
    return app.reload().wait_for("snapshot", snapshot)


def without_a_fuss(app):
    """The work is there, it answers, and the user is told nothing."""
    assert app.value("lat") == SECRET
    before = app.page.locator("#result table").all_text_contents()
    assert app.enter(lat="12").page.locator("#result table").all_text_contents() != before
    app.enter(lat=SECRET)
    return app.page.locator('#notices > :not([data-topic="offline"])').count() == 0


@pytest.fixture
def copy(site, tmp_path):
    shutil.copytree(site, tmp_path, dirs_exist_ok=True)
    host = Host(tmp_path)
    host.root = tmp_path
    yield host
    host.stop()


def test_a_restored_interpreter_equals_a_cold_one_in_chromium(browser, address):
    with browser.new_page() as page:
        page.goto(address + "licences.txt")
        restored.check(page.evaluate(restored.COMPARE, restored.arguments(address)))


def test_a_restored_interpreter_equals_a_cold_one_in_firefox(firefox, address):  # noqa: F811
    firefox.navigate(address + "licences.txt")
    script, arguments = restored.COMPARE_BY_WEBDRIVER, [restored.arguments(address)]
    restored.check(
        firefox.execute_async_script(script, arguments, sandbox=None, script_timeout=600_000)
    )


def test_firefox_reopens_from_its_snapshot(firefox, address):  # noqa: F811
    firefox.navigate(address)
    points = new_points(firefox)
    wait_for(firefox, '[data-snapshot="kept"]')
    firefox.refresh()
    wait_for(firefox, '[data-snapshot="restored"]')
    assert (new_points(firefox) == points).all()


def test_a_later_visit_is_restored_offline_and_loads_scipy(visit, copy):
    app = visit(at=copy.origin + "/").wait_for("offline", "ready").wait_for("snapshot", "kept")
    copy.stop()
    cold = app.enter(correction="tin").cells("points")
    assert reopened(app, "restored").cells("points") == cold
    assert app.go("network").page.locator("#result table").count()


def test_a_snapshot_has_imported_all_that_a_restored_start_does_not_unpack(visit, site):
    (bundle,) = site.glob("python/startup-*")
    packed = gzip.decompress(bundle.read_bytes())
    left_out = {
        path for path, _size in json.loads(packed[4 : 4 + int.from_bytes(packed[:4], "little")])
    }
    app = visit("#/ellipsoid", service_workers="block").wait_for("snapshot", "kept")
    app.page.context.route("**/startup-*", lambda route: route.abort())
    imported = """import sys
' '.join(str(getattr(each, '__dict__', {}).get('__file__')) for each in sys.modules.values())"""
    (worker,) = reopened(app, "restored").page.workers
    assert len(left_out) > 500
    others = left_out - set(worker.evaluate("code => pyodide.runPython(code)", imported).split())
    assert sorted(path.rpartition("/")[2] for path in others) == [
        "dataclass-code.bin",
        "pattern-code.bin",
    ]


def with_all_that_a_snapshot_holds(app):
    """The page's worker, since the snapshot's own has ended before it can be asked."""
    code = """import json
from webapp.site import startup
startup.import_all()
for task in startup.all_tasks().split():
    startup.draw_example(task, json.dumps([{"type": "show", "task": task, "values": None}]))"""
    worker = app.page.workers[0]
    worker.evaluate("code => void pyodide.runPython(code)", code)
    return worker


def test_a_start_compiles_no_dataclass_and_shares_no_default(visit):
    worker = with_all_that_a_snapshot_holds(visit("#/network"))
    built, new, first, second = json.loads(
        worker.evaluate("code => pyodide.runPython(code)", SHORT_CUTS)
    )
    assert built > 100
    assert new == []
    assert (first, second) == ([1, ["changed"], ["a", "b"]], [2, [], ["a"]])


def test_the_builds_regular_expressions_are_those_that_python_compiles(visit):
    worker = with_all_that_a_snapshot_holds(visit(TASK))
    count, are_equal = json.loads(worker.evaluate("code => pyodide.runPython(code)", PATTERNS))
    assert count > 100
    assert are_equal


def test_every_task_reopens_as_it_was_with_no_further_bundle(visit):
    app = visit("#/job", service_workers="block").wait_for("snapshot", "kept")
    app.page.context.route("**/{startup,extras,scipy}-*", lambda route: route.abort())
    with_triangle(app)
    shown = app.page.locator("#result table, #result h2, #result p, main label")
    for route in [*ROUTES, *CLASSROOM_ROUTES, JOB_ROUTE]:
        app.go(route)
        before = shown.all_text_contents()
        reopened(app, "restored")
        assert shown.all_text_contents() == before, route
        assert app.page.locator("#result table").count(), route
        assert app.page.get_by_text("not on the device yet").count() == 0, route


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_snapshot_means_an_ordinary_start(visit, damage):
    change, reason = DAMAGE[damage]
    app, logged = visit(TASK).enter(lat=SECRET).wait_for("snapshot", "kept"), []
    result = app.page.locator("#result table").all_text_contents()
    assert app.page.evaluate(ALTER.replace("BODY", change))
    app.page.on("console", lambda message: logged.append(message.text))
    reopened(app, "kept")
    assert not reason or reason in "".join(logged)
    assert app.page.locator("#result table").all_text_contents() == result
    assert without_a_fuss(app)
    # So the damaged one was replaced, and not taken for another tab's work.
    assert stored(reopened(app, "restored"))


def test_a_restored_worker_that_dies_is_replaced_by_an_ordinary_one(visit):
    app = reopened(visit(TASK).enter(lat=SECRET).wait_for("snapshot", "kept"), "restored")
    app.page.workers[0].evaluate("() => { setTimeout(() => self.close()); }")
    assert app.wait_for("snapshot", "kept").ready().value("lat") == SECRET


@pytest.mark.parametrize("is_foreseen", [True, False])
def test_a_full_disk_means_no_snapshot(visit, copy, is_foreseen):
    """The browser's real quota is lowered. Unless it is foreseen, only the write fails."""
    script = copy.root / "js/snapshot-store.js"
    spare = "1e15" if is_foreseen else "-1e15"
    script.write_text(script.read_text().replace("SPARE_BYTES = 150e6", f"SPARE_BYTES = {spare}"))
    app = visit("licences.txt", at=copy.origin + "/", ready=False, service_workers="block")
    app.page.context.new_cdp_session(app.page).send(
        "Storage.overrideQuotaForOrigin", {"origin": copy.origin, "quotaSize": 20_000_000}
    )
    app.open(f"{copy.origin}/{TASK}").enter(lat=SECRET).wait_for("snapshot", "none")
    assert not stored(app)
    assert without_a_fuss(reopened(app, "none"))


@pytest.mark.parametrize(
    ("estimate", "outcome"),
    [("Promise.reject(new TypeError())", "restored"), ("({ quota: 9, usage: 8 })", "none")],
)
def test_a_snapshot_is_given_up_only_when_room_is_known_to_be_short(visit, estimate, outcome):
    app = visit(TASK, service_workers="block").wait_for("snapshot", "kept")
    app.page.add_init_script(f"navigator.storage.estimate = async () => {estimate};")
    assert stored(reopened(app, outcome)) == (outcome == "restored")


def test_an_update_drops_the_snapshot(visit, copy):
    app = visit(TASK, at=copy.origin + "/").enter(lat=SECRET)
    app.wait_for("offline", "ready").wait_for("snapshot", "kept")
    files = read_tree(copy.root)
    files["js/site.js"] = re.sub(rb'BUILD = "\w+"', b'BUILD = "next"', files["js/site.js"])
    files = with_service_worker(files, (STATIC / "sw.js").read_bytes())
    for path in ("js/site.js", "sw.js"):
        (copy.root / path).write_bytes(files[path])
    check_for_update(app)
    with app.page.expect_navigation():
        app.page.get_by_role("button", name="Update now").click()
    app.ready().wait_for("snapshot", "kept")
    assert app.page.evaluate(ALTER.replace("BODY", "return label.owner")).startswith("next ")
    assert without_a_fuss(reopened(app, "restored"))


def test_the_last_result_is_shown_until_python_is_live(visit):
    app, held = visit(service_workers="block").enter(correction="affine"), []
    page, own = app.page, app.cells("points")
    is_kept = "() => Object.keys(localStorage).some(key => key.includes('last-result'))"
    page.wait_for_function(is_kept)
    page.context.route("**/core-*", lambda route: held.append(route))
    page.reload()
    expect(page.locator("#last-result")).to_contain_text("Your last result, not yet live")
    expect(page.get_by_text("A preview of the example")).to_be_hidden()
    shown = page.locator('#last-result [data-table="points"] tbody tr').all_text_contents()
    assert ["".join(row.split()) for row in shown] == [
        name + "".join(cells) for name, cells in own.items()
    ]
    page.wait_for_selector('main [data-table="points"]', state="attached")
    expect(page.locator("main")).to_have_css("opacity", "0")
    page.context.unroute("**/core-*")
    assert app.reload().cells("points") == own
    assert page.locator("#last-result").count() == 0
    expect(page.locator("main")).to_have_css("opacity", "1")

    shown_for = """async changes => {
        const { showLastResult, hideLastResult } = await import("./js/last-result.js");
        const { task, values } = (await import("./js/workbench.js")).currentWork();
        showLastResult({ task, values: { ...values, ...changes } }, {});
        const isShown = Boolean(document.getElementById("last-result"));
        hideLastResult();
        return isShown;
    }"""
    assert page.evaluate(shown_for, {})
    assert not page.evaluate(shown_for, {"correction": "tin"})

    app.wait_for("scipy", "ready").press("My work").press("Delete")
    expect(page.locator("#work-list li")).to_have_count(0)
    assert not page.evaluate(is_kept)


def records(app, task):
    return [each for each in app.page.evaluate(RECORDS) if each["task"] == task]


def copied_link(app):
    app.press("Copy link").notice("link was copied")
    return app.page.evaluate("navigator.clipboard.readText()")


def test_work_whose_code_does_not_arrive_waits_for_it(visit):
    app = visit("#/convert", service_workers="block").wait_for("snapshot", "kept")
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
    record = {"id": "bad", "updated": 1, "version": 2, "task": "ellipsoid", "values": damaged}
    app = store_records(visit, {}, [record]).open(address + "#/ellipsoid", False)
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
    record = {"id": "cut", "updated": 1, "version": 2, "task": "job-file", "values": cut}
    app = store_records(visit, {}, [record]).open(address + "#/geocentric")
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
    link = copied_link(app)
    app.open("about:blank", False).open(link).notice("Opened")
    assert app.value("sought") == "M"
    assert list(app.go("job").cells("job")) == ["A", "B", "C"]


def hold(app, pattern):
    held = []
    app.page.context.route(pattern, lambda route: held.append(route))
    return held


def arrived(app, held):
    while not held:
        app.page.wait_for_timeout(50)
    return held.pop()


def test_a_late_preview_does_not_replace_the_document_that_python_patches(visit):
    """The preview is in degrees. The job's geoid makes Python wait for its reader."""
    app = visit(TASK, service_workers="block").wait_for("snapshot", "kept")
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
    app.page.wait_for_timeout(500)
    code.continue_()
    app.ready()
    assert app.page.locator('main [data-unit="gon"]').count()
    assert not app.page.locator('main [data-unit="°"]').count()


def with_last_result(app):
    """Reloads, and keeps Python from starting."""
    app.page.wait_for_timeout(500)
    hold(app, CORE)
    app.page.reload()
    last = app.page.locator("#last-result")
    expect(last).to_be_visible()
    return last


def test_the_last_result_goes_when_other_work_is_opened(visit):
    app = visit("#/convert", service_workers="block").enter(lat="48")
    last = with_last_result(app.go("geocentric").enter(lat=SECRET))
    app.page.get_by_role("button", name="My work").click()
    app.page.locator("#work-list li", has_text="Convert").get_by_text("Open").click()
    expect(app.page).to_have_title("Convert · geocore")
    assert last.count() == 0


def test_the_last_result_holds_no_way_from_an_earlier_position(visit):
    here = {"latitude": 48.745, "longitude": 19.64, "accuracy": 3}
    app = visit(
        "#/stake-out", service_workers="block", permissions=["geolocation"], geolocation=here
    )
    app.enter(guide="device", system="utm34", points="M 400000 5400000", sought="M")
    app.page.wait_for_timeout(500)
    app.click("track").page.wait_for_selector('#result [data-key="distance"]')
    assert with_last_result(app).locator('[data-key="distance"]').count() == 0


@pytest.mark.parametrize("mishap", ["a reload", "a restored worker dies"])
def test_a_link_outlasts_a_start_that_is_cut_short(visit, mishap):
    app = visit(TASK, service_workers="block", permissions=CLIPBOARD).wait_for("snapshot", "kept")
    link = copied_link(app.go("network").enter(datum="weighted"))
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
        app.open(link).wait_for("snapshot", "kept")
    assert app.ready().value("datum") == "weighted"
    assert app.page.url.endswith("#/network")
