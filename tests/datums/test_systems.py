"""The named systems, against explicit PROJ pipelines on the official grids."""

import itertools
import tomllib

import numpy as np
import pyproj
import pytest

import geocore as g
from geocore.datums.borders import outlines
from geocore.datums.chains import Chain
from geocore.datums.systems import DECLARATIONS, build_systems
from geocore.geometry.polygons import distance_to_ring, inside_ring
from support import close, ground

KROVAK = "+lat_0=49.5 +lon_0=24.833333333333333 +k=0.9999 +ellps=bessel"
UNTIED = ("bessel", "bessel-xyz", "sjtsk")


def in_country(code, count=5000):
    """Random points more than 3 km inside the outline, which is itself good to about that."""
    ring, rng = outlines()[code], np.random.default_rng(7)
    points = rng.uniform(ring.min(axis=0), ring.max(axis=0), (3 * count, 2))
    points = points[inside_ring(ring, points)]
    points = points[distance_to_ring(ring * [111, 73], points * [111, 73])[0] > 3][:count]
    assert len(points) == count
    return np.c_[points, rng.uniform(150, 2000, count)]


def helmert(numbers):
    return "+proj=helmert +convention=coordinate_frame " + " ".join(
        map("+{}={}".format, ["x", "y", "z", "rx", "ry", "rz", "s"], numbers.split())
    )


def run(steps, first, second, third):
    return np.column_stack(
        pyproj.Transformer.from_pipeline(" +step ".join(["+proj=pipeline", *steps])).transform(
            first, second, third
        )
    )


def heights(reference, grid, points):
    return run(
        [f"+proj=vgridshift +grids={reference}/grids/{grid}.tif +multiplier=-1"],
        points[:, 1],
        points[:, 0],
        points[:, 2],
    )[:, 2]


@pytest.mark.parametrize("system", ["sk-jtsk03", "sk-jtsk"])
def test_slovak_chain(reference, system):
    points = in_country("sk")
    grid = [f"+proj=hgridshift +grids={reference}/grids/sk_gku_JTSK03_to_JTSK.tif"] * (
        system == "sk-jtsk"
    )
    key = (
        helmert("-485.014055 -169.473618 -483.842943 7.78625453 4.39770887 4.10248899 0")
        + " +exact"
    )
    steps = [
        "+proj=cart +ellps=GRS80",
        key,
        "+inv +proj=cart +ellps=bessel",
        *grid,
        f"+proj=krovak {KROVAK}",
    ]
    expected = -run(steps, points[:, 1], points[:, 0], 0 * points[:, 2])
    expected[:, 2] = heights(reference, "sk_gku_Slovakia_ETRS89h_to_Baltic1957", points)
    assert np.linalg.norm(g.convert(points, "etrs89", system) - expected, axis=1).max() <= 5e-4
    assert ground(g.convert(expected, system, "etrs89"), points).max() <= 5e-4


@pytest.mark.parametrize("system", ["cz-jtsk05", "cz-jtsk"])
def test_czech_chain(reference, system):
    points = in_country("cz")
    grid = [f"+inv +proj=gridshift +grids={reference}/grids/cz_cuzk_table_-y-x_3_v1710.tif"] * (
        system == "cz-jtsk"
    )
    key = helmert("-572.203 -85.328 -461.934 4.97311727 1.52900087 5.24832714 -3.5393")
    steps = [
        "+proj=cart +ellps=GRS80",
        key,
        "+inv +proj=cart +ellps=bessel",
        f"+proj=mod_krovak {KROVAK} +x_0=5e6 +y_0=5e6",
        *grid,
    ]
    expected = -run(steps, points[:, 1], points[:, 0], points[:, 2])
    expected[:, 2] = heights(reference, "cz_cuzk_CR-2005", points)
    official = np.isfinite(expected[:, 0])
    assert official.mean() > 0.999
    assert (
        np.linalg.norm(g.convert(points, "etrs89", system) - expected, axis=1)[official].max()
        <= 5e-4
    )
    assert ground(g.convert(expected[official], system, "etrs89"), points[official]).max() <= 5e-4


@pytest.mark.parametrize(
    "system", ["sk-jtsk03", "sk-jtsk", "cz-jtsk05", "cz-jtsk", "utm33", "utm34", "s42-3", "s42-4"]
)
def test_round_trips_close(system):
    points = in_country("cz" if system.startswith("cz") else "sk")
    assert (
        ground(g.convert(g.convert(points, "etrs89", system), system, "etrs89"), points).max()
        <= 5e-4
    )


@pytest.mark.parametrize(
    ("system", "steps"),
    [
        ("utm33", ["+proj=utm +zone=33 +ellps=GRS80"]),
        ("utm34", ["+proj=utm +zone=34 +ellps=GRS80"]),
        *(
            (
                f"s42-{zone}",
                [
                    "+proj=cart +ellps=GRS80",
                    "+proj=helmert +x=-26 +y=121 +z=78",
                    "+inv +proj=cart +ellps=krass",
                    f"+proj=tmerc +ellps=krass +lon_0={6 * zone - 3} +x_0={zone}500000",
                ],
            )
            for zone in (3, 4)
        ),
    ],
)
def test_utm_and_s42(system, steps):
    points = in_country("sk", 500)
    found = g.convert(points, "etrs89", system)
    close(found[:, :2], run(steps, points[:, 1], points[:, 0], points[:, 2])[:, :2], 1e-5)
    close(found[:, 2], points[:, 2], 0)


