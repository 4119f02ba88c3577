"""Similarity and affine transformations in the plane."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geocore.base import working
from geocore.base.arrays import Array, finite_points, finite_scalar, one_point
from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.base.working import Matrix, vector
from geocore.datums.helmert import KEY


@dataclass(frozen=True, eq=False, init=False)
class PlaneKey:
    """X′ = P + T + M·(X − P), with the `translation` T, the 2 × 2 `matrix` M and the `pivot` P."""

    translation: Array
    matrix: Array
    pivot: Array

    def __init__(
        self, translation: ArrayLike, matrix: ArrayLike, pivot: ArrayLike = (0.0, 0.0)
    ) -> None:
        set_field = super().__setattr__
        set_field("translation", one_point(translation, "translation", 2))
        # The matrix multiplies coordinates, so it needs as many digits as degrees do.
        set_field("matrix", finite_points(matrix, "matrix", 2, "all"))
        set_field("pivot", one_point(pivot, "pivot", 2))
        if self.matrix.shape != (2, 2) or abs(np.linalg.det(self.matrix)) < 1e-12:
            raise GeocoreError(
                _(
                    "The matrix {matrix} flattens the plane into a line. Check its four numbers.",
                    matrix=self.matrix.tolist(),
                ),
                "matrix",
            )

    @classmethod
    def similarity(
        cls,
        translation: ArrayLike,
        rotation: float,
        scale_ppm: float,
        pivot: ArrayLike = (0.0, 0.0),
    ) -> "PlaneKey":
        """`rotation` turns the points from the first axis towards the second, in degrees."""
        scale = 1 + finite_scalar(scale_ppm, "scale_ppm") * 1e-6
        turn = math.radians(finite_scalar(rotation, "rotation", "all"))
        a, b = scale * math.cos(turn), scale * math.sin(turn)
        return cls(translation, [[a, -b], [b, a]], pivot)

    @property
    def rotation(self) -> float:
        """Of the first axis, towards the second, in degrees."""
        return math.degrees(math.atan2(self.matrix[1, 0], self.matrix[0, 0]))

    @property
    def scales_ppm(self) -> Array:
        """Along the source's first and second axis."""
        return (np.linalg.norm(self.matrix, axis=0) - 1) * 1e6

    def forward(self, points: ArrayLike) -> Array:
        result = (
            self.pivot
            + self.translation
            + (finite_points(points, columns=2) - self.pivot) @ self.matrix.T
        )
        if working.recording():
            _show(self, points, result, forward=True)
        return result

    def inverse(self, points: ArrayLike) -> Array:
        moved = finite_points(points, columns=2) - self.pivot - self.translation
        result = self.pivot + moved @ np.linalg.inv(self.matrix).T
        if working.recording():
            _show(self, result, points, forward=False)
        return result


def _show(key: PlaneKey, source: ArrayLike, target: ArrayLike, forward: bool) -> None:
    step = working.begin(_("The key applied") if forward else _("The key inverted"), KEY)
    step.take(r_0=vector(key.pivot), T=vector(key.translation), M=Matrix(key.matrix))
    if forward:
        step.take(r_a=vector(source))
        step.show("r_b = r_0 + T + M @ (r_a - r_0)", vector(target))
    else:
        step.take(r_b=vector(target))
        step.show("r_a = r_0 + inv(M) @ (r_b - r_0 - T)", vector(source))
