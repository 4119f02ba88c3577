"""A table's first rows under the roles that its columns were given."""

from collections.abc import Sequence

from geocore.base.errors import excerpt
from geocore.formats.layouts import Layout
from geocore.formats.preview import (
    CARRIED,
    COVARIANCE,
    PREVIEW_ROWS,
    SIGMA_ROLES,
    Preview,
    PreviewColumn,
    height_role,
    role_choices,
)
from geocore.formats.tables.meanings import meaning_of
from geocore.formats.tables.roles import Roles
from geocore.formats.tables.table import Table


def preview_of(
    table: Table, layout: Layout, roles: Roles | list[str], units: Sequence[str] = ()
) -> Preview:
    """`roles` are only the user's names where those did not do for a reading."""
    given: dict[int | None, tuple[str, ...]] = {}
    if isinstance(roles, Roles):
        names = [*layout.columns[:2], height_role(layout, roles.height_kind)]
        given = dict(zip(roles.coordinates, zip(names, units, strict=True), strict=True))
        given[roles.id] = "id", ""
        given |= {cell: (COVARIANCE, "", name) for cell, name in roles.matrix.items()}
        for cell, kind in roles.sigmas.items():
            element = roles.matrix.get(cell, "").partition(" [")[0]
            given[cell] = SIGMA_ROLES[kind], meaning_of(roles.name(cell)).unit, element
    else:
        for cell, name in enumerate(roles):
            role, _bracket, unit = name.removesuffix("]").partition(" [")
            given[cell] = (role, unit) if role in role_choices(layout) else (CARRIED, "")
    columns = [
        PreviewColumn(excerpt(table.name(cell), 24), *given.get(cell, (CARRIED, "")))
        for cell in range(table.width)
    ]
    rows = [
        [excerpt(cell, 24) for cell in (cells + [""] * table.width)[: table.width]]
        for cells in table.rows[:PREVIEW_ROWS]
    ]
    return Preview(columns, rows, layout, table.columns_in_doubt)
