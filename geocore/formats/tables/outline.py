"""Parts a table's titles, comments, header and summary rows from its data."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile
from statistics import fmean, median

from geocore.base.errors import GeocoreError, listing
from geocore.base.i18n import _
from geocore.base.words import without_accents
from geocore.formats import limits
from geocore.formats.found import unless_confirmed
from geocore.formats.tables import splitting
from geocore.formats.tables.headers import Header, Word, merge_header_rows
from geocore.formats.tables.profiles import look_at
from geocore.formats.tables.table import Table, quote_row

_COMMENT = re.compile(
    r"\s*(?:#(?![A-Z/0]{3,8}[!?]|N/A)|//|%|!|;(?![^;]*;)|```|[-=_|+:]{3}[-=_|+: ]*$|\| "
    r"?[-:]{3}[-|: ]*$)"
)
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?', re.IGNORECASE)
_TITLE = re.compile(
    r"[:=]|\d\d[./-]\d|\b(?:zoznam|seznam|list|project|projekt|job|zakazk|stavb|protokol|report"
    r"|export|system|survey|meran|meren|katastr|lokalit|so?uradnice v|coordinates in)",
    re.IGNORECASE,
)
_SUMMARY = re.compile(
    r"\b(?:(?P<total>(?:sub)?totals?|sum|summary|suma|spolu|celk[oe]m|celkov\w+|(?:medzi)?so?ucet|σ)"
    r"|(?P<mean>average|mean|avg|pr(?:ie|u)mer\w*)|(?P<median>median)|(?P<min>min(?:imum)?)"
    r"|(?P<max>max(?:imum)?)|(?P<count>count|pocet))\b(?![-_/\d])",
    re.IGNORECASE,
)
_STATISTICS: dict[str, Callable[[list[float]], float]] = {"total": sum, "mean": fmean}
_STATISTICS |= {"median": median, "min": min, "max": max, "count": len}
_MOST_TITLE_ROWS = 200
_MOST_POINTS_IN_TITLES = 3
_MOST_SUMMARY_ROWS = 8
# Values that span less than this share of their size cannot pass for a sum of themselves.
_NARROW = 0.2


@dataclass(frozen=True)
class Subject:
    """How one kind of table is told apart: which rows hold data, and which names make a header."""

    holds_data: Callable[[list[str]], bool]
    is_record: Callable[[list[str]], bool]
    is_named_by: Callable[[Header], bool]
    sights: bool = False


@dataclass
class Source:
    """Rows that are not empty, with the text that they came from, if any."""

    separator: str
    lines: list[int]
    rows: list[list[str]]
    text: Sequence[str] = ()
    comments: dict[int, str] = field(default_factory=dict)
    commented_rows: splitting.Rows = field(default_factory=lambda: ([], []))

    def header_at(self, row: int) -> Header:
        line = self.text[self.lines[row] - 1] if self.text else " ".join(self.rows[row])
        return Header.of(self.lines[row], line, self.rows[row], self.separator)


def split_text(
    text: str,
    separator: str,
    detect: Callable[[list[str]], str],
    split: Callable[[Sequence[str], str], splitting.Rows],
) -> Source:
    limits.check_rows(max(text.count("\n"), text.count("\r")))
    lines = text.replace("\r\n", "\n").replace("\r", "\n").replace("\x1a", "").split("\n")
    comments = {}
    if declared := _DECLARED_SEPARATOR.fullmatch(lines[0].strip(" ")):
        known = {character: name for name, character in splitting.CHARACTERS.items()}
        separator, lines[0], comments[1] = separator or known.get(declared[1], ""), "", ""
    for number, line in enumerate(lines, 1):
        if not line[:1].isalnum() and (mark := _COMMENT.match(line)):
            # Blanked and not cut off, so that a commented header still stands over its columns.
            blank = "" if line[mark.end() : mark.end() + 1] in "\t;," else " " * mark.end()
            comments[number], lines[number - 1] = blank + line[mark.end() :], ""
    separator = separator or detect(lines)
    places, rows = split(list(comments.values())[:500], separator)
    numbers = list(comments)
    commented = [numbers[place - 1] for place in places], rows
    return Source(separator, *split(lines, separator), lines, comments, commented)


def outline(source: Source, subject: Subject) -> tuple[Table, Header | None]:
    header, first = _find_header(source, subject)
    table = Table(source.separator, source.lines[first:], source.rows[first:])
    table.skipped = [*source.comments, *source.lines[:first]]
    if header:
        _drop_rows(table, _repeats(table, source.rows[source.lines.index(header.line)]))
    elif table.rows:
        header = _commented_header(source, table, subject) or _unknown_header(source, first, table)
    above = zip(source.lines[:first], source.rows[:first], strict=True)
    aside = [*above, *zip(*source.commented_rows, strict=True)]
    titles = [" ".join(cells) for line, cells in aside if not header or line != header.line]
    table.titles = "\n".join(titles[:_MOST_TITLE_ROWS])[:20_000]
    if lost := sorted(line for line, cells in aside if subject.is_record(cells)):
        message = _(
            "Lines {lines} look like points, but start as comments or stand above the header, "
            "and were skipped.",
            lines=listing(lost),
        )
        table.notes.append(message)
    _drop_rows(table, _summary_rows(table, subject))
    return table, header


def _drop_rows(table: Table, dropped: list[int]) -> None:
    if dropped:
        kept = sorted(set(range(len(table.rows))) - set(dropped))
        table.skipped += [table.lines[row] for row in dropped]
        table.lines = [table.lines[row] for row in kept]
        table.change_rows([table.rows[row] for row in kept])


def _repeats(table: Table, header_cells: list[str]) -> list[int]:
    """Lists that were joined end to end repeat their header."""
    return [row for row, cells in enumerate(table.rows) if cells == header_cells]


def _could_be_header(cells: list[str]) -> bool:
    looks = map(look_at, cells[: limits.COLUMNS])
    return sum(cell.number is not None or cell.marked or bool(cell.decimals) for cell in looks) < 2


def _find_header(source: Source, subject: Subject) -> tuple[Header | None, int]:
    """The last row above the data that names the columns, and the row at which the data start."""
    rows, named, records = source.rows[:_MOST_TITLE_ROWS], None, 0
    first = next((row for row, cells in enumerate(rows) if subject.holds_data(cells)), None)
    # A title may hold numbers, so the header may also come after what looked like data.
    for row, cells in enumerate(rows[: (first or 0) + 30]):
        records += subject.is_record(cells)
        if records > _MOST_POINTS_IN_TITLES or (named is not None and subject.holds_data(cells)):
            break
        if _could_be_header(cells) and subject.is_named_by(source.header_at(row)):
            named = row
    if named is None:
        return None, first or 0
    around = range(max(named - 1, 0), min(named + 3, len(source.rows)))
    header, used = merge_header_rows(
        [source.header_at(row) for row in around], named - around.start, subject.sights
    )
    return header, named + used


def _commented_header(source: Source, table: Table, subject: Subject) -> Header | None:
    """Prose that mentions X and Y is no header: most of its words must be known."""
    for line, cells in reversed(list(zip(*source.commented_rows, strict=True))):
        if line < table.lines[0] and _could_be_header(cells):
            header = Header.of(line, source.comments[line], cells, source.separator).without_lead()
            if subject.is_named_by(header) and header.is_about(table.width, subject.sights):
                counted = [cells[0] for cells in table.rows[:3]] == ["1", "2", "3"][
                    : len(table.rows)
                ]
                # The mark that made it a comment was itself the name of the rows' numbers.
                one_short = len(header.words) + 1 == min(map(len, table.rows[:20]))
                lead = [Word("#")] if counted and one_short else []
                return replace(header, words=[*lead, *header.words])
    return None


def _unknown_header(source: Source, first: int, table: Table) -> Header | None:
    """A row just above the data that has the shape of a header, whatever its language."""
    if not first or not _could_be_header(source.rows[first - 1]):
        return None
    header = source.header_at(first - 1)
    names, width = [word.text for word in header.words if word.text], len(table.rows[0])
    if header.spaced and _TITLE.search(without_accents(" ".join(names))):
        return None
    least = max(2, min(width - 1, 3)) if header.spaced else max(2, width // 2 + 1)
    return header if len(names) >= least else None


def _label(cells: list[str], separator: str) -> str:
    """What stands in the place of a row's id, which may follow its coordinates."""
    first = next(filter(None, cells))
    if look_at(first).decimals:
        return next((cell for cell in cells if cell and look_at(cell).angle is None), "")
    words = takewhile(lambda cell: not look_at(cell).decimals, cells[:3])
    return " ".join(words) if separator == "space" else first


