"""Lists of ids and heights. Each row is given the two dashes of a point with no position."""

import re
from collections.abc import Sequence

from geocore.base.i18n import _
from geocore.formats.layouts import Layout
from geocore.formats.preview import SIGMA_ROLES
from geocore.formats.tables import spaced_rows, splitting
from geocore.formats.tables.headers import Header
from geocore.formats.tables.meanings import meaning_of
from geocore.formats.tables.naming import lay_over
from geocore.formats.tables.outline import Source, Subject, outline
from geocore.formats.tables.profiles import NO_VALUE, SAMPLE, is_word, look_at
from geocore.formats.tables.table import Table, quote_row

_HEIGHTS = ("height", "z")
_POSITIONS = {"x", "y", "east", "north", "lat", "lon"}
_NO_POSITION = ["-", "-"]
# Metres. With no header, a number past these is no height, and no σ of one.
_HIGHEST, LARGEST_SIGMA = 9000, 0.1
# Metres. The heights of one list are seldom farther apart.
_ONE_SITE = 500
_YEAR, _MISTYPED = re.compile(r"(?:19|20)\d\d"), re.compile(r"\d\w*[.,]\w+$")
_ID_NUMBER = re.compile(r"\d{1,4}")
# A height such as 1 002,45.
_THOUSANDS = re.compile(r"\d 0\d\d")


def _names_heights_alone(header: Header) -> bool:
    roles = {each.role for each in header.meanings()}
    return len(header.words) > 1 and not roles.isdisjoint(_HEIGHTS) and roles.isdisjoint(_POSITIONS)


def may_open_a_title(cell: str) -> bool:
    return len(cell) > 2 and not any(map(str.isdigit, cell))


def _is_dated_title(cells: list[str], rows: Sequence[list[str]]) -> bool:
    """`Kostol 2024` is a benchmark only among others about as high, and `A 2024` always is."""
    if not (may_open_a_title(cells[0]) and _YEAR.fullmatch(cells[-1])) or _numbers(cells[:-1]):
        return False
    heights = (each for row in rows[:SAMPLE] if row is not cells for each in _numbers(row))
    is_among_them = any(abs(each - int(cells[-1])) < _ONE_SITE for each in heights)
    return not (is_among_them and is_short_row(cells)) or meaning_of(cells[0]).role == "id"


def _subject(source: Source) -> Subject:
    def holds_data(cells: list[str]) -> bool:
        """A mistyped height must be reported, and a title's year is no height."""
        return not _is_dated_title(cells, source.rows) and any(
            look_at(cell).number is not None or _MISTYPED.match(cell) for cell in cells[1:]
        )

    return Subject(holds_data, lambda _cells: False, _names_heights_alone)


def _numbers(cells: list[str]) -> list[float]:
    """Those after the id."""
    return [number for cell in cells[1:] if (number := look_at(cell).number) is not None]


def is_short_row(cells: list[str]) -> bool:
    """An id and a height, with at most words after them."""
    height = look_at("".join(cells[1:2])).number
    is_worded = all(is_word(cell) or not cell for cell in cells[2:])
    return height is not None and abs(height) < _HIGHEST and is_worded


def _may_be_sigmas(numbers: list[float]) -> bool:
    """A zero is rather the second coordinate of a point on a local axis."""
    return all(0 < each < LARGEST_SIGMA for each in numbers)


def _with_whole_id(cells: list[str]) -> list[str]:
    """`BM 2 301.456` is no position: nobody writes one coordinate whole and the other finely."""
    if len(cells) < 3 or not (cells[0].isalpha() and _ID_NUMBER.fullmatch(cells[1])):
        return cells
    joined, height = [f"{cells[0]} {cells[1]}", *cells[2:]], look_at(cells[2])
    is_height = height.decimals > 1 and not _may_be_sigmas([height.number or 0])
    is_height &= not _THOUSANDS.match(f"{cells[1]} {cells[2]}")
    return joined if is_height and is_short_row(joined) else cells


def _are_benchmarks(rows: Sequence[list[str]], layout: Layout) -> bool:
    """Of rows with no header. Two coordinates look much like a height with its σ, or its id."""
    spare = [_numbers(cells)[1:] for cells in rows]
    if layout.of_heights:
        is_plain = all(len(each) < 2 and _may_be_sigmas(each) for each in spare)
    else:
        is_plain = not any(spare) and not any(look_at(cells[0]).decimals for cells in rows)
    return is_plain and 2 * sum(is_short_row(cells[:2]) for cells in rows) >= len(rows)


def _has_dashes(cells: list[str]) -> bool:
    return len(cells) > 3 and all(map(NO_VALUE.fullmatch, cells[1:3])) and not _numbers(cells[:3])


def _name_by_header(table: Table, header: Header) -> bool:
    """Whether it has a height, and no room for a position under names that are not understood."""
    names, table.names_are_sure = lay_over(header, table.profiles)
    roles = [meaning_of(name).role for name in names]
    strangers = [cell for cell in range(1, table.width) if not "".join(roles[cell : cell + 1])]
    if sum(table.profile(cell).numeric for cell in strangers) > 1:
        return False
    table.names = names
    return not set(roles).isdisjoint(_HEIGHTS)


