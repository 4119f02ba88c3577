"""The local astronomical frame: polar and Cartesian, to and from CT, and the geodetic frame."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from geocore.base.arrays import Array, Mask, sincos, stack
from geocore.base.errors import GeocoreError
from geocore.base.findings import Finding, naming
from geocore.base.i18n import N_, _
from geocore.base.points import PointList, ids_where, with_column
from geocore.base.working import about
from geocore.formats.layouts import GEOCENTRIC, LEFT_HANDED, POLAR
from geocore.forms.form import Field, Group, when
from geocore.forms.inputs import Inputs
from geocore.forms.task import Task
from geocore.geometry.ellipsoid import BESSEL
from geocore.geometry.geocentric import geodetic_to_geocentric
from geocore.geometry.local_frames import (
    deflection_of_vertical,
    geocentric_to_local,
    half_circle,
    is_vertical,
    local_to_geocentric,
    local_to_polar,
    polar_to_local,
    rotate_local,
)
from geocore.geometry.workings.local import show_geodetic_frame
from geocore.reports import charts, model
from geocore.reports.charts import Chart, Lines, Marks
from geocore.reports.model import Block, Column, Fact, Facts, Report, Section, Table, Unit
from geocore.reports.point_tables import point_columns, point_table
from geocore.tasks.parts import axes_figure, common, frames, turning
from geocore.tasks.parts.common import choice_field
from geocore.tasks.parts.point_input import PointInput

# Examples 1 and 2 of V. Sedlák, "Transformačné postupy v 3D terestrických súradnicových systémoch".
_POLAR = """\
id A[gon] D z[gon]
P1 43.2651 1503.996 99.4043
P2 171.1571 2074.261 127.3827
P3 317.4824 854.953 79.0503"""
_LOCAL = """\
P1 1330.192 1073.217 125.971
P2 1022.638 711.290 -1027.055
P3 677.459 -256.366 836.008"""
_GEOCENTRIC = """\
U1 3927701.482 1528759.568 4771295.968
U5 3927854.323 1530164.950 4770815.059"""

_LAYOUTS = {"polar": POLAR, "local": LEFT_HANDED, "ct": GEOCENTRIC}
_LISTS = {
    "polar": (_POLAR, N_("id, azimuth A, slope distance D, zenith angle z")),
    "local": (_LOCAL, N_("id, X north, Y east, Z up")),
    "ct": (_GEOCENTRIC, N_("id X Y Z")),
}
_GIVEN = {
    "polar": N_("Polar A, D, z in LA"),
    "local": N_("X, Y, Z in LA"),
    "ct": N_("X, Y, Z in CT"),
}
# No real plumb line leans this far from the normal, in arcseconds.
_LARGEST_DEFLECTION = 120
_STATION = PointInput("", ("48°44′00″", "21°15′00″", "260"))


@dataclass(frozen=True, eq=False)
class _Station:
    geocentric: Array
    astronomical: tuple[float, float]
    geodetic: tuple[float, float]


def _station(inputs: Inputs) -> _Station | None:
    if inputs.choice("given") != "ct" and not (
        _STATION.is_given(inputs) or inputs.has("astro_lat") or inputs.has("astro_lon")
    ):
        return None
    if not inputs.is_shown("ellipsoid") and frames.chosen_ellipsoid(inputs) == BESSEL:
        message = _(
            "Plain S-JTSK and Bessel's ellipsoid have no tie to CT. Name the realisation of "
            "S-JTSK, such as sk-jtsk."
        )
        raise GeocoreError(message, "system")
    mark = _STATION.geodetic(inputs)
    plumb = inputs.latitude("astro_lat"), inputs.longitude("astro_lon")
    return _Station(
        geodetic_to_geocentric(mark, frames.chosen_ellipsoid(inputs)), plumb, (mark[0], mark[1])
    )


def _forms(given: str, values: Array, station: _Station | None) -> dict[str, Array]:
    """The points in every form that the inputs allow."""
    if given == "ct":
        assert station
        local = geocentric_to_local(values, station.geocentric, *station.astronomical)
    else:
        local = polar_to_local(values) if given == "polar" else values
    forms = {"local": local, given: values}
    if given != "polar":
        forms["polar"] = local_to_polar(local)
    if station:
        if given != "ct":
            forms["ct"] = local_to_geocentric(local, station.geocentric, *station.astronomical)
        forms["geodetic"] = rotate_local(local, station.astronomical, station.geodetic)
    return forms


def _with_vertical_azimuths(polar: Array, local: Array, azimuth: float) -> Array:
    return stack(np.where(is_vertical(local), azimuth, polar[:, 0]), *polar[:, 1:].T)


def _deflection_findings(deflection: Array) -> list[Finding]:
    if np.abs(deflection).max() <= _LARGEST_DEFLECTION:
        return []
    seconds = float(np.hypot(*deflection))
    message = _(
        "Φ, Λ lie {angle}″ from φ, λ, while real deflections of the vertical are a few seconds. "
        "Check the station.",
        angle=f"{seconds:.0f}",
    )
    return [Finding("large-deflection", message, "bad", numbers={"angle": seconds / 3600})]


def _plan(ids: tuple[str, ...], local: Array) -> Chart:
    places = local[:, 1::-1]
    layers: list[Lines | Marks] = [
        Lines("", charts.fan(np.zeros(2), places, charts.MOST_RAYS), "muted"),
        Marks("", np.zeros((1, 2)), [_("Station")], "ink", "triangle"),
        charts.marks_of("", places, ids, detail=lambda row: f"Z {local[row, 2]:.3f} m"),
    ]
    return Chart(_("Plan"), _("Y, east [m]"), _("X, north [m]"), layers)


def _sky(ids: tuple[str, ...], polar: Array, vertical: Mask) -> Chart:
    places = polar[:, 2:] * stack(*sincos(polar[:, 0]))
    reach = max(90.0, 30 * np.ceil(polar[:, 2].max() / 30))
    rings = [charts.circle(radius) for radius in np.arange(30, reach + 1, 30) if radius != 90]
    compass = reach * np.array([[0, 1.0], [1, 0], [0, -1], [-1, 0]])
    layers: list[Lines | Marks] = [
        Lines(
            _("Zenith angle, every 30°"),
            [*rings, compass[::2], compass[1::2]],
            "muted",
            dashed=True,
        ),
        Lines(_("Horizon"), [charts.circle(90)]),
        Marks("", compass, _("N E S W").split(), "ink", "none"),
        charts.marks_of(
            "",
            places,
            ids,
            detail=lambda row: (
                f"A {polar[row, 0]:.4f}°, " * (not vertical[row]) + f"z {polar[row, 2]:.4f}°"
            ),
        ),
    ]
    return Chart(_("Sky plot"), _("z towards the east [°]"), _("z towards the north [°]"), layers)


def _geodetic_frame(
    ids: tuple[str, ...], forms: dict[str, Array], deflection: Array
) -> list[Block]:
    polar = local_to_polar(
        np.where(forms["geodetic"].any(axis=1, keepdims=True), forms["geodetic"], [1, 0, 0])
    )
    polar = _with_vertical_azimuths(polar, forms["geodetic"], np.nan)
    change = half_circle(polar - _with_vertical_azimuths(forms["polar"], forms["local"], np.nan))
    columns = [
        *point_columns(PointList(ids, forms["geodetic"], system=LEFT_HANDED.system)),
        Column("A", "A", polar[:, 0], model.AZIMUTH),
        Column("z", "z", polar[:, 2], model.ANGLE),
        Column("laplace", _("Laplace correction"), change[:, 0], Unit("″", 2, 3600)),
        Column("zenith_correction", _("Zenith correction"), change[:, 2], Unit("″", 2, 3600)),
    ]
    facts = [
        Fact(f"{key}_arcsec", label, value, Unit("″", 3))
        for key, label, value in zip(("xi", "eta"), "ξη", deflection, strict=True)
    ]
    return [
        Facts(facts, _("Deflection of the vertical")),
        Table("geodetic_frame", _("Referred to the normal"), columns),
    ]


def _run(inputs: Inputs) -> Report:
    given = inputs.choice("given")
    points, station = frames.points_on_ellipsoid(inputs, given, _LAYOUTS[given]), _station(inputs)
    if given == "ct":
        points = frames.without_too_deep(inputs, given, points)
    points, forms = common.for_good_rows(
        inputs, given, points, lambda values: _forms(given, values, station)
    )
    vertical = is_vertical(forms["local"])

    def in_form(form: str, vertical_azimuth: float) -> PointList:
        if form != "polar":
            return points.with_coordinates(forms[form], "unknown", _LAYOUTS[form].system)
        polar = _with_vertical_azimuths(forms[form], forms["local"], vertical_azimuth)
        return points.with_coordinates(polar, "unknown", POLAR.system)

    def table(form: str, key: str) -> Table:
        return point_table(in_form(form, np.nan), caption=_(_GIVEN[form]), key=key)

    wanted = "polar" if given == "local" else "local"
    others = [form for form in _LAYOUTS if form in forms and form not in (given, wanted)]
    tables = [table(wanted, "points"), *(table(form, form) for form in others)]

    def answer() -> list[Block]:
        return [
            *tables,
            _plan(points.ids, forms["local"]),
            _sky(points.ids, forms["polar"], vertical),
        ]

    sections = [Section("answer", _("Result"), answer)]
    # A polar list's own azimuths are not shown, unless they are referred to the normal.
    lacks_azimuths = vertical & (given != "polar" or station is not None)
    findings = naming("vertical-sight.named", ids_where(points.ids, lacks_azimuths))
    if station:
        deflection = deflection_of_vertical(station.astronomical, station.geodetic)
        blocks = partial(_geodetic_frame, points.ids, forms, deflection)
        sections.append(Section("geodetic", _("The local geodetic frame"), blocks, folded=True))
        sections.append(axes_figure.section(inputs, station.astronomical))
        findings += _deflection_findings(deflection)

    def show(row: int) -> None:
        frames.show_ellipsoid(inputs)
        with about(_("Station")):
            again = _station(inputs)
        local = _forms(given, points.coordinates[row : row + 1], again)["local"]
        if station:
            show_geodetic_frame(station.geodetic, local)

    sections += [
        common.procedure_section(
            _("LA is left-handed: X north, Y east, Z up the plumb line."),
            _("CT follows from the station's position and a rotation by its astronomical Φ and Λ."),
            _(
                "Rotating on to the normal at φ, λ gives the Laplace and zenith corrections "
                "exactly."
            ),
        ),
        common.working_section(inputs, show, points.ids),
    ]
    ellipsoid = frames.chosen_ellipsoid(inputs)
    in_ct = frames.on_ellipsoid(in_form("ct", 0.0), ellipsoid, True) if station else None
    if in_ct and inputs.flag("export_ct"):
        result, shows_more = with_column(in_ct, "frame", "CT"), False
    else:
        # A file needs a number for a vertical sight's azimuth, or it would not read back.
        result, shows_more = with_column(in_form(wanted, 0.0), "frame", "LA"), bool(others)
    for_job = frames.for_job(in_ct) if in_ct else None

    def as_input(form: str) -> dict[str, str]:
        bare = {"ct_system": "own"} if form == "ct" else {}
        return turning.as_list(in_form(form, 0.0), form) | bare

    turned = {form: turning.step(partial(as_input, form)) for form in (wanted, *others)}
    return Report(
        sections, findings, points=result, for_job=for_job, shows_more=shows_more, turned=turned
    )


TASK = Task(
    N_("Local astronomical frame"),
    N_(
        "Polar and Cartesian coordinates at a station (LA), and their tie to the terrestrial "
        "system (CT)."
    ),
    [
        Group(
            "",
            [
                choice_field("given", N_("Given"), _GIVEN, turns=True),
                *(
                    Field(
                        key,
                        N_("Points"),
                        "points",
                        example,
                        hint=hint,
                        shown=when("given", key),
                        takes_selection=key == "ct",
                    )
                    for key, (example, hint) in _LISTS.items()
                ),
                *frames.list_system_fields("ct", when("given", "ct")),
            ],
        ),
        Group(
            N_("Station, needed only for CT"),
            [
                *common.ASTRONOMICAL_FIELDS,
                replace(_STATION.fields[0], span=6),
                *_STATION.fields[1:],
                Field("export_ct", N_("Copy and download only CT"), "flag"),
            ],
        ),
        frames.ellipsoid_group(shown=_STATION.is_bare),
        common.FOLLOW,
        axes_figure.VIEW,
    ],
    _run,
    example=N_("Sedlák's example 1"),
    examples={N_("Sedlák's example 2"): {"given": "local"}},
)
