"""How a report shows the checks of tape lines and chains, and of points that are made again."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geocore.base.arrays import Array
from geocore.base.i18n import N_, _
from geocore.geometry.plane_axes import from_grid
from geocore.reports import charts, model
from geocore.reports.model import Block, Column, Paragraph, Table, Verdict, marked
from geocore.reports.plain import table_rows
from geocore.survey.constructions.judging import Judgement
from geocore.survey.constructions.solving import Done
from geocore.survey.constructions.steps import TapeLine
from geocore.survey.constructions.taping import Laid
from geocore.tasks.parts import limits

Segment = tuple[complex, complex]

HOW_IT_IS_SHARED = N_(
    "The difference in a tape line's length is shared out as a scale, along the line and across it."
)
_KINDS = {
    "length": N_("Length"),
    "closure": N_("Closure"),
    "tie": N_("Further known point"),
}


def tape_segments(step: TapeLine, laid: Laid) -> list[Segment]:
    """The line, and each offset."""
    every = [*step.ties, *step.points]
    chainages = [each.chainage for each in every]
    pairs = [(min(chainages), max(chainages)), *((each.chainage, each.local) for each in every)]
    return [
        (laid.origin + laid.turn * start, laid.origin + laid.turn * end) for start, end in pairs
    ]


def drawn(segments: Sequence[Segment], axes: str, most: int = 6000) -> list[Array]:
    ends = from_grid(np.array(segments, dtype=complex).ravel(), axes).reshape(-1, 2, 2)
    return charts.joined(ends[charts.thinned(np.arange(len(ends)), most)])


def drawn_tapes(done: Sequence[Done], axes: str) -> list[Array]:
    lines = ((step, laid) for step, laid in done if isinstance(step, TapeLine))
    return drawn([each for step, laid in lines for each in tape_segments(step, laid)], axes)


def without_setups(verdict: Verdict, judgement: Judgement) -> Verdict:
    """Where it is short of green only by points that nothing checks, as is usual."""
    if not verdict.is_routine:
        return verdict
    if judgement.checks:
        headline = _("The lengths are within their limits, but not every point is checked.")
    else:
        headline = _("Constructed, but not checked.")
    return replace(verdict, headline=headline)


def _checks(judgement: Judgement) -> Table:
    checks, tested = judgement.checks, judgement.tested
    measured = np.array([each.measured for each in checks])
    differences = np.array([each.difference for each in checks])
    is_length = [each.kind == "length" for each in checks]
    computed = np.where(is_length, measured + differences, np.nan)
    columns = [
        Column("at", _("Points"), [each.name for each in checks]),
        Column("check", _("Check"), [each.kind for each in checks], titles=_KINDS),
        Column("measured", _("Measured"), measured, model.METRES),
        Column("computed", _("From coordinates"), computed, model.METRES),
        Column("difference", _("Difference"), differences, model.METRES),
        *limits.limit_columns(tested, judgement.solution.criteria)[-2:],
    ]
    return Table("", "", columns, marked(~tested.within))


def check_rows(judgement: Judgement) -> list[dict[str, object]]:
    """For JSON."""
    return table_rows(_checks(judgement), limits.within_column(judgement.tested))


def check_blocks(judgement: Judgement) -> list[Block]:
    solution, blocks = judgement.solution, list[Block]()
    if judgement.checks:
        blocks += [_checks(judgement), Paragraph(limits.about_limit(judgement.tested))]
    for caption, repeats, tested in (
        (_("Known points that were constructed again"), solution.again, solution.tested_again),
        (_("Points that were constructed twice"), solution.twice, solution.tested_twice),
    ):
        if repeats:
            columns = [
                Column("", _("Point"), [each.point.name for each in repeats]),
                Column("", _("Difference"), tested.found, model.METRES),
                *limits.limit_columns(tested, solution.criteria),
            ]
            table = Table("", caption, columns, marked(~tested.within))
            blocks += [table, Paragraph(limits.about_limit(tested))]
    return blocks
