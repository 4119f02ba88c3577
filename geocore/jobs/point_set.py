"""A job's points, each in its own system. Nothing here is ever changed in place."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, groupby
from typing import Literal

import numpy as np

from geocore.base import working
from geocore.base.arrays import Array, Indices, Mask
from geocore.base.errors import GeocoreError, excerpt, listing
from geocore.base.findings import Finding
from geocore.base.i18n import _, current_language
from geocore.base.points import PointList, has_heights, joined, only_heights, without_heights
from geocore.datums.chains import Chain
from geocore.datums.conversion import convert_aside
from geocore.datums.height_kinds import height_question
from geocore.datums.systems import System, are_tied, find_system

# An edit copies and saves one batch, and the undo history shares the others.
BATCH_POINTS = 2000
_LASTING_DOUBTS = ("rough-chain", "beyond-border", "too-deep", "off-the-plate", "rough-geoid")


@dataclass(frozen=True)
class Origin:
    """A file's name, a calculation's number or a device's position. Any other point was typed.

    A calculation may have completed a point that had only the part `given`. That part is the
    user's, or the result of the calculation `base`. A `vertex` is one of the background `file`.
    """

    file: str = ""
    calculation: int = 0
    device: bool = False
    given: Literal["", "position", "height"] = ""
    base: int = 0
    vertex: bool = False

    @property
    def makers(self) -> set[int]:
        return {self.calculation, self.base} - {0}

    @property
    def is_computed(self) -> bool:
        """As a whole."""
        return bool(self.base or (self.calculation and not self.given))

    @property
    def computed_axes(self) -> list[int]:
        return {"": [], "position": [2], "height": [0, 1]}[self.given]


@dataclass(frozen=True, eq=False)
class Batch:
    points: PointList
    origin: Origin = Origin()
    _placed: dict[str, Array] = field(default_factory=dict, init=False)
    _doubts: dict[tuple[str, str], list[Finding]] = field(default_factory=dict, init=False)

    @property
    def system(self) -> str:
        return self.points.system

    @cached_property
    def sure_points(self) -> PointList:
        """Without heights that may be of another kind than the system's."""
        if not self.height_doubts():
            return self.points
        return replace(without_heights(self.points), height_kind="unknown")

    @cached_property
    def as_given(self) -> "Batch":
        """Without what a calculation has completed."""
        coordinates = self.points.coordinates.copy()
        coordinates[:, self.origin.computed_axes] = np.nan
        origin = replace(self.origin, calculation=self.origin.base, given="", base=0)
        sigmas = np.where(np.isnan(coordinates[:, ::2]), np.nan, self.points.sigmas)
        return Batch(replace(self.points, coordinates=coordinates, sigmas=sigmas), origin)

    def take(self, rows: Sequence[int]) -> "Batch":
        return replace(self, points=self.points.take(rows))

    def where(self, wanted: Callable[[str], bool]) -> "Batch":
        rows = [row for row, name in enumerate(self.points.ids) if wanted(name)]
        return self if len(rows) == len(self.points) else self.take(rows)

    def placed(self, system: str) -> Array:
        """The coordinates in another system, NaN where they have no place in it."""
        if system == self.system:
            return self.sure_points.coordinates
        if system not in self._placed:
            source, target = find_system(self.system), find_system(system)
            with working.muted():
                self._placed[system] = (
                    Chain.between(source, target).apply(self.sure_points.coordinates)
                    if are_tied(source, target)
                    else np.full((len(self.points), 3), np.nan)
                )
            # A height alone cannot be converted, but holds wherever heights count alike.
            if are_tied(source, target) and _zero_of(source) == _zero_of(target):
                own = self.sure_points.coordinates
                self._placed[system] = np.where(np.isnan(own[:, :1]), own, self._placed[system])
        return self._placed[system]

    def height_doubts(self) -> list[Finding]:
        if not (doubt := height_question(self.points, find_system(self.system))):
            return []
        remedy = _("Select them in the job, and choose what their coordinates are in.")
        message = f"{listing(self.points.ids)}: {doubt.message} {remedy}"
        return [replace(doubt, text=message, question=None)]

    def doubts(self, system: str) -> list[Finding]:
        """What speaks against these points as they are shown in a system."""
        key, source, target = (system, current_language()), *map(find_system, (self.system, system))
        if key not in self._doubts:
            found = self.height_doubts()
            placed = self.sure_points.take(~only_heights(self.sure_points))
            if source is not target and are_tied(source, target) and len(placed):
                findings = convert_aside(placed, system).findings
                found += [each for each in findings if each.code in _LASTING_DOUBTS]
            self._doubts[key] = found
        return self._doubts[key]

    def pieces(self) -> Iterator["Batch"]:
        count = len(self.points)
        for start in range(0, count, BATCH_POINTS):
            end = min(start + BATCH_POINTS, count)
            yield self if end - start == count else self.take(list(range(start, end)))


def by_origin(points: PointList, origins: Sequence[Origin]) -> list[Batch]:
    """In the points' order."""
    runs = groupby(range(len(points)), origins.__getitem__)
    return [Batch(points.take(list(rows)), origin) for origin, rows in runs]


def _zero_of(system: System) -> str:
    return system.surface or ("bpv" if system.country else system.columns[2])


