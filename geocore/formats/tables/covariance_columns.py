"""The six columns of a table that make up each point's covariance matrix."""

from dataclasses import dataclass

import numpy as np

from geocore.base.arrays import Array
from geocore.base.covariances import are_possible, turned
from geocore.base.errors import listing
from geocore.base.i18n import _
from geocore.base.points import name_points
from geocore.formats.layouts import Layout
from geocore.formats.preview import COVARIANCE, SIGMA_ROLES
from geocore.formats.tables.cells import NumberStyle, read_column
from geocore.formats.tables.matrix_names import Element, element_of, is_unit_sigma
from geocore.formats.tables.meanings import meaning_of
from geocore.formats.tables.position import geocentric_cells
from geocore.formats.tables.roles import Roles
from geocore.formats.tables.table import Table, quote_row
from geocore.formats.tables.units import length_unit
from geocore.formats.tables.words import METRES_PER
from geocore.geometry.geocentric import horizons_of, looks_geocentric
from geocore.geometry.local_frames import local_axes
from geocore.geometry.plane_axes import from_east_north

_COMPASS, _LETTERS = "neu", "xyz"
_PLACES = ((0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2))
_AXIS_OF_COLUMN = {"x": "x", "y": "y", "north": "n", "east": "e"}


@dataclass(frozen=True)
class MatrixColumns:
    """By cell, the six elements in the order of `_PLACES`.

    `frame` names the matrix's axes. It `follows_columns` if those are the position's own columns,
    and so must change with them; otherwise they are the compass's, or geocentric.
    """

    elements: dict[int, Element]
    frame: str
    follows_columns: bool
    unit_sigma: int | None

    @property
    def names(self) -> dict[int, str]:
        """By cell, what to call each column so that it reads the same again."""
        names = {cell: each.name for cell, each in self.elements.items()}
        return names if self.unit_sigma is None else names | {self.unit_sigma: "m0"}


def find_matrix(table: Table, layout: Layout, roles: Roles) -> MatrixColumns | None:
    """None for a table with σ alone. Covariances that cannot be used are noted."""
    elements = {} if layout.kind == "polar" else _named_elements(table, roles)
    beyond_sigmas = [cell for cell, each in elements.items() if each.kind != "s"]
    for frame, follows_columns in _frames(table, layout, roles) if beyond_sigmas else ():
        if six := _six_of(elements, frame):
            cells = range(table.width) if any(each.kind == "q" for each in six.values()) else ()
            scale = next((cell for cell in cells if is_unit_sigma(_name(table, roles, cell))), None)
            return MatrixColumns(six, frame, follows_columns, scale)
    # One such name may be a coincidence, as “Run” is.
    if len(beyond_sigmas) > 1:
        message = _(
            "The columns {names} were not used as covariances. That takes all six elements, named "
            "for the list's own axes or for north, east and up.",
            names=listing([table.label(cell) for cell in beyond_sigmas]),
        )
        table.notes.append(message)
    return None


def _name(table: Table, roles: Roles, cell: int) -> str:
    """The header tells which element it is where the user's name is only a role."""
    name = roles.name(cell)
    is_role = name.partition(" [")[0] in (COVARIANCE, *SIGMA_ROLES.values())
    return table.name(cell) if is_role and table.name(cell) else name


def _named_elements(table: Table, roles: Roles) -> dict[int, Element]:
    elements = {}
    for cell in range(table.width):
        name = _name(table, roles, cell)
        if cell == roles.id or cell in roles.coordinates:
            continue
        if element := element_of(name):
            elements[cell] = element._replace(
                unit=element.unit or (element_of(table.name(cell)) or element).unit
            )
        elif cell in roles.sigmas and (axis := meaning_of(name).axis):
            elements[cell] = Element("s", axis * 2, length_unit(table, roles, cell))
    return elements


def _frames(table: Table, layout: Layout, roles: Roles) -> list[tuple[str, bool]]:
    """The axes that a matrix may have here, the likeliest first."""
    geocentric = geocentric_cells(table)
    if layout.kind == "geographic":
        # Without such columns, X and Y may as well be a plane's.
        return [(_COMPASS, False), *[(_LETTERS, False)] * bool(geocentric)]
    own = "".join(_axis_of_column(table, roles, cell) for cell in roles.places[:2])
    if layout.kind == "projected":
        rivalled = geocentric and set(own) <= set(_LETTERS)
        return [*[(own + "u", True)] * (len(own) == 2 and not rivalled), (_COMPASS, False)]
    if layout.kind == "geocentric" or _is_on_the_earth(table, roles):
        return [((own if set(own) == set("xy") else "xy") + "z", True), (_COMPASS, False)]
    return [(own + "u", True)] * (len(own) == 2)


def _axis_of_column(table: Table, roles: Roles, cell: int) -> str:
    """By the header first, since its covariances are named after its own columns."""
    meanings = (meaning_of(name) for name in (table.name(cell), roles.name(cell)))
    return next(filter(None, (_AXIS_OF_COLUMN.get(each.role) for each in meanings)), "")


