"""Tells by its content what a file holds, by asking the readers themselves."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from typing import Literal

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.base.points import PointList
from geocore.formats import limits
from geocore.formats.layouts import POLAR, Layout
from geocore.formats.measurement_reading import is_levels_book, read_measurements
from geocore.formats.options import ReadOptions
from geocore.formats.readers import Format, format_of
from geocore.formats.reading import file_as_text, read_list
from geocore.formats.stored.code_tables import is_code_table
from geocore.formats.stored.keys import load_key
from geocore.survey.networks.network import is_levelling

# `stored` is a job or a project, and `plane` any Cartesian coordinates that show no system.
# `taped` is a book with tape lines, and `occupations` a list that gives its points more than once.
# A `drawing` can be the job's background.
Holding = Literal[
    "stored",
    "codes",
    "gama",
    "levels",
    "book",
    "observations",
    "taped",
    "polar",
    "parcels",
    "occupations",
    "geographic",
    "geocentric",
    "sjtsk",
    "plane",
    "drawing",
    "key",
    "grid",
]

_OURS = re.compile(rb'"format"\s*:\s*"geocore-(job|project|key)"')
_JSON_START = re.compile(rb"(?:\xef\xbb\xbf)?\s*\{")
_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_GTX_HEAD = 40
# A table shows what it is in its first lines, and a long one takes seconds to read.
_TELLING_LINES = 300
_FIRST_CELL = re.compile(r"(?m)^[ \t]*([^\s,;]+)")
_PARCEL_ROW = re.compile(r"(?m)^&DPAR;")
_DRAWN_LINE = re.compile(
    r"[\r\n] *0[ \t]*[\r\n]+ *(?:LINE|LWPOLYLINE|POLYLINE|ARC|CIRCLE|ELLIPSE|SPLINE)\s"
    r'|"type"\s*:\s*"(?:Multi)?(?:LineString|Polygon)"'
)
# A larger drawing is not read just to tell whether it has points too.
_TELLING_SIZE = 1_000_000
# The system that each kind of points was told by.
_READ_AS: dict[Holding, str] = {
    "sjtsk": "sjtsk",
    "geographic": "etrs89",
    "geocentric": "etrs89-xyz",
    "plane": "local",
}
_EARTH_RADII = (6.3e6, 6.4e6)
# Metres are seldom given finer than this, and degrees nearly always.
_DECIMALS_OF_METRES = 4


def _is_grid(name: str, content: bytes) -> bool:
    if b"\0" not in content[:_GTX_HEAD]:
        return False
    from geocore.formats.grids import read_geoid

    try:
        read_geoid(content)
    except GeocoreError:
        # GTX has no mark of its own, so only its name tells whose refusal will help.
        if content.startswith(_TIFF) or name.lower().endswith(".gtx"):
            raise
        return False
    return True


@lru_cache(maxsize=4)
def _listed(text: str, system: str) -> PointList:
    """Empty where the text is not such a list."""
    try:
        return read_list(text, Layout.named(system), ReadOptions()).points
    except GeocoreError:
        return PointList([], np.empty((0, 3)))


def _coordinates(text: str, system: str) -> Array:
    return _listed(text, system).coordinates


def _is_most(rows: Array) -> bool:
    return bool(2 * rows.sum() > len(rows))


def _placed(text: str) -> Iterator[Holding]:
    """What the values show the points to be."""
    plane, extent = _coordinates(text, "sjtsk")[:, :2], Layout.named("sjtsk").extent
    assert extent
    least, most = np.array(extent).T
    if _is_most(((least <= plane) & (plane <= most)).all(axis=1)):
        yield "sjtsk"
    angles = _coordinates(text, "etrs89")[:, :2]
    if len(angles):
        is_coarse = np.allclose(angles, angles.round(_DECIMALS_OF_METRES), rtol=0, atol=1e-10)
        if is_coarse and len(plane):
            yield "plane"
        yield "geographic"
    radii = np.linalg.norm(_coordinates(text, "etrs89-xyz"), axis=1)
    if _is_most((_EARTH_RADII[0] < radii) & (radii < _EARTH_RADII[1])):
        yield "geocentric"


def _points(text: str, known: Format | None) -> list[Holding]:
    # A format has one kind of coordinates, and each try reads all of it.
    if placed := list(islice(_placed(text), 1 if known else None)):
        return placed
    polar: list[Holding] = ["polar"] if not known and len(_coordinates(text, "polar")) else []
    try:
        read_list(text, Layout.named("local"), ReadOptions())
    except GeocoreError as refusal:
        # The list will ask its question wherever it is put.
        if refusal.question:
            return [*polar, "plane"]
        if polar:
            return polar
        raise
    return ["plane", *polar]


def _with_repeats(holdings: list[Holding], head: str, rest: str = "") -> list[Holding]:
    """`rest` is the unread part of a long table, where a second round may only begin."""
    if holdings[0] not in _READ_AS:
        return holdings
    ids = _listed(head, _READ_AS[holdings[0]]).ids
    counts = Counter([*ids, *_FIRST_CELL.findall(rest)])
    is_repeated = np.array([counts[name] > 1 for name in ids], dtype=bool)
    if _is_most(is_repeated):
        return ["occupations", *holdings]
    return [*holdings, "occupations"] if is_repeated.any() else holdings


def _of_an_instrument(text: str, known: Format) -> list[Holding]:
    points: list[Holding] = []
    with suppress(GeocoreError):
        points = _points(text, known)
    has_tapes = known.title == "MAPA2" and known.read(text, POLAR).tape_lines
    taped: list[Holding] = ["taped"] if has_tapes else []
    try:
        read_measurements(text)
    except GeocoreError:
        if not (points or taped):
            raise
        return [*taped, *points]
    # A station that was set up with no coordinates is stored at zero.
    if points == ["plane"] and not _coordinates(text, "local")[:, :2].any():
        return ["book", *taped]
    return ["book", *taped, *points]


def _of_a_level(text: str) -> list[Holding]:
    try:
        read_measurements(text)
    except GeocoreError as refusal:
        # The book will ask its question wherever it is put.
        if not refusal.question:
            raise
    return ["levels"]


def _of_a_table(text: str) -> list[Holding]:
    try:
        measurements = read_measurements(text).measurements
    except GeocoreError:
        return _points(text, None)
    if measurements.observations:
        return ["levels" if is_levelling(measurements) else "observations"]
    # Rows of numbers pass for sights too, but a list of points gives each id once.
    if any(len(setup.pointings) > 1 for setup in measurements.setups):
        return ["book"]
    with suppress(GeocoreError):
        points = _points(text, None)
        return [*points, "book"] if points[0] in ("plane", "polar") else points
    return ["book"]


def _of_a_drawing(text: str, known: Format) -> list[Holding]:
    if len(text) > _TELLING_SIZE:
        return ["drawing", "plane"]
    with suppress(GeocoreError):
        return ["drawing", *_with_repeats(_points(text, known), text)]
    return ["drawing"]


def _holdings(name: str, content: bytes) -> list[Holding]:
    limits.check_size(len(content))
    if _JSON_START.match(content) and (ours := _OURS.search(content)):
        if ours[1] != b"key":
            return ["stored"]
        load_key(content)
        return ["key"]
    if _is_grid(name, content):
        return ["grid"]
    text = file_as_text(content).text
    if not text.strip():
        raise GeocoreError(_("The file is empty. Choose one that holds points."))
    known = format_of(text)
    if known is None and is_code_table(text):
        return ["codes"]
    if is_levels_book(text):
        return _of_a_level(text)
    if known is None:
        *lines, rest = (text + "\n").split("\n", _TELLING_LINES)
        head = "\n".join(lines)
        return _with_repeats(_of_a_table(head), head, rest)
    if known.is_network:
        read_measurements(text)
        return ["gama"]
    if known.is_instrument:
        return _of_an_instrument(text, known)
    if known.title == "VFK":
        has_parcels = _PARCEL_ROW.search(text)
        points = _points(text, known)
        return ["parcels", "drawing", *points] if has_parcels else [*points, "drawing"]
    if known.title in ("DXF", "GeoJSON") and _DRAWN_LINE.search(text):
        return _of_a_drawing(text, known)
    return _with_repeats(_points(text, known), text)


def recognise(name: str, content: bytes) -> list[Holding]:
    """What it may be, the likeliest first. A file that nothing reads gets its reader's refusal."""
    try:
        return _holdings(name, content)
    finally:
        _listed.cache_clear()
