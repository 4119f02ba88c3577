"""Bytes to text, in the encoding that is chosen, declared or evident."""

import codecs
import importlib
import re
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
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# An XML declaration, a DXF header variable, and a VFK header line.
_DECLARATION = re.compile(
    rb"\A\s*<\?xml[^>]{1,100}?encoding\s*=\s*[\"']([\w-]+)"
    rb"|\$DWGCODEPAGE\s+3\s+(\w+)"
    rb"|&HCODEPAGE;\"?(\w+)"
)
_UNICODE_DXF = re.compile(rb"\$ACADVER\s+1\s+AC10(?:2[1-9]|[3-9]\d)")
_CODE_PAGE = re.compile(r"(?:125[0-8]|85[02]|437)$")
_ISO_PART = re.compile(r"(?:8859[-_p]|latin-?(?=[1-4]$))([1-9]|1[013-6])$")
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")


@dataclass(frozen=True)
class Decoded:
    """`encoding` is a codec's name."""

    text: str
    encoding: str
    notes: tuple[str, ...] = ()


def decode(content: bytes, encoding: str = "", *, framed: bool = False) -> Decoded:
    """`framed` text was captured from an instrument, and may hold control characters."""
    limits.check_size(len(content))
    if not encoding and (declared := _as_declared(content)):
        return declared
    chosen = encoding or _detect(content)
    guessed = not encoding and chosen == "cp1250"
    if guessed and (mended := _nearly_utf8(content)):
        return Decoded(
            mended,
            "utf-8",
            (_("The UTF-8 text has damaged letters, shown as \ufffd. Check the ids."),),
        )
    try:
        text = content.decode(
            _byte_order(content) if chosen == "utf-16" else chosen,
            "replace" if framed and guessed else "strict",
        )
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
    if not framed and _CONTROL_CHARACTERS.search(text):
        raise _binary()
    notes = (
        _(
            "The text is not UTF-8, and was read as Windows-1250. If letters look wrong, choose "
            "the encoding."
        ),
    )
    return Decoded(text.lstrip("\ufeff"), chosen, notes if guessed else ())


def _declared_codec(head: bytes) -> str:
    """Single-byte ones only: Unicode shows itself."""
    match = _DECLARATION.search(head)
    if not match or head.startswith(codecs.BOM_UTF8) or _UNICODE_DXF.search(head):
        return ""
    name = match[match.lastindex or 0].decode("ascii").lower()
    if page := _CODE_PAGE.search(name):
        codec, module = f"cp{page[0]}", f"cp{page[0]}"
    elif part := _ISO_PART.search(name):
        codec, module = f"iso-8859-{part[1]}", f"iso8859_{part[1]}"
    else:
        return ""
    # Python's own look-up would hide that the page has yet to fetch this module.
    importlib.import_module(f"encodings.{module}")
    return codec


def _as_declared(content: bytes) -> Decoded | None:
    codec = _declared_codec(content[:20_000])
    if not codec or _saved_again_as_utf8(content, codec):
        return None
    try:
        text = content.decode(codec)
    except UnicodeError:
        return None
    return None if _CONTROL_CHARACTERS.search(text) else Decoded(text, codec)


def _saved_again_as_utf8(content: bytes, codec: str) -> bool:
    """An editor leaves the declaration as it was. One letter is no proof: PÄŤ is valid UTF-8."""
    try:
        letters = "".join(set(re.findall(r"[^\x00-\x7f]", content.decode("utf-8"))))
    except UnicodeError:
        return False
    known = (letters.encode(each, errors="ignore") for each in (codec, "cp1250"))
    return max(map(len, known)) > 1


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
