"""Workbooks into sheets. The files come from XlsxWriter, openpyxl, xlwt, odfpy and pandas."""

import datetime
import io
import random
import re
import struct
import subprocess
import sys
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt
from odf import opendocument, style, table, text

from geocore import GeocoreError, ReadOptions, construct, read_measurements, read_points
from geocore.cli.main import main
from geocore.formats.readers.sheets import Number
from geocore.formats.readers.workbooks import read_workbook
from support import ROOT

# 48°44′02.662345″ as a spreadsheet stores the time 48:44:02.662345, in days.
LATITUDE = (48 * 3600 + 44 * 60 + 2.662345) / 86400
ROWS = [["Bod", "Y", "X", "H"], [], ["Žľab 1", None, 1228643.45, 340.81], [None, 418301.57]]
CELLS = [["Bod", "Y", "X", "H"], [], ["Žľab 1", "", "1228643.45", "340.81"], ["", "418301.57"]]


def each_cell(rows):
    for row, values in enumerate(rows):
        for column, value in enumerate(values):
            if value is not None:
                yield row, column, *(value if isinstance(value, tuple) else (value, "General"))


def xlsx(sheets, hidden=(), **options):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"strings_to_formulas": False, **options}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.hide() if name in hidden else sheet.activate()
            for row, column, value, code in each_cell(rows):
                sheet.write(row, column, value, book.add_format({"num_format": code}))
    return content.getvalue()


def saved(book):
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def xls(sheets, hidden=()):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name in hidden)
        for row, column, value, code in each_cell(rows):
            sheet.write(row, column, value, xlwt.easyxf(num_format_str=code))
    return saved(book)


def ods(sheets, hidden=()):
    book = opendocument.OpenDocumentSpreadsheet()
    unseen = style.Style(name="unseen", family="table")
    unseen.addElement(style.TableProperties(display="false"))
    book.automaticstyles.addElement(unseen)
    for name, rows in sheets.items():
        sheet = table.Table(name=name, **({"stylename": unseen} if name in hidden else {}))
        for values in rows:
            sheet.addElement(row := table.TableRow())
            for value in values:
                typed = {"valuetype": "float", "value": value} if isinstance(value, float) else {}
                row.addElement(cell := table.TableCell(**typed))
                if value is not None:
                    cell.addElement(text.P(text=str(value)))
        book.spreadsheet.addElement(sheet)
    return saved(book)


WRITERS = {"xlsx": xlsx, "xls": xls, "ods": ods}


def rewritten(content, name, change):
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(result, "w") as new:
        for each in old.namelist():
            new.writestr(each, change(old.read(each)) if each == name else old.read(each))
    return result.getvalue()


def ods_with(rows):
    """Rows in the markup that LibreOffice writes."""
    empty = b'<table:table table:name="A"/>'
    filled = f'<table:table table:name="A">{rows}</table:table>'.encode()
    return rewritten(ods({"A": []}), "content.xml", lambda xml: xml.replace(empty, filled))


def ods_cell(attributes, shown=None):
    paragraph = "" if shown is None else f"<text:p>{shown}</text:p>"
    return f"<table:table-cell {attributes}>{paragraph}</table:table-cell>"


def ods_row(*cells, repeats=1):
    body = "".join(cells)
    return f'<table:table-row table:number-rows-repeated="{repeats}">{body}</table:table-row>'


def xlsx_with(rows):
    data = f"<sheetData>{rows}</sheetData>".encode()
    return rewritten(
        xlsx({"A": []}), "xl/worksheets/sheet1.xml", lambda xml: xml.replace(b"<sheetData/>", data)
    )


def rows_of(content):
    (sheet,) = read_workbook(content)[1]
    return sheet.rows


@pytest.mark.parametrize("format", WRITERS)
def test_cells_keep_their_place_and_type(format):
    found, (sheet,) = read_workbook(WRITERS[format]({"Body": ROWS}))
    assert (found, sheet.name, sheet.rows, sheet.notes) == (format, "Body", CELLS, ())
    assert [type(cell) for cell in sheet.rows[2]] == [str, str, Number, Number]


