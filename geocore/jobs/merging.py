"""Adding points to a job. Nothing that is there changes unless the user chooses so."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count, groupby
from typing import Literal

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.base.points import code_column, ids_where
from geocore.base.quality import quality_codes
from geocore.datums.systems import are_tied, find_system
from geocore.formats import limits
from geocore.jobs.completing import keeping_completions
from geocore.jobs.job import Job
from geocore.jobs.measures import offsets
from geocore.jobs.one_system import refuse_unplaced, shown_system
from geocore.jobs.parts import complements, joinable, joined_parts, still_seen, unjoinable
from geocore.jobs.point_set import Batch, PointSet

Choice = Literal["replace", "keep", "rename"]
# Half of the last digit that an export writes.
SAME_WITHIN = 0.00005


@dataclass(frozen=True, eq=False)
class Comparison:
    """Offered points whose ids the job has. `offsets` are offered less stored, in metres.

    Those that are `otherwise` bring another σ or another code. The `poorer` lack a position or a
    height that the job has, and would lose by them.
    """

    ids: tuple[str, ...]
    offsets: Array
    axes: tuple[str, str, str]
    same: frozenset[str]
    otherwise: frozenset[str]
    poorer: tuple[str, ...]

    @property
    def differing(self) -> list[str]:
        return [name for name in self.ids if name not in self.same]


def _details(points: PointSet) -> dict[str, tuple[str | float, ...]]:
    """Each one's code, its quality code and its two σ, with nothing for what it lacks."""
    found: dict[str, tuple[str | float, ...]] = {}
    for each in (batch.points for batch in points.batches):
        codes = each.extras.get(code_column(each), ("",) * len(each))
        sigmas = np.nan_to_num(each.sigmas).round(4).T.tolist()
        found |= zip(each.ids, zip(codes, quality_codes(each), *sigmas, strict=True), strict=True)
    return found


def _otherwise(stored: PointSet, offered: PointSet) -> frozenset[str]:
    old = _details(stored)
    return frozenset(
        name
        for name, details in _details(offered).items()
        if any(new and new != own for new, own in zip(details, old[name], strict=True))
    )


def keeping_codes(stored: PointSet, batch: Batch) -> Batch:
    """A point that takes another's place keeps its code, unless it has one."""
    points, old = batch.points, _details(stored.only(batch.points.ids))
    own = points.extras.get(column := code_column(points), ("",) * len(points))
    pairs = zip(points.ids, own, strict=True)
    codes = tuple(code or str(old.get(name, ("",))[0]) for name, code in pairs)
    if codes == own:
        return batch
    return replace(batch, points=replace(points, extras=points.extras | {column: codes}))


def compare(stored: PointSet, batches: Sequence[Batch], partly: Collection[str] = ()) -> Comparison:
    """In the system of the first batch. Of those met `partly`, only what both have counts."""
    offered = PointSet.of(batches)
    ids = tuple(name for name in offered.ids if name in stored)
    system = find_system(batches[0].system)
    new = offered.placed(system.name)[offered.rows_of(ids)]
    old = stored.placed(system.name)[stored.rows_of(ids)]
    apart, axes = offsets(old, new, system)
    has_as_much = (np.isnan(old) == np.isnan(new)) | np.isin(ids, list(partly))[:, None]
    alike = has_as_much & ~(np.abs(apart) > SAME_WITHIN)
    poorer = ids_where(ids, (np.isnan(new) & ~has_as_much).any(axis=1))
    otherwise = _otherwise(stored.only(ids), offered.only(ids))
    same = frozenset(ids_where(ids, alike.all(axis=1))) - otherwise
    return Comparison(ids, apart, axes, same, otherwise, poorer)


def check_count(count: int) -> None:
    if count > limits.JOB_POINTS:
        message = _(
            "The job would hold {count} points, and the limit is {most}. Start another job.",
            count=count,
            most=limits.JOB_POINTS,
        )
        raise GeocoreError(message)


