"""How each sight of a computed field book fits, for the table in which it is corrected."""

import cmath
import math
from collections.abc import Iterator
from itertools import compress

from geocore.reports.model import SightFit
from geocore.survey.books.checks import BookChecks
from geocore.survey.books.computation import Survey
from geocore.survey.books.stations import Station
from geocore.survey.reductions import Reduced

_WORDS = ("direction", "distance", "height")


def _fit(
    station: Station,
    sight: Reduced,
    point: str,
    residuals: tuple[float, ...] = (),
    misses: list[bool] | None = None,
) -> SightFit:
    by_word, alerts = dict(zip(_WORDS, residuals, strict=False)), [*compress(_WORDS, misses or ())]
    return SightFit(sight.sight.line, station.name, sight.target, point, by_word, alerts)


def _of_repeats(survey: Survey) -> Iterator[tuple[Reduced, SightFit]]:
    """Each shot of a point that has several, against the point of that id."""
    points, limits = {each.name: each for each in survey.points}, survey.site.tolerances
    for point in (each for each in survey.points if len(each.shots) > 1 or each.called):
        first = points[point.called or point.name]
        for shot in point.shots:
            start = survey.positions.places[shot.station.name]
            wanted, measured = first.place - start, shot.place - start
            turn, along = cmath.phase(wanted * measured.conjugate()), abs(wanted) - abs(measured)
            up = first.height - shot.height
            apart = abs(turn * measured), abs(along)
            is_off = abs(wanted - measured) > limits.position
            misses = [is_off and each > max(apart) / 2 for each in apart]
            misses.append(abs(up) > limits.height)
            residuals = math.degrees(turn), along, up
            yield shot.sight, _fit(shot.station, shot.sight, point.name, residuals, misses)


def fits_of(checks: BookChecks) -> list[SightFit]:
    survey = checks.survey
    fits = {
        each: _fit(station, each, each.target)
        for station in survey.stations.every
        for each in station.sights
    }
    fits.update(_of_repeats(survey))
    for each in survey.residuals:
        residuals = each.direction, each.length, each.height
        fits[each.sight] = _fit(
            each.station, each.sight, each.sight.target, residuals, checks.misses(each)
        )
    return list(fits.values())
