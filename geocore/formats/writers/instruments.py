"""Points for a total station: Leica GSI and Sokkia SDR33.

The columns are from Leica's TPS1100 manual, and from Nikon's and Spectra's for SDR33.
"""

import math
import re
from collections.abc import Iterator

from geocore.base.i18n import N_
from geocore.base.points import PointList, refuse_points, refuse_repeated_ids
from geocore.base.words import without_accents
from geocore.drawings.drawing import codes_of
from geocore.formats.layouts import Layout
from geocore.formats.writers.columns import FAILED, failed_rows, refuse_unplaced, rounded
from geocore.geometry.plane_axes import to_east_north

_SDR_WIDTH = 16
# The flags are degrees, metres, hPa, Celsius, north before east, and angles to the right.
_SDR_HEAD = (
    "00NMSDR33 V04-04.02     00-000-00 00:00 113111",
    "10NMGEOCORE         121111",
)
_GSI_NO_VALUE = "-----"
_TOO_LONG = N_(
    "The coordinates of {points} have too many digits for {format}. Choose another format."
)


def _rows(points: PointList) -> Iterator[tuple[str, list[float], str]]:
    """Each id, with east, north and height, and its code. A point that failed has that for one."""
    refuse_repeated_ids(points, "points")
    refuse_unplaced(points)
    layout = Layout.named(points.system)
    places = to_east_north(points.coordinates, layout.axes)
    if layout.known and layout.known.is_krovak and layout.axes in ("ws", "sw"):
        # Half a turn leaves Y and X positive, and the instrument's bearings those of S-JTSK.
        places[:, :2] *= -1
    texts = (
        FAILED[1] if has_failed else without_accents(code).strip()
        for has_failed, code in zip(failed_rows(points), codes_of(points), strict=True)
    )
    return zip(points.ids, places.tolist(), texts, strict=True)


def as_gsi(points: PointList, width: int) -> bytes:
    """With words of 8 or 16 characters."""
    # Words are filled with zeros and parted by spaces.
    text, title = re.compile(rf"0|(?!0)[!-~]{{1,{width}}}"), f"GSI-{width}"
    unfit = [not text.fullmatch(name) for name in points.ids]
    message = N_(
        "{format} cannot hold these ids: {points}. Rename them, to at most {most} ASCII "
        "characters, with no space and no leading zero."
    )
    refuse_points(points.ids, unfit, message, "points", format=title, most=width)

    def data(metres: float) -> str:
        if math.isnan(metres):
            return "+" + _GSI_NO_VALUE.rjust(width, "0")
        return f"{int(rounded(metres, 3).replace('.', '')):+0{width + 1}d}"

    lines, too_long = [], []
    for count, (name, place, code) in enumerate(_rows(points), 1):
        numbers = [data(each) for each in place]
        too_long.append(max(map(len, numbers)) > width + 1)
        words = [f"11{count % 10_000:04d}+{name:0>{width}}"]
        words += [f"{index}..10{each}" for index, each in enumerate(numbers, 81)]
        if text.fullmatch(code):
            words.append(f"71....+{code:0>{width}}")
        lines.append(("*" if width == 16 else "") + " ".join(words) + " \r\n")
    refuse_points(points.ids, too_long, _TOO_LONG, "format", format=title)
    return "".join(lines).encode("ascii")


def as_sdr33(points: PointList) -> bytes:
    text = re.compile(rf"(?! )[ -~]{{1,{_SDR_WIDTH}}}(?<! )")
    unfit = [not text.fullmatch(name) for name in points.ids]
    message = N_(
        "{format} cannot hold these ids: {points}. Rename them, to at most {most} ASCII characters."
    )
    refuse_points(points.ids, unfit, message, "points", format="SDR33", most=_SDR_WIDTH)
    records, too_long = list(_SDR_HEAD), []
    for name, (east, north, height), code in _rows(points):
        cells = ["" if math.isnan(each) else rounded(each, 4) for each in (north, east, height)]
        too_long.append(max(map(len, cells)) > _SDR_WIDTH)
        cells.append(code if text.fullmatch(code) else "")
        fields = "".join(cell.ljust(_SDR_WIDTH) for cell in cells)
        records.append(f"08KI{name:>{_SDR_WIDTH}}{fields}")
    refuse_points(points.ids, too_long, _TOO_LONG, "format", format="SDR33")
    # Zeros stand for the checksum, as in Nikon's and Spectra's files.
    return "\r\n".join(["\x02", *records, "\x03" + "00000", ""]).encode("ascii")
