"""Spatial intersection: the textbook's two rays, or a rigorous adjustment."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError
from geocore.base.i18n import N_, _
from geocore.base.points import PointList
from geocore.base.working import muted
from geocore.formats.layouts import GEODETIC
from geocore.formats.writers.export import Export
from geocore.forms.form import Field, Group, both, either, when
from geocore.forms.inputs import Inputs
from geocore.forms.task import Task
from geocore.geometry.geocentric import geodetic_of, geodetic_to_geocentric
from geocore.geometry.local_frames import zenith_angles
from geocore.geometry.spatial import raised
from geocore.reports import model
from geocore.reports.model import Block, Column, Fact, Facts, Paragraph, Report, Section
from geocore.reports.point_tables import point_table
from geocore.survey.rays import RayIntersection, intersect_sights
from geocore.tasks.intersection import adjustment
from geocore.tasks.parts import bearings, common, frames
from geocore.tasks.parts.point_input import PointInput
from geocore.tasks.parts.sight_charts import elevation, in_horizon, sight_plan

_RAYS = when("method", "rays")


_STATIONS = {
    "1": PointInput("1", ("48°44′00″", "21°15′00″", "260")),
    "2": PointInput("2", ("48°43′55″", "21°15′50″", "245")),
}
_ANY_BARE = either(*(station.is_bare for station in _STATIONS.values()))
_NORTH = bearings.field(lambda values: not _ANY_BARE(values))


def _station_group(title: str, number: str, azimuth: str, zenith: str) -> Group:
    fields = [
        *_STATIONS[number].fields,
        Field(
            f"instrument_height{number}",
            N_("Instrument height"),
            "number",
            default="0",
            unit="m",
            span=3,
        ),
        Field(f"azimuth{number}", bearings.label(_NORTH), "angle", azimuth, span=3),
        Field(f"zenith{number}", N_("Zenith angle z"), "angle", zenith, span=3),
    ]
    return Group(title, fields, _RAYS)


def _zenith(inputs: Inputs, key: str) -> float:
    return float(zenith_angles(inputs.angle(key), key))


def _two_rays(inputs: Inputs) -> Report:
    ellipsoid = frames.chosen_ellipsoid(inputs)
    stations = np.array([station.geodetic(inputs) for station in _STATIONS.values()])
    typed, zeniths = (
        [inputs.angle(f"azimuth{n}") for n in "12"],
        [_zenith(inputs, f"zenith{n}") for n in "12"],
    )
    heights = inputs.numbers("instrument_height1", "instrument_height2")
    refraction = inputs.number("ray_refraction")

    def intersect(reaches: Sequence[float]) -> RayIntersection:
        azimuths = [
            bearings.azimuth(inputs, *sight) for sight in zip(stations, typed, reaches, strict=True)
        ]
        return intersect_sights(
            stations, azimuths, zeniths, ellipsoid, heights, refraction=refraction
        )

    def solve() -> tuple[RayIntersection, Array]:
        reaches = [bearings.SHORT_REACH] * 2
        # A bearing is that of a chord, so its azimuth depends a little on the sight's length.
        for _round in range(2 * bearings.are_given(inputs)):
            with muted():
                reaches = list(intersect(reaches).lengths * np.sin(np.radians(zeniths)))
        found = intersect(reaches)
        return found, geodetic_of(found.point, ellipsoid)

    try:
        rays, geodetic = solve()
    except GeocoreError as error:
        error.field = "ray_refraction" if error.field == "refraction" else error.field
        raise
    instruments = np.array(
        [
            raised(station, height, ellipsoid)
            for station, height in zip(stations, heights, strict=True)
        ]
    )
    marks, starts, ends, point = (
        in_horizon(places, stations[0], ellipsoid)
        for places in (
            geodetic_to_geocentric(stations, ellipsoid),
            instruments,
            rays.points,
            rays.point,
        )
    )
    scene = marks, ["1", "2"], point, "3", list(np.stack([starts, ends], axis=1))

    def checks() -> list[Block]:
        facts = [
            *(
                Fact(f"length{n}", _("Length of ray {number}", number=n), length, model.FINE_METRES)
                for n, length in enumerate(rays.lengths, 1)
            ),
            Fact("miss", _("Miss distance"), rays.miss, model.FINE_METRES),
            Fact("angle", _("Angle of intersection"), rays.angle, model.ANGLE),
        ]
        along = PointList(["1", "2"], geodetic_of(rays.points, ellipsoid))
        cartesian = [
            Column(axis, axis, values, model.METRES)
            for axis, values in zip("XYZ", rays.points.T, strict=True)
        ]
        table = point_table(along, GEODETIC, cartesian, _("The point along each ray"), "ray_points")
        return [
            Facts(facts),
            Paragraph(
                _(
                    "The miss checks mainly the height. A wrong azimuth moves the point almost "
                    "unseen, so adjust it with a third sight before staking out."
                )
            ),
            elevation(*scene),
            replace(table, columns=[Column("id", _("Ray"), along.ids), *table.columns[1:]]),
        ]

    sections = [
        Section(
            "answer",
            _("New point"),
            lambda: [Facts(common.position_facts(geodetic, rays.point)), sight_plan(*scene)],
        ),
        Section("rays", _("The two rays"), checks),
        common.procedure_section(
            _("Each station goes to X, Y, Z, and each sight to direction cosines."),
            *([_(common.REFRACTION_STEP)] if refraction else []),
            _(
                "Three equations in the two lengths are solved by least squares. The result is "
                "the mean of the points along the rays."
            ),
        ),
        common.working_section(solve),
    ]
    export = Export.on(ellipsoid, PointList(["3"], geodetic), GEODETIC, geodetic)
    placed = frames.placed(export.points, ellipsoid, unnamed=True, follows_inputs=True)
    return Report(sections, rays.findings, export=export, placed=placed)


TASK = Task(
    N_("Spatial intersection"),
    N_("A point from two rays, as the textbook has it, or adjusted from any angles and distances."),
    [
        Group(
            "",
            [
                Field(
                    "method",
                    N_("Method"),
                    "choice",
                    default="rays",
                    choices={"rays": N_("Two rays"), "adjustment": N_("Rigorous adjustment")},
                )
            ],
        ),
        _station_group(N_("Station 1"), "1", "30.5100 gon", "95.9343 gon"),
        _station_group(N_("Station 2"), "2", "367.4447 gon", "95.7967 gon"),
        # Not the adjustment's field: saved projects hold its 0.13 where the rays ignored it.
        Group(
            "",
            [common.refraction_field("ray_refraction"), _NORTH, bearings.grid_field(_NORTH)],
            _RAYS,
        ),
        *adjustment.GROUPS,
        frames.ellipsoid_group(shown=either(both(_RAYS, _ANY_BARE), adjustment.NEEDS_ELLIPSOID)),
    ],
    lambda inputs: (
        _two_rays(inputs) if inputs.choice("method") == "rays" else adjustment.run(inputs)
    ),
    example=N_("Two rays"),
    examples=adjustment.EXAMPLES,
    blame={"origins": "lat2", "directions": "azimuth2"},
)
