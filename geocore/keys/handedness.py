"""Whether one list is a mirror image of the other, and whether that can be told at all."""

import numpy as np

from geocore.base.arrays import Array
from geocore.base.findings import Finding, Tolerances, finding
from geocore.datums.helmert import MIRROR
from geocore.keys import screening
from geocore.keys.level_frames import central_frame
from geocore.keys.similarity import ROUNDING_NOISE, best_rotation, plane_similarity
from geocore.statistics.distributions import f_limit

# Lists that both know which way is up agree on it within this, in degrees.
_SAME_UP = 1.0
_TOLD_APART = 0.001
MIRRORED = finding("mirrored", level="bad")


def _fits_better(misfit: float, other: float, freedom: int) -> bool:
    """Whether the `other` misfit is beyond chance, if the first is the noise."""
    if freedom < 1:
        return False
    limit = 1 + f_limit(_TOLD_APART, 1, freedom) / freedom
    return other**2 > limit * max(misfit, ROUNDING_NOISE) ** 2


def _cannot_tell(
    common: Array, points: Array, ids: tuple[str, ...], tolerance: float
) -> list[Finding]:
    """It matters by the points' distances from the plane, or the line, of the `common` ones."""
    centre = common.mean(axis=0)
    across = np.linalg.svd(common - centre, full_matrices=len(common) < 4)[2][-1]
    swings = 2 * np.abs((points - centre) @ across)
    if (swing := float(swings.max())) <= tolerance:
        return []
    return [finding("handedness-unknown", [ids[swings.argmax()]], numbers={"distance": swing})]


def judge_in_space(
    source: Array, target: Array, points: Array, ids: tuple[str, ...], tolerances: Tolerances
) -> list[Finding]:
    """Points in one plane fit either way. The vertical then decides, if one way keeps it."""
    direct, mirrored = screening.misfit(source, target), screening.misfit(source * MIRROR, target)
    freedom = 3 * len(source) - 7
    if _fits_better(direct, mirrored, freedom):
        return []
    if _fits_better(mirrored, direct, freedom):
        return [MIRRORED]
    up, target_up = central_frame(source)[2], central_frame(target)[2]
    cosines = [
        target_up @ best_rotation(source * sign, target)[0] @ (up * sign) for sign in (1, MIRROR)
    ]
    tilt, tilt_if_mirrored = np.degrees(np.arccos(np.clip(cosines, -1, 1))).tolist()
    if tilt < _SAME_UP and tilt_if_mirrored > 2 * _SAME_UP:
        return []
    if tilt_if_mirrored < _SAME_UP and tilt > 2 * _SAME_UP:
        return [finding("mirrored.tipped", level="bad", numbers={"tilt": tilt})]
    return _cannot_tell(source, points, ids, min(tolerances.position, tolerances.height))


def judge_in_plane(
    source: Array, target: Array, points: Array, ids: tuple[str, ...], tolerance: float
) -> list[Finding]:
    """For a similarity, which points in one line fit either way."""
    direct, mirrored = (plane_similarity(source * [1, sign], target)[1] for sign in (1, -1))
    freedom = 2 * len(source) - 4
    if _fits_better(direct, mirrored, freedom):
        return []
    if _fits_better(mirrored, direct, freedom):
        return [MIRRORED]
    return _cannot_tell(source, points, ids, tolerance)
