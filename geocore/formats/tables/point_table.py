"""A table into points: shape it, give its columns their roles, read the cells, check the values."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from geocore.base.angles import ANGLE_UNITS
from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError, excerpt, listing
from geocore.base.i18n import _
from geocore.base.points import PointList, without_faulty
from geocore.base.quality import QUALITY
from geocore.drawings.linework import MARKS, goes_with_a_code
from geocore.formats.found import Found
from geocore.formats.layouts import Layout
from geocore.formats.options import DECIMAL_MARKS, SEPARATORS, ReadOptions
from geocore.formats.preview import CARRIED, COVARIANCE, Preview, RefusedTable
from geocore.formats.tables import axis_checks, sights, spaced_rows
from geocore.formats.tables.cells import NumberStyle, read_column, read_texts
from geocore.formats.tables.covariance_columns import MatrixColumns, find_matrix, read_matrices
from geocore.formats.tables.heights import doubt_single_heights, doubt_zero
from geocore.formats.tables.meanings import meaning_of
from geocore.formats.tables.outline import Source, refuse_second_header
from geocore.formats.tables.roles import (
    Roles,
    chosen_roles,
    name_the_rest,
    split_names,
    weighed_roles,
)
from geocore.formats.tables.row_checks import find_shifted_rows, holds_quality, mend_gaps
from geocore.formats.tables.shaping import shape, subject_of
from geocore.formats.tables.table import Table, quote_row
from geocore.formats.tables.table_preview import preview_of, with_answers
from geocore.formats.tables.units import coordinate_units, length_unit
from geocore.formats.tables.words import METRES_PER
from geocore.survey.faces import polar_in_first_face


def read_table(source: Source, layout: Layout, options: ReadOptions) -> Found:
    chosen = split_names(options.columns) if options.columns.strip() else []
    table = shape(source, layout, chosen)
    if not table.rows:
        return Found(PointList([], np.empty((0, 3))), [], [], [], Preview([], []))
    try:
        roles = _roles(table, layout, chosen)
        units = coordinate_units(table, layout, roles, options.angles)
    except GeocoreError as refusal:
        raise RefusedTable(str(refusal), preview_of(table, layout, chosen)) from None
    style = _number_style(table, layout, roles, options.decimal)
    matrix = _matrix(table, layout, roles)
    points = _points(table, layout, roles, units, style, matrix)
    refuse_second_header(table, subject_of(layout))
    if layout.kind == "geographic" and not table.profile(roles.places[0]).letters:
        table.faults |= axis_checks.swapped_rows(points)
    points, problems = without_faulty(points, table.faults)
    first = table.profile(roles.places[0])
    is_bare = bool(layout.angles) and not (units[0] or first.marked or first.most(".*[°g]"))
    if len(points):
        points = _checked(table, layout, roles, is_bare, points, settled=bool(chosen))
    preview = preview_of(table, layout, roles, units)
    return Found(
        points,
        problems,
        table.notes,
        _describe(table, layout, roles, style, units),
        preview,
        [with_answers(each, table, roles, preview) for each in table.doubts],
        roles.surface,
        has_bare_angles=is_bare,
        covariances_are_settled=matrix is not None and not matrix.follows_columns,
    )


def _roles(table: Table, layout: Layout, chosen: list[str]) -> Roles:
    if layout.kind == "polar":
        sights.refuse_other_measures(chosen or table.names)
    said = len(table.notes) + len(table.doubts)
    roles = chosen_roles(table, layout, chosen) if chosen else weighed_roles(table, layout)
    if layout.kind == "polar":
        sights.settle_order(table, layout, roles)
        sights.doubt_heights(table, roles)
    elif layout.kind != "geocentric":
        axis_checks.settle_order(table, layout, roles, bool(chosen))
    table.columns_in_doubt = len(table.notes) + len(table.doubts) > said
    if roles.coordinates[2] is not None and not layout.needs_third:
        mend_gaps(table, roles.places[2])
    find_shifted_rows(table, layout, roles.places)
    if table.separator == "space":
        spaced_rows.close_up_descriptions(
            table, roles.names, [*roles.places, *roles.sigmas], roles.id
        )
    axis_checks.check_system(table, layout, roles)
    return roles


def _matrix(table: Table, layout: Layout, roles: Roles) -> MatrixColumns | None:
    matrix = find_matrix(table, layout, roles)
    if matrix:
        roles.matrix = matrix.names
        # Beside its two fellows, `sdxy` is no σ.
        for cell in (cell for cell, each in matrix.elements.items() if each.kind != "s"):
            roles.sigmas.pop(cell, None)
    return matrix


def _number_style(table: Table, layout: Layout, roles: Roles, decimal: str) -> NumberStyle:
    cells = [
        cell
        for axis, cell in enumerate(roles.coordinates)
        if cell is not None and (axis not in layout.angles or layout.kind == "geographic")
    ]
    return NumberStyle.detect(
        [text for cell in cells for text in table.profile(cell).texts], decimal
    )


def _points(
    table: Table,
    layout: Layout,
    roles: Roles,
    units: list[str],
    style: NumberStyle,
    matrix: MatrixColumns | None,
) -> PointList:
    columns = []
    for axis, (cell, unit) in enumerate(zip(roles.coordinates, units, strict=True)):
        values = read_column(
            table.column(cell),
            style,
            table.faults,
            unit=unit or ("deg" if axis in layout.angles else "m"),
            hemispheres=("NS", "EW", "")[axis] if layout.kind == "geographic" else "",
            is_height=axis == 2 and not layout.needs_third,
        )
        backwards = (
            meaning_of(roles.name(cell)).detail == "reversed" and layout.kind == "geographic"
        )
        columns.append(-np.abs(values) if backwards else values)
    coordinates = np.column_stack(columns)
    for row, message in layout.faults(coordinates, lambda row: quote_row(table.rows[row])).items():
        table.faults.setdefault(row, message)
    sigmas, ids = _sigmas(table, roles, style), _ids(table, roles)
    return PointList(
        ids,
        coordinates,
        sigmas,
        _extras(table, layout, roles),
        table.lines,
        roles.height_kind,
        read_matrices(table, layout, matrix, style, ids, coordinates) if matrix else None,
        in_doubt=roles.is_kind_open,
    )


def _sigmas(table: Table, roles: Roles, style: NumberStyle) -> Array | None:
    """Root mean square of the columns for one position coordinate, and of those for the height."""
    if not roles.sigmas:
        return None
    squares, counts = np.zeros((len(table.rows), 2)), np.zeros((len(table.rows), 2))
    for cell, kind in roles.sigmas.items():
        unit = length_unit(table, roles, cell) or "m"
        values = read_column(table.column(cell), style, table.faults, unit=unit, is_height=True)
        counted = (values > 0)[:, None] * np.array([kind != "height", kind in ("height", "both")])
        squares += np.where(counted, values[:, None] ** 2 / (2 if kind == "radial" else 1), 0)
        counts += counted
    return np.sqrt(squares / np.where(counts, counts, np.nan))


def sigmas_in(columns: Mapping[str, Sequence[str]], layout: Layout) -> Array:
    """What a table with these columns would give as its σ."""
    rows = list(map(list, zip(*columns.values(), strict=True)))
    table, roles = Table("semicolon", [], rows, list(columns)), Roles(list(columns), None, [])
    name_the_rest(table, layout, roles)
    style = NumberStyle.detect([text for each in table.profiles for text in each.texts], "")
    sigmas = _sigmas(table, roles, style)
    return np.full((len(rows), 2), np.nan) if sigmas is None else sigmas


def _texts(table: Table, cells: list[str]) -> list[str]:
    return list(map(str, cells)) if table.separator == "cells" else read_texts(cells)


def _ids(table: Table, roles: Roles) -> list[str]:
    ids = _texts(table, table.column(roles.id))
    if not any(ids):
        table.notes.append(_("The list has no ids, so its points were numbered from 1."))
        return [str(count) for count in range(1, len(ids) + 1)]
    if not all(ids):
        for row in (row for row, name in enumerate(ids) if not name):
            message = _("“{row}” has no id. Give it one.", row=quote_row(table.rows[row]))
            table.faults.setdefault(row, message)
    if table.separator == "space" and not roles.by_name:
        joined = [name for name in ids[:1000] if " " in name and re.fullmatch(r"[-\d./ ]+", name)]
        if joined:
            message = _(
                "Ids were read with their spaces: {points}. If the second number is a code, name "
                "the columns.",
                points=listing(joined, 3),
            )
            table.notes.insert(0, message)
    return ids


def _carried_names(table: Table, layout: Layout, roles: Roles) -> dict[int, str]:
    """By cell, the name of each column that travels with the points as text."""
    cells = [
        cell for cell in range(table.width) if cell != roles.id and cell not in roles.coordinates
    ]
    usual = ["code", "description", ""]
    if cells and cells[0] > (roles.coordinates[1] or 0) and holds_quality(table, layout, cells[0]):
        usual.insert(0, QUALITY)
    names: dict[int, str] = {}
    for place, cell in enumerate(cells):
        name = roles.name(cell)
        if name in (CARRIED, COVARIANCE) or not roles.names:
            name = table.name(cell) if table.names else usual[min(place, len(usual) - 1)]
        (name,) = _texts(table, [name])
        unused = name.strip("-") and name not in names.values()
        names[cell] = name if unused else f"{name} {cell + 1}".strip("- ")
    return names


def _extras(table: Table, layout: Layout, roles: Roles) -> dict[str, tuple[str, ...]]:
    names = _carried_names(table, layout, roles)
    columns = ((name, table.column(cell)) for cell, name in names.items())
    extras = {name: tuple(_texts(table, texts)) for name, texts in columns if any(texts)}
    if table.separator == "space" and not roles.names and {"code", "description"} <= set(extras):
        extras["code"], extras["description"] = _whole_codes(extras["code"], extras["description"])
    return {name: texts for name, texts in extras.items() if name != "description" or any(texts)}


def _whole_codes(codes: Sequence[str], descriptions: Sequence[str]) -> list[tuple[str, ...]]:
    """The space in “BUD CLS” parts no columns: without its mark, the line would run on."""
    words = set(filter(goes_with_a_code, set(" ".join(set(descriptions)).split())))
    plain = {text for text in set(descriptions) if words.isdisjoint(text.split())}
    marks = MARKS.keys() & set(codes)
    rows = (
        (code, text) if text in plain and code not in marks else (f"{code} {text}".strip(), "")
        for code, text in zip(codes, descriptions, strict=True)
    )
    return list(zip(*rows, strict=True))


def _checked(
    table: Table, layout: Layout, roles: Roles, is_bare: bool, points: PointList, settled: bool
) -> PointList:
    """What only the values as a whole can show."""
    coordinates = points.coordinates
    if layout.kind == "polar":
        sights.doubt_angles(table, coordinates, is_bare)
        return points.with_coordinates(polar_in_first_face(coordinates))
    if layout.height_kind != "unknown":
        table.doubts += doubt_single_heights(points, layout) + doubt_zero(table, layout, points)
    if layout.kind == "geographic":
        if not settled:
            axis_checks.doubt_angles(table, layout, roles, coordinates)
        if is_bare:
            axis_checks.doubt_unit(table, coordinates)
    elif layout.columns[0] == "Y" and meaning_of(roles.name(roles.places[0])).role == "east":
        return layout.from_east_and_north(points)
    return points


def _describe(
    table: Table, layout: Layout, roles: Roles, style: NumberStyle, units: list[str]
) -> list[str]:
    named = dict(zip(roles.coordinates, layout.columns, strict=True)) | {roles.id: "id"}
    named |= {cell: f"{COVARIANCE} ({name})" for cell, name in roles.matrix.items()}
    named |= {cell: f"σ ({roles.name(cell)})" for cell in roles.sigmas}
    carried = _carried_names(table, layout, roles)
    if not table.names:
        titles = {"code": _("Code"), "description": _("Description"), QUALITY: _("Quality code")}
        carried = {cell: titles.get(name, name).lower() for cell, name in carried.items()}
    parts = [_(SEPARATORS[table.separator])] if table.separator in SEPARATORS else []
    axes = layout.columns[:2]
    # A list of heights has no position, whatever columns were added for one.
    own = [
        cell for cell in range(table.width) if not (cell in table.added and named.get(cell) in axes)
    ]
    parts.append(", ".join(named.get(cell) or excerpt(carried[cell], 16) for cell in own))
    if style.decimal:
        parts.append(_(DECIMAL_MARKS["point" if style.decimal == "." else "comma"]))
    if layout.angles:
        unit = units[0] or "deg"
        parts.append(
            _("Unmarked angles: {unit}", unit=_(ANGLE_UNITS.get(unit, "")).lower() or unit.upper())
        )
    foreign = [
        f"{column} [{unit}]"
        for column, unit in zip(layout.columns, units, strict=True)
        if METRES_PER.get(unit, 1) != 1
    ]
    parts += foreign or ([] if layout.angles else [_("Metres")])
    if table.skipped:
        parts.append(
            _("Header, title or comment lines: {lines}", lines=listing(sorted(table.skipped)))
        )
    return parts
