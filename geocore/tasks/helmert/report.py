"""The report of a key between two Cartesian lists."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from geocore.base.arrays import Array
from geocore.base.findings import PARTS, Finding, Tolerances
from geocore.base.i18n import _
from geocore.base.points import PointList
from geocore.datums.helmert import Helmert
from geocore.datums.plane_key import PlaneKey
from geocore.formats.stored.versioned import members_of
from geocore.keys.cartesian_fit import (
    CartesianFit,
    HelmertFit,
    PlaneFit,
)
from geocore.keys.level_frames import central_frame, is_geocentric
from geocore.keys.similarity import PARAMETER_NAMES
from geocore.reports import charts, model
from geocore.reports.model import (
    Column,
    Fact,
    Facts,
    Report,
    Section,
    Table,
    Unit,
    columns_of,
    facts_of,
)
from geocore.reports.plain import table_rows
from geocore.reports.point_tables import point_table
from geocore.reports.verdicts import verdict_of
from geocore.tasks.helmert.lists import Meaning
from geocore.tasks.parts import common, key_report, verdicts
from geocore.tasks.parts.sight_charts import ellipse_layer

_MATRIX = ("M₁₁", "M₁₂", "M₂₁", "M₂₂")
# By the number of a plane key's parameters.
_OF_THE_MATRIX = {3: ("ω [rad]",), 4: ("a", "b"), 6: _MATRIX}


def _viewpoint(points: Array, meaning: Meaning) -> tuple[Array, Array, tuple[str, str]]:
    """An origin, and axes to draw on: the horizon for geocentric points, or else north up."""
    if is_geocentric(points) or not meaning.axes:
        labels = _("East of the centre [m]"), _("North of the centre [m]")
        return np.nanmean(points, axis=0), central_frame(points)[:2].T, labels
    across, up = (0, 1) if meaning.axes[0] in "ew" else (1, 0)
    labels = f"{meaning.columns[across]} [m]", f"{meaning.columns[up]} [m]"
    return np.zeros(3), np.eye(3)[:, [across, up]], labels


def _plan(points: PointList, meaning: Meaning, fit: CartesianFit | None) -> charts.Chart:
    origin, axes, labels = _viewpoint(points.coordinates, meaning)
    places, flipped = np.nan_to_num(points.coordinates - origin) @ axes, "s" in meaning.axes
    if fit is None:
        return charts.Chart(
            _("Transformed points"),
            *labels,
            [charts.marks_of("", places, points.ids)],
            reversed=flipped,
        )
    quality, size = fit.quality, fit.quality.residuals.shape[1]
    row_of = {name: row for row, name in enumerate(points.ids)}
    rows = np.array([row_of[name] for name in quality.ids])
    new = np.setdiff1d(np.arange(len(points)), rows[quality.included])
    drawn = charts.thinned(new, charts.MOST_ELLIPSES) if quality.freedom else new[:0]
    seen = replace(quality, residuals=np.nan_to_num(quality.residuals) @ axes[:size])
    on_plan = "ws" if flipped else "en"
    control, about_vectors = key_report.residual_layers(places[rows], seen, places, on_plan)
    level = axes[:size].T @ fit.covariance[drawn] @ axes[:size]
    ellipses, about_ellipses = ellipse_layer(
        places[drawn], level, quality.position_freedom, 0.06 * charts.extent_of(places)
    )
    weak = verdicts.weak_layers(fit.findings, points.ids, places, charts.extent_of(places))
    layers = [ellipses, *weak, *control, charts.marks_of(_("New point"), places, points.ids, new)]
    return charts.Chart(
        _("Residual vectors"),
        *labels,
        layers,
        reversed=flipped,
        caption=f"{about_vectors} {about_ellipses}",
    )


def _plane_facts(key: PlaneKey) -> Facts:
    facts = [
        *facts_of("xy", key.translation, model.FINE_METRES, None, "T"),
        *facts_of(_MATRIX, np.ravel(key.matrix), Unit("", 10), None),
        Fact("", _("Rotation from X towards Y"), key.rotation, model.ANGLE),
        *facts_of("XY", key.scales_ppm, Unit("ppm", 3), None, _("Scale change") + " "),
        *facts_of("XY", key.pivot, model.FINE_METRES, None, _("Pivot") + " "),
    ]
    return Facts(facts)


def of_applied_key(
    key: Helmert | PlaneKey, result: PointList, meaning: Meaning, working: Section
) -> Report:
    described = key_report.key_blocks(key) if isinstance(key, Helmert) else [_plane_facts(key)]
    sections = [
        Section(
            "answer",
            _("Transformed points"),
            lambda: [point_table(meaning.points(result)), _plan(result, meaning, None)],
        ),
        Section("key", _("The key"), lambda: described, folded=True),
        common.procedure_section(
            _(
                "X′ = P + T + (1 + s)·R·(X − P). The inverse solves this for X, so it closes "
                "exactly."
            )
        ),
        working,
    ]
    return Report(sections, points=meaning.points(result))


def of_fit(
    fit: HelmertFit | PlaneFit,
    meaning: Meaning,
    tolerances: Tolerances,
    of_inputs: Sequence[Finding],
    working: Section,
) -> Report:
    quality, axes = fit.quality, meaning.columns[: 3 if isinstance(fit, HelmertFit) else 2]
    sigmas = np.sqrt(np.diagonal(fit.covariance, axis1=1, axis2=2))
    spreads = columns_of(axes, sigmas, model.MILLIMETRES, "s", "σ")
    points = meaning.points(fit.points)
    table = point_table(points)
    if isinstance(fit, HelmertFit):
        described = key_report.key_blocks(fit.estimate.key, fit.estimate)
        correlations = key_report.covariance_table(PARAMETER_NAMES, fit.estimate.covariance)
        key_data = key_report.key_data(fit.estimate.key, fit.estimate)
    else:
        names = ["Tx", "Ty", *_OF_THE_MATRIX[len(fit.parameter_covariance)]]
        precision = [
            Column("", _("Parameter"), names),
            Column("", "σ", np.sqrt(np.diag(fit.parameter_covariance)), Unit("", 8)),
        ]
        described = [_plane_facts(fit.key), Table("", "", precision)]
        correlations = key_report.covariance_table(names, fit.parameter_covariance)
        key_data = {
            **members_of(fit.key, "translation", "matrix", "pivot"),
            "covariance": fit.parameter_covariance,
            "height_shift": fit.height_shift,
        }
    scope = model.Paragraph(
        _(
            "These include the error of the key and each point's own (its σ, or m0 where no σ is "
            "given at all). They leave out errors that all common points share."
        )
    )
    sections = [
        Section(
            "answer", _("Transformed points"), lambda: [table, _plan(fit.points, meaning, fit)]
        ),
        key_report.residual_section(quality, axes),
        verdicts.reliability_section(fit.reliability, tolerances),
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
            lambda: [
                *key_report.statistics_blocks(quality, axes, "ENU" * fit._site.oriented),
                correlations,
            ],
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
        working,
    ]
    residuals = key_report.largest_residuals(fit._site, PARTS[: len(axes) - 1])
    verdict = verdict_of(
        [*of_inputs, *fit.findings],
        fit.reliability,
        tolerances,
        residuals,
        key_report.left_out(quality, axes),
    )

    def data() -> dict[str, Any]:
        return {
            "points": table_rows(table, *spreads),
            "key": key_data,
            **key_report.quality_data(quality, axes),
            "reliability": verdicts.reliability_data(fit.reliability),
        }

    return Report(sections, fit.findings, (), verdict, points, data=data)
