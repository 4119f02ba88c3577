"""`python -m benchmarks.books [BOOKS]`: how often a field book's verdict is right."""

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

import geocore as g
from geocore.base.arrays import Array

TOLERANCE, KNOWN_NOISE = 0.05, 0.01
# Of a direction and a zenith angle in gon, and of a distance.
NOISE = np.array([0.0007, 0.0007, 0.002])
BLUNDERS = ("direction", "zenith", "distance", "target height", "instrument height", "known point")
_TIES = (("N", 0), ("E", 100))
HEADER = "station;hi;target;ht;direction [gon];zenith [gon];slope;backsight"

Places = dict[str, Array]


class Plan(NamedTuple):
    """Known points start with K. A set-up is a station, its backsights, and its other targets."""

    places: Places
    setups: list[tuple[str, list[str], list[str]]]


def _at(rng: Generator, east: float, north: float) -> Array:
    return np.array([east, north, 300.0]) + rng.uniform(-1, 1, 3) * [25, 25, 6]


def _ring(rng: Generator, count: int) -> Places:
    turns = rng.uniform(0, 7) + np.arange(count) * 2 * np.pi / max(count, 4)
    return {
        f"K{n}": _at(rng, 280 * np.sin(turn), 280 * np.cos(turn)) for n, turn in enumerate(turns)
    }


def _detail(rng: Generator, reach: float) -> Places:
    return {f"D{n}": _at(rng, *rng.uniform(-reach, reach, 2)) for n in range(6)}


def on_two_points(rng: Generator) -> Plan:
    """Two free stations, on the same two known points."""
    detail = _detail(rng, 150)
    places = _ring(rng, 2) | detail | {"S1": _at(rng, -40, 0), "S2": _at(rng, 40, 0)}
    return Plan(places, [(name, ["K0", "K1"], list(detail)) for name in ("S1", "S2")])


def free_stations(rng: Generator) -> Plan:
    """Each on four known points."""
    known, detail = _ring(rng, 4), _detail(rng, 90)
    places = known | detail | {"S1": _at(rng, -40, 0), "S2": _at(rng, 40, 0)}
    return Plan(places, [(name, list(known), list(detail)) for name in ("S1", "S2")])


def known_stations(rng: Generator) -> Plan:
    """Detail from two known stations, each with three backsights."""
    detail = _detail(rng, 90)
    places = _ring(rng, 4) | detail | {"K8": _at(rng, -40, 0), "K9": _at(rng, 40, 0)}
    return Plan(
        places, [("K8", ["K0", "K1", "K2"], list(detail)), ("K9", ["K1", "K2", "K3"], list(detail))]
    )


def traverse(rng: Generator) -> Plan:
    """Oriented at both ends, with detail from two of its stations."""
    names, side = ["K0", "K1", "S1", "S2", "S3", "K2", "K3"], rng.uniform(120, 240)
    detail = _detail(rng, 60)
    places = {name: _at(rng, side * (n - 2.5), 120) for n, name in enumerate(names)} | detail
    setups = [
        (name, [back] if name[0] == "S" else [back, ahead], [ahead] if name[0] == "S" else [])
        for back, name, ahead in zip(names, names[1:], names[2:], strict=False)
    ]
    for _name, _backsights, others in setups[1:3]:
        others += detail
    return Plan(places, setups)


PLANS: dict[str, Callable[[Generator], Plan]] = {
    "Free stations on two known points": on_two_points,
    "Free stations on four": free_stations,
    "Detail from two known stations": known_stations,
    "A traverse with detail": traverse,
}
WELL_CHECKED = (free_stations, known_stations)


