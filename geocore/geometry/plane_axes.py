"""The ways that a plane's two axes can point, and coordinates between them and east, north."""

from collections.abc import Sequence

import numpy as np

from geocore.base.arrays import Array

AXES = ("ne", "en", "sw", "ws", "es", "se", "wn", "nw")


def axis_signs(axes: str) -> list[int]:
    return [1 if letter in "en" else -1 for letter in axes]


def _order(axes: str) -> list[int]:
    return [0, 1] if axes[0] in "ew" else [1, 0]


def to_east_north(coordinates: Array, axes: str) -> Array:
    """Any third column stays."""
    turned = coordinates.copy()
    turned[..., _order(axes)] = coordinates[..., :2] * axis_signs(axes)
    return turned


def from_east_north(coordinates: Array, axes: str) -> Array:
    turned = coordinates.copy()
    turned[..., :2] = coordinates[..., _order(axes)] * axis_signs(axes)
    return turned


def is_left_handed(axes: str) -> bool:
    """With the third axis up."""
    return axes in ("ne", "sw", "es", "wn")


def to_grid(coordinates: Array, axes: str) -> Array:
    """As complex numbers whose argument is a bearing: from north, or as in S-JTSK from south."""
    east, north = to_east_north(coordinates, axes)[..., :2].T
    return (north + 1j * east) * (-1 if axes in ("sw", "ws") else 1)


def grid_columns(columns: Sequence[str], axes: str) -> Sequence[str]:
    """What the imaginary and the real part are called, of places with these `columns`."""
    return columns[:2] if axes in ("en", "ws") else "WS" if axes == "sw" else "EN"


def from_grid(places: Array, axes: str) -> Array:
    """The first two coordinates."""
    places = places * (-1 if axes in ("sw", "ws") else 1)
    return from_east_north(np.column_stack([places.imag, places.real]), axes)
