"""Angles in and out: degrees, DMS, gon, radians and packed DDD.MMSS."""

import math
import re

from geocore.base.arguments import as_count, as_switch, check_choice, expect
from geocore.base.arrays import finite_scalar
from geocore.base.errors import GeocoreError, wrong_text
from geocore.base.i18n import N_, _
from geocore.base.numerals import LOOKALIKES, fixed

ANGLE_UNITS = {
    "deg": N_("Degrees"),
    "dms": N_("Degrees, minutes, seconds"),
    "gon": N_("Gon"),
    "rad": N_("Radians"),
    "packed": N_("Packed DDD.MMSS"),
}
ARCSECOND = math.pi / 648000
DEGREES_PER_GON = 0.9

DEGREES_PER = {"deg": 1.0, "dms": 1.0, "gon": DEGREES_PER_GON, "rad": 180 / math.pi}
# Each is about a tenth of a millimetre on the ground.
_DECIMALS = {"deg": 9, "dms": 5, "gon": 9, "rad": 11, "packed": 5}
_MOST_DECIMALS = 50
_SUFFIXES = {"deg": "°", "gon": " gon", "rad": " rad"}

ANGLE_MARKS = str.maketrans(
    dict.fromkeys("º˚⁰", "°") | dict.fromkeys("′’‘´`ʹ", "'") | dict.fromkeys("″”“˝ʺ", '"')
)
_NUMBER = r"(?:\d+(?:\.\d*)?|\.\d+)"
_SINGLE = re.compile(rf"({_NUMBER}(?:e[+-]?\d{{1,2}})?)\s*(gon|grad|g|ᵍ|mgon|cc|rad|deg|°)?")
_MARKED = re.compile(
    rf"""(?:({_NUMBER})\s*(?:°|deg|d|\*))?\s*(?:({_NUMBER})\s*['m])?\s*(?:({_NUMBER})\s*(["s])?)?"""
)
_SEPARATED = re.compile(rf"(\d+)(?:\s*[:°]\s*|-|\s+)({_NUMBER})(?:(?:\s*:\s*|-|\s+)({_NUMBER}))?")
_NO_HEMISPHERE = re.compile(r"m\s*[\d.]+\s*s$|(?i:gon)$")
_MARKED_UNITS = dict.fromkeys(("gon", "grad", "g", "ᵍ"), DEGREES_PER_GON)
_MARKED_UNITS |= {"mgon": 9e-4, "cc": 9e-5, "rad": DEGREES_PER["rad"], "deg": 1.0, "°": 1.0}


def parse_angle(text: str, unit: str = "deg", hemispheres: str = "NSEW") -> float:
    """Degrees from any usual spelling. A unit mark in the text wins over `unit`.

    Legal: `48.75`, `48,75°`, `48°45′06.5″`, `48 45 06.5`, `48:45.1`, `-0 12 14`, `26:45:30S`,
    `E19d9m3.6s`, `54.1687g`, `0.85 rad`, `12.5″`, and `48.45065` where `unit` is `packed`.
    Illegal: `48°61′`, `48.5°30′`, `-26S`, `48 -45`, or a letter that is not in `hemispheres`.
    """
    check_choice(unit, ANGLE_UNITS, "unit")
    expect(text, str, "text")
    expect(hemispheres, str, "hemispheres")
    try:
        sign, body = _split_sign(text, hemispheres)
        return sign * _magnitude(body, unit) + 0.0
    except GeocoreError as cause:
        message = N_("“{text}” is not an angle: {cause}")
        raise wrong_text(message, text.strip(), cause=cause) from None


def _split_sign(text: str, hemispheres: str) -> tuple[int, str]:
    body = (
        text.translate(LOOKALIKES)
        .translate(ANGLE_MARKS)
        .replace("''", '"')
        .replace(",", ".")
        .strip()
    )
    letter = ""
    if body[:1].upper() in ("N", "S", "E", "W") and not body[1:2].isalpha():
        letter, body = body[0].upper(), body[1:].strip()
    elif body[-1:].upper() in ("N", "S", "E", "W") and not _NO_HEMISPHERE.search(body):
        if re.search(r"['′]\s*[\d.]+s$", body):
            raise GeocoreError(_("“s” may mean seconds or south. Write ″ or a capital S."))
        letter, body = body[-1].upper(), body[:-1].strip()
    if letter and letter not in hemispheres:
        raise GeocoreError(_("the letter {letter} does not belong to this value.", letter=letter))
    if letter and body.startswith("-"):
        raise GeocoreError(_("give a minus sign or a hemisphere letter, not both."))
    negative = body.startswith("-") or letter in ("S", "W")
    return (-1 if negative else 1), (body[1:] if body[:1] in ("+", "-") else body).strip().lower()


