"""One point from angles and distances. Observations are simulated with PROJ's topocentric frame."""

import numpy as np
import pyproj
import pytest

import geocore as g
from support import close, ground

KNOWN = g.PointList(
    list("ABCD"),
    [[48.70, 21.20, 260], [48.69, 21.23, 245], [48.72, 21.24, 380], [48.73, 21.19, 300]],
)
NEW = np.array([48.71, 21.215, 520.0])
SQUARE = g.PointList(list("ABCD"), [[300, 0, 0], [0, -300, 0], [-300, 0, 0], [0, 300, 0]])
SIGMAS = {"azimuth": 1e-3, "direction": 1e-3, "zenith": 1e-3, "distance": 0.003}


def observe(station, target, kinds, new=NEW, deflection=(0, 0), refraction=0.0):
    places = dict(zip(KNOWN.ids, KNOWN.coordinates, strict=True)) | {"P": new}
    (lat, lon, h), end = places[station], places[target]
    pipeline = (
        "+proj=pipeline +step +proj=cart +ellps=GRS80 +step +proj=topocentric +ellps=GRS80 "
        f"+lat_0={lat} +lon_0={lon} +h_0={h + 1.5}"
    )
    east, north, up = pyproj.Transformer.from_pipeline(pipeline).transform(
        end[1], end[0], end[2] + 2
    )
    a, z, level = (
        np.arctan2(east, north),
        np.arctan2(np.hypot(east, north), up),
        np.hypot(east, north),
    )
    xi, eta = np.radians(deflection) / 3600
    azimuth = a + eta * np.tan(np.radians(lat)) + (xi * np.sin(a) - eta * np.cos(a)) / np.tan(z)
    zenith = z - xi * np.cos(a) - eta * np.sin(a) - refraction * level / (2 * 6.38e6)
    values = {
        "azimuth": np.degrees(azimuth),
        "direction": np.degrees(azimuth) - 123,
        "zenith": np.degrees(zenith),
        "distance": np.hypot(level, up),
    }
    return [
        g.Observation(station, target, kind, values[kind], SIGMAS[kind], 1.5, 2)
        for kind in kinds.split()
    ]


PLANS = {
    "two rays": [("A", "P", "azimuth zenith"), ("B", "P", "azimuth zenith")],
    "polar": [("A", "P", "direction zenith distance"), ("A", "B", "direction")],
    "oriented on each other": [
        ("A", "B", "direction"),
        ("A", "P", "direction zenith"),
        ("B", "A", "direction"),
        ("B", "P", "direction"),
    ],
    "free station": [("P", name, "direction zenith distance") for name in "AB"],
    "resection": [("P", name, "direction zenith") for name in "ABCD"],
    "trilateration": [(name, "P", "distance") for name in "ABCD"],
    "mixed": [
        ("P", "A", "azimuth"),
        ("B", "P", "distance zenith"),
        ("P", "C", "zenith distance"),
        ("D", "P", "azimuth"),
    ],
}


@pytest.mark.parametrize("plan", PLANS)
def test_it_finds_its_own_start(plan):
    for new in np.random.default_rng(1).uniform([48.66, 21.15, 450], [48.76, 21.28, 900], (6, 3)):
        observations = [each for sight in PLANS[plan] for each in observe(*sight, new=new)]
        assert (
            ground(g.adjust_point(KNOWN, observations, g.GRS80, refraction=0).coordinates, new)[0]
            < 1e-4
        )


def test_deflections_and_refraction_are_applied():
    observations = [
        each
        for name in "ABC"
        for each in observe(name, "P", "azimuth zenith", deflection=(6, -9), refraction=0.13)
    ]
    found = g.adjust_point(
        KNOWN, observations, g.GRS80, deflections=dict.fromkeys("ABC", (6, -9)), refraction=0.13
    )
    assert ground(found.coordinates, NEW)[0] < 1e-4
    assert ground(g.adjust_point(KNOWN, observations, g.GRS80).coordinates, NEW)[0] > 0.02


