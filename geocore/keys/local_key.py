"""A fitted key with its corrections: all that is needed to transform further GNSS points."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geocore import working
from geocore.arrays import Array, Mask, Triple, blockwise, stack
from geocore.datums.conversion import to_geographic
from geocore.datums.height_kinds import contradictions
from geocore.datums.helmert import Helmert
from geocore.datums.national import by_official_chain
from geocore.datums.systems import System, find_system
from geocore.errors import GeocoreError
from geocore.geocentric import cartesian_kernel, geodetic_kernel
from geocore.i18n import _
from geocore.keys.corrections import Correction
from geocore.points import HeightKind, PointList, name_points, numbered_if_bare
from geocore.polygons import beyond_ring
from geocore.projections.conformal import Projection

# A point this close to the rim of the control, in metres, is on it.
_ON_THE_RIM = 1e-3
# The Slovak decree's limit for a common point, in metres. Sound control is far within it.
LARGE_MISS = 0.24
HIGHEST_GROUND = 100e3
# From the deepest mine to above the Tatras, in metres.
_LIKELY_HEIGHTS = (-1500.0, 3000.0)


@dataclass(frozen=True, eq=False)
class GnssPoints:
    """GNSS points in both forms. A missing h is NaN, and X, Y, Z assume the mean height."""

    geodetic: Array
    geocentric: Array
    warnings: list[str]

    @classmethod
    def of(cls, points: PointList, system: System, usual_height: float = 0.0) -> "GnssPoints":
        if system.kind == "projected":
            raise GeocoreError(
                _(
                    "GNSS points are X, Y, Z or φ, λ, h, and {system} is neither. Choose etrs89 "
                    "or etrs89-xyz.",
                    system=system.name,
                ),
                "source",
            )
        geodetic = to_geographic(points.coordinates, system)
        if (bad := np.isnan(geodetic[:, 0])).any():
            raise GeocoreError(
                _(
                    "The coordinates of {points} are not finite, or not valid in {system}. "
                    "Correct them.",
                    points=name_points(points.ids, bad),
                    system=system.name,
                ),
                "gnss",
            )
        if (aloft := np.abs(geodetic[:, 2]) > HIGHEST_GROUND).any():
            raise GeocoreError(
                _(
                    "More than 100 km from the Earth's surface: {points}. Check the digits, and "
                    "that the list is in {system}.",
                    points=name_points(points.ids, aloft),
                    system=system.name,
                ),
                "gnss",
            )
        if system.kind == "geocentric":
            return cls(geodetic, points.coordinates, [])
        flat, warnings = np.isnan(geodetic[:, 2]), contradictions(points, system)
        filled = geodetic.copy()
        if flat.any():
            filled[flat, 2] = assumed = usual_height if flat.all() else geodetic[~flat, 2].mean()
            warnings.append(
                _(
                    "No GNSS height is given for {points}, so none is computed. The position "
                    "assumes h = {height} m.",
                    points=name_points(points.ids, flat),
                    height=f"{assumed:.0f}",
                )
            )
        return cls(
            geodetic,
            blockwise(lambda *row: cartesian_kernel(system.ellipsoid, *row), filled),
            warnings,
        )


def residual_doubts(ids: Sequence[str], residuals: Array) -> list[str]:
    """`residuals` are in Y and X."""
    wide = np.hypot(*residuals.T) > LARGE_MISS
    if not wide.any():
        return []
    return [
        _(
            "Residuals are over {limit} m at {points}, too much for sound control. Check both "
            "lists.",
            limit=LARGE_MISS,
            points=name_points(ids, wide),
        )
    ]


def scale_doubts(scale_ppm: float, sigma_ppm: float = np.inf) -> list[str]:
    """A change of 100 to 1000 ppm is doubted only where it is significant."""
    if abs(scale_ppm) <= min(max(100, 3 * sigma_ppm), 1000):
        return []
    return [
        _(
            "The scale changes by {value} ppm, where S-JTSK needs a few tens at most. Look for a "
            "wrong point.",
            value=f"{scale_ppm:.0f}",
        )
    ]


def projection_of(system: System) -> Projection:
    if not (system.projection and system.is_krovak):
        raise GeocoreError(
            _(
                "Control points must be in S-JTSK, and {system} is not. Choose sjtsk; the "
                "Helmert task joins other lists.",
                system=system.name,
            ),
            "target",
        )
    return system.projection


def within_area(system: System, plane: Array) -> Mask:
    """Whether Y, X fall in the area of plain S-JTSK, whichever realisation they are in."""
    offset = 0.0 if system.extent is None else system.extent[0][0] // 1e6 * 1e6
    return np.isfinite(to_geographic(stack(*(plane - offset).T, 0.0), find_system("sjtsk"))[:, 0])


def through_key(geocentric: Array, key: Helmert, projection: Projection) -> Array:
    """Y, X and the height above the projection's ellipsoid, which stands for H."""

    def kernel(x: Array, y: Array, z: Array) -> Triple:
        lat, lon, h = geodetic_kernel(projection.ellipsoid, *key._kernel(x, y, z))
        return *projection._project(lat, lon), h

    return blockwise(kernel, geocentric)


