"""A header as words, put together from the rows that it may take."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from geocore.formats import limits
from geocore.formats.tables.meanings import EXACT, Meaning, meaning_of
from geocore.formats.tables.profiles import look_at
from geocore.formats.tables.words import hold_together

Span = tuple[int, int]

_SPACED_WORD = re.compile(
    r'"([^"]+)"(?!\S)|(?:[^\s\[(]|\s?\[[^\]]{0,40}\]|\s?\([^)]{0,40}\)|[\[(])+'
)
_MOST_WORDS = 120


class Word(NamedTuple):
    """`span` is its place in the line. It is `apart` if it cannot belong to the word before."""

    text: str
    span: Span = (0, 0)
    apart: bool = True


@dataclass(frozen=True)
class Header:
    """`spaced` words may be parts of one name; otherwise each is a cell."""

    line: int
    words: list[Word]
    spaced: bool

    @classmethod
    def of(cls, line: int, text: str, cells: list[str], separator: str) -> "Header":
        # A header is often typed by hand, with another separator than its rows.
        typed = separator != "cells" and len(cells) < 3 and len(re.findall(r"[^\s;,]+", text)) > 2
        if separator != "space" and not (typed and (len(cells) == 1 or "  " in text)):
            return cls(line, [Word(cell) for cell in cells[: limits.COLUMNS]], False)
        for mark in ";\t,":
            if text.count(mark) > 1 and "  " not in text.strip():
                return cls.named([cell.strip() for cell in text.split(mark)], line)
        words, end = [], None
        for found in _SPACED_WORD.finditer(text[:4000].replace("\t", "  ")):
            apart = end is None or found.start() - end > 1 or bool(found[1])
            words.append(Word((found[1] or found[0]).strip(), found.span(), apart))
            end = found.end()
        return cls(line, words[:_MOST_WORDS], True)

    @classmethod
    def named(cls, names: Sequence[str], line: int = 0) -> "Header":
        return cls(line, [Word(name) for name in names[: limits.COLUMNS]], False)

    def in_groups(self) -> list[str]:
        """Its names, if it takes a wide gap to part two."""
        names: list[str] = []
        for word in self.words:
            names.append(word.text if word.apart else f"{names.pop()} {word.text}")
        return names

    def without_lead(self) -> "Header":
        """Without the `Columns:` or `Format:` that opens a comment."""
        led = self.spaced and self.words and self.words[0].text.endswith(":")
        return replace(self, words=self.words[1:]) if led else self

    def meanings(self, sights: bool = False) -> list[Meaning]:
        return [meaning_of(word.text, sights) for word in self.words]

    def is_about(self, width: int, sights: bool) -> bool:
        known = sum(bool(meaning.role) for meaning in self.meanings(sights))
        return abs(len(self.words) - width) <= 1 or 3 * known >= 2 * len(self.words) >= 2 * width


def merge_header_rows(rows: list[Header], main: int, sights: bool) -> tuple[Header, int]:
    """One header from the row that names the columns, a row of groups above it, and rows of units
    or second words below it. Also how many rows from `main` on belong to it."""
    header, used = rows[main], 1
    for below in rows[main + 1 :]:
        texts = [word.text for word in below.words if word.text.strip("-[]()")]
        if any(look_at(text).number is not None for text in texts) or not _all_known(texts, sights):
            break
        header, used = _with_row(header, below, sights), used + 1
    if main and not (header.spaced or rows[0].spaced):
        names = [word.text for word in header.words if word.text]
        groups = [word.text for word in rows[0].words]
        repeated = len(set(names)) < len(names)
        for cell, word in enumerate(header.words[1:], 1):
            groups += [""] * (cell >= len(groups))
            if repeated or hold_together("", word.text):
                groups[cell] = groups[cell] or groups[cell - 1]
        # A word in the first cell alone is a title.
        if repeated or (
            any(groups[1:])
            and not all(word.text for word in rows[0].words)
            and _all_known(list(filter(None, groups[1:])), sights)
        ):
            header = _with_row(header, Header.named(groups), sights, above=True)
    return header, used


def _all_known(texts: list[str], sights: bool) -> bool:
    meanings = (meaning_of(text, sights) for text in texts)
    known = sum(
        bool((each.role and each.fit == EXACT) or each.system or each.detail) for each in meanings
    )
    return 3 * known > 2 * len(texts) or not texts


def _with_row(header: Header, other: Header, sights: bool, above: bool = False) -> Header:
    words, count = list(header.words), len(other.words)
    measured = [
        place
        for place, meaning in enumerate(header.meanings(sights))
        if meaning.role not in ("", "id", "other")
    ]
    if not header.spaced or count == len(words):
        places: Sequence[int] = range(count)
    elif other.words[0].span[0] or any(word.apart for word in other.words[1:]):
        places = [
            min(range(len(words)), key=lambda place: abs(sum(words[place].span) - sum(word.span)))
            for word in other.words
        ]
    else:
        places = measured if len(measured) == count else range(len(words) - count, len(words))
    for place, word in zip(places, other.words, strict=True):
        if 0 <= place < len(words) and (text := word.text.strip("-[]() ")):
            text = f"[{text}]" if meaning_of(text, sights).role == "unit" else text
            parts = (text, words[place].text) if above else (words[place].text, text)
            words[place] = words[place]._replace(text=" ".join(parts).strip())
    return replace(header, words=words)
