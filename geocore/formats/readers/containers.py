"""A file's bytes into text or sheets. Other binary files are refused by name."""

from geocore.formats.decoding import Decoded, decode
from geocore.formats.readers.sheets import Sheet


def open_file(content: bytes, encoding: str = "") -> Decoded | tuple[str, list[Sheet]]:
    """Text, or a workbook's format (`xlsx`, `xls` or `ods`) with its sheets."""
    return decode(content, encoding)