def test_a_free_station_gives_its_orientation():
    found = g.adjust_point(
        KNOWN,
        [each for name in "ABC" for each in observe("P", name, "direction zenith distance")],
        g.GRS80,
        refraction=0,
    )
    close(found.orientations["P"], 123, 1e-7)
    assert found.freedom == 5


def test_a_mirror_solution_is_reported_and_can_be_chosen():
    observations = [g.Observation(name, "P", "distance", 500, 0.01) for name in "ABCD"]
    found = g.adjust_point(SQUARE, observations)
    close([found.coordinates, found.alternative], [[0, 0, 400], [0, 0, -400]], 1e-6)
    assert "mirror solution" in found.warnings[0]
    close(g.adjust_point(SQUARE, observations, near=[0, 0, -1]).coordinates, [0, 0, -400], 1e-6)


def test_a_wrong_reading_is_named_and_kept():
    observations = [
        each for name in "ABCD" for each in observe(name, "P", "azimuth zenith distance")
    ]
    wrong = observations[5]
    observations[5] = g.Observation(
        wrong.station, "P", "distance", wrong.value + 0.2, 0.003, 1.5, 2
    )
    found = g.adjust_point(KNOWN, observations, g.GRS80)
    assert found.suspects == (5,)
    assert "B → P (slope distance)" in found.warnings[0]
    assert found.freedom == 9


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([("A", "azimuth", 300), ("B", "azimuth", 10), ("C", "azimuth", 80)], "do not fix P"),
        ([("A", "distance", 500)], "do not fix P"),
        (
            [("A", "distance", 5), ("B", "distance", 5), ("C", "distance", 5)],
            "do not fix|does not converge",
        ),
        (
            [("A", "azimuth", 0), ("C", "azimuth", 0), ("A", "zenith", 90), ("C", "zenith", 90)],
            "do not fix|does not converge",
        ),
        (
            [
                ("A", "azimuth", 135),
                ("C", "azimuth", 225),
                ("A", "zenith", 80),
                ("C", "zenith", 80),
            ],
            "do not fix|does not converge",
        ),
        ([("A", "distance", 5), ("Q", "distance", 5)], "Missing now: P, Q"),
        ([("A", "distance", -5)], "-5 is impossible"),
    ],
)
def test_refusals(rows, cause):
    with pytest.raises(g.GeocoreError, match=cause):
        g.adjust_point(
            SQUARE,
            [g.Observation(name, "P", kind, value, SIGMAS[kind]) for name, kind, value in rows],
        )


@pytest.mark.parametrize(
    "text",
    [
        "A P smer 100 2mgon\nA P dĺžka 1234,5 3mm 1,5 2\n# note\nA P z 90° 00′ 36″ - 1.5",
        'Zápisník;;\n"A";"P";"Hz";100;20cc\n'
        "A;P;distance;1 234,5;0,003;1,5;2\nA;P;zenith;90 00 36;;1,5",
        "value,to,from,kind,hi,ht,sigma,remark\n100,P,A,direction,,,0.002,ok\n1234.5,P,A,S,1.5,2,0.003\n90.01°,P,A,V,1.5",
    ],
)
def test_observation_lists(text):
    read, instrument = g.read_measurements(text, angles="gon"), g.Instrument(angle=0.5)
    observations = read.measurements.observations
    assert not read.problems
    found = [(each.station, each.kind, each.instrument_height) for each in observations]
    assert found == [("A", "direction", 0), ("A", "distance", 1.5), ("A", "zenith", 1.5)]
    close(
        [(each.value, instrument.sigma_of(each)) for each in observations],
        [(90, 0.0018), (1234.5, 0.003), (90.01, 0.5)],
        1e-12,
    )


def test_an_angle_with_spaces_is_not_taken_for_value_and_sigma():
    read = g.read_measurements("A P azimuth 48 01 06\nA P speed 3\nA P level 5", angles="gon")
    assert [each.kind for each in read.measurements.observations] == ["level"]
    assert [problem.line for problem in read.problems] == [1, 2]
