"""What is said of values that are held to limits."""

from geocore.base.i18n import N_
from geocore.reports.wording.filling import Wording

WORDINGS: dict[str, Wording] = {
    "share-of-limit": N_(
        "Only {percent:.0f} % are within half of their limit, and {least:.0f} % must be: {source}. "
        "Look for an error that they share."
    ),
    "over-limit.measure": N_(
        "Measures over the limit: {count} of {total}. The worst is {worst}, by {found} against "
        "{limit}. Tape it again, or check its points."
    ),
    "over-limit.point": N_(
        "Points over the limit: {count} of {total}. The worst is {worst}, by {found} against "
        "{limit}. Check that it is the same mark, and measure it again."
    ),
    "over-limit.mark": N_(
        "Shots to known points are over the limit: {points}. The worst misses by {found}, against "
        "{limit}. Check the id, the mark and its coordinates."
    ),
    "over-limit.height": N_(
        "Heights differ by up to {found}, which is over {limit}: {points}. Check the pole's "
        "height, and what the heights count from."
    ),
    "common-shift": N_(
        "All points are shifted alike, by {shift}. Check the system of both lists; if it is right, "
        "a local key on these points takes the shift out."
    ),
    "not-tested.copies": N_(
        "The new points have the old ones' coordinates, to the last digit, so they check nothing. "
        "Give the points as they were measured."
    ),
    "unpaired.near": N_("These lie on old points of other ids, and were not compared: {points}."),
    "unpaired.heights": N_("One list has only a height for these, and no position: {points}."),
    "unpaired.new": N_("Only in the new list: {points}."),
    "unpaired.old": N_("Only in the old list: {points}."),
    "no-result.pairs": N_("The two lists share no point to compare. Check their ids."),
    "decree-rule.station-angle": N_(
        "No angle between the ties of {points} is from 30 to 170 gon: {source}. Add a sight from "
        "the side."
    ),
    "decree-rule.backsights": N_(
        "Fewer than two known points orient {points}: {source}. Add a backsight, or shoot a point "
        "from two stations."
    ),
    "decree-rule.traverse-length": N_(
        "The traverse {worst} is {found} long, and may be {limit}: {source}."
    ),
    "decree-rule.open-traverse-length": N_(
        "The open traverse to {worst} is {found} long, and may be {limit}: {source}. Close it on a "
        "known point."
    ),
    "decree-rule.open-traverse-bends": N_(
        "The open traverse to {worst} has more than two bends: {source}. Close it on a known point."
    ),
    "decree-rule.longest-tie": N_(
        "The sight that places {worst} is {found} long, and may be {limit}: {source}."
    ),
    "decree-rule.tie": N_(
        "The sight that places {worst} is {found} long, and the longest backsight only {limit}: "
        "{source}."
    ),
    "common-end": N_("Every measure that fails ends at {point}, so check that point first."),
    "no-result.measures": N_("No measure could be tested yet."),
    "not-tested": N_("Rows that could not be tested: {count}."),
}
