"""Apply or estimate a key between two Cartesian lists."""

from dataclasses import replace
from typing import Any

import numpy as np

from geocore.base.findings import Tolerances
from geocore.base.i18n import N_, _
from geocore.base.points import PointList
from geocore.base.working import begin, resume
from geocore.datums.helmert import CONVENTIONS, MODELS, Helmert
from geocore.datums.plane_key import PlaneKey
from geocore.datums.workings import KEY, show_plane_similarity, take_key
from geocore.formats.layouts import CARTESIAN
from geocore.forms.form import Condition, Field, Group, always, both, when
from geocore.forms.inputs import Inputs
from geocore.forms.task import Task
from geocore.keys.cartesian_fit import (
    HelmertFit,
    PlaneFit,
    fit_helmert,
    fit_plane,
)
from geocore.reports.model import NextStep, Placed, Report
from geocore.tasks.helmert import report
from geocore.tasks.parts import common, frames, key_report, verdicts

# Sedlák's points of example 3 and two more. Their CT list is simulated, with 4 mm of noise.
_LOCAL = """\
P1 1330.192 1073.217 125.971
P2 1022.638 711.290 -1027.055
P3 677.459 -256.366 836.008
P4 -412.530 388.140 52.610
P5 150.870 1490.250 18.440
P 1160.899 905.137 325.664"""
_GEOCENTRIC = """\
P1 3927115.830 1528323.302 4772218.596
P2 3926753.716 1527794.127 4771149.057
P3 3928491.489 1527431.723 4772321.781
P4 3928539.913 1528142.088 4771014.042
P5 3927724.742 1529007.582 4771359.936"""
_SEDLAK_CT = """\
P1 3327730.013 2662603.227 4730587.071
P2 3290415.418 2610969.207 4784098.536
P3 3318002.651 2670258.219 4731431.140"""

# EPSG:8365.
_SLOVAK_KEY = {
    "tx": "-485.014055",
    "ty": "-169.473618",
    "tz": "-483.842943",
    "rx": "7.78625453",
    "ry": "4.39770887",
    "rz": "4.10248899",
}

_KINDS = {
    "7": N_("7, with scale"),
    "6": N_("6, rigid"),
    "3": N_("3, shift only"),
    "similarity": N_("Plane similarity"),
    "affine": N_("Plane affine"),
}
_ESTIMATE, _APPLY = when("mode", "estimate"), when("mode", "apply")
_SPATIAL, _ROTATED = when("parameters", "3", "6", "7"), when("parameters", "6", "7")
_PLANE_LAYOUT = replace(CARTESIAN, needs_third=False)


def _spatial_options(inputs: Inputs) -> dict[str, Any]:
    if inputs.choice("parameters") == "3":
        return {
            "convention": "coordinate-frame",
            "model": "exact",
            "mirrored": inputs.flag("mirrored"),
        }
    return {
        "convention": inputs.choice("convention"),
        "model": inputs.choice("model"),
        "mirrored": inputs.flag("mirrored"),
    }


def _typed_key(inputs: Inputs) -> Helmert | PlaneKey:
    kind = inputs.choice("parameters")
    pivoted = inputs.choice("form") == "molodensky-badekas"
    if kind in ("3", "6", "7"):
        rotation = [0.0] * 3 if kind == "3" else inputs.numbers("rx", "ry", "rz")
        pivot = inputs.numbers("px", "py", "pz") if pivoted else [0.0] * 3
        scale = inputs.number("scale") if kind == "7" else 0.0
        return Helmert(
            inputs.numbers("tx", "ty", "tz"),
            rotation,
            scale,
            pivot=pivot,
            **_spatial_options(inputs),
        )
    shift, pivot = inputs.numbers("tx", "ty"), inputs.numbers("px", "py") if pivoted else [0.0] * 2
    if kind == "affine":
        return PlaneKey(shift, [inputs.numbers("m11", "m12"), inputs.numbers("m21", "m22")], pivot)
    turned = PlaneKey.similarity(shift, inputs.angle("rotation"), inputs.number("scale"), pivot)
    return PlaneKey(shift, turned.matrix * [1, -1 if inputs.flag("mirrored") else 1], pivot)


