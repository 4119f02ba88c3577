"""Known points, written in thousands of layouts and read back."""

from collections import Counter

import numpy as np
import pytest

from geocore import GeocoreError, ReadOptions, read_points
from table_generator import generate

LAYOUTS = 4000
# What a message must mention to count as naming the doubt.
DOUBTS = ("column", "ambiguous", "“", "order", "height")


def outcome(case):
    """Whether the coordinates and the ids are right, and all that was said."""
    try:
        reading = read_points(case.text, case.system)
    except GeocoreError as refusal:
        return False, False, [str(refusal)]
    found, tolerance = reading.points, [3e-9, 3e-9, 1e-3] if case.system == "etrs89" else 1e-3
    right = len(found) == len(case.ids) and np.allclose(
        found.coordinates, case.coordinates, rtol=0, atol=tolerance, equal_nan=True
    )
    said = [*reading.warnings, *(problem.message for problem in reading.problems)]
    return right, list(found.ids) == case.ids, said


def test_none_is_read_wrongly_in_silence_and_nearly_all_with_a_header_read_quietly():
    counts = Counter()
    for seed in range(LAYOUTS):
        case = generate(seed)
        right, named, said = outcome(case)
        assert right or any(doubt in message for message in said for doubt in DOUBTS), case.text
        assert said or case.header != "foreign", case.text
        counts[case.header] += 1
        counts["quiet"] += case.header == "known" and right and named and not said
    assert min(counts.values()) > LAYOUTS / 20
    assert counts["quiet"] >= 0.95 * counts["known"]


@pytest.mark.parametrize("seed", range(0, 600, 100))
def test_confirming_the_columns_on_show_changes_no_number(seed):
    for case in map(generate, range(seed, seed + 100)):
        try:
            first = read_points(case.text, case.system)
        except GeocoreError:
            continue
        again = read_points(
            case.text, case.system, ReadOptions(columns=first._preview.with_change())
        )
        assert again.points.ids == first.points.ids, case.text
        assert np.array_equal(again.points.coordinates, first.points.coordinates, equal_nan=True), (
            case.text
        )
