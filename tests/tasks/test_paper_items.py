"""The papers' calculations that only the tasks offer, against published values and pyproj."""

import re

import erfa
import mpmath
import numpy as np
import pyproj
import pytest
from scipy.spatial.transform import Rotation

import geocore
from geocore import GeocoreError
from geocore.forms.inputs import Inputs
from geocore.reports.plain import report_data
from geocore.tasks import find_task
from support import close

CARTESIAN = pyproj.Transformer.from_pipeline("+proj=cart +ellps=GRS80")
STATION = {"lat1": "49", "lon1": "20", "h1": "500", "instrument_height": "0", "target_height": "0"}
HORIZON = pyproj.Transformer.from_pipeline(
    "+proj=pipeline +step +proj=cart +ellps=GRS80 "
    "+step +proj=topocentric +ellps=GRS80 +lat_0=49 +lon_0=20 +h_0=500"
)


def report_of(route, **changes):
    task = find_task(route)
    return task.report(
        Inputs(task, task.example_values() | {k: str(v) for k, v in changes.items()})
    )


def data_of(route, **changes):
    return report_data(report_of(route, **changes))


def refusal(route, **changes):
    with pytest.raises(GeocoreError) as refused:
        report_of(route, **changes)
    return refused.value.field, str(refused.value)


def test_grs80_follows_from_its_defining_constants():
    """Moritz, Geodetic Reference System 1980."""
    found = data_of("ellipsoid", ellipsoid="custom", a=6378137, shape="j2", shape_value=108263e-8)
    close(found["e2"], 0.00669438002290, 5e-15)
    close(found["inverse_flattening"], 298.257222101, 5e-10)
    close([found["b"], found["linear_eccentricity"]], [6356752.3141, 521854.0097], 5e-5)


def test_the_named_level_ellipsoids_give_their_constants():
    grs80, wgs84 = (data_of("ellipsoid", ellipsoid=name) for name in ("grs80", "wgs84"))
    assert (grs80["gm"], grs80["j2"], grs80["omega"]) == (3986005e8, 108263e-8, 7292115e-11)
    # NIMA TR8350.2 gives the normalised coefficient.
    close(wgs84["j2"], 0.484166774985e-3 * 5**0.5, 2e-15)
    assert "gm" not in data_of("ellipsoid", ellipsoid="bessel")


@pytest.mark.parametrize(
    "wrong", [{"gm": "3.986005"}, {"omega": "7.29"}, {"shape_value": "1082.63"}]
)
def test_constants_with_a_wrong_power_of_ten_are_refused(wrong):
    values = {"ellipsoid": "custom", "shape": "j2", "shape_value": "0.00108263"} | wrong
    assert "powers of ten" in refusal("ellipsoid", **values)[1]


@pytest.mark.parametrize("lat", [-90, -33.5, 0, 48.75, 90])
def test_focal_radii_and_the_latitude_from_x_and_y(lat):
    x, _y, y = CARTESIAN.transform(0, lat, 0)
    found = data_of("ellipsoid", ellipsoid="grs80", given="xy", x=f"{x:.6f}", y=f"{y:.6f}")
    close(found["lat"], lat, 1e-11)
    radii = [np.hypot(x + sign * 521854.0097, y) for sign in (1, -1)]
    close([found["far_focal_radius"], found["near_focal_radius"]], radii, 1e-4)
    assert found["warnings"] == []


def test_a_point_off_the_ellipse_is_not_taken_quietly():
    def lifted(height):
        x, _y, y = CARTESIAN.transform(0, 45, height)
        return {"ellipsoid": "grs80", "given": "xy", "x": x, "y": y}

    assert "500 mm off" in data_of("ellipsoid", **lifted(0.5))["warnings"][0].replace("\xa0", " ")
    assert "Geocentric task" in refusal("ellipsoid", **lifted(300))[1]
    assert refusal("ellipsoid", given="xy", x=-5)[0] == "x"


