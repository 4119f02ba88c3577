"""Cells in lines of text, parted and quoted as in CSV."""

import csv
import io
from collections.abc import Collection, Iterable


def split_line(line: str, separator: str) -> list[str]:
    """Its cells, without the spaces around them."""
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(separator)
    return [cell.strip() for cell in cells]


def join_rows(
    rows: Iterable[Iterable[str]], separator: str, end: str = "\r\n", quoted: Collection[int] = ()
) -> str:
    """The rows numbered in `quoted` have all their cells in quotes."""
    text = io.StringIO()
    plain = csv.writer(text, delimiter=separator, lineterminator=end)
    if quoted:
        quoting = csv.writer(text, delimiter=separator, lineterminator=end, quoting=csv.QUOTE_ALL)
        for number, row in enumerate(rows):
            (quoting if number in quoted else plain).writerow(row)
    else:
        plain.writerows(rows)
    return text.getvalue()
