"""The Czech report of RTK measurements, as Trimble's style sheet and its imitators write it.

Its table of occupations is read. The later sections only list those again, or their means.
"""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby, product

from geocore.base.errors import GeocoreError
from geocore.base.i18n import N_, _
from geocore.base.occupations import NOT_FIXED, PDOP, SECONDS, SOLUTION, TIME
from geocore.base.words import without_accents
from geocore.formats.document import Document
from geocore.formats.layouts import Layout
from geocore.formats.readers.fields import Line, damaged, lines_of, number, one_axis
from geocore.formats.readers.reporting import say_quality
from geocore.formats.readers.signatures import RTK_REPORT

_ANY_HEADER = re.compile(r"(?:cislo bodu|bod c\.?|bod) d?y d?x\b")
_LISTING = re.compile(r"(?:cislo bodu|bod c\.?|bod) y x [zh](?: kod.*)?")
_COORDINATES = re.compile(r"\d{5}[.,]\d|\d{6} -?\d{6}")
_ABOVE_THE_SEA = re.compile(r"kvazigeoid|Bpv|CR-?2005", re.IGNORECASE)
_NO_FIX = re.compile(r"! ?No ?Fix ?!", re.IGNORECASE)
_FLAG = re.compile(r"(?<!\S)[#*]+(?=[\d ]|$)|(?<=\w)[#*]+(?!\S)")
_NUMBER, _SIGMA = r"-?\d+(?:[.,]\d+)?", r"(?:\d[.,]\d+|0|\?)"
# No height in S-JTSK is under 10 m, so a σ cannot pass for one that is missing.
_PLACE = (
    r"(?P<id>\S+(?: \S+){0,3}?) (?P<y>-?\d{6}(?:[.,]\d+)?) (?P<x>-?\d{6,7}(?:[.,]\d+)?) "
    r"(?P<z>\d{2,4}(?:[.,]\d+)?|0(?:[.,]0+)?|\?)"
)
# A point that was given, and not measured, has only its code after its place.
_BARE_ROW = re.compile(rf"{_PLACE}(?: (?P<code>(?!\d+[.,]\d)[^:]*))?")
_PARTS = {
    "pdop": rf" (?P<pdop>{_NUMBER}|\?)",
    "sit": r"(?: \S+)*?",
    "datum": r" (?P<date>\d\d?\.\d\d?(?:\.\d{0,4})?) (?P<clock>\d\d?:\d\d(?::\d\d)?)",
    "doba": rf" (?P<seconds>{_NUMBER})",
    "kod": r"(?: (?P<code>.*))?",
}
_LONGEST_ROW = 300


def _row_pattern(header: str) -> re.Pattern[str]:
    """One word stands over the σ of XY and of Z, and three over those of Y, X and Z."""
    words = ["kod" if word == "typ" else word for word in re.findall(r"[a-z]+", header)]
    sigmas = rf" (?P<sigmas>{_SIGMA}(?: {_SIGMA}){{{max(words.count('presnost') - 1, 1)}}})"
    parts = _PARTS | {"presnost": sigmas}
    return re.compile(_PLACE + "".join(parts.get(word, "") for word in dict.fromkeys(words)))


def _number(text: str) -> float:
    return math.nan if text == "?" else number(text.replace(",", "."))


def _sigmas(text: str | None) -> tuple[float, float]:
    if not text:
        return math.nan, math.nan
    *level, upright = map(_number, text.split())
    return one_axis(level[0], level[-1]), upright or math.nan


def _add(document: Document, line: Line, pattern: re.Pattern[str]) -> None:
    """A flag may stand by the id, or by the value that it is about. A code keeps its marks."""
    text, unfixed = _NO_FIX.subn(" ", " ".join(line.text.split())[:_LONGEST_ROW])
    clock = re.search(r"\d:\d\d", text)
    head, tail = (text[: clock.end()], text[clock.end() :]) if clock else (text, "")
    plain = " ".join((_FLAG.sub("", head) + tail).split())
    whole = pattern.fullmatch(plain)
    if not (found := whole or (not line.is_open and _BARE_ROW.fullmatch(plain))):
        raise damaged(line.text)
    cells = found.groupdict("")
    texts = {
        "code": cells.get("code", ""),
        SOLUTION: NOT_FIXED if unfixed else "fix" if cells.get("pdop") else "",
        PDOP: cells.get("pdop", ""),
        TIME: f"{cells.get('date', '')} {cells.get('clock', '')}".strip(),
        SECONDS: cells.get("seconds", ""),
        "flag": "".join(dict.fromkeys("".join(_FLAG.findall(head)))),
    }
    place = _number(cells["y"]), _number(cells["x"]), _number(cells["z"]) or math.nan
    document.add(line.number, cells["id"], place, texts, _sigmas(cells.get("sigmas")))


def _rows(text: str) -> Iterator[tuple[Line, str, bool]]:
    """Those with coordinates, each with its header, and whether that is of occupations."""
    header, is_measured = "", False
    for line in lines_of(text):
        spaced = " ".join(line.text[: 4 * _LONGEST_ROW].split())
        if _COORDINATES.search(spaced):
            yield line, header, is_measured
        elif _ANY_HEADER.match(plain := without_accents(spaced).lower()):
            header, is_measured = plain, bool(RTK_REPORT.match(spaced))


def _cell_of(place: tuple[float, ...]) -> tuple[int, int]:
    return round(place[0]), round(place[1])


def _without_echoes(document: Document, first: int) -> None:
    """Of the rows from `first` on, only those stay that are far from every earlier point."""
    ids = set(document.ids[:first])
    cells = set(map(_cell_of, document.coordinates[:first]))
    kept = list(range(first))
    for row in range(first, len(document.ids)):
        y, x = _cell_of(document.coordinates[row])
        around = product(range(y - 1, y + 2), range(x - 1, x + 2))
        if document.ids[row] not in ids and cells.isdisjoint(around):
            kept.append(row)
    if len(kept) < len(document.ids):
        document.remark(_("Later sections only repeat the occupations, and were not read"))
    document.keep(kept)


def _say_flags(document: Document) -> None:
    rows = [row for row, texts in enumerate(document.texts) if texts["flag"]]
    message = N_("The receiver marked these with # or *, for a poor RMS or PDOP: {points}.")
    document.note_points(document.names_of(rows), message)


def read(text: str, layout: Layout) -> Document:
    document = Document("plane", "sea-level" if _ABOVE_THE_SEA.search(text) else "unknown")
    listed = []
    for (header, is_measured), rows in groupby(_rows(text), lambda each: each[1:]):
        lines = [each[0] for each in rows]
        if _LISTING.fullmatch(header):
            listed += lines
        pattern = _row_pattern(header)
        for line in lines if is_measured else ():
            with document.record(line.number):
                _add(document, line, pattern)
    first = len(document.ids)
    # An occupation that did not read must not come back from a listing, with no flags.
    for line in () if document.problems else listed:
        with suppress(GeocoreError):
            _add(document, line, _BARE_ROW)
    _without_echoes(document, first)
    _say_flags(document)
    say_quality(document)
    return document
