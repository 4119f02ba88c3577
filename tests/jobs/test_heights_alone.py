"""Points that have a height and nothing else, and how they meet positions in a job."""

import numpy as np
import pytest

import geocore
from geocore.forms.inputs import Inputs
from geocore.forms.outputs import download_titles, make_file
from geocore.jobs.editing import edited, without_points
from geocore.jobs.files import dump_job, load_job
from geocore.jobs.job import Job
from geocore.jobs.one_system import with_realisation
from geocore.tasks import find_task
from geocore.tasks.job.calculations import deleted, recomputed
from geocore.tasks.job.offers import Offer
from geocore.tasks.job.report import WHOLE_JOB
from job_steps import change, computed, known
from support import close

NAN = np.nan
CORNERS = "A 420000 1240000 300.000\nB 420100 1240000 -\nC 420000 1240100 -"
# P is at the middle of the square, and 1 m above A.
SIGHTS = "A P level 70.7107\nB P level 70.7107\nC P level 70.7107\nA P rise 1.000"
MIDDLE = [420050, 1240050]
LINE = "BM P rise 2.020\nP Q rise 1.000\nQ BM rise -3.023"
# The loop's 3 mm are shared by three sections.
LEVELLED, LEVELLED_Q = 301.021, 302.022


def offer(job, route, **values):
    task = find_task(route)
    inputs = Inputs(task, values, job=job)
    return Offer.to(job, route, inputs, task.report(inputs))


def listing(job, text, system="sjtsk"):
    return offer(job, "job", points=text, system=system)


def levelling(job, line=LINE, system="sjtsk"):
    return offer(job, "network", observations=line, points="BM 299.000", system=system)


def surveying(job, sights=SIGHTS):
    return offer(job, "network", observations=sights, points=CORNERS, system="sjtsk", frame="flat")


def assert_at(job, name, expected):
    place = job.points.placed(job.system)[job.points.rows[name]]
    np.testing.assert_allclose(place, expected, rtol=0, atol=2e-4)
    assert not job.stale
    assert dump_job(load_job(dump_job(job))) == dump_job(job)


@pytest.mark.parametrize("order", [1, -1])
def test_a_listed_height_and_a_listed_position_make_one_point(order):
    first, second = ["P 420050 1240050 -", "id;H;σH\nP;301.000;0.001"][::order]
    meeting = listing(listing(Job(), first).added().job, second)
    assert not meeting.choices
    assert_at(job := meeting.added().job, "P", [*MIDDLE, 301])
    assert job.points.point("P").points.sigmas[0, 1] == 0.001


def test_a_listed_part_replaces_only_that_part():
    job = listing(Job(), "P 420050 1240050 301.000").added().job
    assert not listing(job, "P 301.000").choices
    assert not listing(job, "P 420050 1240050 -").choices
    higher = listing(job, "P 301.020")
    assert higher.only_heights_change == ["P"]
    assert_at(higher.added("keep").job, "P", [*MIDDLE, 301])
    assert_at(higher.added("replace").job, "P", [*MIDDLE, 301.02])
    moved = listing(job, "P 420050.02 1240050 -").added("replace").job
    assert_at(moved, "P", [420050.02, 1240050, 301])


def test_another_mark_does_not_inherit_a_height():
    far = listing(listing(Job(), "P 420050 1240050 301.000").added().job, "P 420090 1240050 -")
    assert far.comparison.poorer == ("P",)
    assert_at(far.added("replace").job, "P", [420090, 1240050, NAN])


