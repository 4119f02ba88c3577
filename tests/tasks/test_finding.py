"""Finding a point from the device's position."""

from dataclasses import replace
from functools import partial

import numpy as np
import pyproj
import pytest

from geocore import GeocoreError, PointList
from geocore.base.tracks import Fix, Track
from geocore.datums.systems import find_system
from geocore.forms.inputs import Inputs, join_ids
from geocore.jobs.files import dump_job, load_job
from geocore.jobs.job import Job
from geocore.jobs.point_set import Batch, Origin, PointSet
from geocore.reports.model import Facts
from geocore.reports.plain import report_data, report_text
from geocore.tasks import find_task
from geocore.tasks.stake_out.device_frame import averaged_point, converted, in_etrs89, mean_of
from support import close
from views import View
from webapp.controls import attributes_of
from webapp.tracking_field import take_position

GEOD, NOW = pyproj.Geod(ellps="GRS80"), 1.8e9
# A published point of the Slovak network.
MARK, LAT, LON = "M 418269 1228643 340.8", 48.734072842, 19.139241439


def fix_at(azimuth, distance, accuracy, heading=None):
    lon, lat, _back = GEOD.fwd(LON, LAT, azimuth, distance)
    return Fix(lat, lon, accuracy, NOW, heading)


def inputs_of(fix=None, age=0, **changes):
    task = find_task("stake-out")
    values = {
        "guide": "device",
        "points": MARK,
        "system": "sk-jtsk",
        "sought": "M",
        "fix_origin": "network",
    }
    inputs = Inputs(task, task.example_values() | values | changes)
    inputs.track = Track(NOW + age, fix)
    return inputs


def guided(*arguments, **changes):
    return report_data(find_task("stake-out").report(inputs_of(*arguments, **changes)))


@pytest.mark.parametrize(
    ("accuracy", "distance", "stated"),
    [
        (0.02, "123.46 m", "±0.02 m"),
        (0.4, "123.5 m", "±0.4 m"),
        (4.2, "123 m", "±5 m"),
        (9.5, "120 m", "±10 m"),
        (65, "120 m", "±70 m"),
        (110, "100 m", "±200 m"),
        (500, "< 500 m", "±500 m"),
        (2e6, "< 2000000 m", "±2000000 m"),
    ],
)
def test_no_more_digits_than_the_fix_deserves(accuracy, distance, stated):
    found = guided(fix_at(270, 123.456, accuracy))
    assert (found["distance"], found["accuracy"]) == (distance, stated)


@pytest.mark.parametrize(
    ("heading", "words"),
    [(85, "Straight on"), (10, "To the right"), (170, "To the left"), (275, "Turn back")],
)
def test_the_way_to_turn(heading, words):
    assert guided(fix_at(270, 100, 1, heading))["turn"] == words


def test_the_direction_follows_the_angle_unit():
    assert guided(fix_at(90, 100, 1), angles="gon")["direction"] == "← W 300 gon"


def test_plain_sjtsk_goes_by_the_official_realisation_and_is_less_sure():
    found = guided(fix_at(180, 10, 0.02), system="sjtsk")
    assert (found["distance"], found["accuracy"]) == ("10.0 m", "±0.4 m")


def test_an_old_fix_gives_no_figures():
    inputs = inputs_of(fix_at(0, 50, 3), 16)
    report = find_task("stake-out").report(inputs)
    assert "distance" not in report_data(report)
    assert "16 s old" in report_text(report, report.sections, "deg")


def test_a_local_system_is_refused():
    with pytest.raises(GeocoreError, match="no tie to the Earth"):
        guided(fix_at(0, 5, 3), system="local")


def test_an_average_is_no_surer_than_its_fixes():
    assert mean_of([fix_at(0, 0, 4)] * 100)[0].accuracy == 4
    walked = [fix_at(90, metres, 3) for metres in range(-20, 21)]
    close(mean_of(walked)[0].accuracy, 19, 1.01)
    fixes = [fix_at(0, 1, 2), fix_at(180, 4, 4)]
    point, warnings = averaged_point(fixes, True, find_system("sk-jtsk"), "F")
    assert warnings == []
    close(point.coordinates[0, :2], [418269, 1228643], 0)
    assert 3 <= point.sigmas[0, 0] <= 4


@pytest.mark.parametrize(
    ("accuracy", "past", "kept"),
    [(10, 4.9, 5), (1, 0.49, 0.5), (0.1, 0.049, 0.05), (2, 0.44, 0.4), (0.3, 0.14, 0.1)],
)
def test_rounding_a_stored_position_uses_little_of_its_accuracy(accuracy, past, kept):
    corner = np.array([400_000, 5_400_000])
    lat, lon = pyproj.Transformer.from_crs(25834, 4258).transform(*(corner + past))
    point, _warnings = averaged_point(
        [Fix(lat, lon, accuracy, NOW)], True, find_system("utm34"), "F"
    )
    close([*point.coordinates[0, :2], point.sigmas[0, 0]], [*(corner + kept), accuracy], 1e-9)


