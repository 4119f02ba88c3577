import gzip
import struct
import zipfile

import pytest
from format_samples import READABLE, quietly, refused, said, sample, zipped

from geocore import read_points
from geocore.formats import limits
from geocore.formats.readers import recognise
from geocore.formats.readers.containers import open_file
from support import HOSTILE_IDS, close

DOUBTS = {"placemarks.kml": "clamped", "placemarks.kmz": "clamped", "points.dxf": "numbered"}
RESAVINGS = {
    "as it is": lambda text: text.encode(),
    "as text": lambda text: text,
    "with a mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "Windows": lambda text: text.replace("\r", "").replace("\n", "\r\n").encode(),
    "old Mac": lambda text: text.replace("\r", "").replace("\n", "\r").encode(),
    "pasted": lambda text: "\n\n" + text.rstrip(),
    "DOS": lambda text: text.encode() + b"\x1a",
}


@pytest.mark.parametrize("resaving", RESAVINGS)
@pytest.mark.parametrize("name", READABLE)
def test_samples_however_saved(name, resaving):
    system, expected = READABLE[name]
    reading = read_points(RESAVINGS[resaving](open_file(sample(name)).text), system)
    close(reading.points.coordinates, expected, 1e-8)
    assert not reading.problems
    assert len(reading.warnings) == (name in DOUBTS)
    assert DOUBTS.get(name, "") in said(reading)


@pytest.mark.parametrize(
    "name",
    [
        *HOSTILE_IDS,
        *["SP", "CO", "ST", "SS", "JB", "MO", "GPS", "OC", "STN", "For", "END", "0", "1", "999"],
        *["110001", "110001-00000001", "*110001+12345678", "08KI", "08KI1", "00NM", "13101M010"],
        *["<A>", "<kml>", "<b>A</b>", "<1", "{1}", "{A}", "[1]", "[[1]]", "$GPGGA", "&H1", "%"],
        *["2025/04/12", "2361", "GRM2", "AC1009", "LASF", "PK", "MM", "BZh"],
    ],
)
@pytest.mark.parametrize("separator", [" ", ",", ";", "\t", "     "])
def test_no_id_makes_a_table_another_format(name, separator):
    row = separator.join([name, "418269.12", "1228643.45", "340.81", "NM"]) + "\n"
    assert recognise(open_file((row * 3).encode()).text) is None


@pytest.mark.parametrize(
    "text",
    [
        "% id latitude(deg) longitude(deg) height(m)\n1 48.7 19.1 300\n",
        "% program : mine\n% GPST times\n1 48.7 19.1 300\n",
        "<id> <Y> <X>\n1 418269.12 1228643.45\n",
        "[48.7, 19.1]",
        "# $GPGGA,091500.00,4844.04437,N,01908.35448,E,4\n1 48.7 19.1 300\n",
        "1;48.7;19.1;$GPGGA,091500.00,4844.04437,N,01908.35448,E,4\n",
        "1 5.250 2.500\n2 6.250 3.500\n-1\n",
        "ST,1,2,3\nSS,4,5,6\nCO,7,8,9\n",
    ],
)
def test_tables_that_resemble_a_format(text):
    assert recognise(text) is None


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (sample("field-book.zap"), "field book.*MAPA2"),
        ("1 5001 1.58\n5002 51.2 1.6 0.0 99.1\n-1\n1 18.4 1.6 35.2 100.4\n/\n", "MAPA2"),
        (sample("field-book.raw"), "field book.*Nikon"),
        (sample("field-book.raw").partition(b"\n")[2], "Nikon"),
        ("STN     1,1.5,ST\nSS      2,1.6,P\nSD      10.2030,90.0010,25.301\n", "Topcon"),
        ("110001+00000001 21.322+03496940 22.322+09364360\n", "field book.*GSI"),
        ("MO,AD0,UN1\nOC,OP1\nSS,OP1,FP2,AR10.0,ZE90.0,SD12.0,--\n", "field book.*RW5"),
        ("00NMSDR20 V03-05\n09F100010002 12.000    90.000    10.000\n", "field book.*SDR"),
        ("For R4|KR     12|SD  10.911 m |Hz 42.5751 DMS |V1 91.4315 DMS |\n", "field book.*M5"),
        (
            "<JOBFile><FieldBook><PointRecord><Name>1</Name><Circle/></PointRecord></FieldBook>"
            "</JOBFile>",
            "field book.*JobXML",
        ),
        (sample("solution.snx"), "SINEX"),
        (sample("stations.ssc"), "SSC"),
        (sample("stations.crd"), "Bernese"),
        (f"{'3.04':>9}{'':11}{'OBSERVATION DATA':20}{'M':20}RINEX VERSION / TYPE\n", "RINEX"),
        ('<?xml version="1.0"?>\n<gama-local xmlns="x"><network/></gama-local>', "Gama"),
        ('<a xmlns:gml="http://www.opengis.net/gml"><b/></a>', "GML.*QGIS"),
        ("<!DOCTYPE html><html></html>", "web page"),
        ("<points>\n<p>1 2 3</p></points>", "XML, but not"),
        ('{"format": "geocore-project", "values": {"coordinates": "1"}}', "geocore project"),
        ('{"format": "geocore-key", "version": 1}', "geocore key"),
        ('[{"id": 1, "x": 2}]', "not GeoJSON"),
        ("[[1, 2], [3, 4]]", "not GeoJSON"),
        ('{"features": [{"geometry": {"x": 1, "y": 2}}]}', "not GeoJSON"),
        (b"GRM2\x00\x01\x02", "Groma"),
        (b"%PDF-1.7\n", "PDF"),
        (b"AutoCAD Binary DXF\r\n\x1a\x00", "binary drawing.*DXF"),
        (b"AC1032\x00\x00\x00\x00\x00", "DWG"),
        (b"\xff\xd8\xff\xe0\x00\x10JFIF", "JPEG"),
        (gzip.compress(b"1 2 3", mtime=0), "gzip.*Unpack"),
        (zipped({"a.shp": "", "a.dbf": ""}), "shapefile"),
        (zipped({"points.csv": "1,2,3"}), "ZIP.*Unpack"),
        (zipped({"doc.kml": "<kml/>"}, zipfile.ZIP_BZIP2), "ZIP.*Unpack"),
        (zipped({"word/document.xml": ""}), "DOCX"),
        (sample("placemarks.kmz")[:-30], "cut short"),
        (b"1 418269.12 1228643.45\n\x02\x00\x07\x01 2", "binary"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 25 else "",
)
def test_what_is_not_read_is_named(content, cause):
    refused(content, cause)


