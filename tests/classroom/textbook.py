"""The exercises as a student solves them, by the papers' formulas and PROJ. It uses no geocore."""

import re

import numpy as np
import pyproj

SECOND = np.pi / 648000
KROVAK = pyproj.Transformer.from_crs("EPSG:4156", "EPSG:5513")


class Calculator:
    """Keeps `digits` of what is written down. `misread` scales every given angle."""

    def __init__(self, ellipsoid, digits=16, misread=1.0):
        self.shape, self.digits, self.misread = pyproj.Geod(ellps=ellipsoid), digits, misread
        self.a, self.e2 = self.shape.a, self.keep(self.shape.es)

    def keep(self, values):
        kept = [float(f"{each:.{self.digits}g}") for each in np.ravel(values)]
        return np.reshape(kept, np.shape(values))[()]

    def read(self, text):
        """A number, or an angle in radians."""
        if not re.search("°|gon", text):
            return float(text)
        parts = [float(each) for each in re.findall(r"[\d.]+", text)]
        value = self.keep(sum(each / 60**place for place, each in enumerate(parts)))
        return np.radians(value * (0.9 if "gon" in text else 1) * self.misread)

    def trig(self, angle):
        return self.keep([np.sin(angle), np.cos(angle)])

    def w(self, lat):
        return self.keep(np.sqrt(1 - self.e2 * self.trig(lat)[0] ** 2))

    def n(self, lat):
        return self.keep(self.a / self.w(lat))

    def xyz(self, lat, lon, h):
        n = self.n(lat)
        return self.keep(self.axes(lat, lon)[:, 2] * [n + h, n + h, n * (1 - self.e2) + h])

    def axes(self, lat, lon):
        (sf, cf), (sl, cl) = self.trig(lat), self.trig(lon)
        return self.keep([[-sf * cl, -sl, cf * cl], [-sf * sl, cl, cf * sl], [cf, 0, sf]])

    def local(self, azimuth, zenith):
        (sa, ca), (sz, cz) = self.trig(azimuth), self.trig(zenith)
        return np.array([sz * ca, sz * sa, cz])

    def degrees(self, angle):
        return self.keep(np.degrees(angle))

    def geodetic(self, x, y, z):
        p = self.keep(np.hypot(x, y))
        lats = [self.degrees(np.arctan(z / (1 - self.e2) / p))]
        for _round in range(6):
            lat = np.radians(lats[-1])
            lats.append(self.degrees(np.arctan((z + self.n(lat) * self.e2 * np.sin(lat)) / p)))
        found = {"p": p, "lat_1": lats[0], "N_1": self.n(np.radians(lats[0])), "lat_2": lats[1]}
        h = self.keep(p / self.trig(lat)[1]) - self.n(lat)
        return found | {"lat": lats[-1], "lon": self.degrees(np.arctan2(y, x)), "h": h}


def by(keys, values):
    return dict(zip(keys.split(), values, strict=True))


def polar(x, y, z):
    level = np.hypot(x, y)
    return np.degrees(np.arctan2(y, x)) % 360, np.hypot(level, z), np.degrees(np.arctan2(level, z))


def ellipsoid(c, v):
    lat, (sine, cosine) = v["lat"], c.trig(v["lat"])
    n = c.n(lat)
    m = c.keep(c.a * (1 - c.e2) / c.w(lat) ** 3)
    found = by("e2 W M N R", [c.e2, c.w(lat), m, n, np.sqrt(m * n)])
    found |= by("x parallel_radius y", [n * cosine, n * cosine, n * (1 - c.e2) * sine])
    tangents = sine / cosine * np.array([np.sqrt(1 - c.e2), 1 - c.e2])
    found |= by("reduced_lat geocentric_lat", c.degrees(np.arctan(tangents)))
    if "azimuth" in v:
        return found | {"azimuth_radius": 1 / c.keep(c.trig(v["azimuth"]) ** 2 @ [1 / n, 1 / m])}
    lats, e = np.array([lat, v["lat2"]]), np.sqrt(c.e2)
    arcs = c.keep([c.shape.inv(0, 0, 0, each)[2] for each in np.degrees(lats)])
    sines = c.trig(lats)[0]
    zones = c.keep(sines / (1 - c.e2 * sines**2) + np.arctanh(e * sines) / e)
    area = c.shape.b**2 / 2 * v["lon_span"] * (zones[1] - zones[0])
    values = [n * cosine * v["lon_span"], arcs[0], arcs[1] - arcs[0], area]
    return found | by("parallel_arc meridian_arc arc_between area", values)


def geocentric(c, v):
    if "x" in v:
        return c.geodetic(v["x"], v["y"], v["z"])
    h = v["h"] + v["zeta"]
    return by("h e2 N X Y Z", [h, c.e2, c.n(v["lat"]), *c.xyz(v["lat"], v["lon"], h)])


def local_frame(c, v):
    if "local" in v:
        return by("d A D z", [np.hypot(*v["local"][0, :2]), *polar(*v["local"][0])])
    azimuth, distance, zenith = v["polar"][0]
    local = distance * c.local(azimuth, zenith)
    found = by("d X Y Z", [np.hypot(*local[:2]), *local])
    if "x" in v:
        turned = c.axes(v["astro_lat"], v["astro_lon"]) @ local
        found |= by("dX dY dZ X_ct Y_ct Z_ct", [*turned, *turned + [v[key] for key in "xyz"]])
    return found


