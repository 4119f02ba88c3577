"""The operations that ties are made of. All have one shape: `forward`, `inverse`, `describe`.

They work on three columns. A point that one cannot do comes out as NaN; a missing height is NaN
in the third column only.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Protocol

import numpy as np

from geocore.base import working
from geocore.base.arrays import Array, Triple, stack
from geocore.base.i18n import N_, _
from geocore.base.working import Term, length
from geocore.datums.grids import load_grid
from geocore.datums.helmert import Helmert
from geocore.datums.workings import show_key_height
from geocore.geometry.ellipsoid import Ellipsoid
from geocore.geometry.geocentric import (
    cartesian_kernel,
    ellipsoidal_height,
    geodetic_kernel,
    normal_height,
)
from geocore.geometry.plane_axes import from_east_north, to_east_north
from geocore.projections.conformal import Projection
from geocore.projections.workings import PLANE, Pair

_GRID = PLANE | {
    **{name: length(N_("Shift")) for name in ("dY", "dX")},
    **{name: Term(N_("Shift"), working.SECONDS, 6) for name in ("dφ", "dλ")},
}


class Operation(Protocol):
    def forward(self, a: Array, b: Array, c: Array, /) -> Triple: ...

    def inverse(self, a: Array, b: Array, c: Array, /) -> Triple: ...

    def describe(self, forward: bool) -> list[str]: ...


@dataclass(frozen=True)
class Identity:
    title: str

    def forward(self, a: Array, b: Array, c: Array) -> Triple:
        return a, b, c

    inverse = forward

    def describe(self, forward: bool) -> list[str]:
        return [self.title]


@dataclass(frozen=True)
class Axes:
    """From east and north to other axes of the same plane."""

    axes: str

    def forward(self, east: Array, north: Array, h: Array) -> Triple:
        first, second = from_east_north(stack(east, north), self.axes).T
        return first, second, h

    def inverse(self, first: Array, second: Array, h: Array) -> Triple:
        east, north = to_east_north(stack(first, second), self.axes).T
        return east, north, h

    def describe(self, forward: bool) -> list[str]:
        ends = ("E, N", ", ".join(self.axes.upper()))
        return [" → ".join(ends if forward else ends[::-1])]


@dataclass(frozen=True)
class AreaCheck:
    """Blanks geographic points outside south, north, west, east."""

    area: tuple[float, float, float, float]

    def forward(self, lat: Array, lon: Array, h: Array) -> Triple:
        south, north, west, east = self.area
        if south <= lat.min() <= lat.max() <= north and west <= lon.min() <= lon.max() <= east:
            return lat, lon, h
        # Longitudes may run from 0° to 360°, and an area may span the date line.
        eastward = (lon - west) % 360 if west < 0 or east > 180 else lon - west
        inside = (lat >= south) & (lat <= north) & (eastward >= 0) & (eastward <= east - west)
        return np.where(inside, lat, np.nan), lon, h

    inverse = forward

    def describe(self, forward: bool) -> list[str]:
        return []


@dataclass(frozen=True)
class Geocentric:
    ellipsoid: Ellipsoid

    def forward(self, lat: Array, lon: Array, h: Array) -> Triple:
        return cartesian_kernel(self.ellipsoid, lat, lon, h)

    def inverse(self, x: Array, y: Array, z: Array) -> Triple:
        return geodetic_kernel(self.ellipsoid, x, y, z)

    def describe(self, forward: bool) -> list[str]:
        name = self.ellipsoid.name
        if forward:
            return [_("φ, λ, h to X, Y, Z on {ellipsoid}", ellipsoid=name)]
        return [_("X, Y, Z to φ, λ, h on {ellipsoid}", ellipsoid=name)]


@dataclass(frozen=True)
class Project:
    projection: Projection = field(compare=False)
    title: str

    def forward(self, lat: Array, lon: Array, h: Array) -> Triple:
        return *self.projection._project(lat, lon), h

    def inverse(self, first: Array, second: Array, h: Array) -> Triple:
        return *self.projection._unproject(first, second), h

    def describe(self, forward: bool) -> list[str]:
        if forward:
            return [_("Projection: {name}", name=_(self.title))]
        return [_("Inverse projection: {name}", name=_(self.title))]


class Surface(NamedTuple):
    """What heights count from. `height` gives its own above the ellipsoid, at φ and λ."""

    title: str
    credit: str
    height: Callable[[Array, Array], Array]

    def describe(self) -> str:
        return _(
            "Heights by the quasigeoid {name}, bilinear ({credit})",
            name=self.title,
            credit=self.credit,
        )


@dataclass(frozen=True)
class AboveSurface:
    quasigeoid: Surface

    def forward(self, lat: Array, lon: Array, h: Array) -> Triple:
        return lat, lon, normal_height(h, self.quasigeoid.height(lat, lon))

    def inverse(self, lat: Array, lon: Array, h: Array) -> Triple:
        return lat, lon, ellipsoidal_height(h, self.quasigeoid.height(lat, lon))

    def describe(self, forward: bool) -> list[str]:
        return [self.quasigeoid.describe()]


@dataclass(frozen=True)
class DatumShift:
    """Latitude and longitude from one ellipsoid to another, by a published pair of keys.

    The third column becomes a normal height where there is a quasigeoid, and is otherwise carried
    unchanged. A missing height counts as 0 for the position. Where the target ellipsoid
    `follows_sea`, a normal height stands for the height above it.
    """

    title: str
    source: Ellipsoid
    target: Ellipsoid
    key: Helmert
    back_key: Helmert
    zero_height: bool
    quasigeoid: Surface | None
    follows_sea: bool = False

    def _position_height(self, h: Array) -> Array:
        if working.recording() and (self.zero_height or np.isnan(h[0])):
            show_key_height(np.zeros(1), is_zero=True)
        return np.zeros_like(h) if self.zero_height else np.where(np.isnan(h), 0.0, h)

    def forward(self, lat: Array, lon: Array, h: Array) -> Triple:
        cartesian = cartesian_kernel(self.source, lat, lon, self._position_height(h))
        new_lat, new_lon, _h = geodetic_kernel(self.target, *self.key._kernel(*cartesian))
        if self.quasigeoid:
            h = normal_height(h, self.quasigeoid.height(lat, lon))
        return new_lat, new_lon, h

    def _back(self, lat: Array, lon: Array, h: Array) -> Triple:
        return geodetic_kernel(
            self.source, *self.back_key._kernel(*cartesian_kernel(self.target, lat, lon, h))
        )

    def inverse(self, lat: Array, lon: Array, h: Array) -> Triple:
        height = self._position_height(h)
        if not self.follows_sea:
            # The height is above the other ellipsoid; a trial run tells how far apart they are.
            with working.muted():
                *place, reached = self._back(lat, lon, height)
            above = np.nan_to_num(self.quasigeoid.height(*place)) if self.quasigeoid else 0
            height = 2 * height - reached + above
            if working.recording():
                show_key_height(height, is_zero=False)
        new_lat, new_lon, _h = self._back(lat, lon, height)
        if self.quasigeoid:
            h = ellipsoidal_height(h, self.quasigeoid.height(new_lat, new_lon))
        return new_lat, new_lon, h

    def describe(self, forward: bool) -> list[str]:
        old, new = (self.source, self.target) if forward else (self.target, self.source)
        matrix = _("full rotation matrix") if self.key.model == "exact" else _("small-angle matrix")
        height = _("height set to 0") if self.zero_height else _("real height")
        steps = [
            _(
                "Key {key} from {old} to {new}: coordinate frame, {matrix}, {height}",
                key=self.title,
                old=old.name,
                new=new.name,
                matrix=matrix,
                height=height,
            )
        ]
        return [*steps, self.quasigeoid.describe()] if self.quasigeoid else steps


@dataclass(frozen=True)
class GridShift:
    """A grid read at one system's coordinates, and added with `offset` to give the other's.

    The coordinates are Y and X in metres, or else latitude and longitude in degrees.
    """

    grid: str
    title: str
    credit: str
    interpolation: Literal["bilinear", "biquadratic"]
    indexed_by: Literal["parent", "child"]
    geographic: bool = False
    offset: float = 0.0

    def _read(self, a: Array, b: Array) -> list[Array]:
        grid = load_grid(self.grid)
        return grid.bilinear(a, b) if self.interpolation == "bilinear" else grid.biquadratic(a, b)

    def _apply(self, a: Array, b: Array, h: Array, add: bool) -> Triple:
        if add:
            da, db = self._read(a, b)
            new_a, new_b = a + (self.offset + da), b + (self.offset + db)
        else:
            # The shift changes by under 0.1 mm a metre, so a second reading settles it.
            bare_a, bare_b = a - self.offset, b - self.offset
            da, db = self._read(bare_a, bare_b)
            da, db = self._read(bare_a - da, bare_b - db)
            new_a, new_b = bare_a - da, bare_b - db
        if working.recording():
            _show_shift(self, add, (a, b), (da, db), (new_a, new_b))
        return new_a, new_b, h

    def forward(self, a: Array, b: Array, h: Array) -> Triple:
        return self._apply(a, b, h, add=self.indexed_by == "parent")

    def inverse(self, a: Array, b: Array, h: Array) -> Triple:
        return self._apply(a, b, h, add=self.indexed_by == "child")

    def describe(self, forward: bool) -> list[str]:
        how = _("bilinear") if self.interpolation == "bilinear" else _("biquadratic")
        return [
            _("Shift grid {name}, {how} ({credit})", name=self.title, how=how, credit=self.credit)
        ]


def _show_shift(grid: GridShift, add: bool, given: Pair, shifts: Pair, result: Pair) -> None:
    step = working.begin(grid.describe(add)[0], _GRID)
    sign, names = "+" if add else "-", ("φ", "λ") if grid.geographic else ("Y_J", "X_J")
    offset = f" {sign} {grid.offset:.0f}" if grid.offset else ""
    for name, old, shift, new in zip(names, given, shifts, result, strict=True):
        step.take(**{name: old})
        step.state("table", **{f"d{name[0]}": shift})
        step.show(f"{name} = {name}{offset} {sign} d{name[0]}", new)
