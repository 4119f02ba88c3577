"""The teacher's page and the student's, through their widgets."""

import re

import pytest

from geocore.formats.stored.assignments import Assignment, dump_assignment, load_assignment
from geocore.tasks.classroom.catalogue import EXERCISES
from test_languages import all_words, bracketed, loose_words  # noqa: F401
from views import View
from webapp.controls import attributes_of

LINK = dump_assignment(Assignment("inverse", {"distance": 0.01, "azimuth": 2}, angles="gon"))
DISTANCE, AZIMUTH = "answer_inverse_distance", "answer_inverse_azimuth"


@pytest.fixture
def student():
    return View("practice").open({"link": LINK}).enter(student="4")


@pytest.fixture
def answers(cli):
    return cli("exercise", LINK, "--student", 4, "--json")[1]["answers"]


def test_the_teachers_choices_are_in_the_copied_link():
    view = View("exercise").enter(exercise="inverse", angle_unit="gon", ellipsoid="bessel")
    view.enter(ask_inverse_l=False, within_inverse_azimuth="0,5 mgon", class_code=" 2B ")
    made = load_assignment(view.press("Copy link")["copied"].value)
    assert (made.exercise, made.ellipsoid, made.angles) == ("inverse", "bessel", "gon")
    assert (made.class_code, made.tolerances["azimuth"]) == ("2B", 1.62)
    assert "l" not in made.tolerances and "m" in made.tolerances


@pytest.mark.parametrize(
    ("key", "text", "cause"),
    [
        ("within_geocentric_X", "0", "at least 0.00005"),
        ("within_geocentric_X", "wide", "not a finite number"),
        ("students", "2.5", "whole number from 1 to 500"),
        ("title", "x" * 81, "80 characters"),
    ],
)
def test_a_bad_setting_is_marked_and_gives_no_link(key, text, cause):
    view = View("exercise").enter({key: text})
    assert cause in view.text(f"error-{key}")
    assert view.press("Copy link").all("copied") == []


def test_a_gon_exercise_has_its_tolerances_in_mgon():
    def tolerances(view):
        made = load_assignment(view.press("Copy link")["copied"].value).tolerances
        return made["azimuth"], made["zenith"]

    view = View("exercise", rendered=False).enter(exercise="inverse", within_inverse_zenith="5")
    usual, own = tolerances(view)
    assert own == 5
    azimuth = view.enter(angle_unit="gon")["within_inverse_azimuth"]
    assert (azimuth.label, azimuth.value) == ("Tolerance [mgon]", f"{usual / 3.24:.2g} mgon")
    assert tolerances(view)[1] == 5
    assert tolerances(view.enter(within_inverse_zenith="0,5"))[1] == 1.62
    assert tolerances(view.enter(angle_unit="deg")) == (usual, 1.62)


def test_an_exercise_must_ask_something():
    view = View("exercise").enter(exercise="local-frame")
    view.enter({f"ask_local-frame_{key}": False for key in "dXYZ"})
    assert "Tick at least one" in view.text("outcome")


def test_a_student_gets_data_only_with_a_number():
    view = View("practice").open({"link": LINK})
    assert "Enter your number" in view.text("outcome")
    assert "whole number" in view.enter(student="-3").text("error-student")
    assert " gon" in view.enter(student="3").text("section-answer")
    assert view.all("exercise") == view.all("answer_inverse_zenith") == []


def test_every_spelling_of_a_right_answer_passes(student, answers):
    degrees = answers["azimuth"]
    whole, minutes, seconds = int(degrees), int(degrees * 60 % 60), degrees * 3600 % 60
    student.enter({DISTANCE: f"{answers['distance']:.2f} m".replace(".", ",")})
    for text in (
        f"{degrees / 0.9:.4f}".replace(".", ","),
        f"{degrees / 0.9 - 400:.4f}g",
        f"{degrees:.5f}°",
        re.sub(r"\.(...)", r",\1 ", f"{degrees / 0.9:.4f}"),
        f"{whole} {minutes} {seconds:.1f}",
        f"{whole}°{minutes}'{seconds:.1f}\"",
    ):
        assert student.enter({AZIMUTH: text}).text("outcome") == "Right answers: 2 of 2.", text


def test_digits_in_groups_of_three_pass(cli):
    right = cli("exercise", "geocentric", "--student", 1, "--json")[1]["answers"]["X"]
    text = f"{right:,.4f}".replace(",", " ").replace(".", ",")
    view = View("practice", rendered=False).enter(answer_geocentric_X=f"{text[:-1]} {text[-1]}")
    assert view.text("remark-answer_geocentric_X") == "✓ Right."


def test_copy_gives_negative_answers_and_data_as_numbers():
    view = View("practice", rendered=False, language="sk").enter(exercise="helmert-apply")
    first, second, third, *_rest = (key for key in view.state.result()[1].remarks)
    view.enter({first: "-12.5", second: "−0,25 m", third: "=1+1"})
    cells = re.split(r"[\t\r\n]", view.press("Kopírovať")["copied"].value)
    assert [each for each in cells if each.startswith("'")] == ["'=1+1"]
    assert {"-12,5", "-0,25"} < {each for each in cells if each.startswith("-")}


def test_the_first_wrong_answer_gets_the_hint_and_the_key_stays_hidden(student, answers):
    student.enter({DISTANCE: "5", AZIMUTH: f"{answers['azimuth']:.4f}"})
    assert "first to go wrong: Slope distance S" in student.text("outcome")
    assert student.text(f"remark-{AZIMUTH}") == "✕ Wrong."
    everything = student.unfold().html() + student.download("protocol").decode()
    assert f"{answers['distance']:.3f}"[:-1] not in everything
    assert "cannot stop cheating" in everything
    student.enter({DISTANCE: f"{answers['distance']:.3f}"})
    assert "looks like degrees" in student.text(f"remark-{AZIMUTH}")
    assert student.press("Copy link")["copied"].value == LINK


def test_an_unreadable_answer_is_marked_at_its_field_and_hides_nothing(student):
    data = student.text("section-answer")
    student.enter({AZIMUTH: "12°61′<b>"})
    assert "“12°61′<b>” is not an angle" in student.text(f"remark-{AZIMUTH}")
    assert attributes_of(student[AZIMUTH])["aria-invalid"] == "true"
    assert student.text("section-answer") == data


def test_a_project_with_a_damaged_link_is_refused():
    assert "damaged" in View("practice").open({"link": LINK[:-5], "student": "1"}).text("outcome")


@pytest.mark.usefixtures("bracketed")
def test_no_text_bypasses_the_catalogue():
    teacher, student = View("exercise", rendered=False), View("practice", rendered=False)
    for name in EXERCISES:
        words = all_words(student.enter(exercise=name).unfold())
        teacher.enter(exercise=name, students="1").unfold()
        pages = "".join(teacher.download(each).decode() for each in ("sheets", "key"))
        assert words | loose_words(pages) == set(), name
