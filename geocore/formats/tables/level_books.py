"""A level's book as it is kept by hand: back, intermediate and fore readings under a header.

docs/levelling.md specifies it.
"""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest
from statistics import median

from geocore.base.errors import GeocoreError
from geocore.base.i18n import N_, _
from geocore.base.numerals import parse_number, try_number
from geocore.base.words import without_accents
from geocore.formats.document import Document
from geocore.formats.instruments.level_records import (
    LONGEST_STAFF,
    Height,
    Kind,
    Length,
    LevelRecords,
    Reading,
)
from geocore.formats.readers.signatures import BACK_WORDS, FORE_WORDS
from geocore.formats.tables.cells import read_texts
from geocore.formats.tables.headers import Header, Span
from geocore.formats.tables.outline import Source
from geocore.formats.tables.sight_tables import split_sights
from geocore.formats.tables.table import wrong_row
from geocore.formats.tables.words import METRES_PER
from geocore.survey.measurements import ImpossibleValue

_WORDS = {
    "back": BACK_WORDS,
    "fore": FORE_WORDS,
    "intermediate": r"is|int|inter\w*|side|bocn\w+|bokom|bokem|stranou|stred\w*",
    "distance": r"d|hd|dist\w*|length|dlzk\w|delk\w|vzdial\w*|vzdal\w*",
    "chainage": r"chainage|stanicen\w+",
    "horizon": r"hi|hpc|hoc|collimation|instrument|horizont\w*|pristroj\w*|stroj\w*",
    "height": r"h|rl|height|elev\w*|reduced|vysk\w",
    "start": r"from|od",
    "end": r"to|do",
    "point": r"id|point|pt|pnt|name|bod|bodu|cb|stn|sta|station",
    "filler": r"sight|reading|staff|rod|citanie|cteni|zamer\w*|na|late|lati|latove|[12]|ii?",
}
_KINDS: tuple[Kind, ...] = ("intermediate", "fore", "back")
_NAMES = ("point", "start", "end")
_COUNTER = re.compile(r"(?:id|stn|sta|station)\.?", re.IGNORECASE)
_EMPTY = re.compile(r"[-–—.?]*")
_TOTAL = re.compile(r"(?:totals?|sums?|suma|spolu|celk[oe]m|so?ucet|check|kontrola)\b|[σ∑\[]")
# Of a chainage such as 1+080.
_PLUS_METRES = re.compile(r"(?<=\d)\+(?=\d{3}\b)")
_MOST_TITLES = 40
# Metres. No set-up is so short, so such lengths are kilometres.
_SHORTEST_SETUP = 1.0
# Metres. Heights that were worked by hand have the misclosure spread over them.
_BY_HAND = 0.0025
_NO_HEADER = N_(
    "The header of this level's book was not understood. Name the columns so: point, back, "
    "intermediate, fore, distance."
)


def _role(name: str) -> str:
    words = re.findall(r"[a-z]+|\d+", re.sub(r"(?<=\b\w)\.", "", without_accents(name).lower()))
    classes = {
        next((role for role, own in _WORDS.items() if re.fullmatch(own, word)), "other")
        for word in words
        if word not in METRES_PER
    } - {"filler"}
    if kinds := [each for each in _KINDS if each in classes]:
        roles = {"": kinds[0], "distance": f"{kinds[0]} distance"}
        roles["point"] = {"back": "start", "fore": "end"}.get(kinds[0], "")
        return roles.get(" ".join(classes - {kinds[0]}), "")
    order = ("horizon", "chainage", "distance", "height", "start", "end", "point")
    return next((role for role in order if role in classes), "")


def _roles(names: list[str]) -> list[str]:
    """Beside a column of points, one called “station” or “id” numbers the set-ups or the rows."""
    roles = [_role(name) for name in names]
    points = [place for place, role in enumerate(roles) if role == "point"]
    counters = [place for place in points if _COUNTER.fullmatch(names[place])]
    if len(counters) == len(points):
        return roles
    return ["" if place in counters else role for place, role in enumerate(roles)]


def _unit(name: str) -> str:
    return next((word for word in re.findall("[a-z]+", name.lower()) if word in METRES_PER), "")


@dataclass
class _Row:
    """`texts` are the cells that are not empty, by role. A row `called_total` may be a point."""

    line: int
    called_total: bool
    texts: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def text(self, role: str) -> str:
        return next(iter(self.texts[role]), "")

    @property
    def name(self) -> str:
        return "".join(map(self.text, _NAMES))

    @property
    def readings(self) -> list[str]:
        return [text for kind in _KINDS for text in self.texts[kind]]


