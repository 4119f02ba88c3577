"""Published cases, as plain functions that run both under pytest and inside Pyodide.

Those that take `reference` read other people's files from that folder.
"""

import json
import re
import warnings
from xml.etree import ElementTree

import numpy as np

import geocore as g
from geocore.keys.corrections import Correction
from support import close, ground, paper_lists, paper_tables

GON = 0.9
METHOD_TABLES = ["weighted-mean", "tin", "tin-H1-H2-H4", "multiquadric", "similarity", "affine"]
# Reported from the two states' services: ETRS89, the system, its Y, X, H and the tolerance.
CHECK_POINTS = [
    ((48.375253425, 17.590843219, 183.494), "sk-jtsk03", (535523.814, 1258745.909, 140.300), 1e-3),
    ((48.375253425, 17.590843219, 183.494), "sk-jtsk", (535523.000, 1258746.000, 140.300), 1e-3),
    ((48.996060656, 21.240397244, 291.660), "sk-jtsk03", (262645.236, 1208903.669, 251.900), 1e-3),
    ((48.996060656, 21.240397244, 291.660), "sk-jtsk", (262646.000, 1208904.000, 251.900), 1e-3),
    ((48.734072842, 19.139241439, 384.234), "sk-jtsk03", (418268.966, 1228643.143, 340.800), 1e-3),
    ((48.734072842, 19.139241439, 384.234), "sk-jtsk", (418269.000, 1228643.000, 340.800), 1e-3),
    ((50, 14, 100), "cz-jtsk05", (5774041.357, 6048448.769, 54.368), (1e-3, 1e-3, 3e-3)),
    ((50, 14, 100), "cz-jtsk", (774041.354, 1048448.752, 54.368), 3e-3),
]


def _y_first(table):
    return np.array(list(table["values"].values()))[:, ::-1]


def case_hankovsky_tables_3_and_4():
    tables, fit = paper_tables(), g.fit_gnss(*paper_lists(), "wgs84-xyz")
    close(
        fit.transformed[:, :2],
        _y_first(tables["transformed_m"]),
        tables["transformed_m"]["tolerance"],
    )
    close(
        fit.quality.residuals[:, :2] * 1000,
        _y_first(tables["residuals_mm"]),
        tables["residuals_mm"]["tolerance"],
    )
    close(fit.key.helmert.scale_ppm, -8.89, 0.005)


def case_hankovsky_tables_5():
    tables, (gnss, control) = paper_tables(), paper_lists()
    corrections, places = tables["corrections_mm"], _y_first(tables["transformed_m"])
    for name in METHOD_TABLES:
        method, triangle = ("tin", ["H1", "H2", "H4"]) if name.startswith("tin-") else (name, None)
        fit = g.fit_gnss(gnss, control, "wgs84-xyz", correction=method, triangle=triangle)
        close(fit.corrections[4:] * 1000, _y_first(corrections[name]), corrections["tolerance"])
        close(fit.points.coordinates[:4], control.coordinates, 0)
        printed = Correction(
            method, places[:4], _y_first(tables["residuals_mm"]), triangle=triangle and (0, 1, 3)
        )
        found = printed.for_points(places[4:]).at(places[4:])
        close(found, _y_first(corrections[name]), corrections["tolerance_from_table_4_residuals"])


def case_sedlak_examples_1_and_2():
    polar = np.array(
        [[43.2651, 1503.996, 99.4043], [171.1571, 2074.261, 127.3827], [317.4824, 854.953, 79.0503]]
    )
    local = [
        [1169.787, 945.201, 14.073],
        [-1695.113, 825.247, -864.938],
        [219.401, -778.761, 276.295],
    ]
    close(g.polar_to_local(polar * [GON, 1, GON]), local, 1e-3)
    local = [
        [1330.192, 1073.217, 125.971],
        [1022.638, 711.290, -1027.055],
        [677.459, -256.366, 836.008],
    ]
    found = g.local_to_polar(local) / [GON, 1, GON]
    close(found[:, ::2], [[43.2190, 95.3163], [38.6892, 143.8948], [376.9691, 45.4519]], 1e-4)
    close(found[:, 1], [1713.789, 1614.486, 1106.157], 1e-3)


def case_sphere_radii():
    for ellipsoid, kilometres in ((g.BESSEL, 6370.3), (g.KRASOVSKY, 6371.1), (g.WGS84, 6371.0)):
        close(np.array(ellipsoid.spheres()) / 1000, [kilometres] * 3, 0.05)
    close(g.GRS80.b, 6356752.314, 5e-4)


