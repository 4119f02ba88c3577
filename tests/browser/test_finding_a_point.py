"""A walk to a point, with emulated positions."""

import datetime
import re

import numpy as np
import pyproj
import pytest
from playwright.sync_api import expect

from driver import PHONE
from support import close

GEOD = pyproj.Geod(ellps="GRS80")
TO_UTM = pyproj.Transformer.from_crs(4258, 25834, always_xy=True)
MARK = 400_000, 5_400_000
LON, LAT = TO_UTM.transform(*MARK, direction="INVERSE")
# Counts the locks, which a browser with no screen does not grant.
WAKE_LOCK = """Object.defineProperty(navigator, "wakeLock", { value: { request: async () => {
    window.locks = (window.locks ?? 0) + 1;
    return { release: () => (window.locks -= 1) };
} } });"""


def as_a_phone_gives(azimuth, distance, accuracy):
    """The place that far from the mark, in ITRF2020 today."""
    lon, lat, _back = GEOD.fwd(LON, LAT, azimuth, distance)
    today = datetime.date.today()
    year = today.year + today.timetuple().tm_yday / 365
    lon, lat, *_rest = pyproj.Transformer.from_crs(7931, 9989, always_xy=True).transform(
        lon, lat, 0, year
    )
    return {"latitude": lat, "longitude": lon, "accuracy": accuracy}


def open_walker(visit):
    def prepare(context):
        context.add_init_script(WAKE_LOCK)
        context.clock.install()

    points = "M {} {}\nN 400100 5400000".format(*MARK)
    app = visit("#/stake-out", before=prepare, **PHONE)
    return app.enter(guide="device", system="utm34", points=points, sought="M")


@pytest.fixture
def walker(visit):
    return open_walker(visit)


@pytest.fixture(scope="module")
def fed_by_hand(shared_visit):
    app = open_walker(shared_visit)
    app.page.evaluate("() => { navigator.geolocation.watchPosition = f => (window.give = f) }")
    return app


@pytest.fixture
def tracker(fed_by_hand):
    """It follows the position from the start of the test to its end."""
    fed_by_hand.page.evaluate("delete window.give")
    fed_by_hand.click("track").page.wait_for_function("() => window.give")
    yield fed_by_hand
    fed_by_hand.click("track")


def pass_time_until(walker, words):
    """In steps short enough that the page asks the device again before it counts as lost."""

    def is_said():
        walker.page.clock.fast_forward(2500)
        return words in "".join(walker.settle().page.locator("#result *").all_text_contents())

    walker.until(is_said)


def shown(app, key):
    return expect(app.page.locator(f'#result tr[data-key="{key}"] td'))


def test_a_walk_to_a_point_and_its_average(walker):
    context = walker.page.context
    context.grant_permissions(["geolocation"])
    context.set_geolocation(as_a_phone_gives(225, 437, 24))
    walker.click("track")
    shown(walker, "distance").to_have_text("440 m")
    shown(walker, "direction").to_have_text("↗ NE 45°")
    shown(walker, "accuracy").to_have_text("±30 m")
    assert walker.page.evaluate("window.locks") == 1
    context.set_geolocation(as_a_phone_gives(100, 23.2, 4))
    shown(walker, "distance").to_have_text("23 m")
    shown(walker, "direction").to_have_text("← W 280°")
    close(
        walker.mark(0, "You"),
        23.2 * np.array([np.sin(np.radians(100)), np.cos(np.radians(100))]),
        0.02,
    )
    walker.screenshot("finding-phone")

    # The frames are a metre apart, which a fine fix shows.
    context.set_geolocation(as_a_phone_gives(0, 2, 0.2))
    shown(walker, "distance").to_have_text("2.0 m")
    walker.enter(fix_origin="network")
    shown(walker, "distance").not_to_have_text("2.0 m")
    walker.enter(fix_origin="global")

    context.set_geolocation(as_a_phone_gives(0, 0, 3))
    walker.control("track").evaluate("button => button.scrollIntoView({block: 'center'})")
    expect(walker.page.get_by_text("You are at M")).to_be_in_viewport()
    shown(walker, "direction").to_have_count(0)
    walker.control("average").dblclick()
    shown(walker, "averaged").to_contain_text("(±3 m)")
    walker.enter({"fix-id": "F"}).screenshot("finding-average")
    walker.control("store-fix").dblclick()
    walker.settle().notice("Added to the job: F")
    walker.go("job").page.wait_for_function("() => window.locks === 0")
    cells = walker.settle().cells("job")["F"]
    close(np.array(cells[:2], float), MARK, 1e-9)
    assert any("From the device, ±3 m" in cell for cell in cells)
    assert "A device's position" in cells


