"""ODS, the OpenDocument spreadsheet, a row at a time."""

import re
import zipfile
from functools import lru_cache

from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.formats import limits
from geocore.formats.readers.fields import one_line
from geocore.formats.readers.safe_xml import Element, elements
from geocore.formats.readers.sheets import Sheet
from geocore.formats.readers.workbooks.gathering import Gathering
from geocore.formats.readers.workbooks.number_formats import iso_cell, speller
from geocore.formats.readers.workbooks.refusals import (
    DAMAGED_ARCHIVE,
    PROTECTED,
    UNCOMPUTED,
)

_MANIFEST = "META-INF/manifest.xml"
_NUMERIC = ("float", "percentage", "currency")
_ERROR = re.compile(r"#[A-Z]|Err:\d")
_EXPONENT = re.compile(r"\d[eE][+-]?\d")
_NOT_DIGITS = re.compile(r"[^0-9]")
_TO_ZEROS = str.maketrans("123456789,", "000000000.")
_HEMISPHERE = re.compile(r"(?<![^\W\d])[SW]$")
_LONGEST_NUMBER = 60
# A few bytes can ask for any number of spaces.
_MOST_SPACES = 100


def read_ods(archive: zipfile.ZipFile) -> list[Sheet]:
    if _is_encrypted(archive):
        raise GeocoreError(_(PROTECTED))
    gathering, hidden_styles = Gathering(), set()
    table, number = None, 1
    for element in elements(archive.read("content.xml"), {"style", "table-row"}):
        if element.name == "style":
            properties = element.child("table-properties")
            if properties is not None and properties.attributes.get("display") == "false":
                hidden_styles.add(element.attributes.get("name", ""))
        elif (owner := _sheet_of(element)) is not None:
            if owner is not table:
                hidden = owner.attributes.get("style-name") in hidden_styles
                gathering.begin(owner.attributes.get("name", ""), hidden)
                table, number = owner, 1
            repeats = _repeats(element, "number-rows-repeated")
            gathering.add(number, _cells(element, gathering), repeats)
            number += repeats
    if table is None and b"spreadsheet" not in archive.read("mimetype"):
        raise GeocoreError(_(DAMAGED_ARCHIVE))
    return gathering.sheets()


def _is_encrypted(archive: zipfile.ZipFile) -> bool:
    return _MANIFEST in archive.namelist() and b"encryption-data" in archive.read(_MANIFEST)


def _sheet_of(row: Element) -> Element | None:
    """None for a table in a text document, a drawing or a link's cache."""
    table = row.parent
    while table and table.name != "table":
        table = table.parent
    return table if table and table.parent and table.parent.name == "spreadsheet" else None


def _repeats(element: Element, attribute: str) -> int:
    count = int(element.attributes.get(attribute, 1))
    if count < 1:
        raise GeocoreError(_(DAMAGED_ARCHIVE))
    return count


def _cells(row: Element, gathering: Gathering) -> list[str]:
    cells: list[str] = []
    column = 0
    for cell in row.children:
        if cell.name in ("table-cell", "covered-table-cell"):
            repeats = _repeats(cell, "number-columns-repeated")
            # What a merged cell covers is out of the user's sight.
            if cell.name == "table-cell" and (text := _text(cell)):
                # One cell past the limit is enough to have that said.
                wanted = min(repeats, max(limits.COLUMNS - column, 0) + 1)
                for place in range(column, column + wanted):
                    gathering.place(cells, place, text)
            column += repeats
    return cells


def _text(cell: Element) -> str:
    stored = cell.attributes
    paragraphs = [_paragraph(each) for each in cell.children if each.name == "p"]
    kind, shown = stored.get("value-type"), one_line(" ".join(paragraphs))
    if "formula" in stored and _ERROR.match(shown):
        return shown
    if kind in _NUMERIC and stored.get("value"):
        value = float(stored["value"])
        return speller(_format_behind(shown, value))(value)
    if kind == "time" and "time-value" in stored:
        text, letter = iso_cell(stored["time-value"]), _HEMISPHERE.search(shown)
        return text + letter[0] if letter and not text.startswith("-") else text
    if kind == "date" and "date-value" in stored:
        return iso_cell(stored["date-value"])
    if kind == "boolean" and "boolean-value" in stored:
        return stored["boolean-value"].upper()
    if "formula" in stored and not paragraphs and "string-value" not in stored:
        raise GeocoreError(_(UNCOMPUTED))
    return one_line(stored.get("string-value", "")) or shown


def _paragraph(element: Element) -> str:
    parts = [element.text]
    for child in element.children:
        if child.name == "s":
            parts.append(" " * min(_repeats(child, "c"), _MOST_SPACES))
        elif child.name in ("tab", "line-break"):
            parts.append("\t" if child.name == "tab" else " ")
        elif child.name != "annotation":
            parts.append(_paragraph(child))
        parts.append(child.tail)
    return "".join(parts)


def _format_behind(shown: str, value: float) -> str:
    """The format code by which `value` would look like `shown`, or none if there is no such.

    ODS keeps each cell's text beside its number, which spares following styles through two files.
    """
    figures = _NOT_DIGITS.sub("", shown)
    if not figures or len(shown) > _LONGEST_NUMBER or _EXPONENT.search(shown):
        return ""
    # More digits than a spreadsheet holds are a program's float noise, not a format.
    if len(figures.lstrip("0")) > 15:
        return ""
    mask = shown.translate(_TO_ZEROS).lstrip("-−")
    # The last dot or comma may be the decimal mark, or may group thousands. The value tells.
    for point in (mask.rfind("."), -1):
        places = mask.count("0", point) if point >= 0 else 0
        if abs(int(figures) - abs(value) * 10**places) <= 0.51:
            return _code(mask, point, padded=figures.startswith("0"))
    return ""


@lru_cache(maxsize=256)
def _code(mask: str, point: int, padded: bool) -> str:
    code = "".join(
        letter if letter == "0" or at == point else "\\" + letter for at, letter in enumerate(mask)
    )
    return code if padded else code.replace("0", "#", 1)
