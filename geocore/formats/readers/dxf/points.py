"""Which entities of a drawing are its points, and what their numbers mean."""

import math
import re
from collections import Counter
from dataclasses import dataclass, field

from geocore.base.errors import GeocoreError, listing
from geocore.base.i18n import N_, _
from geocore.base.numerals import try_number
from geocore.formats import limits
from geocore.formats.document import Document
from geocore.formats.layouts import Layout
from geocore.formats.readers.dxf.labels import Label, Place, name_points, spot
from geocore.formats.readers.dxf.records import Record, model_space
from geocore.formats.readers.dxf.texts import with_letters, wording
from geocore.formats.readers.fields import FOOT, US_FOOT, number
from geocore.formats.readers.reporting import say_skipped
from geocore.formats.writers import dxf_names
from geocore.formats.writers.columns import FAILED
from geocore.geometry.geocentric import looks_geocentric

_NO_HEIGHT_LAYER = re.compile(rf"{dxf_names.NO_HEIGHT}({dxf_names.FAILED_CHECKS})?$")
# In geocore's own export a zero is a height, and a label is an id whatever it looks like. It starts
# with a comment, which CAD drops as it saves. Those of geocore 1 have none.
_OWN_START = re.compile(
    rf"999\s++{dxf_names.MARK}\s|"
    r"0\s++SECTION\s++2\s++HEADER\s[\s\S]{0,200}?ENDSEC\s++0\s++SECTION\s++2\s++ENTITIES\s++"
    r"0\s++POINT\s++8\s++POINTS"
)
_DECLARED_UNIT = re.compile(r"\$INSUNITS\s++70\s++(\d{1,2})\s")
_PARTS = ("VERTEX", "SEQEND", "ATTRIB", "VIEWPORT")
_ID_TAGS = (
    *("POINT", "PT", "PNT", "PN", "PTNUM", "POINTNUMBER", "POINTID", "POINTNAME", "NUMBER", "NUM"),
    *("NO", "NR", "ID", "NAME", "BOD", "CB", "ČB", "CISLO", "ČÍSLO", "CISLOBODU", "ČÍSLOBODU"),
)
_HEIGHT_TAGS = ("ELEV", "ELEVATION", "Z", "H", "VYSKA", "VÝŠKA")
_UNITS = {
    1: ("in", FOOT / 12),
    2: ("ft", FOOT),
    4: ("mm", 0.001),
    5: ("cm", 0.01),
    7: ("km", 1000.0),
    14: ("dm", 0.1),
    21: ("US ft", US_FOOT),
}
_UNITLESS, _METRES = 0, 6
# Where all other heights are farther from zero than this, a zero is a point drawn flat.
_CLEAR_OF_ZERO = 20


@dataclass(slots=True)
class _Mark:
    """A point, or an inserted block."""

    line: int
    layer: str
    place: Place
    attributes: dict[str, str] = field(default_factory=dict)
    # Those between it and the next point in the file.
    labels: list[Label] = field(default_factory=list)

    def tag(self, wanted: tuple[str, ...]) -> str | None:
        if not self.attributes:
            return None
        tags = {"".join(filter(str.isalnum, tag.upper())): tag for tag in self.attributes}
        return next((tags[name] for name in wanted if name in tags), None)


@dataclass
class _Drawing:
    points: list[_Mark] = field(default_factory=list)
    blocks: list[_Mark] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)


def read(text: str, layout: Layout) -> Document:
    document = Document("plane")
    drawing = _collect(text, document)
    if _OWN_START.match(text) and _each_has_its_id(drawing.points):
        _add_own(drawing.points, document)
    else:
        _add_foreign(drawing, document, _declared_unit(text), layout)
    if layout.kind == "geocentric" and all(
        looks_geocentric(math.hypot(*place)) for place in document.coordinates
    ):
        document.axes = "geocentric"
    return document


def _declared_unit(text: str) -> int:
    match = _DECLARED_UNIT.search(text, 0, 100_000)
    return int(match[1]) if match else _UNITLESS


def _each_has_its_id(points: list[_Mark]) -> bool:
    counts = (sum(label.layer == dxf_names.IDS for label in mark.labels) for mark in points)
    return set(counts) == {1}


def _known_place(mark: _Mark) -> Place:
    x, y, z = mark.place
    return x, y, math.nan if z == 0 and _NO_HEIGHT_LAYER.search(mark.layer) else z


def _add_own(points: list[_Mark], document: Document) -> None:
    """Its symbols and lines were made from its points, so nothing is lost with them."""
    for mark in points:
        labels = {label.layer: label.text for label in mark.labels}
        texts = {"code": labels[dxf_names.CODES]} if dxf_names.CODES in labels else {}
        if mark.layer.endswith(dxf_names.FAILED_CHECKS):
            texts[FAILED[0]] = FAILED[1]
        document.add(mark.line, labels[dxf_names.IDS], _known_place(mark), texts)


def _add_foreign(drawing: _Drawing, document: Document, unit: int, layout: Layout) -> None:
    marks = _choose_marks(drawing, document)
    layers = {mark.layer for mark in marks}
    names, texts = name_points([mark.place for mark in marks], drawing.labels)
    heights = [_stated_height(mark) for mark in marks]
    for mark, label, others in zip(marks, names, texts, strict=True):
        name = mark.attributes.pop(tag) if (tag := mark.tag(_ID_TAGS)) else ""
        layer = {"layer": with_letters(mark.layer)} if len(layers) > 1 else {}
        document.add(mark.line, name or label, _known_place(mark), mark.attributes | others | layer)
    _settle_unit(document, unit, layout)
    _settle_zeros(document, heights)
    _say_unnamed(document, bool(drawing.labels))
    if not marks and drawing.labels:
        drawing.skipped["TEXT"] = len(drawing.labels)
    say_skipped(document, drawing.skipped)


