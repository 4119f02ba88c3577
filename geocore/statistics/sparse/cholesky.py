"""A multifrontal Cholesky factor, and the entries of the inverse that lie within its pattern."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from geocore.base.arrays import Array, Indices, Mask
from geocore.statistics.sparse.ordering import elimination_forest


@dataclass(frozen=True, eq=False)
class _Front:
    """`own` and `boundary` are places in the order of elimination.

    Its panel lies at `stored` among the values: a row for each of both, a column for each own.
    """

    own: slice
    boundary: Indices
    stored: slice
    children: list[int]

    @property
    def width(self) -> int:
        return self.own.stop - self.own.start

    @cached_property
    def places(self) -> Indices:
        return np.concatenate([np.arange(self.own.start, self.own.stop), self.boundary])


def _neighbours(nodes: Indices, cliques: Sequence[Indices]) -> list[set[int]]:
    count, padded = int(nodes.max(initial=-1)) + 1, np.append(nodes, -1).astype(np.int64)
    pairs = []
    for columns in cliques:
        members = np.sort(padded[columns], axis=1)
        members[:, 1:][members[:, 1:] == members[:, :-1]] = -1
        members = np.sort(members, axis=1)
        members = members[:, (members >= 0).any(axis=0)]
        first, second = members[:, :, None], members[:, None]
        pairs.append((first * count + second)[(first >= 0) & (second >= 0) & (first != second)])
    owners, others = np.divmod(np.unique(np.concatenate(pairs)), count)
    starts, tied = np.searchsorted(owners, np.arange(count + 1)).tolist(), others.tolist()
    return [set(tied[start:end]) for start, end in pairwise(starts)]


class Pattern:
    """Where a symmetric matrix and its factor have entries.

    `nodes` numbers, from 0 with no gap, the groups of unknowns that stay together. Each row of
    each of `cliques` lists unknowns that are all tied to each other; −1 stands for none.
    """

    def __init__(self, nodes: Indices, cliques: Sequence[Indices]) -> None:
        self.count, sizes = len(nodes), np.bincount(nodes)
        forest = elimination_forest(_neighbours(nodes, cliques), sizes.tolist())
        supernodes = [each for tree in forest for each in tree]
        turns = np.argsort([node for each in supernodes for node in each.own])
        self.order = np.argsort(turns[nodes], kind="stable")
        self.place = np.append(np.argsort(self.order), -1)
        starts = np.searchsorted(turns[nodes][self.order], turns).tolist()
        widths, number = sizes.tolist(), {each: place for place, each in enumerate(supernodes)}
        self.fronts: list[_Front] = []
        first = self.size = 0
        for each in supernodes:
            boundary = sorted(
                place
                for node in each.boundary
                for place in range(starts[node], starts[node] + widths[node])
            )
            end = self.size + (each.columns + len(boundary)) * each.columns
            children = [number[child] for child in each.children]
            self.fronts.append(
                _Front(
                    slice(first, first + each.columns),
                    np.array(boundary, dtype=np.intp),
                    slice(self.size, end),
                    children,
                )
            )
            first, self.size = first + each.columns, end
        ends = np.cumsum([sum(each.columns for each in tree) for tree in forest])
        # The unknowns of each connected part.
        self.parts = np.split(self.order, ends[:-1])

    @cached_property
    def in_parent(self) -> dict[int, Indices]:
        """For each child, the entries of its parent's front that its boundary takes."""
        found = {}
        for front in self.fronts:
            for child in front.children:
                rows = np.searchsorted(front.places, self.fronts[child].boundary)
                found[child] = np.add.outer(rows * len(front.places), rows)
        return found

    @cached_property
    def _lookup(self) -> tuple[NDArray[np.int64], NDArray[np.int64], Indices, Indices]:
        widths = np.array([each.width for each in self.fronts])
        keys = [
            number * self.count + each.places.astype(np.int64)
            for number, each in enumerate(self.fronts)
        ]
        rows = [
            each.stored.start + each.width * np.arange(len(each.places)) for each in self.fronts
        ]
        owners = np.repeat(np.arange(len(widths), dtype=np.int64), widths)
        within = np.concatenate([np.arange(width) for width in widths])
        return np.concatenate(keys), owners * self.count, np.concatenate(rows), within

    def slots(self, first: Indices, second: Indices) -> Indices:
        """Where the entries of pairs of unknowns are stored. Any −1 gives the spare last slot."""
        keys, owners, rows, within = self._lookup
        a, b = self.place[first], self.place[second]
        early, late = np.minimum(a, b), np.maximum(a, b)
        found = np.minimum(np.searchsorted(keys, owners[early] + late), len(keys) - 1)
        return np.where(early < 0, self.size, rows[found] + within[early])


