"""What a file's angles show of their own unit."""

from collections.abc import Sequence
from statistics import median

from geocore.base.numerals import try_number

_RIGHT_ANGLES = {"gon": 100, "deg": 90, "packed": 90}
# Sights are nearly level, as a rule: their median lies this near to a right angle.
_LEVEL = 3
# Decimals pass for minutes and seconds about once in three. So many in a row are no chance.
_NO_CHANCE = 6


def _fractions(texts: Sequence[str]) -> list[str]:
    decimals = (text.replace(",", ".").partition(".")[2].rstrip("0") for text in texts)
    return [each.ljust(4, "0") for each in decimals if each]


def units_of(turns: Sequence[str], zeniths: Sequence[str], stated: str) -> tuple[list[str], bool]:
    """The units that these unmarked angles can be in, the likeliest first, and whether it is sure.

    A sure one still yields to known points that fit only another.
    """
    turns, zeniths = (
        [text for text in texts if try_number(text) is not None] for texts in (turns, zeniths)
    )
    steep = [try_number(text) or 0.0 for text in zeniths]
    sizes = [abs(try_number(text) or 0.0) for text in turns] + steep
    if stated in ("rad", "dms") or not any(sizes):
        return [stated or "gon"], True
    if any(360 < size <= 400 for size in sizes):
        return list(dict.fromkeys([stated or "gon", "gon"])), True
    fractions = _fractions([*turns, *zeniths])
    may_be_packed = bool(fractions) and all(each[0] < "6" and each[2] < "6" for each in fractions)
    is_packed = may_be_packed and len(set(fractions)) >= _NO_CHANCE
    units = ["gon", "deg", "packed"][: 3 if may_be_packed else 2]

    def is_level(unit: str) -> bool:
        right = _RIGHT_ANGLES[unit]
        return bool(steep) and median(abs(abs(each - 2 * right) - right) for each in steep) < _LEVEL

    likely = [unit for unit in units if is_level(unit)] or units
    if is_packed and "packed" in likely:
        likely = ["packed"]
    first = stated or likely[0]
    is_sure = first in likely and (bool(stated) or len(likely) == 1)
    return list(dict.fromkeys([first, *likely, *units])), is_sure
