"""DynAdjust's two sample networks, converted here from its XML."""

from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pyproj
import pytest

import geocore
from geocore.survey.networks.adjustment import adjust
from geocore.survey.networks.frames import Frame
from geocore.survey.networks.model import COMPONENTS, COORDINATES, Builder, Kind, Role
from support import close

UTM = pyproj.Proj("+proj=utm +zone=55 +south +ellps=GRS80")
CARTESIAN = pyproj.Transformer.from_pipeline("+proj=cart +ellps=GRS80")
KINDS = {
    "A": Kind.ANGLE,
    "B": Kind.AZIMUTH,
    "K": Kind.AZIMUTH,
    "V": Kind.ZENITH,
    "Z": Kind.ZENITH,
    "S": Kind.DISTANCE,
    "M": Kind.LEVEL,
    "L": Kind.RISE,
    "H": Kind.HEIGHT,
}


def packed(text):
    return geocore.parse_angle(text, "packed")


def place_of(station, undulation):
    first, second, third = (
        station.findtext(f"StationCoord/{tag}") for tag in ("XAxis", "YAxis", "Height")
    )
    if station.findtext("Type") == "XYZ":
        return [float(first), float(second), float(third)]
    is_utm = station.findtext("Type") == "UTM"
    lon, lat = (
        UTM(float(first), float(second), inverse=True)
        if is_utm
        else (packed(second), packed(first))
    )
    return list(CARTESIAN.transform(lon, lat, float(third) + undulation))


def covariance_of(members):
    matrix = np.zeros((3 * len(members),) * 2)
    for row, member in enumerate(members):
        own = [[member.findtext("Sigma" + "".join(sorted(a + b))) for a in "XYZ"] for b in "XYZ"]
        others = [
            [[block.findtext(f"m{a}{b}") for b in "123"] for a in "123"]
            for block in member
            if block.tag.endswith("Covariance")
        ]
        matrix[3 * row : 3 * row + 3, 3 * row :] = np.hstack(np.array([own, *others], float))
    return np.triu(matrix) + np.triu(matrix, 1).T


def add_cluster(builder, measurement):
    members = [each for each in measurement if each.tag in ("GPSBaseline", "Clusterpoint")]
    firsts, seconds = (
        [each.text for each in measurement.findall(tag)] for tag in ("First", "Second")
    )
    covariance = covariance_of(members) * float(measurement.findtext("Vscale"))
    if measurement.findtext("Coords") == "LLH":
        # Its positions are good to 600 m, so only its heights count.
        for name, member in zip(firsts, members, strict=True):
            builder.observe(Kind.HEIGHT, [name], float(member.findtext("Z")), 1)
        return builder.correlate(covariance[2::3, 2::3])
    for row, member in enumerate(members):
        for kind, axis in zip(COMPONENTS if seconds else COORDINATES, "XYZ", strict=True):
            builder.observe(
                kind, [firsts[row], *seconds[row : row + 1]], float(member.findtext(axis)), 1
            )
    return builder.correlate(covariance)


def add_single(builder, measurement, gravity):
    letter, text = measurement.findtext("Type"), measurement.findtext("Value")
    ends = [name for tag in ("First", "Third", "Second") if (name := measurement.findtext(tag))]
    heights = tuple(float(measurement.findtext(tag) or 0) for tag in ("InstHeight", "TargHeight"))
    value, sigma = float(text), float(measurement.findtext("StdDev"))
    if letter in "ABKVZ":
        value, sigma = (90 - packed(text) if letter == "Z" else packed(text)), sigma / 3600
    lon, lat, height = CARTESIAN.transform(
        *builder.coordinates[builder.point(ends[-1])], direction="INVERSE"
    )
    if letter == "B":
        # From the normal to the plumb line, by Laplace.
        value += gravity[ends[0]][2] / 3600 * np.tan(np.radians(lat))
    if letter == "V":
        # The expected result is of 2020, and has this deflection with the wrong sign (DynAdjust's
        # issue 160). Without repeating that, heights differ by up to 28 mm.
        start = CARTESIAN.transform(
            *builder.coordinates[builder.point(ends[0])], direction="INVERSE"
        )
        azimuth = np.radians(pyproj.Geod(ellps="GRS80").inv(*start[:2], lon, lat)[0])
        value -= 2 * np.dot(gravity[ends[0]][1:], [np.cos(azimuth), np.sin(azimuth)]) / 3600
    if letter == "M":
        value *= 1 + (height - gravity[ends[-1]][0]) / 6_371_000
    builder.observe(KINDS[letter], ends, value, sigma, heights)


@pytest.mark.parametrize(
    ("name", "result", "freedom"), [("gnss", "gnss.simult", 288), ("urban", "urban.phased", 734)]
)
def test_coordinates_agree_within_3_mm(name, result, freedom, reference):
    folder, builder, gravity = reference / "networks/dynadjust", Builder(), {}
    if name == "urban":
        rows = (
            line.split() for line in (folder / "urban-network.geo").read_text().splitlines()[1:]
        )
        gravity = {row[0]: list(map(float, row[1:])) for row in rows if row}
    for station in ElementTree.parse(folder / f"{name}-networkstn.xml").iter("DnaStation"):
        point = builder.point(station.findtext("Name"))
        builder.coordinates[point] = place_of(
            station, gravity.get(station.findtext("Name"), [0])[0]
        )
        east, north, up = (
            Role.FIXED if letter == "C" else Role.FREE for letter in station.findtext("Constraints")
        )
        builder.roles[point] = [north, east, up]
    for measurement in ElementTree.parse(folder / f"{name}-networkmsr.xml").iter("DnaMeasurement"):
        if measurement.findtext("Ignore") == "*":
            continue
        if measurement.findtext("Type") in "GXY":
            add_cluster(builder, measurement)
        else:
            add_single(builder, measurement, gravity)
    network = builder.network(Frame.geocentric(geocore.GRS80))
    figures = np.array([gravity.get(each, [0, 0, 0]) for each in network.ids], float)
    network = replace(network.with_undulations(figures[:, 0]), deflections=figures[:, 1:])
    adjusted = adjust(network, np.zeros(len(network.observations), dtype=bool))

    lines = (
        (folder / f"{result}.adj.expected")
        .read_text()
        .partition("Adjusted Coordinates")[2]
        .splitlines()
    )
    expected = {row[0]: row[6:9] for row in map(str.split, lines) if row and row[0] in network.ids}
    wanted = np.array([expected[each] for each in network.ids], float)
    assert adjusted.solution.freedom == freedom
    close(adjusted.coordinates, wanted, 3e-3)