def _careful_root(block: Array, floors: Array, held: Mask) -> Array:
    """Cholesky's factor, a column at a time. An unknown whose pivot vanishes is marked as held."""
    lower = np.tril(block)
    for column in range(len(lower)):
        below = lower[column:, column] - lower[column:, :column] @ lower[column, :column]
        held[column] |= not below[0] > floors[column]
        lower[column:, column] = 0 if held[column] else below / np.sqrt(below[0])
    lower[held] = 0
    lower[held, held] = 1
    return lower


def _inverse_of_lower(lower: Array) -> Array:
    """By halves, since NumPy takes a triangle for a full matrix."""
    if (half := len(lower) // 2) < 16:
        return np.asarray(np.linalg.inv(lower), dtype=np.float64)
    inverse = np.zeros(lower.shape)
    inverse[:half, :half] = first = _inverse_of_lower(lower[:half, :half])
    inverse[half:, half:] = second = _inverse_of_lower(lower[half:, half:])
    inverse[half:, :half] = -second @ lower[half:, :half] @ first
    return inverse


def _inverse_root(block: Array, floors: Array, held: Mask) -> Array:
    """Of the lower triangle of `block`, with zeros for what is held."""
    try:
        lower = None if held.any() else np.linalg.cholesky(block)
    except np.linalg.LinAlgError:
        lower = None
    if lower is None or not (np.diagonal(lower) ** 2 > floors).all():
        lower = _careful_root(block, floors, held)
    # Balanced, since metres and degrees differ by many orders.
    scales = np.diagonal(lower)
    inverse = _inverse_of_lower(lower / scales[:, None]) / scales
    inverse[held] = 0
    return inverse


class Factor:
    """Solves with a matrix that may be singular: unknowns that are `held` count as 0.

    `values` is its lower triangle in the pattern's slots. Besides those that are given as held,
    so becomes any unknown whose pivot is not above its floor.
    """

    def __init__(self, pattern: Pattern, values: Array, floors: Array, held: Mask) -> None:
        self.pattern = pattern
        floors, held = floors[pattern.order], held[pattern.order]
        # By front: its own unknowns, those of its boundary, its inverse and its coupling.
        self._steps: list[tuple[Indices, Indices, Array, Array]] = []
        updates: dict[int, Array] = {}
        for number, front in enumerate(pattern.fronts):
            width, size = front.width, len(front.places)
            dense = np.zeros((size, size))
            dense[:, :width] = values[front.stored].reshape(size, width)
            for child in front.children:
                np.add.at(
                    dense.ravel(), pattern.in_parent[child].ravel(), updates.pop(child).ravel()
                )
            root = _inverse_root(dense[:width, :width], floors[front.own], held[front.own])
            below = dense[width:, :width] @ root.T
            updates[number] = dense[width:, width:] - below @ below.T
            own, boundary = pattern.order[front.own], pattern.order[front.boundary]
            self._steps.append((own, boundary, root.T @ root, below @ root))
        self.held = held[pattern.place[:-1]]

    def solve(self, values: Array) -> Array:
        """For one right-hand side, or a column of each, which the solution overwrites."""
        for own, boundary, inverse, coupling in self._steps:
            # The error of one observation reaches only the fronts on its way to the root.
            if (right := values[own]).any():
                values[boundary] -= coupling @ right
                values[own] = inverse @ right
        for own, boundary, _inverse, coupling in reversed(self._steps):
            values[own] -= coupling.T @ values[boundary]
        return values

    @cached_property
    def inverse(self) -> Array:
        """In the pattern's slots, by Takahashi's recurrence from the roots down."""
        pattern, values = self.pattern, np.zeros(self.pattern.size + 1)
        of_boundary: dict[int, Array] = {}
        for number in reversed(range(len(pattern.fronts))):
            front, (inverse, coupling) = pattern.fronts[number], self._steps[number][2:]
            outer = of_boundary.pop(number, np.empty((0, 0)))
            mixed = -outer @ coupling
            panel = np.vstack([inverse - coupling.T @ mixed, mixed])
            values[front.stored] = panel.ravel()
            if front.children:
                whole = np.hstack([panel, np.vstack([mixed.T, outer])])
                of_boundary |= {
                    child: whole.take(pattern.in_parent[child]) for child in front.children
                }
        return values
