"""Pairs two lists by id, and refuses control that cannot carry a key."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geocore.base.arrays import Array, Indices, Mask
from geocore.base.errors import GeocoreError, listing, refuse_past
from geocore.base.findings import Finding, finding, naming, warnings_of
from geocore.base.i18n import N_, _
from geocore.base.points import (
    PointList,
    name_points,
    refuse_points,
    respelt_ids,
)
from geocore.keys.similarity import ROUNDING_NOISE, best_rotation

MOST_CONTROL_POINTS = 2000
_SAME_PLACE = 1e-3


@dataclass(frozen=True, eq=False)
class Pairing:
    """The common ids in the target's order, their rows in each list, and which take part."""

    ids: tuple[str, ...]
    source_rows: Indices
    target_rows: Indices
    included: Mask
    findings: list[Finding]


def pair_by_id(
    source: PointList,
    target: PointList,
    fields: tuple[str, str],
    exclude: Sequence[str],
    least: int,
) -> Pairing:
    """Each list has each id once."""
    for points, field in zip((source, target), fields, strict=True):
        wild = (np.abs(points.coordinates) > 1e12).any(axis=1)
        message = N_("The coordinates of {points} are not finite numbers. Correct them.")
        refuse_points(points.ids, wild, message, field)
    rows = {name: row for row, name in enumerate(source.ids)}
    target_rows = np.flatnonzero([name in rows for name in target.ids])
    ids = tuple(target.ids[row] for row in target_rows)
    message = N_("The lists share {count} ids; the limit is {most} control points. Keep fewer.")
    refuse_past(len(ids), MOST_CONTROL_POINTS, message, fields[1])
    if unknown := [name for name in exclude if name not in ids]:
        raise finding("unknown-id.common", unknown).as_refusal("exclude")
    included = np.array([name not in exclude for name in ids], dtype=bool)
    findings = naming("unpaired", (name for name in target.ids if name not in rows))
    if findings:
        findings += naming("unpaired.respelt", respelt_ids(target.ids, source.ids))
    if included.sum() < least:
        message = _(
            "This key needs at least {least} common points, and there are {count} ({points}). "
            "Points are paired by id, letter for letter: add some, or switch some back on.",
            least=least,
            count=int(included.sum()),
            points=name_points(ids, included) or "–",
        )
        raise GeocoreError(" ".join([message, *warnings_of(findings)]), fields[1])
    source_rows = np.array([rows[name] for name in ids], dtype=np.intp)
    return Pairing(ids, source_rows, target_rows, included, findings)


def too_few_positions(count: int) -> GeocoreError:
    message = _(
        "Only {count} control points have Y and X, and a key needs 3. Add positions.", count=count
    )
    return GeocoreError(message, "control")


def _distance_matrix(points: Array) -> Array:
    return np.sqrt(sum((axis[:, None] - axis) ** 2 for axis in points.T))


def refuse_coincident(ids: Sequence[str], points: Array, field: str) -> None:
    close = np.argwhere(np.triu(_distance_matrix(points) < _SAME_PLACE, 1))
    if close.size:
        raise GeocoreError(
            _(
                "The control points {first} and {second} are coincident. Leave one out, or "
                "correct it.",
                first=ids[close[0, 0]],
                second=ids[close[0, 1]],
            ),
            field,
        )


def spreads(points: Array) -> Array:
    """Root-mean-square extent along each principal axis, the longest first."""
    return np.linalg.svd(points - points.mean(axis=0), compute_uv=False) / np.sqrt(len(points))


def check_collinear(ids: Sequence[str], points: Array, field: str) -> list[Finding]:
    """Refuses points on a line, and warns of points near one."""
    length, width = spreads(points)[:2]
    if width < max(1e-4 * length, 3 * ROUNDING_NOISE):
        raise GeocoreError(
            _(
                "The control points {points} are collinear, so nothing fixes the rotation about "
                "their line. Add a point well off it.",
                points=listing(ids),
            ),
            field,
        )
    if width < 0.05 * length:
        numbers = {"width": 2 * width, "length": 2 * length}
        return [finding("nearly-collinear", ids, numbers=numbers)]
    return []


def misfit(source: Array, target: Array) -> float:
    """Root-mean-square miss of the best similarity, in the target's metres."""
    rotation, scale = best_rotation(source, target)
    moved = scale * (source - source.mean(axis=0)) @ rotation.T
    return float(np.sqrt(((target - target.mean(axis=0) - moved) ** 2).sum(axis=1).mean()))


def mirror_fits_better(source: Array, target: Array) -> bool:
    """Flat ground cannot tell, since turning it upside down mirrors it just as well."""
    direct, mirrored = misfit(source, target), misfit(source * [1, -1, 1], target)
    return (
        direct > 10 * max(mirrored, ROUNDING_NOISE)
        and mirrored < 0.01 * spreads(target)[0]
        and len(source) > 3
    )


def mismatch_error(ids: Sequence[str], source: Array, target: Array, field: str) -> GeocoreError:
    """A refusal that shows the distances which disagree most."""
    first, second = _distance_matrix(source), _distance_matrix(target)
    rows, columns = np.triu_indices(len(ids), 1)
    worst = np.argsort(-np.abs(first - second)[rows, columns], kind="stable")[:3]
    distances = "; ".join(
        _(
            "{one}–{other} is {first} m in the first list and {second} m in the second",
            one=ids[i],
            other=ids[j],
            first=f"{first[i, j]:.3f}",
            second=f"{second[i, j]:.3f}",
        )
        for i, j in zip(rows[worst], columns[worst], strict=True)
    )
    return GeocoreError(
        _(
            "The two lists do not match: {distances}. No key can join them. Check the ids, the "
            "order of the columns and the systems.",
            distances=distances,
        ),
        field,
    )
