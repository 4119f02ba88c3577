"""The sentence for each finding of a computation, by its code and its case.

A sentence may use the finding's numbers and words, and `{points}` for its ids, `{point}` for the
first, `{other}` for the last, and `{names}` for the ids with their kinds. A number is a length,
unless it is a `count` or a `total`, or has a format, as in `{ppm:.0f}`. Where that is not enough, a
function gives the sentence.
"""

from geocore.base.findings import Finding
from geocore.reports.wording import (
    areas,
    assessment,
    constructions,
    geodesy,
    keys,
    levelling,
    limits,
    movement,
    repeats,
    survey,
)
from geocore.reports.wording.filling import Wording, filled

WORDINGS: dict[str, Wording] = {
    **areas.WORDINGS,
    **assessment.WORDINGS,
    **constructions.WORDINGS,
    **geodesy.WORDINGS,
    **keys.WORDINGS,
    **levelling.WORDINGS,
    **limits.WORDINGS,
    **movement.WORDINGS,
    **repeats.WORDINGS,
    **survey.WORDINGS,
}


def message_of(finding: Finding) -> str:
    wording = WORDINGS[f"{finding.code}.{finding.case}" if finding.case else finding.code]
    return filled(wording, finding) if isinstance(wording, str) else wording(finding)
