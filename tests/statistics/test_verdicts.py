"""Green: no single error that the tests would miss moves a point past the tolerance."""

import itertools
import json

import numpy as np
import pytest
from scipy.optimize import least_squares

import geocore as g
from benchmarks import verdicts
from benchmarks.simulated_sites import as_list, simulated_site
from benchmarks.verdicts import SIGMAS
from cases import cases_in, check_case
from chance import fewest, most
from geocore.forms.inputs import Inputs
from geocore.geometry.local_frames import local_axes
from geocore.tasks import find_task
from support import DATA, close, paper_lists

FRAME = {"convention": "coordinate-frame"}


def codes(result):
    return {each.code for each in result.findings}


def finding(result, code):
    return next(each for each in result.findings if each.code == code)


def example(number, **changes):
    task = find_task("gnss-to-sjtsk")
    return task.report(Inputs(task, task.example_values(number) | changes))


def slovak_site(seed=3, count=9):
    """Ids, φ λ h, and the true Y, X, H. The control rings three new points, which come last."""
    rng = np.random.default_rng(seed)
    turns = np.linspace(0, 2 * np.pi, count, endpoint=False)
    ring = 600 * np.column_stack([np.cos(turns), np.sin(turns)])
    plan = np.vstack([ring, np.zeros((3, 2))]) + rng.uniform(-100, 100, (count + 3, 2))
    plane = np.column_stack([np.add(plan, [421_000, 1_240_000]), rng.uniform(300, 330, count + 3)])
    ids = [f"C{row}" for row in range(count)] + ["N0", "N1", "N2"]
    return ids, g.convert(plane, "sk-jtsk", "etrs89"), plane


def slovak_fit(ids, gnss, control, **options):
    noise = np.random.default_rng(1).normal(0, 0.004, control.shape)
    return g.fit_gnss(
        as_list(ids, gnss), as_list(ids, control + noise), "etrs89", "sk-jtsk", **options
    )


@cases_in(DATA / "verdicts")
def test_verdicts_that_were_once_wrong(case, tmp_path, cli, monkeypatch):
    check_case(case, DATA / "verdicts", tmp_path, cli, monkeypatch)


def test_the_paper_s_network_is_amber_and_the_well_controlled_site_green():
    paper, good = example(0), example(1)
    assert [part.level for part in paper.verdict.parts] == ["caution", "caution"]
    assert "Add a height to the north-west, near H1" in paper.verdict.parts[1].text
    assert (good.verdict.level, good.warnings) == ("good", ())


def test_heights_are_not_pooled_into_the_precision_of_positions():
    fit = g.fit_gnss(*paper_lists(), "etrs89-xyz")
    plane, heights = fit.quality.residuals[:, :2], fit.quality.residuals[:, 2]
    # Four points leave 8 − 4 degrees of freedom in position, and 4 − 3 in height.
    close(fit.quality.m0_position, np.sqrt((plane**2).sum() / 4), 0.001)
    close(fit.quality.m0_height, np.sqrt((heights**2).sum()), 0.002)


def test_each_part_has_its_own_tolerance_and_none_changes_a_coordinate():
    ids, gnss, plane = slovak_site()
    usual = slovak_fit(ids, gnss, plane[:9])
    strict = slovak_fit(ids, gnss, plane[:9], tolerance_height=0.001)
    assert (usual.verdict(), strict.verdict("position")) == ("good", "good")
    assert strict.verdict("height") != "good"
    close(strict.points.coordinates, usual.points.coordinates, 0)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("task", verdicts.SITES)
def test_harmful_blunders_are_not_green_and_sound_sites_are(task, weighted):
    site, spoilt, sound = verdicts.SITES[task], 30, 12
    found = verdicts.with_a_blunder(site, weighted, spoilt)
    assert found.harmful >= fewest(spoilt, 0.4)
    assert (found.harmful_and_green, found.refused) == (0, 0)
    assert found.innocent_named_alone <= most(spoilt, 0.005)
    assert verdicts.green_when_sound(site, weighted, sound) >= fewest(sound, 0.9)


def test_a_detectable_error_is_noticed_four_times_in_five():
    runs, cases = 45, list(itertools.product(verdicts.ERROR_KINDS, [False, True]))
    counts = {case: verdicts.noticed(*case, runs, seed) for seed, case in enumerate(cases)}
    assert all(fewest(runs, 0.8) <= each <= most(runs, 0.8) for each in counts.values()), counts
    runs *= len(cases)
    assert fewest(runs, 0.8) <= sum(counts.values()) <= most(runs, 0.8)


