"""A red result leaves only on a second request, and marked. One harmful point is left out."""

import json
from pathlib import Path

import ezdxf
import numpy as np
import pytest

from benchmarks import verdicts
from benchmarks.simulated_sites import as_list
from chance import most
from geocore import fit_plane
from support import close
from surveys import CONTROL, GNSS, PLANE, listed
from views import View

FIT = ("fit", "gnss.txt", "control.txt")
FAULTY = CONTROL.replace("420800.0000", "420805.0000")


@pytest.fixture(autouse=True)
def lists(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("gnss.txt").write_text(GNSS)
    Path("control.txt").write_text(FAULTY)


def test_one_harmful_point_is_left_out_and_said_first(cli):
    status, found, _err = cli(*FIT, "--json")
    assert (status, found["verdict"]["level"], found["suspects"]) == (0, "caution", ["K1"])
    assert found["verdict"]["message"].startswith("K1 was left out.")
    close([[each[axis] for axis in "YXH"] for each in found["points"]], [*PLANE.values()], 1e-3)


def test_one_tap_puts_it_back():
    view = View("gnss-to-sjtsk").enter(gnss=GNSS, control=FAULTY)
    assert "Check K1 first" in view.press("Put it back").text("outcome")
    view.click("download", "csv")
    assert "does not leave unasked" in view.text("notice")
    assert view.press("Download anyway").saved().count(b"FAILED") == len(PLANE)


@pytest.mark.parametrize(
    "output", [("-o", "out.csv"), ("--save-key", "out.json"), ("--format=csv",)]
)
def test_the_command_writes_nothing_red_unasked(cli, output):
    status, out, err = cli(*FIT, "--keep-suspects", *output)
    assert (status, [*Path().glob("out.*")], "S1," in out) == (3, [], False)
    assert "Check K1 first" in err
    assert "--anyway" in err


def test_what_leaves_anyway_is_marked(cli):
    red = (*FIT, "--keep-suspects", "--anyway")
    assert cli(*red, "-o", "out.dxf", "--save-key", "key.json")[0] == 3
    assert cli(*red, "--format=csv")[1].count("FAILED") == len(PLANE)
    layers = {each.dxf.layer for each in ezdxf.readfile("out.dxf").query("POINT")}
    assert {each.endswith("_FAILED_CHECKS") for each in layers} == {True}
    assert json.loads(Path("key.json").read_text())["verdict"]["position"] == "bad"
    assert cli("apply", "key.json", "gnss.txt")[0] == 3


def test_the_slovak_rule_is_tested_against_the_official_transformation(cli):
    Path("control.txt").write_text(
        listed({name: np.add(place, [0, 1, 0]) for name, place in PLANE.items()})
    )
    _status, found, _err = cli(*FIT, "--json")
    (rule,) = (each["message"] for each in found["findings"] if each["code"] == "national-rule")
    assert "over the limit of 0.24 m" in rule


def test_a_clean_plane_fit_is_not_red():
    rng, ids = np.random.default_rng(5), list("ABCDEF")
    for _run in range(100):
        source = rng.uniform(0, 300, (6, 3)) * [1, 1, np.nan]
        target = source + 5000 + rng.normal(0, 0.002, (6, 3))
        assert fit_plane(as_list(ids, source), as_list(ids, target)).verdict() != "bad"


@pytest.mark.parametrize("task", ["fit", "helmert"])
def test_few_sound_fits_are_red(task):
    assert verdicts.red_when_sound(verdicts.SITES[task], False, 30) <= most(30, 0.01)
