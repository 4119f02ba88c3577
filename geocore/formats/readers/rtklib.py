"""RTKLIB's solutions (.pos), and Emlid's (.llh), which have no header."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta

from geocore.base.errors import GeocoreError, excerpt
from geocore.base.i18n import _
from geocore.base.points import HeightKind
from geocore.formats.document import Axes, Covariances, Document
from geocore.formats.found import ANTENNA
from geocore.formats.layouts import Layout
from geocore.formats.readers.declared_systems import say_other_system
from geocore.formats.readers.fields import damaged, decimals, degrees, lines_of, number, one_axis
from geocore.formats.readers.reporting import say_quality, settle_heights
from geocore.formats.readers.signatures import RTKLIB_HEADER
from geocore.geometry.geocentric import looks_geocentric

_HEADER = re.compile(RTKLIB_HEADER)
_LEGEND = re.compile(r"lat/lon/height=(\w+)/(\w+)")
_TIME = re.compile(r"\d{4}[/-]\d\d[/-]\d\d \d\d?:\d\d:\d\d(?:\.\d+)?|\d{1,4} \d{1,6}(?:\.\d+)?")
_FORMS = {"latitude(deg": "degrees", "latitude(d": "dms", "x-ecef": "ecef", "e-baseline": "enu"}
_HEIGHTS: dict[str, HeightKind] = {"ellipsoidal": "ellipsoidal", "geodetic": "sea-level"}
_QUALITIES = {
    "1": "fix",
    "2": "float",
    "3": "SBAS",
    "4": "DGPS",
    "5": "single",
    "6": "PPP",
    "7": "estimated",
}
_NO_SOLUTION = "0"
_PPP_MODE = re.compile(r"pos mode\s*:\s*ppp", re.IGNORECASE)
_GPS_START = datetime(1980, 1, 6)
_GAPS = str.maketrans(",;|", "   ")


@dataclass(frozen=True)
class _Header:
    """`separator` is empty for spaces, and None where there was no header to show it."""

    form: str = ""
    separator: str | None = None
    height_kind: HeightKind = "unknown"

    def split(self, text: str) -> list[str]:
        if self.separator is None:
            return text.translate(_GAPS).split()
        spaced = text.replace(self.separator, " ") if self.separator else text
        return spaced.replace(",", ".").split()


def read(text: str, layout: Layout) -> Document:
    document = Document("geographic")
    rows = _rows(text, document, layout)
    # Joined files have several headers, and each has its own number of fields.
    widths = Counter((header, len(header.split(line))) for _number, line, header in rows)
    usual = dict(sorted(widths, key=lambda pair: (widths[pair], pair[1])))
    kinds: list[HeightKind] = []
    without_fix = 0
    for line_number, line, header in rows:
        cells = header.split(line)
        with document.record(line_number):
            if len(cells) != usual[header] or not _TIME.fullmatch(" ".join(cells[:2])):
                raise damaged(line)
            if _add(document, line_number, cells, header.form or _evident_form(cells[2:])):
                kinds.append(header.height_kind)
            else:
                without_fix += 1
    if document.axes == "geographic":
        settle_heights(document, kinds)
        if document.ids and not any(header.form for header in usual):
            document.heights_in_doubt = True
            document.notes.append(
                _(
                    "The RTKLIB header is missing, so the heights may be ellipsoidal, as is usual, "
                    "or above sea level. Check the program's settings."
                )
            )
    _settle_frame(document, text, layout)
    say_quality(document, without_fix)
    return document


def _settle_frame(document: Document, text: str, layout: Layout) -> None:
    """With no base station, a solution is in the frame of the orbits at its own time."""
    qualities = {texts["quality"] for texts in document.texts}
    is_relative = qualities & {"fix", "float", "DGPS"} and not _PPP_MODE.search(text[:5000])
    document.is_global = not is_relative and bool(
        "PPP" in qualities or _PPP_MODE.search(text[:5000])
    )
    moves = layout.known and layout.known.moves
    if is_relative and "PPP" in qualities and layout.known:
        rows = [row for row, texts in enumerate(document.texts) if texts["quality"] != "PPP"]
        cause = _("A PPP solution is in another frame than the others here. Split the file.")
        for row in sorted({*range(len(document.ids))} - {*rows}):
            document.refuse(document.lines[row], cause)
        document.keep(rows)
    for name, texts in zip(document.ids, document.texts, strict=True):
        if document.is_global or moves:
            texts["time"] = _as_date(name)


def _as_date(time: str) -> str:
    week, _space, seconds = time.partition(" ")
    if not week.isdigit():
        return time
    return f"{_GPS_START + timedelta(weeks=int(week), seconds=float(seconds)):%Y-%m-%d %H:%M:%S}"


def _rows(text: str, document: Document, layout: Layout) -> list[tuple[int, str, _Header]]:
    """The solutions, each with the header that governs it."""
    rows, header = [], _Header()
    height_kind: HeightKind = "unknown"
    datums, time_systems = set(), set()
    for line in lines_of(text):
        if not line.text.startswith(("%", "#")):
            rows.append((line.number, line.text, header))
        elif legend := _LEGEND.search(line.text[:200]):
            datums.add(legend[1])
            height_kind = _HEIGHTS.get(legend[2], "unknown")
        elif columns := _HEADER.match(line.text):
            if _FORMS[columns[2]] == "enu":
                raise _baselines()
            header = _Header(_FORMS[columns[2]], columns[3].strip(), height_kind)
            time_systems.add(columns[1])
            height_kind = "unknown"
    document.remarks += sorted(time_systems)
    if others := sorted(datums - {"WGS84"}):
        say_other_system(document, excerpt(", ".join(others)), layout)
    return rows


def _baselines() -> GeocoreError:
    return GeocoreError(
        _(
            "This RTKLIB solution holds east, north and up from the base, not positions. Process "
            "it again with latitude, longitude and height, or X, Y, Z, as the output."
        )
    )


def _evident_form(cells: list[str]) -> str:
    """RTKLIB gives degrees nine decimals, metres four, and whole degrees and minutes none."""
    places = [decimals(cell) for cell in cells[:6]]
    if len(places) < 6:
        raise damaged(" ".join(cells))
    if places[:2] == places[3:5] == [0, 0] and places[2] and places[5]:
        return "dms"
    if min(places[:2]) >= 7:
        return "degrees"
    if looks_geocentric(math.hypot(*map(number, cells[:3]))):
        return "ecef"
    raise _baselines()


def _add(document: Document, line: int, cells: list[str], form: str) -> bool:
    """False for an epoch with no solution."""
    end = 9 if form == "dms" else 5
    values, rest = cells[2:end], cells[end:]
    axes: Axes = "geocentric" if form == "ecef" else "geographic"
    if len(rest) < 2 or rest[0] not in (*_QUALITIES, _NO_SOLUTION):
        raise damaged(" ".join(cells))
    if rest[0] == _NO_SOLUTION:
        return False
    if document.ids and axes != document.axes:
        raise GeocoreError(
            _("The file changes to another kind of coordinates here. Split it into two.")
        )
    if form == "dms":
        place = degrees(*values[:3]), degrees(*values[3:6]), number(values[6])
    else:
        place = number(values[0]), number(values[1]), number(values[2])
    sigmas = (math.nan, math.nan)
    covariances: Covariances = ()
    # The age follows the six, so none of them was cut.
    if len(rest) > 8:
        spreads = [number(cell) for cell in rest[2:8]]
        # Covariances are written as signed roots.
        covariances = tuple(spread * abs(spread) for spread in spreads)
        sigmas = (
            _level_and_upright(place, covariances)
            if form == "ecef"
            else (one_axis(*spreads[:2]), abs(spreads[2]) or math.nan)
        )
    document.axes = axes
    texts = {"quality": _QUALITIES[rest[0]], ANTENNA[0]: ANTENNA[1]}
    document.add(line, " ".join(cells[:2]), place, texts, sigmas, covariances)
    return True


def _level_and_upright(place: tuple[float, ...], covariances: Covariances) -> tuple[float, float]:
    """The radius is upright to within 0.2°."""
    xx, yy, zz, xy, yz, zx = covariances
    x, y, z = (value / (math.hypot(*place) or 1) for value in place)
    upright = xx * x * x + yy * y * y + zz * z * z + 2 * (xy * x * y + yz * y * z + zx * z * x)
    level = (xx + yy + zz - upright) / 2
    if min(level, upright) > 0:
        return math.sqrt(level), math.sqrt(upright)
    # Rounding has made the matrix indefinite, so only its diagonal can be trusted.
    if any((xy, yz, zx)):
        return _level_and_upright(place, (xx, yy, zz, 0, 0, 0))
    return math.nan, math.nan
