"""Trimble JobXML, which is always in metres and decimal degrees.

Its distances are raw: the prism's constant and the atmosphere's ppm are applied, as in JAG3D.
An azimuth is the circle's reading plus `OrientationCorrection`, as in Trimble's own style sheets.
"""

import math
import re
from dataclasses import dataclass, replace

from geocore.base.errors import GeocoreError, excerpt
from geocore.base.i18n import N_, _
from geocore.base.occupations import PDOP, RECORDS, SOLUTION, TIME
from geocore.formats.document import Axes, Document
from geocore.formats.found import ANTENNA
from geocore.formats.layouts import Layout
from geocore.formats.readers.fields import measured, one_line, optional_number
from geocore.formats.readers.reporting import DELETED, NOT_READ, OTHER_COORDINATES, say_quality
from geocore.formats.readers.safe_xml import Element, elements
from geocore.survey.faces import is_second_face
from geocore.survey.measurements import Pointing

_FORMS: dict[str, tuple[Axes, tuple[str, str, str]]] = {
    "Grid": ("plane", ("East", "North", "Elevation")),
    "ComputedGrid": ("plane", ("East", "North", "Elevation")),
    "WGS84": ("geographic", ("Latitude", "Longitude", "Height")),
    "ECEF": ("geocentric", ("X", "Y", "Z")),
}
# Of a point's record: the methods that are a plain pointing, and means that repeat such.
_PLAIN = ("", "DirectReading", "AverageMeasurements", "AngleOnly", "HorizontalAngleOnly")
_MEANS = "MTA"
_KEYED_IN = "Coordinates"
_SETTINGS = ("StationRecord", "BackBearingRecord", "TargetRecord", "AtmosphereRecord")
_OTHER_AXES = re.compile(r"SouthAzimuth>\s*true|GridOrientation>\s*Increasing(?!NorthEast)")
_UNFIXED = re.compile("Float|Autonomous|WAAS|Code")


@dataclass(frozen=True)
class _Point:
    """`key` ties a reduced point to its record in the field book."""

    line: int
    key: str
    name: str
    code: str
    places: dict[Axes, list[str]]
    at_antenna: bool
    occupation: dict[str, str]


def read(text: str, layout: Layout) -> Document:
    if layout.kind == "polar":
        return _measurements(text, Document.for_layout(layout))
    reduced, booked, deleted, has_geoid = [], [], set(), False
    for element in elements(text, ("Point", "PointRecord", "VerticalAdjustment")):
        if element.name == "VerticalAdjustment":
            has_geoid = "Geoid" in element.value("Type")
        elif _is_set(element, "Deleted"):
            deleted.add(element.attributes.get("ID", ""))
        elif element.name == "PointRecord":
            booked.append(_point(element))
        elif element.parent is not None and element.parent.name == "Reductions":
            reduced.append(_point(element))
    reduced = [point for point in reduced if not point.key or point.key not in deleted]
    axes = _choose_axes([*reduced, *booked], layout)
    document = Document(axes)
    if axes == "geographic":
        document.height_kind = "ellipsoidal"
    elif axes == "plane" and has_geoid:
        document.height_kind = "sea-level"
    # The reductions hold each point's best coordinates. The field book fills in what they lack.
    chosen = [point for point in reduced if axes in point.places]
    names = {point.name for point in chosen}
    chosen += [point for point in booked if axes in point.places and point.name not in names]
    occupations = {point.key: point.occupation for point in booked if point.key}
    for point in chosen:
        _add(document, replace(point, occupation=occupations.get(point.key, point.occupation)))
    names = {point.name for point in chosen}
    for point in [*reduced, *booked]:
        if point.places and point.name not in names:
            document.refuse(point.line, _(OTHER_COORDINATES, point=excerpt(point.name)))
            names.add(point.name)
    raised = [point.name for point in chosen if point.at_antenna and axes != "plane"]
    message = N_(
        "These positions are of the antenna, not of the mark below it: {points}. Export the job "
        "with its reduced coordinates."
    )
    document.note_points(raised, message)
    say_quality(document)
    if deleted:
        document.remark(_(DELETED))
    document.measured = [point.name for point in [*reduced, *booked] if point.name not in names]
    return document


def _is_set(element: Element, name: str) -> bool:
    return element.value(name).lower() in ("true", "1")


def _point(element: Element) -> _Point:
    places: dict[Axes, list[str]] = {}
    for tag, (axes, names) in _FORMS.items():
        form = element.child(tag)
        if form is not None and any(cells := [form.value(name) for name in names]):
            places.setdefault(axes, cells)
    return _Point(
        element.line,
        element.attributes.get("ID") or element.value("ID"),
        one_line(element.value("Name")),
        one_line(element.value("Code")),
        places,
        at_antenna=bool(element.value("AntennaID")),
        occupation=_occupation(element),
    )