def _apply(inputs: Inputs) -> Report:
    key = _typed_key(inputs)
    points = frames.cartesian_points(
        inputs, "source", CARTESIAN if isinstance(key, Helmert) else _PLANE_LAYOUT
    )
    move, size = (
        key.inverse if inputs.flag("inverse") else key.forward,
        3 if isinstance(key, Helmert) else 2,
    )
    result = points.with_coordinates(
        np.column_stack([move(points.coordinates[:, :size]), points.coordinates[:, size:]])
    )

    def show(row: int) -> None:
        if isinstance(key, Helmert):
            take_key(begin(_("The key"), KEY), key, "given")
        elif inputs.choice("parameters") == "similarity":
            show_plane_similarity(
                inputs.angle("rotation"), inputs.number("scale"), inputs.flag("mirrored")
            )
        move(points.coordinates[row, :size])

    working = common.working_section(inputs, show, points.ids)
    return report.of_applied_key(key, result, working)


def _fitted(inputs: Inputs, source: PointList, target: PointList) -> HelmertFit | PlaneFit:
    kind, exclude = (
        inputs.choice("parameters"),
        inputs.switched_off("exclude", key_report.common_ids(source, target)),
    )
    if kind in ("similarity", "affine"):
        return fit_plane(
            source,
            target,
            affine=kind == "affine",
            mirrored=inputs.flag("mirrored"),
            exclude=exclude,
            tolerance=inputs.positive("tolerance"),
        )
    options: dict[str, Any] = _spatial_options(inputs) | {
        "parameters": int(kind),
        "bursa_wolf": inputs.choice("form") == "bursa-wolf",
        **verdicts.tolerance_options(inputs),
    }
    return fit_helmert(source, target, exclude=exclude, **options)


def _fields_of(key: Helmert | PlaneKey) -> dict[str, str]:
    """The form that applies this key."""
    numbers = {
        prefix + axis: value
        for prefix, values in (("t", key.translation), ("p", key.pivot))
        for axis, value in zip("xyz", values, strict=False)
    }
    form = "molodensky-badekas" if any(key.pivot) else "bursa-wolf"
    fields = {"mode": "apply", "inverse": "", "form": form}
    if isinstance(key, Helmert):
        numbers |= dict(
            zip(("rx", "ry", "rz", "scale"), (*key.rotation, key.scale_ppm), strict=True)
        )
        fields |= {"parameters": "7", "convention": key.convention, "model": key.model}
    else:
        numbers |= dict(zip(("m11", "m12", "m21", "m22"), np.ravel(key.matrix), strict=True))
        fields["parameters"] = "affine"
    return fields | {
        name: np.format_float_positional(value, trim="-") for name, value in numbers.items()
    }


def _placed(inputs: Inputs, fit: HelmertFit | PlaneFit) -> Placed | None:
    """Only target points from the job say which system the result is in."""
    if not inputs.selects("target"):
        return None
    layout = inputs.lists["target"][1]
    if isinstance(fit, HelmertFit):
        return Placed(fit.points.with_coordinates(fit.points.coordinates, "unknown"), layout.system)
    # A plane key passes the source's third coordinate through, and that is no height of the job.
    flat = fit.points.with_coordinates(fit.points.coordinates * [1, 1, np.nan], "unknown")
    return Placed(flat, layout.system) if layout.kind == "projected" else None


def _estimate(inputs: Inputs) -> Report:
    spatial = _SPATIAL(inputs.values)
    source = key_report.with_typed_sigmas(
        frames.cartesian_points(inputs, "source", CARTESIAN if spatial else _PLANE_LAYOUT), inputs
    )
    fit = _fitted(
        inputs,
        source,
        frames.cartesian_points(inputs, "target", replace(_PLANE_LAYOUT, partial=spatial)),
    )
    size = 3 if spatial else 2

    def show(row: int) -> None:
        reached = fit._show_key().forward(source.coordinates[row, :size])
        resume({}).compare(reached, fit.points.coordinates[row, :size])

    paired = set(fit.quality.ids)
    new = next((row for row, name in enumerate(source.ids) if name not in paired), 0)
    working = common.working_section(inputs, show, source.ids, new)
    result = report.of_fit(
        fit, Tolerances.of(**verdicts.tolerance_options(inputs)), inputs.doubts, working
    )
    key = fit.estimate.key if isinstance(fit, HelmertFit) else fit.key
    next_step = NextStep(_("Apply this key"), lambda: _fields_of(key))
    return replace(result, next_steps=[next_step], placed=_placed(inputs, fit))


