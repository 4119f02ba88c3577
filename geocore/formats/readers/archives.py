"""ZIP archives: measured before anything in them is parsed, and then told apart."""

import copy
import encodings.cp437  # noqa: F401  zipfile's own look-up would hide a late module from the page.
import io
import struct
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace

from geocore.base.errors import GeocoreError, listing
from geocore.base.i18n import _
from geocore.formats import limits
from geocore.formats.decoding import Decoded, decode
from geocore.formats.readers.unread import ARCHIVE, GIS_LAYER, OTHER_FORMAT

_DIRECTORY_ENTRY = b"PK\x01\x02"
_ODS = b"application/vnd.oasis.opendocument.spreadsheet"
_ENCRYPTED = 1
_FAULTS = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, RuntimeError, OverflowError)


class Archive:
    def __init__(self, content: bytes) -> None:
        if content.count(_DIRECTORY_ENTRY) > limits.ARCHIVE_MEMBERS:
            raise GeocoreError(_(ARCHIVE, format="ZIP"))
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(content))
            self._measure()
        except GeocoreError:
            raise
        except (*_FAULTS, ValueError):
            raise GeocoreError(
                _("This archive or workbook is cut short or damaged. Save or download it again.")
            ) from None
        self._members = {member.filename.lower(): member for member in self._zip.infolist()}

    def _measure(self) -> None:
        members = self._zip.infolist()
        limits.check_size(sum(each.file_size for each in members), limits.WORKBOOK_UNPACKED_BYTES)
        for member in members:
            # The other methods unpack with no bound on memory.
            plain = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
            if member.flag_bits & _ENCRYPTED or not plain:
                raise GeocoreError(_(ARCHIVE, format="ZIP"))
            if sum(map(len, self._pieces(member))) != member.file_size:
                raise zipfile.BadZipFile

    def _pieces(self, member: zipfile.ZipInfo) -> Iterator[bytes]:
        """Up to one byte more than the directory claims, which shows whether it lies."""
        generous = copy.copy(member)
        generous.file_size += 1
        with self._zip.open(generous) as stream:
            yield from iter(lambda: stream.read(limits.MEGABYTE), b"")

    def is_workbook(self) -> bool:
        mimetype = self._members.get("mimetype")
        return "xl/workbook.xml" in self._members or bool(
            mimetype and next(self._pieces(mimetype), b"").startswith(_ODS)
        )

    def kml_text(self, encoding: str) -> Decoded:
        """The main document of a KMZ. Any other archive is refused by name."""
        documents = [
            member
            for name, member in self._members.items()
            if name.endswith(".kml") and not name.startswith("__macosx/")
        ]
        if not documents:
            raise self._refusal()
        main = self._members.get("doc.kml", documents[0])
        limits.check_size(main.file_size)
        decoded = decode(b"".join(self._pieces(main)), encoding)
        if others := [member.filename for member in documents if member is not main]:
            note = _(
                "Only {name} was read from the archive, not {others}. Unpack it to open those.",
                name=main.filename,
                others=listing(others),
            )
            return replace(decoded, notes=(*decoded.notes, note))
        return decoded

    def _refusal(self) -> GeocoreError:
        if any(name.endswith(".shp") for name in self._members):
            return GeocoreError(_(GIS_LAYER, format="shapefile"))
        for member, title in (("xl/workbook.bin", "XLSB"), ("word/document.xml", "DOCX")):
            if member in self._members:
                return GeocoreError(_(OTHER_FORMAT, format=title))
        return GeocoreError(_(ARCHIVE, format="ZIP"))
