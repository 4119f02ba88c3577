"""A geoid in PROJ's profile of GeoTIFF."""

import re

import numpy as np

from geocore.base.errors import excerpt
from geocore.base.i18n import _
from geocore.formats.grids.raster import Raster, damaged, wrong_kind
from geocore.formats.grids.tiff import Tiff

_DESCRIPTION, _COPYRIGHT = 270, 33432
_STEPS, _TIE, _GEO_KEYS = 33550, 33922, 34735
_METADATA, _NO_VALUE = 42112, 42113
_MODEL, _RASTER, _ANGLE_UNIT = 1024, 1025, 2054
_GEOGRAPHIC, _BY_NODES, _DEGREES = 2, 2, (9102, 9122)
_ITEM = re.compile(r'<Item name="(\w+)"([^<>]*)>([^<]*)</Item>')
_EXPECTED = {
    "type": ("VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL",),
    "unittype": ("metre", "meter", "m"),
    "interpolation_method": ("bilinear",),
    "constant_offset": ("0",),
}


def _metadata(tiff: Tiff) -> dict[str, str]:
    """Of the file and its first band."""
    items = _ITEM.findall(tiff.text(_METADATA))
    found = {
        name.lower(): text.strip()
        for name, rest, text in items
        if "sample=" not in rest or 'sample="0"' in rest
    }
    for name, allowed in _EXPECTED.items():
        if found.get(name, allowed[0]) not in allowed:
            raise wrong_kind(
                _("its {name} is {text}", name=name.upper(), text=excerpt(found[name]))
            )
    if tiff.bands > 1 and (
        "type" not in found or found.get("description", "geoid_undulation") != "geoid_undulation"
    ):
        raise wrong_kind(_("it holds several grids"))
    return found


def read(data: bytes) -> Raster:
    tiff = Tiff(data)
    metadata = _metadata(tiff)
    directory = tiff.tags.get(_GEO_KEYS, np.empty(0)).reshape(-1, 4)
    keys = {key: value for key, _place, _count, value in directory[1:200].tolist()}
    if (
        keys.get(_MODEL) != _GEOGRAPHIC
        or keys.get(_ANGLE_UNIT, _DEGREES[0]) not in _DEGREES
        or not tiff.tags.keys() >= {_STEPS, _TIE}
    ):
        raise wrong_kind(_("its nodes are not in degrees of latitude and longitude"))
    across, down = tiff.tags[_STEPS][:2].tolist()
    column, row, _level, lon, lat = tiff.tags[_TIE][:5].tolist()
    if len(tiff.tags[_TIE]) != 6:
        raise damaged()
    stored, half = tiff.first_band(), 0.5 * (keys.get(_RASTER) != _BY_NODES)
    values = stored.astype(float) * float(metadata.get("scale", 1)) + float(
        metadata.get("offset", 0)
    )
    if text := tiff.text(_NO_VALUE):
        values[stored == float(text)] = np.nan
    origin = lat - (half - row + len(values) - 1) * down, lon + (half - column) * across
    code = metadata.get("target_crs_epsg_code", "")
    return Raster(
        origin,
        (down, across),
        values[::-1],
        f"EPSG:{code}" if code else tiff.text(_DESCRIPTION),
        tiff.text(_COPYRIGHT),
    )
