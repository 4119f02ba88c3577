"""Polar motion: CT to IT and back, for positions and for astronomical directions."""

import numpy as np

from geocore.base.angles import ARCSECOND
from geocore.base.arrays import Array, stack
from geocore.base.errors import GeocoreError
from geocore.base.i18n import N_, _
from geocore.base.points import PointList
from geocore.datums.pole import DatedPole, dated_pole
from geocore.formats.layouts import GEOCENTRIC
from geocore.formats.tables.directions import read_directions
from geocore.formats.writers.export import Export
from geocore.forms.form import Field, Group, Values
from geocore.forms.inputs import Inputs
from geocore.forms.task import Task
from geocore.geometry.ellipsoid import GRS80
from geocore.geometry.geocentric import geodetic_of
from geocore.geometry.local_frames import half_circle, local_axes
from geocore.geometry.polar_motion import PolarMotion
from geocore.geometry.workings.local import show_moved, show_pole, show_turned
from geocore.reports import charts, model
from geocore.reports.charts import Chart, Lines, Marks
from geocore.reports.model import Block, Column, Fact, Facts, Report, Section, Table
from geocore.reports.point_tables import first_row_facts, point_table
from geocore.tasks.parts import axes_figure, common, frames
from geocore.tasks.parts.common import A_LIST, ENTRY, ONE_POINT
from geocore.tasks.parts.point_input import PointInput

_MOST_ARROWS = 30
_DIRECTIONS = """\
A 48°44′04.2″ 21°15′06.8″ 38°56′19″
B 49°11′40.5″ 20°13′57.1″ 241°07′52″"""

_POINT = PointInput("", ("3925572.514", "1523867.307", "4774932.710"), ONE_POINT, usual="xyz")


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
        parts = (
            (_("Measured, ± 7 months"), ~is_predicted, False),
            (_("Predicted"), is_predicted, True),
        )
        layers += [
            Lines(name, [path[rows]], "ink", is_dashed)
            for name, rows, is_dashed in parts
            if rows.any()
        ]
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


def _direction_table(given: PointList, found: Array) -> Table:
    names = (
        ("astro_lat", "Φ", model.COORDINATE_ANGLE),
        ("astro_lon", "Λ", model.COORDINATE_ANGLE),
        ("azimuth", "A", model.Unit("", 0, angle=True, wrap=True)),
    )
    changes = half_circle(found - given.coordinates)
    columns = [
        Column("id", _("Point"), given.ids),
        *(
            Column(key, label, found[:, place], unit)
            for place, (key, label, unit) in enumerate(names)
        ),
        *(
            Column(f"d_{key}", f"Δ{label}", changes[:, place], model.ARCSECONDS)
            for place, (key, label, _unit) in enumerate(names)
        ),
    ]
    return Table("directions", _("Astronomical directions"), columns)


def _direction_facts(given: Array, found: Array) -> Facts:
    table = _direction_table(PointList(["P"], given), found[None])
    return Facts(first_row_facts(table), _("Astronomical direction"))


def _directions(inputs: Inputs) -> PointList | None:
    if not inputs.has("directions"):
        return None
    with inputs.at("directions"):
        read = read_directions(inputs.lines("directions"))
        if not read.records:
            raise GeocoreError(
                read.problems[0].message
                if read.problems
                else _("“{label}” is empty. Enter a value.", label=_("Astronomical directions"))
            )
    inputs.report_on(
        "directions",
        [*read.warnings, *common.bare_angle_doubts(inputs, "directions")],
        read.problems,
    )
    return PointList(
        [name for name, _angles in read.records], [angles for _name, angles in read.records]
    )


def _has_no_date(values: Values) -> bool:
    return not values["date"].strip()


