"""GNSS points on their way through a key and the projection."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from geocore.base.arrays import Array, Mask, Triple, blockwise, stack
from geocore.base.errors import GeocoreError
from geocore.base.findings import Finding, finding, naming
from geocore.base.i18n import N_, _
from geocore.base.points import PointList, ids_where, refuse_points, without_heights
from geocore.datums.conversion import convert_points, to_geographic
from geocore.datums.height_kinds import height_question
from geocore.datums.helmert import Helmert
from geocore.datums.systems import System, find_system
from geocore.datums.timing import Epoch
from geocore.geometry.geocentric import cartesian_kernel, geodetic_kernel
from geocore.projections.conformal import Projection

# The Slovak decree's limit for a common point, in metres. Sound control is far within it.
LARGE_MISS = 0.24
HIGHEST_GROUND = 100e3


@dataclass(frozen=True, eq=False)
class GnssPoints:
    """GNSS points in both forms. A missing h is NaN, and X, Y, Z assume the mean height."""

    geodetic: Array
    geocentric: Array
    findings: list[Finding]

    @classmethod
    def of(
        cls,
        points: PointList,
        system: System,
        usual_height: float = 0.0,
        epoch: Epoch | None = None,
    ) -> "GnssPoints":
        if system.kind == "projected":
            raise GeocoreError(
                _(
                    "GNSS points are X, Y, Z or φ, λ, h, and {system} is neither. Choose etrs89 "
                    "or etrs89-xyz.",
                    system=system.name,
                ),
                "source",
            )
        findings = list(filter(None, [height_question(points, system)]))
        if waits := bool(findings):
            points = without_heights(points)
        if system.moves or system.surface or epoch is not None:
            points, system, doubts = _in_a_still_frame(points, system, epoch)
            findings += doubts
        geodetic = to_geographic(points.coordinates, system)
        bad = np.isnan(geodetic[:, 0])
        message = N_(
            "The coordinates of {points} are not finite, or not valid in {system}. Correct them."
        )
        refuse_points(points.ids, bad, message, "gnss", system=system.name)
        aloft = np.abs(geodetic[:, 2]) > HIGHEST_GROUND
        message = N_(
            "More than 100 km from the Earth's surface: {points}. Check the digits, and that the "
            "list is in {system}."
        )
        refuse_points(points.ids, aloft, message, "gnss", system=system.name)
        if system.kind == "geocentric":
            return cls(geodetic, points.coordinates, findings)
        flat = np.isnan(geodetic[:, 2])
        filled = geodetic.copy()
        if flat.any():
            filled[flat, 2] = assumed = usual_height if flat.all() else geodetic[~flat, 2].mean()
            if not waits:
                words = {"height": f"{assumed:.0f}"}
                findings += naming("no-gnss-height", ids_where(points.ids, flat), words=words)
        return cls(
            geodetic,
            blockwise(lambda *row: cartesian_kernel(system.ellipsoid, *row), filled),
            findings,
        )


def _in_a_still_frame(
    points: PointList, system: System, epoch: Epoch | None
) -> tuple[PointList, System, list[Finding]]:
    """With ellipsoidal heights. So a key does not age, and serves points of any epoch."""
    still = (
        find_system("etrs89" + "-xyz" * (system.kind == "geocentric"))
        if system.moves
        else system.geographic
    )
    conversion = convert_points(replace(points, system=system.name), None, still.name, epoch=epoch)
    doubts = [each for each in conversion.findings if each.code in ("other-epoch", "rough-geoid")]
    return conversion._whole("gnss"), still, doubts


def residual_doubts(ids: Sequence[str], residuals: Array) -> list[Finding]:
    """`residuals` are in Y and X."""
    wide = ids_where(ids, np.hypot(*residuals.T) > LARGE_MISS)
    return naming("large-residuals", wide, part="position", words={"limit": str(LARGE_MISS)})


def scale_doubts(scale_ppm: float, sigma_ppm: float = np.inf) -> list[Finding]:
    """A change of 100 to 1000 ppm is doubted only where it is significant."""
    if abs(scale_ppm) <= min(max(100, 3 * sigma_ppm), 1000):
        return []
    return [finding("scale", part="position", numbers={"ppm": scale_ppm})]


def projection_of(system: System) -> Projection:
    if not system.projection:
        raise GeocoreError(
            _(
                "Control points need plane coordinates, and {system} is not projected. Choose "
                "sjtsk or another projected system; the Helmert task joins other lists.",
                system=system.name,
            ),
            "target",
        )
    return system.projection


def within_area(system: System, plane: Array) -> Mask:
    """For every realisation of S-JTSK that is the area of the plain one."""
    if not system.is_krovak:
        return np.isfinite(to_geographic(stack(*plane.T, 0.0), system)[:, 0])
    offset = 0.0 if system.extent is None else system.extent[0][0] // 1e6 * 1e6
    return np.isfinite(to_geographic(stack(*(plane - offset).T, 0.0), find_system("sjtsk"))[:, 0])


def through_key(geocentric: Array, key: Helmert, projection: Projection) -> Array:
    """Y, X and the height above the projection's ellipsoid, which stands for H."""

    def kernel(x: Array, y: Array, z: Array) -> Triple:
        lat, lon, h = geodetic_kernel(projection.ellipsoid, *key._kernel(x, y, z))
        return *projection._project(lat, lon), h

    return blockwise(kernel, geocentric)


def off_the_plane(plane: Array, projection: Projection) -> Array:
    """X, Y, Z on the projection's ellipsoid, of Y, X and the height above it."""
    return blockwise(
        lambda y, x, h: cartesian_kernel(projection.ellipsoid, *projection._unproject(y, x), h),
        plane,
    )
