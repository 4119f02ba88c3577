"""How precise an adjusted network is: its statistics, and absolute and relative ellipses."""

import numpy as np

from geocore.base.arrays import Mask
from geocore.base.i18n import _
from geocore.reports import model
from geocore.reports.model import Block, Column, Fact, Facts, Paragraph, Table
from geocore.statistics.ellipses import Uncertainty
from geocore.survey.networks.adjustment import Adjusted
from geocore.survey.networks.solver import Solution
from geocore.survey.networks.weighting import FAMILIES, components_of


def _ellipse_columns(uncertainty: Uncertainty, has: Mask) -> list[Column]:
    """`has` says of each row whether it has a position, and a height."""
    columns = [
        ("major", _("Major semi-axis"), uncertainty.major, 0, model.MILLIMETRES),
        ("minor", _("Minor semi-axis"), uncertainty.minor, 0, model.MILLIMETRES),
        ("azimuth", _("Azimuth of the major axis"), uncertainty.bearing, 0, model.ROUGH_ANGLE),
        ("sigma_up", _("σ up"), uncertainty.sigmas[:, 2], 1, model.MILLIMETRES),
    ]
    return [
        Column(key, label, np.where(has[:, part], values, np.nan)[has.any(axis=1)], unit)
        for key, label, values, part, unit in columns
        if has[:, part].any()
    ]


def ellipses(adjusted: Adjusted) -> list[Block]:
    ids, rows = adjusted.network.ids, adjusted.delivered.any(axis=1)
    names = [ids[point] for point in np.flatnonzero(rows).tolist()]
    blocks: list[Block] = [
        Table(
            "ellipses",
            _("95 % ellipses"),
            [
                Column("id", _("Point"), names),
                *_ellipse_columns(adjusted.uncertainty, adjusted.delivered),
            ],
        )
    ]
    if len(adjusted.pairs):
        relative = adjusted.relative_uncertainty
        ends = (
            Column(key, label, [ids[point] for point in points.tolist()])
            for key, label, points in zip(
                ("from", "to"), (_("From point"), _("To point")), adjusted.pairs.T, strict=True
            )
        )
        has = np.isfinite(relative.sigmas[:, ::2])
        blocks.append(
            Table(
                "relative_ellipses",
                _("Relative, between points that share an observation"),
                [*ends, *_ellipse_columns(relative, has)],
            )
        )
    return blocks


def _components(adjusted: Adjusted, solution: Solution) -> Table:
    found, every = components_of(solution), adjusted.network.observations
    raised = solution.normals.sigmas / every.sigmas
    applied = [
        float(np.median(raised[solution.used & every.are(*FAMILIES[each.family][1])]))
        for each in found
    ]
    columns = [
        Column("kind", _("Kind"), [_(FAMILIES[each.family][0]) for each in found]),
        Column(
            "observations", _("Observations"), [each.observations for each in found], model.COUNT
        ),
        Column("freedom", _("Sum of r"), [each.freedom for each in found], model.RATIO),
        Column(
            "factor",
            _("Estimated σ / given σ"),
            [each.factor * times for each, times in zip(found, applied, strict=True)],
            model.RATIO,
        ),
    ]
    return Table("variance_components", _("Variance components"), columns)


def statistics(adjusted: Adjusted, solution: Solution, judged: Solution) -> list[Block]:
    network, unknowns = adjusted.network, solution.unknowns
    is_loosened = len(judged.used) > len(solution.used)
    is_estimated = solution.freedom and not network.is_planned
    facts = [
        Fact(
            "m0",
            _("Standard deviation of unit weight m0"),
            solution.m0 if is_estimated else np.nan,
            model.RATIO,
        ),
        Fact("observation_count", _("Observations"), int(solution.used.sum())),
        Fact("unknowns", _("Unknowns"), unknowns.count),
        Fact("defect", _("Defect"), int(solution.normals.factor.held.sum())),
        Fact("freedom", _("Degrees of freedom"), solution.freedom),
        Fact(
            "global_probability",
            _("p-value of the global test (passes from 5 %)"),
            judged.global_probability,
            model.PERCENT,
        ),
    ]
    scope = (
        _("The precision is scaled by m0.")
        if is_estimated and not network.a_priori
        else _("The precision is that of the given standard deviations.")
    )
    datum = (
        _("It refers to the free datum, which minimises the shifts of the datum points.")
        if solution.datum.motions.size
        else _("It takes fixed points as free of error, and the tests do not.")
        if is_loosened
        else _("Fixed points are taken as free of error.")
    )
    return [
        Facts(facts),
        *([] if network.is_planned else [_components(adjusted, solution)]),
        Paragraph(f"{scope} {datum}"),
    ]
