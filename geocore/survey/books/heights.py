"""Carries heights from known points to the instruments, and on to the stations."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean

from geocore.survey.books.stations import Station, Stations
from geocore.survey.books.traverses import Traverse, heights_along
from geocore.survey.reductions import Reduced

# Metres. Under this, a nearer sight is no better.
_SHORT = 50.0


class Heights:
    """`firm` heights are given ones and those of stations. Detail is averaged afterwards.

    `spare` are the instrument's own, a last resort. Those that were `taken` count as given.
    """

    def __init__(
        self,
        stations: Stations,
        given: Mapping[str, float],
        spare: Mapping[str, float],
        traverses: Sequence[Traverse],
    ) -> None:
        self._stations, self._traverses, self._spare = stations, traverses, spare
        self.firm: dict[str, float] = {}
        self.detail: dict[str, float] = {}
        self.taken: list[str] = []
        self._waiting = dict.fromkeys(stations.every)
        # What has changed since a step last looked: set-ups that see a height, and points that a
        # levelled instrument sees.
        self._seeing: set[Station] = set()
        self._seen: dict[str, None] = {}
        self._settle(given)
        while (
            self._on_marks()
            or self._along_a_traverse()
            or self._from_sights(self.firm)
            or self._of_a_station()
            or self._from_detail()
            or self._from_the_instrument()
        ):
            pass

    def _settle(self, heights: Mapping[str, float], is_firm: bool = True) -> None:
        for name, height in heights.items():
            (self.firm if is_firm else self.detail).setdefault(name, height)
            self._seeing.update(self._stations.seeing.get(name, ()))

    def _level(self, station: Station, horizon: float) -> None:
        station.horizon = horizon
        del self._waiting[station]
        self._seen |= dict.fromkeys(station.targets)

    def _on_marks(self) -> bool:
        ready = [
            each
            for each in self._waiting
            if each.name in self.firm and math.isfinite(each.setup.instrument_height)
        ]
        for station in ready:
            self._level(station, self.firm[station.name] + station.setup.instrument_height)
        return bool(ready)

    def _along_a_traverse(self) -> bool:
        for traverse in self._traverses:
            if found := heights_along(traverse, self._stations, self.firm):
                self._settle(found)
                return True
        return False

    @staticmethod
    def _benchmarks(station: Station, known: Mapping[str, float]) -> list[Reduced]:
        """Checks count only where nothing else does."""
        ties, every = (
            [each for each in sights if each.target in known and math.isfinite(each.rise)]
            for sights in (station.ties, station.sights)
        )
        return ties if any(each.length > 0 for each in ties) else every

    def _from_sights(self, known: Mapping[str, float]) -> bool:
        """The set-ups that see most and share no point, and all that stand apart from others."""
        stations, count = self._stations, len(self._waiting)
        options = [
            (each, self._benchmarks(each, known)) for each in self._waiting if each in self._seeing
        ]
        most, busy = max((len(sights) for _station, sights in options), default=0), set[str]()
        for station, sights in sorted(options, key=lambda each: -len(each[1])):
            is_apart = known is self.firm and len(stations.at[station.name]) == 1
            is_apart &= not any(stations.at.get(end) for end in station.targets if end not in known)
            ends = {station.name, *station.targets}
            if sights and (is_apart or (len(sights) == most and busy.isdisjoint(ends))):
                busy |= ends
                # Where there are sights with a distance, those are to a prism, and only they count.
                station.benchmarks = own = [each for each in sights if each.length > 0] or sights
                weights = [max(_SHORT, each.length) ** -2 for each in own]
                self._level(
                    station, fmean([known[each.target] - each.rise for each in own], weights)
                )
                if math.isfinite(mark := station.horizon - station.setup.instrument_height):
                    self._settle({station.name: mark})
        return len(self._waiting) < count

    def found(self, name: str) -> list[float]:
        heights = (
            station.horizon + each.rise
            for station in self._stations.seeing[name]
            for each in station.to(name)
        )
        return list(filter(math.isfinite, heights))

    def _of_a_station(self) -> bool:
        for name in (each.name for each in self._stations.every if each.name in self._seen):
            if name not in self.firm and (found := self.found(name)):
                self._settle({name: fmean(found)})
                return True
        return False

    def _from_detail(self) -> bool:
        seen, self._seen = self._seen, {}
        if self._waiting:
            self._settle({name: each[0] for name in seen if (each := self.found(name))}, False)
        return self._from_sights(self.detail)

    def _from_the_instrument(self) -> bool:
        names = (each.name for each in self._waiting if each.name not in self.firm)
        if name := next((name for name in names if name in self._spare), ""):
            self._settle({name: self._spare[name]})
            self.taken.append(name)
        return bool(name)
