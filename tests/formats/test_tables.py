"""What names and values say of a table's columns, kind by kind."""

import io
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from cases import cases_in, check_case
from geocore import GeocoreError, ReadOptions, convert_points, read_points
from geocore.base.positions import split_position
from geocore.formats.layouts import CARTESIAN, POLAR, Layout
from geocore.formats.reading import read_list
from support import DATA, answered, close

Y, X, LAT, LON = "418269.12", "1228643.45", "48.734072842", "19.139241439"
PLANE, GLOBE = [418269.12, 1228643.45], [48.734072842, 19.139241439]
NAN = np.nan


def twice(header, row):
    return "\n".join([*[header] * bool(header), f"A{row}", f"B{row}"])


@pytest.mark.parametrize(
    ("system", "header", "row", "expected", "said"),
    [
        ("sk-jtsk", "", f" {Y} {X} 3", [*PLANE, NAN], ""),
        ("sk-jtsk", "", f" {Y} {X} 1.800 340.81", [*PLANE, 340.81], "Both no. 5"),
        ("sk-jtsk", "", f" {Y} {X} 0.012", [*PLANE, NAN], "standard deviation"),
        ("sk-jtsk", "", f" {Y} {X} 2.000", [*PLANE, 2], "antenna"),
        ("sk-jtsk", "", f" {Y} {X} 384.234 340.812", [*PLANE, 340.812], "Both"),
        ("sk-jtsk", "", f" 2025-04-12 09:15:00 {Y} {X} 340.81 3 roh", [*PLANE, 340.81], ""),
        ("sk-jtsk", "Y;X;H", f";{Y};{X};340.81", [*PLANE, 340.81], ""),
        ("sk-jtsk", "P,N,E,Z,D", f",-{X},-{Y},340.81,x", [*PLANE, 340.81], ""),
        (
            "sk-jtsk",
            "Punkt Rechts Hoch Wert",
            f" {Y} {X} 340.81",
            [*PLANE, 340.81],
            "not understood",
        ),
        ("sk-jtsk", "Bod;Y;X;H", f";{Y};340.81;{X}", [*PLANE, 340.81], "contradict"),
        ("sk-jtsk", "Bod;Y;X;H", f";{Y};{X};0.012", [*PLANE, 0.012], "standard deviation"),
        ("sk-jtsk", "Bod;Y;X;H", f";{Y};{X};340810", [*PLANE, 340810], "another unit"),
        ("sk-jtsk", "Bod;Y JTSK03;X JTSK03", f";{Y};{X}", [*PLANE, NAN], "another system"),
        (
            "sk-jtsk03",
            "Bod;Y JTSK;X JTSK;Y JTSK03;X JTSK03",
            f";418268.1;1228642.1;{Y};{X}",
            [*PLANE, NAN],
            "",
        ),
        (
            "sk-jtsk",
            ";ETRS89;;;S-JTSK;;\nBod;X;Y;Z;Y;X;H",
            f";3981978.4;1381938.6;4771394.1;{Y};{X};340.81",
            [*PLANE, 340.81],
            "",
        ),
        ("sk-jtsk", "Units: feet\nBod;Y;X;H", f";{Y};{X};340.81", [*PLANE, 340.81], "another unit"),
        ("utm34", "id;X;Y", ";5399564.85;363179.43", [363179.43, 5399564.85, NAN], ""),
        ("utm34", "", " 5399564.85 363179.43", [363179.43, 5399564.85, NAN], "N before E"),
        ("etrs89", "id,lat,lon,h (US survey feet)", f",{LAT},{LON},3937", [*GLOBE, 1200], ""),
        ("etrs89", "", f" {LAT} {LON} 1000.0 ft", [*GLOBE, 304.8], ""),
        ("etrs89", "", f" {LAT} {LON} 1 084.5", [*GLOBE, 1084.5], ""),
        ("etrs89", "", f" {LAT} {LON} 1 184.5", [*GLOBE, 1184.5], "two ways"),
        ("etrs89", "", f" {LON}E {LAT}N", [*GLOBE, NAN], ""),
        ("etrs89", "", " -3.70379 40.416775", [-3.70379, 40.416775, NAN], "order is ambiguous"),
        ("etrs89", "", " 0.850570 0.334043", [0.85057, 0.334043, NAN], "radians"),
        ("etrs89", "", " 48 44 19 8 300", [48, 44, 19], "two ways"),
        ("etrs89", "id;lat;lon", f";{LON};{LAT}", [*GLOBE[::-1], NAN], "order is ambiguous"),
        ("etrs89", "id;lat;lon", ";4845.0;01909.0", [48.75, 19.15, NAN], "DDMM"),
        ("etrs89", "id;lat [ddmm.mmm];lon [ddmm.mmm]", ";4845.0;01909.0", [48.75, 19.15, NAN], ""),
        ("etrs89", "id;Latitude (N);Longitude (West)", ";40.4;3.7", [40.4, -3.7, NAN], ""),
        ("etrs89", "name,WKT", f',"POINT ({LON} {LAT})"', [*GLOBE, NAN], ""),
        ("etrs89", "name;place", f";{LAT}, {LON}", [*GLOBE, NAN], ""),
        (
            "etrs89",
            "id;Base latitude;Base longitude",
            f";{LAT};{LON}",
            [*GLOBE, NAN],
            "no other fits better",
        ),
        (
            "etrs89",
            "id;lat;lon;h;H Bpv",
            f";{LAT};{LON};340.8;384.2",
            [*GLOBE, 340.8],
            "Check which",
        ),
    ],
)
def test_evidence_decides_and_a_doubt_is_asked(system, header, row, expected, said):
    reading, told = answered(twice(header, row), system)
    assert (reading.points.ids, reading.problems) == (("A", "B"), ())
    close(reading.points.coordinates, [expected] * 2, 1e-9)
    assert said in told if said else not told


