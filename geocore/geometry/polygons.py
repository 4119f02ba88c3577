"""Plane figures: convex hulls, and points against a ring."""

import numpy as np

from geocore.base.arrays import Array, Indices, Mask, blocks


def cross(first: Array, second: Array) -> Array:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def convex_hull(points: Array) -> Indices:
    """Row numbers of the corners in order, by Andrew's monotone chain, which needs no SciPy."""
    plane = points.tolist()

    def chain(order: list[int]) -> list[int]:
        kept: list[int] = []
        for row in order:
            while len(kept) > 1:
                (ax, ay), (bx, by), (cx, cy) = plane[kept[-2]], plane[kept[-1]], plane[row]
                if (bx - ax) * (cy - ay) > (by - ay) * (cx - ax):
                    break
                kept.pop()
            kept.append(row)
        return kept[:-1]

    order = sorted(range(len(plane)), key=plane.__getitem__)
    return np.array(chain(order) + chain(order[::-1]), dtype=np.intp)


def inside_ring(ring: Array, points: Array) -> Mask:
    """Whether each point lies within a ring of any shape."""
    # With the points sorted, each side meets only the run of them that it spans.
    order = np.argsort(points[:, 0])
    first, second = points[order].T
    inside = np.zeros(len(points), dtype=bool)
    following = np.roll(ring, -1, axis=0)
    starts = np.searchsorted(first, np.minimum(ring[:, 0], following[:, 0]))
    ends = np.searchsorted(first, np.maximum(ring[:, 0], following[:, 0]))
    for side in np.flatnonzero(ends > starts):
        (a, b), (c, d), run = ring[side], following[side], slice(starts[side], ends[side])
        inside[run] ^= second[run] < b + (first[run] - a) * ((d - b) / (c - a))
    result = np.empty_like(inside)
    result[order] = inside
    return result


def distance_to_ring(ring: Array, points: Array) -> tuple[Array, Indices, Array]:
    """For each point: its distance from the nearest side, that side, and how far along it (0–1)."""
    sides = np.roll(ring, -1, axis=0) - ring
    lengths2 = np.maximum((sides**2).sum(axis=1), 1e-30)
    distance, along = np.empty(len(points)), np.empty(len(points))
    nearest = np.empty(len(points), dtype=np.intp)
    for block in blocks(len(points), max(1, 65536 // len(ring))):
        first, second = points[block, :1] - ring[:, 0], points[block, 1:] - ring[:, 1]
        share = np.clip((first * sides[:, 0] + second * sides[:, 1]) / lengths2, 0, 1)
        gaps2 = (first - share * sides[:, 0]) ** 2 + (second - share * sides[:, 1]) ** 2
        nearest[block] = side = gaps2.argmin(axis=1)
        rows = np.arange(len(side))
        distance[block], along[block] = np.sqrt(gaps2[rows, side]), share[rows, side]
    return distance, nearest, along


def beyond_ring(ring: Array, points: Array, margin: float) -> Mask:
    """Whether each point lies more than `margin` outside the ring."""
    outside = ~inside_ring(ring, points)
    outside[outside] = distance_to_ring(ring, points[outside])[0] > margin
    return outside


def crosses_itself(ring: Array) -> bool:
    """Whether two sides that are not neighbours meet, if only at a corner."""
    # A corner that is given twice in a row, as the first often is at the end, counts once.
    ring = ring[(ring != np.roll(ring, 1, axis=0)).any(axis=1)]
    ends = np.roll(ring, -1, axis=0)
    sides = (ends - ring)[:, None]
    straddles = cross(sides, ring - ring[:, None]) * cross(sides, ends - ring[:, None]) <= 0
    low, high = np.minimum(ring, ends), np.maximum(ring, ends)
    overlaps = (low[:, None] <= high).all(axis=2)
    meet = np.triu(straddles & straddles.T & overlaps & overlaps.T, 2)
    meet[:1, -1:] = False
    return bool(meet.any())
