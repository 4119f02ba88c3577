"""A given height that a levelled one has replaced waits until that is gone. So does a position."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from geocore.base.arrays import Array
from geocore.base.points import ids_where
from geocore.jobs.job import Job
from geocore.jobs.merging import with_given
from geocore.jobs.parts import AXES, maker_of
from geocore.jobs.point_set import Batch, Origin, Part, PointSet


def _computed_alone(points: PointSet, part: Part) -> set[str]:
    """The ids of which a calculation has given this part, and not the other."""
    found: set[str] = set()
    for batch in (each for each in points.batches if each.origin.makers):
        has = np.isfinite(batch.points.coordinates)
        if maker_of(batch.origin, part):
            found.update(batch.points.ids)
        else:
            found.update(ids_where(batch.points.ids, (has == np.isin(range(3), AXES[part])).all(1)))
    return found


def _given(before: PointSet, after: PointSet, part: Part) -> Iterator[tuple[str, Array]]:
    """That part of the points as the user gave it, in the system that each is now stored in."""
    for new in after.batches:
        for old in before.only(new.points.ids).batches:
            sigmas = old.points.sigmas[:, list(AXES).index(part)]
            rows = np.column_stack([old.placed(new.system)[:, AXES[part]], sigmas])
            if not old.origin.is_computed:
                pairs = zip(old.points.ids, rows, strict=True)
                yield from ((name, row) for name, row in pairs if np.isfinite(row[0]))


def _uncovered(batch: Batch, part: Part, rows: Array) -> Batch:
    coordinates, sigmas = np.full((len(rows), 3), np.nan), np.full((len(rows), 2), np.nan)
    coordinates[:, AXES[part]], sigmas[:, list(AXES).index(part)] = rows[:, :-1], rows[:, -1]
    points = replace(batch.points, coordinates=coordinates, sigmas=sigmas, covariances=None)
    return Batch(points, Origin(batch.origin.file))


def with_given_parts(before: Job, after: Job) -> Job:
    """Notes the given parts that this change covers, and brings back those that it lays bare."""
    covered: dict[tuple[str, Part], Array] = {}
    for part in AXES:
        were, are = (_computed_alone(each.points, part) for each in (before, after))
        own = {name: row for (name, of), row in before.covered.items() if of == part}
        for batch in before.points.only(own.keys() & were - are).batches:
            rows = np.array([own[name] for name in batch.points.ids])
            after = with_given(after, _uncovered(batch, part, rows), "keep")[0]
        still = {name: row for name, row in own.items() if name in were and name in are}
        still.update(_given(before.points, after.points.only(are - were), part))
        covered |= {(name, part): row for name, row in still.items()}
    return replace(after, covered=covered)
