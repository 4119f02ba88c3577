"""A whole point that was pasted into the field of its first coordinate.

A browser has by then made spaces of its line breaks.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from geocore.base.angles import format_angle, parse_angle
from geocore.base.errors import GeocoreError
from geocore.base.numerals import LOOKALIKES, try_number, with_decimals_joined
from geocore.base.positions import split_position

_LONGEST = 4000
_HEADER_AND_ROW = re.compile(r"(id(?:\t\S+?(?: \[\w+\])?)+)[ \r\n]+(.*)", re.DOTALL)
_LABELLED = re.compile(r"(?<!\w)([XYZENHh]) ?[:=\t] ?([-+]?\d+(?:[.,]\d+)?)(?![.,]?\d| \d)")
_GROUPS = re.compile(r"(?<![\d.,])\d{1,3} \d{3}(?!\d)")
_WITH_HEIGHT = re.compile(r"(.*[.,°].*?)[,;]?\s+([-+]?\d+(?:[.,]\d+)?)(?: ?m)?")


def _under_header(text: str) -> dict[str, str]:
    """The one row of a list as Copy gives it, by the names of its columns."""
    if found := _HEADER_AND_ROW.fullmatch(text):
        names, cells = found[1].split("\t"), found[2].split("\t")
    else:
        words = re.split(r"[\s;]+", text)
        names, cells = words[: len(words) // 2], words[len(words) // 2 :]
    if names[:1] != ["id"] or len(cells) > len(names) or any(map(try_number, names)):
        return {}
    return {name.removesuffix(" [m]"): cell for name, cell in zip(names, cells, strict=False)}


def _labelled(text: str) -> dict[str, str]:
    """As in `X = 1.5, Y = 2.5, Z = 3.5`. A label that comes twice is of two points."""
    pairs = _LABELLED.findall(text)
    return dict(pairs) if len(dict(pairs)) == len(pairs) else {}


def _rows(text: str) -> Iterator[list[str]]:
    """Each way to part it into cells, the surest first."""
    yield re.split(r"[\t;]", text)
    yield text.split(", ")
    if not _GROUPS.match(text.lstrip("+-")):
        yield text.split()
    if len(_GROUPS.findall(text)) > 1:
        yield re.sub(r"([.,]\d+) +", "\\1\t", text).split("\t")
    if "." in text:
        yield text.split(",")


def _three_numbers(text: str) -> list[str]:
    for row in _rows(text):
        # An id may be a whole number, but then a coordinate follows that is none.
        has_id = len(row) == 4 and (
            try_number(row[0]) is None or (row[0].isdigit() and not row[1].strip().isdigit())
        )
        cells = [cell.strip() for cell in row[has_id:]]
        if len(cells) == 3 and all(try_number(cell) is not None for cell in cells):
            return cells
    return []


def split_cartesian(text: str, symbols: Sequence[str]) -> list[str]:
    """The text of three coordinates, or nothing. A height of another name is not taken.

    >>> split_cartesian("id\\tY\\tX\\th P\\t418269,5\\t1228643,5\\t384,2", "YXH")
    ['418269,5', '1228643,5', '']
    """
    text = text.translate(LOOKALIKES).strip()
    if len(text) > _LONGEST or try_number(with_decimals_joined(text)) is not None:
        return []
    if named := _under_header(text) or _labelled(text):
        has_all = {*symbols} - {"h", "H"} <= named.keys()
        return [named.get(each, "") for each in symbols] if has_all else []
    return _three_numbers(text)


def _marked(name: str, cell: str) -> str:
    """An angle with the mark of the unit that its column's name gives."""
    unit = name.partition(" [")[2].removesuffix("]") or "deg"
    if try_number(cell) is None:
        return cell
    if unit == "packed":
        return format_angle(parse_angle(cell, unit), "dms")
    return cell + ("°" if unit == "deg" else f" {unit}")


def split_geodetic(text: str, unit: str, height: str = "") -> list[str]:
    """The text of φ and λ, and of a height if it has one; or nothing.

    A header's `height` must be of that name, since h and H are tens of metres apart.
    """
    if position := split_position(text, unit):
        return list(position)
    text = text.translate(LOOKALIKES).strip()
    if len(text) > _LONGEST:
        return []
    if named := _under_header(text):
        with suppress(GeocoreError):
            angles = [
                _marked(name, cell)
                for wanted in ("lat", "lon")
                for name, cell in named.items()
                if name.partition(" ")[0] == wanted
            ]
            return [*angles, named.get(height, "")] if len(angles) == 2 else []
    if text.count("\t") == 3:
        _id, text = text.split("\t", 1)
    found = _WITH_HEIGHT.fullmatch(text) if len(text) < 200 else None
    if found and (position := split_position(found[1], unit)):
        return [*position, found[2]]
    return []
