"""A workbook's sheets as tables, and which of them holds the points."""

from collections.abc import Sequence

from geocore.base.delimited import join_rows
from geocore.base.errors import GeocoreError, listing, not_a_choice
from geocore.base.i18n import _
from geocore.formats.layouts import GEOCENTRIC, GEODETIC, Layout
from geocore.formats.readers.sheets import Number, Sheet
from geocore.formats.tables.anchors import count_unmistakable
from geocore.formats.tables.cells import COMMENT_START, FORMULA_START
from geocore.formats.tables.headers import Header
from geocore.formats.tables.outline import Source
from geocore.formats.tables.profiles import look_at
from geocore.formats.tables.shaping import subject_of
from geocore.formats.tables.splitting import without_empty

_ROWS_LOOKED_AT = 200


def _promise(sheet: Sheet, layout: Layout | None) -> tuple[bool, bool, bool]:
    """Whether it has this layout's coordinates, any coordinates, and numbers at all."""
    rows = sheet.rows[:_ROWS_LOOKED_AT]

    def holds(kind: Layout) -> bool:
        return any(count_unmistakable(cells, kind) > 1 for cells in rows)

    numbers = any(sum(look_at(cell).angle is not None for cell in cells) > 1 for cells in rows)
    named = any(
        subject_of(layout or GEOCENTRIC).is_named_by(Header.named(cells)) for cells in rows[:20]
    )
    return (
        bool(layout and holds(layout)),
        holds(GEOCENTRIC) or holds(GEODETIC) or (named and numbers),
        numbers,
    )


def choose_sheet(
    sheets: Sequence[Sheet], wanted: str, layout: Layout | None
) -> tuple[Sheet, list[str]]:
    """The one `wanted`, by name or number, or else the likeliest. Also what is to be said of it."""
    if not sheets:
        raise GeocoreError(_("The file is empty. Choose one that holds points."))
    names = [sheet.name for sheet in sheets]
    if wanted:
        numbers = [str(count) for count in range(1, len(sheets) + 1)]
        for known in (names, [name.casefold() for name in names], numbers):
            for spelling in (wanted, wanted.casefold()):
                if spelling in known:
                    sheet = sheets[known.index(spelling)]
                    return sheet, list(sheet.notes)
        raise not_a_choice(wanted, names)
    promises = [_promise(sheet, layout) for sheet in sheets]
    sheet = sheets[promises.index(best := max(promises))]
    others = [
        other.name
        for other, promise in zip(sheets, promises, strict=True)
        if other is not sheet and (promise[1] or (promise == best and promise[2]))
    ]
    note = _(
        "Only the sheet {sheet} was read. These sheets may hold points too: {others}. Choose one "
        "to read it instead.",
        sheet=sheet.name,
        others=listing(others),
    )
    return sheet, [*sheet.notes, *[note] * bool(others)]


def _is_comment(cells: list[str]) -> bool:
    return (
        bool(COMMENT_START.match(cells[0])) and sum(isinstance(cell, Number) for cell in cells) < 2
    )


def source_of(sheet: Sheet) -> Source:
    rows = list(enumerate(sheet.rows, 1))
    comments = {line: cells[0] for line, cells in rows if len(cells) == 1 and _is_comment(cells)}
    kept = without_empty(row for row in rows if row[0] not in comments)
    return Source("cells", *kept, comments=comments)


def sheet_as_text(sheet: Sheet) -> str:
    """For a text box: every cell keeps its place between tabs, and every row its number."""
    width, rows, like_comments = max(map(len, sheet.rows), default=0), [], set()
    for number, row in enumerate(sheet.rows):
        # The reader takes one guarding apostrophe off, as it must for CSV.
        cells = [
            "'" + cell if cell[:1] in "'=" and FORMULA_START.match(cell) else cell for cell in row
        ]
        cells += [""] * (width - len(cells))
        rows.append(cells)
        if COMMENT_START.match(cells[0]) and not _is_comment(row):
            like_comments.add(number)
    return join_rows(rows, "\t", "\n", like_comments)
