"""A simulated site, with its truth from pyproj: points in plain S-JTSK, and their sights."""

import numpy as np
import pyproj

PLANE = {
    "K1": [420800.0, 1239340.0, 305.0],
    "K2": [421830.0, 1239360.0, 316.0],
    "K3": [421740.0, 1240370.0, 311.0],
    "K4": [420790.0, 1240340.0, 296.0],
    "K5": [421350.0, 1239760.0, 338.0],
    "S1": [421160.0, 1239890.0, 307.0],
    "S2": [421510.0, 1239570.0, 314.0],
}
MAST = np.array([421230.0, 1239560.0, 335.0])

_KROVAK = pyproj.Transformer.from_crs(5513, 4156)
_BESSEL = pyproj.Transformer.from_pipeline("+proj=cart +ellps=bessel")
SLOVAK_KEY = (
    "+proj=helmert +x=485.021 +y=169.465 +z=483.839 +rx=-7.786342 +ry=-4.397554 +rz=-4.102655 "
    "+convention=coordinate_frame +exact"
)
_KEY = pyproj.Transformer.from_pipeline(SLOVAK_KEY)


def on_bessel(plane):
    """φ, λ, and H for the height."""
    return (*_KROVAK.transform(plane[1], plane[0]), plane[2])


def _measured(plane):
    """That key leaves heights as they are, so the quasigeoid's is added."""
    lat, lon, h = on_bessel(plane)
    return _KEY.transform(*_BESSEL.transform(lon, lat, h + 43.4))


def polar(start, end, ellipsoid):
    """Azimuth, zenith angle and slope distance between two rows of φ, λ, h."""
    east, north, up = pyproj.Transformer.from_pipeline(
        f"+proj=pipeline +step +proj=cart +ellps={ellipsoid} +step +proj=topocentric "
        f"+ellps={ellipsoid} +lat_0={start[0]!r} +lon_0={start[1]!r} +h_0={float(start[2])!r}"
    ).transform(end[1], end[0], end[2])
    level = np.hypot(east, north)
    return (
        np.degrees(np.arctan2(east, north)) % 360,
        np.degrees(np.arctan2(level, up)),
        np.hypot(level, up),
    )


def sight(start, end):
    """Bearing in the grid, zenith angle and slope distance."""
    bearing = np.degrees(np.arctan2(end[0] - start[0], end[1] - start[1])) % 360
    return bearing, *polar(on_bessel(start), on_bessel(end), "bessel")[1:]


def listed(points):
    return "\n".join(f"{name} {a:.4f} {b:.4f} {c:.4f}" for name, (a, b, c) in points.items())


GNSS = listed({name: _measured(plane) for name, plane in PLANE.items()})
CONTROL = listed({name: plane for name, plane in PLANE.items() if name.startswith("K")})
