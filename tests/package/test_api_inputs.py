"""Every argument of the public interface either works as meant, or raises GeocoreError."""

import dataclasses
import datetime
import inspect
import io
import subprocess
import sys
import warnings
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pyproj
import pytest

import geocore as g
from geocore.formats.content import as_content
from support import ROOT, close, paper_lists
from test_geoids import gtx

GNSS, CONTROL = paper_lists()
FIT = g.fit_gnss(GNSS, CONTROL, "etrs89-xyz", correction="tin")
PLACE, OTHER = [48.7340728, 19.1392414, 384.234], [48.7412345, 19.1512345, 402.5]
XYZ, PLANE = [3925572.514, 1523867.307, 4774932.71], [418269.12, 1228643.45, 340.81]
GEOID = g.read_geoid(gtx(np.full((40, 50), 43.0)))
LOCAL = [100.1, 20.2, 3.3]
HELMERT = {"translation": LOCAL, "rotation": [1.1, 2.2, 3.3], "scale_ppm": 2.5, "pivot": XYZ}
HELMERT |= {"convention": "position-vector", "model": "exact", "mirrored": False}
MERCATOR = {"ellipsoid": g.GRS80, "central_meridian": 21.0, "scale": 0.9996}
MERCATOR |= {"false_easting": 5e5, "false_northing": 0.0, "origin_latitude": 0.0}
KEY, MOTION = g.Helmert(**HELMERT), g.PolarMotion(0.1, 0.3)
PLANE_KEY = g.PlaneKey.similarity([1, 2], 30, 5)
ON = {"ellipsoid": g.GRS80}
HEIGHTS = {"instrument_height": 1.5, "target_height": 1.3}
FRAME = {"station": XYZ, "lat": 48.7, "lon": 19.1}
MOVED = GNSS.with_coordinates(GNSS.coordinates + 5)
KNOWN = g.PointList([1, 2], [[0, 0, 0], [100, 0, 0]])
CORNERS = g.PointList([1, 2, 3], [[0, 0, 0], [100, 0, 0], [0, 80, 0]])
# To the point 50, 50, 0.
SIGHTS = [
    g.Observation(1, "P", "azimuth", 45, 0.001),
    g.Observation(2, "P", "azimuth", 315, 0.001),
    g.Observation(1, "P", "zenith", 90, 0.001),
]