def test_a_levelled_height_stands_in_for_a_surveyed_one_until_it_is_deleted():
    job = surveying(Job()).added().job
    meeting = levelling(job)
    assert (meeting.earlier, meeting.only_heights_change) == (0, ["P"])
    assert_at(meeting.added("keep").job, "P", [*MIDDLE, 301])
    assert_at(job := meeting.added("replace").job, "P", [*MIDDLE, LEVELLED])
    sigmas = job.points.point("P").points.sigmas[0]
    close(sigmas[1], meeting.report.points.sigmas[0, 1], 1e-9)

    raised = edited(job, "BM", "BM", np.array([NAN, NAN, 299.1]), "")
    assert raised.stale == {2}
    assert_at(recomputed(raised)[0], "P", [*MIDDLE, LEVELLED + 0.1])
    assert_at(again := recomputed(job, everything=True)[0], "P", [*MIDDLE, LEVELLED])
    close(again.points.point("P").points.sigmas[0], sigmas, 1e-9)
    corrected = surveying(job, SIGHTS.replace("1.000", "1.005")).added("replace").job
    assert_at(corrected, "P", [*MIDDLE, LEVELLED])
    assert_at(deleted(job, 2), "P", [*MIDDLE, 301])
    assert_at(deleted(job, 1), "P", [NAN, NAN, LEVELLED])


@pytest.mark.parametrize(("place", "given"), [("420050;1240050", MIDDLE), ("-;-", [NAN, NAN])])
def test_a_given_height_comes_back_when_the_levelling_that_replaced_it_goes(place, given):
    job = listing(Job(), f"id;Y;X;H;σH\nP;{place};301.000;0.03").added().job
    job = levelling(job).added("replace").job
    job = levelling(job, LINE.replace("2.020", "2.023")).added("replace").job
    job = recomputed(load_job(dump_job(job)), everything=True)[0]
    assert_at(job, "P", [*given, LEVELLED + 0.002])
    assert_at(back := deleted(job, 1), "P", [*given, 301])
    assert (back.points.point("P").points.sigmas[0, 1], back.covered) == (0.03, {})

    place = job.points.point("P").points.coordinates[0]
    assert_at(deleted(edited(job, "P", "S", place, ""), 1), "S", [*given, 301])
    typed = edited(job, "P", "P", np.array([*given, 301.5]), "")
    assert_at(deleted(typed, 1), "P", [*given, 301.5])
    assert_at(deleted(levelling(typed).added("replace").job, 1), "P", [*given, 301.5])
    assert "P" not in deleted(without_points(job, ["P"]), 1).points


@pytest.mark.parametrize("order", [(1, 2), (2, 1)])
def test_a_given_position_comes_back_too(order):
    job = listing(Job(), "P 420050.02 1240050 301.000").added().job
    job = surveying(job, SIGHTS.rpartition("\n")[0]).added("replace").job
    assert_at(job := levelling(job).added("replace").job, "P", [*MIDDLE, LEVELLED])
    assert_at(deleted(deleted(job, order[0]), order[1]), "P", [420050.02, 1240050, 301])


@pytest.mark.parametrize("system", ["sk-jtsk03", "utm34/bpv"])
def test_a_given_position_comes_back_though_its_point_has_passed_into_another_system(system):
    job = listing(Job(), "P 420050.02 1240050 301.000", "sk-jtsk").added().job
    sights = SIGHTS.rpartition("\n")[0]
    plane = {"observations": sights, "points": CORNERS, "system": "sk-jtsk", "frame": "flat"}
    job = offer(job, "network", **plane).added("replace").job
    job = polar(job, system)
    assert job.points.point("P").system == system
    for number in reversed(job.calculations):
        job = deleted(load_job(dump_job(job)), number)
    assert_at(job, "P", [420050.02, 1240050, NAN])


@pytest.mark.parametrize("system", ["etrs89", "utm34/bpv"])
def test_a_height_that_was_given_in_another_system_comes_back(system):
    place = " ".join(f"{each:.10f}" for each in geocore.convert([*MIDDLE, 301], "sk-jtsk", system))
    job = listing(listing(Job(), "BM 299.000", "sk-jtsk").added().job, f"P {place}", system)
    job = levelling(job.added().job, system="sk-jtsk").added("replace").job
    assert_at(job, "P", [*MIDDLE, LEVELLED])
    assert_at(deleted(job, 1), "P", [*MIDDLE, 301])


