"""Baarda's data snooping: a test for each single error that an adjustment may hold."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from geocore.base import working
from geocore.base.arrays import Array, Indices
from geocore.base.errors import GeocoreError
from geocore.statistics.distributions import f_limit, f_tail, noncentrality
from geocore.statistics.least_squares import SIGNIFICANCE, Adjustment, Totals
from geocore.statistics.variances import ENOUGH_FREEDOM, SOME_FREEDOM

# The chance that any observation of a sound set is accused, and of noticing a detectable error.
FALSE_ALARM, POWER = SIGNIFICANCE, 0.8
_DEVIATE_AT_POWER = 0.8416
# Under this share of an error, what shows in the residuals is rounding.
UNCHECKED = 1e-6
# A variance that was given is as good as one estimated from so many observations.
_KNOWN = 10_000.0
# Where too few heights tell their own variance, they may be three times worse than positions.
_HEIGHT_TO_POSITION = 9.0
# Blunders can mask each other, so the search looks this many removals past an innocent one…
_LOOK_AHEAD = 2
# …but believes what it finds there only at this level.
_UNMASKED = 1e-5
# Another culprit is ruled out only at this level.
_RULED_OUT = 0.01
_MANY = 100


class Noise(NamedTuple):
    """What is known of sound errors. `floor` keeps rounding from accusing anybody.

    `of_positions` is a variance and its freedom from elsewhere, for heights adjusted alone.
    """

    given: bool
    floor: float
    of_positions: tuple[float, float] = (0.0, 0.0)


GIVEN = Noise(given=True, floor=0)


class Faults(NamedTuple):
    """The errors that are tested for, each of up to three numbers, such as a point's Y and X.

    With C the whitened pattern of an error, B the basis and v the whitened residuals, `own` is
    CᵀC, `absorbed` is BᵀC and `seen` is Cᵀv.
    """

    groups: Indices
    parts: Indices
    own: Array
    absorbed: Array
    seen: Array

    @classmethod
    def in_groups(cls, adjustment: Adjustment, axes: Sequence[Sequence[int]]) -> "Faults":
        """One for each part of each group in use. `axes` lists those of each part."""
        size, widest = adjustment.sigmas.shape[1], max(map(len, axes))
        pickers = np.zeros((len(axes), size, widest))
        for picker, each in zip(pickers, axes, strict=True):
            picker[list(each), range(len(each))] = 1
        in_use = np.column_stack([adjustment.used[:, list(each)].any(axis=1) for each in axes])
        groups, parts = np.nonzero(in_use)
        patterns = adjustment.whitening[groups] @ pickers[parts]
        turned = patterns.transpose(0, 2, 1)
        absorbed = adjustment.basis[groups].transpose(0, 2, 1) @ patterns
        seen = np.einsum("hks,hs->hk", turned, adjustment.whitened[groups])
        return cls(groups, parts, turned @ patterns, absorbed, seen)


def _eigh(matrices: Array) -> tuple[Array, Array]:
    """A network has thousands of one number, for each of which NumPy would call LAPACK."""
    if matrices.shape[1] == 1:
        return matrices[:, 0], np.ones(matrices.shape)
    return np.linalg.eigh(matrices)


def axes_of_parts(size: int) -> list[list[int]]:
    """A point's position and its height; or a single observation."""
    return [[0, 1], [2]] if size == 3 else [list(range(size))]