def polar_motion(c, v):
    xp, yp = v["xp"] * SECOND, v["yp"] * SECOND
    if "x" in v:
        x, y, z = point = np.array([v[key] for key in "xyz"])
        shift = np.array([-xp * z, yp * z, xp * x - yp * y])
        return by("dX dY dZ X Y Z", [*shift, *point + shift])
    given = np.array([v[key] for key in ("astro_lat", "astro_lon", "azimuth")])
    (sf, cf), (sl, cl) = c.trig(given[0]), c.trig(given[1])
    across = xp * sl + yp * cl
    change = np.array([yp * sl - xp * cl, -across * sf / cf, -across / cf])
    keys = "d_astro_lat d_astro_lon d_azimuth astro_lat astro_lon azimuth"
    return by(keys, c.degrees([*change, *given + change]))


def sights(c, v):
    def mark(suffix):
        return c.xyz(*(v[key + suffix] for key in ("lat", "lon", "h")))

    def cosines(suffix, azimuth, zenith):
        return c.keep(c.axes(v["lat" + suffix], v["lon" + suffix]) @ c.local(azimuth, zenith))

    def new_point(point):
        return by("X Y Z", point) | c.geodetic(*c.keep(point))

    station, axes = mark("1"), c.axes(v["lat1"], v["lon1"])
    found = by("X1 Y1 Z1", station)
    if "lat2" not in v:
        if "angle" in v:
            found["backsight_azimuth"] = polar(*(mark("_backsight") - station) @ axes)[0]
            v["azimuth"] = np.radians(found["backsight_azimuth"]) + v["angle"]
        aim = cosines("1", v["azimuth"], v["zenith"])
        found |= by("azimuth l m n", [np.degrees(v["azimuth"]) % 360, *aim])
        return found | new_point(station + v["distance"] * aim)
    base = mark("2") - station
    found |= by("dX dY dZ l m n", [*base, *base / np.linalg.norm(base)])
    if "azimuth1" not in v:
        return found | by("azimuth distance zenith", polar(*base @ axes))
    first, second = (cosines(n, v["azimuth" + n], v["zenith" + n]) for n in "12")
    lengths = np.linalg.lstsq(np.column_stack([first, -second]), base)[0]
    found |= by("l1 m1 n1 l2 m2 n2 length1 length2", [*first, *second, *lengths])
    return found | new_point(station + (base + lengths[0] * first + lengths[1] * second) / 2)


def design(x, y, z):
    """Of the linearised model: the shifts, the rotations of the frame, and the scale."""
    return np.array([[1, 0, 0, 0, -z, y, x], [0, 1, 0, z, 0, -x, y], [0, 0, 1, -y, x, 0, z]])


def key_units(v):
    turn = SECOND if v["convention"] == "coordinate-frame" else -SECOND
    return np.array([1, 1, 1, turn, turn, turn, 1e-6])


def estimated(c, v, source, target):
    """The parameters, and every source point through them. The first point is not common."""
    rows = np.array([design(*each) for each in source - c.keep(source[1:].mean(axis=0))])
    key = np.linalg.lstsq(rows[1:].reshape(-1, 7), (target - source[1:]).ravel())[0]
    return by("tx ty tz rx ry rz scale", key / key_units(v)), c.keep(source + rows @ key)


def helmert(c, v):
    if "target" in v:
        found, points = estimated(c, v, v["source"], v["target"])
        return found | by("X Y Z", points[0])
    key = np.array([v[each] for each in ("tx", "ty", "tz", "rx", "ry", "rz", "scale")]) * key_units(
        v
    )
    point = v["source"][0]
    turn = design(*point)[:, 3:6] @ key[3:6]
    return by("dX dY dZ X Y Z", [*turn, *key[:3] + (1 + key[6]) * (point + turn)])


def gnss_to_sjtsk(c, v):
    c, control = Calculator("bessel", c.digits), v["control"]
    angles = c.keep(KROVAK.transform(control[:, 1], control[:, 0], direction="INVERSE")).T
    target = np.array(
        [c.xyz(*np.radians(at), h) for at, h in zip(angles, control[:, 2], strict=True)]
    )
    found, points = estimated(c, v, v["gnss"], target)
    places = [c.geodetic(*each) for each in points]
    plane = c.keep([KROVAK.transform(each["lat"], each["lon"])[::-1] for each in places])
    weights = 1 / ((plane[1:] - plane[0]) ** 2).sum(axis=1)
    change = np.average(control[:, :2] - plane[1:], axis=0, weights=weights)
    values = [*angles[0], *target[0], *plane[0], *change, *plane[0] + change, places[0]["h"]]
    return found | by("lat1 lon1 X1 Y1 Z1 Y0 X0 dY dX Y X H", values)


SOLVERS = {
    ("ellipsoid", "arcs"): ellipsoid,
    ("geocentric",): geocentric,
    ("local",): local_frame,
    ("polar-motion",): polar_motion,
    ("direct", "inverse", "intersection"): sights,
    ("helmert",): helmert,
    ("gnss",): gnss_to_sjtsk,
}


def solve(name, given, calculator):
    """Every answer of an exercise from its given text, in metres and degrees."""
    values = {}
    for key, text in given.items():
        if "\n" in text:
            rows = (line.split()[1:] for line in text.splitlines()[1:])
            values[key] = np.array([[calculator.read(cell) for cell in row] for row in rows])
        else:
            values[key] = text if text[0].isalpha() else calculator.read(text)
    solver = next(solver for names, solver in SOLVERS.items() if name.startswith(names))
    return {key: float(calculator.keep(value)) for key, value in solver(calculator, values).items()}
