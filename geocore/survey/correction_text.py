"""Corrections of a field book as text, one to a line. docs/formats.md specifies it."""

from collections.abc import Iterable
from typing import NamedTuple

from geocore.base.delimited import join_rows, split_line
from geocore.base.errors import excerpt
from geocore.base.i18n import N_, _
from geocore.survey.book_rows import TITLES, name_of

OUT = "out"
# By an observation's kind: what leaves out that alone, of a sight that stays.
OUT_OF_KIND = dict.fromkeys(("direction", "bearing", "azimuth"), "out-direction")
OUT_OF_KIND |= dict.fromkeys(("distance", "level"), "out-distance")
OUT_OF_KIND |= {"zenith": "out-zenith", "rise": "out-rise"}
WHAT = TITLES | {
    OUT: N_("Left out"),
    "out-direction": N_("Direction left out"),
    "out-distance": N_("Distance left out"),
    "out-zenith": N_("Zenith angle left out"),
    "out-rise": N_("Height difference left out"),
}


class Correction(NamedTuple):
    """All as it is written. A set-up's has no `target`.

    `readings` are those of its row, by which it is found again after lines have moved.
    """

    line: str = ""
    station: str = ""
    target: str = ""
    what: str = ""
    old: str = ""
    new: str = ""
    readings: str = ""

    @property
    def title(self) -> str:
        if self.what not in WHAT:
            return f"“{excerpt(';'.join(self).rstrip(';'))}”"
        change = f" {self.old or '–'} → {self.new or '–'}" if self.what in TITLES else ""
        return _(
            "{row} on line {line} ({change})",
            row=excerpt(name_of(self.station, self.target)),
            line=excerpt(self.line),
            change=excerpt(_(WHAT[self.what]).lower() + change, 80),
        )


def _correction(line: str) -> Correction:
    cells = split_line(line, ";")
    # With its last cell missing, it would empty a value.
    is_cut = len(cells) in (4, 5) and cells[3] in TITLES
    is_whole = len(cells) <= len(Correction._fields) and not is_cut
    return Correction(*cells) if is_whole else Correction(line)


def load_corrections(text: str) -> list[Correction]:
    """A line that is none has no `what`, and so fits no row."""
    lines = text.replace("\r", "\n").split("\n")
    return [_correction(line) for line in lines if line.replace(";", "").strip()]


def dump_corrections(corrections: Iterable[Correction]) -> str:
    return join_rows(corrections, ";", "\n")
