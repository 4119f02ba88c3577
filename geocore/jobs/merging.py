"""Adding points to a job. Nothing that is there changes unless the user chooses so."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import Literal

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.base.points import ids_where, refuse_repeated_ids
from geocore.datums.systems import find_system
from geocore.formats import limits
from geocore.jobs.job import Calculation, Job, Key
from geocore.jobs.measures import offsets
from geocore.jobs.point_set import Batch, Origin, PointSet

Choice = Literal["replace", "keep", "rename"]
# Half of the last digit that an export writes.
SAME_WITHIN = 0.00005


@dataclass(frozen=True, eq=False)
class Comparison:
    """Offered points whose ids the job has. `offsets` are offered less stored, in metres."""

    ids: tuple[str, ...]
    offsets: Array
    axes: tuple[str, str, str]
    same: frozenset[str]

    @property
    def differing(self) -> list[str]:
        return [name for name in self.ids if name not in self.same]


@dataclass(frozen=True, eq=False)
class Addition:
    """`given` points are the user's own, and `computed` ones come from `calculation`."""

    job: Job
    given: Batch | None = None
    computed: Batch | None = None
    calculation: Calculation | None = None
    key: str = ""

    def __post_init__(self) -> None:
        for batch in self._batches:
            refuse_repeated_ids(batch.points, "")

    @property
    def _batches(self) -> list[Batch]:
        return [each for each in (self.given, self.computed) if each]

    @cached_property
    def _given_ids(self) -> frozenset[str]:
        return frozenset(self.given.points.ids if self.given else ())

    @cached_property
    def offered(self) -> PointSet:
        """A given point stands for the result of the same id."""
        own = self._given_ids
        fresh = [self.computed.where(lambda name: name not in own)] if self.computed else []
        return PointSet.of([*([self.given] if self.given else []), *fresh])

    @cached_property
    def locked(self) -> frozenset[str]:
        """What the result was made from, which it must not replace."""
        if not self.calculation:
            return frozenset()
        reads = self.calculation.reads
        outer = replace(reads, points=tuple(n for n in reads.points if n not in self._given_ids))
        return frozenset(self.job.all_reads(outer).points)

    @cached_property
    def comparison(self) -> Comparison:
        stored = self.job.points
        ids = tuple(name for name in self.offered.ids if name in stored)
        system = find_system(self._batches[0].system)
        new = self.offered.placed(system.name)[self.offered.rows_of(ids)]
        old = stored.placed(system.name)[stored.rows_of(ids)]
        apart, axes = offsets(old, new, system)
        alike = (np.isnan(old) == np.isnan(new)) & ~(np.abs(apart) > SAME_WITHIN)
        return Comparison(ids, apart, axes, frozenset(ids_where(ids, alike.all(axis=1))))

    def _is_run_again(self, name: str) -> bool:
        """Whether the stored point came from the same task, whose place the new run takes."""
        maker = self.job.calculations.get(self.job.points.batch_of(name).origin.calculation)
        return bool(maker and self.calculation and maker.task == self.calculation.task)

    def new_names(self) -> dict[str, str]:
        taken = {*self.job.points.ids, *self.offered.ids, *self.locked}
        names = {}
        for name in self.comparison.differing:
            names[name] = next(f"{name}_{n}" for n in count(2) if f"{name}_{n}" not in taken)
            taken.add(names[name])
        return names

    def merged(self, choice: Choice = "keep") -> tuple[Job, list[str]]:
        """The new job, and the ids that were stored."""
        job, comparison = self.job, self.comparison
        taken_over = {name for name in comparison.same if self._is_run_again(name)}
        replaced = (taken_over | {*comparison.differing * (choice == "replace")}) - self.locked
        names = self.new_names() if choice == "rename" else {}
        skipped = set(comparison.ids) - replaced - names.keys()
        kept = job.points.without(replaced)
        number, key_name = self._identity(kept)
        added = []
        for batch in self.offered.batches:
            part = batch.where(lambda name: name not in skipped)
            if names:
                ids = tuple(names.get(name, name) for name in part.points.ids)
                part = replace(part, points=replace(part.points, ids=ids))
            is_given = batch.points.ids[0] in self._given_ids
            added.append(part if is_given else replace(part, origin=Origin(calculation=number)))
        points = PointSet.of([*kept.batches, *added])
        if len(points) > limits.JOB_POINTS:
            message = _(
                "The job would hold {count} points, and the limit is {most}. Start another job.",
                count=len(points),
                most=limits.JOB_POINTS,
            )
            raise GeocoreError(message)
        merged = replace(job, system=job.system or _shown_system(self._batches[0].system))
        if self.key:
            merged = replace(merged, keys={**job.keys, key_name: Key(self.key, number)})
        if self.calculation:
            calculation = replace(
                self.calculation,
                basis=replace(merged, points=points).fingerprint(self.calculation.reads),
                renamed=_composed(self.calculation.renamed, names),
            )
            merged = replace(merged, calculations={**job.calculations, number: calculation})
        merged = merged.with_points(points)
        assert len(merged.order) == len(merged.calculations)
        return merged, [name for batch in added for name in batch.points.ids]

    def _identity(self, kept: PointSet) -> tuple[int, str]:
        """A run that takes over all points of an earlier one takes its number, and its key's."""
        job = self.job
        before, after = (
            {batch.origin.calculation for batch in each.batches} for each in (job.points, kept)
        )
        for number, earlier in job.calculations.items():
            names = [name for name, key in job.keys.items() if key.calculation == number]
            same_key = any(job.keys[name].text == self.key for name in names)
            if (
                self.calculation
                and earlier.task == self.calculation.task
                and number not in after
                and (number in before or same_key)
                and (self.key or not names)
                and number not in job.behind(self.calculation.reads)
            ):
                return number, names[0] if names else str(number)
        # Not a number that something still asks for, though its key is gone.
        asked = {name for each in job.calculations.values() for name in each.reads.keys}
        first = max(job.calculations, default=0) + 1
        number = next(n for n in count(first) if str(n) not in {*asked, *job.keys})
        return number, str(number)


def _composed(first: Mapping[str, str], second: Mapping[str, str]) -> dict[str, str]:
    others = {own: name for own, name in second.items() if own not in first.values()}
    return {own: second.get(name, name) for own, name in first.items()} | others


def _shown_system(name: str) -> str:
    system = find_system(name)
    return system.geographic.name if system.kind == "geocentric" else name
