"""Runs a folder's cases.json: commands that once gave a wrong result, each with the right one.

`points`, `columns` and `values` are the right result, within `tolerance` metres. An id of None and
a value of "any" are not judged, and a value of None is no height. A message that matches `or_says`
is right too, but only if no wrong number is delivered: the run is refused, or ends with the red
status, or withholds the doubtful values.
"""

import json
import re
import shlex
import shutil

import pytest

REFUSED, RED = 2, 3


def cases_in(folder):
    cases = json.loads((folder / "cases.json").read_text(encoding="utf-8"))
    assert cases
    return pytest.mark.parametrize("case", cases.values(), ids=cases)


def wrong_numbers(case, found, may_withhold=False):
    """Each as its place, what was delivered, and what is right."""
    compared = [("", key, found.get(key), right) for key, right in case.get("values", {}).items()]
    if "points" in case:
        points, wanted = found.get("points", []), case["points"]
        if may_withhold and len(points) < len(wanted):
            wanted = [row for row in wanted if row[0] in {point["id"] for point in points}]
        if len(points) != len(wanted):
            return [("count of points", len(points), len(wanted))]
        for point, (name, *values) in zip(points, wanted, strict=True):
            if name not in (None, point["id"]):
                return [("id", point["id"], name)]
            compared += [
                (point["id"], key, point[key], right)
                for key, right in zip(case["columns"], values, strict=True)
            ]

    def holds(key, value, right):
        tolerance = case.get("tolerance", 0.001) * (1e-5 if key in ("lat", "lon") else 1)
        is_withheld = may_withhold and value is None
        return right == "any" or is_withheld or value == pytest.approx(right, abs=tolerance)

    return [
        (f"{name} {key}", value, right)
        for name, key, value, right in compared
        if not holds(key, value, right)
    ]


def check_case(case, folder, scratch, cli, monkeypatch):
    shutil.copytree(folder, scratch, dirs_exist_ok=True)
    monkeypatch.chdir(scratch)
    if "first" in case:
        status, _out, err = cli(*shlex.split(case["first"]))
        assert status != REFUSED, err
    status, found, err = cli(*shlex.split(case["run"]), "--json")
    found = found or {}
    remarks = [each["message"] for each in found.get("findings", [])]
    notes = [*found.get("warnings", []), *(each["message"] for each in found.get("problems", []))]
    verdict = found.get("verdict", {})
    # A file's name must not pass for a message about its format.
    said = re.sub(
        r"\S+\.[a-zA-Z]\w{1,6}\b", "", " ".join([*notes, *remarks, verdict.get("message", ""), err])
    )
    asks = "or_says" in case and re.search(case["or_says"], said, re.IGNORECASE)
    if asks and status in (REFUSED, RED):
        return
    assert found, err
    assert wrong_numbers(case, found, may_withhold=bool(asks)) == []
    assert asks or re.search(case.get("says", ""), said, re.IGNORECASE), said
    assert not (case.get("quiet") and notes), notes
    assert "never_says" not in case or case["never_says"] not in said
    if "verdict" in case:
        assert verdict["level"] in case["verdict"]
    if "guilty" in case:
        assert not found["suspects"] or case["guilty"] in found["suspects"]
