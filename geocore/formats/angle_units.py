"""What a file's angles show of their own unit."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from geocore.base.numerals import try_number

_RIGHT_ANGLES = {"gon": 100, "deg": 90, "packed": 90}
# Sights are nearly level, as a rule: their median lies this near to a right angle.
LEVEL = 3
# Decimals pass for minutes and seconds about once in three. So many in a row are no chance.
_NO_CHANCE = 6


def _fractions(texts: Sequence[str]) -> Iterator[str]:
    for text in filter(try_number, texts):
        if decimals := text.replace(",", ".").partition(".")[2].rstrip("0"):
            yield decimals.ljust(4, "0")


def off_level(zeniths: ArrayLike, unit: str) -> float:
    """How far from the horizon these lie in the median, in either face."""
    right = _RIGHT_ANGLES[unit]
    return float(np.median(np.abs(np.abs(np.subtract(zeniths, 2 * right)) - right)))


def units_of(turns: Sequence[str], zeniths: Sequence[str], stated: str) -> tuple[list[str], bool]:
    """The units that these unmarked angles can be in, the likeliest first, and whether it is sure.

    A sure one still yields to known points that fit only another.
    """
    texts = [*turns, *zeniths]
    if stated in ("rad", "dms") or not any(map(try_number, texts)):
        return [stated or "gon"], True
    if any(360 < abs(number) <= 400 for number in map(try_number, texts) if number):
        return list(dict.fromkeys([stated or "gon", "gon"])), True
    may_be_packed = any(_fractions(texts)) and all(
        each[0] < "6" and each[2] < "6" for each in _fractions(texts)
    )
    is_packed = may_be_packed and len(set(_fractions(texts))) >= _NO_CHANCE
    units = ["gon", "deg", "packed"][: 3 if may_be_packed else 2]
    steep = [number for number in map(try_number, zeniths) if number is not None]
    likely = [unit for unit in units if steep and off_level(steep, unit) < LEVEL] or units
    if is_packed and "packed" in likely:
        likely = ["packed"]
    first = stated or likely[0]
    is_sure = first in likely and (bool(stated) or len(likely) == 1)
    return list(dict.fromkeys([first, *likely, *units])), is_sure
