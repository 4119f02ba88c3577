"""Points from two sources, runs that are added again, and what recomputing brings."""

import numpy as np
import pytest

from geocore.jobs.files import dump_job, load_job, open_link
from geocore.tasks.parts.site_example import KNOWN, LEVELLING, NETWORK_BOOK
from job_steps import booked, change, computed, fitted, ids_in, known, place, stale_ids
from support import close
from surveys import CONTROL, GNSS, PLANE
from views import View
from webapp import sharing

SITE = {"points": KNOWN, "system": "sjtsk"}
LOCAL_BOOK = "station target direction[gon] HD\nA B 0 100.0\nA P 100 50.0"


def plane_network():
    return computed("network", observations=NETWORK_BOOK, dimensions="plane", **SITE).click("add")


def from_the_job(view):
    return {"points.from": "job", "points.ids": ", ".join(view.state.job.points.ids)}


def test_levelling_gives_heights_to_given_points_and_a_book_then_knows_them():
    view = known("A 420000 1239000 305\nB 420100 1239000 -\nC 420100 1239100 -")
    levelling = "A B rise 1.234 0.1km\nB C rise 0.500 0.1km\nC A rise -1.734 0.1km"
    computed("network", view, observations=levelling, **from_the_job(view)).click("add")
    assert "Added to the job: B, C" in view.text("notice")
    close([place(view, "B")[2], place(view, "C")[2]], [306.234, 306.734], 1e-9)
    # The form goes on showing what it did, and does not take its own heights for known.
    close(view.state.result()[1].points.coordinates[:, 2], [306.234, 306.734], 1e-9)
    book = "station target Hz[gon] V[gon] SD hi ht\nB C 0 99.6817 100.0 0 0\nB P 100 100 10.0 0 0"
    computed("field-book", view, book=book, **from_the_job(view)).click("add")
    close(place(view, "P")[2], 306.234, 1e-3)
    assert stale_ids(change(view, "A", third="306")) == ["B", "C", "P"]
    close(place(view.click("recompute"), "P")[2], 307.234, 1e-3)


@pytest.mark.parametrize("is_typed", [True, False])
def test_a_plane_network_and_a_levelling_share_their_points(is_typed):
    heights = computed("network", observations=LEVELLING, **SITE).click("add")
    view = plane_network()
    whole = [*place(view, "4001")[:2], place(heights, "4001")[2]]
    computed("network", view, observations=LEVELLING, **(SITE if is_typed else from_the_job(view)))
    close(place(view.click("add"), "4001"), whole, 1e-9)
    assert "1. Network; height from 2. Network" in view.enter(route="job").cells("job")["4001"]
    assert dump_job(load_job(dump_job(view.state.job))) == dump_job(view.state.job)
    for name in ("501", "502", "503", "504", "505"):
        first, _second, height = place(view, name)
        change(view, name, first=str(first + 1), third=str(height + 2))
    close(place(view.click("recompute"), "4001"), np.add(whole, [1, 0, 2]), 1e-3)
    assert np.isnan(place(view.press("Delete: 2"), "4001")[2])


@pytest.mark.parametrize("is_typed", [True, False])
def test_levelled_heights_outlive_a_corrected_plane_network(is_typed):
    view = plane_network()
    computed("network", view, observations=LEVELLING, **(SITE if is_typed else from_the_job(view)))
    height = place(view.click("add"), "4001")[2]
    corrected = NETWORK_BOOK.replace("324.509", "324.511")
    computed("network", view, observations=corrected, dimensions="plane", **SITE)
    view.click("add", "replace").enter(route="job")
    if view.state.job.stale:
        view.click("recompute")
    assert list(view.state.job.calculations) == [1, 2]
    assert not view.state.job.stale
    close(place(view, "4001")[2], height, 1e-9)
    assert np.isfinite(place(view, "4001")).all()


def test_a_network_does_not_know_the_positions_that_its_own_book_gave():
    view = booked(points=KNOWN + "\n4002 - - 312.400")
    assert np.isfinite(place(view, "4002")[0])
    view.enter(route="job").press("Open: 1").press("Adjust as a network")
    assert np.isnan(view.state.outcome().inputs.lists["points"].points.coordinates[-1, 0])


