"""The formats that points can be written in. Axes and column names come from the points."""

from dataclasses import replace
from typing import NamedTuple

from numpy.typing import ArrayLike

from geocore.base.errors import GeocoreError, warn
from geocore.base.i18n import N_, _
from geocore.base.points import PointList, numbered_if_bare
from geocore.datums.height_kinds import height_question
from geocore.datums.sources import in_source
from geocore.datums.systems import find_system
from geocore.formats.layouts import Layout
from geocore.formats.writers.tables import as_plain_list, as_workbook, delimited


class Format(NamedTuple):
    title: str
    extension: str


FORMATS = {
    "csv": Format(N_("CSV"), "csv"),
    "csv-sk": Format(N_("CSV for Slovak and Czech Excel"), "csv"),
    "txt": Format(N_("Plain list"), "txt"),
    "xlsx": Format(N_("Excel workbook"), "xlsx"),
    "dxf": Format(N_("DXF drawing"), "dxf"),
    "kml": Format(N_("KML"), "kml"),
    "geojson": Format(N_("GeoJSON"), "geojson"),
}
# These need a position for every point.
DRAWINGS = ("dxf", "kml", "geojson")


def formats_for(system: str, is_measured: bool = False) -> list[str]:
    """Those that make sense for its points. GNSS places those that it measured."""
    layout = Layout.named(system)
    is_mappable = is_measured or (layout.known and layout.known.is_on_earth)
    unfit = (set() if layout.axes else {"dxf"}) | (set() if is_mappable else {"kml", "geojson"})
    return [name for name in FORMATS if name not in unfit]


def write_list(
    points: PointList, format: str, angle_unit: str = "deg", measured: PointList | None = None
) -> bytes:
    """`measured` are the same points as GNSS gave them, which then place them on a map."""
    choices = formats_for(points.system, measured is not None)
    if not isinstance(format, str) or format not in choices:
        raise GeocoreError(
            _(
                "These points cannot be written as “{format}”. Choose from: {choices}.",
                format=format,
                choices=", ".join(choices),
            ),
            "format",
        )
    match format:
        case "csv":
            return delimited(points, ",", False, angle_unit).encode()
        case "csv-sk":
            # Excel takes a file for UTF-8 only if it starts with the mark.
            return delimited(points, ";", True, angle_unit).encode("utf-8-sig")
        case "txt":
            return as_plain_list(points, angle_unit)
        case "xlsx":
            return as_workbook(points)
    # The command lists the formats at each start, and seldom draws.
    from geocore.formats.writers.drawings import as_dxf, as_geojson, as_kml

    if format == "dxf":
        return as_dxf(points)
    return (as_kml if format == "kml" else as_geojson)(points, measured or points)


def write_points(points: PointList | ArrayLike, system: str | None, format: str) -> bytes:
    """A file's content, as csv, csv-sk, txt, xlsx, dxf, kml or geojson.

    With None for the `system`, it is the list's own.
    """
    try:
        points, name = in_source(numbered_if_bare(points, "points"), system)
    except GeocoreError as error:
        error.field = "system" if error.field == "source" else error.field
        raise
    if system is not None:
        points = replace(points, system=find_system(name, "system").name)
    content = write_list(points, format)
    known = Layout.named(points.system).known
    if known and height_question(points, known):
        warn(_("The heights may not be of the system's kind, and were written as they are."))
    return content
