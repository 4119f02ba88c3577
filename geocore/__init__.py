"""3D geodesy: ellipsoids, spatial problems, national systems, field books, networks and keys.

The names below are the public interface. The modules behind them are private and may move.
Lengths are in metres and angles in degrees, unless a name or docstring says otherwise.
"""

import importlib

from geocore.version import __version__ as __version__

# Each is imported when it is first used, so that neither the command nor the page waits for all.
_NAMES = {
    "base.angles": ("format_angle", "parse_angle"),
    "base.errors": ("GeocoreError", "GeocoreWarning"),
    "base.points": ("PointList",),
    "datums.conversion": ("Conversion", "convert", "convert_points"),
    "datums.helmert": ("Helmert",),
    "datums.plane_key": ("PlaneKey",),
    "datums.pole": ("pole_on",),
    "datums.systems": ("system_names",),
    "formats.grids": ("read_geoid",),
    "formats.measurement_reading": ("MeasurementsRead", "read_measurements"),
    "formats.options": ("ReadOptions",),
    "formats.reading": ("Reading", "read_points"),
    "formats.stored.keys": ("dump_key", "load_key", "proj_pipeline", "proj_tinshift"),
    "formats.writers.choices": ("write_points",),
    "geometry.arcs": ("latitude_from_arc", "meridian_arc", "parallel_arc", "quadrangle_area"),
    "geometry.ellipsoid": ("BESSEL", "GRS80", "HAYFORD", "KRASOVSKY", "WGS84", "Ellipsoid"),
    "geometry.geocentric": ("geocentric_to_geodetic", "geodetic_to_geocentric", "iterate_latitude"),
    "geometry.local_frames": (
        "deflection_of_vertical",
        "geocentric_to_local",
        "local_to_geocentric",
        "local_to_polar",
        "polar_to_local",
        "rotate_local",
    ),
    "geometry.polar_motion": ("PolarMotion",),
    "geometry.spatial": (
        "azimuth_from_backsight",
        "direction_cosines",
        "geodesic",
        "solve_direct",
        "solve_inverse",
    ),
    "tasks.job.saved": ("add_to_job", "job_points", "read_job", "write_job"),
    "jobs.job": ("Job",),
    "keys.cartesian_fit": ("HelmertFit", "PlaneFit", "fit_helmert", "fit_plane"),
    "keys.gnss_fit": ("GnssFit", "fit_gnss"),
    "keys.local_key": ("LocalKey",),
    "projections.krovak": ("Krovak", "ModifiedKrovak"),
    "projections.transverse_mercator": ("TransverseMercator",),
    "survey.books.book": ("ComputedBook", "compute_book"),
    "survey.books.checks": ("Limits",),
    "survey.measurements": ("Instrument", "Measurements", "Observation"),
    "survey.networks.network": ("AdjustedNetwork", "adjust_network"),
    "survey.point_adjustment": ("AdjustedPoint", "adjust_point"),
    "survey.rays": ("RayIntersection", "intersect_rays", "intersect_sights"),
    "survey.staking": ("StakeOut", "stake_out"),
}
_MODULES = {name: module for module, names in _NAMES.items() for name in names}
__all__ = sorted([*_MODULES, "__version__"])


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'geocore' has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(f"geocore.{_MODULES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
