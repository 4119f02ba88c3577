"""Apply or estimate a key between two Cartesian lists."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError
from geocore.base.findings import Finding, Tolerances, asking, remark
from geocore.base.i18n import N_, _
from geocore.base.points import PointList, has_heights, without_heights
from geocore.base.questions import Question
from geocore.base.working import begin, resume
from geocore.datums.helmert import CONVENTIONS, KEY, MODELS, Helmert, take_key
from geocore.datums.plane_key import PlaneKey
from geocore.datums.systems import find_system
from geocore.datums.workings import show_plane_similarity
from geocore.formats.layouts import LEFT_HANDED
from geocore.formats.stored.keys import plane_pipeline
from geocore.formats.stored.versioned import check_document, dump_document, parse_document
from geocore.forms.form import (
    ARGUMENT,
    Condition,
    Download,
    Field,
    Group,
    always,
    both,
    either,
    typed,
    when,
)
from geocore.forms.inputs import Inputs
from geocore.forms.task import Task
from geocore.geometry.plane_axes import from_east_north, is_left_handed
from geocore.keys.cartesian_fit import (
    HelmertFit,
    PlaneFit,
    fit_helmert,
    fit_plane,
)
from geocore.keys.level_frames import cartesian_kind
from geocore.keys.workings.similarity import show_height_shift
from geocore.reports.model import NextStep, Report
from geocore.survey.cadastre.criteria import Criteria
from geocore.survey.cadastre.limits import TABLES, TOLERANCE
from geocore.tasks.helmert import lists, report
from geocore.tasks.parts import common, frames, key_report, verdicts
from geocore.tasks.parts.common import choice_field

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

_MODES = {
    "estimate": N_("Estimate"),
    "apply": N_("Apply a known one"),
    "job": N_("A key of the job"),
}
_KINDS = {
    "7": N_("7, with scale"),
    "6": N_("6, rigid"),
    "3": N_("3, shift only"),
    "rigid": N_("Plane rigid: a turn and two shifts"),
    "similarity": N_("Plane similarity"),
    "affine": N_("Plane affine"),
}
_PLANE_HEIGHTS = {"shifted": N_("Shifted"), "same": N_("Unchanged"), "none": N_("No heights")}
_ESTIMATE, _APPLY = when("mode", "estimate"), when("mode", "apply")
_OWN = either(_ESTIMATE, _APPLY)
_KEY_FORMAT, _KEY_VERSION = "geocore-helmert-key", 1
_SPATIAL, _ROTATED = when("parameters", "3", "6", "7"), when("parameters", "6", "7")


def _spatial_options(inputs: Inputs) -> dict[str, Any]:
    if inputs.choice("parameters") == "3":
        return {"convention": "coordinate-frame", "model": "exact"}
    return {"convention": inputs.choice("convention"), "model": inputs.choice("model")}


def _plane_scale(inputs: Inputs) -> float:
    return 0.0 if inputs.choice("parameters") == "rigid" else inputs.number("scale")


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
            mirrored=inputs.flag("mirrored"),
            **_spatial_options(inputs),
        )
    shift, pivot = inputs.numbers("tx", "ty"), inputs.numbers("px", "py") if pivoted else [0.0] * 2
    if kind == "affine":
        return PlaneKey(shift, [inputs.numbers("m11", "m12"), inputs.numbers("m21", "m22")], pivot)
    turned = PlaneKey.similarity(shift, inputs.angle("rotation"), _plane_scale(inputs), pivot)
    return PlaneKey(shift, turned.matrix * [1, -1 if inputs.flag("mirrored") else 1], pivot)


def _mirrors(key: Helmert | PlaneKey) -> bool:
    return key.mirrored if isinstance(key, Helmert) else bool(np.linalg.det(key.matrix) < 0)


def _height_shift(inputs: Inputs) -> float:
    if inputs.choice("plane_heights") == "none":
        return np.nan
    if inputs.choice("plane_heights") == "same":
        return 0.0
    return inputs.number("height_shift") * (-1 if inputs.flag("inverse") else 1)


def _doubt_unshifted(inputs: Inputs, source: PointList, result: lists.Meaning) -> Finding | None:
    is_unshifted = inputs.choice("plane_heights") == "shifted" and not _height_shift(inputs)
    if not (is_unshifted and lists.brings_own_heights(inputs, source, result)):
        return None
    message = _("The key has no shift for the heights. Give one, or say what becomes of them.")
    titles = {name: _PLANE_HEIGHTS[name] for name in ("same", "none")}
    return asking("height-kind", message, Question.of("plane_heights", titles), "height")


def _apply(inputs: Inputs) -> Report:
    key = _typed_key(inputs)
    points = lists.read(inputs, "source", isinstance(key, Helmert))
    move = key.inverse if inputs.flag("inverse") else key.forward
    size = 3 if isinstance(key, Helmert) else 2
    rest = points.coordinates[:, size:] + (0 if isinstance(key, Helmert) else _height_shift(inputs))
    result = points.with_coordinates(np.column_stack([move(points.coordinates[:, :size]), rest]))
    meaning, findings = lists.meaning_of_result(inputs, points, result, _mirrors(key))
    if size == 2 and (doubt := _doubt_unshifted(inputs, points, meaning)):
        result, rest, findings = without_heights(result), rest * np.nan, [doubt, *findings]

    def show(row: int) -> None:
        if isinstance(key, Helmert):
            take_key(begin(_("The key"), KEY), key, "given")
        elif inputs.choice("parameters") != "affine":
            show_plane_similarity(
                inputs.angle("rotation"), _plane_scale(inputs), inputs.flag("mirrored")
            )
        move(points.coordinates[row, :size])
        if size == 2 and np.isfinite(rest[row, 0]):
            show_height_shift(points.coordinates[row, 2], rest[row, 0])

    working = common.working_section(inputs, show, points.ids)
    made = report.of_applied_key(key, result, meaning, working)
    for_job = frames.for_job(meaning.points(result)) if size == 3 or meaning.layout.axes else None
    return replace(made, findings=findings, for_job=for_job)


def _tolerances(inputs: Inputs) -> Tolerances:
    """A cadastre's limit is that of a new detail point."""
    if inputs.is_shown("limits") and (name := inputs.choice("limits")) != TOLERANCE.name:
        return Criteria.of(find_system("sjtsk"), name).tolerances
    return Tolerances.of(**verdicts.tolerance_options(inputs))