# Sound arguments for everything that takes any.
TOLERANCES = {"tolerance": 0.03, "tolerance_height": 0.06}
BOOK = "station;target;Hz [gon];HD\n1;2;0;100\n1;P;350;70.711"
MEASURED, DESIGN = g.read_measurements(BOOK).measurements, g.PointList(["P"], [[50, 50, 0]])
SITE = {"known": KNOWN, "system": "local", "refraction": 0.13, "site_height": 200.1} | TOLERANCES
TESTED = {"instrument": g.Instrument(), "sigma_known": 0.01, "suffixes": False}
JOB = g.add_to_job(g.Job(), g.PointList(["A"], [PLANE], system="sk-jtsk"))
CALLS = [
    (g.parse_angle, {"text": "48 45", "unit": "deg", "hemispheres": "NS"}),
    (g.format_angle, {"degrees": 48.7, "unit": "dms", "decimals": 3, "wrap": True, "mark": True}),
    (g.Ellipsoid, {"a": 6378137.0, "f": 0.003, "name": "own"}),
    (g.Ellipsoid.from_parameters, {"a": 6378137.0, "b": 6356752.3, "name": "own"}),
    (g.Ellipsoid.from_parameters, {"a": 6378137.0, "f": 0.003}),
    (g.Ellipsoid.from_parameters, {"a": 6378137.0, "inverse_flattening": 298.3}),
    (g.Ellipsoid.from_parameters, {"a": 6378137.0, "e2": 0.0067}),
    (g.GRS80.convert_latitude, {"lat": 48.7, "source": "geodetic", "target": "reduced"}),
    (g.GRS80.radii, {"lat": [48.7, 49.1], "azimuth": [30.1, 40.2]}),
    (g.GRS80.meridian_point, {"lat": 48.7}),
    (g.meridian_arc, {"lat": 48.7, **ON, "method": "quadrature"}),
    (g.latitude_from_arc, {"arc": 5400000.1, **ON}),
    (g.parallel_arc, {"lat": [48.7, 49.1], "lon_span": [1.1, 2.2], **ON}),
    (
        g.quadrangle_area,
        {"lat1": [48.7, 1.0], "lat2": 49.1, "lon_span": 1.1, **ON, "method": "series"},
    ),
    (g.geodetic_to_geocentric, {"points": [PLACE, OTHER], **ON}),
    (g.geocentric_to_geodetic, {"points": [XYZ], **ON}),
    (g.iterate_latitude, {"point": XYZ, **ON, "epsilon": 1e-8}),
    (g.polar_to_local, {"polar": [30.1, 100.2, 89.3]}),
    (g.local_to_polar, {"local": LOCAL}),
    (g.local_to_geocentric, {"local": [LOCAL, LOCAL], **FRAME}),
    (g.geocentric_to_local, {"points": [XYZ, XYZ], **FRAME}),
    (g.rotate_local, {"local": [LOCAL] * 3, "source": PLACE[:2], "target": OTHER[:2]}),
    (g.deflection_of_vertical, {"astronomical": [PLACE[:2]] * 3, "geodetic": OTHER[:2]}),
    (g.PolarMotion, {"xp": 0.1, "yp": 0.3}),
    (MOTION.to_conventional, {"points": XYZ}),
    (MOTION.to_instantaneous, {"points": XYZ}),
    (MOTION.directions_to_conventional, {"directions": PLACE}),
    (MOTION.directions_to_instantaneous, {"directions": PLACE}),
    (g.direction_cosines, {"lat": [48.7, 49.1], "lon": 19.1, "azimuth": 30.1, "zenith": 89.2}),
    (
        g.solve_direct,
        {"station": PLACE, "azimuth": 30.1, "zenith": 89.2, "distance": 500.3, **ON, **HEIGHTS}
        | {"sigmas": [0.001, 0.001, 0.002], "refraction": 0.13},
    ),
    (g.solve_inverse, {"station": PLACE, "target": OTHER, **ON, **HEIGHTS, "refraction": 0.13}),
    (g.azimuth_from_backsight, {"station": PLACE, "backsight": OTHER, "angle": 30.1, **ON}),
    (g.geodesic, {"station": PLACE, "target": OTHER, **ON}),
    (
        g.intersect_rays,
        {"origins": [[0.0, 0, 0], [9.1, 0, 0]], "directions": [[1.1, 1, 0], [-1.1, 1, 0]]},
    ),
    (
        g.intersect_sights,
        {"stations": [PLACE, OTHER], "azimuths": [90.1, 180.2], "zeniths": [89.1, 90.2], **ON}
        | {"instrument_heights": [1.5, 1.6], "refraction": 0.13},
    ),
    (
        g.Observation,
        {"station": "A", "target": "P", "kind": "zenith", "value": 89.1, "sigma": 0.001, **HEIGHTS}
        | {"back": "", "setup": "1", "length": 500.1, "line": 3},
    ),
    (
        g.Instrument,
        {"angle": 0.001, "distance": 0.003, "ppm": 2.1, "centring": 0.001, "height": 0.002}
        | {"rise": 0.002, "vector": 0.005},
    ),
    (
        g.read_measurements,
        {"content": BOOK, "system": "local", "angles": "gon", "read_as": "slope"}
        | {"options": g.ReadOptions(sheet=1)},
    ),
    (g.correct_measurements, {"measurements": MEASURED, "corrections": ""}),
    (
        g.compute_book,
        {"measurements": MEASURED, **SITE, **TESTED, "reduced": False, "limits": g.Limits()},
    ),
    (
        g.compute_book,
        {"measurements": MEASURED, "known": KNOWN, "system": "local"}
        | {"cadastre": "cz", "quality": "4"},
    ),
    (
        g.adjust_network,
        {"measurements": MEASURED, **SITE, **TESTED, "datum": "fixed", "frame": "auto"}
        | {"heights": True, "approximate": DESIGN, "deflections": {"1": (1.0, 2.0)}}
        | {"exclude": ["1>2 level"], "robust": False, "reweigh": False},
    ),
    (
        g.stake_out,
        {**SITE, "station": "1", "backsight": "2", "design": DESIGN, "staked": DESIGN}
        | {"reading": 10.1, **HEIGHTS},
    ),
    (
        g.stake_out,
        {"known": KNOWN, "system": "local", "line": ["1", "2"], "boards": 2.5}
        | {"chainages": g.PointList(["A", "B"], [[10, 5, 1], [20, 5, 1]])},
    ),
    (
        g.average,
        {"points": KNOWN, "system": "local", "pair_by": "distance", "reach": 0.2}
        | {"repeats": "first", "limits": "tolerance", "tolerance": 0.03, "tolerance_height": 0.1},
    ),
    (g.average, {"points": KNOWN, "system": "local", "limits": "cz", "quality": "4"}),
    (
        g.compare,
        {"old": KNOWN, "new": KNOWN, "system": "local", "purpose": "registered", "pair_by": "id"}
        | {"limits": "tolerance", **TOLERANCES},
    ),
    (g.compare, {"old": KNOWN, "new": KNOWN, "system": "local", "limits": "cz", "quality": "4"}),
    (
        g.check_measures,
        {"points": KNOWN, "measures": [("1", "2", 100.01)], "system": "local", "reduced": False}
        | {"limits": "tolerance", "tolerance": 0.03, "site_height": 300.0},
    ),
    (
        g.check_measures,
        {"points": KNOWN, "measures": [("1", "2", 100.01)], "system": "local"}
        | {"limits": "cz", "quality": "4"},
    ),
    (
        g.levelling,
        {"measurements": g.read_measurements("1 P rise 1.0 1km").measurements, "benchmarks": KNOWN}
        | {"order": "3", "limit": 0.012, "sigma": 0.002, "exclude": ["2"], "tolerance": 0.03},
    ),
    (
        g.movement,
        {"epochs": [KNOWN, KNOWN], "known": KNOWN, "system": "local", "reference": ["1", "2"]}
        | {"datum": "auto", "dates": [2025, 2026], "instrument": g.Instrument()}
        | {"sigma_listed": 0.01, "sigma_listed_height": 0.01},
    ),
    (
        g.construct,
        {"points": KNOWN, "steps": "P polar 1 50 10", "system": "local", "angles": "gon"}
        | {"limits": "tolerance", "tolerance": 0.03, "options": g.ReadOptions(sheet=1)},
    ),
    (
        g.construct,
        {"points": KNOWN, "steps": "P polar 1 50g 10", "limits": "cz", "quality": "4"}
        | {"system": "local"},
    ),
    (
        g.Parcel,
        {"id": "7", "outline": ["1", "2", "3"], "holes": [["4"]], "registered": 100.5}
        | {"arcs": ["2"], "radii": {"4": 1.5}, "line": 3},
    ),
    (
        g.areas,
        {"points": CORNERS, "parcels": [("7", ["1", "2", "3"])], "system": "local"}
        | {"limits": "cz", "quality": "4"},
    ),
    (
        g.divide_parcel,
        {"points": CORNERS, "parcel": ("7", ["1", "2", "3"]), "area": 100.5, "system": "local"}
        | {"parallel_to": ["1", "2"], "first_id": "51"},
    ),
    (
        g.divide_parcel,
        {"points": CORNERS, "parcel": ("7", ["1", "2", "3"]), "area": 100.5, "system": "local"}
        | {"through": "1", "keep": "2"},
    ),
    (
        g.Limits,
        {"orientation": 0.07, "faces": 0.02, "repeated_distance": 0.02, "reach": 1.5}
        | {"angular": 0.009, "growth": 0.005, "constant": 0.04},
    ),
    (g.read_job, {"content": g.write_job(JOB)}),
    (g.write_job, {"job": JOB}),
    (g.add_to_job, {"job": g.Job(), "points": g.job_points(JOB)}),
    (g.job_points, {"job": JOB, "system": "sk-jtsk"}),
    (
        g.adjust_point,
        {"known": KNOWN, "observations": SIGHTS, "ellipsoid": None, "refraction": 0.13}
        | {"deflections": {"1": (1.0, 2.0)}, "near": LOCAL}
        | {"instrument": g.Instrument(), "sigma_known": 0.01}
        | TOLERANCES,
    ),
    (g.TransverseMercator, MERCATOR),
    *(
        (getattr(projection, method), {"points": points})
        for projection in (g.Krovak(), g.ModifiedKrovak(), g.TransverseMercator(**MERCATOR))
        for method, points in (
            ("forward", PLACE[:2]),
            ("factors", PLACE[:2]),
            ("inverse", PLANE[:2]),
        )
    ),
    (g.Helmert, HELMERT),
    (KEY.forward, {"points": XYZ}),
    (KEY.inverse, {"points": XYZ}),
    (KEY.about, {"pivot": XYZ}),
    (g.PlaneKey, {"translation": [1.1, 2.2], "matrix": [[1.1, 0], [0, 1]], "pivot": PLANE[:2]}),
    (
        g.PlaneKey.similarity,
        {"translation": [1.1, 2.2], "rotation": 30.1, "scale_ppm": 5.1, "pivot": PLANE[:2]},
    ),
    (PLANE_KEY.forward, {"points": PLANE[:2]}),
    (PLANE_KEY.inverse, {"points": PLANE[:2]}),
    (
        g.fit_helmert,
        {"source": GNSS, "target": MOVED, "convention": "position-vector", "parameters": 7}
        | {"model": "exact", "bursa_wolf": True, "mirrored": False, "exclude": ["H1"]}
        | {"keep_suspects": True}
        | TOLERANCES,
    ),
    (
        g.fit_plane,
        {"source": GNSS, "target": MOVED, "affine": True, "mirrored": False, "exclude": ["H1"]}
        | {"tolerance": 0.03, "keep_suspects": True, "rigid": False},
    ),
    (g.convert, {"points": [PLACE, OTHER], "source": "etrs89", "target": "sk-jtsk"}),
    (g.convert_points, {"points": GNSS, "source": "etrs89-xyz", "target": "etrs89"}),
    (
        g.fit_gnss,
        {"gnss": GNSS, "control": CONTROL, "source": "etrs89-xyz", "target": "sjtsk"}
        | {"correction": "tin", "triangle": ["H1", "H2", "H3"], "smoothing": 1.5}
        | {"exclude": ["H4"], "heights": "key", "keep_suspects": True}
        | TOLERANCES,
    ),
    (
        g.convert,
        {
            "points": [PLACE, OTHER],
            "source": "itrf2020",
            "target": "utm34",
            "epoch": "2026.9",
            "geoid": GEOID,
        },
    ),
    (
        g.convert_points,
        {
            "points": GNSS,
            "source": "itrf2020-xyz",
            "target": "itrf2014",
            "epoch": "2026.9",
            "target_epoch": "2020",
            "geoid": GEOID,
        },
    ),
    (g.fit_gnss, {"gnss": GNSS, "control": CONTROL, "source": "itrf2020-xyz", "epoch": "2026.9"}),
    (FIT.key.apply, {"points": GNSS, "source": "itrf2020-xyz", "epoch": "2026.9"}),
    (g.convert, {"points": [PLACE], "source": "wgs84", "target": "utm34", "origin": "network"}),
    (
        g.convert_points,
        {"points": GNSS, "source": "wgs84-xyz", "target": "utm34", "origin": "network"},
    ),
    (FIT.key.apply, {"points": GNSS, "source": "wgs84-xyz", "origin": "network"}),
    (g.read_geoid, {"content": gtx()}),
    (g.pole_on, {"when": "2020-01-01"}),
    (FIT.verdict, {"part": "height"}),
    (FIT.estimate, {"convention": "position-vector", "bursa_wolf": True}),
    (FIT.uncertainty, {"rows": [4, 5]}),
    (FIT.key.apply, {"points": GNSS, "source": "etrs89-xyz"}),
    (g.dump_key, {"key": FIT.key}),
    (g.load_key, {"content": g.dump_key(FIT.key)}),
    (g.proj_pipeline, {"key": FIT.key, "tinshift_file": "a.json"}),
    (g.proj_tinshift, {"key": FIT.key}),
    (
        g.PointList,
        {"ids": ["A"], "coordinates": [XYZ]}
        | {"covariances": [[4.1, 1.1, 0.1], [1.1, 3.1, 0.2], [0.1, 0.2, 9.1]]},
    ),
    (
        g.PointList,
        {"ids": ["A", "B"], "coordinates": [PLANE, PLANE], "sigmas": [0.01, 0.02]}
        | {"extras": {"code": ("a", "b")}, "lines": [1, 2], "height_kind": "sea-level"}
        | {"system": "sjtsk", "in_doubt": False, "repeats": "first"},
    ),
    (CONTROL.take, {"rows": [0, 2]}),
    (
        CONTROL.with_coordinates,
        {"coordinates": [PLANE] * 4, "height_kind": "unknown", "system": "sjtsk"},
    ),
    (
        g.write_points,
        {"points": CONTROL, "system": "sk-jtsk", "format": "csv"}
        | {"cadastral_area": "733491", "survey": "123", "survey_points": "1-9", "scale": 500},
    ),
]
ARGUMENTS = [
    pytest.param(call, sound, name, id=f"{call.__qualname__}-{name}")
    for call, sound in CALLS
    for name in sound
]


