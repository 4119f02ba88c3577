"""A table on its way to points."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from geocore.base.errors import GeocoreError, excerpt
from geocore.base.findings import Finding, Part, asking
from geocore.base.i18n import _
from geocore.formats import limits
from geocore.formats.tables.profiles import Profile, sample_of


@dataclass
class Table:
    """Data rows with their line numbers, and what stood around them.

    `separator` is `cells` for a workbook. `names` has the header's name for each column, and is
    empty where there is no header. `faults` holds, by row, why it is no point. `notes` become
    warnings, and `doubts` questions. `rivals` could stand for the columns of the position.
    The `added` columns are not the file's, and neither are names that are `made_up`.
    """

    separator: str
    lines: list[int]
    rows: list[list[str]]
    names: list[str] = field(default_factory=list)
    names_are_sure: bool = True
    columns_in_doubt: bool = False
    titles: str = ""
    skipped: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    faults: dict[int, str] = field(default_factory=dict)
    doubts: list[Finding] = field(default_factory=list)
    rivals: dict[int, int] = field(default_factory=dict)
    added: tuple[int, ...] = ()
    made_up: bool = False

    def ask(self, message: str, part: Part) -> None:
        """A doubt about the columns. Its answers are added once they all have their roles."""
        self.doubts.append(asking("reading", message, None, part))

    @cached_property
    def width(self) -> int:
        return min(max(map(len, self.rows), default=0), limits.COLUMNS)

    @cached_property
    def profiles(self) -> list[Profile]:
        sample = sample_of(self.rows)
        return [
            Profile.of([cells[cell] for cells in sample if cell < len(cells)])
            for cell in range(max(self.width, len(self.names)))
        ]

    def change_rows(self, rows: list[list[str]]) -> None:
        self.rows = rows
        for derived in ("width", "profiles"):
            vars(self).pop(derived, None)

    def join_cells(self, first: int, stop: int) -> None:
        """Makes one column of several."""
        self.change_rows(
            [
                [*cells[:first], " ".join(cells[first:stop]).strip(), *cells[stop:]]
                if len(cells) > first
                else cells
                for cells in self.rows
            ]
        )

    def profile(self, cell: int) -> Profile:
        return self.profiles[cell] if cell < len(self.profiles) else Profile.of([])

    def column(self, cell: int | None) -> list[str]:
        if cell is None:
            return [""] * len(self.rows)
        return [cells[cell] if cell < len(cells) else "" for cells in self.rows]

    def name(self, cell: int) -> str:
        return self.names[cell] if cell < len(self.names) else ""

    def label(self, cell: int) -> str:
        """For a message: the column's name, or else its number with a value from it."""
        if not self.made_up and (name := self.name(cell)):
            return f"“{excerpt(name)}”"
        texts = self.profile(cell).texts
        return _(
            "no. {number} ({value})", number=cell + 1, value=excerpt(texts[0] if texts else "–")
        )


def quote_row(cells: Sequence[str]) -> str:
    return excerpt(" ".join(cells[:60]).strip(), 60)


def wrong_row(message: str, cells: Sequence[str], **values: object) -> GeocoreError:
    """The `message` is not yet translated, and has the cells as its `row`."""
    return GeocoreError(_(message, row=quote_row(cells), **values))
