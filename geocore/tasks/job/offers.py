"""A task's result on its way into a job: its known points, then the calculation, tied to them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import Literal, NamedTuple

import numpy as np

from geocore.base.errors import GeocoreError, listing
from geocore.base.findings import LEVELS, Level, Part
from geocore.base.i18n import _
from geocore.base.points import ids_where, only_heights
from geocore.datums.systems import find_system
from geocore.forms.examples import Leftovers
from geocore.forms.form import OWN_JOB
from geocore.forms.inputs import Inputs, join_selection
from geocore.forms.reruns import run_like
from geocore.jobs import merging
from geocore.jobs.completing import (
    keeping_completions,
    with_completions,
    without_calculation,
)
from geocore.jobs.drafting import with_gaps_among, with_lines_of
from geocore.jobs.editing import set_aside
from geocore.jobs.job import Calculation, Job, Key
from geocore.jobs.merging import (
    Comparison,
    compare,
    keeping_codes,
    merged_points,
    unused_names,
    with_names,
)
from geocore.jobs.one_system import (
    OtherSystem,
    may_share_heights,
    possible_realisations,
    realised,
    with_heights_in,
)
from geocore.jobs.parts import (
    complements,
    joinable,
    maker_of,
    still_seen,
    unjoinable,
    without_others_parts,
)
from geocore.jobs.point_set import Batch, Origin, PointSet
from geocore.reports.model import ForJob, Report
from geocore.tasks import JOB_ROUTE
from geocore.tasks.job.calculations import (
    is_partly_checked,
    level_of,
    recomputed,
    result_of,
    run_values,
    tying,
    with_own_parts,
)
from geocore.tasks.parts import bearings

# `replace` takes the place of an earlier run as a whole, and `overwrite` only of its points.
Choice = merging.Choice | Literal["overwrite"]


class Added(NamedTuple):
    """`shift` is how far the results in the job lie from those that were on show, in metres."""

    job: Job
    ids: list[str]
    shift: float = 0.0


@dataclass(frozen=True, eq=False)
class Offer:
    """`name` is the id for a single new point. With `joins_heights`, the job has had heights
    alone, which are taken to be in the system of this result.
    """

    job: Job
    route: str
    inputs: Inputs
    report: Report
    name: str = ""
    joins_heights: bool = False

    @classmethod
    def to(cls, job: Job, route: str, inputs: Inputs, report: Report, name: str = "") -> "Offer":
        system = result_of(report, job).points.system
        if not may_share_heights([each.points for each in job.points.batches], system):
            return cls(job, route, inputs, report, name)
        return cls(recomputed(with_heights_in(job, system))[0], route, inputs, report, name, True)

    # What is offered

    @cached_property
    def _result(self) -> ForJob:
        return result_of(self.report, self.job)

    @property
    def has_key(self) -> bool:
        return self._result.key is not None

    @property
    def remarks(self) -> list[str]:
        return [each.message for each in self._result.of_repeats]

    @property
    def is_check(self) -> bool:
        return self._result.is_check

    @property
    def shared_heights(self) -> str:
        """The system in which heights that had none are taken to be. The user must agree."""
        assert self.report.for_job
        own, system = self.report.for_job.points.system, self._result.points.system
        is_taken = find_system(own).kind == "local" and own != system
        return system if is_taken or self.joins_heights else ""

    @property
    def _list(self) -> str:
        return self._result.known_list or self.inputs.form.known

    @property
    def _is_typed(self) -> bool:
        """Whether its known points come with it, from a list or a file of its own."""
        return bool(self._result.known) and not self.inputs.selects(self._list)

    @property
    def _is_foreign(self) -> bool:
        """Whether it read another job's points, as a link's calculation does."""
        used = self.inputs.job
        return used.is_read and bool(self.inputs.values.get(OWN_JOB) or not len(self.job.points))

    def _origin(self, key: str) -> Origin:
        return Origin(file=self.inputs.values.get(f"{key}.file", ""))

    @cached_property
    def given(self) -> list[Batch]:
        """The user's own points among those that it brings."""
        result, used = self._result, self.inputs.job
        if self.route == JOB_ROUTE:
            return [Batch(result.points, self._origin("points"))]
        batches = []
        if self._is_foreign and used.whole:
            if used.reads.keys:
                raise GeocoreError(_("This uses a key of another job, so it can enter only that."))
            for each in used.whole.points_for(used.sees).only(used.reads.points).batches:
                origin = Origin(each.origin.file, device=each.origin.device)
                batches.append(Batch(realised(each.points, self.job.realisation), origin))
        if self._is_typed and result.known:
            taken = PointSet.of(batches)
            known = Batch(result.known, self._origin(self._list))
            batches.append(known.where(lambda name: name not in taken))
        return [each for each in batches if len(each.points)]

    @cached_property
    def _given_ids(self) -> frozenset[str]:
        return frozenset(name for batch in self.given for name in batch.points.ids)

    @cached_property
    def _known_ids(self) -> frozenset[str]:
        return frozenset(self._result.known.ids if self._result.known else ())

    @cached_property
    def _names(self) -> dict[str, str]:
        """The ids in the job of those results that do not go by their own."""
        ids = self._result.points.ids
        if self._result.unnamed:
            return {ids[0]: self.name} if self.name not in ("", ids[0]) else {}
        names = dict(self.job.calculations[self._alike].renamed) if self._alike else {}
        # A name that the user gave earlier yields to a result that now bears it.
        names = {own: name for own, name in names.items() if own in ids and name not in ids}
        moved = [name for name in ids if name in self._known_ids and name not in names]
        taken = [*self.job.points.ids, *ids, *names.values(), *self._given_ids]
        if self._result.moves_known:
            return names | unused_names(moved, taken)
        return {own: name for own, name in names.items() if own not in self._known_ids}

    def _computed(self, result: ForJob) -> Batch:
        """A known point stands for the result of the same id."""
        named = with_names(Batch(result.points), self._names)
        new = named.where(lambda name: name not in self._known_ids)
        return without_others_parts(self.job.points, new, self._alike)

    @cached_property
    def offered(self) -> list[Batch]:
        if self.route == JOB_ROUTE:
            return self.given
        fresh = self._computed(self._result).where(lambda name: name not in self._given_ids)
        return [*self.given, fresh] if len(fresh.points) or not self.given else self.given

    # What it meets

    @cached_property
    def realisations(self) -> list[str]:
        """If any, the job must be told which of these its plain S-JTSK is before all else."""
        return possible_realisations(self.job, self.offered)

    @cached_property
    def _read(self) -> frozenset[int]:
        """The calculations that it was made from."""
        reads = self.inputs.job.reads
        return frozenset(() if self._is_foreign else self.job.behind(reads))

    @cached_property
    def locked(self) -> frozenset[str]:
        """What the result was made from, which it must not replace."""
        if self._is_foreign:
            return frozenset()
        return frozenset(self.job.all_reads(self.inputs.job.reads).points) - self._given_ids

    @cached_property
    def _runs(self) -> list[int]:
        """Of the same task, the latest first."""
        numbers = (n for n, each in self.job.calculations.items() if each.task == self.route)
        return sorted(set(numbers) - self._read, reverse=True)

    @cached_property
    def _alike(self) -> int:
        """The earlier run that had most of the same measurements, or 0."""
        return run_like(self.job, self.inputs.form, self.inputs.values, self._runs)

    @cached_property
    def _seen(self) -> PointSet:
        """The job's points, without what the run that this one corrects has added to them."""
        return self.job.points.uncompleted([self._alike])

    @cached_property
    def _complements(self) -> set[str]:
        """The heights of points that have none, and likewise the positions."""
        return set().union(*(complements(self._seen, each) for each in self.offered)) - self.locked

    def _partly(self, stored: PointSet, batches: Sequence[Batch]) -> set[str]:
        """A known point must enter as it was used, unless the job's other part changes nothing."""
        found = {name for each in batches for name in joinable(stored, each)}
        if self.route == JOB_ROUTE or not found:
            return found
        results = self._result.points
        placed = ids_where(results.ids, ~only_heights(results))
        for each in self.given:
            benchmarks = set(ids_where(each.points.ids, only_heights(each.points))) - set(placed)
            found -= set(each.points.ids) - benchmarks - complements(stored, each)
        return found - self.locked

    @cached_property
    def unjoinable(self) -> set[str]:
        """Points whose position a height must not wipe out, and cannot join."""
        return {name for each in self.offered for name in unjoinable(self._seen, each)}

    @cached_property
    def earlier(self) -> int:
        """The run that this one corrects, or 0: it had the same measurements, or the same ids."""
        ids = {name for batch in self.offered for name in batch.points.ids} - self._complements
        parts = {name: self._maker_of_part(name) for name in self._lesser}

        def is_outdone(number: int) -> bool:
            own = self.job.results_of(number)
            return bool(own) and all(n in ids and parts.get(n, number) == number for n in own)

        return self._alike or next(filter(is_outdone, self._runs), 0)

    @cached_property
    def _lesser(self) -> dict[str, Part]:
        """The one part that it offers, of points that keep their other."""
        partly, found = self._partly(self._seen, self.offered), dict[str, Part]()
        for each in (batch.where(partly.__contains__).points for batch in self.offered):
            found |= dict.fromkeys(
                ids_where(each.ids, np.isnan(each.coordinates[:, 2])), "position"
            )
            found |= dict.fromkeys(ids_where(each.ids, only_heights(each)), "height")
        return found

    @property
    def only_heights_change(self) -> list[str]:
        return [name for name in self.comparison.differing if self._lesser.get(name) == "height"]

    def _maker_of_part(self, name: str) -> int:
        return maker_of(self.job.points.batch_of(name).origin, self._lesser[name])

    @cached_property
    def _without_earlier(self) -> Job:
        """The known points that came with it go too, unless a calculation still needs them."""
        if not self.earlier:
            return self.job
        job = without_calculation(self.job, self.earlier)
        needed = {name for each in job.calculations.values() for name in each.reads.points}
        needed |= {*self._given_ids, *self.inputs.job.reads.points}
        brought = self.job.calculations[self.earlier].brought if self._is_typed else ()
        return job.with_points(job.points.without(set(brought) - needed))

    @cached_property
    def vanishing(self) -> list[str]:
        """The earlier run's points that this one does not give."""
        left, offered = self._without_earlier.points, PointSet.of(self.offered)
        return [name for name in self.job.points.ids if name not in left and name not in offered]

    def refuse_another_system(self) -> None:
        try:
            merging.in_its_system(self.job, self.offered)
        except OtherSystem as refusal:
            raise OtherSystem(f"{refusal} {_('They need a job of their own.')}") from None

    @cached_property
    def _as_given(self) -> frozenset[str]:
        """Its known points that the job has, but for what calculations have added to them."""
        given = self.job.points.uncompleted(self.job.calculations)
        return compare(given, self.given).same if self.given else frozenset()

    @cached_property
    def comparison(self) -> Comparison:
        settled = self._complements | self._as_given
        rest = [each.where(lambda name: name not in settled) for each in self.offered]
        return compare(self._seen, rest, self._partly(self._seen, rest))

    @property
    def _changes_a_key_or_check(self) -> bool:
        if not ((self.has_key or self.is_check) and self.earlier):
            return False
        return self._tied_values() != self.job.calculations[self.earlier].values

    @cached_property
    def displaced(self) -> dict[str, str]:
        """New ids for the job's points that it compared with known ones of the same ids."""
        read = () if self._is_foreign else self.inputs.job.reads.points
        ids = [name for name in read if name in self._given_ids]
        return unused_names(ids, [*self.job.points.ids, *self._given_ids])

    def _with_room(self) -> "Offer":
        """Registered coordinates are kept, so the measured ones make way."""
        values, names = dict(self.inputs.values), self.displaced
        for key in filter(self.inputs.selects, self.inputs.form.fields):
            ids = self.inputs.job_ids(key)
            values[f"{key}.ids"] = join_selection([names.get(each, each) for each in ids])
        job = set_aside(self.job, names)
        return Offer(job, self.route, *run_values(job, self.route, values, self.inputs.job.sees))

    @cached_property
    def choices(self) -> list[Choice]:
        """None if nothing that the job has would change."""
        if self.displaced:
            return ["replace"]
        differing = set(self.comparison.differing)
        if not (differing or self.vanishing or self._changes_a_key_or_check):
            return []
        # Measurements name their known points, so those cannot go by other ids.
        may_rename = self.route == JOB_ROUTE or not differing & self._given_ids
        offered: dict[Choice, object] = {
            "replace": self.earlier or self._replaced("replace"),
            "overwrite": self.vanishing and self._replaced("overwrite"),
            "keep": True,
            "rename": differing and may_rename,
        }
        return [choice for choice, is_possible in offered.items() if is_possible]

    # Adding it

    def _replaced(self, choice: Choice) -> set[str]:
        is_wanted = choice in ("replace", "overwrite")
        return (
            set(self.comparison.differing) - self.locked - self.unjoinable if is_wanted else set()
        )

    def _tied_values(self) -> dict[str, str]:
        form, own = self.inputs.form, {**self.inputs.values, **bearings.pinned(self.inputs)}
        # A field that only the tie brings on show must not bring a hidden value with it.
        values = form.completed(form.in_use(own))
        values = form.in_use(values | (tying(form, self._result) if self._is_typed else {}))
        return values | (self._example.mark if self._example.is_mixed else {})

    @cached_property
    def _example(self) -> Leftovers:
        return Leftovers.of(self.inputs.form, self.inputs.values)

    @property
    def _share_of_example(self) -> str:
        if any(each.code == "example" for each in self.report.findings):
            return "part"
        return "whole" if self._example.numbers else ""

    @property
    def _sees(self) -> tuple[int, ...] | None:
        """A known point that came without its height is not given the job's."""
        if not self.inputs.form.known:
            return None
        own = () if self._is_foreign or not self.inputs.job.is_read else self.inputs.job.sees or ()
        batches = self._seen.batches_of(self._given_ids - self._as_given)
        return tuple(
            sorted({*own, *(each.origin.calculation for each in batches if each.origin.given)})
        )

    def _level(self, again: Report) -> Level | None:
        """The job's points no longer tell of a doubt in their reading, or in another job."""
        own, on_show = level_of(again), self.report
        if again.is_red and not on_show.is_red:
            message = _("With the known points as the job has them, this fails its checks.")
            causes = [each.message for each in again.findings if each.level == "bad"]
            raise GeocoreError(" ".join([message, *causes[:1]]))
        reading = self.inputs.lists.get(self._list)
        levels: list[Level | None] = [own]
        if reading and (reading.problems or reading.warnings):
            levels.append("caution")
        if self._is_foreign:
            levels += [each.level for each in on_show.findings if each.code.endswith("-input")]
        return max(filter(None, levels), key=LEVELS.index, default=None)

    def _identity(self, job: Job, is_whole: bool) -> tuple[int, str]:
        """Its number and its key's name. One that replaces a run takes that one's."""
        if is_whole:
            names = (name for name, key in self.job.keys.items() if key.calculation == self.earlier)
            return self.earlier, next(names, str(self.earlier))
        # Not a number that something still asks for, though its key is gone.
        asked = {name for each in job.calculations.values() for name in each.reads.keys}
        first = max(self.job.calculations, default=0) + 1
        number = next(n for n in count(first) if str(n) not in {*asked, *job.keys})
        return number, str(number)

    def _given_added(self, choice: merging.Choice) -> Added:
        (batch,) = self.given
        job, ids = merging.with_given(self.job, batch, choice)
        if choice == "rename":
            taken = [*self.job.points.ids, *batch.points.ids]
            differing = compare(self.job.points, [batch]).differing
            batch = with_names(batch, unused_names(differing, taken))
        gaps = self.report.gaps(batch.points, job.codes)
        return Added(with_gaps_among(job, set(batch.points.ids), gaps), ids)

    def added(self, choice: Choice = "replace") -> Added:
        """It is run on the job's own points, so that it is what a recomputing gives."""
        if self.route == JOB_ROUTE:
            own = "replace" if choice == "overwrite" else choice
            return self._given_added(own)
        if self.displaced:
            return self._with_room().added(choice)
        replaced, is_whole = self._replaced(choice), bool(self.earlier) and choice == "replace"
        job = merging.in_its_system(self._without_earlier if is_whole else self.job, self.offered)
        given = [keeping_codes(self.job.points, each) for each in self.given]
        partly = self._partly(job.points, given)
        points, brought = merged_points(job.points, given, replaced & self._given_ids, partly)
        job, values = job.with_points(points), self._tied_values()
        inputs, report = self.inputs, self.report
        if self.given or inputs.job.is_read:
            inputs, report = run_values(job, self.route, values, self._sees)
        result, (number, key_name) = result_of(report, job), self._identity(job, is_whole)
        computed, names = self._computed(result), self._names
        if choice == "rename":
            compared = compare(job.points, [computed], self._partly(job.points, [computed]))
            clashing = [name for name in compared.differing if name not in self._complements]
            taken = [*job.points.ids, *computed.points.ids, *self.locked]
            names = _composed(names, more := unused_names(clashing, taken))
            computed = with_names(computed, more)
        self._refuse_unjoined(job, computed, replaced)
        reads = inputs.job.reads
        # A point that stays the same belongs to the new run, if it came from the same task.
        replaced |= self._taken_over(job, computed)
        replaced -= set(job.all_reads(reads).points)
        completing = self._known_ids - names.keys()
        parts = with_names(Batch(result.points), names).where(completing.__contains__).points
        fresh = replace(keeping_codes(self.job.points, computed), origin=Origin(calculation=number))
        points = with_completions(job.points, parts, number)
        partly = self._partly(points, [fresh]) - set(job.all_reads(reads).points)
        points = merged_points(points, [fresh], replaced & set(computed.points.ids), partly)[0]
        earlier = self.job.calculations[number].brought if is_whole else ()
        calculation = Calculation(
            self.route,
            values,
            job.system,
            reads,
            job.fingerprint(reads),
            self._level(report),
            names,
            brought=tuple(
                dict.fromkeys([*earlier, *(n for n in brought if n not in self.job.points)])
            ),
            rejected=result.rejected,
            example=self._share_of_example,
            is_check=result.is_check,
            is_partly_checked=is_partly_checked(report),
        )
        keys = {key_name: Key(result.key(), number)} if result.key else {}
        calculations = dict(sorted({**job.calculations, number: calculation}.items()))
        job = replace(job, keys={**job.keys, **keys}, calculations=calculations)
        job = with_lines_of(job, number, result.lines).with_points(points)
        gaps = report.gaps(computed.points, job.codes)
        job = with_gaps_among(job, set(computed.points.ids), gaps)
        job = still_seen(self.job, keeping_completions(self.job, job, but=[number]))
        job = with_own_parts(self.job, job)
        assert len(job.order) == len(job.calculations)
        ids = dict.fromkeys([*brought, *job.results_of(number)])
        return Added(job, list(ids), self._shift(result))

    def _refuse_unjoined(self, job: Job, computed: Batch, replaced: set[str]) -> None:
        """Run on the job's benchmarks, heights come in their system, and not the one on show."""
        if ids := unjoinable(job.points, computed) & (replaced | self._complements):
            message = _(
                "The job has the benchmarks in {system}, so these heights cannot join points in "
                "another system: {points}. Give the benchmarks other ids.",
                system=computed.system,
                points=listing(sorted(ids)),
            )
            raise GeocoreError(message)

    @cached_property
    def if_kept(self) -> Added | GeocoreError | None:
        """What comes of keeping the job's known points, where its own are others."""
        is_alike = self._given_ids.isdisjoint(self.comparison.differing)
        if self.route == JOB_ROUTE or self.displaced or is_alike:
            return None
        try:
            return self.added("keep")
        except GeocoreError as refusal:
            return refusal

    def _taken_over(self, job: Job, computed: Batch) -> set[str]:
        batches = (each for each in job.points.batches if not each.origin.given)
        runs = {
            name
            for each in batches
            if each.origin.calculation in self._runs
            for name in each.points.ids
        }
        return runs & compare(job.points, [computed]).same if runs else set()

    def _shift(self, result: ForJob) -> float:
        shown, stored = (self._computed(each) for each in (self._result, result))
        apart = compare(PointSet.of([shown]), [stored]).offsets
        return float(np.nan_to_num(np.abs(apart)).max(initial=0))


def _composed(first: Mapping[str, str], second: Mapping[str, str]) -> dict[str, str]:
    others = {own: name for own, name in second.items() if own not in first.values()}
    return {own: second.get(name, name) for own, name in first.items()} | others