def test_a_stored_position_says_how_it_was_tied():
    _point, warnings = averaged_point([fix_at(0, 0, 3)], True, find_system("sjtsk"), "F")
    assert warnings == ["sk-jtsk stands in for S-JTSK."]


@pytest.mark.parametrize(
    ("station", "backsight", "design", "is_warned"),
    [
        ("F", "N", "P 418200 1228600", True),
        ("M", "F", "P 418200 1228600", True),
        ("M", "N", "", True),
        ("M", "N", "P 418200 1228600", False),
    ],
)
def test_what_is_computed_from_a_stored_position_is_in_doubt(station, backsight, design, is_warned):
    point, _warnings = averaged_point([fix_at(90, 50, 3)], True, find_system("sk-jtsk"), "F")
    marks = PointList(["M", "N"], [[418269, 1228643, 340.8], [418100, 1228500, 345]])
    batches = [
        Batch(replace(point, system="sk-jtsk"), Origin(device=True)),
        Batch(replace(marks, system="sk-jtsk")),
    ]
    job = load_job(dump_job(Job(system="sk-jtsk", points=PointSet.of(batches))))
    task = find_task("stake-out")
    values = task.example_values() | {
        "system": "sk-jtsk",
        "points.from": "job",
        "points.ids": join_ids(["F", "M", "N"]),
        "station": station,
        "backsight": backsight,
        "design": design,
        "staked": "",
    }
    warnings = report_data(task.report(Inputs(task, values, job=job)))["warnings"]
    assert any("F (±3 m)" in each for each in warnings) == is_warned

    finding = values | {"guide": "device"}
    assert not task.report(Inputs(task, finding, job=job)).findings


@pytest.mark.parametrize(
    ("away", "accuracy", "told"), [(40, 0.1, "now 40.0 m from"), (0.2, 0.1, ""), (40, 30, "")]
)
def test_an_average_says_when_the_device_has_left_its_place(away, accuracy, told):
    fixes = (*[fix_at(0, 0, 0.02)] * 9, *[fix_at(90, away, accuracy)] * 6)
    inputs = inputs_of()
    inputs.track = Track(NOW, fixes[-1], averaged=fixes)
    note = report_data(find_task("stake-out").report(inputs)).get("note", "")
    assert (told in note, bool(note)) == (True, bool(told))


def test_a_cold_starts_coarse_fix_and_a_gap_do_not_spoil_an_average():
    fixes = [fix_at(0, 800, 1500), *[fix_at(0, 0, 3)] * 9]
    point, _warnings = averaged_point(fixes, True, find_system("sk-jtsk"), "F")
    close([*point.coordinates[0, :2], point.sigmas[0, 0]], [418269, 1228643, 3], 0)
    later = fix_at(0, 300, 3)._replace(time=NOW + 3000)
    assert Track(NOW, fixes[1], averaged=tuple(fixes)).with_fix(later).averaged == (later,)


def test_a_rough_tie_counts_and_none_is_refused():
    rough = guided(fix_at(0, 100, 0.02), system="s42-4", points="M 4363246.139 5401854.994")
    assert rough["accuracy"] == "±6 m"
    assert "good to 5 m" in rough["warnings"][0]
    bessel = "+proj=tmerc +lon_0=9 +x_0=3500000 +ellps=bessel"
    found = guided(Fix(50, 9, 3, NOW), system=bessel, points="M 3500075.075 5540407.375")
    assert ("distance" in found, "no tie to GNSS" in found["note"]) == (False, True)


def test_plain_sjtsk_takes_the_realisation_of_the_point_that_is_sought():
    points = f"P 743011.677 1043823.214\nQ 743111 1043823\nH 564917.827 1202819.263\n{MARK}"
    assert guided(fix_at(0, 0, 0.02), system="sjtsk", points=points)["distance"] == "< 0.4 m"
    in_hodonin = guided(Fix(48.85, 17.12, 0.02, NOW), system="sjtsk", points=points, sought="H")
    assert in_hodonin["distance"].startswith("<")


def test_off_the_plate_only_an_itrf_meets_the_device():
    fix, itrf = Fix(-33.9, 151.2, 0.02, NOW), find_system("itrf2020@2027.04")
    target = converted(PointList(["M"], [-33.9, 151.2, 0]), itrf, to_etrs89=True)
    close(in_etrs89(fix, False, itrf).place, target.place, 1e-8)
    assert in_etrs89(fix, False, find_system("utm56s")).margin == 3


def test_off_the_plate_an_itrf_of_another_epoch_is_less_sure():
    # The mark of 2010 is here in 2027.04, by the Australian plate of PROJ's ITRF2014 model.
    fix, sydney = Fix(-33.899991633, 151.200003369, 0.02, NOW), "M -33.9 151.2 0"
    found = guided(fix, system="itrf2014@2010", points=sydney, fix_origin="global")
    assert (found["distance"], found["accuracy"]) == ("< 3 m", "±3 m")
    assert guided(fix, system="itrf2020@2027.04", points=sydney)["accuracy"] == "±4 m"


