"""Coordinates from Leica GSI-8 and GSI-16."""

import math
import re

from geocore.base.errors import GeocoreError, excerpt
from geocore.base.i18n import _
from geocore.formats.layouts import Layout
from geocore.formats.readers.fields import FOOT, damaged, lines_of
from geocore.formats.readers.records import Records
from geocore.formats.readers.reporting import merge_repeats, say_unit
from geocore.formats.readers.unread import FIELD_BOOK

_WORD = re.compile(r"(\d\d)[\d.]{3}([\d.])([+-])(.*)")
_WIDE = re.compile(r"\*|.{7}\S{16}(?: |$)")
# By the word's unit digit: counts in a unit, and metres in it.
_UNITS = {
    ".": (1e3, 1.0),
    "0": (1e3, 1.0),
    "1": (1e3, FOOT),
    "6": (1e4, 1.0),
    "7": (1e4, FOOT),
    "8": (1e5, 1.0),
}
_ID, _CODE_BLOCK, _REMARK = "11", "41", "71"
_TARGET, _STATION = ("81", "82", "83"), ("84", "85", "86")

Word = tuple[str, str, str]


def read(text: str, layout: Layout) -> Records:
    """A code block gives its code to the points after it."""
    records, code, measured = Records("plane"), "", 0
    for line in lines_of(text):
        try:
            words = _words(line.text)
            has_target = _TARGET[0] in words or _TARGET[1] in words
            indices = _TARGET if has_target or _STATION[0] not in words else _STATION
            if _CODE_BLOCK in words and _ID not in words:
                code = _text(words[_CODE_BLOCK])
                continue
            if indices[0] not in words and not (layout.partial and indices[2] in words):
                measured += 1
                raise GeocoreError(
                    _("This GSI line holds measurements but no coordinates. Export coordinates.")
                )
            had_height = bool(records.ids) and not math.isnan(records.coordinates[-1][2])
            if line.is_open and had_height and indices[2] not in words:
                raise damaged(line.text)
            east, north, height = (_metres(records, words.get(index)) for index in indices)
        except GeocoreError as error:
            records.refuse(line.number, error)
            continue
        own_code = _text(words.get(_REMARK)) or _text(words.get(_CODE_BLOCK))
        records.add(
            line.number, _text(words.get(_ID)), (east, north, height), {"code": own_code or code}
        )
    if measured and not records.ids:
        raise GeocoreError(_(FIELD_BOOK, format="Leica GSI"))
    merge_repeats(records)
    return records


def _damaged_word(text: str) -> GeocoreError:
    return GeocoreError(
        _(
            "The GSI word “{text}” is damaged or cut short. Export the file again.",
            text=excerpt(text),
        )
    )


def _words(line: str) -> dict[str, Word]:
    width = 16 if _WIDE.match(line) else 8
    line = line.removeprefix("*")
    words: dict[str, Word] = {}
    for start in range(0, len(line), width + 8):
        text = line[start : start + width + 8].removesuffix(" ")
        match = _WORD.fullmatch(text)
        # A coordinate given twice means that two lines have run together.
        if (
            not match
            or len(match[4]) != width
            or (match[1] in words and match[1] in (_ID, *_TARGET))
        ):
            raise _damaged_word(text)
        words[match[1]] = match[2], match[3], match[4]
    return words


def _metres(records: Records, word: Word | None) -> float:
    if word is None or word[2].endswith("--"):
        return math.nan
    unit, sign, digits = word
    if not (digits.isascii() and digits.isdigit() and unit in _UNITS):
        raise _damaged_word(digits)
    counts, metres = _UNITS[unit]
    say_unit(records, metres)
    return int(sign + digits) / counts * metres


def _text(word: Word | None) -> str:
    return "" if word is None else word[2].strip().lstrip("0") or "0"
