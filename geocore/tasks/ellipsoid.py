"""The ellipsoid's constants, latitudes, radii, arcs and areas."""

from typing import Any

import numpy as np

from geocore.base.arrays import stack
from geocore.base.i18n import N_, _
from geocore.forms.form import Field, Group, when
from geocore.forms.inputs import Inputs
from geocore.forms.task import Task
from geocore.geometry.arcs import latitude_from_arc, meridian_arc, parallel_arc, quadrangle_area
from geocore.geometry.ellipsoid import Ellipsoid
from geocore.reports import model
from geocore.reports.charts import Chart, Lines, Marks
from geocore.reports.model import Block, Column, Fact, Facts, Report, Section, Table, Unit
from geocore.tasks.parts import common, frames
from geocore.tasks.parts.meridian_figure import MeridianFigure

_GIVEN = {
    "geodetic": N_("Geodetic latitude φ"),
    "reduced": N_("Reduced latitude ψ"),
    "geocentric": N_("Geocentric latitude β"),
    "arc": N_("Meridian arc from the equator"),
}
_PURE = Unit("", 14)
_M = model.FINE_METRES


def _latitude(inputs: Inputs, ellipsoid: Ellipsoid) -> float:
    kind: Any = inputs.choice("given")
    if kind == "arc":
        return float(latitude_from_arc(inputs.number("arc"), ellipsoid))
    return float(ellipsoid.convert_latitude(inputs.latitude("lat"), kind, "geodetic"))


def _constants(ellipsoid: Ellipsoid) -> list[Block]:
    spheres = ellipsoid.spheres()
    constants = [
        Fact("a", _("Semi-major axis a"), ellipsoid.a, _M),
        Fact("b", _("Semi-minor axis b"), ellipsoid.b, _M),
        Fact("f", _("Flattening f"), ellipsoid.f, _PURE),
        Fact("inverse_flattening", "1/f", ellipsoid.inverse_flattening, Unit("", 9)),
        Fact("e2", _("First eccentricity e²"), ellipsoid.e2, _PURE),
        Fact("second_e2", _("Second eccentricity e′²"), ellipsoid.second_e2, _PURE),
        Fact("third_flattening", _("Third flattening n"), ellipsoid.third_flattening, _PURE),
        Fact("linear_eccentricity", _("Linear eccentricity E"), ellipsoid.linear_eccentricity, _M),
        Fact(
            "polar_radius_of_curvature",
            _("Radius of curvature at the pole c"),
            ellipsoid.polar_radius_of_curvature,
            _M,
        ),
    ]
    whole = [
        Fact("total_area", _("Area of the whole"), ellipsoid.area, Unit("km²", 4, 1e-6)),
        Fact("volume", _("Volume"), ellipsoid.volume, Unit("km³", 0, 1e-9)),
        Fact("sphere_equal_volume", _("Sphere of equal volume"), spheres.equal_volume, _M),
        Fact("sphere_equal_area", _("Sphere of equal area"), spheres.equal_area, _M),
        Fact("sphere_mean_axes", _("Sphere of the mean semi-axis"), spheres.mean_axes, _M),
    ]
    return [Facts(constants), Facts(whole)]


def _at_latitude(ellipsoid: Ellipsoid, lat: float, azimuth: float) -> Facts:
    reduced, geocentric = (
        float(ellipsoid.convert_latitude(lat, "geodetic", kind))
        for kind in ("reduced", "geocentric")
    )
    radii, point = ellipsoid.radii(lat, azimuth), ellipsoid.meridian_point(lat)
    lengths = {
        "x": (_("Meridian plane x"), point.x),
        "y": (_("Meridian plane y"), point.y),
        "geocentric_radius": (_("Geocentric radius ρ"), point.radius),
        "M": (_("Meridian radius M"), radii.meridian),
        "N": (_("Prime vertical radius N"), radii.prime_vertical),
        "R": (_("Mean radius R"), radii.mean),
        "parallel_radius": (_("Radius of the parallel r"), radii.parallel),
        "azimuth_radius": (_("Radius in the azimuth"), radii.in_azimuth),
    }
    return Facts(
        [
            Fact("lat", _("Geodetic latitude φ"), lat, model.COORDINATE_ANGLE),
            Fact("reduced_lat", _("Reduced latitude ψ"), reduced, model.COORDINATE_ANGLE),
            Fact("geocentric_lat", _("Geocentric latitude β"), geocentric, model.COORDINATE_ANGLE),
            Fact("W", "W", ellipsoid.a / float(radii.prime_vertical), Unit("", 10)),
            *(Fact(key, label, float(value), _M) for key, (label, value) in lengths.items()),
        ]
    )


