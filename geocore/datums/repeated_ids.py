"""Makes one point of the rows that a list has for an id, where they agree, and else asks."""

from dataclasses import replace

import numpy as np

from geocore.base.arrays import Array, Mask
from geocore.base.errors import GeocoreError
from geocore.base.findings import PARTS, Finding, Tolerances, finding, naming
from geocore.base.points import KEPT, PointList, ids_where, lines_to_see, repeated_ids
from geocore.base.questions import Question
from geocore.datums.epochs import row_epochs
from geocore.datums.systems import System
from geocore.statistics.repeats import ROUNDING, Repeats, copies_among

USUAL = Tolerances()
_COPIES = Tolerances(ROUNDING, ROUNDING)


def dated_means(repeats: Repeats, system: System | None, sigmas: Array | None = None) -> PointList:
    """In a frame that moves, a mean is of the mean of its rows' times."""
    means = repeats.means(sigmas)
    if not (system and system.moves) or (epochs := row_epochs(repeats.given)) is None:
        return means
    years = repeats.total(np.where(repeats.used[:, 0], repeats.shares[:, 0] * epochs, 0))
    texts = tuple(f"{year:.4f}" if year > 0 else "" for year in years.tolist())
    others = {name: own for name, own in means.extras.items() if name.lower() != "epoch"}
    return replace(means, extras={"epoch": texts, **others})


def _dispute(case: str, repeats: Repeats, disputed: Mask, tolerances: Tolerances) -> Finding:
    limits = tolerances.position, tolerances.height
    excess = np.where(disputed, repeats.apart / limits, 0)
    worst, part = divmod(int(excess.argmax()), 2)
    numbers = {"found": float(repeats.apart[worst, part]), "limit": limits[part]}
    words = {"worst": repeats.names[worst]}
    ids = ids_where(repeats.names, disputed.any(axis=1))
    return finding(f"repeats.{case}-{PARTS[part]}", ids, numbers=numbers, words=words)


def _refusal(dispute: Finding, points: PointList, answers: list[str], field: str) -> GeocoreError:
    where = lines_to_see(points, dispute.words["worst"])
    question = Question.of("repeats", {each: KEPT[each] for each in answers})
    return GeocoreError(" ".join([dispute.message, *where]), field, question)


def one_of_each(
    points: PointList,
    system: System | str,
    field: str,
    tolerances: Tolerances | None = USUAL,
    is_flat: bool = False,
) -> tuple[PointList, list[Finding]]:
    """With each id once. Rows that differ by more than the `tolerances` are refused with a
    question, unless the list has its answer as its `repeats`.

    With None for them nothing is averaged, and only copies agree. Work that `is_flat` does not ask
    about heights, and drops those that differ. Of a `system` that has no name, its kind will do.
    """
    if not repeated_ids(points.ids):
        return points, []
    kind, named = (system, None) if isinstance(system, str) else (system.kind, system)
    every = Repeats.of(points, kind, points.ids)
    unfixed = every.any_of(np.isfinite(points.coordinates[:, 0]) & ~every.used[:, 0])
    marks = list(zip(points.ids, every.used[:, 0].tolist(), strict=True))
    repeats = every.without(copies_among(points, marks))
    own = tolerances or _COPIES
    disputed = repeats.apart > np.add((own.position, own.height), ROUNDING)
    answers = list(KEPT) if tolerances else ["first", "last"]
    kept = points.repeats if points.repeats in answers else ""

    findings = naming("not-fixed.left-out", ids_where(repeats.names, unfixed), "good", remark=True)
    if is_flat and not kept:
        heights = ids_where(repeats.names, disputed[:, 1] & ~disputed[:, 0])
        findings += naming("repeats.no-height", heights, "good", remark=True)
        repeats = repeats.settled(disputed & [False, True], "")
        disputed[:, 1] = False
    if disputed.any():
        if not kept:
            raise _refusal(_dispute("ask", repeats, disputed, own), points, answers, field)
        if kept == "mean":
            findings.append(_dispute("mean", repeats, disputed, own))
        else:
            ids = ids_where(repeats.names, disputed.any(axis=1))
            findings += naming(f"repeats.{kept}", ids, "good", remark=True)
        repeats = repeats.settled(disputed, kept)
    is_averaged = (repeats.counts > 1) & ~disputed
    if tolerances and is_averaged.any():
        averaged = _dispute("averaged", repeats, is_averaged, own)
        findings.append(replace(averaged, case="averaged", level="good", remark=True))
    return replace(dated_means(repeats, named), repeats=""), findings