@pytest.mark.parametrize("format", WRITERS)
def test_sheets_with_content_come_visible_ones_first(format):
    sheets = {"Old": [["a"]], "Empty": [[" "]], "Notes": [["b"]], "Points": [["c"]]}
    found = read_workbook(WRITERS[format](sheets, hidden=["Old"]))[1]
    assert [(sheet.name, len(sheet.notes)) for sheet in found] == [
        ("Notes", 0),
        ("Points", 0),
        ("Old", 1),
    ]
    assert read_workbook(WRITERS[format]({"Empty": []}))[1] == []


@pytest.mark.parametrize("format", WRITERS)
def test_text_is_only_trimmed_and_put_on_one_line(format):
    texts = ["'=1+1", "=x", "#7", "007", "1,5", 'a"b;c', "_x000D_", "a  b"]
    (row,) = rows_of(WRITERS[format]({"A": [[*texts, " two\r\nlines "]]}))
    assert row == [*texts, "two lines"]
    assert not any(isinstance(cell, Number) for cell in row)


@pytest.mark.parametrize("engine", ["openpyxl", "xlsxwriter", "odf"])
def test_what_pandas_writes(engine):
    content = io.BytesIO()
    frame = pd.DataFrame({"id": [7, 8], "H": [None, 0.1 + 0.2], "ok": [True, False]})
    frame["day"] = pd.Timestamp("2024-05-17")
    frame.to_excel(content, engine=engine, index=False)
    assert rows_of(content.getvalue())[1:] == [
        ["7", "", "TRUE", "2024-05-17"],
        ["8", "0.3", "FALSE", "2024-05-17"],
    ]


NUMBERS = [
    (48.7340728421234, "0.00", "48.7340728421234"),
    (0.1 + 0.2, "General", "0.3"),
    (1228643.4500000002, "General", "1228643.45"),
    (1.5e-7, "0.00E+00", "0.00000015"),
    (1e21, "General", "1000000000000000000000"),
    (1234567890123456, "0", "1234567890123456"),
    (7, "000", "007"),
    (-7, "000", "-7"),
    (7.5, "000", "7.5"),
    (340, "0.00", "340.00"),
    (340.5, "0.000", "340.500"),
    (340, "0.##", "340"),
    (340, '0.00" m"', "340.00"),
    (340, "0.00 \\m", "340.00"),
    (1228643, "#,##0.00", "1228643.00"),
    (1228643.45, "#\\ ###\\ ##0.000", "1228643.450"),
    (1228643.45, "#\\'###\\'##0.00", "1228643.45"),
    (48.734072, "0.000\\ 000\\°", "48.734072"),
    (-3.5, "0.00_ ;[Red]\\-0.00\\ ", "-3.50"),
    (-3.5, '0.0"N";0.0"S"', "-3.5"),
    (0.25, "0%", "0.25"),
    (1.5, "# ?/?", "1.5"),
    (12, "@", "12"),
    (1e9, "yyyy-mm-dd", "1000000000"),
]
TEXTS = [
    (LATITUDE, "[h]:mm:ss", "48:44:02.662345"),
    (LATITUDE, "h:mm:ss", "48:44:02.662345"),
    (LATITUDE, "mm:ss.0", "48:44:02.662345"),
    (LATITUDE, "[$-F400]h:mm:ss\\ AM/PM", "48:44:02.662345"),
    (-LATITUDE, "[h]\\°mm\\'ss.000\\\"", "-48:44:02.662345"),
    (LATITUDE, '[h]"d"mm"m"ss" W"', "48:44:02.662345W"),
    ((3600 - 1e-8) / 86400, "[h]:mm:ss", "1:00:00.000000"),
    (484402.662, "00\\°00\\'00.000\\\"", "48°44'02.662\""),
    (484402.662, "00°00'00.000\"", "48°44'02.662\""),
    (484402.66234, '0"° "00"′ "00.0"″"', "48° 44′ 02.66234″"),
    (-1214, "0\\°00\\'00.0\\\"", "-0°12'14.0\""),
    (1190821, "##\\°##\\'##\\\"", "119°08'21\""),
    (-264530, '00\\°00\\\'00\\""N";00\\°00\\\'00\\""S"', "-26°45'30\""),
    (34213, '0\\°00\\\'00\\""W"', "3°42'13\"W"),
    (4844.0444, "00\\°00.000\\'", "48°44.0444'"),
    (484402.662, "00\\ 00\\ 00.000", "48 44 02.662"),
    (48.4402662, "0\\°.00\\'00\\\"", "48°44'02.662\""),
    (48.44, "0.00\\'00\\\"", "48°44'00\""),
    (48.44026623, "0\\°.00\\'00\\.000\\\"", "48°44'02.6623\""),
    (54.1687, '0.0000" gon"', "54.1687 gon"),
    (1260.6, '0.0" ft"', "1260.6 ft"),
    (3.70379, '0.000"°W"', "3.70379°W"),
    (45429, "d.m.yyyy", "2024-05-17"),
    (45429, "mmm-yy", "2024-05-17"),
    (45429.4375, "m/d/yy h:mm", "2024-05-17T10:30:00"),
    (1, "yyyy-mm-dd", "1900-01-01"),
]