def is_real(value):
    return isinstance(value, float) or (isinstance(value, list) and any(map(is_real, value)))


NUMERIC = [each for each in ARGUMENTS if is_real(each.values[1][each.values[2]])]
ELLIPSOIDAL = [each for each in ARGUMENTS if each.values[1][each.values[2]] is g.GRS80]
CIRCULAR = []
CIRCULAR.append(CIRCULAR)
ODD_VALUES = [
    *(None, True, 7, -1, 10**400, 1.5, np.nan, np.inf, 1j, "", "abc", "12", b"\xff", object(), int),
    *(
        [],
        [[]],
        [None],
        ["a", "b"],
        [1, 2, 3],
        [[1, 2], [3]],
        [1.5] * 5,
        {1, 2},
        {"a": 1},
        CIRCULAR,
    ),
    *(np.array(2), np.ones((2, 2)), np.ones((4, 3)), np.ones((2, 2, 3)), np.empty((0, 3))),
    *(np.array(["a", "b"]), np.zeros(3, "f8,f8"), np.ma.masked, np.ma.masked_all(3), range(3)),
    *(
        pd.NA,
        pd.NaT,
        pd.Series([1, None], dtype="Int64"),
        pd.DataFrame({"a": ["x"]}),
        pd.DataFrame(),
    ),
    *(datetime.date(2024, 5, 17), Path("no such file"), g.BESSEL, CONTROL, FIT),
]


