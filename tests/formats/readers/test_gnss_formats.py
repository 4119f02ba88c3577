import math

import numpy as np
import pytest
from format_samples import GEOCENTRIC, GEODETIC, nmea, quietly, refused, said, sample

from geocore import convert_points, read_points
from support import close

NAN = math.nan
LEGEND = "% (lat/lon/height=WGS84/{},Q=1:fix,2:float,3:sbas,4:dgps,5:single,6:ppp,ns=# of sats)\n"
SPREADS = ["0.0030", "0.0040", "0.0070", "0.0000", "0.0000", "0.0000", "1.00", "25.3"]
DEGREES = (
    ["latitude(deg)", "longitude(deg)", "height(m)"],
    ["-0.500000000", "19.260000000", "384.2"],
)
DMS = (
    ["latitude(d'\")", "longitude(d'\")", "height(m)"],
    ["-0", "30", "00.00000", "19", "15", "36.00000", "384.2000"],
)


def solution(form, time=("2025/04/12 09:15:00.000",), separator=" ", system="GPST", quality="1"):
    names, values = form
    header = separator.join([f"%  {system}   ", *names, "  Q", " ns", "sdn(m)"])
    return header + "\n" + separator.join([*time, *values, quality, "14", *SPREADS]) + "\n"


@pytest.mark.parametrize("form", [DEGREES, DMS])
@pytest.mark.parametrize("time", [("2025/04/12 09:15:00.000",), ("2361", "551700.000")])
@pytest.mark.parametrize(
    ("separator", "system"), [(" ", "GPST"), (",", "UTC"), (";", "JST"), ("\t", "UTC")]
)
def test_rtklib_forms(form, time, separator, system):
    text = solution(form, time, separator, system)
    points = quietly(LEGEND.format("ellipsoidal") + text, "wgs84")
    close(points.coordinates, [[-0.5, 19.26, 384.2]], 1e-12)
    close(points.sigmas, [[0.005 / math.sqrt(2), 0.007]], 1e-12)
    assert (points.ids, points.lines, points.height_kind) == (
        (" ".join(time),),
        (3,),
        "ellipsoidal",
    )

    bare = read_points(text.partition("\n")[2], "wgs84")
    close(bare.points.coordinates, points.coordinates, 0)
    assert "header is missing" in said(bare)


def test_rtklib_geocentric_sigmas_are_turned_upright():
    pole = ["x-ecef(m)", "y-ecef(m)", "z-ecef(m)"], ["0.0000", "0.0000", "6356752.3141"]
    close(quietly(solution(pole), "wgs84-xyz").sigmas, [[0.005 / math.sqrt(2), 0.007]], 1e-12)
    rows = sample("rtklib-ecef.pos").split(b"\n", 2)[2]
    close(quietly(rows, "etrs89-xyz").coordinates, GEOCENTRIC, 0)


def test_rtklib_baselines_heights_and_quality():
    enu = ["e-baseline(m)", "n-baseline(m)", "u-baseline(m)"], ["12.3456", "45.6789", "1.2345"]
    refused(solution(enu), "from the base", "etrs89")
    refused(solution(enu).partition("\n")[2], "from the base", "etrs89")
    levelled = LEGEND.format("geodetic") + solution(DEGREES, quality="2")
    reading = read_points(levelled, "wgs84")
    assert (reading.points.height_kind, reading.points.extras) == (
        "sea-level",
        {"quality": ("float",), "measured at": ("antenna",)},
    )
    assert "float (1)" in said(reading)
    joined = read_points(
        LEGEND.format("ellipsoidal") + solution(DMS, ("1", "2")) + levelled, "wgs84"
    )
    close(joined.points.coordinates[:, 2], [384.2, NAN], 0)
    assert "mixes kinds" in said(joined)


def gga(time="091500.00", quality="4", heights="340.834,M,43.400,M"):
    return f"GNGGA,{time},4830.00000,S,01915.60000,W,{quality},12,0.7,{heights},1.0,0001"


def test_nmea_gives_one_point_for_an_epoch():
    text = nmea(
        "GNRMC,091500,A,4830.000,S,01915.600,W,0.0,,120425,,,R",
        "GNGST,091500.00,0.1,0.1,0.1,0,0.030,0.040,0.070",
        gga(),
        "GNGLL,4830.000,S,01915.600,W,091500.00,A,R",
        "GNGNS,091501.50,0030.00000,N,17959.40000,E,NRA,25,0.6,10.0,-28.5,,,V",
        "GPGNS,091501.50,,,,,,08,,,,1.0,23",
        "GNGLL,4800.600,N,01900.000,E,091502.00,A,R",
    )
    points = quietly(text, "wgs84")
    assert (points.ids, points.lines) == (("09:15:00", "09:15:01.5", "09:15:02"), (3, 5, 7))
    close(
        points.coordinates, [[-48.5, -19.26, 384.234], [0.5, 179.99, -18.5], [48.01, 19, NAN]], 1e-9
    )
    close(points.sigmas[0], [0.05 / math.sqrt(2), 0.07], 1e-12)


def test_nmea_among_stamps_and_binary_messages():
    lines = sample("nmea-gga.nmea").splitlines()
    stamped = b"".join(b"2025-04-12 09:15:00.123 " + line + b",1699400577561\n" for line in lines)
    mixed = b"".join(b"\xb5\x62\x01\x07\x00\x81\x90\n" + line + b"\r\n" for line in lines)
    close(quietly(stamped, "etrs89").coordinates, GEODETIC, 1e-9)
    close(read_points(mixed, "etrs89").points.coordinates, GEODETIC, 1e-9)


def test_nmea_damage_and_lost_fixes():
    wrong = nmea(gga("091501")).replace("4830", "4831")
    text = nmea(gga()) + wrong + nmea(gga("091502", "0"), "GNGGA,091503,,,,,0,00,,,M,,M,,")
    reading = read_points(text + nmea(gga("091504", "5"), gga().replace("4830", "4870")), "wgs84")
    assert reading.points.ids == ("09:15:00", "09:15:04")
    assert [problem.line for problem in reading.problems] == [2, 6]
    assert all(word in said(reading) for word in ("checksum", "left out: 2", "float (1)"))
    refused(nmea(gga(quality="0")), "no position", "wgs84")


@pytest.mark.parametrize(
    ("heights", "kind", "doubt"),
    [
        ("340.8,M,,M", "sea-level", "above sea level"),
        ("340.8,M,0.0,M", "unknown", "separation is 0"),
    ],
)
def test_nmea_without_a_separation(heights, kind, doubt):
    reading = read_points(nmea(gga(heights=heights)), "wgs84")
    assert (reading.points.coordinates[0, 2], reading.points.height_kind) == (340.8, kind)
    converted = convert_points(reading.points, None, "wgs84-utm27s")
    assert np.isnan(converted.points.coordinates[0, 2])
    assert doubt in " ".join([said(reading), *converted.warnings])


def test_gpx_routes_tracks_and_mixed_heights():
    more = """<rte><name>R</name><rtept lat="1" lon="2"><ele>5</ele><name>A</name></rtept></rte>
    <trk><trkseg><trkpt lat="3" lon="4"/><trkpt lat="3,5" lon="4"/></trkseg></trk></gpx>"""
    reading = read_points(sample("waypoints.gpx").decode().replace("</gpx>", more), "etrs89")
    close(reading.points.coordinates, [*GEODETIC, [1, 2, NAN], [3, 4, NAN]], 1e-9)
    assert reading.points.extras["kind"][2:] == ("waypoint", "route", "track")
    assert [problem.line for problem in reading.problems] == [19]
    assert "left out: A" in said(reading)
