"""UTM zones and PROJ strings, against pyproj."""

import re

import numpy as np
import pyproj
import pytest

import geocore as g
from geocore.datums.systems import find_system
from geocore.forms.inputs import Inputs
from geocore.reports.plain import report_data
from geocore.tasks import find_task
from support import close

LAMBERT_93 = (
    "+proj=lcc +lat_0=46.5 +lon_0=3 +lat_1=49 +lat_2=44 +x_0=700000 +y_0=6600000 +ellps=GRS80"
)
AUSTRIA = (
    "+proj=tmerc +lon_0=16.33333333333 +y_0=-5000000 +ellps=bessel "
    "+towgs84=577.326,90.129,463.919,5.137,1.474,5.297,2.4232"
)
OWN = [
    (f"{LAMBERT_93} +units=m +no_defs +type=crs", 46, 3),
    (
        "+proj=lcc +lat_0=-37 +lon_0=145 +lat_1=-36 +lat_2=-38 +x_0=2500000 +y_0=2500000 "
        "+ellps=GRS80",
        -37,
        145,
    ),
    ("+proj=lcc +lat_1=18 +lat_0=18 +lon_0=-77 +k_0=0.9998 +x_0=250000 +ellps=clrk66", 18, -77),
    ("+proj=lcc +lat_0=90 +lon_0=4.4 +lat_1=51.2 +lat_2=49.8 +y_0=5400088 +ellps=intl", 50, 4),
    ("+proj=lcc +lat_1=-44 +lat_2=-44 +lon_0=179 +a=6378160 +rf=298.25", -44, 179),
    (
        "+proj=tmerc +lat_0=49 +lon_0=-2 +k=0.9996012717 +x_0=400000 +y_0=-100000 +ellps=airy",
        54,
        -2,
    ),
    ("+proj=tmerc +lat_0=-90 +lon_0=-60 +x_0=5500000 +a=6378388 +b=6356911.946", -35, -60),
    ("+proj=utm +zone=1 +south +datum=WGS84", -17, -179),
]


def around(lat, lon, count=300, reach=3):
    points = np.random.default_rng(7).uniform(
        [lat - reach, lon - reach, 0], [lat + reach, lon + reach, 900], (count, 3)
    )
    points[:, 1] = (points[:, 1] + 180) % 360 - 180
    return points


def agrees(points, source, name, definition):
    theirs = np.column_stack([*pyproj.Proj(definition)(points[:, 1], points[:, 0]), points[:, 2]])
    close(g.convert(points, source, name), theirs, 1e-6)
    close(g.convert(theirs, name, source), points, 1e-11)


@pytest.mark.parametrize(("definition", "lat", "lon"), OWN)
def test_proj_strings(definition, lat, lon):
    own = find_system(definition)
    if re.search("ellps=(?!GRS80|WGS84)|\\+a=", definition):
        with pytest.raises(g.GeocoreError, match="names no datum"):
            g.convert(around(lat, lon), "wgs84", definition)
        shifted = pyproj.Transformer.from_pipeline(
            "+proj=pipeline +step +proj=cart +ellps=WGS84 +step +inv +proj=cart "
            f"{' '.join(re.findall(r'[+](?:ellps|a|b|rf)=[^ ]+', definition))} +step {definition}"
        )
        rows = around(lat, lon)
        found = g.convert(rows, "wgs84", f"{definition} +towgs84=0,0,0")
        close(found[:, :2], np.column_stack(shifted.transform(*rows.T[[1, 0, 2]]))[:, :2], 1e-6)
    else:
        agrees(around(lat, lon), "wgs84", definition, definition)
    assert find_system(own.name) is own


@pytest.mark.parametrize("zone", range(1, 61))
def test_every_zone(zone):
    lat, lon = 5 + zone * 1.2, 6 * zone - 183
    agrees(around(lat, lon), "wgs84", 32600 + zone, f"EPSG:{32600 + zone}")
    agrees(around(-lat, lon), "wgs84", f"utm{zone}s", f"EPSG:{32700 + zone}")
    agrees(around(lat, lon), "etrs89", f"UTM{zone}", f"+proj=utm +zone={zone} +ellps=GRS80")


def test_a_datum_key_is_projs():
    points = around(47.5, 16, reach=1)
    theirs = pyproj.Transformer.from_crs(4979, pyproj.CRS(AUSTRIA).to_3d()).transform(*points.T)
    found = g.convert(points, "wgs84", AUSTRIA)
    close(found[:, :2], np.transpose(theirs[:2]), 1e-5)
    # PROJ's way there is not quite the inverse of its way back.
    close((g.convert(found, AUSTRIA, "wgs84") - points) * [111e3, 75e3, 1], 0 * points, 0.01)