def case_geocentric_pitfalls():
    points = [(0, 0, 6356752.314245), (0, 0, -6356852.314245), (6378136, 0, 0)]
    close(g.geocentric_to_geodetic(points, g.WGS84), [(90, 0, 0), (-90, 0, 100), (0, 0, -1)], 1e-6)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        inside = g.geocentric_to_geodetic([(521850, 0, 0), (0, 0, 1)], g.WGS84)
    close(inside, [(0, 0, -5856287), (90, 0, -6356751.314)], 5e-4)
    assert "probably not geocentric" in str(caught[0].message)


def case_scale_times_rotation_is_kept():
    key = g.Helmert(
        [-608.9799, -187.0679, -612.3403],
        [-4.4207, -3.66447, 12.37168],
        19.9548,
        convention="position-vector",
        model="small-angle",
    )
    start = g.geodetic_to_geocentric([41.9826334722222, 21.4349724166667, 292.179], g.WGS84)
    close(key.forward(start), [4419366.0891, 1735521.7489, 4243879.2788], 1e-4)


def case_rays():
    origins = [[0, 0, 0], [100, 0, 0]]
    directions = g.polar_to_local([[45, 1, 80], [315, 1, 80]])[:, [1, 0, 2]]
    close(g.intersect_rays(origins, directions).point, [50, 50, 12.468], 5e-4)


def case_state_check_points():
    close(g.Krovak().forward([50, 14]), [774126.553, 1048524.830], 5e-4)
    for etrs89, system, plane, tolerance in CHECK_POINTS:
        limits = np.broadcast_to(tolerance, 3)
        assert (np.abs(g.convert(etrs89, "etrs89", system) - plane) <= limits).all(), system
        back = g.convert(plane, system, "etrs89")
        assert ground(back[:2], etrs89[:2])[0] <= limits[0], system
        close(back[2], etrs89[2], limits[2])


def _gie_cases(path):
    """Each as options, whether it is inverse, tolerance, input and expected output."""
    metres = {"nm": 1e-9, "um": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1}
    for line in path.read_text().replace("\\\n", " ").splitlines():
        word, _space, rest = re.sub(r"\s+", " ", line.partition("#")[0]).strip().partition(" ")
        if word == "operation":
            words = re.sub(r" ?= ?", "=", rest).replace("+", "").split()
            options, inverse = dict((each + "=").split("=")[:2] for each in words), False
        elif word == "tolerance":
            size, unit = re.fullmatch(r"([\d.]+) ?(\w+)", rest).groups()
            tolerance = float(size) * metres[unit]
        elif word == "direction":
            inverse = rest == "inverse"
        elif word == "accept":
            given = np.array(rest.split(), float)
        elif word == "expect":
            yield options, inverse, tolerance, given, np.array(rest.split(), float)


def _gie_projection(options):
    """The projection, the sign of its plane coordinates, and the prime meridian's shift."""
    if "krovak" in options["proj"]:
        modified = options["proj"] == "mod_krovak"
        sign = 1 if "czech" in options else -1
        return (g.ModifiedKrovak() if modified else g.Krovak()), sign, -(17 + 2 / 3) * modified
    if options["proj"] == "utm":
        return g.TransverseMercator(g.GRS80, int(options["zone"]) * 6 - 183, 0.9996, 500_000), 1, 0
    return g.TransverseMercator(g.GRS80, 0), 1, 0


def _gie_helmert(options, epoch):
    def value(name):
        years = epoch - float(options["t_epoch"]) if "t_epoch" in options else 0
        return float(options.get(name, 0)) + years * float(options.get("d" + name, 0))

    return g.Helmert(
        [value(axis) for axis in "xyz"],
        [value("r" + axis) for axis in "xyz"],
        value("s"),
        convention=options["convention"].replace("_", "-"),
        model="exact" if "exact" in options else "small-angle",
        pivot=[value("p" + axis) for axis in "xyz"],
    )