@dataclass(frozen=True, eq=False)
class Tests:
    """Each fault against the variance of what is left without it. Arrays follow the faults.

    Where the noise is given, the adjustment's totals are enough. `among` is the number of all
    tests, if these are only some.
    """

    totals: Adjustment | Totals
    faults: Faults
    noise: Noise
    apart: bool = True
    among: int = 0

    @property
    def adjustment(self) -> Adjustment:
        assert isinstance(self.totals, Adjustment)
        return self.totals

    @classmethod
    def of(cls, adjustment: Adjustment, noise: Noise) -> "Tests":
        axes = axes_of_parts(adjustment.sigmas.shape[1])
        return cls(adjustment, Faults.in_groups(adjustment, axes), noise)

    @cached_property
    def _principal(self) -> tuple[Array, Array]:
        """Errors of unit weighted size along each fault's principal axes, and their redundancy."""
        sizes, axes = _eigh(self.faults.own)
        real = sizes > 1e-12 * sizes.max(axis=1, keepdims=True, initial=1e-200)
        units = axes * np.where(real, 1 / np.sqrt(np.where(real, sizes, 1)), 0)[:, None, :]
        taken = self.faults.absorbed @ units
        # A direction that the fault does not have is set apart from all that it has.
        shown = np.eye(sizes.shape[1]) * np.where(real, 1, 2)[:, None, :]
        shares, turns = _eigh(shown - taken.transpose(0, 2, 1) @ taken)
        return units @ turns, np.where(shares > 1.5, np.nan, np.maximum(shares, 0))

    @property
    def redundancy(self) -> Array:
        """The share of an error that shows, in the direction in which least does."""
        return np.fmin.reduce(self._principal[1], axis=1)

    @cached_property
    def roots(self) -> Array:
        """Columns are the errors that would raise the weighted squares by 1, where any would."""
        units, shares = self._principal
        return units * ((shares > UNCHECKED) / np.sqrt(np.fmax(shares, UNCHECKED)))[:, None, :]

    @cached_property
    def longest(self) -> Array:
        """The largest error that would raise the weighted squares by 1."""
        return np.sqrt(_eigh(self.roots.transpose(0, 2, 1) @ self.roots)[0][:, -1])

    @cached_property
    def unchecked(self) -> Array:
        """Columns are the errors of unit length that no test would notice, however large."""
        units, shares = self._principal
        blind = (shares <= UNCHECKED) | (np.isfinite(shares) & (self._rest[1] == 0)[:, None])
        return units * (blind / np.maximum(np.linalg.norm(units, axis=1), 1e-300))[:, None, :]

    @cached_property
    def _standardised(self) -> Array:
        return np.einsum("hij,hi->hj", self.roots, self.faults.seen)

    @cached_property
    def estimates(self) -> Array:
        """The size of each error, if it is the one that was made."""
        return np.einsum("hij,hj->hi", self.roots, self._standardised)

    @cached_property
    def falls(self) -> Array:
        """How far the weighted squares would fall without each."""
        return (self._standardised**2).sum(axis=1)

    @cached_property
    def lost(self) -> Indices:
        return (self._principal[1] > UNCHECKED).sum(axis=1)

    @cached_property
    def _rest(self) -> tuple[Array, Array]:
        """The variance that each fault is tested against, and its degrees of freedom."""
        squares = np.maximum(self.totals.weighted_squares - self.falls, 0)
        left = (self.totals.freedom - self.lost).astype(np.float64)
        if self.noise.given:
            # Standard deviations are believed unless the other observations belie them too.
            freedoms = (self.totals.freedom - lost for lost in range(self.lost.max(initial=0) + 1))
            limits = [
                each * f_limit(SIGNIFICANCE, each, _KNOWN) if each > 0 else np.inf
                for each in freedoms
            ]
            believed = squares <= np.array(limits)[self.lost]
            variances = np.where(believed, 1, squares / np.maximum(left, 1))
            return variances, np.where(believed, _KNOWN, left)
        other, other_left = (np.full(len(left), each) for each in self.noise.of_positions)
        is_height = np.ones(len(left), dtype=bool)
        if self.apart and self.adjustment.sigmas.shape[1] == 3:
            own_squares, own_left = self._rest_of_own_part()
            other_left, is_height = left - own_left, self.faults.parts == 1
            other = (squares - own_squares) / np.maximum(other_left, SOME_FREEDOM)
            squares, left = own_squares, own_left
        own = np.where(left >= SOME_FREEDOM, squares / np.maximum(left, SOME_FREEDOM), 0)
        borrows = (left < ENOUGH_FREEDOM) & (other_left > np.maximum(left, SOME_FREEDOM))
        borrowed = np.maximum(own, other * np.where(is_height, _HEIGHT_TO_POSITION, 1))
        variances = np.maximum(np.where(borrows, borrowed, own), self.noise.floor**2)
        freedom = np.round(np.where(borrows, other_left, left), 1)
        return variances, np.where(freedom >= SOME_FREEDOM, freedom, 0)

    def _rest_of_own_part(self) -> tuple[Array, Array]:
        """The squares and the freedom that stay in a fault's own part once it is taken out."""
        adjustment, faults = self.adjustment, self.faults
        squares, left = np.zeros((2, len(faults.parts)))
        for part, axes in enumerate(axes_of_parts(3)):
            chosen = faults.parts == part
            basis = adjustment.basis[:, axes].reshape(-1, len(adjustment.solution))
            residuals, absorbed = adjustment.whitened[:, axes].ravel(), faults.absorbed[chosen]
            # What an error leaves in this part's residuals: ‖C·e − B·Bᵀ·C·e‖², as a form in e.
            middle = basis.T @ basis - 2 * np.eye(basis.shape[1])
            stays = faults.own[chosen] + absorbed.transpose(0, 2, 1) @ middle @ absorbed
            along = faults.seen[chosen] - (residuals @ basis) @ absorbed
            error, roots = self.estimates[chosen], self.roots[chosen]
            slopes = np.einsum("hij,hj->hi", stays, error) - 2 * along
            squares[chosen] = residuals @ residuals + np.einsum("hi,hi->h", slopes, error)
            lost = np.einsum("hik,hij,hjk->h", roots, stays, roots)
            left[chosen] = np.nansum(adjustment.redundancy[:, axes]) - lost
        return np.maximum(squares, 0), left

    def _each(self, value: Callable[[int, float], float], otherwise: float) -> Array:
        """A value by each test's two degrees of freedom, where there is a variance to test by."""
        pairs = self.lost + 1j * self._rest[1]
        values = np.full(len(pairs), otherwise, dtype=np.float64)
        for pair in set(pairs[pairs.imag > 0].tolist()):
            values[pairs == pair] = value(max(int(pair.real), 1), pair.imag)
        return values

    @cached_property
    def count(self) -> int:
        return self.among or max(int(((self.lost > 0) & (self._rest[1] > 0)).sum()), 1)

    @cached_property
    def chances(self) -> Array:
        """That any sound observation would stand out so far; NaN where it cannot be tested."""
        (variances, left), count = self._rest, self.count
        is_tested = (self.lost > 0) & (left > 0)
        ratios = self.falls / np.where(is_tested, self.lost * variances, 1)
        chances = np.where(is_tested, 1.0, np.nan)
        # Among many, most stand out so little that it is sure to happen.
        usual = self._each(lambda *pair: f_limit(1.1 / count, *pair), 0) if count > _MANY else 0
        # With one degree of freedom, F stands out at least as often as a normal deviate's square.
        normal = NormalDist().inv_cdf(1 - 0.5 / count) ** 2 * (self.lost == 1)
        for row in np.flatnonzero(is_tested & (ratios >= np.maximum(usual, normal))).tolist():
            single = f_tail(float(ratios[row]), int(self.lost[row]), float(left[row]))
            chances[row] = min(single * count, 1)
        return chances

    @cached_property
    def reach(self) -> Array:
        """The multiple of `roots` that the test notices four times in five."""
        level = FALSE_ALARM / self.count
        factors = self._each(lambda *freedom: noncentrality(level, POWER, *freedom), np.inf)
        return np.sqrt(self._rest[0] * factors)

    def reach_within(self, limits: Array) -> Array:
        """The same, where a residual over its limit is noticed as well."""
        shown = self.longest * self.redundancy
        by_limit = limits / np.maximum(shown, 1e-100) + _DEVIATE_AT_POWER * np.sqrt(self._rest[0])
        return np.minimum(self.reach, by_limit)

    @cached_property
    def margin(self) -> Array:
        """The multiple of `roots` by which an estimate may be off, at 95 %."""
        factors = self._each(lambda _lost, left: f_limit(SIGNIFICANCE, 1, left), np.inf)
        return np.sqrt(self._rest[0] * factors)

    @cached_property
    def detectable(self) -> Array:
        """The minimal detectable error, in the direction in which it is largest."""
        sizes = self.reach * np.maximum(self.longest, 1e-300)
        return np.where(self.redundancy > UNCHECKED, sizes, np.inf)

    def likeliest(self) -> int | None:
        if np.isnan(self.chances).all():
            return None
        # Chances can underflow to 0 together; the larger fall then decides.
        return int(np.lexsort((-self.falls, np.nan_to_num(self.chances, nan=2.0)))[0])

    def rivals(self, fault: int) -> list[int]:
        """The other groups whose fault would explain the residuals about as well."""
        variance, left = (float(each[fault]) for each in self._rest)
        slack = variance * f_limit(_RULED_OUT, 1, left) if left else np.inf
        close = (self.falls[fault] - self.falls < slack) & (self.lost > 0)
        order = np.argsort(-self.falls)
        own = self.faults.groups[fault]
        groups = self.faults.groups[order[close[order]]]
        return list(dict.fromkeys(groups[groups != own].tolist()))

    def accusation(self, fault: int, rivals: Sequence[int]) -> "Accusation":
        part = int(self.faults.parts[fault]) if self.apart else None
        return Accusation((int(self.faults.groups[fault]), *rivals), part)


