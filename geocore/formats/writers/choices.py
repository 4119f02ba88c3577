"""The formats that points can be written in. Axes and column names come from the points."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geocore.base.arguments import as_count, as_id, expect
from geocore.base.errors import GeocoreError, blaming, warn
from geocore.base.i18n import N_, _
from geocore.base.points import PointList, numbered_if_bare
from geocore.datums.height_kinds import height_question
from geocore.datums.sources import in_source
from geocore.datums.systems import find_system
from geocore.drawings.drawing import Drawing
from geocore.formats.layouts import Layout
from geocore.formats.writers.cadastre import Survey, as_cadastral_list
from geocore.formats.writers.instruments import as_gsi, as_sdr33
from geocore.formats.writers.sigmas import with_sigma_columns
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
    "cadastre": Format(N_("List for the cadastre"), "txt"),
    "gsi": Format(N_("Leica GSI-16"), "gsi"),
    "gsi8": Format(N_("Leica GSI-8"), "gsi"),
    "sdr": Format(N_("Sokkia SDR33"), "sdr"),
}
# These need a position for every point.
PLACED = ("dxf", "kml", "geojson", "cadastre", "gsi", "gsi8", "sdr")
# The cadastres are kept in these, and not in JTSK03 or S-JTSK/05.
_CADASTRAL = ("sjtsk", "cz-jtsk", "sk-jtsk")
SMALLEST_SCALE = 10_000_000
# Metres, at eight digits of millimetres.
_GSI8_ENDS = 100_000


def formats_for(system: str, is_measured: bool = False, coordinates: ArrayLike = ()) -> list[str]:
    """Those that make sense for its points, with any `coordinates`. GNSS places those that it
    measured.
    """
    layout = Layout.named(system)
    known, is_plane = layout.known, bool(layout.axes)
    is_mappable = is_measured or bool(known and known.is_on_earth)
    fits = {
        "dxf": is_plane,
        "kml": is_mappable,
        "geojson": is_mappable,
        "cadastre": bool(known and known.base in _CADASTRAL),
        "gsi": is_plane,
        "gsi8": is_plane and not (np.abs(coordinates) >= _GSI8_ENDS).any(),
        "sdr": is_plane,
    }
    return [name for name in FORMATS if fits.get(name, True)]


def write_list(
    points: PointList,
    format: str,
    angle_unit: str = "deg",
    measured: PointList | None = None,
    survey: Survey | None = None,
    draw: Callable[[PointList], Drawing] = Drawing.of,
) -> bytes:
    """`measured` are the same points as GNSS gave them, which then place them on a map.

    `draw` gives them their lines and styles, in the formats that have any.
    """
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
        case "cadastre":
            return as_cadastral_list(points, survey or Survey())
        case "gsi" | "gsi8":
            return as_gsi(points, 8 if format == "gsi8" else 16)
        case "sdr":
            return as_sdr33(points)
    # The command lists the formats at each start, and seldom draws.
    if format == "dxf":
        from geocore.formats.writers.dxf import as_dxf

        return as_dxf(draw(points))
    from geocore.formats.writers.drawings import as_geojson, as_kml

    return (as_kml if format == "kml" else as_geojson)(draw(points), measured or points)


def write_points(
    points: PointList | ArrayLike,
    system: str | None,
    format: str,
    *,
    cadastral_area: str | int | None = None,
    survey: str | int | None = None,
    survey_points: str = "",
    scale: int = 0,
) -> bytes:
    """A file's content, as csv, csv-sk, txt, xlsx, dxf, kml, geojson, cadastre, gsi, gsi8 or sdr.

    With None for the `system`, it is the list's own. In a Czech list for the `cadastre`, short ids
    are completed by the `cadastral_area` and the `survey` (ZPMZ): those among its `survey_points`,
    as in "1-25, 4001", or without them those with a time of measuring. Any other is refused. The
    texts and symbols of a `dxf` are sized for 1:`scale`, or with 0 for a round scale that fits A3.
    The points' σ go into a table, a kml and a geojson.
    """
    own = Survey(
        "" if cadastral_area is None else as_id(cadastral_area, "cadastral_area"),
        "" if survey is None else as_id(survey, "survey"),
        expect(survey_points, str, "survey_points").strip(),
    )
    points = numbered_if_bare(points, "points")
    with blaming("system"):
        points, name = in_source(points, system)
    if system is not None:
        points = replace(points, system=find_system(name, "system").name)
    draw = partial(Drawing.of, scale=as_count(scale, SMALLEST_SCALE, "scale"))
    if expect(format, str, "format") == "cadastre":
        # Not at the top, where each start of the command would wait for it.
        from geocore.base.occupations import ids_with_no_time

        own = own._replace(given=ids_with_no_time(points, points.ids))
    content = write_list(with_sigma_columns(points), format, survey=own, draw=draw)
    known = Layout.named(points.system).known
    if known and height_question(points, known):
        warn(_("The heights may not be of the system's kind, and were written as they are."))
    return content
