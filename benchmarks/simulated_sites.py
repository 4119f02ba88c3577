"""Random sites whose truth is known, for the simulations and the tests."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

import geocore
from geocore.base.arrays import Array


def simulated_site(
    rng: Generator, control: int = 12, new: int = 3, size: float = 3000.0
) -> tuple[list[str], Array, Array]:
    """Ids, ETRS89 X, Y, Z and the matching Y, X, H of error-free points that a known key joins."""
    count = control + new
    plane = np.array([420_000, 1_230_000, 400]) + rng.uniform(-1, 1, (count, 3)) * [size, size, 80]
    plane[control:, :2] = plane[:control, :2].mean(axis=0) + rng.uniform(-0.3, 0.3, (new, 2)) * size
    key = geocore.Helmert(
        [485, 169.5, 483.8], [-7.8, -4.4, -4.1], 3.0, convention="coordinate-frame", model="exact"
    )
    ids = [f"C{row}" for row in range(control)] + [f"N{row}" for row in range(new)]
    return ids, key.forward(geocore.convert(plane, "sjtsk", "bessel-xyz")), plane


def as_list(
    ids: Sequence[str], coordinates: Array, sigmas: ArrayLike | None = None
) -> geocore.PointList:
    return geocore.PointList(ids[: len(coordinates)], coordinates, sigmas)
