"""What is said of parcels' areas."""

from geocore.base.i18n import N_
from geocore.reports.wording.filling import Wording

WORDINGS: dict[str, Wording] = {
    "over-limit.area": N_(
        "Areas over the limit: {count} of {total}. The worst is {worst}, by {found:.0f} m² against "
        "{limit:.1f} m². Check its outline and its registered area."
    ),
    "not-tested.area": N_(
        "The registered areas were not tested, since geocore has no limit of this cadastre for "
        "them. Judge the differences yourself."
    ),
    "not-tested.area-by-tolerance": N_(
        "The registered areas were not tested, since a tolerance does not limit an area. Choose "
        "the Czech cadastre's limits, or judge the differences yourself."
    ),
    "not-tested.parcels": N_("Parcels that have no area: {count}."),
    "no-result.parcels": N_("No parcel has an area yet."),
    "ground-area": N_(
        "The areas are in the grid. On the ground they differ, and that of {point} most, by "
        "{gain:+.1f} m²."
    ),
}
