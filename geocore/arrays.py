"""Checks on array arguments, and evaluation in cache-sized blocks."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geocore.errors import GeocoreError, excerpt
from geocore.i18n import _

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]
Triple = tuple[Array, Array, Array]
Kernel = Callable[[Array, Array, Array], Triple]

# A kernel's dozen temporaries of this length stay in the processor's second-level cache.
BLOCK = 12288


def as_numbers(values: ArrayLike, field: str) -> Array:
    try:
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise GeocoreError(
            _("{name} must be numbers, not {value}.", name=field, value=excerpt(repr(values))),
            field,
        ) from None


def finite(values: ArrayLike, field: str) -> Array:
    array = as_numbers(values, field)
    good = np.isfinite(array)
    if not good.all():
        raise GeocoreError(
            _("{name} holds {value}. Give finite numbers.", name=field, value=array[~good].flat[0]),
            field,
        )
    return array


def as_points(values: ArrayLike, field: str = "points", columns: int = 3) -> Array:
    """One point or a list of them. Values may still be NaN."""
    array = as_numbers(values, field)
    if array.ndim not in (1, 2) or array.shape[-1] != columns:
        raise GeocoreError(
            _(
                "{name} has the shape {shape}. Give rows of {columns} numbers.",
                name=field,
                shape=array.shape,
                columns=columns,
            ),
            field,
        )
    return array


def finite_points(values: ArrayLike, field: str = "points", columns: int = 3) -> Array:
    return finite(as_points(values, field, columns), field)


def one_point(values: ArrayLike, field: str) -> Array:
    point = finite_points(values, field)
    if point.size != 3:
        raise GeocoreError(_("{name} must be a single point.", name=field), field)
    return point.reshape(3)


def latitudes(values: ArrayLike, field: str = "lat") -> Array:
    array = finite(values, field)
    beyond = np.abs(array) > 90
    if beyond.any():
        raise GeocoreError(
            _(
                "The latitude {value}° is past 90°. Check the unit, and the order of latitude "
                "and longitude.",
                value=f"{array[beyond].flat[0]:.10g}",
            ),
            field,
        )
    return array


def blocks(count: int, size: int = BLOCK) -> Iterator[slice]:
    return (slice(start, start + size) for start in range(0, count, size))


def blockwise(kernel: Kernel, points: Array) -> Array:
    """Run a kernel over the three columns of `points`, a block at a time."""
    rows = points.reshape(-1, 3)
    result = np.empty(rows.shape)
    with np.errstate(all="ignore"):
        for block in blocks(len(rows)):
            first, second, third = np.ascontiguousarray(rows[block].T)
            result[block, 0], result[block, 1], result[block, 2] = kernel(first, second, third)
    return result.reshape(points.shape)


def stack(*columns: ArrayLike) -> Array:
    """Columns side by side, broadcast against each other."""
    return np.stack(np.broadcast_arrays(*columns), axis=-1).astype(np.float64, copy=False)


def fast_sincos(degrees: Array) -> tuple[Array, Array]:
    """Sine and cosine within 4e-16, from one tangent: several times faster than both calls."""
    tangent = np.tan(degrees * (np.pi / 360))
    double = 2 / (1 + tangent * tangent)
    return tangent * double, double - 1


def sincos(degrees: ArrayLike) -> tuple[Array, Array]:
    """Sine and cosine with full relative accuracy: exactly 0 and 1 at right angles."""
    angle = np.asarray(degrees, dtype=np.float64)
    quarters = np.round(angle / 90)
    rest = np.radians(angle - 90 * quarters)
    sine, cosine = np.sin(rest), np.cos(rest)
    odd, sign = quarters % 2 == 1, np.where(quarters % 4 < 2, 1.0, -1.0)
    return sign * np.where(odd, cosine, sine) + 0.0, sign * np.where(odd, -sine, cosine) + 0.0
