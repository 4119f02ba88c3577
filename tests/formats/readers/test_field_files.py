"""Other people's real files. Expected values are copied from the files' own text."""

import math

import pytest
from format_samples import refused

from geocore import ReadOptions, read_points
from support import close

NAN = math.nan
READ = {
    "dxf/test.dxf": ("utm33", 2, "1", [7.604564076303, 2.630136986301, NAN]),
    "gpx/around-visnjan-with-car.gpx": ("wgs84", 104, "1", [45.273518851, 13.7142099626, 211.15]),
    "gpx/cerknicko-jezero.gpx": ("wgs84", 303, "001", [45.772163216, 14.357652292, NAN]),
    "gsi-measurements/leica_gsi8_ertola.gsi": ("utm33", 523, "1", [515.836, 525.871, 3.079]),
    "landxml/landxml.xml": ("utm33", 5, "STAZLIB3", [465.244, 519.659, -0.588]),
    "nmea/nmea3.txt": (
        "wgs84",
        20,
        "13:07:49",
        [47 + 33.9636346 / 60, 19 + 0.5020603 / 60, 193.953 + 39.429],
    ),
    "nmea/pixel6.nmea": (
        "wgs84",
        48,
        "23:42:57",
        [37 + 25.590397 / 60, -122 - 10.422534 / 60, 51.9 - 28.4],
    ),
    "rtklib-pos/demo5_b34f_f.pos": (
        "wgs84",
        36,
        "2020/12/24 21:28:42.000",
        [40.097025378, -105.147247371, 1578.8456],
    ),
    "rtklib-pos/rover_rtk.pos": (
        "wgs84",
        35,
        "2024/06/24 08:20:00.000",
        [35.134699011, 136.977575483, 104.8619],
    ),
    "rw5/Leica1200.rw5": (
        "utm33",
        2,
        "111",
        [feet * 0.3048 for feet in (942130.662, 16556174.237, 16.404)],
    ),
    "sdr33/sokkia_sdr33.tops": ("utm33", 13, "00000031", [937.274, 509.97, 20.053]),
    "trimble-m5/sample.m5": ("utm33", 282, "45", [-21.051, 12.766, 1.682]),
    "trimble-m5/zeiss_elta_r55-R5.tops": ("utm33", 144, "1100", [59.62, 21.259, 11.256]),
}
NAMED = {
    "epn-lists/bernese_crd": "Bernese",
    "epn-lists/ssc_site": "SSC",
    "sinex/STR1AUSPOS.SNX": "SINEX",
    "topcon-gts/topcon_gts_229": "Topcon",
}


@pytest.mark.parametrize("name", READ)
def test_real_files_are_read(reference, name):
    system, count, point, expected = READ[name]
    # That drawing declares inches, and its values cannot tell.
    options = ReadOptions(confirmed="yes" * (name == "dxf/test.dxf"))
    reading = read_points((reference / "field-files" / name).read_bytes(), system, options)
    assert len(reading.points) == count
    assert not reading.problems
    close(reading.points.coordinates[reading.points.ids.index(point)], expected, 1e-9)


@pytest.mark.parametrize("name", NAMED)
def test_real_files_are_named(reference, name):
    refused((reference / "field-files" / name).read_bytes(), NAMED[name])
