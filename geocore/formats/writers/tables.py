"""Points as rows: CSV, plain text and XLSX."""

import re
from dataclasses import replace
from itertools import chain, compress, count

from geocore.base.delimited import join_rows
from geocore.base.numerals import fixed, try_number
from geocore.base.points import SIGMA_COLUMNS, PointList
from geocore.base.quality import is_quality_column, quality_codes
from geocore.formats.tables.cells import COMMENT_START, FORMULA_START
from geocore.formats.writers.columns import header_of, texts_of
from geocore.formats.writers.sigmas import SIGMA_DECIMALS, sigma_in
from geocore.formats.writers.workbook import Numeral, write_workbook

_NEEDS_QUOTES = re.compile(r'[\s",;|]|^[#/%!`*]|^\d{6}[+-]|^sep=', re.IGNORECASE)


def guarded(texts: tuple[str, ...] | list[str], numbers_too: bool = False) -> list[str]:
    """An apostrophe keeps a spreadsheet from running text as a formula. Numbers need none."""
    return [
        "'" + text
        if FORMULA_START.match(text) and (numbers_too or try_number(text) is None)
        else text
        for text in texts
    ]


def _with_decimal_commas(points: PointList) -> PointList:
    """In its columns of σ."""
    sigmas = {
        name: tuple(text.replace(".", ",") for text in texts)
        for name, texts in points.extras.items()
        if name in SIGMA_COLUMNS
    }
    return replace(points, extras=points.extras | sigmas) if sigmas else points


def delimited(
    points: PointList, separator: str, decimal_comma: bool = False, angle_unit: str = "deg"
) -> str:
    columns = texts_of(points, angle_unit)
    if decimal_comma:
        points = _with_decimal_commas(points)
        columns = [[text.replace(".", ",") for text in column] for column in columns]
    return delimited_texts(points, columns, separator, angle_unit)


def delimited_texts(
    points: PointList, columns: list[list[str]], separator: str, angle_unit: str = "deg"
) -> str:
    """With these `columns` for their coordinates."""
    ids = guarded(points.ids, numbers_too=True)
    rows = zip(ids, *columns, *map(guarded, points.extras.values()), strict=True)
    like_comments = set(compress(count(1), map(COMMENT_START.match, ids)))
    header = guarded(header_of(points, angle_unit))
    return join_rows(chain([header], rows), separator, quoted=like_comments)


def _quality_first(points: PointList) -> list[tuple[str, ...]]:
    """Its texts. With no header, only its place after the coordinates tells a quality code, and
    a σ would pass for a code.
    """
    others = [
        texts
        for name, texts in points.extras.items()
        if not (is_quality_column(name) or name in SIGMA_COLUMNS)
    ]
    codes = tuple(quality_codes(points))
    return [codes, *others] if any(codes) else others


def as_plain_list(points: PointList, angle_unit: str) -> bytes:
    def quoted(text: str) -> str:
        return (
            '"' + " ".join(text.splitlines()).replace('"', '""') + '"'
            if _NEEDS_QUOTES.search(text) or not text
            else text
        )

    # With no header to name a unit, packed angles would read back as degrees.
    angle_unit = "dms" if angle_unit == "packed" else angle_unit
    columns = [
        list(map(quoted, guarded(points.ids, numbers_too=True))),
        *texts_of(points, angle_unit, "-----", mark=True),
    ]
    widths = [max(map(len, column), default=0) for column in columns]
    template = f"{{:<{min(widths[0], 20)}}}" + "".join(f"  {{:>{width}}}" for width in widths[1:])
    extras = [[quoted(text) for text in guarded(texts)] for texts in _quality_first(points)]
    template += "  {}" * len(extras)
    rows = (template.format(*row) for row in zip(*columns, *extras, strict=True))
    return "".join(
        re.sub(r'(?:  "")+$', "", row) + "\r\n" if extras else row + "\r\n" for row in rows
    ).encode()


def _cell(column: str, text: str) -> str | Numeral:
    sigma = sigma_in(column, text)
    return text if sigma is None else Numeral(fixed(sigma, SIGMA_DECIMALS))


def as_workbook(points: PointList) -> bytes:
    columns = [[Numeral(text) if text else "" for text in texts] for texts in texts_of(points)]
    extras = [[_cell(name, text) for text in texts] for name, texts in points.extras.items()]
    rows = zip(points.ids, *columns, *extras, strict=True)
    return write_workbook([header_of(points, "deg"), *rows], points.system)
