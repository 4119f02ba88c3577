"""A latitude and a longitude written together, as maps, phones and people write them."""

import re
from collections.abc import Sequence
from functools import cache
from urllib.parse import unquote

from geocore.base.angles import ANGLE_MARKS, parse_angle
from geocore.base.errors import GeocoreError
from geocore.base.numerals import LOOKALIKES

_DECIMAL = r"[-+]?\d{1,3}(?:\.\d+)?"
_LAT, _LON = f"(?P<lat>{_DECIMAL})", f"(?P<lon>{_DECIMAL})"
_ADDRESS = re.compile(r"(?:https?://|www\.|geo:)\S{1,2000}")
# A pin comes before the centre of the view, which may be far from it.
_IN_ADDRESS = (
    rf"!3d{_LAT}!4d{_LON}",
    rf"mlat={_LAT}&mlon={_LON}",
    rf"source=coor&id={_LON},{_LAT}",
    rf"(?:[?&](?:q|query|destination|coordinate)=|/place/|/search/){_LAT},\+?{_LON}(?![\d.°])",
    rf"(?:^geo:|@|[?&](?:ll|cp|center)=){_LAT}[,~]{_LON}(?![\d.])",
    rf"map=[\d.]+/{_LAT}/{_LON}",
    rf"[?&]lat={_LAT}&lo?ng?={_LON}",
    rf"[?&]x={_LON}&y={_LAT}(?![\d.])",
    rf"pos={_LAT},{_LON}",
)
_WELL_KNOWN_TEXT = re.compile(rf"POINT ?\({_LON} {_LAT}\)", re.IGNORECASE)
_LABEL = re.compile(
    r"(?<!\w)(?:lat(?:itude)?|(lon(?:g|gitude)?|lng))\s?[:=]\s?(?=[-+\d])", re.IGNORECASE
)
_IN_WORDS = re.compile(r"(?<![^\W\d])([sj])\. ?š\.|(?<![^\W\d])([vz])\. ?d\.")
_RESPELT = (
    (
        r"(?<!\S)(\d\d)(\d\d)(\d\d(?:\.\d+)?)([NS])[ ,/]*(\d{3})(\d\d)(\d\d(?:\.\d+)?)([EW])",
        r"\1°\2'\3\4 \5°\6'\7\8",
    ),
    (r"(?<!\S)(\d\d)(\d\d\.\d+)[ ,]?([NS])[ ,/]+(\d{3})(\d\d\.\d+)[ ,]?([EW])", r"\1°\2\3 \4°\5\6"),
    # Beside V for východ, S is sever.
    (r"(?<=[\d°'\"])( ?)S(,? [\d°'\"., ]{1,24})V\b", r"\1N\2E"),
)
_LETTER_OF = {"s": "N", "j": "S", "v": "E", "z": "W"}

_LAST = r"\d\d?(?:[.,]\d+)?"
_MARKED = (
    rf"""\d{{1,3}} ?° ?\d\d?(?: ?' ?| ){_LAST}(?: ?")?""",
    rf"\d{{1,3}} ?° ?{_LAST}(?: ?')?",
    r"\d{1,3}(?:[.,]\d+)? ?°",
)
_PLAIN = r"\d{1,3}[.,]\d+"
_UNMARKED = (rf"\d{{1,3}}[: ]\d\d?[: ]{_LAST}", r"\d{1,3}[: ]\d\d?(?:[.,]\d{1,6})?")
_LETTERED = ("[NSEW] ?{}", "{} ?[NSEW]")


def _pairs(shapes: Sequence[str], styles: Sequence[str]) -> re.Pattern[str]:
    """Both angles have one shape, or the second would take the height for its minutes."""
    angles = (style.replace("{}", shape) for shape in shapes for style in styles)
    pairs = "|".join(rf"({angle})(?: ?[,;/] ?| )({angle})" for angle in angles)
    return re.compile(rf"(?<!\S)(?<!, )[(\[]?(?:{pairs})[)\]]?[,;]?(?!\S)")


