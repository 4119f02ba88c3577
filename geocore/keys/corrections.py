"""The five ways to spread the control points' residuals over new points (Hankovský).

Each is linear in the residuals, so each is a matrix of weights. Plane vectors are complex numbers
Y + iX here, which lets one weight carry the similarity's turn as well.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geocore.base.arguments import check_choice
from geocore.base.arrays import Array, Indices, blocks, refuse_values, stack
from geocore.base.errors import GeocoreError
from geocore.base.i18n import N_, _
from geocore.geometry.polygons import convex_hull, cross, distance_to_ring

METHODS = {
    "none": N_("None"),
    "weighted-mean": N_("Weighted mean"),
    "tin": N_("Linear in triangles (TIN)"),
    "multiquadric": N_("Multiquadric"),
    "affine": N_("Affine"),
    "similarity": N_("Similarity"),
}
# Keeps 1/d² finite on a control point, whose weight then outweighs all others to the last digit.
_NEAREST_SQUARED = 1e-20
_CELLS_AT_ONCE = 1 << 16
QUARTER_TURN = np.array([[0.0, -1], [1, 0]])


def as_complex(plane: Array) -> NDArray[np.complex128]:
    return plane[..., 0] + 1j * plane[..., 1]


def _squared_distances(points: Array, nodes: Array) -> Array:
    first, second = points[:, :1] - nodes[:, 0], points[:, 1:] - nodes[:, 1]
    first *= first
    second *= second
    first += second
    return first


@dataclass(frozen=True, eq=False)
class Correction:
    """A method with its control points (`nodes`, Y and X) and their `residuals`, in metres.

    `triangle` holds three node numbers where `tin` is not to use Delaunay's triangles.
    `gradient` is the 2 × 2 matrix M of `affine` and `similarity`, which depends on the set of new
    points; `_leverage` gives M from the residuals.
    """

    method: str
    nodes: Array
    residuals: Array
    smoothing: float = 0.0
    triangle: tuple[int, ...] | None = None
    gradient: Array | None = None
    _leverage: NDArray[Any] | None = None

    def __post_init__(self) -> None:
        check_choice(self.method, METHODS, "correction")
        message = N_(
            "The smoothing {value} m is impossible. Give 0, or a length like the spacing of the "
            "control."
        )
        refuse_values(self.smoothing, not 0 <= self.smoothing <= 1e6, message, "smoothing")

    def blocks(self, count: int) -> Iterator[slice]:
        """Runs of points short enough that their weights take bounded memory."""
        return blocks(count, max(1, _CELLS_AT_ONCE // len(self.nodes)))

    def for_points(self, points: Array) -> "Correction":
        """With M adjusted over every pair of a control point and one of these new points."""
        if self.method not in ("affine", "similarity"):
            return self
        centre = self.nodes.mean(axis=0)
        nodes = self.nodes - centre
        # Eliminating the corrections leaves Σⱼ wᵢⱼ·(nodeᵢ − weighted mean of the nodes at j).
        arms = np.zeros_like(nodes)
        for block in self.blocks(len(points)):
            weights = self._inverse_squares(points[block])
            means = weights @ nodes / weights.sum(axis=1, keepdims=True)
            # The nearest node's weight may be huge and its arm tiny, which would lose digits.
            # The arms of each point sum to 0, so take that one from the others.
            nearest = weights.argmax(axis=1)
            weights[np.arange(len(weights)), nearest] = 0
            arms += weights.sum(axis=0)[:, None] * nodes - weights.T @ means
            np.subtract.at(
                arms, nearest, weights @ nodes - weights.sum(axis=1, keepdims=True) * means
            )
        normal = arms.T @ nodes
        if not len(points):
            return replace(self, gradient=np.zeros((2, 2)), _leverage=np.zeros((2, len(nodes))))
        if self.method == "affine":
            leverage = np.linalg.pinv(normal) @ arms.T
        else:
            leverage = np.outer([1, 1j], as_complex(arms).conj() / np.trace(normal))
        columns = leverage @ as_complex(self.residuals)
        return replace(self, gradient=np.array([columns.real, columns.imag]), _leverage=leverage)

    def _inverse_squares(self, points: Array) -> Array:
        return 1 / (_squared_distances(points, self.nodes) + _NEAREST_SQUARED)

    def _mean_weights(self, points: Array) -> Array:
        weights = self._inverse_squares(points)
        weights /= weights.sum(axis=1, keepdims=True)
        return weights

    def _cones(self, points: Array) -> Array:
        return np.sqrt(_squared_distances(points, self.nodes) + self.smoothing**2)

    @cached_property
    def _cone_inverse(self) -> Array:
        cones = self._cones(self.nodes)
        try:
            inverse = np.asarray(np.linalg.inv(cones), dtype=np.float64)
            if np.linalg.norm(inverse, 1) * np.linalg.norm(cones, 1) < 1e12:
                return inverse
        except np.linalg.LinAlgError:
            pass
        raise GeocoreError(
            _(
                "With the smoothing {value} m the multiquadric cannot be solved. Make it smaller.",
                value=f"{self.smoothing:g}",
            ),
            "smoothing",
        )

    @cached_property
    def _delaunay(self) -> Any:
        from scipy.spatial import Delaunay, QhullError

        try:
            return Delaunay(self.nodes - self.nodes[0])
        except QhullError:
            raise GeocoreError(
                _("The control points form no triangle. Choose another correction."), "correction"
            ) from None

    @property
    def triangles(self) -> Indices:
        """Node numbers of the triangles of `tin`."""
        return np.array([self.triangle]) if self.triangle else self._delaunay.simplices

    @cached_property
    def rim(self) -> Indices:
        """Node numbers around the area within which the method interpolates."""
        return np.array(self.triangle) if self.triangle else convex_hull(self.nodes)

    def with_apron(self, width: float) -> tuple[Array, Array, Indices]:
        """Nodes, residuals and triangles of `tin`, with more that carry the rim's values outwards.

        Each side of the rim gets a strip, level across, and each corner a wedge that is level.
        """
        rim, ring = self.rim, self.nodes[self.rim]
        sides = np.roll(ring, -1, axis=0) - ring
        turning = np.sign(cross(ring - ring[0], sides).sum())
        outwards = turning * width * stack(sides[:, 1], -sides[:, 0]) / np.hypot(*sides.T)[:, None]
        following = np.roll(rim, -1)
        starts = len(self.nodes) + np.arange(len(rim))
        ends = starts + len(rim)
        # Wedges go first: beyond the apron, PROJ takes the first of two triangles equally near.
        added = [
            (following, ends, np.roll(starts, -1)),
            (rim, starts, ends),
            (rim, ends, following),
        ]
        return (
            np.vstack([self.nodes, ring + outwards, self.nodes[following] + outwards]),
            np.vstack([self.residuals, self.residuals[rim], self.residuals[following]]),
            np.vstack([self.triangles, *map(np.column_stack, added)]),
        )

    def _in_triangles(self, points: Array) -> tuple[Indices, Array]:
        """Three node numbers and their weights for each point."""
        found = (
            np.zeros(len(points), np.intp)
            if self.triangle
            else self._delaunay.find_simplex(points - self.nodes[0])
        )
        corners = self.triangles[found].astype(np.intp)
        a, b, c = (self.nodes[corner] - points for corner in corners.T)
        areas = stack(cross(b, c), cross(c, a), cross(a, b))
        shares = areas / areas.sum(axis=1, keepdims=True)
        # Outside, take the nearest point of the rim: a thin triangle's plane would run wild.
        outside = (found < 0) | (shares < -1e-9).any(axis=1)
        _gap, side, along = distance_to_ring(self.nodes[self.rim], points[outside])
        ends = np.roll(self.rim, -1)[side]
        corners[outside] = np.column_stack([self.rim[side], ends, ends])
        shares[outside] = stack(1 - along, along, 0.0)
        return corners, shares

    def weights(self, points: Array) -> NDArray[Any]:
        """What each node's residual counts for at each point."""
        if self.method == "multiquadric":
            return self._cones(points) @ self._cone_inverse
        if self.method in ("none", "tin"):
            weights = np.zeros((len(points), len(self.nodes)))
            if self.method == "tin":
                corners, shares = self._in_triangles(points)
                np.add.at(weights, (np.arange(len(points))[:, None], corners), shares)
            return weights
        weights = self._mean_weights(points)
        if self._leverage is None:
            return weights
        return weights + (points - weights @ self.nodes) @ self._leverage

    def at(self, points: Array) -> Array:
        """δY and δX at each row of Y and X."""
        result = np.zeros((len(points), 2))
        if self.method == "tin":
            for block in blocks(len(points)):
                corners, shares = self._in_triangles(points[block])
                result[block] = np.einsum("nk,nkj->nj", shares, self.residuals[corners])
        elif self.method == "multiquadric":
            coefficients = self._cone_inverse @ self.residuals
            for block in self.blocks(len(points)):
                result[block] = self._cones(points[block]) @ coefficients
        elif self.method != "none":
            gradient = np.zeros((2, 2)) if self.gradient is None else self.gradient
            remainders = self.residuals - (self.nodes - self.nodes[0]) @ gradient.T
            for block in self.blocks(len(points)):
                result[block] = self._mean_weights(points[block]) @ remainders
            result += (points - self.nodes[0]) @ gradient.T
        return result
