"""The first rows of a list with the role and unit of each column, and how a user changes those."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from geocore.base.errors import GeocoreError, excerpt
from geocore.base.i18n import N_, _
from geocore.base.numerals import fixed
from geocore.base.points import HeightKind, PointList
from geocore.base.questions import Question
from geocore.formats.layouts import SYMBOLS, Layout

PREVIEW_ROWS = 3
# In the user's list of columns: carry this one along, under the file's own name for it.
CARRIED = "*"
# Likewise: part of the covariance matrix, and the header says which.
COVARIANCE = "cov"
SIGMA_ROLES = {"position": "σP", "radial": "σ 2D", "height": "σH", "both": "σ"}

_SHARED_ROLES = (CARRIED, COVARIANCE, *SIGMA_ROLES.values())
_HEIGHT_ROLES = {"ellipsoidal": "h ellipsoidal", "sea-level": "H msl"}
_TITLES = {
    "h ellipsoidal": N_("h ellipsoid"),
    "H msl": N_("H sea level"),
    "σP": N_("σ of one axis"),
    "σ 2D": N_("σ of the position"),
    "σH": N_("σ of the height"),
    "σ": N_("σ of every axis"),
    COVARIANCE: N_("Covariance"),
    CARRIED: N_("Text"),
}
_LENGTH_UNITS = {unit: unit for unit in ("m", "dm", "cm", "mm", "km", "ft", "yd")} | {
    "usft": "US ft"
}
_ANGLE_UNITS = {
    "deg": "°",
    "gon": "gon",
    "rad": "rad",
    "packed": "DD.MMSS",
    "dd.mm": "DD.MMmm",
    "ddmm": "DDMM.mm",
    "ddmmss": "DDMMSS.ss",
}


def _title(role: str) -> str:
    return _(_TITLES[role]) if role in _TITLES else SYMBOLS.get(role, role)


def height_role(layout: Layout, kind: HeightKind) -> str:
    """Heights of an unknown kind are used as the system's own, and shown so."""
    if layout.height_kind == "unknown":
        return layout.columns[2]
    return _HEIGHT_ROLES[layout.height_kind if kind == "unknown" else kind]


def role_choices(layout: Layout) -> dict[str, str]:
    """Each role, as a name in a list of columns, with its title."""
    thirds = [height_role(layout, kind) for kind in ("unknown", "ellipsoidal", "sea-level")]
    sigmas = () if layout.kind == "polar" else (*SIGMA_ROLES.values(), COVARIANCE)
    roles = ("id", *layout.columns[:2], *thirds, *sigmas, CARRIED)
    return {role: _title(role) for role in roles}


class PreviewColumn(NamedTuple):
    """`name` is the file's own. An empty `unit` is metres or degrees, for want of a word.

    `element` names its place in the covariance matrix, which the role alone does not tell.
    """

    name: str
    role: str
    unit: str = ""
    element: str = ""

    @property
    def title(self) -> str:
        return _title(self.role)


@dataclass(frozen=True)
class Preview:
    """Only a table has a `layout`: in other formats the roles are not the user's to choose.

    The `added` columns stand for the position that a list of heights lacks.
    """

    columns: list[PreviewColumn]
    rows: list[list[str]]
    layout: Layout | None = None
    doubted: bool = False
    added: tuple[int, ...] = ()

    @property
    def shown(self) -> list[int]:
        """An added column is hidden unless the user's choice has moved another role into it."""
        axes = self.layout.columns[:2] if self.layout else ()
        return [
            cell
            for cell, column in enumerate(self.columns)
            if not (cell in self.added and column.role in axes)
        ]

    @property
    def roles(self) -> dict[str, str]:
        return role_choices(self.layout) if self.layout else {}

    def units(self, role: str) -> dict[str, str]:
        """The usual one first."""
        if self.layout is None or role in ("id", CARRIED, COVARIANCE):
            return {}
        is_angle = role in (self.layout.columns[axis] for axis in self.layout.angles)
        return _ANGLE_UNITS if is_angle else _LENGTH_UNITS

    def with_change(self, cell: int = -1, role: str = "", unit: str = "") -> str:
        """The list of columns in which one has another role or unit.

        A role that only one column can have is exchanged with the column that had it.
        """
        columns = list(self.columns)
        if 0 <= cell < len(columns) and role:
            old = columns[cell]
            for other, column in enumerate(columns):
                same = column.role == role or {column.role, role} == set(_HEIGHT_ROLES.values())
                if same and other != cell and role not in _SHARED_ROLES:
                    columns[other] = column._replace(role=old.role)
            columns[cell] = old._replace(role=role, element=old.element * (role == old.role))
        elif 0 <= cell < len(columns):
            # No list has its two angles, or its two plane axes, in different units.
            assert self.layout
            axes = {self.layout.columns[axis] for axis in self.layout.angles or (0, 1)}
            for other, column in enumerate(columns):
                if other == cell or {column.role, columns[cell].role} <= axes:
                    columns[other] = column._replace(unit=unit)
        return self._spelt(columns)

    def with_exchanges(self, pairs: Iterable[tuple[int, int]]) -> str:
        """The list of columns in which each of these pairs has exchanged its roles."""
        columns = list(self.columns)
        for first, second in pairs:
            for cell, other in ((first, self.columns[second]), (second, self.columns[first])):
                # A header keeps its own unit.
                columns[cell] = other._replace(unit="") if other.name else other
        return self._spelt(columns)

    def _spelt(self, columns: Iterable[PreviewColumn]) -> str:
        return ", ".join(
            (each.element or each.role) + f" [{each.unit}]" * (each.unit in self.units(each.role))
            for each in columns
        )


def preview_of_points(points: PointList, layout: Layout) -> Preview:
    roles = ["id", *layout.columns[:2], height_role(layout, points.height_kind)]
    units = ["", *("°" if axis in layout.angles else "m" for axis in range(3))]
    columns = [PreviewColumn("", role, unit) for role, unit in zip(roles, units, strict=True)]
    columns += [PreviewColumn(excerpt(name, 24), CARRIED) for name in points.extras]
    rows = [
        [
            excerpt(points.ids[row], 24),
            *(
                "" if math.isnan(value) else fixed(value, 9 if axis in layout.angles else 4)
                for axis, value in enumerate(points.coordinates[row])
            ),
            *(excerpt(texts[row], 24) for texts in points.extras.values()),
        ]
        for row in range(min(len(points), PREVIEW_ROWS))
    ]
    return Preview(columns, rows)


class RefusedTable(GeocoreError):
    """A refusal that still has rows to show, so that the user can name the columns."""

    def __init__(self, message: str, preview: Preview, question: Question | None = None) -> None:
        super().__init__(message, None, question)
        self.preview = preview
