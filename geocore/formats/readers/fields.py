"""Lines and numbers as programs and instruments write them."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from geocore.base.angles import DEGREES_PER_GON
from geocore.base.errors import GeocoreError, excerpt, wrong_text
from geocore.base.i18n import N_, _
from geocore.formats.readers.signatures import FRAMING, LINE_END

FOOT, US_FOOT = 0.3048, 1200 / 3937
_LINE = re.compile(rf"([^\r\n]*+)({LINE_END}|\Z)")
_PACKED = re.compile(r"([+-]?\d{1,3})(?:\.(\d*))?")
# Past any coordinate, and small enough to be squared.
_LARGEST = 1e15


class Line(NamedTuple):
    """`is_open` where the file stops with no line end, as it does when cut short."""

    number: int
    text: str
    is_open: bool


def lines_of(text: str) -> Iterator[Line]:
    """Those with content, without framing characters or spaces around them."""
    for count, match in enumerate(_LINE.finditer(text), 1):
        if content := match[1].strip(FRAMING + " \t"):
            yield Line(count, content, not match[2])


def number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not abs(value) < _LARGEST or "_" in text:
        message = N_(
            "“{text}” stands where a number should be. Correct it, or export the file again."
        )
        raise wrong_text(message, text.strip())
    return value


def optional_number(text: str) -> float:
    return number(text) if text.strip() else math.nan


def measured(length: float) -> float:
    """Instruments write 0 for a distance that they did not measure."""
    return length or math.nan


def from_horizon(angle: float) -> float:
    """The zenith angle, in the same face."""
    return (90 - angle) % 360


def decimals(text: str) -> int:
    return len(text.strip().partition(".")[2])


def degrees(whole: str, minutes: str, seconds: str = "0") -> float:
    """The sign is that of `whole`, which may be minus zero."""
    parts = number(whole), number(minutes), number(seconds)
    # Rounding gives 60 seconds in some receivers.
    if not (0 <= parts[1] < 60 and 0 <= parts[2] <= 60) or parts[0] % 1:
        raise damaged(f"{whole}° {minutes}′ {seconds}″")
    return math.copysign(abs(parts[0]) + parts[1] / 60 + parts[2] / 3600, parts[0])


def packed_degrees(text: str) -> float:
    """DD.MMSSsss."""
    match = _PACKED.fullmatch(text)
    if not match:
        raise damaged(text)
    digits = (match[2] or "").ljust(5, "0")
    return degrees(match[1], digits[:2], f"{digits[2:4]}.{digits[4:]}")


def unit_named(degrees: float) -> str:
    """From the degrees in it, or 0 for packed ones. Mils are shown as degrees."""
    return {0.0: "packed", DEGREES_PER_GON: "gon"}.get(degrees, "deg")


def angle(text: str, unit: float) -> float:
    """From the degrees in its `unit`, or 0 for packed ones. An empty field is NaN."""
    return packed_degrees(text) if text and not unit else optional_number(text) * unit


def one_axis(first: float, second: float) -> float:
    """The standard deviation of one plane axis, from those of two; NaN where they are zero."""
    return math.hypot(first, second) / math.sqrt(2) or math.nan


def one_line(text: str) -> str:
    return " ".join(text.strip().splitlines())


def damaged(text: str) -> GeocoreError:
    return GeocoreError(
        _(
            "The record “{text}” is damaged or cut short. Export the file again.",
            text=excerpt(text.strip(), 60),
        )
    )


def unknown_unit(name: str) -> GeocoreError:
    message = N_("The file's unit “{text}” is not known. Export it in metres.")
    return wrong_text(message, name)