@pytest.mark.parametrize("write", [xlsx, xls])
@pytest.mark.parametrize(("cases", "kind"), [(NUMBERS, Number), (TEXTS, str)])
def test_a_format_says_what_a_number_means(write, cases, kind):
    rows = rows_of(write({"A": [[(value, code)] for value, code, _text in cases]}))
    assert [(cell, type(cell)) for (cell,) in rows] == [(case[2], kind) for case in cases]


@pytest.mark.parametrize(
    ("stored", "shown", "expected"),
    [
        ("48.7340728421234", "48,73", Number("48.7340728421234")),
        ("340", "340,00", Number("340.00")),
        ("1234", "1,234", Number("1234")),
        ("1234", "1.234,0", Number("1234.0")),
        ("1228643.4", "1\u00a0228\u00a0643,400", Number("1228643.400")),
        ("-3.5", "-3.50 m", Number("-3.50")),
        ("7", "007", Number("007")),
        ("0.5", "1", Number("0.5")),
        ("0.25", "25%", Number("0.25")),
        ("1.5E-07", "1,50E-07", Number("0.00000015")),
        ("340.81", "###", Number("340.81")),
        ("340.81", None, Number("340.81")),
        ("484402.66234", "48°44'02,662\"", "48°44'02.66234\""),
        ("-264530", "26°45'30\"S", "-26°45'30\""),
        ("54.1687", "54,1687 gon", "54.1687 gon"),
    ],
)
def test_ods_numbers(stored, shown, expected):
    cell = ods_cell(f'office:value-type="float" office:value="{stored}"', shown)
    ((found,),) = rows_of(ods_with(ods_row(cell)))
    assert (found, type(found)) == (expected, type(expected))


def test_ods_times_errors_spaces_comments_and_merged_cells():
    time = 'office:value-type="time" office:time-value='
    cells = [
        ods_cell(time + '"PT48H44M02.662345S"', "00:44:03"),
        ods_cell(time + '"-P1DT2H45M30S"', "-26:45:30"),
        ods_cell('table:formula="of:=1/0" office:value-type="float" office:value="0"', "#DIV/0!"),
        ods_cell('table:formula="of:=&quot;&quot;"', ""),
        "<table:covered-table-cell><text:p>covered</text:p></table:covered-table-cell>",
        "<table:table-cell><office:annotation><text:p>comment</text:p></office:annotation>"
        '<text:p>a<text:s text:c="2"/><text:span>b</text:span>c</text:p><text:p>d</text:p>'
        "</table:table-cell>",
    ]
    assert rows_of(ods_with(ods_row(*cells))) == [
        ["48:44:02.662345", "-26:45:30.000000", "#DIV/0!", "", "", "a  bc d"]
    ]