def test_the_series_of_the_equal_area_sphere():
    """Its first term that is left out accounts for the rest of Moritz's R₂."""
    found, e2 = data_of("ellipsoid", ellipsoid="grs80"), mpmath.mpf("0.00669438002290")
    close(found["sphere_by_series"] + 6356752 * float(5 / 18 * e2**4), 6371007.1810, 2e-4)


@pytest.mark.parametrize(
    ("changes", "lats"),
    [
        (
            {"table": "range", "table_from": 47, "table_to": 48, "table_step": "0°20′"},
            [47, 47 + 1 / 3, 47 + 2 / 3, 48],
        ),
        (
            {"table": "range", "table_from": "100g", "table_to": 70, "table_step": "10g"},
            [90, 81, 72],
        ),
        ({"table": "list", "table_list": "10,5\r\n\r\n48 30 00\n20S"}, [10.5, 48.5, -20]),
    ],
)
def test_a_table_of_latitudes(changes, lats):
    rows = data_of("ellipsoid", ellipsoid="grs80", **changes)["latitudes"]
    close([row["lat"] for row in rows], lats, 1e-12)
    arcs = [np.sign(lat) * pyproj.Geod(ellps="GRS80").inv(0, 0, 0, lat)[2] for lat in lats]
    close([row["meridian_arc"] for row in rows], arcs, 1e-6)
    close([row["x"] for row in rows], [CARTESIAN.transform(0, lat, 0)[0] for lat in lats], 1e-6)


def test_a_table_names_its_bad_rows_and_has_a_limit():
    found = data_of("ellipsoid", table="list", table_list="10\n91\nabc\n20")
    assert ([each["line"] for each in found["problems"]], len(found["latitudes"])) == ([2, 3], 2)
    assert "the limit is 20000" in refusal("ellipsoid", table="range", table_step="0.001″")[1]
    assert refusal("ellipsoid", table="range", table_step=0)[0] == "table_step"


@pytest.mark.parametrize("seconds", [1, 0.001, 0.00001])
def test_the_iteration_ends_at_the_first_change_below_epsilon(seconds):
    rows = data_of("geocentric", to="geodetic", epsilon=f"{seconds:.5f}″")["iteration"]
    changes = np.abs(np.diff([row["lat"] for row in rows])) * 3600
    assert changes[-1] < seconds
    assert (changes[:-1] >= seconds).all()
    assert refusal("geocentric", epsilon="0")[0] == "epsilon"


def test_cosines_from_two_points_and_a_point_from_them():
    start = {"system1": "xyz", "x1": 10, "y1": 20, "z1": 30}
    found = data_of(
        "direct-inverse", problem="cosines", **start, system2="xyz", x2=12, y2=17, z2=36
    )
    close([found[key] for key in ("distance", "l", "m", "n")], [7, 2 / 7, -3 / 7, 6 / 7], 1e-14)
    close(found["beta"], np.degrees(np.arccos(-3 / 7)), 1e-12)
    found = data_of("direct-inverse", problem="along", **start, l=0.6, m=0, n=-0.8, distance=50)
    close([found[axis] for axis in "XYZ"], [40, 20, -10], 1e-12)


def test_cosines_that_make_no_unit_vector():
    assert refusal("direct-inverse", problem="along", l=0.6, m=0.1, n=0.8)[0] == "l"
    rough = data_of("direct-inverse", problem="along", l=-0.7669, m=0.3761, n=0.5200)
    assert [each["code"] for each in rough["findings"]] == ["rough-cosines"]


