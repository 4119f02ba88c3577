"""From a level's records, whatever their format, to its lines of set-ups."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from statistics import fmean
from typing import Literal, NamedTuple

from geocore.base.errors import GeocoreError, TooManyError, excerpt, listing
from geocore.base.i18n import _
from geocore.base.numerals import millimetres
from geocore.formats import limits
from geocore.formats.document import Document
from geocore.survey.levelling.lines import LEVELS_BOOK, LevelLine, LevelSetup, StaffSight, Stand
from geocore.survey.measurements import ImpossibleValue

Kind = Literal["back", "fore", "intermediate"]

# Metres.
LONGEST_STAFF, _LONGEST_SIGHT = 7.5, 500.0
# Metres by which a set-up's two height differences may differ. It is no limit of any class, but
# more than a level's readings scatter.
_STATION_DIFFERENCE = 0.003
# Two readings and two heights are each rounded by half of their last digit.
_ROUNDINGS = 2.001


class Reading(NamedTuple):
    """`slot` is what the format calls it, when it has it repeated."""

    line: int
    name: str
    kind: Kind
    value: float
    distance: float = math.nan
    slot: str = ""


class Height(NamedTuple):
    """The file's own, of the point last read or else of the line's first, to the last `digit`."""

    line: int
    name: str
    value: float
    digit: float


class Length(NamedTuple):
    """Of the whole set-up that is being read."""

    value: float


class Start(NamedTuple):
    """Of a line in which each staff is read so many `times`."""

    times: int
    is_resumed: bool = False


Record = Reading | Height | Length | Start


class LevelRecords:
    """A reader adds to these, and may take back what was repeated. `finish` fills the document."""

    def __init__(self, document: Document, times: int = 2) -> None:
        if not document.wants_sights:
            raise GeocoreError(_(LEVELS_BOOK))
        self.document, self._times = document, times
        self._records: list[Record] = [Start(times)]
        self._repeated: list[int] = []
        self._single: list[int] = []

    def add(self, record: Record) -> None:
        limits.check_rows(len(self._records))
        if isinstance(record, Start):
            self._times = record.times
        elif isinstance(record, Reading):
            _check(record)
        self._records.append(record)

    @contextmanager
    def record(self, line: int) -> Iterator[None]:
        """A refusal breaks the line there: to go on would carry heights across a missing set-up."""
        try:
            yield
        except TooManyError:
            raise
        except GeocoreError as error:
            self.document.refuse(line, error)
            self.add(Start(self._times, is_resumed=True))

    def pass_over(self, line: int, is_repeated: bool) -> None:
        """A reading that was repeated, or else one that belongs to no line."""
        (self._repeated if is_repeated else self._single).append(line)

    def take_back(self, slots: Sequence[str], count: int = 1) -> None:
        """The last so many readings in these slots, and all since."""
        for place in reversed(range(len(self._records))):
            record = self._records[place]
            if isinstance(record, Start):
                return
            if isinstance(record, Reading) and record.slot in slots:
                gone, count = self._records[place:], count - 1
                self._repeated += [each.line for each in gone if isinstance(each, Reading)]
                del self._records[place:]
                if not count:
                    return

    def finish(self) -> Document:
        document, builder = self.document, _Builder(self.document, self._repeated)
        for record in self._records:
            builder.take(record)
        builder.close()
        if self._repeated:
            lines = listing(sorted(self._repeated))
            document.remark(
                _("Readings that were repeated are left out: lines {lines}", lines=lines)
            )
        if self._single:
            lines = listing(self._single)
            document.remark(_("Readings outside a line are not used: lines {lines}", lines=lines))
        _compare(document, builder.digit)
        return document


def _check(reading: Reading) -> None:
    if not abs(reading.value) <= LONGEST_STAFF:
        raise ImpossibleValue(reading.value, _("a reading of a staff"), "reading")
    if reading.distance < 0 or reading.distance > _LONGEST_SIGHT:
        raise ImpossibleValue(reading.distance, _("a level's sight"), "distance")


def _sight(readings: Sequence[Reading], stand: Stand) -> StaffSight:
    distances = [each.distance for each in readings if each.distance > 0]
    values = tuple(each.value for each in readings)
    return StaffSight(readings[0].line, stand, values, fmean(distances or [math.nan]))


class _Builder:
    """Readings wait until their set-up is whole, in whatever order its staffs were read."""

    def __init__(self, document: Document, repeated: list[int]) -> None:
        self._document, self._repeated = document, repeated
        self.digit = 0.0
        self._start = Start(2)
        self._line: LevelLine | None = None
        self._first: Height | None = None
        self._waiting: dict[Kind, list[Reading]] = {"back": [], "fore": []}
        self._intermediates: list[StaffSight] = []
        self._latest: Stand | None = None
        self._length = math.nan

    def take(self, record: Record) -> None:
        latest, self._latest = self._latest, None
        if isinstance(record, Start):
            self.close()
            self._start, self._line, self._first = record, None, None
        elif isinstance(record, Length):
            self._length = record.value
        elif isinstance(record, Height):
            self.digit = max(self.digit, record.digit)
            if latest:
                latest.own = record.value
            elif any(self._waiting.values()):
                self.close(record.value)
            else:
                self._first = record
        elif record.kind == "intermediate":
            self._intermediate(record)
        else:
            self._reading(record)

    def _reading(self, reading: Reading) -> None:
        own, times = self._waiting[reading.kind], self._start.times
        is_whole = all(len(each) >= times for each in self._waiting.values())
        is_spent = reading.kind == "back" and len(own) >= times and bool(self._intermediates)
        # After a damaged backsight, its foresight is no start of a set-up in the other order.
        is_stray = self._start.is_resumed and reading.kind == "back" and not own
        is_stray &= any(each.name == reading.name for each in self._waiting["fore"])
        if is_whole or is_spent or is_stray or (own and own[0].name != reading.name):
            self.close()
        own = self._waiting[reading.kind]
        own.append(reading)
        if len(own) > times:
            self._repeated.append(own.pop(0).line)

    def _intermediate(self, reading: Reading) -> None:
        """A level takes it after the foresight too, before it is carried on."""
        if self._waiting["back"]:
            sights = self._intermediates
        elif self._line and not self._waiting["fore"]:
            sights = self._line.setups[-1].intermediates
        else:
            self._refuse(reading.line, reading.name, "back")
            self._latest = Stand(reading.line, reading.name)
            return
        self._latest = Stand(reading.line, reading.name)
        sights.append(_sight([reading], self._latest))

    def _refuse(self, line: int, name: str, lacking: Kind) -> None:
        point = excerpt(name) or "–"
        message = (
            _("The sight to {point} has no backsight. Add it, or remove this one.", point=point)
            if lacking == "back"
            else _(
                "The backsight to {point} has no foresight. Add it, or remove this one.",
                point=point,
            )
        )
        self._document.refuse(line, message)

    def _last_stand(self, back: Reading, own_height: float) -> Stand | None:
        """If the set-up goes on from it. Under another id, the file's own heights must say so."""
        fore = self._line.setups[-1].fore if self._line else None
        if fore is None:
            return None
        stand = fore.stand
        if back.name in ("", stand.name):
            return stand
        is_carried = abs(own_height - stand.own) <= _ROUNDINGS * self.digit
        return stand if is_carried and not self._first else None

    def close(self, own_height: float = math.nan) -> None:
        """`own_height` is the file's, of the foresight."""
        backs, fores, others = self._waiting["back"], self._waiting["fore"], self._intermediates
        self._waiting, self._intermediates = {"back": [], "fore": []}, []
        if backs and (fores or others):
            self._set_up(backs, fores, others, own_height)
        elif lone := backs or fores:
            self._refuse(lone[0].line, lone[0].name, "fore" if backs else "back")
            self._start, self._line = self._start._replace(is_resumed=True), None
        self._length = math.nan

    def _set_up(
        self, backs: list[Reading], fores: list[Reading], others: list[StaffSight], own: float
    ) -> None:
        fore = _sight(fores, Stand(fores[0].line, fores[0].name, own)) if fores else None
        rise = fmean(each.value for each in backs) - fore.reading if fore else math.nan
        stand = self._last_stand(backs[0], own - rise)
        if stand is None or self._line is None:
            stand = Stand(backs[0].line, backs[0].name)
            self._line = LevelLine([], self._start.is_resumed)
            self._document.level_lines.append(self._line)
        if self._first and self._first.name == backs[0].name and math.isnan(stand.own):
            stand.own = self._first.value
        self._line.setups.append(LevelSetup(_sight(backs, stand), fore, others, self._length))
        self._start, self._first = self._start._replace(is_resumed=False), None


