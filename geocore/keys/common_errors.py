"""Errors that all control shares. A key absorbs them, so only the official chain can show one."""

import numpy as np

from geocore.base.arrays import Array
from geocore.base.findings import Finding, finding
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
    findings = []
    if aside < NOT_IN_ETRS89 and not bare_quasigeoid:
        numbers = {"above": above}
        if abs(above - USUAL_QUASIGEOID) < QUASIGEOID_RANGE:
            findings.append(finding("control-heights-ellipsoidal", (), "bad", "height", numbers))
        elif abs(above) > _OTHER_HEIGHTS:
            findings.append(finding("heights-off-bpv", (), "good", "height", numbers, judged=True))
    elif aside >= NOT_IN_ETRS89:
        numbers, words = {"aside": aside}, {"system": target.name}
        if official is target:
            findings.append(finding("off-official-chain", numbers=numbers, words=words))
        if bare_quasigeoid:
            findings.append(finding("not-in-etrs89", (), "bad", "height", numbers))
    return findings
