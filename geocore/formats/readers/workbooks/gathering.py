"""Gathers cells into sheets, within limits that hold for the workbook as a whole."""

from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.formats import limits
from geocore.formats.readers.fields import one_line
from geocore.formats.readers.sheets import Sheet

# Empty cells between others count too: a few bytes of a file can ask for billions of them.
MOST_CELLS = 20_000_000
# A row, even an empty one, takes as much memory as this many cells.
_ROW_OVERHEAD = 7


class Gathering:
    """Cells go into a row by `place`, and the row by `add` into the sheet that was begun last."""

    def __init__(self) -> None:
        self._visible: list[Sheet] = []
        self._hidden: list[Sheet] = []
        self._cells = self._characters = 0

    def begin(self, name: str, hidden: bool) -> None:
        self.sheet, self._is_too_wide = Sheet(one_line(name), []), False
        (self._hidden if hidden else self._visible).append(self.sheet)
        if hidden:
            message = _(
                "The sheet {sheet} is hidden. Check that it is the right one.",
                sheet=self.sheet.name,
            )
            self.sheet.notes += (message,)

    def count(self, rows: int, cells: int = 0, characters: int = 0) -> None:
        self._cells += rows * _ROW_OVERHEAD + cells
        self._characters += characters
        limits.check_size(self._characters)
        if self._cells > MOST_CELLS:
            raise GeocoreError(
                _(
                    "This workbook spans more than {most} cells, which is the limit. Copy the "
                    "list into a workbook of its own.",
                    most=MOST_CELLS,
                )
            )

    def place(self, cells: list[str], column: int, text: str) -> None:
        """Columns count from 0."""
        if not text:
            return
        if column == len(cells) < limits.COLUMNS:
            cells.append(text)
        elif column < limits.COLUMNS:
            cells += [""] * (column + 1 - len(cells))
            cells[column] = text
        elif not self._is_too_wide:
            self._is_too_wide = True
            message = _(
                "Only the first {most} columns of the sheet {sheet} were read.",
                most=limits.COLUMNS,
                sheet=self.sheet.name,
            )
            self.sheet.notes += (message,)

    def add(self, number: int, cells: list[str], repeats: int = 1) -> None:
        """Rows count from 1. Empty ones cost nothing, unless content follows them."""
        if not cells:
            return
        rows, last = self.sheet.rows, number + repeats - 1
        limits.check_rows(last)
        new_rows = max(last - len(rows), 0)
        self.count(new_rows, repeats * len(cells), repeats * sum(map(len, cells)))
        rows += [[] for _row in range(new_rows)]
        for row in rows[number - 1 : last]:
            if row:
                raise ValueError(f"row {number} is given twice")
            row += cells

    def sheets(self) -> list[Sheet]:
        return [sheet for sheet in (*self._visible, *self._hidden) if sheet.rows]
