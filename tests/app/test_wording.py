"""What the page says as the user works it."""

import re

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