def test_errors_iso_dates_and_the_calendar_of_1904():
    book = openpyxl.Workbook(iso_dates=True)
    book.active.append(["#REF!", datetime.datetime(2024, 5, 17, 10, 30), datetime.time(19, 8, 21)])
    assert rows_of(saved(book)) == [["#REF!", "2024-05-17T10:30:00", "19:08:21.000000"]]
    book = xlwt.Workbook()
    book.add_sheet("A").row(0).set_cell_error(0, "#REF!")
    assert rows_of(saved(book)) == [["#REF!"]]
    dated = {"A": [[(datetime.date(2024, 5, 17), "d.m.yyyy"), (LATITUDE, "[h]:mm:ss")]]}
    assert rows_of(xlsx(dated, date_1904=True)) == [["2024-05-17", "48:44:02.662345"]]


def test_formulas_need_their_results():
    row = '<row><c><f>1+1</f><v>2</v></c><c t="str"><f>""</f><v></v></c><c><v>3</v></c></row>'
    assert rows_of(xlsx_with(row)) == [["2", "", "3"]]
    book = openpyxl.Workbook()
    book.active.append([1, "=A1+1"])
    shared = xlsx_with('<row><c><f t="shared" si="0"/></c></row>')
    for content in (saved(book), shared, ods_with(ods_row(ods_cell('table:formula="of:=1+1"')))):
        with pytest.raises(GeocoreError, match="no stored results"):
            read_workbook(content)
    (sheet,) = read_workbook(xlsx({"A": [[340, "=A1+1"]]}, strings_to_formulas=True))[1]
    assert "never have been computed" in sheet.notes[0]


def test_xlsx_rows_and_cells_go_where_they_say():
    rows = '<row r="3"><c r="C3"><v>3</v></c><c r="A3"><v>1</v></c></row>'
    assert rows_of(xlsx_with(rows + '<row r="1"><c><v>9</v></c></row>')) == [
        ["9"],
        [],
        ["1", "", "3"],
    ]
    with pytest.raises(GeocoreError, match="damaged"):
        read_workbook(xlsx_with(rows + rows))


def test_far_cells_and_repeated_empties_cost_nothing():
    far = '<row r="2"><c r="A2"><v>1</v></c><c r="XFD2"><v>2</v></c></row>'
    (sheet,) = read_workbook(xlsx_with(far + '<row r="1048576"><c r="A1048576" s="0"/></row>'))[1]
    assert sheet.rows == [[], ["1"]]
    assert "first 200 columns" in sheet.notes[0]
    gap = ods_cell('table:number-columns-repeated="1000000000"')
    twice = ods_cell('table:number-columns-repeated="2"', "a")
    rows = ods_row(gap, repeats=2) + ods_row(twice, gap, repeats=2) + ods_row(gap, repeats=10**9)
    assert rows_of(ods_with(rows)) == [[], [], ["a", "a"], ["a", "a"]]


def with_entity(xml):
    return xml.replace(b"?>", b'?><!DOCTYPE a [<!ENTITY e "eeee">]>', 1)


def compound_file(stream, short_sectors=(-2,)):
    """The smallest OLE container with one short stream, after [MS-CFB]."""

    def entry(name, kind, child, start, size):
        title = (name + "\0").encode("utf-16-le")
        return struct.pack(
            "<64sHBBiii36xii4x", title, len(title), kind, 1, -1, -1, child, start, size
        )

    def sectors(*chain):
        return struct.pack(f"<{len(chain)}i", *chain).ljust(512, b"\xff")

    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H10x8ii", 62, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, 2, 1, -2, 0, 0
    )
    directory = entry("Root Entry", 5, 1, 3, 512) + entry(stream, 2, -1, 0, 64)
    parts = [sectors(-3, -2, -2, -2), directory.ljust(512, b"\0"), sectors(*short_sectors)]
    return b"".join([header.ljust(512, b"\xff"), *parts, bytes(512)])


def xls_with_password():
    """The record FILEPASS in place of INTERFACEHDR, which has the same length."""
    return xls({"A": ROWS}).replace(b"\xe1\x00\x02\x00\xb0\x04", b"\x2f\x00\x02\x00\x00\x00", 1)


