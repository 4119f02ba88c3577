"""Boundaries and towns, to tell a place by."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from geocore.base.arrays import Array
from geocore.datums.grids import DATA


class Map(NamedTuple):
    """Rows are longitude and latitude; NaN parts the lines. The largest towns come first."""

    lines: Array
    towns: Array
    names: list[str]


@cache
def load_map(folder: Path = DATA) -> Map:
    """The usual one has the regions and towns of Slovakia and Czechia."""
    with np.load(folder / "map.npz") as stored:
        unit = float(stored["resolution"])
        lines = np.insert(stored["lines"].cumsum(axis=1).T * unit, stored["ends"], np.nan, axis=0)
        return Map(lines, stored["towns"].T * unit, stored["names"].tobytes().decode().split("\n"))
