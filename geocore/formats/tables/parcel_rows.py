"""Parcels as rows of ids: `125/3 1 2 (3) 4 - 11 12 13 = 1650`.

A minus starts a hole, and the registered area follows `=` or has `m²` after it. A point in brackets
lies on an arc, and `7 r=5` is a circle. A cell that is the id of a point is always that point.
"""

import re
from collections.abc import Callable, Collection, Sequence

from geocore.base.errors import GeocoreError, excerpt, wrong_text
from geocore.base.i18n import N_, _
from geocore.base.numerals import try_number
from geocore.base.points import Problem
from geocore.base.words import without_accents
from geocore.formats.readers import refuse_unless_table
from geocore.formats.tables.typed_rows import typed_rows
from geocore.survey.cadastre.parcels import Parcel, about_parcel

_MINUS = ("-", "–", "−")
_BUILDING_PLOT = "st."
_AREA = re.compile(r"area|regist|vymer|ploch")
_UNIT = re.compile(r" ?m(?:2|²|\^2)$", re.IGNORECASE)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_ON_ARC = re.compile(r"\((.+)\)")
_RADIUS = re.compile(r"[rR] ?= ?(.*)")
_PLAIN = re.compile(r'[^\s,;|"#/][^\s,;|"]*')


def _number(text: str) -> float:
    if (value := try_number(text.replace(" ", ""))) is None:
        message = _("“{text}” is no number. Write as in “= 1650” or “r=5.5”.", text=excerpt(text))
        raise GeocoreError(message)
    return value


def _area(text: str) -> float:
    if _THOUSANDS.fullmatch(text.strip()):
        message = N_(
            "The area “{text}” may have decimals or thousands. Write it with no mark between the "
            "thousands, and two decimals at most."
        )
        raise wrong_text(message, text)
    return _number(text)


def _without_area(cells: list[str], ids: Collection[str]) -> tuple[list[str], float | None]:
    """The registered area stands after the corners, or with its unit before them."""
    for place, cell in enumerate(cells):
        if cell in ids:
            continue
        if cell.startswith("="):
            text = " ".join(cells[place:])[1:].strip()
            return cells[:place], _area(_UNIT.sub("", text))
        if _UNIT.fullmatch(cell) and place:
            return [*cells[: place - 1], *cells[place + 1 :]], _area(cells[place - 1])
        if _UNIT.search(cell) and try_number(text := _UNIT.sub("", cell).replace(" ", "")):
            return [*cells[:place], *cells[place + 1 :]], _area(text)
    return cells, None


def _parcel(line: int, name: str, cells: list[str], ids: Collection[str]) -> Parcel:
    cells = [word for cell in cells for word in _words(cell, ids)]
    cells, registered = _without_area(cells, ids)
    if len(cells) > 4 and all(cell in _MINUS for cell in cells[1::2]):
        cells = cells[::2]
    rings, arcs, radii = [list[str]()], set[str](), dict[str, float]()
    for cell in cells:
        if cell in ids:
            rings[-1].append(cell)
        elif cell in _MINUS:
            rings.append([])
        elif on_arc := _ON_ARC.fullmatch(cell):
            rings[-1].append(on_arc[1])
            arcs.add(on_arc[1])
        elif len(rings[-1]) == 1 and (radius := _RADIUS.fullmatch(cell)):
            radii[rings[-1][0]] = _number(radius[1])
        else:
            rings[-1].append(cell)
    return Parcel(name, rings[0], rings[1:], registered, arcs, radii, line)


def _words(cell: str, ids: Collection[str]) -> list[str]:
    """A spreadsheet may have all the corners in one cell, and a sketch has dashes between them."""
    if cell in ids or _UNIT.search(cell) or _ON_ARC.fullmatch(cell) or _RADIUS.fullmatch(cell):
        return [cell]
    joined = re.split(r"[-–,]", cell)
    return joined if all(each in ids for each in joined) else re.split(r",?\s+", cell)


def _with_unit(cells: list[str], header: Sequence[str], ids: Collection[str]) -> list[str]:
    """Marks the cell that the header calls the area.

    An empty cell is not seen, so what may be a corner is never taken for it.
    """
    for place, title in enumerate(header):
        if _AREA.match(without_accents(title).lower()):
            # Rows differ in their corners, so a column after those is counted from the end.
            own = place and place + len(cells) - len(header)
            if 0 <= own < len(cells) and cells[own] not in ids and try_number(cells[own]):
                return [*cells[:own], f"{cells[own]} m2", *cells[own + 1 :]]
    return cells


def _unnumbered(
    parcels: Sequence[Parcel], ids: Collection[str], may_be_a_corner: Callable[[Parcel], bool]
) -> list[Problem]:
    """Rows of corners alone would each lose their first. A registered area would show that."""
    doubtful = [each for each in parcels if each.id not in each.corners]
    if not all(
        each.id in ids and each.registered is None and may_be_a_corner(each) for each in doubtful
    ):
        return []
    return [
        Problem(
            each.line,
            _(
                "{name} may be the parcel's number, or its first corner. Put a colon after the "
                "number, or put a number before the corners.",
                name=excerpt(each.id),
            ),
        )
        for each in doubtful
    ]


def read_parcels(
    text: str,
    ids: Collection[str],
    may_be_a_corner: Callable[[Parcel], bool] = lambda _parcel: False,
) -> tuple[list[Parcel], list[Problem]]:
    """`ids` are those of the points. Under a header that names it, the area needs no mark."""
    refuse_unless_table(text)
    parcels, problems = list[Parcel](), list[Problem]()
    rows, header = list(typed_rows(text)), list[str]()
    for line, (name, *cells) in rows:
        if cells and name.lower() == _BUILDING_PLOT:
            name, *cells = f"{name} {cells[0]}", *cells[1:]
        words = (word for cell in cells for word in _words(cell, ids))
        is_title = not re.search(r"\d", name) and not any(word in ids for word in words)
        if is_title and not (parcels or problems) and line != rows[-1][0]:
            header = cells if len(cells) > len(header) else header
            continue
        cells = _with_unit(cells, header, ids)
        try:
            parcels.append(_parcel(line, name.removesuffix(":") or name, cells, ids))
        except GeocoreError as error:
            problems.append(Problem(line, about_parcel(name, error)))
    if not any(cells[0].endswith(":") for _line, cells in rows):
        refused = _unnumbered(parcels, ids, may_be_a_corner)
        lines = {each.line for each in refused}
        return [each for each in parcels if each.line not in lines], sorted(problems + refused)
    return parcels, problems


def _quoted(cell: str) -> str:
    return cell if _PLAIN.fullmatch(cell) else '"' + cell.replace('"', '""') + '"'


def ring_text(ring: Sequence[str], parcel: Parcel) -> str:
    cells = [_quoted(f"({name})" if name in parcel.arcs else name) for name in ring]
    if len(ring) == 1 and ring[0] in parcel.radii:
        cells.append(f"r={parcel.radii[ring[0]]:.12g}")
    return " ".join(cells)


def outline_text(parcel: Parcel) -> str:
    """With its holes."""
    return " - ".join(ring_text(ring, parcel) for ring in parcel.rings)


def parcel_row(parcel: Parcel) -> str:
    area = "" if parcel.registered is None else f" = {parcel.registered:.12g}"
    return f"{_quoted(parcel.id)} {outline_text(parcel)}{area}"