def case_proj(reference):
    met = []
    for name in ("selected.gie", "GDA.gie"):
        for options, inverse, tolerance, given, expected in _gie_cases(reference / "proj" / name):
            kind = options["proj"]
            # PROJ's approximate series, other units and other methods are not ours.
            if {"approx", "to_meter", "theta", "step"} & set(options) or options.get(
                "algo"
            ) == "evenden_snyder":
                continue
            if kind in ("krovak", "mod_krovak", "etmerc", "tmerc", "utm"):
                projection, sign, meridian = _gie_projection(options)
                if inverse:
                    if kind == "krovak" and options["ellps"] == "GRS80":
                        # PROJ's Krovak is always on Bessel, yet its inverse divides by this a.
                        given = given * g.BESSEL.a / g.GRS80.a
                    assert (
                        ground(projection.inverse(sign * given[:2]), expected[1::-1])[0]
                        <= tolerance
                    ), options
                else:
                    close(
                        sign * projection.forward([given[1], given[0] + meridian]),
                        expected[:2],
                        tolerance,
                    )
            elif kind in ("helmert", "molobadekas"):
                close(_gie_helmert(options, given[-1]).forward(given[:3]), expected[:3], tolerance)
            elif kind == "cart" and inverse:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore", g.GeocoreWarning)
                    assert (
                        ground(g.geocentric_to_geodetic(given, g.GRS80), expected[[1, 0, 2]])[0]
                        <= tolerance
                    )
            elif kind == "cart":
                close(g.geodetic_to_geocentric(given[[1, 0, 2]], g.GRS80), expected, tolerance)
            elif kind == "topocentric":
                station = [float(options[f"{axis}_0"]) for axis in "XYZ"]
                lat, lon, _h = g.geocentric_to_geodetic(station, g.WGS84)
                close(
                    g.geocentric_to_local(given, station, lat, lon)[[1, 0, 2]], expected, tolerance
                )
            else:
                continue
            met.append(kind)
    assert set(met) == {
        "krovak",
        "mod_krovak",
        "etmerc",
        "tmerc",
        "utm",
        "helmert",
        "molobadekas",
        "cart",
        "topocentric",
    }


def _gigs_rows(path):
    rows = [
        line.split("\t")
        for line in path.read_text(encoding="utf-8").splitlines()
        if line.startswith("GIGS")
    ]
    count = rows[0].index("FORWARD" if "FORWARD" in rows[0] else "REVERSE")
    return np.array([row[1 : count - 1] for row in rows], float), np.array(
        [row[count] == "FORWARD" for row in rows]
    )


def case_gigs_transverse_mercator(reference):
    parts = [
        g.TransverseMercator(g.WGS84, -2, 0.9996012717, 400_000, -100_000, 49),
        g.TransverseMercator(g.WGS84, 3, 0.9996, 500_000),
        g.TransverseMercator(g.GRS80, 141, 0.9996, 500_000, 10_000_000),
        g.TransverseMercator(g.GRS80, -60, 1, 5_500_000, 0, -90),
    ]
    for number, projection in enumerate(parts, 1):
        rows, _forward = _gigs_rows(
            reference / f"gigs/GIGS_conv_5101_TM_output_part{number}_JHS.txt"
        )
        plane = rows[:, :1:-1] if number == 4 else rows[:, 2:]
        close(projection.forward(rows[:, :2]), plane, 0.03)
        assert ground(projection.inverse(plane), rows[:, :2]).max() <= 0.03


def case_gigs_geocentric(reference):
    rows, _forward = _gigs_rows(reference / "gigs/GIGS_tfm_5201_GeogGeocen_output.txt")
    close(g.geodetic_to_geocentric(rows[:, 3:], g.WGS84), rows[:, :3], 0.01)
    assert ground(g.geocentric_to_geodetic(rows[:, :3], g.WGS84), rows[:, 3:]).max() <= 0.01


def case_gigs_keys(reference):
    airy = g.Ellipsoid.from_parameters(6377563.396, inverse_flattening=299.3249646)
    table = (
        (reference / "gigs/GIGS_user_3208_CoordTfm.txt").read_text(encoding="utf-8").splitlines()
    )
    for name, code, ellipsoid, convention in (
        ("5203_PosVec_output_part", "61314", airy, "position-vector"),
        ("5204_CoordFrame_output_part", "15929", g.HAYFORD, "coordinate-frame"),
        ("5205_MolBad_output_part", "61003", g.BESSEL, "coordinate-frame"),
        ("5212_3trnslt_Geog3D_output_EPSGconcat", "61196", airy, "coordinate-frame"),
        ("5213_3trnslt_Geog2D_output_EPSGconcat", "61196", airy, "coordinate-frame"),
    ):
        cells = next(line for line in table if line.startswith(code)).split("\t")
        values = [float(cells[place].replace("NULL", "0")) for place in (9, *range(13, 38, 3))]
        key = g.Helmert(
            values[:3],
            values[3:6],
            values[6],
            convention=convention,
            model="small-angle",
            pivot=values[7:],
        )
        for path in sorted((reference / "gigs").glob(f"GIGS_tfm_{name}*")):
            rows, forward = _gigs_rows(path)
            size = rows.shape[1] // 2
            first, second = (
                np.pad(half, ((0, 0), (0, 3 - size))) for half in (rows[:, :size], rows[:, size:])
            )
            there = g.geocentric_to_geodetic(
                key.forward(g.geodetic_to_geocentric(first, ellipsoid)), g.WGS84
            )
            back = g.geocentric_to_geodetic(
                key.inverse(g.geodetic_to_geocentric(second, g.WGS84)), ellipsoid
            )
            found = np.where(forward[:, None], there, back)
            expected = np.where(forward[:, None], second, first)
            # The files' own tolerances: 0.0000003° in position, and 0.03 m.
            assert ground(found[:, :2], expected[:, :2]).max() <= 3e-7 * 111_200, path.name
            if size == 3:
                close(found[:, 2], expected[:, 2], 0.03)


