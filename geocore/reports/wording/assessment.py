"""What the judge says of any adjustment."""

import math

from geocore.base.angles import format_angle
from geocore.base.findings import Finding
from geocore.base.i18n import N_, _
from geocore.reports.wording.filling import Wording, filled, names_of
from geocore.survey.measurements import ANGLE_KINDS

_CURES = {
    "vector": N_("Add a vector from another point."),
    "levelling": N_("Level another line to it."),
    "zenith": N_("Add a zenith angle to or from another known point."),
    "sight": N_("Add a sight to or from another known point."),
    "distance": N_("Add a distance, or a sight to or from another known point."),
    "ray": N_("Adjust it with a third sight before staking out."),
    "common-point": N_("Add a common point near {near}."),
    "height": N_("Add a height to the {side}, near {near}."),
    "control": N_("Add a control point to the {side}, near {near}."),
}
_COMPASS = (
    N_("north"),
    N_("north-east"),
    N_("east"),
    N_("south-east"),
    N_("south"),
    N_("south-west"),
    N_("west"),
    N_("north-west"),
)
_HARMLESS = N_(
    "A test doubts {names}, but the error does not matter: it is {miss} at most, and moves no "
    "point by over {shift}."
)


def _weakness(finding: Finding) -> str:
    """Its words are the `cure`, and for a key the point that it is `near`, and the `octant`."""
    words, error = {"name": names_of(finding)[0]}, finding.numbers["error"]
    if finding.kinds[0] in ANGLE_KINDS and math.isfinite(error):
        words["error"] = format_angle(error, "dms", 0).removeprefix("0°").removeprefix("00′")
    sentence = (
        N_("An error of {error} in {name} could pass the tests, and move {other} by {effect}.")
        if finding.code == "weak-observation"
        else N_("Nothing checks {name}, so an error there moves {other} unseen.")
    )
    side = _(_COMPASS[int(finding.words.get("octant", 0))])
    cure = filled(_CURES[finding.words["cure"]], finding, side=side)
    return f"{filled(sentence, finding, **words)} {cure}"


WORDINGS: dict[str, Wording] = {
    "weak-observation": _weakness,
    "unchecked-observation": _weakness,
    "suspect.harmless": _HARMLESS,
    "suspect-group.harmless": _HARMLESS,
    "suspect.control": N_(
        "Suspect control, worst first: {points}. They do not fit the others, and are still in the "
        "key: check them, or leave them out."
    ),
    "suspect-group.control": N_(
        "One of {points} is wrong, and the tests cannot tell which. Check each of them, or add a "
        "control point."
    ),
    "suspect.observation": N_(
        "Suspect observations, worst first: {names}. They are still in the result: check them."
    ),
    "suspect-group.observation": N_(
        "One of {names} is wrong, and the tests cannot tell which. Check each of them, or add an "
        "observation."
    ),
    "residual-over-tolerance": N_(
        "The residual at {worst} is {residual}, over the tolerance of {tolerance}."
    ),
    "global-test": N_(
        "The global test fails: the residuals are {m0:.1f} times what the standard deviations "
        "allow. Those are too optimistic, or a reading is wrong."
    ),
}
