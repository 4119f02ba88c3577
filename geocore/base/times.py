"""Dates and decimal years, in UTC."""

import re
from datetime import UTC, date, datetime, timedelta
from numbers import Real

from geocore.base.errors import wrong_text
from geocore.base.i18n import N_

_CLOCK = r"(?:[T ]+(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:Z|UTC|GPST|([+-]\d\d):?(\d\d)?)?)?"
# Cameras part a date by colons.
_YEAR_FIRST = re.compile(r"(\d{4})[-/.:](\d\d?)[-/.:](\d\d?)" + _CLOCK)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})" + _CLOCK)
_DECIMAL_YEAR = re.compile(r"[12]\d{3}(?:[.,]\d*)?")


def _start_of(year: int) -> datetime:
    return datetime(year, 1, 1, tzinfo=UTC)


def decimal_year(moment: datetime) -> float:
    start = _start_of(moment.year)
    return moment.year + (moment - start) / (_start_of(moment.year + 1) - start)


def _written(text: str) -> datetime | None:
    if _DECIMAL_YEAR.fullmatch(text):
        year, share = divmod(float(text.replace(",", ".")), 1)
        return _start_of(int(year)) + share * (_start_of(int(year) + 1) - _start_of(int(year)))
    if found := _YEAR_FIRST.fullmatch(text):
        year, month, day = map(int, found.groups()[:3])
    elif found := _YEAR_LAST.fullmatch(text):
        day, month, year = map(int, found.group(1, 3, 4))
        # With dots the day comes first. With other marks only a number over 12 tells.
        if found[2] != "." and day != month and max(day, month) <= 12:
            return None
        if found[2] != "." and month > 12:
            day, month = month, day
    else:
        return None
    hours, minutes, seconds, ahead, ahead_minutes = (
        each.replace(",", ".") for each in found.groups("0")[-5:]
    )
    zone = timedelta(hours=int(ahead), minutes=int(ahead[:-2] + ahead_minutes))
    return (
        datetime(int(year), month, day, int(hours), int(minutes), tzinfo=UTC)
        + timedelta(seconds=min(float(seconds), 60))
        - zone
    )


def try_moment(value: object) -> datetime | None:
    if isinstance(value, datetime):
        # pandas' NaT is a datetime too.
        if value != value:
            return None
        return value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)
    if isinstance(value, date):
        return datetime(value.year, value.month, value.day, tzinfo=UTC)
    try:
        return _written(repr(float(value)) if isinstance(value, Real) else str(value).strip()[:60])
    except (ValueError, OverflowError):
        return None


def as_moment(value: object, field: str | None = None) -> datetime:
    if (moment := try_moment(value)) is None:
        message = N_(
            "“{text}” is not an unambiguous date. Write it as 2026-11-25, or as a decimal year "
            "such as 2026.9."
        )
        raise wrong_text(message, str(value), field)
    return moment
