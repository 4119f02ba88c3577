"""Results that are no point list, as files and on the clipboard."""

import csv
import io

import openpyxl
import pyproj
import pytest

from geocore.forms.inputs import Inputs
from geocore.forms.outputs import make_file
from geocore.reports.model import METRES, Column, Fact, Facts, Report, Section, Table
from geocore.tasks import ROUTES, find_task
from support import HOSTILE_IDS, close
from views import View

BESSEL = pyproj.Geod(ellps="bessel")


def cells_of(content):
    return list(openpyxl.load_workbook(io.BytesIO(content)).active.iter_rows())


def rows_of(content, name):
    if name == "xlsx":
        return [[cell.value for cell in row] for row in cells_of(content)]
    text = io.StringIO(content.decode("utf-8-sig"))
    return [row for row in csv.reader(text, delimiter=";" if name == "csv-sk" else ",") if row]


@pytest.mark.parametrize("name", ["csv", "csv-sk", "xlsx"])
def test_the_ellipsoid_is_written_with_labels_values_and_units(cli, tmp_path, name):
    options = "--lat", "48 45", "--angles", "dms", "--format", name, "-o", tmp_path / "out"
    assert cli("ellipsoid", *options)[0] == 0
    rows = {row[0]: row[1:3] for row in rows_of((tmp_path / "out").read_bytes(), name)}
    arc, unit = rows["Meridian arc from the equator"]
    assert (unit, "," in str(arc)) == ("m", name == "csv-sk")
    close(float(str(arc).replace(",", ".")), BESSEL.inv(0, 0, 0, 48.75)[2], 1e-4)
    latitudes = {"csv": "48°45′00.00000″", "csv-sk": "48°45′00,00000″", "xlsx": 48.75}
    assert rows["Geodetic latitude φ"][0] == latitudes[name]


def test_text_stays_text_and_numbers_stay_numbers():
    ids = [*HOSTILE_IDS, "007", "<r>x</r>"]
    columns = [Column("", "=id", ids), Column("", "d", [-1.5] * 8 + [float("nan")], METRES)]
    blocks = [Table("", "", columns), Facts([Fact("", "+name", "=A1")])]
    report, inputs = Report([Section("a", "Title", lambda: blocks)]), Inputs(find_task("job"), {})
    cells = cells_of(make_file("xlsx", "any", inputs, report).content)
    assert [row[0].value for row in cells[2:11]] == ids
    assert [row[1].value for row in cells[2:11]] == [-1.5] * 8 + [None]
    assert "f" not in {cell.data_type for row in cells for cell in row}
    rows = rows_of(make_file("csv", "any", inputs, report).content, "csv")
    assert (rows[1], rows[3]) == (["'=id", "d [m]"], ["'=1+1", "-1.500"])
    assert rows[-1] == ["'+name", "'=A1", ""]


@pytest.mark.parametrize("route", ROUTES)
def test_every_result_can_be_copied_and_downloaded(route):
    view = View(route, rendered=False)
    if route == "direct-inverse":
        view.enter(problem="inverse")
    assert "\t" in view.press("Copy")["copied"].value
    name = "tables" if view.state.result()[1].points else "xlsx"
    assert any(
        cell.data_type == "n" and cell.value
        for row in cells_of(view.download(name))
        for cell in row
    )
