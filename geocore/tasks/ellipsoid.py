"""The ellipsoid's constants, latitudes, radii, arcs and areas."""

from dataclasses import replace
from typing import Any

import numpy as np

from geocore.base.arrays import Array, stack
from geocore.base.errors import GeocoreError
from geocore.base.findings import Finding
from geocore.base.i18n import N_, _
from geocore.base.numerals import millimetres
from geocore.forms.form import Field, Group, when
from geocore.forms.inputs import Inputs
from geocore.forms.task import Task
from geocore.geometry.arcs import (
    Method,
    latitude_from_arc,
    meridian_arc,
    parallel_arc,
    quadrangle_area,
)
from geocore.geometry.ellipsoid import Ellipsoid
from geocore.geometry.level_ellipsoid import LevelConstants
from geocore.geometry.workings import ellipsoid as workings
from geocore.reports import model
from geocore.reports.charts import Chart, Lines, Marks
from geocore.reports.model import Block, Column, Fact, Facts, Report, Section, Table, Unit
from geocore.reports.point_tables import first_row_facts
from geocore.tasks.parts import common, frames, latitude_table
from geocore.tasks.parts.common import angle_field, choice_field, number_field
from geocore.tasks.parts.meridian_figure import MeridianFigure

_GIVEN = {
    "geodetic": N_("Geodetic latitude φ"),
    "reduced": N_("Reduced latitude ψ"),
    "geocentric": N_("Geocentric latitude β"),
    "arc": N_("Meridian arc from the equator"),
    "xy": N_("x, y in the meridian plane"),
}
_PURE = Unit("", 14)
_M = model.FINE_METRES
# Metres. Each costs the latitude 3 mm.
_OFF_THE_ELLIPSE, _FAR_OFF_THE_ELLIPSE = 0.03, 1.0


def _from_meridian_plane(inputs: Inputs, ellipsoid: Ellipsoid) -> float:
    x, y = inputs.numbers("x", "y")
    if x < 0:
        raise GeocoreError(
            _(
                "x = {value} m is negative. It is the distance from the axis.",
                value=inputs.text("x"),
            ),
            "x",
        )
    lat = float(np.degrees(np.arctan2(ellipsoid.a**2 * y, ellipsoid.b**2 * x)))
    foot = ellipsoid.meridian_point(lat)
    away = float(np.hypot(x - foot.x, y - foot.y))
    message = _(
        "x, y lie {distance} off the meridian ellipse, and formula 1.41 holds only on it. Check "
        "the ellipsoid, or use the Geocentric task.",
        distance=millimetres(away),
    )
    if away > _FAR_OFF_THE_ELLIPSE:
        raise GeocoreError(message, "y")
    if away > _OFF_THE_ELLIPSE:
        inputs.findings.append(Finding("off-the-ellipse", message, numbers={"distance": away}))
    return lat


def _latitude(inputs: Inputs, ellipsoid: Ellipsoid) -> tuple[list[float], float]:
    """What the point is given by, and its geodetic latitude."""
    kind: Any = inputs.choice("given")
    if kind == "xy":
        return inputs.numbers("x", "y"), _from_meridian_plane(inputs, ellipsoid)
    if kind == "arc":
        return inputs.numbers("arc"), float(latitude_from_arc(inputs.number("arc"), ellipsoid))
    given = inputs.latitude("lat")
    return [given], float(ellipsoid.convert_latitude(given, kind, "geodetic"))