def flat(result):
    """Every value inside a result, and the type of each number."""
    if isinstance(result, np.ndarray):
        return [result.dtype.name, *map(repr, result.ravel().tolist())]
    if isinstance(result, g.ComputedBook | g.AdjustedNetwork):
        return flat([result.points, result.findings, result.reliability])
    if isinstance(result, g.Construction):
        return flat([result.points, result.findings, result.solution.criteria])
    if dataclasses.is_dataclass(result):
        names = [each.name for each in dataclasses.fields(result) if each.name[0] != "_"]
        return flat([getattr(result, name) for name in names])
    if isinstance(result, list | tuple):
        return [value for each in result for value in flat(each)]
    return [repr(float(result) if isinstance(result, float) else result)]


def test_every_public_argument_is_tried():
    tried = {(each.values[0].__qualname__, each.values[2]) for each in ARGUMENTS}
    made_by_users = {call for call, _sound in CALLS if inspect.isclass(call)}
    # The readers of lists have tests of their own.
    readers = ("read_points", "read_benchmarks")
    for owner in (getattr(g, name) for name in g.__all__ if name not in readers):
        calls = [owner] if inspect.isfunction(owner) or owner in made_by_users else []
        # The methods of these two are the package's own, and the manual shows none.
        if inspect.isclass(owner) and not issubclass(owner, Exception | g.Job | g.Instrument):
            members = inspect.getmembers(owner, callable)
            calls += [member for name, member in members if not name.startswith("_")]
        for call in calls:
            for name in set(inspect.signature(call).parameters) - {"self"}:
                assert (call.__qualname__, name) in tried