def _each_once(inputs: Inputs, key: str, points: PointList) -> PointList:
    """A cadastre's limit is far too wide to average within."""
    is_plain = not inputs.is_shown("limits") or inputs.choice("limits") == TOLERANCE.name
    tolerances = _tolerances(inputs) if is_plain else Tolerances()
    return inputs.one_of_each(key, points, cartesian_kind(points), tolerances)


def _fitted(
    inputs: Inputs, source: PointList, target: PointList, mirrored: bool
) -> HelmertFit | PlaneFit:
    kind = inputs.choice("parameters")
    options: dict[str, Any] = {
        "mirrored": mirrored,
        "exclude": inputs.switched_off("exclude", key_report.common_ids(source, target)),
        "keep_suspects": inputs.flag("keep_suspects"),
    }
    if _PLANE(inputs.values):
        options |= {"affine": kind == "affine", "rigid": kind == "rigid"}
        return fit_plane(source, target, tolerance=_tolerances(inputs).position, **options)
    options |= _spatial_options(inputs) | verdicts.tolerance_options(inputs)
    options |= {"parameters": int(kind), "bursa_wolf": inputs.choice("form") == "bursa-wolf"}
    return fit_helmert(source, target, **options)


def _fitted_by_the_axes(
    inputs: Inputs, source: PointList, target: PointList
) -> HelmertFit | PlaneFit:
    """Where both lists show their axes, those tell the handedness, unless the points deny it."""
    chosen, shown = inputs.flag("mirrored"), lists.differ_in_handedness(inputs, source, target)
    if shown is not None:
        with suppress(GeocoreError):
            fit = _fitted(inputs, source, target, shown)
            if all(each.code != "mirrored" for each in fit.findings):
                findings = [each for each in fit.findings if each.code != "handedness-unknown"]
                message = _("The lists' own axes settle the handedness, whatever the setting says.")
                findings += [remark("reading", message)] * (shown != chosen)
                return replace(fit, findings=tuple(findings))
    return _fitted(inputs, source, target, chosen)


def _fields_of(
    inputs: Inputs, fit: HelmertFit | PlaneFit, meaning: lists.Meaning
) -> dict[str, str]:
    """The form that applies this key, to lists in the axes that it was fitted in."""
    key = fit.estimate.key if isinstance(fit, HelmertFit) else fit.key
    numbers = {
        prefix + axis: value
        for prefix, values in (("t", key.translation), ("p", key.pivot))
        for axis, value in zip("xyz", values, strict=False)
    }
    form = "molodensky-badekas" if any(key.pivot) else "bursa-wolf"
    fields = {"mode": "apply", "inverse": "", "form": form, "mirrored": "yes" * _mirrors(key)}
    fields["source_order"] = "yx" if lists.has_y_first(inputs, "source") else "xy"
    if inputs.selects("target"):
        fields |= {"target_system": "other", "target_system_name": meaning.layout.system}
    elif meaning.layout is LEFT_HANDED:
        fields["target_system"] = "left"
    if isinstance(key, Helmert):
        numbers |= dict(
            zip(("rx", "ry", "rz", "scale"), (*key.rotation, key.scale_ppm), strict=True)
        )
        fields |= {"parameters": "7", "convention": key.convention, "model": key.model}
    else:
        numbers |= dict(zip(("m11", "m12", "m21", "m22"), np.ravel(key.matrix), strict=True))
        assert isinstance(fit, PlaneFit)
        numbers |= {"scale": key.scales_ppm[0], "height_shift": np.nan_to_num(fit.height_shift)}
        fields |= {
            "rotation": np.format_float_positional(key.rotation, trim="-") + "°",
            "plane_heights": "none"
            if np.isnan(fit.height_shift)
            else "shifted"
            if fit.height_shift
            else "same",
        }
    return fields | {
        name: np.format_float_positional(value, trim="-") for name, value in numbers.items()
    }


