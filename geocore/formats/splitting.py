"""Lines into cells: finds the separator, and undoes what spaces do to numbers and angles."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from geocore.formats.headers import is_known_name
from geocore.formats.layouts import Layout
from geocore.i18n import N_

# In order of preference where several fit.
SEPARATORS = {
    "tab": N_("Tab"),
    "semicolon": N_("Semicolon"),
    "bar": N_("Vertical bar"),
    "space": N_("Spaces"),
    "comma": N_("Comma"),
}
CHARACTERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ","}
SAMPLE = 60

_QUOTED_OR_WORD = re.compile(r'"((?:[^"]|"")*)"(?=\s|$)|(\S+)')
_HARD_SPACED = re.compile(r"(?<![\w.,])\d{1,3}(?:[\u00a0\u202f\u2009]\d{3})+(?!\d)")
_SPACED = re.compile(r"(?<![\w.,])\d{1,3}(?: \d{3})+[.,]\d+(?![.,]?\d)")
_LONG_NUMBER = re.compile(r"\d{5}")
_INSIDE_ANGLE = re.compile(
    r"""(?<=[°º˚])\s+(?=[\d.,]+\s*['′’](?!['′’]))|(?<=\d['′’])\s+(?=[\d.,]+\s*(?:["″”]|''|′′))"""
)
_BEFORE_UNIT = re.compile(r"(?<=\d)\s+(?=(?:gon|rad|deg)\b)")
_LETTERS_AFTER = re.compile(r"(\d+[.,°]\S*|(?<=\s)\d\S*)\s+([NSEW])\s+(\d\S*)\s+([NSEW])(?=\s|$)")
_LETTERS_BEFORE = re.compile(r"(?<=\s)([NSEW])\s+(\d\S*)\s+([NSEW])\s+(?=\d)")
_SPECIAL = re.compile(r"""["°º˚'′’″”\u00a0\u202f\u2009]|\s[NSEW]\s|gon|rad|deg""")
_WHOLE = r"[NSEW]?[-+−]?\d{1,3}\t"
# Looser than a valid angle, so that a mistyped one is still recognised and reported.
_DMS_CELLS = re.compile(
    rf"{_WHOLE}\d\d?\t\d\d?(?:[.,]\d+)?[NSEW]?\t(?:[NSEW]\t)?{_WHOLE}[^\t]+\t[^\t]+"
)
_DM_CELLS = re.compile(rf"{_WHOLE}[0-5]?\d[.,]\d+[NSEW]?\t(?:[NSEW]\t)?{_WHOLE}[0-5]?\d[.,]\d+")
_POLAR_DMS_CELLS = re.compile(r"\d+\t\d\d?\t[\d.,]+\t[^\t]+\t\d+\t\d\d?\t[\d.,]+")
_LETTERS = ("N", "S", "E", "W")

Rows = tuple[list[int], list[list[str]]]


def _words(line: str, layout: Layout) -> list[str]:
    if _SPECIAL.search(line):
        quoted = _QUOTED_OR_WORD.match(line.lstrip())
        head = quoted[0] if quoted and quoted[1] is not None else ""
        line = _HARD_SPACED.sub(lambda match: "".join(match[0].split()), line.lstrip()[len(head) :])
        if layout.angles:
            # Both angles have their unit; a lone "rad" is a word of the description.
            joined, units = _BEFORE_UNIT.subn("", line, count=2)
            line = joined if units == 2 else line
            line = _LETTERS_AFTER.sub(r"\1\2 \3\4", _INSIDE_ANGLE.sub("", line))
            line = _LETTERS_BEFORE.sub(r"\1\2 \3", line)
        words = [
            word or text.replace('""', '"') for text, word in _QUOTED_OR_WORD.findall(head + line)
        ]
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
            (line + " \n" if line.count('"') % 2 and line[-1:] != '"' else line for line in lines),
            delimiter=character,
            skipinitialspace=True,
            strict=True,
        )
        records, start = [], 1
        for cells in reader:
            records.append((start, cells))
            start = reader.line_num + 1
        return iter(records)
    except csv.Error:
        # A stray quote must not swallow the rows after it.
        return enumerate((_one_record(line, character) for line in lines), 1)


