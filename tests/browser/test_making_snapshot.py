"""How the snapshot is made, and its examples, of which a later visit is only an edit."""

import pytest

from benchmarks.reopening import BOXES
from geocore.formats.stored.projects import Project, dump_link
from geocore.tasks import CLASSROOM_ROUTES, JOB_ROUTE, ROUTES, find_task
from test_reopening import ALTER, SECRET, TASK, arrived, hold, reopened, stored, without_a_fuss

EXAMPLES = ALTER.replace(
    "BODY",
    """const found = {};
    for (const { url } of await cache.keys()) {
        const task = url.match("snapshot/.+/(.+).json$")?.[1];
        if (task) found[task] = await store.loadExample(task);
    }
    return found""",
)
MAKER = "**/js/snapshot-maker.js"
SHOWN = "#result table, #result h2, #result p, main label, main button"


def held_by_snapshot(app, *words):
    """Python keeps a text in one, two or four bytes to a letter."""
    holds = ALTER.replace(
        "BODY",
        """const all = await Promise.all((await cache.matchAll()).map(each => each.arrayBuffer()));
        const text = all.map(each => new TextDecoder("latin1").decode(each)).join();
        return words.map(word => new RegExp([...word].join("\\0{0,3}")).test(text))""",
    )
    return app.page.evaluate(holds.replace("async ()", "async words"), list(words))


@pytest.mark.parametrize("start", ["an edit", "a link", "stored work"])
def test_any_start_draws_every_task_as_the_build_did_and_nothing_of_the_users(visit, site, start):
    values = find_task("geocentric").example_values() | {"lat": SECRET}
    if start == "a link":
        app = visit(dump_link(Project("geocentric", values)))
    else:
        app = visit(TASK).enter(lat=SECRET)
    if start == "stored work":
        app.wait_for("snapshot", "kept")
        app.page.evaluate("import('./js/snapshot-store.js').then(store => store.dropSnapshot())")
        app.reload()
    drawn = app.wait_for("snapshot", "kept").page.evaluate(EXAMPLES)
    assert set(drawn) == {*ROUTES, *CLASSROOM_ROUTES, JOB_ROUTE}
    for route in ROUTES:
        assert drawn[route] == (site / f"previews/en-light-{route}.json").read_text(), route
    assert held_by_snapshot(app, SECRET[3:], "geocentric") == [False, True]
    assert len(app.page.workers) == 1
    assert without_a_fuss(reopened(app, "restored"))


def test_own_work_in_each_task_reopens_as_it_was_and_follows_an_edit(visit):
    """The bridges share Bokeh's ids and Panel's list of roots, so each must get its own back."""
    app = visit(TASK, service_workers="block").wait_for("snapshot", "kept")
    shown = app.page.locator(SHOWN)

    def after_entering(box, text):
        return app.enter({box: text}).page.locator(SHOWN).all_text_contents()

    for route in [route for route in ROUTES if route in BOXES]:
        box = BOXES[route]
        example = app.go(route).value(box)
        whole, refused = shown.all_text_contents(), after_entering(box, "?")
        assert whole != refused, route
        assert reopened(app, "restored").page.locator(SHOWN).all_text_contents() == refused, route
        assert after_entering(box, example) == whole, route


def test_edits_do_not_wait_for_the_maker_and_its_failure_is_no_fuss(visit, address):
    app = visit("licences.txt", ready=False, service_workers="block")
    maker = hold(app, MAKER)
    request = arrived(app.open(address + TASK), maker)
    assert without_a_fuss(app.enter(lat=SECRET))
    request.abort()
    assert not stored(app.wait_for("snapshot", "none"))
    assert without_a_fuss(app)


def test_memory_that_changes_while_it_is_stored_is_not_kept(visit):
    """Each piece would fit its checksum, and the whole would be no state that Python ever had."""
    app = visit(TASK).wait_for("snapshot", "kept")
    store = """const snapshot = { memory: whole, parts: label.parts, documents: {} };
    const storing = store.storeSnapshot(snapshot);
    whole[whole.length - 1] ^= CHANGE;
    return storing"""
    for change, is_kept in (("0", True), ("128", False)):
        assert app.page.evaluate(ALTER.replace("BODY", store.replace("CHANGE", change))) is is_kept
        assert stored(app) is is_kept


def test_two_tabs_make_one_snapshot(visit, address):
    app, asked = visit("licences.txt", ready=False, service_workers="block"), []
    app.page.context.on("request", lambda request: asked.append(request.url))
    other = app.open(address + TASK, False).page.context.new_page()
    other.goto(address + TASK)
    other.wait_for_selector('[data-snapshot="kept"]')
    app.wait_for("snapshot", "kept").enter(lat=SECRET)
    # Each tab's own Python, and one maker's.
    assert sum("/startup-" in url for url in asked) == 3
    assert without_a_fuss(reopened(app, "restored"))


def test_a_damaged_example_is_not_drawn(visit):
    """With its script broken it would never finish, and the page would wait for it."""
    app = visit(TASK).enter(lat=SECRET).wait_for("snapshot", "kept")
    damage = """const key = (await cache.keys()).find(({ url }) => url.endsWith("geocentric.json"));
    const response = await cache.match(key);
    const text = (await response.text()).replaceAll("finished", "never");
    await cache.put(key, new Response(text, response));
    return store.loadExample("geocentric")"""
    assert app.page.evaluate(ALTER.replace("BODY", damage)) == ""
    assert without_a_fuss(reopened(app, "restored"))
