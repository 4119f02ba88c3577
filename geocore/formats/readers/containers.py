"""A file's bytes into text or sheets. Other binary files are refused by name."""

import codecs

from geocore.formats import limits
from geocore.formats.decoding import Decoded, decode
from geocore.formats.readers import signatures
from geocore.formats.readers.binaries import refuse_known_binary
from geocore.formats.readers.sheets import Sheet
from geocore.formats.readers.unread import refuse_by_name

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_OLE2 = b"\xd0\xcf\x11\xe0"
_UTF16 = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_SENT_BY_CABLE = (signatures.GSI, signatures.SDR, signatures.M5, signatures.RW5, signatures.NMEA)


def open_file(content: bytes, encoding: str = "") -> Decoded | tuple[str, list[Sheet]]:
    """Text, or a workbook's format (`xlsx`, `xls` or `ods`) with its sheets."""
    limits.check_size(len(content))
    if content.startswith(_ZIP):
        from geocore.formats.readers.archives import Archive

        archive = Archive(content)
        return _workbook(content) if archive.is_workbook() else archive.kml_text(encoding)
    if content.startswith(_OLE2):
        return _workbook(content)
    refuse_known_binary(content)
    if content.startswith(_UTF16):
        head = content[: signatures.HEAD_CHARACTERS].decode("utf-16", "ignore")
        return decode(content, encoding, framed=_is_framed(head))
    unpadded = content.strip(b"\x00")
    head = unpadded[: signatures.HEAD_CHARACTERS].decode("latin-1")
    # With its zeros left out, UTF-16 that has no mark would match too.
    if head.count("\x00") * 3 < len(head) and _is_framed(head):
        return decode(unpadded, encoding, framed=True)
    return decode(content, encoding)


def _workbook(content: bytes) -> tuple[str, list[Sheet]]:
    from geocore.formats.readers.workbooks import read_workbook

    return read_workbook(content)


def _is_framed(start: str) -> bool:
    """Whether control characters here are an instrument's framing, and no sign of a binary file."""
    head = signatures.head_of(start)
    if any(signature.search(head) for signature in _SENT_BY_CABLE):
        return True
    if "\x02" in start or "\x03" in start:
        refuse_by_name(head)
    return False
