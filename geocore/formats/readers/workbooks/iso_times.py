"""Dates and durations that a workbook stores as ISO 8601 text."""

import re

from geocore.formats.readers.workbooks.number_formats import SECONDS_PER_DAY, duration

_DURATION = re.compile(
    r"(-?)P(?:0+Y)?(?:0+M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d*)?)S)?)?"
)
_TIME_OF_DAY = re.compile(r"(-?)()(\d+):(\d\d):(\d\d(?:\.\d*)?)Z?")


def iso_cell(stored: str) -> str:
    """A time or duration as H:MM:SS.ssssss. A date stays as it is."""
    stored = stored.strip()
    match = _DURATION.fullmatch(stored) or _TIME_OF_DAY.fullmatch(stored)
    if match is None:
        return stored.removesuffix("T00:00:00")
    days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
    total = days * SECONDS_PER_DAY + hours * 3600 + minutes * 60 + seconds
    return duration(-total if match[1] else total)
