"""Which coordinates and orientations an adjustment solves for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geocore.base.arrays import Array, Indices, Mask
from geocore.survey.networks.model import Network, Role


@dataclass(frozen=True, eq=False)
class Unknowns:
    """Each belongs to one of `points`, along one of its `axes`, or −1 for an orientation there.

    `of_points` and `of_sets` give the unknowns' numbers, −1 for none.
    """

    points: Indices
    axes: Indices
    of_points: Indices
    of_sets: Indices

    @classmethod
    def of(cls, network: Network, used: Mask) -> "Unknowns":
        observations = network.observations
        is_unknown = network.observed(used)[:, [0, 0, 1]] & (network.roles < Role.FIXED)
        points, axes = np.nonzero(is_unknown)
        of_points = np.full(is_unknown.shape, -1)
        of_points[is_unknown] = np.arange(len(points))
        directions = np.flatnonzero(used & (observations.sets >= 0))
        sets, first = np.unique(observations.sets[directions], return_index=True)
        of_sets = np.full(observations.set_count, -1)
        of_sets[sets] = len(points) + np.arange(len(sets))
        points = np.concatenate([points, observations.stations[directions[first]]])
        axes = np.concatenate([axes, np.full(len(sets), -1)])
        return cls(points, axes, of_points, of_sets)

    @property
    def count(self) -> int:
        return len(self.points)

    @cached_property
    def nodes(self) -> Indices:
        return (np.cumsum(np.bincount(self.points) > 0) - 1)[self.points]

    @cached_property
    def kin(self) -> Indices:
        """A point's coordinates are weighed against each other, and an orientation stands alone."""
        return np.where(self.axes >= 0, self.nodes, self.count + np.arange(self.count))

    def columns(self, network: Network, used: Mask) -> Indices:
        """By observation: its station's three, its target's, its backsight's, and its set's."""
        observations = network.observations
        of_ends = np.vstack([self.of_points, [-1] * 3])[observations.ends].reshape(-1, 9)
        of_sets = np.append(self.of_sets, -1)[observations.sets]
        return np.where(used[:, None], np.column_stack([of_ends, of_sets]), -1)

    def by_point(self, values: Array) -> Array:
        """Rows of values by unknown, as (points, 3, …) with 0 where there is none."""
        found = values.take(self.of_points, axis=0)
        found[self.of_points < 0] = 0
        return found
