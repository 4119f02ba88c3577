"""A list of named points."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from geocore.arrays import Array, Indices, as_points
from geocore.errors import GeocoreError, listing, not_a_choice
from geocore.i18n import _

HeightKind = Literal["ellipsoidal", "sea-level", "unknown"]
# By the name of a system's third column.
HEIGHT_KINDS: dict[str, HeightKind] = {"h": "ellipsoidal", "H": "sea-level"}


class Problem(NamedTuple):
    """A row that could not be done. `line` counts from 1, and is 0 where there was no file."""

    line: int
    message: str


@dataclass(frozen=True, eq=False, init=False)
class PointList:
    """Ids with three coordinates each, NaN where one is missing.

    `sigmas` holds the standard deviations of one position coordinate and of the height, in
    metres, NaN where not given. `extras` are text columns that travel with their points.
    `height_kind` is `ellipsoidal`, `sea-level` or `unknown`.
    """

    ids: tuple[str, ...]
    coordinates: Array
    sigmas: Array
    extras: dict[str, tuple[str, ...]]
    lines: tuple[int, ...]
    height_kind: HeightKind

    def __init__(
        self,
        ids: Sequence[str],
        coordinates: ArrayLike,
        sigmas: ArrayLike | None = None,
        extras: dict[str, tuple[str, ...]] | None = None,
        lines: Sequence[int] | None = None,
        height_kind: HeightKind = "unknown",
    ) -> None:
        if height_kind not in get_args(HeightKind):
            raise not_a_choice(height_kind, get_args(HeightKind), "height_kind")
        rows = np.atleast_2d(as_points(coordinates, "coordinates"))
        spreads = as_points([np.nan, np.nan] if sigmas is None else sigmas, "sigmas", 2)
        if len(rows) != len(ids) or (spreads.ndim == 2 and len(spreads) != len(ids)):
            raise GeocoreError(
                _(
                    "There are {ids} ids for {rows} rows. Give one each.",
                    ids=len(ids),
                    rows=len(rows),
                )
            )
        set_field = super().__setattr__
        set_field("ids", tuple(map(str, ids)))
        set_field("coordinates", rows)
        set_field("sigmas", np.broadcast_to(spreads, (len(rows), 2)))
        set_field("extras", extras or {})
        set_field("lines", (0,) * len(rows) if lines is None else tuple(lines))
        set_field("height_kind", height_kind)

    def __len__(self) -> int:
        return len(self.ids)

    def take(self, rows: Indices | Sequence[int]) -> "PointList":
        """The points at these row numbers."""
        chosen = np.asarray(rows, dtype=np.intp).tolist()
        return PointList(
            [self.ids[row] for row in chosen],
            self.coordinates[chosen],
            self.sigmas[chosen],
            {name: tuple(texts[row] for row in chosen) for name, texts in self.extras.items()},
            [self.lines[row] for row in chosen],
            self.height_kind,
        )

    def with_coordinates(
        self, coordinates: Array, height_kind: HeightKind | None = None
    ) -> "PointList":
        """The same points somewhere else. Their kind of height stays, unless another is given."""
        kind = height_kind or self.height_kind
        return PointList(self.ids, coordinates, self.sigmas, self.extras, self.lines, kind)


def height_kind_doubts(points: PointList, needed: HeightKind) -> list[str]:
    """The warning that is due where heights of one kind stand in for the other."""
    kinds = {points.height_kind, needed}
    if kinds != {"ellipsoidal", "sea-level"} or np.isnan(points.coordinates[:, 2]).all():
        return []
    if needed == "ellipsoidal":
        return [
            _(
                "Heights above sea level were taken as the ellipsoidal height. They are some 40 m "
                "less, and results will be as wrong: give ellipsoidal ones."
            )
        ]
    return [
        _(
            "Ellipsoidal heights were taken as the height above sea level. They are some 40 m "
            "more, and results will be as wrong: give heights above sea level."
        )
    ]


def name_points(ids: Sequence[str], chosen: ArrayLike) -> str:
    """The ids where `chosen` is true, for a message."""
    return listing([ids[row] for row in np.flatnonzero(chosen).tolist()])


def repeated_ids(ids: Sequence[str]) -> list[str]:
    if len(set(ids)) == len(ids):
        return []
    return [name for name, count in Counter(ids).items() if count > 1]


def refuse_repeated_ids(points: PointList, field: str) -> None:
    if repeated := repeated_ids(points.ids):
        lines = [
            line for name, line in zip(points.ids, points.lines, strict=True) if name == repeated[0]
        ]
        where = " " + _("See lines {lines}.", lines=listing(lines)) if lines[0] else ""
        raise GeocoreError(
            _(
                "Duplicate ids: {points}. Points are paired by id, so rename or remove the "
                "repeats.",
                points=listing(repeated),
            )
            + where,
            field,
        )