def _constants(ellipsoid: Ellipsoid, level: LevelConstants | None) -> list[Block]:
    spheres, e2 = ellipsoid.spheres(), ellipsoid.e2
    by_series = ellipsoid.b * (1 + 2 / 3 * e2 + 3 / 5 * e2**2 + 4 / 7 * e2**3) ** 0.5
    constants = [
        Fact("a", _("Semi-major axis a"), ellipsoid.a, _M),
        Fact("b", _("Semi-minor axis b"), ellipsoid.b, _M),
        Fact("f", _("Flattening f"), ellipsoid.f, _PURE),
        Fact("inverse_flattening", "1/f", ellipsoid.inverse_flattening, Unit("", 9)),
        Fact("e2", _("First eccentricity e²"), ellipsoid.e2, _PURE),
        Fact("second_e2", _("Second eccentricity e′²"), ellipsoid.second_e2, _PURE),
        Fact("third_flattening", _("Third flattening n"), ellipsoid.third_flattening, _PURE),
        Fact("linear_eccentricity", _("Linear eccentricity c"), ellipsoid.linear_eccentricity, _M),
        Fact(
            "polar_radius_of_curvature",
            _("Radius of curvature at the pole"),
            ellipsoid.polar_radius_of_curvature,
            _M,
        ),
    ]
    whole = [
        Fact("total_area", _("Surface area"), ellipsoid.area, Unit("km²", 4, 1e-6)),
        Fact("volume", _("Volume"), ellipsoid.volume, Unit("km³", 0, 1e-9)),
        Fact("sphere_equal_volume", _("Sphere of equal volume"), spheres.equal_volume, _M),
        Fact("sphere_equal_area", _("Sphere of equal area"), spheres.equal_area, _M),
        Fact("sphere_by_series", _("Sphere of equal area, by the series to e⁶"), by_series, _M),
        Fact("sphere_mean_axes", _("Sphere of the mean semi-axis"), spheres.mean_axes, _M),
    ]
    if level is None:
        return [Facts(constants), Facts(whole)]
    gravity = [
        Fact(
            "gm", _("Geocentric gravitational constant") + " GM", level.gm, Unit("km³/s²", 4, 1e-9)
        ),
        Fact("j2", _("Dynamic form factor") + " J₂", level.j2, Unit("", 12)),
        Fact("omega", _("Angular velocity of the Earth") + " ω", level.omega, Unit("rad/s", 11)),
    ]
    return [Facts(constants), Facts(whole), Facts(gravity, _("As a level ellipsoid"))]


def _at_latitudes(ellipsoid: Ellipsoid, lats: Array, azimuth: float) -> list[Column]:
    radii, point = ellipsoid.radii(lats, azimuth), ellipsoid.meridian_point(lats)
    focal = ellipsoid.linear_eccentricity * point.x / ellipsoid.a
    lengths = {
        "x": (_("Meridian plane x"), point.x),
        "y": (_("Meridian plane y"), point.y),
        "geocentric_radius": (_("Geocentric radius ρ"), point.radius),
        "far_focal_radius": (_("Focal radius") + " r₁", ellipsoid.a + focal),
        "near_focal_radius": (_("Focal radius") + " r₂", ellipsoid.a - focal),
        "M": (_("Meridian radius of curvature M"), radii.meridian),
        "N": (_("Prime vertical radius of curvature N"), radii.prime_vertical),
        "R": (_("Mean radius of curvature R"), radii.mean),
        "parallel_radius": (_("Radius of the parallel r"), radii.parallel),
        "azimuth_radius": (_("Radius of curvature in the azimuth"), radii.in_azimuth),
    }
    reduced, geocentric = (
        ellipsoid.convert_latitude(lats, "geodetic", kind) for kind in ("reduced", "geocentric")
    )
    return [
        Column("lat", _("Geodetic latitude φ"), lats, model.COORDINATE_ANGLE),
        Column("reduced_lat", _("Reduced latitude ψ"), reduced, model.COORDINATE_ANGLE),
        Column("geocentric_lat", _("Geocentric latitude β"), geocentric, model.COORDINATE_ANGLE),
        Column("W", "W", ellipsoid.a / radii.prime_vertical, Unit("", 10)),
        *(Column(key, label, values, _M) for key, (label, values) in lengths.items()),
    ]


def _table(ellipsoid: Ellipsoid, lats: Array, azimuth: float) -> Table:
    symbols = ("φ", "ψ", "β", "W", "x", "y", "ρ", "r₁", "r₂", "M", "N", "R", "r", "R(A)")
    columns = zip(_at_latitudes(ellipsoid, lats, azimuth), symbols, strict=True)
    arcs = Column("meridian_arc", "s", meridian_arc(lats, ellipsoid), _M)
    return Table(
        "latitudes", "", [*(replace(column, label=symbol) for column, symbol in columns), arcs]
    )


def _arcs(ellipsoid: Ellipsoid, lat: float, other: float, span: float) -> list[Block]:
    def by(method: Method) -> list[float]:
        first, second = meridian_arc([lat, other], ellipsoid, method).tolist()
        area = float(quadrangle_area(lat, other, span, ellipsoid, method))
        return [first, abs(second - first), area]

    series, along = by("series"), float(parallel_arc(lat, span, ellipsoid))
    facts = [
        Fact("meridian_arc", _("Meridian arc from the equator"), series[0], _M),
        Fact("arc_between", _("Meridian arc between the parallels"), series[1], _M),
        Fact("parallel_arc", _("Arc of the parallel"), along, _M),
        Fact("area", _("Area of the quadrangle"), series[2], Unit("m²", 2)),
    ]
    names = [f"{fact.label} [{fact.unit.symbol}]" for fact in (facts[0], facts[1], facts[3])]
    columns = [
        Column("quantity", _("Quantity"), names),
        Column("series", _("By series"), series, Unit("", 5)),
        Column("quadrature", _("By numerical integration"), by("quadrature"), Unit("", 5)),
    ]
    return [Facts(facts), Table("two_routes", "", columns)]


