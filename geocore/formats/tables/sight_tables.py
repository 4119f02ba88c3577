"""Splits a table of measurements into its header and rows."""

from collections.abc import Callable

from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.formats.layouts import POLAR
from geocore.formats.readers import recognise
from geocore.formats.tables import splitting
from geocore.formats.tables.headers import Header
from geocore.formats.tables.naming import lay_over
from geocore.formats.tables.outline import Source, Subject, outline, split_text
from geocore.formats.tables.profiles import look_at
from geocore.formats.tables.table import Table


def _separator(lines: list[str]) -> str:
    """The first that parts most lines into three or more cells."""
    filled = [line for line in lines if line.strip()]
    for name in ("tab", "semicolon", "bar", "comma"):
        character = splitting.CHARACTERS[name]
        # Decimal commas in a spaced row come only after its first word.
        parted = [
            line.count(character) > 1
            and (name != "comma" or line.count(",") > len(line.split()) or "," in line.split()[0])
            for line in filled
        ]
        if 2 * sum(parted) > len(filled):
            return name
    return "space"


def split_sights(text: str) -> Source:
    return split_text(
        text, "", _separator, lambda lines, name: splitting.split_rows(lines, name, POLAR)
    )


def sight_table(text: str, is_enough: Callable[[set[str]], bool]) -> Table:
    if known := recognise(text):
        raise GeocoreError(
            _("This is a {format} file. Give a plain table here.", format=known.title)
        )

    def holds_data(cells: list[str]) -> bool:
        return len(cells) > 2 and any(
            cell[:1].isdigit() or look_at(cell).angle is not None for cell in cells[1:]
        )

    def is_named_by(header: Header) -> bool:
        return not holds_data([word.text for word in header.words]) and is_enough(
            {each.role for each in header.meanings(sights=True)}
        )

    table, header = outline(
        split_sights(text), Subject(holds_data, lambda _cells: False, is_named_by, True)
    )
    if header and table.rows:
        table.names, table.names_are_sure = lay_over(header, table.profiles, sights=True)
    return table