def _occupation(element: Element) -> dict[str, str]:
    """What a GNSS record says of itself."""
    if (control := element.child("QualityControl1")) is None:
        return {}
    method = element.value("SurveyMethod")
    return {
        SOLUTION: "fix" if method.endswith("Fix") else method if _UNFIXED.search(method) else "",
        PDOP: control.value("PDOP")[:5],
        RECORDS: control.value("NumberOfPositionsUsed"),
        TIME: element.attributes.get("TimeStamp", ""),
    }


def _choose_axes(points: list[_Point], layout: Layout) -> Axes:
    """Those of the layout, if the file has them."""
    wanted: Axes = layout.kind if layout.kind in ("geographic", "geocentric") else "plane"
    present = [axes for point in points for axes in point.places]
    if layout.kind == "cartesian" and wanted not in present:
        wanted = "geocentric"
    return wanted if wanted in present or not present else present[0]


def _add(document: Document, point: _Point) -> None:
    with document.record(point.line):
        first, second, third = map(optional_number, point.places[document.axes])
        is_raised = point.at_antenna and document.axes != "plane"
        texts = {"code": point.code, ANTENNA[0]: ANTENNA[1] if is_raised else ""}
        document.add(point.line, point.name, (first, second, third), texts | point.occupation)


def _number(element: Element | None, name: str, otherwise: float = math.nan) -> float:
    return optional_number(element.value(name)) if element and element.value(name) else otherwise


def _set_up(document: Document, line: int, station: Element | None, back: Element | None) -> None:
    """A backsight's record that has no readings of its own gives the circle that was set."""
    name, backsight = (
        one_line(each.value(key)) if each else ""
        for each, key in ((station, "StationName"), (back, "BackSight"))
    )
    height, circle = _number(station, "TheodoliteHeight"), _number(back, "Face1HorizontalCircle")
    document.set_up(line, name, height, _number(back, "OrientationCorrection"), backsight, circle)
    # A free scale is what one stationing found, and holds for no other.
    if station and station.value("ScaleType") != "Free":
        document.scale = _number(station, "ScaleFactor")


def _pointing(element: Element, circle: Element, settings: dict[str, Element]) -> Pointing:
    if element.value("Method") not in _PLAIN:
        raise GeocoreError(_(NOT_READ, name=excerpt(element.value("Method"))))
    station, target = (settings.get(element.value(key)) for key in ("StationID", "TargetID"))
    air = settings.get(station.value("AtmosphereID")) if station else None
    ppm = _number(air, "PPM", 0) if air and _is_set(air, "ApplyPPMToRawDistances") else 0
    slope = measured(_number(circle, "EDMDistance")) * (1 + ppm / 1e6)
    name, direction = one_line(element.value("Name")), _number(circle, "HorizontalCircle")
    zenith = _number(circle, "VerticalCircle")
    if circle.value("Face") == "Face2" and not is_second_face(zenith):
        direction = (direction + 180) % 360
    return Pointing(
        element.line,
        name,
        direction,
        zenith,
        slope + _number(target, "PrismConstant", 0),
        target_height=_number(target, "TargetHeight"),
        code=one_line(element.value("Code")),
        purpose="backsight" if element.value("Classification").lower() == "backsight" else "",
    )


def _store(document: Document, element: Element, sources: dict[str, str]) -> None:
    """A point stays where it was keyed in or first put, whatever later shots to it give.

    `sources` holds the method by which each point got its position.
    """
    point, method = _point(element), element.value("Method")
    if "plane" not in point.places or element.child(_MEANS):
        return
    setup, source = document.current, sources.get(point.name)
    if element.child("Circle"):
        if source and setup and setup.pointings:
            east, north, height = map(optional_number, point.places["plane"])
            setup.pointings[-1] = replace(setup.pointings[-1], own=(east, north, height))
        else:
            _add(document, point)
            sources[point.name] = method or _PLAIN[1]
        return
    is_mean = element.value("Classification") == "Averaged"
    if is_mean and source == _KEYED_IN:
        return
    # These are no shot's coordinates, so the last one must not take them for its own.
    document.current = None
    _add(document, point)
    document.current = setup
    sources[point.name] = "Averaged" if is_mean else method or _KEYED_IN
    if method == "Resection":
        document.resected.add(point.name)


def _measurements(text: str, document: Document) -> Document:
    """Records refer to each other by id, and a backsight's may come after its sights."""
    every = list(elements(text, ("PointRecord", *_SETTINGS)))
    settings = {each.attributes.get("ID", "?"): each for each in every if each.name in _SETTINGS}
    under, sources = None, dict[str, str]()
    for element in (each for each in every if each.name == "PointRecord"):
        if _is_set(element, "Deleted"):
            document.remark(_(DELETED))
            continue
        with document.record(element.line):
            if circle := element.child("Circle"):
                station, back = (element.value(key) for key in ("StationID", "BackBearingID"))
                if (station, back) != under or not document.current:
                    document.current, under = None, (station, back)
                    _set_up(document, element.line, settings.get(station), settings.get(back))
                document.sight(_pointing(element, circle, settings))
            _store(document, element, sources)
    if _OTHER_AXES.search(text):
        # Nothing at hand tells what the correction counts from then, so the coordinates must.
        for setup in document.setups:
            setup.turn = math.nan
    return document
