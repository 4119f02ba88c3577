"""The formats that points can be written in."""

from collections.abc import Callable
from dataclasses import dataclass

from numpy.typing import ArrayLike

from geocore.base.errors import GeocoreError, warn
from geocore.base.i18n import N_, _
from geocore.base.points import PointList, numbered_if_bare
from geocore.datums.height_kinds import contradictions
from geocore.datums.systems import find_system
from geocore.formats.writers.drawings import as_dxf, as_geojson, as_kml
from geocore.formats.writers.export import Export
from geocore.formats.writers.tables import as_plain_list, as_workbook, delimited


@dataclass(frozen=True)
class Format:
    title: str
    extension: str
    write: Callable[[Export], bytes]


FORMATS = {
    "csv": Format(N_("CSV"), "csv", lambda export: delimited(export, ",").encode()),
    # Excel takes a file for UTF-8 only if it starts with the mark.
    "csv-sk": Format(
        N_("CSV for Slovak and Czech Excel"),
        "csv",
        lambda export: delimited(export, ";", True).encode("utf-8-sig"),
    ),
    "txt": Format(N_("Plain list"), "txt", as_plain_list),
    "xlsx": Format(N_("Excel workbook"), "xlsx", as_workbook),
    "dxf": Format(N_("DXF drawing"), "dxf", as_dxf),
    "kml": Format(N_("KML"), "kml", as_kml),
    "geojson": Format(N_("GeoJSON"), "geojson", as_geojson),
}
# These need a position for every point.
DRAWINGS = ("dxf", "kml", "geojson")


def formats_for(export: Export) -> list[str]:
    """Those that make sense for these points."""
    unfit = set() if export.layout.kind in ("projected", "cartesian") else {"dxf"}
    unfit |= set() if export.on_earth else {"kml", "geojson"}
    return [name for name in FORMATS if name not in unfit]


def write_export(export: Export, format: str) -> bytes:
    if not isinstance(format, str) or format not in formats_for(export):
        raise GeocoreError(
            _(
                "These points cannot be written as “{format}”. Choose from: {choices}.",
                format=format,
                choices=", ".join(formats_for(export)),
            ),
            "format",
        )
    return FORMATS[format].write(export)


def write_points(points: PointList | ArrayLike, system: str, format: str) -> bytes:
    """A file's content, as csv, csv-sk, txt, xlsx, dxf, kml or geojson."""
    points, found = numbered_if_bare(points, "points"), find_system(system, "system")
    content = write_export(Export.of(points, found), format)
    for doubt in contradictions(points, found):
        warn(doubt)
    return content
