"""Every exercise for a class of students: the data, the key, the hints and the command."""

import json
import os
import re
from dataclasses import replace

import numpy as np
import pyproj
import pytest

from geocore.forms.inputs import Inputs
from geocore.tasks import find_task
from geocore.tasks.classroom import assigning, handouts, marking
from geocore.tasks.classroom.catalogue import EXERCISES
from geocore.tasks.classroom.sheet import sheet_of
from support import DATA, close
from textbook import Calculator, solve

UNITS = ("dms", "gon", "deg")
ELLIPSOIDS = {
    "grs80": "GRS80",
    "bessel": "bessel",
    "krasovsky": "krass",
    "wgs84": "WGS84",
    "hayford": "intl",
}
EVERY = pytest.mark.parametrize("name", EXERCISES)
# Fifteen meet each unit on each ellipsoid. Try 200 after a change to what an exercise draws.
STUDENTS = range(1, int(os.environ.get("GEOCORE_STUDENTS", "30")) + 1)


def varied(name, student):
    settings = {"angles": UNITS[student % 3], "ellipsoid": list(ELLIPSOIDS)[student % 5]}
    return replace(assigning.usual_assignment(name), class_code="2B", **settings)


def miss(typed, right, question):
    """In tolerances."""
    change = (typed - right + 180) % 360 - 180 if question.unit.wrap else typed - right
    return (
        abs(change) * (3600 if question.unit.angle else question.unit.factor) / question.tolerance
    )


def as_typed(value, question, angles):
    """With no mark, and a decimal comma."""
    per_unit = 0.9 if angles == "gon" and question.unit.angle else 1 / question.unit.factor
    return f"{value / per_unit:.12f}".replace(".", ",")


def planted_slips(sheet, questions):
    """Each slip with the answers of a student who makes it, worked out apart from geocore."""
    name, given, right = sheet.name, sheet.given(), sheet.answers
    shape, in_gon = ELLIPSOIDS[given.get("ellipsoid", "grs80")], sheet.angles == "gon"
    angles = [each for each in questions if each.unit.angle]
    other = 0.9 if in_gon else 1 / 0.9
    yield "sign", {key: -value for key, value in right.items() if value > 0 or key[0] == "d"}
    yield "quadrant", {each.key: (right[each.key] + 180) % 360 for each in angles}
    yield "quadrant", {each.key: 360 - right[each.key] for each in angles if each.unit.wrap}
    unit = "answer-in-degrees" if in_gon else "answer-in-gon"
    yield unit, {each.key: right[each.key] * other for each in angles}
    if "ellipsoid" in given:
        yield (
            "ellipsoid",
            solve(name, given, Calculator("krass" if shape == "bessel" else "bessel")),
        )
    if name == "gnss-to-sjtsk" and sheet.student <= 20:
        height = float(given["control"].splitlines()[1].split()[3])
        point = Calculator("GRS80").xyz(*np.radians([right["lat1"], right["lon1"]]), height)
        yield "ellipsoid", {"X1": point[0]}
    if re.search("°|gon", "".join(given.values())):
        mode = Calculator(shape, misread=1 / other)
        yield "gon-as-degrees" if in_gon else "degrees-as-gon", solve(name, given, mode)
    if "convention" in given:
        yield (
            "convention",
            solve(name, given | {"convention": "position-vector"}, Calculator(shape)),
        )


@EVERY
def test_students_get_clean_data_a_key_that_passes_and_the_right_hints(name):
    task, seen, hinted = find_task(EXERCISES[name].route), set(), set()
    for student in STUDENTS:
        assignment = varied(name, student)
        sheet, questions = sheet_of(assignment, student), assigning.questions_of(assignment)
        seen.add(str(sheet.given()))
        report = task.report(Inputs(task, sheet.given()))
        doubts = [each for each in report.findings if not (each.remark or each.judged)]
        assert (doubts, report.problems) == ([], []), student
        # Nothing checks the azimuths of two rays.
        level = "caution" if name == "intersection" else "good"
        assert not report.verdict or report.verdict.level == level
        for each, (_label, text) in zip(
            questions, handouts.key_rows(assignment, sheet), strict=True
        ):
            typed, right = marking.read_answer(text, each, sheet.angles), sheet.answers[each.key]
            assert marking.agrees(typed, right, each), (student, each.key)
        for slip, answers in planted_slips(sheet, questions):
            wrong = [
                each
                for each in questions
                if each.key in answers
                and miss(answers[each.key], sheet.answers[each.key], each) > 2.1
            ]
            # Only the first gets a hint, but a teacher may ask for any question alone.
            for each in wrong if slip in ("sign", "quadrant") else wrong[:1]:
                text = as_typed(answers[each.key], each, sheet.angles)
                typed = marking.read_answer(text, each, sheet.angles)
                assert not marking.agrees(typed, sheet.answers[each.key], each)
                # With the other convention, a rotation has simply the other sign.
                alike = {slip, "sign"} if slip == "convention" else {slip}
                assert marking.slip_of(typed, sheet, each) in alike, (student, each.key, slip)
                hinted.add(slip)
    assert len(seen) == len(STUDENTS)
    assert "sign" in hinted


