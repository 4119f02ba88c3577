"""XLSX through XlsxWriter, which writes three times as fast as openpyxl."""

import io
import math
from collections.abc import Iterable, Sequence
from itertools import chain

from geocore.base.i18n import _
from geocore.formats.writers.export import NOT_IN_XML


def write_workbook(
    header: Sequence[str], rows: Iterable[Sequence[str | float]], decimals: Sequence[int]
) -> bytes:
    """Text stays text whatever it starts with. `decimals` are for the columns after the id."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"constant_memory": True}) as workbook:
        sheet = workbook.add_worksheet(_("Points"))
        sheet.freeze_panes(1, 0)
        sheet.set_column(0, len(header) - 1, 17)
        plain = workbook.add_format()
        formats = [workbook.add_format({"num_format": "0." + "0" * places}) for places in decimals]
        for row, values in enumerate(chain([header], rows)):
            for column, value in enumerate(values):
                if not isinstance(value, str):
                    if not math.isnan(value):
                        sheet.write_number(row, column, value, formats[column - 1])
                elif (text := NOT_IN_XML.sub(" ", value)).startswith("<r>"):
                    # Whole, some versions of XlsxWriter would take it for ready-made XML.
                    sheet.write_rich_string(row, column, text[:1], plain, text[1:])
                elif text:
                    sheet.write_string(row, column, text)
    return content.getvalue()