def _summary_rows(table: Table, subject: Subject) -> list[int]:
    """Rows such as “Total” under the list, where they are no point of that name."""
    labelled = {}
    for row in range(len(table.rows) - 1, max(len(table.rows) - _MOST_SUMMARY_ROWS, 0), -1):
        if found := _SUMMARY.search(without_accents(_label(table.rows[row], table.separator)[:40])):
            labelled[row] = found.lastgroup or ""
    points = (
        [cells for row, cells in enumerate(table.rows) if row not in labelled] if labelled else []
    )
    summaries, columns = [], {row: _beside(table.rows[row], points) for row in labelled}
    for row, statistic in sorted(labelled.items()):
        cells = table.rows[row]
        numbers = sum(look_at(cell).angle is not None for cell in cells)
        measured = numbers > 1 or any(look_at(cell).decimals for cell in cells[:-1])
        measured |= subject.holds_data(cells) and not cells[-1].isdigit()
        fitting = sum(_sums_up(text, statistic, values) for text, values in columns[row])
        if not measured or 2 * fitting > len(columns[row]):
            summaries.append(row)
    for row in sorted(labelled.keys() - summaries):
        if labelled[row] in ("total", "count"):
            astray = sum(_is_astray(text, values) for text, values in columns[row])
            is_doubted = 2 * astray >= len(columns[row]) > 0
            sums = [_may_be_a_sum(text, values) for text, values in columns[row]]
            is_doubted |= bool(sums) and all(sums)
        else:
            # A mean that is out of date lies among the points, so only its company tells.
            is_doubted = bool(summaries)
        if is_doubted:
            message = _(
                "Line {line}, “{row}”, may be a point, or a summary that is out of date. It was "
                "read as a point. If it is none, remove it.",
                line=table.lines[row],
                row=quote_row(table.rows[row]),
            )
            table.doubts.append(unless_confirmed(message))
    return summaries


