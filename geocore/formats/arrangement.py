"""Finds a text's titles, comments, header and data rows, and what each column holds."""

import re
from collections import Counter
from dataclasses import dataclass, field

from geocore.errors import GeocoreError, listing
from geocore.formats import gsi, limits, splitting
from geocore.formats.headers import Columns, columns_from_option, is_unit, match_header
from geocore.formats.layouts import NO_VALUE, Layout
from geocore.i18n import _
from geocore.numerals import try_number
from geocore.points import Problem

_COMMENT = re.compile(r"\s*(?:#(?![A-Z/0]{3,8}[!?]|N/A)|//|%|!|;(?![^;]*;)|```|[-=_]{3}[-=_ ]*$)")
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?', re.IGNORECASE)
_COORDINATE_LIKE = re.compile(r"[-+−]?\d[\w ]*[.,]\w+|[-+−]?\d\w{4,}|.*\d°.*")
_WORD = re.compile(r"(?![-+]?inf)[^\W\d][^.,]*|\D+(?<!inf)(?<!infinity)", re.IGNORECASE)
_SURELY_A_COORDINATE = re.compile(r"\d{5}[.,]\d|(?<![\d.,])\d+[.,]\d{5}")
_MOST_TITLE_ROWS = 200
_JUDGED_ROW_BY_ROW = 3000


@dataclass
class Arrangement:
    """Data rows with their line numbers. `skipped` are the lines of titles and comments."""

    separator: str
    columns: Columns
    numbers: list[int]
    rows: list[list[str]]
    skipped: list[int] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    named: bool = False


def arrange(text: str, layout: Layout, separator: str, named_columns: str) -> Arrangement:
    limits.check_rows(max(text.count("\n"), text.count("\r")))
    lines = text.replace("\r\n", "\n").replace("\r", "\n").replace("\x1a", "").split("\n")
    if gsi.is_gsi(text):
        return _arrange_gsi(lines, layout)
    skipped = []
    if declared := _DECLARED_SEPARATOR.fullmatch(lines[0].strip(" ")):
        known = {character: name for name, character in splitting.CHARACTERS.items()}
        separator, lines[0], skipped = separator or known.get(declared[1], ""), "", [1]
    comments = take_comments(lines)
    separator = separator or splitting.detect_separator(lines, layout)
    numbers, rows = splitting.split_rows(lines, separator, layout)

    header, first = _find_header(lines, numbers, rows, separator, layout)
    skipped += [*comments, *numbers[:first]]
    # Lists that were joined end to end repeat their header.
    repeated = rows[first - 1] if header else None
    kept = [row for row in range(first, len(rows)) if rows[row] != repeated]
    numbers, rows = [numbers[row] for row in kept], [rows[row] for row in kept]
    if rows and not header:
        above = [comment for number, comment in comments.items() if number < numbers[0]]
        header = _commented_header(above, len(rows[0]), separator, layout)

    if separator == "comma" and not (header or named_columns):
        _refuse_decimal_commas(rows)
    if layout.kind == "geographic" and (spread := splitting.angle_cells(rows)):
        widest = max(map(len, rows))
        if header and len(header.names) >= widest and _names_every_part(header):
            header = None
        if header is None or (len(header.names) < widest and separator != "comma"):
            rows = [splitting.join_angle_cells(cells, *spread) for cells in rows]
    if layout.kind == "polar":
        rows = splitting.join_polar_cells(rows)
    columns = columns_from_option(named_columns, layout) if named_columns else header
    if separator == "space":
        rows = _align_words(rows, layout, columns)
    arrangement = Arrangement(
        separator, columns or _by_position(rows, layout), numbers, rows, sorted(skipped)
    )
    arrangement.notes, arrangement.named = (
        _commented_points(comments, separator, layout),
        bool(columns),
    )
    return arrangement


def take_comments(lines: list[str]) -> dict[int, str]:
    """Blanks each comment line, and returns its text by line number."""
    comments = {}
    for number, line in enumerate(lines, 1):
        if not line[:1].isalnum() and (mark := _COMMENT.match(line)):
            comments[number], lines[number - 1] = line[mark.end() :], ""
    return comments


def _as_header(line: str, cells: list[str], separator: str, layout: Layout) -> Columns | None:
    names = splitting.header_words(line[:2000], layout) if separator == "space" else cells
    return match_header(names[: limits.COLUMNS], layout)


def _is_point(cells: list[str], layout: Layout) -> bool:
    return layout.find_start(cells) is not None and _coordinate_cells(cells) > 1


def _find_header(
    lines: list[str], numbers: list[int], rows: list[list[str]], separator: str, layout: Layout
) -> tuple[Columns | None, int]:
    """The last header above the first point, and the row at which the data start."""
    leading = rows[:_MOST_TITLE_ROWS]
    first = next((row for row, cells in enumerate(leading) if _holds_data(cells, layout)), 0)
    header = None
    # A title may hold numbers, so the header may also come after what looked like data.
    for row, cells in enumerate(rows[: first + 10]):
        if _is_point(cells, layout):
            break
        if found := _as_header(lines[numbers[row] - 1], cells, separator, layout):
            if header and row > first:
                break
            header, first = found, row + 1
    if header and first < len(rows) and all(map(is_unit, rows[first])):
        units = (
            rows[first]
            if separator != "space"
            else [""] * (len(header.names) - len(rows[first])) + rows[first]
        )
        for cell, unit in enumerate(units[: len(header.names)]):
            header.names[cell] += f" [{unit.strip('[]()')}]" * bool(unit.strip("-"))
        first += 1
    return header, first


