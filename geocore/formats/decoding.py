"""Bytes to text, in the encoding that is chosen or else detected."""

import codecs
from dataclasses import dataclass

from geocore.base.errors import GeocoreError, not_a_choice
from geocore.base.i18n import _
from geocore.formats import limits

ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1250": "Windows-1250",
    "cp1252": "Windows-1252",
    "iso-8859-2": "ISO 8859-2",
    "cp852": "DOS 852",
}
_UNICODE = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
_DETECTED = (*_UNICODE, "cp1250", "iso-8859-2", "cp852")


@dataclass(frozen=True)
class Decoded:
    """`encoding` is a codec's name, or the format of a workbook that gave one of its `sheets`."""

    text: str
    encoding: str
    notes: tuple[str, ...] = ()
    sheet: str = ""
    sheets: tuple[str, ...] = ()


def _detected(content: bytes) -> str:
    # The page fetches it with the first file.
    import chardet

    found = chardet.detect(
        content, max_bytes=len(content) or 1, include_encodings=_DETECTED, no_match_encoding=None
    )
    return codecs.lookup(found["encoding"] or "utf-8").name


def decode(content: bytes, encoding: str = "") -> Decoded:
    limits.check_size(len(content))
    chosen = encoding or _detected(content)
    try:
        text = content.decode(chosen, "strict" if encoding else "replace")
    except LookupError:
        raise not_a_choice(chosen, ENCODINGS) from None
    except UnicodeError:
        raise GeocoreError(
            _(
                "The file is not valid {encoding}: it is cut short, or in another encoding. Save "
                "it again as UTF-8.",
                encoding=ENCODINGS.get(chosen, chosen),
            )
        ) from None
    names = (name for name in ENCODINGS if chosen.startswith(codecs.lookup(name).name))
    return Decoded(without_mark(text), next(names, chosen))


def without_mark(text: str) -> str:
    """The byte-order mark, which also survives in text that is pasted."""
    return text.lstrip("\ufeff")


def recode(text: str, old: str, new: str) -> str:
    """Text that was read in the wrong single-byte encoding, read again."""
    try:
        return text.encode(old).decode(new)
    except (UnicodeError, LookupError):
        raise GeocoreError(
            _(
                "This text cannot be read as {encoding}. Choose another encoding.",
                encoding=ENCODINGS.get(new, new),
            )
        ) from None
