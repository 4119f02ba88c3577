"""Against mpmath, at 40 digits."""

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geocore as g
from support import close

mp.mp.dps = 40
FLAT = g.Ellipsoid(6378137, 0.4)
SPHERE = g.Ellipsoid(6371000, 0)


def constants(ellipsoid):
    f = mp.mpf(ellipsoid.f)
    return mp.mpf(ellipsoid.a), f * (2 - f)


def exact_geocentric(point, ellipsoid):
    a, e2 = constants(ellipsoid)
    lat, lon, h = mp.radians(float(point[0])), mp.radians(float(point[1])), mp.mpf(float(point[2]))
    n = a / mp.sqrt(1 - e2 * mp.sin(lat) ** 2)
    return mp.matrix(
        [
            (n + h) * mp.cos(lat) * mp.cos(lon),
            (n + h) * mp.cos(lat) * mp.sin(lon),
            (n * (1 - e2) + h) * mp.sin(lat),
        ]
    )


def exact_arc(lat, ellipsoid):
    a, e2 = constants(ellipsoid)
    phi = mp.radians(float(lat))
    return a * (
        mp.ellipe(phi, e2) - e2 * mp.sin(phi) * mp.cos(phi) / mp.sqrt(1 - e2 * mp.sin(phi) ** 2)
    )


@pytest.mark.filterwarnings("ignore::geocore.GeocoreWarning")
@pytest.mark.parametrize(
    ("ellipsoid", "low", "high", "limit"),
    [
        (g.WGS84, -1e4, 1e4, 10e-9),
        (g.BESSEL, -4e4, 4e4, 10e-9),
        (g.WGS84, -5e6, 5e6, 15e-9),
        (g.WGS84, 5e6, 4e7, 100e-9),
        (g.WGS84, 2.02e7, 2.02e7, 100e-9),
        (g.WGS84, -6.4e6, -5e6, 15e-9),
        (FLAT, -2e6, 5e6, 15e-9),
        (SPHERE, -5e6, 5e6, 15e-9),
    ],
)
def test_geodetic_coordinates_lead_back_to_the_point(ellipsoid, low, high, limit):
    rng = np.random.default_rng(1)
    lats = np.r_[
        rng.uniform(-90, 90, 1200),
        90,
        -90,
        0,
        90 - 10.0 ** -np.arange(1, 13),
        10.0 ** -np.arange(1, 13),
    ]
    points = g.geodetic_to_geocentric(
        np.c_[lats, rng.uniform(-180, 180, len(lats)), rng.uniform(low, high, len(lats))], ellipsoid
    )
    found = g.geocentric_to_geodetic(points, ellipsoid)
    misses = [
        mp.norm(exact_geocentric(row, ellipsoid) - mp.matrix(point.tolist()))
        for row, point in zip(found, points, strict=True)
    ]
    assert max(misses) <= limit


def test_geocentric_coordinates():
    points = np.random.default_rng(2).uniform([-90, -180, -1e4], [90, 180, 1e4], (500, 3))
    found = g.geodetic_to_geocentric(points, g.GRS80)
    assert (
        max(
            mp.norm(exact_geocentric(point, g.GRS80) - mp.matrix(row.tolist()))
            for point, row in zip(points, found, strict=True)
        )
        <= 10e-9
    )


def test_the_textbook_iteration_converges_to_the_result_and_is_refused_on_the_axis():
    point = [3925572.514, 1523867.307, 4774932.710]
    rounds = g.iterate_latitude(point, g.WGS84)
    assert len(rounds) > 2
    close(
        g.geodetic_to_geocentric(
            [rounds[-1, 0], np.degrees(np.arctan2(point[1], point[0])), rounds[-1, 1]], g.WGS84
        ),
        point,
        1e-6,
    )
    with pytest.raises(g.GeocoreError, match="axis"):
        g.iterate_latitude([0, 0, 6356752], g.WGS84)


@pytest.mark.parametrize("method", ["series", "quadrature"])
@pytest.mark.parametrize("ellipsoid", [g.BESSEL, g.WGS84, g.HAYFORD, FLAT, SPHERE])
def test_arcs(ellipsoid, method):
    lats = np.r_[np.random.default_rng(3).uniform(-90, 90, 60), 0, 90, -90]
    arcs = g.meridian_arc(lats, ellipsoid, method)
    assert (
        max(
            abs(exact_arc(lat, ellipsoid) - arc)
            for lat, arc in zip(lats, arcs.tolist(), strict=True)
        )
        <= 20e-9
    )
    back = g.latitude_from_arc(arcs, ellipsoid)
    assert (
        max(
            abs(exact_arc(lat, ellipsoid) - arc)
            for lat, arc in zip(back, arcs.tolist(), strict=True)
        )
        <= 20e-9
    )
    for lat, arc in zip(lats, g.parallel_arc(lats, 360, ellipsoid).tolist(), strict=True):
        assert abs(2 * mp.pi * exact_geocentric([lat, 0, 0], ellipsoid)[0] - arc) <= 20e-9


