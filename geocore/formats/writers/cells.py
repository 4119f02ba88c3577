"""Rows of any labels and numbers, for results that are no point list."""

from collections.abc import Iterable, Sequence

from geocore.base.delimited import join_rows
from geocore.formats.writers.tables import guarded
from geocore.formats.writers.workbook import Numeral, write_workbook

CELL_FORMATS = ("csv", "csv-sk", "xlsx")
Row = Sequence[str | Numeral]


def delimited_cells(rows: Iterable[Row], separator: str, decimal_comma: bool = False) -> str:
    def written(cell: str | Numeral) -> str:
        if isinstance(cell, str):
            return guarded([cell], numbers_too=True)[0]
        return cell.text.replace(".", ",") if decimal_comma else cell.text

    return join_rows((map(written, row) for row in rows), separator)


def write_rows(rows: Iterable[Row], format: str) -> bytes:
    if format == "xlsx":
        return write_workbook(list(rows))
    if format == "csv-sk":
        return delimited_cells(rows, ";", True).encode("utf-8-sig", "replace")
    return delimited_cells(rows, ",").encode(errors="replace")
