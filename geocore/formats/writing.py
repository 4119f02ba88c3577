"""Point lists out: CSV, plain text, XLSX, DXF, KML and GeoJSON."""

import csv
import io
import json
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from html import escape

import numpy as np

from geocore.angles import format_angle
from geocore.arrays import Array
from geocore.datums.conversion import to_geographic
from geocore.datums.systems import System, find_system
from geocore.errors import GeocoreError
from geocore.formats.cells import COMMENT_START, FORMULA_START
from geocore.formats.layouts import Layout
from geocore.formats.workbooks import write_workbook
from geocore.i18n import N_, _
from geocore.numerals import try_number
from geocore.points import PointList

LENGTH_DECIMALS, ANGLE_DECIMALS = 4, 9
_NEEDS_QUOTES = re.compile(r'[\s",;|]|^[#/%!`*]|^\d{6}[+-]|^sep=', re.IGNORECASE)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


@dataclass(frozen=True, eq=False)
class Export:
    """Points to hand over. `on_earth` gives their ETRS89 φ, λ, h, where they have a tie to it."""

    points: PointList
    layout: Layout
    on_earth: Callable[[], Array] | None = None
    angle_unit: str = "deg"

    @classmethod
    def of(cls, points: PointList, system: System) -> "Export":
        tied = system.lineage[-1].name == "etrs89"
        return cls(
            points,
            Layout.of(system),
            (lambda: to_geographic(points.coordinates, system)) if tied else None,
        )

    @property
    def header(self) -> list[str]:
        unit = "" if self.angle_unit in ("deg", "dms") else f" [{self.angle_unit}]"
        names = [
            name + unit * (position in self.layout.angles)
            for position, name in enumerate(self.layout.columns)
        ]
        return ["id", *names, *self.points.extras]

    def texts(self, missing: str = "", mark: bool = False) -> list[list[str]]:
        """The three coordinate columns as text."""
        columns = []
        for position, values in enumerate(self.points.coordinates.T.tolist()):
            if position in self.layout.angles and self.angle_unit != "deg":
                columns.append(
                    [
                        format_angle(value, self.angle_unit, mark=mark).replace(" ", "")
                        for value in values
                    ]
                )
            else:
                style = (
                    f"z.{ANGLE_DECIMALS if position in self.layout.angles else LENGTH_DECIMALS}f"
                )
                columns.append(
                    [format(value, style) if value == value else missing for value in values]
                )
        return columns

    def formats(self) -> list[str]:
        """Those that make sense for these points."""
        drawable = self.layout.kind in ("projected", "cartesian")
        return [
            name
            for name in FORMATS
            if (name != "dxf" or drawable) and (name not in ("kml", "geojson") or self.on_earth)
        ]


def _guarded(texts: tuple[str, ...] | list[str], numbers_too: bool = False) -> list[str]:
    """An apostrophe keeps a spreadsheet from running text as a formula. Numbers need none."""
    return [
        "'" + text
        if FORMULA_START.match(text) and (numbers_too or try_number(text) is None)
        else text
        for text in texts
    ]


def delimited(export: Export, separator: str, decimal_comma: bool = False) -> str:
    columns = export.texts()
    if decimal_comma:
        columns = [[text.replace(".", ",") for text in column] for column in columns]
    ids = _guarded(export.points.ids, numbers_too=True)
    rows = zip(ids, *columns, *map(_guarded, export.points.extras.values()), strict=True)
    text = io.StringIO()
    plain = csv.writer(text, delimiter=separator)
    plain.writerow(_guarded(export.header))
    if any(map(COMMENT_START.match, ids)):
        quoting = csv.writer(text, delimiter=separator, quoting=csv.QUOTE_ALL)
        for row in rows:
            (quoting if COMMENT_START.match(row[0]) else plain).writerow(row)
    else:
        plain.writerows(rows)
    return text.getvalue()


