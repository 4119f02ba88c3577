"""What the page says as the user works it."""

import re

import numpy as np
import pytest

from geocore.datums.systems import find_system
from geocore.reports.charts import Marks
from geocore.tasks.parts.sight_charts import grid_plan, vector_layers
from views import View


def classes_in_verdict(view):
    return re.findall(r'(?<!<li )class="(?:verdict )?(good|caution)"', view.html("outcome"))


def test_the_verdict_judges_position_and_height_apart_and_rings_the_weak_point():
    view = View("gnss-to-sjtsk")
    assert classes_in_verdict(view)[0] == "caution"
    assert "Add a height to the north-west, near H1" in view.text("outcome")
    assert "Weakly checked height" in view.text("section-answer")

    view.click("examples").press("A well-controlled site")
    assert classes_in_verdict(view) == ["good", "good", "good"]
    assert "within the limit of 0.24 m" in view.text("outcome")
    assert "Weakly checked" not in view.text("section-answer")

    view.unfold().enter(tolerance_height="0.008")
    assert classes_in_verdict(view) == ["caution", "good", "caution"]


def test_a_doubt_is_settled_by_confirming_the_columns():
    view = View("convert").enter(entry="list")
    view.enter(points="A 48.734072842 19.139241439 384.234 512.5").press("They are right")
    assert not re.search("<li|verdict", view.html("outcome"))
    assert "could be the column h" in view.press("Detect them").text()


def test_a_list_of_heights_is_not_said_to_have_a_position():
    assert "· id, H ·" in View("levelling", rendered=False)["points.reading"].label


@pytest.mark.parametrize("system", ["local-ne", "local-en", "local-sw", "local-ws", "sjtsk"])
def test_the_scale_bar_lies_level_under_the_plans_left_corner(system):
    places = np.array([[0.0, 0.0], [100.0, 60.0]])
    plane = find_system(system)
    layers, _caption = vector_layers("", places, np.full((2, 2), 0.01), places, plane.axes)
    plan = grid_plan(plane, [Marks("", places, ["A", "B"]), *layers])
    sense = -1 if plan.reversed else 1
    left, bottom = (sense * plan.marks[0].points).min(axis=0)
    start, end = sense * plan.lines[-1].paths[0][2:4]
    assert left == start[0] < end[0]
    assert start[1] == end[1] < bottom
