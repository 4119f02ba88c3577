"""A covariance matrix for each point: in a PointList, and from the files that state one."""

import numpy as np
import pytest

from geocore import GeocoreError, PointList, ReadOptions, read_points
from support import close

# In mm², with six different elements so that any mix-up shows.
MATRIX = np.array([[16.0, 6, -8], [6, 9, 3], [-8, 3, 100]])
SQUARE_METRES = MATRIX * 1e-6
NONE = np.full((3, 3), np.nan)
XYZ = "3925572.514;1523867.307;4774932.710"
GEODETIC = "48.734072842;19.139241439;384.234"
WITH_SIGMAS = "0.004;0.003;0.010;0.000006;-0.000008;0.000003"
WITH_VARIANCES = "1.6e-5;9e-6;1.0E-04;6e-6;-8e-6;3e-6"
OF_XYZ, OF_COMPASS = "sX;sY;sZ;cXY;cXZ;cYZ", "sN;sE;sU;covNE;covNU;covEU"


def table(header, *rows):
    return "\n".join([f"id;{header}", *(f"P{n};{row}" for n, row in enumerate(rows, 1))])


def matrices(text, system, columns=""):
    """Of a clean reading, which must survive confirming its columns."""
    reading = read_points(text, system, ReadOptions(columns=columns))
    assert not reading.problems
    again = read_points(text, system, ReadOptions(columns=reading._preview.with_change()))
    close(again.points.covariances, reading.points.covariances, 1e-18)
    close(again.points.sigmas, reading.points.sigmas, 1e-15)
    return reading.points.covariances


def north_east_up(lat, lon):
    """Rows of unit vectors in geocentric axes."""
    lat, lon = np.radians([lat, lon])
    up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    east = np.array([-np.sin(lon), np.cos(lon), 0])
    return np.array([np.cross(up, east), east, up])


def test_a_list_keeps_its_matrices_only_while_its_axes_stay():
    points = PointList(["A", "B"], np.eye(3)[:2], covariances=[SQUARE_METRES, NONE])
    close(points.take([1, 0]).covariances, [NONE, SQUARE_METRES], 0)
    assert np.isnan(points.sigmas).all()
    assert points.with_coordinates(points.coordinates).covariances is None
    assert PointList(["A"], [1, 2, 3]).take([0]).covariances is None
    close(PointList([1, 2, 3], np.eye(3), covariances=MATRIX).covariances, [MATRIX] * 3, 0)


@pytest.mark.parametrize(
    "wrong",
    [
        np.triu(MATRIX),
        -MATRIX,
        np.ones((3, 3)),
        np.zeros((3, 3)),
        np.diag([1, 1, np.nan]),
        np.diag([1, 1, np.inf]),
        [[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]],
        [[1, 2, 2], [2, 1, 2], [2, 2, 1]],
    ],
)
def test_an_impossible_matrix_is_refused_by_its_point(wrong):
    with pytest.raises(GeocoreError, match=r"positive definite at B\."):
        PointList(["A", "B"], np.eye(3)[:2], covariances=[MATRIX, wrong])


@pytest.mark.parametrize("shape", [(3,), (2, 2), (3, 3, 3)])
def test_a_wrong_shape_is_refused(shape):
    with pytest.raises(GeocoreError, match="shape"):
        PointList(["A", "B"], np.eye(3)[:2], covariances=np.ones(shape))


@pytest.mark.parametrize("separator", [";", ",", "\t", " "])
@pytest.mark.parametrize(
    ("header", "values"),
    [
        (OF_XYZ, WITH_SIGMAS),
        ("σX;σY;σZ;cov_xy;cov_zx;cov_yz", WITH_SIGMAS),
        ("Qxx;Qyy;Qzz;Qxy;Qxz;Qyz", WITH_VARIANCES),
        ("var_x;var_y;var_z;Cov XY;Cov XZ;Cov YZ", WITH_VARIANCES),
        ("M0;Qxx;Qyy;Qzz;Qxy;Qxz;Qyz", "0.001;16;9;100;6;-8;3"),
        ("sX [mm];sY [mm];sZ [cm];rXY;rXZ;rYZ", "4;3;1;0.5;-0.2;0.1"),
        ("Cxx [mm²];Cxy [mm²];Cxz [mm2];Cyy (mm^2);Cyz [mm²];Czz [cm²]", "16;6;-8;9;3;1"),
        ("sdx;sdy;sdz;sdxy;sdyz;sdzx", f"0.004;0.003;0.01;{6e-6**0.5};{3e-6**0.5};-{8e-6**0.5}"),
    ],
)
def test_spellings(header, values, separator):
    text = table(f"X;Y;Z;{header}", *[f"{XYZ};{values}"] * 2).replace(";", separator)
    close(matrices(text, "etrs89-xyz"), [SQUARE_METRES] * 2, 1e-15)
    assert not read_points(text, "etrs89-xyz").warnings


