"""A network: its points, what is known of each, and its observations."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from enum import IntEnum
from functools import cached_property

import numpy as np

from geocore.base.arrays import Array, Indices, Mask
from geocore.base.errors import GeocoreError, excerpt
from geocore.base.i18n import N_, _
from geocore.statistics.sparse.normals import Correlated
from geocore.survey.networks.frames import Frame

MOST_OBSERVATIONS, MOST_CORRELATED = 200_000, 1500
_HIGHEST_SET_UP = 1000.0


class Kind(IntEnum):
    """Angles are in degrees, clockwise about the plumb line; all else is in metres."""

    DIRECTION = 0
    ANGLE = 1
    AZIMUTH = 2
    ZENITH = 3
    DISTANCE = 4
    LEVEL = 5
    RISE = 6
    # A vector's components and observed coordinates, in the frame's Cartesian axes.
    DX = 7
    DY = 8
    DZ = 9
    X = 10
    Y = 11
    Z = 12
    # How far a point lies from its given position; and its height.
    NORTH = 13
    EAST = 14
    HEIGHT = 15

    @property
    def key(self) -> str:
        return self.name.lower()


TURNS = (Kind.DIRECTION, Kind.ANGLE, Kind.AZIMUTH)
ANGLES = (*TURNS, Kind.ZENITH)
COMPONENTS, COORDINATES = (Kind.DX, Kind.DY, Kind.DZ), (Kind.X, Kind.Y, Kind.Z)
# These are left out together.
_WHOLES = dict.fromkeys(COMPONENTS, "vector") | dict.fromkeys((Kind.NORTH, Kind.EAST), "position")
KIND_NAMES = {
    "direction": N_("direction"),
    "angle": N_("angle"),
    "azimuth": N_("azimuth"),
    "zenith": N_("zenith angle"),
    "distance": N_("slope distance"),
    "level": N_("horizontal distance"),
    "rise": N_("height difference"),
    "dx": "ΔX",
    "dy": "ΔY",
    "dz": "ΔZ",
    "x": "X",
    "y": "Y",
    "z": "Z",
    "north": N_("position, north"),
    "east": N_("position, east"),
    "height": N_("height"),
}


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

    def are(self, *kinds: Kind) -> Mask:
        wanted = np.zeros(len(Kind), dtype=bool)
        wanted[list(kinds)] = True
        return wanted[self.kinds]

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
    `site_height` stands in for a height that nothing gives.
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

    @property
    def is_planned(self) -> bool:
        measured = ~self.observations.are(Kind.NORTH, Kind.EAST, Kind.HEIGHT)
        return bool(measured.any() and np.isnan(self.observations.values[measured]).all())

    @cached_property
    def bearings_on(self) -> Mask:
        """For each observation, whether it tells of its ends' positions, and of their heights."""
        are, is_flat = self.observations.are, self.frame.ellipsoid is None
        upright = are(Kind.RISE, Kind.HEIGHT) | (are(Kind.DZ, Kind.Z) & is_flat)
        level = are(*TURNS, Kind.LEVEL, Kind.NORTH, Kind.EAST) | (
            are(Kind.DX, Kind.DY, Kind.X, Kind.Y) & is_flat
        )
        return np.column_stack([~upright, ~level])

    def observed(self, used: Mask) -> Mask:
        """For each point, whether these observations tell of its position, and of its height."""
        found = np.zeros((len(self.ids) + 1, 2), dtype=bool)
        for part in range(2):
            found[self.observations.ends[used & self.bearings_on[:, part]], part] = True
        return found[:-1]

    def sight_name(self, row: int) -> str:
        station, target, back = self.observations.ends[row].tolist()
        if target < 0:
            return self.ids[station]
        return (
            f"{self.ids[station]} → "
            + (f"{self.ids[back]} … " if back >= 0 else "")
            + self.ids[target]
        )

    def described(self, row: int) -> str:
        return f"{self.sight_name(row)} ({_(KIND_NAMES[Kind(self.observations.kinds[row]).key])})"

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
            labels.append(f"{ends} {keys[kind]}" + f" {seen[ends, kind]}" * (seen[ends, kind] > 1))
        return labels

    def with_undulations(self, undulations: Array) -> "Network":
        """Of the points whose given heights were ellipsoidal so far."""
        lowered = np.outer(undulations * np.isfinite(self.given[:, 0]), [0, 0, 1])
        return replace(self, given=self.given - lowered, undulations=undulations)

    def coordinates_of(self, places: Array) -> Array:
        raised = np.outer(self.undulations * np.isfinite(places[:, 0]), [0, 0, 1])
        return self.frame.coordinates_of(places + raised)

    def with_sigmas(self, sigmas: Array) -> "Network":
        return replace(self, observations=replace(self.observations, sigmas=sigmas))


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

    def point(self, name: str, role: Role = Role.FREE) -> int:
        """Its number. A new one has no coordinates, and this role in all three."""
        if name not in self.numbers:
            self.numbers[name] = len(self.numbers)
            self.coordinates.append([np.nan] * 3)
            self.roles.append([role] * 3)
        return self.numbers[name]

    def has(self, *kinds: Kind) -> bool:
        return any(row[0] in kinds for row in self._rows)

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
        if len(set(ends)) < len(ends):
            raise GeocoreError(
                _(
                    "{point} is both station and target. Correct one of the ids.",
                    point=excerpt(ends[0]),
                )
            )
        if not 1e-10 <= sigma <= 1e7:
            raise GeocoreError(
                _(
                    "The standard deviation of {points} is 0 or impossible. Give a real one.",
                    points="–".join(ends),
                )
            )
        if kind == Kind.ZENITH and 180 < value < 360:
            value = 360 - value
        if (
            (kind == Kind.ZENITH and (value < 0 or value > 180))
            or (kind in (Kind.DISTANCE, Kind.LEVEL) and value <= 0)
            or abs(value) > 1e8
        ):
            raise GeocoreError(
                _(
                    "{value} is impossible as the {kind} of {points}. Check its digits and its "
                    "unit.",
                    value=f"{value:.10g}",
                    kind=_(KIND_NAMES[kind.key]),
                    points="–".join(ends),
                )
            )
        if max(map(abs, heights)) > _HIGHEST_SET_UP:
            raise GeocoreError(
                _(
                    "{value} is impossible as the height of an instrument or a target. Check its "
                    "unit.",
                    value=f"{max(heights, key=abs):.10g}",
                )
            )
        if len(self._rows) >= MOST_OBSERVATIONS:
            raise TooManyError(
                _(
                    "There are {count} observations; the limit is {most}. Keep fewer.",
                    count=f"> {MOST_OBSERVATIONS}",
                    most=MOST_OBSERVATIONS,
                )
            )
        points = [*map(self.point, ends), -1, -1][:3]
        self._rows.append(
            (kind, *points, group if kind == Kind.DIRECTION else -1, line, value, sigma, *heights)
        )

    def correlate(self, covariance: Array) -> None:
        """Of the observations that came last, whose σ it replaces. It may be only a diagonal."""
        size, variances = (
            len(covariance),
            covariance if covariance.ndim == 1 else np.diagonal(covariance),
        )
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


class TooManyError(GeocoreError):
    """A refusal of the whole input, and not of one row."""
