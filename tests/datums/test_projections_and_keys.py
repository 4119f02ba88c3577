"""Krovak, transverse Mercator and Helmert against PROJ and mpmath."""

import mpmath as mp
import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geocore as g
from support import close, ground

KROVAK = "+lat_0=49.5 +lon_0=24.833333333333333 +k=0.9999 +ellps=bessel +czech"
PLACES = np.random.default_rng(1).uniform([47.5, 12], [51.2, 22.6], (20_000, 2))
SLOVAK = ([-485.014055, -169.473618, -483.842943], [7.78625453, 4.39770887, 4.10248899], 0)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [(g.Krovak(), "+proj=krovak"), (g.ModifiedKrovak(), "+proj=mod_krovak +x_0=5e6 +y_0=5e6")],
)
def test_krovak_against_proj(ours, theirs):
    proj = pyproj.Proj(f"{theirs} {KROVAK}")
    plane = np.column_stack(proj(PLACES[:, 1], PLACES[:, 0]))
    close(ours.forward(PLACES), plane, 1e-5)
    assert ground(ours.inverse(plane), PLACES).max() < 1e-5
    assert ground(ours.inverse(ours.forward(PLACES)), PLACES).max() < 3e-8


def test_krovak_scale_and_convergence_against_proj():
    expected = pyproj.Proj("EPSG:5514").get_factors(PLACES[:500, 1], PLACES[:500, 0])
    scale, convergence = g.Krovak().factors(PLACES[:500])
    close(scale, expected.meridional_scale, 1e-9)
    close(convergence, expected.meridian_convergence, 1e-7)


def test_transverse_mercator_out_to_35_degrees():
    """The exact projection is the meridian arc, continued to the complex latitude."""
    mp.mp.dps = 30
    f = mp.mpf(g.WGS84.f)
    e = mp.sqrt(f * (2 - f))

    def isometric(phi):
        return mp.atanh(mp.sin(phi)) - e * mp.atanh(e * mp.sin(phi))

    places = np.r_[
        np.random.default_rng(2).uniform([-84, -35], [84, 35], (150, 2)), [[0, 35], [1, -35]]
    ]
    exact = []
    for lat, lon in places.tolist():
        wanted = isometric(mp.radians(lat)) + 1j * mp.radians(lon)
        phi = mp.findroot(
            lambda phi, wanted=wanted: isometric(phi) - wanted, mp.atan(mp.sinh(wanted))
        )
        arc = g.WGS84.a * (
            mp.ellipe(phi, e**2)
            - e**2 * mp.sin(phi) * mp.cos(phi) / mp.sqrt(1 - (e * mp.sin(phi)) ** 2)
        )
        exact.append([float(arc.imag), float(arc.real)])
    projection = g.TransverseMercator(g.WGS84, 0)
    assert np.linalg.norm(projection.forward(places) - exact, axis=1).max() <= 10e-9
    assert ground(projection.inverse(exact), places).max() <= 10e-9


@pytest.mark.parametrize("convention", ["coordinate-frame", "position-vector"])
@pytest.mark.parametrize(
    ("model", "turn"), [("exact", 20), ("exact", 600_000), ("small-angle", 20)]
)
@pytest.mark.parametrize("pivoted", [False, True])
def test_helmert_against_proj(convention, model, turn, pivoted):
    rng = np.random.default_rng(3)
    shift, rotation, scale = (
        rng.uniform(-600, 600, 3),
        rng.uniform(-turn, turn, 3),
        rng.uniform(-30, 30),
    )
    pivot, points = rng.uniform(-4e6, 4e6, 3) * pivoted, rng.uniform(-6e6, 6e6, (2000, 3))
    values = zip(
        ["x", "y", "z", "rx", "ry", "rz", "s", "px", "py", "pz"],
        [*shift, *rotation, scale, *pivot],
        strict=True,
    )
    options = " ".join(f"+{name}={value:.12f}" for name, value in values)
    method = f"+proj={'molobadekas' if pivoted else 'helmert'} {'+exact' * (model == 'exact')}"
    proj = pyproj.Transformer.from_pipeline(
        f"{method} +convention={convention.replace('-', '_')} {options}"
    )
    key, expected = (
        g.Helmert(shift, rotation, scale, convention=convention, model=model, pivot=pivot),
        np.column_stack(proj.transform(*points.T)),
    )
    close(key.forward(points), expected, 1e-5)
    close(key.inverse(expected), points, 1e-5)
    close(key.about([1e6, 2e6, 3e6]).forward(points), expected, 1e-5)


triples = st.tuples(*[st.floats(-1e3, 1e3)] * 3)


@given(
    triples, triples, st.floats(-100, 100), st.sampled_from(["exact", "small-angle"]), st.booleans()
)
def test_the_inverse_closes(shift, rotation, scale, model, mirrored):
    key = g.Helmert(
        shift,
        rotation,
        scale,
        convention="position-vector",
        model=model,
        pivot=(3e6, 1e6, 5e6),
        mirrored=mirrored,
    )
    point = [3925572.514, 1523867.307, 4774932.710]
    close(key.inverse(key.forward(point)), point, 1e-8)


@given(st.floats(-180, 180), st.floats(-1e4, 1e4))
def test_the_plane_inverse_closes(rotation, scale):
    key = g.PlaneKey.similarity([100, -50], rotation, scale, [3, 4])
    close(key.inverse(key.forward([1234.5, -678.9])), [1234.5, -678.9], 1e-10)


def test_a_key_has_no_default_convention_or_model():
    with pytest.raises(TypeError, match="convention"):
        g.Helmert(*SLOVAK)
    with pytest.raises(g.GeocoreError, match="position-vector"):
        g.Helmert(*SLOVAK, convention="towgs84", model="exact")
