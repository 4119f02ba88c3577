"""A list for the cadastre: full point numbers, centimetres and the quality code."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError, excerpt, listing, wrong_text
from geocore.base.i18n import N_, _
from geocore.base.points import PointList, refuse_points, refuse_repeated_ids
from geocore.base.quality import quality_codes
from geocore.datums.borders import abroad
from geocore.datums.conversion import to_geographic
from geocore.datums.systems import find_system
from geocore.formats.writers.columns import FAILED, failed_rows, refuse_unplaced, rounded
from geocore.survey.cadastre.limits import CONTROL, CZECH

_NO_NUMBERS = N_(
    "These ids are no point numbers of the cadastre: {points}. Rename the points, or leave them "
    "out."
)
# The column in which a VFK file's points have theirs.
_OWN_AREA = "cadastral area"
_AREA = re.compile(r"[1-9][0-9]{5}")
_RANGE = re.compile(r"([0-9]{1,4})(?:[-–]([0-9]{1,4}))?")
_CZECH_ID, _SLOVAK_ID = re.compile(r"[0-9]{1,15}"), re.compile(r"[0-9]+(?:-[0-9]+)*")
# A point of the state's network: 9, its triangulation sheet, and its number there.
_TRIGONOMETRIC = re.compile(r"9[0-9]{8}")
# Metres. The limit in position of a registered point with the worst quality code.
_SAME_MARK = 2.83


class Survey(NamedTuple):
    """The cadastral `area` and the `number` of the survey (ZPMZ), as they were typed.

    `points` are its own numbers, such as `1-25, 4001`. Where those are not said, all short ids
    are, but for points that were `given`, have an old point's code or are an old mark measured
    again. `quality` is the code of points that have none.
    """

    area: str = ""
    number: str = ""
    points: str = ""
    given: Collection[str] = ()
    quality: str = CZECH.usual


def _country(points: PointList) -> str:
    system = find_system(points.system)
    if system.country:
        return system.country
    geodetic = to_geographic(np.nan_to_num(points.coordinates), system)
    countries = [each for each in ("cz", "sk") if not abroad(each, geodetic).any()]
    if len(countries) != 1:
        message = _(
            "These points do not show whose cadastre the list is for. Give them in cz-jtsk or "
            "sk-jtsk."
        )
        raise GeocoreError(message, "system")
    return countries[0]


def _area(survey: Survey, name: str) -> str:
    if not survey.area:
        message = _(
            "The full number of {point} needs the cadastral area's code. Give it in the heading.",
            point=excerpt(name),
        )
        raise GeocoreError(message, "cadastral_area")
    if not _AREA.fullmatch(survey.area):
        message = N_("“{text}” is no code of a cadastral area. Give its six digits in the heading.")
        raise wrong_text(message, survey.area, "cadastral_area")
    return survey.area


def _survey_number(survey: Survey, name: str) -> str:
    if not survey.number:
        message = _(
            "The full number of {point} needs the survey's number (ZPMZ). Give it in the heading.",
            point=excerpt(name),
        )
        raise GeocoreError(message, "survey")
    if not re.fullmatch(r"[0-9]{1,5}", survey.number):
        message = N_(
            "“{text}” is no number of a survey (ZPMZ). Give up to five digits in the heading."
        )
        raise wrong_text(message, survey.number, "survey")
    return survey.number.zfill(5)


def _own_numbers(text: str) -> set[int]:
    numbers: set[int] = set()
    for part in re.split(r"[\s,;]+", re.sub(r"\s*([-–])\s*", r"\1", text).strip(" ,;")):
        found = _RANGE.fullmatch(part)
        if not found or int(found[2] or found[1]) < int(found[1]):
            message = N_("“{text}” is no point number or range. Write them as in 1-25, 4001.")
            raise wrong_text(message, part, "survey_points")
        numbers.update(range(int(found[1]), int(found[2] or found[1]) + 1))
    return numbers


def _is_short(name: str, own_area: str) -> bool:
    """Whether it says nothing of its survey. In nine digits or in VFK, none is the survey 0."""
    return int(name) < 10_000 and len(name) != 9 and not own_area


def _full_number(name: str, own_area: str, survey: Survey) -> str:
    """Empty where its digits make none."""
    digits = name.lstrip("0")
    if len(digits) == 15 or _TRIGONOMETRIC.fullmatch(digits):
        return name
    if len(digits) > 12 or not int(name) % 10_000:
        return ""
    if own_area:
        # In VFK, any digits before the last nine count the areas of a district.
        return own_area + digits.zfill(9)[-9:]
    if len(digits) > 9:
        # The former number starts with that count, which does not tell the area's code.
        return name if len(name) == 12 else ""
    if _is_short(name, own_area):
        return _area(survey, name) + _survey_number(survey, name) + digits.zfill(4)
    return _area(survey, name) + digits.zfill(9)


def remeasured(points: PointList, ids: Sequence[str], places: Array) -> set[str]:
    """Those that lie on one of these marks and bear the end of its number, as 15 on 870015."""
    marks = defaultdict(list)
    for name, place in zip(ids, places[:, :2].tolist(), strict=True):
        marks[name[-4:].lstrip("0")].append(place)
    return {
        name
        for name, own in zip(points.ids, points.coordinates[:, :2].tolist(), strict=True)
        if any(math.dist(own, place) <= _SAME_MARK for place in marks.get(name.lstrip("0"), ()))
    }


def _refuse_old_points(points: PointList, areas: list[str], survey: Survey) -> None:
    """Their short ids would take this survey's number."""
    rows = zip(points.ids, areas, quality_codes(points), strict=True)
    short = {name: code for name, area, code in rows if _is_short(name, area)}
    if survey.points:
        own = _own_numbers(survey.points)
        old = [name for name in short if int(name) not in own]
    else:
        full = points.take(~np.isin(points.ids, list(short)))
        given = remeasured(points, full.ids, full.coordinates).union(survey.given)
        new_codes = ("", CONTROL, survey.quality, CZECH.usual)
        old = [name for name, code in short.items() if name in given or code not in new_codes]
    if old:
        message = _(
            "These points may be of another survey: {points}. Rename each with its own survey's "
            "number, as 1230015 for point 15 of survey 123, or leave it out. If they are of this "
            "one, list all its points under “Points of this survey”.",
            points=listing(old),
        )
        raise GeocoreError(message, "survey_points")


