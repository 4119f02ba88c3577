"""Lines into cells: finds the separator, and undoes what spaces do to numbers and angles."""

import csv
import re
import string
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from geocore.base.delimited import split_line
from geocore.base.positions import close_up_position
from geocore.formats.layouts import Layout
from geocore.formats.options import SEPARATORS
from geocore.formats.tables.anchors import count_unmistakable, reads_from, sure_start
from geocore.formats.tables.profiles import SAMPLE

CHARACTERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ","}

_QUOTED_OR_WORD = re.compile(r'"((?:[^"]|"")*)"(?=\s|$)|(\S+)')
_HARD_SPACED = re.compile(r"(?<![\w.,])\d{1,3}(?:[\u00a0\u202f\u2009]\d{3})+(?!\d)")
_SPACED = re.compile(r"(?<![\w.,])\d{1,3}(?: \d{3})+[.,]\d+(?![.,]?\d)")
_PLAIN_LINE = re.compile(r"[\w-]{2,}[-\d. \t]*|[-\d. \t]*")
_COMPACT_DMS = re.compile(r"""\w+(?: +\d+°\d+['′][\d.]+["″]){2}[-\d. ]*""")
_GROUPED_BY_SPACE = re.compile(r" \d{1,3} \d{3}[ .,]")
_PLAIN_CHARACTERS = dict.fromkeys(map(ord, f"{string.ascii_letters}{string.digits}_.- \t\n"))
_DECIMAL = re.compile(r"\d[.,]\d|\d{5}")
_TO_TIDY = re.compile(r'[\s"]')
_GLUED_COMMA = re.compile(r"\d,[^\W\d]|[^\W\d],\d")
_PARTING_COMMA = re.compile(r",.*,|\D,|,(?!\d)")
_LONG_NUMBER = re.compile(r"\d{5}")
_INSIDE_ANGLE = re.compile(
    r"""(?<=[°º˚])\s+(?=[\d.,]+\s*['′’](?!['′’]))|(?<=\d['′’])\s+(?=[\d.,]+\s*(?:["″”]|''|′′))"""
)
_BEFORE_UNIT = re.compile(r"(?<=\d)\s+(?=(?:gon|rad|deg)\b)")
_SPECIAL = re.compile(r"""["°º˚'′’″”\u00a0\u202f\u2009]|gon|rad|deg""")
# A title may have a few numbers and spaces; it seldom has one of these.
_FIRM_SEPARATORS = {"tab": 1.7, "semicolon": 1.7, "bar": 1.7}

Rows = tuple[list[int], list[list[str]]]


def _closed_up(line: str, layout: Layout) -> str:
    """Without the spaces that stand inside a number or an angle."""
    if not layout.angles and line.isascii():
        return line
    quoted = _QUOTED_OR_WORD.match(line := line.lstrip())
    head = quoted[0] if quoted and quoted[1] is not None else ""
    line = line[len(head) :]
    if _SPECIAL.search(line):
        line = _HARD_SPACED.sub(lambda match: "".join(match[0].split()), line)
        if layout.angles:
            # Both angles have their unit; a lone "rad" is a word of the description.
            joined, units = _BEFORE_UNIT.subn("", line, count=2)
            line = _INSIDE_ANGLE.sub("", joined if units == 2 else line)
    if layout.kind == "geographic":
        line = close_up_position(line)
    return f"{head} {line}" if head else line


def _words(line: str, layout: Layout) -> list[str]:
    if layout.angles and _COMPACT_DMS.fullmatch(line):
        return line.split()
    if not _PLAIN_LINE.fullmatch(line):
        line = _closed_up(line, layout)
    if '"' in line:
        words = [word or text.replace('""', '"') for text, word in _QUOTED_OR_WORD.findall(line)]
    else:
        words = line.split()
    if (
        len(words) > 4
        and layout.kind in ("projected", "geocentric")
        and not _LONG_NUMBER.search(" ".join(words[1:]))
        and _SPACED.search(line)
    ):
        return _ungrouped(line, words)
    return words


def _ungrouped(line: str, words: list[str]) -> list[str]:
    """A row such as `H1 265 605,61 1 232 604,32`, whose spaces also group digits."""
    wide = re.split(r"\s{2,}|\t", line.strip())
    name, rest = (
        (wide[0], "  ".join(wide[1:])) if len(wide) > 2 else (words[0], " ".join(words[1:]))
    )
    return [name, *_SPACED.sub(lambda match: match[0].replace(" ", ""), rest).split()]


