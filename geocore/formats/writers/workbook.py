"""XLSX through XlsxWriter, which writes three times as fast as openpyxl."""

import io
import math
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any, NamedTuple

from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.formats.writers.columns import NOT_IN_XML

_MOST_ROWS = 2**20


class Numeral(NamedTuple):
    """A number as it is shown, as against text that only looks like one."""

    text: str


def _write_text(sheet: Any, row: int, column: int, value: str, plain: object) -> None:
    if (text := NOT_IN_XML.sub(" ", value)).startswith("<r>"):
        # Whole, some versions of XlsxWriter would take it for ready-made XML.
        sheet.write_rich_string(row, column, text[:1], plain, text[1:])
    elif text:
        sheet.write_string(row, column, text)


def write_cells(rows: Iterable[Sequence[str | Numeral]]) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"constant_memory": True}) as workbook:
        sheet, plain = workbook.add_worksheet(_("Result")), workbook.add_format()
        sheet.set_column(0, 0, 36)
        sheet.set_column(1, 30, 19)
        formats: dict[int, object] = {}
        for row, cells in enumerate(rows):
            if row >= _MOST_ROWS:
                raise GeocoreError(_("This is too long for a workbook. Split the list into parts."))
            for column, cell in enumerate(cells):
                if isinstance(cell, str):
                    _write_text(sheet, row, column, cell, plain)
                    continue
                if (places := len(cell.text.partition(".")[2])) not in formats:
                    formats[places] = workbook.add_format({"num_format": f"{0:.{places}f}"})
                sheet.write_number(row, column, float(cell.text), formats[places])
    return content.getvalue()


def write_workbook(
    header: Sequence[str],
    rows: Iterable[Sequence[str | float]],
    decimals: Sequence[int],
    system: str,
) -> bytes:
    """Text stays text whatever it starts with. `decimals` are for the columns after the id."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"constant_memory": True}) as workbook:
        workbook.set_custom_property("system", system[:255])
        sheet = workbook.add_worksheet(_("Points"))
        sheet.freeze_panes(1, 0)
        sheet.set_column(0, len(header) - 1, 17)
        plain = workbook.add_format()
        formats = [workbook.add_format({"num_format": "0." + "0" * places}) for places in decimals]
        for row, values in enumerate(chain([header], rows)):
            for column, value in enumerate(values):
                if isinstance(value, str):
                    _write_text(sheet, row, column, value, plain)
                elif not math.isnan(value):
                    sheet.write_number(row, column, value, formats[column - 1])
    return content.getvalue()
