"""Regular grids of shifts and quasigeoid heights. Outside its values a grid gives NaN."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from geocore.base.arrays import Array, Mask

DATA = Path(__file__).parent / "data"


def _decode_values(planes: NDArray[np.uint8], missing: Mask, resolution: float) -> Array:
    """Undoes `encode_values` of tools/pack_data.py."""
    low, middle, high = planes.astype(np.int32)
    folded = low | middle << 8 | high << 16
    counts = ((folded >> 1) ^ -(folded & 1)).cumsum(axis=1).cumsum(axis=2)
    return np.where(missing, np.nan, counts * resolution)


@dataclass(frozen=True, eq=False)
class Grid:
    """`values[band, row, column]` at `origin + step·(row, column)`."""

    origin: Array
    step: Array
    values: Array

    def _place(
        self, coordinate: Array, axis: int, lead: float, reach: int
    ) -> tuple[NDArray[np.intp], Array]:
        """The first of `reach` + 1 nodes along an axis, and the position counted from it."""
        last = self.values.shape[axis + 1] - 1
        position = (coordinate - self.origin[axis]) * (1 / self.step[axis])
        if not (position.min() >= 0 and position.max() <= last):
            position = np.where((position >= 0) & (position <= last), position, np.nan)
        # fmax turns NaN into a valid node, while the position stays NaN and spoils the result.
        node = np.minimum(np.floor(np.fmax(position - lead, 0)), last - reach)
        return node.astype(np.intp), position - node

    def bilinear(self, first: Array, second: Array) -> list[Array]:
        """Each band's value at the points."""
        (row, down), (column, across) = self._place(first, 0, 0, 1), self._place(second, 1, 0, 1)
        width = self.values.shape[2]
        corner = row * width + column
        results = []
        for band in self.values.reshape(len(self.values), -1):
            a, b, c, d = (band[offset:].take(corner) for offset in (0, 1, width, width + 1))
            near = a + (b - a) * across
            results.append(near + (c + (d - c) * across - near) * down)
        return results

    def biquadratic(self, first: Array, second: Array) -> list[Array]:
        """Each band's value at the points, from the nine nodes around the nearest one."""
        row, down = self._place(first, 0, 0.5, 2)
        column, across = self._place(second, 1, 0.5, 2)
        width = self.values.shape[2]
        corner = row * width + column

        def parabola(a: Array, b: Array, c: Array, at: Array) -> Array:
            return a + at * (b - a + 0.5 * (at - 1) * (a - 2 * b + c))

        def along_row(band: Array, offset: int) -> Array:
            a, b, c = (band[offset + shift :].take(corner) for shift in range(3))
            return parabola(a, b, c, across)

        return [
            parabola(along_row(band, 0), along_row(band, width), along_row(band, 2 * width), down)
            for band in self.values.reshape(len(self.values), -1)
        ]


@cache
def load_grid(name: str, folder: Path = DATA) -> Grid:
    with np.load(folder / f"{name}.npz") as stored:
        values = _decode_values(stored["planes"], stored["missing"], float(stored["resolution"]))
        return Grid(stored["origin"], stored["step"], values)
