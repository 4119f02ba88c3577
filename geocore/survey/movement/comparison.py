"""One later epoch against the first: each point's shift, its test, and what would be noticed."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geocore.base.arrays import Array, Mask
from geocore.base.findings import Finding, finding, naming
from geocore.base.points import ids_where
from geocore.statistics.distributions import noncentrality
from geocore.statistics.outliers import POWER
from geocore.survey.movement.congruence import ALIKE
from geocore.survey.movement.datum import Choice
from geocore.survey.movement.shifts import FLOOR, InDatum, flat
from geocore.survey.networks.model import COORDINATES

# Metres. So far, it is likelier another mark of the same name.
FAR = 0.5
# Of a shift's variance. An observation with less reaches the point only through the datum.
_SHARE = 0.01
# Of the shifts that the observations are asked about, at one time.
_AT_ONCE = 100


@dataclass(frozen=True, eq=False)
class Comparison:
    """Arrays go by its `ids`, and then by north, east and up. What is not known is NaN.

    The later epoch has this `number`, counted from 1.
    """

    choice: Choice
    number: int

    @property
    def ids(self) -> tuple[str, ...]:
        return self.choice.pair.ids

    @cached_property
    def _free(self) -> InDatum:
        return self.choice.pair.differences.in_datum(self.choice.members)

    @cached_property
    def _datum(self) -> InDatum:
        """Points that are held have no shift, but their tests are those of the free datum."""
        if not self.choice.is_held:
            return self._free
        free, held = self._free, self.choice.pair.with_given_held[0].in_datum(self.choice.members)
        is_member = self.choice.members[:, None]
        return free._replace(
            shifts=np.where(is_member & self._is_fixed, 0, held.shifts),
            covariances=np.where(self._is_fixed[..., None], 0, held.covariances),
            weights=np.where(is_member[..., None], free.weights, held.weights),
            ranks=np.where(self.choice.members, free.ranks, held.ranks),
        )

    @property
    def _is_fixed(self) -> Mask:
        epoch, rows = self.choice.pair.sides[0]
        return np.asarray(np.isfinite(epoch.given[rows]) & self.choice.members[:, None])

    @cached_property
    def is_known(self) -> Mask:
        return self._datum.is_tied & self.choice.pair.is_result & (not self.choice.doubt)

    @cached_property
    def shifts(self) -> Array:
        return np.where(self.is_known & ~self._may_be_blunders[:, None], self._datum.shifts, np.nan)

    @cached_property
    def covariances(self) -> Array:
        is_known = self.is_known[:, None] & self.is_known[..., None]
        return np.where(is_known, self._datum.covariances, np.nan)

    @cached_property
    def _is_tested(self) -> Mask:
        return (self._datum.ranks > 0) & (not self.choice.doubt)

    @cached_property
    def tests(self) -> Array:
        """The shift's square, weighed by its covariances."""
        tests = np.where(self.choice.members, self._free.tests, self._datum.tests)
        return np.where(self._is_tested, tests, np.nan)

    @cached_property
    def limits(self) -> Array:
        return np.where(self._is_tested, self.choice.level.limits(self._datum.ranks), np.nan)

    @cached_property
    def congruence(self) -> Array:
        """Each reference point's test against the rest of the stable group, and its limit."""
        if not (group := self.choice.group):
            return np.full((len(self.ids), 2), np.nan)
        figures = np.column_stack([group.tests, self.choice.level.limits(group.ranks)])
        return np.where((group.ranks > 0)[:, None] & np.isfinite(figures[:, :1]), figures, np.nan)

    @cached_property
    def _fails(self) -> Mask:
        tests, limits = self.congruence.T
        return np.asarray((self.tests > self.limits) | (tests > limits))

    @cached_property
    def _may_be_blunders(self) -> Mask:
        """Where one wrong observation is the likelier cause. It is no less likely where the other
        would be a move of a known point, as at the end of a line between two benchmarks.
        """
        costs, given = self._explained[0], self.choice.pair.is_given
        takes_a_known = (given & (costs < ALIKE)).any() and not given.all()
        return np.asarray(costs < (ALIKE if takes_a_known else -ALIKE / 2))

    @cached_property
    def in_doubt(self) -> Mask:
        """Where it cannot be told whether the point has moved, as on one unchecked sight."""
        is_blunder = self._explained[0] < ALIKE
        is_tested = self._is_tested | np.isfinite(self.congruence[:, 0])
        return np.asarray(is_blunder | self.choice.rivals | ~(is_tested | self.choice.members))

    @cached_property
    def moved(self) -> Mask:
        return self._fails & ~self.in_doubt

    @cached_property
    def smallest(self) -> Array:
        """The shifts in position and in height that the test notices four times in five: of that
        point alone, and in the worst direction.
        """
        datum, level = self._datum, self.choice.level
        responses = self._free.responses
        information = responses.mT @ datum.weights @ responses
        least = np.column_stack(
            [np.linalg.eigvalsh(information[:, :2, :2])[:, 0], information[:, 2, 2]]
        )
        is_noticed = least > FLOOR * information.max(initial=0)
        own = (noncentrality(level.chance, POWER, rank, level.freedom) for rank in (1, 2, 3))
        needed = np.array([np.inf, *own])[datum.ranks, None]
        sizes = np.where(is_noticed, np.sqrt(needed / np.where(is_noticed, least, 1)), np.inf)
        return np.where(self.is_known[:, ::2], sizes, np.nan)

    def _costs(self, side: int, points: Sequence[int]) -> tuple[Array, Array]:
        """A row for each point: the weighted squares that an error in each observation leaves,
        less those that are left if the point has moved. With them come the observations' shares
        of the shift's variance.
        """
        datum, pair = self._free, self.choice.pair
        errors = pair.sides[side][0].network
        assert errors
        own = np.zeros((len(self.ids), 3, len(points)))
        own[points, :, range(len(points))] = (datum.weights @ datum.shifts[..., None])[points, :, 0]
        weights = own - datum.readers @ (flat(datum.motions).T @ flat(own))
        gains = errors.gains(pair.spread(side, weights)) * (1 if side else -1)
        solution, tests = errors.solution, datum.tests[points, None]
        weight, absorbed, _redundancy = solution.normals.diagonals
        shown = np.maximum(weight - absorbed, 0) / errors.variance
        seen = solution.weighted_residuals / errors.variance
        shares = gains**2 / np.maximum(tests * weight, 1e-300)
        is_felt = (shares > _SHARE) & ~solution.network.observations.are(*COORDINATES)
        saved = (gains + seen) ** 2 / np.maximum(gains**2 / tests + shown, 1e-300)
        return np.where(is_felt, tests - saved, np.inf), shares

    @cached_property
    def _explained(self) -> tuple[Array, dict[int, tuple[int, int]]]:
        """How much worse than a move one wrong observation explains each shift, at best; and that
        observation's epoch and row.
        """
        costs, rivals = np.full(len(self.ids), np.inf), {}
        tests = self._free.tests
        for side, (epoch, _rows) in enumerate(self.choice.pair.sides):
            most = epoch.network.most_hidden(ALIKE) if epoch.network else 0
            failing = np.flatnonzero(self._fails & (tests > 0) & (tests < most)).tolist()
            for start in range(0, len(failing), _AT_ONCE):
                points = failing[start : start + _AT_ONCE]
                for point, own, shares in zip(points, *self._costs(side, points), strict=True):
                    if own.min() < costs[point]:
                        # Of those that explain it alike, the one that needs the least error.
                        row = np.where(own < own.min() + ALIKE / 2, shares, 0).argmax()
                        costs[point], rivals[point] = own.min(), (side, int(row))
        return costs, rivals

    def _unconfirmed(self) -> Iterator[Finding]:
        """The observation that is named is the first point's."""
        costs, rivals = self._explained
        for key, chosen in (
            ("unconfirmed-shift", (costs < ALIKE) & (costs >= -ALIKE / 2)),
            ("unconfirmed-shift.likelier", costs < -ALIKE / 2),
        ):
            if chosen.any():
                side, row = rivals[int(chosen.argmax())]
                errors = self.choice.pair.sides[side][0].network
                assert errors
                network = errors.solution.network
                words = {"sight": network.sight_name(row), "kind": network.kind_of(row)}
                words["epoch"] = str(self.number if side else 1)
                yield finding(key, ids_where(self.ids, chosen), words=words)

    @property
    def findings(self) -> list[Finding]:
        choice, ids = self.choice, self.ids
        if choice.doubt:
            return [choice.doubt]
        is_strained = choice.is_held and choice.group and not choice.group.is_congruent
        untied = choice.pair.is_result & ~self.is_known
        is_far = np.nan_to_num(np.abs(self.shifts)).max(axis=1) > FAR
        return [
            *(
                [finding("reference-moved", ids_where(ids, choice.members), "bad")]
                * bool(is_strained)
            ),
            *naming("moved-one-of", ids_where(ids, choice.candidates & choice.rivals)),
            *naming("unchecked-reference", ids_where(ids, choice.lone)),
            *naming("not-tied", ids_where(ids, untied[:, 0]), part="position"),
            *naming("not-tied.height", ids_where(ids, untied[:, 2]), part="height"),
            *self._unconfirmed(),
            *naming("far-shift", ids_where(ids, is_far & self._fails)),
        ]


class Series(NamedTuple):
    """Comparisons, each of some of the `ids`."""

    ids: tuple[str, ...]
    comparisons: Sequence[Comparison]

    def by_epoch(self, values: Iterable[Array | Mask]) -> Array:
        """From each comparison's own points to all, with NaN for those that it lacks."""
        rows, every = {name: row for row, name in enumerate(self.ids)}, []
        for comparison, own in zip(self.comparisons, values, strict=True):
            every.append(np.full((len(self.ids), *own.shape[1:]), np.nan))
            every[-1][[rows[name] for name in comparison.ids]] = own
        return np.array(every)

    def latest(self, values: Iterable[Array]) -> Array:
        is_there = np.isfinite(self.by_epoch(np.zeros(len(each.ids)) for each in self.comparisons))
        last = len(is_there) - 1 - is_there[::-1].argmax(axis=0)
        return self.by_epoch(values)[last, np.arange(len(self.ids))]
