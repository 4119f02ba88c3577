"""Adding to a job, staleness, measuring and its file, worked through the page's own widgets."""

import itertools
import json
import re
from collections import Counter

import numpy as np
import pyproj
import pytest
import shapely

from geocore import GeocoreError
from geocore.geometry.polygons import crosses_itself
from geocore.jobs.files import dump_job, load_job
from geocore.tasks.job.calculations import recomputed
from job_steps import change, failed_fit, fitted, known, place, polar_point, stale_ids
from support import DATA, close
from surveys import CONTROL, GNSS, MAST, PLANE, listed, sight
from views import View


def test_a_change_makes_stale_what_follows_from_it_and_nothing_else():
    view = polar_point(polar_point(fitted(view=View("gnss-to-sjtsk")), "S1", "M"), "K1", "N")
    close([place(view, "M"), place(view, "N")], [MAST, MAST], 5e-4)
    assert stale_ids(change(view, "K2", code="pillar")) == []
    assert stale_ids(change(view, "K2", third="316.01")) == ["S1", "S2", "M"]
    assert stale_ids(view.click("undo")) == []
    assert stale_ids(view.click("redo")) == ["S1", "S2", "M"]
    assert "stale results" in view.enter(route="direct-inverse").enter(point1="M").text(
        "error-point1"
    )
    assert stale_ids(view.enter(route="job").click("recompute")) == []


def test_moving_all_control_moves_every_result_as_far():
    view = polar_point(fitted(), "S1", "M")
    for name in ("K1", "K2", "K3", "K4", "K5"):
        change(view, name, first=str(PLANE[name][0] + 2))
    close(place(view.click("recompute"), "M"), np.add(MAST, [2, 0, 0]), 5e-4)


def test_an_id_is_never_overwritten_unasked():
    view = known(PLANE, view=View("job"))
    known({"K1": np.add(PLANE["K1"], [0.012, -0.003, 0]), "K2": PLANE["K2"], "N": MAST}, view=view)
    assert view.cells("differences") == {"K1": ["0.0120", "-0.0030", "0.0000", "Typed"]}
    assert "N" not in view.state.job.points
    for choice, ids, y in (
        ("keep", ["N"], 0),
        ("rename", ["K1_2", "N"], 0),
        ("replace", ["N"], 0.012),
    ):
        view.click(choice)
        assert list(view.state.job.points.ids) == [*PLANE, *ids]
        close(place(view, "K1")[0], PLANE["K1"][0] + y, 1e-9)
        known({"K1": np.add(PLANE["K1"], [0.012, -0.003, 0]), "N": MAST}, view=view.click("undo"))


def test_the_question_lapses_when_the_inputs_change():
    view = known({"K1": MAST}, view=known(PLANE))
    replace = view["replace"]
    with view.state.held():
        view["points"].value = listed({"K2": MAST})
        replace.clicks += 1
    close([place(view, "K1"), place(view, "K2")], [PLANE["K1"], PLANE["K2"]], 0)


def test_a_fit_that_is_run_again_takes_the_place_of_the_first():
    view = polar_point(fitted(), "S1", "M")
    fitted(CONTROL.replace("420800.0000", "420800.0300"), view).click("replace")
    assert (list(view.state.job.calculations), list(view.state.job.keys)) == ([1, 2], ["1"])
    assert stale_ids(view) == ["M"]


def test_a_height_that_the_fit_completes_is_kept():
    view = fitted(CONTROL.replace("305.0000", "-"))
    close(place(view, "K1"), PLANE["K1"], 3e-4)


def test_a_result_never_replaces_what_it_was_made_from():
    view = polar_point(known(PLANE), "S1", "M")
    polar_point(view, "M", "S1", PLANE["S2"])
    assert "never replaced" in view.text("adding")
    assert not view.all("replace")


