"""What the errors that the tests would miss can do to the points that are delivered."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from geocore.base.arrays import Array, Mask, blocks
from geocore.base.findings import PARTS, Part, Tolerances
from geocore.statistics.outliers import Tests

_PAIRS_AT_ONCE = 50_000
# Metres that a point must move for each metre of an error, for that to be no rounding.
_FELT = 1e-4

# For some of the points: how each moves, in position and height, by each number of each fault.
Influence = Callable[[slice], Array]
# For each fault: the points whose position and whose height it moves most.
Affected = tuple[tuple[str, str], ...]


@dataclass(frozen=True, eq=False)
class Reliability:
    """One row for each thing that may be wrong: a point's position or height, or a sight.

    `detectable` is the error that the tests notice four times in five, in metres or degrees.
    `hidden` is the most that may pass: less if a residual would exceed its tolerance first, and
    more where the residuals already hint at an error. `effects` are the most
    that it can move a delivered position and height, and `affected` are the points so moved.
    What nothing checks is infinite.
    """

    ids: tuple[str, ...]
    kinds: tuple[str, ...]
    redundancy: Array
    detectable: Array
    hidden: Array
    effects: Array
    affected: Affected

    def __add__(self, other: "Reliability") -> "Reliability":
        pairs = ((getattr(self, each.name), getattr(other, each.name)) for each in fields(self))
        joined = (a + b if isinstance(a, tuple) else np.concatenate([a, b]) for a, b in pairs)
        return Reliability(*joined)  # type: ignore[arg-type]

    def largest(self, part: Part) -> float:
        return float(self.effects[:, PARTS.index(part)].max(initial=0))


NOTHING_TESTED = Reliability((), (), np.empty(0), np.empty(0), np.empty(0), np.empty((0, 2)), ())


def _longest(moves: Array, matrices: Array) -> Array:
    """The largest singular value of each product, which has one or two rows.

    It is written out, since NumPy multiplies many tiny matrices slowly.
    """
    size, width = matrices.shape[1:]
    rows = [
        [sum(row[..., k] * matrices[:, k, j] for k in range(size)) for j in range(width)]
        for row in np.moveaxis(moves, 2, 0)
    ]
    squares = [sum(each**2 for each in row) for row in rows]
    if 1 in (len(rows), width):
        return np.sqrt(sum(squares))
    (first, second), both = squares, sum(a * b for a, b in zip(*rows, strict=True))
    return np.sqrt((first + second) / 2 + np.sqrt((first - second) ** 2 / 4 + both**2))


def _effects(tests: Tests, reach: Array, moves: Array) -> Array:
    """By point and fault: of the detectable error, or of the estimated one and its margin."""
    spread, estimated = _longest(moves, tests.roots), _longest(moves, tests.estimates[..., None])
    reach, margin = (np.where(np.isfinite(each), each, 0) for each in (reach, tests.margin))
    bounded = np.maximum(reach * spread, estimated + margin * spread)
    if not tests.unchecked.any():
        return bounded
    return np.where(_longest(moves, tests.unchecked) > _FELT, np.inf, bounded)


class Targets(NamedTuple):
    """The points that errors may move, and whether position and height of each are `delivered`.

    Those that are `known` have given coordinates to compare with, so only what the residuals leave
    possible counts against them. `offsets` are how far the delivered position and height lie from
    the adjusted ones, which adds to every effect.
    """

    ids: Sequence[str]
    delivered: Mask
    known: Mask | None = None
    offsets: Array | None = None


def _worst(
    effects_of: Callable[[slice, Array], Array], count: int, influence: Influence, targets: Targets
) -> tuple[Array, Affected]:
    """Of each fault in position and in height, with the points that suffer it."""
    effects, at = np.zeros((count, 2)), np.full((count, 2), -1)
    for block in blocks(len(targets.ids), max(1, _PAIRS_AT_ONCE // max(count, 1))):
        moves = influence(block)
        for part, rows in enumerate((slice(0, 2), slice(2, 3))):
            found = effects_of(block, moves[:, :, rows])
            if targets.offsets is not None:
                found += targets.offsets[block, part, None]
            found[~targets.delivered[block, part]] = 0
            worse = (largest := found.max(axis=0)) > effects[:, part]
            effects[worse, part] = largest[worse]
            at[worse, part] = block.start + found[:, worse].argmax(axis=0)
    names = *targets.ids, ""
    return effects, tuple((names[first], names[second]) for first, second in at.tolist())


def reliability_of(
    tests: Tests,
    ids: Sequence[str],
    kinds: Sequence[str],
    influence: Influence,
    targets: Targets,
    limits: Tolerances | None = None,
) -> Reliability:
    """With `limits`, a residual over its tolerance counts as noticed."""
    reach = tests.reach
    if limits:
        most = [limits.height if kind == "height" else limits.position for kind in kinds]
        reach = tests.reach_within(np.array(most))

    def effects_of(block: slice, moves: Array) -> Array:
        is_known = False if targets.known is None else targets.known[block, None]
        return _effects(tests, np.where(is_known, 0, reach), moves)

    sizes = tests.redundancy, tests.detectable, _hidden(tests, reach)
    effects, affected = _worst(effects_of, len(ids), influence, targets)
    return Reliability(tuple(ids), tuple(kinds), *sizes, effects, affected)


def followed(hidden: Array, moves: Array, targets: Targets) -> tuple[Array, Affected]:
    """The effects and the affected points of errors of one number each, which are this large."""

    def effects_of(_block: slice, own: Array) -> Array:
        lengths = np.sqrt(np.einsum("phi,phi->ph", own, own))
        return lengths * np.where((lengths > _FELT) | np.isfinite(hidden), hidden, 0)

    return _worst(effects_of, len(hidden), lambda block: moves[block], targets)


def _hidden(tests: Tests, reach: Array) -> Array:
    longest = np.maximum(tests.longest, 1e-100)
    hinted = np.linalg.norm(tests.estimates, axis=1) + tests.margin * longest
    return np.where(np.isinf(tests.detectable), np.inf, np.maximum(reach * longest, hinted))


def bounded_reliability(
    tests: Tests, ids: Sequence[str], kinds: Sequence[str], sigmas: Array, points: tuple[str, str]
) -> Reliability:
    """Baarda's bound for single observations: no result moves by more of its own σ than the
    error's weighted size in the unknowns. `sigmas` are the largest of a position and a height.
    """
    hidden, absorbed = _hidden(tests, tests.reach), tests.faults.absorbed[:, 0, 0]
    moved = np.where(absorbed > 0, hidden, 0) * absorbed
    effects = np.where(sigmas > 0, moved[:, None], 0) * sigmas
    sizes = tests.redundancy, tests.detectable, hidden
    return Reliability(tuple(ids), tuple(kinds), *sizes, effects, (points,) * len(ids))
