"""Seeded simulations of what the statistics promise."""

import numpy as np
import pytest
from scipy import stats

import geocore as g
from benchmarks import ellipses, verdicts
from benchmarks.simulated_sites import as_list, simulated_site
from chance import RISK, fewest, most
from geocore.keys.corrections import METHODS
from geocore.keys.prediction import recommend
from geocore.statistics.distributions import chi2_tail, f_limit, f_tail, noncentrality
from geocore.statistics.least_squares import ellipse_factor
from support import close, paper_lists


def test_distributions_against_scipy():
    for freedom in (1, 2, 3, 8, 29, 500, 5000):
        for chance in (0.999, 0.5, 0.05, 1e-4, 1e-30):
            close(chi2_tail(stats.chi2.isf(chance, freedom), freedom) / chance, 1, 1e-8)
        for value in (0.0, 0.01, 1, 3, 40, 200):
            for lost in (1, 2, 3):
                close(f_tail(value, lost, freedom) / stats.f.sf(value, lost, freedom), 1, 1e-8)
        close(ellipse_factor(freedom), np.sqrt(2 * stats.f.ppf(0.95, 2, freedom)), 1e-9)
    close(ellipse_factor(np.inf), np.sqrt(stats.chi2.ppf(0.95, 2)), 1e-12)


@pytest.mark.parametrize("freedom", [1, 2, 5, 30, 10_000])
@pytest.mark.parametrize("level", [0.05, 0.002])
@pytest.mark.parametrize("lost", [1, 2])
def test_limits_and_power_against_scipy(lost, level, freedom):
    limit = stats.f.isf(level, lost, freedom)
    close(f_limit(level, lost, freedom) / limit, 1, 1e-4)
    close(stats.ncf.sf(limit, lost, freedom, noncentrality(level, 0.8, lost, freedom)), 0.8, 0.015)


def check_ellipses(reaches, freedom):
    """Of independent errors, each in radii of its own ellipse."""
    runs = len(reaches)
    assert fewest(runs, 0.95) <= (reaches <= 1).sum() <= most(runs, 0.95)
    # Fisher's sum of the chances of reaching so far also shows ellipses that are too wide.
    chances = stats.f.sf(reaches**2 * stats.f.ppf(0.95, 2, freedom), 2, freedom)
    assert RISK < stats.chi2.cdf(-2 * np.log(chances).sum(), 2 * runs) < 1 - RISK


@pytest.mark.parametrize(("weighted", "freedom"), [(False, 2 * 7 - 4), (True, 3 * 7 - 7)])
def test_key_ellipses_hold_the_truth_95_percent_of_the_time(weighted, freedom):
    # The points of a site share its errors, so only one of each counts.
    reaches = [
        ellipses.reaches_in_a_key(method, weighted, 16, seed)[:, 0]
        for seed, method in enumerate(METHODS)
    ]
    check_ellipses(np.concatenate(reaches), freedom)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("weighted", [False, True])
def test_a_covariance_is_what_refitting_with_each_error_gives(method, weighted):
    rng, count, step = np.random.default_rng(11), 5, 0.01
    ids, gnss, plane = simulated_site(rng, count)
    sigmas = rng.uniform(0.005, 0.02, (len(ids), 1)) * [1, 2.5]
    control = plane[:count] + rng.normal(0, 0.01, (count, 3))

    def fit(given):
        source = as_list(ids, gnss, sigmas if weighted else None)
        return g.fit_gnss(source, as_list(ids, given), "etrs89-xyz", correction=method)

    found = fit(control)
    quality = found.quality
    true = sigmas * quality.m0 if weighted else [[quality.m0_position, quality.m0_height]]
    variances = np.broadcast_to(true, sigmas.shape)[:, [0, 0, 1]] ** 2
    expected = variances[count:, :, None] * np.eye(3)
    for row, axis in np.ndindex(count, 3):
        spoilt = control.copy()
        spoilt[row, axis] += step
        rates = (fit(spoilt).points.coordinates - found.points.coordinates)[count:] / step
        expected += variances[row, axis] * rates[:, :, None] * rates[:, None]
    stated = found.uncertainty(range(count, len(ids)))
    scales = stated.sigmas[:, :, None] * stated.sigmas[:, None]
    close(stated.covariance / scales, expected / scales, 0.002)
    freedom = 3 * count - 7 if weighted else 2 * count - 4
    squares = np.linalg.eigvalsh(expected[:, :2, :2]) * 2 * stats.f.ppf(0.95, 2, freedom)
    close(np.column_stack([stated.minor, stated.major]) / np.sqrt(squares), 1, 0.002)


