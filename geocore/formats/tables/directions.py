"""Lists of astronomical directions: id, Φ, Λ and the azimuth."""

import re

from geocore.base.angles import parse_angle
from geocore.base.arrays import latitudes
from geocore.base.i18n import N_
from geocore.base.numerals import at_most
from geocore.formats.document import Document
from geocore.formats.tables.meanings import meaning_of
from geocore.formats.tables.sight_tables import sight_table
from geocore.formats.tables.table import quote_row, wrong_row

_ROLES = ("lat", "lon", "azimuth")


def _role(name: str) -> str:
    """Φ and Λ are read as φ and λ are, and A as in a list of sights."""
    bare = re.sub(r"(?i)^astro[_ ]", "", name).lower()
    as_sight = meaning_of(bare, True).role
    return as_sight if as_sight == "azimuth" else meaning_of(bare).role


def read_directions(text: str) -> Document:
    table = sight_table(text, lambda roles: len(roles) > 1)
    roles = [_role(name) for name in table.names]
    if roles and not all(roles.count(role) == 1 for role in _ROLES):
        message = N_("The header “{row}” does not name Φ, Λ and A. Rename the columns so.")
        raise wrong_row(message, table.names)
    places = [roles.index(role) for role in _ROLES] if roles else [1, 2, 3]
    named = [cell for cell in range(len(roles) or 4) if cell not in places][:1]
    units = [meaning_of(table.name(cell), True).unit or "deg" for cell in places]
    document = Document("geographic", notes=table.notes)
    for line, cells in zip(table.lines, table.rows, strict=True):
        with document.record(line):
            if len(cells) <= max(places + named) or any(cells[len(roles) or 4 :]):
                message = N_(
                    "“{row}” is no direction. Write: id, Φ, Λ and A, with no spaces inside an "
                    "angle."
                )
                raise wrong_row(message, cells)
            lat, lon, azimuth = angles = [
                parse_angle(cells[cell], unit, letters)
                for cell, unit, letters in zip(places, units, ("NS", "EW", ""), strict=True)
            ]
            latitudes(lat)
            at_most(max(map(abs, angles)), 360, quote_row(cells))
            document.add(line, cells[named[0]] if named else str(line), (lat, lon, azimuth))
    return document
