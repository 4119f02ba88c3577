"""The examples that a snapshot has drawn ahead, of which a later visit is only an edit."""

from benchmarks.reopening import BOXES
from geocore.formats.stored.projects import Project, dump_link
from geocore.tasks import ROUTES, find_task
from test_reopening import ALTER, SECRET, TASK, held_by_snapshot, records, reopened, without_a_fuss

EXAMPLES = ALTER.replace(
    "BODY",
    """const found = {};
    for (const { url } of await cache.keys()) {
        const task = url.match("snapshot/.+/(.+).json$")?.[1];
        if (task && task !== "first") found[task] = await store.loadExample(task);
    }
    return found""",
)
EDIT_AT_ONCE = f"""addEventListener("geocore-ready", async () =>
    (await import("./js/stage.js")).enterText("lat", "{SECRET}"))"""
SHOWN = "#result table, #result h2, #result p, main label, main button"


def examples(app):
    return app.page.evaluate(EXAMPLES)


def test_an_idle_first_visit_draws_every_task_as_the_build_did(visit, site):
    drawn = examples(visit(TASK).wait_for("snapshot", "kept"))
    assert set(drawn) == set(ROUTES)
    for route, document in drawn.items():
        assert document == (site / f"previews/en-light-{route}.json").read_text(), route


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


def test_an_edit_cuts_the_drawing_short_and_stays_out_of_the_snapshot(visit):
    app = visit(TASK, before=lambda context: context.add_init_script(EDIT_AT_ONCE))
    assert {"geocentric"} <= set(examples(app.wait_for("snapshot", "kept"))) < set(ROUTES)
    assert held_by_snapshot(app, SECRET[3:], "geocentric") == [False, True]
    assert [each["lat"] for each in records(app, "geocentric")] == [SECRET]


def test_stored_work_waits_for_the_fields_tasks_and_a_link_for_none(visit):
    link = dump_link(
        Project("geocentric", find_task("geocentric").example_values() | {"lat": SECRET})
    )
    app = visit(link).wait_for("snapshot", "kept")
    assert list(examples(app)) == ["geocentric"]
    assert held_by_snapshot(app, SECRET[3:], "geocentric") == [False, True]
    app.page.evaluate("import('./js/snapshot-store.js').then(store => store.dropSnapshot())")
    drawn = set(examples(reopened(app, "kept")))
    assert drawn == {"geocentric", "network", "field-book", "stake-out", "gnss-to-sjtsk"}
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
