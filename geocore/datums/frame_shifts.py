"""The key between ETRF2000 and a frame in which Europe moves."""

from dataclasses import dataclass

import numpy as np

from geocore.base import working
from geocore.base.angles import ARCSECOND
from geocore.base.arrays import BLOCK, Array, Triple, blocks, stack
from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.datums.workings import show_frame_shift

# From mm, mas and ppb.
_UNITS = (*[1e-3] * 3, *[ARCSECOND / 1000] * 3, 1e-9)


def _as_matrix(key: Array) -> Array:
    tx, ty, tz, rx, ry, rz, d = key
    return np.array([[d, -rz, ry, tx], [rz, d, -rx, ty], [-ry, rx, d, tz]])


def no_epoch(frame: str) -> GeocoreError:
    message = _(
        "{frame} needs the epoch of the measurement, since Europe moves in it by 26 mm a year. "
        "Give the date or a decimal year, or a column of times.",
        frame=frame,
    )
    return GeocoreError(message, "epoch")


@dataclass(frozen=True)
class FrameShift:
    """X, Y, Z from ETRF2000 to `frame`. `values` and their yearly `rates` are those published
    for the other way: T, R and D in the position vector's convention.
    """

    frame: str
    title: str
    reference_epoch: float
    values: tuple[float, ...]
    rates: tuple[float, ...]
    epoch: float | Array | None = None

    def _apply(self, x: Array, y: Array, z: Array, sign: int) -> Triple:
        if self.epoch is None:
            raise no_epoch(self.frame)
        years = self.epoch - self.reference_epoch
        tx, ty, tz, rx, ry, rz, d = [
            sign * unit * value + sign * unit * rate * years
            for value, rate, unit in zip(self.values, self.rates, _UNITS, strict=True)
        ]
        moved = (
            x + (tx + d * x - rz * y + ry * z),
            y + (ty + rz * x + d * y - rx * z),
            z + (tz - ry * x + rx * y + d * z),
        )
        if working.recording():
            values, rates = sign * np.array([self.values, self.rates])
            show_frame_shift(
                self.describe(sign < 0)[0],
                (self.epoch, self.reference_epoch),
                values,
                rates,
                stack(x, y, z),
                stack(*moved),
            )
        return moved

    def on_rows(self, rows: Array, forward: bool, epochs: Array | None) -> Array:
        """The same by matrices, which is twice as fast where this is the whole chain."""
        key, rate = (
            _as_matrix((-1 if forward else 1) * np.multiply(each, _UNITS))
            for each in (self.values, self.rates)
        )
        key += np.eye(3, 4) + rate * (np.float64(self.epoch or 0) - self.reference_epoch)
        result, own = np.empty(rows.shape), None if self.epoch else epochs
        columns = np.ones((4 if own is None else 8, min(len(rows), BLOCK)))
        matrix = key if own is None else np.hstack([key, rate])
        for block in blocks(len(rows)):
            part = columns[:, : len(rows[block])]
            part[:3] = rows[block].T
            if own is not None:
                np.multiply(part[:4], own[block], out=part[4:])
            np.matmul(part.T, matrix.T, out=result[block])
        return result

    def forward(self, x: Array, y: Array, z: Array) -> Triple:
        return self._apply(x, y, z, -1)

    def inverse(self, x: Array, y: Array, z: Array) -> Triple:
        return self._apply(x, y, z, 1)

    def describe(self, forward: bool) -> list[str]:
        old, new = ("ETRF2000", self.frame)[:: 1 if forward else -1]
        epoch = f"{self.epoch:.3f}" if isinstance(self.epoch, float) else _("of each point")
        return [
            _(
                "Key {key} from {old} to {new}, at the epoch {epoch}",
                key=self.title,
                old=old,
                new=new,
                epoch=epoch,
            )
        ]