WIDE = ods_cell('table:number-columns-repeated="1000000"', "a")


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"\xd0\xcf\x11\xe0\xa1\xb1", "Excel"),
        (lambda: compound_file("WordDocument"), "no Excel workbook"),
        (lambda: compound_file("Workbook", short_sectors=(1, 0)), "damaged"),
        (lambda: compound_file("EncryptedPackage"), "password"),
        (xls_with_password, "password"),
        (
            lambda: rewritten(ods({}), "META-INF/manifest.xml", lambda _: b"<m:encryption-data/>"),
            "password",
        ),
        (lambda: xlsx({"A": ROWS})[:-200], "cut short"),
        (lambda: ods({"A": ROWS})[:-200], "cut short"),
        (lambda: xls({"A": [[row] for row in range(900)]})[:9000], "cut short"),
        (lambda: rewritten(ods({"A": ROWS}), "content.xml", lambda xml: xml[:-90]), "cut short"),
        (lambda: saved(opendocument.OpenDocumentText()), "no XLSX or ODS"),
        (lambda: rewritten(ods({"A": ROWS}), "content.xml", with_entity), "entities"),
        *(
            (lambda part=part: rewritten(xlsx({"A": ROWS}), f"xl/{part}.xml", with_entity), "entit")
            for part in ("workbook", "styles", "sharedStrings", "worksheets/sheet1")
        ),
        (lambda: xlsx_with('<row r="1048576"><c><v>1</v></c></row>'), "1000000 rows"),
        (lambda: ods_with(ods_row(ods_cell("", "a"), repeats=10**12)), "1000000 rows"),
        (lambda: ods_with(ods_row(WIDE, repeats=200_000)), "20000000 cells"),
        (lambda: ods_with(ods_row(ods_cell("", "a" * 1000), repeats=100_000)), "limit is 64 MB"),
        (lambda: ods_with(ods_row(ods_cell("", "<a>" * 500 + "</a>" * 500))), "nested"),
    ],
)
def test_refusals_name_the_cause(make, cause):
    with pytest.raises(GeocoreError, match=cause):
        read_workbook(make())


def test_libraries_load_late_and_a_missing_one_is_not_taken_for_damage():
    script = """
import sys
from geocore.formats.readers.workbooks import read_workbook
assert not {"xlrd", "openpyxl"} & set(sys.modules)
sys.modules["xlrd"] = None
try:
    read_workbook(bytes.fromhex("d0cf11e0a1b11ae1"))
except ModuleNotFoundError as missing:
    print(missing.name)
"""
    run = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert run.stdout == "xlrd\n", run.stderr


def mutated(content, rng):
    content = bytearray(content)
    for _change in range(rng.randint(1, 4)):
        start, length = rng.randrange(len(content)), rng.randint(1, 4)
        new = rng.choice([rng.randbytes(length), b"\xff" * length, bytes(length), b"9" * length])
        content[start : start + length] = new
    return bytes(content)


def mutated_xml(xml, rng):
    """Random bytes seldom get past the parser, so half the time only a value is changed."""
    if rng.random() < 0.5:
        return mutated(xml, rng)
    value = rng.choice(list(re.finditer(rb'(?<==")[^"]*|(?<=>)[^<]+', xml)))
    junk = rng.choice([b"", b"x", b"-1", b"0", b"1.5", b"99999", b"1e999", b"nan"])
    return xml[: value.start()] + junk + xml[value.end() :]


@pytest.mark.parametrize(
    ("format", "part"),
    [
        *((format, None) for format in WRITERS),
        ("xlsx", "xl/worksheets/sheet1.xml"),
        ("xlsx", "xl/styles.xml"),
        ("ods", "content.xml"),
    ],
)
def test_damaged_files_give_sheets_or_a_refusal_and_print_nothing(format, part, capfd):
    rng, sound, read = random.Random(10), WRITERS[format]({"A": ROWS}), 0
    for _trial in range(200):
        content = (
            rewritten(sound, part, lambda xml: mutated_xml(xml, rng))
            if part
            else mutated(sound, rng)
        )
        try:
            sheets = read_workbook(content)[1]
        except GeocoreError:
            continue
        assert all(isinstance(cell, str) for sheet in sheets for row in sheet.rows for cell in row)
        read += any(sheet.rows for sheet in sheets)
    assert capfd.readouterr() == ("", "")
    assert read >= 20