def _name_by_values(table: Table, layout: Layout) -> bool:
    """Whether the rows are ids and heights, each perhaps with a σ and a code."""
    rows = [[cells[0], *cells[3:]] if _has_dashes(cells) else cells for cells in table.rows]
    if not (all(map(_has_dashes, table.rows)) or _are_benchmarks(rows, layout)):
        return False
    thirds = [number for cells in rows for number in _numbers(cells[:3])[1:]]
    has_sigmas = any(thirds) and _may_be_sigmas(thirds)
    if has_sigmas:
        rows = [[*row[:2], "", *row[2:]] if is_word("".join(row[2:3])) else row for row in rows]
    table.change_rows(rows)
    # A bare H would say that they are above the sea.
    table.names = ["id", "height", *([SIGMA_ROLES["height"]] if has_sigmas else []), "code"]
    table.made_up = True
    return True


def _as_they_stand(source: Source, layout: Layout, chosen: list[str]) -> Table | None:
    """With a name for each column, if the list has no positions."""
    table, header = outline(source, _subject(source))
    if not table.rows:
        return None
    if header and header.words and _YEAR.fullmatch(header.words[-1].text):
        header = header if _names_heights_alone(header) else None
    if table.separator == "space":
        spaced_rows.join_id_prefixes(table)
        if layout.of_heights and not (header and len(header.words) > 2) and len(chosen) != 3:
            table.change_rows([_with_whole_id(cells) for cells in table.rows])
    if header and _names_heights_alone(header) and _name_by_header(table, header):
        return table
    if _names_heights_alone(Header.named(chosen)):
        return table
    if header and (len(header.words) > 2 or not {*_POSITIONS, "other"}.isdisjoint(_roles(header))):
        return None
    return table if _name_by_values(table, layout) else None


def _roles(header: Header) -> list[str]:
    return [each.role for each in header.meanings()]


def _height_cell(header: Header) -> int | None:
    return next((cell for cell, role in enumerate(_roles(header)) if role in _HEIGHTS), None)


def benchmark_table(source: Source, layout: Layout, chosen: list[str]) -> Table | None:
    """None if the list has positions. `chosen` names get the two columns too."""
    if (table := _as_they_stand(source, layout, chosen)) is None:
        return None
    is_chosen = _names_heights_alone(Header.named(chosen))
    cell = _height_cell(Header.named(chosen if is_chosen else table.names)) or 0
    for names in (table.names, chosen if is_chosen else []):
        names[cell:cell] = layout.columns[:2] if names else []
    padded = (cells + [""] * (cell - len(cells)) for cells in table.rows)
    table.change_rows([[*cells[:cell], *_NO_POSITION, *cells[cell:]] for cells in padded])
    table.added = (cell, cell + 1)
    return table


def fill_short_rows(table: Table, header: Header | None) -> None:
    """Among full rows, where only heights are asked for."""
    cell = _height_cell(header) if header else 3
    if header and header.spaced and cell and len(header.words) > table.width:
        cell = 3
    if cell is None or cell < 3:
        return
    has_short_rows = any(map(is_short_row, table.rows))
    for row, cells in enumerate(table.rows):
        if len(cells) != 3 or len(numbers := _numbers(cells)) != 2:
            continue
        # Taken for a position, such a benchmark would be passed over unsaid.
        is_odd = has_short_rows and max(map(abs, numbers)) < _HIGHEST
        if is_odd or 0 < numbers[1] < LARGEST_SIGMA:
            table.faults[row] = _(
                "“{row}” may be a position, or a height with its σ. Write a dash for each "
                "coordinate that it lacks.",
                row=quote_row(cells),
            )
    gap = [""] * (cell - 3) + _NO_POSITION
    table.change_rows(
        [[row[0], *gap, *row[1:]] if is_short_row(row) else row for row in table.rows]
    )


def benchmark_separator(lines: Sequence[str], layout: Layout) -> str:
    """Nothing for a list of positions, whose separator is told by its coordinates."""
    sample = [line[:4000] for line in lines[: 20 * SAMPLE] if line.strip()][:SAMPLE]
    numbered = [line for line in sample if any(map(str.isdigit, line))]

    def parts_most(name: str) -> bool:
        # A decimal comma comes only after the first word.
        heads = [line.split()[0] for line in numbered] if name == "comma" else numbered
        return 2 * sum(splitting.CHARACTERS[name] in each for each in heads) > len(numbered)

    separator = next(filter(parts_most, splitting.CHARACTERS), "space")
    source = Source(separator, *splitting.split_rows(sample, separator, layout), sample)
    is_mixed = 3 * sum(map(is_short_row, source.rows)) > len(source.rows)
    return separator if is_mixed or _as_they_stand(source, layout, []) else ""
