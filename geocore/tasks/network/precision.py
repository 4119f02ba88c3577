"""How precise an adjusted network is: its statistics, and absolute and relative ellipses."""

import numpy as np

from geocore.base.arrays import Mask
from geocore.base.i18n import _
from geocore.reports import model
from geocore.reports.model import Block, Column, Fact, Facts, Paragraph, Table
from geocore.statistics.ellipses import Uncertainty
from geocore.survey.networks.adjustment import Adjusted
from geocore.survey.networks.solver import Solution
from geocore.survey.networks.weighting import components_of
from geocore.tasks.network.observations import Tested
from geocore.tasks.parts import common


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
    ids, rows = adjusted.network.ids, np.flatnonzero(adjusted.delivered.any(axis=1))
    columns = [
        Column("id", _("Point"), [ids[point] for point in rows]),
        *_ellipse_columns(adjusted.uncertainty, adjusted.delivered),
    ]
    blocks: list[Block] = [Table("ellipses", _("95 % ellipses"), columns)]
    if len(adjusted.pairs):
        relative = adjusted.relative_uncertainty
        columns = [
            Column("from", _("From point"), [ids[point] for point in adjusted.pairs[:, 0]]),
            Column("to", _("To point"), [ids[point] for point in adjusted.pairs[:, 1]]),
            *_ellipse_columns(relative, np.isfinite(relative.sigmas[:, ::2])),
        ]
        caption = _("Relative, between points that share an observation")
        blocks.append(Table("relative_ellipses", caption, columns))
    return blocks


def _components(adjusted: Adjusted, solution: Solution) -> Table:
    found, every = components_of(solution), adjusted.network.observations
    raised = solution.normals.sigmas / every.sigmas
    factors = [each.factor * float(np.median(raised[each.rows])) for each in found]
    counts = [int(each.rows.sum()) for each in found]
    columns = [
        Column("kind", _("Kind"), [_(each.title) for each in found]),
        Column("observations", _("Observations"), counts, model.COUNT),
        Column("freedom", _("Sum of r"), [each.freedom for each in found], model.RATIO),
        Column("factor", _("Estimated σ / given σ"), factors, model.RATIO),
    ]
    return Table("variance_components", _("Variance components"), columns)


def statistics(tested: Tested) -> list[Block]:
    network, solution, judged = tested.adjusted.network, tested.solution, tested.checks.solution
    is_loosened = len(judged.used) > len(solution.used)
    is_estimated = solution.freedom and not network.is_planned
    facts = common.adjustment_facts(
        tested.result.m0,
        solution.freedom,
        judged.global_probability,
        Fact("observation_count", _("Observations"), int(solution.used.sum())),
        Fact("unknowns", _("Unknowns"), solution.unknowns.count),
        Fact("defect", _("Defect"), int(solution.normals.factor.held.sum())),
    )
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
        *([] if network.is_planned else [_components(tested.adjusted, solution)]),
        Paragraph(f"{scope} {datum}"),
    ]
