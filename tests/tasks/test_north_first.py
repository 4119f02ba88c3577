"""A job's local grid may list north before east. Plans and workings must not mix the two up."""

import pytest

from geocore.reports.plain import report_text
from support import close
from variations import Variation, job_with


def report_of(route, values):
    """K is 1000 m north and 5000 m east."""
    job = job_with([1000, 5000, 10], "local-ne")
    return Variation(route, "", values | {"points.from": "job", "points.ids": "K"}, job).compute()[
        1
    ]


BOOK = "field-book", {"book": "station;target;bearing [gon];HD\nK;P;100;25"}
STEPS = "construct", {"steps": "P polar K 100g 25"}


@pytest.mark.parametrize("task", [BOOK, STEPS], ids=lambda each: each[0])
def test_a_plan_has_east_across_and_north_up(task):
    plan = report_of(*task).sections[0].blocks[-1]
    assert (plan.x_label, plan.y_label, plan.reversed) == ("E [m]", "N [m]", False)
    close(plan.lines[0].paths[0], [[5000, 1000], [5025, 1000]], 1e-6)
    close([each.points[0] for each in plan.marks], [[5000, 1000], [5025, 1000]], 1e-6)
    close(plan.marks[-1].source.points, [[5025, 1000]], 1e-6)


def test_the_working_of_a_polar_point_calls_each_coordinate_by_its_own_name():
    report = report_of(*BOOK)
    text = report_text(report, report.sections[-1:], "gon")
    reached = [text.split(f" {name} = ")[1].splitlines()[2].strip() for name in "EN"]
    assert reached == ["= 5025.0000 m", "= 1000.0000 m"]
