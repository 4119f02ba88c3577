"""Two epochs side by side: the points that both have, and their differences."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geocore.base.arrays import Array, Indices, Mask
from geocore.statistics.distributions import f_tail
from geocore.survey.movement.epochs import Epoch
from geocore.survey.movement.placing import NEAR, fit, in_plane, misses, similarity
from geocore.survey.movement.shifts import Differences, basis_of
from geocore.survey.networks.model import Kind

# Degrees of freedom that stand for a variance which is known.
KNOWN = 10_000
# Metres. What may be no mark is none, if it is farther from where it was.
_SAME_MARK = 0.1


@dataclass(frozen=True, eq=False)
class Pair:
    """Arrays go by its own `ids`, in the order of the first epoch."""

    first: Epoch
    second: Epoch
    ids: tuple[str, ...]

    @classmethod
    def of(cls, first: Epoch, second: Epoch) -> "Pair":
        others = set(second.ids)
        every = cls(first, second, tuple(name for name in first.ids if name in others))
        return every.only(np.asarray(every.has.any(axis=1)))

    def only(self, kept: Mask) -> "Pair":
        return replace(self, ids=tuple(self.ids[row] for row in np.flatnonzero(kept).tolist()))

    @property
    def everything(self) -> Mask:
        return np.ones(len(self.ids), dtype=bool)

    @cached_property
    def sides(self) -> list[tuple[Epoch, Indices]]:
        return [(each, each.rows_of(self.ids)) for each in (self.first, self.second)]

    @cached_property
    def has(self) -> Mask:
        return np.asarray(np.all([each.has[rows] for each, rows in self.sides], axis=0))

    @cached_property
    def is_result(self) -> Mask:
        return np.asarray(np.all([each.is_result[rows] for each, rows in self.sides], axis=0))

    @cached_property
    def is_given(self) -> Mask:
        """Whether both epochs have the point as a known one."""
        given = [np.isfinite(each.given[rows]) for each, rows in self.sides]
        return np.asarray((np.all(given, axis=0) & self.has).any(axis=1))

    def _steps(self, start: Array, end: Array) -> Array:
        steps = self.first.frame.steps_between(start, end)
        return np.where(self.has, np.nan_to_num(steps), 0)

    def spread(self, side: int, weights: Array) -> Array:
        """From the pair's points to all of one epoch."""
        epoch, rows = self.sides[side]
        every = np.zeros((len(epoch.ids), *weights.shape[1:]))
        every[rows] = weights * self.has[..., None]
        return every

    def _of_side(self, side: int, values: Array) -> Differences:
        (epoch, rows), has = self.sides[side], self.has[..., None]
        motions = basis_of(epoch.basis[rows] * has)

        def times(weights: Array) -> Array:
            return epoch.times(self.spread(side, weights))[rows] * has

        return Differences(values, self.has, motions, epoch.blocks[rows] * (has & has.mT), times)

    @cached_property
    def _errors(self) -> list[Differences]:
        """Each epoch's, with how far its known points lie from where they were given."""
        return [
            self._of_side(side, self._steps(each.given[rows], each.places[rows]))
            for side, (each, rows) in enumerate(self.sides)
        ]

    @cached_property
    def differences(self) -> Differences:
        first, second = self._errors
        return replace(
            first.with_motions(second.motions),
            values=self._steps(*(each.places[rows] for each, rows in self.sides)),
            blocks=first.blocks + second.blocks,
            times=lambda weights: first.times(weights) + second.times(weights),
        )

    def first_shares(self, members: Mask) -> Array:
        """Of each point's variance in this datum, the part that is the first epoch's."""
        own = (replace(each, motions=self.differences.motions) for each in self._errors)
        first, second = (np.einsum("pii->p", each.in_datum(members).covariances) for each in own)
        return np.clip(first / np.maximum(first + second, 1e-30), 0.01, 0.99)

    @cached_property
    def freedom(self) -> float:
        """Of the differences' variance, after Welch."""
        if math.isinf(min(self.first.freedom, self.second.freedom)):
            return KNOWN
        share = float(np.median(self.first_shares(self.everything)))
        spread = share**2 / self.first.freedom + (1 - share) ** 2 / self.second.freedom
        return min(round(1 / spread), KNOWN)

    @cached_property
    def with_given_held(self) -> tuple[Differences, float]:
        """As if each epoch had been adjusted with the known points fixed. With them comes the
        chance that sound measurements fit those as badly. Only its blocks are meant to be used.
        """
        values, blocks, chance = self.differences.values, np.zeros((len(self.ids), 3, 3)), 1.0
        for sign, errors, (epoch, rows) in zip((1, -1), self._errors, self.sides, strict=True):
            chosen = np.isfinite(epoch.given[rows]) & self.has & self.is_given[:, None]
            taken, left, squares = errors.held(chosen)
            values, blocks = values + sign * taken, blocks + left
            if count := int(chosen.sum()) - basis_of(errors.motions * chosen[..., None]).shape[2]:
                chance = min(chance, f_tail(max(squares, 0) / count, count, self.freedom))
        motions = self.differences.motions[..., :0]
        return Differences(values, self.has, motions, blocks, np.zeros_like), chance

    @property
    def has_same_given(self) -> bool:
        first, second = (each.given[rows][self.is_given] for each, rows in self.sides)
        return not (np.abs(self.first.frame.steps_between(first, second)) > 5e-5).any()

    @cached_property
    def _positions(self) -> list[Array]:
        return [in_plane(each.in_metres[rows][self.has[:, 0]]) for each, rows in self.sides]

    @cached_property
    def stretch(self) -> float:
        """How far a difference of the epochs' scales moves the outermost point."""
        old, new = self._positions
        if len(old) < 3:
            return 0.0
        return abs(abs(similarity(old, new)) - 1) * float(np.abs(old - old.mean()).max())

    def _anchors(self, named: Sequence[str]) -> Mask:
        """Of the positions: the reference points if they fit, as the rest may have slid far."""
        (old, new), is_placed = self._positions, self.has[:, 0]
        chosen = (np.isin(self.ids, named) if named else self.is_given)[is_placed]
        is_enough = chosen.sum() >= (2 if named else 3)
        if is_enough and np.median(misses(old[chosen], new[chosen])) < NEAR:
            return np.asarray(chosen)
        return np.ones(len(old), dtype=bool)

    def aligned(self, named: Sequence[str]) -> "Pair":
        """The second is laid on the first, as far as its measurements leave it free. Shifts in a
        datum are linear in its turn, which must therefore be small.
        """
        if self.has[:, 0].sum() < 2 or self.first.frame.ellipsoid:
            return self
        is_free = np.zeros(5, dtype=bool)
        for epoch, rows in self.sides:
            is_free |= epoch.free_motions(np.isin(range(len(epoch.ids)), rows[self.has[:, 0]]))
        if not is_free[:2].all():
            return self
        (old, new), anchors = self._positions, self._anchors(named)
        return replace(self, second=self.second.moved_by(*fit(old[anchors], new[anchors], is_free)))

    @property
    def are_no_marks(self) -> Mask:
        """Those that have only their name in common."""
        return (self._are_free_stations | self._are_turning_points) & ~self.is_given

    @property
    def _are_turning_points(self) -> Mask:
        """All or none, since a few of them have the same height by chance."""
        is_counted = np.isin(self.ids, list(self.first.counted & self.second.counted))
        rises, is_mark = self.differences.values[:, 2], self.has[:, 2] & ~is_counted
        if not (is_counted.any() and is_mark.any()):
            return np.zeros_like(is_counted)
        usual = np.median(np.abs(rises[is_counted] - np.median(rises[is_mark])))
        return np.asarray(is_counted & (usual > _SAME_MARK))

    @property
    def _are_free_stations(self) -> Mask:
        is_station = np.ones(len(self.ids), dtype=bool)
        for epoch, rows in self.sides:
            if epoch.network is None:
                return np.zeros_like(is_station)
            every = epoch.network.solution.network.observations
            is_station &= np.isin(rows, every.stations[every.are(Kind.DIRECTION, Kind.ANGLE)])
            is_station &= ~np.isin(rows, every.ends[:, 1:])
        is_apart = np.linalg.norm(self.differences.values, axis=1) > _SAME_MARK
        return np.asarray(is_station & is_apart)
