"""Workbooks into sheets of cells. Each format's reader, and its library, is loaded when needed."""

import io
import warnings
import zipfile

from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.formats.readers.sheets import Sheet
from geocore.formats.readers.workbooks.refusals import DAMAGED_ARCHIVE, DAMAGED_XLS

_ZIP_START = b"PK"


def read_workbook(content: bytes) -> tuple[str, list[Sheet]]:
    """The format (`xlsx`, `xls` or `ods`), and every sheet with content, the visible ones first.

    The caller has checked an archive's unpacked size.
    """
    zipped = content.startswith(_ZIP_START)
    try:
        with warnings.catch_warnings():
            # The libraries warn of styles and extensions, none of which touch the values.
            warnings.simplefilter("ignore")
            return _read(content, zipped)
    # The page fetches a library that is missing, and asks again.
    except (GeocoreError, ImportError, MemoryError):
        raise
    except Exception:
        # A damaged file can fail anywhere in the container, XML or workbook layers.
        raise GeocoreError(_(DAMAGED_ARCHIVE if zipped else DAMAGED_XLS)) from None


def _read(content: bytes, zipped: bool) -> tuple[str, list[Sheet]]:
    if not zipped:
        from geocore.formats.readers.workbooks.xls import read_xls

        return "xls", read_xls(content)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "content.xml" in archive.namelist():
            from geocore.formats.readers.workbooks.ods import read_ods

            return "ods", read_ods(archive)
    from geocore.formats.readers.workbooks.xlsx import read_xlsx

    return "xlsx", read_xlsx(content)
