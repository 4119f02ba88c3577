"""A search in space for one point among known ones. It also finds mirror solutions."""

from dataclasses import replace

import numpy as np

from geocore.base.arrays import Array, Indices, stack
from geocore.survey.networks.equations import geometry_at, linearised, misclosures_of
from geocore.survey.networks.model import ANGLES, Kind, Network

_TRIALS = 24
_FARTHEST = 1000


class Search:
    """All trials run side by side, as copies of the point in one network."""

    def __init__(self, network: Network, places: Array, point: int, rows: Indices) -> None:
        own = network.observations.take(rows)
        others = np.setdiff1d(own.ends, [-1, point])
        self._known, self._frame = places[others], network.frame
        copies = own.take(np.tile(np.arange(len(rows)), _TRIALS))
        trials = np.repeat(np.arange(_TRIALS), len(rows))
        self._is_trial = copies.ends == point
        ends = np.where(copies.ends < 0, -1, np.searchsorted(others, copies.ends))
        ends = np.where(self._is_trial, len(others) + trials[:, None], ends)
        numbers = np.unique(copies.sets, return_inverse=True)[1]
        sets = np.where(copies.sets < 0, -1, numbers * _TRIALS + trials)
        points = [*others, *[point] * _TRIALS]
        self._network = replace(
            network,
            observations=replace(
                copies, stations=ends[:, 0], targets=ends[:, 1], backs=ends[:, 2], sets=sets
            ),
            given=network.given[points],
            deflections=network.deflections[points],
            undulations=network.undulations[points],
        )
        self._origin = np.repeat(self._known[:1], _TRIALS, axis=0)
        marks = geometry_at(self._network, np.vstack([self._known, self._origin]))
        centre = marks.cartesian[: len(others)].mean(axis=0)
        self._centre = (centre - marks.cartesian[0]) @ marks.axes[0]
        spread = np.linalg.norm(marks.cartesian[: len(others)] - centre, axis=1).max()
        longest = own.values[own.are(Kind.DISTANCE, Kind.LEVEL)].max(initial=0)
        self.size = float(max(spread, longest, 1.0))
        # Angles and distances count alike, or a precise kind would pin each trial to its surface.
        self._scales = np.where(copies.are(*ANGLES), np.degrees(1.0), self.size)

    def _starting_places(self) -> Array:
        """Two rings around the known points and one inside them, above and below in turn."""
        turn = np.arange(_TRIALS) * np.radians(137.5)
        radius = np.repeat([0.3, 1.1, 4.0], _TRIALS // 3)
        local = stack(np.cos(turn), np.sin(turn), np.resize([0.4, -0.4, 0.02], _TRIALS))
        local *= radius[:, None]
        return self._frame.moved(self._origin, self._centre + self.size * local)

    def _linearised(self, trials: Array) -> tuple[Array, Array]:
        observations = self._network.observations
        readings, design, _geometry = linearised(self._network, np.vstack([self._known, trials]))
        misclosures = misclosures_of(observations, readings, np.ones(len(readings)))[0]
        design = (design.reshape(-1, 3, 3) * self._is_trial[..., None]).sum(axis=1)
        sets = observations.sets + 1
        sums = stack(*(np.bincount(sets, each) for each in design.T))
        means = sums / np.maximum(np.bincount(sets), 1)[:, None]
        means[0] = 0
        design = (design - means[sets]) / self._scales[:, None]
        return (misclosures / self._scales).reshape(_TRIALS, -1), design.reshape(_TRIALS, -1, 3)

    def _descend(self) -> tuple[Array, Array]:
        """Levenberg-Marquardt from every start; the ends and their squares."""
        trials, damping = self._starting_places(), np.full(_TRIALS, 0.1)
        misclosures, design = self._linearised(trials)
        moving = np.ones(_TRIALS, dtype=bool)
        for _round in range(60):
            normal = design.transpose(0, 2, 1) @ design
            added = damping * (np.trace(normal, axis1=1, axis2=2) + 1e-30)
            normal += added[:, None, None] * np.eye(3)
            right = design.transpose(0, 2, 1) @ misclosures[..., None]
            steps = np.linalg.solve(normal, right)[..., 0] * moving[:, None]
            ahead = self._frame.moved(trials, steps)
            there, design_there = self._linearised(ahead)
            better = (there**2).sum(axis=1) < (misclosures**2).sum(axis=1)
            trials[better] = ahead[better]
            misclosures[better] = there[better]
            design[better] = design_there[better]
            damping = np.clip(damping * np.where(better, 0.1, 8), 1e-12, 1e12)
            moving &= np.linalg.norm(steps, axis=1) > 1e-5 * self.size
            moving &= self.apart(self._origin, trials) < _FARTHEST * self.size
            if not moving.any():
                break
        return trials, (misclosures**2).sum(axis=1)

    def apart(self, first: Array, second: Array) -> Array:
        steps = self._frame.steps_between(np.atleast_2d(first), np.atleast_2d(second))
        return np.linalg.norm(steps, axis=1)

    def is_lost(self, place: Array) -> bool:
        return bool(self.apart(self._origin[0], place)[0] > _FARTHEST * self.size)

    def candidates(self, ratio: float, slack: float) -> list[Array]:
        """Up to four distinct places, best first, whose squares are within this of the least."""
        trials, costs = self._descend()
        found: list[Array] = []
        for row in np.argsort(costs):
            if len(found) == 4 or costs[row] > ratio * costs.min() + slack:
                break
            if all(self.apart(trials[row], other)[0] > 1e-3 * self.size for other in found):
                found.append(trials[row])
        return found
