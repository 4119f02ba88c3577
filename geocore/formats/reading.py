"""The one reader of point lists, for every task and the command line."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geocore.angles import ANGLE_UNITS
from geocore.arrays import Array, Mask
from geocore.datums.systems import Extent, find_system
from geocore.errors import GeocoreError, excerpt, listing, not_a_choice
from geocore.formats import limits, splitting
from geocore.formats.arrangement import Arrangement, arrange
from geocore.formats.cells import DECIMAL_MARKS, NumberStyle, quote_row, read_column, read_texts
from geocore.formats.decoding import ENCODINGS, Decoded
from geocore.formats.layouts import Layout
from geocore.formats.readers import recognise
from geocore.formats.readers.containers import open_file
from geocore.formats.readers.placing import place
from geocore.formats.row_checks import column_doubts, shifted_rows
from geocore.i18n import _
from geocore.numerals import try_number
from geocore.points import PointList, Problem, height_kind_doubts, name_points

READ_CHOICES = {"separator": splitting.SEPARATORS, "decimal": DECIMAL_MARKS, "angles": ANGLE_UNITS}


@dataclass(frozen=True)
class ReadOptions:
    """Corrections to how a list is read. An empty one is detected.

    `separator` is tab, semicolon, bar, space or comma; `decimal` is point or comma; `columns`
    names the cells, as in `id, X, Y, H, code`; `angles` is the unit of angles with no mark.
    """

    encoding: str = ""
    separator: str = ""
    decimal: str = ""
    columns: str = ""
    angles: str = ""

    def __post_init__(self) -> None:
        for option, choices in READ_CHOICES.items():
            if (value := getattr(self, option)) and value not in choices:
                raise not_a_choice(value, choices)


@dataclass(frozen=True, eq=False)
class Reading:
    """The points, the rows that did not read, what the user should know, and how it was read."""

    points: PointList
    problems: tuple[Problem, ...]
    warnings: tuple[str, ...]
    description: str


def read_points(
    content: bytes | str, system: str, options: ReadOptions | None = None, *, control: bool = False
) -> Reading:
    """Read a text list, CSV, XLSX or GSI file into a system's columns.

    With `control`, a row may give a height alone.
    """
    return read_list(
        content, Layout.of(find_system(system, "system"), control), options or ReadOptions()
    )


def read_list(content: bytes | str, layout: Layout, options: ReadOptions) -> Reading:
    notes, described = [], []
    if isinstance(content, bytes):
        decoded = open_file(content, options.encoding)
        if isinstance(decoded, tuple):
            decoded = Decoded("\n".join("\t".join(row) for row in decoded[1][0].rows), decoded[0])
        content, notes = decoded.text, list(decoded.notes)
        described.append(ENCODINGS.get(decoded.encoding, decoded.encoding.upper()))
    limits.check_size(len(content))
    if not content.strip():
        raise GeocoreError(
            _(
                "The list is empty. Give one point to a line: id, {columns}.",
                columns=", ".join(layout.columns),
            )
        )
    if known := recognise(content.lstrip("\ufeff")):
        records = known.read(content.lstrip("\ufeff"), layout)
        points, problems = place(records, layout, known.title)
        problems = sorted([*problems, *records.problems])
        if not len(points):
            raise GeocoreError(
                f"No point could be read from this {known.title} file. {problems[:1]}"
            )
        notes += records.notes + height_kind_doubts(points, layout.height_kind)
        if layout.extent:
            points = put_in_order(points, layout, layout.extent, notes)
        return Reading(
            points, tuple(problems), tuple(notes), " · ".join([known.title, *records.remarks])
        )
    table = arrange(content.lstrip("\ufeff"), layout, options.separator, options.columns)
    notes += table.notes + table.columns.notes

    def column(cell: int | None) -> list[str]:
        if cell is None:
            return [""] * len(table.rows)
        return [cells[cell] if cell < len(cells) else "" for cells in table.rows]

    cells = [column(cell) for cell in table.columns.coordinates]
    lengths = [
        cell
        for position in range(3)
        if position not in layout.angles or layout.kind == "geographic"
        for cell in cells[position][:2000]
    ]
    style = NumberStyle.detect(lengths[:: max(1, len(lengths) // 200)], options.decimal)
    errors = shifted_rows(table)
    units = [
        options.angles or table.columns.angle_unit(cell or 0) or "deg"
        for cell in table.columns.coordinates
    ]
    if not options.angles:
        _refuse_unclear_dms(
            [cells[position] for position in layout.angles if units[position] == "dms"]
        )
    coordinates = np.column_stack(
        [
            read_column(
                cells[position],
                style,
                errors,
                angle_unit=units[position] if position in layout.angles else "",
                hemispheres=("NS", "EW", "")[position] if layout.kind == "geographic" else "",
                is_height=position == 2 and not layout.needs_third,
            )
            * (
                1
                if position in layout.angles or cell is None
                else table.columns.metres_per_unit(cell)
            )
            for position, cell in enumerate(table.columns.coordinates)
        ]
    )
    _check_complete(table, coordinates, layout, errors)
    sigmas = _read_sigmas(
        table, [column(cell) for cell in table.columns.sigmas], style, layout, errors
    )
    ids = _name_the_nameless(read_texts(column(table.columns.id)), table, errors, notes)
    notes += column_doubts(table, ids)
    extras = _extras(table, column)

    problems = sorted(
        [
            *table.problems,
            *(Problem(table.numbers[row], message) for row, message in errors.items()),
        ]
    )
    if len(errors) == len(table.rows):
        cause = (
            _("Line {line}: {message}", line=problems[0].line, message=problems[0].message)
            if problems
            else ""
        )
        raise GeocoreError(
            (
                _(
                    "No point could be read; each line should hold id, {columns}.",
                    columns=", ".join(layout.columns),
                )
                + " "
                + cause
            ).strip()
        )
    points = PointList(ids, coordinates, sigmas, extras, table.numbers)
    if errors:
        points = points.take([row for row in range(len(ids)) if row not in errors])
    if layout.extent:
        points = put_in_order(points, layout, layout.extent, notes)
    elif layout.kind == "geographic" and not table.named:
        notes += _doubt_order(points.coordinates)
    described += _describe(table, layout, style, units[0])
    return Reading(points, tuple(problems), tuple(notes), " · ".join(described))


def _refuse_unclear_dms(columns: list[list[str]]) -> None:
    for cell in (cell for cells in columns for cell in cells):
        if (try_number(cell) or 0) % 1:
            raise GeocoreError(
                _(
                    "The header says DMS, so “{text}” is ambiguous: it may be packed DDD.MMSS, "
                    "or degrees. Choose the unit of the list's angles.",
                    text=cell,
                )
            )


def _check_complete(
    table: Arrangement, coordinates: Array, layout: Layout, errors: dict[int, str]
) -> None:
    missing = np.isnan(coordinates)
    needed = 3 if layout.needs_third else 2
    lacking = missing[:, :needed].any(axis=1)
    if layout.partial:
        lacking &= ~(missing[:, 0] & missing[:, 1] & ~missing[:, 2])
    for row in np.flatnonzero(lacking).tolist():
        errors.setdefault(
            row,
            _(
                "“{row}” has no finite {column}. Give it, with the same separator as in the "
                "other rows.",
                row=quote_row(table.rows[row]),
                column=layout.columns[int(missing[row].argmax())],
            ),
        )
    if layout.kind == "geographic":
        for position, limit in enumerate((90, 360)):
            for row in np.flatnonzero(np.abs(coordinates[:, position]) > limit).tolist():
                errors.setdefault(
                    row,
                    _(
                        "{column} = {value}° is past {limit}°. Check the system, the unit and "
                        "the columns.",
                        column=layout.columns[position],
                        value=f"{coordinates[row, position]:.10g}",
                        limit=limit,
                    ),
                )


def _read_sigmas(
    table: Arrangement,
    columns: list[list[str]],
    style: NumberStyle,
    layout: Layout,
    errors: dict[int, str],
) -> Array | None:
    """Root mean square of the columns for one position coordinate, and of those for the height."""
    if not columns:
        return None
    squares, counts = np.zeros((len(table.rows), 2)), np.zeros((len(table.rows), 2))
    for (cell, kind), texts in zip(table.columns.sigmas.items(), columns, strict=True):
        values = read_column(texts, style, errors, is_height=True) * table.columns.metres_per_unit(
            cell
        )
        # Geocentric X, Y and Z are none of them a height.
        isotropic = kind == "both" or (
            layout.kind == "geocentric"
            and table.columns.names[cell].lower().rstrip(" [(m])")[-1:] in "xyz"
        )
        counted = (values > 0)[:, None] * np.array(
            [isotropic or kind != "height", isotropic or kind == "height"]
        )
        squares += np.where(counted, values[:, None] ** 2 / (2 if kind == "radial" else 1), 0)
        counts += counted
    return np.sqrt(squares / np.where(counts, counts, np.nan))


def _name_the_nameless(
    ids: list[str], table: Arrangement, errors: dict[int, str], notes: list[str]
) -> list[str]:
    if not any(ids):
        notes.append(_("The list has no ids, so its points were numbered from 1."))
        return [str(count) for count in range(1, len(ids) + 1)]
    if not all(ids):
        for row, name in enumerate(ids):
            if not name:
                errors.setdefault(
                    row, _("“{row}” has no id. Give it one.", row=quote_row(table.rows[row]))
                )
    return ids


def _extras(table: Arrangement, column: Callable[[int], list[str]]) -> dict[str, tuple[str, ...]]:
    extras = {}
    names = table.columns.names
    for cell in range(min(max(map(len, table.rows), default=0), limits.COLUMNS)):
        if (
            cell != table.columns.id
            and cell not in table.columns.coordinates
            and any(texts := column(cell))
        ):
            name = read_texts(names[cell : cell + 1] or [""])[0]
            extras[
                name if name.strip("-") and name not in extras else f"{name} {cell + 1}".strip("- ")
            ] = tuple(read_texts(texts))
    return extras


def put_in_order(points: PointList, layout: Layout, extent: Extent, notes: list[str]) -> PointList:
    """Tell order and sign from the values, whose ranges do not overlap, and say what was done."""

    def fits(values: Array) -> Mask:
        low, high = np.transpose(extent)
        return np.all((values >= low) & (values <= high), axis=1)

    coordinates = points.coordinates.copy()
    plane, (first, second, _third) = coordinates[:, :2], layout.columns
    pending = ~fits(plane) & ~np.isnan(plane[:, 0])
    readings = [
        (
            plane[:, ::-1].copy(),
            _("Read with {second} before {first}, as the values show: {points}."),
        )
    ]
    if first == "Y":
        negative = _(
            "Read as negative east and north (EPSG:5514), and made positive {first}, {second}: "
            "{points}."
        )
        readings += [(-plane, negative), (-plane[:, ::-1], negative)]
    for message in dict.fromkeys(message for _values, message in readings):
        mended = np.zeros(len(points), dtype=bool)
        for values in (values for values, wording in readings if wording == message):
            chosen = pending & fits(values)
            plane[chosen], mended = values[chosen], mended | chosen
        if mended.any():
            names = _("every point") if mended.all() else name_points(points.ids, mended)
            notes.append(message.format(first=first, second=second, points=names))
        pending &= ~mended
    if pending.any():
        notes.append(
            _(
                "Not in the usual range of {first} and {second} for this system, and read as "
                "they stand: {points}.",
                first=first,
                second=second,
                points=name_points(points.ids, pending),
            )
        )
    return points.with_coordinates(coordinates)


def _doubt_order(coordinates: Array) -> list[str]:
    lat, lon = coordinates[:, :2].T
    if ((lat > 11) & (lat < 24) & (lon > 47) & (lon < 52)).all():
        return [
            _(
                "The order is ambiguous: read as latitude, longitude the points lie in Arabia, and "
                "the other way round in Slovakia or Czechia. If so, name the columns: id, lon, "
                "lat, h."
            )
        ]
    return []


def _describe(table: Arrangement, layout: Layout, style: NumberStyle, angle_unit: str) -> list[str]:
    columns = table.columns
    roles = dict(zip(columns.coordinates, layout.columns, strict=True)) | {columns.id: "id"}
    roles |= {cell: f"σ ({columns.names[cell]})" for cell in columns.sigmas}
    width = min(max(map(len, table.rows)), limits.COLUMNS)
    named = [
        roles.get(cell)
        or (excerpt(columns.names[cell], 16) if cell < len(columns.names) else "")
        or "–"
        for cell in range(width)
    ]
    parts = [
        "Leica GSI" if table.separator == "gsi" else _(splitting.SEPARATORS[table.separator]),
        ", ".join(named),
    ]
    if style.decimal:
        parts.append(_(DECIMAL_MARKS["point" if style.decimal == "." else "comma"]))
    parts.append(
        _("Unmarked angles: {unit}", unit=_(ANGLE_UNITS[angle_unit]).lower())
        if layout.angles
        else _("Metres")
    )
    if table.skipped:
        parts.append(_("Header, title or comment lines: {lines}", lines=listing(table.skipped)))
    return parts
