"""The pole on a date, from the IERS."""

from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError, warn
from geocore.base.findings import Finding, finding
from geocore.base.i18n import _
from geocore.base.times import as_moment
from geocore.datums.grids import load_grid
from geocore.geometry.polar_motion import PolarMotion

_FIRST_MODIFIED_DAY = datetime(1858, 11, 17, tzinfo=UTC)
# Chandler's wobble goes round once in twice this many days.
_HALF_A_TURN = 217
_GOOD_SINCE = 1985


class DatedPole(NamedTuple):
    """`path` has xp, yp and whether they are predicted, for each day about the date."""

    motion: PolarMotion
    is_predicted: bool
    path: Array
    findings: list[Finding]


def dated_pole(when: object) -> DatedPole:
    from geocore.datums.world import FOLDER

    # One row of days, from the origin's modified Julian date: xp, yp, and 1 where predicted.
    moment, table = as_moment(when, "date"), load_grid("pole", FOLDER)
    first, series = _FIRST_MODIFIED_DAY + timedelta(float(table.origin[1])), table.values[:, 0]
    day, days = (moment - first) / timedelta(1), np.arange(series.shape[1])
    if not 0 <= day <= days[-1]:
        raise GeocoreError(
            _(
                "The table of the pole runs from {first} to {last}, and {date} is outside it. "
                "Give xp and yp from the IERS instead.",
                first=first.date(),
                last=(first + timedelta(len(days) - 1)).date(),
                date=moment.date(),
            ),
            "date",
        )
    xp, yp, predicted = (float(np.interp(day, days, each)) for each in series)
    findings = []
    if predicted:
        last = first + timedelta(int(series[2].argmax()) - 1)
        findings.append(finding("predicted-pole", words={"last": str(last.date())}))
    elif moment.year < _GOOD_SINCE:
        findings.append(finding("early-pole", level="good"))
    return DatedPole(
        PolarMotion(xp, yp), bool(predicted), series.T[np.abs(days - day) <= _HALF_A_TURN], findings
    )


def pole_on(when: str | float | date) -> PolarMotion:
    """The pole at a date, a time in UTC or a decimal year. A prediction gives a warning.

    >>> round(pole_on("2020-01-01").xp, 6)
    0.076614
    """
    found = dated_pole(when)
    if found.is_predicted:
        warn(found.findings[0].message)
    return found.motion
