"""GPX waypoints, and the points of routes and tracks."""

import math

from geocore.base.points import HeightKind
from geocore.formats.document import Document
from geocore.formats.layouts import Layout
from geocore.formats.readers.fields import number, one_line, optional_number
from geocore.formats.readers.reporting import settle_heights
from geocore.formats.readers.safe_xml import elements

_KINDS = {"wpt": "waypoint", "rtept": "route", "trkpt": "track"}
_TEXTS = {"desc": "description", "cmt": "comment", "time": "time", "fix": "fix"}


def read(text: str, layout: Layout) -> Document:
    document = Document("geographic")
    kinds: list[HeightKind] = []
    sources = []
    for point in elements(text, _KINDS):
        with document.record(point.line):
            lat, lon = (number(point.attributes.get(name, "")) for name in ("lat", "lon"))
            height = optional_number(point.value("ele"))
            # Programs that know no geoid write a zero.
            separation = optional_number(point.value("geoidheight")) or math.nan
            is_ellipsoidal = not math.isnan(separation)
            known = (each for each in point.children if each.name in _TEXTS)
            texts = {_TEXTS[each.name]: one_line(each.text) for each in known}
            place = lat, lon, height + separation if is_ellipsoidal else height
            document.add(point.line, one_line(point.value("name")), place, texts)
            kinds.append("ellipsoidal" if is_ellipsoidal else "sea-level")
            sources.append(_KINDS[point.name])
    if len(set(sources)) > 1:
        for texts, source in zip(document.texts, sources, strict=True):
            texts["kind"] = source
    settle_heights(document, kinds)
    return document
