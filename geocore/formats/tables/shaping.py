"""From a source's rows to a table whose columns line up under their names."""

import re

from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.formats.layouts import Layout
from geocore.formats.tables import angle_parts, benchmarks, spaced_rows
from geocore.formats.tables.anchors import count_unmistakable, find_start, sure_start
from geocore.formats.tables.headers import Header, Span, Word
from geocore.formats.tables.meanings import LOOSE, meaning_of
from geocore.formats.tables.naming import lay_over
from geocore.formats.tables.outline import Source, Subject, outline
from geocore.formats.tables.profiles import NO_VALUE, look_at, sample_of
from geocore.formats.tables.table import Table

_COORDINATE_LIKE = re.compile(r"[-+−]?\d[\w ]*[.,]\w+|[-+−]?\d\w{4,}|.*\d°.*")
_SURELY_A_COORDINATE = re.compile(r"\d{5}[.,]\d|(?<![\d.,])\d+[.,]\d{5}")
_PAIRS = ({"lat", "lon"}, {"x", "y"}, {"east", "north"})


def subject_of(layout: Layout) -> Subject:
    def coordinate_cells(cells: list[str]) -> int:
        return sum(bool(_COORDINATE_LIKE.fullmatch(cell)) for cell in cells[:200] if len(cell) < 60)

    def holds_data(cells: list[str]) -> bool:
        """Whether a leading row is a point, even a mistyped one, and so no title."""
        start = find_start(cells, layout)
        if start is not None and (start <= 1 or coordinate_cells(cells)):
            return True
        if any(_SURELY_A_COORDINATE.search(cell[:200]) for cell in cells[:200]):
            return True
        if layout.partial and benchmarks.is_short_row(cells):
            is_named = layout.of_heights and not benchmarks.may_open_a_title(cells[0])
            if is_named or look_at(cells[1]).decimals > 1:
                return True
        for start in range(1, min(len(cells) - 2, 4)) if layout.partial else ():
            blank = all(map(NO_VALUE.fullmatch, cells[start : start + 2]))
            if blank and look_at(cells[start + 2]).number is not None:
                return True
        numbers = sum(look_at(cell).number is not None for cell in cells[1:4])
        return coordinate_cells(cells) > 1 or numbers > 1 or count_unmistakable(cells, layout) > 1

    def is_point(cells: list[str]) -> bool:
        return count_unmistakable(cells, layout) > 1 or (
            find_start(cells, layout) is not None and coordinate_cells(cells) > 1
        )

    def is_named_by(header: Header) -> bool:
        sights = {each.role for each in header.meanings(sights=True) if each.fit < LOOSE}
        if layout.kind == "polar":
            return len(sights & {"azimuth", "direction", "distance", "zenith", "level"}) > 1
        roles = {each.role for each in header.meanings()}
        return (
            any(pair <= roles for pair in _PAIRS) or {"direction", "distance", "zenith"} <= sights
        )

    return Subject(holds_data, is_point, is_named_by, layout.kind == "polar")


def shape(source: Source, layout: Layout, chosen: list[str]) -> Table:
    """`chosen` are the user's names for the columns, which are kept in step with them."""
    if layout.partial and (of_heights := benchmarks.benchmark_table(source, layout, chosen)):
        return of_heights
    table, header = outline(source, subject_of(layout))
    if not table.rows:
        return table
    if layout.of_heights:
        benchmarks.fill_short_rows(table, Header.named(chosen) if chosen else header)
    if table.separator == "comma" and not (header or chosen):
        _refuse_decimal_commas(table)
    spans: list[Span] = []
    if header and table.separator == "space":
        header, spans = _cut_aligned_text(table, source, layout, header)
    if table.separator == "space" and not spans and not (chosen and not header):
        spaced_rows.join_id_prefixes(table)
    guide = header or (Header.named(chosen) if chosen else None)
    cut = bool(spans)
    if layout.angles and _join_angles(table, layout, guide, chosen, spans):
        spans, header = [], header and _without_parts(header)
    if table.separator == "space" and not cut:
        spaced_rows.line_up(table, layout, header or (Header.named(chosen) if chosen else None))
    if header and not table.names:
        table.names, table.names_are_sure = lay_over(
            header, table.profiles, spans, layout.kind == "polar"
        )
        _join_unnamed_words(table)
    if table.separator != "space" and not any(
        sure_start(cells, layout) is not None for cells in table.rows[:5]
    ):
        angle_parts.spread_positions(table, layout, table.names)
    return table


def _refuse_decimal_commas(table: Table) -> None:
    sample = sample_of(table.rows)
    if all(
        len(cells) > 4
        and all(cell.lstrip("-").isdigit() for cell in cells[1:5])
        and "." not in "".join(cells[1:])
        for cells in sample
    ):
        raise GeocoreError(
            _(
                "The list is ambiguous: in “{row}” the commas may separate columns or mark "
                "decimals. Save it with semicolons, or name its columns.",
                row=",".join(sample[0][:8]),
            )
        )


def _cut_aligned_text(
    table: Table, source: Source, layout: Layout, header: Header
) -> tuple[Header, list[Span]]:
    """The columns' places, if the text has them. Only these tell which cell a short row lacks."""
    lines = [source.text[line - 1] for line in table.lines]
    spans, names = spaced_rows.column_spans(lines), header.in_groups()
    wide = spaced_rows.across_single_spaces(spans)
    if len(wide) == len(names) > 2 and (
        rows := spaced_rows.cut_at(lines, wide, table.rows, layout)
    ):
        table.change_rows(rows)
        return Header.named(names, header.line), wide
    pairs = zip(sample_of(lines), sample_of(table.rows), strict=True)
    if (
        spans
        and all(line.split() == cells for line, cells in pairs)
        and (rows := spaced_rows.cut_at(lines, spans, table.rows, layout))
    ):
        table.change_rows(rows)
        return header, spans
    return header, []


def _join_angles(
    table: Table, layout: Layout, guide: Header | None, chosen: list[str], spans: list[Span]
) -> bool:
    sights, width = layout.kind == "polar", table.width
    names, sure = lay_over(guide, table.profiles, spans, sights) if guide else ([], False)
    one_for_each_cell = (
        sure and len(names) >= width and (all(names) or not (guide and guide.spaced))
    )
    groups = angle_parts.find_angle_groups(table, layout, names if one_for_each_cell else [])
    if not groups:
        return False
    angle_parts.join_groups(table, groups)
    if one_for_each_cell and guide and guide.line:
        table.names = angle_parts.join_names(names, groups)
    if len(chosen) >= width:
        chosen[:] = angle_parts.join_names(chosen, groups)
    return True


def _without_parts(header: Header) -> Header:
    """Without the names of minutes and seconds, as in `lat deg, lat min, lat sec`."""
    words: list[Word] = []
    for word, meaning in zip(header.words, header.meanings(), strict=True):
        again = meaning.role in ("lat", "lon") and any(word.text == each.text for each in words)
        if meaning.role != "part" and not again:
            words.append(word)
    return Header(header.line, words, header.spaced)


def _join_unnamed_words(table: Table) -> None:
    """The second word of every id, or the time after every date, has no name of its own."""

    for cell in reversed(range(1, len(table.names) if table.separator == "space" else 0)):
        owner, spare = table.profile(cell - 1), table.profile(cell)
        role = meaning_of(table.names[cell - 1]).role
        runs_on = role in ("id", "other", "") and not (
            owner.numeric or (spare.numeric and spare.decimals)
        )
        if table.names[cell - 1] and not table.names[cell] and runs_on:
            table.join_cells(cell - 1, cell + 1)
            del table.names[cell]
