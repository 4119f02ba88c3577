"""Every task at desktop and phone width: axe-core, touch targets, and no sideways scroll."""

import pytest
from playwright.sync_api import expect

from geocore.tasks import ROUTES, find_task
from webapp.bundling.downloads import npm_files
from webapp.bundling.pins import Pin

AXE = Pin(
    "npm", "axe-core", "4.14.1", "e6b0ce02b84d892e2e33e403485e7f3d6c29e2be6df65daf44d89ba564139745"
)
PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
SMALL_TARGETS = """() =>
    [...document.querySelectorAll("a, button, summary, select, textarea, input")]
    .map(control => control.closest("label") ?? control)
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


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("desktop", {}),
        ("phone", PHONE),
        ("phone-sk-dark", PHONE | {"locale": "sk-SK", "color_scheme": "dark"}),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_every_task(visit, axe, name, options):
    app = visit(**options).wait_for("scipy", "ready")
    app.page.evaluate(axe)
    for route in ROUTES:
        app.go(route).screenshot(f"{name}-{route}")
        if examples := len(find_task(route).examples):
            app.page.click("#form .menu summary")
            app.page.click(f'[data-action="example"][data-number="{examples}"]')
        app.settle().page.evaluate(
            "document.querySelectorAll('details:not(.menu)').forEach(fold => fold.open = true)"
        )
        app.page.wait_for_selector("#section-working math")
        app.settle().screenshot(f"{name}-{route}-unfolded")
        for menu in app.page.locator(".menu").all():
            menu.locator("summary").click()
            box = menu.locator("div").bounding_box()
            assert 0 <= box["x"] <= app.page.viewport_size["width"] - box["width"], route
            app.page.keyboard.press("Escape")
        assert serious_faults(app) == [], route
        assert (
            app.page.evaluate("document.documentElement.scrollWidth")
            <= app.page.viewport_size["width"]
        ), route
        assert (
            app.page.locator(
                '#form :is([type="number"], [inputmode="decimal"], [inputmode="numeric"])'
            ).count()
            == 0
        )
        if options:
            assert app.page.evaluate(SMALL_TARGETS) == [], route
    for dialog in ("settings", "work"):
        app.page.click(f'[data-action="{dialog}"]')
        expect(app.page.locator(f"#{dialog}")).to_be_visible()
        assert serious_faults(app) == []
        app.page.keyboard.press("Escape")


def test_a_finger_on_a_plot_scrolls_the_page(visit):
    app = visit(**PHONE)
    plot = app.page.locator("[data-plot]")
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
        "() => { const { x_range } = Bokeh.documents[0].roots().at(-1); return "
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
    assert "Izočiary" in app.page.text_content("#result")
    assert "Súradnice" not in app.setting("language", "en").reload().page.text_content("body")
    expect(
        app.setting("language", "sk").enter(smoothing="x").page.locator("#outcome")
    ).to_contain_text("nie je konečné číslo")
    assert "Transformačný kľúč" in app.enter(smoothing="0").download("protocol").decode()