@pytest.mark.filterwarnings("ignore::geocore.GeocoreWarning")
@pytest.mark.parametrize(("call", "sound", "name"), ARGUMENTS)
def test_no_value_raises_a_raw_error(call, sound, name):
    call(**sound)
    for value in ODD_VALUES:
        try:
            call(**{**sound, name: value})
        except g.GeocoreError:
            pass
        except Exception as error:
            pytest.fail(f"{name}={value!r} raised {error!r}")


@pytest.mark.parametrize(("call", "sound", "name"), NUMERIC)
def test_what_only_looks_like_numbers_is_refused(call, sound, name):
    numbers = np.array(sound[name])
    with_a_boolean = numbers.astype(object)
    with_a_boolean.flat[-1] = True
    whole = numbers.astype(np.int64)
    for value in (numbers + 0j, numbers > 0, whole.astype("M8[s]"), whole.astype("m8[ns]")):
        for form in (value, value[()], [*value] if value.ndim else value):
            with pytest.raises(g.GeocoreError, match="must be numbers"):
                call(**{**sound, name: form})
    with pytest.raises(g.GeocoreError, match="must be numbers"):
        call(**{**sound, name: with_a_boolean.tolist()})


@pytest.mark.parametrize(("call", "sound", "name"), NUMERIC)
def test_any_container_gives_the_same_result(call, sound, name):
    numbers = np.array(sound[name])
    forms = [numbers, numbers.astype(object), numbers.astype(str), numbers.astype(">f8")]
    forms += [np.ma.array(numbers, mask=False), numbers.astype(np.longdouble)]
    if numbers.ndim:
        table = (pd.Series if numbers.ndim == 1 else pd.DataFrame)(numbers)
        forms += [table, table.astype("Float64"), table.set_axis(table.index[::-1])]
    else:
        forms += [Decimal(repr(sound[name]))]
    for form in forms:
        assert flat(call(**{**sound, name: form})) == flat(call(**sound)), form


