"""Heights by EGM96, by Bpv and by a user's grid, against PROJ."""

import base64
import contextlib
import io
import struct

import numpy as np
import pyproj
import pytest
from PIL import Image, TiffImagePlugin

import geocore as g
from geocore.datums import systems
from geocore.datums.surfaces import OPENED
from geocore.forms.inputs import Inputs
from geocore.jobs.files import dump_job, load_job
from geocore.jobs.job import Job
from geocore.jobs.point_set import Batch, PointSet
from geocore.tasks import find_task
from support import close

SLOVAKIA, CZECHIA = ([48.4, 18.2, 200], [49.0, 21.5, 900]), ([49.2, 13.5, 200], [50.3, 16.2, 900])
BALTIC, EVRF, CZECH = (
    "sk_gku_Slovakia_ETRS89h_to_Baltic1957.tif",
    "sk_gku_Slovakia_ETRS89h_to_EVRF2007.tif",
    "cz_cuzk_CR-2005.tif",
)
WAVES = (43 + np.sin(np.add.outer(np.arange(30) / 7, np.arange(41) / 5))).astype(np.float32)
SITE = ([48.1, 18.1, 200], [49.3, 21.8, 900])


def forget_grids():
    OPENED.clear()
    systems._levelled.cache_clear()


def within(area):
    return np.random.default_rng(3).uniform(*area, (2000, 3))


def by_proj(path, points):
    pipeline = f"+proj=vgridshift +grids={path} +multiplier=-1"
    return pyproj.Transformer.from_pipeline(pipeline).transform(*points[:, [1, 0, 2]].T)[2]


def gtx(values=WAVES, west=18.0):
    return struct.pack(">4d2i", 48, west, 0.05, 0.1, *values.shape) + values.astype(">f4").tobytes()


def geotiff(compression="tiff_adobe_deflate", predictor=3, raster=2, model=2, values=WAVES):
    """Written by libtiff."""
    tags = TiffImagePlugin.ImageFileDirectory_v2()
    tags[33550], tags[33922] = (0.1, 0.05, 0.0), (0.0, 0.0, 0.0, 18.0, 49.45, 0.0)
    tags[34735], tags[317], tags[278] = (
        (1, 1, 0, 2, 1024, 0, 1, model, 1025, 0, 1, raster),
        predictor,
        7,
    )
    tags[339], tags[277] = 3, 1
    tags.tagtype |= {33550: 12, 33922: 12, 34735: 3}
    content = io.BytesIO()
    Image.fromarray(values).save(content, "TIFF", compression=compression, tiffinfo=tags)
    return content.getvalue()


@pytest.mark.parametrize(("name", "area"), [(BALTIC, SLOVAKIA), (EVRF, SLOVAKIA), (CZECH, CZECHIA)])
def test_official_grids(name, area, reference):
    points, path = within(area), reference / "grids" / name
    geoid, system = g.read_geoid(path), "cz-jtsk" if name == CZECH else "sk-jtsk03"
    found, usual = (
        g.convert(points, "etrs89", system, geoid=geoid),
        g.convert(points, "etrs89", system),
    )
    close(found, np.column_stack([usual[:, :2], by_proj(path, points)]), 1e-6)
    close(g.convert(found, system, "etrs89", geoid=geoid)[:, 2], points[:, 2], 1e-6)
    close(g.convert(usual, system, system, geoid=geoid), found, 1e-6)


@pytest.mark.parametrize(("name", "area"), [(BALTIC, SLOVAKIA), (CZECH, CZECHIA)])
def test_bpv_with_utm(name, area, reference):
    points = within(area)
    found = g.convert(points, "etrs89", "utm33/bpv")
    close(found[:, 2], by_proj(reference / "grids" / name, points), 6e-4)
    close(found[:, :2], g.convert(points, "etrs89", "utm33")[:, :2], 0)


@pytest.mark.parametrize(
    "content",
    [
        gtx(),
        gtx(west=-342),
        geotiff(),
        geotiff("tiff_lzw", 3),
        geotiff("tiff_lzw", 1, raster=1),
        geotiff(predictor=2),
        geotiff(None, 1),
    ],
    ids=range(7),
)
def test_other_layouts(content, tmp_path):
    points, path = within(SITE), tmp_path / ("grid.tif" if content[:2] == b"II" else "grid.gtx")
    path.write_bytes(content)
    close(
        g.convert(points, "etrs89", "utm34", geoid=g.read_geoid(content))[:, 2],
        by_proj(path, points),
        1e-6,
    )


