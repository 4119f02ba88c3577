"""What is said of measurements, field books, networks, single points and staked ones."""

from geocore.base.angles import ANGLE_UNITS
from geocore.base.errors import listing
from geocore.base.findings import Finding
from geocore.base.i18n import N_, _
from geocore.reports.wording.filling import Wording, filled, names_of
from geocore.survey.measurements import READINGS


def _gross_error(finding: Finding) -> str:
    in_book = N_("The book fits only without {names}. Check the ids, the face and the digits.")
    sentence = N_(
        "A gross error spoils the network, which fits without {names}, and is shown so. Check the "
        "ids, the face and the digits, or leave it out."
    )
    return filled(
        in_book if finding.case else sentence,
        finding,
        names=f" {_('or')} ".join(names_of(finding)[:6]),
    )


def _unit(finding: Finding) -> str:
    sentence = N_("The known points fit only this unit of the angles, so it was taken: {unit}.")
    return filled(sentence, finding, unit=_(ANGLE_UNITS[finding.words["unit"]]))


def _reading(finding: Finding) -> str:
    return _("It was read so: {reading}.", reading=_(READINGS[finding.words["reading"]]))


def _shared_heights(finding: Finding) -> str:
    """Its numbers are the heights, by their points."""
    return _(
        "No test can check a height that all sights at a point share: {heights}. Measure it twice.",
        heights=listing([f"{name} ({height:.3f} m)" for name, height in finding.numbers.items()]),
    )


