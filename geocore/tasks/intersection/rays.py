"""The intersection task's two rays, as the textbook has them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError
from geocore.base.findings import PARTS, Tolerances
from geocore.base.i18n import N_, _
from geocore.base.points import PointList
from geocore.base.working import about
from geocore.formats.layouts import GEODETIC
from geocore.forms.form import Group, both, either, when
from geocore.forms.inputs import Inputs
from geocore.geometry.ellipsoid import Ellipsoid
from geocore.geometry.geocentric import geodetic_of, geodetic_to_geocentric
from geocore.geometry.local_frames import zenith_angles
from geocore.geometry.spatial import azimuth_from_backsight, raised
from geocore.geometry.workings import spatial as sights
from geocore.reports import model
from geocore.reports.model import Block, Column, Fact, Facts, Report, Section, Table, columns_of
from geocore.reports.point_tables import point_table
from geocore.reports.verdicts import verdict_of
from geocore.survey.rays import RayIntersection, intersect_rays, intersect_sights
from geocore.survey.workings import rays as workings
from geocore.tasks.parts import bearings, common, cosine_input, frames
from geocore.tasks.parts.common import angle_field, choice_field, number_field
from geocore.tasks.parts.point_input import PointInput
from geocore.tasks.parts.sight_charts import elevation, in_horizon, sight_plan

_RAYS = when("method", "rays")


_STATIONS = {
    "1": PointInput("1", ("48°44′00″", "21°15′00″", "260")),
    "2": PointInput("2", ("48°43′55″", "21°15′50″", "245")),
}
_ANY_BARE = either(*(station.is_bare for station in _STATIONS.values()))
_AZIMUTHS = when("rays_from", "azimuths")
_ANGLES = when("rays_from", "angles")
_COSINES = when("rays_from", "cosines")
_SIGHTS = either(_AZIMUTHS, _ANGLES)
_HAS_NORTH = both(_AZIMUTHS, lambda values: not _ANY_BARE(values))
_DIRECTION_FIELDS = {"azimuths": "azimuth2", "angles": "angle2", "cosines": "l2"}
_SOURCES = {
    "azimuths": N_("Azimuths and zenith angles"),
    "angles": N_("Horizontal and zenith angles"),
    "cosines": N_("Direction cosines"),
}


def _station_group(title: str, number: str, angles: Sequence[str], lmn: Sequence[str]) -> Group:
    fields = [
        *_STATIONS[number].fields,
        number_field(f"instrument_height{number}", N_("Instrument height"), 0),
        angle_field(
            f"azimuth{number}",
            bearings.label(_HAS_NORTH),
            angles[0],
            shown=_AZIMUTHS,
        ),
        angle_field(
            f"angle{number}",
            N_("Horizontal angle ω"),
            angles[1],
            hint=N_("Clockwise from the other station"),
            shown=_ANGLES,
        ),
        angle_field(f"zenith{number}", N_("Zenith angle z"), angles[2], shown=_SIGHTS),
        *cosine_input.fields(number, lmn, _COSINES),
    ]
    return Group(title, fields, _RAYS)


HAS_SIGHTS = both(_RAYS, _SIGHTS)
NEEDS_ELLIPSOID = both(_RAYS, _ANY_BARE)
GROUPS = [
    Group(
        "",
        [choice_field("rays_from", N_("Rays from"), _SOURCES)],
        _RAYS,
    ),
    _station_group(
        N_("Station 1"),
        "1",
        ("30.5100 gon", "320.9643 gon", "95.9343 gon"),
        ("-0.747905069", "0.202900099", "0.632036042"),
    ),
    _station_group(
        N_("Station 2"),
        "2",
        ("367.4447 gon", "57.8874 gon", "95.7967 gon"),
        ("-0.391872584", "-0.676485884", "0.623540477"),
    ),
    Group("", bearings.fields(_HAS_NORTH), HAS_SIGHTS),
]
EXAMPLES = {
    N_("Two rays from horizontal angles"): {"rays_from": "angles"},
    N_("Two rays from direction cosines"): {"rays_from": "cosines"},
}


def _zeniths(inputs: Inputs) -> list[float]:
    return [float(zenith_angles(inputs.angle(key), key)) for key in ("zenith1", "zenith2")]


def _from_sights(
    inputs: Inputs, stations: Array, heights: list[float], ellipsoid: Ellipsoid
) -> tuple[RayIntersection, list[float]]:
    """With the azimuths that it used."""
    zeniths, refraction = _zeniths(inputs), inputs.number("refraction")

    def intersect(azimuths: list[float]) -> RayIntersection:
        return intersect_sights(
            stations, azimuths, zeniths, ellipsoid, heights, refraction=refraction
        )

    if _ANGLES(inputs.values):
        turns = [inputs.angle("angle1"), inputs.angle("angle2")]
        azimuths = [
            azimuth_from_backsight(*each, ellipsoid)
            for each in zip(stations, stations[::-1], turns, strict=True)
        ]
        return intersect(azimuths), azimuths
    typed = [inputs.angle("azimuth1"), inputs.angle("azimuth2")]
    reaches = [bearings.SHORT_REACH] * 2
    # A bearing is that of a chord, so its azimuth depends a little on the sight's length.
    for _round in range(1 + 2 * bearings.are_given(inputs)):
        azimuths = [
            bearings.azimuth(inputs, *sight) for sight in zip(stations, typed, reaches, strict=True)
        ]
        found = intersect(azimuths)
        reaches = list(found.lengths * np.sin(np.radians(zeniths)))
    return found, azimuths


def _from_cosines(inputs: Inputs, instruments: Array) -> RayIntersection:
    rays = intersect_rays(instruments, [cosine_input.read(inputs, n) for n in "12"])
    for number, reach in zip("12", rays.lengths, strict=True):
        cosine_input.check_digits(inputs, number, reach)
    return rays


def _ray_facts(rays: RayIntersection) -> Facts:
    facts = [
        *(
            Fact(f"length{n}", _("Length of ray {number}", number=n), length, model.FINE_METRES)
            for n, length in enumerate(rays.lengths, 1)
        ),
        Fact("miss", _("Miss distance"), rays.miss, model.FINE_METRES),
        Fact("angle", _("Angle of intersection"), rays.angle, model.ANGLE),
    ]
    return Facts(facts)


def _ray_points(rays: RayIntersection, ellipsoid: Ellipsoid) -> Table:
    along = PointList(["1", "2"], geodetic_of(rays.points, ellipsoid), system=GEODETIC.system)
    cartesian = columns_of("XYZ", rays.points, model.METRES)
    table = point_table(along, cartesian, _("The point along each ray"), "ray_points")
    return replace(table, columns=[Column("id", _("Ray"), along.ids), *table.columns[1:]])


def _procedure(is_refracted: bool) -> Section:
    return common.procedure_section(
        _("Each station goes to X, Y, Z, and each sight to direction cosines."),
        *([_(common.REFRACTION_STEP)] if is_refracted else []),
        _(
            "Three equations in the two lengths are solved by least squares. The result is "
            "the mean of the points along the rays."
        ),
    )


def _show(inputs: Inputs, heights: list[float], azimuths: list[float], answer: Array) -> None:
    ellipsoid, stations = frames.chosen_ellipsoid(inputs), []
    frames.show_ellipsoid(inputs)
    for (number, station), height in zip(_STATIONS.items(), heights, strict=True):
        with about(_("Station {number}", number=number)):
            stations.append(station.geodetic(inputs))
            sights.show_raised(stations[-1], height, ellipsoid, f"P_{number}")
    for number, mark, azimuth in zip("12", stations, azimuths, strict=False):
        with about(_("Station {number}", number=number)):
            wanted = f"A_{number}3"
            if _ANGLES(inputs.values):
                ends = ("P_1", "P_2") if number == "1" else ("P_2", "P_1")
                sights.show_turned_azimuth(mark, ends, inputs.angle(f"angle{number}"), wanted)
            else:
                bearings.show_azimuth(inputs, inputs.angle(f"azimuth{number}"), azimuth, wanted)
    if azimuths:
        workings.show_sights(np.array(stations), _zeniths(inputs), inputs.number("refraction"))
    else:
        workings.show_given_cosines(np.array([cosine_input.read(inputs, n) for n in "12"]))
    reached = workings.show_intersection(answer)
    geodetic_of(reached, ellipsoid)
    frames.show_delivery(inputs, reached)


def run(inputs: Inputs) -> Report:
    ellipsoid, source = frames.chosen_ellipsoid(inputs), inputs.choice("rays_from")
    stations = np.array([station.geodetic(inputs) for station in _STATIONS.values()])
    heights = inputs.numbers("instrument_height1", "instrument_height2")
    refraction = 0.0 if source == "cosines" else inputs.number("refraction")
    instruments = np.array(
        [raised(*each, ellipsoid) for each in zip(stations, heights, strict=True)]
    )
    azimuths: list[float] = []
    try:
        if source == "cosines":
            rays = _from_cosines(inputs, instruments)
        else:
            rays, azimuths = _from_sights(inputs, stations, heights, ellipsoid)
    except GeocoreError as error:
        if error.field == "directions":
            error.field = _DIRECTION_FIELDS[source]
        raise
    geodetic = geodetic_of(rays.point, ellipsoid)
    marks = in_horizon(geodetic_to_geocentric(stations, ellipsoid), stations[0], ellipsoid)
    lines = in_horizon(np.stack([instruments, rays.points], axis=1), stations[0], ellipsoid)
    point = in_horizon(rays.point, stations[0], ellipsoid)
    labels = [station.label(inputs, number) for number, station in _STATIONS.items()]
    scene = marks, labels, point, "3", list(lines)

    def checks() -> list[Block]:
        return [
            _ray_facts(rays),
            elevation(*scene),
            _ray_points(rays, ellipsoid),
        ]

    sections = [
        Section(
            "answer",
            _("New point"),
            lambda: [Facts(common.position_facts(geodetic, rays.point)), sight_plan(*scene)],
        ),
        Section("rays", _("The two rays"), checks),
        _procedure(bool(refraction)),
        common.working_section(inputs, lambda _row: _show(inputs, heights, azimuths, rays.point)),
    ]
    found = frames.on_ellipsoid(PointList(["3"], geodetic), ellipsoid)
    for_job = frames.for_job(found, unnamed=True, follows_inputs=True)
    facts = dict.fromkeys(PARTS, "")
    verdict = verdict_of([*inputs.doubts, *rays.findings], rays.reliability, Tolerances(), facts)
    return Report(sections, rays.findings, (), verdict, found, for_job=for_job)
