"""Keys between Cartesian lists, against SciPy's rotations and least squares."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation

import geocore as g
from benchmarks.simulated_sites import as_list
from support import close

IDS = list("ABCDEFGHIJ")
CLOUD = np.random.default_rng(1).uniform(-500, 500, (10, 3))
FRAME = {"convention": "coordinate-frame"}


def fit(source, target, sigmas=None, **options):
    return g.fit_helmert(
        as_list(IDS, np.array(source, float), sigmas),
        as_list(IDS, np.array(target, float)),
        **FRAME | options,
    )


@given(
    st.tuples(*[st.floats(-180, 180) | st.sampled_from([0, 90, -90, 180])] * 3),
    st.sampled_from(["coordinate-frame", "position-vector"]),
    st.booleans(),
    st.booleans(),
)
def test_any_rotation_and_handedness_is_recovered(angles, convention, mirrored, bursa_wolf):
    target = 1.0002 * Rotation.from_euler("xyz", angles, degrees=True).apply(
        CLOUD * [1, -1 if mirrored else 1, 1]
    ) + [4e6, 1e6, 4.8e6]
    found = fit(CLOUD, target[:5], convention=convention, mirrored=mirrored, bursa_wolf=bursa_wolf)
    close(found.points.coordinates, target, 1e-6)
    close(found.estimate.key.scale_ppm, 200, 1e-3)
    close(found.estimate.key.inverse(target), CLOUD, 1e-6)


@pytest.mark.parametrize("convention", ["coordinate-frame", "position-vector"])
@pytest.mark.parametrize("bursa_wolf", [False, True])
@pytest.mark.parametrize("count", [3, 6, 7])
def test_parameters_and_covariance_against_a_general_solver(convention, bursa_wolf, count):
    rng = np.random.default_rng(2)
    source, sigmas = CLOUD + 2000, rng.uniform(0.005, 0.03, (10, 2))
    truth = np.r_[10, -20, 30, 100_000, -150_000, 400_000, 25] * (np.arange(7) < count)
    pivot = np.zeros(3) if bursa_wolf else source.mean(axis=0)

    def through(values):
        full = np.pad(values, (0, 7 - len(values)))
        return g.Helmert(
            full[:3], full[3:6], full[6], convention=convention, model="exact", pivot=pivot
        ).forward(source)

    target = through(truth) + rng.normal(size=(10, 3)) * sigmas[:, [0, 0, 1]]
    solved = least_squares(
        lambda values: ((target - through(values)) / sigmas[:, [0, 0, 1]]).ravel(),
        truth[:count],
        jac="3-point",
        xtol=1e-15,
        ftol=1e-15,
        gtol=1e-15,
    )
    variance = 2 * solved.cost / (30 - count)
    expected = variance * np.linalg.inv(solved.jac.T @ solved.jac)
    found = fit(
        source, target, sigmas, convention=convention, bursa_wolf=bursa_wolf, parameters=count
    )
    spread = np.sqrt(np.diag(expected))
    close((found.estimate.values[:count] - solved.x) / spread, np.zeros(count), 1e-3)
    close(
        found.estimate.covariance[:count, :count] / np.outer(spread, spread),
        expected / np.outer(spread, spread),
        1e-4,
    )
    close(found.quality.m0, np.sqrt(variance), 1e-6)
    close(found.quality.redundancy.sum(), 30 - count, 1e-9)


def test_targets_with_position_or_height_alone_take_part():
    truth = Rotation.from_euler("z", 30, degrees=True).apply(CLOUD) + 100
    target = truth[:7].copy()
    target[3:5, 2], target[5:, :2] = np.nan, np.nan
    found = fit(CLOUD, target)
    close(found.points.coordinates, truth, 1e-8)
    assert found.quality.freedom == 15 - 7


def test_sedlaks_example_3_is_refused_with_its_distances():
    local = [
        [1330.192, 1073.217, 125.971],
        [1022.638, 711.290, -1027.055],
        [677.459, -256.366, 836.008],
    ]
    terrestrial = [
        [3327730.013, 2662603.227, 4730587.071],
        [3290415.418, 2610969.207, 4784098.536],
        [3318002.651, 2670258.219, 4731431.140],
    ]
    with pytest.raises(
        g.GeocoreError, match=r"A–B is 1247\.\d+ m in the first list and 83198\.\d+ m in the second"
    ) as refusal:
        fit(local, terrestrial, mirrored=True)
    assert "12406." in str(refusal.value)


def test_collinear_points_are_refused_and_three_in_a_plane_are_fine():
    line = [[0, 0, 0], [100, 0, 0], [200, 0, 0]]
    with pytest.raises(g.GeocoreError, match="collinear"):
        fit(line, line)
    triangle = np.array([[0, 0, 0], [100, 0, 0], [0, 100, 0]])
    assert not fit(triangle, triangle + 5).warnings


def test_a_mirrored_list_is_found_on_rough_and_on_flat_ground():
    with pytest.raises(g.GeocoreError, match="mirror"):
        fit(CLOUD, CLOUD[:, [1, 0, 2]])
    flat = CLOUD * [1, 1, 0]
    assert "upside down" in " ".join(fit(flat, flat[:, [1, 0, 2]]).warnings)
    assert not fit(flat, flat[:, [1, 0, 2]], mirrored=True).warnings


def test_the_small_angle_model_is_refused_for_a_large_rotation():
    with pytest.raises(g.GeocoreError, match="exact model"):
        fit(CLOUD, Rotation.from_euler("z", 5, degrees=True).apply(CLOUD), model="small-angle")


@pytest.mark.parametrize("affine", [False, True])
def test_plane_keys_against_a_direct_solution(affine):
    rng = np.random.default_rng(3)
    target = np.c_[
        CLOUD[:, :2] @ [[0.6, 0.8], [-0.8, 0.6]] + 1e6 + rng.normal(0, 0.01, (10, 2)),
        np.full(10, np.nan),
    ]
    found = g.fit_plane(
        as_list(IDS, CLOUD), as_list(IDS, target), affine=affine, keep_suspects=True
    )
    if affine:
        design = np.c_[CLOUD[:, :2], np.ones(10)]
        expected = design @ np.linalg.lstsq(design, target[:, :2])[0]
    else:
        design = np.c_[CLOUD[:, :2] @ [1, 1j], np.ones(10)]
        moved = design @ np.linalg.lstsq(design, target[:, :2] @ [1, 1j])[0]
        expected = np.c_[moved.real, moved.imag]
    close(found.points.coordinates, np.c_[expected, CLOUD[:, 2]], 1e-7)
    close(found.key.rotation, np.degrees(np.arctan2(0.8, 0.6)), 0.01)


def test_a_mirrored_plane_list_is_refused_unless_declared():
    source, target = as_list(IDS, CLOUD), as_list(IDS, CLOUD[:, [1, 0, 2]])
    with pytest.raises(g.GeocoreError, match="mirror"):
        g.fit_plane(source, target)
    close(g.fit_plane(source, target, mirrored=True).points.coordinates, target.coordinates, 1e-9)
    assert "mirror" in g.fit_plane(source, target, affine=True).warnings[0]