@pytest.mark.parametrize(
    ("system", "header", "kind", "waits"),
    [
        ("etrs89", "id;lat;lon;h", "ellipsoidal", False),
        ("etrs89", "id;lat;lon;height", "unknown", False),
        ("etrs89", "ID;LAT;LON;H", "unknown", False),
        ("etrs89", "id;lat;lon;H", "sea-level", True),
        ("etrs89", "id;lat;lon;Altitude (WGS84)", "ellipsoidal", False),
        ("etrs89", "id;lat;lon;m n. m.", "sea-level", True),
        ("etrs89", "Výškový systém: Bpv\nid;lat;lon;výška", "sea-level", False),
        ("bessel", "id;lat;lon;H Bpv", "sea-level", False),
        ("sk-jtsk", "id;y;x;h", "unknown", False),
        ("sk-jtsk", "id;Y;X;h", "ellipsoidal", True),
        ("sk-jtsk", "Číslo;Súradnice;;Elipsoidická\nbodu;Y;X;výška", "ellipsoidal", False),
    ],
)
def test_a_height_has_a_kind(system, header, kind, waits):
    position = f"{Y};{X}" if system == "sk-jtsk" else f"{LAT};{LON}"
    reading = read_points(twice(header, f";{position};340.8"), system)
    assert reading.points.height_kind == kind
    target = {"etrs89": "sk-jtsk", "sk-jtsk": "etrs89", "bessel": "sjtsk"}[system]
    converted = convert_points(reading.points, None, target)
    assert np.isnan(converted.points.coordinates[:, 2]).tolist() == [waits] * 2
    assert ["40 m" in warning for warning in converted.warnings] == [True] * waits


def test_heights_of_a_named_surface_are_converted(cli, tmp_path):
    (path := tmp_path / "list.csv").write_text(twice("id;lat;lon;H Bpv", f";{LAT};{LON};340.8"))
    _status, found, _err = cli("convert", path, "--from", "etrs89", "--to", "sk-jtsk", "--json")
    assert found["warnings"] == []
    close([each["H"] for each in found["points"]], [340.8] * 2, 1e-4)


