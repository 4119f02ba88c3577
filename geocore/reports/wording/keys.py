"""What is said of keys: of their lists, their control, their heights and their later use."""

from geocore.base.findings import Finding
from geocore.base.i18n import N_, _
from geocore.base.numerals import millimetres
from geocore.reports.wording.filling import Wording, filled

_CULPRITS = {
    "frame": N_(
        "The GNSS points are not in ETRS89: tie the heights by an offset, or take them from the "
        "key."
    ),
    "kind": N_(
        "That is the quasigeoid's own height: either the control's heights are ellipsoidal, or the "
        "GNSS heights are already above sea level."
    ),
    "base": N_("Check the height of the base, and the control's height system."),
    "benchmark": N_("Check that control height, and the antenna's height."),
    "antenna": N_(
        "Check the antenna's height. If the benchmarks are to hold, tie the heights by an offset."
    ),
}


def _heights_shifted(finding: Finding) -> str:
    sentence = N_("The quasigeoid's heights differ from the control by {shift} on average.")
    lead = filled(sentence, finding, shift=millimetres(abs(finding.numbers["shift"])))
    return f"{lead} {_(_CULPRITS[finding.words['culprit']])}"


def _steep_tilt(finding: Finding) -> str:
    return _(
        "The key tilts the site by {tilt} mm per 100 m, far more than the quasigeoid does. Look "
        "for a wrong height.",
        tilt=f"{finding.numbers['tilt'] * 1e5:.0f}",
    )


def _other_size(finding: Finding) -> str:
    factor = 1 + finding.numbers["ppm"] / 1e6
    return _(
        "The lists differ in size by the factor {scale}. Check their units and ids.",
        scale=f"{factor:.6f}",
    )


def _size_kept(finding: Finding) -> str:
    remedy = _("A rigid key keeps lengths; to take up the scale, choose the plane similarity.")
    return f"{_other_size(finding)} {remedy}"


def _on_control(finding: Finding) -> str:
    sentence = N_(
        "{points}: control of this key, but transformed like any other point, and not set to the "
        "given coordinates. They differ by up to {position} in position and {height} in height."
    )
    told = filled(sentence, finding)
    if finding.code == "control-through-key":
        return told
    advice = (
        _("The other control still fits, so check these marks and their ids.")
        if finding.case
        else _("That is more than at the fit: check the base, the antenna and the ids.")
    )
    return f"{told} {advice}"


