"""When points were measured, as an argument or their list tells."""

import re

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import not_one_each, wrong_text
from geocore.base.i18n import N_
from geocore.base.numerals import try_number
from geocore.base.points import PointList
from geocore.base.times import as_moment, decimal_year, try_moment

EARLIEST, LATEST = 1980, 2050
_TIME = re.compile(r"epoch|time|date|d[aá]tum|[cč]as\b|utc|gpst|^t$|year|rok", re.IGNORECASE)


def as_epoch(value: object, field: str | None = "epoch") -> float:
    year = decimal_year(as_moment(value, field))
    if not EARLIEST <= year <= LATEST:
        message = N_(
            "The epoch {text} is not between {first} and {last}. Give the day of the measurement."
        )
        raise wrong_text(message, str(value), field, first=EARLIEST, last=LATEST)
    return year


def as_epochs(value: object, count: int) -> float | Array:
    """One for all the points, or one for each."""
    if not (isinstance(value, list | tuple) or hasattr(value, "__array__")):
        return as_epoch(value)
    given = np.fromiter(value, object) if isinstance(value, list | tuple) else np.asarray(value)
    if not given.ndim:
        return as_epoch(value)
    if given.shape != (count,):
        raise not_one_each("epoch", given.size, count, "epoch")
    if (
        given.dtype.kind in "fi"
        and given.min(initial=LATEST) >= EARLIEST
        and given.max(initial=0) <= LATEST
    ):
        return given.astype(float, copy=False)
    return np.array([as_epoch(each) for each in given])


def _year(text: str) -> float:
    year = decimal_year(moment) if (moment := try_moment(text)) else np.nan
    return year if EARLIEST <= year <= LATEST else np.nan


def _demerit(name: str) -> tuple[bool, bool, bool]:
    """A camera's list also has the times at which its files were copied or changed."""
    plain = name.lower()
    return not plain.startswith("epoch"), "timeoriginal" not in plain, not _TIME.search(name)


def row_epochs(points: PointList) -> Array | None:
    """From the likeliest column of times, NaN where one does not read. A bare number is a time only
    under such a name.
    """
    for name in sorted(points.extras, key=_demerit):
        texts = points.extras[name]
        sample = [text for text in texts[:50] if _TIME.search(name) or try_number(text) is None]
        if np.isfinite([_year(text) for text in sample]).any():
            years = {text: _year(text) for text in set(texts)}
            return np.array([years[text] for text in texts])
    return None
