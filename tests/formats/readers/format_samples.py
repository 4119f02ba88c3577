"""Made-up files, and ways to read them, for the tests of the formats."""

import io
import operator
import zipfile
from functools import reduce

import pytest

from geocore import GeocoreError, read_points
from support import DATA

SAMPLES = DATA / "formats"
# What the samples hold.
PLANE = [
    [418269.12, 1228643.45, 340.81],
    [418301.57, 1228601.08, 341.26],
    [418355.94, 1228688.73, 339.57],
    [418212.36, 1228710.29, 338.94],
]
GEODETIC = [
    [48.734072842, 19.139241439, 384.234],
    [48.735112345, 19.140352117, 385.671],
    [48.736208871, 19.138004562, 379.018],
]
GEOCENTRIC = [
    [3981978.4830, 1381938.6543, 4771394.1983],
    [3981870.4970, 1381987.6638, 4771471.5252],
    [3981836.3742, 1381793.0252, 4771546.9519],
]
CADASTRAL = [
    [745310.12, 1043120.45, float("nan")],
    [745332.57, 1043101.08, float("nan")],
    [745355.94, 1043188.73, float("nan")],
]
READABLE = {
    "cgpoints.xml": ("sk-jtsk", PLANE),
    "coordinates.m5": ("sk-jtsk", PLANE),
    "coordinates.sdr": ("sk-jtsk", PLANE),
    "gnss.rw5": ("sk-jtsk", PLANE),
    "gsi-with-end-mark.gsi": ("sk-jtsk", PLANE),
    "job.jxl": ("sk-jtsk", PLANE),
    "points.dxf": ("sk-jtsk", PLANE),
    "points.vfk": ("cz-jtsk", CADASTRAL),
    "nmea-gga.nmea": ("etrs89", GEODETIC),
    "placemarks.kml": ("etrs89", GEODETIC),
    "placemarks.kmz": ("etrs89", GEODETIC),
    "points.geojson": ("etrs89", GEODETIC),
    "rtklib-llh.pos": ("etrs89", GEODETIC),
    "rtklib-week-seconds.pos": ("etrs89", GEODETIC),
    "waypoints.gpx": ("etrs89", GEODETIC),
    "rtklib-ecef.pos": ("etrs89-xyz", GEOCENTRIC),
}


def sample(name):
    return (SAMPLES / name).read_bytes()


def quietly(content, system):
    """The points of a file that must give no warning and no problem."""
    reading = read_points(content, system)
    assert (reading.warnings, reading.problems) == ((), ())
    return reading.points


def said(reading):
    return " ".join([*reading.warnings, *(problem.message for problem in reading.problems)])


def refused(content, cause, system="sk-jtsk"):
    with pytest.raises(GeocoreError, match=cause):
        read_points(content, system)


def zipped(members, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def nmea(*bodies):
    return "".join(f"${body}*{reduce(operator.xor, body.encode()):02X}\r\n" for body in bodies)