def test_a_blunder_is_named_first_and_clean_sets_are_seldom_accused():
    runs = 75
    named, accused = verdicts.named_and_accused(runs)
    assert named == runs
    assert accused <= most(runs, 0.05)


def test_a_suspect_that_is_put_back_says_what_leaving_it_out_would_change():
    ids, gnss, plane = simulated_site(np.random.default_rng(13))
    control = plane[:12] + np.random.default_rng(14).normal(0, 0.005, (12, 3))
    control[4, 1] += 0.3
    lists = as_list(ids, gnss), as_list(ids, control)
    found, without = (
        g.fit_gnss(*lists, "etrs89-xyz", keep_suspects=True),
        g.fit_gnss(*lists, "etrs89-xyz", exclude=["C4"]),
    )
    usual = g.fit_gnss(*lists, "etrs89-xyz")
    close(usual.points.coordinates, without.points.coordinates, 0)
    assert (usual.verdict(), usual.quality.suspects, found.verdict()) == ("caution", ("C4",), "bad")
    assert usual.findings[0].code == "suspect-left-out"
    (omission,) = found.quality.omissions
    assert omission.point == "C4"
    assert found.is_control[4]
    close(omission.miss, without.quality.residuals[4], 1e-4)
    close(omission.m0, without.quality.m0, 1e-9)
    close(
        omission.largest_shift,
        np.linalg.norm(found.transformed - without.transformed, axis=1).max(),
        1e-4,
    )


def test_two_swapped_czepos_ids_are_both_found(reference):
    gnss = g.read_points((reference / "czepos/czepos_etrs.txt").read_bytes(), "etrs89").points
    control = g.read_points((reference / "czepos/czepos_jtsk.txt").read_bytes(), "sjtsk").points
    for first, second in np.random.default_rng(15).permuted(
        np.tile(np.arange(28), (40, 1)), axis=1
    )[:, :2]:
        ids = list(control.ids)
        ids[first], ids[second] = ids[second], ids[first]
        found = g.fit_gnss(gnss, g.PointList(ids, control.coordinates), "etrs89")
        assert set(found.quality.suspects[:2]) == {ids[first], ids[second]}


def test_too_little_redundancy_is_admitted():
    found = g.fit_gnss(*paper_lists(), "etrs89-xyz")
    assert not found.quality.suspects
    assert "weak-observation" in {each.code for each in found.findings}


def test_the_global_test_judges_given_sigmas():
    gnss, control = paper_lists()
    for sigma, fails in ((0.005, True), (0.05, False)):
        found = g.fit_gnss(
            g.PointList(gnss.ids, gnss.coordinates, [sigma, sigma]), control, "etrs89-xyz"
        )
        squares = (found.quality.residuals**2).sum() / sigma**2
        close(found.quality.global_probability, stats.chi2.sf(squares, 5), 1e-3)
        assert ("global test fails" in " ".join(found.warnings)) == fails


def test_cross_validation_equals_refitting_and_recommends_by_the_distortion():
    rng = np.random.default_rng(16)
    ids, gnss, plane = simulated_site(rng, control=25, new=0)
    noisy = plane + rng.normal(0, 0.005, plane.shape)
    assert (
        recommend(
            g.fit_gnss(as_list(ids, gnss), as_list(ids, noisy), "etrs89-xyz").cross_validation()
        )
        == "none"
    )
    noisy[:, :2] += 0.08 * np.sin(plane[:, :2] / 1200)
    lists = as_list(ids, gnss), as_list(ids, noisy)
    misses = g.fit_gnss(*lists, "etrs89-xyz").cross_validation()
    assert recommend(misses) in ("multiquadric", "tin", "affine")
    for method in METHODS:
        predicted = [
            g.fit_gnss(*lists, "etrs89-xyz", correction=method, exclude=[name]).points.coordinates[
                row
            ]
            for row, name in enumerate(ids)
        ]
        close(misses[method], np.sqrt(((predicted - noisy)[:, :2] ** 2).sum(axis=1).mean()), 2e-5)


def test_adjusted_point_ellipses_hold_the_truth_95_percent_of_the_time():
    check_ellipses(ellipses.reaches_of_an_adjusted_point(100), freedom=7 - 3)