@pytest.mark.parametrize("method", ["series", "quadrature"])
@pytest.mark.parametrize("ellipsoid", [g.BESSEL, FLAT, SPHERE])
@pytest.mark.parametrize(
    ("south", "north"),
    [(-90, 90), (0, 90), (48.75, 49), (-10, 35), (48.75, 48.750001), (-89.9, -89.8), (89.9999, 90)],
)
def test_areas(ellipsoid, south, north, method):
    if method == "quadrature" and south > 89.99:
        south = 89.9  # Its nodes are latitudes, which lose their last digits this near the pole.
    a, e2 = constants(ellipsoid)
    strip = mp.quad(
        lambda phi: mp.cos(phi) / (1 - e2 * mp.sin(phi) ** 2) ** 2,
        mp.linspace(mp.radians(south), mp.radians(north), 5),
    )
    exact = a**2 * (1 - e2) * strip * 2 * mp.pi
    assert abs(float(g.quadrangle_area(north, south, 360, ellipsoid, method)) / exact - 1) <= 1e-12
    if (south, north) == (-90, 90):
        assert abs(ellipsoid.area / exact - 1) <= 1e-12


def test_radii_and_latitudes_are_the_geometry_of_the_ellipse():
    ellipsoid, lat = g.KRASOVSKY, 48.75
    x, _y, z = exact_geocentric([lat, 0, 0], ellipsoid)
    m = (exact_arc(lat + 2**-20, ellipsoid) - exact_arc(lat - 2**-20, ellipsoid)) / mp.radians(
        2**-19
    )
    n = x / mp.cos(mp.radians(lat))
    euler = 1 / (mp.cos(mp.radians(30)) ** 2 / m + mp.sin(mp.radians(30)) ** 2 / n)
    close(ellipsoid.radii(lat, 30), [m, n, mp.sqrt(m * n), x, euler], 1e-7)
    reduced = mp.acos(x / ellipsoid.a)
    evolute = [
        ellipsoid.a * ellipsoid.e2 * mp.cos(reduced) ** 3,
        -ellipsoid.b * ellipsoid.second_e2 * mp.sin(reduced) ** 3,
    ]
    close(ellipsoid.meridian_point(lat), [x, z, mp.hypot(x, z), *evolute], 1e-7)
    close(ellipsoid.convert_latitude(lat, "geodetic", "reduced"), mp.degrees(reduced), 1e-13)
    close(
        ellipsoid.convert_latitude(lat, "geodetic", "geocentric"), mp.degrees(mp.atan2(z, x)), 1e-13
    )


@given(st.floats(-90, 90), st.permutations(["geodetic", "reduced", "geocentric"]))
def test_latitudes_close(lat, kinds):
    found = lat
    for source, target in zip(kinds, [*kinds[1:], kinds[0]], strict=True):
        found = g.BESSEL.convert_latitude(found, source, target)
    close(found, lat, 1e-13)


def test_every_second_parameter_gives_the_same_ellipsoid():
    # GRS 80 as Moritz (1980) prints it.
    for shape in (
        {"b": 6356752.3141},
        {"f": 0.00335281068118},
        {"inverse_flattening": 298.257222101},
        {"e2": 0.00669438002290},
    ):
        ellipsoid = g.Ellipsoid.from_parameters(6378137, **shape)
        close(
            [ellipsoid.b, ellipsoid.polar_radius_of_curvature], [6356752.3141, 6399593.6259], 1e-4
        )
        close(ellipsoid.linear_eccentricity, 521854.0097, 1e-3)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: g.Ellipsoid.from_parameters(6378137, b=6400000), "flattening"),
        (lambda: g.Ellipsoid.from_parameters(6378137, f=298.25), "298.25"),
        (lambda: g.Ellipsoid.from_parameters(6378137, e2=1.5), "flattening"),
        (lambda: g.Ellipsoid.from_parameters(6378137, inverse_flattening=0), "flattening"),
        (lambda: g.Ellipsoid.from_parameters(0, b=1), "a = 0"),
        (lambda: g.Ellipsoid.from_parameters(6378137), "exactly one"),
        (lambda: g.Ellipsoid(float("nan"), 0), "impossible"),
        (lambda: g.GRS80.radii(91), "91° is past 90°"),
        (lambda: g.geodetic_to_geocentric([-90.1, 0, 0], g.GRS80), "past 90°"),
        (lambda: g.geodetic_to_geocentric([48, np.nan, 0], g.GRS80), "finite"),
        (lambda: g.geocentric_to_geodetic([[1, 2]], g.GRS80), "rows of 3"),
        (lambda: g.latitude_from_arc(1.1e7, g.GRS80), "passes the pole"),
        (lambda: g.parallel_arc(0, 400, g.GRS80), "full circle"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(g.GeocoreError, match=cause):
        call()
