"""A local grid as the target of a key: a plane is laid through the site, and turned to fit."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geocore.base import working
from geocore.base.arrays import Array
from geocore.base.covariances import turned
from geocore.base.errors import GeocoreError
from geocore.base.findings import Finding, finding
from geocore.base.i18n import _
from geocore.base.points import PointList
from geocore.datums.helmert import Helmert, rotation_angles
from geocore.datums.systems import System, find_system, local_system
from geocore.geometry.ellipsoid import GRS80
from geocore.geometry.geocentric import geodetic_of
from geocore.geometry.local_frames import local_axes
from geocore.geometry.plane_axes import to_east_north
from geocore.geometry.refraction import EARTH_RADIUS
from geocore.keys.screening import too_few_positions
from geocore.keys.similarity import ROUNDING_NOISE, plane_similarity

# One handedness must fit so many times better than the other.
_TOLD_APART = 3.0


class SiteGrid(NamedTuple):
    """`plane` has east and north for axes, and `grid` the control's own. `start` is a rough key."""

    grid: System
    plane: System
    start: Helmert
    findings: list[Finding]

    def in_plane(self, points: PointList) -> PointList:
        turn = to_east_north(np.eye(3), self.grid.axes).T
        return replace(
            points,
            coordinates=to_east_north(points.coordinates, self.grid.axes),
            covariances=None if points.covariances is None else turned(points.covariances, turn),
            system=self.plane.name,
        )


def _similarity(level: Array, given: Array, grid: System) -> tuple[complex, float]:
    return plane_similarity(level, to_east_north(given, grid.axes)[:, :2])


def _handedness(level: Array, given: Array, grid: System) -> tuple[System, list[Finding]]:
    other = local_system(grid.axes[::-1])
    own, mirrored = (
        max(_similarity(level, given, each)[1], ROUNDING_NOISE) for each in (grid, other)
    )
    if own > _TOLD_APART * mirrored:
        words = {"columns": ", ".join(other.columns)}
        return other, [finding("mirrored.columns", level="good", remark=True, words=words)]
    if mirrored < _TOLD_APART * own and own < 0.01 * np.ptp(level, axis=0).max():
        message = _(
            "The control lies so nearly in line that its mirror image fits as well. Add a point "
            "well off that line."
        )
        raise GeocoreError(message, "control")
    return grid, []


def site_grid(gnss: Array, given: Array, grid: System) -> SiteGrid:
    """From the X, Y, Z of the common points that take part, and their coordinates in the grid."""
    is_placed = np.isfinite(given[:, 0])
    if is_placed.sum() < 3 or not np.ptp(gnss[is_placed], axis=0).any():
        raise too_few_positions(len(np.unique(gnss[is_placed], axis=0)))
    pivot = gnss[is_placed].mean(axis=0)
    with working.muted():
        (lat, lon, height), heights = geodetic_of(pivot, GRS80), geodetic_of(gnss, GRS80)[:, 2]
    axes = local_axes(lat, lon)[:, [1, 0, 2]]
    level = ((gnss[is_placed] - pivot) @ axes)[:, :2]
    grid, findings = _handedness(level, given[is_placed], grid)
    angle = np.angle(_similarity(level, given[is_placed], grid)[0])
    rises = (given[:, 2] - heights)[np.isfinite(given[:, 2])]
    rise = float(np.median(rises)) if len(rises) else 0.0
    east, north = to_east_north(given[is_placed], grid.axes)[:, :2].mean(axis=0)
    # The grid's metres are those on the ground, so the key's scale stays near 1.
    scale = 1 + (height + rise) / EARTH_RADIUS
    plane = find_system(
        f"+proj=tmerc +lat_0={lat:.9f} +lon_0={lon:.9f} +k_0={scale:.9f} +x_0={east:.4f} "
        f"+y_0={north:.4f} +ellps=GRS80/local",
        "control",
    )
    cosine, sine = np.cos(angle), np.sin(angle)
    turn = axes @ np.array([[cosine, -sine, 0], [sine, cosine, 0], [0, 0, 1]]) @ axes.T
    start = Helmert(
        rise * axes[:, 2],
        rotation_angles(turn, "coordinate-frame"),
        0,
        convention="coordinate-frame",
        model="exact",
        pivot=pivot,
    )
    return SiteGrid(grid, plane, start, findings)