def polar(job, system):
    """It puts P 0.2 m past the middle of the square."""
    first, second, _height = geocore.convert([*MIDDLE, 300], "sk-jtsk", system)
    marks = f"S {first - 30} {second} -\nT {first + 30} {second} -"
    book = "station;target;direction [deg];horizontal distance\nS;T;0;\nS;P;0;30.2"
    return offer(job, "field-book", book=book, points=marks, system=system).added("replace").job


@pytest.mark.parametrize("system", ["sk-jtsk03", "utm34/bpv"])
def test_a_given_position_comes_back_to_a_height_in_another_system(system):
    job = polar(listing(Job(), "P 420050.02 1240050 -", "sk-jtsk").added().job, system)
    job = deleted(load_job(dump_job(levelling(job, system=system).added().job)), 1)
    assert_at(job, "P", [420050.02, 1240050, LEVELLED])
    assert_at(deleted(job, 2), "P", [420050.02, 1240050, NAN])


def test_a_given_ellipsoidal_height_comes_back_as_one():
    job = listing(Job(), "P 48.7 19.1 345.000", "etrs89").added().job
    job = levelling(job, system="utm34/bpv").added("replace").job
    assert_at(deleted(load_job(dump_job(job)), 1), "P", [48.7, 19.1, 345])


def test_a_benchmark_in_another_system_does_not_cost_a_point_its_position():
    job = polar(listing(Job(), "P 420050 1240050 301.000", "sk-jtsk").added().job, "sk-jtsk")
    job = levelling(job, "BM R rise 1.000\nR BM rise -1.000", "utm34/bpv").added().job
    meeting = levelling(job, system="sk-jtsk")
    assert meeting.only_heights_change == ["P"]
    with pytest.raises(geocore.GeocoreError, match="cannot join points in another system: P"):
        meeting.added("replace")


def test_a_given_position_comes_back_in_the_realisation_that_was_named_meanwhile():
    job = listing(Job(), "P 420050.02 1240050 301.000").added().job
    job = surveying(job, SIGHTS.rpartition("\n")[0]).added("replace").job
    back = deleted(with_realisation(job, "sk-jtsk03"), 1)
    assert back.system == "sk-jtsk03"
    assert_at(back, "P", [420050.02, 1240050, 301])


def test_a_survey_places_a_levelled_point_whichever_height_is_chosen():
    meeting = surveying(levelling(Job()).added().job)
    assert_at(meeting.added("keep").job, "P", [*MIDDLE, LEVELLED])
    assert_at(meeting.added("replace").job, "P", [*MIDDLE, 301])


def test_what_read_the_old_height_reads_the_levelled_one():
    job = listing(Job(), "P 420050 1240050 301.000").added().job
    onwards = {"observations": "P R rise 5.000\nR P rise -5.000", "points.from": "job"}
    job = offer(job, "network", **onwards, **{"points.ids": "P"}).added().job
    job = levelling(job).added("replace").job
    assert job.stale == {1}
    assert_at(recomputed(job)[0], "R", [NAN, NAN, LEVELLED + 5])


def test_a_benchmark_that_the_job_has_placed_keeps_its_place():
    meeting = levelling(listing(Job(), "BM 420010 1240010 299.000").added().job)
    assert not meeting.choices
    assert_at(meeting.added().job, "BM", [420010, 1240010, 299])


def test_a_height_joins_a_point_that_came_in_another_system():
    job = listing(Job(), "A 420000 1240000 300.000", "sk-jtsk").added().job
    job = listing(job, "P 48.7 19.1 345.000", "etrs89").added().job
    place = job.points.placed("sk-jtsk")[1, :2]
    assert_at(levelling(job, system="sk-jtsk").added("replace").job, "P", [*place, LEVELLED])


@pytest.mark.parametrize("is_levelled_first", [True, False])
def test_heights_with_no_system_take_the_jobs_once_the_user_agrees(is_levelled_first):
    def level(view=None):
        return computed("network", view, observations=LINE, points="BM 299.000", system="")

    if is_levelled_first:
        view = known("P 420050 1240050 -", view=level().click("add"))
    else:
        view = level(known("P 420050 1240050 -")).click("add")
    assert "not from a local one" in view.text("adding")
    assert np.isnan(view.state.job.points.point("P").points.coordinates).any()
    job = view.click("confirm").state.job
    assert job.system == "sjtsk"
    assert_at(job, "P", [*MIDDLE, LEVELLED])
    assert_at(recomputed(job, everything=True)[0], "Q", [NAN, NAN, LEVELLED_Q])


