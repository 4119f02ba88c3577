"""GNU Gama's own cases, from the input file alone."""

import gama_cases
import numpy as np
import pytest

from support import close


def adjusted(cli, tmp_path, content, *more):
    (tmp_path / "network.xml").write_bytes(content)
    status, found, errors = cli("network", tmp_path / "network.xml", "--json", *more)
    # Many published networks are far weaker than the usual tolerance.
    assert status == (3 if found["verdict"]["level"] == "bad" else 0), errors or found["problems"]
    return found, {point["id"]: point for point in found["points"]}


@pytest.mark.parametrize(
    "case", [each for each in gama_cases.cases(".gkf") if each not in gama_cases.INCOMPLETE]
)
def test_a_local_case(case, reference, cli, tmp_path):
    found, points = adjusted(cli, tmp_path, gama_cases.content(case))
    m0, expected = gama_cases.local_result(gama_cases.cases(".gkf")[case])
    coordinates, sigmas = np.array(list(expected.values())).T
    close([points[name][axis] for name, axis in expected], coordinates, 1e-4)
    # With nothing redundant Gama has an m0 of 0, and scales every σ by it.
    if found["freedom"]:
        assert found["m0"] == pytest.approx(m0, rel=0.01, abs=1e-5)
        assert [points[name][f"sigma_{axis}"] for name, axis in expected] == pytest.approx(
            sigmas, rel=0.01, abs=1e-8
        )


@pytest.mark.parametrize("case", gama_cases.cases("g3/"))
def test_a_geocentric_case(case, reference, cli, tmp_path):
    expected, rejected = gama_cases.geocentric_result(gama_cases.cases("g3/")[case])
    left_out = [f"--exclude={label}" for label in gama_cases.labels_of(case, rejected)]
    _found, points = adjusted(cli, tmp_path, gama_cases.content(case), *left_out)
    close(
        [[points[name][axis] for axis in "xyz"] for name in expected], list(expected.values()), 1e-3
    )


@pytest.mark.parametrize("case", ["local/ctu/2021-talapkova.gkf", "deformation/data-1.gkf"])
def test_what_gama_drops_in_silence_is_named(case, reference, cli, tmp_path):
    found, _points = adjusted(cli, tmp_path, gama_cases.content(case))
    assert {"undeclared-point", "unused-observations"} <= {
        each["code"] for each in found["findings"]
    }


@pytest.mark.parametrize(
    "case",
    [
        "local/krumm/3D/Ghilani_GNSS_Baselines.gkf",
        "local/krumm/1D/Krumm_Height_dyn.gkf",
        "local/krumm/2D/Ghilani16_2_DistanceAngleAzimuth_fix.gkf",
        "local/local_3d.gkf",
        "local/scale-cov-dms.gkf",
        "local/seq-dsuloha-d.gkf",
        "local/sim/from-to-dh.gkf",
        "traverse/traverse-01-nw-right.gkf",
    ],
)
def test_a_written_file_gives_gamas_result_too(case, reference, cli, tmp_path):
    adjusted(cli, tmp_path, gama_cases.content(case), "--save-gkf", tmp_path / "out.gkf")
    found, points = adjusted(cli, tmp_path, (tmp_path / "out.gkf").read_bytes())
    m0, expected = gama_cases.local_result(gama_cases.cases(".gkf")[case])
    close(
        [points[name][axis] for name, axis in expected],
        [each[0] for each in expected.values()],
        1e-4,
    )
    assert found["m0"] == pytest.approx(m0, rel=0.01, abs=1e-3)