def _spaced_names(header: Header) -> tuple[list[str], list[Span]]:
    """Where wide gaps part the readings' names, a single space parts none."""
    has_gaps = {"back", "fore"} <= set(map(_role, header.in_groups()))
    names: list[str] = []
    spans: list[Span] = []
    for word in header.words:
        goes_on = has_gaps or re.fullmatch(r"sight|reading|[12]", word.text.lower())
        if goes_on and not word.apart:
            names[-1], spans[-1] = f"{names[-1]} {word.text}", (spans[-1][0], word.span[1])
        else:
            names.append(word.text)
            spans.append(word.span)
    return names, spans


def _with_groups(names: list[str], above: list[str]) -> list[str]:
    """A merged cell, such as “Distance” over “back” and “fore”, is written in its first column."""
    whole, group = [], ""
    for name, over in zip_longest(names, above, fillvalue=""):
        group = over or (group if name else "")
        is_reading = _role(name) in _KINDS
        is_apt = not is_reading or _role(f"{group} {name}")
        whole.append(f"{group} {name}".strip() if is_apt and (over or is_reading) else name)
    return whole


def _header(source: Source) -> tuple[int, list[str], list[Span]]:
    """Its row, its names, and in a spaced table their places in the line."""
    for row in range(min(len(source.rows), _MOST_TITLES)):
        header = source.header_at(row)
        names, spans = [word.text for word in header.words], list[Span]()
        if header.spaced:
            names, spans = _spaced_names(header)
        elif row and sum(map(bool, source.rows[row - 1])) > 1:
            is_whole = {"point", "start"} & set(map(_role, names)) and len(set(names)) == len(names)
            names = names if is_whole else _with_groups(names, source.rows[row - 1])
        roles = set(map(_role, names))
        if {"back", "fore"} <= roles and ("point" in roles or {"start", "end"} <= roles):
            return row, names, spans
    raise GeocoreError(_(_NO_HEADER))


def _under_names(text: str, spans: list[Span], roles: list[str]) -> list[str] | None:
    """The cells of a spaced row by where they stand, if each is under one name."""
    cells = [""] * len(spans)
    for word in re.finditer(r"\S+", text):
        if word.start() >= spans[-1][0] and not roles[-1]:
            break
        under = [
            place
            for place, (start, end) in enumerate(spans)
            if word.start() < end and start < word.end()
        ]
        if len(under) != 1 or cells[under[0]]:
            return None
        cells[under[0]] = word[0]
    return cells


def _spaced_cells(text: str, spans: list[Span], roles: list[str], is_aligned: bool) -> list[str]:
    if is_aligned and (cells := _under_names(text, spans, roles)):
        return cells
    cells = text.split()
    numbered = [place for place, role in enumerate(roles) if role not in ("", *_NAMES)]
    if len(cells) > numbered[-1] and all(
        _EMPTY.fullmatch(cells[place]) or try_number(cells[place]) is not None for place in numbered
    ):
        return cells
    message = N_(
        "“{row}” does not show which column each reading is in. Write - in the empty cells, or "
        "part the cells by semicolons."
    )
    raise wrong_row(message, cells)


def _rows(source: Source, first: int, names: list[str], spans: list[Span]) -> list[_Row]:
    """Those with a reading, without the sums under a page and the header of the next."""
    roles, rows = _roles(names), []
    lines = source.lines[first + 1 :]
    is_aligned = any("  " in source.text[line - 1].rstrip() for line in lines)
    for line, cells in zip(lines, source.rows[first + 1 :], strict=True):
        label = without_accents(next(filter(None, cells))).lower()
        has_digits = re.search(r"\d", "".join(cells))
        if not has_digits or cells == source.rows[first]:
            continue
        row = _Row(line, bool(_TOTAL.match(label)))
        try:
            own = _spaced_cells(source.text[line - 1], spans, roles, is_aligned) if spans else cells
            if not spans and any(own[len(names) :]) and roles[-1]:
                raise _too_long(own)
        except GeocoreError:
            if row.called_total:
                continue
            raise
        for role, cell in zip(roles, read_texts(own), strict=False):
            if role and not _EMPTY.fullmatch(cell):
                row.texts[role].append(cell)
        if row.readings:
            rows.append(row)
    _empty_zeros(rows)
    return _without_sums(rows)


def _too_long(cells: list[str]) -> GeocoreError:
    """Decimal commas between commas would move each reading to the next column."""
    message = N_(
        "“{row}” has more cells than the header has names. Correct it, or name the column."
    )
    return wrong_row(message, cells)