def test_columns_that_the_user_names():
    row, columns = f"A;{XYZ};4;3;10;6;-8;3", "id,X,Y,Z,sX [mm],sY [mm],sZ [mm]"
    named = f"{columns},cXY [mm2],cXZ [mm2],cYZ [mm2]"
    close(matrices(row, "etrs89-xyz", named), [SQUARE_METRES], 1e-15)
    text = table(f"X;Y;Z;{OF_XYZ}", f"{XYZ};{WITH_SIGMAS}")
    close(matrices(text, "etrs89-xyz", "id,X,Y,Z,σ,σ,σ,cov,cov,cov"), [SQUARE_METRES], 1e-15)
    as_text = read_points(text, "etrs89-xyz")._preview.with_change(7, "*")
    reading = read_points(text, "etrs89-xyz", ReadOptions(columns=as_text))
    assert reading.points.covariances is None
    assert "not used as covariances" in reading.warnings[0]


def test_a_geographic_list_has_north_east_up_in_any_order_of_columns():
    text = table(f"lon;lat;h;{OF_COMPASS}", f"19.139241439;48.734072842;384.234;{WITH_SIGMAS}")
    close(matrices(text, "etrs89"), [SQUARE_METRES], 1e-15)


def test_other_axes_are_turned_into_the_lists_own():
    axes = north_east_up(0, 90)
    text = table(f"X;Y;Z;{OF_COMPASS}", f"0.000;6378137.000;0.000;{WITH_SIGMAS}")
    close(matrices(text, "wgs84-xyz"), [axes.T @ SQUARE_METRES @ axes], 1e-15)
    axes = north_east_up(48.734072842, 19.139241439)
    text = table(f"lat;lon;h;X;Y;Z;{OF_XYZ}", f"{GEODETIC};{XYZ};{WITH_SIGMAS}")
    close(matrices(text, "etrs89"), [axes @ SQUARE_METRES @ axes.T], 1e-15)


def test_x_and_y_beside_a_latitude_are_not_guessed_at():
    reading = read_points(table(f"lat;lon;h;{OF_XYZ}", f"{GEODETIC};{WITH_SIGMAS}"), "etrs89")
    assert reading.points.covariances is None
    assert "not used as covariances" in reading.warnings[0]


SWAPPED = [[9, 6, 3], [6, 16, -8], [3, -8, 100]]
NEGATED = [[16, 6, 8], [6, 9, -3], [8, -3, 100]]
BOTH = [[9, 6, -3], [6, 16, 8], [-3, 8, 100]]


@pytest.mark.parametrize(
    ("header", "place", "expected"),
    [
        ("Y;X;H;sY;sX;sH;cYX;cYH;cXH", "418269.12;1228643.34", MATRIX),
        (f"X;Y;Z;{OF_XYZ}", "1228643.34;418269.12", SWAPPED),
        (f"X;Y;Z;{OF_XYZ}", "418269.12;1228643.34", MATRIX),
        (f"X;Y;Z;{OF_XYZ}", "-418269.12;-1228643.34", NEGATED),
        (f"X;Y;Z;{OF_XYZ}", "-1228643.34;-418269.12", BOTH),
        (f"East;North;H;{OF_COMPASS}", "-418269.12;-1228643.34", BOTH),
        (f"Y;X;H;{OF_COMPASS}", "418269.12;1228643.34", BOTH),
        (f"X;Y;H;{OF_COMPASS}", "-418269.12;-1228643.34", BOTH),
    ],
)
def test_matrices_follow_the_order_and_signs_of_s_jtsk(header, place, expected):
    text = table(header, f"{place};340.80;{WITH_SIGMAS}")
    close(read_points(text, "sk-jtsk").points.coordinates, [[418269.12, 1228643.34, 340.8]], 0)
    close(matrices(text, "sk-jtsk") * 1e6, [expected], 1e-9)


