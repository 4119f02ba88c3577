"""Which entities of a drawing are its points, and what their numbers mean."""

import math
import re
from collections import Counter
from dataclasses import dataclass, field

from geocore.base.errors import GeocoreError, listing
from geocore.base.i18n import _
from geocore.base.numerals import try_number
from geocore.formats import limits
from geocore.formats.document import Document
from geocore.formats.layouts import Layout
from geocore.formats.readers.dxf.entities import Entity, Place, declared_unit, model_space
from geocore.formats.readers.dxf.labels import Label, name_points, spot
from geocore.formats.readers.dxf.lettering import plain, wording
from geocore.formats.readers.fields import FOOT, US_FOOT, number
from geocore.formats.readers.reporting import name_rows, say_skipped
from geocore.geometry.geocentric import looks_geocentric

_NO_HEIGHT_LAYER = "POINTS_NO_HEIGHT"
# In geocore's own export a zero is a height, and a label is an id whatever it looks like.
_OWN_START = re.compile(
    r"0\s++SECTION\s++2\s++HEADER\s[\s\S]{0,200}?ENDSEC\s++0\s++SECTION\s++2\s++ENTITIES\s++"
    r"0\s++POINT\s++8\s++POINTS"
)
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
    marks = _choose_marks(drawing, document)
    layers = {mark.layer for mark in marks}
    is_own = bool(_OWN_START.match(text)) and _is_labelled_in_place(marks, drawing.labels)
    names, texts = (
        ([label.text for label in drawing.labels], [{} for _mark in marks])
        if is_own
        else name_points([mark.place for mark in marks], drawing.labels)
    )
    heights = [_stated_height(mark) for mark in marks]
    for mark, label, others in zip(marks, names, texts, strict=True):
        name = mark.attributes.pop(tag) if (tag := mark.tag(_ID_TAGS)) else ""
        layer = {"layer": plain(mark.layer)} if len(layers) > 1 and not is_own else {}
        x, y, z = mark.place
        place = x, y, math.nan if mark.layer == _NO_HEIGHT_LAYER else z
        document.add(mark.line, name or label, place, mark.attributes | others | layer)
    _settle_unit(document, declared_unit(text), layout)
    if not is_own:
        _settle_zeros(document, heights)
    if layout.kind == "geocentric" and all(
        looks_geocentric(math.hypot(*place)) for place in document.coordinates
    ):
        document.axes = "geocentric"
    _say_unnamed(document, bool(drawing.labels))
    if not marks and drawing.labels:
        drawing.skipped["TEXT"] = len(drawing.labels)
    say_skipped(document, drawing.skipped)
    return document


def _collect(text: str, document: Document) -> _Drawing:
    drawing = _Drawing()
    block = None
    for entity in model_space(text):
        block = block if entity.kind == "ATTRIB" else None
        try:
            if entity.kind == "POINT" and entity.layer.lower() == "defpoints":
                drawing.skipped["Defpoints"] += 1
            elif entity.kind == "POINT":
                drawing.points.append(_Mark(entity.line, entity.layer, entity.place()))
            elif entity.kind == "INSERT":
                block = _Mark(entity.line, entity.layer, entity.place())
                drawing.blocks.append(block)
            elif block is not None:
                block.attributes[plain(entity.groups.get("2", ""))] = wording(entity)
            elif entity.kind in ("TEXT", "MTEXT"):
                drawing.labels.append(_label(entity))
            elif entity.kind not in _PARTS:
                drawing.skipped[entity.kind] += 1
        except GeocoreError as error:
            document.refuse(entity.line, error)
        limits.check_rows(len(drawing.points) + len(drawing.blocks))
    return drawing


def _is_labelled_in_place(marks: list[_Mark], labels: list[Label]) -> bool:
    return len(marks) == len(labels) and all(
        label.layer == "LABELS" and (label.x, label.y) == mark.place[:2]
        for mark, label in zip(marks, labels, strict=True)
    )


def _label(entity: Entity) -> Label:
    groups = entity.groups
    # An aligned text hangs on its second point; the first is wherever its letters begin.
    is_aligned = (
        entity.kind == "TEXT"
        and "11" in groups
        and any(groups.get(code, "0").strip() != "0" for code in ("72", "73"))
    )
    x, y, _z = entity.place(11 if is_aligned else 10)
    return Label(wording(entity), plain(entity.layer), x, y, abs(number(groups.get("40", "0"))))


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
        document.notes.append(
            _(
                "Drawn at height 0, far from the others, and read with no height: {points}.",
                points=name_rows(document, emptied),
            )
        )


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