_LISTS: dict[str, Wording] = {
    "unpaired": N_("Not in the first list, so not used: {points}."),
    "unknown-id.common": N_("{points} cannot be left out: it is not in both lists. Check the id."),
    "sigma-missing": N_(
        "A standard deviation is missing for {points}; the largest in their list was taken."
    ),
    "rough-point": N_(
        "The own σ of {points} is up to {sigma}, over half the tolerance of {tolerance}. Measure "
        "again, or widen the tolerance."
    ),
    "no-gnss-height": N_(
        "No GNSS height is given for {points}, so none is computed. The position assumes h = "
        "{height} m."
    ),
    "scale.lists": _other_size,
    "scale.rigid": _size_kept,
    "small-angle": N_(
        "The small-angle matrix differs from the exact one by {loss:.4f} m here. Choose the exact "
        "model."
    ),
    "mirrored": N_(
        "One list is a mirror image of the other. Either two columns are swapped, or the systems "
        "differ in handedness: correct the list, or change the handedness setting."
    ),
    "mirrored.tipped": N_(
        "The key tips the site by {tilt:.0f}°, towards upside down, while a mirrored list would "
        "keep it level. Two columns are swapped, or the handedness setting is wrong."
    ),
    "mirrored.columns": N_(
        "As the GNSS points show, the control's columns are {columns}, as are the result's."
    ),
    "handedness-unknown": N_(
        "These common points fit a mirrored list as well, so the handedness cannot be told, and "
        "{point} would then lie {distance} away. Check the setting and the order of the columns, "
        "or add a common point near it."
    ),
}
_CONTROL: dict[str, Wording] = {
    "nearly-collinear": N_(
        "The control points are nearly collinear ({width:.1f} m across, {length:.0f} m along). "
        "Away from their line the key is weak; add a point well off it."
    ),
    "suspect-left-out": N_(
        "{point} misses the other control by {miss}, so it was left out, and is computed as a new "
        "point. Check it in both lists."
    ),
    "suspect-left-out.height": N_(
        "The height of {point} misses the others by {miss}, so it was left out, and is computed as "
        "a new point's. Check it in both lists."
    ),
    "large-residuals": N_(
        "Residuals are over {limit} m at {points}, too much for good control. Check both lists."
    ),
    "scale": N_(
        "The scale changes by {ppm:.0f} ppm, where good control gives a few tens at most. Look for "
        "a wrong point."
    ),
    "far-from-national-key": N_(
        "The control lies {distance:.0f} m from where the national key puts these GNSS points. "
        "Check that the lists are of the same place, and their systems."
    ),
    "off-official-chain": N_(
        "All control lies {aside:.1f} m or more from the official {system}. Either list may be "
        "shifted, or the GNSS points are not in ETRS89."
    ),
    "national-rule": N_("{rules}: a limit is passed. {which}."),
    "national-rule.over": N_(
        "{rules}: the control is up to {found} m from the official transformation, over the limit "
        "of {limit} m. If that shift is systematic, § 58b (2) calls for a local key."
    ),
    "national-rule.within": N_(
        "{rules}: the control is up to {found} m from the official transformation, within the "
        "limit of {limit} m. For the cadastre, § 58b (1) then uses that one alone."
    ),
}
_HEIGHTS: dict[str, Wording] = {
    "no-heights": N_(
        "No control point has both heights, so the key gives no heights. Take them from the "
        "quasigeoid."
    ),
    "no-heights.plane": N_(
        "No one shift takes the first list's heights to the second's, so the result has none. "
        "Check them, or choose a key in space."
    ),
    "tilt-not-fixed": N_(
        "There are too few control heights to fix the tilt, so it is the national key's. Heights "
        "are only shifted to fit."
    ),
    "three-heights": N_(
        "Nothing checks the heights: three fix the tilt exactly, so an error in one passes into H "
        "unseen. Add a fourth."
    ),
    "steep-tilt": _steep_tilt,
    "large-residuals.height": N_(
        "Heights differ from the control by up to {miss} m at {points}. Check them before using H."
    ),
    "heights-shifted": _heights_shifted,
    "heights-shifted.plane": N_(
        "Heights were shifted by {shift} m, as the common points ({count}) show."
    ),
    "heights-unchecked": N_(
        "No control height checks the quasigeoid's, so a wrong height of the antenna or the base "
        "passes unseen. Add a benchmark."
    ),
    "shift-not-ruled-out": N_(
        "The control's heights are too few or too rough to rule out a common shift of over "
        "{tolerance}. Add a benchmark."
    ),
    "control-heights-ellipsoidal": N_(
        "The control's heights are {above:.0f} m above Bpv, so they look ellipsoidal, and H will "
        "be too. Check them."
    ),
    "heights-off-bpv": N_(
        "All control heights differ by {above:+.1f} m from the quasigeoid's, and H follows the "
        "control. That is right for a local height system or an antenna height left in all points; "
        "otherwise check them."
    ),
    "not-in-etrs89": N_(
        "The GNSS points lie {aside:.1f} m from the official transformation, so they are not in "
        "ETRS89, and the quasigeoid cannot give their heights. Tie them to a benchmark."
    ),
}
_IN_USE: dict[str, Wording] = {
    "outside-quasigeoid": N_("Outside the quasigeoid, so without a height: {points}."),
    "unlikely-height": N_(
        "Far above or below any ground in this system: {points}. Look for a mistyped digit."
    ),
    "extrapolated": N_(
        "Extrapolated, outside the triangles of the control: {points}. The key is least sure "
        "there; add a control point beyond them."
    ),
    "other-frame": N_(
        "The key was made from {own}, and these points are in {system}. Frames that differ move "
        "the result by up to a metre."
    ),
    "control-through-key": _on_control,
    "control-moved": _on_control,
    "control-moved.some": _on_control,
    "key-without-record": N_(
        "This key was saved without its control heights, so its heights cannot be checked. Fit it "
        "again to have them judged."
    ),
}
WORDINGS = _LISTS | _CONTROL | _HEIGHTS | _IN_USE
