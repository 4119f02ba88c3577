"""The tags and the first band of a TIFF file.

tifffile reads none of the official grids without a compiled library that Pyodide lacks.
"""

import struct
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geocore.base.i18n import _
from geocore.formats.grids.raster import MOST_NODES, check_shape, damaged, too_large, wrong_kind

Tags = dict[int, NDArray[Any]]

_TYPES = {1: "u1", 2: "u1", 3: "u2", 4: "u4", 11: "f4", 12: "f8", 16: "u8"}
_KIND_OF_IMAGE, _WIDTH, _HEIGHT, _BITS = 254, 256, 257, 258
_COMPRESSION, _BANDS, _PLANES, _PREDICTOR, _FORMAT = 259, 277, 284, 317, 339
_ORIENTATION, _STRIP_ROWS, _TILE_WIDTH, _TILE_HEIGHT = 274, 278, 322, 323
_OF_STRIPS, _OF_TILES = (273, 279), (324, 325)
_RAW, _LZW, _DEFLATE = (1,), (5,), (8, 32946)
_CLEAR, _END = 256, 257
_MOST_IMAGES = 50


def _lzw(packed: bytes, size: int) -> bytes:
    """High bit first, and each width begins one code early."""
    start = [bytes([value]) for value in range(256)] + [b"", b""]
    table, out, last, bits, held = start.copy(), bytearray(), b"", 0, 0
    for byte in packed:
        bits, held = bits << 8 | byte, held + 8
        if held < (width := min((len(table) + 1).bit_length(), 12)):
            continue
        held -= width
        code, bits = bits >> held, bits & ((1 << held) - 1)
        if code == _END or len(out) >= size:
            break
        if code == _CLEAR:
            table, last = start.copy(), b""
            continue
        entry = last + last[:1] if code == len(table) else table[code]
        if last and len(table) < 4096:
            table.append(last + entry[:1])
        out += (last := entry)
    return bytes(out[:size])


def _inflated(packed: bytes, size: int) -> bytes:
    """To the stream's end, since only there is its checksum."""
    stream = zlib.decompressobj()
    content = stream.decompress(packed, size + 1)
    if not stream.eof:
        raise damaged()
    return content


class Tiff:
    def __init__(self, data: bytes) -> None:
        self._data, self._order = data, "<" if data[:2] == b"II" else ">"
        version = self._number("H", 2)
        if version not in (42, 43):
            raise wrong_kind(_("it is neither GeoTIFF nor GTX"))
        self._is_big = version == 43
        self.tags, following = self._directory(
            self._number("Q", 8) if self._is_big else self._number("I", 4)
        )
        for _image in range(_MOST_IMAGES):
            if not following:
                return
            tags, following = self._directory(following)
            # An overview is the same grid, only coarser.
            if int(tags.get(_KIND_OF_IMAGE, [0])[0]) != 1:
                raise wrong_kind(_("it holds several grids"))
        raise damaged()

    def _number(self, kind: str, at: int) -> int:
        return int(struct.unpack_from(self._order + kind, self._data, at)[0])

    def _directory(self, at: int) -> tuple[Tags, int]:
        offset, wide = ("Q", 8) if self._is_big else ("I", 4)
        entries = self._number("Q" if self._is_big else "H", at)
        at += 8 if self._is_big else 2
        tags = Tags()
        if entries > 200:
            raise damaged()
        for _entry in range(entries):
            tag, kind, count = struct.unpack_from(self._order + "HH" + offset, self._data, at)
            if kind in _TYPES:
                unit = np.dtype(self._order + _TYPES[kind])
                start = (
                    at + 4 + wide
                    if count * unit.itemsize <= wide
                    else self._number(offset, at + 4 + wide)
                )
                tags[tag] = np.frombuffer(self._data, unit, count, start)
            at += 4 + 2 * wide
        return tags, self._number(offset, at)

    def value(self, tag: int, usual: int = 0) -> int:
        return int(self.tags[tag][0]) if tag in self.tags else usual

    def text(self, tag: int) -> str:
        return (
            self.tags[tag][:20_000].tobytes().decode(errors="replace").strip("\0 ")
            if tag in self.tags
            else ""
        )

    @property
    def bands(self) -> int:
        return self.value(_BANDS, 1)

    def _block(
        self, packed: bytes, shape: tuple[int, int, int], unit: np.dtype[Any], rows: int
    ) -> NDArray[Any]:
        """`shape` is rows, columns and interleaved bands. The last strip may have only `rows`."""
        compression, predictor = self.value(_COMPRESSION, 1), self.value(_PREDICTOR, 1)
        size, (_rows, columns, bands) = shape[0] * shape[1] * shape[2] * unit.itemsize, shape
        if compression not in (*_RAW, *_LZW, *_DEFLATE) or predictor not in (1, 2, 3):
            raise wrong_kind(_("it is compressed neither by Deflate nor by LZW"))
        unpack = _lzw if compression in _LZW else _inflated
        content = packed if compression in _RAW else unpack(packed, size)
        octets = np.frombuffer(content, np.uint8, rows * columns * bands * unit.itemsize)
        if predictor == 3:
            sums = octets.reshape(rows, -1, bands).cumsum(axis=1, dtype=np.uint8)
            planes = sums.reshape(rows, unit.itemsize, -1).transpose(0, 2, 1)
            values = planes.copy().view(unit.newbyteorder(">"))
        elif predictor == 2:
            whole = np.dtype(f"u{unit.itemsize}")
            steps = octets.view(whole.newbyteorder(unit.byteorder)).reshape(rows, columns, bands)
            values = steps.cumsum(axis=1, dtype=whole).view(unit.newbyteorder("="))
        else:
            values = octets.view(unit)
        return values.reshape(rows, columns, bands)[..., 0]

    def first_band(self) -> NDArray[Any]:
        rows, columns = self.value(_HEIGHT), self.value(_WIDTH)
        check_shape(rows, columns)
        unit = np.dtype(f"{self._order}{'uif'[self.value(_FORMAT, 1) - 1]}{self.value(_BITS) // 8}")
        tall = self.value(_TILE_HEIGHT) or min(self.value(_STRIP_ROWS, rows), rows)
        wide = self.value(_TILE_WIDTH, columns)
        bands = self.bands if self.value(_PLANES, 1) == 1 else 1
        if min(tall, wide, bands) < 1 or self.value(_ORIENTATION, 1) != 1:
            raise damaged()
        tops, lefts = range(0, rows, tall), range(0, columns, wide)
        if (
            len(tops) * tall * len(lefts) * wide * bands > 2 * MOST_NODES
            or len(tops) * len(lefts) > 20_000
        ):
            raise too_large()
        starts, sizes = (
            self.tags[tag][: len(tops) * len(lefts)].tolist()
            for tag in (_OF_TILES if _TILE_WIDTH in self.tags else _OF_STRIPS)
        )
        if sum(sizes) > len(self._data):
            raise damaged()
        values = np.empty((rows, columns), unit.newbyteorder("="))
        corners = ((top, left) for top in tops for left in lefts)
        for (top, left), start, size in zip(corners, starts, sizes, strict=True):
            block = self._block(
                self._data[start : start + size], (tall, wide, bands), unit, min(tall, rows - top)
            )
            values[top : top + tall, left : left + wide] = block[:, : columns - left]
        return values
