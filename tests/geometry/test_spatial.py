"""Local frames, polar motion, the direct and inverse problem, and two rays."""

import erfa
import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geocore as g
from support import close, ground

ARCSECOND = np.radians(1 / 3600)
STATION = np.array([48.7, 21.2, 260.0])
places = st.tuples(st.floats(-85, 85), st.floats(-179, 179), st.floats(-100, 3000))
sights = st.tuples(st.floats(0.001, 359.999), st.floats(1, 5e4), st.floats(1, 179))
poles = st.builds(g.PolarMotion, st.floats(-0.7, 0.7), st.floats(-0.7, 0.7))


@given(sights)
def test_polar_closes(sight):
    close(g.local_to_polar(g.polar_to_local(sight)), sight, 1e-9)


@given(places, sights)
def test_local_frame_matches_proj_and_closes(place, sight):
    local, station = g.polar_to_local(sight), g.geodetic_to_geocentric(place, g.GRS80)
    point = g.local_to_geocentric(local, station, *place[:2])
    proj = pyproj.Transformer.from_pipeline(
        "+proj=topocentric +ellps=GRS80 +lat_0={:.15f} +lon_0={:.15f} +h_0={:.9f}".format(*place)
    )
    close(proj.transform(*point), local[[1, 0, 2]], 1e-7)
    close(g.geocentric_to_local(point, station, *place[:2]), local, 1e-8)


def test_rotating_to_the_normal_gives_laplaces_equation():
    geodetic, astronomical, azimuth, zenith = (
        (48.7, 21.2),
        (48.7 + 4 / 3600, 21.2 + 9 / 3600),
        40.0,
        80.0,
    )
    xi, eta = g.deflection_of_vertical(astronomical, geodetic)
    close([xi, eta], [4, 9 * np.cos(np.radians(48.7))], 1e-9)
    local = g.polar_to_local([azimuth, 1000, zenith])
    turned = g.rotate_local(local, astronomical, geodetic)
    change = (g.local_to_polar(turned) - [azimuth, 1000, zenith]) * 3600
    a, z, lat = np.radians([azimuth, zenith, 48.7])
    laplace = -eta * np.tan(lat) - (xi * np.sin(a) - eta * np.cos(a)) / np.tan(z)
    close(change[::2], [laplace, xi * np.cos(a) + eta * np.sin(a)], 1e-3)
    close(g.rotate_local(turned, geodetic, astronomical), local, 1e-10)


@given(poles, places)
def test_polar_motion_matches_erfa_and_closes(motion, place):
    point = g.geodetic_to_geocentric(place, g.GRS80)
    matrix = erfa.pom00(motion.xp * ARCSECOND, motion.yp * ARCSECOND, 0)
    close(motion.to_conventional(point), matrix @ point, 1e-4)
    close(motion.to_instantaneous(point), matrix.T @ point, 1e-4)
    close(motion.to_conventional(motion.to_instantaneous(point)), point, 1e-8)


@given(poles, places, st.floats(1, 359))
def test_directions_match_the_first_order_formulas_and_close(motion, place, azimuth):
    start = np.array([*place[:2], azimuth])
    found = motion.directions_to_conventional(start)
    lat, lon = np.radians(place[:2])
    across = motion.xp * np.sin(lon) + motion.yp * np.cos(lon)
    expected = [
        -motion.xp * np.cos(lon) + motion.yp * np.sin(lon),
        -across * np.tan(lat),
        -across / np.cos(lat),
    ]
    close((found - start) * 3600, expected, 1e-3)
    close(motion.directions_to_instantaneous(found), start, 1e-11)


@given(places, sights, st.floats(0, 2), st.floats(0, 5))
def test_direct_and_inverse_close(place, sight, instrument, target):
    heights = {"instrument_height": instrument, "target_height": target}
    new = g.solve_direct(place, sight[0], sight[2], sight[1], g.GRS80, **heights)
    back = g.solve_inverse(place, new.geodetic, g.GRS80, **heights)
    close(
        g.polar_to_local([back.azimuth, back.distance, back.zenith]), g.polar_to_local(sight), 2e-8
    )
    close(new.geocentric, g.geodetic_to_geocentric(new.geodetic, g.GRS80), 2e-8)


