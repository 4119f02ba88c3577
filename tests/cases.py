"""Runs a folder's cases.json: commands that once gave a wrong result, each with the right one."""

import json
import re
import shlex
import shutil

import pytest


def cases_in(folder):
    cases = json.loads((folder / "cases.json").read_text(encoding="utf-8"))
    return pytest.mark.parametrize("case", cases.values(), ids=cases)


def check_case(case, folder, scratch, cli, monkeypatch):
    """`or_says` is right too. An id of None and a value of "any" are not judged."""
    shutil.copytree(folder, scratch, dirs_exist_ok=True)
    monkeypatch.chdir(scratch)
    if "first" in case:
        cli(*shlex.split(case["first"]))
    _status, found, err = cli(*shlex.split(case["run"]), "--json")
    found = found or {}
    notes = [*found.get("warnings", []), *(each["message"] for each in found.get("problems", []))]
    verdict = found.get("verdict", {})
    said = re.sub(
        r"\S+\.[a-zA-Z]\w{1,6}\b", "", " ".join([*notes, verdict.get("message", ""), err])
    )
    if "or_says" in case and re.search(case["or_says"], said, re.IGNORECASE):
        return
    assert found, err
    assert re.search(case.get("says", ""), said, re.IGNORECASE), said
    assert not (case.get("quiet") and notes)
    assert verdict.get("level") in case.get("verdict", [verdict.get("level")])
    if "guilty" in case:
        assert not found["suspects"] or case["guilty"] in found["suspects"]
    pairs = [(key, found[key], value) for key, value in case.get("values", {}).items()]
    if "points" in case:
        for point, (name, *values) in zip(found["points"], case["points"], strict=True):
            assert name in (None, point["id"])
            pairs += [
                (key, point[key], value) for key, value in zip(case["columns"], values, strict=True)
            ]
    for key, value, expected in pairs:
        tolerance = case.get("tolerance", 0.001) * (1e-5 if key in ("lat", "lon") else 1)
        assert expected == "any" or value == pytest.approx(expected, abs=tolerance), key
