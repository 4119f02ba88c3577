"""A correction holds in whichever reading of the file is chosen."""

import numpy as np
import pytest

import geocore
from support import close

BOOK = "station;target;Hz [gon];V [gon];distance\nA;B;0;100;100\nA;P;100;50;52\nA;Q;200;100;9"
KNOWN = geocore.PointList(["A", "B"], [[0, 0, 0], [0, 100, 0]], system="local")


@pytest.mark.parametrize(("read_as", "east"), [("slope", 25 / np.sqrt(2)), ("horizontal", 25)])
def test_a_vague_distance_is_corrected_as_what_it_is_read_as(read_as, east):
    read = geocore.read_measurements(BOOK, read_as=read_as).measurements
    corrected = geocore.correct_measurements(read, "3;A;P;slope;52;25\n4;A;Q;out;;")
    points = geocore.compute_book(corrected, KNOWN).points
    assert points.ids == ("P",)
    close(points.coordinates[0, :2], [east, 0], 1e-3)
