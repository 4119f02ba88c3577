"""Gathers cells into sheets, within limits that hold for the workbook as a whole."""

from dataclasses import dataclass, field

from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.formats import limits
from geocore.formats.readers.sheets import Sheet

# Empty cells between others count too: a few bytes of a file can ask for billions of them.
MOST_CELLS = 20_000_000
# A row, even an empty one, takes as much memory as this many cells.
_ROW_OVERHEAD = 7


def one_line(text: str) -> str:
    return " ".join(text.splitlines()).strip()


class Gathering:
    """The sheets of one workbook, as they are being read."""

    def __init__(self) -> None:
        self._drafts: list[Draft] = []
        self._cells = self._characters = 0

    def begin(self, name: str, hidden: bool) -> "Draft":
        self._drafts.append(Draft(self, one_line(name), hidden))
        return self._drafts[-1]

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

    def sheets(self) -> list[Sheet]:
        drafts = sorted(self._drafts, key=lambda draft: draft.hidden)
        return [draft.finish() for draft in drafts if draft.rows]


@dataclass
class Draft:
    """One sheet. Cells go into a row by `place`, and the row into the sheet by `add`."""

    gathering: Gathering
    name: str
    hidden: bool
    rows: list[list[str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    too_wide: bool = False

    def place(self, cells: list[str], column: int, text: str) -> None:
        """Columns count from 0."""
        if not text:
            return
        if column >= limits.COLUMNS:
            self.too_wide = True
        elif column == len(cells):
            cells.append(text)
        else:
            cells += [""] * (column + 1 - len(cells))
            cells[column] = text

    def add(self, number: int, cells: list[str], repeats: int = 1) -> None:
        """Rows count from 1. Empty ones cost nothing, unless content follows them."""
        if not cells:
            return
        last = number + repeats - 1
        limits.check_rows(last)
        new_rows = max(last - len(self.rows), 0)
        self.gathering.count(new_rows, repeats * len(cells), repeats * sum(map(len, cells)))
        self.rows += [[] for _row in range(new_rows)]
        for row in self.rows[number - 1 : last]:
            if row:
                raise ValueError(f"row {number} is given twice")
            row += cells

    def finish(self) -> Sheet:
        notes = list(self.notes)
        if self.hidden:
            notes.append(
                _("The sheet {sheet} is hidden. Check that it is the right one.", sheet=self.name)
            )
        if self.too_wide:
            notes.append(
                _(
                    "Only the first {most} columns of the sheet {sheet} were read.",
                    most=limits.COLUMNS,
                    sheet=self.name,
                )
            )
        return Sheet(self.name, self.rows, tuple(notes))