@pytest.mark.parametrize(
    ("system", "text", "cause"),
    [
        ("sk-jtsk", f"id,lat,lon\nA,{LAT},{LON}", "holds latitudes and longitudes"),
        ("etrs89", f"id,Y,X\nA,{Y},{X}", "holds plane coordinates"),
        ("utm34", "A 3981978.483 1381938.654 4771394.198", "holds geocentric"),
        ("utm34", "id,zone,E,N\nA,33N,655187.33,5335532.12", "in zone 33N"),
        ("sk-jtsk", "bod;Hz;V;Slope distance\n1;43.2;99.4;150.0", "field book"),
        (
            "sk-jtsk",
            f"id;Y;X;H\nA;{Y};{X};340.8\nid;Y;X;kod;H\nB;{Y};{X};3;340.8",
            "Line 3 is a header",
        ),
    ],
)
def test_what_a_table_holds_instead_is_named(system, text, cause):
    with pytest.raises(GeocoreError, match=cause):
        read_points(text, system)


def test_a_table_of_sights_from_a_real_controller_is_named(reference):
    with pytest.raises(GeocoreError, match="field book"):
        read_points(reference / "field-files/rw5/Leica1200.rw5.csv", "sjtsk")


TWO_POINTS = "id;Y;X;H\nA;418269.00;1228643.00;340.8\nB;418279.00;1228663.00;341.8\n"


@pytest.mark.parametrize("separator", [";", " "])
@pytest.mark.parametrize(
    "last",
    [
        "Total;836548.00;2457306.00;682.6",
        "Total;1254837.00;3685989.00;1025.4",
        "Sum;4182700.00;12286500.00",
        "Spolu:;;;2",
        "Priemerná hodnota;418274.00;1228653.00;341.3",
        "Max;418279.00;1228663.00;341.8",
    ],
)
def test_a_summary_row_is_no_point(last, separator):
    reading = read_points((TWO_POINTS + last).replace(";", separator), "sk-jtsk")
    assert (reading.points.ids, reading.problems, reading.warnings) == (("A", "B"), (), ())


@pytest.mark.parametrize("name", ["sum", "TOTAL", "mean", "min", "max", "count", "Σ"])
@pytest.mark.parametrize("place", ["418270.00;1228650.00", "418269.00;1228663.00", "-;-"])
def test_a_last_point_that_is_only_called_like_a_summary_is_read(name, place):
    """The second place is a corner of the others' extent."""
    reading = read_points(f"{TWO_POINTS}{name};{place};345.5", "sk-jtsk", control=True)
    assert (reading.points.ids, reading.problems, reading.warnings) == (("A", "B", name), (), ())


@pytest.mark.parametrize("separator", [";", " "])
@pytest.mark.parametrize(("last", "more"), [("1254837.00;3685989.00", ()), (f"{Y};{X}", ("Sum",))])
def test_a_total_is_told_where_the_ids_come_last(last, more, separator):
    text = f"Y;X;id\n418260.00;1228640.00;A\n418279.00;1228663.00;B\n{last};Sum"
    assert read_points(text.replace(";", separator), "sk-jtsk").points.ids == ("A", "B", *more)


LOCAL_POINTS = "id;E;N;H\nA;10.00;20.00;1.5\nB;90.00;30.00;4.5\nC;40.00;80.00;2.5\n"


@pytest.mark.parametrize(
    ("text", "system"),
    [
        (LOCAL_POINTS + "Total;100.00;95.00;6.0", "local"),
        (LOCAL_POINTS + "D;200.00;150.00;9.5\nTotal;140.00;130.00;8.5", "local"),
        (LOCAL_POINTS + "Sum;180.00;210.00;11.0", "local"),
        (LOCAL_POINTS.replace(";10.00;20", ";-10.00;-20") + "Sum;30.00;60.00;4.0", "local"),
        (TWO_POINTS + "Count;5;5;5", "sk-jtsk"),
        (TWO_POINTS + "Spolu:;;;3\nAverage;418272.00;1228650.00;341.1", "sk-jtsk"),
    ],
)
def test_a_summary_that_is_out_of_date_and_could_be_a_point_is_asked_about(text, system):
    with pytest.raises(GeocoreError, match="a summary that is out of date") as refusal:
        read_points(text, system)
    assert refusal.value.question.argument == "confirmed"
    last = read_points(text, system, ReadOptions(confirmed="yes")).points.ids[-1]
    assert text.splitlines()[-1].startswith(last)


def test_a_point_called_sum_among_local_ones_is_read():
    reading = read_points(LOCAL_POINTS + "sum;50.00;50.00;3.0", "local")
    assert (reading.points.ids[-1], reading.warnings) == ("sum", ())


