"""Trimble JobXML, which is always in metres and decimal degrees."""

from dataclasses import dataclass

from geocore.base.errors import GeocoreError, excerpt, listing
from geocore.base.i18n import _
from geocore.formats.found import ANTENNA
from geocore.formats.layouts import Layout
from geocore.formats.readers.fields import one_line, optional_number
from geocore.formats.readers.records import Axes, Records
from geocore.formats.readers.reporting import OTHER_COORDINATES, merge_repeats, say_measured
from geocore.formats.readers.safe_xml import Element, elements

_FORMS: dict[str, tuple[Axes, tuple[str, str, str]]] = {
    "Grid": ("plane", ("East", "North", "Elevation")),
    "ComputedGrid": ("plane", ("East", "North", "Elevation")),
    "WGS84": ("geographic", ("Latitude", "Longitude", "Height")),
    "ECEF": ("geocentric", ("X", "Y", "Z")),
}
_AXES: dict[str, Axes] = {"geographic": "geographic", "geocentric": "geocentric"}


@dataclass(frozen=True)
class _Point:
    """`key` ties a reduced point to its record in the field book."""

    line: int
    key: str
    name: str
    code: str
    places: dict[Axes, list[str]]
    at_antenna: bool


def read(text: str, layout: Layout) -> Records:
    reduced, booked, deleted, has_geoid = [], [], set(), False
    for element in elements(text, ("Point", "PointRecord", "VerticalAdjustment")):
        if element.name == "VerticalAdjustment":
            has_geoid = "Geoid" in element.value("Type")
        elif element.value("Deleted").lower() in ("true", "1"):
            deleted.add(element.attributes.get("ID", ""))
        elif element.name == "PointRecord":
            booked.append(_point(element))
        elif element.parent is not None and element.parent.name == "Reductions":
            reduced.append(_point(element))
    reduced = [point for point in reduced if not point.key or point.key not in deleted]
    axes = _choose_axes([*reduced, *booked], layout)
    records = Records(axes)
    if axes == "geographic":
        records.height_kind = "ellipsoidal"
    elif axes == "plane" and has_geoid:
        records.height_kind = "sea-level"
    # The reductions hold each point's best coordinates. The field book fills in what they lack.
    chosen = [point for point in reduced if axes in point.places]
    names = {point.name for point in chosen}
    chosen += [point for point in booked if axes in point.places and point.name not in names]
    for point in chosen:
        _add(records, point)
    names = {point.name for point in chosen}
    for point in [*reduced, *booked]:
        if point.places and point.name not in names:
            records.refuse(point.line, _(OTHER_COORDINATES, point=excerpt(point.name)))
            names.add(point.name)
    if raised := [excerpt(point.name) for point in chosen if point.at_antenna and axes != "plane"]:
        records.notes.append(
            _(
                "These positions are of the antenna, not of the mark below it: {points}. Export "
                "the job with its reduced coordinates.",
                points=listing(raised),
            )
        )
    if deleted:
        records.remarks.append(_("Deleted records were left out"))
    merge_repeats(records)
    pending = (point.name for point in [*reduced, *booked] if point.name not in names)
    say_measured(records, pending, "Trimble JobXML")
    return records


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
    )


def _choose_axes(points: list[_Point], layout: Layout) -> Axes:
    """Those of the layout, if the file has them."""
    wanted = _AXES.get(layout.kind, "plane")
    present = [axes for point in points for axes in point.places]
    if layout.kind == "cartesian" and wanted not in present:
        wanted = "geocentric"
    return wanted if wanted in present or not present else present[0]


def _add(records: Records, point: _Point) -> None:
    try:
        first, second, third = map(optional_number, point.places[records.axes])
    except GeocoreError as error:
        records.refuse(point.line, error)
    else:
        is_raised = point.at_antenna and records.axes != "plane"
        texts = {"code": point.code, ANTENNA[0]: ANTENNA[1] if is_raised else ""}
        records.add(point.line, point.name, (first, second, third), texts)
