"""Polar motion: CT to IT and back, for positions and for astronomical directions."""

from dataclasses import dataclass, replace

import numpy as np

from geocore.base.angles import ARCSECOND
from geocore.base.arrays import Array, stack
from geocore.base.i18n import N_, _
from geocore.base.points import PointList, with_column
from geocore.datums.pole import DatedPole, dated_pole
from geocore.formats.layouts import GEOCENTRIC
from geocore.formats.tables.directions import read_directions
from geocore.forms.form import Field, Flag, Group, Values
from geocore.forms.inputs import Inputs
from geocore.forms.task import Task
from geocore.geometry.ellipsoid import GRS80
from geocore.geometry.geocentric import geodetic_of
from geocore.geometry.local_frames import half_circle, local_axes
from geocore.geometry.polar_motion import PolarMotion
from geocore.geometry.workings.local import show_moved, show_pole, show_turned
from geocore.reports import charts, model
from geocore.reports.charts import Chart, Lines, Marks
from geocore.reports.model import Block, Column, Facts, Report, Section, Table, columns_of, facts_of
from geocore.reports.point_tables import first_row_facts, point_table
from geocore.tasks.parts import axes_figure, common, frames, turning
from geocore.tasks.parts.common import A_LIST, ENTRY, ONE_POINT, angle_field, choice_field
from geocore.tasks.parts.point_input import PointInput

_MOST_ARROWS = 30
_DIRECTIONS = """\
A 48°44′04.2″ 21°15′06.8″ 38°56′19″
B 49°11′40.5″ 20°13′57.1″ 241°07′52″"""

_POINT = PointInput("", ("3925572.514", "1523867.307", "4774932.710"), ONE_POINT, usual="xyz")


@dataclass(frozen=True, eq=False)
class _Change:
    """Between CT and IT, in the chosen direction. With no date, the pole was typed."""

    motion: PolarMotion
    dated: DatedPole | None
    to_it: bool

    def move(self, points: Array) -> Array:
        if self.to_it:
            return self.motion.to_instantaneous(points)
        return self.motion.to_conventional(points)

    def turn(self, directions: Array) -> Array:
        if self.to_it:
            return self.motion.directions_to_instantaneous(directions)
        return self.motion.directions_to_conventional(directions)


@dataclass(frozen=True, eq=False)
class _Given:
    """`direction` is the one in its own fields, and `directions` are the further ones."""

    points: PointList | None
    is_listed: bool
    direction: Array | None
    directions: PointList | None

    @property
    def ids(self) -> list[str]:
        lists = (each for each in (self.points, self.directions) if each)
        return list(dict.fromkeys(name for each in lists for name in each.ids)) or [""]

    def direction_of(self, name: str) -> Array | None:
        if self.directions and name in self.directions.ids:
            listed: Array = self.directions.coordinates[self.directions.ids.index(name)]
            return listed
        return self.direction

    def place(self) -> tuple[float, float]:
        """The latitude and longitude of the first direction, or else of the first point."""
        if self.direction is not None:
            first = self.direction
        elif self.directions:
            first = self.directions.coordinates[0]
        else:
            assert self.points
            first = geodetic_of(self.points.coordinates[:1], GRS80)[0]
        return first[0], first[1]


def _pole_chart(motion: PolarMotion, dated: DatedPole | None) -> Chart:
    pole = np.array([[motion.xp, -motion.yp]])
    reach = max(0.5, float(np.linalg.norm(pole)) * 1.1)
    metres = f"{float(np.linalg.norm(pole)) * ARCSECOND * GRS80.b:.2f}"
    layers: list[Lines | Marks] = [
        Lines("", [charts.circle(reach)], "muted", dashed=True),
        Lines("", charts.arrows(np.zeros((1, 2)), pole, 0.08 * reach), "accent"),
        Marks("", np.zeros((1, 2)), ["CT"], "ink", "triangle"),
        Marks("", pole, ["IT"]),
    ]
    if dated:
        path, is_predicted = dated.path[:, :2] * [1, -1], dated.path[:, 2] > 0
        if not is_predicted.all():
            layers.append(Lines(_("Measured, ± 7 months"), [path[~is_predicted]], "ink"))
        if is_predicted.any():
            layers.append(Lines(_("Predicted"), [path[is_predicted]], "ink", dashed=True))
    caption = _(
        "Seen from above, the instantaneous pole is {distance} m from the conventional one.",
        distance=metres,
    )
    return Chart(
        _("The pole's offset"),
        _("Towards Greenwich, xp [″]"),
        _("Towards 90° E, −yp [″]"),
        layers,
        caption=caption,
    )


