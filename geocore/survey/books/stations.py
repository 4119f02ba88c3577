"""Set-ups with their reduced sights, and what has been found of them so far."""

import cmath
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from geocore.survey.averaging import first_known, mean_of
from geocore.survey.measurements import Setup
from geocore.survey.reductions import Reduced


@dataclass(eq=False)
class Station:
    """`turn` takes directions to bearings, and `horizon` is the instrument's own height.

    `backsights` gave the turn; it has none if the file did. `benchmarks` gave the horizon.
    """

    setup: Setup
    sights: Sequence[Reduced]
    turn: float = math.nan
    horizon: float = math.nan
    backsights: Sequence[Reduced] = ()
    benchmarks: Sequence[Reduced] = ()

    @property
    def name(self) -> str:
        return self.setup.station

    @property
    def is_oriented(self) -> bool:
        return not math.isnan(self.turn)

    @cached_property
    def targets(self) -> dict[str, list[Reduced]]:
        found: dict[str, list[Reduced]] = {}
        for each in self.sights:
            found.setdefault(each.target, []).append(each)
        return found

    @cached_property
    def ties(self) -> list[Reduced]:
        """Its sights without the shots after its backsights, which to a known point only check."""
        if any(each.sight.is_backsight for each in self.sights):
            return [each for each in self.sights if each.sight.purpose]
        return list(self.sights)

    def to(self, target: str) -> list[Reduced]:
        return self.targets.get(target, [])

    def direction_to(self, target: str) -> float:
        return first_known(each.direction for each in self.to(target))

    def orient(self, backsights: Sequence[Reduced], places: Mapping[str, complex]) -> None:
        """Each counts by its length."""
        total = sum(
            (places[each.target] - places[self.name]) / cmath.rect(1, math.radians(each.direction))
            for each in backsights
        )
        self.turn, self.backsights = math.degrees(cmath.phase(total)) % 360, backsights

    def polar(self, sight: Reduced, places: Mapping[str, complex]) -> complex:
        return places[self.name] + sight.vector * cmath.rect(1, math.radians(self.turn))


@dataclass(eq=False)
class Stations:
    """`at` has them by their own point, and `seeing` by each of their targets."""

    every: Sequence[Station]
    at: dict[str, list[Station]] = field(default_factory=lambda: defaultdict(list))
    seeing: dict[str, list[Station]] = field(default_factory=lambda: defaultdict(list))

    def __post_init__(self) -> None:
        for station in self.every:
            self.at[station.name].append(station)
            for target in station.targets:
                self.seeing[target].append(station)

    def length(self, first: str, second: str) -> float:
        """The mean of both ways."""
        there = [each for station in self.at.get(first, ()) for each in station.to(second)]
        back = [each for station in self.at.get(second, ()) for each in station.to(first)]
        return mean_of(each.length for each in there + back if each.length > 0)
