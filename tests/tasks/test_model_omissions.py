"""What the model leaves out is said: refraction, a missing azimuth, the kind of a height."""

import shlex

import numpy as np
import pyproj
import pytest

import geocore as g
from support import close, ground

TO_XYZ = pyproj.Transformer.from_pipeline("+proj=cart +ellps=GRS80")
STATION, OTHER, TARGET = (48.7, 19.1, 400.0), (48.69, 19.16, 350.0), (48.735, 19.145, 900.0)
LONG_SIGHT = "direct-inverse --lat1 48.7 --lon1 19.1 --h1 400 --azimuth 40 --zenith 89 --distance"
INVERSE = "direct-inverse --problem inverse --lat1 48 --lon1 19 --h1 100 --lon2 19"


def observed(station, target, k):
    """A, z and S, from PROJ's topocentric frame and an arc of radius R/k."""
    lat, lon, h = station
    frame = pyproj.Transformer.from_pipeline(
        f"+proj=topocentric +ellps=GRS80 +lat_0={lat} +lon_0={lon} +h_0={h}"
    )
    east, north, up = frame.transform(*TO_XYZ.transform(target[1], target[0], target[2]))
    level = np.hypot(east, north)
    zenith = np.arctan2(level, up) - np.arcsin(k * level / 2 / 6_380_000)
    return *np.degrees([np.arctan2(east, north) % (2 * np.pi), zenith]), np.hypot(level, up)


def two_rays(made_with, **options):
    azimuths, zeniths, _lengths = np.transpose(
        [observed(each, TARGET, made_with) for each in (STATION, OTHER)]
    )
    rays = g.intersect_sights([STATION, OTHER], azimuths, zeniths, "grs80", **options)
    return rays, g.geocentric_to_geodetic(rays.point, "grs80")


@pytest.fixture
def run(cli):
    def as_json(command, *more):
        status, found, err = cli(*shlex.split(command), *more, "--json")
        assert status == 0, err
        return found, {each["code"]: each for each in found["findings"]}

    return as_json


@pytest.mark.parametrize("k", [0.13, -0.5, 2.0])
def test_refraction_is_applied(k):
    new = g.solve_direct(STATION, *observed(STATION, TARGET, k), "grs80", refraction=k)
    close(ground(new.geodetic, TARGET), [0], 1e-5)
    rays, point = two_rays(k, refraction=k)
    close([*ground(point, TARGET), rays.miss], [0, 0], 1e-5)
    sight = g.solve_inverse(STATION, TARGET, "grs80", refraction=k)
    close([sight.azimuth, sight.zenith, sight.distance], observed(STATION, TARGET, k), 1e-7)
    close(sight.back_zenith, observed(TARGET, STATION, k)[1], 1e-7)
    assert new.findings == sight.findings == rays.warnings == ()


def test_a_measured_zenith_angle_is_bent_unless_that_is_turned_off():
    new = g.solve_direct(STATION, *observed(STATION, TARGET, 0.13), "grs80")
    close(ground([new.geodetic, two_rays(0.13)[1]], TARGET), [0, 0], 1e-5)
    sight = g.solve_inverse(STATION, TARGET, "grs80")
    close(
        [sight.zenith, sight.chord_zenith],
        [observed(STATION, TARGET, k)[1] for k in (0.13, 0)],
        1e-7,
    )


def test_the_stated_effect_is_the_error_of_the_height():
    new = g.solve_direct(STATION, *observed(STATION, TARGET, 0.13), "grs80", refraction=0)
    rays, point = two_rays(0.13, refraction=0)
    sight = g.solve_inverse(STATION, TARGET, "grs80", refraction=0)
    for result, height in ((new, new.geodetic[2]), (rays, point[2]), (sight, new.geodetic[2])):
        (finding,) = (each for each in result.findings if not each.judged)
        assert (finding.code, finding.level, finding.part) == ("refraction", "caution", "height")
        close(finding.numbers["effect"], height - TARGET[2], 1e-4)
        assert result.warnings == (f"{finding.message} {finding.question.advice()}",)
    assert "straight chord" in sight.warnings[0]


@pytest.mark.parametrize(("distance", "level"), [(1500, None), (1700, "good"), (2300, "caution")])
def test_refraction_is_said_from_half_the_tolerance(run, distance, level):
    _found, findings = run(LONG_SIGHT, distance, "--refraction=0")
    assert findings.get("refraction", {}).get("level") == level


def test_a_long_sight_on_the_command_line(run):
    straight, findings = run(LONG_SIGHT, 5019, "--refraction=0")
    assert "257\u00a0mm" in findings["refraction"]["message"]
    bent, findings = run(LONG_SIGHT, 5019)
    close(straight["h"] - bent["h"], 0.2566, 1e-4)
    assert not findings
    _found, findings = run(INVERSE, "--lat2", 48.05, "--h2", 200, "--refraction=0")
    assert set(findings) == {"refraction"}
    found, findings = run(INVERSE, "--lat2", 48.05, "--h2", 200)
    close(found["zenith"], observed((48, 19, 100), (48.05, 19, 200), 0.13)[1], 1e-9)
    assert not findings


