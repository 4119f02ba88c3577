"""Small runs of `benchmarks.books`, and the staked check."""

import numpy as np
import pytest

import geocore as g
from benchmarks import books
from chance import fewest, most

BOTH = pytest.mark.parametrize("compute", [books.Book.computed, books.Book.adjusted])
DESIGN = g.PointList(list("1234"), [[10, 10, 1], [30, 10, 1], [30, 22, 1], [10, 22, 1]])
KNOWN = g.PointList(list("AB"), [[0, 0, 0], [0, 100, 0]], system="local")


@BOTH
@pytest.mark.parametrize("plan", books.PLANS.values())
def test_harmful_blunders_are_not_green(plan, compute):
    harmful, green = books.harmful_and_green(plan, compute, 10, books.KNOWN_NOISE)
    assert harmful > 2
    assert green == 0


@BOTH
@pytest.mark.parametrize("plan", books.WELL_CHECKED)
def test_noise_in_the_known_points_leaves_sound_books_green(plan, compute):
    verdicts = books.sound_verdicts(plan, compute, 15)
    assert verdicts.count("good") >= fewest(15, 0.8)
    assert verdicts.count("bad") <= most(15, 0.05)


def staked(rows=range(4), off=0.0, ids=None, noise=0.004):
    coordinates = DESIGN.coordinates + np.random.default_rng(1).normal(0, noise, (4, 3))
    coordinates[0, 0] += off
    points = g.PointList(ids or DESIGN.ids, coordinates).take(list(rows))
    return g.stake_out(KNOWN, "A", "B", DESIGN, staked=points)


@pytest.mark.parametrize(
    ("options", "level", "named"),
    [
        ({}, "good", {}),
        ({"off": 0.7}, "bad", {"staked-off": ("1",)}),
        ({"off": 0.7, "ids": list("abcd")}, "bad", {"staked-off": ("a",)}),
        ({"rows": [0]}, "caution", {"not-staked": ("2", "3", "4")}),
        ({"noise": 0}, "caution", {"not-staked": DESIGN.ids}),
    ],
)
def test_the_staked_check_is_green_only_for_every_point_measured_and_right(options, level, named):
    result = staked(**options)
    assert (result.verdict(), {each.code: each.ids for each in result.findings}) == (level, named)


def test_a_weighted_levelling_network_is_judged_by_its_heights_alone():
    lines = ["A P rise 1.000", "P B rise -1.001", "A P rise 1.001", "B P rise 1.000"]
    read = g.read_measurements("\n".join(f"{line} 0.5km" for line in lines))
    network = g.adjust_network(read.measurements, KNOWN, datum="weighted", sigma_known=0.002)
    assert network.verdict() == "good"
