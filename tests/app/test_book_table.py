"""The table in which a field book is corrected, worked with no browser."""

import re

import numpy as np
import pytest
from bokeh.events import Tap

from geocore.reports.charts import Chart, Lines, Marks, fan
from geocore.tasks import find_task
from simulated_books import HIGH_SITE, as_mapa2, listed, observe
from support import close
from views import View
from webapp.components import Rows

KNOWN = listed(HIGH_SITE, ["K1", "K2", "K3", "K4"])
ROUND = ["S1 K1 K2 K4 S2 S3", "S2 K2 K3 S1 S3 K4", "S3 K3 K4 K1 S1 S2 / D1"]
SOUND = as_mapa2(observe(HIGH_SITE, ROUND))
# Line 18 holds S2 → K3.
RIGHT = SOUND.splitlines()[17].split()[1]
SPOILT = SOUND.replace(RIGHT, f"{float(RIGHT) + 0.5:.5f}")
DISTANCE = "Slope distance: S2 → K3, line 18"
KEYS = {"field-book": "book", "network": "observations"}
TASKS = pytest.mark.parametrize("route", KEYS)


def opened(route, text, **more):
    return View(route).open({KEYS[route]: text, "points": KNOWN, "system": "sjtsk", **more})


def row_of(view, line):
    rows = view.html("book").split("<tr ")
    (row,) = (each for each in rows if 'class="sight' in each and f'"line">{line}<' in each)
    return row


def residuals(view, line):
    return [float(each) for each in re.findall(r'class="v[^"]*">([^<]+)', row_of(view, line))]


def selected(view):
    data = view.plots()[0].select_one({"name": "lines"}).data
    bold = [index for index, width in enumerate(data["width"]) if width > 2]
    return sorted((x, y) for at in bold for x, y in zip(data["x"][at], data["y"][at], strict=True))


def tap_between(view, *names):
    (plot,) = view.plots()
    x, y = np.mean([HIGH_SITE[name][:2] for name in names], axis=0)
    plot._trigger_event(Tap(plot, x=x, y=y))


@TASKS
def test_nothing_is_made_until_the_table_is_on_show(route):
    view = View(route)
    assert not view.layout.select(Rows)
    assert "rows" not in vars(view.state.outcome().inputs.books[KEYS[route]])


@TASKS
def test_a_finding_leads_to_its_row_where_it_is_corrected_and_put_back(route):
    view = opened(route, SPOILT).in_book("S2 → K3")
    assert "data-sought" in row_of(view, 18)
    assert "alert" in row_of(view, 18)
    assert min(residuals(view, 18)) < -200
    view.in_book(DISTANCE, RIGHT.replace(".", ","))
    assert not view.state.outcome().report.is_red
    close(view.cells("points")["S2"][:3], HIGH_SITE["S2"], 0.001)
    assert view.state.values[KEYS[route]] == SPOILT
    assert "corrected" in row_of(view, 18)
    ((name, what, old, new),) = view.cells("corrections").values()
    assert (name, what) == ("S2 → K3", "Slope distance")
    close([old[:-2], new[:-2]], [float(RIGHT) + 0.5, float(RIGHT)], 1e-4)
    view.in_book(f"Put back {old[:-2]}: {DISTANCE}")
    assert view.state.outcome().report.is_red
    assert view.state.values[f"{KEYS[route]}.corrections"] == ""


@TASKS
def test_a_tick_leaves_out_a_sight_or_a_whole_set_up(route):
    view = opened(route, SPOILT).click("fold-book").in_book("Leave out: S2 → K3, line 18")
    close(view.cells("points")["S2"][:3], HIGH_SITE["S2"], 0.001)
    assert "D1" not in view.in_book("Leave out: S3, line 24").cells("points")
    assert "D1" in view.in_book("Leave out: S3, line 24", checked=False).cells("points")


@TASKS
def test_a_row_leads_to_its_sight_in_the_plan_and_back(route):
    view = opened(route, SOUND).click("fold-book").in_book("Show in the plan: S2 → K3, line 18")
    close(selected(view), sorted(tuple(HIGH_SITE[name][:2]) for name in ("S2", "K3")), 0.01)
    tap_between(view.click("fold-book"), "S3", "K1")
    assert "data-sought" in row_of(view.click("show-row"), 27)


@TASKS
def test_the_table_stays_when_the_computation_is_refused(route):
    view = opened(route, SOUND, points="").click("fold-book").in_book(DISTANCE, "12x")
    assert "“12x” is not a finite number" in view.text("outcome")
    assert 'value="12x"' in row_of(view, 18)
    assert "aria-invalid" in row_of(view, 18)
    view.in_book(DISTANCE, "12")
    assert "known points" in view.text("outcome")
    assert "aria-invalid" not in view.html("book")


def test_a_correction_that_no_longer_fits_is_named_and_dropped_alone():
    view = opened("field-book", SPOILT).click("fold-book").in_book(DISTANCE, RIGHT)
    view.in_book("Code: S3 → D1, line 31", "tree").enter(book=SOUND)
    assert "do not fit what the file now holds: S2 → K3 on line 18" in view.text("outcome")
    assert list(view.click("drop-corrections").cells("corrections")) == ["31"]
    assert view.state.outcome().report.points.extras["code"][-1] == "tree"


def test_typing_in_a_file_with_windows_line_ends_keeps_its_corrections():
    """A browser's text box gives every line end back as a line feed."""
    view = opened("field-book", SPOILT.replace("\n", "\r\n")).click("fold-book")
    view.in_book(DISTANCE, RIGHT).enter(book=SPOILT + " ")
    assert list(view.cells("corrections")) == ["18"]