_READINGS: dict[str, Wording] = {
    "reading.unit": _unit,
    "reading.as": _reading,
    "reading.reduced": N_(
        "The distances fit the known points only as already reduced to the grid, so they were not "
        "reduced again."
    ),
    "reading.maybe-reduced": N_(
        "The distances would fit the known points if they were already reduced to the grid. Check "
        "the instrument's scale factor."
    ),
    "reading.scaled": N_("The file's scale factor, {scale:.7f}, was applied to the distances."),
    "reading.unscaled": N_(
        "The distances fit the known points only without the file's scale factor, so it was not "
        "applied."
    ),
    "reading.unoriented": N_(
        "No known point shows that the instrument was oriented at {points}, so its shots wait. If "
        "it was not, give the coordinates of a backsight."
    ),
    "reading.true-north": N_(
        "The azimuths at {points} may count from true north or from the grid's, so they orient "
        "nothing. If they are the grid's, call the column “bearing”."
    ),
    "reading.reoriented": N_(
        "The instrument oriented itself after its resection at {points}, as its own coordinates "
        "show. The later sights were taken as bearings."
    ),
    "suffixed-ids": N_(
        "These look like shots to known points, each with a suffix of its own: {points}."
    ),
    "unknown-id": N_(
        "{points} cannot be left out: there is no such observation. Write it like “{label}”."
    ),
    "unknown-id.deflection": N_(
        "No observation has the id {points}, so its deflection was not used."
    ),
    "far-from-site-height": N_(
        "The known points lie at about {metres:.3f} m, far from the height of the site, which "
        "serves only where there is none. If their heights are not above sea level, leave them out."
    ),
    "no-site-height": N_(
        "No known point has a height, so distances were not reduced for it, and each 100 m of it "
        "changes them by 16 mm in a kilometre. Give the height of the site."
    ),
}
_BOOKS: dict[str, Wording] = {
    "direction-residual": N_(
        "Residuals of directions to known points exceed the limit: {points}. Check the ids, the "
        "coordinates and the readings."
    ),
    "distance-residual": N_(
        "Residuals of distances to known points exceed the limit: {points}. Check the ids, the "
        "coordinates and the prism."
    ),
    "height-residual": N_(
        "Residuals of heights of known points exceed the tolerance: {points}. Check the heights of "
        "the instrument and the target."
    ),
    "traverse-misclosure": N_("The traverse {points} does not close within its limits."),
    "traverse-misclosure.height": N_(
        "The heights of the traverse {points} do not close. Check those of the instruments and "
        "targets."
    ),
    "shots-disagree": N_(
        "Shots to one id disagree by more than the tolerance, so the later became points of their "
        "own: {points}. Find out which is right, or whether the id was used twice."
    ),
    "circle-moved": N_(
        "The circle was moved or slipped, and nothing shows whether before or after these sights: "
        "{points}. Start a new set-up where it happened, or measure them again."
    ),
    "unknown-face": N_(
        "These follow readings in face II and have no zenith angle, so their face is not known: "
        "{points}. Give their zenith angles, or in a table a column “face” with I or II."
    ),
    "readings-disagree": N_(
        "The faces or the repeated readings differ by more than the limit: {points}. They were "
        "averaged; check them."
    ),
    "instrument-disagrees": N_(
        "The instrument's own coordinates of {points} differ from these, by up to {distance}. "
        "Check its orientation, its offsets, its corrections and the heights."
    ),
    "same-place": N_(
        "The new point {point} lies {distance} from the known point {other}. If that is a slip of "
        "the id, correct it, and the shot becomes a check."
    ),
    "same-place.mark": N_("The new point {point} lies {distance} from the old mark {other}."),
    "no-result": N_("No set-up could be oriented."),
    "no-result.points": N_("No new point could be computed."),
    "unsolved-station": N_(
        "These stations have no position, so nothing was computed from them: {points}. Give their "
        "coordinates, or sights to two known points with distances."
    ),
    "unoriented-station": N_(
        "These set-ups see no known point, so nothing was computed from them: {points}. Give the "
        "coordinates of a backsight."
    ),
    "undetermined.target": N_(
        "These targets are not known, and lack a direction or a horizontal distance, so they have "
        "no position: {points}. A slope distance needs its zenith angle."
    ),
    "unused-observations.book": N_(
        "A field book has no use for these: {names}. Adjust it as a network."
    ),
    "no-height": N_(
        "These have no height, since a zenith angle, a target's height or the instrument's is "
        "missing: {points}."
    ),
    "stored-coordinates": N_(
        "The list lacks these, so the instrument's own coordinates were taken: {points}."
    ),
    "bearings-from-file": N_(
        "No known point orients {points}, so the file's own bearings were taken. They must be the "
        "grid's, which in S-JTSK count from the south."
    ),
    "unchecked-point": N_("Too little checks {points}."),
    "unchecked-orientation": N_("Nothing checks the orientation at {points}."),
    "long-sights": N_("Polar sights are much longer than the backsights at {points}."),
}
_NETWORKS: dict[str, Wording] = {
    "single-shots": N_(
        "Number of points shot once, as is usual for detail: {count}. Nothing checks those shots."
    ),
    "gross-error": _gross_error,
    "gross-error.book": _gross_error,
    "suspect-known-point": N_(
        "Wrong coordinates of {points}, or a wrong height of the target or the instrument there, "
        "would explain it."
    ),
    "many-suspects": N_(
        "The search stopped at {count} suspects. Check the standard deviations, or try the robust "
        "mode."
    ),
    "off-adjustment": N_(
        "{point} lies {distance} from where all the sights together put it, with the known points "
        "free to give a little. Adjust it as a network with a weighted datum."
    ),
    "shared-height": _shared_heights,
    "shared-height.axis": N_(
        "The instrument's height at {points} is 0, so that point's height is the telescope's, and "
        "not a mark's."
    ),
    "no-redundancy": N_("No observation is redundant, so nothing is checked. Add one."),
    "flat-frame": N_(
        "A flat frame has no deflections and no curvature, and refraction alone makes its heights "
        "worse. Use the ellipsoid."
    ),
    "curvature": N_(
        "A flat frame leaves out the Earth's curvature, which moves the height of {point} by "
        "{effect}, and the scale of a projection such as S-JTSK. Use the ellipsoid."
    ),
    "refraction.changing": N_(
        "Refraction changes through the day: 0.13 more or less would move the height of {point} by "
        "{effect}. Sights from both ends cancel it."
    ),
    "refraction.left-out": N_(
        "Refraction is left out, and the usual coefficient of 0.13 would move the height of "
        "{point} by {effect}. Enter the coefficient."
    ),
    "undetermined": N_(
        "The observations do not fix the position of {points}. Each needs a direction with a "
        "distance, or two lines that cross, from points that are fixed; or give approximate "
        "coordinates."
    ),
    "undetermined.height": N_(
        "The observations do not fix the height of {points}. Measure a height difference or a "
        "zenith angle to each from a point whose height is known."
    ),
    "disconnected": N_(
        "Nothing ties {points} to a known point. Measure between them and the rest, or give the "
        "coordinates of two of them."
    ),
    "disconnected.parts": N_(
        "The network falls into parts that nothing joins, each in a datum of its own: those of "
        "{points}. Measure between them."
    ),
    "datum-defect": N_(
        "These can still shift, turn or change scale together: {points}. Tie them to another known "
        "point, measure an azimuth or a distance, or choose a free datum."
    ),
    "datum-defect.height": N_(
        "These heights can still rise or tilt together: {points}. Tie them to a known height, or "
        "choose a free datum."
    ),
    "ambiguous-point": N_(
        "Two positions fit {points} equally well. Add an observation from another side, or give "
        "approximate coordinates."
    ),
    "diverging": N_(
        "The adjustment does not converge at {points}, so they have no result. Their observations "
        "contradict each other or barely fix them: check the ids and the units."
    ),
    "mirror-solution": N_(
        "A mirror solution fits {points} equally well, and the higher one is shown. Give "
        "approximate coordinates, or add a zenith angle."
    ),
    "undeclared-point": N_(
        "These are observed, but neither fixed nor to be adjusted, or fixed with no coordinates: "
        "{points}. Declare them."
    ),
    "undeclared-point.height": N_(
        "These heights are observed, but neither fixed nor to be adjusted, or fixed with no value: "
        "{points}. Declare them."
    ),
    "unused-observations": N_(
        "Without those points, these observations could not be used: {names}."
    ),
    "rejected": N_("The robust mode left out, worst first: {names}. Check them."),
    "reweighed": N_(
        "Some standard deviations had to be raised {factor:.1f} times, which can hide blunders. "
        "Look for those with the given ones first."
    ),
}
_POINTS: dict[str, Wording] = {
    "mirror-solution.point": N_(
        "A mirror solution fits equally well, {distance} away. The higher one is shown; give an "
        "approximate position, or add an observation, to decide."
    ),
    "weak-geometry": N_(
        "The geometry is weak: in one direction the point is fixed only to {sigma}. Observe from "
        "another side."
    ),
    "weak-angle": N_(
        "The rays cross at a weak angle of {angle:.2f}°, so errors along them grow {factor:.1f} "
        "times. Observe from a station more to the side."
    ),
    "rays-miss": N_(
        "The rays miss each other by {miss}, more than errors of measurement explain. Check the "
        "angles and the heights."
    ),
    "two-positions": N_(
        "In the design, {point} is {distance} from the known point of that id. The known point was "
        "used."
    ),
    "staked-off": N_("Past the tolerance: {points}. Stake them again."),
    "unpaired.staked": N_(
        "No design point has the id of {points}, or is clearly the nearest. Give the staked points "
        "their ids from the design."
    ),
    "unpaired.respelt": N_(
        "These ids differ only as a spreadsheet rewrites numbers, and were taken for different "
        "points: {points}. If they are the same, write them alike."
    ),
    "not-staked": N_("These were not measured, so nothing checks them: {points}."),
    "not-staked.height": N_("These were measured with no height: {points}."),
    "not-staked.copied": N_(
        "These have the design's own coordinates, to the last digit, so they check nothing: "
        "{points}. Give the points as they were measured."
    ),
}
WORDINGS = _READINGS | _BOOKS | _NETWORKS | _POINTS
