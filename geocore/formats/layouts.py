"""What a list's three columns are, and how to tell where they start in a row."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from geocore.angles import parse_angle
from geocore.arrays import Array
from geocore.datums.systems import Extent, System
from geocore.errors import GeocoreError
from geocore.geocentric import looks_geocentric
from geocore.i18n import _
from geocore.numerals import try_number
from geocore.points import HEIGHT_KINDS, HeightKind

Kind = Literal["geographic", "geocentric", "projected", "cartesian", "polar"]

NO_VALUE = re.compile(
    r"|[-–—*?.x]+|n/?a|#n/a|nan|null|none|nil|-9{4,}(?:[.,][09]*)?|00+[.,]0+", re.IGNORECASE
)
_DECIMALS = re.compile(r"[.,]\d")
_FINE_DECIMALS = re.compile(r"[.,]\d{5}")
_NO_PART_OF_AN_ID = re.compile(r"[.,]\d|^[-+]?(?:nan|inf|infinity|-+)$", re.IGNORECASE)
_MOST_LEADING_CELLS = 8


@dataclass(frozen=True)
class Layout:
    """`angles` are the positions of angle columns. With `partial`, a height alone will do."""

    kind: Kind
    columns: tuple[str, str, str]
    angles: tuple[int, ...] = ()
    needs_third: bool = False
    extent: Extent | None = None
    partial: bool = False
    north_first: bool = False

    @classmethod
    def of(cls, system: System, partial: bool = False) -> "Layout":
        angles = (0, 1) if system.kind == "geographic" else ()
        return cls(
            system.kind, system.columns, angles, system.kind == "geocentric", system.extent, partial
        )

    @property
    def height_kind(self) -> HeightKind:
        return HEIGHT_KINDS.get(self.columns[2], "unknown")

    def faults(self, coordinates: Array, quote: Callable[[int], str]) -> dict[int, str]:
        """By row, why each that is no point of this layout is none."""
        missing = ~np.isfinite(coordinates)
        lacking = missing[:, : 3 if self.needs_third else 2].any(axis=1)
        if self.partial:
            lacking &= ~(missing[:, 0] & missing[:, 1] & ~missing[:, 2])
        faults = {
            row: _(
                "“{row}” has no finite {column}. Give it, as the other rows do.",
                row=quote(row),
                column=self.columns[int(missing[row].argmax())],
            )
            for row in np.flatnonzero(lacking | np.isinf(coordinates).any(axis=1)).tolist()
        }
        for position, limit in enumerate((90, 360) if self.kind == "geographic" else ()):
            for row in np.flatnonzero(np.abs(coordinates[:, position]) > limit).tolist():
                message = _(
                    "{column} = {value}° is past {limit}°. Check the system, the unit and the "
                    "columns.",
                    column=self.columns[position],
                    value=f"{coordinates[row, position]:.10g}",
                    limit=limit,
                )
                faults.setdefault(row, message)
        return faults

    def _value(self, position: int, cell: str) -> float | None:
        number = try_number(cell)
        if number is None and position in self.angles:
            try:
                return parse_angle(cell)
            except GeocoreError:
                return None
        return number

    def _readable(self, cells: Sequence[str]) -> list[float]:
        """The leading coordinates, or nothing if one does not read."""
        needed = 3 if self.needs_third else 2
        values = [self._value(position, cell) for position, cell in enumerate(cells[:needed])]
        numbers = [value for value in values if value is not None]
        return numbers if len(numbers) == needed else []

    def is_unmistakable(self, cells: Sequence[str]) -> bool:
        values = self._readable(cells)
        if not values:
            return False
        if self.kind == "projected":
            return all(1e4 < abs(value) < 1e7 for value in values)
        if self.kind == "geocentric":
            return looks_geocentric(math.hypot(*values))
        if self.kind == "geographic":
            return all(
                _FINE_DECIMALS.search(cell) or try_number(cell) is None for cell in cells[:2]
            )
        return False

    def find_start(self, cells: Sequence[str]) -> int | None:
        """Where the coordinates begin: after an id that may have several words, or at once."""
        starts = [1]
        # A mistyped coordinate must be reported, never stepped over as part of the id.
        while starts[-1] < min(len(cells), _MOST_LEADING_CELLS) and not _NO_PART_OF_AN_ID.search(
            cells[starts[-1]]
        ):
            starts.append(starts[-1] + 1)
        if self.kind == "geocentric" and _DECIMALS.search(cells[0]) and self.is_unmistakable(cells):
            return 0
        for start in (*starts, 0):
            if self.is_unmistakable(cells[start:]):
                return start
        if (
            _DECIMALS.search(cells[0])
            and self._readable(cells)
            and not self._readable(cells[1:])[2:]
            and len(cells) <= 3
        ):
            return 0
        for start in starts:
            if self._readable(cells[start:]):
                return start
            if start < len(cells) and cells[start][:1].isdigit():
                break
        return 0 if len(cells) <= 3 and self._readable(cells) else None


CARTESIAN = Layout("cartesian", ("X", "Y", "Z"), needs_third=True)
LOCAL = Layout("cartesian", ("X", "Y", "Z"), needs_third=True, north_first=True)
GEOCENTRIC = Layout("geocentric", ("X", "Y", "Z"), needs_third=True)
GEODETIC = Layout("geographic", ("lat", "lon", "h"), (0, 1), needs_third=True)
POLAR = Layout("polar", ("A", "D", "z"), (0, 2), needs_third=True)
