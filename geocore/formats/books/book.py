"""What a field book's reader fills."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.base.points import Problem
from geocore.survey.books.model import MOST_READINGS, MOST_SETUPS, Reading, Setup


@dataclass(eq=False)
class Book:
    """`stored` are the instrument's own east, north and height, as it first gave them.

    `turns_are_given` says that the set-ups' turns hold whatever their stations' coordinates.
    """

    title: str
    setups: list[Setup] = field(default_factory=list)
    stored: dict[str, tuple[float, float, float]] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    turns_are_given: bool = False
    current: Setup | None = None
    _readings: int = 0

    @contextmanager
    def record(self, line: int, starts_setup: bool = False) -> Iterator[None]:
        """A refusal becomes a problem. Sights after a refused station must not pass to the last."""
        if starts_setup:
            self.current = None
        try:
            yield
        except GeocoreError as error:
            self.problems.append(Problem(line, str(error)))
        if self._readings > MOST_READINGS or len(self.setups) > MOST_SETUPS:
            raise GeocoreError(
                _(
                    "A field book may hold {readings} readings and {setups} set-ups. Split this "
                    "one.",
                    readings=MOST_READINGS,
                    setups=MOST_SETUPS,
                )
            )

    def lose_station(self, line: int, cause: GeocoreError) -> None:
        """For a record so damaged that it may have been a station's."""
        self.problems.append(Problem(line, str(cause)))
        self.current = None

    def set_up(self, line: int, station: str, height: float, turn: float = math.nan) -> Setup:
        if not station:
            raise GeocoreError(_("This set-up has no station. Give its id."))
        self.current = Setup(line, station, height, turn)
        self.setups.append(self.current)
        return self.current

    def add(self, reading: Reading, station: str = "") -> None:
        """Where a record names its `station`, that must be the one that is set up."""
        if self.current is None or station not in ("", self.current.station):
            raise GeocoreError(
                _(
                    "No station is set up for this sight. Add or correct the station's record "
                    "above it."
                )
            )
        self.current.add(reading)
        self._readings += 1

    def store(self, name: str, east: float, north: float, height: float) -> None:
        if not math.isnan(east + north):
            first = self.stored.setdefault(name, (east, north, height))
            if math.hypot(first[0] - east, first[1] - north) > 0.1:
                self.note(
                    _(
                        "The file gives {point} two positions. If they are two points, rename one.",
                        point=name,
                    )
                )

    def note(self, message: str) -> None:
        if message not in self.notes[:20]:
            self.notes.append(message)

    def note_unapplied_offset(self) -> None:
        self.note(
            _(
                "The file names an offset or a constant of its distance meter, which was not "
                "applied. Check one distance."
            )
        )


def measured(length: float) -> float:
    """Instruments write 0 for a distance that they did not measure."""
    return length or math.nan
