"""A list of named points."""

import re
from collections import Counter
from collections.abc import Collection, Container, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from geocore.base.arguments import as_column, as_ids, as_rows, as_texts, check_choice, expect
from geocore.base.arrays import Array, Indices, Mask, as_numbers, as_points, finite_scalar
from geocore.base.covariances import are_possible, turned
from geocore.base.errors import GeocoreError, listing, not_one_each, wrong_argument
from geocore.base.i18n import N_, _

HeightKind = Literal["ellipsoidal", "sea-level", "unknown"]
# By the name of a system's third column.
HEIGHT_KINDS: dict[str, HeightKind] = {"h": "ellipsoidal", "H": "sea-level"}
# What to use of the rows of one id, where they disagree.
KEPT = {"first": N_("Use the first"), "last": N_("Use the last"), "mean": N_("Use the mean")}
# What exports call the two `sigmas`.
SIGMA_COLUMNS = ("sigma_position", "sigma_height")

_WHOLE_NUMBER = re.compile(r"0*(\d{1,15})(?:[.,]0+)?")
_SUFFIXED = re.compile(r"(.+)[._/-]\d\d?")


class Problem(NamedTuple):
    """A row that could not be done. `line` counts from 1, and is 0 where there was no file."""

    line: int
    message: str


@dataclass(frozen=True, eq=False, init=False)
class PointList:
    """Ids with three coordinates each, NaN where one is missing.

    `sigmas` holds the standard deviations of one position coordinate and of the height, in
    metres, NaN where not given. `extras` are text columns that travel with their points.
    `system` is the name of theirs, with its epoch and its heights, or empty if nobody has said.
    `height_kind` is `ellipsoidal`, `sea-level` or `unknown`, which counts as the system's own
    unless the file left it `in_doubt`. `repeats` says which to use where the rows of one id
    disagree: the `first`, the `last` or the `mean`. While it is empty, a calculation asks.

    `covariances` is None, or a 3 × 3 matrix in m² for each point, NaN for one that has none. Its
    axes are the list's columns; for φ, λ, h they are north, east and up. It is independent of
    `sigmas`.
    """

    ids: tuple[str, ...]
    coordinates: Array
    sigmas: Array
    extras: dict[str, tuple[str, ...]]
    lines: tuple[int, ...]
    height_kind: HeightKind
    covariances: Array | None
    system: str
    in_doubt: bool
    repeats: str

    def __init__(
        self,
        ids: Sequence[str | int],
        coordinates: ArrayLike,
        sigmas: ArrayLike | None = None,
        extras: dict[str, tuple[str, ...]] | None = None,
        lines: Sequence[int] | None = None,
        height_kind: HeightKind = "unknown",
        covariances: ArrayLike | None = None,
        system: str = "",
        in_doubt: bool = False,
        repeats: str = "",
    ) -> None:
        if expect(repeats, str, "repeats"):
            check_choice(repeats, KEPT, "repeats")
        check_choice(height_kind, get_args(HeightKind), "height_kind")
        ids = as_ids(ids, "ids")
        rows = np.atleast_2d(as_points(coordinates, "coordinates", degrees="maybe"))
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
        set_field("ids", ids)
        set_field("coordinates", rows)
        set_field("sigmas", np.broadcast_to(spreads, (len(rows), 2)))
        set_field("extras", _checked_extras(extras, len(ids)))
        set_field("lines", (0,) * len(rows) if lines is None else _checked_lines(lines, len(ids)))
        set_field("height_kind", height_kind)
        set_field("covariances", _checked_covariances(covariances, ids))
        set_field("system", expect(system, str, "system"))
        set_field("in_doubt", in_doubt)
        set_field("repeats", repeats)

    def __len__(self) -> int:
        return len(self.ids)

    def take(self, rows: Indices | Mask | Sequence[int]) -> "PointList":
        """The points at these row numbers, or where these booleans are true."""
        chosen = as_rows(rows, len(self)).tolist()
        return replace(
            self,
            ids=tuple(self.ids[row] for row in chosen),
            coordinates=self.coordinates[chosen],
            sigmas=self.sigmas[chosen],
            extras={name: tuple(own[row] for row in chosen) for name, own in self.extras.items()},
            lines=tuple(self.lines[row] for row in chosen),
            covariances=None if self.covariances is None else self.covariances[chosen],
        )

    def with_coordinates(
        self, coordinates: Array, height_kind: HeightKind | None = None, system: str = ""
    ) -> "PointList":
        """The same points somewhere else. Their kind of height stays, unless another is given.

        The system and the covariances are dropped, since the axes may have changed.
        """
        return replace(
            self,
            coordinates=coordinates,
            height_kind=self.height_kind if height_kind is None else height_kind,
            covariances=None,
            system=system,
            in_doubt=self.in_doubt and height_kind is None,
        )