def _czech_numbers(points: PointList, survey: Survey) -> list[str]:
    unfit = [not _CZECH_ID.fullmatch(name) for name in points.ids]
    refuse_points(points.ids, unfit, _NO_NUMBERS, "points")
    texts = points.extras.get(_OWN_AREA, ("",) * len(points))
    areas = [text if _AREA.fullmatch(text) else "" for text in texts]
    numbers = [_full_number(*each, survey) for each in zip(points.ids, areas, strict=True)]
    refuse_points(points.ids, [not number for number in numbers], _NO_NUMBERS, "points")
    bearers = defaultdict(list)
    for name, number in zip(points.ids, numbers, strict=True):
        bearers[int(number)].append(name)
    for shared, names in bearers.items():
        if len(names) > 1:
            message = _(
                "{points} would have one number, {number}. Rename or remove all but one.",
                points=listing(names),
                number=shared,
            )
            raise GeocoreError(message, "points")
    _refuse_old_points(points, areas, survey)
    return numbers


def _czech_codes(points: PointList, usual: str) -> list[str]:
    codes = [code or usual for code in quality_codes(points)]
    unknown = [code not in CZECH.errors for code in codes]
    message = N_("The quality code of {points} is not from 3 to 8. Correct it.")
    refuse_points(points.ids, unknown, message, "points")
    return ["" if code == CONTROL else code for code in codes]


def _slovak_codes(points: PointList) -> list[str]:
    """Only what the list had. Slovak lists call the column T."""
    named_t = points.extras.get("T", ("",) * len(points))
    codes = [own or other for own, other in zip(quality_codes(points), named_t, strict=True)]
    return [code if re.fullmatch("[0-9]", code) else "" for code in codes]


def as_cadastral_list(points: PointList, survey: Survey) -> bytes:
    refuse_unplaced(points)
    refuse_repeated_ids(points, "points")
    if _country(points) == "cz":
        numbers, codes = _czech_numbers(points, survey), _czech_codes(points, survey.quality)
    else:
        unfit = [not _SLOVAK_ID.fullmatch(name) for name in points.ids]
        refuse_points(points.ids, unfit, _NO_NUMBERS, "points")
        numbers, codes = list(points.ids), _slovak_codes(points)
    lines = []
    for number, (y, x, _height), code, has_failed in zip(
        numbers, points.coordinates.tolist(), codes, failed_rows(points), strict=True
    ):
        cells = [f"{number:>15}", f"{rounded(y, 2):>10}", f"{rounded(x, 2):>11}", code]
        if has_failed:
            cells.append(FAILED[1])
        lines.append(" ".join(cells).rstrip() + "\r\n")
    return "".join(lines).encode("ascii")