def _compare(document: Document, digit: float) -> None:
    """With the file's own heights, and each set-up's two readings with one another."""
    setups = [setup for line in document.level_lines for setup in line.setups]
    misses, compared = {}, 0
    for setup in setups:
        for sight in filter(None, [setup.fore, *setup.intermediates]):
            miss = abs(sight.stand.own - setup.back.stand.own - setup.rise_to(sight))
            # The level may have taken its horizon from either reading, or from the foresight.
            spread = max(setup.back.readings) - min(setup.back.readings)
            compared += math.isfinite(miss)
            if miss > _ROUNDINGS * digit + (0 if sight is setup.fore else spread):
                misses[sight.line] = miss
    if misses:
        document.note(
            _(
                "The file's own heights differ from its readings by up to {miss}, on lines "
                "{lines}. The readings were used: check them, and their signs.",
                miss=millimetres(max(misses.values())),
                lines=listing(list(misses)),
            )
        )
    elif compared:
        document.remark(_("The readings give the file's own heights"))
    apart = {each.back.line: abs(each.station_difference) for each in setups}
    if apart := {line: each for line, each in apart.items() if each > _STATION_DIFFERENCE + 1e-9}:
        document.note(
            _(
                "The two readings of a set-up differ by up to {miss}, on lines {lines}. Their "
                "mean was used: check them.",
                miss=millimetres(max(apart.values())),
                lines=listing(list(apart)),
            )
        )
