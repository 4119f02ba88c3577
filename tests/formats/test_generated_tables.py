"""Known points, written in a thousand layouts and read back."""

from collections import Counter

import numpy as np
from scipy import stats

from benchmarks.layouts import HEADERS, outcome
from benchmarks.table_generator import generate
from geocore import GeocoreError, ReadOptions, read_points

LAYOUTS = 1000
# What a message must mention to count as naming the doubt.
DOUBTS = ("column", "ambiguous", "“", "order", "height")
# As docs/reading.md gives them.
RATES = {
    ("known", "right, in silence"): 13_862 / 13_928,
    ("foreign", "right, with a note"): 1853 / 1958,
    ("none", "right, in silence"): 2796 / 4114,
}


def test_none_is_read_wrongly_in_silence_and_nearly_all_with_a_header_read_quietly():
    counts = Counter()
    for case in map(generate, range(LAYOUTS)):
        found = outcome(case)
        doubted = any(doubt in message for message in found.said for doubt in DOUBTS)
        assert found.right_coordinates or doubted, case.text
        assert found.said or case.header != "foreign", case.text
        counts.update([case.header, (case.header, found.kind)])
    assert min(counts[header] for header in HEADERS) > LAYOUTS / 20
    for (header, kind), rate in RATES.items():
        assert counts[header, kind] >= stats.binom.ppf(0.001, counts[header], rate), header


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
        assert np.array_equal(again.points.coordinates, first.points.coordinates, equal_nan=True), (
            case.text
        )
    # Of all tables, 2.2 % are wrong or refused.
    assert refused <= stats.binom.isf(0.001, tables, 0.022)
