"""Set-ups and readings, whatever instrument wrote them. NaN is what was not measured."""

import math
from dataclasses import dataclass, field

from geocore.base.errors import GeocoreError, excerpt
from geocore.base.i18n import _

MOST_READINGS, MOST_SETUPS = 50_000, 1000
_LONGEST, _HIGHEST = 100_000.0, 100.0


def _impossible(value: float, what: str) -> GeocoreError:
    return GeocoreError(
        _(
            "{value} is impossible as {what}. Check its digits, its unit and the columns.",
            value=f"{value:.10g}",
            what=what,
        )
    )


def _check_height(height: float) -> None:
    if abs(height) > _HIGHEST:
        raise _impossible(height, _("the height of an instrument or a target"))


@dataclass(frozen=True)
class Reading:
    """As the circles showed it, in either face."""

    line: int
    target: str
    direction: float = math.nan
    zenith: float = math.nan
    slope: float = math.nan
    level: float = math.nan
    target_height: float = math.nan
    code: str = ""
    is_backsight: bool = False

    def __post_init__(self) -> None:
        _check_height(self.target_height)
        if abs(self.direction) > 360.01:
            raise _impossible(self.direction, _("a direction in degrees"))
        if self.zenith < 0 or self.zenith > 360:
            raise _impossible(self.zenith, _("a zenith angle in degrees"))
        for length in (self.slope, self.level):
            if length <= 0 or length > _LONGEST:
                raise _impossible(length, _("a distance"))
        if not self.target or all(
            map(math.isnan, (self.direction, self.zenith, self.slope, self.level))
        ):
            raise GeocoreError(_("This record has no target, or nothing measured. Complete it."))


@dataclass(eq=False)
class Setup:
    """`turn` takes its directions to bearings, where the file has oriented it."""

    line: int
    station: str
    instrument_height: float = math.nan
    turn: float = math.nan
    readings: list[Reading] = field(default_factory=list)

    def __post_init__(self) -> None:
        _check_height(self.instrument_height)

    def add(self, reading: Reading) -> None:
        if reading.target == self.station:
            raise GeocoreError(
                _(
                    "{point} is both station and target. Correct one of the ids.",
                    point=excerpt(self.station),
                )
            )
        self.readings.append(reading)
