"""Which way is up in a Cartesian list: away from the Earth for geocentric points, or else Z."""

import numpy as np

from geocore.base.arrays import Array
from geocore.base.points import PointList
from geocore.geometry.geocentric import horizons_of, looks_geocentric


def is_geocentric(points: Array) -> bool:
    whole = points[np.isfinite(points).all(axis=1)]
    return bool(len(whole)) and looks_geocentric(float(np.median(np.linalg.norm(whole, axis=1))))


def cartesian_kind(points: PointList) -> str:
    """The kind of system that these would be in."""
    return "geocentric" if is_geocentric(points.coordinates) else "local"


def level_frames(points: Array, geocentric: bool) -> Array:
    """For each point, two level axes and up as rows: east, north and up, or the list's own."""
    frames = np.broadcast_to(np.eye(3), (len(points), 3, 3))
    if not geocentric:
        return frames
    frames, whole = frames.copy(), np.isfinite(points).all(axis=1)
    frames[whole] = horizons_of(points[whole]).transpose(0, 2, 1)[:, [1, 0, 2]]
    return frames


def central_frame(points: Array) -> Array:
    centre = points[np.isfinite(points).all(axis=1)].mean(axis=0, keepdims=True)
    return level_frames(centre, is_geocentric(points))[0]