@pytest.mark.parametrize("correction", ["none", "tin", "multiquadric", "weighted-mean", "affine"])
@pytest.mark.parametrize("kind", ["position", "height"])
def test_an_effect_is_what_refitting_with_that_error_gives(correction, kind):
    ids, gnss, plane = simulated_site(np.random.default_rng(8), control=7)

    def fit(control):
        lists = as_list(ids, gnss), as_list(ids, control, SIGMAS)
        return g.fit_gnss(*lists, "etrs89-xyz", correction=correction, tolerance=10)

    sound = fit(plane[:7])
    reliability, part = sound.reliability, int(kind == "height")
    rows = np.flatnonzero(np.equal(reliability.kinds, kind))
    assert len(rows) == 7
    for row in rows[:3]:
        axes, shifts = [2] if part else [0, 1], []
        for axis in axes:
            spoilt = plane[:7].copy()
            spoilt[ids.index(reliability.ids[row]), axis] += reliability.detectable[row]
            shifts.append((fit(spoilt).points.coordinates - sound.points.coordinates)[7:, axes])
        # Shifts are linear in the error, so a matrix's norm is the shift in the worst direction.
        worst = np.linalg.norm(np.stack(shifts, axis=2), 2, axis=(1, 2)).max()
        close(reliability.effects[row, part] / worst, 1, 0.02)


@pytest.mark.parametrize("guilty", range(4))
def test_four_heights_on_level_ground_name_the_group_and_never_one_of_them(guilty):
    ids, _gnss, plane = slovak_site(count=4)
    plane[:, 2] = 300
    gnss = g.convert(plane, "sk-jtsk", "etrs89")
    plane[guilty, 2] += 2
    found = slovak_fit(ids, gnss, plane[:4])
    assert found.verdict("height") == "bad"
    assert [set(group) for group in found.quality.suspect_groups] == [set(ids[:4])]


@pytest.mark.parametrize(
    ("heights", "slope", "holds"),
    [
        ("quasigeoid", 0, False),
        ("quasigeoid-offset", 0, True),
        ("quasigeoid-offset", 2e-4, False),
        ("quasigeoid-plane", 2e-4, True),
    ],
)
def test_quasigeoid_heights_are_tied_to_benchmarks_or_doubted(heights, slope, holds):
    ids, gnss, plane = slovak_site()
    plane[:, 2] += 0.3 + slope * (plane[:, 0] - 421_000)
    found = slovak_fit(ids, gnss, plane[:9], heights=heights)
    assert (found.verdict("position"), found.verdict("height") == "good") == ("good", holds)
    if holds:
        close(found.points.coordinates[9:], plane[9:], 0.006)
        again = g.load_key(g.dump_key(found.key)).apply(as_list(ids[9:], gnss[9:]))
        close(again.points.coordinates, plane[9:], 0.006)


def test_a_shift_of_all_heights_points_at_the_antenna_and_one_height_at_its_point():
    ids, gnss, plane = slovak_site()
    shifted = slovak_fit(ids, gnss - [0, 0, 1.8], plane[:9], heights="quasigeoid")
    assert "antenna" in finding(shifted, "heights-shifted").message
    plane[2, 2] += 0.4
    single = slovak_fit(ids, gnss, plane[:9], heights="quasigeoid")
    assert (single.quality.suspects, "heights-shifted" in codes(single)) == (("C2",), False)


def test_whole_covariances_weigh_as_in_a_general_solver():
    rng = np.random.default_rng(6)
    ids, source, _plane = simulated_site(rng, control=8, new=0)
    roots = rng.normal(0, 0.01, (8, 3, 3))
    target = source + 100 + np.einsum("nij,nj->ni", roots, rng.normal(size=(8, 3)))
    pivot = source.mean(axis=0)

    def through(values):
        key = g.Helmert(values[:3], values[3:6], values[6], model="exact", pivot=pivot, **FRAME)
        return key.forward(source)

    solved = least_squares(
        lambda values: np.linalg.solve(roots, (target - through(values))[..., None]).ravel(),
        [100.0, 100, 100, 0, 0, 0, 0],
        jac="3-point",
        diff_step=1e-3,
    )
    given = g.PointList(ids, source, covariances=roots @ roots.swapaxes(1, 2))
    found = g.fit_helmert(given, as_list(ids, target), **FRAME)
    close(found.points.coordinates, through(solved.x), 1e-4)
    close(found.quality.m0, np.sqrt(2 * solved.cost / 17), 1e-3)


