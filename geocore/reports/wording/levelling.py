"""What is said of a levelling."""

from geocore.base.findings import Finding
from geocore.base.i18n import N_
from geocore.base.numerals import millimetres
from geocore.reports.wording.filling import Wording, filled


def fine(metres: float) -> str:
    """A levelling's limits go by tenths of a millimetre."""
    return f"{metres * 1000:.1f}\u00a0mm" if abs(metres) < 0.1 else millimetres(metres)


def _over(sentence: str) -> Wording:
    def wording(finding: Finding) -> str:
        lengths = {name: fine(finding.numbers[name]) for name in ("found", "limit")}
        return filled(sentence, finding, **lengths)

    return wording


def _moved(finding: Finding) -> str:
    shift = finding.numbers["shift"]
    sentence = (
        N_(
            "The benchmark {point} is {shift} higher than its list says. It has moved, or its "
            "height or its id is wrong: check it, or leave it out."
        )
        if shift > 0
        else N_(
            "The benchmark {point} is {shift} lower than its list says. It has moved, or its "
            "height or its id is wrong: check it, or leave it out."
        )
    )
    return filled(sentence, finding, shift=fine(abs(shift)))


WORDINGS: dict[str, Wording] = {
    "reading.same-marks": N_("Numbers that come again were taken for the same marks: {points}."),
    "reading.turning-points": N_(
        "Numbers that come again were taken for other points each time: {points}. Turning points "
        "among them have a height only in the book."
    ),
    "reading.not-for-job": N_("These were taken for turning points, and enter no job: {points}."),
    "over-limit.section": _over(
        N_(
            "Sections over the limit there and back: {count}. The worst is {worst}, by {found} "
            "against {limit}. Level it again."
        )
    ),
    "over-limit.loop": _over(
        N_(
            "Loops over the limit: {count} of {total}. The worst is {worst}, by {found} against "
            "{limit}. Check its readings, or level it again."
        )
    ),
    "over-limit.benchmarks": _over(
        N_(
            "Lines between benchmarks over the limit: {count} of {total}. The worst is {worst}, by "
            "{found} against {limit}. Check its readings, and its two benchmarks against a third."
        )
    ),
    "moved-benchmark": _moved,
    "not-closed": N_(
        "Not checked: no line closes. Level back to the start, or on to a second benchmark."
    ),
    "unchecked-observation.levelled": N_(
        "Nothing checks the line through {point}, so an error there moves {other} unseen."
    ),
    "unchecked-observation.benchmark": N_(
        "The levelling closes, but nothing checks the height of the benchmark {point}. Level to a "
        "second one."
    ),
    "own-start": N_("No benchmark is given, so all heights count from {metres:.3f} m at {point}."),
    "untied": N_(
        "No line leads from a benchmark to {points}, so they have no height. Check the ids, or "
        "give the height of one."
    ),
    "unknown-id.benchmark": N_("{points} cannot be left out: it was not levelled. Check the id."),
    "unpaired.benchmark": N_("These benchmarks were not levelled, and so not used: {points}."),
    "unpaired.mistyped": N_(
        "A benchmark and a new point have similar ids and heights: {points}. If they are one "
        "point, write the ids alike."
    ),
    "unbalanced-sights": N_(
        "Backsights and foresights are so unequal in {points} that a collimation error of 20″ "
        "would pass the limit. Test the level."
    ),
    "assumed-length": N_(
        "A set-up with no distances counts as {length} in the limits and the weights."
    ),
    "assumed-length.sections": N_("Each section counts as 1 km in the limits and the weights."),
    "single-shots.levelled": N_(
        "Intermediate sights that were read once, as is usual: {count}. Nothing checks those."
    ),
}