def _empty_zeros(rows: list[_Row]) -> None:
    """A book starts with a backsight, so a zero beside that is a spreadsheet's empty cell."""
    if rows and 0 in (try_number(rows[0].text(kind)) for kind in ("intermediate", "fore")):
        for row in rows:
            for kind in _KINDS:
                row.texts[kind] = [text for text in row.texts[kind] if try_number(text) != 0]


def _holds_sums(row: _Row, totals: list[dict[str, float]]) -> bool:
    """Under such a name, one right sum will do: the other may have been added up wrongly."""

    def is_sum(kind: str, total: dict[str, float]) -> bool:
        number = try_number(row.text(kind))
        return bool(number) and math.isclose(total[kind], number or 0, rel_tol=1e-6)

    enough = any if row.called_total else all
    return any(
        enough(is_sum(kind, total) for kind in ("back", "fore"))
        for total in totals
        if row.called_total or total["turns"] > 2
    )


def _goes_on(row: _Row, before: _Row | None) -> bool:
    """Whether the line needs this row, as it does a point called “Check 1”."""
    if before is None or None in map(try_number, row.readings):
        return False
    if not (row.texts["back"] or row.texts["fore"]) or row.name == before.name:
        return True
    return bool(row.texts["fore"] and (before.texts["back"] or not before.texts["fore"]))


def _without_sums(rows: list[_Row]) -> list[_Row]:
    """Those of a page or of the whole book, and the arithmetic under the last."""
    kept: list[_Row] = []
    page, whole = defaultdict[str, float](float), defaultdict[str, float](float)
    last_named = max((row.line for row in rows if row.name and not row.called_total), default=0)
    for row in rows:
        before = kept[-1] if kept else None
        is_closed = before and before.texts["fore"] and not before.texts["back"]
        if _holds_sums(row, [page, whole]) or (row.called_total and not _goes_on(row, before)):
            page.clear()
        elif row.readings and (page["turns"] or not is_closed or row.line <= last_named):
            kept.append(row)
            for total in (page, whole):
                total["back"] += try_number(row.text("back")) or 0
                total["fore"] += try_number(row.text("fore")) or 0
                total["turns"] += bool(row.texts["back"] or row.texts["fore"])
    return kept


def _drop_signs(rows: list[_Row], document: Document) -> None:
    """Some write each foresight with the minus by which it counts. That is no inverted staff,
    which would be negative in the backsight to the same point too.
    """
    backs, fores, others = (
        [try_number(text) or 0 for row in rows for text in row.texts[kind]]
        for kind in ("back", "fore", "intermediate")
    )
    ends = {row.text("point") or row.text("end") for row in rows if row.texts["fore"]}
    starts = [row.text("point") or row.text("start") for row in rows if row.texts["back"]]
    has_turns = any(name in ends or not name for name in starts[1:])
    if not (has_turns and fores and max(fores) <= 0 <= min(backs)):
        return
    are_others_signed = 2 * sum(each < 0 for each in others) > len(others)
    for row in rows:
        for kind in ("fore", "intermediate") if are_others_signed else ("fore",):
            row.texts[kind] = [_negated(text) for text in row.texts[kind]]
    document.remark(_("The minus before each foresight is no inverted staff"))


def _negated(text: str) -> str:
    if (number := try_number(text)) is None:
        return text
    return text[1:] if number < 0 else f"-{text.removeprefix('+')}"


def _unit_of_readings(names: list[str], rows: list[_Row], document: Document) -> str:
    """No staff is ten metres long, and one is seldom read under half a metre all along."""
    stated = {_unit(name) for name in names if _role(name) in _KINDS} - {""}
    if len(stated) == 1:
        return stated.pop()
    sizes = [abs(try_number(text) or 0) for row in rows for text in row.readings]
    if not stated and 2 * sum(each <= LONGEST_STAFF for each in sizes) >= len(sizes):
        return "m"
    if stated or max(sizes) <= 100 * LONGEST_STAFF:
        message = _(
            "The unit of the readings cannot be told. Name one in the header, as in: back [mm]."
        )
        raise GeocoreError(message)
    document.remark(_("The readings are in millimetres"))
    return "mm"


def _reading(text: str, unit: str) -> float:
    """Among millimetres, 1.523 and 1,523 are the same length whatever their mark means."""
    in_metres = unit == "mm" and re.fullmatch(r"[+-]?\d[.,]\d+", text)
    return parse_number(text) * (1 if in_metres else METRES_PER[unit])


