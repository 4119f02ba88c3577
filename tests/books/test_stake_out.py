"""Stake-out against what pyproj says an instrument would read."""

import numpy as np
import pytest

from simulated_books import HIGH_SITE, listed, measure
from support import close


@pytest.fixture
def stake_out(cli, tmp_path):
    def run(*more, staked=""):
        for name, text in (("points", listed(HIGH_SITE)), ("staked", staked)):
            (tmp_path / name).write_text(text)
        options = ["--system=sjtsk", "--station=S1", "--backsight=K2", "--json", *more]
        return cli(
            "stake-out",
            tmp_path / "points",
            *options,
            *(["--staked", tmp_path / "staked"] if staked else []),
        )

    return run


def test_the_settings_are_what_the_instrument_reads_on_the_points(stake_out):
    status, found, _errors = stake_out(
        "--instrument-height=1.5", "--target-height=2", "--backsight-reading=10"
    )
    assert (status, found["warnings"], len(found["points"])) == (0, [], len(HIGH_SITE) - 2)
    back = measure(HIGH_SITE["S1"], HIGH_SITE["K2"], 1.5, 2)[0]
    for point in found["points"]:
        azimuth, zenith, slope = measure(HIGH_SITE["S1"], HIGH_SITE[point["id"]], 1.5, 2)
        across = (
            np.radians(
                [
                    point["direction"] - (10 + 0.9 * (azimuth - back)) % 360,
                    point["zenith"] - 0.9 * zenith,
                ]
            )
            * slope
        )
        level = slope * np.sin(zenith * np.pi / 200 + 0.13 * slope / 12_760_000)
        close(
            [*across, point["slope"], point["distance"], point["rise"]],
            [0, 0, slope, level, HIGH_SITE[point["id"]][2] - 1500],
            3e-4,
        )


def test_staked_points_are_paired_by_id_or_by_nearness(stake_out):
    staked = {
        "D1": np.add(HIGH_SITE["D1"], [0.03, -0.04, 0.01]),
        "900": np.add(HIGH_SITE["D3"], [0.06, 0, 0]),
        "901": np.add(HIGH_SITE["D2"], 5),
    }
    _status, found, _errors = stake_out(staked=listed(staked))
    assert [(each["id"], each["design"]) for each in found["differences"]] == [
        ("D1", "D1"),
        ("900", "D3"),
    ]
    close(
        [found["differences"][0][key] for key in ("dY", "dX", "dH", "distance")],
        [0.03, -0.04, 0.01, 0.05],
        1e-9,
    )
    assert [(each["code"], each["ids"]) for each in found["findings"]] == [
        ("staked-off", ["900"]),
        ("unpaired", ["901"]),
        ("not-staked", ["K1", "K3", "K4", "S2", "S3", "D2"]),
    ]


@pytest.mark.parametrize(
    ("option", "cause"),
    [("--station=X", "X is not among the points"), ("--backsight=S1", "at the station")],
)
def test_a_station_and_a_backsight_must_be_two_known_points(stake_out, option, cause):
    status, _found, errors = stake_out(option)
    assert (status, cause in errors) == (2, True)
