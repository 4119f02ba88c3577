"""The form of the direct and the inverse problem."""

from dataclasses import replace

from geocore.base.i18n import N_, _
from geocore.forms.form import Field, Group, Values, both, either, when
from geocore.forms.inputs import Inputs
from geocore.forms.task import Task
from geocore.reports.model import Report
from geocore.tasks.direct_inverse import cosines, lists, single
from geocore.tasks.direct_inverse.sights import BACKSIGHT, DIRECT, INVERSE, SIGHTED, STATION, TARGET
from geocore.tasks.parts import bearings, common, cosine_input, frames
from geocore.tasks.parts.common import A_LIST, ENTRY, ONE_POINT, angle_field, number_field

_PROBLEMS = {
    "azimuth": N_("Direct, from an azimuth"),
    "backsight": N_("Direct, from a backsight and an angle"),
    "along": N_("Direct, from direction cosines"),
    "inverse": N_("Inverse, between two points"),
    "cosines": N_("Direction cosines between two points"),
}
_HAS_NORTH = both(when("problem", "azimuth"), STATION.is_named)
_ONE_DIRECT, _ALONG = both(DIRECT, ONE_POINT), when("problem", "along")
_TARGETS = both(INVERSE, A_LIST)
_SIGHTS = """\
id A[gon] D z[gon]
2 43.2651 1503.996 99.4043
3 171.1571 874.261 101.3827
4 317.4824 854.953 97.0503"""
_LISTED = """\
2 48°44′40″ 21°15′45″ 274
3 48°43′35″ 21°15′18″ 242
4 48°44′08″ 21°14′20″ 299"""
_IN_XYZ = {"system1": "xyz", "x1": "3928359.266", "y1": "1527655.369", "z1": "4771246.575"}


def _height_field(key: str, label: str, example: str) -> Field:
    return number_field(key, label, 0, example=example, shown=SIGHTED)


def _needs_ellipsoid(values: Values) -> bool:
    """The cosines between points given as X, Y, Z need none."""
    is_bare = either(
        STATION.is_bare,
        TARGET.is_bare,
        BACKSIGHT.is_bare,
        both(_TARGETS, frames.is_bare_list("targets")),
    )
    forms = {values["system1"], values["system1" if _ALONG(values) else "system2"]}
    return is_bare(values) and (SIGHTED(values) or forms != {"xyz"})


def _run(inputs: Inputs) -> Report:
    problem = inputs.choice("problem")
    if not SIGHTED(inputs.values):
        return (
            cosines.along_cosines(inputs) if problem == "along" else cosines.between_points(inputs)
        )
    procedure = common.procedure_section(
        _(
            "Angles refer to the ellipsoid's normal, and the sight is the straight line from "
            "the instrument to the target."
        ),
        *([_(common.REFRACTION_STEP)] if inputs.number("refraction") else []),
        _(
            "P₂ = P₁ + S·(l, m, n) in geocentric coordinates. The geodesic comes from "
            "GeographicLib."
        ),
    )
    if inputs.choice("entry") == "point":
        return single.run(inputs, procedure)
    return (lists.inverse if problem == "inverse" else lists.direct)(inputs, procedure)


TASK = Task(
    N_("Direct and inverse problem"),
    N_(
        "A new point from an azimuth, a zenith angle and a distance, or those three from two "
        "points."
    ),
    [
        Group(
            "",
            [
                common.choice_field(
                    "problem",
                    N_("Problem"),
                    _PROBLEMS,
                    turns=True,
                ),
                replace(ENTRY, label=N_("Targets"), shown=SIGHTED),
            ],
        ),
        Group(
            N_("Station"),
            [
                *STATION.fields,
                _height_field("instrument_height", N_("Instrument height"), "1.58"),
            ],
        ),
        Group(
            N_("Backsight"),
            BACKSIGHT.fields,
            when("problem", "backsight"),
        ),
        Group(
            N_("Target"),
            [
                *TARGET.fields,
                Field(
                    "sights",
                    N_("Sights"),
                    "points",
                    _SIGHTS,
                    hint=N_("id, azimuth A or angle ω, slope distance, zenith angle"),
                    shown=both(DIRECT, A_LIST),
                    takes_selection=False,
                ),
                Field("targets", N_("Points"), "points", _LISTED, hint="id φ λ h", shown=_TARGETS),
                *frames.list_system_fields("targets", _TARGETS),
                *cosine_input.fields("", ("-0.766897274", "0.376077105", "0.520033251"), _ALONG),
                *bearings.fields(_HAS_NORTH),
                angle_field(
                    "azimuth",
                    bearings.label(_HAS_NORTH),
                    "43.2651 gon",
                    shown=both(when("problem", "azimuth"), ONE_POINT),
                ),
                angle_field(
                    "angle",
                    N_("Angle ω from the backsight"),
                    "74.1500 gon",
                    shown=both(when("problem", "backsight"), ONE_POINT),
                ),
                angle_field(
                    "zenith",
                    N_("Zenith angle z"),
                    "99.4043 gon",
                    shown=_ONE_DIRECT,
                ),
                number_field(
                    "distance",
                    N_("Slope distance S"),
                    example="1503.996",
                    shown=either(_ONE_DIRECT, _ALONG),
                ),
                _height_field("target_height", N_("Target height"), "1.3"),
                replace(common.REFRACTION, shown=SIGHTED),
            ],
        ),
        Group(
            N_("Standard deviations"),
            [
                Field("sigma_azimuth", "σ A", "angle", "3″", "0", span=2),
                Field("sigma_zenith", "σ z", "angle", "5″", "0", span=2),
                Field("sigma_distance", "σ S", "number", "0.005", "0", "m", span=2),
            ],
            _ONE_DIRECT,
        ),
        frames.ellipsoid_group(shown=_needs_ellipsoid),
        common.FOLLOW,
    ],
    _run,
    examples={
        N_("From a backsight"): {"problem": "backsight"},
        N_("The inverse problem"): {"problem": "inverse"},
        N_("A list of sights"): {"entry": "list"},
        N_("A list of targets"): {"problem": "inverse", "entry": "list"},
        N_("Cosines from two X, Y, Z"): {
            "problem": "cosines",
            "system2": "xyz",
            "x2": "3927205.855",
            "y2": "1528220.988",
            "z2": "4772028.703",
            **_IN_XYZ,
        },
        N_("A point from l, m, n"): {"problem": "along", **_IN_XYZ},
    },
    in_job_system=("system1", "system2", "system_backsight", "targets_system"),
    blame={"target": "lat2", "sigmas": "sigma_azimuth"},
)
