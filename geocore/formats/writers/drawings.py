"""Points as geometry: DXF, KML and GeoJSON."""

import json
import math
from collections.abc import Iterator
from html import escape

import numpy as np

from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.base.points import PointList
from geocore.datums.conversion import on_earth
from geocore.formats.layouts import Layout
from geocore.formats.writers.columns import (
    ANGLE_DECIMALS,
    FAILED,
    LENGTH_DECIMALS,
    NOT_IN_XML,
    as_gdal_reads_kml,
    decimals_of,
    distinct_names,
    names_of,
)
from geocore.geometry.plane_axes import to_east_north

# Release 12 has no UTF-8. GDAL garbles Slovak letters unless they come in a declared code page.
_DXF_ENCODING = "cp1250"
_DXF_LETTERS = frozenset(bytes(range(32, 256)).decode(_DXF_ENCODING, "ignore")) - {"\x7f"}
_DXF_HEADER = "9\n$ACADVER\n1\nAC1009\n9\n$DWGCODEPAGE\n3\nANSI_1250\n9\n$PDMODE\n70\n3\n"
# The fields that GDAL gives every placemark.
_KML_FIELDS = (
    "Name",
    "description",
    "timestamp",
    "begin",
    "end",
    "altitudeMode",
    "tessellate",
    "extrude",
    "visibility",
    "drawOrder",
    "icon",
    "snippet",
)


def _dxf_text(text: str) -> str:
    text = " ".join(text.splitlines()).replace("^", "^ ").replace("\\", "\\U+005C")
    text = text.replace("%", "%%%") if "%%" in text else text
    return "".join(
        letter if letter in _DXF_LETTERS else f"\\U+{min(ord(letter), 0xFFFD):04X}"
        for letter in text
    )


def as_dxf(points: PointList) -> bytes:
    """Release 12 entities, which every CAD program reads. x is east and y north, so S-JTSK is
    drawn at x = −Y, y = −X.
    """
    places = to_east_north(np.nan_to_num(points.coordinates), Layout.of_points(points).axes)
    height = (
        max(0.2, float(np.ptp(places[:, :2], axis=0).max(initial=0)) / 200) if len(places) else 1
    )
    parts = [
        f"0\nSECTION\n2\nHEADER\n{_DXF_HEADER}999\nsystem: {_dxf_text(points.system[:240])}\n",
        "0\nENDSEC\n0\nSECTION\n2\nENTITIES\n",
    ]
    marks = points.extras.get(FAILED[0], ("",) * len(points))
    for name, (x, y, z), given, mark in zip(
        points.ids, places.tolist(), points.coordinates[:, 2].tolist(), marks, strict=True
    ):
        place = f"10\n{x:.4f}\n20\n{y:.4f}\n30\n{z:.4f}\n"
        layer = "POINTS_NO_HEIGHT" if math.isnan(given) else "POINTS"
        layer += "_FAILED_CHECKS" if mark == FAILED[1] else ""
        parts.append(
            f"0\nPOINT\n8\n{layer}\n{place}0\nTEXT\n8\nLABELS\n{place}40\n{height:.2f}\n1\n{_dxf_text(name)}\n"
        )
    return "".join([*parts, "0\nENDSEC\n0\nEOF\n"]).replace("\n", "\r\n").encode(_DXF_ENCODING)


def _features(
    points: PointList, measured: PointList, names: list[str]
) -> Iterator[tuple[list[float], dict[str, str | float | None]]]:
    """Longitude, latitude and height where there is one, and the attributes, of each point."""
    decimals = decimals_of(points)
    for row, ((lat, lon, h), values) in enumerate(
        zip(on_earth(measured).tolist(), points.coordinates.tolist(), strict=True)
    ):
        if math.isnan(lat):
            raise GeocoreError(
                _(
                    "{point} has no place in ETRS89, so it cannot go on a map. Check its system.",
                    point=points.ids[row],
                )
            )
        numbers = (
            None if math.isnan(value) else round(value, places)
            for value, places in zip(values, decimals, strict=True)
        )
        cells = [points.ids[row], *numbers, *(texts[row] for texts in points.extras.values())]
        attributes = dict(zip(names, cells, strict=True))
        position_on_earth = [round(lon, ANGLE_DECIMALS), round(lat, ANGLE_DECIMALS)]
        yield position_on_earth + ([] if math.isnan(h) else [round(h, LENGTH_DECIMALS)]), attributes


def as_geojson(points: PointList, measured: PointList) -> bytes:
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": place},
            "properties": attributes,
        }
        for place, attributes in _features(points, measured, distinct_names(names_of(points)))
    ]
    return json.dumps(
        {"type": "FeatureCollection", "system": points.system, "features": features},
        ensure_ascii=False,
    ).encode()


def as_kml(points: PointList, measured: PointList) -> bytes:
    """Clamped to the ground, since KML's altitudes are not ellipsoidal."""

    def xml(value: object) -> str:
        return escape(NOT_IN_XML.sub(" ", str(value)))

    parts = [
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>',
        f"<description>system: {xml(points.system)}</description>",
    ]
    names = distinct_names(names_of(points), _KML_FIELDS, as_gdal_reads_kml)
    for (lon, lat, *_height), attributes in _features(points, measured, names):
        name = xml(attributes.pop("id"))
        data = "".join(
            f'<Data name="{xml(key)}"><value>{xml(value)}</value></Data>'
            for key, value in attributes.items()
            if value not in (None, "")
        )
        parts.append(
            f"<Placemark><name>{name}</name><ExtendedData>{data}</ExtendedData>"
            f"<Point><coordinates>{lon:.9f},{lat:.9f}</coordinates></Point></Placemark>"
        )
    return "\n".join([*parts, "</Document></kml>\n"]).encode()