def _beside(summary: list[str], rows: list[list[str]]) -> list[tuple[str, list[float]]]:
    """Each number of a row with those of its column, but for one that all points share."""
    found = []
    # A label of several words moves the numbers of a spaced row to the right.
    spare = max(len(summary) - max(map(len, rows), default=0), 0)
    for place, text in enumerate(summary[spare : limits.COLUMNS]):
        if (number := look_at(text).number) is not None:
            looks = (look_at(cells[place]).number for cells in rows if place < len(cells))
            values = [value for value in looks if value is not None] or [0.0]
            if set(values) != {number}:
                found.append((text, values))
    return found


def _is_far_from_zero(values: list[float]) -> bool:
    return max(values) - min(values) < _NARROW * abs(fmean(values))


def _sums_up(text: str, statistic: str, values: list[float]) -> bool:
    """Whether it is that statistic or their count; or a total of more rows like these, or fewer."""
    cell = look_at(text)
    assert cell.number is not None
    if statistic == "total" and _is_far_from_zero(values):
        count = round(cell.number / fmean(values))
        if count > 1 and _is_far_from_zero([*values, cell.number / count]):
            return True
    slack = 10.0**-cell.decimals + 1e-9 * abs(sum(values))
    return abs(cell.number - _STATISTICS[statistic](values)) <= slack or text == str(len(values))


def _may_be_a_sum(text: str, values: list[float]) -> bool:
    """Of some of these values, as when rows were added after it was made."""
    smallest = sorted(map(abs, values))[:2]
    return len(smallest) == 2 and abs(look_at(text).number or 0) >= sum(smallest) - 1e-9


def _is_astray(text: str, values: list[float]) -> bool:
    """Whether it may be a sum: it lies outside of these values, or they have both signs."""
    number, low, high = look_at(text).number or 0, min(values), max(values)
    if _is_far_from_zero([*values, number]):
        return False
    margin = _NARROW * (high - low)
    return low < 0 < high or not low - margin <= number <= high + margin


def refuse_second_header(table: Table, subject: Subject) -> None:
    """Rows under another header would be read by the first one's columns."""
    for row in sorted(table.faults)[:50]:
        cells, line = table.rows[row], table.lines[row]
        header = Header.of(line, " ".join(cells), cells, table.separator)
        if row + 1 < len(table.rows) and _could_be_header(cells) and subject.is_named_by(header):
            raise GeocoreError(
                _(
                    "Line {line} is a header, but the list above it has another, or none. Open "
                    "the two lists one at a time.",
                    line=line,
                )
            )