def _spread_distances(rows: list[_Row], role: str) -> None:
    """One column has each sight's length, or a set-up's in the row where it ends or starts."""
    turns = [row for row in rows if row.texts["back"] or row.texts["fore"]]
    backs, fores = ([row for row in turns if row.texts[kind]] for kind in ("back", "fore"))
    values = [try_number(_PLUS_METRES.sub("", row.text(role))) or 0.0 for row in turns]
    if not (backs and fores and any(values)):
        return
    starts_at_zero = try_number(turns[0].text(role)) == 0
    rises_from_zero = starts_at_zero and all(near < far for near, far in pairwise(values))
    if role == "chainage" or (rises_from_zero and len(values) > 3):
        for (near, far), row in zip(pairwise(values), turns[1:], strict=True):
            row.texts["length"] = [str(abs(far - near))]
    elif len(backs) + len(fores) == len(turns) and backs[0].texts[role] and fores[0].texts[role]:
        for row in rows:
            for kind in _KINDS:
                row.texts[f"{kind} distance"] = row.texts[role]
    else:
        stated = fores if fores[-1].texts[role] else backs
        for row, source in zip(fores, stated, strict=False):
            row.texts["length"] = source.texts[role]


class _Reader:
    def __init__(self, names: list[str], rows: list[_Row], document: Document) -> None:
        self._unit = _unit_of_readings(names, rows, document)
        self._metres = {_role(name): METRES_PER[_unit(name) or "m"] for name in names}
        self._metres["length"] = self._metres.get("chainage", self._metres.get("distance", 1))
        lengths = [each for row in rows if (each := try_number(row.text("length")))]
        if lengths and median(lengths) * self._metres["length"] < _SHORTEST_SETUP:
            self._metres["length"] = METRES_PER["km"]
            document.remark(_("The lengths are in kilometres"))
        elif any(_PLUS_METRES.search(row.text("chainage")) for row in rows):
            self._metres["length"] = 1
        self._has_setups_in_rows = "point" not in self._metres
        self.records = LevelRecords(document, max(len(row.texts["back"]) for row in rows))

    def _length(self, row: _Row, role: str) -> float:
        metres = self._metres.get(role, self._metres["length"])
        return parse_number(row.text(role)) * metres if row.texts[role] else math.nan

    def _sight(self, row: _Row, kind: Kind, name: str) -> None:
        for text in row.texts[kind]:
            distance = self._length(row, f"{kind} distance")
            reading = Reading(row.line, name, kind, _reading(text, self._unit), distance)
            try:
                self.records.add(reading)
            except ImpossibleValue as error:
                typed = text if error.role == "reading" else row.text(f"{kind} distance")
                raise error.as_typed(typed) from None

    def take(self, row: _Row) -> None:
        if self._has_setups_in_rows:
            self._sight(row, "back", row.text("start"))
        name = row.text("end" if self._has_setups_in_rows else "point")
        height = Height(row.line, name, self._length(row, "height"), _BY_HAND)
        if row.texts["intermediate"]:
            self._sight(row, "intermediate", name)
            self.records.add(height)
        if row.texts["fore"]:
            self._sight(row, "fore", name)
            self.records.add(Length(self._length(row, "length")))
            self.records.add(height)
        if row.texts["back"] and not self._has_setups_in_rows:
            self.records.add(height)
            self._sight(row, "back", name)


def _refuse_rows_of_setups(rows: list[_Row]) -> None:
    """Read as points, they would pair each backsight with the foresight of the next set-up."""
    if rows[0].texts["back"] and rows[0].texts["fore"]:
        message = _(
            "The first row has a foresight before any backsight. Give each point a row, or for a "
            "set-up to a row, name the columns: from, to, back, fore."
        )
        raise GeocoreError(message)


def read(text: str) -> Document:
    source, document = split_sights(text), Document("plane", wants_sights=True)
    first, names, spans = _header(source)
    roles, rows = _roles(names), _rows(source, first, names, spans)
    readings = [name for name, role in zip(names, roles, strict=True) if role in _KINDS]
    if len(set(readings)) < len(readings):
        raise GeocoreError(_(_NO_HEADER))
    if not rows:
        return document
    _drop_signs(rows, document)
    if "point" not in roles:
        for row in rows:
            row.texts["length"] = row.texts["distance"]
    else:
        _refuse_rows_of_setups(rows)
        _spread_distances(rows, "chainage" if "chainage" in roles else "distance")
    reader = _Reader(names, rows, document)
    for row in rows:
        with reader.records.record(row.line):
            reader.take(row)
    return reader.records.finish()
