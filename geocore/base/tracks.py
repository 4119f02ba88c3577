"""What a device says of its own position. It lasts while the page is open, and is never stored."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

MOST_AVERAGED = 3600
# Seconds of silence, after which a fix no longer guides.
LOST_AFTER = 15
Failure = Literal["", "refused", "unavailable"]


class Fix(NamedTuple):
    """`accuracy` is in metres. `time` is when the fix came, in seconds since 1970, and `measured`
    when it was made, if known. `heading` is the azimuth of the device's movement, if it moves.
    `behind` is the seconds by which its stamp's clock was taken to lag the device's.
    """

    lat: float
    lon: float
    accuracy: float
    time: float
    heading: float | None = None
    measured: float | None = None
    behind: float = 0.0

    @property
    def came_late(self) -> bool:
        return self.time - (self.measured or self.time) > LOST_AFTER


@dataclass(frozen=True)
class Track:
    """`averaged` is None until the user starts to average."""

    now: float = 0.0
    fix: Fix | None = None
    failure: Failure = ""
    is_awake: bool = True
    averaged: tuple[Fix, ...] | None = None

    @property
    def age(self) -> float:
        return max(self.now - (self.fix.measured or self.fix.time), 0.0) if self.fix else 0.0

    @property
    def is_stale(self) -> bool:
        return self.age > LOST_AFTER

    @property
    def is_lost(self) -> bool:
        return self.fix is not None and self.now - self.fix.time > LOST_AFTER

    def with_fix(self, fix: Fix) -> "Track":
        """After a gap the user may stand elsewhere, so an average starts again."""
        if self.averaged is None:
            return replace(self, fix=fix)
        earlier = self.averaged if self.fix and fix.time - self.fix.time <= LOST_AFTER else ()
        return replace(self, fix=fix, averaged=_gathered(earlier, fix))


def _gathered(earlier: tuple[Fix, ...], fix: Fix) -> tuple[Fix, ...]:
    """A repeated fix counts once. One that came late may be of another place, and gives way.
    So do those whose lateness was wrongly put down to their clock.
    """
    earlier = tuple(each for each in earlier if each.behind - fix.behind <= LOST_AFTER)
    if earlier and fix.measured and fix.measured == earlier[-1].measured:
        earlier, fix = earlier[:-1], fix._replace(time=earlier[-1].time)
    fixes = (*earlier, fix)
    return (tuple(each for each in fixes if not each.came_late) or fixes)[-MOST_AVERAGED:]
