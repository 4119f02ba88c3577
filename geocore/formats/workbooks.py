"""XLSX in through openpyxl, and out through XlsxWriter, which writes three times as fast."""

import csv
import io
import re
import warnings
import zipfile
from typing import Any

from geocore.errors import GeocoreError, listing
from geocore.formats import limits
from geocore.formats.cells import COMMENT_START, FORMULA_START
from geocore.i18n import _

# A formula that no spreadsheet has run would read as an empty cell. Text results may be empty.
_UNCOMPUTED = re.compile(rb'<c(?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


def _cell_text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        # An id such as 007 is stored as 7, with its zeros in the format.
        if value == int(value):
            return str(int(value)).zfill(
                len(cell.number_format) if set(cell.number_format) == {"0"} else 0
            )
        return repr(value)
    # The reader takes one guarding apostrophe off, as it must for CSV.
    text = " ".join(str(value).splitlines())
    return "'" + text if text[:1] in "'=" and FORMULA_START.match(text) else text


def _sheet_as_text(sheet: Any) -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    quoting = csv.writer(text, delimiter="\t", lineterminator="\n", quoting=csv.QUOTE_ALL)
    sheet.reset_dimensions()
    for count, row in enumerate(sheet.iter_rows(), 1):
        limits.check_rows(count)
        cells = [_cell_text(cell) for cell in row[: limits.COLUMNS]]
        is_point = sum(isinstance(cell.value, int | float) for cell in row) > 1
        (quoting if is_point and COMMENT_START.match(cells[0]) else writer).writerow(cells)
        limits.check_size(text.tell())
    return text.getvalue()


def workbook_as_text(content: bytes) -> tuple[str, tuple[str, ...]]:
    """The first sheet with content, tab-separated, so that row numbers stay line numbers."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            limits.check_size(
                sum(entry.file_size for entry in archive.infolist()), limits.WORKBOOK_UNPACKED_BYTES
            )
            sheet_files = (name for name in archive.namelist() if "worksheets/" in name)
            if any(_UNCOMPUTED.search(archive.read(name)) for name in sheet_files):
                raise GeocoreError(
                    _(
                        "The workbook has formulas with no stored results. Open it in a "
                        "spreadsheet, and save it again."
                    )
                )
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions, none of which touch the values.
            warnings.simplefilter("ignore")
            sheets = openpyxl.load_workbook(
                io.BytesIO(content), read_only=True, data_only=True
            ).worksheets
            for place, sheet in enumerate(sheets, 1):
                if (text := _sheet_as_text(sheet)).strip():
                    others = listing([other.title for other in sheets[place:]])
                    note = _(
                        "Only the sheet {sheet} was read, not {others}.",
                        sheet=sheet.title,
                        others=others,
                    )
                    return text, (note,) if others else ()
    except (GeocoreError, ImportError):
        raise
    except Exception:
        # A damaged archive can fail anywhere in the zip, XML or workbook layers.
        raise GeocoreError(
            _(
                "This file is cut short or damaged, or is an archive but no XLSX workbook. Save "
                "it again as XLSX or CSV."
            )
        ) from None
    return "", ()
