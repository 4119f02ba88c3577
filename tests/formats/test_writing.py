"""Exports, read back by our reader and by independent ones."""

import csv
import io
import json
from xml.etree import ElementTree

import ezdxf
import numpy as np
import openpyxl
import pyogrio
import pyproj
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geocore as g
from benchmarks.simulated_sites import as_list, simulated_site
from geocore.formats.layouts import POLAR
from geocore.formats.writers.choices import write_list
from support import HOSTILE_IDS, answered, close

ID_LABELS = 'TEXT[layer=="LABELS"]'

texts = (
    st.text(
        st.characters(categories=("L", "N", "P", "S")) | st.sampled_from(" '\"=,;#|"),
        min_size=1,
        max_size=8,
    )
    .map(str.strip)
    .filter(bool)
)
RANGES = {
    "sk-jtsk": [(2e5, 5e5), (1.2e6, 1.3e6), (-50, 2600)],
    "etrs89": [(-90, 90), (-180, 180), (-50, 2600)],
    "etrs89-xyz": [(-90, 90), (-180, 180), (-50, 2600)],
}
HOSTILE = g.PointList(
    [*HOSTILE_IDS, "Kóta 007 %%d ^J"],
    np.array([418269.0, 1228643.0, -3.5]) + np.arange(8)[:, None] * [10, 20, 0],
    extras={"=note": ("+cmd|' /C calc'!A0", "-2.5", *"abcdef")},
)


@st.composite
def point_lists(draw):
    system, count = draw(st.sampled_from(list(RANGES))), draw(st.integers(1, 5))
    rows = np.array(
        draw(
            st.lists(
                st.tuples(*(st.floats(*span) for span in RANGES[system])),
                min_size=count,
                max_size=count,
            )
        )
    )
    if system == "etrs89-xyz":
        rows = g.convert(rows, "etrs89", system)
    else:
        # A height of 0 stands for none.
        rows[np.abs(rows[:, 2]) < 1e-4, 2] = np.nan
        rows[np.array(draw(st.lists(st.booleans(), min_size=count, max_size=count))), 2] = np.nan
    ids, codes = (draw(st.lists(texts, min_size=count, max_size=count)) for _column in range(2))
    return system, g.PointList(
        ids, rows, extras={"code": tuple(codes)} if draw(st.booleans()) else {}
    )


@pytest.mark.parametrize("format", ["csv", "csv-sk", "txt", "xlsx"])
@settings(max_examples=60)
@given(point_lists())
def test_what_is_written_reads_back_equal(format, case):
    system, points = case
    # Heights of a metre or two are asked about.
    reading, _asked = answered(g.write_points(points, system, format), system)
    assert (reading.points.ids, reading.points.extras, reading.problems) == (
        points.ids,
        points.extras,
        (),
    )
    close(reading.points.coordinates, points.coordinates, 5.001e-5)
    close(
        reading.points.coordinates[:, :2],
        points.coordinates[:, :2],
        5.001e-10 if system == "etrs89" else 5.001e-5,
    )


@pytest.mark.parametrize(("format", "separator"), [("csv", ","), ("csv-sk", ";")])
def test_csv_guards_formulas_but_not_numbers(format, separator):
    content = g.write_points(HOSTILE, "sk-jtsk", format)
    rows = list(csv.reader(io.StringIO(content.decode("utf-8-sig")), delimiter=separator))
    assert content.startswith(b"\xef\xbb\xbf") == (format == "csv-sk")
    assert (rows[0][4], rows[1][4][:2], rows[2][0], rows[2][4]) == ("'=note", "'+", "'=1+1", "-2.5")
    assert rows[1][3] == ("-3,5000" if format == "csv-sk" else "-3.5000")
    assert g.read_points(content, "sk-jtsk").points.ids == HOSTILE.ids


