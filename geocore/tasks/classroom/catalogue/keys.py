"""Seven-parameter keys: estimated, applied, and from GNSS into S-JTSK."""

from dataclasses import replace
from typing import Any

import numpy as np

from geocore.base.arrays import Array, sincos, stack
from geocore.base.i18n import N_
from geocore.datums.conversion import convert
from geocore.datums.helmert import Helmert
from geocore.datums.systems import find_system
from geocore.formats.layouts import CARTESIAN, Layout
from geocore.forms.inputs import Inputs
from geocore.geometry.geocentric import geodetic_to_geocentric
from geocore.geometry.local_frames import local_to_geocentric
from geocore.keys.gnss_fit import fit_gnss
from geocore.reports.model import Report, Unit
from geocore.tasks.classroom.catalogue import shared
from geocore.tasks.classroom.draws import Draws, Given, rounded
from geocore.tasks.classroom.model import Exercise, Listing, Part, Question, named, steps

_COMMON = tuple("123456")
_SHIFTS, _TURNS = ("tx", "ty", "tz"), ("rx", "ry", "rz")
_PARAMETERS = steps(
    *(
        Question(key, key.title(), tolerance=0.01, path=("key", "translation", axis))
        for axis, key in enumerate(_SHIFTS)
    ),
    Question("scale", N_("Scale change"), Unit("ppm", 3), 0.5, path=("key", "scale_ppm")),
    *(
        Question(key, key.title(), Unit("″", 3), 0.2, path=("key", "rotation_arcsec", axis))
        for axis, key in enumerate(_TURNS)
    ),
)


def _parameters(draws: Draws) -> dict[str, Given]:
    return {
        **{key: rounded(draws.signed(key, 80, 580)) for key in _SHIFTS},
        **{key: rounded(draws.signed(key, 2, 9), 4, "″") for key in _TURNS},
        "scale": rounded(draws.signed("scale", 3, 9), 3, "ppm"),
    }


def _key(values: list[float]) -> Helmert:
    return Helmert(
        values[:3], values[3:6], values[6], convention="coordinate-frame", model="small-angle"
    )


# Near Slovakia's key. The national chain would not do, since its grids may be revised.
_NATIONAL = _key([485, 169.5, 483.8, -7.8, -4.4, -4.1, 0])
# That key leaves heights as they are, so GNSS ones get central Slovakia's ζ.
_QUASIGEOID = 43.5


def _site(draws: Draws) -> Array:
    """In a level frame: the new point, and the common ones in a ring around it."""
    turn = draws.between("turn", 0, 360)
    rows = [(turn, draws.between("P reach", 1400, 1600), draws.between("P rise", -60, 60))]
    rows += [
        (
            turn + 60 * place + draws.between(f"{name} turn", -8, 8),
            draws.between(f"{name} reach", 2200, 2800),
            draws.between(f"{name} rise", -90, 90),
        )
        for place, name in enumerate(_COMMON)
    ]
    bearing, reach, rise = np.array(rows).T
    sine, cosine = sincos(bearing)
    return stack(reach * cosine, reach * sine, rise)


def _errors(draws: Draws, size: float) -> Array:
    """They alternate around the ring, so no key absorbs them and none looks like a blunder."""
    first = np.array([draws.signed(f"error {axis}", 0.8, 1) for axis in "XYZ"]) * size
    return np.array(
        [
            first * (-1) ** place * draws.between(f"{name} error", 0.8, 1)
            for place, name in enumerate(_COMMON)
        ]
    )


def _listing(caption: str, key: str, columns: str, points: Array) -> Listing:
    ids = ("P", *_COMMON)[-len(points) :]
    return Listing(caption, key, columns, named(ids, map(shared.lengths, points)))


def _draw_common_points(draws: Draws) -> list[Listing]:
    centre = draws.place("centre")
    origin = shared.numbers(shared.geocentric(draws, centre))
    source = local_to_geocentric(_site(draws), origin, *shared.numbers(centre[:2]))
    target = _key(shared.numbers(_parameters(draws).values())).forward(source[1:])
    return [
        _listing(N_("Source points"), "source", "XYZ", source),
        _listing(N_("Target points"), "target", "XYZ", target + _errors(draws, 0.004)),
    ]


def _draw_key(draws: Draws) -> list[Part | Listing]:
    point = {"P": shared.geocentric(draws, draws.place("P"))}
    return [
        Part(N_("The key"), _parameters(draws)),
        Listing(N_("Source points"), "source", "XYZ", point),
    ]


