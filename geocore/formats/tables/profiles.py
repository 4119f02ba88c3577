"""What a column's values look like: their kind, size, decimals and spread."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from statistics import median, median_low
from typing import NamedTuple, TypeVar

from geocore.base.angles import parse_angle
from geocore.base.errors import GeocoreError
from geocore.base.numerals import try_number

Row = TypeVar("Row")

SAMPLE = 60
NO_VALUE = re.compile(
    r"|[-–—*?.x]+|n/?a|#n/a|nan|null|none|nil|-9{4,}(?:[.,][09]*)?|00+[.,]0+", re.IGNORECASE
)
DATE_OR_TIME = re.compile(
    r"(?:\d{4}([-/.:])\d\d?\1\d\d?|\d\d?([-/.]) ?\d\d?\2 ?(?:\d{4}|\d\d))(?:[ T_]\d.*)?"
    r"|[012]?\d:[0-5]\d(?::[0-5]\d(?:[.,]\d{1,3})?)?(?:Z| ?[AP]M)?"
)
LENGTH_WITH_UNIT = re.compile(r"(.*\d) ?(m|mm|cm|km|ft|usft)")
_DECIMALS = re.compile(r"[.,](\d+)\D*$")
_WORD = re.compile(r"(?![-+]?inf)[^\W\d][^.,]*|\D+(?<!inf)(?<!infinity)", re.IGNORECASE)
_MARKED = re.compile(r"[°º˚NSEW'′gd]|\d[ :]\d+[ :]\d")


class Cell(NamedTuple):
    """`angle` is also set for a plain number; `marked` only for what can be nothing else."""

    number: float | None
    angle: float | None
    decimals: int
    marked: bool = False


@lru_cache(maxsize=4000)
def look_at(text: str) -> Cell:
    if len(text) > 60 or not any(map(str.isdigit, text)):
        return Cell(None, None, 0)
    decimals = len(found[1]) if (found := _DECIMALS.search(text)) else 0
    number = try_number(text)
    if number is not None:
        return Cell(number, number, decimals)
    if length := LENGTH_WITH_UNIT.fullmatch(text):
        return Cell(try_number(length[1]), None, decimals)
    try:
        angle = parse_angle(text)
    except GeocoreError:
        return Cell(None, None, 0)
    # An id such as S12 or 5g spells an angle too.
    bare = not decimals and re.fullmatch(r"[A-Za-z]?\d+[A-Za-z°]?", text)
    marked = bool(_MARKED.search(text)) and not bare and not DATE_OR_TIME.fullmatch(text)
    return Cell(None, angle, decimals, marked)


def is_word(cell: str) -> bool:
    """Text that no mistyped number would look like."""
    return not cell[:1].isdigit() and bool(_WORD.fullmatch(cell)) and not NO_VALUE.fullmatch(cell)


def sample_of(rows: Sequence[Row]) -> Sequence[Row]:
    return rows[:: max(1, len(rows) // SAMPLE)]


@dataclass(frozen=True)
class Profile:
    """Of a sample of the cells that hold something. Most decide, so that a slip changes nothing."""

    texts: tuple[str, ...]
    numbers: tuple[float, ...]
    angles: tuple[float, ...]
    decimals: int
    marked: bool

    @classmethod
    def of(cls, texts: Sequence[str]) -> "Profile":
        filled = tuple(text for text in texts if not NO_VALUE.fullmatch(text))
        cells = [look_at(text) for text in filled]
        places = sorted(
            cell.decimals for cell in cells if (cell.number, cell.angle) != (None, None)
        )
        return cls(
            filled,
            tuple(cell.number for cell in cells if cell.number is not None),
            tuple(cell.angle for cell in cells if cell.angle is not None),
            # Spreadsheets drop trailing zeros, so the longer ones tell the precision.
            places[len(places) * 3 // 4] if places else 0,
            2 * sum(cell.marked for cell in cells) > len(cells),
        )

    @property
    def numeric(self) -> bool:
        return 2 * len(self.numbers) >= len(self.texts) > 0

    @property
    def angular(self) -> bool:
        return 2 * len(self.angles) >= len(self.texts) > 0

    @property
    def middle(self) -> float:
        return median_low(self.numbers or self.angles or [0.0])

    @property
    def size(self) -> float:
        return median(map(abs, self.numbers or self.angles or [0.0]))

    @property
    def spread(self) -> float:
        """The median distance from the middle."""
        middle = self.middle
        return median(abs(value - middle) for value in self.numbers or self.angles or [0.0])

    @property
    def unique(self) -> bool:
        return len(set(self.texts)) == len(self.texts)

    @property
    def letters(self) -> str:
        """`NS` or `EW`, where the angles carry hemisphere letters."""
        pairs = (pair for pair in ("NS", "EW") if self.most(rf"[{pair}].*\d.*|.*\d.*[{pair}]"))
        return next(pairs, "") if self.marked else ""

    def most(self, pattern: str | re.Pattern[str]) -> bool:
        return 2 * sum(bool(re.fullmatch(pattern, text)) for text in self.texts) > len(self.texts)

    def within(self, low: float, high: float) -> bool:
        return self.numeric and all(low <= value <= high for value in self.numbers)
