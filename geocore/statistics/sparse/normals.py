"""Normal equations of a sparse design, whose observations may be correlated in blocks."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geocore.base.arrays import Array, Indices, Mask
from geocore.statistics.least_squares import whitening_of
from geocore.statistics.sparse.cholesky import Factor, Pattern


class Correlated(NamedTuple):
    """Consecutive observations, from the row `first` on."""

    first: int
    correlations: Array


class _Batch(NamedTuple):
    """Groups of one shape, which NumPy takes at once. A lone observation is a group of one.

    `spread` tells, for each entry of a row's design, its place among its group's `columns`.
    """

    rows: Indices
    columns: Indices
    spread: Indices
    correlations: Array | None = None

    @classmethod
    def alike(cls, rows: Indices, columns: Indices, correlations: Array | None) -> "_Batch":
        """Where all rows of a group have the same unknowns."""
        own = columns[rows[:, 0]]
        wanted = (own >= 0).any(axis=0)
        places = np.where(wanted, np.cumsum(wanted) - 1, -1)
        return cls(rows, own[:, wanted], np.tile(places, (rows.shape[1], 1)), correlations)

    @classmethod
    def single(cls, rows: Indices, columns: Indices, correlations: Array) -> "_Batch":
        own = np.unique(columns[rows][columns[rows] >= 0])
        spread = np.where(columns[rows] >= 0, np.searchsorted(own, columns[rows]), -1)
        return cls(rows[None], own[None], spread, correlations[None])

    def dense(self, design: Array) -> Array:
        blocks = np.zeros((*self.rows.shape, self.columns.shape[1] + 1))
        blocks[:, np.arange(self.rows.shape[1])[:, None], self.spread] = design[self.rows]
        return blocks[..., :-1] * (self.columns >= 0)[:, None]


def _batches(columns: Indices, correlated: Sequence[Correlated]) -> list[_Batch]:
    alone, batches = np.ones(len(columns), dtype=bool), []
    changes = np.concatenate([[0], np.cumsum((columns[1:] != columns[:-1]).any(axis=1))]).tolist()
    by_size: dict[int, list[Correlated]] = defaultdict(list)
    for block in correlated:
        first, size = block.first, len(block.correlations)
        alone[first : first + size] = False
        if changes[first] == changes[first + size - 1]:
            by_size[size].append(block)
        else:
            rows = np.arange(first, first + size)
            batches.append(_Batch.single(rows, columns, block.correlations))
    for size, blocks in by_size.items():
        firsts, matrices = zip(*blocks, strict=True)
        rows = np.add.outer(firsts, np.arange(size))
        batches.append(_Batch.alike(rows, columns, np.array(matrices)))
    if alone.any():
        batches.append(_Batch.alike(np.flatnonzero(alone)[:, None], columns, None))
    return batches


def _times(first: Array, second: Array) -> Array:
    """Of many small matrices. For lone observations, a plain product is several times faster."""
    return first * second if first.shape[-1] == 1 else first @ second


class Structure:
    """All that depends only on which unknowns each observation has: its row of `columns`."""

    def __init__(self, columns: Indices, nodes: Indices, correlated: Sequence[Correlated]) -> None:
        self.columns, self.nodes, self.count = columns, nodes, len(nodes)
        self.batches = _batches(columns, correlated)
        self.pattern = Pattern(nodes, [each.columns for each in self.batches])
        self.triangles = [np.nonzero(np.tri(each.columns.shape[1])) for each in self.batches]
        self.slots = [
            self.pattern.slots(each.columns[:, first], each.columns[:, second])
            for each, (first, second) in zip(self.batches, self.triangles, strict=True)
        ]
        self.diagonal = self.pattern.slots(np.arange(self.count), np.arange(self.count))


class Normals:
    """`design` has the shape of the structure's columns. An infinite σ leaves a row out.

    An unknown is also held where its pivot falls under `rank_floor` of the weight of its `kin`:
    the unknowns that share its unit and its point.
    """

    def __init__(
        self,
        structure: Structure,
        design: Array,
        sigmas: Array,
        held: Mask,
        kin: Indices,
        rank_floor: float,
    ) -> None:
        self.structure = structure
        self.design = design * (structure.columns >= 0)
        self.sigmas = sigmas
        pattern = structure.pattern
        self._whitenings = [
            whitening_of(sigmas[each.rows], each.correlations) for each in structure.batches
        ]
        self._whitened = [
            _times(whitening, each.dense(design))
            for each, whitening in zip(structure.batches, self._whitenings, strict=True)
        ]
        values = np.zeros(pattern.size + 1)
        for blocks, slots, (first, second) in zip(
            self._whitened, structure.slots, structure.triangles, strict=True
        ):
            products = (
                blocks[:, 0, first] * blocks[:, 0, second]
                if blocks.shape[1] == 1
                else (blocks.transpose(0, 2, 1) @ blocks)[:, first, second]
            )
            np.add.at(values, slots.ravel(), products.ravel())
        weights = np.bincount(kin, values[structure.diagonal]).astype(np.float64)[kin]
        self.factor = Factor(pattern, values, rank_floor * weights, held)

    @property
    def freedom(self) -> int:
        return int(np.isfinite(self.sigmas).sum() - (~self.factor.held).sum())

    def forward(self, unknowns: Array) -> Array:
        """A·x."""
        return np.einsum("ok,ok->o", self.design, unknowns[self.structure.columns])

    def backward(self, values: Array) -> Array:
        """Aᵀ·y."""
        rows = values.nonzero()[0]
        terms = self.design[rows] * values[rows, None]
        return np.bincount(
            self.structure.columns[rows].ravel() + 1, terms.ravel(), self.structure.count + 1
        )[1:].astype(np.float64)

    @cached_property
    def _weights(self) -> list[Array]:
        return [_times(each.mT, each) for each in self._whitenings]

    def weigh(self, values: Array) -> Array:
        """P·y."""
        weighted = np.empty(len(values))
        for batch, weights in zip(self.structure.batches, self._weights, strict=True):
            weighted[batch.rows] = _times(weights, values[batch.rows, None])[..., 0]
        return weighted

    def solve(self, misclosures: Array) -> Array:
        return self.factor.solve(self.backward(self.weigh(misclosures)))

    def null_vector(self, of_held: Array) -> Array:
        """The motion that no observation feels, from its share in the unknowns that are held."""
        return of_held - self.solve(self.forward(of_held))

    def gains(self, rows: Indices) -> Array:
        """A column for each of these observations: how the unknowns follow it."""
        right = np.zeros((self.structure.count + 1, len(rows)))
        place = np.full(len(self.sigmas), -1)
        place[rows] = np.arange(len(rows))
        for batch, whitening, blocks in zip(
            self.structure.batches, self._whitenings, self._whitened, strict=True
        ):
            groups, members = np.nonzero(place[batch.rows] >= 0)
            terms = (whitening[groups, :, members][:, None] @ blocks[groups])[:, 0]
            right[batch.columns[groups], place[batch.rows[groups, members]][:, None]] = terms
        return self.factor.solve(right[:-1])

    def cofactors(self, columns: Indices) -> Array:
        """A block for each row of `columns`, whose unknowns must all be tied to each other."""
        return self.factor.inverse[
            self.structure.pattern.slots(columns[:, :, None], columns[:, None])
        ]

    @cached_property
    def diagonals(self) -> tuple[Array, Array, Array]:
        """Of P, of P·A·Q·Aᵀ·P, and of the redundancy matrix I − A·Q·Aᵀ·P."""
        structure, found = self.structure, np.empty((3, len(self.sigmas)))
        for number, batch in enumerate(structure.batches):
            (first, second), width = structure.triangles[number], batch.columns.shape[1]
            inverse = np.empty((len(batch.rows), width, width))
            triangle = self.factor.inverse[structure.slots[number]]
            inverse[:, first, second] = inverse[:, second, first] = triangle
            weighted = _times(self._whitenings[number].mT, self._whitened[number])
            gains = weighted @ inverse
            found[:, batch.rows] = (
                np.diagonal(self._weights[number], axis1=1, axis2=2),
                (gains * weighted).sum(axis=2),
                1 - (gains * batch.dense(self.design)).sum(axis=2),
            )
        return found[0], found[1], np.where(np.isfinite(self.sigmas), found[2], np.nan)
