"""The words of Leica GSI-8 and GSI-16."""

import math
import re
from collections.abc import Container

from geocore.base.errors import GeocoreError, excerpt
from geocore.base.i18n import _
from geocore.formats.readers.fields import FOOT, degrees, number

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
_DEGREES = {"2": 0.9e-5, "3": 1e-5, "5": 360 / 6400e4}
_SEXAGESIMAL = "4"
ID, CODE_BLOCK, REMARK = "11", "41", "71"
TARGET, STATION = ("81", "82", "83"), ("84", "85", "86")

# Its unit, its sign and its data.
Word = tuple[str, str, str]


def _damaged_word(text: str) -> GeocoreError:
    return GeocoreError(
        _(
            "The GSI word “{text}” is damaged or cut short. Export the file again.",
            text=excerpt(text),
        )
    )


def words_of(line: str) -> dict[str, Word]:
    width = 16 if _WIDE.match(line) else 8
    line = line.removeprefix("*")
    words: dict[str, Word] = {}
    for start in range(0, len(line), width + 8):
        text = line[start : start + width + 8].removesuffix(" ")
        match = _WORD.fullmatch(text)
        # A coordinate given twice means that two lines have run together.
        if not match or len(match[4]) != width or (match[1] in words and match[1] in (ID, *TARGET)):
            raise _damaged_word(text)
        words[match[1]] = match[2], match[3], match[4]
    return words


def _count(word: Word, units: Container[str]) -> int:
    unit, sign, digits = word
    if not (digits.isascii() and digits.isdigit() and unit in units):
        raise _damaged_word(digits)
    return int(sign + digits)


def metres_per_unit(word: Word) -> float:
    return _UNITS[word[0]][1]


def length_of(word: Word | None) -> float:
    if word is None or word[2].endswith("--"):
        return math.nan
    # A code block's words are typed text, which may hold a decimal point.
    if word[0] == "." and "." in word[2]:
        return number(word[1] + word[2].strip())
    return _count(word, _UNITS) / _UNITS[word[0]][0] * metres_per_unit(word)


def angle_of(word: Word | None) -> float:
    if word is None or word[2].endswith("--"):
        return math.nan
    count, (unit, sign, digits) = _count(word, (*_DEGREES, _SEXAGESIMAL)), word
    if unit == _SEXAGESIMAL:
        return degrees(sign + digits[:-5], digits[-5:-3], f"{digits[-3:-1]}.{digits[-1]}")
    return count * _DEGREES[unit]


def text_of(word: Word | None) -> str:
    return "" if word is None else word[2].strip().lstrip("0") or "0"