def _arcs(ellipsoid: Ellipsoid, lat: float, other: float, span: float) -> list[Block]:
    both: list[list[float]] = []
    for method in ("series", "quadrature"):
        arcs = meridian_arc([lat, other], ellipsoid, method)
        both.append(
            [
                float(arcs[0]),
                float(abs(arcs[1] - arcs[0])),
                float(quadrangle_area(lat, other, span, ellipsoid, method)),
            ]
        )
    facts = [
        Fact("meridian_arc", _("Meridian arc from the equator"), both[0][0], _M),
        Fact("arc_between", _("Meridian arc between the parallels"), both[0][1], _M),
        Fact(
            "parallel_arc", _("Arc of the parallel"), float(parallel_arc(lat, span, ellipsoid)), _M
        ),
        Fact("area", _("Area of the quadrangle"), both[0][2], Unit("m²", 2)),
    ]
    names = [f"{fact.label} [{fact.unit.symbol}]" for fact in (facts[0], facts[1], facts[3])]
    columns = [
        Column("quantity", _("Quantity"), names),
        Column("series", _("By series"), both[0], Unit("", 5)),
        Column("quadrature", _("By numerical integration"), both[1], Unit("", 5)),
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
    return Chart(_("Radii against latitude"), "φ [°]", _("Radius [km]"), layers, aspect=None)


def _run(inputs: Inputs) -> Report:
    ellipsoid = frames.chosen_ellipsoid(inputs)
    lat, azimuth = _latitude(inputs, ellipsoid), inputs.angle("azimuth")
    other, span = inputs.latitude("lat2"), inputs.angle("lon_span")
    arcs = _arcs(ellipsoid, lat, other, span)
    with inputs.at("drawn_flattening"):
        figure = MeridianFigure(ellipsoid, inputs.number("drawn_flattening"), lat)

    def everything() -> None:
        _constants(ellipsoid)
        _at_latitude(ellipsoid, _latitude(inputs, ellipsoid), azimuth)
        _arcs(ellipsoid, lat, other, span)

    return Report(
        [
            Section(
                "answer",
                _("At this latitude"),
                lambda: [_at_latitude(ellipsoid, lat, azimuth), figure.latitudes()],
            ),
            Section(
                "arcs", _("Arcs and area"), lambda: [arcs[0], _radii_chart(ellipsoid, lat), arcs[1]]
            ),
            Section(
                "constants", _("Constants and substitute spheres"), lambda: _constants(ellipsoid)
            ),
            common.procedure_section(
                _("Constants, latitudes and radii come from closed formulas."),
                _(
                    "Arcs and areas come from binomial series, and again from Gauss-Legendre "
                    "integration as a check."
                ),
            ),
            common.working_section(everything),
        ]
    )


TASK = Task(
    N_("Geometry of the ellipsoid"),
    N_("Constants, the three latitudes, radii of curvature, arcs and areas."),
    [
        frames.ellipsoid_group("bessel"),
        Group(
            N_("Point"),
            [
                Field("given", N_("Given by"), "choice", default="geodetic", choices=_GIVEN),
                Field(
                    "lat",
                    N_("Latitude"),
                    "angle",
                    "48°45′",
                    span=3,
                    shown=when("given", "geodetic", "reduced", "geocentric"),
                ),
                Field(
                    "arc",
                    N_("Arc"),
                    "number",
                    "5400000",
                    unit="m",
                    span=3,
                    shown=when("given", "arc"),
                ),
                Field("azimuth", N_("Azimuth"), "angle", "45°", "0", span=3),
            ],
        ),
        Group(
            N_("Quadrangle"),
            [
                Field("lat2", N_("Second parallel"), "angle", "49°", "0", span=3),
                Field("lon_span", N_("Difference of longitude"), "angle", "0°30′", "1°", span=3),
            ],
        ),
        Group(
            "",
            [Field("drawn_flattening", N_("Flattening in the picture"), "slider", default="0.25")],
        ),
    ],
    _run,
)
