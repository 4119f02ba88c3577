"""Points as geometry: DXF, KML and GeoJSON."""

import json
import math
from collections.abc import Iterator
from html import escape

import numpy as np

from geocore.errors import GeocoreError
from geocore.formats.writers.export import ANGLE_DECIMALS, LENGTH_DECIMALS, NOT_IN_XML, Export
from geocore.i18n import _


def _dxf_text(text: str) -> str:
    text = " ".join(text.splitlines()).replace("^", "^ ").replace("\\", "\\U+005C")
    text = text.replace("%", "%%%") if "%%" in text else text
    return "".join(
        letter if " " <= letter <= "~" else f"\\U+{min(ord(letter), 0xFFFD):04X}" for letter in text
    )


def as_dxf(export: Export) -> bytes:
    """Release 12 entities, which every CAD program reads. S-JTSK is drawn at x = −Y, y = −X."""
    sign = -1 if export.layout.columns[0] == "Y" else 1
    places = np.nan_to_num(export.points.coordinates) * [sign, sign, 1]
    places = places[:, [1, 0, 2]] if export.layout.north_first else places
    height = (
        max(0.2, float(np.ptp(places[:, :2], axis=0).max(initial=0)) / 200) if len(places) else 1
    )
    parts = [
        "0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1009\n9\n$PDMODE\n70\n3\n0\nENDSEC\n0\nSECTION\n2\nENTITIES\n"
    ]
    for name, (x, y, z), given in zip(
        export.points.ids, places.tolist(), export.points.coordinates[:, 2].tolist(), strict=True
    ):
        place = f"10\n{x:.4f}\n20\n{y:.4f}\n30\n{z:.4f}\n"
        layer = "POINTS_NO_HEIGHT" if math.isnan(given) else "POINTS"
        parts.append(
            f"0\nPOINT\n8\n{layer}\n{place}0\nTEXT\n8\nLABELS\n{place}40\n{height:.2f}\n1\n{_dxf_text(name)}\n"
        )
    return "".join([*parts, "0\nENDSEC\n0\nEOF\n"]).replace("\n", "\r\n").encode("ascii")


def _features(export: Export) -> Iterator[tuple[list[float], dict[str, str | float | None]]]:
    """Longitude, latitude and height where there is one, and the attributes, of each point."""
    assert export.on_earth
    points, decimals = export.points, export.decimals
    for row, ((lat, lon, h), values) in enumerate(
        zip(export.on_earth().tolist(), points.coordinates.tolist(), strict=True)
    ):
        if math.isnan(lat):
            raise GeocoreError(
                _(
                    "{point} has no place in ETRS89, so it cannot go on a map. Check its system.",
                    point=points.ids[row],
                )
            )
        attributes: dict[str, str | float | None] = {"id": points.ids[row]}
        for name, value, places in zip(export.layout.columns, values, decimals, strict=True):
            attributes[name] = None if math.isnan(value) else round(value, places)
        for name, texts in points.extras.items():
            attributes[name + "_" * (name in attributes)] = texts[row]
        position_on_earth = [round(lon, ANGLE_DECIMALS), round(lat, ANGLE_DECIMALS)]
        yield position_on_earth + ([] if math.isnan(h) else [round(h, LENGTH_DECIMALS)]), attributes


def as_geojson(export: Export) -> bytes:
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": place},
            "properties": attributes,
        }
        for place, attributes in _features(export)
    ]
    return json.dumps(
        {"type": "FeatureCollection", "features": features}, ensure_ascii=False
    ).encode()


def as_kml(export: Export) -> bytes:
    """Clamped to the ground, since KML's altitudes are not ellipsoidal."""

    def xml(value: object) -> str:
        return escape(NOT_IN_XML.sub(" ", str(value)))

    parts = [
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>'
    ]
    for (lon, lat, *_height), attributes in _features(export):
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
