"""Every format that is told by its content, in one table. A reader is imported when needed."""

import importlib
import re
from dataclasses import dataclass

from geocore.formats.layouts import Layout
from geocore.formats.readers import signatures
from geocore.formats.readers.records import Records
from geocore.formats.readers.unread import refuse_by_name


@dataclass(frozen=True)
class Format:
    """`module` has `read(text, layout) -> Records`. The layout only chooses among what is there."""

    title: str
    signature: re.Pattern[str]
    module: str

    def read(self, text: str, layout: Layout) -> Records:
        return importlib.import_module(f"{__name__}.{self.module}").read(text, layout)


# Those told by their very start come first, since they may quote a line of any other.
FORMATS: tuple[Format, ...] = (
    Format("GPX", signatures.xml_root("gpx"), "gpx"),
    Format("KML", signatures.xml_root("kml"), "kml"),
    Format("LandXML", signatures.xml_root("LandXML"), "landxml"),
    Format("Trimble JobXML", signatures.xml_root("JOBFile"), "jobxml"),
    Format("GeoJSON", signatures.GEOJSON, "geojson"),
    Format("DXF", signatures.DXF, "dxf"),
    Format("VFK", signatures.VFK, "vfk"),
    Format("RTKLIB", signatures.RTKLIB, "rtklib"),
    Format("RW5", signatures.RW5, "rw5"),
    Format("Sokkia SDR", signatures.SDR, "sdr"),
    Format("Zeiss M5", signatures.M5, "m5"),
    Format("Leica GSI", signatures.GSI, "gsi"),
    Format("NMEA", signatures.NMEA, "nmea"),
)


def recognise(text: str) -> Format | None:
    """None for a table. A format that is known but holds no point list is refused by name."""
    head = signatures.head_of(text)
    known = next((each for each in FORMATS if each.signature.search(head)), None)
    if known is None:
        refuse_by_name(head)
    return known