def _plain_list(export: Export) -> bytes:
    def quoted(text: str) -> str:
        return (
            '"' + " ".join(text.splitlines()).replace('"', '""') + '"'
            if _NEEDS_QUOTES.search(text) or not text
            else text
        )

    # With no header to name a unit, packed angles would read back as degrees.
    export = replace(export, angle_unit="dms") if export.angle_unit == "packed" else export
    columns = [
        list(map(quoted, _guarded(export.points.ids, numbers_too=True))),
        *export.texts("-----", mark=True),
    ]
    widths = [max(map(len, column), default=0) for column in columns]
    template = f"{{:<{min(widths[0], 20)}}}" + "".join(f"  {{:>{width}}}" for width in widths[1:])
    extras = [[quoted(text) for text in _guarded(texts)] for texts in export.points.extras.values()]
    template += "  {}" * len(extras)
    rows = (template.format(*row) for row in zip(*columns, *extras, strict=True))
    return "".join(
        re.sub(r'(?:  "")+$', "", row) + "\r\n" if extras else row + "\r\n" for row in rows
    ).encode()


def _workbook(export: Export) -> bytes:
    points = export.points
    decimals = [
        ANGLE_DECIMALS if position in export.layout.angles else LENGTH_DECIMALS
        for position in range(3)
    ]
    columns = [
        np.round(values, places).tolist()
        for values, places in zip(points.coordinates.T, decimals, strict=True)
    ]
    rows = zip(points.ids, *columns, *points.extras.values(), strict=True)
    return write_workbook(replace(export, angle_unit="deg").header, rows, decimals)


def _dxf_text(text: str) -> str:
    text = " ".join(text.splitlines()).replace("^", "^ ").replace("\\", "\\U+005C")
    text = text.replace("%", "%%%") if "%%" in text else text
    return "".join(
        letter if " " <= letter <= "~" else f"\\U+{min(ord(letter), 0xFFFD):04X}" for letter in text
    )


def _dxf(export: Export) -> bytes:
    """Release 12 entities, which every CAD program reads. S-JTSK is drawn at x = −Y, y = −X."""
    sign = -1 if export.layout.columns[0] == "Y" else 1
    places = np.nan_to_num(export.points.coordinates) * [sign, sign, 1]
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
    points = export.points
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
        for position, (name, value) in enumerate(zip(export.layout.columns, values, strict=True)):
            places = ANGLE_DECIMALS if position in export.layout.angles else LENGTH_DECIMALS
            attributes[name] = None if math.isnan(value) else round(value, places)
        for name, texts in points.extras.items():
            attributes[name + "_" * (name in attributes)] = texts[row]
        position_on_earth = [round(lon, ANGLE_DECIMALS), round(lat, ANGLE_DECIMALS)]
        yield position_on_earth + ([] if math.isnan(h) else [round(h, LENGTH_DECIMALS)]), attributes


def _geojson(export: Export) -> bytes:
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


def _kml(export: Export) -> bytes:
    """Clamped to the ground, since KML's altitudes are not ellipsoidal."""

    def xml(value: object) -> str:
        return escape(_NOT_IN_XML.sub(" ", str(value)))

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
    "txt": Format(N_("Plain list"), "txt", _plain_list),
    "xlsx": Format(N_("Excel workbook"), "xlsx", _workbook),
    "dxf": Format(N_("DXF drawing"), "dxf", _dxf),
    "kml": Format(N_("KML"), "kml", _kml),
    "geojson": Format(N_("GeoJSON"), "geojson", _geojson),
}


def write_export(export: Export, format: str) -> bytes:
    if format not in export.formats():
        raise GeocoreError(
            _(
                "These points cannot be written as “{format}”. Choose from: {choices}.",
                format=format,
                choices=", ".join(export.formats()),
            ),
            "format",
        )
    return FORMATS[format].write(export)


def write_points(points: PointList, system: str, format: str) -> bytes:
    """A file's content, as csv, csv-sk, txt, xlsx, dxf, kml or geojson."""
    return write_export(Export.of(points, find_system(system, "system")), format)
