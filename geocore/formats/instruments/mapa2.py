"""MAPA2, as Groma and Kokeš write it: gons, with stations told by their place in the file."""

import math
from itertools import takewhile

from geocore.base.angles import DEGREES_PER_GON
from geocore.base.errors import GeocoreError, excerpt
from geocore.base.i18n import _
from geocore.formats.document import Document
from geocore.formats.layouts import Layout
from geocore.formats.readers.fields import Line, damaged, lines_of, measured, number
from geocore.formats.readers.reporting import CUT_SHORT
from geocore.survey.measurements import Pointing

_POLAR, _ORTHOGONAL = "1", "0"


def _numbers(cells: list[str]) -> list[float]:
    """Those before a code."""
    values = []
    for cell in cells[:4]:
        try:
            values.append(number(cell.replace(",", ".")))
        except GeocoreError:
            break
    return values


def _pointing(line: Line, is_backsight: bool, is_kokes: bool) -> Pointing:
    """Kokeš writes a horizontal distance beside a zenith angle."""
    target, *cells = line.text.split()
    if any(cell.startswith(":") for cell in cells) or target.startswith(":"):
        raise GeocoreError(
            _(
                "“{row}” has offsets, whose meaning differs between programs. Apply them to the "
                "distance and the direction.",
                row=excerpt(line.text),
            )
        )
    values = _numbers(cells)
    # A third number is a code only if it is whole, and nothing that follows it looks like an angle.
    is_level = len(values) == 2 or (len(values) == 3 and cells[2].isdigit())
    is_damaged = (
        any("." in cell and cell[0].isdigit() for cell in cells[2:4])
        if is_level
        else len(values) < 4
    )
    if is_damaged or line.is_open:
        raise damaged(line.text)
    if is_level:
        values = [values[0], math.nan, values[1], 0.0]
    length, height, direction, zenith = values
    is_slope = bool(zenith) and not is_kokes
    return Pointing(
        line.number,
        target,
        direction * DEGREES_PER_GON,
        measured(zenith) * DEGREES_PER_GON,
        slope=measured(length) if is_slope else math.nan,
        level=math.nan if is_slope else measured(length),
        target_height=height,
        code=" ".join(cells[2 if is_level else 4 :]).lstrip("* "),
        purpose="backsight" if is_backsight else "",
    )


def _set_up(document: Document, line: Line) -> bool:
    """Whether it is Kokeš's, which has a 0 before the instrument's height."""
    kind, station, *rest = line.text.split()
    rest = list(takewhile(lambda cell: not cell.startswith("*"), rest))
    if kind == _ORTHOGONAL:
        raise GeocoreError(_("This set-up is orthogonal, which is not computed. Leave it out."))
    if kind != _POLAR:
        raise damaged(line.text)
    is_kokes = rest[:1] == ["0"] and len(_numbers(rest)) == 2
    height = number(rest[1 if is_kokes else 0].replace(",", ".")) if rest else math.nan
    document.set_up(line.number, station, height)
    return is_kokes


def read(text: str, layout: Layout) -> Document:
    document = Document.for_layout(layout)
    document.unit = "gon"
    expects_station, is_backsight = True, True
    has_started = is_kokes = False
    for line in lines_of(text):
        cells = line.text.split()
        if line.text in ("/", "-2"):
            expects_station = True
        elif line.text == "-1":
            is_backsight = False
        elif line.text.startswith(";") or (
            expects_station
            and (len(cells) == 1 or not (has_started or cells[0] in (_POLAR, _ORTHOGONAL)))
        ):
            continue
        elif expects_station:
            expects_station, is_backsight, has_started = False, True, True
            with document.record(line.number, starts_setup=True, of_sight=True):
                is_kokes = _set_up(document, line)
        elif cells[0] == _POLAR and 1 < len(cells) <= 3 and not {".", ","} & set(cells[1]):
            message = _(
                "This looks like a station, but no “/” ends the one before it. Add that line."
            )
            document.lose_station(line.number, GeocoreError(message))
        else:
            with document.record(line.number, of_sight=True):
                document.sight(_pointing(line, is_backsight, is_kokes))
    if not expects_station:
        document.note(_(CUT_SHORT))
    return document
