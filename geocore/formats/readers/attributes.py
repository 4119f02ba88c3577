"""Coordinates among the attributes of map features, where geocore's own exports keep them."""

import math

import numpy as np

from geocore.base.arrays import Array
from geocore.base.i18n import N_, _
from geocore.base.numerals import try_number
from geocore.base.points import HEIGHT_KINDS, SIGMA_COLUMNS
from geocore.formats.document import Document
from geocore.formats.layouts import Layout
from geocore.geometry.ellipsoid import GRS80
from geocore.geometry.geocentric import geodetic_to_geocentric, looks_geocentric

_ID_NAMES = (
    "id",
    "name",
    "bod",
    "cislo",
    "číslo",
    "cb",
    "nazov",
    "názov",
    "point",
    "label",
    "title",
)
# Some 10 m: more than rounding, and less than between two datums.
_SAME_DEGREES = 1e-4


def take_id(texts: dict[str, str]) -> str:
    """The attribute that names the point, removed from the others."""
    keys = {key.lower(): key for key, value in reversed(texts.items()) if value}
    return next((texts.pop(keys[name]) for name in _ID_NAMES if name in keys), "")


def use_attributes(document: Document, layout: Layout) -> None:
    """For features placed by latitude and longitude."""
    document.sigmas = [
        (_value(texts, SIGMA_COLUMNS[0]), _value(texts, SIGMA_COLUMNS[1]))
        for texts in document.texts
    ]
    if layout.kind == "geographic":
        _complete_heights(document)
    elif _holds_columns(document, layout):
        _replace_coordinates(document, layout)


def _value(texts: dict[str, str], name: str) -> float:
    value = try_number(texts[name]) if name in texts else None
    return value if value is not None and abs(value) < 1e15 else math.nan


def _complete_heights(document: Document) -> None:
    """A lone `h` could be a tree's. It counts beside the other coordinates of the same place."""
    has_heights = document.has_heights
    elsewhere = []
    for row, (texts, place) in enumerate(zip(document.texts, document.coordinates, strict=True)):
        apart = abs(_value(texts, "lat") - place[0]) + abs(_value(texts, "lon") - place[1]) % 360
        if _SAME_DEGREES < apart < 360 - _SAME_DEGREES:
            elsewhere.append(row)
            continue
        if not math.isnan(apart):
            del texts["lat"], texts["lon"]
        elif not ("E" in texts and "N" in texts):
            continue
        height = _value(texts, "h")
        if not has_heights and not math.isnan(height):
            document.set_height(row, height)
            document.height_kind = "ellipsoidal"
        if abs(document.coordinates[row][2] - height) < 1e-3:
            del texts["h"]
    _say_disagreement(document, elsewhere, "lat, lon")


def _holds_columns(document: Document, layout: Layout) -> bool:
    """GIS layers also call longitude and latitude X and Y, and geocentric X, Y are no plane's."""
    needed = layout.columns[: 2 if layout.kind == "projected" else 3]
    for texts, (lat, lon, _height) in zip(document.texts, document.coordinates, strict=True):
        values = [_value(texts, name) for name in needed]
        if not any(map(math.isnan, values)):
            in_degrees = math.dist(sorted(values[:2]), sorted((lat, lon))) < 0.01
            geocentric = looks_geocentric(math.hypot(*(_value(texts, name) for name in "XYZ")))
            return not in_degrees and not (geocentric and layout.kind == "projected")
    return False


def _replace_coordinates(document: Document, layout: Layout) -> None:
    first, second, third = layout.columns
    present = {name for texts in document.texts for name in texts}
    third = next((name for name in (third, third.swapcase(), "Z", "z") if name in present), third)
    on_map = np.array(document.coordinates)
    document.coordinates = [
        (_value(texts, first), _value(texts, second), _value(texts, third))
        for texts in document.texts
    ]
    for texts, place in zip(document.texts, document.coordinates, strict=True):
        for name, value in zip((first, second, third), place, strict=True):
            if not math.isnan(value):
                del texts[name]
    document.height_kind = HEIGHT_KINDS.get(third, "unknown")
    document.remarks.append(
        _("From the attributes {columns}", columns=", ".join((first, second, third)))
    )
    # Three Cartesian axes are placed as they stand, whichever of them points north.
    document.axes = "plane" if layout.kind == "projected" else "geocentric"
    if layout.kind == "projected" and (moved := _moved(on_map, np.array(document.coordinates))):
        _say_disagreement(document, moved, f"{first}, {second}")


def _moved(on_map: Array, stated: Array) -> list[int]:
    """Rows whose distance to the next is not the map's, as after a pin is dragged."""
    on_ellipsoid = np.clip(on_map, [-90, -360, 0], [90, 360, 0])
    on_ellipsoid[:, 2] = 0
    chords = np.linalg.norm(np.diff(geodetic_to_geocentric(on_ellipsoid, GRS80), axis=0), axis=1)
    lengths = np.linalg.norm(np.diff(stated[:, :2], axis=0), axis=1)
    # A projection's scale stays within 1 % wherever it is used, and a chord within 1000 km.
    wrong = np.flatnonzero((np.abs(lengths - chords) > 0.5 + 0.01 * chords) & (chords < 1e6))
    return sorted({*wrong.tolist(), *(wrong + 1).tolist()})


def _say_disagreement(document: Document, rows: list[int], columns: str) -> None:
    message = N_(
        "The attributes {columns} disagree with the places on the map: {points}. A point was "
        "moved, or they are of another system. Check which is right."
    )
    document.note_points(document.names_of(rows), message, columns=columns)
