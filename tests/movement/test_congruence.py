"""Seeded free networks whose truth is known."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

import geocore
from benchmarks.movement import INSTRUMENT, KINDS, Site, trial
from chance import fewest, most
from geocore import GeocoreError, Observation, PointList


def codes(result):
    return [each.code for each in result.findings if not each.remark]


def shifted(site, **shifts):
    every = np.zeros(site.places.shape)
    for name, shift in shifts.items():
        every[site.ids.index(name)] = shift
    return every


def compared(site, shifts, known="all", noise=1.0, **options):
    epochs = [site.observed(noise=noise), site.observed(shifts, noise)]
    listed = site.known if known == "all" else known and site.known.take(known)
    return geocore.movement(epochs, listed, instrument=INSTRUMENT, **options)


def shifts_of(result, site):
    return np.nan_to_num(result.shifts[[result.ids.index(name) for name in site.ids]])


def test_still_sites_stay_quiet_and_moved_points_are_named_exactly():
    counts = sum((trial(kind, seed) for kind in KINDS for seed in range(3)), Counter())
    assert counts["quiet"] >= fewest(9, 0.95)
    assert counts["apart"] + counts["together"] >= fewest(18, 0.9)


@pytest.mark.parametrize("kind", KINDS)
def test_a_pillar_shows_its_whole_shift_and_the_still_ones_none(kind):
    site = Site.seeded(kind, 0, 6)
    truth = shifted(site, P2=[0.0096, -0.0072, -0.012]) * np.isin(range(3), site.axes)
    result = compared(site, truth, noise=0)
    assert (result.moved, codes(result)) == (("P2",), ["moved"])
    assert shifts_of(result, site) == pytest.approx(truth, abs=2e-6)


def test_shifts_and_tests_are_those_of_dense_adjustments():
    """The test against the group is the fall of the squares, when a joint adjustment lets go."""
    site = Site.seeded("levelling", 1, 7)
    epochs = [site.observed(noise=0.8), site.observed(shifted(site, P3=[0, 0, 0.004]), 0.8)]
    result = geocore.movement(epochs, instrument=INSTRUMENT)
    index = {name: row for row, name in enumerate(result.ids)}
    sigmas = np.array([INSTRUMENT.sigma_of(each) for each in epochs[0]])
    rows = [np.eye(7)[index[each.target]] - np.eye(7)[index[each.station]] for each in epochs[0]]
    design = rows / sigmas[:, None]
    first, second = (np.array([each.value for each in epoch]) / sigmas for epoch in epochs)
    is_stable = np.isin(result.ids, result.stable)
    to_datum = np.eye(7) - is_stable / is_stable.sum()
    shifts = to_datum @ np.linalg.pinv(design) @ (second - first)
    variances = np.diag(2 * to_datum @ np.linalg.pinv(design.T @ design) @ to_datum.T)

    def squares(*free):
        joint = np.block([[design, 0 * design[:, free]], [design, design[:, free]]])
        values = np.concatenate([first, second])
        return ((values - joint @ np.linalg.pinv(joint) @ values) ** 2).sum()

    (comparison,), moved, other = result.comparisons, index["P3"], index["P5"]
    assert result.moved == ("P3",)
    assert result.shifts[:, 2] == pytest.approx(shifts, abs=1e-9)
    assert comparison.tests == pytest.approx(shifts**2 / variances, rel=1e-6)
    assert comparison.congruence[moved, 0] == pytest.approx(squares() - squares(moved))
    assert comparison.congruence[other, 0] == pytest.approx(squares(moved) - squares(moved, other))
    assert comparison.limits[0] == pytest.approx(stats.chi2.isf(0.05 / 14, 1), rel=1e-3)
    power = stats.ncx2.sf(
        comparison.limits[0], 1, result.smallest[moved, 1] ** 2 / variances[moved]
    )
    assert power == pytest.approx(0.8, abs=0.015)


def test_epochs_in_axes_of_their_own_are_laid_on_each_other_despite_a_wrong_mark():
    site = Site.seeded("plane", 2, 9)
    truth = shifted(site, P4=[0.012, 0.009, 0], P8=[30, 0, 0])
    epochs = [site.observed(noise=0), site.observed(truth, 0)[::-1]]
    result = geocore.movement(epochs, instrument=INSTRUMENT)
    assert (set(result.moved), codes(result)) == ({"P4", "P8"}, ["moved", "far-shift"])
    lengths = np.linalg.norm(shifts_of(result, site), axis=1)
    assert lengths == pytest.approx(np.linalg.norm(truth, axis=1), abs=1e-5)


def test_many_points_are_searched_without_the_dense_test():
    site = Site.seeded("spatial", 0, 210)
    moved = {f"P{number}": [0.03, 0.03, -0.03] for number in range(70)}
    result = compared(site, shifted(site, **moved))
    assert set(result.moved) == set(moved)
    assert np.isnan(result.comparisons[0].congruence).all()


@pytest.mark.parametrize(("kind", "error"), [("direction", 0.02), ("level", 0.03), ("level", 10)])
@pytest.mark.parametrize("epoch", [0, 1])
def test_a_blunder_is_named_as_that_and_moves_nothing(kind, error, epoch):
    site = Site.seeded("plane", 3, 8)
    epochs = [site.observed(noise=0.5), site.observed(noise=0.5)]
    row = [row for row, each in enumerate(epochs[epoch]) if each.kind == kind][5]
    wrong = epochs[epoch][row] = replace(epochs[epoch][row], value=epochs[epoch][row].value + error)
    result = geocore.movement(epochs, site.known, instrument=INSTRUMENT)
    assert (result.moved, codes(result)) == ((), ["blunder"])
    assert result.warnings[0].startswith(f"Epoch {epoch + 1}: {wrong.station} → {wrong.target}")
    assert np.abs(shifts_of(result, site)).max() < 0.002


def test_a_shift_that_rests_on_one_unchecked_line_is_not_given_as_sure():
    site = Site.seeded("levelling", 0, 6)
    epochs = [[*site.observed(), Observation("P0", "Q", "rise", rise)] for rise in (1, 1.02)]
    result = geocore.movement(epochs, instrument=INSTRUMENT)
    assert (result.moved, result.in_doubt, codes(result)) == ((), ("Q",), ["unconfirmed-shift"])
    assert result.shifts[result.ids.index("Q"), 2] == pytest.approx(0.02, abs=0.001)
    assert "P0 → Q (height difference)" in result.warnings[0]


def test_with_no_stable_majority_no_shift_is_given_until_the_reference_is_named():
    site = Site.seeded("levelling", 0, 6)
    truth = np.outer([0, 0, 0.01, 0.02, 0.03, 0.04], [0, 0, 1])
    result = compared(site, truth, noise=0)
    (doubt,) = result.findings
    assert (doubt.code, doubt.waits, result.moved) == ("no-stable-group", True, ())
    assert np.isnan(result.shifts).all()
    assert result.in_doubt == result.ids
    answer = doubt.question.answers[0].value
    assert answer == "P0,P1"
    assert shifts_of(compared(site, truth, noise=0, reference=answer), site) == pytest.approx(
        truth, abs=1e-9
    )


def test_a_building_that_settles_as_a_whole_does_not_outvote_its_benchmarks():
    site = Site.seeded("levelling", 0, 9)
    truth = np.outer([0, 0, *[-0.005] * 7], [0, 0, 1])
    assert shifts_of(compared(site, truth, [0, 1], 0), site) == pytest.approx(truth, abs=1e-9)
    (doubt,) = compared(site, shifted(site, P0=[0, 0, 0.005]), [0], 0).findings
    assert (doubt.case, doubt.question.answers[0].value) == ("known", "P0")


def test_of_two_known_points_that_disagree_the_others_tell_which_has_moved():
    site = Site.seeded("levelling", 0, 9)
    truth = shifted(site, P1=[0, 0, 0.006])
    assert shifts_of(compared(site, truth, [0, 1], 0), site) == pytest.approx(truth, abs=1e-9)


def test_two_groups_that_fit_alike_are_not_chosen_between():
    def triangle(step):
        rises = {"AB": 1 + step, "BC": 1 + step, "CA": -2 - 2 * step}
        return [Observation(*ends, "rise", rise, 0.001) for ends, rise in rises.items()]

    result = geocore.movement([triangle(0), triangle(0.0025)])
    assert codes(result) == ["no-stable-group"]
    assert {each.value for each in result.findings[0].question.answers} == {"A,B", "B,C"}


def test_a_reference_that_nothing_checks_or_that_fixes_no_datum_is_named():
    levelled, plane = Site.seeded("levelling", 0, 6), Site.seeded("plane", 0, 6)
    assert codes(compared(levelled, 0, noise=0, reference=["P0"])) == ["unchecked-reference"]
    result = compared(plane, 0, noise=0, reference=["P0"])
    assert "not-tied" in codes(result)
    assert np.isnan(result.shifts[np.array(result.ids) != "P0"]).all()
    with pytest.raises(GeocoreError, match="Z cannot be a reference point"):
        compared(plane, 0, reference=["P0", "Z"])


def test_holding_a_known_point_that_has_moved_is_red():
    site = Site.seeded("plane", 0, 8)
    result = compared(site, shifted(site, P1=[0.02, 0, 0]), [0, 1, 2, 3], datum="held")
    assert (result.verdict(), "reference-moved" in codes(result)) == ("bad", True)


def test_a_far_target_that_is_only_sighted_keeps_the_turn_of_a_wall_in_sight():
    wall = {f"W{number}": complex(100, 20 * number - 40) for number in range(5)}
    known = PointList(
        ["S", "R", "T"], [[0, 0, np.nan], [-60, -50, np.nan], [2000, 0, np.nan]], system="local"
    )

    def epoch(turn):
        places = {name: at * np.exp(1j * turn) for name, at in wall.items()} | {"R": -50 - 60j}
        rows = [Observation("S", "T", "direction", 90.0)]
        for name, at in places.items():
            rows.append(Observation("S", name, "direction", np.degrees(np.angle(at)) % 360))
            rows.append(Observation("S", name, "level", abs(at)))
        return rows

    result = geocore.movement([epoch(0), epoch(2e-4)], known, instrument=INSTRUMENT)
    assert (result.moved, result.in_doubt) == ((), tuple(wall))
    assert result.shifts[result.ids.index("W2"), 0] == pytest.approx(0.02, abs=1e-5)


def test_distances_of_another_scale_are_asked_about():
    site = Site.seeded("plane", 0, 12)
    truth = shifted(site, P5=[0.01, 0, 0])
    epochs = [site.observed(noise=0), site.observed(truth + 4e-5 * site.places, 0)]
    (doubt,) = geocore.movement(epochs, site.known, instrument=INSTRUMENT).findings
    assert (doubt.case, doubt.question.argument) == ("scale", "datum")
    result = geocore.movement(epochs, site.known, instrument=INSTRUMENT, datum="scaled")
    assert shifts_of(result, site) == pytest.approx(truth, abs=2e-6)


def test_optimistic_standard_deviations_raise_no_alarm():
    results = [compared(Site.seeded("plane", seed, 9), 0, noise=4) for seed in range(6)]
    assert sum(bool(each.moved) for each in results) <= most(len(results), 0.05)
    assert all("global-test" in codes(each) for each in results)


def test_a_free_station_of_the_same_name_is_no_mark():
    site = Site.seeded("plane", 0, 7)
    epochs = [site.observed(), site.observed(shifted(site, P4=[3, 2, 0]))]
    epochs = [[each for each in epoch if each.target != "P4"] for epoch in epochs]
    result = geocore.movement(epochs, site.known.take([0, 1, 2, 6]), instrument=INSTRUMENT)
    assert (result.moved, codes(result), "P4" in result.ids) == ((), [], False)


def test_a_line_that_no_longer_closes_on_its_benchmark_gives_no_shift_beyond_the_step():
    ids = ["B1", "a", "b", "c", "d", "e", "B2"]
    known = geocore.read_benchmarks("B1 10.000\nB2 10.600").points
    epochs = [
        [
            Observation(start, end, "rise", 0.1 + error * (start == "d"), length=100.0)
            for start, end in pairwise(ids)
        ]
        for error in (0, 0.01)
    ]
    result = geocore.movement(epochs, known)
    assert (result.moved, result.in_doubt, codes(result)) == (
        (),
        ("e", "B2"),
        ["unconfirmed-shift"],
    )
    assert result.shifts[:, 2] == pytest.approx([0] * 5 + [np.nan] * 2, abs=1e-9, nan_ok=True)