def unused_names(names: Iterable[str], taken: Iterable[str]) -> dict[str, str]:
    used, found = set(taken), {}
    for name in names:
        found[name] = next(f"{name}_{n}" for n in count(2) if f"{name}_{n}" not in used)
        used.add(found[name])
    return found


def with_names(batch: Batch, names: Mapping[str, str]) -> Batch:
    if not names:
        return batch
    ids = tuple(names.get(name, name) for name in batch.points.ids)
    return replace(batch, points=replace(batch.points, ids=ids))


def _places_between(stored: PointSet, batch: Batch) -> dict[str, float]:
    """A coded list that mostly repeats the job's points is a corrected one, so what it brings
    anew belongs among those.
    """
    ids, places, following = batch.points.ids, {}, None
    if code_column(batch.points) in batch.points.extras and (
        2 * sum(name in stored for name in ids) > len(ids)
    ):
        for name in reversed(ids):
            if name in stored:
                following = stored.rows[name]
            elif following is not None:
                places[name] = following - 0.5
    return places


def _in_their_places(before: PointSet, after: PointSet, batches: Sequence[Batch]) -> PointSet:
    """A point that replaces another takes its place in the order, which lines follow."""
    last, own_places = len(before), dict[str, float](before.rows)
    for each in batches:
        own_places |= _places_between(before, each)
    places = np.array([own_places.get(name, last + row) for row, name in enumerate(after.ids)])
    if (np.diff(places) > 0).all():
        return after
    order, numbers = np.argsort(places, kind="stable").tolist(), after.batch_numbers.tolist()
    starts = np.searchsorted(numbers, range(len(after.batches))).tolist()
    parts = []
    for number, rows in groupby(order, numbers.__getitem__):
        batch, own = after.batches[number], [row - starts[number] for row in rows]
        parts.append(batch if own == list(range(len(batch.points))) else batch.take(own))
    return PointSet.of(parts)


def merged_points(
    stored: PointSet,
    batches: Sequence[Batch],
    replaced: Collection[str] = (),
    partly: Collection[str] = (),
) -> tuple[PointSet, list[str]]:
    """With the ids that were stored. Where both have an id, only the `replaced` are taken.

    A point that is met `partly` gains what it lacks, and keeps what the offer lacks.
    """
    if partly:
        meeting = [each.where(partly.__contains__) for each in batches]
        whole = [part for each in meeting for part in joined_parts(stored, each, replaced)]
        replaced = {*replaced}.difference(partly).union(*(each.points.ids for each in whole))
        batches = [*(each.where(lambda name: name not in partly) for each in batches), *whole]
    kept = stored.without(replaced)
    added = [batch.where(lambda name: name not in kept) for batch in batches]
    points = _in_their_places(stored, PointSet.of([*kept.batches, *added]), batches)
    check_count(len(points))
    return points, [name for batch in added for name in batch.points.ids]


def in_its_system(job: Job, batches: Sequence[Batch]) -> Job:
    """The job, with a system for these points. One with no points takes theirs if it must."""
    own = find_system(batches[0].system)
    if not job.system or not (len(job.points) or are_tied(own, find_system(job.system))):
        job = replace(job, system=shown_system(own.name))
    refuse_unplaced(batches, find_system(job.system))
    return job


def with_given(job: Job, batch: Batch, choice: Choice = "keep") -> tuple[Job, list[str]]:
    """The new job, and the ids that were stored. The batch has each id once."""
    job = in_its_system(job, [batch])
    partly = joinable(job.points, batch)
    differing = set(compare(job.points, [batch], partly).differing) - complements(job.points, batch)
    if choice == "rename":
        batch = with_names(
            batch, unused_names(sorted(differing), [*job.points.ids, *batch.points.ids])
        )
    replaced = differing - unjoinable(job.points, batch) if choice == "replace" else ()
    points, ids = merged_points(job.points, [keeping_codes(job.points, batch)], replaced, partly)
    return still_seen(job, keeping_completions(job, job.with_points(points))), ids
