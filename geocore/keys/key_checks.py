"""A key's residuals and reliability, held against the user's tolerances."""

from dataclasses import dataclass

import numpy as np

from geocore.base.arrays import Array, Indices, Mask
from geocore.base.findings import PARTS, Finding, Part, Tolerances
from geocore.base.i18n import N_, _
from geocore.base.numerals import millimetres
from geocore.base.points import PointList, ids_where, name_points
from geocore.keys.key_quality import KeyQuality
from geocore.keys.suspects import harm_of, harmful_findings, harmless_finding
from geocore.statistics.reliability import Reliability, part_of_point, weak_finding, weakest

# Up to this many points are each tried for what an error does to them.
_MOST_PROBED = 400
_STRIP = 10_000
_COMPASS = (
    N_("north"),
    N_("north-east"),
    N_("east"),
    N_("south-east"),
    N_("south"),
    N_("south-west"),
    N_("west"),
    N_("north-west"),
)


@dataclass(frozen=True, eq=False)
class Site:
    """Where the control and the delivered points lie in plan: east and north if it is `oriented`.

    `residuals` are along two level axes and up, NaN where a coordinate takes no part.
    """

    ids: tuple[str, ...]
    residuals: Array
    places: dict[str, Array]
    oriented: bool
    weighted: bool

    def misses(self, part: Part) -> Array:
        return (
            np.hypot(*self.residuals[:, :2].T)
            if part == "position"
            else np.abs(self.residuals[:, 2])
        )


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


def residual_findings(site: Site, tolerances: Tolerances) -> list[Finding]:
    findings = []
    for part in PARTS:
        misses, tolerance = np.nan_to_num(site.misses(part)), tolerances[part]
        worst = int(misses.argmax())
        if misses[worst] > tolerance:
            message = _(
                "The residual at {point} is {miss}, over the tolerance of {tolerance}.",
                point=site.ids[worst],
                miss=millimetres(misses[worst]),
                tolerance=millimetres(tolerance),
            )
            # Sound GNSS heights scatter about twice as far as positions.
            slight = part == "height" and misses[worst] <= 2 * tolerance
            numbers = {"residual": float(misses[worst]), "tolerance": tolerance}
            over = ids_where(site.ids, misses > tolerance)
            findings.append(
                Finding(
                    "residual-over-tolerance",
                    message,
                    "caution" if slight else "bad",
                    over,
                    part,
                    numbers,
                    True,
                )
            )
    return findings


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
            sigma = float(sigmas[rough, axis].max())
            message = _(
                "The own σ of {points} is up to {sigma}, over half the tolerance of {tolerance}. "
                "Measure again, or widen the tolerance.",
                points=name_points(points.ids, rough),
                sigma=millimetres(sigma),
                tolerance=millimetres(tolerances[part]),
            )
            numbers = {"sigma": sigma, "tolerance": tolerances[part]}
            ids = ids_where(points.ids, rough)
            findings.append(Finding("rough-point", message, "caution", ids, part, numbers, True))
    return findings


def reliability_findings(
    site: Site, reliability: Reliability, quality: KeyQuality, tolerances: Tolerances
) -> list[Finding]:
    """The suspects, and for each part that they leave sound, its weakest observation."""
    findings, spoilt = [], dict[Part | None, list[tuple[str, ...]]]()
    for number, group in enumerate(quality.suspect_groups):
        if (level := harm_of(quality, number, tolerances)) == "bad":
            part = _part_spoilt(reliability, group[0], quality.suspect_parts[number], tolerances)
            spoilt.setdefault(part, []).append(group)
        else:
            findings.append(harmless_finding(quality, number, level))
    for part, groups in spoilt.items():
        findings += harmful_findings(groups, site.weighted, part)
    # A blunder swells the variance of its part, which then says nothing of the sound points.
    rows = np.flatnonzero([kind not in spoilt for kind in reliability.kinds])
    for part in () if None in spoilt else (part for part in PARTS if part not in spoilt):
        if (row := weakest(reliability, part, tolerances[part], rows)) is not None:
            name = part_of_point(reliability, row)
            size, cure = millimetres(reliability.hidden[row]), _cure(site, reliability, row, part)
            findings.append(
                weak_finding(reliability, row, part, tolerances[part], name, size, cure)
            )
    return findings


def _part_spoilt(
    reliability: Reliability, guilty: str, own: Part | None, tolerances: Tolerances
) -> Part | None:
    """The one part that a blunder harms; None if it harms both."""
    if own is None:
        return None
    other = 1 - PARTS.index(own)
    rows = [row for row, name in enumerate(reliability.ids) if name == guilty]
    return None if (reliability.effects[rows, other] > tolerances[PARTS[other]]).any() else own


def _cure(site: Site, reliability: Reliability, row: int, part: Part) -> str:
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
        return _("Add a common point near {point}.", point=near)
    side = _(_COMPASS[round(np.degrees(np.arctan2(*arms[near])) / 45) % 8])
    if kind == "height":
        return _("Add a height to the {side}, near {point}.", side=side, point=near)
    return _("Add a control point to the {side}, near {point}.", side=side, point=near)
