"""Outlines of the countries, from Natural Earth. They are good to a few kilometres."""

from functools import cache

import numpy as np

from geocore.base.arrays import Array, Mask
from geocore.datums.grids import DATA
from geocore.geometry.polygons import beyond_ring

# Kilometres in a degree of latitude and of longitude, near enough for both countries.
_KILOMETRES = np.array([111.2, 72.5])
_MARGIN_KM = 4.0


@cache
def outlines() -> dict[str, Array]:
    """Each country's ring of latitudes and longitudes, by its code."""
    with np.load(DATA / "borders.npz") as stored:
        return dict(stored)


def abroad(country: str, geographic: Array) -> Mask:
    """Whether each row of latitude and longitude is clearly outside the country."""
    if country not in outlines():
        return np.zeros(len(geographic), dtype=bool)
    return beyond_ring(
        outlines()[country] * _KILOMETRES, geographic[:, :2] * _KILOMETRES, _MARGIN_KM
    )
