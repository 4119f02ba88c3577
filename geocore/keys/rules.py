"""The figures of the Slovak and Czech decrees that a fit can test. It never meets a decree."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from geocore.base.arrays import Array
from geocore.base.findings import Finding, finding
from geocore.base.i18n import _
from geocore.datums.national import by_official_chain
from geocore.datums.sources import is_on_wgs84
from geocore.datums.systems import find_system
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
    """The sides of the perimeter, and of the shortest network that joins all, by Prim's method."""
    rim = convex_hull(nodes)
    pairs = {frozenset(pair) for pair in zip(rim, np.roll(rim, 1), strict=True)}
    reach, joined_to = np.linalg.norm(nodes - nodes[0], axis=1), np.zeros(len(nodes), dtype=int)
    waiting = np.arange(len(nodes)) > 0
    while waiting.any():
        nearest = int(np.where(waiting, reach, np.inf).argmin())
        pairs.add(frozenset((nearest, joined_to[nearest])))
        waiting[nearest] = False
        distances = np.linalg.norm(nodes - nodes[nearest], axis=1)
        joined_to[distances < reach] = nearest
        reach = np.minimum(reach, distances)
    first, second = np.array([list(pair) for pair in pairs]).T
    return np.asarray(np.linalg.norm(nodes[first] - nodes[second], axis=1))


def _official_misses(fit: GnssFit) -> list[float]:
    """The largest, or none where the points' frame is not known or the site is not Slovak."""
    lists, control, official = fit._lists, fit._model.control, fit._lists.official
    if not (official and official.country == "sk") or is_on_wgs84(find_system(fit.key.source)):
        return []
    places = lists.measured.geodetic[lists.rows[control.placed]]
    misses = control.given[control.placed, :2] - by_official_chain(official, places)[:, :2]
    return [float(np.hypot(*misses.T).max())] if np.isfinite(misses).all() else []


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
    slovak = partial(Check, "sk", _("Slovak decree 461/2009, § 56"))
    czech = partial(Check, "cz", _("Czech decree 31/1995, annex 9.11"))
    return [
        *(
            slovak(_("Control against the official transformation"), worst, LARGE_MISS, "m")
            for worst in _official_misses(fit)
        ),
        czech(_("Number of control points"), len(nodes), 4, "", at_least=True),
        czech(_("Mean distance of neighbours"), float(neighbours.mean()), 5, "km"),
        czech(_("Largest distance of neighbours"), float(neighbours.max()), 8, "km"),
        czech(
            _("Smallest inner angle of the perimeter"), float(angles.min()), 20, "°", at_least=True
        ),
        czech(
            _("Distance outside the perimeter, relative to its nearest side"), 100 * reach, 10, "%"
        ),
    ]


def rule_findings(own: list[Check]) -> list[Finding]:
    """From the checks of one country."""
    broken = [each for each in own if not each.passed]
    if own and own[0].country == "sk":
        words = {"rules": own[0].source, "found": f"{own[0].found:.2f}", "limit": str(own[0].limit)}
        key = "national-rule.over" if broken else "national-rule.within"
        # Either way the local key fits its control, so this is no warning.
        return [finding(key, level="good", remark=True, words=words)]
    if not broken:
        return []
    words = {"rules": broken[0].source, "which": "; ".join(each.rule for each in broken)}
    return [finding("national-rule", part="position", words=words)]