def test_aligned_text_keeps_its_gaps():
    text = f"""\
Číslo bodu  Y          X           Výška   Výška antény  Popis
Bod 1       {Y}  {X}  340.81  2.000         roh budovy
Bod 2       {Y}  {X}          2.000         plot"""
    reading = read_points(text, "sk-jtsk")
    assert (reading.points.ids, reading.warnings) == (("Bod 1", "Bod 2"), ())
    close(reading.points.coordinates[:, 2], [340.81, NAN], 0)
    assert reading.points.extras == {
        "Výška antény": ("2.000",) * 2,
        "Popis": ("roh budovy", "plot"),
    }


def test_a_gap_between_single_spaces_is_not_filled_by_the_next_number():
    text = (
        f"id lat lon h H\nA {LAT} {LON} 384.2 340.8\nB {LAT} {LON} 340.8\nC {LAT} {LON} 384.2 340.8"
    )
    reading = read_points(text, "etrs89")
    assert (reading.points.ids, [each.line for each in reading.problems]) == (("A", "C"), [3])


def test_angles_that_never_pass_59_are_doubted_as_packed():
    rng = np.random.default_rng(3)
    digits = rng.integers(0, 60, (12, 4))
    text = "\n".join(
        f"P{n} 48.{a:02d}{b:02d}123 19.{c:02d}{d:02d}456" for n, (a, b, c, d) in enumerate(digits)
    )
    assert "packed" in answered(text, "etrs89")[1]
    assert not read_points(text, "etrs89", ReadOptions(angles="packed")).warnings


POSITIONS = [
    "48.75, 19.15",
    "48.75,19.15",
    "48,75 19,15",
    "48,75, 19,15",
    "(48.75, 19.15)",
    "48.7500000N, 19.1500000E",
    "48°45'00.0\"N 19°09'00.0\"E",
    "48° 45′ 00″ N, 19° 09′ 00″ E",
    "N 48° 45.000 E 019° 09.000",
    "N48 45.000 E19 09.000",
    "48 45.000 19 09.000",
    "48 45 00.0 N 19 09 00.0 E",
    "N 48,75°, E 19,15°",
    "E 19.15 N 48.75",
    "48°45′ s. š., 19°9′ v. d.",
    "48°45'00\"S 19°09'00\"V",
    "484500N 0190900E",
    "4845.000,N,01909.000,E",
    "lon: 19.15, lat: 48.75",
    "POINT(19.15 48.75)",
    "geo:48.75,19.15;u=35",
    "https://www.google.com/maps/place/X/@48.70,19.10,17z/data=!3m1!3d48.75!4d19.15",
    "https://mapy.cz/zakladni?x=19.15&y=48.75&z=17",
    "https://www.openstreetmap.org/?mlat=48.75&mlon=19.15#map=17/48.7/19.1",
]


@pytest.mark.parametrize("text", POSITIONS)
def test_a_pasted_position_works_in_a_list_and_in_the_latitude_field(text, cli):
    close(read_points(text, "etrs89").points.coordinates, [[48.75, 19.15, NAN]], 1e-12)
    _status, found, _err = cli(
        "convert", "--from", "etrs89", "--to", "etrs89", "--lat", text, "--json"
    )
    close([found["points"][0][key] for key in ("lat", "lon")], [48.75, 19.15], 1e-12)


@pytest.mark.parametrize(
    "text", ["48,75", "48 45", "48 45 06.5", "48° 45.1", "N 48.75", "48.7.5", ""]
)
def test_one_angle_is_no_position(text):
    assert split_position(text) is None


def test_a_position_overrides_the_longitude_and_says_so(cli):
    _status, found, _err = cli(
        "convert",
        "--from",
        "wgs84",
        "--to",
        "wgs84",
        "--lat",
        "33°51′S 151°12′E",
        "--lon",
        "19",
        "--json",
    )
    close([found["points"][0][key] for key in ("lat", "lon")], [-33.85, 151.2], 1e-12)
    assert "not 19" in found["warnings"][0]


