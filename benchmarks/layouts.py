"""`python -m benchmarks.layouts [TABLES]`: how often a table in a random layout is read rightly."""

import sys
from collections import Counter

import numpy as np

from benchmarks.table_generator import Case, generate
from geocore import GeocoreError, Reading, read_points

HEADERS = {"known": "In a known language", "foreign": "In another language", "none": "None"}
QUIET, NOTED, ASKED = "right, in silence", "right, with a note", "asked, or refused by name"
WRONG_IDS, WRONG = "wrong ids", "a wrong coordinate or height"


def _is_right(case: Case, reading: Reading) -> bool:
    """Rows that are named as problems may be missing, and so may heights that wait."""
    found, may_lack = reading.points.coordinates, any(each.waits for each in reading.findings)
    tolerance = np.array([3e-9, 3e-9, 1e-3] if case.system == "etrs89" else 1e-3)
    alike = np.isclose(found[:, None], case.coordinates, rtol=0, atol=tolerance, equal_nan=True)
    matches = np.asarray((alike | (may_lack & np.isnan(found))[:, None]).all(axis=2))
    if reading.problems:
        return bool(matches.any(axis=1).all())
    return len(found) == len(case.ids) and bool(matches.diagonal().all())


def outcome(case: Case) -> str:
    try:
        reading = read_points(case.text, case.system)
    except GeocoreError:
        return ASKED
    if not _is_right(case, reading):
        return WRONG
    if reading.problems or any(each.waits for each in reading.findings):
        return ASKED
    if list(reading.points.ids) != case.ids:
        return WRONG_IDS
    return NOTED if reading.warnings else QUIET


def main(tables: int) -> None:
    kinds: dict[str, Counter[str]] = {header: Counter() for header in HEADERS}
    for case in map(generate, range(tables)):
        kinds[case.header][outcome(case)] += 1
    for header, counts in kinds.items():
        print(f"Header: {HEADERS[header]}, {counts.total()} tables")
        for kind, count in sorted(counts.items()):
            print(f"{count:8} {kind}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 20_000)
