"""LandXML points, which are northing, easting and elevation."""

import math
from collections import Counter

from geocore.base.errors import excerpt
from geocore.base.i18n import _
from geocore.formats.document import Document
from geocore.formats.found import unless_confirmed
from geocore.formats.layouts import Layout
from geocore.formats.readers.declared_systems import compare_system
from geocore.formats.readers.fields import FOOT, US_FOOT, damaged, number, one_line, unknown_unit
from geocore.formats.readers.reporting import merge_repeats, say_measured, say_skipped, say_unit
from geocore.formats.readers.safe_xml import Element, elements

_METRES = {
    "meter": 1.0,
    "metre": 1.0,
    "millimeter": 1e-3,
    "centimeter": 1e-2,
    "kilometer": 1e3,
    "foot": FOOT,
    "feet": FOOT,
    "internationalfoot": FOOT,
    "ussurveyfoot": US_FOOT,
    "inch": FOOT / 12,
    "mile": FOOT * 5280,
}
_SURVEYED = ("TargetPoint", "InstrumentPoint", "BacksightPoint")
_NO_POINTS = ("Alignment", "Parcel", "PlanFeature", "PipeNetwork")
_WANTED = ("Metric", "Imperial", "CoordinateSystem", "CgPoint", "P", *_SURVEYED, *_NO_POINTS)


def read(text: str, layout: Layout) -> Document:
    document, surface = Document("plane"), Document("plane")
    skipped: Counter[str] = Counter()
    measured, references, code = [], [], ""
    units = None
    for element in elements(text, _WANTED):
        if element.name in ("Metric", "Imperial"):
            units = element
        elif element.name == "CoordinateSystem":
            code = element.attributes.get("epsgCode", "")
        elif element.name in _NO_POINTS:
            skipped[element.name] += 1
        elif element.name in _SURVEYED and not element.text.strip():
            measured += [_name(element)] * (element.name == "TargetPoint")
        elif "pntRef" in element.attributes and not element.text.strip():
            references.append(element)
        else:
            _add(surface if element.name == "P" else document, element)
    _resolve(document, references)
    if not document.ids and not document.problems:
        document = surface
    elif surface.ids:
        skipped["Surface/P"] = len(surface.ids)
    length = _unit(units) if units else 1.0
    document.coordinates = [
        (x * length, y * length, z * length) for x, y, z in document.coordinates
    ]
    if units:
        _doubt_heights(document, units)
    say_unit(document, length)
    merge_repeats(document)
    document.measured = [name or "?" for name in measured]
    say_measured(document, "LandXML")
    say_skipped(document, skipped)
    if code.isascii() and code.isdigit() and len(code) < 7 and int(code):
        compare_system(document, int(code), layout)
    return document


def _unit(element: Element) -> float:
    """In metres. The schema's elevationUnit is for attributes, and not for a point's numbers."""
    name = element.attributes.get("linearUnit", "meter" if element.name == "Metric" else "")
    if name.lower() not in _METRES:
        raise unknown_unit(name)
    return _METRES[name.lower()]


def _doubt_heights(document: Document, element: Element) -> None:
    """Programs disagree on it, so a file that gives two units may mean either."""
    length, height = (element.attributes.get(name, "") for name in ("linearUnit", "elevationUnit"))
    # The schema has one word for both feet.
    if height and abs(_METRES.get(height.lower(), 0) / _unit(element) - 1) > 1e-4:
        message = _(
            "The file's unit is {length}, and that of its elevations {height}. By the schema, a "
            "point's height is in the first, and was read so.",
            length=excerpt(length),
            height=excerpt(height),
        )
        document.doubts.append(unless_confirmed(message, "height"))


def _name(point: Element) -> str:
    names = [point.attributes.get(key, "") for key in ("name", "pntRef", "id", "oID")]
    if point.name == "InstrumentPoint" and point.parent is not None:
        names.append(point.parent.attributes.get("stationName", ""))
    if point.name in _SURVEYED:
        names.append(point.attributes.get("desc", ""))
    return one_line(next(filter(None, names), ""))


def _texts(point: Element, name: str) -> dict[str, str]:
    code, description = (one_line(point.attributes.get(key, "")) for key in ("code", "desc"))
    return {"code": code, "description": "" if description == name else description}


def _add(document: Document, point: Element) -> None:
    name, cells = _name(point), point.text.split()
    with document.record(point.line):
        if len(cells) not in (2, 3):
            raise damaged(" ".join([name, *cells]))
        north, east, *height = map(number, cells)
        document.add(point.line, name, (east, north, (*height, math.nan)[0]), _texts(point, name))


def _resolve(document: Document, references: list[Element]) -> None:
    """A point group lists points by reference. Under a new name, that is a new point."""
    places = dict(zip(document.ids, document.coordinates, strict=True))
    for point in references:
        name, target = _name(point), point.attributes["pntRef"]
        if target not in places:
            document.refuse(point.line, damaged(f"CgPoint pntRef={target}"))
        elif name != target:
            document.add(point.line, name, places[target], _texts(point, name))
