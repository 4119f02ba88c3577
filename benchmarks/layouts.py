"""`python -m benchmarks.layouts [TABLES]`: how often a table in a random layout is read rightly."""

import sys
from collections import Counter
from dataclasses import dataclass

import numpy as np

from benchmarks.table_generator import Case, generate
from geocore import GeocoreError, read_points

HEADERS = {"known": "In a known language", "foreign": "In another language", "none": "None"}


@dataclass
class Outcome:
    """`said` holds every warning, problem and refusal."""

    right_coordinates: bool
    right_ids: bool
    said: list[str]

    @property
    def kind(self) -> str:
        if self.right_coordinates and self.right_ids:
            return "right, with a note" if self.said else "right, in silence"
        if self.said:
            return "wrong or refused, and said"
        return f"wrong in silence, in {'ids' if self.right_coordinates else 'coordinates'}"


def outcome(case: Case) -> Outcome:
    try:
        reading = read_points(case.text, case.system)
    except GeocoreError as refusal:
        return Outcome(False, False, [str(refusal)])
    found = reading.points
    tolerance = np.array([3e-9, 3e-9, 1e-3] if case.system == "etrs89" else 1e-3)
    right = len(found) == len(case.ids) and np.allclose(
        found.coordinates, case.coordinates, rtol=0, atol=tolerance, equal_nan=True
    )
    said = [*reading.warnings, *(problem.message for problem in reading.problems)]
    return Outcome(right, list(found.ids) == case.ids, said)


def main(tables: int) -> None:
    kinds: dict[str, Counter[str]] = {header: Counter() for header in HEADERS}
    for case in map(generate, range(tables)):
        kinds[case.header][outcome(case).kind] += 1
    for header, counts in kinds.items():
        print(f"Header: {HEADERS[header]}, {counts.total()} tables")
        for kind, count in sorted(counts.items()):
            print(f"{count:8} {kind}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 20_000)
