"""Bytes to text: the encoding, workbooks, and clear refusals of other binary files."""

import codecs
import re
from dataclasses import dataclass

from geocore.errors import GeocoreError, not_a_choice
from geocore.formats import limits
from geocore.i18n import N_, _

ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1250": "Windows-1250",
    "cp1252": "Windows-1252",
    "iso-8859-2": "ISO 8859-2",
    "cp852": "DOS 852",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SIGNATURES = {
    b"GRM2": N_(
        "This is a binary Groma list (.crd). In Groma, save it as a text list, and open that."
    ),
    b"\xd0\xcf\x11\xe0": N_(
        "This is an old or password-protected Excel file. Save it as XLSX or CSV."
    ),
    b"%PDF": N_("This is a PDF. Copy the coordinates out of it, and paste them as text."),
}
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")


@dataclass(frozen=True)
class Decoded:
    """`encoding` is a codec's name, or `xlsx`."""

    text: str
    encoding: str
    notes: tuple[str, ...] = ()


def decode(content: bytes, encoding: str = "") -> Decoded:
    limits.check_size(len(content))
    if content.startswith(b"PK\x03\x04"):
        from geocore.formats.workbooks import workbook_as_text

        text, notes = workbook_as_text(content)
        return Decoded(text, "xlsx", notes)
    for signature, message in _SIGNATURES.items():
        if content.startswith(signature):
            raise GeocoreError(_(message))
    chosen = encoding or _detect(content)
    guessed = not encoding and chosen == "cp1250"
    if guessed and (mended := _nearly_utf8(content)):
        return Decoded(
            mended,
            "utf-8",
            (_("The UTF-8 text has damaged letters, shown as \ufffd. Check the ids."),),
        )
    try:
        text = content.decode(_byte_order(content) if chosen == "utf-16" else chosen)
    except LookupError:
        raise not_a_choice(chosen, ENCODINGS) from None
    except UnicodeError:
        if guessed:
            raise _binary() from None
        raise GeocoreError(
            _(
                "The file is not valid {encoding}: it is cut short, or in another encoding. Save "
                "it again as UTF-8.",
                encoding=ENCODINGS.get(chosen, chosen),
            )
        ) from None
    if _CONTROL_CHARACTERS.search(text):
        raise _binary()
    notes = (
        _(
            "The text is not UTF-8, and was read as Windows-1250. If letters look wrong, choose "
            "the encoding."
        ),
    )
    return Decoded(text.lstrip("\ufeff"), chosen, notes if guessed else ())


def _nearly_utf8(content: bytes) -> str:
    """The text, if its sound accented letters far outnumber its stray bytes."""
    text = content.decode("utf-8", errors="replace")
    stray = text.count("\ufffd")
    sound = len(text) - len(text.encode("ascii", errors="ignore")) - stray
    return text if sound > 2 * stray and not _CONTROL_CHARACTERS.search(text) else ""


def _binary() -> GeocoreError:
    return GeocoreError(
        _("This is a binary file, not a point list. Export the points as text, CSV or XLSX.")
    )


def _byte_order(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    return "utf-16-be" if content[:400:2].count(0) > content[1:400:2].count(0) else "utf-16-le"


def _detect(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:400]
    if head.count(0) * 3 > len(head) > 0:
        return "utf-16"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError as error:
        cut_short = error.end == len(content) and not content[: error.start].isascii()
        return "utf-8" if cut_short else "cp1250"
    return "utf-8"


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
