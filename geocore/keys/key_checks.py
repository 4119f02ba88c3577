"""A key's residuals and reliability, held against the user's tolerances."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from geocore.base.arrays import Array, Indices, Mask
from geocore.base.findings import PARTS, Finding, Part, Tolerances, finding
from geocore.base.points import PointList, ids_where
from geocore.keys.key_quality import KeyQuality
from geocore.keys.suspects import suspects_of
from geocore.statistics.assessment import Assessment, by_part
from geocore.statistics.reliability import Reliability

# Up to this many points are each tried for what an error does to them.
_MOST_PROBED = 400
_STRIP = 10_000


@dataclass(frozen=True, eq=False)
class Site:
    """Where the control and the delivered points lie in plan: east and north if it is `oriented`.

    `residuals` are along two level axes and up, NaN where a coordinate takes no part.
    """

    ids: tuple[str, ...]
    residuals: Array
    places: dict[str, Array]
    oriented: bool

    def misses(self, part: Part) -> Array:
        return by_part(self.residuals)[:, PARTS.index(part)]


def probes_among(places: Array, control: Array) -> Indices:
    """Rows of a long list that stand for all: its outermost, and those next to each control point.

    A key's effect is linear, so largest at the rim; a correction's is largest beside its node.
    """
    if len(places) <= _MOST_PROBED:
        return np.arange(len(places))
    first, second, *heights = np.ascontiguousarray(np.nan_to_num(places - places[0]).T)
    turns = np.radians(np.arange(0, 180, 10))
    along = (first * np.cos(turn) + second * np.sin(turn) for turn in turns)
    rows = [int(pick(each)) for each in (*heights, *along) for pick in (np.argmin, np.argmax)]
    # A strip about each control point holds its neighbours, and saves measuring to all points.
    order = np.argsort(first)
    strips = np.searchsorted(first[order], control[:, 0] - places[0, 0])
    for middle, node in zip(strips.tolist(), control[:, :2] - places[0, :2], strict=True):
        near = order[max(middle - _STRIP, 0) : middle + _STRIP]
        rows.append(int(near[np.hypot(first[near] - node[0], second[near] - node[1]).argmin()]))
    return np.unique(rows)


def rough_point_findings(
    points: PointList, delivered: Mask, tolerances: Tolerances
) -> list[Finding]:
    """Points whose own σ says that they miss the tolerance, however good the key is."""
    findings, sigmas = [], points.sigmas
    if points.covariances is not None:
        # Whichever axis is the worst, it is usually the height.
        whole = np.isfinite(points.covariances).all(axis=(1, 2)) & np.isnan(sigmas).all(axis=1)
        sigmas = sigmas.copy()
        sigmas[whole] = np.sqrt(np.linalg.eigvalsh(points.covariances[whole])[:, 1:])
    for axis, part in enumerate(PARTS):
        if (rough := delivered[:, axis] & (2 * sigmas[:, axis] > tolerances[part])).any():
            numbers = {"sigma": float(sigmas[rough, axis].max()), "tolerance": tolerances[part]}
            ids = ids_where(points.ids, rough)
            findings.append(finding("rough-point", ids, "caution", part, numbers, judged=True))
    return findings


def reliability_findings(
    site: Site, reliability: Reliability, quality: KeyQuality, tolerances: Tolerances
) -> list[Finding]:
    suspects = [
        each._replace(part=_part_spoilt(reliability, each.ids[0], each.part, tolerances))
        if each.level(tolerances) == "bad"
        else each
        for each in suspects_of(quality)
    ]
    return Assessment(
        reliability, tolerances, suspects, partial(_cure, site, reliability)
    ).findings()


def _part_spoilt(
    reliability: Reliability, guilty: str, own: Part | None, tolerances: Tolerances
) -> Part | None:
    """The one part that a blunder harms; None if it harms both."""
    if own is None:
        return None
    other = 1 - PARTS.index(own)
    rows = [row for row, name in enumerate(reliability.ids) if name == guilty]
    return None if (reliability.effects[rows, other] > tolerances[PARTS[other]]).any() else own


def _cure(site: Site, reliability: Reliability, row: int, part: Part) -> dict[str, str]:
    """Add control at the weak point, or at the point that it moves if that lies farther out."""
    kind = reliability.kinds[row]
    peers = np.array(
        [
            site.places[name]
            for name, each in zip(reliability.ids, reliability.kinds, strict=True)
            if each == kind
        ]
    )
    centre = peers.mean(axis=0)
    scatter = (peers - centre).T @ (peers - centre)
    metric = np.linalg.inv(scatter + (1e-6 * np.trace(scatter) + 1e-9) * np.eye(2))
    arms = {
        name: site.places[name] - centre
        for name in (reliability.ids[row], reliability.affected[row][PARTS.index(part)])
    }
    near = max(arms, key=lambda name: arms[name] @ metric @ arms[name])
    if not site.oriented:
        return {"cure": "common-point", "near": near}
    octant = round(np.degrees(np.arctan2(*arms[near])) / 45) % 8
    return {
        "cure": "height" if kind == "height" else "control",
        "near": near,
        "octant": str(octant),
    }