@dataclass(frozen=True, eq=False)
class PointSet:
    batches: tuple[Batch, ...] = ()

    @classmethod
    def of(cls, batches: Iterable[Batch]) -> "PointSet":
        return cls(tuple(piece for batch in batches for piece in batch.pieces()))

    def __len__(self) -> int:
        return len(self.ids)

    def __contains__(self, name: str) -> bool:
        return name in self.rows

    @cached_property
    def ids(self) -> tuple[str, ...]:
        return tuple(chain.from_iterable(batch.points.ids for batch in self.batches))

    @cached_property
    def rows(self) -> dict[str, int]:
        return dict(zip(self.ids, range(len(self.ids)), strict=True))

    @cached_property
    def batch_numbers(self) -> Indices:
        """For each row, the place of its batch."""
        return np.repeat(np.arange(len(self.batches)), [len(each.points) for each in self.batches])

    def rows_of(self, ids: Iterable[str]) -> Indices:
        """Of those that are there."""
        rows = self.rows
        return np.array([rows[name] for name in ids if name in rows], dtype=np.intp)

    def batch_of(self, name: str) -> Batch:
        self.insist_on([name])
        return self.batches[self.batch_numbers[self.rows[name]]]

    def batches_of(self, ids: Iterable[str]) -> list[Batch]:
        used = set(self.batch_numbers[self.rows_of(ids)].tolist())
        return [self.batches[number] for number in sorted(used)]

    def point(self, name: str) -> Batch:
        return self.batch_of(name).where(name.__eq__)

    def insist_on(self, ids: Iterable[str]) -> None:
        rows = self.rows
        if missing := [excerpt(name) for name in ids if name not in rows]:
            raise GeocoreError(
                _(
                    "The job has no point {points}. Check the id, or add the point to the job.",
                    points=listing(missing),
                )
            )

    def placed(self, system: str) -> Array:
        return np.vstack([np.empty((0, 3)), *(batch.placed(system) for batch in self.batches)])

    def only(self, ids: Collection[str]) -> "PointSet":
        wanted = set(ids)
        return PointSet.of(batch.where(wanted.__contains__) for batch in self.batches_of(ids))

    def without(self, ids: Collection[str]) -> "PointSet":
        unwanted, touched = set(ids), set(self.batches_of(ids))
        return PointSet.of(
            batch.where(lambda name: name not in unwanted) if batch in touched else batch
            for batch in self.batches
        )

    def uncompleted(self, numbers: Collection[int]) -> "PointSet":
        """Without what these calculations have added to given points."""
        batches = tuple(
            batch.as_given if batch.origin.given and batch.origin.calculation in numbers else batch
            for batch in self.batches
        )
        return self if batches == self.batches else PointSet(batches)

    def exchanged(self, name: str, point: Batch) -> "PointSet":
        """With another point in the place of one."""
        old = self.batch_of(name)
        row, rows = old.points.ids.index(name), list(range(len(old.points)))
        parts = (old.take(rows[:row]), point, old.take(rows[row + 1 :]))
        return PointSet.of(
            each for batch in self.batches for each in (parts if batch is old else (batch,))
        )

    def gather(self, ids: Sequence[str], system: str) -> tuple[PointList, list[Finding]]:
        """These points in one system and in this order, with the doubts of their conversion."""
        self.insist_on(ids)
        own: dict[str, list[PointList]] = {}
        lists, findings = [], []
        for batch in self.only(ids).batches:
            own.setdefault(batch.system, []).append(batch.sure_points)
            findings += batch.height_doubts()
        for parts in own.values():
            points, doubts = in_system(joined(parts), system)
            lists.append(points)
            findings += doubts
        points = joined(lists)
        if points.ids != tuple(ids):
            row_of = {name: row for row, name in enumerate(points.ids)}
            points = points.take([row_of[name] for name in ids])
        return replace(points, lines=(0,) * len(points)), findings


def _with_bare_heights(
    points: PointList, is_unplaced: Mask, target: str
) -> tuple[PointList, list[Finding]]:
    """A height alone holds wherever heights count alike, and is missing elsewhere."""
    own = points.take(is_unplaced)
    heights = own.with_coordinates(Batch(own).placed(target), "unknown", target)
    findings = []
    if not has_heights(heights):
        message = _(
            "{points}: a height with no position cannot be converted to {target}.",
            points=listing(own.ids),
            target=target,
        )
        findings.append(Finding("only-height", message, ids=own.ids))
    if is_unplaced.all():
        return heights, findings
    placed, doubts = in_system(points.take(~is_unplaced), target)
    order = np.argsort(np.argsort(is_unplaced, kind="stable"))
    return joined([placed, heights]).take(order), [*doubts, *findings]


def in_system(points: PointList, target: str) -> tuple[PointList, list[Finding]]:
    """All of the points, or a refusal."""
    if (source := points.system) == target:
        return points, []
    if not are_tied(find_system(source), find_system(target)):
        message = _(
            "{point} is in {source}, which has no tie to {target}.",
            point=excerpt(points.ids[0]),
            source=source,
            target=target,
        )
        remedy = (
            _("On the job's page, choose which S-JTSK it is in.")
            if find_system(source).lineage[-1].realisations and find_system(target).is_on_earth
            else _("Use points of one system.")
        )
        raise GeocoreError(f"{message} {remedy}")
    if (is_unplaced := only_heights(points)).any():
        return _with_bare_heights(points, is_unplaced, target)
    conversion = convert_aside(points, target)
    if conversion.problems:
        raise GeocoreError(conversion.problems[0].message)
    return conversion.points, [each for each in conversion.findings if each.code != "no-height"]
