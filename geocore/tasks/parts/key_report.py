"""The parts of a report that every fitted key has: verdict, parameters, residuals, statistics."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import excerpt
from geocore.base.findings import PARTS, Finding, Part, Tolerances
from geocore.base.i18n import N_, _
from geocore.base.numerals import fixed, millimetres
from geocore.base.points import PointList, ids_where
from geocore.base.questions import Answer, Question
from geocore.datums.helmert import CONVENTIONS, MODELS, Helmert, rotation_angles
from geocore.formats.stored.versioned import members_of
from geocore.forms.form import Field
from geocore.forms.inputs import Inputs, join_ids, split_ids
from geocore.keys.key_checks import Site
from geocore.keys.key_quality import KeyQuality
from geocore.keys.similarity import PARAMETER_NAMES, KeyEstimate
from geocore.reports import charts, model
from geocore.reports.model import (
    Block,
    Column,
    Fact,
    Facts,
    Paragraph,
    Section,
    Table,
    Unit,
    columns_of,
    facts_of,
    marked,
)
from geocore.reports.plain import table_rows
from geocore.statistics.assessment import by_part
from geocore.statistics.least_squares import SIGNIFICANCE
from geocore.tasks.parts.common import number_field
from geocore.tasks.parts.sight_charts import vector_layers

SIGMA_FIELDS = [
    number_field(
        "sigma_position",
        N_("σ of a position"),
        hint=N_("For points with no σP of their own."),
    ),
    number_field(
        "sigma_height",
        N_("σ of a height"),
        hint=N_("Both empty means equal weights."),
    ),
]
KEEP_SUSPECTS = Field("keep_suspects", N_("Keep a harmful suspect in the key"), "flag")
_PARAMETER_UNITS = ("m", "m", "m", "″", "″", "″", "ppm")
_MOST_REMEDIES = 6


def with_typed_sigmas(points: PointList, inputs: Inputs) -> PointList:
    typed = [
        inputs.positive(key) if inputs.has(key) else np.nan
        for key in ("sigma_position", "sigma_height")
    ]
    if np.isnan(typed).all():
        return points
    if np.isnan(typed).any() and np.isnan(points.sigmas[:, np.isnan(typed)]).all():
        typed = [np.nanmax(typed)] * 2
        message = _("Only one σ is given, so it holds for both position and height.")
        inputs.findings.append(Finding("one-sigma", message))
    return replace(points, sigmas=np.where(np.isnan(points.sigmas), typed, points.sigmas))


def common_ids(source: PointList, target: PointList) -> list[str]:
    known = set(source.ids)
    return [name for name in dict.fromkeys(target.ids) if name in known]


def with_remedies(findings: Sequence[Finding], inputs: Inputs) -> list[Finding]:
    """A harmful suspect can be left out with one tap."""
    gone = split_ids(inputs.values["exclude"])

    def remedy(finding: Finding) -> Question:
        answers = (
            Answer(join_ids([*gone, name]), _("Leave out {point}", point=excerpt(name)))
            for name in finding.ids[:_MOST_REMEDIES]
        )
        return Question("exclude", tuple(answers))

    return [
        replace(each, question=remedy(each))
        if each.code in ("suspect", "suspect-group") and each.level == "bad"
        else each
        for each in findings
    ]


def left_out(quality: KeyQuality, axes: Sequence[str]) -> list[str]:
    """A point that is switched off is the only independent check, so the verdict gives it."""
    if quality.included.all():
        return []
    sizes = np.where(quality.included, -1, np.nansum(quality.residuals**2, axis=1))
    worst = int(sizes.argmax())
    parts = [
        f"d{axis} = {millimetres(miss)}"
        for axis, miss in zip(axes, quality.residuals[worst], strict=True)
        if np.isfinite(miss)
    ]
    return [
        _(
            "The left-out {point} differs by {misses}.",
            point=quality.ids[worst],
            misses=", ".join(parts),
        )
    ]


def largest_residuals(site: Site, parts: Sequence[Part] = PARTS) -> dict[Part, str]:
    sentences = {}
    for part in parts:
        misses = site.misses(part)
        worst = int(np.nan_to_num(misses, nan=-1).argmax())
        sentence = _(
            "The largest residual is {miss}, at {point}.",
            miss=millimetres(np.nan_to_num(misses[worst])),
            point=site.ids[worst],
        )
        sentences[part] = sentence if np.isfinite(misses[worst]) else ""
    return sentences


def _key_facts(key: Helmert) -> Facts:
    facts = [
        Fact("form", _("Form"), "Molodensky-Badekas" if any(key.pivot) else "Bursa-Wolf"),
        Fact("", _("Rotation convention"), _(CONVENTIONS[key.convention])),
        Fact("", _("Rotation matrix"), _(MODELS[key.model])),
        Fact("", _("Scale change"), key.scale_ppm / 10, Unit("mm/100 m", 3)),
    ]
    if key.model == "sedlak":
        ours = rotation_angles(key.rotation_matrix, key.convention) / 3600
        facts += [
            Fact("", _("R{axis} in the order Rz·Ry·Rx", axis=axis), turn, Unit("″", 5, 3600))
            for axis, turn in zip("xyz", ours, strict=True)
        ]
    if key.mirrored:
        facts.append(Fact("", _("Handedness"), _("The source's Y axis is reversed first")))
    if any(key.pivot):
        source, target = key.pivot, np.add(key.pivot, key.translation)
        facts += facts_of("XYZ", source, model.FINE_METRES, None, _("Source centroid") + " ")
        facts += facts_of("XYZ", target, model.FINE_METRES, None, _("Target centroid") + " ")
    return Facts(facts)


def parameter_table(key: Helmert, estimate: KeyEstimate | None, caption: str) -> Table:
    values = (*key.translation, *key.rotation, key.scale_ppm)
    names = zip(PARAMETER_NAMES, _PARAMETER_UNITS, strict=True)
    columns = [
        Column("", _("Parameter"), [f"{name} [{unit}]" for name, unit in names]),
        Column("", _("Value"), values, Unit("", 5)),
    ]
    if estimate and estimate.freedom:
        verdicts = [
            _("held fixed") if np.isnan(chance) else _("yes") if chance < SIGNIFICANCE else _("no")
            for chance in estimate.probabilities
        ]
        columns += [
            Column("", "σ", estimate.sigmas, Unit("", 5)),
            Column("", _("Significant"), verdicts),
        ]
    return Table("", caption, columns)


def key_blocks(key: Helmert, estimate: KeyEstimate | None = None, caption: str = "") -> list[Block]:
    return [parameter_table(key, estimate, caption), _key_facts(key)]


def key_data(key: Helmert, estimate: KeyEstimate | None = None) -> dict[str, object]:
    data: dict[str, object] = {"translation": key.translation, "rotation_arcsec": key.rotation}
    data |= members_of(key, "scale_ppm", "pivot", "convention", "model", "mirrored")
    if estimate and estimate.freedom:
        data |= members_of(estimate, "sigmas", "covariance", "probabilities")
    return data


def _residual_table(quality: KeyQuality, axes: Sequence[str]) -> Table:
    is_suspect = np.isin(quality.ids, quality.suspects)
    states = np.select([~quality.included, is_suspect], [_("left out"), _("suspect")], "").tolist()
    columns = [
        Column("id", _("Point"), quality.ids),
        *columns_of(axes, quality.residuals, model.MILLIMETRES, "d", "d"),
        Column("", _("Position"), np.hypot(*quality.residuals[:, :2].T), model.MILLIMETRES),
        *([Column("", _("Note"), states)] if any(states) else []),
    ]
    return Table("residuals", _("Given minus transformed"), columns, marked(is_suspect))


def quality_data(quality: KeyQuality, axes: Sequence[str]) -> dict[str, object]:
    rows = table_rows(_residual_table(quality, axes))
    statistics = members_of(
        quality, "m0", "m0_position", "m0_height", "weighted", "freedom", "global_probability"
    )
    statistics |= {f"m{axis}": value for axis, value in zip(axes, quality.rms, strict=False)}
    return {
        "residuals": list(compress(rows, quality.included)),
        "left_out": list(compress(rows, ~quality.included)),
        "suspects": quality.suspects,
        "suspect_groups": quality.suspect_groups,
        "statistics": statistics,
    }


def _m0_unit(quality: KeyQuality) -> Unit:
    return model.RATIO if quality.weighted else model.MILLIMETRES


def _omissions(quality: KeyQuality) -> list[Block]:
    if not (omissions := quality.omissions):
        return []
    misses = [float(np.sqrt(np.nansum(each.miss**2))) for each in omissions]
    shifts = [each.largest_shift for each in omissions]
    columns = [
        Column("", _("Suspect"), quality.suspects),
        Column("", _("Residual when left out"), misses, model.MILLIMETRES),
        Column("", _("m0 when left out"), [each.m0 for each in omissions], _m0_unit(quality)),
        Column("", _("Points move by up to"), shifts, model.MILLIMETRES),
    ]
    return [Table("", _("Leaving out each suspect, together with those above it"), columns)]


def residual_section(quality: KeyQuality, axes: Sequence[str]) -> Section:
    return Section(
        "residuals",
        _("Residuals"),
        lambda: [_residual_table(quality, axes), *_omissions(quality)],
        folded=not quality.suspects,
    )


def statistics_blocks(
    quality: KeyQuality, axes: Sequence[str], level_axes: Sequence[str] = ()
) -> list[Block]:
    """`level_axes` name those of the redundancy, where they are not the residuals' own."""
    apart = (
        (_("m0 of one axis of the position"), quality.m0_position),
        (_("m0 of the height"), quality.m0_height),
    )
    if not quality.weighted or np.isnan(quality.global_probability):
        outcome = _("needs σ and redundancy")
    else:
        outcome = _("passed") if quality.global_probability >= SIGNIFICANCE else _("failed")
        outcome += f" (p = {fixed(quality.global_probability, 3)})"
    facts = [
        Fact("", _("Standard deviation of unit weight m0"), quality.m0, _m0_unit(quality)),
        *(
            Fact("", title, value, model.MILLIMETRES)
            for title, value in apart
            if np.isfinite(value)
        ),
        *facts_of(axes, quality.rms, model.MILLIMETRES, None, "m"),
        Fact("", _("Degrees of freedom"), quality.freedom),
        Fact("", _("Global test"), outcome),
    ]
    columns = [
        Column("", _("Point"), quality.ids),
        *columns_of(level_axes or axes, quality.redundancy, model.RATIO, None, "r"),
        Column("", _("p-value"), quality.outlier_probabilities, model.PERCENT),
    ]
    explanation = _(
        "A redundancy number r is the share of a point's error that shows in its residual; under "
        "0.3 the point is hardly checked. The p-value is the chance that any point without a "
        "blunder would stand out so far; under 5 % the point is a suspect."
    )
    return [
        Facts(facts),
        Table("", _("Redundancy and outlier test"), columns),
        Paragraph(explanation),
    ]


