"""Surveys whose readings come from pyproj, and field books that hold them."""

from functools import cache

import numpy as np
import pyproj

# In the mountains of the north-east, where Krovak's scale changes fastest.
HIGH_SITE = {
    "K1": [250000.0, 1160000.0, 1480.0],
    "K2": [251200.0, 1159700.0, 1610.0],
    "K3": [251500.0, 1161100.0, 1390.0],
    "K4": [250100.0, 1161300.0, 1550.0],
    "S1": [250400.0, 1160350.0, 1500.0],
    "S2": [251000.0, 1160450.0, 1535.0],
    "S3": [250750.0, 1160950.0, 1470.0],
    "D1": [250450.0, 1160420.0, 1512.0],
    "D2": [249300.0, 1160900.0, 1725.0],
    "D3": [250900.0, 1160700.0, 1490.0],
}
# The plane's code, its geographic system, the ellipsoid, and whether EPSG gives X first.
_SYSTEMS = {"sjtsk": (5513, 4156, "bessel", True), "utm34": (25834, 4258, "GRS80", False)}


@cache
def _to_geographic(system):
    return pyproj.Transformer.from_crs(*_SYSTEMS[system][:2])


def geodetic(place, system="sjtsk"):
    return (
        *_to_geographic(system).transform(*place[1::-1] if _SYSTEMS[system][3] else place[:2]),
        place[2],
    )


def topocentric(start, end, ellipsoid):
    """East, north and up between two rows of φ, λ, h."""
    return pyproj.Transformer.from_pipeline(
        f"+proj=pipeline +step +proj=cart +ellps={ellipsoid} +step +proj=topocentric "
        f"+ellps={ellipsoid} +lat_0={float(start[0])!r} +lon_0={float(start[1])!r} "
        f"+h_0={float(start[2])!r}"
    ).transform(end[1], end[0], end[2])


def measure(station, target, hi=0, ht=0, system="sjtsk", refraction=0.13):
    """Azimuth and zenith angle in gon, and the slope distance."""
    ends = (
        geodetic(np.add(place, [0, 0, up]), system) for place, up in ((station, hi), (target, ht))
    )
    east, north, up = topocentric(*ends, _SYSTEMS[system][2])
    level = np.hypot(east, north)
    zenith = np.arctan2(level, up) - refraction * level / (2 * 6_380_000)
    return np.arctan2(east, north) * 200 / np.pi % 400, zenith * 200 / np.pi, np.hypot(level, up)


def observe(points, plan, system="sjtsk", noise=None):
    """`plan` lists each set-up as "station backsight backsight / detail detail".

    It gives (station, hi, rows), each row being target, ht, direction, zenith, slope, is_backsight.
    """
    setups = []
    for number, text in enumerate(plan):
        (station, *backsights), detail = (part.split() for part in f"{text} /".split("/")[:2])
        hi, zero, rows = 1.5 + 0.023 * (number % 7), 37.1234 * (number + 1), []
        for target in (*backsights, *detail):
            ht = 1.6 if target in backsights else 2.0
            values = np.array(measure(points[station], points[target], hi, ht, system))
            values += noise.normal(0, [0.0007, 0.0007, 0.002]) if noise else 0
            rows.append([target, ht, (values[0] - zero) % 400, *values[1:], target in backsights])
        setups.append((station, hi, rows))
    return setups


def as_mapa2(setups, more=2):
    """With `more` digits than instruments write."""
    lines = ["9999", "999999999", "100001", "1", "3", "0", "0"]
    for station, hi, rows in setups:
        lines.append(f"1 {station} {hi:.3f}")
        for is_first in (True, False):
            lines += [
                f"{target} {slope:.{3 + more}f} {ht:.3f} "
                + " ".join(f"{angle:.{4 + more}f}" for angle in (direction, zenith))
                for target, ht, direction, zenith, slope, is_backsight in rows
                if is_backsight == is_first
            ]
            lines.append("-1" if is_first else "/")
    return "\n".join([*lines, "-2", ""])


def listed(points, names=None):
    return "\n".join(
        f"{name} " + " ".join(f"{each:.4f}" for each in points[name]) for name in names or points
    )