def _estimate(inputs: Inputs) -> Report:
    spatial = _SPATIAL(inputs.values)
    source = _each_once(inputs, "source", lists.read(inputs, "source", spatial))
    source = key_report.with_typed_sigmas(source, inputs)
    target = _each_once(inputs, "target", lists.read(inputs, "target", spatial, partial=spatial))
    fit = _fitted_by_the_axes(inputs, source, target)
    key = fit.estimate.key if isinstance(fit, HelmertFit) else fit.key
    meaning, of_result = lists.meaning_of_result(inputs, source, target, _mirrors(key))
    fit = replace(fit, findings=(*key_report.with_remedies(fit.findings, inputs), *of_result))
    fit = lists.with_sure_heights(inputs, fit, source, target, meaning)
    size = 3 if spatial else 2

    def show(row: int) -> None:
        reached = fit._show_key().forward(source.coordinates[row, :size])
        resume({}).compare(reached, fit.points.coordinates[row, :size])
        if size == 2 and np.isfinite(height := fit.points.coordinates[row, 2]):
            show_height_shift(source.coordinates[row, 2], height)

    paired = set(fit.quality.ids)
    new = next((row for row, name in enumerate(source.ids) if name not in paired), 0)
    working = common.working_section(inputs, show, source.ids, new)
    tolerances = _tolerances(inputs)
    result = report.of_fit(fit, meaning, tolerances, inputs.doubts, working)
    next_step = NextStep(_("Apply this key"), lambda: _fields_of(inputs, fit, meaning))
    # Heights that only passed through a plane key are none of the job's.
    is_flat = not (spatial or has_heights(target))
    points = meaning.points(without_heights(fit.points) if is_flat else fit.points)
    is_placed = spatial or meaning.layout.axes
    for_job = frames.for_job(points, known=meaning.points(target)) if is_placed else None
    if for_job:
        # A job's list comes in its system's columns, which may be of the other hand.
        axes = find_system(for_job.points.system).axes
        mirrored = _mirrors(key) != (is_left_handed(axes) != is_left_handed(meaning.axes))
        for_job = replace(
            for_job,
            key=lambda: _key_text(inputs, _fields_of(inputs, fit, meaning)),
            is_flat=is_flat,
            tying={"mirrored": "yes" * mirrored},
            rejected=key_report.rejected(fit.quality, tolerances),
        )
    files = {"pipeline": lambda: plane_pipeline(key)} if isinstance(key, PlaneKey) else {}
    return replace(result, next_steps=[next_step], for_job=for_job, files=files)


def _key_text(inputs: Inputs, fields: dict[str, str]) -> str:
    kept = {
        key: inputs.values[key] for key in ("parameters", "source_system", "source_system_name")
    }
    return dump_document(_KEY_FORMAT, _KEY_VERSION, {"values": kept | fields}, None)


def _apply_the_jobs_key(inputs: Inputs) -> Report:
    title = _("Helmert key")
    with inputs.at("job_key"):
        document = parse_document(inputs.job.key(inputs.text("job_key")), title)
        check_document(document, _KEY_FORMAT, _KEY_VERSION, title)
    return _apply(inputs.with_values(document["values"]))


def through_plane_key(text: str, places: Array) -> PointList | None:
    """A drawing's east and north by a job's key. None unless that is a plane key into a system."""
    inputs = Inputs(TASK, {}).with_values(parse_document(text, _("Helmert key"))["values"])
    if not isinstance(key := _typed_key(inputs), PlaneKey):
        return None

    def as_list(rows: Array) -> PointList:
        return PointList(range(len(rows)), np.column_stack([rows, np.full(len(rows), np.nan)]))

    source, target = as_list(key.pivot[None]), as_list(key.forward(key.pivot[None]))
    meaning = lists.meaning_of_result(inputs, source, target, _mirrors(key))[0]
    own = lists.meaning_of_list(inputs, "source", source)
    # No drawing is a mirror image of the ground.
    axes = own.axes if own else "ne" if is_left_handed(meaning.axes) != _mirrors(key) else "en"
    if not (meaning.axes and axes):
        return None
    result = frames.for_job(meaning.points(as_list(key.forward(from_east_north(places, axes)))))
    return result.points if result else None


