"""The working on a phone and on paper, and the axes that turn."""

import pytest
from playwright.sync_api import expect

from access import check_layout, check_menus
from driver import PHONE
from geocore.forms.inputs import Inputs
from geocore.forms.outputs import make_file
from geocore.tasks import ROUTES, find_task
from support import close

OVERFLOWING = "each => each.filter(part => part.scrollWidth > part.clientWidth + 1).length"


@pytest.fixture(scope="module")
def phone(shared_visit):
    return shared_visit(**PHONE)


@pytest.mark.parametrize("route", ROUTES)
def test_no_line_runs_off_a_phone_or_a_sheet(phone, route):
    formulas = phone.go(route).unfold_all().page.locator(".formula")
    phone.page.evaluate("document.fonts.ready")
    assert formulas.count() > 5
    assert formulas.evaluate_all(OVERFLOWING) == 0
    phone.screenshot(f"phone-{route}-unfolded")
    check_layout(phone, route)

    task = find_task(route)
    inputs = Inputs(task, task.example_values() | {"angles": "gon"})
    sheet = phone.page.context.new_page()
    sheet.set_viewport_size({"width": round(174 / 25.4 * 96), "height": 900})
    sheet.emulate_media(media="print")
    sheet.set_content(
        make_file("protocol", route, inputs, task.report(inputs), True).content.decode()
    )
    assert sheet.locator(".formula, .formula .wide").evaluate_all(OVERFLOWING) == 0
    sheet.close()


def test_the_headers_menus_fit(phone):
    check_menus(phone, ".purpose > button:visible", "the header")


def test_the_user_chooses_the_point_and_turns_the_axes(phone):
    phone.go("convert").go("local-frame").unfold("working").enter(follow="P2")
    # Sedlák's example 1.
    expect(phone.page.locator("#section-working")).to_contain_text("1695.11")
    phone.unfold("axes").page.get_by_role("slider", name="Tilt").press("End")
    labels = phone.settle().plot(2, "labels")
    close([labels[axis][labels["label"].index("Z CT")] for axis in "xy"], [0, 0], 1e-6)
