"""Binary files that are known and not read. Each is refused by name, with what to do."""

import re

from geocore.base.errors import GeocoreError
from geocore.base.i18n import N_, _
from geocore.formats.readers.unread import GIS_LAYER, OTHER_FORMAT

ARCHIVE = N_("This is an archive ({format}). Unpack it, and open the file that holds the points.")
_GROMA = N_("This is a binary Groma list (.crd). In Groma, save it as a text list, and open that.")
_PDF = N_("This is a PDF. Copy the coordinates out of it, and paste them as text.")
_DRAWING = N_("This is a binary drawing ({format}). Save it as ASCII DXF, and open that.")
_IMAGE = N_(
    "This is a picture ({format}), a binary file with no text to read. Export the points as text, "
    "CSV or XLSX."
)

# Where a mark could also be a point's id, the bytes after it are asked for too.
_BINARIES = (
    (rb"GRM2.{0,200}?[\x00-\x08]", _GROMA, ""),
    (rb"%PDF-", _PDF, ""),
    (rb"AutoCAD Binary DXF", _DRAWING, "DXF"),
    (rb"AC10\d\d\x00\x00", _DRAWING, "DWG"),
    (rb"[\x08\xc8]\x09\xfe\x02", _DRAWING, "DGN"),
    (rb"\x00\x00\x27\x0a", GIS_LAYER, "shapefile"),
    (
        rb"[\x03\x30\x83\x8b].[\x01-\x0c][\x01-\x1f].{3}\x00.{4}\x00\x00",
        GIS_LAYER,
        "shapefile, .dbf",
    ),
    (rb"SQLite format 3\x00.{52}GP", GIS_LAYER, "GeoPackage"),
    (rb"SQLite format 3\x00", OTHER_FORMAT, "SQLite"),
    (rb"LASF.{20}\x01[\x00-\x05]", OTHER_FORMAT, "LAS"),
    (rb"\x89PNG", _IMAGE, "PNG"),
    (rb"\xff\xd8\xff", _IMAGE, "JPEG"),
    (rb"GIF8[79]a.{0,8}[\x00-\x08]", _IMAGE, "GIF"),
    (rb"II\*\x00|MM\x00\*", _IMAGE, "TIFF"),
    (rb"\x1f\x8b", ARCHIVE, "gzip"),
    (rb"7z\xbc\xaf", ARCHIVE, "7z"),
    (rb"Rar!\x1a", ARCHIVE, "RAR"),
    (rb"BZh\d1AY", ARCHIVE, "bzip2"),
    (rb"\xfd7zXZ", ARCHIVE, "xz"),
    (rb".{257}ustar(?:\x00|  \x00)", ARCHIVE, "tar"),
)


def refuse_known_binary(content: bytes) -> None:
    for mark, message, title in _BINARIES:
        if re.match(mark, content, re.DOTALL):
            raise GeocoreError(_(message, format=title))