def case_geographiclib(reference):
    rows = np.loadtxt(reference / "geographiclib/TMcoords-10.dat")
    projection = g.TransverseMercator(g.WGS84, 0, 0.9996)
    close(projection.forward(rows[:, :2]), rows[:, 2:4], 10e-9)
    assert ground(projection.inverse(rows[:, 2:4]), rows[:, :2]).max() <= 10e-9
    scale, convergence = projection.factors(rows[:, :2])
    close(scale, rows[:, 5], 1e-9)
    close(convergence, rows[:, 4], 1e-7)
    for lat1, lon1, _azimuth, lat2, lon2, _back, length, *_rest in np.loadtxt(
        reference / "geographiclib/GeodTest-100.dat"
    ):
        close(g.geodesic([lat1, lon1, 0], [lat2, lon2, 0], g.WGS84).length, length, 20e-9)


def case_erfa(reference):
    cases = json.loads((reference / "iers/erfa_vectors.json").read_text())
    pole, point = cases["pom00"], np.array(cases["gc2gd_GRS80"]["xyz"])
    motion = g.PolarMotion(np.degrees(pole["xp"]) * 3600, np.degrees(pole["yp"]) * 3600)
    close(motion.to_conventional(point), np.array(pole["rpom"]) @ point, 1e-4)
    for case in (cases["gc2gd_GRS80"], cases["gd2gc_GRS80"]):
        expected = [np.degrees(case["lat"]), np.degrees(case["lon"]), case["h"]]
        assert ground(g.geocentric_to_geodetic(case["xyz"], g.GRS80), expected)[0] <= 1e-8


def case_czepos(reference):
    etrs89 = g.read_points((reference / "czepos/czepos_etrs.txt").read_bytes(), "etrs89")
    given = g.read_points((reference / "czepos/czepos_jtsk.txt").read_bytes(), "cz-jtsk")
    assert len(given.points) == 28
    assert etrs89.points.ids == given.points.ids
    assert not etrs89.problems + given.problems
    misses = np.hypot(
        *(g.convert(etrs89.points.coordinates, "etrs89", "cz-jtsk") - given.points.coordinates)[
            :, :2
        ].T
    )
    close([np.sqrt((misses**2).mean()), misses.max()], [0.028, 0.092], 5e-4)


def _gama_observations(network):
    kinds = {"direction": "direction", "s-distance": "distance", "z-angle": "zenith"}
    for group in network.iterfind(".//{*}obs"):
        for each in group:
            kind = kinds[each.tag.partition("}")[2]]
            value, sigma = float(each.get("val")), float(each.get("stdev"))
            measured = (
                (value, sigma / 1000) if kind == "distance" else (value * GON, sigma * 1e-4 * GON)
            )
            heights = (float(each.get(name, 0)) for name in ("from_dh", "to_dh"))
            yield g.Observation(
                each.get("from", group.get("from")), each.get("to"), kind, *measured, *heights
            )


def case_gnu_gama(reference):
    inputs = sorted((reference / "gama").glob("*.gkf"))
    assert len(inputs) == 3
    for path in inputs:
        network, result = ElementTree.parse(path), ElementTree.parse(path.with_suffix(".xml"))
        fixed = [point for point in network.iterfind(".//{*}point") if point.get("fix")]
        known = g.PointList(
            [point.get("id") for point in fixed],
            [[float(point.get(axis)) for axis in "xyz"] for point in fixed],
        )
        found = g.adjust_point(known, list(_gama_observations(network)))
        close(
            found.coordinates,
            [float(result.findtext(f".//{{*}}adjusted/{{*}}point/{{*}}{axis}")) for axis in "xyz"],
            1e-4,
        )
        m0 = float(result.findtext(".//{*}aposteriori")) / float(result.findtext(".//{*}apriori"))
        close(found.m0 / m0, 1, 0.01)
        size, band = (
            int(result.findtext(".//{*}dim")),
            [float(cell.text) for cell in result.iterfind(".//{*}flt")],
        )
        east, north, up = np.sqrt([band[0], band[size], band[2 * size - 1]]) / 1000
        close(found.uncertainty.sigmas / [north, east, up], [1, 1, 1], 0.01)


CASES = {
    name.removeprefix("case_"): case
    for name, case in list(globals().items())
    if name.startswith("case_")
}


def needs_reference(case):
    return case.__code__.co_argcount == 1
