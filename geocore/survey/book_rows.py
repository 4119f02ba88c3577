"""Measurements as the rows of a book: each set-up, and under it each reading as the file has it."""

import math
import re
from dataclasses import dataclass
from functools import cached_property

from geocore.base.angles import format_angle, parse_angle
from geocore.base.i18n import N_
from geocore.base.numerals import fixed, parse_number
from geocore.survey.averaging import Sight, sights_of
from geocore.survey.measurements import Measurements, Observation, Pointing, Setup

Value = str | float

# What a row can hold, in the order of a table's columns.
TITLES = {
    "station": N_("Station"),
    "target": N_("Target"),
    "direction": N_("Direction"),
    "zenith": N_("Zenith angle"),
    "slope": N_("Slope distance"),
    "level": N_("Horizontal distance"),
    "rise": N_("Height difference"),
    "instrument_height": N_("Instrument height"),
    "target_height": N_("Target height"),
    "code": N_("Code"),
}
TEXTS, ANGLES = ("station", "target", "code"), ("direction", "zenith")
READINGS = (*ANGLES, "slope", "level", "rise")
# Where each kind of observation stands in a row.
COLUMN_OF = dict.fromkeys(("direction", "bearing", "azimuth"), "direction")
COLUMN_OF |= {"zenith": "zenith", "distance": "slope", "level": "level", "rise": "rise"}


def _trimmed(number: str, least_decimals: int) -> str:
    whole, _point, decimals = number.partition(".")
    return f"{whole}.{decimals.rstrip('0').ljust(least_decimals, '0')}"


def as_text(what: str, value: Value, unit: str) -> str:
    """With the digits that an instrument gives, and empty for what was not measured."""
    if isinstance(value, str):
        return value
    if math.isnan(value):
        return ""
    if what not in ANGLES:
        return _trimmed(fixed(value, 4), 3)
    if unit == "dms":
        return format_angle(value, unit, 1)
    decimals = {"packed": 2, "rad": 8}.get(unit, 6)
    return _trimmed(format_angle(value, unit, decimals, mark=False), 4)


def as_value(what: str, text: str, unit: str) -> Value:
    if what in TEXTS:
        return text.strip()
    if not text.strip():
        return math.nan
    return parse_angle(text, unit, "") if what in ANGLES else parse_number(text)


def derived_of(pointing: Pointing) -> tuple[str, ...]:
    """What only repeats its other readings, and enters no result."""
    if math.isfinite(pointing.slope + pointing.zenith):
        return "level", "rise"
    return ("rise",) if math.isfinite(pointing.level + pointing.zenith) else ()


@dataclass(frozen=True, eq=False)
class Row:
    """A set-up's has no `target`. `setup` is the number of that row, in it and in its sights.

    In a table with an observation to a row, each run from one station stands for a set-up.
    """

    line: int
    station: str
    target: str
    setup: int
    source: Setup | Pointing | Observation

    @property
    def name(self) -> str:
        return name_of(self.station, self.target)

    @cached_property
    def values(self) -> dict[str, Value]:
        """All that can be corrected in it."""
        source = self.source
        if isinstance(source, Setup):
            return {"station": source.station, "instrument_height": source.instrument_height}
        if isinstance(source, Pointing):
            unused = ("station", "instrument_height", *derived_of(source))
            return {what: getattr(source, what) for what in TITLES if what not in unused}
        if not self.target:
            return {"station": source.station}
        found: dict[str, Value] = {"target": source.target, COLUMN_OF[source.kind]: source.value}
        if source.kind in ("zenith", "distance"):
            found["instrument_height"], found["target_height"] = source.heights
        return found


def name_of(station: str, target: str) -> str:
    """As findings call a sight, or a set-up."""
    return f"{station} → {target}" if target else station


def is_called(own: str, name: str) -> bool:
    """Whether a result's `name` is a row's `own` id: it drops the ends of 4002.1 and of A#2."""
    return own == name or bool(re.fullmatch(rf"{re.escape(name)}(?:[._/-]\d\d?|#.*)", own))


def _are_sights(observations: list[Observation]) -> bool:
    is_plain = all(each.kind in COLUMN_OF and math.isfinite(each.value) for each in observations)
    return is_plain and any(COLUMN_OF[each.kind] == "direction" for each in observations)


def rows_of(measurements: Measurements) -> list[Row]:
    """Levelling, vectors, angles, a plan and a file of Gama are no book, and have none."""
    rows: list[Row] = []
    for setup in measurements.setups:
        number = len(rows)
        rows.append(Row(setup.line, setup.station, "", number, setup))
        rows += [Row(e.line, setup.station, e.target, number, e) for e in setup.pointings]
    observations, run, number = list(measurements.observations), None, 0
    for each in observations if _are_sights(observations) else ():
        if run != (each.station, each.setup):
            run, number = (each.station, each.setup), len(rows)
            rows.append(Row(each.line, each.station, "", number, each))
        rows.append(Row(each.line, each.station, each.target, number, each))
    return rows


def lines_of_means(setup: Setup) -> dict[tuple[int, str], int]:
    """By each reading's line and target: the line that its mean of faces and sets goes by."""
    means: dict[str, list[Sight]] = {}
    for sight in sights_of(setup):
        means.setdefault(sight.target, []).append(sight)
    firsts = {(sight.line, sight.target) for own in means.values() for sight in own}

    def line_of(reading: Pointing) -> int:
        if (reading.line, reading.target) in firsts:
            return reading.line
        earlier = [each for each in means[reading.target] if each.count > 1]
        return min(earlier, key=lambda each: abs(each.vector - reading.vector)).line

    return {(each.line, each.target): line_of(each) for each in setup.pointings}