@EVERY
@pytest.mark.parametrize(("digits", "share"), [(16, 0.1), (10, 1)])
def test_the_papers_formulas_reach_every_answer_even_with_ten_digits(name, digits, share):
    for student in STUDENTS[: len(STUDENTS) // 2]:
        assignment = varied(name, student)
        sheet = sheet_of(assignment, student)
        given = sheet.given()
        found = solve(name, given, Calculator(ELLIPSOIDS[given.get("ellipsoid", "grs80")], digits))
        for each in assigning.questions_of(assignment):
            assert miss(found[each.key], sheet.answers[each.key], each) <= share, (
                student,
                each.key,
            )


@EVERY
def test_a_number_that_no_slip_gives_gets_no_hint(name):
    assignment = varied(name, 1)
    sheet = sheet_of(assignment, 1)
    for each in assigning.questions_of(assignment):
        typed = sheet.answers[each.key] * 1.37 + 11
        assert not marking.agrees(typed, sheet.answers[each.key], each)
        assert marking.slip_of(typed, sheet, each) == ""


@EVERY
def test_the_printed_key_passes_the_narrowest_tolerances(name):
    for student in (1, 2, 3):
        usual = varied(name, student)
        assignment = replace(
            usual, tolerances={k: size / 100 for k, size in usual.tolerances.items()}
        )
        sheet = sheet_of(assignment, student)
        rows = handouts.key_rows(assignment, sheet)
        for each, (_label, text) in zip(assigning.questions_of(assignment), rows, strict=True):
            typed = marking.read_answer(text, each, sheet.angles)
            assert miss(typed, sheet.answers[each.key], each) < 0.6, each.key


def test_azimuths_compare_around_the_circle():
    (azimuth,) = (each for each in EXERCISES["inverse"].questions if each.key == "azimuth")
    assert marking.agrees(359.9999, 0.0001, azimuth)
    assert marking.agrees(-30, 330, azimuth)
    assert not marking.agrees(359.999, 0.0001, azimuth)


@pytest.mark.parametrize("angles", UNITS)
@pytest.mark.parametrize("name", [*EXERCISES, "fit"])
def test_the_tasks_own_command_gives_the_answers_from_what_is_given(cli, name, angles):
    status, sheet, _err = cli("exercise", name, "--student", 7, "--angles", angles, "--json")
    options = [part for flag, text in sheet["given"].items() for part in (f"--{flag}", text)]
    solved, found, _err = cli(sheet["task"], *options, "--json")
    assert (status, solved, found["warnings"]) == (0, 0, [])
    assert sheet["answers"] and sheet["steps"]
    for key, value in sheet["answers"].items():
        assert value == (found[key] if key in found else found["points"][0][key])


def test_the_commands_answers_agree_with_proj(cli):
    _status, sheet, _err = cli("exercise", "geocentric-back", "--ellipsoid", "bessel", "--json")
    cartesian = pyproj.Transformer.from_pipeline("+proj=cart +ellps=bessel")
    lon, lat, h = cartesian.transform(
        *(float(sheet["given"][k]) for k in "xyz"), direction="INVERSE"
    )
    close([sheet["answers"][key] for key in ("lat", "lon")], [lat, lon], 1e-10)
    close(sheet["answers"]["h"], h, 1e-5)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["exercise", "network"], "no exercise “network”"),
        (["exercise", "geocentric", "--student", 0], "--student"),
        (["exercise", "geocentric", "--students", 5], "--sheets"),
        (["exercise", "helmert", "--ellipsoid", "bessel"], "no effect"),
        (["exercise", "geocentric", "--title", "x" * 81], "too long"),
        (["exercise", "#/practice?x=1.", "--angles", "gon"], "no effect with a link"),
        (["open", "#/practice?x=1."], "geocore exercise"),
        (["fit", "gnss.txt", "--gnss", "A 1 2 3\n"], "one list"),
    ],
)
def test_the_command_refuses_with_the_reason(cli, arguments, cause):
    status, out, err = cli(*arguments)
    assert (status, out) == (2, "")
    assert cause in err


def test_released_links_give_the_same_questions_and_data(cli):
    """Add to tests/data/stored/exercises-v1.json; never change it."""
    samples = json.loads((DATA / "stored/exercises-v1.json").read_text(encoding="utf-8"))
    assert {each["exercise"] for each in samples} == set(EXERCISES)
    for each in samples:
        _status, found, _err = cli("exercise", each["link"], "--student", each["student"], "--json")
        # Sights were always drawn with no refraction, which a sheet says outright.
        assert found["given"].pop("refraction", "0") == "0"
        assert (found["exercise"], found["given"]) == (each["exercise"], each["given"])
        assert list(found["tolerances"]) == list(each["tolerances"])
        assert np.allclose(*(list(one["tolerances"].values()) for one in (found, each)), atol=0)
