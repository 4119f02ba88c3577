"""How far staked points are from their design."""

from dataclasses import dataclass

import numpy as np

from geocore.base.arrays import Array, Indices
from geocore.base.findings import Finding, Judged, Tolerances, naming
from geocore.base.points import PointList, ids_where
from geocore.statistics.assessment import over_tolerance

# Metres. A staked point of another id is a design point's if it lies this near, and the next
# design point is so many times farther.
_NEAR, _CLEARLY = 5.0, 2.0


@dataclass(frozen=True, eq=False)
class StakedCheck(Judged):
    """Each of `ids` is compared with one of `design`. `differences` are staked minus design."""

    ids: tuple[str, ...]
    design: tuple[str, ...]
    differences: Array
    findings: tuple[Finding, ...]


def _design_rows(design: PointList, staked: PointList) -> Indices:
    """For each staked point, the design point of its id, or else one clearly the nearest, or −1."""
    row_of = {name: row for row, name in enumerate(design.ids)}

    def nearest(place: Array) -> int:
        apart = np.append(np.hypot(*(design.coordinates[:, :2] - place[:2]).T), np.inf)
        first, second = np.sort(apart)[:2]
        return int(apart.argmin()) if first <= min(_NEAR, second / _CLEARLY) else -1

    pairs = zip(staked.ids, staked.coordinates, strict=True)
    return np.array(
        [row_of[name] if name in row_of else nearest(at) for name, at in pairs], np.intp
    )


def check_staked(design: PointList, staked: PointList, tolerances: Tolerances) -> StakedCheck:
    """Green needs every design point measured, with its height, and within the tolerance."""
    rows = _design_rows(design, staked)
    strays, paired, rows = ids_where(staked.ids, rows < 0), staked.take(rows >= 0), rows[rows >= 0]
    differences, every = paired.coordinates - design.coordinates[rows], np.arange(len(design))
    # One point may be hit to the millimetre, but not most of them.
    is_copy = ~np.nan_to_num(differences).any(axis=1)
    is_copy &= 2 * is_copy.sum() > len(rows)
    is_measured = np.isin(every, rows)
    is_flat = is_measured & ~np.isin(every, rows[np.isfinite(differences[:, 2])])
    is_flat &= np.isfinite(design.coordinates[:, 2])
    misses = np.column_stack([np.hypot(*differences[:, :2].T), np.abs(differences[:, 2])])
    findings = (
        *(over_tolerance("staked-off", paired.ids, misses, tolerances) if len(rows) else ()),
        *naming("unpaired.staked", strays),
        *naming("not-staked.copied", ids_where(paired.ids, is_copy), part="position", judged=True),
        *naming("not-staked", ids_where(design.ids, ~is_measured), part="position", judged=True),
        *naming("not-staked.height", ids_where(design.ids, is_flat), part="height", judged=True),
    )
    names = tuple(design.ids[row] for row in rows.tolist())
    return StakedCheck(paired.ids, names, differences, findings)
