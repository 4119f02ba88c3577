"""φ, λ, h to X, Y, Z and back, with h = H + ζ."""

from dataclasses import replace

import numpy as np

from geocore.base.arrays import Array, stack
from geocore.base.errors import GeocoreError
from geocore.base.findings import naming
from geocore.base.i18n import N_, _
from geocore.base.points import PointList, ids_where
from geocore.formats.layouts import GEOCENTRIC, GEODETIC
from geocore.forms.form import Field, Group, Values, both, either, when
from geocore.forms.inputs import Inputs
from geocore.forms.task import Task
from geocore.geometry.ellipsoid import Ellipsoid
from geocore.geometry.geocentric import (
    DEEPEST_PLAUSIBLE,
    check_epsilon,
    ellipsoidal_height,
    geodetic_of,
    geodetic_to_geocentric,
    iterate_latitude,
    normal_height,
)
from geocore.reports import model
from geocore.reports.charts import Chart, Lines, Marks
from geocore.reports.model import Block, Column, Fact, Facts, Paragraph, Report, Section, Table
from geocore.reports.point_tables import point_table
from geocore.tasks.parts import common, frames, turning
from geocore.tasks.parts.common import A_LIST, ENTRY, ONE_POINT, angle_field, number_field
from geocore.tasks.parts.meridian_figure import MeridianFigure
from geocore.tasks.parts.point_input import (
    NamedPointInput,
    geodetic_fields,
    geodetic_point,
    height_label,
    xyz_fields,
    xyz_point,
)

_FORWARD, _BACK = when("to", "xyz"), when("to", "geodetic")
_DRAWN_FLATTENING = 0.2
_WITH_NORMAL_HEIGHTS = replace(GEODETIC, columns=("lat", "lon", "H"))


_POINT = NamedPointInput("", ONE_POINT, {"typed": N_("φ, λ, h or X, Y, Z")}, "typed")
_LISTS = both(A_LIST, _FORWARD), both(A_LIST, _BACK)
_TYPED_POINT = both(ONE_POINT, when("system", "typed"))
_TYPED = either(
    _TYPED_POINT,
    both(_LISTS[0], frames.is_bare_list("points")),
    both(_LISTS[1], frames.is_bare_list("xyz_points")),
)


def _given(inputs: Inputs, forward: bool, zeta: float | None) -> PointList:
    if inputs.choice("entry") == "list":
        key, layout = ("points", GEODETIC) if forward else ("xyz_points", GEOCENTRIC)
        with_normal = forward and zeta is not None
        return frames.points_on_ellipsoid(
            inputs, key, _WITH_NORMAL_HEIGHTS if with_normal else layout
        )
    if inputs.text("system") != "typed":
        return _POINT.named_point(inputs, geocentric=not forward)
    return PointList(["P"], geodetic_point(inputs) if forward else xyz_point(inputs))


def _iteration(
    geocentric: Array, lat: float, ellipsoid: Ellipsoid, epsilon: float | None
) -> list[Block]:
    try:
        rounds = iterate_latitude(geocentric, ellipsoid, epsilon)
    except GeocoreError as cause:
        comfort = _("The result above comes from a method that holds everywhere.")
        return [Paragraph(f"{cause} {comfort}")]
    errors = np.abs(np.radians(rounds[:, 0] - lat)) * ellipsoid.a
    numbers = [str(count) for count in range(1, len(rounds) + 1)]
    columns = [
        Column("round", _("Iteration"), numbers),
        Column("lat", "φ", rounds[:, 0], model.COORDINATE_ANGLE),
        Column(
            "change",
            _("Change of φ"),
            np.diff(rounds[:, 0], prepend=np.nan),
            model.Unit("″", 8, 3600),
        ),
        Column("h", "h", rounds[:, 1], model.FINE_METRES),
        Column("error", _("Error of φ"), errors, model.Unit("mm", 5, 1000)),
    ]
    curve = stack(np.arange(1, len(rounds) + 1), np.log10(np.maximum(errors, 1e-9)))
    layers: list[Lines | Marks] = [
        Lines("", [curve], "accent"),
        Marks("", curve, numbers, details=[f"{error:.3g} m" for error in errors]),
    ]
    return [
        Table("iteration", "", columns),
        Chart(_("Convergence"), _("Iteration"), _("log₁₀ of the error in m"), layers, aspect=None),
    ]


def _as_input(inputs: Inputs, result: PointList, normal: Array | None) -> dict[str, str]:
    """For the other direction. `normal` are the heights that the form takes beside ζ."""
    is_geocentric = inputs.choice("to") == "xyz"
    if normal is not None and not is_geocentric:
        rows = stack(*result.coordinates[:, :2].T, normal)
        result = result.with_coordinates(rows, "sea-level", GEODETIC.system)
    if inputs.choice("entry") == "point":
        return turning.as_point(result)
    old, new = ("points", "xyz_points") if is_geocentric else ("xyz_points", "points")
    if inputs.selects(old):
        return {f"{new}.{part}": inputs.values[f"{old}.{part}"] for part in ("from", "ids")}
    system = "own" if _TYPED(inputs.values) else result.system
    return turning.as_list(result, new) | turning.as_system(inputs, f"{new}_system", system)


