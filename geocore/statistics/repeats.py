"""The rows that a list has for each point, how far apart they are, and their weighted mean."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geocore.base.arrays import Array, Indices, Mask, stack
from geocore.base.occupations import are_unfixed, is_of_one_occupation
from geocore.base.points import PointList
from geocore.base.quality import is_quality_column
from geocore.base.words import without_accents
from geocore.geometry.ellipsoid import GRS80
from geocore.geometry.geocentric import horizons_of
from geocore.geometry.local_frames import half_circle

# Metres. What was typed to the millimetre may be exactly at a tolerance.
ROUNDING = 1e-7
# A σ of 0 outweighs any other.
_LEAST_SIGMA = 1e-9
# Which of the position and the height each coordinate is of, and how many each has.
_PART_OF_AXIS, _AXES_OF_PART = [0, 0, 1], np.array([2, 1])
_NAMES_A_POINT = re.compile(r"code|kod|desc|popis|note|poznamk")
# The cadastre's quality codes, from the most precise.
_BY_PRECISION = "364578"


def _metres_per_unit(places: Array, kind: str) -> Array:
    """Matrices that take small differences of coordinates to two level lengths and a rise."""
    if kind == "geocentric":
        return horizons_of(places).swapaxes(1, 2)
    scales = np.ones_like(places)
    if kind == "geographic":
        lat = np.radians(places[:, 0])
        w = np.sqrt(1 - GRS80.e2 * np.sin(lat) ** 2)
        scales[:, :2] = np.radians(GRS80.a) * stack((1 - GRS80.e2) / w**3, np.cos(lat) / w)
    return scales[:, :, None] * np.eye(3)


def _by_part(squares: Array) -> Array:
    return stack(squares[:, 0] + squares[:, 1], squares[:, 2])


def _ratio(above: Array, below: Array) -> Array:
    """NaN for a division by 0."""
    return above / np.where(below > 0, below, np.nan)


def _common_text(name: str, texts: Sequence[str]) -> str:
    """What a column says of a mean, from what it says of the rows."""
    different = list(dict.fromkeys(filter(None, texts)))
    if len(different) < 2:
        return "".join(different)
    if is_quality_column(name):
        return max(different, key=_BY_PRECISION.find)
    return different[0] if _NAMES_A_POINT.search(without_accents(name).lower()) else ""


@dataclass(frozen=True, eq=False)
class Repeats:
    """`groups` has, for each row of `given`, the number of its point among the `names`.

    `kind` is that of their system. An array with two columns is of the position and the height,
    as `used` is. One with three is in metres: along a plane's axes, or else north, east and up.
    """

    given: PointList
    kind: str
    names: tuple[str, ...]
    groups: Indices
    used: Mask

    @classmethod
    def of(cls, given: PointList, kind: str, names: Sequence[str]) -> "Repeats":
        """`names` are each row's point. A float solution is used only where there is no other."""
        numbers: dict[str, int] = {}
        groups = np.array([numbers.setdefault(name, len(numbers)) for name in names], dtype=np.intp)
        is_finite = np.isfinite(given.coordinates)
        has = np.column_stack([is_finite[:, 0] & is_finite[:, 1], is_finite[:, 2]])
        if kind == "geocentric":
            has[:] = is_finite.all(axis=1, keepdims=True)
        every, unfixed = cls(given, kind, tuple(numbers), groups, has), are_unfixed(given)
        return every.without(unfixed & every.any_of(has[:, 0] & ~unfixed)[groups])

    def without(self, rows: Mask) -> "Repeats":
        """The whole of these rows, or with two columns some of their parts."""
        return replace(self, used=self.used & ~(rows[:, None] if rows.ndim == 1 else rows))

    def settled(self, disputed: Mask, kept: str) -> "Repeats":
        """With only the `first` or the `last` of each disputed part, or all for the `mean`.

        With no answer there is none. A disputed position takes its height with it.
        """
        if kept == "mean":
            return self
        used = self.used & ~(disputed | disputed[:, :1])[self.groups]
        rows = np.arange(len(self.groups))
        for part in range(2) if kept else ():
            order = np.where(self.used[:, part], -rows if kept == "first" else rows, -np.inf)
            is_open = disputed[:, 1] & ~disputed[:, 0] if part else disputed[:, 0]
            chosen = self.row_with_most(order)[is_open]
            used[chosen, part:] = np.isfinite(self.given.coordinates[chosen, 1 + part :])
        return replace(self, used=used)

    # Over each point's rows

    def total(self, values: Array | Mask) -> Array:
        sums = np.zeros((len(self.names), *values.shape[1:]))
        np.add.at(sums, self.groups, values)
        return sums

    def any_of(self, rows: Mask) -> Mask:
        return self.total(rows) > 0

    def row_with_most(self, values: Array) -> Indices:
        """The first such."""
        order = np.lexsort((-values, self.groups))
        return order[np.searchsorted(self.groups[order], np.arange(len(self.names)))]

    @property
    def _is_used(self) -> Mask:
        return self.used[:, 0] | self.used[:, 1]

    @cached_property
    def counts(self) -> Array:
        return self.total(self.used)

    # In metres

    @cached_property
    def origins(self) -> Array:
        """Each point's first coordinates that are used, so that a single row stays as it is."""
        rows = [self.row_with_most(self.used[:, part].astype(float)) for part in range(2)]
        if self.kind == "geocentric":
            rows[1] = rows[0]
        return np.nan_to_num(self.given.coordinates[np.array(rows)[_PART_OF_AXIS].T, range(3)])

    @cached_property
    def frames(self) -> Array:
        """For each point, what takes differences of its coordinates to metres."""
        return _metres_per_unit(self.origins, self.kind)

    @cached_property
    def offsets(self) -> Array:
        """Of each row from its point's origin, and 0 for what it lacks."""
        apart = np.nan_to_num(self.given.coordinates - self.origins[self.groups])
        if self.kind == "geographic":
            apart[:, 1] = np.where(np.abs(apart[:, 1]) > 180, half_circle(apart[:, 1]), apart[:, 1])
        return np.einsum("nij,nj->ni", self.frames[self.groups], apart)

    @cached_property
    def _turns(self) -> Array:
        """From the axes of each point's covariances to those of the offsets."""
        is_turned = self.kind == "geocentric"
        return self.frames if is_turned else np.broadcast_to(np.eye(3), self.frames.shape)

    @cached_property
    def sigmas(self) -> Array:
        """Of each row. Its covariances stand in for those that it lacks."""
        sigmas = self.given.sigmas
        if self.given.covariances is not None:
            turns = self._turns[self.groups]
            variances = np.einsum("nij,njk,nik->ni", turns, self.given.covariances, turns)
            own = np.sqrt(_by_part(variances) / _AXES_OF_PART)
            sigmas = np.where(np.isnan(sigmas), own, sigmas)
        return np.maximum(sigmas, _LEAST_SIGMA)

    @cached_property
    def is_weighted(self) -> Mask:
        """Only where each of a point's rows has a σ."""
        return ~self.any_of(self.used & np.isnan(self.sigmas))

    @cached_property
    def shares(self) -> Array:
        """Of each row in its point's mean."""
        weights = np.where(self.is_weighted[self.groups], self.sigmas**-2, 1)
        weights = np.where(self.used, weights, 0)
        return np.nan_to_num(_ratio(weights, self.total(weights)[self.groups]))

    @cached_property
    def shifts(self) -> Array:
        """From each point's origin to its mean."""
        return self.total(self.shares[:, _PART_OF_AXIS] * self.offsets)

    @cached_property
    def deviations(self) -> Array:
        """Each row minus the mean."""
        has = np.isfinite(self.given.coordinates) & (self.counts > 0)[self.groups][:, _PART_OF_AXIS]
        return np.where(has, self.offsets - self.shifts[self.groups], np.nan)

    def squares_from(self, places: Array) -> Array:
        """Of each used row's distance from a place of its point's."""
        return np.where(self.used, _by_part((self.offsets - places[self.groups]) ** 2), 0)

    @cached_property
    def plain_squares(self) -> Array:
        """From the mean with no weights."""
        sums = self.total(np.where(self.used[:, _PART_OF_AXIS], self.offsets, 0))
        return self.squares_from(sums / np.maximum(self.counts, 1)[:, _PART_OF_AXIS])

    @property
    def freedom(self) -> Array:
        return _AXES_OF_PART * np.maximum(self.counts - 1, 0)

    @cached_property
    def scatter(self) -> Array:
        """The sample error of one coordinate of one row. For two positions, half their distance."""
        return np.sqrt(_ratio(self.total(self.plain_squares), self.freedom))

    @cached_property
    def apart(self) -> Array:
        """From the outermost row to the one farthest from it. NaN where there are no two."""
        rows = [self.row_with_most(self.plain_squares[:, part]) for part in range(2)]
        squares = self.squares_from(self.offsets[np.array(rows)[_PART_OF_AXIS].T, range(3)])
        largest = np.zeros((len(self.names), 2))
        np.maximum.at(largest, self.groups, squares)
        return np.where(self.counts > 1, np.sqrt(largest), np.nan)

    # The mean

    @cached_property
    def stated_sigmas(self) -> Array:
        """Of the mean, if its rows are independent and as good as they say."""
        variances = self.total(np.where(self.used, (self.shares * self.sigmas) ** 2, 0))
        return np.where(self.counts > 0, np.sqrt(variances), np.nan)

    @cached_property
    def found_sigmas(self) -> Array:
        """Of the mean, from its rows' deviations."""
        squares = self.total(self.shares * self.squares_from(self.shifts))
        return np.sqrt(_ratio(squares, self.freedom))

    @property
    def honest_sigmas(self) -> Array:
        """The larger of the two. A point whose rows state none has none."""
        return np.maximum(self.stated_sigmas, np.nan_to_num(self.found_sigmas))

    def _covariances(self, sigmas: Array) -> Array | None:
        """Propagated, and enlarged as the σ were."""
        if self.given.covariances is None:
            return None
        growth = np.maximum(np.nan_to_num(sigmas / self.stated_sigmas), 1)[self.groups]
        # A part that is not used keeps the position's shares, or the matrix would be singular.
        shares = np.where((self.counts > 0)[self.groups], self.shares, self.shares[:, :1]) * growth
        turns = self._turns[self.groups]
        gains = turns.swapaxes(1, 2) @ (shares[:, _PART_OF_AXIS, None] * turns)
        parts = gains @ self.given.covariances @ gains.swapaxes(1, 2)
        sums = self.total(np.where(self._is_used[:, None, None], parts, 0))
        return np.where(self.counts[:, :1, None] > 0, sums, np.nan)

    def _texts(self, first_rows: Indices) -> dict[str, tuple[str, ...]]:
        is_used = self._is_used
        members: dict[int, list[int]] = {}
        for row in np.flatnonzero(self.total(np.ones(len(is_used)))[self.groups] > 1).tolist():
            members.setdefault(int(self.groups[row]), []).append(row)
        used = {group: [row for row in rows if is_used[row]] for group, rows in members.items()}
        columns = {}
        for name, texts in self.given.extras.items():
            own, is_of_one = [texts[row] for row in first_rows.tolist()], is_of_one_occupation(name)
            for group, rows in used.items():
                if len(rows) > 1:
                    own[group] = "" if is_of_one else _common_text(name, [texts[n] for n in rows])
            if any(own):
                columns[name] = tuple(own)
        return columns

    def means(self, sigmas: Array | None = None) -> PointList:
        """NaN for a part of which no row is used."""
        sigmas = self.honest_sigmas if sigmas is None else sigmas
        places = self.origins + np.linalg.solve(self.frames, self.shifts[:, :, None])[:, :, 0]
        has = (self.counts > 0)[:, _PART_OF_AXIS]
        if self.kind == "geocentric":
            has[:] = has.all(axis=1, keepdims=True)
        rows = self.row_with_most(self._is_used.astype(float))
        stays = (self.counts <= 1) & self.used[rows]
        return replace(
            self.given,
            ids=self.names,
            coordinates=np.where(has, places, np.nan),
            sigmas=np.where(stays, self.given.sigmas[rows], sigmas),
            extras=self._texts(rows),
            lines=tuple(self.given.lines[row] for row in rows.tolist()),
            covariances=self._covariances(sigmas),
        )


def copies_among(points: PointList, marks: Sequence[object]) -> Mask:
    """The rows that have the coordinates and the mark of an earlier one."""
    first_rows: dict[tuple[object, bytes], int] = {}
    # As bytes, since NaN equals nothing.
    places = (each.tobytes() for each in np.nan_to_num(points.coordinates, nan=np.inf))
    keys = enumerate(zip(marks, places, strict=True))
    return np.array([first_rows.setdefault(key, row) != row for row, key in keys], dtype=bool)
