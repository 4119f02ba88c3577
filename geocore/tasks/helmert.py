"""Apply or estimate a key between two Cartesian lists."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from geocore.arrays import Array
from geocore.datums.helmert import CONVENTIONS, MODELS, Helmert
from geocore.datums.plane_key import PlaneKey
from geocore.ellipsoid import GRS80
from geocore.estimation.cartesian_fit import (
    CartesianFit,
    HelmertFit,
    PlaneFit,
    fit_helmert,
    fit_plane,
)
from geocore.estimation.similarity import PARAMETER_NAMES
from geocore.formats.layouts import CARTESIAN
from geocore.formats.writing import Export
from geocore.geocentric import geodetic_of
from geocore.i18n import N_, _
from geocore.local_frames import local_axes
from geocore.points import PointList
from geocore.reports import charts, model
from geocore.reports.model import Block, Column, Fact, Facts, Report, Section, Table, Unit
from geocore.reports.plain import table_rows
from geocore.tasks import common, key_report
from geocore.tasks.form import Field, Group, Task, both, when
from geocore.tasks.inputs import Inputs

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


def _viewpoint(points: Array) -> tuple[Array, Array, tuple[str, str]]:
    """An origin, and axes to draw on: the horizon for geocentric points, or else X and Y."""
    centre = points.mean(axis=0)
    if 6.3e6 < np.linalg.norm(np.nan_to_num(centre)) < 6.4e6:
        lat, lon, _h = geodetic_of(centre, GRS80)
        return (
            centre,
            local_axes(lat, lon)[:, 1::-1],
            (_("East of the centre [m]"), _("North of the centre [m]")),
        )
    return np.zeros(3), np.eye(3)[:, :2], ("X [m]", "Y [m]")


def _plan(points: PointList, fit: CartesianFit | None) -> charts.Chart:
    origin, axes, labels = _viewpoint(points.coordinates)
    places = (np.nan_to_num(points.coordinates) - origin) @ axes
    if fit is None:
        return charts.Chart(
            _("Transformed points"), *labels, [charts.marks_of("", places, points.ids)]
        )
    quality, size = fit.quality, fit.quality.residuals.shape[1]
    row_of = {name: row for row, name in enumerate(points.ids)}
    rows = np.array([row_of[name] for name in quality.ids])
    new = np.setdiff1d(np.arange(len(points)), rows[quality.included])
    drawn = charts.thinned(new, charts.MOST_ELLIPSES) if quality.freedom else new[:0]
    seen = replace(quality, residuals=np.nan_to_num(quality.residuals) @ axes[:size])
    control, about_vectors = key_report.residual_layers(places[rows], seen, places, flipped=False)
    level = axes[:size].T @ fit.covariance[drawn] @ axes[:size]
    ellipses, about_ellipses = key_report.ellipse_layer(
        places[drawn], level, quality.freedom, 0.06 * charts.extent_of(places)
    )
    layers = [ellipses, *control, charts.marks_of(_("New point"), places, points.ids, new)]
    return charts.Chart(
        _("Residual vectors"), *labels, layers, caption=f"{about_vectors} {about_ellipses}"
    )


def _plane_facts(key: PlaneKey) -> Facts:
    (a, b), (c, d) = key.matrix
    return Facts(
        [
            *(
                Fact("", f"T{axis}", value, model.FINE_METRES)
                for axis, value in zip("xy", key.translation, strict=True)
            ),
            *(
                Fact("", f"M{place}", value, Unit("", 10))
                for place, value in zip(("₁₁", "₁₂", "₂₁", "₂₂"), (a, b, c, d), strict=True)
            ),
            Fact("", _("Rotation from X towards Y"), key.rotation, model.ANGLE),
            *(
                Fact("", f"{_('Scale change')} {axis}", value, Unit("ppm", 3))
                for axis, value in zip("XY", key.scales_ppm, strict=True)
            ),
            *(
                Fact("", f"{_('Pivot')} {axis}", value, model.FINE_METRES)
                for axis, value in zip("XY", key.pivot, strict=True)
            ),
        ]
    )


def _plane_data(key: PlaneKey) -> dict[str, object]:
    return {"translation": key.translation, "matrix": key.matrix, "pivot": key.pivot}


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
    points = inputs.points("source", CARTESIAN if isinstance(key, Helmert) else _PLANE_LAYOUT)
    move, size = (
        key.inverse if inputs.flag("inverse") else key.forward,
        3 if isinstance(key, Helmert) else 2,
    )
    result = points.with_coordinates(
        np.column_stack([move(points.coordinates[:, :size]), points.coordinates[:, size:]])
    )
    described: list[Block] = (
        [key_report.parameter_table(key), key_report.key_facts(key)]
        if isinstance(key, Helmert)
        else [_plane_facts(key)]
    )
    sections = [
        Section(
            "answer",
            _("Transformed points"),
            lambda: [common.point_table(result, CARTESIAN), _plan(result, None)],
        ),
        Section("key", _("The key"), lambda: described, folded=True),
        common.procedure_section(
            _(
                "X′ = P + T + (1 + s)·R·(X − P). The inverse solves this for X, so it closes "
                "exactly."
            )
        ),
        common.working_section(lambda: move(points.coordinates[:1, :size]), points.ids[0]),
    ]
    return Report(sections, export=Export(result, CARTESIAN))


def _fitter(
    inputs: Inputs, source: PointList, target: PointList
) -> Callable[[], HelmertFit | PlaneFit]:
    kind, exclude = (
        inputs.choice("parameters"),
        inputs.switched_off("exclude", key_report.common_ids(source, target)),
    )
    if kind in ("similarity", "affine"):
        return lambda: fit_plane(
            source,
            target,
            affine=kind == "affine",
            mirrored=inputs.flag("mirrored"),
            exclude=exclude,
        )
    options: dict[str, Any] = _spatial_options(inputs) | {
        "parameters": int(kind),
        "bursa_wolf": inputs.choice("form") == "bursa-wolf",
    }
    return lambda: fit_helmert(source, target, exclude=exclude, **options)


def _estimate(inputs: Inputs) -> Report:
    spatial = _SPATIAL(inputs.values)
    source = key_report.with_typed_sigmas(
        inputs.points("source", CARTESIAN if spatial else _PLANE_LAYOUT), inputs
    )
    compute = _fitter(
        inputs, source, inputs.points("target", replace(_PLANE_LAYOUT, partial=spatial))
    )
    fit = compute()
    quality, axes = fit.quality, "XYZ" if spatial else "XY"
    sigmas = np.sqrt(np.diagonal(fit.covariance, axis1=1, axis2=2))
    spreads = [
        Column(f"s{axis}", f"σ{axis}", values, model.MILLIMETRES)
        for axis, values in zip(axes, sigmas.T, strict=True)
    ]
    table = common.point_table(fit.points, CARTESIAN)
    if isinstance(fit, HelmertFit):
        described: list[Block] = [
            key_report.parameter_table(fit.estimate.key, fit.estimate),
            key_report.key_facts(fit.estimate.key),
        ]
        correlations = key_report.covariance_table(PARAMETER_NAMES, fit.estimate.covariance)
        key_data = key_report.key_data(fit.estimate.key, fit.estimate)
    else:
        names = [
            "Tx",
            "Ty",
            *(("a", "b") if len(fit.parameter_covariance) == 4 else ("M₁₁", "M₁₂", "M₂₁", "M₂₂")),
        ]
        precision = [
            Column("", _("Parameter"), names),
            Column("", "σ", np.sqrt(np.diag(fit.parameter_covariance)), Unit("", 8)),
        ]
        described, correlations = (
            [_plane_facts(fit.key), Table("", "", precision)],
            key_report.covariance_table(names, fit.parameter_covariance),
        )
        key_data = _plane_data(fit.key) | {"covariance": fit.parameter_covariance}
    scope = model.Paragraph(
        _(
            "These include the error of the key and each point's own (its σ, or m0 where no σ is "
            "given at all). They leave out errors that all common points share."
        )
    )
    sections = [
        Section("answer", _("Transformed points"), lambda: [table, _plan(fit.points, fit)]),
        key_report.residual_section(quality, axes),
        Section("key", _("The key"), lambda: described, folded=True),
        Section(
            "precision",
            _("Precision of the new points"),
            lambda: [Table("precision", "", [table.columns[0], *spreads]), scope],
            folded=True,
        ),
        Section(
            "statistics",
            _("Statistics"),
            lambda: [*key_report.statistics_blocks(quality, axes), correlations],
            folded=True,
        ),
        common.procedure_section(
            _("Points are paired by id, and reduced to the centroid of the common ones."),
            _(
                "The parameters come from weighted least squares, iterated from a closed-form "
                "rotation, so any size of rotation works."
            ),
            _("Every source point goes through the key, the common ones too."),
        ),
        common.working_section(compute, source.ids[0]),
    ]
    misses = np.sqrt(np.nansum(quality.residuals**2, axis=1))
    verdict = key_report.key_verdict(
        quality,
        misses,
        inputs.positive("tolerance"),
        bool(fit.warnings or inputs.warnings or inputs.problems),
    )

    def data() -> dict[str, Any]:
        return {
            "points": table_rows(replace(table, columns=[*table.columns, *spreads])),
            "key": key_data,
            **key_report.quality_data(quality, axes),
        }

    return Report(sections, fit.warnings, (), verdict, Export(fit.points, CARTESIAN), data=data)


def _number(
    key: str, label: str, example: str, unit: str, shown: Any, default: str = "0", span: int = 2
) -> Field:
    return Field(key, label, "number", example, default, unit, span=span, shown=shown)


_ANY, _AFFINE, _PIVOTED = (
    when("parameters", *_KINDS),
    when("parameters", "affine"),
    when("form", "molodensky-badekas"),
)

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
                Field("source", N_("Source points"), "points", _LOCAL, hint="id X Y Z"),
                Field(
                    "target",
                    N_("Target points"),
                    "points",
                    _GEOCENTRIC,
                    hint="id X Y Z",
                    shown=_ESTIMATE,
                ),
                Field("exclude", N_("Common points in use"), "switches", shown=_ESTIMATE),
                Field("mirrored", N_("One system is left-handed, as LA is"), "flag", "yes"),
                Field(
                    "convention",
                    N_("Rotation convention"),
                    "choice",
                    "coordinate-frame",
                    choices=CONVENTIONS,
                    span=3,
                    shown=_ROTATED,
                ),
                Field(
                    "model",
                    N_("Rotation matrix"),
                    "choice",
                    default="exact",
                    choices=MODELS,
                    span=3,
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
                _number("tx", "Tx", "-485.014055", "m", _ANY),
                _number("ty", "Ty", "-169.473618", "m", _ANY),
                _number("tz", "Tz", "-483.842943", "m", _SPATIAL),
                _number("rx", "Rx", "7.78625453", "″", _ROTATED),
                _number("ry", "Ry", "4.39770887", "″", _ROTATED),
                _number("rz", "Rz", "4.10248899", "″", _ROTATED),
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
                    "0",
                    "ppm",
                    when("parameters", "7", "similarity"),
                    span=6,
                ),
                *(
                    _number(
                        f"m{row}{column}",
                        f"M{row}{column}",
                        str(int(row == column)),
                        "",
                        _AFFINE,
                        "",
                        3,
                    )
                    for row in "12"
                    for column in "12"
                ),
                _number("px", "Px", "0", "m", _PIVOTED),
                _number("py", "Py", "0", "m", _PIVOTED),
                _number("pz", "Pz", "0", "m", both(_PIVOTED, _SPATIAL)),
                Field("inverse", N_("Apply its inverse"), "flag"),
            ],
            _APPLY,
        ),
        Group(N_("Tolerance and weights"), key_report.CHECK_FIELDS, _ESTIMATE, folded=True),
    ],
    lambda inputs: _estimate(inputs) if inputs.choice("mode") == "estimate" else _apply(inputs),
    example=N_("LA to CT from five common points"),
    examples={
        N_("Sedlák's example 3, which is impossible"): {"target": _SEDLAK_CT},
        N_("Apply the Slovak key"): {"mode": "apply", "source": _GEOCENTRIC, "mirrored": ""},
    },
    blame={"scale_ppm": "scale", "matrix": "m11"},
)
