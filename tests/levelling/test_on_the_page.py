"""The task with a job, and a level's file that is opened."""

import pytest

from geocore.tasks.levelling import examples
from job_steps import computed, known, place
from tests.levelling.books import gsi_line, through
from webapp.recognising import recognise

LINE = gsi_line(through(("A", 0), ("1", 0.4), ("P", 0.9), ("B", 2)))


@pytest.mark.parametrize("text", [LINE, examples.BOOK, examples.CROSSING])
def test_an_opened_file_is_known_for_a_levelling(text):
    assert recognise("day.txt", text.encode()) == ["levels"]


@pytest.mark.parametrize(("read_as", "first"), [("auto", float("nan")), ("same-marks", 300.4)])
def test_marks_give_their_heights_to_the_job_and_turning_points_do_not(read_as, first):
    view = known("1 420000 1240000 -\nP 420050 1240050 -")
    values = {"levels": LINE, "points": "A 300\nB 302", "system": "sjtsk", "read_as": read_as}
    computed("levelling", view, **values).click("add")
    assert place(view, "P") == pytest.approx([420050, 1240050, 300.9])
    assert place(view, "1")[2] == pytest.approx(first, nan_ok=True)


def test_a_list_of_heights_is_previewed_with_its_own_columns():
    view = computed("levelling", levels=LINE, points="A 300.0\nB 302.0")
    assert view.text("grid-points") == "A 300.0 B 302.0"
    assert not view.all("role-points-1")
    view.enter({"unit-points-3": "ft"})
    assert view.state.outcome().inputs.lists["points"].points.coordinates[0, 2] == pytest.approx(
        91.44
    )


def test_a_moved_benchmark_is_left_out_with_one_tap():
    points = examples.BENCHMARKS.replace("310.650", "310.672")
    view = computed("levelling", levels=examples.CROSSING, points=points, order="4")
    assert view.state.result()[1].is_red
    report = view.press("Leave out 504").state.result()[1]
    assert (report.verdict.level, "504" in report.points.ids) == ("good", True)


def test_each_benchmark_is_listed_once_under_reliability():
    view = computed("levelling", levels=examples.CROSSING, points=examples.BENCHMARKS)
    report = view.state.result()[1]
    (section,) = (each for each in report.sections if each.key == "reliability")
    names = list(section.blocks[0].columns[0].take(range(len(section.blocks[0]))))
    assert names.count("501, height") == 1