def covariance_table(names: Sequence[str], covariance: Array) -> Table:
    sigmas = np.sqrt(np.diag(covariance))
    scale = np.where(sigmas > 0, sigmas, np.nan)
    correlations = covariance / np.outer(scale, scale)
    columns = columns_of(names, correlations.T, model.RATIO, None)
    return Table(
        "",
        _("Correlations; multiplied by both σ, they give the covariances"),
        [Column("", _("Parameter"), names), *columns],
    )


def residual_layers(
    points: Array, quality: KeyQuality, everything: Array, axes: str
) -> tuple[list[charts.Lines | charts.Marks], str]:
    """The control with its residual vectors and their scale bar, and a caption for them."""
    residuals = np.nan_to_num(quality.residuals[:, :2])
    suspect = np.isin(quality.ids, quality.suspects)

    def detail(row: int) -> str:
        return _(
            "Residual {first}, {second} mm",
            first=fixed(residuals[row, 0] * 1000, 1),
            second=fixed(residuals[row, 1] * 1000, 1),
        )

    sound = quality.included & ~suspect
    control = charts.marks_of(_("Control"), points, quality.ids, sound, "ink", "triangle", detail)
    suspects = charts.marks_of(
        _("Suspect"), points, quality.ids, suspect, "alert", "triangle", detail
    )
    vectors, caption = vector_layers(_("Residual"), points, residuals, everything, axes)
    return [control, suspects, *vectors], caption


def rejected(quality: KeyQuality, tolerances: Tolerances) -> tuple[str, ...]:
    """The common points that were left out, and miss the key by more than the tolerance."""
    misses = by_part(np.nan_to_num(quality.residuals))
    is_off = (misses > [tolerances.position, tolerances.height]).any(axis=1)
    return ids_where(quality.ids, is_off & ~quality.included)
