"""Places every station and point that can be, the best checked first."""

import cmath
import math
from collections.abc import Callable, Mapping

from geocore.base.i18n import _
from geocore.base.progress import report_progress
from geocore.survey.books import traverses
from geocore.survey.books.fixing import Fix, fix
from geocore.survey.books.stations import Station, Stations
from geocore.survey.books.traverses import Route, Traverse


class Positions:
    """`firm` points keep their place. The others are detail, which is averaged afterwards.

    `stored` are the instrument's own coordinates, a last resort.
    """

    def __init__(
        self, stations: Stations, given: Mapping[str, complex], stored: Mapping[str, complex]
    ) -> None:
        self.stations, self._given, self._stored = stations, given, stored
        self.places, self.firm = dict(given), dict(given)
        self.methods = dict.fromkeys(given, "given")
        self.traverses: list[Traverse] = []
        self.fixes: dict[str, Fix] = {}
        self._tried: set[tuple[object, ...]] = set()
        steps: list[Callable[[], bool]] = [
            lambda: self._by_traverse(2),
            lambda: self._free_station(self.firm),
            lambda: self._by_traverse(1),
            self._intersection_of_a_station,
            lambda: self._by_traverse(0),
            self._polar_station,
            self._detail,
            self._orient_on_detail,
            lambda: self._free_station(self.places),
            self._intersections,
            self._from_the_instrument,
        ]
        self._orient()
        while any(step() for step in steps):
            report_progress(_("Computing the set-ups"))
            self._orient()

    def _fix(self, name: str, place: complex, method: str) -> None:
        self.places[name] = self.firm[name] = place
        self.methods[name] = method

    @property
    def _waiting(self) -> list[Station]:
        return [
            each
            for each in self.stations.every
            if not each.is_oriented and each.name in self.places
        ]

    @property
    def _unplaced(self) -> list[str]:
        return list(
            dict.fromkeys(each.name for each in self.stations.every if each.name not in self.places)
        )

    def _orient_on(self, station: Station, known: Mapping[str, complex]) -> bool:
        here = self.places[station.name]
        usable = [
            each
            for each in station.sights
            if known.get(each.target, here) != here and each.direction == each.direction
        ]
        if usable:
            station.orient(
                [each for each in usable if each.sight.is_backsight] or usable, self.places
            )
        return bool(usable)

    def _keeps_its_own_turn(self, station: Station) -> bool:
        """Only where the instrument stood at the coordinates that we have."""
        if self.methods[station.name] not in ("given", "stored") or math.isnan(station.setup.turn):
            return False
        station.turn = station.setup.turn
        return True

    def _orient(self) -> None:
        for station in self._waiting:
            is_known = self.methods[station.name] == "given"
            names_backsights = any(
                each.sight.is_backsight and each.target in self._given for each in station.sights
            )
            if not names_backsights and self._keeps_its_own_turn(station):
                continue
            if not (is_known and self._orient_on(station, self._given)):
                self._orient_on(station, self.firm)

    def _orient_on_detail(self) -> bool:
        return any(self._orient_on(station, self.places) for station in self._waiting)

    def _is_free_station(self, route: Route) -> bool:
        """A lone station is better fixed by all that it sees."""
        seen = {
            target
            for station in self.stations.at[route.ids[1]]
            for target in station.targets
            if target in self.firm
        }
        return len(route.ids) == 3 and (len(seen) > 2 or not route.orientations)

    def _by_traverse(self, orientations: int) -> bool:
        for route in traverses.routes(self.stations, self.firm):
            if route.orientations >= orientations and not self._is_free_station(route):
                self.traverses.append(traverse := traverses.closed(route, self.stations, self.firm))
                for name, place in zip(route.ids[1:-1], traverse.places[1:-1], strict=True):
                    self._fix(name, place, "traverse")
                return True
        return False

    def _by_least_squares(self, name: str, known: Mapping[str, complex], own_only: bool) -> bool:
        ties = [
            target
            for station in self.stations.at[name]
            for target in station.targets
            if target in known
        ]
        rays = [
            each.is_oriented
            for each in self.stations.seeing[name]
            if each.name in known and not own_only
        ]
        if len(ties) + len(rays) < 2 or (attempt := (name, *ties, *rays)) in self._tried:
            return False
        self._tried.add(attempt)
        if found := fix(name, self.stations, known, own_only):
            self.fixes[name] = found
            self._fix(name, found.place, "free-station" if own_only else "intersection")
        return bool(found)

    def _free_station(self, known: Mapping[str, complex]) -> bool:
        """Of those that can be solved, the one that sees most, since it may serve the others."""

        def seen(name: str) -> int:
            return sum(
                target in known for station in self.stations.at[name] for target in station.targets
            )

        for name in sorted(self._unplaced, key=seen, reverse=True):
            if self._by_least_squares(name, known, own_only=True):
                for station in self.stations.at[name]:
                    ties = [
                        each
                        for each in station.sights
                        if each.target in self.fixes[name].ties and each.direction == each.direction
                    ]
                    if ties:
                        station.orient(ties, self.places)
                return True
        return False

    def _intersection_of_a_station(self) -> bool:
        return any(
            self._by_least_squares(name, self.firm, own_only=False) for name in self._unplaced
        )

    def _intersections(self) -> bool:
        names = [name for name in self.stations.seeing if name not in self.places]
        return sum(self._by_least_squares(name, self.places, own_only=False) for name in names) > 0

    def _polar_station(self) -> bool:
        for name in self._unplaced:
            for station in self.stations.seeing[name]:
                bearing, length = (
                    station.turn + station.direction_to(name),
                    self.stations.length(station.name, name),
                )
                if not math.isnan(bearing + length):
                    self._fix(
                        name,
                        self.places[station.name] + cmath.rect(length, math.radians(bearing)),
                        "open-traverse",
                    )
                    return True
        return False

    def _detail(self) -> bool:
        count = len(self.places)
        for station in self.stations.every:
            for each in station.sights if station.is_oriented else ():
                if each.target not in self.places and not math.isnan(each.direction + each.length):
                    self.places[each.target], self.methods[each.target] = (
                        station.polar(each, self.places),
                        "polar",
                    )
        return len(self.places) > count

    def _from_the_instrument(self) -> bool:
        for station in self.stations.every:
            if not station.is_oriented and (
                station.name in self._stored or station.name in self.places
            ):
                names = [
                    station.name,
                    *(each.target for each in station.sights if each.sight.is_backsight),
                ]
                if names := [
                    name for name in names if name in self._stored and name not in self.places
                ]:
                    for name in names:
                        self._fix(name, self._stored[name], "stored")
                    return True
        return False