def test_a_key_of_the_job_serves_later_points_and_passes_a_change_on():
    view = fitted().enter(
        key_from="job",
        job_key="1",
        gnss=GNSS.replace("S", "T").partition("T1")[1] + GNSS.replace("S", "T").partition("T1")[2],
    )
    close(place(view.click("add"), "T2"), PLANE["S2"], 3e-4)
    assert stale_ids(change(view, "K1", third="305.01")) == ["S1", "S2", "T1", "T2"]
    close(place(view.click("recompute"), "T2"), place(view, "S2"), 1e-6)


def test_what_cannot_be_recomputed_stays_stale_and_out_of_exports():
    view = polar_point(polar_point(known(PLANE), "S1", "M"), "M", "N", PLANE["S2"]).enter(
        route="job"
    )
    view.pick("S1").click("delete-points", "recompute")
    assert "Calculation 1 could not be recomputed. The job has no point S1" in view.text("notice")
    assert stale_ids(view) == ["M", "N"]
    assert "These points are stale: M, N" in view.click("protocol").text("notice")
    assert "stale" in view.pick("M", "K1").text("selection")
    only = view.pick("M", checked=False).enter({"only-selected": True}).download("txt")
    assert only.split() == [b"K1", b"420800.0000", b"1239340.0000", b"305.0000"]


def test_a_typed_change_of_a_computed_point_is_never_recomputed_away():
    view = change(fitted(), "S1", third="300")
    change(view, "K1", third="305.01").click("recompute")
    assert place(view, "S1")[2] == 300


def test_a_renamed_result_is_still_recomputed_and_a_used_id_stays():
    view = change(polar_point(known(PLANE), "S1", "M"), "M", id="Mast")
    assert "asks for S1" in change(view, "S1", id="X").text("error-point")
    change(view, "S1", id="S1", first=str(PLANE["S1"][0] + 1)).click("recompute")
    close(place(view, "Mast"), np.add(MAST, [1, 0, 0]), 5e-4)


def test_a_doubt_is_passed_down_and_taken_back():
    view = polar_point(failed_fit(), "S1", "M")
    assert "failed its checks" in view.text("outcome")
    assert view.state.job.levels == {1: "bad", 2: "bad"}
    change(view, "K1", first="420800").click("recompute")
    assert "bad" not in view.state.job.levels.values()


@pytest.mark.parametrize(
    ("text", "cause"), [("", "is empty"), ("12,5,3", "12,5,3"), ("1e99", "too large")]
)
def test_a_bad_edit_is_marked_and_changes_nothing(text, cause):
    view = change(known(PLANE), "K1", first=text)
    assert cause in view.text("error-point")
    assert (view["point.first"].value, place(view, "K1")[0]) == (text, PLANE["K1"][0])


@pytest.mark.parametrize(("first", "second"), [("1239000", "420800"), ("-420800", "-1239000")])
def test_an_edit_cannot_swap_or_negate_a_point_out_of_its_system(first, second):
    view = change(known(PLANE), "K1", first=first, second=second)
    assert "swapped or negated" in view.text("error-point")
    close(place(view, "K1"), PLANE["K1"], 1e-9)


def test_a_notices_undo_says_so_when_it_comes_too_late():
    view, notices = known(PLANE), []
    view.state.device.notify = lambda text, action=None, **_more: notices.append((text, action))
    change(change(view, "K1", third="1"), "K2", third="2")
    view.state.act(notices[0][1].run)
    assert "Nothing was undone" in notices[-1][0]
    assert (place(view, "K1")[2], place(view, "K2")[2]) == (1, 2)


def test_two_points_give_a_line_in_the_grid_and_on_the_ground():
    view = known({"S": PLANE["S1"], "M": MAST}).pick("S", "M")
    bearing, _zenith, slope = sight(PLANE["S1"], MAST)
    close(
        view.facts("bearing", "length", "rise", "slope"),
        [bearing, np.hypot(70, 330), 28, slope],
        6e-4,
    )


