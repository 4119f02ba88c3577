"""A stored number as text. Its format says what it means, and never takes a digit away."""

import math
import re
from collections.abc import Callable
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache, partial

from geocore.formats.readers.sheets import Number

Speller = Callable[[float], str]

SECONDS_PER_DAY = 86_400
_LONGEST_CODE = 255
# Up to here a float holds every whole number, so a long id is exact.
_EXACT_WHOLE = 2**53
_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|.', re.IGNORECASE | re.DOTALL)
_ELAPSED = re.compile(r"\[(?:h+|m+|s+)\]", re.IGNORECASE)
_PLACEHOLDERS = {"0", "#", "?"}
_GROUPING_MARKS = {"", "'", "’", ".", ","}
_HEMISPHERE = re.compile(r"(?<![^\W\d])[NSEW](?![^\W\d])")
# Without one of these, the bare number would be taken for metres, degrees, north or east.
_CHANGES_MEANING = re.compile(r"(?i:m?gon|grad|g|ᵍ|cc|rad|ft|[mck]m)|°?\s*[SW]")
_DURATION = re.compile(
    r"(-?)P(?:0+Y)?(?:0+M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d*)?)S)?)?"
)
_TIME_OF_DAY = re.compile(r"(-?)()(\d+):(\d\d):(\d\d(?:\.\d*)?)Z?")


def digits(value: float) -> str:
    """The 15 digits that a spreadsheet holds, with no exponent and no minus zero."""
    text = f"{value:z.15g}"
    if "e" not in text:
        return text
    if value.is_integer() and abs(value) <= _EXACT_WHOLE:
        return str(int(value))
    return format(Decimal(text), "f")


def duration(seconds: float, hemisphere: str = "") -> str:
    """H:MM:SS.ssssss. As an angle, its last place is 0.03 mm on the ground."""
    whole, microseconds = divmod(round(abs(seconds) * 1e6), 1_000_000)
    text = f"{whole // 3600}:{whole // 60 % 60:02d}:{whole % 60:02d}.{microseconds:06d}"
    return "-" + text if seconds < 0 and (whole or microseconds) else text + hemisphere


def iso_cell(stored: str) -> str:
    """Of ISO 8601 text: a time or duration as H:MM:SS.ssssss. A date stays as it is."""
    stored = stored.strip()
    match = _DURATION.fullmatch(stored) or _TIME_OF_DAY.fullmatch(stored)
    if match is None:
        return stored.removesuffix("T00:00:00")
    days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
    total = days * SECONDS_PER_DAY + hours * 3600 + minutes * 60 + seconds
    return duration(-total if match[1] else total)


@lru_cache(maxsize=1024)
def speller(code: str, counts_from_1904: bool = False) -> Speller:
    """What turns a number under this format code, such as `0.00` or `[h]:mm:ss`, into text."""
    spell = _choose(_first_section(code[:_LONGEST_CODE]), counts_from_1904)
    return lambda value: spell(value) if math.isfinite(value) else "#NUM!"


def _first_section(code: str) -> list[str]:
    """The later sections only dress a negative number or a zero, and the sign is stored."""
    tokens = _TOKEN.findall(code)
    tokens = tokens[: tokens.index(";")] if ";" in tokens else tokens
    # Colours, locales and padding show nothing.
    shown = (each for each in tokens if each[0] not in "[_*" or _ELAPSED.fullmatch(each))
    return ["#" if each.lower() == "general" else each for each in shown]


def _literal(token: str) -> str:
    return token if len(token) == 1 else token[1:-1] if token[0] == '"' else token[1:]


def _choose(tokens: list[str], counts_from_1904: bool) -> Speller:
    bare = {token.lower() for token in tokens if len(token) == 1}
    # In a time, zeros stand only for the decimals of the seconds.
    first_digit = next((at for at, token in enumerate(tokens) if token in _PLACEHOLDERS), None)
    leading = {token.lower() for token in tokens[:first_digit] if len(token) == 1}
    elapsed = any(map(_ELAPSED.fullmatch, tokens))
    if not elapsed and (leading & {"y", "d"} or ("m" in leading and not leading & {"h", "s"})):
        return partial(_date, counts_from_1904)
    if elapsed or leading & {"h", "s"}:
        quoted = " ".join(_literal(token) for token in tokens if token[0] in '"\\')
        letter = next((each for each in _HEMISPHERE.findall(quoted) if each in "SW"), "")
        return lambda days: duration(days * SECONDS_PER_DAY, letter)
    if first_digit is None or bare & {"/", "%"} or {"e", "+"} <= bare or {"e", "-"} <= bare:
        return partial(_number, 0, 0)
    return _by_placeholders(tokens)


