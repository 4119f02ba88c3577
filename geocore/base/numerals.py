"""Numbers as people type and paste them."""

import math
import re

from geocore.base.errors import GeocoreError, excerpt, wrong_text
from geocore.base.i18n import N_, _

# Minus signs, dashes and fixed-width spaces that word processors and spreadsheets put in.
LOOKALIKES = str.maketrans(
    dict.fromkeys("\u2212\u2013\u2014\u2010\u2011\u2012\uff0d", "-")
    | dict.fromkeys("\u00a0\u202f\u2009\u2007", " ")
    | {"\uff0e": ".", "\uff0c": ","}
    | dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
)
_PLAIN = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d{1,4})?")
_GROUPED = re.compile(r"([+-]?\d{1,3})([ '’.,])(\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?")
_GROUPED_DECIMALS = re.compile(r"(?<=[.,]\d{3})(?: \d{3})* \d{1,3}(?![\d.,])")
_ONE_MARK = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")


def try_number(text: str, grouping: str = "") -> float | None:
    """The finite number that `text` spells, or None.

    A lone dot or comma is the decimal mark, unless it is the `grouping` mark and could be one.
    """
    bare = text.replace(",", ".")
    if not grouping and len(bare) < 30 and bare.isascii() and bare.replace(".", "", 1).isdigit():
        return float(bare)
    text = text.translate(LOOKALIKES).strip()
    if len(text) > 60:
        return None
    if _PLAIN.fullmatch(text) and not (grouping and doubtful_mark(text) == grouping):
        value = float(text.replace(",", "."))
        return value if math.isfinite(value) else None
    if grouped := _GROUPED.fullmatch(text):
        lead, mark, groups, decimals = grouped.groups()
        return float(f"{lead}{groups.replace(mark, '')}.{decimals or 0}")
    return None


def doubtful_mark(text: str) -> str:
    """The mark in a number such as 1,234, which may be decimal or may group thousands."""
    match = _ONE_MARK.fullmatch(text)
    return match[1] if match else ""


def with_decimals_joined(text: str) -> str:
    """`501,119 9` as `501,1199`. Only for one field's text: in a row, that may be two numbers."""
    plain = text.translate(LOOKALIKES)
    joined, count = _GROUPED_DECIMALS.subn(lambda groups: groups[0].replace(" ", ""), plain, 1)
    return joined if count else text


def parse_number(text: str) -> float:
    """Read `1232604.32`, `1 232 604,32` or `−5e3`; refuse `nan`, `1_0` or `12G6`."""
    value = try_number(text)
    if value is None:
        message = N_("“{text}” is not a finite number. Write it like 1234.56 or 1234,56.")
        raise wrong_text(message, text.strip())
    return value


def at_most(value: float, largest: float, text: str) -> float:
    """`text` is what the value was read from."""
    if abs(value) > largest:
        raise GeocoreError(
            _("{text} is far too large. Check the digits and the unit.", text=excerpt(text, 60))
        )
    return value


def millimetres(metres: float) -> str:
    """A small length for a sentence."""
    if abs(metres) >= 1:
        return f"{metres:.{1 + (abs(metres) < 10)}f}\u00a0m"
    return f"{metres * 1000:.{int(abs(metres) < 0.00095)}f}\u00a0mm"


def fixed(value: float, decimals: int) -> str:
    """Rounded for show, and never as minus zero."""
    return f"{value:z.{decimals}f}"