def _commented_header(
    comments: list[str], width: int, separator: str, layout: Layout
) -> Columns | None:
    """Prose that mentions X and Y is no header: it needs about as many names as cells."""
    for comment in reversed(comments[-_MOST_TITLE_ROWS:]):
        for cells in splitting.split_rows([comment], separator, layout)[1]:
            found = _as_header(comment, cells, separator, layout)
            if found and abs(len(found.names) - width) <= 1:
                return found
    return None


def _arrange_gsi(lines: list[str], layout: Layout) -> Arrangement:
    if layout.kind not in ("projected", "cartesian"):
        raise GeocoreError(
            _("A GSI file holds plane coordinates. Choose a projected system for it.")
        )
    numbers, rows, problems = gsi.gsi_rows(lines)
    return Arrangement("gsi", Columns(gsi.HEADER, 0, (1, 2, 3)), numbers, rows, problems=problems)


def _coordinate_cells(cells: list[str]) -> int:
    return sum(
        bool(_COORDINATE_LIKE.fullmatch(cell)) for cell in cells[: limits.COLUMNS] if len(cell) < 60
    )


def _holds_data(cells: list[str], layout: Layout) -> bool:
    """Whether a leading row is a point, even a mistyped one, and so no title."""
    start = layout.find_start(cells)
    if start is not None and (start <= 1 or _coordinate_cells(cells)):
        return True
    if any(_SURELY_A_COORDINATE.search(cell[:200]) for cell in cells):
        return True
    if layout.partial and len(cells) > 3 and all(NO_VALUE.fullmatch(cell) for cell in cells[1:3]):
        return try_number(cells[3]) is not None
    return (
        _coordinate_cells(cells) > 1 or sum(try_number(cell) is not None for cell in cells[1:4]) > 1
    )


def _names_every_part(header: Columns) -> bool:
    """A header such as `lat, min, sec, lon…`, whose latitude and longitude are cells apart."""
    return abs(header.coordinates[1] - header.coordinates[0]) > 1


def _commented_points(comments: dict[int, str], separator: str, layout: Layout) -> list[str]:
    rows = splitting.split_rows(list(comments.values())[:500], separator, layout)
    numbers = list(comments)
    points = [
        numbers[place - 1] for place, cells in zip(*rows, strict=True) if _is_point(cells, layout)
    ]
    return (
        [
            _(
                "Lines {lines} look like points, but start as comments and were skipped.",
                lines=listing(points),
            )
        ]
        if points
        else []
    )


def _refuse_decimal_commas(rows: list[list[str]]) -> None:
    sample = splitting.sample_of(rows)
    if sample and all(
        len(cells) > 4
        and all(cell.lstrip("-").isdigit() for cell in cells[1:5])
        and "." not in "".join(cells[1:])
        for cells in sample
    ):
        raise GeocoreError(
            _(
                "The list is ambiguous: in “{row}” the commas may part columns or mark decimals. "
                "Save it with semicolons, or name its columns.",
                row=",".join(sample[0][:8]),
            )
        )


def _align_words(rows: list[list[str]], layout: Layout, columns: Columns | None) -> list[list[str]]:
    """Spaces also stand inside ids and descriptions: join those, so that columns line up."""
    if columns and (columns.id != 0 or min(columns.coordinates[:2]) != 1):
        width = len(columns.names)
        return [[*cells[: width - 1], " ".join(cells[width - 1 :])] for cells in rows]
    starts = Counter(layout.find_start(cells) for cells in splitting.sample_of(rows))
    if starts[0] * 2 > starts.total():
        return rows
    uniform = (
        len(rows) > _JUDGED_ROW_BY_ROW and set(starts) == {1} and len(set(map(len, rows))) == 1
    )
    width = max(len(columns.names), 5) if columns else 6
    aligned = []
    for cells in rows:
        start = 1 if uniform else layout.find_start(cells)
        if start != 1 and start is not None:
            cells = [" ".join(cells[:start]), *cells[start:]]
        has_height_column = columns is None or columns.coordinates[2] == 3
        if has_height_column and len(cells) > 3 and not layout.needs_third and _is_word(cells[3]):
            cells = [*cells[:3], "", *cells[3:]]
        if len(cells) > width:
            cells = [*cells[: width - 1], " ".join(cells[width - 1 :])]
        aligned.append(cells)
    return aligned


def _is_word(cell: str) -> bool:
    return not cell[:1].isdigit() and bool(_WORD.fullmatch(cell)) and not NO_VALUE.fullmatch(cell)


def _by_position(rows: list[list[str]], layout: Layout) -> Columns:
    sample = splitting.sample_of(rows)
    starts = Counter(start for cells in sample if (start := layout.find_start(cells)) is not None)
    start = starts.most_common(1)[0][0] if starts else 1
    width = min(max(map(len, rows), default=0), limits.COLUMNS)

    def wordy(cell: int) -> bool:
        texts = [cells[cell] for cells in sample if cell < len(cells) and cells[cell]]
        return bool(texts) and all(map(_is_word, texts))

    third = start + 2 if layout.needs_third or not wordy(start + 2) else None
    before = (
        cell for cell in range(start) if any(cells[cell] for cells in sample if cell < len(cells))
    )
    after = range(start + (2 if third is None else 3), width)
    name_cell = next(before, next(iter(after), None))
    others = [cell for cell in range(width) if cell not in (name_cell, start, start + 1, third)]
    names = [""] * width
    for place, cell in enumerate(others):
        names[cell] = ("code", "description")[place] if place < 2 else ""
    return Columns(names, name_cell, (start, start + 1, third))