def test_every_tied_pair_converts_and_the_others_are_refused():
    start = [48.97, 18.0, 500.0]
    places = {
        name: g.convert(start, "bessel" if name in UNTIED else "etrs89", name)
        for name in (
            each + "@2026.9" * ("itrf" in each) for each in g.system_names() if "local" not in each
        )
    }
    for source, target in itertools.product(places, repeat=2):
        if (source in UNTIED) == (target in UNTIED):
            close(
                g.convert(
                    places[source], source, target, origin="rough" if "wgs84" in source else None
                ),
                places[target],
                1e-3,
            )
        else:
            with pytest.raises(g.GeocoreError, match="sk-jtsk, sk-jtsk03, cz-jtsk, cz-jtsk05"):
                g.convert(places[source], source, target)


def test_names_take_any_case_and_unambiguous_epsg_codes():
    close(
        g.convert([48.7, 19.1, 400], "EPSG:4258", 25834),
        g.convert([48.7, 19.1, 400], "ETRS89", "Utm34"),
        0,
    )
    with pytest.raises(g.GeocoreError, match="sjtsk, sk-jtsk, cz-jtsk"):
        g.convert([48.7, 19.1, 400], "etrs89", "EPSG:5514")
    with pytest.raises(g.GeocoreError, match="no system “mars”"):
        g.convert([0, 0, 0], "mars", "etrs89")


@pytest.mark.parametrize(
    ("point", "source", "target", "cause"),
    [
        ([50, 14, 100], "etrs89", "sk-jtsk", "outside"),
        ([47.6, 22, 100], "etrs89", "sk-jtsk", "outside"),
        ([51.1, 19, 100], "etrs89", "cz-jtsk", "outside"),
        ([19.1, 48.7, 100], "etrs89", "sk-jtsk", "swapped"),
        ([1048524.830, 774126.553, 0], "sjtsk", "bessel", "swapped or negated"),
        ([-774126.553, -1048524.830, 0], "sjtsk", "bessel", "swapped or negated"),
        ([5400000, 400000, 0], "utm34", "etrs89", "swapped"),
        ([95, 14, 0], "etrs89", "etrs89-xyz", "past 90°"),
        ([48, 19, np.nan], "etrs89", "etrs89-xyz", "need a height"),
        ([np.inf, 14, 0], "etrs89", "utm33", "not finite"),
        ([1e200, 0, 0], "etrs89-xyz", "etrs89", "outside"),
    ],
)
def test_what_cannot_be_done_is_nan_with_a_warning(point, source, target, cause):
    with pytest.warns(g.GeocoreWarning, match=cause):
        assert np.isnan(g.convert([point], source, target)).all()


def test_a_list_reports_by_id_and_the_others_convert():
    points = g.PointList(
        ["in", "Praha", "flat", "Miskolc"],
        [[48.7, 19.1, 400], [50, 14, 100], [48.7, 19.1, np.nan], [48.1, 20.8, 150]],
    )
    found = g.convert_points(points, "wgs84", "sk-jtsk03", origin="rough")
    assert found.points.ids == ("in", "flat", "Miskolc")
    assert "Point Praha" in found.problems[0].message
    close(found.points.coordinates[1], [*found.points.coordinates[0, :2], np.nan], 0)
    said = " ".join(each.message for each in found.findings)
    assert all(
        words in said
        for words in (
            "drifted",
            "No height is given for flat",
            "border that sk-jtsk03 is made for: Miskolc",
        )
    )
    close(
        found.factors.convergence[0],
        pyproj.Proj("EPSG:5514").get_factors(19.1, 48.7).meridian_convergence,
        0.002,
    )
    assert "DVRM05" in found.height
    assert "height set to 0" in " ".join(found.chain)
    assert found.accuracy == pytest.approx(1, abs=0.01)


def test_a_missing_height_says_what_the_position_assumed():
    found = g.convert_points(g.PointList(["P"], [50, 14, np.nan]), "etrs89", "cz-jtsk")
    close(
        found.points.coordinates[0], [*g.convert([50, 14, 0], "etrs89", "cz-jtsk")[:2], np.nan], 0
    )
    assert "assumes a height of 0 m" in found.findings[0].message


def test_s42_says_how_rough_it_is():
    assert (
        "good to 5 m"
        in g.convert_points(g.PointList(["P"], [50, 14, 0]), "etrs89", "s42-3").warnings[0]
    )


def test_another_country_is_an_entry():
    austria = """
[projections.m34]
method = "transverse-mercator"
title = "M34"
ellipsoid = "bessel"
central_meridian = 16.333333333333333
false_northing = -5000000
[keys.mgi]
title = "EPSG:1618"
ellipsoids = ["grs80", "bessel"]
convention = "position-vector"
model = "small-angle"
zero_height = true
forward = [-577.326, -90.129, -463.919, -5.137, -1.474, -5.297, -2.4232]
back = [577.326, 90.129, 463.919, 5.137, 1.474, 5.297, 2.4232]
[systems.at-m34]
title = "Austria GK East"
kind = "projected"
columns = ["E", "N", "h"]
projection = "m34"
parent = "etrs89"
steps = [{ operation = "datum", key = "mgi" }, { operation = "project", projection = "m34" }]
"""
    systems = build_systems(tomllib.loads(DECLARATIONS.read_text(encoding="utf-8") + austria))
    found = Chain.between(systems["etrs89"], systems["at-m34"]).apply(np.array([48.2, 16.37, 0]))
    steps = [
        "+proj=cart +ellps=GRS80",
        helmert("-577.326 -90.129 -463.919 5.137 1.474 5.297 -2.4232"),
        "+inv +proj=cart +ellps=bessel",
        "+proj=tmerc +ellps=bessel +lon_0=16.333333333333333 +y_0=-5e6",
    ]
    close(found[:2], run(steps, [16.37], [48.2], [0])[0, :2], 1e-5)


def test_empty_input_gives_empty_output():
    assert g.convert(np.empty((0, 3)), "etrs89", "sk-jtsk").shape == (0, 3)