def with_plane_changed(points: PointList, swapped: ArrayLike, signs: ArrayLike = 1) -> PointList:
    """The first two coordinates change places where `swapped`, and then take the `signs`.

    Either is one for all points, or one for each. The covariances follow.
    """
    order = np.where(np.reshape(swapped, (-1, 1)), [1, 0, 2], [0, 1, 2])
    factors, covariances = np.ones((len(points), 3)), points.covariances
    factors[:, :2] = signs
    if covariances is not None:
        covariances = turned(covariances, np.eye(3)[order] * factors[..., None])
    coordinates = np.take_along_axis(points.coordinates, order, axis=1) * factors
    return replace(points, coordinates=coordinates, covariances=covariances)


def without_faulty(points: PointList, faults: Mapping[int, str]) -> tuple[PointList, list[Problem]]:
    """The sound points, and the others as problems. `faults` say by row what is wrong."""
    if not faults:
        return points, []
    problems = [Problem(points.lines[row], message) for row, message in faults.items()]
    return points.take([row for row in range(len(points)) if row not in faults]), problems


def with_column(points: PointList, name: str, text: str) -> PointList:
    """With one text for all of them."""
    return replace(points, extras=points.extras | {name: (text,) * len(points)})


def without_heights(points: PointList, rows: Mask | None = None) -> PointList:
    """All of them, or those of these rows."""
    coordinates = points.coordinates.copy()
    coordinates[slice(None) if rows is None else rows, 2] = np.nan
    return replace(points, coordinates=coordinates)


def without_positions(points: PointList) -> PointList:
    return replace(
        points,
        coordinates=points.coordinates * [np.nan, np.nan, 1],
        sigmas=points.sigmas * [np.nan, 1],
        covariances=None,
    )


def code_column(points: PointList) -> str:
    """By whatever name the file has given it."""
    named = (name for name in points.extras if name.lower().strip() in ("code", "kod", "kód"))
    return "code" if "code" in points.extras else next(named, "code")


def joined(lists: Sequence[PointList]) -> PointList:
    if len(lists) == 1:
        return lists[0]
    extras = [
        {
            "code" if name == code_column(each) else name: texts
            for name, texts in each.extras.items()
        }
        for each in lists
    ]
    kinds = {each.height_kind for each in lists} - {"unknown"}
    covariances, systems = None, {each.system for each in lists}
    if any(each.covariances is not None for each in lists):
        covariances = np.concatenate(
            [
                np.full((len(each), 3, 3), np.nan) if each.covariances is None else each.covariances
                for each in lists
            ]
        )
    return PointList(
        tuple(chain.from_iterable(each.ids for each in lists)),
        np.vstack([np.empty((0, 3)), *(each.coordinates for each in lists)]),
        np.vstack([np.empty((0, 2)), *(each.sigmas for each in lists)]),
        {
            name: tuple(
                chain.from_iterable(
                    own.get(name, ("",) * len(each))
                    for own, each in zip(extras, lists, strict=True)
                )
            )
            for name in dict.fromkeys(chain.from_iterable(extras))
        },
        height_kind=kinds.pop() if len(kinds) == 1 else "unknown",
        covariances=covariances,
        system=systems.pop() if len(systems) == 1 else "",
    )


def has_heights(points: PointList) -> bool:
    return bool(np.isfinite(points.coordinates[:, 2]).any())


def only_heights(points: PointList) -> Mask:
    """The points that have a height and nothing else."""
    return np.asarray(np.isnan(points.coordinates[:, 0]) & np.isfinite(points.coordinates[:, 2]))


def _checked_covariances(covariances: ArrayLike | None, ids: tuple[str, ...]) -> Array | None:
    if covariances is None:
        return None
    given = as_numbers(covariances, "covariances")
    if given.shape not in ((3, 3), (len(ids), 3, 3)):
        raise GeocoreError(
            _(
                "covariances has the shape {shape}. Give a 3 × 3 matrix for each of the {points} "
                "points, or one for all.",
                shape=given.shape,
                points=len(ids),
            ),
            "covariances",
        )
    matrices = np.broadcast_to(given, (len(ids), 3, 3))
    impossible = ~(are_possible(matrices) | np.isnan(matrices).all(axis=(1, 2)))
    message = N_(
        "The covariance matrix is not symmetric and positive definite at {points}. Correct it, or "
        "fill it with NaN for a point that has none."
    )
    refuse_points(ids, impossible, message, "covariances")
    return (matrices + matrices.swapaxes(1, 2)) / 2