@dataclass(frozen=True, eq=False)
class Placement:
    """GNSS points through a key: before and after the correction, and which are extrapolated."""

    points: PointList
    transformed: Array
    extrapolated: Mask
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class LocalKey:
    """`helmert` takes GNSS X, Y, Z to Bessel's; Krovak and the correction follow.

    `heights` is `key`, `none`, or the name of the system whose quasigeoid gives them.
    """

    helmert: Helmert
    source: str
    target: str
    heights: str
    control_ids: tuple[str, ...]
    _correction: Correction

    @property
    def correction(self) -> str:
        return self._correction.method

    def apply(self, points: PointList | ArrayLike, source: str | None = None) -> Placement:
        """Transform new points, in `source` or else in the system that the key was made from."""
        points, own = numbered_if_bare(points, "points"), find_system(self.source)
        unnamed = source is None or (isinstance(source, str) and not source)
        system = own if unnamed else find_system(str(source), "source")
        usual_height = to_geographic(np.array([self.helmert.pivot]), find_system("etrs89-xyz"))[
            0, 2
        ]
        gnss = GnssPoints.of(points, system, usual_height)
        if system.geographic is not own.geographic:
            gnss.warnings.append(
                _(
                    "The key was made from {own}, and these points are in {system}. Frames that "
                    "differ move the result by up to a metre.",
                    own=own.name,
                    system=system.name,
                )
            )
        transformed = through_key(
            gnss.geocentric, self.helmert, projection_of(find_system(self.target))
        )
        # What the key itself shows of a bad fit, for whoever uses it later.
        gnss.warnings.extend(residual_doubts(self.control_ids, self._correction.residuals))
        gnss.warnings.extend(scale_doubts(self.helmert.scale_ppm))
        kind: HeightKind = "unknown" if contradictions(points, system) else "sea-level"
        return place(self, points, gnss, transformed, np.ones(len(points), dtype=bool), kind)


def place(
    key: LocalKey,
    points: PointList,
    gnss: GnssPoints,
    transformed: Array,
    new: Mask,
    kind: HeightKind,
) -> Placement:
    """Correct the `new` points, give all their heights, and flag those outside the control."""
    correction, warnings = key._correction, list(gnss.warnings)
    if (lost := ~within_area(find_system(key.target), transformed[:, :2])).any():
        raise GeocoreError(
            _(
                "{points} would land outside the area of S-JTSK. Check the digits and the order "
                "of the columns.",
                points=name_points(points.ids, lost),
            ),
            "gnss",
        )
    transformed = transformed.copy()
    transformed[np.isnan(gnss.geodetic[:, 2]) | (key.heights == "none"), 2] = np.nan
    final = transformed.copy()
    final[new, :2] += correction.at(transformed[new, :2])
    if working.recording() and new.any():
        step = working.begin(
            _("Final coordinates"), Y_t=transformed[new, 0], X_t=transformed[new, 1]
        )
        step.let(δY=(final - transformed)[new, 0], δX=(final - transformed)[new, 1])
        step.show("Y = Y_t + δY", final[new, 0], "m")
        step.show("X = X_t + δX", final[new, 1], "m")
    if key.heights not in ("key", "none"):
        realisation = find_system(key.heights)
        # The shift grid ends at the border, but the heights do not depend on it.
        by_key_alone = realisation.lineage[-2]
        final[:, 2] = by_official_chain(by_key_alone, gnss.geodetic)[:, 2]
        if (off := np.isnan(final[:, 2]) & np.isfinite(gnss.geodetic[:, 2])).any():
            warnings.append(
                _(
                    "Outside the quasigeoid, so without a height: {points}.",
                    points=name_points(points.ids, off),
                )
            )
    if (aloft := (final[:, 2] < _LIKELY_HEIGHTS[0]) | (final[:, 2] > _LIKELY_HEIGHTS[1])).any():
        warnings.append(
            _(
                "Far above or below any ground in S-JTSK: {points}. Look for a mistyped digit.",
                points=name_points(points.ids, aloft),
            )
        )
    extrapolated = new & beyond_ring(
        correction.nodes[correction.rim], transformed[:, :2], _ON_THE_RIM
    )
    if extrapolated.any():
        warnings.append(
            _(
                "Extrapolated, outside the triangles of the control: {points}. The key is least "
                "sure there; add a control point beyond them.",
                points=name_points(points.ids, extrapolated),
            )
        )
    return Placement(
        points.with_coordinates(final, kind), transformed, extrapolated, tuple(warnings)
    )
