"""Carries heights from known points to the instruments, and on to the stations."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean

from geocore.survey.books.stations import Station, Stations
from geocore.survey.books.traverses import Traverse, heights_along

# Metres. Under this, a nearer sight is no better.
_SHORT = 50.0


class Heights:
    """`firm` heights are given ones and those of stations. Detail is averaged afterwards."""

    def __init__(
        self, stations: Stations, given: Mapping[str, float], traverses: Sequence[Traverse]
    ) -> None:
        self._stations, self._traverses = stations, traverses
        self.firm = dict(given)
        self.detail: dict[str, float] = {}
        while (
            self._on_marks()
            or self._along_a_traverse()
            or self._from_sights(self.firm)
            or self._of_a_station()
            or self._from_detail()
        ):
            pass

    @property
    def _waiting(self) -> list[Station]:
        return [each for each in self._stations.every if math.isnan(each.horizon)]

    def _on_marks(self) -> bool:
        ready = [
            each
            for each in self._waiting
            if each.name in self.firm and not math.isnan(each.setup.instrument_height)
        ]
        for station in ready:
            station.horizon = self.firm[station.name] + station.setup.instrument_height
        return bool(ready)

    def _along_a_traverse(self) -> bool:
        for traverse in self._traverses:
            if found := heights_along(traverse, self._stations, self.firm):
                self.firm |= found
                return True
        return False

    def _from_sights(self, known: Mapping[str, float]) -> bool:
        """Where there are sights with a distance, those are to a prism, and only they count."""
        options = [
            (
                station,
                [
                    each
                    for each in station.sights
                    if each.target in known and each.rise == each.rise
                ],
            )
            for station in self._waiting
        ]
        station, sights = max(options, key=lambda each: len(each[1]), default=(None, []))
        if station is None or not sights:
            return False
        station.benchmarks = sights = [each for each in sights if each.length > 0] or sights
        weights = [max(_SHORT, each.length) ** -2 for each in sights]
        station.horizon = fmean([known[each.target] - each.rise for each in sights], weights)
        if not math.isnan(mark := station.horizon - station.setup.instrument_height):
            self.firm.setdefault(station.name, mark)
        return True

    def found(self, name: str) -> list[float]:
        heights = (
            station.horizon + each.rise
            for station in self._stations.seeing[name]
            for each in station.to(name)
        )
        return [each for each in heights if each == each]

    def _of_a_station(self) -> bool:
        for name in dict.fromkeys(each.name for each in self._stations.every):
            if name not in self.firm and (found := self.found(name)):
                self.firm[name] = fmean(found)
                return True
        return False

    def _from_detail(self) -> bool:
        for target in (target for station in self._waiting for target in station.targets):
            if target not in self.detail and (found := self.found(target)):
                self.detail[target] = found[0]
        return self._from_sights(self.detail)