def test_an_edit_that_another_text_has_overtaken_lands_nowhere():
    view = opened("field-book", SOUND).click("fold-book")
    stale = re.search(r'data-value="([^"]*slope)"', row_of(view, 18))[1]
    view.enter(book=SOUND.replace(SOUND.splitlines()[16] + "\n", ""))
    view.send(send="edit", value=stale, text="1")
    assert not view.state.values.get("book.corrections")


def test_corrections_go_on_to_the_network_and_into_the_job():
    view = opened("field-book", SPOILT).click("fold-book").in_book(DISTANCE, RIGHT)
    job = view.press("Adjust as a network").click("add").state.job
    assert ";S2;K3;slope;" in job.calculations[1].values["observations.corrections"]
    close(job.points.point("S2").points.coordinates, [HIGH_SITE["S2"]], 0.001)


def test_what_the_plan_leaves_out_stays_with_its_row_and_is_put_back_there():
    setups = observe(HIGH_SITE, [*ROUND, ROUND[1]])
    setups[3][2][1][4] += 0.5
    view = opened("network", as_mapa2(setups)).press("Leave out: S2 → K3 (slope distance)")
    # The earlier sight goes, so this one's label changes.
    view.click("fold-book").in_book("Leave out: S2 → K3, line 18")
    assert (view.state.values["exclude"], view.state.outcome().report.is_red) == ("", False)
    close(residuals(view, 35)[-1], -500, 0.2)
    assert view.in_book("Put back: Slope distance: S2 → K3, line 35").state.outcome().report.is_red


def test_an_observation_that_stored_work_excludes_is_put_back_in_the_table():
    view = opened("network", SPOILT, exclude="S2>K3 distance,S1>K1 zenith").click("fold-book")
    view.in_book(f"Put back: {DISTANCE}")
    assert view.state.values["exclude"] == "S1>K1 zenith"


def test_vectors_have_no_table_and_are_left_out_by_their_labels():
    values = find_task("network").example_values(2)
    values["observations"] = values["observations"].replace("219.211", "219.711")
    view = View("network").open(values).press("Leave out: 501 → 4001 (ΔX)")
    assert (view.state.values["exclude"], view.all("fold-book")) == ("501>4001 vector", [])


def test_both_faces_show_the_residual_of_their_mean():
    text = "station;target;Hz [gon];HD\nA;B;0;100.01\nA;P;100;25\nA;B;200;100.03\n"
    values = {"book": text, "points": "A 0 0\nB 0 100", "system": "local"}
    view = View("field-book").open(values).click("fold-book")
    assert residuals(view, 2) == residuals(view, 4) == [0, -20]


def test_a_long_book_is_paged_under_its_set_ups_and_searched():
    shots = "".join(f"A;P{n};{n % 399};{10 + n / 10}\n" for n in range(300))
    text = f"station;target;Hz [gon];HD\nA;B;0;100\n{shots}"
    values = {"book": text, "points": "A 0 0\nB 0 100", "system": "local"}
    view = View("field-book").open(values).click("fold-book")
    assert view.html("book").count("<tr data-key") == 50
    view.enter({"book-search": "p299"}).in_book("Horizontal distance: A → P299, line 302", "7")
    assert view.html("book").count("<tr data-key") == 2
    view.enter({"book-search": "", "book-corrected": True})
    assert re.findall(r'<tr data-key="(\d+)', view.html("book")) == ["0", "301"]
    close(np.hypot(*view.state.outcome().report.points.coordinates[-1, :2]), 7, 1e-6)


@pytest.mark.parametrize("absence", ["ellipsoid", "refusal"])
def test_a_plan_that_was_off_the_page_answers_a_tap(absence):
    view = opened("network", SOUND)
    tap_between(view, "S1", "K2")
    values = view.state.values
    if absence == "refusal":
        view.enter(points="").enter(points=KNOWN)
    else:
        view.state.act(lambda: view.state.open(absence))
        view.state.act(lambda: view.state.open("network", values))
        assert "S1 → K2" not in view.text("sights")
    tap_between(view, "S3", "K1")
    assert re.findall(r"(\w+ → \w+) \(direction", view.text("sights")) == ["S3 → K1"]


@pytest.mark.parametrize(("seed", "is_reversed"), [(1, False), (2, True), (3, False)])
def test_no_label_reaches_past_the_frame_of_a_narrow_plan(seed, is_reversed):
    """Points crowd the inner side of those at the edge."""
    places = np.random.default_rng(seed).uniform([0, 0], [100, 8], (40, 2))
    marks = Marks("", places, [str(4001 + each) for each in range(len(places))])
    chart = Chart("", "", "", [Lines("", fan(places[0], places[1:])), marks], reversed=is_reversed)
    (low, high), frame = chart.bounds, np.array([250, 295])
    scale = min(frame / (1.16 * (high - low))) * (-1 if chart.reversed else 1)
    ends = [
        (each.x - (low[0] + high[0]) / 2) * scale
        + (5 + 7.5 * len(each.text)) * (each.right * 2 - 1)
        for each in chart.labels
    ]
    assert np.abs(ends).max() <= frame[0] / 2


def test_an_adjusted_points_residuals_are_in_mgon_for_a_reader_of_gon():
    found = {}
    for unit in ("deg", "gon"):
        view = View("intersection", angles=unit).enter(method="adjustment").unfold()
        first = re.search(r'"residuals".*?<tbody>.*?<td>(.*?)</td>', view.html(), re.DOTALL)
        found[unit] = float(first[1])
    assert "″" not in view.text("section-residuals") + view.text("section-reliability")
    close(found["gon"], found["deg"] / 3.24, 0.01)
