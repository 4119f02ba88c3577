"""A network: its points, what is known of each, and its observations."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from enum import IntEnum
from functools import cache, cached_property
from typing import Any

import numpy as np

from geocore.base.arrays import Array, Indices, Mask
from geocore.base.errors import GeocoreError, TooManyError
from geocore.base.findings import Finding, Level, finding
from geocore.base.i18n import _
from geocore.statistics.sparse.normals import Correlated
from geocore.survey.measurements import Instrument, Observation, check_observation
from geocore.survey.networks.frames import Frame

MOST_OBSERVATIONS, MOST_CORRELATED = 200_000, 1500


class Kind(IntEnum):
    """Angles are in degrees, clockwise about the plumb line; all else is in metres."""

    DIRECTION = 0
    ANGLE = 1
    AZIMUTH = 2
    BEARING = 3
    ZENITH = 4
    DISTANCE = 5
    LEVEL = 6
    RISE = 7
    # A vector's components and observed coordinates, in the frame's Cartesian axes.
    DX = 8
    DY = 9
    DZ = 10
    X = 11
    Y = 12
    Z = 13
    # How far a point lies from its given position; and its height.
    NORTH = 14
    EAST = 15
    HEIGHT = 16

    @property
    def key(self) -> str:
        return self.name.lower()


TURNS = (Kind.DIRECTION, Kind.ANGLE, Kind.AZIMUTH, Kind.BEARING)
KEYS = [kind.key for kind in Kind]
ANGLES = (*TURNS, Kind.ZENITH)
COMPONENTS, COORDINATES = (Kind.DX, Kind.DY, Kind.DZ), (Kind.X, Kind.Y, Kind.Z)
# These are left out together.
_WHOLES = dict.fromkeys(COMPONENTS, "vector") | dict.fromkeys((Kind.NORTH, Kind.EAST), "position")


@cache
def _among(kinds: tuple[Kind, ...]) -> Mask:
    return np.array([kind in kinds for kind in Kind])


class Role(IntEnum):
    """Of one coordinate. The shifts of `DATUM` ones are kept least, where a defect remains."""

    FREE = 0
    DATUM = 1
    FIXED = 2
    UNUSED = 3


@dataclass(frozen=True, eq=False)
class Observations:
    """Columns. Points go by their numbers, and −1 is none.

    An angle runs from `backs` to `targets`. Directions with the same number in `sets` share an
    orientation. A value of NaN is planned, and not measured.
    """

    kinds: Indices
    stations: Indices
    targets: Indices
    backs: Indices
    sets: Indices
    lines: Indices
    values: Array
    sigmas: Array
    instrument_heights: Array
    target_heights: Array

    def __len__(self) -> int:
        return len(self.kinds)

    def take(self, rows: Indices) -> "Observations":
        return Observations(*(getattr(self, each.name)[rows] for each in fields(self)))

    def where(self, chosen: Mask) -> "Observations":
        return self.take(np.flatnonzero(chosen))

    def are(self, *kinds: Kind) -> Mask:
        return _among(kinds)[self.kinds]

    @cached_property
    def ends(self) -> Indices:
        return np.column_stack([self.stations, self.targets, self.backs])

    @property
    def set_count(self) -> int:
        return int(self.sets.max(initial=-1)) + 1


@dataclass(frozen=True, eq=False)
class Network:
    """`given` are places, NaN where none is known; those of free points are approximations.

    `deflections` are ξ, η in arcseconds, and `undulations` are added to the frame's quasigeoid.
    `site_height` stands in for a height that nothing gives. With `a_priori`, m0 does not scale any
    σ. With `between_marks`, a sight's σ holds for it as reduced to the marks, as in Gama.
    """

    frame: Frame
    ids: tuple[str, ...]
    given: Array
    roles: Indices
    observations: Observations
    correlated: Sequence[Correlated]
    deflections: Array
    undulations: Array
    refraction: float = 0.0
    site_height: float = np.nan
    a_priori: bool = False
    between_marks: bool = False

    @property
    def bending(self) -> float:
        """How much less a zenith angle reads than the frame's own, in halves of its arc."""
        return self.refraction - 1 if self.frame.is_level else self.refraction

    @cached_property
    def is_planned(self) -> bool:
        measured = ~self.observations.are(Kind.NORTH, Kind.EAST, Kind.HEIGHT)
        return bool(measured.any() and np.isnan(self.observations.values[measured]).all())

    @cached_property
    def bearings_on(self) -> Mask:
        """For each observation, whether it tells of its ends' positions, and of their heights."""
        upright, level = [Kind.RISE, Kind.HEIGHT], [*TURNS, Kind.LEVEL, Kind.NORTH, Kind.EAST]
        if self.frame.ellipsoid is None:
            upright += [Kind.DZ, Kind.Z]
            level += [Kind.DX, Kind.DY, Kind.X, Kind.Y]
        return ~np.column_stack([self.observations.are(*upright), self.observations.are(*level)])

    def observed(self, used: Mask | bool = True) -> Mask:
        """For each point, whether these observations tell of its position, and of its height."""
        found = np.zeros((len(self.ids) + 1, 2), dtype=bool)
        for part in range(2):
            found[self.observations.ends[used & self.bearings_on[:, part]], part] = True
        return found[:-1]

    def sight_name(self, row: int) -> str:
        station, target, back = self.observations.ends[row].tolist()
        if target < 0:
            return self.ids[station]
        start = f"{self.ids[back]} … " if back >= 0 else ""
        return f"{self.ids[station]} → {start}{self.ids[target]}"

    def kind_of(self, row: int) -> str:
        return KEYS[self.observations.kinds[row]]

    def finding(self, key: str, rows: Iterable[int], level: Level = "caution") -> Finding:
        """About these observations."""
        named = [(self.sight_name(row), self.kind_of(row)) for row in rows]
        ids, kinds = zip(*named, strict=True)
        return finding(key, ids, level, numbers={"count": len(ids)}, kinds=kinds)

    @cached_property
    def labels(self) -> list[str]:
        """What each observation is called when it is left out. Editing other rows changes none."""
        seen: Counter[tuple[str, int]] = Counter()
        labels, keys = [], [_WHOLES.get(kind, kind.key) for kind in Kind]
        for (station, target, back), kind in zip(
            self.observations.ends.tolist(), self.observations.kinds.tolist(), strict=True
        ):
            ends = ">".join(self.ids[end] for end in (station, back, target) if end >= 0)
            seen[ends, kind] += 1
            number = f" {seen[ends, kind]}" if seen[ends, kind] > 1 else ""
            labels.append(f"{ends} {keys[kind]}{number}")
        return labels

    def with_undulations(self, undulations: Array) -> "Network":
        """Of the points whose given heights were ellipsoidal so far."""
        lowered = np.outer(undulations * np.isfinite(self.given[:, 0]), [0, 0, 1])
        return replace(self, given=self.given - lowered, undulations=undulations)

    def coordinates_of(self, places: Array) -> Array:
        raised = np.outer(self.undulations * np.isfinite(places[:, 0]), [0, 0, 1])
        return self.frame.coordinates_of(places + raised)

    def loosened(self, sigmas: Array) -> "Network":
        """With what is fixed as observations, by each point's σ of position and height.

        They come last. What has a σ of 0 stays fixed.
        """
        is_known = (self.roles[:, ::2] == Role.FIXED) & np.isfinite(self.given[:, ::2])
        is_loose = is_known & (sigmas > 0) & self.observed()
        points, axes = np.nonzero(is_loose := is_loose[:, [0, 0, 1]])
        none, zeros = np.full(len(points), -1), np.zeros(len(points))
        values = np.where(axes == 2, self.given[points, 2], 0)
        added = (Kind.NORTH + axes, points, none, none, none, none + 1, values)
        columns = zip(
            (getattr(self.observations, each.name) for each in fields(Observations)),
            (*added, sigmas[points, axes // 2], zeros, zeros),
            strict=True,
        )
        joined: list[Any] = [np.concatenate(each) for each in columns]
        return replace(
            self,
            roles=np.where(is_loose, Role.FREE, self.roles),
            observations=Observations(*joined),
        )

    def with_sigmas(self, sigmas: Array) -> "Network":
        return replace(self, observations=replace(self.observations, sigmas=sigmas))


def too_many(count: int | str, most: int) -> str:
    return _(
        "There are {count} observations; the limit is {most}. Keep fewer.", count=count, most=most
    )


class Builder:
    """Gathers a network a point and an observation at a time."""

    def __init__(self) -> None:
        self.numbers: dict[str, int] = {}
        self.coordinates: list[list[float]] = []
        self.roles: list[list[int]] = []
        self._rows: list[tuple[float, ...]] = []
        self._correlated: list[Correlated] = []
        self._sets = 0

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def kinds(self) -> set[float]:
        return {row[0] for row in self._rows}

    def point(self, name: str, role: Role = Role.FREE) -> int:
        """Its number. A new one has no coordinates, and this role in all three."""
        if name not in self.numbers:
            self.numbers[name] = len(self.numbers)
            self.coordinates.append([np.nan] * 3)
            self.roles.append([role] * 3)
        return self.numbers[name]

    def place(self, name: str, coordinates: Sequence[float], role: Role) -> None:
        """What it lacks is free."""
        point = self.point(name)
        self.coordinates[point] = list(coordinates)
        self.roles[point] = [Role.FREE if math.isnan(each) else role for each in coordinates]

    def add(
        self,
        observations: Iterable[Observation],
        instrument: Instrument,
        covariances: Mapping[int, Array] | None = None,
    ) -> None:
        """Of observations in face I. `covariances` are those of vectors, by their line."""
        sets: dict[tuple[str, str], int] = defaultdict(self.new_set)
        for each in observations:
            group = sets[each.station, each.setup] if each.kind == "direction" else -1
            numbers = each.value, instrument.sigma_of(each), *each.heights
            self._append(KEYS.index(each.kind), each.ends, group, each.line, *numbers)
            if covariances and each.kind == "dz" and each.line in covariances:
                self.correlate(covariances[each.line])

    def new_set(self) -> int:
        self._sets += 1
        return self._sets - 1

    def observe(
        self,
        kind: Kind,
        ends: Sequence[str],
        value: float,
        sigma: float,
        heights: tuple[float, float] = (0, 0),
        group: int = -1,
        line: int = 0,
    ) -> None:
        """`ends` are the station, any target, and for an angle the backsight. `group` is a set."""
        check_observation(KEYS[kind], ends, value, sigma, heights)
        group = group if kind == Kind.DIRECTION else -1
        self._append(int(kind), ends, group, line, value, sigma, *heights)

    def _append(self, kind: int, ends: Sequence[str], *rest: float) -> None:
        if len(self._rows) >= MOST_OBSERVATIONS:
            raise TooManyError(too_many(f"> {MOST_OBSERVATIONS}", MOST_OBSERVATIONS))
        self._rows.append((kind, *[*map(self.point, ends), -1, -1][:3], *rest))

    def correlate(self, covariance: Array) -> None:
        """Of the observations that came last, whose σ it replaces. It may be only a diagonal."""
        size = len(covariance)
        variances = covariance if covariance.ndim == 1 else np.diagonal(covariance)
        is_diagonal = np.count_nonzero(covariance) == size
        is_possible = 1e-20 < variances.min() <= variances.max() < 1e14
        sigmas = np.sqrt(np.abs(variances))
        correlations = (
            covariance / np.outer(sigmas, sigmas) if is_possible and not is_diagonal else None
        )
        if not is_possible or (
            correlations is not None and np.linalg.eigvalsh(correlations)[0] <= 1e-12
        ):
            raise GeocoreError(
                _("This covariance matrix is not positive definite. Check its order and its signs.")
            )
        for row, sigma in enumerate(sigmas.tolist(), len(self._rows) - size):
            self._rows[row] = (*self._rows[row][:7], sigma, *self._rows[row][8:])
        if correlations is not None:
            self._correlated.append(Correlated(len(self._rows) - size, correlations))

    @contextmanager
    def all_or_none(self) -> Iterator[None]:
        """If the block is refused, the observations that it made are taken back."""
        count = len(self._rows)
        try:
            yield
        except GeocoreError:
            del self._rows[count:]
            raise

    def network(self, frame: Frame) -> Network:
        columns = np.array(self._rows, dtype=float).reshape(-1, 10).T
        whole, count = columns[:6].astype(np.intp), len(self.numbers)
        return Network(
            frame,
            tuple(self.numbers),
            frame.places_of(np.array(self.coordinates, dtype=float).reshape(-1, 3)),
            np.array(self.roles, dtype=np.intp).reshape(-1, 3),
            Observations(*whole, *columns[6:].copy()),
            self._correlated,
            np.full((count, 2), np.nan),
            np.zeros(count),
        )
