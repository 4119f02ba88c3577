"""The surfaces that heights above the sea may count from, besides a system's own."""

from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError
from geocore.base.i18n import N_, _
from geocore.datums.borders import outlines
from geocore.datums.grids import Grid, load_grid
from geocore.datums.operations import Surface

HEIGHTS = {
    "ellipsoidal": N_("Ellipsoidal, above GRS 80"),
    "bpv": N_("Normal (Bpv), by DVRM05 or CR-2005, good to 0.03 m"),
    "egm96": N_("Above the sea, by EGM96, good to about 1 m"),
    "local": N_("Above a local zero, with no tie to the ellipsoid"),
}
OF_A_GRID = N_("Above the sea, by your own grid")
# A degree of longitude in those of latitude, at the border.
_NARROWING = 0.65
_STEPS_IN_A_DEGREE = 1000


def _read_around(grid: Grid, lat: Array, lon: Array) -> Array:
    """A grid's longitudes may start anywhere."""
    west = grid.origin[1]
    if not west <= lon.min() <= lon.max() < west + 360:
        lon = lon - 360 * np.floor((lon - west) / 360)
    return grid.bilinear(lat, lon)[0]


@cache
def _border() -> tuple[float, Array]:
    """The one between the two countries: its start, and its offsets at even steps north-east."""
    slovak, czech = (set(map(tuple, outlines()[code].tolist())) for code in ("sk", "cz"))
    lat, lon = np.array(list(slovak & czech)).T
    order = np.argsort(along := lat + _NARROWING * lon)
    steps = np.arange(along.min(), along.max(), 1 / _STEPS_IN_A_DEGREE)
    return steps[0], np.interp(steps, along[order], (lat - _NARROWING * lon)[order])


def by_grid(name: str, lat: Array, lon: Array) -> Array:
    return load_grid(name).bilinear(lat, lon)[0]


def _bpv(lat: Array, lon: Array) -> Array:
    """Each country's own, where both reach."""
    found = by_grid("sk-dvrm05", lat, lon)
    (start, offsets), east = _border(), _NARROWING * lon
    steps = np.fmax((lat + east - start) * _STEPS_IN_A_DEGREE, 0).astype(np.intp)
    is_czech = lat - east > offsets.take(steps, mode="clip")
    if (rows := np.flatnonzero(is_czech | np.isnan(found))).size:
        czech = by_grid("cz-cr2005", lat[rows], lon[rows])
        found[rows] = np.where(np.isnan(czech), found[rows], czech)
    return found


def _egm96(lat: Array, lon: Array) -> Array:
    from geocore.datums.world import FOLDER

    return _read_around(load_grid("egm96", FOLDER), lat, lon)


def _even(above: float, lat: Array, _lon: Array) -> Array:
    return np.full(np.shape(lat), above)


@dataclass(frozen=True, eq=False)
class Geoid:
    """A user's grid. Its `name` comes from its content, and follows a system's after a slash."""

    name: str
    title: str
    credit: str
    _grid: Grid
    _text: str

    def height(self, lat: Array, lon: Array) -> Array:
        """Above the ellipsoid, at arrays of degrees; NaN outside the grid."""
        return _read_around(self._grid, *np.atleast_1d(lat, lon))


# By name. A name stands for one content, so no user of these can disturb another.
OPENED: dict[str, Geoid] = {}
_BUILT_IN = {
    "ellipsoidal": Surface("h", "–", partial(_even, 0.0)),
    "bpv": Surface("Bpv (DVRM05, CR-2005)", "© GKÚ Bratislava, © ČÚZK, CC BY 4.0", _bpv),
    "egm96": Surface("EGM96", "NGA, NASA", _egm96),
    "local": Surface("H", "–", partial(_even, np.nan)),
}


def find_surface(name: str) -> Surface:
    if name in _BUILT_IN:
        return _BUILT_IN[name]
    if geoid := OPENED.get(name):
        return Surface(geoid.title, geoid.credit, geoid.height)
    raise GeocoreError(
        _(
            "There are no heights “{name}”. Choose from {choices}, or open the grid's file.",
            name=name,
            choices=", ".join(_BUILT_IN),
        )
    )