@pytest.mark.parametrize(
    ("usual", "odd"),
    [(10, (25, 3)), (0.07, (0.3, 0.02)), (3, (4, 0)), (3, (300, 3)), (0.02, (4, 0.02))],
)
@pytest.mark.parametrize("count", [9, 59])
def test_one_odd_fix_does_not_move_an_average(usual, odd, count):
    mean, used = mean_of([*[fix_at(0, 0, usual)] * count, fix_at(90, *odd)])
    assert GEOD.inv(LON, LAT, mean.lon, mean.lat)[2] < 1e-3
    assert (mean.accuracy, used) == (usual, count)


def test_an_average_of_the_finer_fixes_heeds_the_many_that_contradict_it():
    mean, used = mean_of([*[fix_at(0, 0, 10)] * 50, *[fix_at(90, 25, 3)] * 5])
    assert used == 5
    close(mean.accuracy, 25, 1e-3)


def test_a_repeated_fix_ages_and_counts_once():
    old = fix_at(0, 80, 3)._replace(measured=NOW - 600)
    found = guided(old)
    assert found["age"] == "600 s"
    assert "repeats a fix that is 600 s old" in found["note"]
    assert "note" not in guided(old._replace(measured=NOW - 1))
    track = Track(NOW, averaged=()).with_fix(old).with_fix(old._replace(time=NOW + 4))
    assert len(track.averaged) == 1
    fresh = old._replace(time=NOW + 5, measured=NOW + 5)
    assert track.with_fix(fresh).averaged == (fresh,)


@pytest.mark.parametrize(("distance", "words"), [(1, "You are at M"), (80, "Straight on")])
@pytest.mark.parametrize("age", [1, 600])
def test_an_old_fix_says_neither_where_to_turn_nor_that_you_are_there(distance, words, age):
    fix = fix_at(180, distance, 3, heading=0)._replace(measured=NOW - age)
    report = find_task("stake-out").report(inputs_of(fix))
    blocks = report.sections[0].blocks
    assert (words in repr(blocks)) == (age == 1)
    large = next(each for each in blocks if isinstance(each, Facts))
    assert (large.is_large, large.is_doubted) == (True, age == 600)


def averaged(*fixes):
    """Each is a distance east of the mark, and the seconds when it came and when it was made."""
    track = Track(NOW, averaged=())
    for distance, came, made in fixes:
        fix = fix_at(90, distance, 4)._replace(time=NOW + came, measured=NOW + made)
        track = track.with_fix(fix)
    mean, count = mean_of(track.averaged)
    return round(GEOD.inv(LON, LAT, mean.lon, mean.lat)[2], 2), count


@pytest.mark.parametrize("place", range(4))
def test_a_late_fix_from_elsewhere_stays_out_of_an_average(place):
    fixes = [(2, second, second) for second in range(3)]
    fixes.insert(place, (300, place, -600))
    assert averaged(*fixes) == (2, 3)


def test_a_fix_that_came_in_time_stays_in_an_average_however_long_it_is_repeated():
    assert averaged((1, 0, 0), (1, 10, 0), (1, 20, 0), (3, 30, 30)) == (2, 2)


def test_a_missing_height_is_named_only_where_it_matters():
    assert not guided(fix_at(0, 50, 3), system="etrs89", points=f"M {LAT} {LON}")["warnings"]
    czech = find_system("cz-jtsk")
    for accuracy, is_named in [(0.01, True), (3, False)]:
        _point, warnings = averaged_point([Fix(50.736, 15.74, accuracy, NOW)], True, czech, "F")
        assert any("assumes a height of 0 m" in each for each in warnings) == is_named


def walker():
    view = View("stake-out", rendered=False)
    view.state.device.can_locate = True
    view.enter(guide="device").enter(points=MARK, system="sk-jtsk", fix_origin="network")
    return view.click("track", "average")


def walk(view, *fixes):
    for fix in fixes:
        view.state.act(partial(take_position, view.state, NOW, fix, "", True))
    return view


def test_an_average_shows_its_count_and_accuracy_with_no_point_to_find():
    view = walk(walker(), fix_at(90, 50, 3), fix_at(90, 51, 3))
    assert "Fixes averaged 2 (±3 m)" in view.text("result")
    assert "Looking for the device's position" in walker().text("result")


def test_a_stored_position_can_be_found_again():
    view = walk(walker(), fix_at(90, 50, 3)).enter({"fix-id": "F"})
    view.click(attributes_of(view["fix-id"])["data-enter"])
    assert list(view["sought"].options.values())[-2:] == ["M", "F"]
    found = report_data(walk(view.enter(sought="F"), fix_at(90, 150, 3)).state.result()[1])
    assert (found["distance"], found["direction"], found["warnings"]) == ("100 m", "← W 270°", [])


def test_arriving_is_said_before_the_figures():
    blocks = find_task("stake-out").report(inputs_of(fix_at(0, 1, 3))).sections[0].blocks
    assert blocks[1].text.startswith("You are at M")
