"""Errors that all control shares. A key absorbs them, so only the official chain can show one."""

import numpy as np

from geocore.base.arrays import Array
from geocore.base.findings import Finding
from geocore.base.i18n import _
from geocore.datums.national import by_official_chain
from geocore.datums.systems import System
from geocore.keys.height_ties import QUASIGEOID_RANGE, USUAL_QUASIGEOID

# Two sound realisations of S-JTSK differ by less than this, in metres.
NOT_IN_ETRS89 = 2.0
# Twice the difference between the Adriatic and the Baltic heights.
_OTHER_HEIGHTS = 1.0


def offsets_from(official: System, etrs89: Array, given: Array) -> tuple[float, float]:
    """How far aside and above the official chain even the nearest control lies; NaN if unknown."""
    differences = given - by_official_chain(official, etrs89)
    nearest = np.argmin(np.nan_to_num(np.abs(differences[:, 2]), nan=np.inf))
    return float(np.fmin.reduce(np.hypot(*differences[:, :2].T))), float(differences[nearest, 2])


def shared_error_findings(
    official: System, target: System, aside: float, above: float, bare_quasigeoid: bool
) -> list[Finding]:
    """With a `bare_quasigeoid`, heights rest on the GNSS points being in ETRS89."""
    findings, numbers = [], {"aside": aside}
    if (
        aside < NOT_IN_ETRS89
        and abs(above - USUAL_QUASIGEOID) < QUASIGEOID_RANGE
        and not bare_quasigeoid
    ):
        message = _(
            "The control's heights are {offset} m above Bpv, so they look ellipsoidal, and H "
            "will be too. Check them.",
            offset=f"{above:.0f}",
        )
        findings.append(
            Finding("control-heights-ellipsoidal", message, "bad", (), "height", {"above": above})
        )
    elif aside < NOT_IN_ETRS89 and abs(above) > _OTHER_HEIGHTS and not bare_quasigeoid:
        message = _(
            "All control heights differ by {offset} m from the quasigeoid's, and H follows the "
            "control. That is right for a local height system or an antenna height left in all "
            "points; otherwise check them.",
            offset=f"{above:+.1f}",
        )
        findings.append(
            Finding("heights-off-bpv", message, "good", (), "height", {"above": above}, judged=True)
        )
    if aside >= NOT_IN_ETRS89 and official is target:
        message = _(
            "All control lies {offset} m or more from the official {system}. Either list may "
            "be shifted, or the GNSS points are not in ETRS89.",
            offset=f"{aside:.1f}",
            system=target.name,
        )
        findings.append(Finding("off-official-chain", message, numbers=numbers))
    if aside >= NOT_IN_ETRS89 and bare_quasigeoid:
        message = _(
            "The GNSS points lie {offset} m from the official transformation, so they are not in "
            "ETRS89, and the quasigeoid cannot give their heights. Tie them to a benchmark.",
            offset=f"{aside:.1f}",
        )
        findings.append(Finding("not-in-etrs89", message, "bad", part="height", numbers=numbers))
    return findings