def _draw_survey(draws: Draws) -> list[Listing]:
    limits = {"Y": (400e3, 480e3), "X": (1225e3, 1265e3), "H": (300, 700)}
    plane = _site(draws) + [draws.between(axis, *ends) for axis, ends in limits.items()]
    gnss = _NATIONAL.forward(convert(plane + np.array([0, 0, _QUASIGEOID]), "sjtsk", "bessel-xyz"))
    # The site's own distortion, so that no two students have one key.
    own = [0, 0, 0, *(draws.between(name, -2, 2) for name in (*_TURNS, "scale"))]
    gnss = gnss[0] + _key(own).forward(gnss - gnss[0])
    control = plane[1:] + _errors(draws, 0.03) * [1, 1, 0.3]
    return [
        _listing(N_("GNSS points"), "gnss", "XYZ", gnss),
        _listing(N_("Control points"), "control", "YXH", control),
    ]


def _applied_steps(inputs: Inputs) -> dict[str, float]:
    point = inputs.points("source", CARTESIAN).coordinates[0]
    rotation = np.array(inputs.numbers(*_TURNS))
    if inputs.choice("convention") == "position-vector":
        rotation = -rotation
    turned = _key([0, 0, 0, *rotation, 0]).forward(point)
    return named(("dX", "dY", "dZ"), turned - point)


def _survey_steps(inputs: Inputs) -> dict[str, float]:
    gnss = inputs.points("gnss", Layout.of(find_system("etrs89-xyz")))
    control = inputs.points("control", Layout.of(find_system("sjtsk")))
    fit = fit_gnss(gnss, control, "etrs89-xyz", correction=inputs.choice("correction"))
    convention: Any = inputs.choice("convention")
    key, first = fit.estimate(convention).key, control.coordinates[0]
    geodetic = convert(first, "sjtsk", "bessel")
    # Another ellipsoid comes only from the search for a slip.
    geocentric = geodetic_to_geocentric(geodetic, inputs.values.get("ellipsoid", "bessel"))
    return {
        **named(("lat1", "lon1"), geodetic[:2]),
        **named(("X1", "Y1", "Z1"), geocentric),
        **named((*_SHIFTS, *_TURNS, "scale"), (*key.translation, *key.rotation, key.scale_ppm)),
        **named(("Y0", "X0"), fit.transformed[0, :2]),
        **named(("dY", "dX"), fit.corrections[0]),
    }


def _first_point(report: Report) -> dict[str, Any]:
    """The task's whole JSON compares every correction, and for that the page must load SciPy."""
    assert report.points
    return named(Layout.of_points(report.points).columns, report.points.coordinates[0])


EXERCISES = {
    "helmert": Exercise(
        "helmert",
        N_("Helmert: estimate a key"),
        N_(
            "Estimate the seven parameters by least squares with equal weights, about the "
            "centroid of the common source points, in the coordinate-frame convention. Then "
            "transform the point P."
        ),
        _draw_common_points,
        [*_PARAMETERS, *shared.axes(point="P")],
        options={"convention": "coordinate-frame", "form": "molodensky-badekas"},
        on_ellipsoid=False,
        has_angles=False,
    ),
    "helmert-apply": Exercise(
        "helmert",
        N_("Helmert: apply a key"),
        N_(
            "Transform the point by r′ = T + (1 + s)·R·r, with the small-angle matrix R in the "
            "coordinate-frame convention. Δ = R·r − r is what the rotation alone does."
        ),
        _draw_key,
        [*steps(*shared.axes("d{}", "Δ{}")), *shared.axes(name="{}′")],
        steps=_applied_steps,
        options={"mode": "apply", "convention": "coordinate-frame", "model": "small-angle"},
        on_ellipsoid=False,
        has_angles=False,
    ),
    "gnss-to-sjtsk": Exercise(
        "gnss-to-sjtsk",
        N_("GNSS into S-JTSK"),
        N_(
            "Take the control points to Bessel's ellipsoid, with H for h. Estimate the key from "
            "GNSS to them with equal weights, about the centroid, in the coordinate-frame "
            "convention. Transform P to Y₀, X₀, and correct it by δY, δX, the mean of the "
            "residuals with the weights 1/d²."
        ),
        _draw_survey,
        [
            *steps(
                replace(shared.LAT, key="lat1", name="φ", point="1"),
                replace(shared.LON, key="lon1", name="λ", point="1"),
                *shared.axes("{}1", tolerance=0.01, point="1"),
                *(replace(each, path=()) for each in _PARAMETERS),
                *(Question(f"{axis}0", f"{axis}₀", tolerance=0.01, point="P") for axis in "YX"),
                *(Question(f"d{axis}", f"δ{axis}", tolerance=0.003, point="P") for axis in "YX"),
            ),
            *(Question(axis, axis, tolerance=0.01, point="P") for axis in "YXH"),
        ],
        steps=_survey_steps,
        options={
            "correction": "weighted-mean",
            "convention": "coordinate-frame",
            # The residuals are centimetres, so that their correction shows.
            "tolerance": "0.5",
        },
        on_ellipsoid=False,
        fixed_ellipsoid="bessel",
        read=_first_point,
    ),
}