@pytest.mark.filterwarnings("ignore")
def test_gis_layers_as_gdal_writes_them(tmp_path):
    import numpy as np
    from pyogrio.raw import write

    geometry = np.array([struct.pack("<BIdd", 1, 1, 19.1, 48.7)], dtype=object)
    for name in ("a.shp", "a.gpkg", "a.gml"):
        write(
            tmp_path / name,
            geometry,
            [np.array([7])],
            ["n"],
            geometry_type="Point",
            crs="EPSG:4326",
        )
    for suffix in ("shp", "shx", "dbf", "prj"):
        refused((tmp_path / f"a.{suffix}").read_bytes(), "shapefile")
    refused((tmp_path / "a.gpkg").read_bytes(), "GeoPackage")
    refused((tmp_path / "a.gml").read_bytes(), "GML")


@pytest.mark.parametrize("root", ["gpx", "kml", "LandXML", "JOBFile"])
def test_entities_and_deep_xml_are_refused(root):
    entities = f'<!DOCTYPE {root} [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><{root}>&b;</{root}>'
    refused(entities, "DOCTYPE")
    refused(zipped({"doc.kml": entities}), "DOCTYPE")
    refused(f"<{root}>{'<a>' * 100_000}", "nested more than 100")


def test_deep_json_is_refused_and_brackets_in_text_are_not():
    refused('{"type": "Point", "coordinates": ' + "[" * 100_000, "nested more than 100")
    text = sample("points.geojson").decode().replace('"101"', '"\\"' + "[" * 500 + '"')
    assert quietly(text, "etrs89").ids[0] == '"' + "[" * 500


def test_zip_bombs(monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_UNPACKED_BYTES", 2 * limits.MEGABYTE)
    bomb = zipped({"doc.kml": bytes(3 * limits.MEGABYTE)})
    refused(bomb, "limit is 2 MB")
    refused(bomb.replace(struct.pack("<I", 3 * limits.MEGABYTE), struct.pack("<I", 9)), "damaged")
    monkeypatch.setattr(limits, "ARCHIVE_MEMBERS", 2)
    refused(zipped(dict.fromkeys(["doc.kml", "b", "c"], "")), "Unpack")


def test_other_documents_of_a_kmz_are_said():
    kml = sample("placemarks.kml")
    assert "not more.kml" in said(read_points(zipped({"more.kml": kml, "doc.kml": kml}), "etrs89"))


@pytest.mark.parametrize(
    ("declared", "saved"),
    [("windows-1250", "cp1250"), ("ISO-8859-2", "iso-8859-2"), ("windows-1250", "utf-8")],
)
def test_a_declared_encoding_needs_no_warning(declared, saved):
    text = sample("waypoints.gpx").decode().replace("UTF-8", declared).replace("101", "Šťava")
    assert quietly(text.encode(saved), "etrs89").ids[0] == "Šťava"
    assert quietly(open_file(text.encode(saved)).text, "etrs89").ids[0] == "Šťava"


def test_the_wrong_kind_of_system_is_said():
    refused(sample("waypoints.gpx"), "latitudes and longitudes")
    refused(sample("points.dxf"), "plane coordinates", "etrs89")
    refused(sample("rtklib-ecef.pos"), "geocentric", "etrs89")
