"""The job, what in it depends on what, and which of its results are stale."""

import hashlib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from graphlib import CycleError, TopologicalSorter

import numpy as np

from geocore.base.arrays import Array, Mask
from geocore.base.errors import GeocoreError
from geocore.base.findings import LEVELS, Level, Part
from geocore.base.i18n import _
from geocore.base.quality import is_quality_column, quality_codes
from geocore.drawings.background import Background
from geocore.drawings.codes import USUAL_CODES, CodeTable
from geocore.drawings.linework import Line, Side
from geocore.jobs.point_set import PointSet

# Stands for the reason until the calculation has been run again and compared.
UNREVIEWED = "?"
# The parts of a job's heading that only a job for the cadastre has.
SURVEY_PARTS = ("cadastral_area", "survey", "survey_points")


@dataclass(frozen=True)
class Reads:
    """The ids and the keys' names that a calculation takes from the job.

    Of what calculations have added to points, it `sees` only these ones', or with None all. So
    what it has completed itself never comes back to it as known.
    """

    points: tuple[str, ...] = ()
    keys: tuple[str, ...] = ()
    sees: tuple[int, ...] | None = None


@dataclass(frozen=True, eq=False)
class Calculation:
    """`basis` is the fingerprint of what it read, and `system` the job's, when it last ran.

    `renamed` maps ids of its result to those in the job, where they differ. `level` is that of
    its verdict or its worst finding, and None where nothing was checked or doubted. `outdated` says
    why today's geocore gives other points than the release that ran it. `brought` are the given
    points that came with it, and `rejected` those that it left out and found to be wrong.
    `deleted` are its results that the user did not want. `example` says whether it is a worked
    example, as a `whole` or in `part`. One that `is_check` stays though it has no results.
    One that `is_partly_checked` has no level only because some of its points were measured once.
    """

    task: str
    values: Mapping[str, str]
    system: str
    reads: Reads = Reads()
    basis: str = ""
    level: Level | None = None
    renamed: Mapping[str, str] = field(default_factory=dict)
    outdated: str = ""
    brought: tuple[str, ...] = ()
    rejected: tuple[str, ...] = ()
    deleted: tuple[str, ...] = ()
    example: str = ""
    is_check: bool = False
    is_partly_checked: bool = False


@dataclass(frozen=True)
class Key:
    """The text of a key file, and the calculation that fitted it."""

    text: str
    calculation: int


@dataclass(frozen=True, eq=False)
class Covered:
    """A point's given height or position. Its `numbers` are its coordinates and then its σ."""

    system: str
    numbers: Array