def test_another_sigma_or_code_is_a_difference_and_an_edit_keeps_both():
    rows = "id Y X H sY sX sH code\nA 420001 1230000 300 {0} {0} {0} {1}"
    view = known(rows.format(0.5, "old"), view=known(rows.format(0.01, "old")))
    assert "Another σ or code: A" in view.text("adding")
    known(rows.format(0.5, "new"), view=view.click("replace")).click("replace")
    point = change(view, "A", first="420002").state.job.points.point("A").points
    assert (point.sigmas.tolist(), point.extras["code"]) == ([[0.5, 0.5]], ("new",))


def test_a_code_typed_in_the_job_outlives_the_same_run():
    view = booked(view=change(booked(), "4001", code="nail"))
    assert view.state.job.points.point("4001").points.extras["code"] == ("nail",)


def test_a_key_is_not_replaced_unasked():
    control_only = GNSS.partition("\nS1")[0]
    view = fitted(gnss=control_only, correction="tin")
    key = view.state.job.keys["1"].text
    fitted(gnss=control_only, view=view)
    assert view.state.job.keys["1"].text == key
    assert list(view.press("Add beside it").state.job.keys) == ["1", "2"]


def test_a_second_day_on_the_same_control_is_no_correction():
    view = fitted(gnss=GNSS.replace("S1", "T1").replace("S2", "T2"), view=fitted())
    assert {"S1", "S2", "T1", "T2"} <= ids_in(view)


def test_recomputing_brings_and_takes_points_as_a_fresh_run_would():
    book = LOCAL_BOOK + "\nA Q 200 10.0\nA R 300 10.0"
    view = booked(book, points="A 0 0\nB 0 100\nP 50 0\nU 9 9", system="local")
    view.enter(route="job").pick("P", "U", "R").click("delete-points", "recompute")
    assert "Added to the job: P." in view.text("notice")
    assert (ids_in(view), view.state.job.stale) == ({"A", "B", "P", "Q"}, set())
    close(place(view, "P")[:2], [50, 0], 1e-6)


def test_a_point_that_a_corrected_known_point_no_longer_splits_goes():
    book = LOCAL_BOOK + "\nC A 0 100.0\nC P 0 50.0"
    view = booked(book, points="A 0 0\nB 0 100\nC 100.3 0", system="local")
    if view.state.job is None:
        view.press("Add anyway")
    assert "P_2" in ids_in(view)
    assert "Deleted: P_2." in change(view, "C", first="100").click("recompute").text("notice")
    close(place(view, "P")[:2], [50, 0], 1e-6)


def test_a_links_book_keeps_its_points_as_a_network():
    sender = booked().enter(route="job").press("Open: 1").press("Copy link")
    view = known(KNOWN.replace(" 42", " 43"))
    view.state.act(lambda: sharing.open_stored(view.state, open_link(sender["copied"].value)))
    points = view.press("Adjust as a network").state.result()[1].points
    close(points.coordinates[points.ids.index("4001")], place(sender, "4001"), 0.01)


@pytest.mark.parametrize("system", [{"system": "utm34"}, {"system": "zone", "system_zone": "34"}])
def test_reduced_distances_stay_so_as_a_network_in_any_plane(system):
    book = "station target direction[gon] HD\nA B 0 -\nA P 100 600.0"
    points = "A 400000 5400000 300\nB 400000 5400900 300"
    view = computed("field-book", book=book, points=points, reduced="yes", **system)
    close(place(view.press("Adjust as a network").click("add"), "P")[0], 400600, 1e-6)


def test_the_job_says_what_came_from_an_example():
    view = View("gnss-to-sjtsk", rendered=False).click("add").enter(route="job")
    assert "is a worked example" in view.text("outcome")
    computed(
        "gnss-to-sjtsk", view, gnss="N 3925572.5 1523867.3 4774932.7", key_from="job", job_key="1"
    )
    assert "has numbers of a worked example" in view.text("outcome")

    view = known(PLANE).enter(route="direct-inverse").enter(system1="job", point1="S1")
    view.enter(azimuth="10", zenith="90", distance="50").click("add")
    view.enter({"new-id": "N"}).click("confirm").enter(route="job")
    assert "has numbers of a worked example" in view.text("outcome")
    assert b"are still the example" in view.download("protocol")
    assert "example" not in fitted(CONTROL).enter(route="job").text("outcome")
