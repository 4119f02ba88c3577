"""Coordinates of Zeiss and Trimble M5, and of the shorter R5 and R4."""

import math
import re

from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.formats.layouts import Layout
from geocore.formats.readers.fields import FOOT, damaged, lines_of, number, unknown_unit
from geocore.formats.readers.records import Records
from geocore.formats.readers.reporting import merge_repeats, say_measured, say_unit

_RECORD = re.compile(
    r"For[ _](M5|R5|R4)\|(?:Adr[ \d]*+\|)?+([^|]*+)\|([^|]*+)\|([^|]*+)\|([^|]*+)\|[^|]{0,3}"
)
_METRES = {"m": 1.0, "ft": FOOT}
# East, then north.
_AXES = (("Y", "X"), ("E", "N"), ("y", "x"), ("e", "n"))
_MEASURES = {"SD", "HD", "D", "Hz", "V1", "V2", "V3", "V4", "h", "R", "Rb", "Rf", "Rz", "Z"}
# In the header, the column of the 27 at which the point's number starts.
_NUMBER_COLUMN = "22"


def read(text: str, layout: Layout) -> Records:
    records, measured = Records("plane"), []
    number_start, x_first = 15, False
    for line in lines_of(text):
        match = _RECORD.fullmatch(line.text)
        if not match:
            if line.text != "END":
                records.refuse(line.number, damaged(line.text))
            continue
        dialect, label, *blocks = match.groups()
        values = {block[:2].strip(): block[2:].split() for block in blocks if block.strip()}
        if label.startswith("T"):
            column = "".join(values.get(_NUMBER_COLUMN, ""))
            number_start = int(column) - 1 if re.fullmatch(r"[12]?[1-9]", column) else number_start
            continue
        name, code = _name(label[4:], number_start) if dialect == "M5" else _name(label[3:], 3)
        axes = next((pair for pair in _AXES if not values.keys().isdisjoint(pair)), None)
        # Older instruments call the horizontal distance E.
        if axes is None or ("Hz" in values and "N" not in values):
            measured += [name] * (not _MEASURES.isdisjoint(values))
            continue
        try:
            place = _place(records, values, axes, layout)
        except GeocoreError as error:
            records.refuse(line.number, error)
            continue
        records.add(line.number, name, place, {"code": code})
        x_first |= next(iter(values)) in ("X", "x")
    # Such an instrument may be set to either direction of X. A system's extent shows which.
    if x_first and layout.columns[:2] == ("E", "N") and not (layout.extent or layout.any_hand):
        records.doubt(
            _(
                "Instruments differ in which coordinate they write first. The first was read as "
                "{axis}: check one point.",
                axis="N",
            )
        )
    merge_repeats(records)
    say_measured(records, measured, "Zeiss M5")
    return records


def _name(label: str, start: int) -> tuple[str, str]:
    """The number and the code. Instruments align the number right; other programs put it first."""
    if label.endswith(" ") or not label[start:].strip():
        name, _space, code = label.strip().partition(" ")
        return name, " ".join(code.split())
    # M5 has room for a long number to run on into the code's place.
    if len(label) > 7 and " " not in label[max(start - 1, 0) : start + 1]:
        start = label.rfind(" ", 0, start) + 1
    return label[start:].strip(), " ".join(label[:start].split())


def _place(
    records: Records, values: dict[str, list[str]], axes: tuple[str, str], layout: Layout
) -> tuple[float, float, float]:
    def metres(name: str) -> float:
        cells = values.get(name, [])
        if not cells or (name in "Zz" and not cells[0].strip("-.")):
            return math.nan
        if len(cells) != 2:
            raise damaged(" ".join([name, *cells]))
        if cells[1] not in _METRES:
            raise unknown_unit(cells[1])
        say_unit(records, _METRES[cells[1]])
        return number(cells[0]) * _METRES[cells[1]]

    east, north = axes
    # Plain Cartesian axes have no north, so X stays X.
    if layout.kind == "cartesian" and not layout.north_first and north in "Xx":
        east, north = north, east
    return metres(east), metres(north), metres("Z" if "Z" in values else "z")