def _records(lines: Sequence[str], character: str) -> Iterator[tuple[int, list[str]]]:
    if not any('"' in line for line in lines):
        return enumerate((line.split(character) for line in lines), 1)
    try:
        reader = csv.reader(
            (line + "\n" for line in lines),
            delimiter=character,
            skipinitialspace=True,
            strict=True,
        )
        records, start = [], 1
        for cells in reader:
            swallowed = (
                line for cell in cells if reader.line_num > start for line in cell.split("\n")
            )
            if any(line.count(character) > 1 and _DECIMAL.search(line) for line in swallowed):
                raise csv.Error
            records.append((start, [cell.replace("\n", " ") for cell in cells]))
            start = reader.line_num + 1
        return iter(records)
    except csv.Error:
        # A stray quote must not swallow the rows after it.
        return enumerate((split_line(line, character) for line in lines), 1)


def _have_only_plain_words(lines: Sequence[str], layout: Layout) -> bool:
    """Whether no line needs more than cutting at its spaces, which is several times faster."""
    text = "\n".join(lines)
    if layout.angles:
        marks = ("N ", "S ", "E ", "W ", "N\t", "S\t", "gon", "rad", "deg")
        return not (text.translate(_PLAIN_CHARACTERS) or any(mark in text for mark in marks))
    return text.isascii() and '"' not in text and not _GROUPED_BY_SPACE.search(text)


def split_rows(lines: Sequence[str], separator: str, layout: Layout) -> Rows:
    """Line numbers and cells of the rows that are not empty."""
    records: Iterator[tuple[int, list[str]]]
    if separator == "space" and _have_only_plain_words(lines, layout):
        records = enumerate(map(str.split, lines), 1)
    elif separator == "space":
        records = enumerate((_words(line, layout) for line in lines), 1)
    elif not _TO_TIDY.search("".join(lines).replace(CHARACTERS[separator], "")):
        records = enumerate((line.split(CHARACTERS[separator]) for line in lines), 1)
    else:
        records = (
            (number, list(map(str.strip, cells)))
            for number, cells in _records(lines, CHARACTERS[separator])
        )
    return without_empty(records)


def without_empty(records: Iterable[tuple[int, list[str]]]) -> Rows:
    numbers, rows = [], []
    for number, cells in records:
        if any(cells):
            numbers.append(number)
            rows.append(cells)
    return numbers, rows


def detect_separator(lines: Sequence[str], layout: Layout) -> str:
    """The one under which most rows hold coordinates."""
    filled = [line[:4000] for line in lines[: 20 * SAMPLE] if line.strip()]
    sample = filled[:SAMPLE] + filled[SAMPLE:][-10:]

    def score(separator: str) -> tuple[int, float, int]:
        if separator == "space":
            tried = [line for line in sample if not _comma_led(_closed_up(line, layout))]
        elif any(CHARACTERS[separator] in line for line in sample):
            tried = sample
        else:
            return -1, 0, 0
        rows = [cells for cells in split_rows(tried, separator, layout)[1] if len(cells) > 1]
        if separator == "tab" and _tabs_only_align(rows, layout):
            return -1, 0, 0
        sure = sum(count_unmistakable(cells, layout) > 1 for cells in rows)
        likely = sum(
            count_unmistakable(cells, layout) > 1
            or any(reads_from(cells, start, layout) for start in range(min(len(cells), SAMPLE)))
            for cells in rows
        )
        return sure, likely * _FIRM_SEPARATORS.get(separator, 1), 0 if likely else len(rows)

    return max(SEPARATORS, key=score)


def _tabs_only_align(rows: list[list[str]], layout: Layout) -> bool:
    """Whether short ids are padded with more tabs than long ones."""
    starts = Counter(sure_start(cells, layout) for cells in rows)
    packed = {sure_start([cell for cell in cells if cell], layout) for cells in rows}
    return (
        len(set(map(len, rows))) > 1
        and len(starts.keys() - {None}) > 1
        and len(packed - {None}) == 1
    )


def _comma_led(line: str) -> bool:
    if len(_GLUED_COMMA.findall(line)) > 1:
        return True
    first = next(iter(line.split()), "")
    return (
        (not first.startswith('"') and bool(_PARTING_COMMA.search(first)))
        or '",' in first
        or '","' in line
    )
