"""What a list's three columns are, and what makes a row of them a point."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from geocore.base.arrays import Array
from geocore.base.i18n import N_, _
from geocore.base.points import HEIGHT_KINDS, HeightKind, PointList, with_plane_changed
from geocore.datums.systems import Extent, System, find_system, local_system
from geocore.geometry.plane_axes import AXES, axis_signs

Kind = Literal["geographic", "geocentric", "projected", "cartesian", "polar"]

SYMBOLS = {"lat": "φ", "lon": "λ"}
_HOLDS = {
    "geographic": N_(
        "{source} holds latitudes and longitudes, and {columns} are needed here. Choose a system "
        "such as etrs89, or convert the points first."
    ),
    "geocentric": N_(
        "{source} holds geocentric X, Y, Z, and {columns} are needed here. Choose a system such "
        "as etrs89-xyz, or convert the points first."
    ),
    "plane": N_(
        "{source} holds plane coordinates, and {columns} are needed here. Choose a projected "
        "system for it, or convert the points first."
    ),
}


@dataclass(frozen=True)
class Layout:
    """What the lists of a system hold.

    `angles` are the positions of angle columns, and `axes` tell where a plane's first two point.
    With `partial`, a height alone will do, and with `of_heights` nothing more is asked for. With
    `any_hand`, the computation settles the handedness. `with_parcels` asks for those of a cadastral
    map too.
    """

    system: str
    kind: Kind
    columns: tuple[str, str, str]
    angles: tuple[int, ...] = ()
    needs_third: bool = False
    extent: Extent | None = None
    axes: str = ""
    partial: bool = False
    any_hand: bool = False
    with_parcels: bool = False
    of_heights: bool = False

    @classmethod
    def of(cls, system: System, partial: bool = False) -> "Layout":
        return cls(
            system.name,
            "projected" if system.kind == "local" else system.kind,
            system.columns,
            (0, 1) if system.kind == "geographic" else (),
            system.kind == "geocentric",
            system.extent,
            system.axes,
            partial,
        )

    @classmethod
    def of_benchmarks(cls, system: System | None = None) -> "Layout":
        """With no system, a position may be in any, and is read only to be passed over."""
        layout = cls.of(system or local_system("en"), partial=True)
        return replace(layout, of_heights=True, any_hand=system is None)

    @classmethod
    def named(cls, system: str) -> "Layout":
        return _BARE.get(system) or cls.of(find_system(system, "system"))

    @classmethod
    def of_points(cls, points: PointList) -> "Layout":
        """A height is called by the kind that the list says it is."""
        layout = cls.named(points.system)
        if {layout.height_kind, points.height_kind} != {"ellipsoidal", "sea-level"}:
            return layout
        return replace(layout, columns=(*layout.columns[:2], layout.columns[2].swapcase()))

    @property
    def known(self) -> System | None:
        """None for coordinates that only say what their axes are."""
        return None if self.system in _BARE else find_system(self.system)

    @property
    def north_first(self) -> bool:
        return self.axes == "ne"

    @property
    def stated_system(self) -> str:
        """The system as a header would name it, where its realisation or zone matters."""
        found = re.search(r"(?<=-)jtsk\d*|utm\d+", self.system.rpartition("+on=")[0] or self.system)
        return found[0] if found else ""

    @property
    def height_kind(self) -> HeightKind:
        return HEIGHT_KINDS.get(self.columns[2], "unknown")

    def faults(self, coordinates: Array, quote: Callable[[int], str]) -> dict[int, str]:
        """By row, why each that is no point of this layout is none."""
        missing = ~np.isfinite(coordinates)
        lacking = missing[:, : 3 if self.needs_third else 2].any(axis=1)
        if self.partial:
            lacking &= ~(missing[:, 0] & missing[:, 1] & ~missing[:, 2])
        if self.of_heights:
            missing[missing.all(axis=1), :2] = False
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

    def from_east_and_north(self, points: PointList) -> PointList:
        """A list that starts with east and north, in this layout's order and signs."""
        if self.known and self.known.kind == "local":
            return with_plane_changed(points, self.axes[0] in "ns", axis_signs(self.axes))
        negated = np.zeros((len(points), 1), dtype=bool)
        # East and north of S-JTSK are negative by definition, so this is no guess.
        if self.columns[0] == "Y" and self.extent:
            negated[:, 0] = (points.coordinates[:, :2] <= -self.extent[0][0]).all(axis=1)
        return with_plane_changed(points, self.north_first, np.where(negated, -1, 1))


def held_instead(axes: str, source: str, layout: Layout) -> str:
    """The refusal of a file whose coordinates are `geographic`, `geocentric` or `plane`."""
    return _(_HOLDS[axes], source=source, columns=", ".join(layout.columns))


_XYZ = ("X", "Y", "Z")
CARTESIAN = Layout("xyz", "cartesian", _XYZ, needs_third=True, axes="en")
LEFT_HANDED = replace(CARTESIAN, system="xyz-ne", axes="ne")
FLAT = replace(CARTESIAN, system="enu", columns=("E", "N", "U"))
GEOCENTRIC = Layout("geocentric", "geocentric", _XYZ, needs_third=True)
GEODETIC = Layout("geodetic", "geographic", ("lat", "lon", "h"), (0, 1), needs_third=True)
POLAR = Layout("polar", "polar", ("A", "D", "z"), (0, 2), needs_third=True)
# By their axes, and with none the geocentric one.
GAMA = {axes: Layout(f"gama-{axes}", "cartesian", ("x", "y", "z"), axes=axes) for axes in AXES}
GAMA[""] = Layout("gama", "geocentric", ("x", "y", "z"))
_BARE = {
    each.system: each
    for each in (CARTESIAN, LEFT_HANDED, FLAT, GEOCENTRIC, GEODETIC, POLAR, *GAMA.values())
}