def test_no_format_code_makes_a_workbook_unreadable_or_changes_a_number():
    rng = random.Random(10)
    pieces = [*"000##?..,,;° '\"\\[]_*-/%eEhmsdy@", '"x"', "[h]", "General"]
    codes = ["".join(rng.choices(pieces, k=rng.randint(1, 9))) for _code in range(3000)]
    cells = [cell for (cell,) in rows_of(xlsx({"A": [[(-4844.0266, code)] for code in codes]}))]
    numbers = [float(cell) for cell in cells if isinstance(cell, Number)]
    assert (len(cells), set(numbers)) == (len(codes), {-4844.0266})
    assert len(numbers) > len(codes) / 3


def day(station, shot="P"):
    header = ["station", "target", "Hz [gon]", "HD"]
    return [header, [station, "K", 0.0, 100.0], [station, shot, 100.1234, 25.456]]


def test_a_field_book_s_other_sheet_is_not_lost_unsaid(tmp_path, capsys):
    book = tmp_path / "book.xlsx"
    book.write_bytes(xlsx({"Day 1": day("A"), "Day 2": day("B")}))
    read = read_measurements(book)
    assert [setup.station for setup in read.measurements.setups] == ["A"]
    assert "Day 2" in " ".join(read.warnings)

    known = "A 1000 2000\nK 1000 2100\n"
    main(["field-book", "--book", str(book), "--points", known, "--system", "local"])
    assert capsys.readouterr().err.count("Only the sheet Day 1 was read") == 1


@pytest.mark.parametrize("sheet", ["Day 2", 2])
def test_a_book_s_sheet_is_chosen_as_a_list_s_is(sheet):
    options = ReadOptions(sheet=sheet)
    read = read_measurements(xlsx({"Day 1": day("A"), "Day 2": day("B")}), options=options)
    assert ([setup.station for setup in read.measurements.setups], read.findings) == (["B"], ())

    points = read_points("A 1000 2000\nB 1000 2050", "local").points
    steps = {f"Day {count}": [[f"P{count}", "distances", "A", 30, "B", 40]] for count in (1, 2)}
    assert construct(points, xlsx(steps), options=options).points.ids == ("P2",)


def test_a_book_refuses_an_unknown_sheet_and_the_options_of_lists():
    book = xlsx({"Day 1": day("A"), "Day 2": day("B")})
    with pytest.raises(GeocoreError, match="not one of the choices: Day 1, Day 2"):
        read_measurements(book, options=ReadOptions(sheet="Day 3"))
    with pytest.raises(GeocoreError, match="Leave out separator"):
        read_measurements(book, options=ReadOptions(separator="tab"))


@pytest.mark.parametrize(
    "flags",
    [["--book-sheet", "Day 2", "--points-sheet", "3"], ["--sheet", "2", "--points-sheet", "Known"]],
)
def test_the_command_takes_a_book_and_its_points_from_sheets_of_one_file(flags, tmp_path, capsys):
    known = [["A", 1000.0, 2000.0], ["K", 1000.0, 2100.0]]
    file = tmp_path / "site.xlsx"
    file.write_bytes(xlsx({"Day 1": day("A", "P1"), "Day 2": day("A", "P2"), "Known": known}))
    main(["field-book", "--book", str(file), "--points", str(file), "--system", "local", *flags])
    out, err = capsys.readouterr()
    assert ("P1" in out, "P2" in out, "Only the sheet" in err) == (False, True, False)


@pytest.mark.parametrize("flag", ["--sheet", "--gnss-sheet"])
def test_a_saved_key_is_applied_to_the_chosen_sheet(flag, tmp_path, capsys):
    key, file = str(tmp_path / "key.json"), tmp_path / "gnss.xlsx"
    place = [3927701.482, 1528759.568, 4771295.968]
    file.write_bytes(xlsx({"Day 1": [["P1", *place]], "Day 2": [["P2", *place]]}))
    main(["fit", "--example", "--save-key", key])
    capsys.readouterr()
    main(["apply", key, str(file), flag, "Day 2"])
    out = capsys.readouterr().out
    assert ("P1" in out, "P2" in out) == (False, True)