def test_a_covariance_in_x_y_z_weighs_as_its_sigmas_in_north_east_and_up():
    rng = np.random.default_rng(7)
    ids, gnss, plane = simulated_site(rng, control=8)
    control = as_list(ids, plane[:8] + rng.normal(0, 0.02, (8, 3)))
    sigmas = rng.uniform(0.004, 0.04, (11, 2))
    axes = local_axes(*g.convert(gnss, "etrs89-xyz", "etrs89")[:, :2].T)
    matrices = axes @ (sigmas[:, None, [0, 0, 1]] ** 2 * np.eye(3)) @ axes.swapaxes(1, 2)
    whole, simple = (
        g.fit_gnss(each, control, "etrs89-xyz")
        for each in (g.PointList(ids, gnss, covariances=matrices), as_list(ids, gnss, sigmas))
    )
    close(whole.points.coordinates, simple.points.coordinates, 2e-5)
    close(whole.quality.m0, simple.quality.m0, 2e-3)


@pytest.mark.parametrize("slope", [0, 0.02, 0.3, 1.5])
@pytest.mark.parametrize("count", [3, 6])
def test_a_mirrored_list_on_any_slope_is_never_green(slope, count):
    rng = np.random.default_rng(9)
    plan = rng.uniform(-200, 200, (count + 1, 2))
    source = np.column_stack(
        [plan, plan @ [slope, slope / 3] + 15 * (np.arange(count + 1) == count)]
    )
    target = source[:count, [1, 0, 2]] + 1000 + rng.normal(0, 0.003, (count, 3))
    ids = list("ABCDEFG")
    try:
        found = g.fit_helmert(as_list(ids, source), as_list(ids, target), **FRAME)
    except g.GeocoreError as error:
        assert "mirror" in str(error)
    else:
        assert found.verdict() != "good"
        assert codes(found) & {"mirrored", "handedness-unknown"}


def test_a_saved_key_repeats_its_findings_and_keeps_its_verdict_accuracy_and_area():
    gnss, control = paper_lists()
    fit = g.fit_gnss(gnss, control, "etrs89-xyz")
    stored = json.loads(g.dump_key(fit.key))
    assert stored["verdict"] == dict.fromkeys(("level", "position", "height"), "caution")
    close(stored["accuracy"]["height"], np.sqrt(np.mean(fit.quality.residuals[:, 2] ** 2)), 1e-6)
    assert stored["area"]
    placed = g.load_key(json.dumps(stored)).apply(gnss.take(np.arange(4, 10)))
    assert {each.message for each in placed.findings} == {each.message for each in fit.findings}


def test_a_green_key_is_amber_far_from_its_control():
    ids, gnss, plane = slovak_site()
    key = g.load_key(g.dump_key(slovak_fit(ids, gnss, plane[:9]).key))
    assert key.apply(as_list(ids[9:], gnss[9:])).verdict() == "good"
    far = key.apply(g.PointList(["F"], gnss[9] + [0.2, 0, 0]))
    assert {"extrapolated", "weak-observation"} <= codes(far)


@pytest.mark.parametrize(
    ("lift", "code", "level"), [(0, "control-through-key", "good"), (0.2, "control-moved", "bad")]
)
def test_a_control_point_through_a_saved_key_checks_the_day(lift, code, level):
    ids, gnss, plane = slovak_site()
    key = g.load_key(g.dump_key(slovak_fit(ids, gnss, plane[:9]).key))
    placed = key.apply(g.PointList(["C0"], gnss[0] + [0, 0, lift]))
    assert (finding(placed, code).ids, finding(placed, code).level) == (("C0",), level)
    close(placed.points.coordinates[0], plane[0] + [0, 0, lift], 0.01)


def test_a_key_of_version_1_is_judged_afresh():
    key = g.load_key((DATA / "stored/key-v1.json").read_bytes())
    placed = key.apply(paper_lists()[0].take([4, 5]))
    assert {"key-without-record", "weak-observation"} <= codes(placed)


@pytest.mark.parametrize(
    ("place", "own", "other"),
    [((48.7, 19.1), "Slovak", "Czech"), ((49.8, 15.0), "Czech", "Slovak")],
)
def test_only_the_rules_of_the_site_s_country_are_in_the_verdict(place, own, other):
    etrs89 = [*place, 400] + np.random.default_rng(2).uniform(-1, 1, (8, 3)) * [0.01, 0.015, 20]
    plane = g.convert(etrs89, "etrs89", "sk-jtsk" if own == "Slovak" else "cz-jtsk")
    gnss, control = (
        "\n".join(f"P{row} {a:.9f} {b:.9f} {c:.3f}" for row, (a, b, c) in enumerate(each))
        for each in (etrs89, plane[:7])
    )
    detail = example(0, gnss=gnss, control=control).verdict.detail
    assert own in detail
    assert other not in detail


