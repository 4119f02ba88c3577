import numpy as np
import pytest
from format_samples import READABLE, sample
from hypothesis import given
from hypothesis import strategies as st

from geocore import GeocoreError, read_points
from geocore.formats.readers import recognise
from support import check_points_or_refusal, close

SPLICES = [b"", b"\n", b" ", b",", b";", b"|", b'"', b"<", b"[", b"-", b"nan", b"1e999", b"\\"]


@pytest.mark.parametrize("name", [name for name in READABLE if not name.endswith(".kmz")])
def test_a_file_cut_anywhere_gives_no_wrong_number(name):
    system, expected = READABLE[name]
    text = sample(name).decode()
    for end in range(len(text)):
        try:
            points = read_points(text[:end], system).points if recognise(text[:end]) else None
        except GeocoreError:
            continue
        if points is not None:
            # A lone GSI line that ends between two words is a sound point with no height.
            width = 2 if name.endswith(".gsi") and len(points) == 1 else 3
            close(points.coordinates[:, :width], np.array(expected)[: len(points), :width], 1e-8)


@pytest.mark.parametrize("name", READABLE)
@given(data=st.data())
def test_damaged_files_give_points_or_a_refusal(name, data):
    content = bytearray(sample(name))
    for _change in range(data.draw(st.integers(1, 4))):
        start = data.draw(st.integers(0, len(content)))
        splice = data.draw(st.binary(max_size=3) | st.sampled_from(SPLICES))
        content[start : start + data.draw(st.integers(0, 12))] = splice
    check_points_or_refusal(bytes(content), READABLE[name][0])