def _magnitude(body: str, unit: str) -> float:
    if len(body) <= 60:
        if single := _SINGLE.fullmatch(body):
            number, mark = single.groups()
            if mark:
                return float(number) * _MARKED_UNITS[mark]
            return _unpack(number) if unit == "packed" else float(number) * DEGREES_PER[unit]
        if separated := _SEPARATED.fullmatch(body):
            return _sexagesimal(*separated.groups())
        marked = _MARKED.fullmatch(body)
        if marked and body.endswith("m") and not marked[1]:
            raise GeocoreError(_("m is a unit of length. For minutes, write ′."))
        if body and marked and (marked[2] or marked[4] or not marked[3]):
            return _sexagesimal(marked[1], marked[2], marked[3])
    raise GeocoreError(_("write it like 48.7518, 48°45′06.5″, 48 45 06.5 or 54.1687 gon."))


def _unpack(number: str) -> float:
    # Split the text: as a float, 133.48 is 133°47′99.99…″.
    if "e" in number:
        raise GeocoreError(_("a packed angle takes no exponent."))
    degrees, _point, digits = number.partition(".")
    digits = digits.ljust(4, "0")
    return _sexagesimal(degrees or "0", digits[:2], f"{digits[2:4]}.{digits[4:]}")


def _sexagesimal(degrees: str | None, minutes: str | None, seconds: str | None) -> float:
    parts = [part for part in (degrees, minutes, seconds) if part]
    if any("." in part for part in parts[:-1]):
        raise GeocoreError(_("only its last part may have decimals."))
    for part in parts[1:]:
        if float(part) >= 60:
            raise GeocoreError(_("minutes and seconds must be under 60, not {part}.", part=part))
    return (float(degrees or 0) * 3600 + float(minutes or 0) * 60 + float(seconds or 0)) / 3600


def format_angle(
    degrees: float,
    unit: str = "deg",
    decimals: int | None = None,
    *,
    wrap: bool = False,
    mark: bool = True,
) -> str:
    """An angle as text, never with 60 seconds or minus zero.

    `decimals` counts places of the unit, or of the seconds. With `wrap` the angle is a direction:
    it is brought into the circle, and a full turn reads 0. Without `mark` the unit is left off.
    """
    check_choice(unit, ANGLE_UNITS, "unit")
    degrees = finite_scalar(degrees, "degrees", "all")
    places = _DECIMALS[unit] if decimals is None else as_count(decimals, _MOST_DECIMALS, "decimals")
    wrap, mark = as_switch(wrap, "wrap"), as_switch(mark, "mark")
    if wrap:
        degrees %= 360
    if unit in ("dms", "packed"):
        return _format_sexagesimal(degrees, places, unit == "packed", wrap)
    text = fixed(degrees / DEGREES_PER[unit], places)
    if wrap and text == fixed(360 / DEGREES_PER[unit], places):
        text = fixed(0, places)
    return text + _SUFFIXES[unit] if mark else text


def _format_sexagesimal(degrees: float, places: int, packed: bool, wrap: bool) -> str:
    # Round once, in whole ticks, so that a carry reaches the minutes and the degrees.
    per_second = 10**places
    ticks = round(abs(degrees) * 3600 * per_second)
    if wrap:
        ticks %= 360 * 3600 * per_second
    sign = "-" if degrees < 0 and ticks else ""
    seconds, fraction = divmod(ticks, per_second)
    minutes, seconds = divmod(seconds, 60)
    whole, minutes = divmod(minutes, 60)
    digits = f"{fraction:0{places}d}" if places else ""
    if packed:
        return f"{sign}{whole}.{minutes:02d}{seconds:02d}{digits}"
    return f"{sign}{whole}°{minutes:02d}′{seconds:02d}{'.' if digits else ''}{digits}″"


def coarser_decimals(unit: str, fewer: int) -> int:
    """The unit's usual decimals less `fewer`, for angles that are not coordinates."""
    return max(_DECIMALS[unit] - fewer, 0)
