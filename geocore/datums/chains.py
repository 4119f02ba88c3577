"""The chain of operations between two systems."""

import math
from dataclasses import dataclass, replace

import numpy as np

from geocore.base import working
from geocore.base.arrays import Array, Triple, blocks, blockwise
from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.datums.frame_shifts import FrameShift
from geocore.datums.operations import DatumShift
from geocore.datums.systems import Step, System, no_place_on_earth

# No coordinate is this large; squaring one would overflow into a plausible zero.
_ABSURD = 1e12


def _blanked(columns: Triple, limits: tuple[float, float, float]) -> Array:
    """The first column, with NaN in the rows that pass a limit."""
    first = columns[0]
    for column, limit in zip(columns, limits, strict=True):
        # Two reductions are quicker than a mask, and a sound block needs no more.
        if not -limit <= column.min() <= column.max() <= limit:
            first = np.where(np.abs(column) > limit, np.nan, first)
    return first


@dataclass(frozen=True)
class Chain:
    """Up the tree of systems from the source, then down to the target."""

    source: System
    target: System
    up: tuple[System, ...]
    down: tuple[System, ...]

    @classmethod
    def between(cls, source: System, target: System) -> "Chain":
        rising, falling = source.lineage, target.lineage
        if rising[-1] is not falling[-1]:
            if "local" in (source.kind, target.kind):
                raise no_place_on_earth()
            raise GeocoreError(
                _(
                    "{source} has no tie to {target}: keys in circulation differ by up to 11 m. "
                    "Choose a realisation ({choices}), or fit a key to your control points.",
                    source=source.name,
                    target=target.name,
                    choices=", ".join(rising[-1].realisations + falling[-1].realisations),
                ),
                "target" if falling[-1].realisations else "source",
            )
        up = tuple(system for system in rising if system not in falling)
        down = tuple(system for system in reversed(falling) if system not in rising)
        return cls(source, target, up, down)

    @property
    def operations(self) -> list[Step]:
        """Without any that the next would only undo."""
        steps = [
            (step, not forward) for system in self.up for step, forward in reversed(system.steps)
        ]
        steps += [step for system in self.down for step in system.steps]
        kept: list[Step] = []
        for step, forward in steps:
            if kept and kept[-1] == (step, not forward):
                kept.pop()
            else:
                kept.append((step, forward))
        return kept

    @property
    def accuracy(self) -> float:
        """Stated accuracy of the position in metres; 0 where the chain is a definition."""
        return math.hypot(*(system.accuracy for system in self.up + self.down))

    @property
    def caveats(self) -> list[str]:
        return list(
            dict.fromkeys(_(system.caveat) for system in self.up + self.down if system.caveat)
        )

    @property
    def height_moves_position(self) -> bool:
        return any(
            isinstance(step, DatumShift) and not step.zero_height for step, _ in self.operations
        )

    def describe(self) -> list[str]:
        return [line for step, forward in self.operations for line in step.describe(forward)]

    @property
    def frames(self) -> list[FrameShift]:
        return [step for step, _forward in self.operations if isinstance(step, FrameShift)]

    def _by_one_frame(self, points: Array, epochs: Array | None) -> Array | None:
        """A chain that is only a frame's key goes by matrices, which is twice as fast."""
        if len(self.operations) != 1 or not self.frames or points.ndim != 2 or working.recording():
            return None
        (frame,), forward = self.frames, self.operations[0][1]
        is_sound = -_ABSURD < points.min(initial=0) <= points.max(initial=0) < _ABSURD
        is_dated = frame.epoch or epochs is not None
        return frame.on_rows(points, forward, epochs) if is_sound and is_dated else None

    def apply(self, points: Array, epochs: Array | None = None) -> Array:
        """A row that cannot be done comes out wholly NaN. A missing height stays missing.

        `epochs` are the rows' own, for a frame that has none.
        """
        if (quick := self._by_one_frame(points, epochs)) is not None:
            return quick
        operations, source, target = self.operations, self.source, self.target
        limits = (90.0, 360.0) if source.kind == "geographic" else (_ABSURD, _ABSURD)
        # A frame's key works on X, Y, Z, but hardly depends on the height.
        fills_height = bool(self.frames) and "geocentric" not in (source.kind, target.kind)
        is_alike = source.base == target.base and source.epoch == target.epoch
        only_heights = is_alike and source is not target
        row_blocks = iter(blocks(0 if epochs is None else len(epochs)))

        def run(a: Array, b: Array, c: Array) -> Triple:
            given, years = (a, b, c), None if epochs is None else epochs[next(row_blocks)]
            a = _blanked(given, (*limits, _ABSURD))
            no_height = None
            for step, forward in operations:
                # The source's own geoid may lose a height on the way.
                if fills_height and np.isnan(c.min()):
                    no_height = np.isnan(c) if no_height is None else no_height | np.isnan(c)
                    c = np.nan_to_num(c)
                if isinstance(step, FrameShift) and step.epoch is None:
                    step = replace(step, epoch=years)
                a, b, c = step.forward(a, b, c) if forward else step.inverse(a, b, c)
            if no_height is not None:
                c = np.where(no_height, np.nan, c)
            done = np.isfinite(a + b)
            if only_heights:
                a, b = given[:2]
            if done.all():
                return a, b, c
            return np.where(done, a, np.nan), np.where(done, b, np.nan), np.where(done, c, np.nan)

        return blockwise(run, points)
