"""Polar and observation lists: headers, units and face II."""

import math

import pytest

from geocore import Instrument, PointList, read_measurements
from geocore.formats.tables.deflections import read_deflections
from geocore.survey.one_point import observations_of
from support import close

# A = 50 gon, z = 98 gon, D = 150 m.
LEVEL = 150 * math.sin(98 * math.pi / 200) / math.sqrt(2)
LOCAL = [LEVEL, LEVEL, 150 * math.cos(98 * math.pi / 200)]


def read_observations(text, unit):
    """As an adjustment takes them, with the problems and the warnings."""
    read, known = read_measurements(text, angles=unit), PointList(["K"], [0, 0, 0])
    observations, findings = observations_of(read.measurements, known, Instrument())
    return observations, [*read.problems], [*read.warnings, *(each.message for each in findings)]


@pytest.fixture
def polar(cli, tmp_path):
    def run(text):
        (path := tmp_path / "polar.txt").write_text(text, encoding="utf-8")
        return cli("local-frame", "--polar", path, "--json")

    return run


@pytest.mark.parametrize(
    "text",
    [
        "id;Hz [gon];V [gon];SD [m]\nP;50;98;150",
        "id;Hz [gon];V;SD\nP;250;302;150",
        "id A[gon] D z[gon]\nP 50.0000 150.000 98.0000",
        "id A [gon] D [m] z [gon]\nP 50.0000 150.000 98.0000",
        "Bod Šikmá délka [mm] Směr [g] Zenitový úhel [g]\nP 150000 50.0000 98.0000",
        "Target,Horizontal angle,Zenith angle,Slope distance,Horizontal "
        "distance\nP,45,88.2,150,149.9",
        "P 45 00 00 150.000 88 12 00",
        "P 225°00′00″ 271°48′00″ 150.000",
        "P 50g 150 98g",
    ],
)
def test_polar_lists(text, polar):
    status, found, _err = polar(text)
    assert (status, found["warnings"], found["points"][0]["id"]) == (0, [], "P")
    close([found["points"][0][axis] for axis in "XYZ"], LOCAL, 1e-9)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("P 50.0000 150.000 98.0000", "look like gon"),
        ("P 45.0000 88.2000 150.000", "could be the column z"),
        ("id;Hz;V;SD;Target height\nP;45;88.2;150;1.6", "not applied"),
        ("5001 1 30.1234 45.123 88.1234\n5001 2 130.1234 20.456 91.2345", "could be the column A"),
        (
            "1 45.123 1.500 30.1234 98.1234\n2 20.456 1.500 130.1234 101.2345",
            "could be the column z",
        ),
        ("id;Hz;V;SD\n1;30;2.5;100\n2;40;358.5;100", "nearly vertical"),
        ("id;Hz;V [%];SD\nP;45;2.5;150", "above the horizon"),
        ("Bod;Hz;V;Red. délka\nP;45;88.2;150", "horizontal distance"),
        ("id;Hz;V;HD\nP;45;88.2;150", "horizontal distance"),
    ],
)
def test_doubts_about_polar_lists(text, said, polar):
    _status, found, err = polar(text)
    assert said in (" ".join(found["warnings"]) if found else err)


@pytest.mark.parametrize(
    "text",
    [
        "S K direction 50 - 1.6 1.3\nS K zenith 98 - 1.6 1.3\nS K distance 150 - 1.6 1.3",
        "S K direction 250 - 1.6 1.3\nS K zenith 302 - 1.6 1.3\nS K distance 150 - 1.6 1.3",
        "from,to,hr,hi,type,value\nS,K,1.3,1.6,Hz,50\nS,K,1.3,1.6,V,98\nS,K,1.3,1.6,SD,150",
        "Stanovisko Výška prístroja Cieľ Smer Zenitový uhol Šikmá dĺžka Výška cieľa\nS 1.6 K 250 "
        "302 150 1.3",
        "Station;Point;Hz [°];V [°];SD [mm];HI;HT;Code\nS;K;45;88.2;150000;1.6;1.3;roh",
    ],
)
def test_observation_lists(text):
    observations, problems, warnings = read_observations(text, "gon")
    assert (problems, warnings) == ([], [])
    observations.sort(key=lambda each: ("direction", "zenith", "distance").index(each.kind))
    assert [(each.station, each.target, each.kind) for each in observations] == [
        ("S", "K", kind) for kind in ("direction", "zenith", "distance")
    ]
    close(
        [(each.value, each.instrument_height, each.target_height) for each in observations],
        [(value, 1.6, 1.3) for value in (45, 88.2, 150)],
        1e-12,
    )


@pytest.mark.parametrize("zeniths", ["", "S K zenith 98\n", "S K zenith 98\nS K zenith 302\n"])
def test_a_direction_in_both_faces_gives_one_value_twice(zeniths):
    text = zeniths + "S K direction 50.001\nS K direction 249.999"
    observations = read_observations(text, "gon")[0]
    close([each.value for each in observations[-2:]], [45.0009, 44.9991], 1e-12)


@pytest.mark.parametrize(
    ("header", "said"),
    [
        ("von nach art wert sigma", "not understood, so"),
        ("station target kind value i", "“i” was not"),
    ],
)
def test_a_header_that_is_not_understood_is_said(header, said):
    assert said in read_observations(f"{header}\nS K distance 150 0.002", "gon")[2][0]


@pytest.mark.parametrize("row", ["A P direction 45.5m", "A P direction 45 2m"])
def test_metres_are_no_angle(row):
    _observations, (problem,), _warnings = read_observations(f"A P level 10\n{row}", "gon")
    assert (problem.line, "m is a unit of length" in problem.message) == (2, True)


def test_a_column_in_metres_holds_no_angles():
    read = read_measurements("station;target;Hz [gon];Z [m];HD\nA;P;50;101.25;20")
    assert math.isnan(read.measurements.setups[0].pointings[0].zenith)
    assert "“Z [m]” was not understood" in read.warnings[0]


def test_deflections_follow_their_header():
    assert read_deflections("bod;eta;xi\nA;2,5;-1,5")[0] == {"A": (-1.5, 2.5)}


@pytest.mark.parametrize("title", ["Values", "Distances", "Target"])
def test_a_title_in_the_first_cell_is_no_part_of_a_books_header(title):
    book = f"{title},,,\nstation,target,Hz [gon],HD\nA,B,0.0000,100.000\nA,P,100.1234,52.123"
    (setup,) = read_measurements(book).measurements.setups
    assert [(each.target, each.level) for each in setup.pointings] == [("B", 100), ("P", 52.123)]
