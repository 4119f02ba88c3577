"""NOAA's GTX: a head of 40 bytes, then big-endian heights from the south-west."""

import struct

import numpy as np

from geocore.base.i18n import _
from geocore.formats.grids.raster import Raster, check_shape, damaged, wrong_kind

_HEAD = struct.Struct(">4d2i")
_NO_VALUE = np.float32(-88.8888)


def read(data: bytes) -> Raster:
    south, west, up, across, rows, columns = _HEAD.unpack_from(data.ljust(_HEAD.size, b"\0"))
    if not (abs(south) <= 91 and abs(west) <= 360 and 1e-6 < up <= 30 and 1e-6 < across <= 30):
        raise wrong_kind(_("it is neither GeoTIFF nor GTX"))
    check_shape(rows, columns)
    if len(data) != _HEAD.size + 4 * rows * columns:
        raise damaged()
    values = np.frombuffer(data, ">f4", offset=_HEAD.size).reshape(rows, columns)
    # PROJ also takes whatever is past 1000 m for no value.
    is_missing = (values == _NO_VALUE) | (np.abs(values) > 1000)
    return Raster((south, west), (up, across), np.where(is_missing, np.nan, values.astype(float)))