def _collect(text: str, document: Document) -> _Drawing:
    drawing = _Drawing()
    block = point = None
    for record in model_space(text):
        block = block if record.kind == "ATTRIB" else None
        # The labels of a point that does not read are not those of the one before it.
        point = None if record.kind == "POINT" else point
        try:
            if record.kind == "POINT" and record.layer.lower() == "defpoints":
                drawing.skipped["Defpoints"] += 1
            elif record.kind == "POINT":
                point = _mark(record)
                drawing.points.append(point)
            elif record.kind == "INSERT":
                block = _mark(record)
                drawing.blocks.append(block)
            elif block is not None:
                block.attributes[with_letters(record.first(2))] = wording(record.load())
            elif record.kind in ("TEXT", "MTEXT"):
                drawing.labels.append(_label(record))
                if point:
                    point.labels.append(drawing.labels[-1])
            elif record.kind not in _PARTS:
                drawing.skipped[record.kind] += 1
        except GeocoreError as error:
            document.refuse(record.line, error)
        limits.check_rows(len(drawing.points) + len(drawing.blocks))
    return drawing


def _mark(record: Record) -> _Mark:
    return _Mark(record.line, record.layer, record.place(record.load()))


def _label(record: Record) -> Label:
    entity = record.load()
    x, y, _z = record.place(entity)
    size = abs(number(record.first(40) or "0"))
    return Label(wording(entity), with_letters(record.layer), x, y, size)


def _choose_marks(drawing: _Drawing, document: Document) -> list[_Mark]:
    """A block on a point is its symbol. Elsewhere it is a point if it has a point's number."""
    if not drawing.blocks:
        return drawing.points
    marks, symbols = list(drawing.points), []
    at_spot = {spot(*mark.place[:2]): mark for mark in marks}
    for block in sorted(drawing.blocks, key=lambda block: not block.tag(_ID_TAGS)):
        key = spot(*block.place[:2])
        below = at_spot.get(key)
        if below and not (below.tag(_ID_TAGS) and block.tag(_ID_TAGS)):
            below.attributes |= block.attributes
            if not abs(below.place[2]) > 0:
                below.place = (*below.place[:2], block.place[2])
        elif block.tag(_ID_TAGS):
            marks.append(at_spot.setdefault(key, block) if below is None else block)
        else:
            symbols.append(block)
    if symbols and not marks:
        document.notes.append(
            _(
                "The drawing has no points, so the places of its blocks were read. Check that "
                "each block is a point's symbol."
            )
        )
        return symbols
    if symbols:
        drawing.skipped["INSERT"] = len(symbols)
    return sorted(marks, key=lambda mark: mark.line)


def _stated_height(mark: _Mark) -> float:
    tag = mark.tag(_HEIGHT_TAGS)
    height = try_number(mark.attributes[tag]) if tag else None
    return math.nan if height is None else height


def _settle_zeros(document: Document, stated: list[float]) -> None:
    """CAD has no way to say that a point has no height. `stated` are those in attributes."""
    heights = [abs(place[2]) for place in document.coordinates]
    lowest = min((height for height in heights if height > 0), default=math.inf)
    flat = [row for row, height in enumerate(heights) if not height > 0]
    if lowest <= _CLEAR_OF_ZERO:
        return
    for row in flat:
        document.set_height(row, stated[row])
    emptied = [row for row in flat if heights[row] == 0 and math.isnan(stated[row])]
    if emptied and lowest < math.inf:
        message = N_("Drawn at height 0, far from the others, and read with no height: {points}.")
        document.note_points(document.names_of(emptied), message)


def _settle_unit(document: Document, code: int, layout: Layout) -> None:
    """Templates declare inches or millimetres whatever is drawn, so only an extent can confirm."""
    if code in (_UNITLESS, _METRES) or not document.ids:
        return
    unit, metres = _UNITS.get(code, (f"$INSUNITS {code}", 1.0))

    def fit(scale: float) -> bool:
        ranges = sorted(layout.extent or ())
        return bool(ranges) and all(
            low <= value * scale <= high
            for place in document.coordinates
            for value, (low, high) in zip(sorted(map(abs, place[:2])), ranges, strict=True)
        )

    if fit(metres) and not fit(1):
        document.coordinates = [
            (x * metres, y * metres, z * metres) for x, y, z in document.coordinates
        ]
        note = _(
            "The drawing declares the unit {unit}, and its values agree. They were converted to "
            "metres, heights too.",
            unit=unit,
        )
    else:
        note = _(
            "The drawing declares the unit {unit}, as templates often do wrongly. It was read in "
            "metres: check one distance.",
            unit=unit,
        )
        # Only a system's extent can show that they are metres.
        if not fit(1):
            document.doubt(note)
            return
    document.notes.append(note)


def _say_unnamed(document: Document, has_labels: bool) -> None:
    unnamed = [row for row, name in enumerate(document.ids) if not name]
    if unnamed and (has_labels or len(unnamed) < len(document.ids)):
        document.notes.append(
            _(
                "No label belongs beyond doubt to the points on lines {lines}, so they were "
                "numbered by their order. Those numbers are not the drawing's.",
                lines=listing([document.lines[row] for row in unnamed]),
            )
        )
    elif unnamed:
        document.notes.append(_("The list has no ids, so its points were numbered from 1."))
