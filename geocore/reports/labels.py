"""Chooses the side of each point on which its label covers least."""

from collections.abc import Sequence

import numpy as np

from geocore.base.arrays import Array

# Crowding is judged for a plot of about this size.
_PIXELS = np.array([320.0, 310.0])
# The plan on the narrowest phone, and how far its frame reaches from the middle.
_NARROWEST, _HALF_FRAME = np.array([215.0, 370.0]), 0.58 * 215.0
# A label that the frame cuts can read as another, which is worse than any crowding.
_CUT_COST = 1e4
# How much larger a sketch is than what it shows.
MARGIN = 1.2
_LETTER_WIDTH, _LINE_HEIGHT = 7.5, 12.0
# Between a point and its label.
_GAP = np.array([5.0, 3.0])
# Right or left, and above or below, in order of preference.
_SIDES = ((True, True), (False, True), (True, False), (False, False))
_SIGNS = np.where(_SIDES, 1.0, -1.0)
# Longer paths are curves, whose own corners lie close enough together.
_MOST_SAMPLED_CORNERS = 40
_SHARES = np.linspace(0, 1, 30)[:, None, None]


def _dots_along(path: Array) -> Array:
    if len(path) > _MOST_SAMPLED_CORNERS:
        return path[:: 1 + len(path) // 300]
    return (path[:-1] + _SHARES * np.diff(path, axis=0)).reshape(-1, 2)


def _scale(pixels: Array, bounds: Array, aspect: float | None) -> Array:
    scale: Array = pixels / np.maximum(bounds[1] - bounds[0], 1e-12)
    return min(scale[0] / aspect, scale[1]) * np.array([aspect, 1]) if aspect else scale


def clearest_sides(
    points: Array,
    texts: Sequence[str],
    paths: Sequence[Array],
    bounds: Array,
    aspect: float | None,
    flipped: bool,
    room: tuple[float, float] | None,
) -> list[tuple[bool, bool] | None]:
    """For each point, whether its label goes to the right, and whether above.

    In a `room`, in pixels, it is None for a label that would cover anything, or be cut.
    """
    scale = _scale(np.divide(room, MARGIN) if room else _PIXELS, bounds, aspect)
    places = np.vstack([points, *map(_dots_along, paths)])
    places = (places[~np.isnan(places[:, 0])] - bounds.mean(axis=0)) * scale
    places *= -1 if flipped else 1
    sizes = np.array([(_LETTER_WIDTH * len(text), _LINE_HEIGHT) for text in texts])
    # Each label's four boxes, by their lower and their upper corners.
    lows = places[: len(texts), None] + _SIGNS * _GAP + np.minimum(_SIGNS, 0) * sizes[:, None]
    highs = lows + sizes[:, None]
    if room:
        costs = (np.maximum(-lows, highs) > np.divide(room, 2)).any(axis=2) * _CUT_COST
    else:
        narrowing = _scale(_NARROWEST, bounds, aspect)[0] / scale[0]
        far_ends = places[: len(texts), :1] * narrowing + _SIGNS[:, 0] * (sizes[:, :1] + _GAP[0])
        costs = np.maximum(np.abs(far_ends) - _HALF_FRAME, 0) * _CUT_COST
    # Obstacles are boxes: first the points, then dots along the lines, then the labels so far.
    halves = np.where(np.arange(len(places)) < len(points), 2.5 if room else 4, 1.5)
    starts = np.hstack([places.T - halves, np.zeros((2, len(texts)))])
    ends = np.hstack([places.T + halves, np.zeros((2, len(texts)))])
    sides: list[tuple[bool, bool] | None] = [None] * len(texts)
    for row, (low, high) in enumerate(zip(lows, highs, strict=True)):
        near = np.abs(starts[1] - places[row, 1]) < 3 * _LINE_HEIGHT
        shared = np.minimum(high[..., None], ends.compress(near, axis=1))
        shared -= np.maximum(low[..., None], starts.compress(near, axis=1))
        np.maximum(shared, 0, out=shared)
        # Rounded, so that among equals the preference decides.
        harm = (np.vecdot(shared[:, 0], shared[:, 1]) + costs[row]).round(6)
        best = int(harm.argmin())
        if not (room and harm[best]):
            starts[:, len(places) + row], ends[:, len(places) + row] = low[best], high[best]
            sides[row] = _SIDES[best]
    return sides
