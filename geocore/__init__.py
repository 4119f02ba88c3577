"""3D geodesy: ellipsoids, spatial problems, national systems, and GNSS into S-JTSK.

The names below are the public interface. The modules behind them are private and may move.
Lengths are in metres and angles in degrees, unless a name or docstring says otherwise.
"""

from typing import TYPE_CHECKING

from geocore.base.angles import format_angle, parse_angle
from geocore.base.errors import GeocoreError, GeocoreWarning
from geocore.base.points import PointList
from geocore.datums.conversion import Conversion, convert, convert_points
from geocore.datums.helmert import Helmert
from geocore.datums.plane_key import PlaneKey
from geocore.datums.pole import pole_on
from geocore.datums.systems import system_names
from geocore.formats.options import ReadOptions
from geocore.formats.reading import Reading, read_points
from geocore.formats.stored.keys import dump_key, load_key, proj_pipeline, proj_tinshift
from geocore.formats.writers.choices import write_points
from geocore.geometry.arcs import latitude_from_arc, meridian_arc, parallel_arc, quadrangle_area
from geocore.geometry.ellipsoid import BESSEL, GRS80, HAYFORD, KRASOVSKY, WGS84, Ellipsoid
from geocore.geometry.geocentric import (
    geocentric_to_geodetic,
    geodetic_to_geocentric,
    iterate_latitude,
)
from geocore.geometry.local_frames import (
    deflection_of_vertical,
    geocentric_to_local,
    local_to_geocentric,
    local_to_polar,
    polar_to_local,
    rotate_local,
)
from geocore.geometry.polar_motion import PolarMotion
from geocore.geometry.spatial import (
    azimuth_from_backsight,
    direction_cosines,
    geodesic,
    solve_direct,
    solve_inverse,
)
from geocore.keys.cartesian_fit import HelmertFit, PlaneFit, fit_helmert, fit_plane
from geocore.keys.gnss_fit import GnssFit, fit_gnss
from geocore.keys.local_key import LocalKey
from geocore.projections.krovak import Krovak, ModifiedKrovak
from geocore.projections.transverse_mercator import TransverseMercator
from geocore.survey.rays import RayIntersection, intersect_rays, intersect_sights
from geocore.version import __version__

if TYPE_CHECKING:
    from geocore.formats.grids import read_geoid
    from geocore.survey.observations import Observation
    from geocore.survey.point_adjustment import AdjustedPoint, adjust_point

__all__ = [
    "BESSEL",
    "GRS80",
    "HAYFORD",
    "KRASOVSKY",
    "WGS84",
    "AdjustedPoint",
    "Conversion",
    "Ellipsoid",
    "GeocoreError",
    "GeocoreWarning",
    "GnssFit",
    "Helmert",
    "HelmertFit",
    "Krovak",
    "LocalKey",
    "ModifiedKrovak",
    "Observation",
    "PlaneFit",
    "PlaneKey",
    "PointList",
    "PolarMotion",
    "RayIntersection",
    "ReadOptions",
    "Reading",
    "TransverseMercator",
    "__version__",
    "adjust_point",
    "azimuth_from_backsight",
    "convert",
    "convert_points",
    "deflection_of_vertical",
    "direction_cosines",
    "dump_key",
    "fit_gnss",
    "fit_helmert",
    "fit_plane",
    "format_angle",
    "geocentric_to_geodetic",
    "geocentric_to_local",
    "geodesic",
    "geodetic_to_geocentric",
    "intersect_rays",
    "intersect_sights",
    "iterate_latitude",
    "latitude_from_arc",
    "load_key",
    "local_to_geocentric",
    "local_to_polar",
    "meridian_arc",
    "parallel_arc",
    "parse_angle",
    "polar_to_local",
    "pole_on",
    "proj_pipeline",
    "proj_tinshift",
    "quadrangle_area",
    "read_geoid",
    "read_points",
    "rotate_local",
    "solve_direct",
    "solve_inverse",
    "system_names",
    "write_points",
]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """These are imported when first used, so that the page does not wait for them."""
        if name == "read_geoid":
            from geocore.formats.grids import read_geoid

            return read_geoid
        if name not in ("Observation", "AdjustedPoint", "adjust_point"):
            raise AttributeError(f"module 'geocore' has no attribute {name!r}")
        from geocore.survey import point_adjustment

        return getattr(point_adjustment, name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