def test_a_typed_position_leaves_the_height_to_its_levelling():
    view = computed("network", observations=LINE, points="BM 299.000", system="sjtsk").click("add")
    change(view, "Q", first="420001", second="1240001")
    job = change(view, "BM", third="299.1").click("recompute").state.job
    assert_at(job, "Q", [420001, 1240001, LEVELLED_Q + 0.1])
    assert_at(change(view, "Q", first="", second="").state.job, "Q", [NAN, NAN, LEVELLED_Q + 0.1])


def test_python_joins_a_height_and_never_replaces_one():
    job = geocore.add_to_job(Job(), geocore.read_points("P 420050 1240050", "sk-jtsk").points)
    heights = geocore.read_points("P 301.000\nBM 299.000", "sk-jtsk", control=True).points
    assert_at(job := geocore.add_to_job(job, heights), "P", [*MIDDLE, 301])
    with pytest.raises(geocore.GeocoreError, match="other coordinates for P"):
        geocore.add_to_job(job, geocore.read_points("P 301.5", "sk-jtsk", control=True).points)
    assert geocore.job_points(job, "sk-jtsk03").coordinates[1, 2] == 299
    with pytest.warns(geocore.GeocoreWarning, match="BM: a height with no position"):
        assert np.isnan(geocore.job_points(job, "etrs89").coordinates[1]).all()


@pytest.mark.parametrize("route", ["job", "network"])
def test_every_format_carries_a_bare_height_or_it_is_named(route):
    values = {"points": CORNERS, "system": "sk-jtsk", "frame": "flat"}
    rises = "\nP Q77 rise 1.000\nQ77 A rise -2.001"
    made = offer(Job(), "network", observations=SIGHTS + rises, **values)
    inputs, report = made.inputs, made.report
    if route == "job":
        report = WHOLE_JOB.report(inputs := Inputs(WHOLE_JOB, {}, job=made.added().job))
    assert [each.ids for each in report.findings if each.code == "only-height"] == [("Q77",)]
    assert {"dxf", "kml", "geojson", "gsi", "sdr"} <= download_titles(inputs, report).keys()
    for name in ("csv", "txt", "dxf", "kml", "geojson", "gsi", "sdr", "protocol"):
        text = make_file(name, route, inputs, report, anyway=True).content.decode("latin-1")
        assert ("Q77" in text) == (name in ("csv", "txt", "protocol"))
        assert "nan" not in text.lower().split()


@pytest.mark.parametrize("format", ["dxf", "kml", "geojson", "gsi", "sdr", "cadastre"])
def test_python_refuses_to_draw_a_bare_height_by_name(format):
    points = geocore.read_points(f"{CORNERS}\n77 - - 299.000", "sk-jtsk", control=True).points
    with pytest.raises(geocore.GeocoreError, match="have none: 77"):
        geocore.write_points(points, None, format)


@pytest.mark.parametrize("route", ["areas", "check-measures", "construct", "compare", "average"])
def test_a_task_that_needs_a_position_names_the_bare_height(route):
    task = find_task(route)
    task.report(typed := Inputs(task, values := task.example_values()))
    points = typed.lists["points"].points
    name, *others = dict.fromkeys(points.ids)
    bare = geocore.PointList([name], [NAN, NAN, 300], system=points.system)
    job = geocore.add_to_job(Job(), bare)
    job = geocore.add_to_job(job, points.take([points.ids.index(each) for each in others]))
    values |= {"points.from": "job", "points.ids": ",".join(job.points.ids)}
    report = task.report(Inputs(task, values, job=job))
    said = [each.message for each in (*report.problems, *report.findings)]
    assert any(name in each and "only a height" in each for each in said)