def _radii_chart(ellipsoid: Ellipsoid, lat: float) -> Chart:
    lats = np.linspace(0, 90, 91) * (-1 if lat < 0 else 1)
    curves, here = ellipsoid.radii(lats), ellipsoid.radii(lat)
    layers: list[Lines | Marks] = [
        Lines("M", [stack(lats, curves.meridian / 1000)], "accent"),
        Lines("N", [stack(lats, curves.prime_vertical / 1000)], "ink"),
        Lines("R", [stack(lats, curves.mean / 1000)], "muted", dashed=True),
        Marks(
            "",
            stack(lat, np.array([here.meridian, here.prime_vertical, here.mean]) / 1000),
            ["M", "N", "R"],
        ),
    ]
    return Chart(
        _("Radii of curvature against latitude"), "φ [°]", _("Radius [km]"), layers, aspect=None
    )


def _run(inputs: Inputs) -> Report:
    ellipsoid = frames.chosen_ellipsoid(inputs)
    (given, lat), azimuth = _latitude(inputs, ellipsoid), inputs.angle("azimuth")
    level, lats = frames.level_constants(inputs, ellipsoid), latitude_table.chosen(inputs)
    other, span = inputs.latitude("lat2"), inputs.angle("lon_span")
    arcs = _arcs(ellipsoid, lat, other, span)
    with inputs.at("drawn_flattening"):
        figure = MeridianFigure(ellipsoid, inputs.number("drawn_flattening"), lat)

    def show(_row: int) -> None:
        frames.show_ellipsoid(inputs)
        workings.show_constants(ellipsoid, level)
        workings.show_latitude(inputs.choice("given"), given, lat)
        workings.show_at_latitude(azimuth)
        workings.show_quadrangle(other, span)

    here = Table("", "", _at_latitudes(ellipsoid, np.array([lat]), azimuth))
    facts = Facts(first_row_facts(here), _(ellipsoid.name) or _("Your own"))
    sections = [Section("answer", _("At this latitude"), lambda: [facts, figure.latitudes()])]
    if lats is not None:
        sections.append(
            Section("table", _("Table of latitudes"), lambda: [_table(ellipsoid, lats, azimuth)])
        )
    return Report(
        [
            *sections,
            Section(
                "arcs", _("Arcs and area"), lambda: [arcs[0], _radii_chart(ellipsoid, lat), arcs[1]]
            ),
            Section(
                "constants",
                _("Constants and substitute spheres"),
                lambda: _constants(ellipsoid, level),
            ),
            common.procedure_section(
                _("Constants, latitudes and radii come from closed formulas."),
                _(
                    "Arcs and areas come from binomial series, and again from Gauss-Legendre "
                    "integration as a check."
                ),
            ),
            common.working_section(inputs, show),
        ]
    )


def _length(key: str, label: str, example: str, given: str) -> Field:
    return number_field(key, label, example=example, shown=when("given", given))


TASK = Task(
    N_("Geometry of the ellipsoid"),
    N_("Constants, the three latitudes, radii of curvature, arcs and areas."),
    [
        frames.ellipsoid_group("bessel", by_gravity=True),
        Group(
            N_("Point"),
            [
                choice_field("given", N_("Given by"), _GIVEN),
                angle_field(
                    "lat",
                    N_("Latitude"),
                    "48°45′",
                    shown=when("given", "geodetic", "reduced", "geocentric"),
                ),
                _length("arc", N_("Arc"), "5400000", "arc"),
                _length("x", "x", "4212864.7333", "xy"),
                _length("y", "y", "4771788.8479", "xy"),
                angle_field("azimuth", N_("Azimuth"), "45°", default="0"),
            ],
        ),
        Group(
            N_("Quadrangle"),
            [
                angle_field("lat2", N_("Second parallel"), "49°", default="0"),
                angle_field("lon_span", N_("Difference of longitude"), "0°30′", default="1°"),
            ],
        ),
        latitude_table.GROUP,
        Group(
            "",
            [Field("drawn_flattening", N_("Flattening in the picture"), "slider", default="0.25")],
        ),
    ],
    _run,
    examples={
        N_("Table of latitudes"): {"table": "range"},
        N_("GRS 80 from its defining constants"): {
            "ellipsoid": "custom",
            "a": "6378137",
            "shape": "j2",
            "shape_value": "0.00108263",
        },
    },
)