def test_the_example_of_two_rays_states_its_zero(run):
    straight, _findings = run("intersection --example")
    bent, _findings = run("intersection --example --refraction 0.13")
    squares = (straight["length1"] ** 2 + straight["length2"] ** 2) / 2
    close(straight["h"] - bent["h"], 0.13 * squares / 12_760_000, 2e-4)


@pytest.mark.parametrize("task", ["intersection", "direct-inverse"])
def test_an_impossible_coefficient_is_refused_at_its_field(cli, task):
    status, _out, err = cli(task, "--example", "--refraction", "13")
    assert status == 2
    assert "refraction: The refraction coefficient 13 is impossible" in err


@pytest.mark.parametrize(
    "command", ["direct-inverse", "direct-inverse --problem inverse", "intersection"]
)
def test_the_working_shows_the_bend(cli, command):
    assert (
        "Angle of refraction"
        in cli(*command.split(), "--example", "--refraction", "0.13", "--working")[1]
    )


@pytest.mark.parametrize(
    "command",
    [
        f"{INVERSE} --lat2 48 --h2 200",
        f"{INVERSE} --lat2 48 --h2 20 --refraction 0.13",
        "direct-inverse --example --zenith 0",
    ],
)
def test_a_vertical_sight_has_no_azimuth(run, cli, command):
    found, findings = run(command)
    assert set(findings) == {"vertical-sight"}
    assert [value for key, value in found.items() if "azimuth" in key] == [None] * 4
    assert "A = atan2" not in cli(*shlex.split(command), "--working")[1]


def test_the_api_keeps_a_vertical_sights_numbers_usable():
    sight = g.solve_inverse((48, 19, 100), (48, 19, 200), "grs80")
    assert sight.is_vertical
    new = g.solve_direct((48, 19, 100), sight.azimuth, sight.zenith, sight.distance, "grs80")
    close(ground(new.geodetic, (48, 19, 200)), [0], 1e-6)
    assert not g.solve_inverse((48, 19, 100), (48 + 1e-8, 19, 200), "grs80").is_vertical


def test_a_vertical_sight_in_the_local_frame(run, tmp_path):
    (tmp_path / "in.txt").write_text("id X Y Z\nUp 0.000 0.000 25.000\nP 10.000 10.000 1.000")
    found, findings = run(
        "local-frame --example --given local --local", tmp_path / "in.txt", "-o", tmp_path / "o.txt"
    )
    assert [point["A"] for point in found["points"]] == [None, pytest.approx(45)]
    assert found["geodetic_frame"][0]["laplace"] is None
    assert findings["vertical-sight"]["ids"] == ["Up"]
    back, _findings = run("local-frame --polar", tmp_path / "o.txt")
    close([back["points"][0][axis] for axis in "XYZ"], [0, 0, 25], 1e-9)


def test_with_zeta_the_given_height_is_the_normal_one(run, cli, tmp_path):
    protocol = tmp_path / "protocol.html"
    found, _findings = run("geocentric --lat 50 --lon 14 --h 100 --zeta 45 --protocol", protocol)
    assert (found["H"], found["zeta"], found["h"]) == (100, 45, 145)
    close([found[axis] for axis in "XYZ"], TO_XYZ.transform(14, 50, 145), 1e-6)
    assert "Ellipsoidal height h = H + ζ" in protocol.read_text(encoding="utf-8")
    assert "normal height H where ζ is given" in " ".join(cli("geocentric", "--help")[1].split())


def test_with_zeta_a_list_needs_normal_heights(run, cli, tmp_path):
    path, row = tmp_path / "in.csv", "A;50.000001;14.000001;100.25"
    path.write_text(f"id;lat;lon;H Bpv\n{row}")
    found, _findings = run("geocentric --zeta 45 --points", path)
    point = [found["points"][0][axis] for axis in "XYZ"]
    close(point, TO_XYZ.transform(14.000001, 50.000001, 145.25), 1e-6)
    assert found["warnings"] == []
    path.write_text(f"id;lat;lon;Ellipsoidal height\n{row}")
    status, _out, err = cli("geocentric", "--zeta=45", "--points", path)
    assert status == 2
    assert "seem to be ellipsoidal" in err


def test_a_conversions_warnings_are_findings():
    rows = [[48.7, 19.1, 400], [48.7, 19.2, np.nan], [48.2, 20.2, 300], [47.9, 19.9, 300]]
    points = g.PointList(["A", "B", "A", "Abroad"], rows)
    conversion = g.convert_points(points, "wgs84", "sk-jtsk03", origin="rough")
    assert [(each.code, each.ids) for each in conversion.findings[:3]] == [
        ("rough-chain", ()),
        ("duplicate-ids", ("A",)),
        ("beyond-border", ("A", "Abroad")),
    ]
    assert (conversion.findings[3].code, conversion.findings[3].ids) == ("no-height", ("B",))
    assert conversion.warnings == tuple(
        each.message for each in conversion.findings if not each.remark
    )


def test_the_rays_warnings_are_findings():
    rays = g.intersect_rays([[0, 0, 0], [10, 0, 1]], [[0, 1, 0], [-0.1, 1, 0]])
    weak, miss = (each for each in rays.findings if not each.judged)
    assert (weak.code, miss.code) == ("weak-angle", "rays-miss")
    close([weak.numbers["angle"], miss.numbers["miss"]], [np.degrees(np.arctan(0.1)), 1], 1e-9)
