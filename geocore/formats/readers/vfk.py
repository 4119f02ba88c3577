"""Points and parcels of the Czech cadastre's exchange format (VFK). They have no heights."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from itertools import count

from geocore.base.delimited import split_line
from geocore.base.errors import GeocoreError
from geocore.base.i18n import N_, _
from geocore.base.points import repeated_ids
from geocore.base.quality import QUALITY
from geocore.formats.document import Document
from geocore.formats.layouts import Layout
from geocore.formats.readers.declared_systems import compare_system
from geocore.formats.readers.fields import damaged, lines_of, number
from geocore.formats.readers.reporting import CUT_SHORT, merge_repeats
from geocore.formats.readers.vfk_parcels import Corner, Row, add_parcels
from geocore.formats.readers.vfk_privacy import PARCEL_BLOCKS, POINT_BLOCKS

# Where the map draws a point, and where it was surveyed.
_DRAWN, _SURVEYED = POINT_BLOCKS
_CONTINUED = "¤"
_SJTSK = 5513


def read(text: str, layout: Layout) -> Document:
    document = Document("plane")
    points: dict[tuple[str, str], dict[str, int]] = {}
    drawn: dict[str, int] = {}
    of_parcels = defaultdict[str, list[tuple[int, Row]]](list)
    blocks = (*POINT_BLOCKS, *(PARCEL_BLOCKS if layout.with_parcels else ()))
    for line, block, row in _rows(text, blocks, document):
        if block in PARCEL_BLOCKS:
            of_parcels[block].append((line, row))
            continue
        with document.record(line):
            place = number(row.get("SOURADNICE_Y", "")), number(row.get("SOURADNICE_X", ""))
            # The cadastre writes 0;0 where it has no position.
            if not any(place):
                continue
            name, area = _name(row), row.get("KATUZE_KOD", "")
            texts = {QUALITY: row.get("KODCHB_KOD", ""), "cadastral area": area}
            if row.get("STAV_DAT", "0") != "0":
                texts["state"] = row["STAV_DAT"]
            points.setdefault((area, name or str(line)), {})[block] = len(document.ids)
            if block == _DRAWN and ("state" not in texts or row.get("ID", "") not in drawn):
                drawn[row.get("ID", "")] = len(document.ids)
            document.add(line, name, (*place, math.nan), texts)
    if not document.ids and not document.problems:
        raise GeocoreError(
            _("This VFK file has no points (SOBR or SPOL). Ask for an export with the map in it.")
        )
    pairs = [rows for rows in points.values() if len(rows) == 2]
    _tell_areas_apart(document)
    if of_parcels:
        add_parcels(document, of_parcels, _corners(document, drawn))
        pairs = [each for each in pairs if len({document.ids[row] for row in each.values()}) == 1]
    _prefer_surveyed(document, pairs)
    merge_repeats(document)
    compare_system(document, _SJTSK, layout)
    return document


def _rows(text: str, blocks: Collection[str], document: Document) -> Iterator[tuple[int, str, Row]]:
    columns: dict[str, list[str]] = {}
    pieces: list[str] = []
    has_ended = False
    for line in lines_of(text):
        pieces.append(line.text.removesuffix(_CONTINUED))
        if line.text.endswith(_CONTINUED):
            continue
        record, first_line, pieces = "".join(pieces), line.number - len(pieces) + 1, []
        has_ended = record.startswith("&K")
        kind, block = record[:2], record[2:8].partition(";")[0]
        # The header may list the parcels that were asked for.
        is_header = kind == "&H" or (kind == "&D" and block == "PAR" and block not in columns)
        if block not in blocks or is_header:
            continue
        if kind == "&B":
            columns[block] = [cell.partition(" ")[0] for cell in record.split(";")[1:]]
            continue
        cells = split_line(record, ";")[1:]
        # The end mark follows the last record, so one with no line end was cut.
        if block not in columns or len(cells) != len(columns[block]) or line.is_open:
            document.refuse(first_line, damaged(record))
        else:
            yield first_line, block, dict(zip(columns[block], cells, strict=True))
    if not has_ended:
        document.notes.append(_(CUT_SHORT))


def _name(row: Row) -> str:
    """The full number, or the survey's number before the point's own four digits."""
    survey, own = row.get("CISLO_ZPMZ") or row.get("CISLO_TL", ""), row.get("CISLO_BODU", "")
    return row.get("UPLNE_CISLO") or (survey + own.zfill(4) if survey and own else own)


def _corners(document: Document, drawn: Mapping[str, int]) -> dict[str, Corner]:
    """Parcels are as the map draws them. Where the same number stands for another place too, the
    drawn point gets an id of its own.
    """
    places = [complex(*each[:2]) for each in document.coordinates]
    of_the_map, homes = set(drawn.values()), dict[str, complex]()
    for row in sorted(range(len(places)), key=of_the_map.__contains__):
        homes.setdefault(document.ids[row], places[row])
    moved = []
    for key, row in drawn.items():
        name = document.ids[row]
        if not name or homes[name] != places[row]:
            lead = f"{name or key}-{_DRAWN}"
            names = (f"{lead}{number or ''}" for number in count())
            free = (each for each in names if homes.setdefault(each, places[row]) == places[row])
            document.ids[row] = next(free)
            moved += [name] * bool(name)
    message = N_(
        "The map draws these points away from their surveyed position. The parcels follow the map, "
        "whose points have -SOBR after their ids: {points}."
    )
    document.note_points(moved, message)
    return {key: Corner(document.ids[row], places[row]) for key, row in drawn.items()}


def _prefer_surveyed(document: Document, pairs: list[dict[str, int]]) -> None:
    places = document.coordinates
    differing = [
        document.ids[rows[_SURVEYED]]
        for rows in pairs
        if places[rows[_DRAWN]][:2] != places[rows[_SURVEYED]][:2]
    ]
    message = N_(
        "The map draws these points (SOBR) away from their surveyed position (SPOL), which was "
        "read: {points}."
    )
    document.note_points(differing, message)
    drawn = {rows[_DRAWN] for rows in pairs}
    document.keep([row for row in range(len(places)) if row not in drawn])


def _tell_areas_apart(document: Document) -> None:
    """Numbers start anew in each cadastral area. Where they clash, all get its code before them."""
    areas = [texts["cadastral area"] for texts in document.texts]
    if repeated_ids([name for _area, name in set(zip(areas, document.ids, strict=True)) if name]):
        document.ids = [
            area + name.zfill(9) for area, name in zip(areas, document.ids, strict=True)
        ]
