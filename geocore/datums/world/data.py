"""EGM96, the pole's path and the world's map, as tools/pack_world.py packed them."""

from functools import cache
from pathlib import Path

from geocore.datums.grids import Grid, load_grid
from geocore.datums.maps import Map, load_map

FOLDER = Path(__file__).parent


def egm96() -> Grid:
    return load_grid("egm96", FOLDER)


def pole_table() -> Grid:
    """One row of days, from the origin's modified Julian date: xp, yp, and 1 where predicted."""
    return load_grid("pole", FOLDER)


@cache
def world_map() -> Map:
    return load_map(FOLDER / "map.npz")
