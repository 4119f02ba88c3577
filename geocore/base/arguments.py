"""Checks on the arguments that are not coordinates: choices, switches, ids and row numbers."""

from collections.abc import Collection, Iterable, Set
from typing import Any, TypeVar

import numpy as np

from geocore.base.arrays import Indices, as_numbers
from geocore.base.coercion import is_masked_array, is_missing
from geocore.base.errors import not_a_choice, wrong_argument
from geocore.base.i18n import N_

Wanted = TypeVar("Wanted")


def check_choice(value: object, choices: Collection[str], field: str | None = None) -> None:
    if not (isinstance(value, str) and value in choices):
        raise not_a_choice(value, choices, field)


def expect(value: object, kind: type[Wanted], field: str) -> Wanted:
    if not isinstance(value, kind):
        message = N_("{name} must be of the type {kind}, not {value}.")
        raise wrong_argument(message, value, field, kind=kind.__name__)
    return value


def as_switch(value: object, field: str) -> bool:
    """Any text, "no" included, would count as true."""
    if value is None or (isinstance(value, int | np.integer | np.bool_) and value in (0, 1)):
        return bool(value)
    message = N_("{name} must be True or False, not {value}.")
    raise wrong_argument(message, value, field)


def as_count(value: object, most: int, field: str) -> int:
    if isinstance(value, bool) or not (isinstance(value, int | np.integer) and 0 <= value <= most):
        message = N_("{name} must be a whole number from 0 to {most}, not {value}.")
        raise wrong_argument(message, value, field, most=most)
    return int(value)


def _is_single(value: object) -> bool:
    return (
        isinstance(value, str | bytes)
        or not isinstance(value, Iterable)
        or getattr(value, "ndim", 1) == 0
    )


def as_column(values: Any, field: str, ordered: bool = True) -> tuple[Any, ...]:
    """A single value is a column of one: a text is never taken letter by letter."""
    if _is_single(values):
        return (values,)
    # A dictionary's keys are a set too, but keep their order.
    unordered = isinstance(values, Set) and not hasattr(values, "__reversed__")
    if getattr(values, "ndim", 1) > 1 or (ordered and unordered):
        message = N_("{name} must be one column, in order, not {value}. Give a list.")
        raise wrong_argument(message, values, field)
    return tuple(values)


def _text(value: object) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    # A table turns a column of whole numbers into floats at the least cause.
    if isinstance(value, float | np.floating) and value.is_integer():
        return str(int(value))
    return str(value)


def as_id(value: object, field: str) -> str:
    if is_missing(value) or isinstance(value, bool | np.bool_ | complex) or not _is_single(value):
        message = N_("{name} holds {value}, which is no id. Give a text or a whole number.")
        raise wrong_argument(message, value, field)
    return _text(value)


def as_ids(values: object, field: str) -> tuple[str, ...]:
    ids = as_column(values, field)
    return ids if set(map(type, ids)) <= {str} else tuple(as_id(each, field) for each in ids)


def chosen_ids(values: object, field: str) -> tuple[str, ...]:
    """Ids whose order does not matter, and of which there may be none."""
    if values is None or (isinstance(values, str) and not values):
        return ()
    return as_ids(as_column(values, field, ordered=False), field)


def as_texts(values: object, field: str) -> tuple[str, ...]:
    """A missing one is empty."""
    texts = as_column(values, field)
    if set(map(type, texts)) <= {str}:
        return texts
    return tuple("" if is_missing(each) else _text(each) for each in texts)


def as_rows(rows: Any, count: int) -> Indices:
    """From row numbers, which may count from the end, or from one boolean for each row."""
    field = "rows"
    whole = isinstance(rows, np.ndarray) and rows.ndim == 1 and not is_masked_array(rows)
    chosen = rows if whole else as_column(rows, field)
    if not len(chosen):
        return np.empty(0, dtype=np.intp)
    if all(isinstance(each, bool | np.bool_) for each in chosen):
        if len(chosen) == count:
            return np.flatnonzero(chosen)
    else:
        numbers = as_numbers(chosen, field)
        inside = (numbers >= -count) & (numbers < count) & (numbers == np.floor(numbers))
        if numbers.ndim == 1 and inside.all():
            return numbers.astype(np.intp)
    message = N_("{name} must be row numbers below {count}, or {count} booleans, not {value}.")
    raise wrong_argument(message, rows, field, count=count)