@dataclass
class Book:
    """`values` are hi, ht, direction, zenith and slope for each of `sights`."""

    sights: list[tuple[str, str, bool]]
    values: Array
    known: Places

    @classmethod
    def of(cls, plan: Plan, rng: Generator, known_noise: float) -> "Book":
        sights, values = [], []
        for station, backsights, others in plan.setups:
            raised, zero = rng.uniform(1.4, 1.7), rng.uniform(0, 400)
            for target in (*backsights, *others):
                pole = 2.0 if target[0] == "D" else 1.6
                east, north, up = plan.places[target] - plan.places[station] + [0, 0, pole - raised]
                level = math.hypot(east, north)
                angles = math.atan2(east, north), math.atan2(level, up) + 0.87 * level / 12_760_000
                exact = [*np.degrees(angles) / 0.9 - [zero, 0], math.hypot(level, up)]
                sights.append((station, target, target in backsights))
                values.append([raised, pole, *rng.normal(exact, NOISE)])
        known = {
            name: rng.normal(at, known_noise) for name, at in plan.places.items() if name[0] == "K"
        }
        return cls(sights, np.array(values), known)

    def text(self) -> str:
        rows = (
            f"{station};{hi:.4f};{target};{ht:.4f};{turn % 400:.5f};{zenith:.5f};{slope:.4f};"
            + ("yes" if is_backsight else "")
            for (station, target, is_backsight), (hi, ht, turn, zenith, slope) in zip(
                self.sights, self.values, strict=True
            )
        )
        return "\n".join([HEADER, *rows])

    def points(self) -> g.PointList:
        return g.PointList(list(self.known), list(self.known.values()), system="local")

    def computed(self) -> g.ComputedBook:
        return g.compute_book(g.read_measurements(self.text()).measurements, self.points())

    def adjusted(self) -> g.AdjustedNetwork:
        return g.adjust_network(g.read_measurements(self.text()).measurements, self.points())

    def spoil(self, rng: Generator) -> None:
        """By 2 cm to 2 m. An instrument's height is spoilt only where its mark's is known or seen.

        At a free station nothing can check it, and the verdict says so.
        """
        kind, row = rng.choice(BLUNDERS), int(rng.integers(len(self.sights)))
        size, station = rng.choice([-1, 1]) * 10 ** rng.uniform(-1.7, 0.3), self.sights[row][0]
        is_seen = station in self.known or any(each[1] == station for each in self.sights)
        if kind == "known point":
            turn, name = rng.uniform(0, 7), rng.choice(list(self.known))
            along = [0, 0, 1] if rng.random() < 0.4 else [np.sin(turn), np.cos(turn), 0]
            self.known[name] = self.known[name] + size * np.array(along)
        elif kind == "instrument height" and is_seen:
            self.values[[each[0] == station for each in self.sights], 0] += size
        elif kind in ("direction", "zenith"):
            self.values[row, 2 if kind == "direction" else 3] += (
                np.degrees(size / self.values[row, 4]) / 0.9
            )
        else:
            self.values[row, 4 if kind == "distance" else 1] += size


Compute = Callable[[Book], g.ComputedBook | g.AdjustedNetwork]


def long_book(shots: int) -> tuple[str, str]:
    """Level polar shots, 100 to a set-up, and the known points in a local system."""
    rng, rows = np.random.default_rng(shots), [HEADER]
    for number in range(shots):
        start = f"S{number // 100};1.500"
        if number % 100 == 0:
            rows += [f"{start};{end}{number // 100};1.500;{at};100;200;yes" for end, at in _TIES]
        direction, zenith, slope = rng.uniform([0, 97, 5], [400, 103, 150])
        rows.append(f"{start};P{number};2.000;{direction:.4f};{zenith:.4f};{slope:.3f};")
    known = (
        f"S{n} {500 * n} 0 100\nN{n} {500 * n} 200 100.003\nE{n} {500 * n + 200} 0 100.003"
        for n in range(-(-shots // 100))
    )
    return "\n".join(rows), "\n".join(known)


def _moved(before: g.PointList, after: g.PointList) -> float:
    if before.ids != after.ids:
        return math.inf
    apart = after.coordinates - before.coordinates
    return float(np.nanmax([np.hypot(*apart[:, :2].T), np.abs(apart[:, 2])]))


def harmful_and_green(
    plan: Callable[[Generator], Plan], compute: Compute, runs: int, known_noise: float
) -> tuple[int, int]:
    """A blunder is harmful if it moves a point by over the tolerance."""
    rng, harmful, green = np.random.default_rng(1), 0, 0
    for _run in range(runs):
        book = Book.of(plan(rng), rng, known_noise)
        sound = compute(book).points
        book.spoil(rng)
        if _moved(sound, (result := compute(book)).points) > TOLERANCE:
            harmful, green = harmful + 1, green + (result.verdict() == "good")
    return harmful, green


def sound_verdicts(plan: Callable[[Generator], Plan], compute: Compute, runs: int) -> list[str]:
    rng = np.random.default_rng(2)
    return [compute(Book.of(plan(rng), rng, KNOWN_NOISE)).verdict() for _run in range(runs)]


def main(runs: int) -> None:
    for task, compute in (("field-book", Book.computed), ("network", Book.adjusted)):
        for title, plan in PLANS.items():
            counts = [
                harmful_and_green(plan, compute, runs // 2, noise) for noise in (0, KNOWN_NOISE)
            ]
            harmful, green = np.sum(counts, axis=0)
            verdicts = sound_verdicts(plan, compute, runs)
            print(
                f"{task}, {title}: {green} of {harmful} harmful blunders end green; of {runs} "
                f"sound books, {verdicts.count('good') / runs:.0%} are green, "
                f"{verdicts.count('bad') / runs:.1%} red"
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 400)