def _run(inputs: Inputs) -> Report:
    ellipsoid, forward = frames.chosen_ellipsoid(inputs), inputs.choice("to") == "xyz"
    zeta = inputs.number("zeta") if inputs.has("zeta") and _TYPED(inputs.values) else None
    points = _given(inputs, forward, zeta)

    def both_forms(given: Array) -> tuple[Array, Array]:
        if not forward:
            return geodetic_of(given, ellipsoid), given
        if zeta is not None:
            given = stack(*given[:, :2].T, ellipsoidal_height(given[:, 2], zeta, "given"))
        return given, geodetic_to_geocentric(given, ellipsoid)

    geodetic, geocentric = both_forms(points.coordinates)
    normal = None if zeta is None else normal_height(geodetic[:, 2], zeta)
    found = points.with_coordinates(
        geocentric if forward else geodetic, "unknown" if forward else "ellipsoidal"
    )
    result = frames.on_ellipsoid(found, ellipsoid, forward)

    def answer() -> list[Block]:
        figure = MeridianFigure(ellipsoid, _DRAWN_FLATTENING, geodetic[0, 0]).section(
            points.ids[0], geodetic[0, 2]
        )
        if inputs.choice("entry") == "list":
            heights = [] if normal is None or forward else [Column("H", "H", normal, model.METRES)]
            return [point_table(result, heights), figure]
        facts = common.position_facts(geodetic[0], geocentric[0])
        if forward and zeta is not None:
            facts[2] = replace(facts[2], label=_("Ellipsoidal height h = H + ζ"))
        given, found = (facts[:3], facts[3:]) if forward else (facts[3:], facts[:3])
        if normal is not None and zeta is not None:
            found.append(Fact("H", _("Normal height H"), normal[0], model.FINE_METRES))
            found.append(Fact("zeta", _("Quasigeoid height ζ"), zeta, model.FINE_METRES))
        return [Facts([*found, *given]), figure]

    def show(row: int) -> None:
        frames.show_ellipsoid(inputs)
        is_named = inputs.choice("entry") == "point" and inputs.text("system") != "typed"
        reached = both_forms(
            (_given(inputs, forward, zeta) if is_named else points).coordinates[row : row + 1]
        )[0]
        if not forward and zeta is not None:
            normal_height(reached[:, 2], zeta, "given")

    epsilon = inputs.angle("epsilon") if inputs.has("epsilon") else None
    with inputs.at("epsilon"):
        check_epsilon(epsilon)
    deep = geodetic[:, 2] < DEEPEST_PLAUSIBLE
    sections = [
        Section("answer", _("Result"), answer),
        Section(
            "iteration",
            _("The textbook iteration"),
            lambda: _iteration(geocentric[0], geodetic[0, 0], ellipsoid, epsilon),
        ),
        common.procedure_section(
            _("To X, Y, Z by the closed formulas, with h = H + ζ where ζ is given."),
            _(
                "Back through the reduced latitude ψ: by Bowring's formula near the surface, and "
                "by Halley's method elsewhere. Both hold at the poles."
            ),
        ),
        common.working_section(inputs, show, points.ids),
    ]
    for_job = frames.for_job(result, unnamed=_TYPED_POINT(inputs.values))
    findings = naming("too-deep", ids_where(points.ids, deep))
    report = Report(sections, findings, points=result, for_job=for_job)
    if _POINT.is_named(inputs.values):
        # Its fields are the same in both directions.
        return report
    back = turning.step(lambda: _as_input(inputs, result, normal))
    return replace(report, turned={"geodetic" if forward else "xyz": back})


def _height_label(values: Values) -> str:
    is_normal = values["zeta"].strip() and _TYPED_POINT(values)
    return _("Normal height H") if is_normal else height_label("", values)


_LAT, _LON, _HEIGHT = geodetic_fields(
    "",
    ("48°45′06.5″", "19°09′03.6″", "444.03"),
    either(both(_FORWARD, _TYPED_POINT), _POINT.is_in("geographic")),
)

TASK = Task(
    N_("Geodetic and geocentric coordinates"),
    N_("φ, λ, h to X, Y, Z and back, with the textbook's iteration beside the exact result."),
    [
        frames.ellipsoid_group(shown=_TYPED),
        Group(
            "",
            [
                common.choice_field(
                    "to",
                    N_("Direction"),
                    {"xyz": "φ, λ, h → X, Y, Z", "geodetic": "X, Y, Z → φ, λ, h"},
                    span=3,
                    turns=True,
                ),
                ENTRY,
                replace(_POINT.named_fields[0], span=6),
                *_POINT.named_fields[1:],
                _LAT,
                _LON,
                replace(
                    _HEIGHT,
                    label=_height_label,
                    hint=N_("h, or the normal height H where ζ is given"),
                ),
                *xyz_fields(
                    "",
                    ("3925572.514", "1523867.307", "4774932.710"),
                    either(both(_BACK, _TYPED_POINT), _POINT.is_in("geocentric")),
                ),
                Field(
                    "points",
                    N_("Points"),
                    "points",
                    "A 48°45′06.5″ 19°09′03.6″ 444.03\nB 49°02′04.9713″ 20°19′22.5724″ 703.75",
                    hint=N_("id φ λ h, or H where ζ is given"),
                    shown=_LISTS[0],
                ),
                Field(
                    "xyz_points",
                    N_("Points"),
                    "points",
                    "H1 3925572.514 1523867.307 4774932.710\nH2 3926766.179 1532174.402 "
                    "4771099.566",
                    hint=N_("id X Y Z"),
                    shown=_LISTS[1],
                ),
                *frames.list_system_fields("points", _LISTS[0]),
                *frames.list_system_fields("xyz_points", _LISTS[1]),
                number_field(
                    "zeta",
                    N_("Quasigeoid height ζ"),
                    example="43.4",
                    hint=N_("With it, heights given with φ, λ are H, and h = H + ζ"),
                    shown=_TYPED,
                ),
                angle_field(
                    "epsilon",
                    N_("Limit ε of the iteration"),
                    hint=N_("Such as 0.0001″. It changes only the table of approximations"),
                ),
            ],
        ),
        common.FOLLOW,
    ],
    _run,
    examples={N_("Back from X, Y, Z"): {"to": "geodetic"}},
)