def _checked_extras(extras: Any, count: int) -> dict[str, tuple[str, ...]]:
    if extras is None or (isinstance(extras, list | tuple) and not extras):
        return {}
    if not callable(getattr(extras, "items", None)):
        message = N_("extras must map names to columns of text, not {value}.")
        raise wrong_argument(message, extras, "extras")
    checked: dict[str, tuple[str, ...]] = {}
    for key, values in extras.items():
        name = str(key)
        # A table may have two columns of one name.
        while name in checked:
            name += "_"
        checked[name] = as_texts(values, "extras")
        if len(checked[name]) != count:
            raise not_one_each(name, len(checked[name]), count, "extras")
    return checked


def _checked_lines(lines: object, count: int) -> tuple[int, ...]:
    column = as_column(lines, "lines")
    if len(column) != count:
        raise not_one_each("lines", len(column), count, "lines")
    if set(map(type, column)) <= {int}:
        return column
    return tuple(int(finite_scalar(line, "lines")) for line in column)


def as_point_list(points: object, field: str) -> PointList:
    """For work that pairs points by id, where the order of bare rows would be only a guess."""
    if isinstance(points, PointList):
        return points
    message = N_(
        "{name} must be a PointList, not {value}. Make one with PointList(ids, coordinates), or "
        "take it from read_points(…).points."
    )
    raise wrong_argument(message, points, field)


def numbered_if_bare(points: Any, field: str) -> PointList:
    """Rows with no ids are numbered from 1, as they are in a file."""
    # Not a pandas table: its index may hold ids, which new numbers would be mistaken for.
    if not isinstance(points, list | tuple | np.ndarray):
        return as_point_list(points, field)
    rows = np.atleast_2d(as_points(points, field, degrees="maybe"))
    return PointList([str(number) for number in range(1, len(rows) + 1)], rows)


def height_doubt(points: PointList, needed: HeightKind) -> str:
    """Why the heights cannot stand for this kind; empty if they can."""
    if needed == "unknown" or not has_heights(points):
        return ""
    if points.in_doubt:
        return _("The heights may be ellipsoidal or above sea level, which differ by some 40 m.")
    if points.height_kind in (needed, "unknown"):
        return ""
    if needed == "ellipsoidal":
        return _("The heights seem to be above sea level, some 40 m less than ellipsoidal ones.")
    return _("The heights seem to be ellipsoidal, some 40 m more than those above sea level.")


def ids_where(ids: Sequence[str], chosen: ArrayLike) -> tuple[str, ...]:
    return tuple(ids[row] for row in np.flatnonzero(chosen).tolist())


def name_points(ids: Sequence[str], chosen: ArrayLike) -> str:
    """The ids where `chosen` is true, for a message."""
    return listing(ids_where(ids, chosen))


def refuse_points(
    ids: Sequence[str], wrong: ArrayLike, message: str, field: str, **values: object
) -> None:
    """If any is `wrong`. The `message` is not yet translated, and names those as its `points`."""
    if np.any(wrong):
        raise GeocoreError(_(message, points=name_points(ids, wrong), **values), field)


def respelt_ids(ids: Collection[str], others: Collection[str]) -> list[str]:
    """Pairs that the two do not share, but that a spreadsheet would make one: 501.0 and 0501."""

    def by_number(names: set[str]) -> dict[str, str]:
        found = map(_WHOLE_NUMBER.fullmatch, names)
        return {each[1]: each[0] for each in found if each}

    own, theirs = by_number({*ids} - {*others}), by_number({*others} - {*ids})
    return [f"{own[number]} / {theirs[number]}" for number in sorted(own.keys() & theirs.keys())]


def without_suffix(name: str, ids: Container[str]) -> str:
    """101 for 101.1 or 101_2, if that is among the `ids`; or else nothing."""
    match = _SUFFIXED.fullmatch(name)
    return match[1] if match and match[1] in ids else ""


def repeated_ids(ids: Sequence[str]) -> list[str]:
    if len(set(ids)) == len(ids):
        return []
    return [name for name, count in Counter(ids).items() if count > 1]


def lines_to_see(points: PointList, name: str) -> list[str]:
    """A sentence on where this id's rows are, if they came from a file."""
    lines = [line for each, line in zip(points.ids, points.lines, strict=True) if each == name]
    return [_("See lines {lines}.", lines=listing(lines))] if lines[0] else []


def refuse_repeated_ids(points: PointList, field: str) -> None:
    """For a file that is written, or ids that are made. Measured rows need `one_of_each`."""
    if repeated := repeated_ids(points.ids):
        message = _(
            "Duplicate ids: {points}. Points are paired by id, so rename or remove the repeats.",
            points=listing(repeated),
        )
        raise GeocoreError(" ".join([message, *lines_to_see(points, repeated[0])]), field)