def _run(inputs: Inputs) -> Report:
    runs = {"estimate": _estimate, "apply": _apply, "job": _apply_the_jobs_key}
    return runs[inputs.choice("mode")](inputs)


def _number(key: str, label: str, unit: str, shown: Condition = always, span: int = 2) -> Field:
    return Field(key, label, "number", default="0", unit=unit, span=span, shown=shown)


_PLANE = when("parameters", "rigid", "similarity", "affine")
_AFFINE, _PIVOTED = when("parameters", "affine"), when("form", "molodensky-badekas")
_TOLERANCE, _HEIGHT_TOLERANCE = verdicts.tolerance_fields(_SPATIAL)

TASK = Task(
    N_("Helmert transformation"),
    N_("Estimates or applies a key between any two Cartesian lists, for rotations of any size."),
    [
        Group(
            "",
            [
                choice_field("mode", N_("Key"), _MODES, span=3),
                choice_field("parameters", N_("Parameters"), _KINDS, span=3, shown=_OWN),
                Field(
                    "job_key", N_("Key of the job"), "job_key", span=3, shown=when("mode", "job")
                ),
                Field(
                    "source",
                    N_("Source points"),
                    "points",
                    _LOCAL,
                    hint=N_("id X Y Z"),
                    flag=ARGUMENT,
                ),
                Field(
                    "target",
                    N_("Target points"),
                    "points",
                    _GEOCENTRIC,
                    hint=N_("id X Y Z"),
                    shown=_ESTIMATE,
                    flag=ARGUMENT,
                ),
                *lists.system_fields("source", N_("The source is in"), both(_OWN, typed("source"))),
                *lists.system_fields(
                    "target",
                    N_("The result is in"),
                    either(_APPLY, both(_ESTIMATE, typed("target"))),
                ),
                replace(lists.ORDER, shown=both(_APPLY, frames.is_bare_list("source"))),
                Field("exclude", N_("Common points in use"), "switches", shown=_ESTIMATE),
                Field(
                    "mirrored",
                    N_("One system is left-handed, as LA is"),
                    "flag",
                    "yes",
                    shown=lambda values: _OWN(values) and not (_APPLY(values) and _AFFINE(values)),
                ),
                Field(
                    "convention",
                    N_("Rotation convention"),
                    "choice",
                    "coordinate-frame",
                    choices=CONVENTIONS,
                    shown=both(_OWN, _ROTATED),
                ),
                choice_field(
                    "model", N_("Rotation matrix"), MODELS, "exact", shown=both(_OWN, _ROTATED)
                ),
                choice_field(
                    "form",
                    N_("Form"),
                    {
                        "bursa-wolf": N_("Bursa-Wolf, about the origin"),
                        "molodensky-badekas": N_("Molodensky-Badekas, about a pivot"),
                    },
                    shown=either(_APPLY, both(_ESTIMATE, _SPATIAL)),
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
                    shown=when("parameters", "rigid", "similarity"),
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
                choice_field("plane_heights", N_("Heights"), _PLANE_HEIGHTS, span=3, shown=_PLANE),
                _number(
                    "height_shift",
                    N_("Shift of the heights"),
                    "m",
                    both(_PLANE, when("plane_heights", "shifted")),
                    3,
                ),
                Field("inverse", N_("Apply its inverse"), "flag"),
            ],
            _APPLY,
        ),
        Group(
            N_("Tolerance and weights"),
            [
                choice_field(
                    "limits",
                    N_("Limits"),
                    {name: table.title for name, table in TABLES.items()},
                    default=TOLERANCE.name,
                    shown=_PLANE,
                ),
                replace(_TOLERANCE, shown=either(_SPATIAL, when("limits", TOLERANCE.name))),
                _HEIGHT_TOLERANCE,
                *key_report.SIGMA_FIELDS,
                key_report.KEEP_SUSPECTS,
            ],
            _ESTIMATE,
            folded=True,
        ),
        common.FOLLOW,
    ],
    _run,
    downloads={"pipeline": Download(N_("PROJ pipeline"), "geocore-pipeline.txt")},
    known="target",
    in_job_system=("target_system",),
    of_a_list={
        "source": ("exclude", "keep_suspects", "follow"),
        "target": ("exclude", "keep_suspects"),
    },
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