@pytest.mark.parametrize(
    ("system", "columns", "expected"),
    [
        ("local-ne", "X;Y", MATRIX),
        ("local-sw", "S;W", [[16, 6, 8], [6, 9, -3], [8, -3, 100]]),
        ("local-ws", "W;S", [[9, 6, -3], [6, 16, 8], [-3, 8, 100]]),
    ],
)
def test_a_matrix_by_the_compass_is_turned_into_a_local_grids_axes(system, columns, expected):
    text = table(f"{columns};H;{OF_COMPASS}", f"100.125;200.125;300.125;{WITH_SIGMAS}")
    close(read_points(text, system).points.covariances * 1e6, [expected], 1e-9)


def test_each_row_answers_for_its_own_matrix():
    rows = [
        WITH_SIGMAS,
        "0.004;0.003;0.010;0.000013;0;0",
        "0.004;0.003;0.010;;;",
        "0;0;0;0;0;0",
        "0.004;0.003;0.010;0.000006;;",
    ]
    reading = read_points(table(f"X;Y;Z;{OF_XYZ}", *(f"{XYZ};{row}" for row in rows)), "etrs89-xyz")
    assert reading.points.ids == ("P1", "P3", "P4", "P5")
    close(reading.points.covariances, [SQUARE_METRES, NONE, NONE, NONE], 1e-15)
    ((line, message),) = reading.problems
    assert line == 3
    assert "impossible covariance" in message
    assert reading.warnings == (
        "The covariance matrix is incomplete at P5, and was not used there.",
    )


def test_a_unit_taken_from_other_columns_is_said():
    text = table("X;Y;Z;sX [mm];sY [mm];sZ [mm];cXY;cXZ;cYZ", f"{XYZ};4;3;10;6;-8;3")
    close(matrices(text, "etrs89-xyz"), [SQUARE_METRES], 1e-15)
    assert "state no unit" in read_points(text, "etrs89-xyz").warnings[0]


def test_sigmas_alone_make_no_matrix():
    reading = read_points(table("X;Y;Z;sX;sY;sZ;Run", f"{XYZ};0.004;0.003;0.010;2"), "etrs89-xyz")
    assert (reading.points.covariances, reading.warnings) == (None, ())


def solutions(names, place, *spreads):
    rows = (f"2361 {n}.000 {place} 1 14 {each} 1.00 25.3" for n, each in enumerate(spreads))
    return "\n".join([f"%  GPST {names} Q ns", *rows]).replace(";", " ")


def test_rtklib_signed_roots():
    text = solutions(
        "latitude(deg) longitude(deg) height(m)",
        GEODETIC,
        "0.0040 0.0030 0.0100 0.0020 0.0010 -0.0030",
        "0.0001 0.0001 0.0003 0.0001 0.0002 -0.0002",
    )
    reading = read_points(text, "etrs89")
    close(reading.points.covariances * 1e6, [[[16, 4, -9], [4, 9, 1], [-9, 1, 100]], NONE], 1e-9)
    close(reading.points.sigmas[1], [0.0001, 0.0003], 1e-12)
    assert not (reading.problems or reading.warnings)


def test_geocentric_rtklib_sigmas_are_level_and_upright():
    axes = north_east_up(48.7843, 21.2157)
    matrix = axes.T @ np.diag([0.004, 0.004, 0.015]) ** 2 @ axes
    elements = matrix[[0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]]
    roots = " ".join(f"{each:.9f}" for each in np.sign(elements) * np.abs(elements) ** 0.5)
    indefinite = "0.0010 0.0010 0.0010 -0.0020 -0.0020 -0.0020"
    text = solutions("x-ecef(m) y-ecef(m) z-ecef(m)", XYZ, roots, indefinite)
    points = read_points(text, "etrs89-xyz").points
    close(points.covariances, [matrix, NONE], 1e-10)
    close(points.sigmas, [[0.004, 0.015], [0.001, 0.001]], 1e-6)
