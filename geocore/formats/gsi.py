"""Coordinates from Leica GSI-8 and GSI-16."""

import re

from geocore.errors import GeocoreError, excerpt
from geocore.i18n import _
from geocore.points import Problem

HEADER = ["id", "easting", "northing", "height", "code"]

_START = re.compile(r"\s*\*?(?:11|41)[\d.]{4}[+-]\S{8}")
_WORD = re.compile(r"(\d\d)[\d.]{3}([\d.])([+-])(.*)")
# Metres in one count, by the word's unit digit: mm, 1/1000 ft, 0.1 mm, 1/10000 ft, 0.01 mm.
_UNITS = {".": 1e-3, "0": 1e-3, "1": 0.3048e-3, "6": 1e-4, "7": 0.3048e-4, "8": 1e-5}
_TARGET, _STATION = ("81", "82", "83"), ("84", "85", "86")

Word = tuple[str, str, str]


def is_gsi(text: str) -> bool:
    return bool(_START.match(text))


def _words(line: str) -> dict[str, Word]:
    width = 16 if line.startswith("*") else 8
    line = line.removeprefix("*")
    words = {}
    for start in range(0, len(line), width + 8):
        text = line[start : start + width + 7]
        match = _WORD.fullmatch(text)
        if not match or len(match[4]) != width:
            raise GeocoreError(
                _(
                    "The GSI word “{text}” is damaged or cut short. Export the file again.",
                    text=excerpt(text),
                )
            )
        words[match[1]] = match[2], match[3], match[4]
    return words


def _metres(word: Word | None) -> str:
    if word is None or word[2].endswith("--"):
        return ""
    unit, sign, digits = word
    if not (digits.isascii() and digits.isdigit() and unit in _UNITS):
        raise GeocoreError(
            _("The GSI word “{text}” is damaged or cut short. Export the file again.", text=digits)
        )
    return f"{int(sign + digits) * _UNITS[unit]:.8f}"


def _text(word: Word | None) -> str:
    return "" if word is None else word[2].strip().lstrip("0") or "0"


def gsi_rows(lines: list[str]) -> tuple[list[int], list[list[str]], list[Problem]]:
    """Line numbers and cells under `HEADER`. A code block gives its code to the points after it."""
    numbers, rows, problems, code = [], [], [], ""
    for number, line in enumerate(lines, 1):
        try:
            words = _words(line.strip())
            if "41" in words:
                code = _text(words["41"])
            elif words:
                indices = _TARGET if "81" in words else _STATION
                if indices[0] not in words:
                    raise GeocoreError(
                        _(
                            "This GSI line holds measurements but no coordinates. Export "
                            "coordinates."
                        )
                    )
                coordinates = [_metres(words.get(index)) for index in indices]
                rows.append([_text(words.get("11")), *coordinates, _text(words.get("71")) or code])
                numbers.append(number)
        except GeocoreError as error:
            problems.append(Problem(number, str(error)))
    return numbers, rows, problems