def _by_placeholders(tokens: list[str]) -> Speller:
    """`texts` are what stands before, between and after the `runs` of digits."""
    texts, runs = [""], list[str]()
    for token in tokens:
        if token in _PLACEHOLDERS or (token == "." and "." not in "".join(runs)):
            if texts[-1] or not runs:
                texts.append("")
                runs.append("")
            runs[-1] += token
        elif token != ",":
            texts[-1] += _literal(token)
    whole, _point, decimals = "".join(runs).partition(".")
    before, *between, after = texts
    if not _only_grouped(runs, between):
        return _packed(before, runs, between, after)
    width = len(whole) if set(whole) == {"0"} and not decimals else 0
    number = partial(_number, width, decimals.count("0"))
    if any(_CHANGES_MEANING.fullmatch(text.strip()) for text in (before, after)):
        return lambda value: _dressed(value, before, number(abs(value)), after)
    return number


def _only_grouped(runs: list[str], between: list[str]) -> bool:
    """Whether the marks between the digits only make a long number easier to read."""
    in_decimals = False
    for previous, mark, run in zip(runs, between, runs[1:], strict=False):
        in_decimals = in_decimals or "." in previous
        thousands = mark.strip() in _GROUPING_MARKS and len(run.partition(".")[0]) == 3
        if not (mark.isspace() if in_decimals else thousands):
            return False
    return True


def _number(width: int, places: int, value: float) -> str:
    """An id such as 007 is stored as 7, and a height of 340.00 as 340."""
    text = digits(value)
    if places:
        whole, _point, decimals = text.partition(".")
        return Number(f"{whole}.{decimals.ljust(places, '0')}")
    return Number(text.zfill(width) if width > 1 and text.isdigit() else text)


def _packed(before: str, runs: list[str], between: list[str], after: str) -> Speller:
    """484402.662 under 00°00'00.000", or 48.4402662 under 0°.00'00", is 48°44'02.662"."""
    shift = 0
    if "." in "".join(runs[:-1]) or runs[-1].startswith("."):
        # The point stands after the degrees, so every later digit is one of its decimals.
        shift = len("".join(runs).partition(".")[2])
        if all(parts := runs[0].partition(".")):
            runs, between = [parts[0], parts[2], *runs[1:]], ["°", *between]
        runs = [run.replace(".", "") for run in runs]
    last, _point, decimals = runs[-1].partition(".")
    widths = [*map(len, runs[1:-1]), len(last)]
    point = "" if between[-1] in (".", ",") else "."

    def spell(value: float) -> str:
        whole, _point, rest = format(Decimal(digits(abs(value))).scaleb(shift), "f").partition(".")
        whole = whole.zfill(sum(widths) + max(runs[0].count("0"), 1))
        rest = rest.ljust(decimals.count("0"), "0")
        text = point + rest if rest else ""
        for width, mark in zip(reversed(widths), reversed(between), strict=True):
            cut = len(whole) - width
            whole, text = whole[:cut], mark + whole[cut:] + text
        return _dressed(value, before, whole + text, after)

    return spell


def _dressed(value: float, before: str, text: str, after: str) -> str:
    """A stored minus sign wins over a hemisphere's letter."""
    if value < 0:
        before, after = (_HEMISPHERE.sub("", each).strip("+-−") for each in (before, after))
        before = "-" + before.strip()
    return " ".join(f"{before}{text}{after}".split())


def _date(counts_from_1904: bool, days: float) -> str:
    # The calendar that starts in 1900 has a 29 February in that year.
    epoch = datetime(1904, 1, 1) if counts_from_1904 else datetime(1899, 12, 30 + (days < 60))
    try:
        moment = epoch + timedelta(milliseconds=round(days * SECONDS_PER_DAY * 1000))
    except OverflowError:
        return _number(0, 0, days)
    text = moment.isoformat(timespec="milliseconds" if moment.microsecond else "seconds")
    return text.removesuffix("T00:00:00")
