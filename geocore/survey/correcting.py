"""Applies a user's corrections to measurements, as if the file had held them."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property, partial
from itertools import groupby
from typing import Any

from geocore.base.arguments import expect
from geocore.base.errors import GeocoreError, left_empty
from geocore.base.i18n import _
from geocore.survey.book_rows import (
    ANGLES,
    COLUMN_OF,
    READINGS,
    TITLES,
    Row,
    as_value,
    derived_of,
    lines_of_means,
)
from geocore.survey.corrected_book import CorrectedBook
from geocore.survey.correction_text import OUT, WHAT, Correction
from geocore.survey.faces import SAME_ANGLE, in_first_face, is_second_face, turned
from geocore.survey.measurements import (
    ImpossibleValue,
    Measurements,
    Observation,
    Pointing,
    Setup,
    check_ends,
    in_plane,
)
from geocore.survey.observing import single_observations
from geocore.survey.orientations import SAME_PLACE

Changes = Mapping[str, Correction]
_MOST_NAMED = 5


class WrongCorrection(GeocoreError):
    """A new value that cannot be, in the row of this `number`."""

    def __init__(self, number: int, corrections: list[Correction], cause: GeocoreError) -> None:
        if isinstance(cause, ImpossibleValue) and cause.role:
            typed = {each.what: each.new for each in corrections}
            # An observation has one value, in the column of its kind.
            cause = cause.as_typed(typed.get("zenith" if cause.role == "value" else cause.role))
        message = _(
            "The correction of {row} cannot be made. {cause}",
            row=corrections[-1].title,
            cause=cause,
        )
        super().__init__(message, "corrections")
        self.number, self.what, self.cause = number, corrections[-1].what, str(cause)


def _values(changes: Changes, unit: str) -> dict[str, Any]:
    values = {what: as_value(what, changes[what].new, unit) for what in changes if what in TITLES}
    for what in ("station", "target"):
        if values.get(what) == "":
            raise left_empty(_(TITLES[what]))
    return values


def _pointing(pointing: Pointing, values: dict[str, Any]) -> Pointing:
    if values.keys() & READINGS:
        # Or they would stand in for a reading that was emptied, and disagree with a new one.
        values = dict.fromkeys(derived_of(pointing), math.nan) | values
    if is_second_face(pointing.zenith) and math.isnan(values.get("zenith", 0)):
        # Only its zenith angle told the face.
        direction = values.get("direction", pointing.direction)
        values["direction"] = in_first_face(direction, math.nan, True)[0]
    return replace(pointing, **values)


def _observation(observation: Observation, values: dict[str, Any]) -> Observation:
    for what, value in values.items():
        if isinstance(value, float) and math.isnan(value):
            raise left_empty(_(TITLES[what]))
    own = COLUMN_OF[observation.kind]
    renamed = {"value" if what == own else what: value for what, value in values.items()}
    return replace(observation, **renamed)


def _in_first_face(reading: Pointing | Observation) -> Pointing | Observation:
    """Of one that the file has in face II. With a zenith angle it tells its face itself."""
    if isinstance(reading, Pointing):
        direction = in_first_face(reading.direction, math.nan, math.isnan(reading.zenith))[0]
        return replace(reading, direction=direction)
    if reading.kind == "zenith":
        zenith = in_first_face(0, reading.value, is_second_face(reading.value))[1]
        return replace(reading, value=zenith)
    return replace(reading, value=in_first_face(reading.value, math.nan, True)[0])


def _source(row: Row, station: str, changes: Changes, unit: str) -> Setup | Pointing | Observation:
    values, source = _values(changes, unit), row.source
    if isinstance(source, Setup):
        return replace(source, **values)
    if isinstance(source, Pointing):
        check_ends((station, values.get("target", source.target)))
        return _pointing(source, values)
    return _observation(source, values | {"station": station}) if row.target else source


class _Correcting:
    """Of one reading of a file. `placed` are the corrections, by the numbers of its `rows`."""

    def __init__(self, as_read: Measurements, rows: list[Row], placed: dict[int, Changes]) -> None:
        self._as_read, self._rows, self._placed = as_read, rows, placed
        self._stored, self._entered = dict(as_read.stored), set(as_read.entered)
        self._left_out = set(as_read.left_out)

    def _corrected(self, number: int) -> Any:
        row, changes = self._rows[number], self._placed.get(number, {})
        renamed = self._placed.get(row.setup, {}).get("station")
        if not (changes or renamed):
            return row.source
        station, unit = renamed.new if renamed else row.station, self._as_read.unit or "deg"
        try:
            return _source(row, station, changes, unit)
        except GeocoreError as cause:
            raise self._refusal(number, station, unit, cause) from None

    def _refusal(self, number: int, station: str, unit: str, cause: GeocoreError) -> GeocoreError:
        """It names the first correction with which the row fails."""
        row = self._rows[number]
        own = [each for each in self._placed.get(number, {}).values() if each.what in TITLES]
        for count in range(1, len(own) + 1):
            try:
                _source(row, station, {each.what: each for each in own[:count]}, unit)
            except GeocoreError as first:
                return WrongCorrection(number, own[:count], first)
        return WrongCorrection(row.setup, [self._placed[row.setup]["station"]], cause)

    def _stands_as_stored(self, old: Setup, new: Setup) -> bool:
        """Under its new id. A station that the file left unnamed takes its coordinates along."""
        if old.station.startswith("?") and old.station in self._stored:
            self._stored.setdefault(new.station, self._stored.pop(old.station))
            if old.station in self._entered:
                self._entered = self._entered - {old.station} | {new.station}
        place = self._stored.get(new.station, (math.nan, math.nan))
        return abs(in_plane(place) - in_plane(old.own)) <= SAME_PLACE

    def _is_parted(self, number: int) -> bool:
        """From the other readings of its sight."""
        return bool(self._placed.get(number, {}).keys() & {OUT, "target"})

    def _lose_their_face(self, number: int, setup: Setup) -> set[int]:
        """Readings in face II with no zenith angle, parted from the one that told their face."""
        readings = dict(enumerate(setup.pointings, number + 1))
        if not any(map(self._is_parted, readings)):
            return set()
        firsts: dict[str, int] = {}
        offs = {}
        for row, each in readings.items():
            first = readings[firsts.setdefault(each.target, row)]
            start = in_first_face(first.direction, math.nan, is_second_face(first.zenith))[0]
            if math.isnan(each.zenith):
                offs[row] = abs(turned(each.direction - 180 - start))
        # Opposite a blunder, it is still in face II if the next reading is.
        return {
            row
            for row, off in offs.items()
            if (off < SAME_ANGLE or (off < 90 and offs.get(row + 1, 180) < SAME_ANGLE))
            and (self._is_parted(row) or self._is_parted(firsts[readings[row].target]))
        }

    def _setup(self, old: Setup, number: int, sights: list[int]) -> Setup:
        turned_back = self._lose_their_face(number, old)
        pointings: list[Any] = [
            _in_first_face(self._corrected(each)) if each in turned_back else self._corrected(each)
            for each in sights
        ]
        new = replace(self._corrected(number), pointings=pointings)
        is_moved = new.station != old.station and not self._stands_as_stored(old, new)
        has_other_backsight = any(
            each.is_backsight and each.target != self._rows[row].target
            for row, each in zip(sights, new.pointings, strict=True)
        )
        if new.north == "own" and (is_moved or has_other_backsight):
            # The instrument oriented itself by the coordinates of another point.
            new.turn = math.nan
        marked = list(self._marked(sights, new.pointings))
        lines = lines_of_means(new) if marked else {}
        self._left_out |= {
            (lines[each.line, each.target], new.station, each.target, what) for each, what in marked
        }
        return new

    def _marked(self, sights: list[int], corrected: list[Any]) -> Iterator[tuple[Any, str]]:
        """The readings of which one observation is left out."""
        for number, each in zip(sights, corrected, strict=True):
            yield from ((each, what) for what in self._placed.get(number, ()) if what not in TITLES)

    @cached_property
    def _faces_lost(self) -> set[int]:
        """Observations in face II, of sights whose directions and zenith angles no longer pair."""
        rows = {
            number: row.source
            for number, row in enumerate(self._rows)
            if row.target and isinstance(row.source, Observation)
        }
        parted = {each.ends for number, each in rows.items() if self._is_parted(number)}
        stations = {each.station for each in rows.values()}
        reduced = single_observations(list(rows.values()), stations)
        return {
            number
            for (number, each), in_first in zip(rows.items(), reduced, strict=True)
            if each.ends in parted and each.value != in_first.value
        }

    def _observations(self, number: int, sights: list[int]) -> list[Observation]:
        self._corrected(number)
        found = [self._corrected(each) for each in sights]
        for place, each in enumerate(sights):
            if each in self._faces_lost:
                found[place] = _in_first_face(found[place])
        marked = self._marked(sights, found)
        self._left_out |= {(each.line, each.station, each.target, what) for each, what in marked}
        return found

    def measurements(self) -> Measurements:
        rows, setups, observations = self._rows, [], []
        has_observations = any(isinstance(row.source, Observation) for row in rows)
        for number, own in groupby(range(len(rows)), lambda each: rows[each].setup):
            kept = [each for each in own if OUT not in self._placed.get(each, ())]
            if kept[1:] and kept[0] == number:
                if isinstance(source := rows[number].source, Setup):
                    setups.append(self._setup(source, number, kept[1:]))
                else:
                    observations += self._observations(number, kept[1:])
        return replace(
            self._as_read,
            setups=setups,
            observations=observations if has_observations else self._as_read.observations,
            stored=self._stored,
            entered=frozenset(self._entered),
            left_out=frozenset(self._left_out),
        )


def _places(rows: list[Row]) -> list[tuple[object, int]]:
    """What tells each row in any unit. Some formats put several on one line."""
    seen: Counter[object] = Counter()
    places: list[tuple[object, int]] = []
    for row in rows:
        named = row.line, row.station, row.target
        places.append((named, seen[named]))
        seen[named] += 1
    return places


def _rival(book: CorrectedBook, read: Callable[[], Measurements], is_level: bool) -> Measurements:
    """Another reading of the same rows, with the same corrections read alike.

    Their bare angles are in its unit, and where it `is_level` their distances are horizontal too.
    """
    other, own = CorrectedBook(read(), ""), _places(book.rows)
    numbers = {place: number for number, place in enumerate(_places(other.rows))}
    renamed = {"slope": "level"} if is_level else {}
    for number, changes in book.placed.items():
        if own[number] in numbers:
            other.placed[numbers[own[number]]] = {
                renamed.get(what, what): each._replace(what=renamed.get(what, what))
                for what, each in changes.items()
            }
    return _with_rivals(other)


def _with_rivals(book: CorrectedBook) -> Measurements:
    corrected = _Correcting(book.as_read, book.rows, dict(book.placed)).measurements()
    rivals = {
        unit: partial(_rival, book, read, False)
        for unit, read in corrected.rivals.items()
        if _can_be_in(book, unit)
    }
    level = corrected.as_horizontal and partial(_rival, book, corrected.as_horizontal, True)
    return replace(corrected, rivals=rivals, as_horizontal=level)


def _can_be_in(book: CorrectedBook, unit: str) -> bool:
    """A new angle rules a unit out, as it would in the file."""
    try:
        angles = [
            float(as_value(what, own[what].new, unit))
            for own in book.placed.values()
            for what in own.keys() & ANGLES
        ]
    except GeocoreError:
        return False
    return not any(abs(angle) > 360 for angle in angles)


def _refuse_misfits(misfits: list[Correction]) -> None:
    for each in (each for each in misfits if each.what not in WHAT):
        message = _(
            "{text} is no correction. Write its line, station, target, what, from and to, parted "
            "by semicolons.",
            text=each.title,
        )
        raise GeocoreError(message, "corrections")
    if misfits:
        named = "; ".join(each.title for each in misfits[:_MOST_NAMED])
        more = len(misfits) - _MOST_NAMED
        message = _(
            "These corrections do not fit what the file now holds: {rows}. Drop them, or undo the "
            "change to the file.",
            rows=f"{named}; … (+{more})" if more > 0 else named,
        )
        raise GeocoreError(message, "corrections")


def applied(book: CorrectedBook) -> Measurements:
    _refuse_misfits(book.misfits)
    if not book.placed:
        return book.as_read
    corrected = _with_rivals(book)
    if not (corrected.setups or corrected.observations or corrected.tape_lines):
        raise GeocoreError(_("Every sight is left out. Put some back."), "corrections")
    return corrected


def refuse_single_left_out(measurements: Measurements) -> None:
    if measurements.left_out:
        message = _(
            "Only a network can leave out one observation of a sight, as on line {line}. Leave "
            "out the whole sight, or adjust it as a network.",
            line=min(measurements.left_out)[0],
        )
        raise GeocoreError(message, "measurements")


def correct_measurements(measurements: Measurements, corrections: str) -> Measurements:
    """The measurements as they would be with these corrections. The given ones stay as they are.

    A correction is a line `line;station;target;what;from;to`, with no target for a set-up. `what`
    is `station`, `instrument_height`, `target`, `direction`, `zenith`, `slope`, `level`, `rise`,
    `target_height` or `code`; or `out`, which leaves the row out. Lengths are in metres, and angles
    with no mark in the file's unit. One is refused unless the file has its `from` in that row.

    >>> import geocore
    >>> read = geocore.read_measurements("station;target;Hz [gon];HD\\nA;B;0;100\\nA;P;100;52")
    >>> corrected = geocore.correct_measurements(read.measurements, "3;A;P;level;52;25")
    >>> [(each.target, each.level) for each in corrected.setups[0].pointings]
    [('B', 100.0), ('P', 25.0)]
    """
    expect(measurements, Measurements, "measurements")
    return applied(CorrectedBook(measurements, expect(corrections, str, "corrections")))