def test_a_workbook_keeps_text_as_text_and_numbers_as_numbers():
    rows = list(
        openpyxl.load_workbook(
            io.BytesIO(g.write_points(HOSTILE, "sk-jtsk", "xlsx"))
        ).active.iter_rows(min_row=2)
    )
    assert [(row[0].value, row[0].data_type) for row in rows] == [
        (name, "s") for name in HOSTILE.ids
    ]
    assert [[cell.value for cell in row[1:4]] for row in rows] == HOSTILE.coordinates.tolist()


def test_dxf_has_negated_axes_and_labels(tmp_path):
    path = tmp_path / "points.dxf"
    path.write_bytes(g.write_points(HOSTILE, "sk-jtsk", "dxf"))
    drawing = ezdxf.readfile(path)
    assert not drawing.audit().has_errors
    close(
        [point.dxf.location.xyz for point in drawing.modelspace().query("POINT")],
        HOSTILE.coordinates * [-1, -1, 1],
        1e-9,
    )
    labels = [ezdxf.decode_dxf_unicode(text.dxf.text) for text in drawing.query(ID_LABELS)]
    assert labels == [*HOSTILE_IDS, "Kóta 007 %%%%%%d ^ J"]


def test_kml_and_geojson_are_in_longitude_and_latitude():
    # The state's check point, at Y 418269, X 1228643.
    expected = [19.139241439, 48.734072842]
    kml = ElementTree.fromstring(g.write_points(HOSTILE, "sk-jtsk", "kml"))
    assert tuple(name.text for name in kml.iterfind(".//{*}Placemark/{*}name")) == HOSTILE.ids
    close(kml.findtext(".//{*}coordinates").split(","), expected, 2e-8)
    features = json.loads(g.write_points(HOSTILE, "sk-jtsk", "geojson"))["features"]
    assert tuple(feature["properties"]["id"] for feature in features) == HOSTILE.ids
    close(features[0]["geometry"]["coordinates"][:2], expected, 2e-8)
    assert features[0]["properties"]["H"] == -3.5


def test_points_with_no_tie_to_the_globe_cannot_go_on_a_map():
    with pytest.raises(g.GeocoreError, match="csv, csv-sk, txt, xlsx, dxf"):
        g.write_points(HOSTILE, "sjtsk", "kml")


@pytest.mark.parametrize("name", ["<r><t>a</t></r>", "{=1+1}", "http://example.org", "007"])
def test_a_workbook_takes_no_id_for_markup_a_link_or_a_number(name):
    content = g.write_points(g.PointList([name], [418269, 1228643, 340]), "sk-jtsk", "xlsx")
    cell = openpyxl.load_workbook(io.BytesIO(content)).active["A2"]
    assert (cell.value, cell.data_type, cell.hyperlink) == (name, "s", None)


def through_gdal(path):
    meta, _rows, geometry, columns = pyogrio.raw.read(path)
    return meta, geometry, dict(zip(meta["fields"], columns, strict=True))


def test_gdal_and_ezdxf_read_slovak_and_czech_labels_in_dxf(tmp_path):
    ids = ["Žľab-1", "áäčďéíĺľňóôŕšťúýž", "ÁÄČĎÉÍĹĽŇÓÔŔŠŤÚÝŽ", "VĚŽ řů", "Ωè№"]
    path = tmp_path / "points.dxf"
    path.write_bytes(g.write_points(g.PointList(ids, HOSTILE.coordinates[:5]), "sk-jtsk", "dxf"))
    # GDAL leaves the escapes of other letters as they are.
    assert [label for label in through_gdal(path)[2]["Text"] if label][:8:2] == ids[:4]
    labels = ezdxf.readfile(path).query(ID_LABELS)
    assert [ezdxf.decode_dxf_unicode(label.dxf.text) for label in labels] == ids
    assert b"$DWGCODEPAGE\r\n  3\r\nANSI_1250" in path.read_bytes()
    assert b"\x8e\xbeab-1" in path.read_bytes()


CLASHING = [
    *("h", "H", "h_2", "y", "ID", "fid", "GEOM", "name", "Description", "begin", "icon", ""),
    *("code", "Code", "code ", "a b", "a_b", "Kód", "Kôd", "KÓD"),
]


