"""What is said of conversions, of their epochs and heights, and of single sights."""

from geocore.base.i18n import N_
from geocore.reports.wording.filling import Wording

WORDINGS: dict[str, Wording] = {
    "duplicate-ids": N_("Duplicate ids: {points}. Every row was kept."),
    "beyond-border": N_(
        "Beyond the border that {system} is made for: {points}. The result is not official there; "
        "check the system."
    ),
    "beyond-border.bpv": N_(
        "Bpv heights are official only in Slovakia and Czechia, and these lie beyond: {points}."
    ),
    "height-kind.passing": N_(
        "Ellipsoidal heights pass into H unchanged here, and do not become heights above sea "
        "level. For those, convert from ETRS89 to a national system."
    ),
    "zero-height": N_("The height 0 of {points} was taken for no height."),
    "only-height": N_(
        "These have only a height, so they are in tables and in no plan or drawing: {points}."
    ),
    "outside-geoid": N_(
        "No geoid is known at {points}, so the result has no height there. Choose a grid that "
        "covers the site."
    ),
    "rough-geoid": N_(
        "EGM96 is up to 0.7 m from the national quasigeoids. It turns a receiver's height above "
        "sea level back into an ellipsoidal one well, but its heights are not fit for construction."
    ),
    "unlike-a-geoid": N_(
        "The grid is {distance:.0f} m from EGM96 here, so it may hold something else than a "
        "geoid's height above GRS 80. Check what it is."
    ),
    "other-epoch": N_(
        "The list's own times differ from the epoch at {points}, and each year is 26 mm. To use "
        "them, leave the epoch empty."
    ),
    "velocities.carried": N_(
        "By their velocities, these were carried to the epoch {epoch}: {points}."
    ),
    "velocities.kept": N_(
        "The points keep their epoch. Their velocities can carry them to another, if you give it."
    ),
    "off-the-plate": N_(
        "ETRS89 follows the Eurasian plate, and these are not on it: {points}. The result belongs "
        "to no frame that is used there."
    ),
    "predicted-pole": N_(
        "The pole is measured only to {last}, so this one is a prediction: about 0.2 m off after a "
        "month, and 1 m after a year."
    ),
    "early-pole": N_(
        "The pole of these years is known only roughly: to 0.9 m in 1962, and 0.04 m in 1985."
    ),
    "too-deep": N_(
        "More than 100 km inside the Earth: {points}. These are probably not geocentric X, Y, Z "
        "in metres; check the system and the unit."
    ),
    "vertical-sight": N_("The sight is vertical, so it has no azimuth."),
    "vertical-sight.named": N_("The sight to {points} is vertical, so it has no azimuth."),
    "refraction.height": N_(
        "Refraction was left out. The usual coefficient, 0.13, would move the height by {effect}. "
        "Give a coefficient, unless the zenith angles are already corrected."
    ),
    "refraction.zeniths": N_(
        "The zenith angles are those of the straight chord. With the usual refraction, 0.13, a "
        "height set out by them would be {effect} too low. Give a coefficient to get what an "
        "instrument reads."
    ),
}
