"""Field books, one file to a format. A reader has `read(text, book)`, and fills the book."""

import importlib
import re

from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.formats import limits
from geocore.formats.books import table
from geocore.formats.books.book import Book
from geocore.formats.readers import signatures

_FORMATS: tuple[tuple[str, re.Pattern[str], str], ...] = (
    ("RW5", signatures.RW5, "rw5"),
    ("Sokkia SDR", signatures.SDR, "sdr"),
    ("Leica GSI", signatures.GSI, "gsi"),
    ("Nikon RAW", signatures.NIKON, "nikon"),
    ("MAPA2", signatures.MAPA2, "mapa2"),
)


def format_of(text: str) -> tuple[str, str] | None:
    """An instrument's format: its title and its module."""
    head = signatures.head_of(text)
    return next(
        ((title, module) for title, signature, module in _FORMATS if signature.search(head)), None
    )


def _note_copies(book: Book) -> None:
    """A copy would pass for a second measurement that agrees."""
    first: dict[str, int] = {}
    for setup in book.setups:
        readings = [
            (each.target, each.direction, each.zenith, each.slope, each.level)
            for each in setup.readings
        ]
        if (
            line := first.setdefault(repr((setup.station, readings)), setup.line)
        ) != setup.line and len(readings) > 1:
            book.note(
                _(
                    "The set-up on line {line} repeats that on line {first} digit for digit, so "
                    "it checks nothing. Remove it.",
                    line=setup.line,
                    first=line,
                )
            )


def read_book(text: str, angle_unit: str) -> Book:
    """`angle_unit` is that of a plain table, or `auto`."""
    limits.check_size(len(text))
    known = format_of(text)
    book = Book(known[0] if known else _("Table"))
    if known:
        importlib.import_module(f"{__name__}.{known[1]}").read(text, book)
    else:
        table.read(text, book, angle_unit)
    book.setups = [each for each in book.setups if each.readings]
    if not book.setups:
        causes = [
            _("Line {line}: {message}", line=line, message=message)
            for line, message in book.problems[:1]
        ]
        lead = _(
            "No measurement could be read ({format}). A field book holds stations with their "
            "directions and distances.",
            format=book.title,
        )
        raise GeocoreError(" ".join([lead, *causes]))
    _note_copies(book)
    return book