def test_a_geographic_job_measures_along_geodesics():
    view, geod = (
        known("A 10 179.5 0\nB 11 -179.5 5\nC 12 179 0", "etrs89").pick("A", "B"),
        pyproj.Geod(ellps="GRS80"),
    )
    close(view.facts("bearing", "length"), geod.inv(179.5, 10, -179.5, 11)[::2], 6e-4)
    area, perimeter = geod.polygon_area_perimeter([179.5, -179.5, 179], [10, 11, 12])
    close(view.pick("C").facts("area", "perimeter"), [abs(area), perimeter], 0.01)


def test_an_area_follows_the_order_of_selection_and_is_refused_if_crossed():
    view = known(PLANE, view=View("job")).pick("K1", "K2", "K5", "K3", "K4")
    close(
        view.facts("area"),
        shapely.Polygon([PLANE[name] for name in view.state.selection]).area,
        0.006,
    )
    assert "crosses itself" in view.press("Select none").pick("K1", "K3", "K2", "K4").text(
        "selection"
    )


def test_crossing_agrees_with_geos():
    random, answers = np.random.default_rng(3), Counter()
    for count in itertools.islice(itertools.cycle([4, 5, 6]), 600):
        ring = random.integers(0, 5, (count, 2)).astype(float)
        if len(np.unique(ring, axis=0)) == count and shapely.MultiPoint(ring).convex_hull.area:
            assert crosses_itself(ring) != shapely.LinearRing(ring).is_simple, ring
            answers[crosses_itself(ring)] += 1
    assert min(answers[True], answers[False]) >= 50


def test_sorting_is_natural_and_searching_finds_codes():
    view = known(
        "id Y X H code\nP10 420001 1230000 303.5 fence\nP9 420003 1230000 302.5 well\n"
        "p11 420002 1230000 301.5 fence"
    )
    assert list(view.send(send="sort", value="id").cells("job")) == ["P9", "P10", "p11"]
    assert list(view.send(send="sort", value="2").enter(search="FENCE").cells("job")) == [
        "p11",
        "P10",
    ]
    assert view.send(send="all", checked=True).state.selection == ["p11", "P10"]


def test_a_selection_fills_a_list():
    view = known(PLANE).pick("K1", "K2", "K3", "K4").enter(route="gnss-to-sjtsk").enter(gnss=GNSS)
    assert view.click("control.from")["control"].value == "K1, K2, K3, K4"
    close(view.cells("points")["K5"][:3], PLANE["K5"], 1e-3)
    assert view.click("control.from")["control"].value.startswith("H1 265605.61")


def test_a_job_comes_back_from_its_file_bit_for_bit_and_no_staler():
    text = "id Y X H sY sX sH code\nA 420001.123456789 1230000 - 0.01 0.02 - kôl"
    view = change(polar_point(fitted(view=known(text)), "S1", "M"), "S1", third="307.5")
    job = load_job(view.download("job"))
    assert (dump_job(job), job.stale) == (dump_job(view.state.job), {2})
    assert job.points.point("A").points.coordinates[0, 0] == 420001.123456789


def test_open_computes_a_stale_job(cli, tmp_path):
    view = change(polar_point(known(PLANE), "S1", "M"), "S1", third="308")
    (tmp_path / "job.json").write_bytes(view.download("job"))
    status, out, _errors = cli("open", tmp_path / "job.json", "--format", "txt")
    assert status == 0
    close(out.split()[-3:], np.add(MAST, [0, 0, 1]), 5e-4)


def paths(node, path=()):
    children = (
        node.items()
        if isinstance(node, dict)
        else enumerate(node[:2])
        if isinstance(node, list)
        else ()
    )
    for key, child in children:
        yield from ((*path, key), *paths(child, (*path, key)))


