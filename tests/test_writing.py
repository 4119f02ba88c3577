"""Exports, read back by our reader and by independent ones."""

import csv
import io
import json
from xml.etree import ElementTree

import ezdxf
import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geocore as g
from support import HOSTILE_IDS, close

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
    "etrs89-xyz": [(-6e6, 6e6)] * 3,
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
    if system != "etrs89-xyz":
        rows[np.array(draw(st.lists(st.booleans(), min_size=count, max_size=count))), 2] = np.nan
    ids, codes = (draw(st.lists(texts, min_size=count, max_size=count)) for _column in range(2))
    return system, g.PointList(
        ids, rows, extras={"code": tuple(codes)} if draw(st.booleans()) else {}
    )


@pytest.mark.parametrize("format", ["csv", "csv-sk", "txt", "xlsx"])
@given(point_lists())
def test_what_is_written_reads_back_equal(format, case):
    system, points = case
    reading = g.read_points(g.write_points(points, system, format), system)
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
    labels = [
        ezdxf.decode_dxf_unicode(text.dxf.text) for text in drawing.modelspace().query("TEXT")
    ]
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
