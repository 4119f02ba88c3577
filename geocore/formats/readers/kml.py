"""KML placemarks: points, also in groups and tracks."""

import math
import re
from collections import Counter
from collections.abc import Iterator

from geocore.base.i18n import N_, _
from geocore.base.points import HeightKind
from geocore.formats.document import Document
from geocore.formats.layouts import Layout
from geocore.formats.readers.attributes import take_id, use_attributes
from geocore.formats.readers.fields import damaged, number, one_line
from geocore.formats.readers.reporting import say_skipped, settle_heights
from geocore.formats.readers.safe_xml import Element, elements

_NO_POINTS = ("LineString", "LinearRing", "Polygon", "Model")
_COMMA = re.compile(r" ?, ?")


def read(text: str, layout: Layout) -> Document:
    document = Document("geographic")
    skipped: Counter[str] = Counter()
    modes = []
    for feature in elements(text, ("Placemark", "NetworkLink")):
        shapes = [shape.name for shape in feature.descendants(*_NO_POINTS)]
        skipped.update(shapes)
        positions = list(_positions(feature))
        if not positions and not shapes:
            skipped[feature.name] += 1
        texts = _texts(feature)
        name = one_line(feature.value("name")) or take_id(texts)
        for count, (line, cells, mode) in enumerate(positions, 1):
            with document.record(line):
                if len(cells) not in (2, 3):
                    raise damaged(",".join(cells))
                lon, lat, *height = map(number, cells)
                part = f"{name}.{count}" if name and len(positions) > 1 else name
                document.add(line, part, (lat, lon, height[0] if height else math.nan), dict(texts))
                modes.append(mode)
    doubts = _settle_altitudes(document, modes)
    use_attributes(document, layout)
    if document.axes != "geographic":
        document.heights_in_doubt = False
        document.notes = [note for note in document.notes if note not in doubts]
    say_skipped(document, skipped)
    return document


def _positions(feature: Element) -> Iterator[tuple[int, list[str], str]]:
    """The line, the longitude, latitude and altitude as text, and the altitude's mode."""
    for shape in feature.descendants("Point", "Track"):
        mode = shape.value("altitudeMode")
        if shape.name == "Point":
            cells = _COMMA.sub(",", " ".join(shape.value("coordinates").split()))
            yield shape.line, cells.removesuffix(",").split(","), mode
            continue
        if not mode and shape.parent is not None and shape.parent.name == "MultiTrack":
            stated = (each for each in shape.parent.children[:3] if each.name == "altitudeMode")
            mode = next((each.text.strip() for each in stated), "")
        for each in shape.children:
            # An empty one stands for a time with no position.
            if each.name == "coord" and each.text.strip():
                yield each.line, each.text.split(), mode


def _texts(feature: Element) -> dict[str, str]:
    texts = {
        each.attributes.get("name", ""): one_line(each.value("value") or each.text)
        for each in feature.descendants("Data", "SimpleData")
    }
    description = feature.value("description")
    # A balloon's HTML is no description of a point.
    if description and not re.search(r"</?[A-Za-z]+[ >/]", description):
        texts.setdefault("description", one_line(description))
    return texts


def _settle_altitudes(document: Document, modes: list[str]) -> list[str]:
    """Only an absolute altitude is a height by the standard, but programs leave that word out."""
    above_ground = []
    for row, mode in enumerate(modes):
        altitude = document.coordinates[row][2]
        if mode.startswith("relative") and abs(altitude) > 0:
            above_ground.append(row)
        if mode.startswith("relative") or (mode != "absolute" and altitude == 0):
            document.set_height(row, math.nan)
    kinds: list[HeightKind] = ["sea-level" if mode == "absolute" else "unknown" for mode in modes]
    settle_heights(document, kinds)
    message = N_("Altitudes above the ground are no heights, and were left out: {points}.")
    document.note_points(document.names_of(above_ground), message)
    if document.has_heights and document.height_kind == "unknown":
        document.heights_in_doubt = True
        document.notes.append(
            _(
                "The points are clamped to the ground, so their altitudes may be ellipsoidal, "
                "above sea level, or a map's terrain. Check where they came from."
            )
        )
    return list(document.notes)
