"""A file's bytes into text or sheets. Other binary files are refused by name."""

import re

from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.formats import limits
from geocore.formats.decoding import Decoded, decode
from geocore.formats.readers import FORMATS, signatures
from geocore.formats.readers.sheets import Sheet
from geocore.formats.readers.unread import refuse_by_name, refuse_known_binary

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_OLE2 = b"\xd0\xcf\x11\xe0"
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")


def open_file(content: bytes, encoding: str = "") -> Decoded | tuple[str, list[Sheet]]:
    """Text, or a workbook's format (`xlsx`, `xls` or `ods`) with its sheets."""
    limits.check_size(len(content))
    if content.startswith(_ZIP):
        from geocore.formats.readers.archives import Archive

        archive = Archive(content)
        if not archive.is_workbook():
            return archive.kml_text(encoding)
    if content.startswith((*_ZIP, _OLE2)):
        from geocore.formats.readers.workbooks import read_workbook

        return read_workbook(content)
    refuse_known_binary(content)
    decoded = decode(content, encoding)
    if _CONTROL_CHARACTERS.search(decoded.text) and not _is_framed(decoded.text):
        raise GeocoreError(
            _("This is a binary file, not a point list. Export the points as text, CSV or XLSX.")
        )
    return decoded


def _is_framed(text: str) -> bool:
    """Whether control characters here are an instrument's framing, and no sign of a binary file."""
    head = signatures.head_of(text)
    if any(each.is_sent_by_cable and each.signature.search(head) for each in FORMATS):
        return True
    if "\x02" in text or "\x03" in text:
        refuse_by_name(head)
    return False
