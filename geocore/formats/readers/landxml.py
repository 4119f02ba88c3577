"""LandXML points, which are northing, easting and elevation."""

import math
from collections import Counter

from geocore.base.errors import GeocoreError
from geocore.formats.layouts import Layout
from geocore.formats.readers.declared_systems import compare_system
from geocore.formats.readers.fields import FOOT, US_FOOT, damaged, number, one_line, unknown_unit
from geocore.formats.readers.records import Records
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


def read(text: str, layout: Layout) -> Records:
    records, surface = Records("plane"), Records("plane")
    skipped: Counter[str] = Counter()
    measured, references, code = [], [], ""
    units = 1.0, 1.0
    for element in elements(text, _WANTED):
        if element.name in ("Metric", "Imperial"):
            units = _units(element)
        elif element.name == "CoordinateSystem":
            code = element.attributes.get("epsgCode", "")
        elif element.name in _NO_POINTS:
            skipped[element.name] += 1
        elif element.name in _SURVEYED and not element.text.strip():
            measured += [_name(element)] * (element.name == "TargetPoint")
        elif "pntRef" in element.attributes and not element.text.strip():
            references.append(element)
        else:
            _add(surface if element.name == "P" else records, element)
    _resolve(records, references)
    if not records.ids and not records.problems:
        records = surface
    elif surface.ids:
        skipped["Surface/P"] = len(surface.ids)
    length, height = units
    records.coordinates = [(x * length, y * length, z * height) for x, y, z in records.coordinates]
    say_unit(records, length)
    merge_repeats(records)
    say_measured(records, measured, "LandXML")
    say_skipped(records, skipped)
    if code.isascii() and code.isdigit() and len(code) < 7 and int(code):
        compare_system(records, int(code), layout)
    return records


def _units(element: Element) -> tuple[float, float]:
    """Metres in a unit of length, and in one of elevation."""
    length = element.attributes.get("linearUnit", "meter" if element.name == "Metric" else "")
    height = element.attributes.get("elevationUnit", length)
    # The schema has one word for both feet.
    height = length if height == "feet" and length == "USSurveyFoot" else height
    for name in (length, height):
        if name.lower() not in _METRES:
            raise unknown_unit(name)
    return _METRES[length.lower()], _METRES[height.lower()]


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


def _add(records: Records, point: Element) -> None:
    name, cells = _name(point), point.text.split()
    try:
        if len(cells) not in (2, 3):
            raise damaged(" ".join([name, *cells]))
        north, east, *height = map(number, cells)
    except GeocoreError as error:
        records.refuse(point.line, error)
        return
    records.add(point.line, name, (east, north, (*height, math.nan)[0]), _texts(point, name))


def _resolve(records: Records, references: list[Element]) -> None:
    """A point group lists points by reference. Under a new name, that is a new point."""
    places = dict(zip(records.ids, records.coordinates, strict=True))
    for point in references:
        name, target = _name(point), point.attributes["pntRef"]
        if target not in places:
            records.refuse(point.line, damaged(f"CgPoint pntRef={target}"))
        elif name != target:
            records.add(point.line, name, places[target], _texts(point, name))
