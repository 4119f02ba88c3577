"""Every task at desktop and phone width: axe-core, touch targets, and no sideways scroll."""

import pytest
from playwright.sync_api import expect

from driver import PHONE, PLOT_VIEWS
from geocore.tasks import ROUTES, find_task
from webapp.bundling.downloads import npm_files
from webapp.bundling.pins import Pin

AXE = Pin(
    "npm", "axe-core", "4.14.1", "e6b0ce02b84d892e2e33e403485e7f3d6c29e2be6df65daf44d89ba564139745"
)
SMALL_TARGETS = """controls => controls
    .map(control => control.closest("label") ?? control)
    .map(control => (control.type === "checkbox" ? control.getRootNode().host : control))
    .filter(control => control.checkVisibility())
    .filter(control => Math.min(control.offsetWidth, control.offsetHeight) < 44)
    .map(control => control.outerHTML.slice(0, 80))"""


@pytest.fixture(scope="module")
def axe():
    return npm_files(AXE)["axe.min.js"].decode()


def serious_faults(app):
    found = app.page.evaluate("axe.run()")["violations"]
    return [
        (fault["id"], fault["nodes"][0]["html"])
        for fault in found
        if fault["impact"] in ("serious", "critical")
    ]


def check_layout(app, label):
    width = app.page.viewport_size["width"]
    for menu in app.page.locator("[data-menu], .purpose > button:visible").all():
        menu.click()
        box = (
            app.settle()
            .page.locator(".menu-items, .purpose > [aria-expanded=true] + div")
            .bounding_box()
        )
        assert 0 <= box["x"] <= width - box["width"], label
        app.page.keyboard.press("Escape")
        expect(menu).to_have_attribute("aria-expanded", "false")
    assert serious_faults(app.settle()) == [], label
    assert app.page.evaluate("document.documentElement.scrollWidth") <= width, label
    numeric = '[type="number"], [inputmode="decimal"], [inputmode="numeric"]'
    assert app.page.locator(numeric).count() == 0
    if width < 500:
        controls = app.page.locator("a, button, select, textarea, input")
        assert controls.evaluate_all(SMALL_TARGETS) == [], label


SCREENS = pytest.mark.parametrize(
    ("name", "options"),
    [
        ("desktop", {}),
        ("phone", PHONE),
        ("phone-sk-dark", PHONE | {"locale": "sk-SK", "color_scheme": "dark"}),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)


@SCREENS
def test_the_job(visit, axe, name, options):
    app = visit("#/job", **options)
    app.page.evaluate(axe)
    app.screenshot(f"{name}-job-empty")
    check_layout(app, "empty")
    app.click("new-job").click("example-job").tick("509").enter({"point.third": "307.7"})
    app.click("save-point").screenshot(f"{name}-job-stale")
    check_layout(app, "stale")
    app.click("recompute").tick("A").screenshot(f"{name}-job-line")
    app.enter(points="A 421160.2 1239889.5 307.3", system="sk-jtsk").click("add")
    app.tick("E").screenshot(f"{name}-job-differences")
    check_layout(app, "differences")
    app.go("direct-inverse").enter(system1="job", point1="A").click("add")
    app.screenshot(f"{name}-job-new-point")
    check_layout(app, "new point")
    app.go("stake-out").screenshot(f"{name}-job-stake-out")
    title = app.page.locator(".list-title").first.bounding_box()
    assert title["width"] == app.control("points").bounding_box()["width"]


@SCREENS
def test_every_task(visit, axe, name, options):
    app = visit(**options).wait_for("scipy", "ready")
    app.page.evaluate(axe)
    for route in ROUTES:
        app.go(route).screenshot(f"{name}-{route}")
        # Finding a point, the last example of stake-out, has no working.
        if examples := len(find_task(route).examples) - (route == "stake-out"):
            app.click("examples").click(f"example-{examples}")
        folds = app.page.locator('main [aria-expanded="false"]:not([data-menu])')
        folds.evaluate_all("folds => folds.forEach(fold => fold.click())")
        app.page.wait_for_selector("#section-working math")
        app.settle().screenshot(f"{name}-{route}-unfolded")
        check_layout(app, route)
    for dialog in ("settings", "work"):
        app.page.click(f'[data-action="{dialog}"]')
        expect(app.page.locator(f"#{dialog}")).to_be_visible()
        assert serious_faults(app) == []
        app.page.keyboard.press("Escape")


def test_a_finger_on_a_plot_scrolls_the_page(visit):
    app = visit(**PHONE)
    plot = app.page.locator(".plot")
    plot.evaluate("plot => plot.scrollIntoView({ block: 'center' })")
    before, box = app.page.evaluate("scrollY"), plot.bounding_box()
    touch = app.page.context.new_cdp_session(app.page)
    for step in range(11):
        point = {"x": box["x"] + 200, "y": box["y"] + 250 - 15 * step}
        touch.send(
            "Input.dispatchTouchEvent",
            {"type": "touchMove" if step else "touchStart", "touchPoints": [point]},
        )
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    app.page.wait_for_function(f"() => scrollY > {before + 80}")


def test_zoom_works_by_keyboard(visit):
    app = visit()
    span = (
        f"() => {{ const {{ x_range }} = ({PLOT_VIEWS})()[0].model; return "
        "Math.abs(x_range.end - x_range.start); }"
    )
    app.mark(0, "H1")
    whole = app.page.evaluate(span)
    app.page.get_by_role("button", name="Zoom in").press("Enter")
    app.page.wait_for_function(f"() => ({span})() < {0.8 * whole}")
    app.page.get_by_role("button", name="Show all").press("Enter")
    app.page.wait_for_function(f"() => Math.abs(({span})() / {whole} - 1) < 0.05")


def test_the_language_follows_the_browser_and_can_be_switched(visit):
    app = visit(locale="sk-SK")
    expect(app.page.locator("#result")).to_contain_text("Definitívne súradnice")
    expect(app.page.locator("nav")).to_contain_text("Pretínanie")
    expect(app.page.locator("#result")).to_contain_text("Izočiary")
    expect(app.setting("language", "en").reload().page.locator("body")).not_to_contain_text(
        "Súradnice"
    )
    expect(
        app.setting("language", "sk").enter(smoothing="x").page.locator("#outcome")
    ).to_contain_text("nie je konečné číslo")
    assert "Transformačný kľúč" in app.enter(smoothing="0").download("protocol").decode()