@pytest.mark.parametrize("format", ["csv", "csv-sk", "xlsx", "kml", "geojson"])
def test_gdal_makes_a_geopackage_whatever_the_columns_are_called(format, tmp_path):
    extras = {name: (f"text {at}", "x") for at, name in enumerate(CLASHING)}
    points = g.PointList(["Žľab-1", "B"], HOSTILE.coordinates[:2], extras=extras)
    path, package = tmp_path / f"points.{format.removesuffix('-sk')}", tmp_path / "points.gpkg"
    path.write_bytes(g.write_points(points, "sk-jtsk", format))
    meta, geometry, columns = through_gdal(path)
    if geometry is None:
        geometry = np.array([b"\x01\x01" + bytes(19)] * 2, dtype=object)
    pyogrio.raw.write(
        package,
        geometry,
        list(columns.values()),
        meta["fields"],
        geometry_type="Unknown",
        crs="EPSG:4258",
    )
    first = {name: str(column[0]) for name, column in through_gdal(package)[2].items()}
    assert first["Name" if format == "kml" else "id"] == "Žľab-1"
    assert [float(first[name].replace(",", ".")) for name in "YXH"] == [418269, 1228643, -3.5]
    assert {texts[0] for texts in extras.values()} <= set(first.values())
    assert [first[name] for name in ("h_3", "H_4", "h_2")] == ["text 0", "text 1", "text 2"]


def test_an_extra_column_never_takes_the_name_of_an_angle_with_its_unit():
    points = g.PointList(
        ["A"], [10, 20, 90], system=POLAR.system, extras={"Z": ("a",), "z [gon]": ("b",)}
    )
    content = write_list(points, "csv", "gon")
    assert content.decode().splitlines()[0] == "id,A [gon],D,z [gon],Z_2,z [gon]_2"


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("triangle", [None, ("C0", "C1", "C2"), ("C2", "C1", "C0")])
def test_proj_agrees_on_the_rim_of_the_triangles_and_beyond(seed, triangle, tmp_path):
    rng = np.random.default_rng(seed)
    ids, gnss, plane = simulated_site(rng, control=15, new=0, size=300 if seed % 2 else 3000)
    plane[:, :2] += rng.normal(0, 0.03, (15, 2))
    fit = g.fit_gnss(
        as_list(ids, gnss), as_list(ids, plane), "etrs89-xyz", correction="tin", triangle=triangle
    )
    path = tmp_path / "triangles.json"
    path.write_text(g.proj_tinshift(fit.key))
    pipeline = pyproj.Transformer.from_pipeline(g.proj_pipeline(fit.key, path))

    def by_proj(points):
        return -np.column_stack(pipeline.transform(*points.T))[:, :2]

    corners = 3 if triangle else 15
    close(by_proj(gnss[:corners]), plane[:corners, :2], 1e-4)
    # Midway between control points, and from 100 m to 200 km away in every direction.
    reach = 10 ** rng.uniform(2, 5.3, (400, 1)) * np.exp(1j * rng.uniform(0, 7, (400, 1)))
    offsets = np.hstack([reach.real / 75e3, reach.imag / 111e3, 0 * reach.real])[:, [1, 0, 2]]
    around = g.convert(g.convert(gnss[0], "etrs89-xyz", "etrs89") + offsets, "etrs89", "etrs89-xyz")
    points = np.vstack([((gnss[:, None] + gnss) / 2).reshape(-1, 3), around])
    close(by_proj(points), fit.key.apply(points).points.coordinates[:, :2], 1e-4)


@pytest.mark.parametrize("unit", ["deg", "dms", "gon"])
def test_a_point_with_only_a_height_is_written_in_any_unit_of_angles(unit):
    points = g.PointList(["A", "BM"], [[48, 19, 300], [np.nan, np.nan, 301]], system="etrs89")
    assert write_list(points, "csv", unit).decode().splitlines()[-1] == "BM,,,301.0000"
    last = write_list(points, "txt", unit).decode().splitlines()[-1]
    assert last.split() == ["BM", "-----", "-----", "301.0000"]