def test_lists_of_targets_both_ways():
    local = np.array([[300.0, 400, 20], [-700, 100, -35], [5, -900, 0]])
    distances = np.linalg.norm(local, axis=1)
    azimuths = np.degrees(np.arctan2(local[:, 0], local[:, 1])) % 360
    zeniths = np.degrees(np.arccos(local[:, 2] / distances))
    lon, lat, h = HORIZON.transform(*local.T, direction="INVERSE")

    def listed(header, *columns):
        rows = (
            f"T{row} " + " ".join(f"{each:.11f}" for each in cells)
            for row, cells in enumerate(zip(*columns, strict=True))
        )
        return "\n".join([header, *rows])

    sights = listed("id A[deg] D z[deg]", azimuths, distances, zeniths)
    points = data_of("direct-inverse", entry="list", sights=sights, **STATION)["points"]
    close([[each["lat"], each["lon"]] for each in points], np.column_stack([lat, lon]), 1e-10)
    close([each["h"] for each in points], h, 1e-5)
    targets = listed("id lat lon h", lat, lon, h) + "\nSame 49 20 500"
    found = data_of("direct-inverse", problem="inverse", entry="list", targets=targets, **STATION)
    shown = [[each[key] for key in ("azimuth", "distance", "zenith")] for each in found["points"]]
    close(shown, np.column_stack([azimuths, distances, zeniths]), 1e-5)
    assert "Point Same: The two points coincide" in found["problems"][0]["message"]


def test_a_list_warns_of_its_longest_sight_without_refraction():
    sights = "id A[deg] D z[deg]\nNear 10 100 90\nFar 20 5000 90\nMid 30 3000 90"
    (finding,) = data_of("direct-inverse", entry="list", sights=sights)["findings"]
    assert (finding["code"], finding["ids"]) == ("refraction", ["Far"])


def test_two_rays_from_horizontal_angles_and_from_cosines():
    stations, target = [(20, 49, 500), (20.01, 48.998, 530)], (20.004, 49.006, 610)
    values = {"lat1": 49, "lon1": 20, "h1": 500, "lat2": 48.998, "lon2": 20.01, "h2": 530}
    for number, own, other in zip("12", stations, stations[::-1], strict=True):
        horizon = pyproj.Transformer.from_pipeline(
            "+proj=pipeline +step +proj=cart +ellps=GRS80 +step +proj=topocentric +ellps=GRS80 "
            "+lon_0={} +lat_0={} +h_0={}".format(*own)
        )
        back, ahead = np.array(horizon.transform(*other)), np.array(horizon.transform(*target))
        turn = np.arctan2(*ahead[:2]) - np.arctan2(*back[:2])
        chord = np.subtract(CARTESIAN.transform(*target), CARTESIAN.transform(*own))
        values[f"angle{number}"] = np.degrees(turn) % 360
        values[f"zenith{number}"] = np.degrees(np.arccos(ahead[2] / np.linalg.norm(ahead)))
        values |= {
            name + number: each
            for name, each in zip("lmn", chord / np.linalg.norm(chord), strict=True)
        }
    for source in ("angles", "cosines"):
        found = data_of("intersection", rays_from=source, **values)
        close([found[axis] for axis in "XYZ"], CARTESIAN.transform(*target), 1e-5)
    swapped = values | {"angle1": 360 - values["angle1"]}
    assert refusal("intersection", rays_from="angles", **swapped)[0] == "angle2"


@pytest.mark.parametrize("convention", ["coordinate-frame", "position-vector"])
def test_sedlaks_order_of_rotations(convention):
    degrees = np.array([25.0, -40, 110])
    # Turning the axes by an angle turns the points by its negative.
    matrix = Rotation.from_euler("XYZ", -degrees, degrees=True).as_matrix()
    matrix = matrix if convention == "coordinate-frame" else matrix.T
    key = geocore.Helmert([1, 2, 3], degrees * 3600, 0, convention=convention, model="sedlak")
    close(key.rotation_matrix, matrix, 1e-14)

    rng = np.random.default_rng(3)
    points, ids = rng.uniform(-500, 500, (6, 3)), list("ABCDEF")
    source, estimates = geocore.PointList(ids, points), []
    for _trial in range(150):
        target = geocore.PointList(ids, points @ matrix.T + rng.normal(0, 0.01, (6, 3)))
        estimates.append(
            geocore.fit_helmert(source, target, convention=convention, model="sedlak").estimate
        )
    values = np.array([each.values for each in estimates])
    close(values[:, 3:6].mean(axis=0) / 3600, degrees, 2e-4)
    stated = np.mean([each.covariance for each in estimates], axis=0)[3:6, 3:6]
    close(np.cov(values[:, 3:6].T) / stated.max(), stated / stated.max(), 0.3)