@pytest.mark.parametrize(("call", "sound", "name"), NUMERIC)
def test_a_missing_number_is_never_used(call, sound, name):
    def outcome(value):
        try:
            return flat(call(**{**sound, name: value}))
        except g.GeocoreError:
            return "refused"

    numbers = np.array(sound[name])
    last = np.arange(numbers.size).reshape(numbers.shape) == numbers.size - 1
    masked, with_nan = np.ma.array(numbers, mask=last), np.where(last, np.nan, numbers)
    forms = [masked, masked.astype(object), np.where(last, pd.NA, numbers)]
    if numbers.ndim:
        table = (pd.Series if numbers.ndim == 1 else pd.DataFrame)(numbers, dtype="Float64")
        forms += [list(masked), masked.tolist(), table.mask(last)]
    expected = outcome(with_nan)
    assert expected == "refused" or "nan" in expected
    assert [outcome(form) for form in forms] == [expected] * len(forms)


@pytest.mark.parametrize(("call", "sound", "name"), NUMERIC)
def test_float32_is_widened_before_any_arithmetic(call, sound, name):
    narrow = np.array(sound[name], dtype=np.float32)[()]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert flat(call(**{**sound, name: narrow})) == flat(
            call(**{**sound, name: narrow.tolist()})
        )
    is_position = name.startswith(("lat", "lon")) or any(
        place in np.ravel(sound[name]) for place in (PLACE[0], OTHER[0], XYZ[0], PLANE[0])
    )
    if is_position:
        assert [(each.category, each.filename) for each in caught] == [(g.GeocoreWarning, __file__)]


def test_float32_is_seen_among_other_numbers_and_only_where_it_matters():
    table = pd.DataFrame([PLACE]).astype({0: "Float32"})
    for points in (table, [np.float32(PLACE[0]), *PLACE[1:]], [np.float16(PLACE)]):
        with pytest.warns(g.GeocoreWarning, match="float32"):
            g.convert(points, "etrs89", "sk-jtsk")
    g.convert(pd.DataFrame([PLACE]).astype({2: "float32"}), "etrs89", "sk-jtsk")
    g.polar_to_local(np.float32([30.1, 100.2, 89.3]))
    with pytest.warns(g.GeocoreWarning):
        # 48 + 45/64, which float32 holds exactly.
        assert g.format_angle(np.float32(48.703125), "dms", np.int8(5)) == "48°42′11.25000″"


@pytest.mark.parametrize(("call", "sound", "name"), ELLIPSOIDAL)
def test_an_ellipsoid_may_be_named(call, sound, name):
    for title, ellipsoid in (("grs80", g.GRS80), ("WGS 84", g.WGS84), ("Bessel 1841", g.BESSEL)):
        assert flat(call(**{**sound, name: title})) == flat(call(**{**sound, name: ellipsoid}))
    with pytest.raises(g.GeocoreError, match="bessel, krasovsky"):
        call(**{**sound, name: "airy"})


@pytest.mark.parametrize("count", [1, 2, 3, 4])
def test_each_point_may_have_its_own_station_and_vertical(count):
    rng = np.random.default_rng(count)
    lat, lon = rng.uniform(-80, 80, (2, count))
    local = rng.uniform(-500, 500, (count, 3))
    stations = g.geodetic_to_geocentric(np.column_stack([lat, lon, 0 * lat]), "grs80")
    expected = [
        pyproj.Transformer.from_pipeline(
            f"+inv +proj=topocentric +ellps=GRS80 +lat_0={phi} +lon_0={lam}"
        ).transform(east, north, up)
        for phi, lam, (north, east, up) in zip(lat, lon, local, strict=True)
    ]
    close(g.local_to_geocentric(local, stations, lat, lon), expected, 1e-6)
    close(g.geocentric_to_local(expected, stations, lat, lon), local, 1e-6)
    close(g.local_to_geocentric(local, XYZ, lat, lon), expected - stations + XYZ, 1e-6)
    # At 0°, 0°, north is Z, east is Y and up is X.
    turned = g.rotate_local(local, np.column_stack([lat, lon]), [0, 0])
    close(turned, (expected - stations)[:, ::-1], 1e-6)
    with pytest.raises(g.GeocoreError, match=r"local \(5\).*lat \(2\)"):
        g.local_to_geocentric([LOCAL] * 5, XYZ, [48, 49], 19)


