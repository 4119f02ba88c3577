"""Shots to old marks, which check the marks and the set-up, and move neither."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geocore.base.points import PointList
from geocore.base.quality import quality_codes
from geocore.geometry.plane_axes import from_grid
from geocore.survey.books.computation import Residual, Survey
from geocore.survey.cadastre.compare import ComparedPoints, side_by_side
from geocore.survey.measurements import Setup
from geocore.survey.sites import Site

# The quality codes of detail points, in both countries but for the Slovak 1 and 2.
_OF_DETAIL = frozenset("345678")


def with_backsights(setups: Sequence[Setup], site: Site) -> list[Setup]:
    """Where a book does not say which sights are backsights, the known points' quality codes may:
    one that has such a code is an old mark, as long as enough others tie the set-up.
    """
    codes = zip(site.known.ids, quality_codes(site.known), strict=True)
    marks = {name for name, code in codes if code in _OF_DETAIL}

    def told_apart(setup: Setup) -> Setup:
        seen = {each.target for each in setup.pointings} & site.places.keys()
        needed = 1 if setup.station in site.places else 2
        is_marked = any(each.purpose for each in setup.pointings)
        if is_marked or not seen & marks or len(ties := seen - marks) < needed:
            return setup
        pointings = [
            replace(each, purpose="backsight") if each.target in ties else each
            for each in setup.pointings
        ]
        return replace(setup, pointings=pointings)

    return list(map(told_apart, setups)) if marks else list(setups)


def compared_marks(survey: Survey, shots: Sequence[Residual]) -> ComparedPoints:
    """In the plane. Each shot goes by its station and its target."""
    site = survey.site
    row_of = {name: row for row, name in enumerate(site.known.ids)}
    places = [each.station.polar(each.sight, survey.positions.places) for each in shots]
    plane = from_grid(np.array(places, dtype=complex), site.system.axes)
    new = PointList(
        [f"{each.station.name} → {each.sight.target}" for each in shots],
        np.column_stack([plane, np.full(len(shots), np.nan)]),
    )
    old = site.known.take([row_of[each.sight.target] for each in shots])
    return side_by_side(old, new, site.criteria, "registered", tests_heights=False)
