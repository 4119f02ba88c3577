"""Charts as lines and marks, for Bokeh on the page and for SVG on paper."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple, get_args

import numpy as np

from geocore.base.arrays import Array, Indices, Mask, stack
from geocore.base.errors import excerpt
from geocore.geometry.plane_axes import from_east_north, to_east_north
from geocore.reports.labels import clearest_sides

Colour = Literal["red", "orange", "brown", "green", "blue", "violet"]
Role = Literal["accent", "ink", "muted", "caution", "alert", Colour]
Symbol = Literal["open-circle", "open-square", "open-triangle", "cross", "star"]
Frame = Literal["ring", "round-frame", "square-frame", "diamond-frame", "triangle-frame"]
Marker = Literal["circle", "triangle", "square", "none", Symbol, Frame]
# These go around a point, and are none themselves.
FRAMES = get_args(Frame)

# More than this cannot be told apart on a screen.
MOST_MARKS = 1500
MOST_RAYS = 200
MOST_LABELS = 40
MOST_ELLIPSES = 60


@dataclass(frozen=True, eq=False)
class Lines:
    """Paths of x, y rows; a row of NaN lifts the pen. A layer with a `name` is in the legend."""

    name: str
    paths: Sequence[Array]
    role: Role = "ink"
    dashed: bool = False
    is_bold: bool = False
    is_hidden: bool = False

    def mapped(self, move: Callable[[Array], Array]) -> "Lines":
        return replace(self, paths=list(map(move, self.paths)))


class Source(NamedTuple):
    """The `rows` of a list that some marks stand for, before any were thinned away."""

    points: Array
    ids: Sequence[str]
    rows: Indices
    detail: Callable[[int], str] | None


@dataclass(frozen=True, eq=False)
class Marks:
    name: str
    points: Array
    labels: Sequence[str]
    role: Role = "accent"
    marker: Marker = "circle"
    details: Sequence[str] = ()
    source: Source | None = None
    is_hidden: bool = False

    @property
    def labelled(self) -> bool:
        return len(self.labels) <= MOST_LABELS and self.marker not in FRAMES

    def mapped(self, move: Callable[[Array], Array]) -> "Marks":
        source = self.source and self.source._replace(points=move(self.source.points))
        return replace(self, points=move(self.points), source=source)


class Label(NamedTuple):
    text: str
    x: float
    y: float
    role: Role
    right: bool
    up: bool


@dataclass(frozen=True, eq=False)
class Chart:
    """`aspect` is the length of an x unit over that of a y unit: 1 for a plan, None for a graph.

    `reversed` turns both axes, which puts north up in S-JTSK. With a `room`, in pixels, it
    has as many labels as fit there. In `any`, the page places them, and finds the marks' own.
    """

    title: str
    x_label: str
    y_label: str
    layers: Sequence[Lines | Marks]
    aspect: float | None = 1.0
    reversed: bool = False
    caption: str = ""
    room: tuple[float, float] | Literal["any"] | None = None

    @property
    def lines(self) -> list[Lines]:
        shown = (layer for layer in self.layers if not layer.is_hidden)
        return [layer for layer in shown if isinstance(layer, Lines) and len(layer.paths)]

    @property
    def marks(self) -> list[Marks]:
        shown = (layer for layer in self.layers if not layer.is_hidden)
        return [layer for layer in shown if isinstance(layer, Marks) and len(layer.points)]

    @property
    def legend(self) -> list[Lines | Marks]:
        """Lines stand for the marks of their name too."""
        layers: list[Lines | Marks] = [*self.marks, *self.lines]
        return list({layer.name: layer for layer in layers if layer.name}.values())

    @property
    def bounds(self) -> Array:
        """Rows of the least and the greatest x, y."""
        everything = np.vstack(
            [
                np.empty((0, 2)),
                *(path for layer in self.lines for path in layer.paths),
                *(layer.points for layer in self.marks),
            ]
        )
        if not len(everything):
            return np.zeros((2, 2))
        return np.array([np.nanmin(everything, axis=0), np.nanmax(everything, axis=0)])

    @cached_property
    def labels(self) -> list[Label]:
        layers = [
            layer
            for layer in self.marks
            if layer.labelled or (self.room and layer.marker not in FRAMES)
        ]
        if self.room == "any":
            bare = (layer for layer in layers if layer.marker == "none")
            return [
                Label(text, x, y, layer.role, True, True)
                for layer in bare
                for text, (x, y) in zip(layer.labels, layer.points.tolist(), strict=True)
            ]
        if not layers:
            return []
        points = np.vstack([layer.points for layer in layers])
        texts = [excerpt(text, 20) for layer in layers for text in layer.labels]
        roles = [layer.role for layer in layers for _text in layer.labels]
        paths = [] if self.room else [path for layer in self.lines for path in layer.paths]
        sides = clearest_sides(
            points, texts, paths, self.bounds, self.aspect, self.reversed, self.room
        )
        rows = zip(texts, points.tolist(), roles, sides, strict=True)
        return [Label(text, x, y, role, *side) for text, (x, y), role, side in rows if side]


class Choice(NamedTuple):
    """One line about something in a chart. `label` switches it off, in the chart's `field`.

    In a book, a correction of its row does: `reading` is its line, station, target and kind.
    """

    title: str
    text: str
    label: str
    is_off: bool
    is_alert: bool
    reading: tuple[int, str, str, str]


@dataclass(frozen=True, eq=False, kw_only=True)
class SightPlan(Chart):
    """A plan whose `segments` can be tapped, each between the two points that its `ends` name.

    `about` tells of the observations along one, or with None of those that need attention most.
    """

    segments: Array
    ends: Sequence[tuple[str, str]]
    about: Callable[[int | None], Sequence[Choice]] | None = None
    field: str = ""

    @cached_property
    def _numbers(self) -> dict[frozenset[str], int]:
        return {frozenset(pair): number for number, pair in enumerate(self.ends)}

    def segment_between(self, station: str, target: str) -> int | None:
        return self._numbers.get(frozenset((station, target)))


def thinned(rows: Indices, most: int = MOST_MARKS) -> Indices:
    return rows[:: max(1, math.ceil(len(rows) / most))]


def marks_of(
    name: str,
    points: Array,
    ids: Sequence[str],
    rows: Indices | Mask | slice = slice(None),
    role: Role = "accent",
    marker: Marker = "circle",
    detail: Callable[[int], str] | None = None,
) -> Marks:
    """Some `rows` of a list, or all, thinned where they are too many to see."""
    source = Source(points, ids, np.arange(len(ids))[rows], detail)
    chosen = thinned(source.rows).tolist()
    details = [detail(row) for row in chosen] if detail else ()
    labels = [ids[row] for row in chosen]
    return Marks(name, points[chosen, :2], labels, role, marker, details, source)


def known_marks(
    name: str, points: Array, ids: Sequence[str], rows: Mask | slice = slice(None)
) -> Marks:
    return marks_of(name, points, ids, rows, "ink", "triangle")


def round_down(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(value))
    return max(step * power for step in (1, 2, 5) if step * power <= value * (1 + 1e-9))


def extent_of(points: Array) -> float:
    return float(np.ptp(points[:, :2], axis=0).max()) or 1.0


def joined(paths: Array) -> list[Array]:
    """Many paths of equal length as one, with the pen lifted between them. None give none."""
    gaps = np.full((len(paths), 1, 2), np.nan)
    return [np.concatenate([paths, gaps], axis=1).reshape(-1, 2)[:-1]] if len(paths) else []


def fan(start: Array, ends: Array, most: int = MOST_MARKS) -> list[Array]:
    """One path of rays from a station, thinned where they are too many to see."""
    ends = ends[thinned(np.arange(len(ends)), most)]
    return joined(np.stack([np.broadcast_to(start, ends.shape), ends], axis=1))


def arrows(starts: Array, vectors: Array, head: float) -> list[Array]:
    """One path that draws every vector, with heads no longer than `head`."""
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    back = -vectors * np.minimum(head / np.maximum(lengths, 1e-300), 0.4)
    side, tips = 0.35 * back[:, ::-1] * [1, -1], starts + vectors
    return joined(np.stack([starts, tips, tips + back + side, tips, tips + back - side], axis=1))


def scale_bar(points: Array, length: float, label: str, axes: str) -> list[Lines | Marks]:
    """A bar under the south-west corner of `points`, whose columns point as `axes` say."""
    size = extent_of(points)
    start = to_east_north(points[:, :2], axes).min(axis=0) - np.array([0, 0.14 * size])
    end, tick = start + np.array([length, 0]), np.array([0, 0.012 * size])
    path = np.array([start + tick, start - tick, start, end, end + tick, end - tick])
    return [
        Lines("", [from_east_north(path, axes)], "ink"),
        Marks("", from_east_north(end[None], axes), [label], "ink", "none"),
    ]


def ellipses(centres: Array, covariances: Array, factor: float) -> list[Array]:
    """One path that draws each 2 × 2 covariance's ellipse, enlarged by `factor`."""
    variances, axes = np.linalg.eigh(covariances)
    shapes = axes * np.sqrt(np.maximum(variances, 0))[:, None]
    return joined(centres[:, None] + factor * circle(1, 37) @ shapes.transpose(0, 2, 1))


def circle(radius: float, count: int = 121) -> Array:
    turn = np.linspace(0, 2 * np.pi, count)
    return radius * stack(np.cos(turn), np.sin(turn))


def isolines(grid: Array, values: Array, level: float) -> Array:
    """Segments (n, 2, 2) where `values` on the nodes `grid[row, column]` cross `level`."""
    low, high = slice(None, -1), slice(1, None)
    corners = [(low, low), (high, low), (high, high), (low, high)]
    segments = []
    # Each cell is cut into two triangles, in which a level crosses exactly two sides or none.
    for triangle in ((0, 1, 2), (0, 2, 3)):
        places = np.stack([grid[corners[k]].reshape(-1, 2) for k in triangle], axis=1)
        heights = np.stack([values[corners[k]].ravel() for k in triangle], axis=1) - level
        following, next_places = np.roll(heights, -1, axis=1), np.roll(places, -1, axis=1)
        crossed = ((heights < 0) != (following < 0)) & np.isfinite(heights).all(
            axis=1, keepdims=True
        )
        share = (heights[crossed] / (heights - following)[crossed])[:, None]
        segments.append(
            (places[crossed] + share * (next_places - places)[crossed]).reshape(-1, 2, 2)
        )
    return np.concatenate(segments)