def _number(key: str, label: str, unit: str, shown: Condition = always, span: int = 2) -> Field:
    return Field(key, label, "number", default="0", unit=unit, span=span, shown=shown)


_AFFINE, _PIVOTED = when("parameters", "affine"), when("form", "molodensky-badekas")

TASK = Task(
    N_("Helmert transformation"),
    N_("Estimates or applies a key between any two Cartesian lists, for rotations of any size."),
    [
        Group(
            "",
            [
                Field(
                    "mode",
                    N_("Key"),
                    "choice",
                    default="estimate",
                    choices={"estimate": N_("Estimate"), "apply": N_("Apply a known one")},
                    span=3,
                ),
                Field(
                    "parameters", N_("Parameters"), "choice", default="7", choices=_KINDS, span=3
                ),
                Field("source", N_("Source points"), "points", _LOCAL, hint=N_("id X Y Z")),
                Field(
                    "target",
                    N_("Target points"),
                    "points",
                    _GEOCENTRIC,
                    hint=N_("id X Y Z"),
                    shown=_ESTIMATE,
                ),
                Field("exclude", N_("Common points in use"), "switches", shown=_ESTIMATE),
                Field(
                    "mirrored",
                    N_("One system is left-handed, as LA is"),
                    "flag",
                    "yes",
                    shown=lambda values: not (_APPLY(values) and _AFFINE(values)),
                ),
                Field(
                    "convention",
                    N_("Rotation convention"),
                    "choice",
                    "coordinate-frame",
                    choices=CONVENTIONS,
                    shown=_ROTATED,
                ),
                Field(
                    "model",
                    N_("Rotation matrix"),
                    "choice",
                    default="exact",
                    choices=MODELS,
                    shown=_ROTATED,
                ),
                Field(
                    "form",
                    N_("Form"),
                    "choice",
                    default="bursa-wolf",
                    choices={
                        "bursa-wolf": N_("Bursa-Wolf, about the origin"),
                        "molodensky-badekas": N_("Molodensky-Badekas, about a pivot"),
                    },
                    shown=lambda values: _APPLY(values) or _SPATIAL(values),
                ),
            ],
        ),
        Group(
            N_("The key"),
            [
                _number("tx", "Tx", "m"),
                _number("ty", "Ty", "m"),
                _number("tz", "Tz", "m", _SPATIAL),
                _number("rx", "Rx", "″", _ROTATED),
                _number("ry", "Ry", "″", _ROTATED),
                _number("rz", "Rz", "″", _ROTATED),
                Field(
                    "rotation",
                    N_("Rotation from X towards Y"),
                    "angle",
                    default="0",
                    shown=when("parameters", "similarity"),
                ),
                _number(
                    "scale",
                    N_("Scale change"),
                    "ppm",
                    when("parameters", "7", "similarity"),
                    span=6,
                ),
                *(
                    Field(
                        f"m{row}{column}",
                        f"M{row}{column}",
                        "number",
                        str(int(row == column)),
                        span=3,
                        shown=_AFFINE,
                    )
                    for row in "12"
                    for column in "12"
                ),
                _number("px", "Px", "m", _PIVOTED),
                _number("py", "Py", "m", _PIVOTED),
                _number("pz", "Pz", "m", both(_PIVOTED, _SPATIAL)),
                Field("inverse", N_("Apply its inverse"), "flag"),
            ],
            _APPLY,
        ),
        Group(
            N_("Tolerance and weights"),
            [*verdicts.tolerance_fields(_SPATIAL), *key_report.SIGMA_FIELDS],
            _ESTIMATE,
            folded=True,
        ),
        common.FOLLOW,
    ],
    lambda inputs: _estimate(inputs) if inputs.choice("mode") == "estimate" else _apply(inputs),
    example=N_("LA to CT from five common points"),
    examples={
        N_("Sedlák's example 3, which is impossible"): {"target": _SEDLAK_CT},
        N_("Apply the Slovak key"): {
            "mode": "apply",
            "source": _GEOCENTRIC,
            "mirrored": "",
            **_SLOVAK_KEY,
        },
    },
    blame={"scale_ppm": "scale", "matrix": "m11"},
)
