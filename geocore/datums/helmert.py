"""The seven-parameter similarity transformation."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from geocore.base import working
from geocore.base.angles import ARCSECOND
from geocore.base.arguments import as_switch, check_choice
from geocore.base.arrays import (
    Array,
    Triple,
    finite_points,
    finite_scalar,
    one_point,
    refuse_values,
    stack,
)
from geocore.base.i18n import N_, _
from geocore.base.working import Term, coordinate_angle, length, small_angle, vector
from geocore.projections.workings import PLANE

Convention = Literal["coordinate-frame", "position-vector"]
Model = Literal["exact", "small-angle", "sedlak"]
Vector = tuple[float, float, float]

CONVENTIONS = {"coordinate-frame": N_("Coordinate frame"), "position-vector": N_("Position vector")}
MODELS = {
    "exact": N_("Exact"),
    "small-angle": N_("Small-angle"),
    "sedlak": N_("Sedlák's, Rx·Ry·Rz"),
}
# A left-handed list becomes right-handed by reversing its Y axis.
MIRROR = np.array([1.0, -1.0, 1.0])
# The terms of any key in the working.
KEY = PLANE | {
    "T": length(N_("Translation")),
    "r_0": length(N_("Pivot")),
    "s": Term(N_("Scale change"), "ppm", 2),
    "ε": small_angle(N_("Rotation about the axis")),
    "R": Term(N_("Rotation matrix")),
    "M": Term(N_("Matrix of the key")),
    "m": Term(N_("Scale")),
    "ω_k": coordinate_angle(N_("Rotation from X towards Y")),
    "r_a": length(N_("The point in the source system")),
    "r_b": length(N_("The point in the target system")),
}
_ABOUT_AXIS = {
    "x": "[[1, 0, 0], [0, cos({0}), sin({0})], [0, -sin({0}), cos({0})]]",
    "y": "[[cos({0}), 0, -sin({0})], [0, 1, 0], [sin({0}), 0, cos({0})]]",
    "z": "[[cos({0}), sin({0}), 0], [-sin({0}), cos({0}), 0], [0, 0, 1]]",
}
_SMALL_ANGLE = (
    "[[1, ε_z / rad, -ε_y / rad], [-ε_z / rad, 1, ε_x / rad], [ε_y / rad, -ε_x / rad, 1]]"
)


def frame_rotation(angles: ArrayLike) -> Array:
    """Rz·Ry·Rx in the coordinate-frame convention, from three angles in radians."""
    (sx, sy, sz), (cx, cy, cz) = np.sin(angles), np.cos(angles)
    return np.array(
        [
            [cy * cz, cx * sz + sx * sy * cz, sx * sz - cx * sy * cz],
            [-cy * sz, cx * cz - sx * sy * sz, sx * cz + cx * sy * sz],
            [sy, -sx * cy, cx * cy],
        ]
    )


def in_our_order(convention: Convention, model: Model) -> tuple[Convention, int]:
    """The convention, and the angles' sign, with which Rz·Ry·Rx gives the same matrix.

    Sedlák's Rx·Ry·Rz is the transpose of Rz·Ry·Rx with the angles negated.
    """
    if model != "sedlak":
        return convention, 1
    return "position-vector" if convention == "coordinate-frame" else "coordinate-frame", -1


def rotation_angles(matrix: Array, convention: Convention) -> Array:
    """The three angles, in arcseconds, whose exact matrix is `matrix`."""
    frame = matrix if convention == "coordinate-frame" else matrix.T
    x = math.atan2(-frame[2, 1], frame[2, 2])
    y = math.atan2(frame[2, 0], math.hypot(frame[2, 1], frame[2, 2]))
    # The last angle comes from what the first two leave over, so it also holds at y = ±90°.
    rest = frame @ frame_rotation([x, y, 0]).T
    return np.array([x, y, math.atan2(rest[0, 1], rest[0, 0])]) / ARCSECOND


def _vector(values: ArrayLike, field: str) -> Vector:
    x, y, z = one_point(values, field).tolist()
    return x, y, z


@dataclass(frozen=True, init=False)
class Helmert:
    """X′ = P + T + (1 + s)·R·(X − P).

    `translation` T and `pivot` P are in metres, `rotation` in arcseconds. With the pivot at the
    origin this is the Bursa-Wolf form, otherwise Molodensky-Badekas. `convention` and `model`
    have no defaults: the wrong one moves a point by hundreds of metres, or by millimetres.
    The `exact` matrix is Rz·Ry·Rx, and `sedlak` is Rx·Ry·Rz.
    With `mirrored`, the source's Y axis is reversed first, which changes its handedness.
    """

    translation: Vector
    rotation: Vector
    scale_ppm: float
    convention: Convention
    model: Model
    pivot: Vector
    mirrored: bool

    def __init__(
        self,
        translation: ArrayLike,
        rotation: ArrayLike,
        scale_ppm: float,
        *,
        convention: Convention,
        model: Model,
        pivot: ArrayLike = (0.0, 0.0, 0.0),
        mirrored: bool = False,
    ) -> None:
        check_choice(convention, CONVENTIONS, "convention")
        check_choice(model, MODELS, "model")
        scale_ppm = finite_scalar(scale_ppm, "scale_ppm")
        message = N_(
            "A scale change of {value} ppm makes the scale zero or negative. Give the difference "
            "from 1 in parts per million."
        )
        refuse_values(scale_ppm, scale_ppm <= -1e6, message, "scale_ppm")
        set_field = super().__setattr__
        set_field("translation", _vector(translation, "translation"))
        set_field("rotation", _vector(rotation, "rotation"))
        set_field("scale_ppm", scale_ppm)
        set_field("convention", convention)
        set_field("model", model)
        set_field("pivot", _vector(pivot, "pivot"))
        set_field("mirrored", as_switch(mirrored, "mirrored"))

    @cached_property
    def rotation_matrix(self) -> Array:
        convention, sign = in_our_order(self.convention, self.model)
        x, y, z = angles = sign * np.array(self.rotation) * ARCSECOND
        exact = self.model != "small-angle"
        frame = frame_rotation(angles) if exact else np.array([[1, z, -y], [-z, 1, x], [y, -x, 1]])
        return frame if convention == "coordinate-frame" else frame.T

    @cached_property
    def _affine(self) -> tuple[Array, Array]:
        """The matrix and offset of X′ = matrix·X + offset."""
        matrix = (1 + self.scale_ppm * 1e-6) * self.rotation_matrix
        offset = self.translation + (np.eye(3) - matrix) @ self.pivot
        return (matrix * MIRROR if self.mirrored else matrix), offset

    def forward(self, points: ArrayLike) -> Array:
        """Rows of X, Y, Z from the source to the target."""
        return stack(*self._kernel(*finite_points(points).T))

    def _kernel(self, x: Array, y: Array, z: Array) -> Triple:
        matrix, offset = self._affine
        first, second, third = (
            row[0] * x + row[1] * y + row[2] * z + shift
            for row, shift in zip(matrix.tolist(), offset.tolist(), strict=True)
        )
        if working.recording():
            _show(self, stack(x, y, z), stack(first, second, third), forward=True)
        return first, second, third

    def inverse(self, points: ArrayLike) -> Array:
        """From the target back to the source, by inverting the matrix: it closes exactly."""
        matrix, offset = self._affine
        result = (finite_points(points) - offset) @ np.linalg.inv(matrix).T
        if working.recording():
            _show(self, result, points, forward=False)
        return result

    def about(self, pivot: ArrayLike) -> "Helmert":
        """The same transformation about another pivot; (0, 0, 0) gives the Bursa-Wolf form."""
        pivot = one_point(pivot, "pivot")
        moved = pivot - self.pivot
        matrix = (1 + self.scale_ppm * 1e-6) * self.rotation_matrix
        translation = self.translation + (matrix - np.eye(3)) @ moved
        return replace(
            self, translation=_vector(translation, "translation"), pivot=_vector(pivot, "pivot")
        )


def rotation_formula(order: str, symbol: str = "ε") -> str:
    return " @ ".join(_ABOUT_AXIS[axis].format(f"{symbol}_{axis}") for axis in order)


def take_key(step: working.Step, key: Helmert, origin: working.Origin) -> None:
    step.take(origin, T=vector(key.translation), s=key.scale_ppm)
    step.take(
        origin, **{f"ε_{axis}": turn / 3600 for axis, turn in zip("xyz", key.rotation, strict=True)}
    )
    if any(key.pivot):
        step.take(origin, r_0=vector(key.pivot))


def _show(key: Helmert, source: ArrayLike, target: ArrayLike, forward: bool) -> None:
    step = working.begin(_("The key applied") if forward else _("The key inverted"), KEY)
    take_key(step, key, "constant")
    is_sedlak, is_pivoted = key.model == "sedlak", any(key.pivot)
    frame = (
        _SMALL_ANGLE
        if key.model == "small-angle"
        else rotation_formula("xyz" if is_sedlak else "zyx")
    )
    step.show(
        f"R = {frame}" if key.convention == "coordinate-frame" else f"R = ({frame}).T",
        at="Sedlák 15, 16" * is_sedlak,
    )
    pivot, mirror = "r_0 + " * is_pivoted, "r_a = [r_a[1], -r_a[2], r_a[3]]"
    if forward:
        step.take(r_a=vector(source))
        if key.mirrored:
            step.show(mirror)
        arm = "(r_a - r_0)" if is_pivoted else "r_a"
        step.show(f"r_b = {pivot}T + (1 + s / 10**6) * R @ {arm}", vector(target))
    else:
        step.take(r_b=vector(target))
        step.show(f"r_a = {pivot}inv(R) @ (r_b{' - r_0' * is_pivoted} - T) / (1 + s / 10**6)")
        if key.mirrored:
            step.show(mirror, vector(source))