@pytest.mark.parametrize("exclude", ["12", 12, [12], {"12"}, np.array([12.0]), pd.Series(["12"])])
def test_a_lone_id_is_one_id(exclude):
    source = g.PointList([1, 2, 12, 4, 5], GNSS.coordinates[:5])
    target = g.PointList(["1", "2", "12", "4", "5"], source.coordinates + 5)
    target.coordinates[2] += 1
    gnss = g.PointList([1, 2, 12, 4], GNSS.coordinates[:4])
    control = g.PointList(gnss.ids, CONTROL.coordinates)
    fit = g.fit_gnss(gnss, control, "etrs89-xyz", exclude=exclude)
    assert fit.is_control.tolist() == [True, True, False, True]
    for fit in (
        g.fit_helmert(source, target, convention="position-vector", exclude=exclude),
        g.fit_plane(source, target, exclude=exclude),
    ):
        close(fit.points.coordinates[:, :2], source.coordinates[:, :2] + 5, 1e-6)
    with pytest.raises(g.GeocoreError, match="triangle 124 must name three"):
        g.fit_gnss(gnss, control, "etrs89-xyz", correction="tin", triangle="124")


def test_ids_and_extras_of_a_point_list():
    assert g.PointList("AB1", PLANE).ids == ("AB1",)
    table = pd.DataFrame({"id": [101.0, 7.5], "code": ["tree", None]}, index=[5, 3])
    points = g.PointList(table["id"], [PLANE] * 2, extras=table[["code"]])
    assert (points.ids, points.extras) == (("101", "7.5"), {"code": ("tree", "")})
    for ids in ("AB", {"A", "B"}, ["A", None], ["A", np.nan], [True, False], table):
        with pytest.raises(g.GeocoreError):
            g.PointList(ids, [PLANE] * 2)
    with pytest.raises(g.GeocoreError, match="code has 1 values for 2 points"):
        g.PointList(["A", "B"], [PLANE] * 2, extras={"code": "ab"})
    close(g.adjust_point(KNOWN, iter(SIGHTS)).coordinates, [50, 50, 0], 1e-6)


def test_booleans_choose_rows():
    chosen = [False, False, True, True]
    for rows in (chosen, np.array(chosen), pd.Series(chosen), [2, -1], range(2, 4)):
        assert CONTROL.take(rows).ids == ("H3", "H4")
    assert flat(FIT.uncertainty(~FIT.is_control)) == flat(FIT.uncertainty(range(4, 10)))
    for rows in ([4], [0.5], [True], [1, True]):
        with pytest.raises(g.GeocoreError):
            CONTROL.take(rows)


def test_a_word_is_no_switch():
    with pytest.raises(g.GeocoreError, match="mirrored must be True or False"):
        g.Helmert(**{**HELMERT, "mirrored": "no"})


def test_bare_rows_are_numbered_unless_points_are_paired():
    assert g.convert_points([PLACE, OTHER], "etrs89", "sk-jtsk").points.ids == ("1", "2")
    assert FIT.key.apply(np.array(XYZ)).points.ids == ("1",)
    assert b"\n1,418269.1200," in g.write_points(PLANE, "sk-jtsk", "csv")
    with pytest.raises(g.GeocoreError, match=r"PointList\(ids, coordinates\)"):
        g.fit_gnss(GNSS.coordinates[:4], CONTROL.coordinates, "etrs89-xyz")


def test_a_key_loads_from_a_path_or_an_open_file(tmp_path):
    text, path = g.dump_key(FIT.key), tmp_path / "key.json"
    path.write_text(text, encoding="utf-8")
    for content in (path, io.StringIO(text), io.BytesIO(text.encode()), bytearray(text.encode())):
        assert g.dump_key(g.load_key(content)) == text
    with pytest.raises(g.GeocoreError, match=r"absent\.json"):
        g.load_key(tmp_path / "absent.json")


def test_a_stream_is_read_no_further_than_the_limit():
    class Endless:
        def read(self, size):
            return bytes(min(size, 10**7))

    with pytest.raises(g.GeocoreError, match="64 MB"):
        as_content(Endless(), "content")


