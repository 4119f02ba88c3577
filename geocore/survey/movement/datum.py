"""Which points carry the datum of two epochs, or why that cannot be told."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geocore.base.arrays import Mask
from geocore.base.findings import Finding, finding
from geocore.base.i18n import N_, _
from geocore.base.points import ids_where
from geocore.base.questions import Answer, Question
from geocore.statistics.least_squares import SIGNIFICANCE
from geocore.survey.movement.congruence import ALIKE, Congruence, Group, Level
from geocore.survey.movement.epochs import SCALE, SHIFTS, TURN
from geocore.survey.movement.pairs import Pair

DATUMS = {
    "auto": N_("As the tests find it"),
    "held": N_("Hold the known points, or the lists, as they are"),
    "free": N_("On the stable points"),
    "scaled": N_("On the stable points, with a change of scale"),
}
# Weighted squares that another datum must save, to be worth a question. Chance saves as many once
# in a thousand times, with four motions.
_BETTER = 18.5
_MOST_OFFERED = 300


@dataclass(frozen=True, eq=False)
class Choice:
    """The `group` is of the `candidates`. There is none where the epochs need no datum, or where
    a `doubt` says why none can be told. One of the `rivals` has moved, and the tests cannot tell
    which. With `is_held`, the known points stay as they were given.
    """

    pair: Pair
    level: Level
    candidates: Mask
    group: Group | None = None
    rivals: Mask | bool = False
    doubt: Finding | None = None
    is_held: bool = False

    @property
    def members(self) -> Mask:
        return self.group.members if self.group else np.zeros_like(self.candidates)

    @cached_property
    def lone(self) -> Mask:
        """The members that could move in some direction, and the others would not show it."""
        if not self.group:
            return self.members
        return np.asarray(self.members & (self.group.ranks < self.pair.is_result.sum(axis=1)))

    @property
    def cost(self) -> float:
        if self.doubt or self.group:
            return self.group.cost if self.group else np.inf
        plain = self.pair.differences.in_datum(self.members)
        return float(np.minimum(plain.tests, self.level.limits(plain.ranks)).sum())

    @property
    def suggests_scale(self) -> bool:
        """Whether the epochs' scales differ by more than a usual point's σ, at the rim."""
        pair = self.pair
        if self.is_held or not (pair.differences.motions.size and pair.stretch):
            return False
        covariances = pair.differences.in_datum(pair.everything).covariances
        return bool(pair.stretch**2 > np.median(covariances[pair.has[:, 0], 0, 0]))


def _are_nested(first: Mask, second: Mask) -> bool:
    return not ((first & ~second).any() and (second & ~first).any())


class _Search:
    def __init__(self, pair: Pair, comparisons: int) -> None:
        self.pair = pair
        self.level = Level(SIGNIFICANCE / (2 * len(pair.ids) * comparisons), pair.freedom)

    def _congruence(self, candidates: Mask) -> Congruence:
        return Congruence(self.pair.differences, candidates, self.level)

    def _offer(self, members: Mask) -> list[Answer]:
        ids = ids_where(self.pair.ids, members)
        if not 0 < len(ids) <= _MOST_OFFERED or any("," in name for name in ids):
            return []
        shown = ", ".join([*ids[:6], *["…"] * (len(ids) > 6)])
        return [Answer(",".join(ids), _("Take {points} as stable", points=shown))]

    def _doubt(self, key: str, candidates: Mask, groups: Sequence[Mask]) -> Finding:
        answers = tuple(dict.fromkeys(each for group in groups for each in self._offer(group)))
        question = Question("reference", answers) if answers else None
        ids = ids_where(self.pair.ids, candidates)
        return finding(key, ids, question=question, waits=True)

    def among(self, candidates: Mask, offered: Sequence[Mask] = ()) -> Choice:
        """A group counts if it has most of them: a few will always fit each other by chance."""
        congruence = self._congruence(candidates)
        if groups := congruence.groups:
            best = groups[0]
            alike = (each.members for each in groups if each.cost < best.cost + ALIKE)
            others = [each for each in alike if not _are_nested(each, best.members)]
            shared = np.logical_and.reduce([best.members, *others])
            rivals = np.logical_or.reduce([best.members, *others]) & ~shared
            group = congruence.group(shared) if others else best
            is_most = 2 * shared.sum() > candidates.sum() and group.freedom > 0
            if is_most or best is congruence.whole:
                return Choice(self.pair, self.level, candidates, group, rivals)
        answers = [*offered, *(each.members for each in groups[:2])]
        doubt = self._doubt("no-stable-group", candidates, answers)
        return Choice(self.pair, self.level, candidates, doubt=doubt)

    def holding(self) -> Choice:
        given = self.pair.is_given
        group = self._congruence(given).whole if given.any() else None
        return Choice(self.pair, self.level, given, group, is_held=bool(group))

    def _unless_outvoted(self, known: Choice) -> Choice:
        """Two known points may have moved alike, if most points side with a third."""
        every = self.among(self.pair.everything)
        has_sided = (every.members & known.candidates & ~known.members).any()
        if has_sided and not (every.members & known.members).any():
            answers = [known.members, every.members]
            doubt = self._doubt("no-stable-group.known", known.members, answers)
            return Choice(self.pair, self.level, known.members, doubt=doubt)
        return known

    def by_itself(self, may_hold: bool) -> Choice:
        """The known points are the reference, if they check each other. Otherwise all are."""
        pair, given = self.pair, self.pair.is_given
        if not pair.differences.motions.size:
            return Choice(pair, self.level, pair.everything)
        if given.all() or not given.any():
            return self.among(pair.everything)
        known = self.among(given)
        is_tied = pair.differences.in_datum(known.members).is_tied
        fixes_all = known.group and not (pair.is_result & ~is_tied).any()
        is_whole = bool(fixes_all and (known.members == given).all())
        if fixes_all and not known.lone.any():
            is_fixed = pair.first.is_fixed and pair.second.is_fixed and pair.has_same_given
            if may_hold and is_fixed and is_whole and pair.with_given_held[1] > SIGNIFICANCE / 5:
                return replace(known, is_held=True)
            return known if is_whole else self._unless_outvoted(known)
        every = self.among(pair.everything, [given] if is_whole else [])
        left_out = given & ~every.members
        # A building that has settled as a whole outvotes its one benchmark.
        if every.group and (left_out.any() if is_whole else (left_out == given).all()):
            answers = [given, every.members] if is_whole else [every.members]
            doubt = self._doubt("no-stable-group.known", left_out, answers)
            return Choice(pair, self.level, left_out, doubt=doubt)
        return every


def _chosen(pair: Pair, named: Sequence[str], datum: str, comparisons: int) -> Choice:
    first, second = pair.first, pair.second
    if datum in ("free", "scaled") or named:
        is_base = len(named) == 1 and not first.network
        is_absolute = not (first.motions.size or second.motions.size)
        first = first.free_to(*SHIFTS, *[TURN] * (not is_base)) if is_absolute else first
    first = first.free_to(SCALE) if datum == "scaled" else first
    pair = replace(pair, first=first).aligned(named)
    search = _Search(pair.only(~pair.are_no_marks | np.isin(pair.ids, named)), comparisons)
    if named:
        return search.among(np.isin(search.pair.ids, named))
    if datum == "held" and search.pair.is_given.any():
        return search.holding()
    return search.by_itself(datum == "auto")


def choose_datum(epochs: Pair, named: Sequence[str], datum: str, comparisons: int) -> Choice:
    """It asks where the whole has shifted or stretched, which may be movement or may be none."""
    choice = _chosen(epochs, named, datum, comparisons)
    if datum != "auto":
        return choice
    pair = choice.pair
    is_listed = not (pair.first.network and pair.second.network)
    if is_listed and not pair.differences.motions.size:
        case, other, usual = "lists", "free", "held"
    elif choice.suggests_scale:
        case, other, usual = "scale", "scaled", "free"
    else:
        return choice
    rival = _chosen(epochs, named, other, comparisons)
    if rival.doubt or rival.cost > choice.cost - _BETTER:
        return choice
    question = Question.of("datum", {each: DATUMS[each] for each in (other, usual)})
    doubt = finding(f"no-stable-group.{case}", question=question, waits=True)
    return Choice(pair, choice.level, choice.candidates, doubt=doubt)