def test_egm96_meets_the_ngas_test_points():
    """From the NGA's OUTINTPT.DAT, which interpolates by a spline."""
    places = [
        [38.628155, 269.779155],
        [-14.621217, 305.021114],
        [46.874319, 102.448729],
        [-23.617446, 133.874712],
        [38.625473, 359.9995],
        [-0.466744, 0.0023],
    ]
    found = g.convert_points(np.column_stack([places, np.zeros(6)]), "wgs84/egm96", "wgs84")
    close(found.points.coordinates[:, 2], [-31.628, -2.969, -43.575, 15.871, 50.066, 17.329], 0.06)
    assert [each.code for each in found.findings] == ["rough-geoid"]


def test_outside_the_grid_there_is_no_height_and_a_wrong_grid_is_doubted():
    found = g.convert_points(
        [[48.5, 19, 300], [50.5, 19, 300]], "etrs89", "utm34", geoid=g.read_geoid(gtx(WAVES - 43))
    )
    assert [(each.code, each.ids) for each in found.findings] == [
        ("outside-geoid", ("2",)),
        ("unlike-a-geoid", ()),
    ]
    assert np.isnan(found.points.coordinates[:, 2]).tolist() == [False, True]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gtx()[:-4], "cut short"),
        (geotiff()[:900], "cut short"),
        (struct.pack(">4d2i", -90, 0, 0.001, 0.001, 180_000, 360_000), "million nodes"),
        (b"II*\0" + bytes(21_000_000), "20 MB"),
        (b"1 48.5 19.1 300\n" * 9, "neither GeoTIFF nor GTX"),
        (b"", "neither GeoTIFF nor GTX"),
        (geotiff(model=1), "not in degrees"),
        (gtx(WAVES * 10), "past 200 m"),
        (gtx(np.where(WAVES > 43, 150, WAVES)), "steeper"),
    ],
    ids=range(9),
)
def test_what_is_no_geoid_is_refused(content, cause):
    with pytest.raises(g.GeocoreError, match=cause):
        g.read_geoid(content)


@pytest.mark.parametrize("name", ["sk_gku_JTSK03_to_JTSK.tif", "cz_cuzk_table_-y-x_3_v1710.tif"])
def test_a_grid_of_shifts_is_refused(name, reference):
    with pytest.raises(g.GeocoreError, match="its TYPE is"):
        g.read_geoid(reference / "grids" / name)


@pytest.mark.parametrize(
    "content", [gtx(), geotiff(), geotiff("tiff_lzw"), geotiff(None, 1)], ids=range(4)
)
def test_a_mutated_grid_is_read_or_refused(content):
    random, read = np.random.default_rng(5), 0
    for _trial in range(600):
        changed = bytearray(
            content[: random.integers(len(content))] if random.random() < 0.1 else content
        ) or bytearray(1)
        for place in random.integers(-300, 300, random.integers(1, 4)):
            changed[place % len(changed)] = random.choice([0, 1, 255, random.integers(256)])
        with contextlib.suppress(g.GeocoreError):
            assert (
                not np.abs(g.read_geoid(changed).height(np.array([48.5]), np.array([19.0]))) > 200
            )
            read += 1
    assert 0 < read < 600


def test_a_job_keeps_its_grid_its_epoch_and_its_own_system():
    task, text = find_task("job"), base64.b64encode(gtx()).decode()
    forms = [
        {
            "system": "zone",
            "system_zone": "34",
            "system_heights": "grid",
            "geoid": text,
            "points": "A 360000 5400000 300",
        },
        {"system": "itrf2020", "epoch": "2026.9", "points": "B 48.734078506 19.139252183 384.2446"},
        {
            "system": "own",
            "own_lon": "21",
            "own_scale": "0.9996",
            "points": "C -140000 5400000 343",
        },
    ]
    placed = [task.report(Inputs(task, values)).for_job.points for values in forms]
    stored = dump_job(
        Job(
            system=placed[0].system,
            points=PointSet.of(Batch(each) for each in placed),
        )
    )
    forget_grids()
    job = load_job(stored)
    found = job.points.placed("utm34")
    close(found[::2, :2], [[360000, 5400000]] * 2, 1e-6)
    close(found[1], [*pyproj.Proj("EPSG:25834")(19.139241439, 48.734072842), 384.234], 2e-4)
    assert dump_job(job) == stored


def test_the_way_back_from_a_grid_opens_in_a_new_page():
    task = find_task("convert")
    values = task.example_values() | {"geoid": base64.b64encode(gtx()).decode()}
    (back,) = task.report(Inputs(task, values)).next_steps
    values |= back.changes()
    forget_grids()
    close(task.report(Inputs(task, values)).for_job.points.coordinates[0, 2], 384.234, 1e-4)