def test_a_point_whose_own_sigma_misses_the_tolerance_is_named():
    ids, gnss, plane = slovak_site()
    sigmas = np.tile(SIGMAS, (12, 1))
    sigmas[10] = 1.5, 3
    points = as_list(ids, gnss, sigmas)
    fit = g.fit_gnss(points, as_list(ids, plane[:9]), "etrs89", "sk-jtsk")
    cartesian = as_list(ids, plane, sigmas), as_list(ids, plane[:9] + 5)
    for result in (
        fit,
        fit.key.apply(points),
        g.fit_helmert(*cartesian, **FRAME),
        g.fit_plane(*cartesian),
    ):
        assert (result.verdict("position"), finding(result, "rough-point").ids) == (
            "caution",
            ("N1",),
        )
    assert fit.key.apply(points.take([9])).verdict() == "good"


@pytest.mark.parametrize("heights", ["key", "quasigeoid-offset", "quasigeoid-plane"])
@pytest.mark.parametrize("shift", [10, -43.5, 100])
def test_a_shift_of_metres_in_all_control_heights_is_said(heights, shift):
    ids, gnss, plane = slovak_site()
    found = slovak_fit(ids, gnss, np.add(plane[:9], [0, 0, shift]), heights=heights)
    close(finding(found, "heights-off-bpv").numbers["above"], shift, 0.02)
    close(found.points.coordinates[9:, 2], plane[9:, 2] + shift, 0.01)


def test_a_benchmark_outside_the_control_leaves_a_site_green():
    ids, _gnss, plane = slovak_site()
    plane[0, 0] += 300
    gnss = g.convert(plane, "sk-jtsk", "etrs89")
    plane[0, :2] = np.nan
    assert slovak_fit(ids, gnss, plane[:9]).verdict() == "good"


def test_only_the_control_point_that_moved_is_named():
    ids, gnss, plane = slovak_site()
    key = slovak_fit(ids, gnss, plane[:9]).key
    gnss[3, 2] += 0.3
    assert finding(key.apply(as_list(ids, gnss)), "control-moved").ids == ("C3",)


@pytest.mark.parametrize("count", [3, 4, 5])
def test_little_control_with_hopeful_sigmas_still_gets_a_result(count):
    rng = np.random.default_rng(count)
    for _run in range(40):
        ids, gnss, plane = simulated_site(rng, count)
        control = as_list(ids, plane[:count] + rng.normal(0, 0.02, (count, 3)), [0.003, 0.003])
        found = g.fit_gnss(as_list(ids, gnss), control, "etrs89-xyz")
        assert found.verdict() != "good"
        assert np.isfinite(found.points.coordinates).all()


def free_station(known, instrument_height=0.0):
    """Exact sights from the origin of a flat frame."""
    polar = g.local_to_polar(known[:, [1, 0, 2]] - [0, 0, instrument_height])
    return [
        g.Observation("N", f"K{row}", kind, values[column], sigma, instrument_height)
        for row, values in enumerate(polar)
        for column, (kind, sigma) in enumerate(
            (("direction", 3 / 3600), ("distance", 0.003), ("zenith", 3 / 3600))
        )
    ]


AROUND = np.array([[100, 0, 5], [0, 100, 9], [-100, 9, -3], [5, -90, 0], [70, 80, 12.0]])
KNOWN_IDS = [f"K{row}" for row in range(5)]


def test_a_wrong_known_point_is_named_beside_its_sights():
    wrong = AROUND.copy()
    wrong[0, :2] += 0.2
    found = g.adjust_point(g.PointList(KNOWN_IDS, wrong), free_station(AROUND))
    assert finding(found, "suspect-known-point").ids == ("K0",)


def test_an_instrument_height_that_all_sights_share_is_admitted_to_be_unchecked():
    found = g.adjust_point(g.PointList(KNOWN_IDS, AROUND), free_station(AROUND, 1.6))
    assert (found.verdict(), finding(found, "shared-height").ids) == ("good", ("N",))


def test_a_direction_on_a_vertical_sight_is_refused_by_name():
    known = np.vstack([[0, 0, 50], AROUND[1:]])
    with pytest.raises(g.GeocoreError, match="N → K0 is vertical"):
        g.adjust_point(g.PointList(KNOWN_IDS, known), free_station(known))
