"""A height that is offered for a point of the job leaves its position alone, and the reverse."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from geocore.base.arrays import Array
from geocore.base.findings import Part
from geocore.base.points import (
    PointList,
    code_column,
    ids_where,
    only_heights,
    without_heights,
    without_positions,
)
from geocore.datums.systems import find_system
from geocore.jobs.completing import added_part
from geocore.jobs.job import Job
from geocore.jobs.measures import offsets
from geocore.jobs.point_set import Batch, Origin, PointSet, in_system

# Metres. A position farther off is another mark's, and the stored height is not its own.
SAME_MARK = 0.5
AXES: dict[Part, list[int]] = {"position": [0, 1], "height": [2]}
_OTHER: dict[Part, Part] = {"position": "height", "height": "position"}


def _beside(stored: PointSet, offered: Batch) -> tuple[PointList, Array]:
    """Those that the job has too, and its coordinates of them."""
    own = offered.where(stored.__contains__).points
    return own, stored.placed(own.system)[stored.rows_of(own.ids)]


def _elsewhere(stored: PointSet, offered: PointList) -> list[Batch]:
    return [each for each in stored.only(offered.ids).batches if each.system != offered.system]


def unjoinable(stored: PointSet, offered: Batch) -> set[str]:
    """Heights for points that must stay in another system, to follow what they came from."""
    heights = offered.points.take(only_heights(offered.points))
    return {
        name
        for each in _elsewhere(stored, heights)
        if each.origin.makers or each.origin.vertex
        for name in ids_where(each.points.ids, np.isfinite(each.points.coordinates[:, 0]))
    }


def joinable(stored: PointSet, offered: Batch) -> set[str]:
    """The ids under which the offer lacks a part that the job has, or places a benchmark."""
    own, theirs = _beside(stored, offered)
    lacks, has = np.isnan(own.coordinates[:, ::2]), np.isfinite(theirs[:, ::2])
    is_partial = (lacks & has).any(axis=1) | (~lacks[:, 0] & ~has[:, 0] & has[:, 1])
    if not is_partial.any():
        return set()
    apart = offsets(theirs, own.coordinates, find_system(own.system))[0]
    is_far = np.hypot(apart[:, 0], apart[:, 1]) > SAME_MARK
    placed = _elsewhere(stored, own.take(is_partial & ~lacks[:, 0]))
    others = {name for each in placed for name in each.points.ids} | unjoinable(stored, offered)
    return set(ids_where(own.ids, is_partial & ~is_far)) - others


def complements(stored: PointSet, offered: Batch) -> set[str]:
    """The ids under which one has only a position, and the other only a height."""
    own, theirs = _beside(stored, offered)
    is_apart = (np.isnan(theirs) != np.isnan(own.coordinates)).all(axis=1)
    return joinable(stored, offered) & set(ids_where(own.ids, is_apart))


def maker_of(origin: Origin, part: Part) -> int:
    """The calculation that gave this part of a point and not the other, or 0."""
    if not origin.given:
        return 0
    return origin.base if origin.given == part else origin.calculation


def without_others_parts(stored: PointSet, results: Batch, number: int) -> Batch:
    """A calculation that is corrected does not take back what another has given its points."""
    coordinates, ids = results.points.coordinates.copy(), results.points.ids
    for batch in stored.batches_of(ids) if number else ():
        for part in (each for each in _OTHER if maker_of(batch.origin, each) == number):
            rows = np.isin(ids, batch.points.ids) & np.isfinite(coordinates[:, AXES[part][0]])
            coordinates[rows[:, None] & np.isin(range(3), AXES[_OTHER[part]])] = np.nan
    if np.array_equal(coordinates, results.points.coordinates, equal_nan=True):
        return results
    return Batch(replace(results.points, coordinates=coordinates), results.origin)


def _texts(old: PointList, new: PointList) -> dict[str, tuple[str, ...]]:
    """The job's, but for those that the offer brings anew."""
    extras = dict(old.extras)
    for name, texts in new.extras.items():
        column = code_column(old) if name == code_column(new) else name
        pairs = zip(texts, extras.get(column, texts), strict=True)
        extras[column] = tuple(text or own for text, own in pairs)
    return extras


def _joined(old: Batch, new: Batch, part: Part) -> Batch:
    """The same points in the same order, with this part of the `new`."""
    if old.origin.given == part:
        rest = Batch(added_part(old), Origin(calculation=old.origin.calculation))
    else:
        rest = old.as_given if old.origin.given else old
    kept = in_system(rest.points, new.system)[0]
    is_new = np.isin(range(3), AXES[part])
    points = replace(
        kept,
        coordinates=np.where(is_new, new.points.coordinates, kept.coordinates),
        sigmas=np.where(is_new[::2], new.points.sigmas, kept.sigmas),
        extras=_texts(kept, new.points),
        height_kind=new.points.height_kind if part == "height" else kept.height_kind,
        covariances=None,
    )
    ours, theirs = new.origin.calculation, rest.origin.calculation
    if ours and old.origin.given != part:
        origin = replace(rest.origin, calculation=ours, base=theirs, given=_OTHER[part])
    elif theirs:
        origin = replace(new.origin, calculation=theirs, base=ours, given=part)
    else:
        origin = new.origin if part == "position" else rest.origin
    return Batch(points, origin)


def joined_parts(stored: PointSet, offered: Batch, replaced: Collection[str]) -> Iterator[Batch]:
    """The job's points, with the part that they lack. The `replaced` take all that is offered.

    All of the `offered` are `joinable`.
    """
    own, theirs = _beside(stored, offered)
    has = np.isfinite(own.coordinates[:, ::2])
    takes = has & (np.isnan(theirs[:, ::2]) | np.isin(own.ids, list(replaced))[:, None])
    yield Batch(own.take(takes[:, 0] & takes[:, 1]), offered.origin)
    row_of = {name: row for row, name in enumerate(own.ids)}
    for part, is_taken in zip(_OTHER, (takes & ~takes[:, ::-1]).T, strict=True):
        for old in stored.only(ids_where(own.ids, is_taken)).batches:
            new = own.take([row_of[name] for name in old.points.ids])
            new = without_heights(new) if part == "position" else without_positions(new)
            yield _joined(old, Batch(new, offered.origin), part)


def still_seen(before: Job, after: Job) -> Job:
    """A calculation that read a part of a point goes on reading it, whoever gives it now."""
    calculations = dict(after.calculations)
    for number, each in after.calculations.items():
        earlier = before.calculations.get(number)
        if each.reads.sees is None or earlier is None or earlier.reads is not each.reads:
            continue
        seen, givers = before.points_for(each.reads.sees), set()
        for batch in after.points.only(each.reads.points).batches:
            axes, giver = batch.origin.computed_axes, batch.origin.calculation
            if axes and giver not in (number, *each.reads.sees):
                had = seen.placed(batch.system)[seen.rows_of(batch.points.ids)]
                givers |= {giver} if np.isfinite(had[:, axes]).any() else set()
        givers = {n for n in givers if number not in after.behind(after.calculations[n].reads)}
        if givers:
            sees = tuple(sorted({*each.reads.sees, *givers}))
            calculations[number] = replace(each, reads=replace(each.reads, sees=sees))
    return (
        after if calculations == after.calculations else replace(after, calculations=calculations)
    )
