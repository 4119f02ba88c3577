"""Whatever holds numbers into float64, without what NumPy's own conversion hides.

NumPy drops a mask and an imaginary part, and takes a boolean or a date for a number. pandas and
`numpy.ma` are told by their members, so that neither is imported.
"""

from itertools import chain
from numbers import Number
from typing import Any, SupportsFloat, cast

import numpy as np
from numpy.typing import NDArray

# Values, NaN where missing; and how far a narrow float may have rounded each, if any was one.
Coerced = tuple[Any, Any]

_PLAIN = {float, int, np.float64}
_NESTING = {list, tuple}
_DEEPEST = 32


def is_missing(value: object) -> bool:
    """None, NaN, pandas' NA or a masked element."""
    if isinstance(value, float | np.floating):
        return bool(value != value)
    return value is None or type(value).__name__ in ("NAType", "MaskedConstant")


def is_masked_array(values: object) -> bool:
    return isinstance(values, np.ndarray) and hasattr(values, "mask")


def coerce(values: Any, depth: int = 0) -> Coerced:
    """Raises TypeError, ValueError or OverflowError for what is not real numbers."""
    if isinstance(values, bool | bytes | bytearray) or depth > _DEEPEST:
        raise TypeError
    if isinstance(values, float | int | str):
        return float(values), None
    if isinstance(values, list | tuple):
        if _holds_plain_numbers(values):
            return np.array(values, dtype=np.float64), None
        return _joined([coerce(each, depth + 1) for each in values])
    if hasattr(type(values), "iloc") and values.ndim == 2:
        # As one array, a table would hide a float32 column among the others.
        columns = [coerce(values.iloc[:, at], depth + 1) for at in range(values.shape[1])]
        numbers, rounding = _joined(columns)
        return numbers.T, None if rounding is None else rounding.T
    if is_masked_array(values):
        blank = "nan" if values.dtype.kind == "U" else 0
        shown = np.where(values.mask, np.array(blank, values.dtype), values.data)
        numbers, rounding = _of_array(shown, depth)
        return np.where(values.mask, np.nan, numbers), rounding
    return (np.nan, None) if is_missing(values) else _of_array(np.asarray(values), depth, values)


def _holds_plain_numbers(values: list[Any] | tuple[Any, ...]) -> bool:
    kinds = set(map(type, values))
    if kinds <= _NESTING:
        kinds = set(map(type, chain.from_iterable(values)))
    return kinds <= _PLAIN


def _joined(parts: list[Coerced]) -> Coerced:
    numbers = np.array([part for part, _rounding in parts], dtype=np.float64)
    if all(rounding is None for _part, rounding in parts):
        return numbers, None
    exact = np.zeros(numbers.shape[1:])
    return numbers, np.array([exact if rounding is None else rounding for _part, rounding in parts])


def _of_array(array: NDArray[Any], depth: int, source: object = None) -> Coerced:
    if array.dtype.kind in "OUT":
        items = array.tolist()
        if items is source:
            # Such as a Decimal, whose module the page would otherwise have to load early.
            if not isinstance(items, Number):
                raise TypeError
            return float(cast(SupportsFloat, items)), None
        return coerce(items, depth + 1) if array.size else (np.empty(array.shape), None)
    if array.dtype.kind not in "fiu":
        raise TypeError
    numbers = array.astype(np.float64, copy=False)
    if array.dtype.kind != "f" or array.dtype.itemsize >= 8:
        return numbers, None
    with np.errstate(all="ignore"):
        steps = np.spacing(np.abs(array)).astype(np.float64)
    return numbers, np.where(np.isfinite(steps) & (numbers != 0), steps / 2, 0.0)
