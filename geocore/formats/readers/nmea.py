"""NMEA 0183 logs: one point for each epoch."""

import math
import operator
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import reduce

from geocore.base.errors import excerpt
from geocore.base.i18n import _
from geocore.base.points import HeightKind, repeated_ids
from geocore.formats.document import Document
from geocore.formats.found import ANTENNA
from geocore.formats.layouts import Layout
from geocore.formats.readers.declared_systems import say_other_system
from geocore.formats.readers.fields import (
    damaged,
    degrees,
    lines_of,
    one_axis,
    optional_number,
    unknown_unit,
)
from geocore.formats.readers.reporting import say_quality, settle_heights


@dataclass(frozen=True)
class _Shape:
    """How many fields a sentence has at least, and which hold the time and the latitude."""

    width: int
    time: int = 1
    latitude: int = 2


# Positions are taken from the first of these that an epoch has.
_POSITIONS = {
    "GGA": _Shape(13),
    "GNS": _Shape(12),
    "RMC": _Shape(10, latitude=3),
    "GLL": _Shape(5, time=5, latitude=1),
}
_SHAPES = _POSITIONS | {"GST": _Shape(9)}
_SENTENCE = re.compile(r"\$((?!P)[A-Z]{2}(GGA|GNS|RMC|GLL|GST)[^*$]*+)(?:\*([0-9A-Fa-f]{2}))?")
_STRAY_POSITION = re.compile(r"\d,[NS],\d{5}\.\d")
_OTHER_DATUM = re.compile(r"\$[A-Z]{2}DTM,(?!W84)(\w{3}),")
_ANGLE = re.compile(r"(\d{1,3})(\d\d(?:\.\d*)?)")
_TIME = re.compile(r"(\d\d)(\d\d)(\d\d)(\.\d*)?")
_GGA_QUALITIES = {
    "1": "single",
    "2": "DGPS",
    "3": "PPS",
    "4": "fix",
    "5": "float",
    "6": "estimated",
    "7": "manual",
    "8": "simulated",
    "9": "SBAS",
}
# The best first: GNS has a letter for each constellation.
_MODES = {
    "R": "fix",
    "F": "float",
    "P": "PPS",
    "D": "DGPS",
    "A": "single",
    "E": "estimated",
    "M": "manual",
    "S": "simulated",
}


@dataclass
class _Epoch:
    time: str
    sentences: dict[str, tuple[int, list[str]]] = field(default_factory=dict)


def read(text: str, layout: Layout) -> Document:
    document = Document("geographic")
    kinds: list[HeightKind] = []
    dates, date, without_fix = [], "", 0
    for epoch in _epochs(text, document):
        if "RMC" in epoch.sentences and re.fullmatch(r"\d{6}", day := epoch.sentences["RMC"][1][9]):
            date = f"{day[:2]}.{day[2:4]}.{day[4:]}"
        name = next((name for name in _POSITIONS if name in epoch.sentences), None)
        if name is None:
            continue
        line, cells = epoch.sentences[name]
        quality = _quality(name, cells)
        if quality is None:
            without_fix += 1
            continue
        with document.record(line):
            start = _POSITIONS[name].latitude
            lat, lon = _angle(cells, start, ("N", "S")), _angle(cells, start + 2, ("E", "W"))
            height, kind = _height(name, cells)
            texts = {"quality": quality, ANTENNA[0]: ANTENNA[1]}
            if date and layout.known and layout.known.moves:
                texts["date"] = f"{date[:6]}{19 if date[6:] >= '80' else 20}{date[6:]}"
            document.add(line, epoch.time, (lat, lon, height), texts, _sigmas(epoch))
            kinds.append(kind)
            dates.append(date)
    if len(set(dates)) > 1 and repeated_ids(document.ids):
        document.ids = [f"{a} {b}".strip() for a, b in zip(dates, document.ids, strict=True)]
    settle_heights(document, kinds)
    _say_doubts(document, text, layout)
    say_quality(document, without_fix)
    return document


def _say_doubts(document: Document, text: str, layout: Layout) -> None:
    if document.has_heights and document.height_kind == "unknown":
        document.heights_in_doubt = True
        document.notes.append(
            _(
                "The geoid separation is 0, so the heights may be ellipsoidal or above sea level. "
                "Check the receiver's settings."
            )
        )
    if datum := _OTHER_DATUM.search(text):
        say_other_system(document, f"DTM {datum[1]}", layout)


