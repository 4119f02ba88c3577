"""Checks on array arguments, and evaluation in cache-sized blocks."""

import math
from collections.abc import Callable, Iterator
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geocore.base.coercion import coerce
from geocore.base.errors import GeocoreError, not_above_zero, warn, wrong_argument
from geocore.base.i18n import N_, _

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]
Triple = tuple[Array, Array, Array]
Kernel = Callable[[Array, Array, Array], Triple]

# A kernel's dozen temporaries of this length stay in the processor's second-level cache.
BLOCK = 12288
# A tenth of a millimetre, in metres and in degrees of latitude.
_FINEST_LENGTH, _FINEST_DEGREES = 1e-4, 1e-9

# Which numbers of an argument place a point in degrees: none, all, the first two of each row, or
# those two if their size allows it.
Degrees = Literal["none", "all", "lat-lon", "maybe"]


def as_numbers(values: ArrayLike, field: str, degrees: Degrees = "none") -> Array:
    """In float64, with NaN for what is masked or missing. Warns where a narrower float matters."""
    if type(values) is np.ndarray and values.dtype == np.float64:
        return values
    try:
        if values is None:
            raise TypeError
        numbers, rounding = coerce(values)
    except (TypeError, ValueError, OverflowError):
        message = N_("{name} must be numbers, not {value}.")
        raise wrong_argument(message, values, field) from None
    if rounding is not None:
        _warn_of_rounding(np.atleast_1d(numbers), np.atleast_1d(rounding), field, degrees)
    return np.asarray(numbers, dtype=np.float64)


def _warn_of_rounding(numbers: Array, rounding: Array, field: str, degrees: Degrees) -> None:
    finest = np.full(numbers.shape[-1], _FINEST_DEGREES if degrees == "all" else _FINEST_LENGTH)
    if degrees == "lat-lon" or (degrees == "maybe" and not (np.abs(numbers[..., :1]) > 90).any()):
        finest[:2] = _FINEST_DEGREES
    if (rounding > finest).any():
        worst = np.argmax(rounding / finest)
        warn(
            _(
                "{name} came as float32 or narrower, so {value} may already be off by {error}. "
                "Load the numbers as float64: converting them later does not bring digits back.",
                name=field,
                value=f"{numbers.flat[worst]:.10g}",
                error=f"{rounding.flat[worst]:.2g}",
            )
        )


def as_scalar(value: ArrayLike, field: str, degrees: Degrees = "none") -> float:
    """One number, which may still be NaN."""
    if isinstance(value, float):
        return float(value)
    array = as_numbers(value, field, degrees)
    if array.size != 1:
        message = N_("{name} must be a single number, not {value}.")
        raise wrong_argument(message, value, field)
    return array.item()


def finite_scalar(value: ArrayLike, field: str, degrees: Degrees = "none") -> float:
    number = as_scalar(value, field, degrees)
    return number if math.isfinite(number) else finite(number, field).item()


def positive_scalar(value: ArrayLike, field: str) -> float:
    if (number := finite_scalar(value, field)) <= 0:
        raise not_above_zero(field, f"{number:g}", field)
    return number


def finite(values: ArrayLike, field: str, degrees: Degrees = "none") -> Array:
    array = as_numbers(values, field, degrees)
    message = N_("{name} holds {value}. Give finite numbers.")
    refuse_values(array, ~np.isfinite(array), message, field)
    return array


def as_points(
    values: ArrayLike, field: str = "points", columns: int = 3, degrees: Degrees = "none"
) -> Array:
    """One point or a list of them. Values may still be NaN."""
    array = as_numbers(values, field, degrees)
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


def finite_points(
    values: ArrayLike, field: str = "points", columns: int = 3, degrees: Degrees = "none"
) -> Array:
    return finite(as_points(values, field, columns, degrees), field)


def one_point(values: ArrayLike, field: str, columns: int = 3, degrees: Degrees = "none") -> Array:
    point = finite_points(values, field, columns, degrees)
    if point.size != columns:
        raise GeocoreError(_("{name} must be a single point.", name=field), field)
    return point.reshape(columns)


def check_matching(**arrays: Array) -> None:
    """Refuses arguments that cannot be taken element by element."""
    try:
        np.broadcast(*arrays.values())
    except ValueError:
        raise GeocoreError(
            _(
                "These differ in length: {lengths}. Give one of each for every point, or one for "
                "all.",
                lengths=", ".join(
                    f"{name} ({' × '.join(map(str, array.shape)) or 1})"
                    for name, array in arrays.items()
                ),
            )
        ) from None


def refuse_values(values: ArrayLike, wrong: Mask | bool, message: str, field: str) -> None:
    """If any is `wrong`. The `message` is not yet translated, and has the first as its `value`."""
    if np.count_nonzero(wrong):
        first = np.extract(wrong, values)[0]
        raise GeocoreError(_(message, value=f"{first:.10g}", name=field), field)


def latitudes(values: ArrayLike, field: str = "lat") -> Array:
    array = finite(values, field, "all")
    message = N_(
        "The latitude {value}° is past 90°. Check the unit, and the order of latitude and "
        "longitude."
    )
    refuse_values(array, np.abs(array) > 90, message, field)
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
    stacked = np.empty((*np.broadcast(*columns).shape, len(columns)))
    for place, column in enumerate(columns):
        stacked[..., place] = column
    return stacked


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