@cache
def _spellings() -> tuple[re.Pattern[str], ...]:
    """The surest first. The last is safe only where the text is known to be a position."""
    return (
        _pairs((*_MARKED, _PLAIN), _LETTERED),
        _pairs(_MARKED, ["[-+]?{}"]),
        _pairs(_UNMARKED, _LETTERED),
        _pairs([_PLAIN], ["[-+]?{}"]),
        _pairs(_UNMARKED, ["[-+]?{}"]),
    )


# Most lines of a long list have none of these, and are not worth the search.
_LOOSE = re.compile(
    r"(?<!\w)[NSEW]\s|(?<![.,\d])\d+\s?°\s|\d\s°|[,;]\s|[:=]|\. ?[šd]\.|[)\]°NS],|\d[NS]\W|V\b|[(/]"
)


def _tidy(text: str) -> str:
    text = text.translate(LOOKALIKES).translate(ANGLE_MARKS).replace("''", '"')
    text = _IN_WORDS.sub(lambda match: _LETTER_OF[match[1] or match[2]], text)
    for pattern, spelling in _RESPELT:
        text = re.sub(pattern, spelling, text)
    text = _WELL_KNOWN_TEXT.sub(r"\g<lat>° \g<lon>°", text)
    return " ".join(_ADDRESS.sub(_from_address, text).split())


def _from_address(address: re.Match[str]) -> str:
    plain = unquote(address[0])
    for pattern in _IN_ADDRESS:
        if found := re.search(pattern, plain):
            return f"{found['lat']}° {found['lon']}°"
    return address[0]


def _labels_as_letters(text: str) -> str:
    """`lon: -3.7` as `W3.7`, so that the order no longer matters."""
    labels = list(_LABEL.finditer(text))
    for label in reversed(labels if len(labels) == 2 else []):
        rest = text[label.end() :]
        letter = ("EW" if label[1] else "NS")[rest[0] == "-"]
        text = text[: label.start()] + letter + rest.lstrip("+-")
    return text


def _one_word(angle: str) -> str:
    angle = re.sub(r"(?<=\d) (?=\d)", ":", angle).replace(" ", "")
    return re.sub(r"°(\d+):", r"°\1'", angle)


def close_up_position(line: str) -> str:
    """The line with a position in it written as two words."""
    if len(line) > 4000 or not _LOOSE.search(line):
        return line
    tidy = _labels_as_letters(_tidy(line))
    found = next(filter(None, (each.search(tidy) for each in _spellings()[:-1])), None)
    if not found:
        return line
    first, second = (_one_word(angle) for angle in found.groups() if angle)
    # What follows is the user's own text, whose apostrophes and dashes must stay.
    words = line.split()
    before, after = tidy[: found.start()].count(" "), tidy[found.end() :].count(" ")
    return " ".join([*words[:before], first, second, *words[len(words) - after :]])


def split_position(text: str, unit: str = "deg") -> tuple[str, str] | None:
    """The latitude's and the longitude's text, if `text` is a position and not one angle.

    >>> split_position("E 019° 08.354, N 48° 44.044")
    ('N48°44.044', 'E019°08.354')
    """
    if len(text) > 4000 or _is_angle(text, unit):
        return None
    tidy = _labels_as_letters(_tidy(text))
    matches = (pattern.fullmatch(tidy) for pattern in _spellings())
    if found := next(filter(None, matches), None):
        first, second = (_one_word(angle) for angle in found.groups() if angle)
        if unit not in ("deg", "dms"):
            # Maps and phones give degrees, whatever unit is chosen here.
            first, second = (
                re.sub(f"^([-+NSEW]?{_PLAIN})([NSEW]?)$", r"\1°\2", each)
                for each in (first, second)
            )
        return (second, first) if re.search("[EW]", first) else (first, second)
    return None


def _is_angle(text: str, unit: str) -> bool:
    try:
        parse_angle(text, unit)
    except GeocoreError:
        return False
    return True
