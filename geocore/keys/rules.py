"""A local key against the Slovak and Czech decrees."""

from dataclasses import dataclass

import numpy as np

from geocore.base.arrays import Array
from geocore.base.findings import Finding
from geocore.base.i18n import _
from geocore.datums.systems import System
from geocore.geometry.polygons import convex_hull, cross, distance_to_ring, inside_ring
from geocore.keys.gnss_fit import GnssFit
from geocore.keys.gnss_points import LARGE_MISS


@dataclass(frozen=True)
class Check:
    """One rule. `country` is where it applies; `found` and `limit` are in `unit`."""

    country: str
    source: str
    rule: str
    found: float
    limit: float
    unit: str
    at_least: bool = False

    @property
    def passed(self) -> bool:
        return self.found >= self.limit if self.at_least else self.found <= self.limit


def _neighbour_distances(nodes: Array) -> Array:
    """The sides of the shortest network that joins all points, by Prim's method."""
    reach = np.linalg.norm(nodes - nodes[0], axis=1)
    waiting = np.arange(len(nodes)) > 0
    sides = []
    while waiting.any():
        nearest = int(np.where(waiting, reach, np.inf).argmin())
        sides.append(reach[nearest])
        waiting[nearest] = False
        reach = np.minimum(reach, np.linalg.norm(nodes - nodes[nearest], axis=1))
    return np.array(sides)


def check_decrees(fit: GnssFit) -> list[Check]:
    """Guidance only: the figures were read in unofficial copies of the decrees."""
    correction = fit.key._correction
    nodes = correction.nodes
    ring = nodes[convex_hull(nodes)]
    ahead, behind = np.roll(ring, -1, axis=0) - ring, np.roll(ring, 1, axis=0) - ring
    angles = np.degrees(np.arctan2(np.abs(cross(ahead, behind)), (ahead * behind).sum(axis=1)))
    outside = fit.transformed[fit.extrapolated, :2]
    outside = outside[~inside_ring(ring, outside)]
    gaps, sides, _along = distance_to_ring(ring, outside)
    reach = float((gaps / np.linalg.norm(ahead, axis=1)[sides]).max(initial=0))
    neighbours = _neighbour_distances(nodes) / 1000
    worst = float(np.linalg.norm(correction.residuals, axis=1).max())
    slovak, czech = _("Slovak decree 461/2009, § 56"), _("Czech decree 31/1995, annex 9.11")
    return [
        Check("sk", slovak, _("Position difference on a common point"), worst, LARGE_MISS, "m"),
        Check("cz", czech, _("Number of control points"), len(nodes), 4, "", at_least=True),
        Check("cz", czech, _("Mean distance of neighbours"), float(neighbours.mean()), 5, "km"),
        Check("cz", czech, _("Largest distance of neighbours"), float(neighbours.max()), 8, "km"),
        Check(
            "cz",
            czech,
            _("Smallest inner angle of the perimeter"),
            float(angles.min()),
            20,
            "°",
            at_least=True,
        ),
        Check(
            "cz",
            czech,
            _("Distance outside the perimeter, relative to its nearest side"),
            100 * reach,
            10,
            "%",
        ),
    ]


def rule_findings(checks: list[Check], official: System | None) -> list[Finding]:
    """Only the rules of the site's own country bear on it."""
    broken = [
        each for each in checks if official and each.country == official.country and not each.passed
    ]
    if not broken:
        return []
    message = _(
        "{rules}: not met. {which}.",
        rules=broken[0].source,
        which="; ".join(each.rule for each in broken),
    )
    return [Finding("national-rule", message, part="position")]