def _is_on_the_earth(table: Table, roles: Roles) -> bool:
    sizes = [table.profile(cell).size for cell in roles.places]
    return len(sizes) == 3 and bool(looks_geocentric(float(np.linalg.norm(sizes))))


def _six_of(elements: dict[int, Element], frame: str) -> dict[int, Element] | None:
    # Over a plane, Z and H are the same axis.
    places = {axis: place for place, axis in enumerate(frame)}
    places |= {"z": 2} if frame[2] == "u" and frame[0] in _LETTERS else {}
    found: dict[tuple[int, ...], int] = {}
    # A variance has more digits than a σ that stands beside it.
    for cell, each in sorted(elements.items(), key=lambda pair: pair[1].kind in ("s", "corr")):
        if set(each.axes) <= set(places):
            found.setdefault(tuple(sorted(places[axis] for axis in each.axes)), cell)
    if set(found) != set(_PLACES):
        return None
    return {found[place]: elements[found[place]] for place in _PLACES}


def read_matrices(
    table: Table,
    layout: Layout,
    columns: MatrixColumns,
    style: NumberStyle,
    ids: list[str],
    coordinates: Array,
) -> Array:
    """In m², NaN for a row that gives none. An impossible one is a fault of its row."""
    values = _element_values(table, columns, style)
    matrices = np.empty((len(table.rows), 3, 3))
    for (row, column), element, each in zip(
        _PLACES, columns.elements.values(), values.T, strict=True
    ):
        with np.errstate(all="ignore"):
            if element.kind == "corr":
                each = each * np.sqrt(matrices[:, row, row] * matrices[:, column, column])
            elif element.kind in ("s", "sd"):
                each = each * np.abs(each)
        matrices[:, row, column] = matrices[:, column, row] = each
    # Programs write zeros for a point that was not measured.
    given = np.nan_to_num(values).any(axis=1)
    whole, possible = ~np.isnan(values).any(axis=1), are_possible(matrices)
    for row in np.flatnonzero(given & whole & ~possible).tolist():
        message = _(
            "“{row}” has an impossible covariance matrix: it is not positive definite. Check its "
            "six elements and their units.",
            row=quote_row(table.rows[row]),
        )
        table.faults.setdefault(row, message)
    sound = np.isin(np.arange(len(ids)), list(table.faults), invert=True)
    beyond_sigmas = values[:, [each.kind != "s" for each in columns.elements.values()]]
    if (partial := sound & ~whole & np.nan_to_num(beyond_sigmas).any(axis=1)).any():
        message = _(
            "The covariance matrix is incomplete at {points}, and was not used there.",
            points=name_points(ids, partial),
        )
        table.notes.append(message)
    used = possible & sound
    matrices[~used] = np.nan
    if not columns.follows_columns:
        turns = _into_layout(layout, columns.frame, coordinates[used])
        matrices[used] = turned(matrices[used], turns)
    return matrices


def _element_values(table: Table, columns: MatrixColumns, style: NumberStyle) -> Array:
    """A column for each element, in metres, square metres or as a ratio."""

    def numbers(cell: int) -> Array:
        return read_column(table.column(cell), style, table.faults, unit="m", is_height=True)

    elements, values = columns.elements, []
    stated = next((each.unit for each in reversed(elements.values()) if each.unit), "m")
    unstated = [cell for cell, each in elements.items() if each.kind != "corr" and not each.unit]
    # A σ with no unit is in metres, as it is in any other table.
    guessed = [cell for cell in unstated if elements[cell].kind != "s"]
    if guessed and stated != "m":
        message = _(
            "The columns {names} state no unit, and were read in that of the others: {unit}. If "
            "that is wrong, name the columns with their units.",
            names=listing([table.label(cell) for cell in guessed]),
            unit=stated,
        )
        table.notes.append(message)
    for cell, each in elements.items():
        if each.kind == "s":
            unit = each.unit or "m"
            cells = table.column(cell)
            values.append(read_column(cells, style, table.faults, unit=unit, is_height=True))
            continue
        power = {"corr": 0, "sd": 1}.get(each.kind, 2)
        column = numbers(cell) * METRES_PER[each.unit or stated] ** power
        if each.kind == "q" and columns.unit_sigma is not None:
            with np.errstate(all="ignore"):
                column *= numbers(columns.unit_sigma) ** 2
        values.append(column)
    return np.column_stack(values)


def _into_layout(layout: Layout, frame: str, coordinates: Array) -> Array:
    """The turn from the compass's or geocentric axes into those that the layout's matrices have."""
    if layout.kind == "geographic":
        return np.eye(3) if frame == _COMPASS else local_axes(*coordinates[:, :2].T).mT
    if layout.kind == "projected":
        north_east_up = np.eye(3)[[1, 0, 2]]
        return from_east_north(north_east_up, layout.axes).T
    return horizons_of(coordinates)