@pytest.mark.parametrize(
    "text",
    [
        "A 48°30′ 21°15′ 45°\nB -33.5 -70.25 225",
        "id;Φ;Λ;A\nA;48 30 00;21 15 00;50 gon\nB;33,5S;70,25W;225",
        "name azimuth[gon] lon lat\nA 50 21.25 48.5\nB 250 -70.25 -33.5",
    ],
)
def test_a_list_of_astronomical_directions(text):
    found = data_of("polar-motion", directions=text, xp=0.3, yp=-0.2)
    assert ([row["id"] for row in found["directions"]], found["warnings"]) == (["A", "B"], [])
    to_it = erfa.pom00(*np.radians([0.3, -0.2]) / 3600, 0).T
    for row, (lat, lon, azimuth) in zip(
        found["directions"], [(48.5, 21.25, 45), (-33.5, -70.25, 225)], strict=True
    ):
        new_lon, new_lat = erfa.c2s(to_it @ erfa.s2c(*np.radians([lon, lat])))
        close([row["astro_lat"], row["astro_lon"]], np.degrees([new_lat, new_lon]), 1e-9)
        turn = (0.3 * np.sin(np.radians(lon)) - 0.2 * np.cos(np.radians(lon))) / np.cos(
            np.radians(lat)
        )
        close(row["azimuth"], azimuth + turn / 3600, 1e-8)


def test_a_bad_direction_is_named_and_the_others_go_on():
    found = data_of(
        "polar-motion", directions="A 48 21 10\nB 48 30 00 21 15 00 10\nC 95 21 10\nD 48 21"
    )
    assert [each["line"] for each in found["problems"]] == [2, 3, 4]


@pytest.mark.parametrize("route", ["polar-motion", "local-frame"])
def test_the_axes_turn(route):
    def tips(**view):
        report = report_of(route, astro_lat=0, astro_lon=0, **view)
        chart = next(each for each in report.sections if each.key == "axes").blocks[-1]
        return {
            label: point / np.hypot(*point).clip(1)
            for layer in chart.marks
            for label, point in zip(layer.labels, layer.points, strict=True)
        }

    from_the_front, from_above = tips(view_turn=0, view_tilt=0), tips(view_turn=0, view_tilt=90)
    close(
        [from_the_front[each] for each in ("Y CT", "Z CT", "X LA", "Y LA")],
        [[1, 0], [0, 1], [0, 1], [1, 0]],
        1e-9,
    )
    close([from_above[each] for each in ("X CT", "Y CT", "Z LA")], [[0, -1], [1, 0], [0, -1]], 1e-9)
    assert ("Z IT" in from_above) == (route == "polar-motion")


@pytest.mark.parametrize(
    ("route", "key", "text"),
    [("polar-motion", "directions", "A 50 21 10"), ("ellipsoid", "table_list", "50")],
)
def test_the_angle_unit_never_changes_a_list(route, key, text):
    with pytest.raises(GeocoreError, match="their unit is needed"):
        data_of(route, angles="gon", table="list", **{key: text})
    found = data_of(route, angles="gon", table="list", **{key: re.sub(r"\d+", r"\g<0>°", text)})
    (row,) = found.get("directions") or found["latitudes"]
    close(row.get("astro_lat", row.get("lat")), 50, 1e-3)


def test_directions_are_exported_beside_a_position_and_take_no_reading_options(cli):
    command = "polar-motion", "--example", "--directions", "Abc 48 21 10\n"
    exported = cli(*command, "--format", "csv")[1]
    assert "Abc" in exported
    assert "3925568.268" in exported
    status, _out, err = cli(*command, "--list-angles", "gon")
    assert (status, "do not apply to --directions" in err) == (2, True)
