"""A given height that a levelled one has replaced waits until that is gone. So does a position."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from geocore.base.findings import Part
from geocore.base.points import ids_where, only_heights
from geocore.datums.systems import are_tied, find_system
from geocore.jobs.job import Covered, Job
from geocore.jobs.merging import with_given
from geocore.jobs.parts import AXES, maker_of
from geocore.jobs.point_set import Batch, Origin, PointSet, in_system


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


def _given(before: PointSet, part: Part) -> Iterator[tuple[str, Covered]]:
    for old in (each for each in before.batches if not each.origin.is_computed):
        sigmas = old.points.sigmas[:, list(AXES).index(part)]
        rows = np.column_stack([old.placed(old.system)[:, AXES[part]], sigmas])
        for name, row in zip(old.points.ids, rows, strict=True):
            if np.isfinite(row[0]):
                yield name, Covered(old.system, row)


def _uncovered(batch: Batch, part: Part, given: Mapping[str, Covered]) -> Iterator[Batch]:
    """In the system that each was given in, which its stand-in need not have kept."""
    for system in sorted({given[name].system for name in batch.points.ids}):
        points = batch.points.take([given[name].system == system for name in batch.points.ids])
        rows = np.array([given[name].numbers for name in points.ids])
        coordinates, sigmas = np.full((len(rows), 3), np.nan), np.full((len(rows), 2), np.nan)
        coordinates[:, AXES[part]], sigmas[:, list(AXES).index(part)] = rows[:, :-1], rows[:, -1]
        points = replace(points, coordinates=coordinates, sigmas=sigmas, covariances=None)
        # The stand-in may have counted from sea level where the given height does not.
        points = replace(points, height_kind="unknown")
        # With no tie, the job's system has only been named since, such as its S-JTSK.
        if are_tied(find_system(system), find_system(batch.system)):
            points = replace(points, system=system)
        yield Batch(points, Origin(batch.origin.file))


def _beside_heights(stored: PointSet, given: Batch) -> Iterator[Batch]:
    """A position joins a height that is left alone only in the system of that height."""
    yield given.where(lambda name: name not in stored)
    for rest in stored.only(given.points.ids).batches:
        own = given.where(set(rest.points.ids).__contains__)
        is_position = not only_heights(own.points).any()
        yield Batch(in_system(own.points, rest.system)[0], own.origin) if is_position else own


def with_given_parts(before: Job, after: Job) -> Job:
    """Notes the given parts that this change covers, and brings back those that it lays bare."""
    covered: dict[tuple[str, Part], Covered] = {}
    for part in AXES:
        were, are = (_computed_alone(each.points, part) for each in (before, after))
        own = {name: row for (name, of), row in before.covered.items() if of == part}
        for batch in before.points.only(own.keys() & were - are).batches:
            for given in _uncovered(batch, part, own):
                for each in _beside_heights(after.points, given):
                    after = with_given(after, each, "keep")[0] if len(each.points) else after
        still = {name: row for name, row in own.items() if name in were and name in are}
        still.update(_given(before.points.only(are - were), part))
        covered |= {(name, part): row for name, row in still.items()}
    return replace(after, covered=covered)