def _shift_chart(points: PointList, shifts: Array) -> Chart:
    rows = charts.thinned(np.arange(len(points)), _MOST_ARROWS)
    lat, lon, _h = geodetic_of(points.coordinates[rows], GRS80).T
    level = np.einsum("ni,nij->nj", shifts[rows], local_axes(lat, lon))[:, 1::-1]
    reach = max(float(np.linalg.norm(level, axis=1).max()), 0.01)
    layers: list[Lines | Marks] = [
        Lines("", [charts.circle(1.1 * reach)], "muted", dashed=True),
        Lines("", charts.arrows(np.zeros_like(level), level, 0.08 * reach), "accent"),
        Marks("", level, [points.ids[row] for row in rows]),
    ]
    return Chart(_("The shift that it causes"), _("East [m]"), _("North [m]"), layers)


def _direction_table(given: PointList, change: _Change) -> Table:
    found = change.turn(given.coordinates)
    values = [
        Column("astro_lat", "Φ", found[:, 0], model.COORDINATE_ANGLE),
        Column("astro_lon", "Λ", found[:, 1], model.COORDINATE_ANGLE),
        Column("azimuth", "A", found[:, 2], model.Unit("", 0, angle=True, wrap=True)),
    ]
    changes = [
        Column(f"d_{each.key}", f"Δ{each.label}", turns, model.ARCSECONDS)
        for each, turns in zip(values, half_circle(found - given.coordinates).T, strict=True)
    ]
    columns = [Column("id", _("Point"), given.ids), *values, *changes]
    return Table("directions", _("Astronomical directions"), columns)


def _directions(inputs: Inputs) -> PointList | None:
    if not inputs.has("directions"):
        return None
    with inputs.at("directions"):
        read = read_directions(inputs.lines("directions"))
    if not read.ids:
        raise common.no_readable_row(read.problems, _("Astronomical directions"), "directions")
    common.refuse_bare_angles(inputs, "directions")
    inputs.report_on("directions", read.notes, read.problems)
    return PointList(read.ids, read.coordinates)


def _has_no_date(values: Values) -> bool:
    return not values["date"].strip()


def _change(inputs: Inputs) -> _Change:
    dated = dated_pole(inputs.text("date")) if inputs.has("date") else None
    motion = dated.motion if dated else PolarMotion(*inputs.numbers("xp", "yp"))
    return _Change(motion, dated, inputs.choice("to") == "it")


def _given(inputs: Inputs) -> _Given:
    is_listed = inputs.choice("entry") == "list"
    is_aimed = inputs.has("astro_lat") or inputs.has("astro_lon")
    points, direction, directions = None, None, _directions(inputs)
    if is_listed:
        points = frames.points_on_ellipsoid(inputs, "points", GEOCENTRIC)
    elif not (is_aimed or directions) or _POINT.is_given(inputs):
        points = PointList(["P"], _POINT.geocentric(inputs))
    if points:
        points = frames.without_too_deep(inputs, "points" if is_listed else "x", points)
    if is_aimed:
        direction = stack(
            inputs.latitude("astro_lat"), inputs.longitude("astro_lon"), inputs.angle("azimuth")
        )
    return _Given(points, is_listed, direction, directions)


def _position_block(moved: PointList, shifts: Array, is_listed: bool) -> Block:
    table = point_table(moved, columns_of("XYZ", shifts, model.FINE_METRES, "d", "Δ"))
    if is_listed:
        return table
    facts = [replace(each, unit=model.FINE_METRES) for each in first_row_facts(table)]
    return Facts(facts, _("Position"))


def _pole_facts(dated: DatedPole) -> Facts:
    facts = facts_of(("xp", "yp"), (dated.motion.xp, dated.motion.yp), model.Unit("″", 6))
    if dated.is_predicted:
        return Facts(facts, _("The pole, predicted by the IERS"))
    return Facts(facts, _("The pole, from the IERS"))


def _show(inputs: Inputs, change: _Change, given: _Given, name: str) -> None:
    show_pole(change.motion.xp, change.motion.yp, "table" if change.dated else "given")
    if given.points and name in given.points.ids:
        point = given.points.coordinates[given.points.ids.index(name)]
        if not given.is_listed:
            # One point is read again, so that the working shows how it came to X, Y, Z.
            point = _POINT.geocentric(inputs)
        show_moved(point, change.move(point), change.to_it)
    if (direction := given.direction_of(name)) is not None:
        show_turned(direction, change.turn(direction), change.to_it)