def _one_record(line: str, character: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=character, skipinitialspace=True), [])
    except csv.Error:
        return line.split(character)


def split_rows(lines: Sequence[str], separator: str, layout: Layout) -> Rows:
    """Line numbers and cells of the rows that are not empty."""
    if separator == "space":
        records: Iterator[tuple[int, list[str]]] = enumerate(
            (_words(line, layout) for line in lines), 1
        )
    else:
        records = (
            (number, [cell.strip() for cell in cells])
            for number, cells in _records(lines, CHARACTERS[separator])
        )
    kept = [record for record in records if any(record[1])]
    return [number for number, _cells in kept], [cells for _number, cells in kept]


def sample_of(rows: Sequence[list[str]]) -> Sequence[list[str]]:
    return rows[:: max(1, len(rows) // SAMPLE)]


def detect_separator(lines: Sequence[str], layout: Layout) -> str:
    """The one under which most rows hold coordinates."""
    filled = [line for line in lines[: 20 * SAMPLE] if line.strip()]
    sample = filled[:SAMPLE] + filled[SAMPLE:][-10:]

    def score(separator: str) -> tuple[int, int]:
        if separator != "space" and not any(CHARACTERS[separator] in line for line in sample):
            return -1, 0
        lines = (
            sample if separator != "space" else [line for line in sample if not _comma_led(line)]
        )
        rows = [cells for cells in split_rows(lines, separator, layout)[1] if len(cells) > 1]
        starts = [layout.find_start(cells) for cells in rows]
        counts = Counter(start for start in starts if start is not None)
        if not counts:
            return 0, sum(len(cells) > 2 for cells in rows)
        # Pieces of other rows can pass for angles, but not for coordinates of the right size.
        sure = (
            0
            if layout.angles
            else sum(
                layout.is_unmistakable(cells[start or 0 :])
                for cells, start in zip(rows, starts, strict=True)
            )
        )
        return counts.total() if separator == "space" else max(counts.values()), sure

    return max(SEPARATORS, key=score)


def _comma_led(line: str) -> bool:
    first = line.split()[0]
    return (
        not first.startswith('"') and (first.endswith(",") or first.count(",") > 1)
    ) or '",' in first


def header_words(line: str, layout: Layout) -> list[str]:
    """Names in a space-separated header, where a name may itself have spaces."""
    words = re.sub(r"\s+(?=[\[(])", "", line).split()
    names = []
    while words:
        length = next((n for n in (3, 2) if len(words) >= n and _one_name(words[:n], layout)), 1)
        names.append(" ".join(words[:length]))
        del words[:length]
    return names


def _one_name(words: list[str], layout: Layout) -> bool:
    return is_known_name(" ".join(words), layout) and not all(len(word) == 1 for word in words)


def angle_cells(rows: Sequence[list[str]]) -> tuple[int, int] | None:
    """Where latitude and longitude are spread over cells: the first cell, and cells to an angle."""
    sample = sample_of(rows)
    for start in (1, 0, 2):
        for pattern, width in ((_DMS_CELLS, 3), (_DM_CELLS, 2)):
            if (
                2 * sum(bool(pattern.match("\t".join(cells[start:]))) for cells in sample)
                >= len(sample)
                > 0
            ):
                return start, width
    return None


def join_angle_cells(cells: list[str], start: int, width: int) -> list[str]:
    """A row that breaks the list's pattern keeps its cells only if they hold whole angles."""
    if start < len(cells) and re.search(r"[.,°:]", cells[start]):
        return cells
    joined, rest = cells[:start], cells[start:]
    for _angle in range(2):
        length = width + (len(rest) > width and rest[width] in _LETTERS)
        joined.append(" ".join(rest[:length]) if len(rest) >= width else " ".join([*rest, "?"]))
        rest = rest[length:]
    return joined + rest


def join_polar_cells(rows: list[list[str]]) -> list[list[str]]:
    """Where azimuth and zenith angle each take three cells, with the distance between them."""
    if 2 * sum(bool(_POLAR_DMS_CELLS.match("\t".join(cells[1:]))) for cells in rows) < len(rows):
        return rows
    return [
        [*cells[:1], " ".join(cells[1:4]), *cells[4:5], " ".join(cells[5:8]), *cells[8:]]
        for cells in rows
    ]