def test_spellings_may_be_mixed_in_one_list():
    text = "A 48.75, 19.15\nB N 48° 45.000 E 019° 09.000 300.5 it's\nKóta 5 48.75N, 19.15E"
    found = read_points(text, "etrs89").points
    assert (found.ids, found.extras) == (("A", "B", "Kóta 5"), {"code": ("", "it's", "")})
    close(found.coordinates, [[48.75, 19.15, h] for h in (NAN, 300.5, NAN)], 1e-12)


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def test_the_sheet_with_points_is_read_and_another_can_be_chosen():
    about, first, second = [["Job", "Zvolen", 2025]], [["A", *PLANE]], [["B", *PLANE]]
    assert not read_points(workbook(About=about, One=first), "sk-jtsk").warnings
    content = workbook(About=about, One=first, Two=second)
    reading = read_points(content, "sk-jtsk")
    assert reading.points.ids == ("A",)
    assert "points too: Two" in reading.warnings[0]
    for sheet in ("Two", "two", "3"):
        reading = read_points(content, "sk-jtsk", ReadOptions(sheet=sheet))
        assert (reading.points.ids, reading.warnings) == (("B",), ())
    with pytest.raises(GeocoreError, match="About, One, Two"):
        read_points(content, "sk-jtsk", ReadOptions(sheet="Three"))


def test_a_stored_number_is_no_matter_of_decimal_marks():
    content = workbook(One=[["A", "418 269,12", "1 228 643,45", 340.812]])
    close(read_points(content, "sk-jtsk").points.coordinates, [[*PLANE, 340.812]], 0)


@pytest.mark.parametrize("arguments", [(3, "sjtsk"), ("A 1 2", None), ("A 1 2", "sjtsk", "id,Y,X")])
def test_wrong_arguments_are_refused(arguments):
    with pytest.raises(GeocoreError):
        read_points(*arguments)


@cases_in(DATA / "formats")
def test_files_that_are_easily_misread(case, tmp_path, cli, monkeypatch):
    check_case(case, DATA / "formats", tmp_path, cli, monkeypatch)


@pytest.mark.parametrize(
    "layout", [CARTESIAN, replace(CARTESIAN, needs_third=False)], ids=["3D", "2D"]
)
@pytest.mark.parametrize("header", ["P.č. Bod X Y Z", "OBJECTID ID X Y Z", "# Point X Y Z", ""])
def test_a_row_s_number_is_neither_id_nor_coordinate(header, layout):
    text = f"{header}\n1 501 90.043 74.100 11.675\n2 502 91.043 75.100 12.675"
    if not header:
        with pytest.raises(GeocoreError, match="could be the column X"):
            read_list(text, layout, ReadOptions())
        return
    reading = read_list(text, layout, ReadOptions())
    close(reading.points.coordinates, [[90.043, 74.1, 11.675], [91.043, 75.1, 12.675]], 0)
    assert (reading.points.ids, reading.warnings) == (("501", "502"), ())


@pytest.mark.parametrize(
    ("system", "text", "said"),
    [
        ("sk-jtsk", f"Súradnicový systém: S-JTSK (JTSK03)\nA {Y} {X}", "JTSK03"),
        ("utm34", "Coordinate system: UTM 33N\nA 660000.12 5400000.12", "UTM33"),
        ("utm34", "A 33U 660000.12 5400000.12\nB 34U 360000.12 5400000.12", "zone 33U"),
        ("etrs89", f"id,B_Bessel,L_Bessel\nA,{LAT},{LON}", "BESSEL"),
        ("sk-jtsk", f"Súradnice v mm\nA {Y} {X}", "another unit"),
        ("sk-jtsk", f"Bod;Y;X;Výška (Jadran)\nA;{Y};{X};340.8", "Bpv"),
        ("sk-jtsk", f"Bod;Y;X;H\nA;{Y};{X};-999\nB;{Y};{X};340.8", "height of A is unlike"),
        ("sk-jtsk", f"A {Y} {X} 243.10\nB {Y} {X} 12\nC {Y} {X} 244.12", "height of B is unlike"),
        ("sk-jtsk", f"Name,X,Y,Measured height\nA,{X},{Y},2.050", "antenna"),
        ("etrs89", f"id,lat,lon\nA,{LAT},{LON}\nB,{LON},{LAT}\nC,{LAT},{LON}", "swapped at B"),
    ],
)
def test_what_a_file_says_against_its_reading_is_passed_on(system, text, said):
    reading, told = answered(text, system)
    assert said in " ".join([told, *(each.message for each in reading.problems)])


