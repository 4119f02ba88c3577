"""A user's geoid grid: GeoTIFF as PROJ publishes them, or GTX."""

import base64
import hashlib
import re
import struct
import zlib

import numpy as np

from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.datums.grids import Grid
from geocore.datums.surfaces import OPENED, Geoid
from geocore.formats.content import Content, as_content
from geocore.formats.grids import geotiff, gtx
from geocore.formats.grids.raster import MOST_BYTES, Raster, damaged, too_large, wrong_kind

# Metres. The geoid keeps within 107 m of the ellipsoid, and rises by under 0.5 m in a kilometre.
_HIGHEST, _STEEPEST, _ROUGHNESS = 200.0, 0.005, 1.0
_METRES_IN_A_DEGREE = 111_200


def _checked(raster: Raster) -> Grid:
    (south, west), (up, across), values = raster.origin, raster.step, raster.values
    rows, columns = values.shape
    if not (
        min(up, across) > 1e-6
        and max(up, across) <= 30
        and south >= -91
        and south + up * (rows - 1) <= 91
        and abs(west) <= 360
        and across * (columns - 1) <= 362
    ):
        raise wrong_kind(_("its nodes are not in degrees of latitude and longitude"))
    if np.isnan(values).all() or np.nanmax(np.abs(values)) > _HIGHEST:
        raise wrong_kind(_("its values are missing, or past {most} m", most=f"{_HIGHEST:.0f}"))
    for axis, step in enumerate((up, across)):
        if (
            np.abs(np.diff(values, axis=axis)) > _ROUGHNESS + _STEEPEST * _METRES_IN_A_DEGREE * step
        ).any():
            raise wrong_kind(_("it is far steeper than any geoid"))
    if abs(across * columns - 360) < 1e-6:
        values = np.hstack([values, values[:, :1]])
    return Grid(np.array([south, west]), np.array([up, across]), np.ascontiguousarray(values)[None])


def _words(text: str) -> str:
    return " ".join(re.sub(r"[^\w ().,:©/-]", " ", text[:300]).split())[:100]


def read_geoid(content: Content) -> Geoid:
    """From a file's bytes, a `Path` or an open file. Give it to `convert` as its `geoid`."""
    data = as_content(content, "content")
    if isinstance(data, str):
        raise wrong_kind(_("it is neither GeoTIFF nor GTX"))
    if len(data) > MOST_BYTES:
        raise too_large()
    name = "grid-" + hashlib.sha256(data).hexdigest()[:12]
    if name not in OPENED:
        is_tiff = data[:2] in (b"II", b"MM")
        try:
            with np.errstate(all="ignore"):
                raster = (geotiff if is_tiff else gtx).read(data)
                grid = _checked(raster)
        except GeocoreError:
            raise
        except (struct.error, zlib.error, LookupError, OverflowError, TypeError, ValueError):
            raise damaged() from None
        OPENED[name] = Geoid(
            name,
            _words(raster.title) or name,
            _words(raster.credit) or ("GeoTIFF" if is_tiff else "GTX"),
            grid,
            base64.b64encode(data).decode(),
        )
    return OPENED[name]


def stored_geoid(text: str) -> Geoid:
    """From the text that a form or a job keeps of it."""
    try:
        content = base64.b64decode(text, validate=True)
    except ValueError:
        raise damaged() from None
    return read_geoid(content)