def _as_input(change: _Change, given: _Given) -> dict[str, str]:
    """For the other direction."""
    changes: dict[str, str] = {}
    if points := given.points:
        moved = points.with_coordinates(change.move(points.coordinates), system=GEOCENTRIC.system)
        if given.is_listed:
            changes |= turning.as_list(moved, "points") | {"points_system": "own"}
        else:
            changes |= turning.as_point(moved) | {"system": "xyz"}
    if given.direction is not None:
        texts = map(turning.angle_text, change.turn(given.direction))
        changes |= zip(("astro_lat", "astro_lon", "azimuth"), texts, strict=True)
    if directions := given.directions:
        rows = (
            [name, *map(turning.angle_text, angles)]
            for name, angles in zip(
                directions.ids, change.turn(directions.coordinates), strict=True
            )
        )
        changes["directions"] = "\n".join(map("\t".join, [["id", "Φ", "Λ", "A"], *rows]))
    return changes


def _run(inputs: Inputs) -> Report:
    change, given = _change(inputs), _given(inputs)
    dated, followed = change.dated, given.ids
    blocks: list[Block] = []
    figures, result = [_pole_chart(change.motion, dated)], None
    if points := given.points:
        moved = points.with_coordinates(change.move(points.coordinates), system=GEOCENTRIC.system)
        shifts = moved.coordinates - points.coordinates
        blocks.append(_position_block(moved, shifts, given.is_listed))
        figures.append(_shift_chart(points, shifts))
        result = with_column(moved, "frame", "IT" if change.to_it else "CT")
    if given.direction is not None:
        table = _direction_table(PointList(["P"], given.direction), change)
        blocks.append(Facts(first_row_facts(table), _("Astronomical direction")))
    if directions := given.directions:
        blocks.append(_direction_table(directions, change))
    if dated:
        blocks.append(_pole_facts(dated))
    title = (
        _("In the instantaneous system, IT")
        if change.to_it
        else _("In the conventional system, CT")
    )
    sections = [
        Section("answer", title, lambda: blocks),
        Section("figures", _("Pictures"), lambda: figures),
        axes_figure.section(inputs, given.place(), change.motion),
        common.procedure_section(
            _("IT = R₁(yp)·R₂(xp)·CT, with the full matrices."),
            _(
                "Φ, Λ and the azimuth follow by rotating the plumb line and the sight, with no "
                "first-order shortcut."
            ),
        ),
        common.working_section(
            inputs, lambda row: _show(inputs, change, given, followed[row]), followed
        ),
    ]
    return Report(
        sections,
        dated.findings if dated else (),
        points=result,
        shows_more=bool(directions) or given.direction is not None,
        more_data=lambda: {"predicted": dated.is_predicted} if dated else {},
        turned={"ct" if change.to_it else "it": turning.step(lambda: _as_input(change, given))},
    )


_NO_OPTIONS = (
    "The options for reading lists do not apply to --directions. Name its columns and their unit "
    "in a header, as in: id Φ[gon] Λ[gon] A[gon]"
)
TASK = Task(
    N_("Polar motion"),
    N_("Between the conventional (CT) and the instantaneous (IT) terrestrial system."),
    [
        Group(
            N_("The pole, from the IERS"),
            [
                Field(
                    "date",
                    N_("Date"),
                    "text",
                    hint=N_("In UTC, as 2026-11-25 14:30. If empty, give xp and yp"),
                ),
                Field("xp", "xp", "number", "0.1834", unit="″", span=2, shown=_has_no_date),
                Field("yp", "yp", "number", "0.3837", unit="″", span=2, shown=_has_no_date),
                choice_field(
                    "to",
                    N_("Direction"),
                    {"it": "CT → IT", "ct": "IT → CT"},
                    span=2,
                    turns=True,
                ),
            ],
        ),
        Group(
            N_("Position"),
            [
                ENTRY,
                *_POINT.fields,
                Field(
                    "points",
                    N_("Points"),
                    "points",
                    "H1 3925572.514 1523867.307 4774932.710\nEquator 6378137 0 0\nPole 0 0 "
                    "6356752.314",
                    hint=N_("id X Y Z"),
                    shown=A_LIST,
                ),
                *frames.list_system_fields("points", A_LIST),
            ],
        ),
        Group(
            N_("Astronomical direction"),
            [
                *common.ASTRONOMICAL_FIELDS,
                angle_field("azimuth", N_("Azimuth"), "38°56′19″", default="0"),
                Field(
                    "directions",
                    N_("Further directions"),
                    "lines",
                    hint=N_("id Φ Λ A, a row for each"),
                    flag=Flag(if_read=_NO_OPTIONS),
                ),
            ],
        ),
        axes_figure.VIEW,
        common.FOLLOW,
    ],
    _run,
    examples={
        N_("The pole by date"): {"date": "2026-11-25"},
        N_("A list of directions"): {
            "to": "ct",
            "directions": _DIRECTIONS,
        },
    },
)