def _sentences(text: str, document: Document) -> Iterator[tuple[int, str, list[str]]]:
    """The sound ones. Where a receiver writes checksums, a sentence without one was cut."""
    has_checksums = any(match[3] for match in _SENTENCE.finditer(text))
    for line in lines_of(text):
        matches = list(_SENTENCE.finditer(line.text))
        if not matches and "$P" not in line.text and _is_fragment(line.text, line.is_open):
            document.refuse(line.number, damaged(line.text))
        for match in matches:
            body, name, checksum = match.groups()
            cells = body.split(",")
            if checksum and int(checksum, 16) != reduce(operator.xor, map(ord, body)):
                cause = _(
                    "The checksum of “{text}” is wrong, so the sentence is damaged or was edited. "
                    "Export the file again.",
                    text=excerpt(match[0]),
                )
                document.refuse(line.number, cause)
            elif len(cells) < _SHAPES[name].width or (has_checksums and not checksum):
                document.refuse(line.number, damaged(match[0]))
            else:
                yield line.number, name, cells


def _is_fragment(text: str, is_open: bool) -> bool:
    if is_open and "$" in text[-6:]:
        return True
    return bool(_STRAY_POSITION.search(text)) and not re.search(r"\$[A-Z]{2}(?:WPL|RMB|BW.),", text)


def _epochs(text: str, document: Document) -> Iterator[_Epoch]:
    epoch = _Epoch("")
    for line, name, cells in _sentences(text, document):
        shape = _SHAPES[name]
        time = _clock(cells[shape.time]) if shape.time < len(cells) else ""
        # A sentence with no time belongs to the epoch that it stands in.
        is_later = bool(time) and time != epoch.time
        if name in epoch.sentences and not is_later:
            place = slice(shape.latitude, shape.latitude + 4)
            known = epoch.sentences[name][1][place]
            if name == "GST" or (time and cells[place] in (known, [""] * 4)):
                continue
        if is_later or name in epoch.sentences:
            yield epoch
            epoch = _Epoch(time)
        epoch.sentences[name] = line, cells
    yield epoch


def _clock(text: str) -> str:
    """One spelling for 091500 and 091500.00."""
    match = _TIME.fullmatch(text)
    return ":".join(match.groups()[:3]) + (match[4] or "").rstrip("0").rstrip(".") if match else ""


def _quality(name: str, cells: list[str]) -> str | None:
    """None where the receiver had no position, and empty where it does not say."""
    if not cells[_POSITIONS[name].latitude]:
        return None
    if name == "GGA":
        return None if cells[6] in ("", "0") else _GGA_QUALITIES.get(cells[6], excerpt(cells[6]))
    padded = [*cells, "", "", ""]
    status, modes = {"GNS": (0, 6), "RMC": (2, 12), "GLL": (6, 7)}[name]
    if padded[status] == "V" or set(padded[modes]) == {"N"}:
        return None
    return next((quality for mode, quality in _MODES.items() if mode in padded[modes]), "")


def _angle(cells: list[str], start: int, hemispheres: tuple[str, str]) -> float:
    match = _ANGLE.fullmatch(cells[start])
    if not match or cells[start + 1] not in hemispheres:
        raise damaged(",".join(cells))
    return degrees(match[1], match[2]) * (1 if cells[start + 1] == hemispheres[0] else -1)


def _height(name: str, cells: list[str]) -> tuple[float, HeightKind]:
    if name not in ("GGA", "GNS"):
        return math.nan, "unknown"
    if name == "GGA" and (units := {cells[10], cells[12]} - {"M", "m", ""}):
        raise unknown_unit(min(units))
    # Trimble marks an ellipsoidal height in the altitude's own field.
    if cells[9].startswith("EHT"):
        return optional_number(cells[9][3:]), "ellipsoidal"
    altitude = optional_number(cells[9])
    separation = optional_number(cells[11 if name == "GGA" else 10])
    if math.isnan(separation):
        return altitude, "sea-level"
    return altitude + separation, "ellipsoidal" if separation else "unknown"


def _sigmas(epoch: _Epoch) -> tuple[float, float]:
    if "GST" not in epoch.sentences:
        return math.nan, math.nan
    north, east, up = map(optional_number, epoch.sentences["GST"][1][6:9])
    return one_axis(north, east), abs(up) or math.nan