def _run(inputs: Inputs) -> Report:
    dated = dated_pole(inputs.text("date")) if inputs.has("date") else None
    motion, to_it = (
        dated.motion if dated else PolarMotion(*inputs.numbers("xp", "yp")),
        inputs.choice("to") == "it",
    )
    move = motion.to_instantaneous if to_it else motion.to_conventional
    turn = motion.directions_to_instantaneous if to_it else motion.directions_to_conventional
    listed, aimed = (
        inputs.choice("entry") == "list",
        any(inputs.has(key) for key in ("astro_lat", "astro_lon")),
    )
    blocks: list[Block] = []
    figures, export, points, direction = [_pole_chart(motion, dated)], None, None, None
    directions = _directions(inputs)
    if listed or not (aimed or directions) or _POINT.is_given(inputs):
        points = (
            frames.points_on_ellipsoid(inputs, "points", GEOCENTRIC)
            if listed
            else PointList(["P"], _POINT.geocentric(inputs))
        )
        result = points.with_coordinates(move(points.coordinates))
        shifts = result.coordinates - points.coordinates
        changes = [
            Column(f"d{axis}", f"Δ{axis}", values, model.FINE_METRES)
            for axis, values in zip("XYZ", shifts.T, strict=True)
        ]
        table = point_table(result, GEOCENTRIC, changes)
        one = [
            Fact(column.key, column.label, column.take(range(1))[0], model.FINE_METRES)
            for column in table.columns[1:7]
        ]
        blocks.append(table if listed else Facts(one, _("Position")))
        figures.append(_shift_chart(points, shifts))
        export = Export(result, GEOCENTRIC)
    if aimed:
        direction = stack(
            inputs.latitude("astro_lat"), inputs.longitude("astro_lon"), inputs.angle("azimuth")
        )
        blocks.append(_direction_facts(direction, turn(direction)))
    if directions:
        blocks.append(_direction_table(directions, turn(directions.coordinates)))
    if dated:
        pole = [
            Fact(key, key, value, model.Unit("″", 6))
            for key, value in (("xp", motion.xp), ("yp", motion.yp))
        ]
        blocks.append(
            Facts(
                pole,
                _("The pole, predicted by the IERS")
                if dated.is_predicted
                else _("The pole, from the IERS"),
            )
        )

    followed = [*(points.ids if points else ()), *(directions.ids if directions else ())]
    followed = list(dict.fromkeys(followed)) or [""]

    def show(row: int) -> None:
        show_pole(motion.xp, motion.yp, "table" if dated else "given")
        if points and followed[row] in points.ids:
            given = (
                points.coordinates[points.ids.index(followed[row])]
                if listed
                else _POINT.geocentric(inputs)
            )
            show_moved(given, move(given), to_it)
        is_listed = directions and followed[row] in directions.ids
        aim = (
            directions.coordinates[directions.ids.index(followed[row])]
            if directions and is_listed
            else direction
        )
        if aim is not None:
            show_turned(aim, turn(aim), to_it)

    aims = [
        *([] if direction is None else [direction]),
        *(directions.coordinates[:1] if directions else ()),
    ]
    places = aims or geodetic_of(points.coordinates[:1] if points else np.empty((0, 3)), GRS80)
    sections = [
        Section(
            "answer",
            _("In the instantaneous system, IT") if to_it else _("In the conventional system, CT"),
            lambda: blocks,
        ),
        Section("figures", _("Pictures"), lambda: figures),
        axes_figure.section(inputs, (places[0][0], places[0][1]), motion),
        common.procedure_section(
            _("IT = R₁(yp)·R₂(xp)·CT, with the full matrices."),
            _(
                "Φ, Λ and the azimuth follow by rotating the plumb line and the sight, with no "
                "first-order shortcut."
            ),
        ),
        common.working_section(inputs, show, followed),
    ]
    return Report(
        sections,
        dated.findings if dated else (),
        # A list of directions is no list of points, so then the tables are exported.
        export=None if directions else export,
        more_data=lambda: {"predicted": dated.is_predicted} if dated else {},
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
                Field(
                    "to",
                    N_("Direction"),
                    "choice",
                    default="it",
                    choices={"it": "CT → IT", "ct": "IT → CT"},
                    span=2,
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
                    hint="id X Y Z",
                    shown=A_LIST,
                ),
            ],
        ),
        Group(
            N_("Astronomical direction"),
            [
                *common.ASTRONOMICAL_FIELDS,
                Field("azimuth", N_("Azimuth"), "angle", "38°56′19″", "0", span=3),
                Field(
                    "directions",
                    N_("Further directions"),
                    "lines",
                    hint=N_("id Φ Λ A, a row for each"),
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
