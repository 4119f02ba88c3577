"""Known points, written in a thousand layouts and read back."""

from collections import Counter

import numpy as np

from benchmarks.layouts import HEADERS, QUIET, WRONG, outcome
from benchmarks.table_generator import generate
from geocore import GeocoreError, ReadOptions, read_points

LAYOUTS = 1000


def test_none_is_read_wrongly_and_nearly_all_with_a_known_header_are_read_quietly():
    counts = Counter()
    for case in map(generate, range(LAYOUTS)):
        found = outcome(case)
        assert found != WRONG, case.text
        counts.update([case.header, (case.header, found)])
    assert min(counts[header] for header in HEADERS) > LAYOUTS / 20
    assert counts["known", QUIET] >= 0.97 * counts["known"]
    assert counts["none", QUIET] >= 0.5 * counts["none"]


def test_confirming_the_columns_on_show_changes_no_number():
    tables, refused = 200, 0
    for case in map(generate, range(tables)):
        try:
            first = read_points(case.text, case.system)
        except GeocoreError:
            refused += 1
            continue
        again = read_points(
            case.text, case.system, ReadOptions(columns=first._preview.with_change())
        )
        assert again.points.ids == first.points.ids, case.text
        before, after = first.points.coordinates, again.points.coordinates
        given = np.s_[:, :2] if any(each.waits for each in first.findings) else np.s_[:]
        assert np.array_equal(after[given], before[given], equal_nan=True), case.text
    assert refused <= tables / 5
