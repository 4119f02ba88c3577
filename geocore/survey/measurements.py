"""What was measured, whatever instrument or table it came from.

Angles are in degrees, clockwise about the plumb line, and lengths in metres. NaN is what was not
measured.
"""

import cmath
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from typing import TYPE_CHECKING, Literal

from geocore.base.arguments import as_id, check_choice
from geocore.base.arrays import Array, finite_scalar
from geocore.base.errors import GeocoreError, excerpt, not_above_zero
from geocore.base.i18n import N_, _
from geocore.survey.constructions.steps import TapeLine
from geocore.survey.faces import in_first_face, is_second_face
from geocore.survey.levelling.lines import LevelLine

if TYPE_CHECKING:
    from geocore.survey.networks.model import Network

_LONGEST_SIGHT, _HIGHEST_POLE, _HIGHEST_TOWER = 100_000.0, 100.0, 1000.0
_LEAST_SIGMA = 1e-10

KIND_NAMES = {
    "direction": N_("direction"),
    "angle": N_("angle"),
    "azimuth": N_("azimuth"),
    "bearing": N_("grid bearing"),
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
# What the user may say of measurements that can be read in several ways.
READINGS = {
    "slope": N_("The distances are along the slope"),
    "horizontal": N_("The distances are horizontal"),
    "scaled": N_("The file's scale factor holds"),
    "unscaled": N_("The file's scale factor does not hold"),
    "second-face": N_("The azimuths are in face II"),
    "first-face": N_("The azimuths are reduced to face I"),
    "oriented": N_("The instrument was oriented in the grid"),
    "offsets-right": N_("A positive offset is to the right of its sight"),
    "offsets-left": N_("A positive offset is to the left of its sight"),
}
# And of numbers that a level's book has more than once.
LEVEL_READINGS = {
    "same-marks": N_("They are the same marks"),
    "turning-points": N_("They are turning points"),
}
ANGLE_KINDS = ("direction", "angle", "azimuth", "bearing", "zenith")
VECTOR_KINDS = ("dx", "dy", "dz")
_MEASURED_KINDS = (*ANGLE_KINDS, "distance", "level", "rise", *VECTOR_KINDS)

# East, north and height, as an instrument stores them.
Place = tuple[float, float, float]
NOWHERE: Place = (math.nan, math.nan, math.nan)
Purpose = Literal["", "backsight", "foresight"]
North = Literal["own", "grid", "true"]


def in_plane(place: Sequence[float]) -> complex:
    """Of east and north, or of Y and X. Either way, its argument is a bearing."""
    return complex(place[1], place[0])


class ImpossibleValue(GeocoreError):
    """The `value` is in degrees or metres. A reader that knows how it was typed says it so.

    `role` is its column in a table.
    """

    def __init__(self, value: float, what: str, role: str = "") -> None:
        self.value, self.what, self.role = value, what, role
        super().__init__(self._sentence(f"{value:.10g}"))

    def _sentence(self, text: str) -> str:
        return _(
            "{value} is impossible as {what}. Check its digits, its unit and the columns.",
            value=excerpt(text),
            what=self.what,
        )

    def as_typed(self, text: str | None) -> GeocoreError:
        return GeocoreError(self._sentence(text)) if text else self


def check_height(height: float, most: float = _HIGHEST_POLE, role: str = "") -> None:
    if abs(height) > most:
        raise ImpossibleValue(height, _("the height of an instrument or a target"), role)


def check_taped(length: float) -> None:
    if abs(length) > _LONGEST_SIGHT:
        raise ImpossibleValue(length, _("a distance"))


def check_ends(ends: Sequence[str]) -> None:
    if len(set(ends)) < len(ends):
        message = _(
            "{point} is both station and target. Correct one of the ids.", point=excerpt(ends[0])
        )
        raise GeocoreError(message)


def check_observation(
    kind: str, ends: Sequence[str], value: float, sigma: float, heights: tuple[float, float]
) -> None:
    check_ends(ends)
    for height, role in zip(heights, ("hi", "ht"), strict=True):
        check_height(height, _HIGHEST_TOWER, role)
    if sigma < _LEAST_SIGMA or sigma > 1e7:
        raise GeocoreError(
            _(
                "The standard deviation of {points} is 0 or impossible. Give a real one.",
                points="–".join(ends),
            )
        )
    if (
        (kind == "zenith" and (value < 0 or value >= 360))
        or (kind in ("distance", "level") and value <= 0)
        or abs(value) > 1e8
    ):
        what = _("the {kind} of {points}", kind=_(KIND_NAMES[kind]), points="–".join(ends))
        raise ImpossibleValue(value, what, "value")


@dataclass(frozen=True)
class Observation:
    """One value from `station` to `target`, which counts by itself in an adjustment.

    `kind` is `direction`, `angle` (clockwise from `back`), `azimuth` (from true north), `bearing`
    (in the grid), `zenith`, `distance` (along the slope), `level` (horizontal), `rise` (between
    the marks), or a vector's `dx`, `dy` and `dz`. Angles are in degrees, in either face, and all
    else is in metres. With no `sigma`, the instrument's holds. Directions from one station with
    the same `setup` share an unknown orientation. `length` is a levelled line's.
    """

    station: str
    target: str
    kind: str
    value: float
    sigma: float = math.nan
    instrument_height: float = 0.0
    target_height: float = 0.0
    _keywords: KW_ONLY
    back: str = ""
    setup: str = ""
    length: float = 1000.0
    line: int = 0

    def __post_init__(self) -> None:
        check_choice(self.kind, _MEASURED_KINDS, "kind")
        for name, end in zip(("station", "target", "back"), self.ends, strict=False):
            if type(end) is not str:
                object.__setattr__(self, name, as_id(end, name))
        for name in ("value", "sigma", "instrument_height", "target_height", "length"):
            number = getattr(self, name)
            # A value of NaN is planned, and not yet measured.
            if type(number) is not float or not (math.isfinite(number) or name in _MAY_LACK):
                object.__setattr__(self, name, finite_scalar(number, name))
        check_observation(self.kind, self.ends, self.value, self.sigma, self.heights)

    @property
    def ends(self) -> tuple[str, ...]:
        return (self.station, self.target, self.back)[: 3 if self.kind == "angle" else 2]

    @property
    def heights(self) -> tuple[float, float]:
        return self.instrument_height, self.target_height


_MAY_LACK = ("value", "sigma")


@dataclass(frozen=True)
class Pointing:
    """What the instrument showed on one target, in either face.

    `rise` is from the instrument to the prism. `purpose` is what the file says that it was for.
    `own` is where the instrument itself put the target. `offsets` lead from the prism to the
    target on the level: along the sight, and as the imaginary part to its right.
    """

    line: int
    target: str
    direction: float = math.nan
    zenith: float = math.nan
    slope: float = math.nan
    level: float = math.nan
    rise: float = math.nan
    target_height: float = math.nan
    code: str = ""
    purpose: Purpose = ""
    own: Place = NOWHERE
    offsets: complex = 0j

    def __post_init__(self) -> None:
        check_height(self.target_height, role="ht")
        if abs(self.direction) > 360.01:
            raise ImpossibleValue(self.direction, _("a direction"), "direction")
        if self.zenith < 0 or self.zenith > 360:
            raise ImpossibleValue(self.zenith, _("a zenith angle"), "zenith")
        for length, role in ((self.slope, "distance"), (self.level, "level")):
            if length <= 0 or length > _LONGEST_SIGHT:
                raise ImpossibleValue(length, _("a distance"), role)
        if abs(self.rise) > _LONGEST_SIGHT or abs(self.rise) >= self.slope:
            raise ImpossibleValue(self.rise, _("a height difference"), "rise")
        values = self.direction, self.zenith, self.slope, self.level, self.rise
        if not self.target or all(map(math.isnan, values)):
            raise GeocoreError(_("This record has no target, or nothing measured. Complete it."))
        if self.offsets:
            check_taped(abs(self.offsets))
            if math.isnan(self.direction) or not self.level_length + self.offsets.real > 0:
                message = _(
                    "Offsets need a direction and a distance, and must not lead behind the "
                    "station. Correct the record."
                )
                raise GeocoreError(message)

    def with_offsets_applied(self) -> "Pointing":
        """As if the prism had stood over the target, at the same height."""
        if not self.offsets:
            return self
        reach, up = self.level_length + self.offsets, self.up
        zenith = math.degrees(math.atan2(abs(reach), up)) if self.zenith >= 0 else math.nan
        return replace(
            self,
            direction=(self.direction + math.degrees(cmath.phase(reach))) % 360,
            zenith=360 - zenith if is_second_face(self.zenith) else zenith,
            slope=math.hypot(abs(reach), up) if self.slope > 0 else math.nan,
            level=abs(reach) if self.level > 0 else math.nan,
            offsets=0j,
        )

    @property
    def is_backsight(self) -> bool:
        return self.purpose == "backsight"

    @property
    def has_length(self) -> bool:
        return self.slope > 0 or self.level > 0

    @property
    def level_length(self) -> float:
        """In the instrument's horizon, with no reductions."""
        if math.isfinite(self.slope + self.zenith):
            return self.slope * abs(math.sin(math.radians(self.zenith)))
        return self.level if self.level > 0 else math.sqrt(self.slope**2 - self.rise**2)

    @property
    def up(self) -> float:
        """From the instrument to the prism, with no reductions."""
        zenith = math.radians(self.zenith)
        if math.isfinite(self.slope + zenith):
            return self.slope * math.cos(zenith)
        across = abs(math.sin(zenith))
        return self.level * math.cos(zenith) / across if across > 1e-3 else self.rise

    @property
    def vector(self) -> complex:
        """In the plane, on the circle's own zero."""
        direction = in_first_face(self.direction, self.zenith, is_second_face(self.zenith))[0]
        return self.level_length * cmath.rect(1, math.radians(direction))


@dataclass(eq=False)
class Setup:
    """`turn` takes its directions to bearings, where the file has oriented it.

    Those count from the `north` of the grid, from the true one, or from the instrument's own,
    which holds only where it stood at the coordinates that we have. `own` are the station's, as
    the instrument had them.
    """

    line: int
    station: str
    instrument_height: float = math.nan
    turn: float = math.nan
    north: North = "own"
    own: Place = NOWHERE
    pointings: list[Pointing] = field(default_factory=list)

    def __post_init__(self) -> None:
        check_height(self.instrument_height, role="hi")


@dataclass(frozen=True)
class Instrument:
    """Standard deviations, in degrees and metres. The defaults are an ordinary total station's.

    `ppm` is added to that of a `distance`. `centring` and `height` are those of setting up at
    either end of a sight, `rise` is for 1 km of levelling, and `vector` for one component.
    """

    angle: float = 0.0009
    distance: float = 0.002
    ppm: float = 2.0
    centring: float = 0.001
    height: float = 0.002
    rise: float = 0.002
    vector: float = 0.005

    def __post_init__(self) -> None:
        for name in (each.name for each in fields(self)):
            object.__setattr__(self, name, value := finite_scalar(getattr(self, name), name))
            if value < 0 or (not value and name not in ("ppm", "centring", "height")):
                raise not_above_zero(name, f"{value:g}", name)
            if 0 < value < _LEAST_SIGMA or value > (0.5 if name == "angle" else 100):
                raise GeocoreError(str(ImpossibleValue(value, _("a standard deviation"))), name)

    def of_length(self, length: float) -> float:
        return self.distance + self.ppm * length / 1e6

    def of_rise(self, length: float) -> float:
        """Along a sight, between the marks."""
        return math.hypot(math.radians(self.angle) * length, self.height, self.height)

    def sigma_of(self, observation: Observation) -> float:
        if math.isfinite(observation.sigma):
            return observation.sigma
        if observation.kind in ANGLE_KINDS:
            return self.angle
        if observation.kind in VECTOR_KINDS:
            return self.vector
        if observation.kind == "rise":
            return self.rise * math.sqrt(abs(observation.length) / 1000)
        return self.of_length(observation.value if observation.value > 0 else 0)


@dataclass(frozen=True, eq=False)
class Measurements:
    """Set-ups with their pointings, observations that count one by one, and tape lines.

    `covariances` are those of vectors, by their line. `stored` are the instrument's coordinates,
    of which those `entered` were not measured by it. `scale` is the file's factor from the ground
    to its grid. A file of GNU Gama brings its whole `network`.

    Angles were read in `unit`. `rivals` read them in others, and unless the unit `is_sure`,
    those are as likely: the known points must settle it, or the user. So they must where
    distances can also be read `as_horizontal`. `read_as` is the user's choice among `READINGS`.

    `left_out` are single observations that a network is not to use: each one's line, station and
    target, and the correction's word for its kind.

    A level's book has its `level_lines`, of which the `observations` are the height differences.
    """

    setups: Sequence[Setup] = ()
    observations: Sequence[Observation] = ()
    covariances: Mapping[int, Array] = field(default_factory=dict)
    stored: Mapping[str, Place] = field(default_factory=dict)
    entered: frozenset[str] = frozenset()
    scale: float = 1.0
    network: "Network | None" = None
    unit: str = ""
    rivals: Mapping[str, Callable[[], "Measurements"]] = field(default_factory=dict)
    is_sure: bool = True
    as_horizontal: Callable[[], "Measurements"] | None = None
    read_as: str = ""
    left_out: frozenset[tuple[int, str, str, str]] = frozenset()
    tape_lines: Sequence[TapeLine] = ()
    level_lines: Sequence[LevelLine] = ()

    @property
    def turning_points(self) -> frozenset[str]:
        """Ids that a level gave in passing. In another book they are other points."""
        stands = (stand for line in self.level_lines for stand in line.stands)
        return frozenset(each.point for each in stands if each.is_turning and each.point)
