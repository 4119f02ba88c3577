"""The sight that the user has picked, which the plan and the book's table both mark."""

from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class Pointer:
    """`ends` are ids, which outlast another adjustment. It holds within one `work` of the state.

    `row` is its number in the book, where one was picked. The table turns to one that `leads`.
    """

    work: int
    ends: tuple[str, str]
    row: int | None = None
    leads: bool = False
