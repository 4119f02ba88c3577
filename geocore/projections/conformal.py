"""What conformal projections share: the conformal latitude, scale and meridian convergence."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geocore.base import working
from geocore.base.arrays import Array, blockwise, finite_points, latitudes, stack
from geocore.geometry.ellipsoid import Ellipsoid

# φ − χ as sines of 2χ, 4χ…; row k holds the factors of nᵏ⁺¹…n⁶ (Karney 2011, Engsager-Poder 2007).
_TO_GEODETIC = (
    (2, -2 / 3, -2, 116 / 45, 26 / 45, -2854 / 675),
    (7 / 3, -8 / 5, -227 / 45, 2704 / 315, 2323 / 945),
    (56 / 15, -136 / 35, -1262 / 105, 73814 / 2835),
    (4279 / 630, -332 / 35, -399572 / 14175),
    (4174 / 315, -144838 / 6237),
    (601676 / 22275,),
)


@lru_cache(maxsize=32)
def series_in(n: float, table: tuple[tuple[float, ...], ...]) -> tuple[float, ...]:
    """Evaluate a triangular table of coefficients for the third flattening `n`."""
    return tuple(
        sum(factor * n ** (k + j) for j, factor in enumerate(row)) for k, row in enumerate(table, 1)
    )


@lru_cache(maxsize=32)
def _by_powers(coefficients: tuple[float, ...]) -> list[float]:
    """sin 2kx is sin 2x times a polynomial of cos 2x, Chebyshev's of the second kind."""
    older, newer, total = np.zeros((3, len(coefficients)))
    newer[0] = 1
    for coefficient in coefficients:
        total += coefficient * newer
        older, newer = newer, 2 * np.roll(newer, 1) - older
    return list(total[::-1].tolist())


def sine_series(
    coefficients: tuple[float, ...], sin2: NDArray[Any], cos2: NDArray[Any]
) -> NDArray[Any]:
    """Σ cₖ sin 2kx from sin 2x and cos 2x, by Horner's rule. x may be complex."""
    highest, *middle, lowest = _by_powers(coefficients)
    total = highest * cos2
    for factor in middle:
        total += factor
        total *= cos2
    total += lowest
    total *= sin2
    return total


def geodetic_from_conformal(ellipsoid: Ellipsoid, sine: Array, cosine: Array) -> Array:
    """Geodetic latitude in degrees, from the conformal latitude's sine and cosine."""
    coefficients = series_in(ellipsoid.third_flattening, _TO_GEODETIC)
    waves = sine_series(coefficients, 2 * sine * cosine, (cosine - sine) * (cosine + sine))
    return (np.arctan2(sine, cosine) + waves) * (180 / np.pi)


class Factors(NamedTuple):
    """Point scale, and the angle in degrees from true north clockwise to the grid's north."""

    scale: Array
    convergence: Array


class Projection:
    """Latitude and longitude to a plane and back. A subclass supplies the two kernels."""

    ellipsoid: Ellipsoid
    # +1 where the columns grow east and north, −1 where they grow west and south.
    _sense = 1

    def _project(self, lat: Array, lon: Array) -> tuple[Array, Array]:
        raise NotImplementedError

    def _unproject(self, first: Array, second: Array) -> tuple[Array, Array]:
        raise NotImplementedError

    @property
    def _constants(self) -> dict[str, float]:
        """By their symbols in the working."""
        raise NotImplementedError

    def _for_proj(self) -> str:
        """Its step of a PROJ pipeline, to east and north, without the ellipsoid."""
        raise NotImplementedError

    def forward(self, points: ArrayLike) -> Array:
        """Rows of latitude and longitude in degrees to rows of the two plane coordinates."""
        lat, lon = finite_points(points, columns=2, degrees="all").T
        rows = stack(latitudes(lat), lon, 0.0)
        return blockwise(lambda a, b, c: (*self._project(a, b), c), rows)[..., :2]

    def inverse(self, points: ArrayLike) -> Array:
        """Rows of the two plane coordinates to rows of latitude and longitude in degrees."""
        rows = stack(*finite_points(points, columns=2).T, 0.0)
        return blockwise(lambda a, b, c: (*self._unproject(a, b), c), rows)[..., :2]

    def factors(self, points: ArrayLike) -> Factors:
        """At rows of latitude and longitude, from the image of a short piece of the meridian.

        Good to 1e-9 in scale and 1e-7 degrees.
        """
        lat, lon = finite_points(points, columns=2, degrees="all").T
        south, north = np.maximum(latitudes(lat) - 1e-3, -90), np.minimum(lat + 1e-3, 90)
        with working.muted():
            image = self._sense * (
                self.forward(stack(north, lon)) - self.forward(stack(south, lon))
            )
            length = self.ellipsoid.radii(lat).meridian * np.radians(north - south)
        return Factors(np.hypot(*image.T) / length, -np.degrees(np.arctan2(*image.T)))
