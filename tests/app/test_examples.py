"""An example is labelled, and never passes for a part of the user's own work."""

import panel as pn
import pytest

from geocore.forms.examples import Leftovers
from geocore.forms.starting import empty_values
from geocore.tasks import ROUTES, find_task
from geocore.tasks.parts import site_example
from views import View

STILL = "These are still the example's"
KNOWN = b"K1 420000.000 1239000.000 300.000\nK2 420100.000 1239000.000 301.000"


def with_job(route, system, points="K1 420000.000 1239000.000 300.000"):
    view = View("job").enter(points=points, system=system).click("add")
    return view.enter(route=route)


@pytest.mark.parametrize("route", ROUTES)
def test_every_example_is_labelled_and_leaves_nothing_behind(route):
    view, task = View(route, rendered=False), find_task(route)
    for number in range(len(task.examples) + 1):
        view.click("examples", f"example-{number}")
        assert view.text("example").startswith("Example ")
        assert STILL not in view.text()
        # A link says nothing of where its values came from.
        shared = task.completed(task.in_use(view.state.values))
        is_anyones = view.state.values.get("lat") == "50°"
        found = Leftovers.found(task, shared).numbers
        assert found == ([] if is_anyones else view.state.example.numbers)
        cleared = view.state.values | view.state.without_example({})
        assert cleared == empty_values(task)
    view.click("clear-example")
    assert view.state.values == empty_values(task)
    assert view.text("example") == ""
    assert not any(
        each.kind in ("points", "lines") and view.state.values[each.key]
        for each in task.fields.values()
    )


def test_a_pasted_position_has_no_height():
    view = View("convert").enter(lat="49.081234, 19.301245")
    assert view.state.values["h"] == view.state.values["points"] == ""
    assert "384" not in view.text("result")
    assert "Y" in view.text("section-answer")
    assert STILL not in view.text()


def test_a_typed_position_loses_the_height_and_the_geoid_of_the_example():
    view = View("geocentric").enter(ellipsoid="bessel", lat="49°")
    assert STILL in view.text("outcome")
    view.enter(lon="20°")
    assert view.state.values["h"] == view.state.values["zeta"] == ""
    # Typed anew, even the example's own figure is the user's.
    view.enter(h="444.03").enter(lat="49.5°")
    assert view.state.values["h"] == "444.03"
    assert STILL not in view.text()


def test_a_file_clears_the_examples_lists_and_options_and_undo_brings_them_back():
    view = View("helmert")
    before = dict(view.state.values)
    view.upload("source", "site.txt", b"A 0 0 0\nB 100 0 0\nC 0 100 0")
    assert [view.state.values[key] for key in ("target", "mirrored", "convention")] == [""] * 3
    assert "The example was cleared" in view.text("notice")
    view.press("Undo")
    assert {key: view.state.values[key] for key in before} == before


def test_what_is_left_is_named_on_the_page_and_in_the_protocol_until_it_is_cleared():
    view = View("field-book")
    view.enter(points=view.state.values["points"] + "\nOWN 420000 1239000 300")
    assert f"{STILL}: Measurements, Known points (501, 502" in view.text("example")
    assert view["book"].tags[0]["data-example"]
    assert b"are still the example" in view.download("protocol")
    view.click("clear-example")
    assert view.state.values["book"] == ""
    assert view.state.values["points"].strip() == "OWN 420000 1239000 300"


def test_the_examples_tick_goes_with_its_last_number():
    view = View("helmert").enter(source="A 0 0 0\nB 100 0 0\nC 0 100 0")
    assert view.state.values["mirrored"]
    view.enter(target="A 500 0 0\nB 500 100 0\nC 400 0 0")
    assert not view.state.values["mirrored"]
    assert STILL not in view.text()


def test_another_angle_unit_leaves_it_an_example():
    view = View("ellipsoid", angles="gon")
    assert view.text("example").startswith("Example ")


@pytest.mark.parametrize("how", ["file", "paste"])
def test_choices_for_one_file_do_not_outlive_it(how):
    view = View("network").upload("observations", "a.txt", site_example.NETWORK_BOOK.encode())
    view.state.act(
        lambda: view.state.edit({"exclude": "x", "observed_in": "deg", "suffixes": "yes"})
    )
    if how == "file":
        view.upload("observations", "b.txt", site_example.NETWORK_BOOK.encode())
    else:
        view.enter(observations=site_example.LEVELLING)
    values = view.state.values
    assert [values[key] for key in ("exclude", "observed_in", "suffixes")] == ["", "auto", ""]


def test_a_unit_chosen_before_the_first_file_stays():
    view = View("field-book").click("clear-example").enter(observed_in="deg")
    view.upload("book", "a.txt", b"station target direction\nS A 10")
    assert view.state.values["observed_in"] == "deg"


