"""The intersection task's rigorous adjustment of one point."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from geocore.base.angles import ANGLE_UNITS
from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError
from geocore.base.findings import Finding, Part, Tolerances
from geocore.base.i18n import N_, _
from geocore.base.numerals import millimetres
from geocore.base.points import PointList
from geocore.datums.conversion import convert_aside
from geocore.formats.layouts import FLAT, GEODETIC, Layout
from geocore.formats.options import ReadOptions
from geocore.formats.reading import read_list
from geocore.forms.form import Field, Flag, Group, always, both, when
from geocore.forms.inputs import Inputs
from geocore.geometry.ellipsoid import Ellipsoid
from geocore.geometry.geocentric import geodetic_to_geocentric
from geocore.geometry.plane_axes import from_east_north, to_east_north
from geocore.geometry.refraction import USUAL_COEFFICIENT
from geocore.reports import charts, model
from geocore.reports.charts import Chart, Lines, Marks
from geocore.reports.model import (
    Block,
    Column,
    Fact,
    Facts,
    Paragraph,
    Report,
    Section,
    Table,
    Unit,
    Verdict,
)
from geocore.reports.point_tables import first_row_facts, point_table
from geocore.reports.verdicts import verdict_of
from geocore.survey.measurements import ANGLE_KINDS, KIND_NAMES, Instrument
from geocore.survey.point_adjustment import AdjustedPoint, adjust_point
from geocore.survey.workings.point import show_point
from geocore.tasks.parts import common, frames, site, verdicts
from geocore.tasks.parts.common import angle_field, choice_field, number_field
from geocore.tasks.parts.sight_charts import elevation, in_horizon, sight_plan

# Simulated observations.
_STATIONS = """\
A 48°44′00″ 21°15′00″ 260
B 48°43′55″ 21°15′50″ 245
C 48°44′45″ 21°15′55″ 281"""
_OBSERVATIONS = """\
A P azimuth 30.5093
A P zenith 96.0349 - 1.55
A P distance 976.698 - 1.55
B P azimuth 367.4450
B P zenith 95.8839 - 1.62
B P distance 1171.457 - 1.62
C P azimuth 257.8737
C P zenith 97.0321 - 1.48"""
_FLAT_STATIONS = """\
K1 1000.000 2000.000 102.350
K2 1180.420 2095.610 104.120
K3 1030.770 2210.380 99.870"""
_FREE_STATION = """\
S K1 direction 6.7015
S K1 zenith 99.6669 - 1.6 1.3
S K1 distance 124.001 - 1.6 1.3
S K2 direction 267.0305
S K2 zenith 98.5368 - 1.6 1.3
S K2 distance 105.287 - 1.6 1.3
S K3 direction 141.1378
S K3 zenith 100.9686 - 1.6 1.3
S K3 distance 120.302 - 1.6 1.3"""

_ADJUSTED = when("method", "adjustment")
NEEDS_ELLIPSOID = both(both(_ADJUSTED, when("frame", "ellipsoid")), frames.is_bare_list("stations"))
GROUP = Group(
    "",
    [
        choice_field(
            "frame",
            N_("Frame"),
            {
                "ellipsoid": N_("On the ellipsoid: φ, λ, h"),
                "flat": N_("Flat: east, north, up"),
            },
        ),
        Field(
            "stations",
            N_("Known points"),
            "points",
            _STATIONS,
            hint=N_("id, then the coordinates"),
        ),
        *frames.list_system_fields("stations", always),
        Field(
            "observations",
            N_("Observations"),
            "lines",
            _OBSERVATIONS,
            hint=N_("station, target, kind, value, σ or a dash, instrument and target height"),
        ),
        choice_field(
            "observed_in",
            N_("Unit of their angles"),
            ANGLE_UNITS,
            example="gon",
            span=3,
            flag=Flag(reads="angles"),
        ),
        angle_field("sigma_angle", N_("σ of an angle"), default="3″"),
        number_field("sigma_distance", N_("σ of a distance"), 0.003),
        site.FIXED_SIGMA,
        *verdicts.tolerance_fields(),
    ],
    _ADJUSTED,
)
FURTHER = Group(
    N_("Deflections and approximate position"),
    [
        site.DEFLECTIONS,
        site.READ_AS,
        Field(
            "near",
            N_("Approximate position"),
            "text",
            hint=N_("Three coordinates; they choose between mirror solutions."),
        ),
    ],
    _ADJUSTED,
    folded=True,
)
EXAMPLES = {
    N_("Adjustment from three stations"): {"method": "adjustment", "refraction": "0.13"},
    N_("A free station in a flat frame"): {
        "method": "adjustment",
        "frame": "flat",
        "stations": _FLAT_STATIONS,
        "observations": _FREE_STATION,
        "refraction": "0",
    },
}


def _scene(known: PointList, point: AdjustedPoint, ellipsoid: Ellipsoid | None) -> list[Chart]:
    def local(coordinates: Array) -> Array:
        if ellipsoid is None:
            return coordinates
        return in_horizon(
            geodetic_to_geocentric(coordinates, ellipsoid), known.coordinates[0], ellipsoid
        )

    marks, new = local(known.coordinates), local(point.coordinates)
    place = dict(zip(known.ids, marks, strict=True)) | {point.name: new}
    pairs = dict.fromkeys((each.station, each.target) for each in point.observations)
    scene = marks, known.ids, new, point.name, [np.array([place[a], place[b]]) for a, b in pairs]
    # A weak sight is ringed at its other end.
    place |= {f"{a} → {b}": place[b if a == point.name else a] for a, b in pairs}
    size = charts.extent_of(np.vstack([marks, new]))
    more: list[Lines | Marks] = [
        *verdicts.weak_layers(point.findings, list(place), np.array(list(place.values())), size)
    ]
    if point.alternative is not None:
        mirrored = local(point.alternative)[None, :2]
        more.append(Marks(_("Mirror solution"), mirrored, [""], "alert", "square"))
    return [sight_plan(*scene, point.uncertainty, more, point.freedom), elevation(*scene)]


def _residuals(point: AdjustedPoint) -> Table:
    kinds = [each.kind for each in point.observations]
    is_angle = np.isin(kinds, ANGLE_KINDS)
    columns = [
        Column("station", _("Station"), [each.station for each in point.observations]),
        Column("target", _("Target"), [each.target for each in point.observations]),
        Column("", _("Kind"), kinds, titles=KIND_NAMES),
        *common.correction_columns(point.residuals, is_angle, Unit("″", 2, 3600, small_angle=True)),
        Column("redundancy", "r", point.redundancy, model.RATIO),
        Column("outlier_probability", _("p-value"), point.outlier_probabilities, model.PERCENT),
    ]
    return Table("residuals", _("Adjusted minus observed"), columns, frozenset(point.suspects))


def _statistics(point: AdjustedPoint) -> list[Block]:
    facts = common.adjustment_facts(point.m0, point.freedom, point.global_probability)
    facts += [
        Fact("", _("Orientation at {point}", point=name), turn, model.AZIMUTH)
        for name, turn in point.orientations.items()
    ]
    scope = _(
        "The precision comes from the observations, scaled by m0. It takes the known points as "
        "free of error, and the tests do not."
    )
    return [common.uncertainty_facts(point.uncertainty), Facts(facts), Paragraph(scope)]


def _verdict(point: AdjustedPoint, tolerances: Tolerances, of_inputs: list[Finding]) -> Verdict:
    precision: dict[Part, str] = {
        "position": _(
            "With 95 % confidence {point} is within {distance}.",
            point=point.name,
            distance=millimetres(float(point.uncertainty.major)),
        ),
        "height": _("Its σ is {sigma}.", sigma=millimetres(point.uncertainty.sigmas[2])),
    }
    return verdict_of([*of_inputs, *point.findings], point.reliability, tolerances, precision)


def _near(inputs: Inputs, is_flat: bool) -> PointList:
    """It is given as the known points are. On the ellipsoid φ, λ, h will always do."""

    def read(layout: Layout) -> PointList:
        # Named columns raise no question, which this field could not answer.
        columns = ",".join(["id", *layout.columns]) if layout.known else ""
        options = ReadOptions(separator="space", columns=columns)
        return read_list(
            f"P {inputs.text('near')}", replace(layout, needs_third=True), options
        ).points

    if (system := frames.list_system(inputs, "stations")) is None:
        return read(FLAT if is_flat else GEODETIC)
    if is_flat:
        given = read(Layout.of(system))
        return given.with_coordinates(to_east_north(given.coordinates, system.axes))
    with suppress(GeocoreError):
        return read(GEODETIC)
    return convert_aside(read(Layout.of(system)), frames.frame_for(inputs, system))._whole()


def _flat_facts(point: AdjustedPoint) -> list[Fact]:
    labels = (_("East"), _("North"), _("Up"))
    return [
        Fact(key, label, value, model.FINE_METRES)
        for key, label, value in zip(FLAT.columns, labels, point.coordinates, strict=True)
    ]


def _mirror_solution(point: AdjustedPoint, layout: Layout) -> list[Table]:
    if point.alternative is None:
        return []
    mirrored = PointList([point.name], point.alternative, system=layout.system)
    return [point_table(mirrored, caption=_("Mirror solution"), key="alternative")]


def _procedure() -> Section:
    return common.procedure_section(
        _(
            "Starting values come from a search around the known points, which also finds "
            "mirror solutions."
        ),
        _(
            "North, east, up and an orientation for each set of directions are adjusted by "
            "weighted least squares."
        ),
        _("Angles refer to the plumb line. Refraction lifts a sight by k·d/2R."),
    )


def run(inputs: Inputs) -> Report:
    ellipsoid = frames.chosen_ellipsoid(inputs) if inputs.choice("frame") == "ellipsoid" else None
    layout, refraction = GEODETIC if ellipsoid else FLAT, inputs.number("refraction")
    if ellipsoid:
        known = frames.points_on_ellipsoid(inputs, "stations", layout)
    else:
        known, own = frames.flat_points(inputs, "stations")
        # With no curvature, the usual refraction would only make the heights worse.
        refraction = 0.0 if refraction == USUAL_COEFFICIENT else refraction
    tolerances = Tolerances.of(**verdicts.tolerance_options(inputs))
    known = inputs.one_of_each(
        "stations", known, "geographic" if ellipsoid else "local", tolerances
    )
    read = site.measurements(inputs, "observations", inputs.choice("observed_in"))
    sigmas = {"angle": "sigma_angle", "distance": "sigma_distance"}
    with inputs.at("near"):
        near = _near(inputs, not ellipsoid).coordinates[0] if inputs.has("near") else None
    point = adjust_point(
        known,
        read.measurements,
        ellipsoid,
        deflections=site.deflections(inputs),
        refraction=refraction,
        near=near,
        instrument=inputs.record(partial(Instrument, ppm=0), sigmas),
        sigma_known=inputs.number("sigma_fixed"),
        **verdicts.tolerance_options(inputs),
    )

    def show(_row: int) -> None:
        frames.show_ellipsoid(inputs)
        reached = show_point(*point._solved)
        if reached is not None:
            frames.show_delivery(inputs, reached)

    spreads = point.uncertainty.sigmas
    own_sigmas = np.hypot(*spreads[:2]) / np.sqrt(2), spreads[2]
    found = PointList([point.name], point.coordinates, own_sigmas)
    if ellipsoid:
        found = frames.on_ellipsoid(found, ellipsoid)
        facts = [Facts(common.position_facts(point.coordinates, point.cartesian))]
    else:
        turned = from_east_north(point.coordinates, own.axes)
        found = found.with_coordinates(turned, system=own.system)
        facts = [Facts(_flat_facts(point))]
        if own.known:
            facts.insert(0, Facts(first_row_facts(point_table(found)), _(own.known.title)))
    mirror = _mirror_solution(point, layout)
    plan, side = _scene(known, point, ellipsoid)
    sections = [
        Section(
            "answer",
            _("New point {point}", point=point.name),
            lambda: [*facts, plan, *mirror],
        ),
        Section(
            "residuals",
            _("Corrections of the observations"),
            lambda: [_residuals(point)],
            folded=not point.suspects,
        ),
        verdicts.reliability_section(point.reliability, tolerances),
        Section("statistics", _("Statistics"), lambda: _statistics(point), folded=True),
        Section("elevation", _("Elevation"), lambda: [side], folded=True),
        _procedure(),
        common.working_section(inputs, show),
    ]
    return Report(
        sections,
        point.findings,
        (),
        _verdict(point, tolerances, inputs.doubts),
        found,
        has_sigmas=True,
        more_data=lambda: {
            "suspects": point.suspects,
            "suspect_groups": point.suspect_groups,
            "reliability": verdicts.reliability_data(point.reliability),
        },
        for_job=frames.for_job(found, False, bool(ellipsoid), inputs.lists["stations"].points),
    )
