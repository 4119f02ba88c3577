"""XLS, the binary workbook of Excel up to 2003, through xlrd."""

import io
from typing import Any

import xlrd
from xlrd import compdoc

from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.formats.readers.fields import one_line
from geocore.formats.readers.sheets import Sheet
from geocore.formats.readers.workbooks.gathering import Gathering
from geocore.formats.readers.workbooks.number_formats import Speller, speller
from geocore.formats.readers.workbooks.refusals import (
    DAMAGED_XLS,
    PROTECTED,
)


def read_xls(content: bytes) -> list[Sheet]:
    # xlrd prints its complaints, unless it is given somewhere else to put them.
    log = io.StringIO()
    if content.startswith(compdoc.SIGNATURE):
        _check_container(compdoc.CompDoc(content, logfile=log))
    try:
        book = xlrd.open_workbook(
            file_contents=content,
            logfile=log,
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
    except xlrd.XLRDError as error:
        raise GeocoreError(_(PROTECTED if "encrypted" in str(error) else DAMAGED_XLS)) from None
    gathering, spellers = Gathering(), _spellers(book)
    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        gathering.begin(sheet.name, bool(sheet.visibility))
        _read_sheet(sheet, spellers, gathering)
        book.unload_sheet(index)
    return gathering.sheets()


def _check_container(container: Any) -> None:
    # An XLSX workbook with a password is wrapped in this older container.
    if any(entry.name == "EncryptedPackage" for entry in container.dirlist):
        raise GeocoreError(_(PROTECTED))
    # xlrd would follow a circle of a short stream's sectors until memory ran out.
    for entry in container.dirlist:
        is_short = entry.tot_size < container.min_size_std_stream
        if is_short and entry.name.lower() in ("workbook", "book"):
            sector, seen = entry.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise GeocoreError(_(DAMAGED_XLS))
                seen.add(sector)
                sector = container.SSAT[sector]


def _spellers(book: Any) -> dict[int, Speller]:
    """By the number of a cell's style."""
    codes = {key: each.format_str or "" for key, each in book.format_map.items()}
    return {
        number: speller(codes.get(style.format_key, ""), bool(book.datemode))
        for number, style in enumerate(book.xf_list)
    }


def _read_sheet(sheet: Any, spellers: dict[int, Speller], gathering: Gathering) -> None:
    general = speller("")
    for row in range(sheet.nrows):
        cells: list[str] = []
        stored = zip(sheet.row_types(row), sheet.row_values(row), strict=True)
        for column, (kind, value) in enumerate(stored):
            if kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                text = spellers.get(sheet.cell_xf_index(row, column), general)(float(value))
            elif kind == xlrd.XL_CELL_BOOLEAN:
                text = "TRUE" if value else "FALSE"
            elif kind == xlrd.XL_CELL_ERROR:
                text = xlrd.error_text_from_code.get(value, "#VALUE!")
            else:
                text = one_line(value)
            gathering.place(cells, column, text)
        gathering.add(row + 1, cells)
        # xlrd has built the blank cells too, so they count against the limit.
        gathering.count(0, sheet.row_len(row) - len(cells) + 1)
