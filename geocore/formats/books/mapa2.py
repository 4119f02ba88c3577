"""MAPA2, as Groma and Kokeš write it: gons, with stations told by their place in the file."""

import math

from geocore.base.angles import DEGREES_PER_GON
from geocore.base.errors import GeocoreError, excerpt
from geocore.base.i18n import _
from geocore.formats.books.book import Book, measured
from geocore.formats.readers.fields import Line, damaged, lines_of, number
from geocore.formats.readers.reporting import CUT_SHORT
from geocore.survey.books.model import Reading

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


def _reading(line: Line, is_backsight: bool) -> Reading:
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
        return Reading(
            line.number,
            target,
            values[1] * DEGREES_PER_GON,
            level=measured(values[0]),
            code=" ".join(cells[2:]).lstrip("*"),
            is_backsight=is_backsight,
        )
    slope, height, direction, zenith = values
    return Reading(
        line.number,
        target,
        direction * DEGREES_PER_GON,
        measured(zenith) * DEGREES_PER_GON,
        *((measured(slope), math.nan) if zenith else (math.nan, measured(slope))),
        height,
        " ".join(cells[4:]).lstrip("*"),
        is_backsight,
    )


def read(text: str, book: Book) -> None:
    expects_station, is_backsight, has_ended = True, True, False
    for line in lines_of(text):
        cells = line.text.split()
        if line.text in ("/", "-2"):
            expects_station, has_ended = True, line.text == "-2"
        elif line.text == "-1":
            is_backsight = False
        elif line.text.startswith(";") or (
            expects_station
            and (len(cells) == 1 or not (book.setups or cells[0] in (_POLAR, _ORTHOGONAL)))
        ):
            continue
        elif expects_station:
            expects_station, is_backsight, has_ended = False, True, False
            with book.record(line.number, starts_setup=True):
                if cells[0] == _ORTHOGONAL:
                    raise GeocoreError(
                        _("This set-up is orthogonal, which is not computed. Leave it out.")
                    )
                if cells[0] != _POLAR:
                    raise damaged(line.text)
                has_height = len(cells) > 2 and not cells[2].startswith("*")
                book.set_up(
                    line.number,
                    cells[1],
                    number(cells[2].replace(",", ".")) if has_height else math.nan,
                )
        elif (
            cells[0] == _POLAR
            and len(cells) <= 3
            and len(cells) > 1
            and "." not in cells[1]
            and "," not in cells[1]
        ):
            book.lose_station(
                line.number,
                GeocoreError(
                    _(
                        "This looks like a station, but no “/” ends the one before it. Add that "
                        "line."
                    )
                ),
            )
        else:
            with book.record(line.number):
                book.add(_reading(line, is_backsight))
    if not (has_ended or expects_station):
        book.note(_(CUT_SHORT))
