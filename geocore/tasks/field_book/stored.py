"""How far the coordinates and the orientations in an instrument's file may be believed."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geocore.base.points import PointList
from geocore.datums.systems import System
from geocore.formats.books.book import Book
from geocore.survey.books.averaging import turned
from geocore.survey.books.model import Setup
from geocore.tasks.parts import site
from geocore.tasks.parts.places import place_doubts

# Metres. The same point in the file and in the list.
_SAME_PLACE = 0.1
# Degrees.
_POINTING = 0.02


class Believed(NamedTuple):
    """`spare` coordinates serve only where nothing else does."""

    setups: Sequence[Setup]
    known: PointList
    spare: PointList | None


def _stored(book: Book, system: System | None) -> tuple[PointList, float]:
    """Those of stations and backsights, and of points that the book does not measure. With the
    degrees from the instrument's north to the system's.
    """
    readings = [each for setup in book.setups for each in setup.readings]
    measured = {each.target for each in readings if each.slope > 0 or each.level > 0}
    measured -= {
        *(each.station for each in book.setups),
        *(each.target for each in readings if each.is_backsight),
    }
    ids = [name for name in book.stored if name not in measured]
    own = np.array([book.stored[name] for name in ids]).reshape(-1, 3)
    points = PointList(ids, site.layout_of(system).from_east_and_north(own.copy()))
    if system and any(each.code == "outside-system" for each in place_doubts(points, system)):
        return points.take([]), 0.0
    return points, 180.0 * bool((points.coordinates[:, 0] * own[:, 0] < 0).any())


def believed(book: Book, listed: PointList, system: System | None) -> Believed:
    """With no list, the file's coordinates are the known points. With one, they count only if
    they agree with it, and a set-up's orientation only if its station's do.
    """
    stored, turn = _stored(book, system)
    own, given = (
        dict(zip(each.ids, each.coordinates[:, :2].tolist(), strict=True))
        for each in (stored, listed)
    )
    agrees = {
        name: math.dist(own[name], given[name]) <= _SAME_PLACE for name in own.keys() & given.keys()
    }
    is_sound = all(agrees.values()) and bool(agrees or not len(listed))

    def is_on_a_dummy(setup: Setup) -> bool:
        """Given a backsight with no coordinates, an instrument takes its bearing for 0."""
        bearings = (
            each.direction + setup.turn
            for each in setup.readings
            if each.is_backsight and each.target not in own and each.target not in given
        )
        return bool(system) and abs(turned(next(bearings, math.nan))) < _POINTING

    def turn_of(setup: Setup) -> float:
        if book.turns_are_given:
            return setup.turn
        if is_on_a_dummy(setup):
            return math.nan
        return (
            setup.turn + turn
            if agrees.get(setup.station, is_sound and setup.station in own)
            else math.nan
        )

    setups = [replace(each, turn=turn_of(each)) for each in book.setups]
    return (
        Believed(setups, listed, stored if is_sound else None)
        if len(listed)
        else Believed(setups, stored, None)
    )