@dataclass(frozen=True, eq=False)
class Job:
    """Points are shown and exported in `system`, which the first points to come decide.

    `realisation` is what plain S-JTSK means in this job, once the user has said so. `limits`
    names those that its calculations are held to, unless they have chosen their own.
    `cadastral_area`, `survey` and `survey_points` number its list for the cadastre.
    `lines` are those that no code makes, and `scale` is that of its drawings, or 0 for one that
    fits. Codes do not join the two points of any of the `gaps`, since one between them is missing.
    `covered` are the given heights and positions that a calculation's stand in for.
    """

    name: str = ""
    author: str = ""
    system: str = ""
    points: PointSet = field(default_factory=PointSet)
    keys: Mapping[str, Key] = field(default_factory=dict)
    calculations: Mapping[int, Calculation] = field(default_factory=dict)
    realisation: str = ""
    limits: str = ""
    cadastral_area: str = ""
    survey: str = ""
    survey_points: str = ""
    codes: CodeTable = USUAL_CODES
    lines: tuple[Line, ...] = ()
    scale: int = 0
    background: Background | None = None
    gaps: tuple[Side, ...] = ()
    covered: Mapping[tuple[str, Part], Covered] = field(default_factory=dict)

    @property
    def systems(self) -> list[str]:
        """The names of all that it uses."""
        names = (
            self.system,
            *(each.system for each in self.points.batches),
            *(each.system for each in self.calculations.values()),
        )
        return [name for name in dict.fromkeys(names) if name]

    @property
    def given_ids(self) -> list[str]:
        """Of the points whose position no calculation has made."""
        origins = ((batch.origin, batch.points.ids) for batch in self.points.batches)
        return [
            name
            for origin, ids in origins
            if not origin.is_computed and origin.given != "height"
            for name in ids
        ]

    @property
    def geoids(self) -> list[str]:
        """The names of the user's grids that its heights count from."""
        return sorted({name.partition("/")[2] for name in self.systems if "/grid-" in name})

    @cached_property
    def _views(self) -> dict[tuple[int, ...] | None, PointSet]:
        return {None: self.points}

    def points_for(self, sees: tuple[int, ...] | None) -> PointSet:
        """With only what these calculations have added to points."""
        if sees not in self._views:
            self._views[sees] = self.points.uncompleted(self.calculations.keys() - set(sees or ()))
        return self._views[sees]

    def fingerprint(self, reads: Reads) -> str:
        """Changes when anything that is read changes, or goes. Of texts, quality codes count."""
        digest, points = hashlib.sha256(), self.points_for(reads.sees)
        rows = points.rows_of(reads.points)
        digest.update(repr((len(rows), [self._key_text(name) for name in reads.keys])).encode())
        if len(rows):
            lists = [batch.points for batch in points.batches]
            systems = np.array([_short(batch.system) for batch in points.batches], "S32")
            digest.update(systems[points.batch_numbers[rows]].tobytes())
            numbers = np.vstack([np.hstack([each.coordinates, each.sigmas]) for each in lists])
            # The σ of a missing part is that of whatever has completed it.
            numbers[:, 3:][np.isnan(numbers[:, :3:2])] = np.nan
            # A NaN and a zero each have several bit patterns.
            digest.update((np.nan_to_num(numbers[rows], nan=1e99) + 0.0).astype("<f8").tobytes())
            if any(is_quality_column(name) for each in lists for name in each.extras):
                codes = np.concatenate([quality_codes(each) for each in lists])[rows].tolist()
                digest.update(repr(codes).encode() if any(codes) else b"")
        return digest.hexdigest()[:16]

    def _key_text(self, name: str) -> str:
        return self.keys[name].text if name in self.keys else ""

    def makers_of(self, reads: Reads) -> set[int]:
        """The calculations whose results these are."""
        of_keys = {self.keys[name].calculation for name in reads.keys if name in self.keys}
        batches = self.points_for(reads.sees).batches_of(reads.points)
        return of_keys.union(*(batch.origin.makers for batch in batches))

    @cached_property
    def _makers(self) -> dict[int, set[int]]:
        return {number: self.makers_of(each.reads) for number, each in self.calculations.items()}

    @cached_property
    def order(self) -> list[int]:
        """The calculations, each after those that it reads from."""
        try:
            return list(TopologicalSorter(self._makers).static_order())
        except CycleError:
            raise GeocoreError(
                _("These calculations would each wait for the other's result. Use new ids.")
            ) from None

    @cached_property
    def stale(self) -> frozenset[int]:
        stale: set[int] = set()
        for number in self.order:
            each = self.calculations[number]
            is_behind = each.outdated or self._makers[number] & stale
            if is_behind or self.fingerprint(each.reads) != each.basis:
                stale.add(number)
        return frozenset(stale)

    @cached_property
    def levels(self) -> dict[int, Level | None]:
        """A result is in doubt if one that it was made from is."""
        levels: dict[int, Level | None] = {}
        for number in self.order:
            doubts = [levels[maker] for maker in self._makers[number] if levels[maker] != "good"]
            known = [each for each in (self.calculations[number].level, *doubts) if each]
            levels[number] = max(known, key=LEVELS.index, default=None)
        return levels

    @property
    def failed(self) -> set[int]:
        return {number for number, level in self.levels.items() if level == "bad"}

    @cached_property
    def rejected(self) -> dict[str, int]:
        """The points that a calculation found wrong as they now are, each with its number."""
        return {
            name: number
            for number, each in self.calculations.items()
            for name in each.rejected
            if number not in self.stale
        }

    @property
    def failed_points(self) -> Mask:
        failed = self.made_by(self.failed)
        failed[self.points.rows_of(self.rejected)] = True
        return failed

    def made_by(self, numbers: Collection[int]) -> Mask:
        """For each point, whether one of these calculations made it."""
        made = [not batch.origin.makers.isdisjoint(numbers) for batch in self.points.batches]
        return np.array(made, dtype=bool)[self.points.batch_numbers]

    def results_of(self, number: int) -> list[str]:
        batches = (each for each in self.points.batches if number in each.origin.makers)
        return [name for batch in batches for name in batch.points.ids]

    def behind(self, reads: Reads) -> set[int]:
        """Every calculation that these were made from, however indirectly."""
        found, waiting = set(), self.makers_of(reads)
        while waiting:
            found |= waiting
            waiting = {maker for number in waiting for maker in self._makers[number]} - found
        return found

    def all_reads(self, reads: Reads) -> Reads:
        every = [reads, *(self.calculations[each].reads for each in sorted(self.behind(reads)))]
        points = dict.fromkeys(name for each in every for name in each.points)
        keys = dict.fromkeys(name for each in every for name in each.keys)
        return Reads(tuple(points), tuple(keys))

    def part_for(self, reads: Reads) -> "Job":
        """Only what a calculation needs, so that sharing it gives nothing else away."""
        needed, numbers = self.all_reads(reads), self.behind(reads)
        others = self.calculations.keys() - numbers
        return replace(
            self,
            points=self.points.only(needed.points).uncompleted(others),
            keys={name: key for name, key in self.keys.items() if name in needed.keys},
            codes=USUAL_CODES,
            lines=(),
            gaps=(),
            covered={},
            background=None,
            calculations={number: self.calculations[number] for number in sorted(numbers)},
        )

    def with_points(self, points: PointSet) -> "Job":
        """A calculation that is left with no result goes too, and a check with nothing to check."""
        living = {number for batch in points.batches for number in batch.origin.makers}
        living |= {key.calculation for key in self.keys.values()}
        living |= {
            number
            for number, each in self.calculations.items()
            if each.is_check and any(name in points for name in each.reads.points)
        }
        kept = {number: each for number, each in self.calculations.items() if number in living}
        lines = tuple(each for each in self.lines if each.calculation in (0, *kept))
        return replace(self, points=points, calculations=kept, lines=lines)


def _short(name: str) -> str:
    return name if len(name) <= 32 else hashlib.sha256(name.encode()).hexdigest()[:32]
