import functools
import random
import re

import numpy as np
import pytest
from format_samples import READABLE, said, sample

from geocore import GeocoreError, read_points
from support import check_points_or_refusal, close

SPLICES = [b"", b"\n", b" ", b",", b";", b"|", b'"', b"<", b"[", b"-", b"nan", b"1e999", b"\\"]
# How the line of a point begins, in the formats that are read as far as they go.
RECORDS = {
    "coordinates.m5": "F",
    "coordinates.sdr": "08",
    "gnss.rw5": "--GS",
    "gsi-with-end-mark.gsi": r"\*",
    "nmea-gga.nmea": r"\$GNGGA",
    "points.vfk": "&DSOBR",
    "rtklib-ecef.pos": "2",
    "rtklib-llh.pos": "2",
    "rtklib-week-seconds.pos": "2",
}
# Those of them whose end shows, so that a cut between two lines does too.
END_MARKS = {"coordinates.sdr": "\x03", "points.vfk": "&K"}
# What opens and closes the points, in the formats that are read whole or not at all.
DOCUMENTS = {
    "cgpoints.xml": ("<CgPoints", "</LandXML>"),
    "job.jxl": ("<JOBFile>", "</JOBFile>"),
    "placemarks.kml": ("<Placemark", "</kml>"),
    "points.dxf": ("ENTITIES", "ENDSEC"),
    "points.geojson": ('"features"', "]\n}"),
    "waypoints.gpx": ("<wpt", "</gpx>"),
}
CUT = "cut short|ends before its end mark"


@functools.cache
def ids_of(name):
    return read_points(sample(name), READABLE[name][0]).points.ids


def check_first_points(points, name, width=3):
    expected = np.array(READABLE[name][1])
    close(points.coordinates[:, :width], expected[: len(points), :width], 1e-8)
    assert points.ids == ids_of(name)[: len(points)]


def test_every_sample_is_cut():
    assert {*RECORDS, *DOCUMENTS, "placemarks.kmz"} == set(READABLE)


@pytest.mark.parametrize("name", RECORDS)
def test_a_cut_list_gives_the_points_before_the_cut_and_says_what_it_lost(name):
    (system, expected), text = READABLE[name], sample(name).decode()
    lines = list(re.finditer(f"^({RECORDS[name]}).*\n", text, re.MULTILINE))
    assert len(lines) == len(expected)
    for end in range(len(text) + 1):
        whole = sum(line.end() <= end for line in lines)
        begun = sum(line.end(1) <= end for line in lines)
        try:
            reading = read_points(text[:end], system)
        except GeocoreError as refusal:
            assert not whole, (end, refusal)
            assert re.search("No point could be read|no points|is empty|unit", str(refusal)), end
            continue
        assert whole <= len(reading.points) <= begun, end
        if len(reading.points) < begun or END_MARKS.get(name, "") not in text[:end]:
            assert re.search(CUT, said(reading)), end
        # A lone GSI line that ends between two words is a sound point with no height.
        is_flat = name.endswith(".gsi") and text[:end].split()[-1].startswith("82") and not whole
        check_first_points(reading.points, name, 2 if is_flat else 3)


@pytest.mark.parametrize("name", DOCUMENTS)
def test_a_cut_document_is_refused_as_cut_until_its_points_are_closed(name):
    (system, expected), text = READABLE[name], sample(name).decode()
    opening, closing = DOCUMENTS[name]
    opened, closed = text.index(opening) + len(opening), text.rindex(closing) + len(closing)
    for end in range(closed):
        with pytest.raises(GeocoreError, match=CUT if end >= opened else None):
            read_points(text[:end], system)
    for end in range(closed, len(text) + 1):
        points = read_points(text[:end], system).points
        assert len(points) == len(expected)
        check_first_points(points, name)


def test_a_cut_archive_is_refused():
    content = sample("placemarks.kmz")
    for end in range(4, len(content)):
        with pytest.raises(GeocoreError, match="damaged"):
            read_points(content[:end], "etrs89")


@pytest.mark.parametrize("name", READABLE)
def test_damaged_files_give_points_or_a_refusal(name):
    chance, trials, read = random.Random(name), 150, 0
    for _trial in range(trials):
        content = bytearray(sample(name))
        for _change in range(chance.choice([1, 1, 2, 4])):
            start, noise = chance.randint(0, len(content)), chance.randbytes(chance.randint(1, 3))
            splice = chance.choice([noise, chance.choice(SPLICES)])
            content[start : start + chance.choice([0, 1, chance.randint(2, 12)])] = splice
        read += check_points_or_refusal(bytes(content), READABLE[name][0])
    # A list loses the damaged line alone. A document survives only damage within a value, and
    # an archive only that to its dates and the like.
    assert read >= (trials / 3 if name in RECORDS else trials / 20 if name in DOCUMENTS else 1)
