"""The key between ETRF2000 and a frame in which Europe moves."""

from dataclasses import dataclass

import numpy as np

from geocore.base import working
from geocore.base.angles import ARCSECOND
from geocore.base.arrays import BLOCK, Array, Triple, blocks, stack
from geocore.base.errors import GeocoreError
from geocore.base.i18n import N_, _
from geocore.base.working import Matrix, Term, length, small_angle, vector
from geocore.datums.helmert import KEY

# From mm, mas and ppb.
_UNITS = (*[1e-3] * 3, *[ARCSECOND / 1000] * 3, 1e-9)
_FRAME = KEY | {
    "t": Term(N_("Epoch"), "", 3),
    "t_0": Term(N_("Reference epoch")),
    "T_0": length(N_("Translation at the reference epoch")),
    "T_v": length(N_("Its change in a year")),
    "ε_0": small_angle(N_("Rotations at the reference epoch")),
    "ε_v": small_angle(N_("Their change in a year")),
    "ε_t": small_angle(N_("Rotations at the epoch")),
    "s_0": Term(N_("Scale change at the reference epoch"), "ppm"),
    "s_v": Term(N_("Its change in a year"), "ppm"),
}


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
            _show(self, sign, stack(x, y, z), stack(*moved))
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


def _show(shift: FrameShift, sign: int, given: Array, result: Array) -> None:
    step = working.begin(shift.describe(sign < 0)[0], _FRAME)
    step.take(t=np.asarray(shift.epoch), r_a=vector(given))
    step.state("constant", t_0=shift.reference_epoch)
    for index, published in (("0", shift.values), ("v", shift.rates)):
        # From mm, mas and ppb.
        key = sign * np.array(published) / 1000 + 0.0
        step.state("constant", **{f"T_{index}": Matrix(key[:3])})
        step.state("constant", **{f"ε_{index}": Matrix(key[3:6] / 3600), f"s_{index}": key[6]})
    step.show("T = T_0 + T_v * (t - t_0)")
    step.show("ε_t = ε_0 + ε_v * (t - t_0)")
    step.show("s = s_0 + s_v * (t - t_0)")
    step.show("r_b = r_a + T + s / 10**6 * r_a + cross(ε_t / rad, r_a)", vector(result))