class Accusation(NamedTuple):
    """One of `groups` is wrong, the likeliest first. `part` is None for a whole point."""

    groups: tuple[int, ...]
    part: int | None


def _worst(tests: Tests, level: float) -> tuple[Tests, int, bool] | None:
    """The likeliest fault with its tests, and whether it is significant."""
    adjustment = tests.totals
    fault = tests.likeliest()
    if fault is not None and tests.chances[fault] < level:
        return tests, fault, True
    if isinstance(adjustment, Adjustment) and adjustment.sigmas.shape[1] == 3:
        # A point that is wrong in position and in height may hide each error behind the other.
        whole = replace(tests, faults=Faults.in_groups(adjustment, [[0, 1, 2]]), apart=False)
        point = whole.likeliest()
        if point is not None and whole.chances[point] < level / 50:
            return whole, point, True
    return None if fault is None else (tests, fault, False)


def find_outliers(
    tests: Tests, without: Callable[[list[int]], Tests], most: float = np.inf
) -> list[Accusation]:
    """The groups that do not belong, worst first, found by leaving out one after another."""
    removed: list[int] = []
    found: list[tuple[Tests, int]] = []
    accused = 0
    count = len(np.unique(tests.faults.groups))
    while len(removed) - accused <= _LOOK_AHEAD and len(removed) < min(count // 2, most):
        try:
            with working.muted():
                tests = without(removed) if removed else tests
        except GeocoreError:
            break
        worst = _worst(tests, FALSE_ALARM if len(removed) == accused else _UNMASKED)
        if worst is None:
            break
        tests, fault, significant = worst
        found.append((tests, fault))
        removed.append(int(tests.faults.groups[fault]))
        accused = len(removed) if significant else accused
    # With more still in, the others cannot be put out of the way.
    accusations = []
    for at in range(accused):
        others = removed[:at] + removed[at + 1 : accused] if accused < most else []
        accusations.append(_accusation(*found[at], others, without))
    return [each for each in accusations if each]


def _accusation(
    tests: Tests, fault: int, others: list[int], without: Callable[[list[int]], Tests]
) -> Accusation | None:
    """Judged again with the `others` out of the way, which may clear it or show its rivals."""
    if others:
        try:
            with working.muted():
                again = _worst(without(others), FALSE_ALARM)
        except GeocoreError:
            return tests.accusation(fault, ())
        if not (again and again[2]):
            return None
        tests, fault, _significant = again
    return tests.accusation(fault, tests.rivals(fault))