def test_a_foreign_ellipsoid_needs_its_datum():
    own, place = "+proj=tmerc +lon_0=19 +ellps=bessel", [421000.0, 1239000.0, 300.0]
    lat, lon, _height = g.convert(place, "sjtsk", "bessel")
    with pytest.raises(g.GeocoreError, match="names no datum"):
        g.convert_points([place], "sk-jtsk", own)
    for source in ("sjtsk", "sk-jtsk"):
        found = g.convert_points([place], source, f"{own} +on={source}")
        close(found.points.coordinates[0, :2], pyproj.Proj(own)(lon, lat), 1e-5)
    sydney = [-33.9, 151.2, 30]
    close(g.convert(sydney, "itrf2020", 32756, epoch=2026), g.convert(sydney, "wgs84", 32756), 2e-4)


@pytest.mark.parametrize(
    "word",
    [
        "+units=us-ft",
        "+pm=ferro",
        "+axis=wsu",
        "+nadgrids=ntv2.gsb",
        "+geoidgrids=egm.gtx",
        "+approx",
        "+lat_1=3",
        "+zone=3",
        "+south",
        "+to_meter=0.3048",
        "+datum=potsdam",
        "+towgs84=1,2",
        "+k=9996",
        "+lat_0=49d30",
        "+lon_0=4",
        "+rf=298",
        "+R=6371000",
    ],
)
def test_a_parameter_that_is_not_honoured_is_named(word):
    with pytest.raises(g.GeocoreError) as refusal:
        g.convert([48, 17, 0], "etrs89", f"+proj=tmerc +lon_0=17 +ellps=GRS80 {word}")
    assert (word.partition("=")[0] in str(refusal.value), refusal.value.field) == (True, "target")


@pytest.mark.parametrize(
    ("name", "point"), [("utm56", [-33.9, 151.2, 0]), ("utm56s", [-33.9, 18.4, 0])]
)
def test_the_wrong_zone_gives_no_number(name, point):
    assert len(g.convert_points([point], "wgs84", name).problems) == 1


def test_the_form_makes_a_system():
    task = find_task("convert")
    values = {
        "source": "etrs89",
        "target": "own",
        "lat": "48",
        "lon": "2",
        "h": "0",
        "own_method": "lcc",
        "own_lon": "3°",
        "own_lat": "46°30′",
        "own_first_parallel": "49",
        "own_second_parallel": "44",
        "own_east": "700 000",
        "own_north": "6600000",
    }
    (point,) = report_data(task.report(Inputs(task, values)))["points"]
    close([point["E"], point["N"]], pyproj.Proj("EPSG:2154")(2, 48), 1e-6)


@pytest.mark.parametrize(
    ("target", "lat", "lon"),
    [
        (LAMBERT_93, 46, 3),
        (AUSTRIA, 48, 16),
        ("+proj=utm +zone=56 +south +ellps=WGS84", -34, 151),
        OWN[5],
    ],
)
def test_the_main_job_serves_any_site(target, lat, lon, tmp_path):
    points, ids = around(lat, lon, 12, 0.02), list("ABCDEFGHIJKL")
    plane = re.sub(r" \+towgs84\S+", "", target)
    truth = np.transpose(
        pyproj.Transformer.from_pipeline(
            "+proj=pipeline +step +proj=cart +ellps=WGS84 +step +proj=helmert +x=-90 +y=40 "
            "+z=-120 +rz=2 +s=3 +convention=position_vector +exact "
            f"+step +inv +proj=cart {plane.split()[-1]} +step {plane}"
        ).transform(*points[:, [1, 0, 2]].T)
    )
    gnss = g.PointList(ids, points)
    fit = g.fit_gnss(gnss, g.PointList(ids[:8], truth[:8]), "wgs84", target, correction="tin")
    close(fit.points.coordinates, truth, 1e-5)
    assert {each.code for each in fit.findings} <= {"extrapolated"}
    placed = g.load_key(g.dump_key(fit.key)).apply(gnss).points.coordinates
    close(placed, truth, 1e-5)
    (tmp_path / "tin.json").write_text(g.proj_tinshift(fit.key))
    pipeline = pyproj.Transformer.from_pipeline(g.proj_pipeline(fit.key, tmp_path / "tin.json"))
    close(np.transpose(pipeline.transform(*points[:, [1, 0, 2]].T)), placed, 1e-4)


def test_a_key_from_an_itrf_serves_another_year():
    points, ids = around(48.7, 19.1, 8, 0.02), list("ABCDEFGH")
    points[:, 2] = 300
    truth = g.convert(points, "etrs89", "utm34/bpv")

    def measured(year):
        return g.PointList(
            ids,
            np.transpose(
                pyproj.Transformer.from_crs(7931, 9989).transform(*points.T, [year] * 8)[:3]
            ),
        )

    fit = g.fit_gnss(
        measured(2020),
        g.PointList(ids[:6], truth[:6]),
        "itrf2020",
        "utm34",
        heights="quasigeoid",
        epoch=2020,
    )
    key = g.load_key(g.dump_key(fit.key))
    close(key.apply(measured(2030), epoch=2030).points.coordinates, truth, 5e-4)
    with pytest.raises(g.GeocoreError, match="needs the epoch"):
        key.apply(measured(2030))