@pytest.mark.parametrize(
    ("layout", "text", "readings"),
    [
        (
            Layout.named("sjtsk"),
            "Bod;Y [mm];X [mm];Y;X\n1;418269100;1228643100;418270.2;1228644.2",
            [[418269.1, 1228643.1, NAN], [418270.2, 1228644.2, NAN]],
        ),
        (POLAR, "1 43.2651 91.0403 95.12", [[43.2651, 91.0403, 95.12], [43.2651, 95.12, 91.0403]]),
    ],
)
def test_the_answers_to_a_doubt_between_columns_give_both_readings(layout, text, readings):
    with pytest.raises(GeocoreError, match="could be the column") as refusal:
        read_list(text, layout, ReadOptions())
    found = [
        read_list(text, layout, ReadOptions(columns=each.value)).points.coordinates[0]
        for each in refusal.value.question.answers
    ]
    close(found, readings, 1e-9)


@pytest.mark.parametrize(
    "text",
    [
        f'A;{Y};{X};243.1;"\nB;{Y};{X};243.1;"',
        twice("Bod;Súradnice;;Výška;\n;Y;X;antény;bodu", f";{Y};{X};2.0;243.1"),
        twice("Name,Y,X,Measured height,Z", f",{Y},{X},1.800,243.1"),
        twice("id,note,Y,X,H", f',"two\nlines",{Y},{X},243.1'),
        twice("id,Y,X,H\n,-,-,-", f",{Y},{X},243.1"),
        twice("Name,Y,X,Level", f",{Y},{X},243.1"),
        twice("Bod;Y;X;H", f";{Y};{X};243.1") + "\nPočet bodov: 2",
        twice("Bod;Y;X;H", f";{Y};{X};243.1") + "\nCelkový součet;836538.24;2457286.90;486.2",
    ],
)
def test_clean_lists_of_an_odd_shape(text):
    reading = read_points(text, "sk-jtsk")
    assert (reading.points.ids, reading.problems, reading.warnings) == (("A", "B"), (), ())
    close(reading.points.coordinates, [[*PLANE, 243.1]] * 2, 0)


def test_a_first_row_with_a_height_alone_is_no_title():
    text = f"# Station Y X H\n1 501 - - 1166.22\n2 502 {Y} {X} 1095.16\n3 503 {Y} {X} 1095.16"
    assert read_points(text, "sk-jtsk", control=True).points.ids == ("501", "502", "503")


def test_named_columns_keep_the_header_s_units_unless_they_give_their_own():
    text = "id,lat [gon],lon [DD.MMmm],h [cm]\nA,50,19.3075,2431"
    for columns, height in (("id,lat,lon,h", 24.31), ("id,lat,lon,h [m]", 2431)):
        found = read_points(text, "etrs89", ReadOptions(columns=columns)).points
        close(found.coordinates, [[45, 19.5125, height]], 1e-12)


@pytest.mark.parametrize("separator", [";", " "])
@pytest.mark.parametrize(
    ("name", "like"),
    [
        ("Stredná chyba", "σ"),
        ("Střední chyba [m]", "σ"),
        ("stř. chyba", "σ"),
        ("Stř.ch.", "σ"),
        ("Standard deviation", "σ"),
        ("Střední souřadnicová chyba", "m_xy"),
        ("Stredná polohová chyba", "HRMS"),
        ("Stredná chyba výšky", "σH"),
    ],
)
@pytest.mark.parametrize(("column", "height"), [("", ""), ("H;", "340.8;")])
def test_a_mean_error_is_a_sigma_and_never_a_height(name, like, separator, column, height):
    text = f"Bod;Y;X;{column}{{}}\nA;{Y};{X};{height}0.012".replace(";", separator)
    points, usual = (read_points(text.format(each), "sk-jtsk").points for each in (name, like))
    np.testing.assert_equal(points.coordinates[0, 2], 340.8 if height else NAN)
    np.testing.assert_equal(points.sigmas, usual.sigmas)
    assert np.isfinite(points.sigmas).any() or (like, height) == ("σH", "")