def test_direct_problem_against_proj():
    new = g.solve_direct(
        STATION, 40, 85, 1500, g.GRS80, instrument_height=1.6, target_height=2, refraction=0
    )
    pipeline = (
        "+proj=pipeline +step +inv +proj=topocentric +ellps=GRS80 +lat_0=48.7 +lon_0=21.2 "
        "+h_0=261.6 +step +inv +proj=cart +ellps=GRS80"
    )
    a, z = np.radians([40, 85])
    lon, lat, h = pyproj.Transformer.from_pipeline(pipeline).transform(
        *1500 * np.array([np.sin(z) * np.sin(a), np.sin(z) * np.cos(a), np.cos(z)])
    )
    assert ground(new.geodetic, [lat, lon, h - 2])[0] < 1e-6


def test_a_backsight_is_seen_along_the_straight_line():
    backsight = g.solve_direct(STATION, 300, 70, 9000, g.GRS80).geodetic
    close(g.azimuth_from_backsight(STATION, backsight, 100, g.GRS80), 40, 1e-9)
    azimuth, _back, length = pyproj.Geod(ellps="GRS80").inv(*STATION[1::-1], *backsight[1::-1])
    line = g.geodesic(STATION, backsight, g.GRS80)
    close([line.length, line.azimuth], [length, azimuth % 360], 1e-7)
    assert abs(line.azimuth - 300) * 3600 > 0.05


def test_direct_problem_propagates_like_a_simulation():
    sigmas, sight = np.array([3 / 3600, 8 / 3600, 0.004]), np.array([40, 80, 1500])
    found = g.solve_direct(STATION, *sight, g.GRS80, sigmas=sigmas)
    trials = sight + np.random.default_rng(5).normal(size=(200_000, 3)) * sigmas
    simulated = np.cov(g.polar_to_local(trials[:, [0, 2, 1]]).T)
    close(found.covariance / simulated.max(), simulated / simulated.max(), 0.01)


@given(sights.filter(lambda sight: 20 < sight[0] < 160 and sight[1] > 50 and 30 < sight[2] < 150))
def test_two_sights_meet_at_their_point(sight):
    second = g.solve_direct(STATION, 0, 90, sight[1], g.GRS80).geodetic
    new = g.solve_direct(STATION, sight[0], sight[2], sight[1], g.GRS80)
    seen = [
        g.solve_inverse(station, new.geodetic, g.GRS80, instrument_height=1.5)
        for station in (STATION, second)
    ]
    found = g.intersect_sights(
        [STATION, second],
        [each.azimuth for each in seen],
        [each.zenith for each in seen],
        g.GRS80,
        [1.5, 1.5],
    )
    close(found.point, new.geocentric, 1e-7)
    close(found.lengths, [each.distance for each in seen], 1e-7)


def test_skew_rays_give_both_points_the_miss_and_the_angle():
    found = g.intersect_rays([[0, 0, 0], [10, -10, 2]], [[5, 0, 0], [0, 1, 0]])
    close(found.points, [[10, 0, 0], [10, 0, 2]], 1e-12)
    close([*found.point, *found.lengths, found.miss, found.angle], [10, 0, 1, 10, 10, 2, 90], 1e-12)
    assert "miss each other by 2.00\xa0m" in found.warnings[0]


def rays(first, second, base=100):
    return g.intersect_rays(
        [[0, 0, 0], [base, 0, 0]], g.polar_to_local([[first, 1, 80], [second, 1, 80]])[:, [1, 0, 2]]
    )


def test_a_weak_angle_is_warned_of():
    assert "weak angle" in rays(2, 358).warnings[0]
    assert not rays(45, 315).warnings


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: rays(225, 135), "behind a station"),
        (lambda: rays(45, 135), "behind a station"),
        (lambda: rays(45, 45), "parallel"),
        (lambda: rays(45, 315, base=0), "coincident"),
        (lambda: g.polar_to_local([0, -5, 90]), "-5 m is negative"),
        (lambda: g.polar_to_local([0, 5, 190]), "second-face"),
        (lambda: g.local_to_polar([0, 0, 0]), "coincides"),
        (lambda: g.solve_direct(STATION, 0, 90, -1, g.GRS80), "negative"),
        (lambda: g.solve_inverse(STATION, STATION, g.GRS80), "coincide"),
        (
            lambda: g.azimuth_from_backsight(STATION, STATION + np.array([0, 0, 5]), 0, g.GRS80),
            "straight above",
        ),
        (lambda: g.PolarMotion(183, 0), "milliarcseconds"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(g.GeocoreError, match=cause):
        call()