def test_neither_pandas_nor_masked_arrays_are_imported():
    script = (
        "import sys, geocore; geocore.convert([48.7, 19.1, None], 'etrs89', 'utm34');"
        "assert not {'pandas', 'numpy.ma'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)


def about_heights(result):
    return [each for each in result.warnings if "sea level" in each]


SAMPLES = {"etrs89": PLACE, "bessel": PLACE, "etrs89-xyz": XYZ, "bessel-xyz": XYZ}


@pytest.mark.parametrize(
    ("source", "target", "given", "expected", "waits"),
    [
        ("etrs89", "sk-jtsk", "ellipsoidal", "sea-level", False),
        ("etrs89", "sk-jtsk", "unknown", "sea-level", False),
        ("etrs89", "sk-jtsk", "sea-level", "sea-level", True),
        ("etrs89", "utm34", "unknown", "ellipsoidal", False),
        ("etrs89", "etrs89-xyz", "ellipsoidal", "unknown", False),
        ("etrs89", "etrs89", "sea-level", "sea-level", False),
        ("etrs89", "etrs89", "unknown", "unknown", False),
        ("etrs89-xyz", "etrs89", "sea-level", "ellipsoidal", False),
        ("sk-jtsk", "etrs89", "sea-level", "ellipsoidal", False),
        ("sk-jtsk", "sk-jtsk03", "ellipsoidal", "sea-level", True),
        ("sjtsk", "bessel", "sea-level", "sea-level", False),
        ("sjtsk", "bessel", "unknown", "sea-level", False),
        ("sjtsk", "bessel", "ellipsoidal", "sea-level", True),
        ("bessel", "sjtsk", "sea-level", "sea-level", False),
        ("bessel", "sjtsk", "unknown", "unknown", False),
        ("bessel-xyz", "bessel", "unknown", "ellipsoidal", False),
        ("bessel-xyz", "sjtsk", "unknown", "unknown", False),
    ],
)
def test_a_conversion_follows_the_kind_of_height(source, target, given, expected, waits):
    points = g.PointList(["A"], SAMPLES.get(source, PLANE), height_kind=given)
    result = g.convert_points(points, source, target)
    assert len(result.points) == 1
    assert (result.points.height_kind, len(about_heights(result))) == (expected, waits)
    assert np.isnan(result.points.coordinates[0, 2]) == waits


def test_heights_above_bessel_pass_into_plain_sjtsk_and_are_not_called_sea_level():
    result = g.convert_points(
        g.PointList(["A"], PLACE, height_kind="ellipsoidal"), "bessel", "sjtsk"
    )
    assert (result.points.height_kind, len(about_heights(result))) == ("unknown", 1)


def test_geocentric_coordinates_wait_whole_for_the_kind_of_height():
    with pytest.raises(g.GeocoreError, match='source="etrs89/bpv"'):
        g.convert_points(g.PointList(["A"], PLACE, height_kind="sea-level"), "etrs89", "etrs89-xyz")


@pytest.mark.parametrize("gnss_kind", ["ellipsoidal", "sea-level", "unknown"])
@pytest.mark.parametrize("control_kind", ["ellipsoidal", "sea-level", "unknown"])
def test_fits_follow_the_kind_of_height(gnss_kind, control_kind):
    gnss = GNSS.with_coordinates(g.convert(GNSS.coordinates, "etrs89-xyz", "etrs89"), gnss_kind)
    control = CONTROL.with_coordinates(CONTROL.coordinates, control_kind)
    fit = g.fit_gnss(gnss, control, "etrs89")
    wrong = (gnss_kind == "sea-level") + (control_kind == "ellipsoidal")
    assert bool(about_heights(fit)) == bool(wrong)
    for result in (fit, fit.key.apply(gnss)):
        assert np.isnan(result.points.coordinates[4:, 2]).all() == bool(wrong)
    assert g.fit_plane(control, control).points.height_kind == control_kind
    assert (
        g.fit_helmert(control, control, convention="position-vector").points.height_kind
        == control_kind
    )


def test_an_export_and_an_adjustment_say_so_too():
    with pytest.warns(g.GeocoreWarning, match="system's kind"):
        g.write_points(g.PointList("A", PLACE, height_kind="sea-level"), "etrs89", "geojson")
    known = g.PointList([1, 2], [[48, 19, 300], [48, 19.001, 300]], height_kind="sea-level")
    with pytest.raises(g.GeocoreError, match="sea level"):
        g.adjust_point(known, SIGHTS, "grs80")
