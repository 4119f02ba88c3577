"""A refusal names what the user typed, and speaks of the task that they are in."""

import pytest

import geocore
from geocore.forms.inputs import Inputs
from geocore.tasks import find_task

GSI = (
    "110001+0000000A 84..10+00000000 85..10+00000000 86..10+00000000 88..10+00001500\n"
    "110002+0000000B 21.322+10000000 22.322+10000000 31..00+00025000\n"
    "110003+0000000P 21.322+45000000 22.322+10000000 31..00+00025000\n"
)


def report_of(route, **changes):
    task = find_task(route)
    return task.report(Inputs(task, task.example_values() | changes))


@pytest.mark.parametrize(
    ("text", "typed"),
    [
        ("station;target;Hz [gon];HD\nA;B;0;100\nA;P;1020,5;25", "1020,5"),
        ("station;target;bearing [gon];HD\nA;B;0;100\nA;P;1020;25", "1020"),
        ("station;target;Hz [gon];zenith [gon]\nA;B;0;100\nA;P;10;450", "450"),
        ("station;target;Hz [gon];HD [ft]\nA;B;0;100\nA;P;10;-25", "-25"),
        ("station;target;Hz [gon];ht [cm]\nA;B;0;150\nA;P;10;15000", "15000"),
        ("A B direction 0g\nA P zenith 450g", "450g"),
        ("point;back [mm];fore [mm]\nA;1500;\nB;1400;1200\nC;;1300\nC;16040;", "16040"),
        (GSI, geocore.format_angle(405, "gon")),
    ],
    ids=range(8),
)
def test_an_impossible_measurement_is_named_in_its_own_unit(text, typed):
    (problem,) = geocore.read_measurements(text).problems
    assert problem.message.startswith(f"{typed} is impossible as ")


def test_so_is_a_correction():
    read = geocore.read_measurements("station;target;Hz [gon];HD\nA;B;0;100\nA;P;100;25")
    with pytest.raises(geocore.GeocoreError, match="450 is impossible as a direction"):
        geocore.correct_measurements(read.measurements, "3;A;P;direction;100;450")


def test_a_zenith_angle_is_named_in_gon_too():
    with pytest.raises(geocore.GeocoreError, match=r"225° \(250 gon\)"):
        geocore.polar_to_local([0, 10, 225])


@pytest.mark.parametrize(
    "book",
    ["N1 1500\n1320 800\nP1 1100 1020\nN2 1604", "A B 1.5 100\nB C 2.5 90", "a b c\nA 1.5 2.5"],
    ids=range(3),
)
def test_a_levelling_asks_for_a_levellings_columns(book):
    with pytest.raises(geocore.GeocoreError, match="columns: point, back, fore") as refusal:
        report_of("levelling", levels=book)
    assert (refusal.value.field, refusal.value.question) == ("levels", None)


def test_a_point_outside_its_system_is_told_of_that_system_alone():
    points = find_task("field-book").example_values()["points"] + "\nFAR 421833 1020 300"
    with pytest.raises(geocore.GeocoreError, match=r"of sjtsk\. Check the numbers"):
        report_of("field-book", points=points)
