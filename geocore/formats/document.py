"""What every reader fills: points and measurements as the file states them, in no system yet."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal

from geocore.base.angles import format_angle
from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError, TooManyError, excerpt, listing
from geocore.base.findings import Finding
from geocore.base.i18n import N_, _
from geocore.base.points import HeightKind, Problem
from geocore.formats import limits
from geocore.formats.found import unless_confirmed
from geocore.formats.layouts import Layout
from geocore.survey.cadastre.parcels import Parcel
from geocore.survey.constructions.steps import TapeLine
from geocore.survey.levelling.lines import LevelLine
from geocore.survey.measurements import (
    ImpossibleValue,
    Observation,
    Place,
    Pointing,
    Setup,
    check_ends,
)

if TYPE_CHECKING:
    from geocore.survey.networks.model import Network

# Latitude and longitude in degrees; geocentric X, Y, Z; or east and north with the file's signs.
Axes = Literal["geographic", "geocentric", "plane"]
# Of the axes 11, 22, 33, 12, 23 and 31, in m².
Covariances = tuple[float, ...]

NO_STATION = N_(
    "No station is set up for this sight. Add or correct the station's record above it."
)


@dataclass
class Document:
    """Lengths are in metres, and NaN where the file gives none.

    `notes` become warnings, `doubts` questions, and `remarks` only describe the reading.
    `covariances` are along north, east and up for geographic points, and along the coordinates for
    others. `is_global` says that they are in an ITRF. `parcels` are rings of the `ids`.

    Unless it `wants_sights`, what is wrong with a sight is passed over, and only its target is
    kept, among the `measured`. The other fields are those of `Measurements`.
    """

    axes: Axes
    height_kind: HeightKind = "unknown"
    ids: list[str] = field(default_factory=list)
    coordinates: list[tuple[float, float, float]] = field(default_factory=list)
    sigmas: list[tuple[float, float]] = field(default_factory=list)
    covariances: list[Covariances] = field(default_factory=list)
    texts: list[dict[str, str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    parcels: list[Parcel] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    doubts: list[Finding] = field(default_factory=list)
    heights_in_doubt: bool = False
    is_global: bool = False
    wants_sights: bool = False
    has_unread_sights: bool = False
    measured: list[str] = field(default_factory=list)
    setups: list[Setup] = field(default_factory=list)
    tape_lines: list[TapeLine] = field(default_factory=list)
    level_lines: list[LevelLine] = field(default_factory=list)
    observations: list[Observation] = field(default_factory=list)
    vector_covariances: dict[int, Array] = field(default_factory=dict)
    scale: float = 1.0
    network: "Network | None" = None
    unit: str = ""
    rivals: dict[str, Callable[[], "Document"]] = field(default_factory=dict)
    is_sure: bool = True
    as_horizontal: Callable[[], "Document"] | None = None
    resected: set[str] = field(default_factory=set)
    current: Setup | None = None
    # Sights that wait for the record of their station.
    ties: list[Pointing] = field(default_factory=list)
    # Of the current set-up: its backsight, and the circle as it was set on that.
    _backsight: str = ""
    _nominal: Pointing | None = None
    _latest: dict[str, Place] = field(default_factory=dict)

    @classmethod
    def for_layout(cls, layout: Layout) -> "Document":
        return cls("plane", wants_sights=layout.kind == "polar")

    @property
    def has_heights(self) -> bool:
        return any(not math.isnan(place[2]) for place in self.coordinates)

    def add(
        self,
        line: int,
        name: str,
        coordinates: tuple[float, float, float],
        texts: dict[str, str] | None = None,
        sigmas: tuple[float, float] = (math.nan, math.nan),
        covariances: Covariances = (),
    ) -> None:
        """A point with no `name` gets its number. `sigmas` are of one plane axis and the height."""
        limits.check_rows(len(self.ids) + 1)
        self.ids.append(name)
        self.coordinates.append(coordinates)
        self.sigmas.append(sigmas)
        self.covariances.append(covariances)
        self.texts.append(texts or {})
        self.lines.append(line)
        if self.wants_sights and math.isfinite(coordinates[0] + coordinates[1]):
            self._latest[name] = coordinates
            pointings = self.current.pointings if self.current else []
            if pointings and pointings[-1].target == name:
                pointings[-1] = replace(pointings[-1], own=coordinates)

    def refuse(self, line: int, cause: GeocoreError | str) -> None:
        """A record that should have been a point. The others go on."""
        limits.check_rows(len(self.problems) + 1)
        if isinstance(cause, ImpossibleValue) and cause.role in ("direction", "zenith"):
            cause = cause.as_typed(format_angle(cause.value, self.unit or "deg"))
        self.problems.append(Problem(line, str(cause)))

    def doubt(self, message: str) -> None:
        """No point is given until the user confirms the reading, or changes the system."""
        self.doubts.append(unless_confirmed(message))

    def keep(self, rows: list[int]) -> None:
        self.ids = [self.ids[row] for row in rows]
        self.coordinates = [self.coordinates[row] for row in rows]
        self.sigmas = [self.sigmas[row] for row in rows]
        self.covariances = [self.covariances[row] for row in rows]
        self.texts = [self.texts[row] for row in rows]
        self.lines = [self.lines[row] for row in rows]

    def set_height(self, row: int, height: float) -> None:
        self.coordinates[row] = (*self.coordinates[row][:2], height)

    def note(self, message: str) -> None:
        if message not in self.notes[:20]:
            self.notes.append(message)

    def note_points(self, names: Iterable[str], message: str, **values: object) -> None:
        """If there are any. The `message` is not yet translated, and has them as its `points`."""
        if named := [excerpt(name) for name in names]:
            self.note(_(message, points=listing(named), **values))

    def names_of(self, rows: Iterable[int]) -> list[str]:
        """A point with no id goes by its place in the file."""
        return [self.ids[row] or str(row + 1) for row in rows]

    def remark(self, message: str) -> None:
        if message not in self.remarks[:20]:
            self.remarks.append(message)

    @contextmanager
    def record(
        self, line: int, starts_setup: bool = False, of_sight: bool = False
    ) -> Iterator[None]:
        """A refusal becomes a problem. Sights after a refused station must not pass to the last."""
        if starts_setup:
            self.current = None
        try:
            yield
        except TooManyError:
            raise
        except GeocoreError as error:
            if self.wants_sights or not of_sight:
                self.refuse(line, error)
            else:
                self.has_unread_sights = True

    def lose_station(self, line: int, cause: GeocoreError) -> None:
        """For a record so damaged that it may have been a station's."""
        self.refuse(line, cause)
        self.current = None

    def set_up(
        self,
        line: int,
        station: str,
        height: float,
        turn: float = math.nan,
        backsight: str = "",
        circle: float = math.nan,
    ) -> Setup:
        """The `circle` that was set on the `backsight` counts only if that is not measured next."""
        if not station:
            raise GeocoreError(_("This set-up has no station. Give its id."))
        has_nominal = backsight not in ("", station) and math.isfinite(circle)
        self._nominal = (
            Pointing(line, backsight, circle, purpose="backsight") if has_nominal else None
        )
        self._backsight = backsight
        self.current = Setup(line, station, height, turn)
        if self.wants_sights:
            self.setups.append(self.current)
            limits.check_book(len(self.measured), len(self.setups))
        return self.current

    def resection(self, station: str, height: float) -> None:
        """The ties were sighted from this station, on a circle that was then turned."""
        if self.ties:
            self.set_up(self.ties[0].line, station, height)
            self.resected.add(station)
        self.ties = [replace(each, purpose="backsight") for each in self.ties]
        self.release_ties()

    def restart_resection(self) -> None:
        if self.ties and self.wants_sights:
            message = _(
                "The resection from line {line} was started again, so those sights are not used",
                line=self.ties[0].line,
            )
            self.remark(message)
        self.ties = []

    def release_ties(self) -> None:
        """They go to the current set-up."""
        for each in self.ties:
            with self.record(each.line, of_sight=True):
                self.sight(each)
        self.ties = []

    def drop_ties(self) -> None:
        """Their station's record never came, so each is refused."""
        for each in self.ties if self.wants_sights else ():
            self.refuse(each.line, _(NO_STATION))
        self.ties = []

    def sight(self, pointing: Pointing, station: str = "") -> None:
        """Where a record names its `station`, that must be the one that is set up."""
        self.measured.append(pointing.target)
        if not self.wants_sights:
            return
        limits.check_book(len(self.measured), len(self.setups))
        if (setup := self.current) is None or station not in ("", setup.station):
            raise GeocoreError(_(NO_STATION))
        check_ends((setup.station, pointing.target))
        if pointing.target == self._backsight:
            pointing = replace(pointing, purpose="backsight")
        if not setup.pointings:
            setup.own = self._latest.get(setup.station, setup.own)
            nominal = self._nominal
            if nominal and (nominal.target != pointing.target or math.isnan(pointing.direction)):
                setup.pointings.append(nominal)
        setup.pointings.append(pointing)
