"""A workbook's sheets, as every workbook reader returns them."""

from dataclasses import dataclass


class Number(str):
    """A cell that was stored as a number: its dot is a decimal point, whatever others use."""

    __slots__ = ()


@dataclass
class Sheet:
    """Row n is `rows[n - 1]`, and an empty cell keeps its place as an empty text.

    A row ends with its last cell that has content, so rows differ in length.
    `notes` are doubts about this sheet, said only if it is the one read.
    """

    name: str
    rows: list[list[str]]
    notes: tuple[str, ...] = ()