def test_any_damage_to_a_job_file_is_refused_or_harmless():
    text = (DATA / "stored/job-v1.json").read_text(encoding="utf-8")
    opened = 0
    for path, junk in itertools.product(
        paths(json.loads(text)), (None, [], {"a": 1}, -1, "x", "1.5", 1e400, True)
    ):
        document = holder = json.loads(text)
        for key in path[:-1]:
            holder = holder[key]
        holder[path[-1]] = junk
        try:
            job = load_job(json.dumps(document))
        except GeocoreError:
            continue
        if "coordinates" in path:
            assert junk in (None, -1)
        recomputed(job)
        assert re.match(r'{"format":"geocore-job"', dump_job(job))
        opened += 1
    # Any text will do for a name or a field's value.
    assert opened >= 50


def test_bearings_stay_in_their_grid_when_the_job_is_shown_in_another():
    view = polar_point(known(PLANE, "sk-jtsk"), "S1", "M")
    first = view.download("txt").split()[1:3]
    close(first, MAST[:2], 0.02)
    view.enter(route="job").enter({"job.system": "utm34"}).press("Open: 1")
    assert "Bearings in sk-jtsk and in utm34 differ" in view.text("error-grid")
    assert view.enter(grid="sk-jtsk").download("txt").split()[1:3] == first


def test_a_calculation_keeps_the_grid_that_it_took_from_the_job():
    view = known("S 48.7 21.2 300", "etrs89").enter({"job.system": "utm34"})
    view = polar_point(view, "S", "M", PLANE["S1"]).enter(route="job")
    view.enter({"job.system": "sk-jtsk"}).press("Open: 1")
    assert view["grid"].value == "utm34"


def test_results_follow_their_stations_into_another_system():
    view = polar_point(known(PLANE, "sk-jtsk"), "S1", "M").enter(route="job")
    view.pick(*PLANE).enter(relabel="sk-jtsk03").click("recompute")
    point = view.state.job.points.point("M")
    assert point.system == "sk-jtsk03"
    close(
        point.points.coordinates, [place(polar_point(known(PLANE, "sk-jtsk03"), "S1", "M"), "M")], 0
    )


def test_heights_of_the_wrong_kind_enter_a_job_only_once_their_kind_is_said():
    text = "id,lat,lon,orthometric height\nG,48.734072842,19.139241439,340.8"
    view = View("job", rendered=False).enter(points=text, system="etrs89")
    assert not view.all("add")
    view.press("Bpv").click("add")
    # The state's check point.
    close(view.state.job.points.placed("etrs89")[0, 2], 384.234, 1e-3)


def test_failed_points_say_so_when_they_are_measured_or_taken_away():
    view = failed_fit().enter(route="job")
    assert "These failed their checks: S1" in view.pick("S1", "K2").text("selection")
    view.click("download", "csv")
    assert "does not leave unasked" in view.text("notice")
    assert b"FAILED" in view.press("Download anyway").saved()


def test_a_typed_list_stays_until_all_of_it_is_in_the_job():
    text = listed(PLANE) + "\nZ 42o000 1239000 300"
    assert known(text)["points"].value == text
    assert known(PLANE)["points"].value == ""


def test_an_edit_that_was_not_saved_does_not_come_back():
    view = known(PLANE).pick("K1").enter({"point.first": "1"}).pick("K1", checked=False)
    assert view.pick("K1")["point.first"].value == "420800.0000"


def test_a_new_change_leaves_nothing_to_redo():
    view = change(known("A 420001 1230000 300"), "A", third="301").click("undo")
    change(view, "A", third="302").click("redo")
    assert place(view, "A")[2] == 302


def test_a_point_without_sigmas_does_not_cost_the_others_theirs():
    text = "id Y X H sY sX sH\nA 420001 1230000 300 0.01 0.01 0.03\nB 420101 1230050 - 0.02 0.02 -"
    job = load_job(dump_job(known(text).state.job))
    close(job.points.point("A").points.sigmas, [[0.01, 0.03]], 1e-12)