@pytest.mark.parametrize(
    ("route", "key"),
    [
        ("gnss-to-sjtsk", "target"),
        ("convert", "target"),
        ("field-book", "system"),
        ("network", "system"),
        ("stake-out", "system"),
        ("helmert", "target_system"),
        ("direct-inverse", "system1"),
    ],
)
def test_tasks_start_in_the_jobs_system(route, key):
    view = with_job(route, "sk-jtsk03").click("clear-example")
    assert view.state.values[key] == "sk-jtsk03"


def test_a_file_starts_in_the_jobs_system_but_a_pasted_position_stays_one():
    view = with_job("field-book", "sk-jtsk03").upload("points", "known.txt", KNOWN)
    assert view.state.values["system"] == "sk-jtsk03"
    view.enter(route="direct-inverse").enter(lat1="49.081234, 19.301245")
    assert view.state.values["system1"] == "geodetic"
    assert view.state.values["system2"] == "sk-jtsk03"


def test_a_conversion_does_not_start_in_a_system_that_it_cannot_reach():
    assert with_job("convert", "sjtsk").click("clear-example").state.values["target"] == "sk-jtsk"


@pytest.mark.parametrize(
    ("route", "step"),
    [
        ("convert", "Convert back"),
        ("helmert", "Apply this key"),
        ("field-book", "Adjust as a network"),
    ],
)
def test_what_is_made_from_an_example_is_an_example(route, step):
    view = View(route, rendered=False).press(step)
    assert view.text("example").startswith("Example ")
    assert view.state.outcome().report


def test_what_is_made_from_a_mixture_is_labelled_as_one():
    view = View("convert", rendered=False).enter(lat="48.8°").press("Convert back")
    assert STILL in view.text("outcome")
    own = site_example.KNOWN.replace(".290 ", ".291 ")
    view = View("field-book", rendered=False).enter(points=own).press("Adjust as a network")
    assert f"{STILL}: Observations, Known points (502" in view.text("outcome")


TABLE = "station;target;Hz;HD\nA;B;0.0000;100.000\nA;P;100.0000;52.000\n"


def corrected_table():
    view = View("field-book", rendered=False).click("clear-example").enter(book=TABLE)
    choices = {"observed_in": "deg", "book.corrections": "3;A;P;level;52;25"}
    view.state.act(lambda: view.state.edit(choices))
    return view


def choices_in(view):
    return view.state.values["observed_in"], bool(view.state.values["book.corrections"])


def test_choices_go_with_a_pasted_table_of_the_same_header_and_that_is_said():
    view = corrected_table().enter(book="station;target;Hz;HD\nC;D;10.5;77.000\nC;Q;99.1;12.300")
    assert choices_in(view) == ("auto", False)
    assert "went with it" in view.text("notice")
    assert choices_in(view.press("Undo")) == ("deg", True)


def test_choices_stay_with_a_text_that_is_pasted_back_or_grows():
    assert choices_in(corrected_table().enter(book="").enter(book=TABLE)) == ("deg", True)
    assert choices_in(corrected_table().enter(book=TABLE.replace(";", "\t"))) == ("deg", True)
    assert choices_in(corrected_table().enter(book=TABLE + "A;R;1.5;2.5\n" * 9)) == ("deg", True)


def test_a_correction_of_the_example_goes_with_it():
    view = View("field-book", rendered=False)
    view.state.act(lambda: view.state.edit({"book.corrections": "7;4001;501;out;;"}))
    assert not view.upload("points", "known.txt", KNOWN).state.values["book.corrections"]


def test_points_that_look_like_s_jtsk_do_not_pass_for_local_ones():
    view = with_job("job", "local", "A 0 0 0").upload("any", "known.txt", KNOWN)
    buttons = view.layout.select(pn.widgets.Button)
    view.press(next(each.label for each in buttons if "Use it here" in each.label))
    assert view.state.values["system"] == "sjtsk"


@pytest.mark.parametrize("route", ["areas", "average", "compare", "construct", "check-measures"])
def test_a_boundary_starts_in_the_jobs_system_though_its_example_is_czech(route):
    for system, chosen in {"sjtsk": "sjtsk", "local-en": "local", "sk-jtsk": "sk-jtsk"}.items():
        assert empty_values(find_task(route), system)["system"] == chosen


def test_a_slovak_parcel_in_the_examples_czech_system_is_asked_about():
    corners = "1 420000 1239000\n2 420012 1239000\n3 420012 1239009\n4 420000 1239009"
    view = View("areas", rendered=False).click("examples", "empty")
    view.enter(points=corners, parcels="12/1 1 2 3 4")
    assert "Which system are they in?" in view.text()
    view.press("Slovakia: JTSK (cadastre)")
    assert view.state.values["system"] == "sk-jtsk"
    assert "108.00" in view.text("result")