def test_a_refusal_and_a_lost_signal_say_so(walker):
    context, result = walker.page.context, expect(walker.page.locator("#result"))
    context.grant_permissions([])
    walker.click("track")
    result.to_contain_text("refuses to give its position")
    walker.page.wait_for_function("() => window.locks === 0")
    context.grant_permissions(["geolocation"])
    context.set_geolocation(as_a_phone_gives(180, 50, 5))
    walker.click("track")
    shown(walker, "distance").to_have_text("50 m")
    walker.click("average")
    shown(walker, "averaged").to_contain_text("1 (±5 m)")
    # An emulated position keeps its time stamp, however often it is asked for.
    pass_time_until(walker, "The device repeats a fix")
    shown(walker, "averaged").to_contain_text("1 (±5 m)")
    context.set_geolocation(None)
    pass_time_until(walker, "The signal is lost")
    shown(walker, "distance").to_have_count(0)
    walker.enter({"fix-id": "F"}).control("fix-id").press("Enter")
    walker.notice("The signal is lost")


def giving_by_hand(tracker, clock=0):
    """Gives a fix that far from the mark, with a stamp in seconds from now."""

    def give(distance, stamp):
        script = "([coords, seconds]) => give({ coords, timestamp: Date.now() + seconds * 1e3 })"
        tracker.page.evaluate(script, [as_a_phone_gives(0, distance, 5), clock + stamp])
        tracker.page.clock.fast_forward(1000)
        shown(tracker, "distance").to_have_text(f"{distance} m")

    return give


def test_neither_stamps_that_catch_up_nor_one_from_the_future_pass_for_another_clock(tracker):
    give = giving_by_hand(tracker)
    for distance, stamp, age in (
        (210, -900, r"9[01]\d"),
        (200, -600, r"6[01]\d"),
        (190, 300, r"1?\d"),
        (180, 0, r"[12]?\d"),
    ):
        give(distance, stamp)
        shown(tracker, "age").to_have_text(re.compile(f"^{age} s$"))


def test_fixes_are_fresh_again_once_their_clock_is_put_right(tracker):
    give = giving_by_hand(tracker)
    for distance, stamp in ((210, 600), (200, 600), (190, 0), (180, 0)):
        give(distance, stamp)
    shown(tracker, "age").to_have_text(re.compile(r"^1?\d s$"))


def test_equally_late_fixes_get_a_note_and_leave_the_average_when_fresh_ones_come(tracker):
    give = giving_by_hand(tracker)
    give(220, -600)
    tracker.click("average")
    for distance in (210, 200, 190):
        give(distance, -600)
    expect(tracker.page.locator("#result")).to_contain_text("s behind the device's clock")
    give(11, 0)
    give(10, 0)
    shown(tracker, "averaged").to_have_text("1 (±5 m)")
    shown(tracker, "note").to_have_count(0)


@pytest.mark.parametrize("clock", [0, -3600, 3600])
def test_an_old_fix_shows_its_age_whichever_clock_stamps_it(tracker, clock):
    give = giving_by_hand(tracker, clock)
    give(210, 0)
    give(200, 1)
    shown(tracker, "age").to_have_text(re.compile(r"^1?\d s$"))
    for distance, age in ((100, 600), (50, 500)):
        give(distance, -age)
        shown(tracker, "age").to_have_text(re.compile(rf"^{age // 100}[01]\d s$"))
        shown(tracker, "note").to_contain_text("If you have moved since, it is wrong")
    expect(tracker.page.locator(".facts.large.in-doubt")).to_be_visible()
    tracker.screenshot("finding-stale")
