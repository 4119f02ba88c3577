"""A list of deflections of the vertical."""

from geocore.base.i18n import N_
from geocore.base.numerals import parse_number
from geocore.formats.document import Document
from geocore.formats.tables.meanings import meaning_of
from geocore.formats.tables.sight_tables import places_of, sight_table
from geocore.formats.tables.table import wrong_row

_COLUMNS = ("id", "xi", "eta")


def read_deflections(text: str) -> tuple[dict[str, tuple[float, float]], Document]:
    """Rows of `id ξ η`, in arcseconds. The document has the notes and the problems."""
    table = sight_table(text, lambda roles: roles >= {"xi", "eta"})
    roles = [meaning_of(name, True).role.replace("station", "id") for name in table.names]
    places = places_of(table, _COLUMNS, (), roles if set(roles) >= set(_COLUMNS) else [])
    found, document = {}, Document("plane", notes=table.notes)
    for line, cells in zip(table.lines, table.rows, strict=True):
        with document.record(line):
            name, xi, eta = ("".join(cells[places[role] :][:1]) for role in _COLUMNS)
            if any(cells[max(len(roles), 3) :]) or {name, xi, eta} & {"", "-"}:
                message = N_("“{row}” is no deflection. Write: id, ξ, η in arcseconds.")
                raise wrong_row(message, cells)
            found[name] = parse_number(xi.rstrip('″"')), parse_number(eta.rstrip('″"'))
    return found, document
