"""Simulated networks, with their truth from pyproj or from dense algebra."""

import numpy as np
import pyproj
import pytest
from bokeh.events import Tap

import geocore
from geocore import GeocoreError
from geocore.forms.inputs import Inputs
from geocore.forms.outputs import make_file
from geocore.reports.plain import report_data
from geocore.statistics.sparse.normals import Correlated, Normals, Structure
from geocore.tasks import find_task
from simulated_books import HIGH_SITE, as_mapa2, listed, observe, topocentric
from support import close
from views import View

TASK = find_task("network")
KNOWN = listed(HIGH_SITE, ["K1", "K2", "K3", "K4"])
ROUND = ["S1 K1 K2 K4 S2 S3", "S2 K2 K3 S1 S3 K4", "S3 K3 K4 K1 S1 S2"]
SQUARE = "A 0 0 10\nB 100 0 11\nC 100 100 12\nD 0 100 13"


def run(observations, points=KNOWN, **values):
    inputs = Inputs(
        TASK,
        {"observations": observations, "points": points, "system": "sjtsk", "observed_in": "gon"}
        | values,
    )
    return inputs, TASK.report(inputs)


def solved(*texts, **values):
    found = report_data(run(*texts, **values)[1])
    found["at"] = {
        each["id"]: np.array(list(each.values())[1:4], float) for each in found["points"]
    }
    found["named"] = {each["code"]: list(each["ids"]) for each in found["findings"]}
    return found


def close_to_truth(found, tolerance, names=("S1", "S2", "S3")):
    close([found["at"][name] for name in names], [HIGH_SITE[name] for name in names], tolerance)


def in_the_plane(places, sights):
    """Exact directions and level distances, for "station target" pairs."""
    rows = []
    for station, target in map(str.split, sights):
        east, north = np.subtract(places[target], places[station])[:2]
        rows += [
            f"{station} {target} direction "
            f"{(np.arctan2(east, north) * 200 / np.pi + 17) % 400:.8f}",
            f"{station} {target} level {np.hypot(east, north):.7f}",
        ]
    return "\n".join(rows)


def test_sparse_algebra_agrees_with_the_dense_inverse():
    random = np.random.default_rng(1)
    ends = (np.arange(200)[:, None] + np.outer(random.integers(1, 70, 200), [0, 1])) % 70
    columns = np.repeat((3 * ends[:, :, None] + np.arange(3)).reshape(-1, 6), 3, axis=0)
    design, sigmas = random.normal(size=columns.shape), random.uniform(0.5, 2, 600)
    correlations, blocks = (
        np.eye(600),
        [Correlated(0, 0.7 * np.eye(9) + 0.3), Correlated(30, 0.5 * np.eye(3) + 0.5)],
    )
    for first, block in blocks:
        correlations[first : first + len(block), first : first + len(block)] = block
    nodes, dense = np.arange(210) // 3, np.zeros((600, 210))
    np.put_along_axis(dense, columns, design, axis=1)
    weights = np.linalg.inv(correlations * np.outer(sigmas, sigmas))
    inverse, misclosures = np.linalg.inv(dense.T @ weights @ dense), random.normal(size=600)
    normals = Normals(
        Structure(columns, nodes, blocks), design, sigmas, np.zeros(210, bool), nodes, 1e-12
    )
    close(normals.solve(misclosures), inverse @ dense.T @ weights @ misclosures, 1e-9)
    close(normals.cofactors(columns), inverse[columns[:, :, None], columns[:, None]], 1e-9)
    close(normals.diagonals[2], 1 - np.diagonal(dense @ inverse @ dense.T @ weights), 1e-9)


@pytest.mark.parametrize("datum", ["fixed", "weighted", "free"])
def test_a_survey_at_1500_m_comes_back(datum):
    found = solved(as_mapa2(observe(HIGH_SITE, ROUND)), datum=datum)
    close_to_truth(found, 1e-4)
    assert found["defect"] == (4 if datum == "free" else 0)
    assert datum != "fixed" or (found["verdict"]["level"], found["warnings"]) == ("good", [])


def test_a_chain_of_free_stations_needs_no_approximations():
    places = {
        f"{kind}{n}": [420000 + 150.0 * n + shift, 1200000 + side + 7.0 * n**2, 900 + n]
        for n in range(9)
        for kind, shift, side in (("L", 0, 40), ("R", 9, -35), ("S", 70, 3))
    }
    plan = [f"S{n} L{n} R{n} L{n + 1} R{n + 1}" for n in range(8)]
    found = solved(as_mapa2(observe(places, plan)), listed(places, ["L0", "R8"]))
    close([found["at"][name] for name in ("S3", "L5")], [places["S3"], places["L5"]], 3e-4)


def test_vectors_and_sights_meet_on_the_ellipsoid_with_deflections():
    cartesian = pyproj.Transformer.from_pipeline("+proj=cart +ellps=GRS80")
    places = {"A": (49.1, 20.1, 1200.0), "B": (49.11, 20.12, 1650.0), "P": (49.092, 20.115, 1400.0)}
    vector = np.subtract(
        *(cartesian.transform(places[name][1], *places[name][::2]) for name in "BA")
    )
    rows, (lat, lon, _h) = [f"A B vector {vector[0]} {vector[1]} {vector[2]}"], places["B"]
    # B's plumb line leans by 12″ to the north and 8″ to the west.
    plumb = np.radians([lat + 12 / 3600, lon - 8 / 3600 / np.cos(np.radians(lat))])
    up = np.array(
        [np.cos(plumb[0]) * np.cos(plumb[1]), np.cos(plumb[0]) * np.sin(plumb[1]), np.sin(plumb[0])]
    )
    east = np.array([-np.sin(plumb[1]), np.cos(plumb[1]), 0])
    for name in "AP":
        chord = np.subtract(
            *(cartesian.transform(places[end][1], *places[end][::2]) for end in (name, "B"))
        )
        angles = np.degrees(
            [
                np.arctan2(chord @ east, chord @ np.cross(up, east)),
                np.arccos(chord @ up / np.linalg.norm(chord)),
            ]
        )
        rows += [
            f"B {name} direction {angles[0] % 360}°",
            f"B {name} zenith {angles[1]}°",
            f"B {name} distance {np.linalg.norm(chord)}",
        ]
    found = solved(
        "\n".join(rows), "A 49.1 20.1 1200", system="etrs89", refraction="0", deflections="B 12 -8"
    )
    close(topocentric(places["P"], found["at"]["P"], "GRS80"), [0, 0, 0], 1e-4)


def test_levelling_and_vectors_meet_through_the_quasigeoid():
    plane = np.array([[335000.0, 1185000, 900], [338000, 1182000, 1400]])
    vector = np.diff(geocore.convert(plane, "sk-jtsk", "etrs89-xyz"), axis=0)[0]
    found = solved(
        f"A B vector {vector[0]} {vector[1]} {vector[2]}\nA B rise 500",
        "A 335000 1185000 900",
        system="sk-jtsk",
    )
    close(found["at"]["B"], plane[1], 1e-3)
    assert found["m0"] < 0.05


@pytest.mark.parametrize(
    ("column", "error", "kind"),
    [
        (2, 0.02, "direction"),
        (2, 100, "direction"),
        (3, 0.03, "zenith"),
        (4, 0.06, "distance"),
        (4, 10, "distance"),
    ],
)
def test_a_blunder_is_named_and_the_robust_mode_leaves_it_out(column, error, kind):
    setups = observe(HIGH_SITE, ROUND, noise=np.random.default_rng(2))
    setups[1][2][2][column] += error
    found = solved(as_mapa2(setups))
    assert [row["label"] for row in found["residuals"] if row["state"] == "suspect"] == [
        f"S2>S1 {kind}"
    ]
    # The small ones move no point by 5 cm.
    assert found["verdict"]["level"] == ("bad" if error > 1 else "caution")
    assert solved(as_mapa2(setups), tolerance="0.005")["verdict"]["level"] == "bad"
    without, robust = (
        solved(as_mapa2(setups), exclude=f"S2>S1 {kind}"),
        solved(as_mapa2(setups), robust="yes"),
    )
    assert (without["verdict"]["level"], robust["named"]["rejected"]) == ("good", ["S2 → S1"])
    close_to_truth(robust, 0.012)


def test_a_wrong_known_point_is_named():
    wrong = listed(
        HIGH_SITE | {"K4": np.add(HIGH_SITE["K4"], [0.2, 0.1, 0])}, ["K1", "K2", "K3", "K4"]
    )
    assert solved(as_mapa2(observe(HIGH_SITE, ROUND)), wrong)["named"]["suspect-known-point"] == [
        "K4"
    ]


def test_variance_components_find_each_kinds_own_noise():
    random = np.random.default_rng(5)
    places = {f"P{n}": [*random.uniform(0, 500, 2), 0] for n in range(14)}
    rows = [
        row.split()
        for row in in_the_plane(
            places, [f"{a} {b}" for a in places for b in places if a != b]
        ).splitlines()
    ]
    text = "\n".join(
        " ".join(
            [
                *row[:3],
                str(float(row[3]) + random.normal(0, 0.002 if row[2] == "direction" else 0.001)),
            ]
        )
        for row in rows
    )
    found = solved(
        text, "", system="local", datum="free", sigma_ppm="0", centring="0", reweigh="yes"
    )
    assert [each["factor"] for each in found["variance_components"]] == pytest.approx(
        [2, 0.5], rel=0.15
    )
    assert (found["m0"], found["defect"]) == (pytest.approx(1, abs=0.01), 3)


def test_a_plan_predicts_the_precision():
    found = solved(
        "A P direction\nA B direction\nA P level",
        SQUARE,
        system="local",
        approximate="P 0 200",
        centring="0",
        sigma_ppm="0",
    )
    point = next(each for each in found["points"] if each["id"] == "P")
    close(
        [point["sigma_E"], point["sigma_N"]], [200 * np.radians(0.0009) * np.sqrt(2), 0.002], 1e-7
    )
    assert found["verdict"]["message"].startswith("As planned, it would not meet")
    assert (
        run("A P level\nB P level", SQUARE, system="local", approximate="P 0 200")[1].points is None
    )


PLACES = {
    "A": (0, 0),
    "B": (100, 0),
    "C": (100, 100),
    "P": (40, 60),
    "Q": (300, 300),
    "R": (350, 380),
    "T": (420, 300),
}
SOUND = in_the_plane(PLACES, ["A B", "A P", "B A", "B P", "C B", "C P"])


@pytest.mark.parametrize(
    ("more", "code", "ids"),
    [
        ("A Q direction 67", "undetermined", ["Q"]),
        ("A Q level 424.264\nB Q level 360.555", "ambiguous-point", ["Q"]),
        (in_the_plane(PLACES, ["Q R", "Q T", "R Q", "R T"]), "disconnected", ["Q", "R", "T"]),
        (in_the_plane(PLACES, ["Q P", "Q R", "R Q", "R P"]), "datum-defect", ["Q", "R"]),
        ("Q R rise 1\nR Q rise -1", "datum-defect", ["Q", "R"]),
    ],
)
def test_what_cannot_be_solved_is_named_and_the_rest_is_solved(more, code, ids):
    found = solved(f"{SOUND}\n{more}", SQUARE, system="local")
    assert found["named"][code] == ids
    close(found["at"]["P"][:2], PLACES["P"], 1e-6)
    assert np.isnan([found["at"][name] for name in ids]).all()
    assert found["verdict"]["level"] != "good"


def test_levelling_is_weighted_by_its_length():
    found = solved("A P rise 1.000 1km\nB P dh 0.010 4km", SQUARE, system="local")
    close(found["at"]["P"][2], 11.002, 1e-9)


def test_an_angle_runs_from_the_second_id_to_the_third():
    found = solved(
        "station target kind value\nA B P angle 350\nA P level 141.4213562", SQUARE, system="local"
    )
    close(found["at"]["P"][:2], [100, 100], 1e-6)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("A P level", "either all rows have values"),
        ("A P speed 12", "is no observation"),
        ("A P level -5", "impossible"),
        ("A P direction 12 30 15", "over half a degree"),
        ("A P vector 1 2", "too many cells, or too few"),
        ("A P vector 1 2 3 1 2 0 1 0 1", "not positive definite"),
        ("A A level 5", "both station and target"),
    ],
)
def test_a_bad_row_is_named_and_the_others_go_on(row, cause):
    found = solved(f"{SOUND}\n{row}", SQUARE, system="local")
    assert [(each["line"], cause in each["message"]) for each in found["problems"]] == [(13, True)]
    close(found["at"]["P"][:2], PLACES["P"], 1e-6)


def test_vectors_are_refused_where_the_system_has_no_tie():
    with pytest.raises(GeocoreError, match="tied to ETRS89"):
        run("K1 P vector 1 2 3")


@pytest.mark.parametrize("datum", ["fixed", "weighted"])
def test_a_network_in_a_projection_is_reduced_for_gama(datum):
    inputs, report = run(as_mapa2(observe(HIGH_SITE, ROUND)), datum=datum)
    found = solved(make_file("gkf", "network", inputs, report).content.decode())
    close(found["at"]["S2"][[1, 0, 2]], HIGH_SITE["S2"], 1e-4)
    assert found["m0"] < 0.05


def test_a_suspect_is_left_out_and_put_back_by_one_press():
    setups = observe(HIGH_SITE, ROUND)
    setups[0][2][1][4] += 0.5
    view = View("network").enter(observations=as_mapa2(setups), points=KNOWN)
    assert "Checked, and within" in view.press("Leave out: S1 → K2 (slope distance)").text(
        "outcome"
    )
    assert "v -500.0 mm" in view.text("sights")
    assert "Check S1 → K2 first" in view.press("Put back: S1 → K2 (slope distance)").text("outcome")


def tap_between(view, *names):
    (plot,) = view.plots()
    marks = plot.select_one({"name": "marks"}).data
    ends = [marks["label"].index(name) for name in names]
    plot._trigger_event(Tap(plot, x=marks["x"][ends].mean(), y=marks["y"][ends].mean()))


def test_a_tapped_vector_lists_each_component():
    view = View("network", rendered=False).enter(
        system="sk-jtsk",
        points="A 420000 1240000 500",
        observations="A B vector 30 -40 10\nB A vector -30 40 -10",
    )
    tap_between(view, "A", "B")
    assert [part for part in "XYZ" if f"A → B (Δ{part})" in view.text("sights")] == list("XYZ")


def test_a_late_press_leaves_out_the_observation_that_its_button_named():
    """A tap on the plan changes the list while the press is on its way."""
    setups = observe(HIGH_SITE, ROUND)
    setups[0][2][1][4] += 0.1
    view = View("network", rendered=False).enter(observations=as_mapa2(setups), points=KNOWN)
    (seen,) = view.all("Leave out: S1 → K2 (slope distance)", "aria-label")
    tap_between(view, "S1", "K2")
    assert "S1 → K2 (direction)" in view.text("sights")
    seen.clicks += 1
    assert view.cells("corrections") == {"10": ["S1 → K2", "Distance left out", "", ""]}


def test_a_field_book_goes_on_to_the_network_and_the_job():
    view = View("field-book").enter(book=as_mapa2(observe(HIGH_SITE, ROUND)), points=KNOWN)
    job = view.press("Adjust as a network").click("add").state.job
    assert (job.calculations[1].task, job.points.ids[-3:]) == ("network", ("S1", "S2", "S3"))
    close(job.points.point("S3").points.coordinates, [HIGH_SITE["S3"]], 1e-4)


def as_rows(setups, scale=1.0):
    return [
        f"{station} {target} {kind} {value:.6f} - {hi} {ht}"
        for station, hi, rows in setups
        for target, ht, direction, zenith, slope, _is_backsight in rows
        for kind, value in (
            ("direction", direction),
            ("zenith", zenith),
            ("distance", slope * scale),
        )
    ]


def test_heights_that_meet_the_known_points_only_in_position_are_withheld():
    rows = as_rows(observe(HIGH_SITE, ["S1 K1 K2 K4", "S2 D3"]))
    in_plan = as_rows(observe(HIGH_SITE, ["S2 K2 K3 K4"]))
    found = solved("\n".join([*rows, *(row for row in in_plan if " direction " in row)]))
    close(found["at"]["S1"], HIGH_SITE["S1"], 0.002)
    assert np.isnan([found["at"]["S2"][2], found["at"]["D3"][2]]).all()
    assert found["named"]["datum-defect"] == ["S2", "D3"]


@pytest.mark.parametrize("datum", ["fixed", "free"])
def test_with_no_known_height_none_is_invented(datum):
    flat = listed({name: HIGH_SITE[name][:2] for name in ("K1", "K2", "K3", "K4")})
    sound, scaled = (
        solved(
            "\n".join(as_rows(observe(HIGH_SITE, ROUND), scale)),
            flat,
            site_height="1500",
            datum=datum,
        )
        for scale in (1, 1.0001)
    )
    close(sound["at"]["S2"], [*HIGH_SITE["S2"][:2], np.nan], 0.002)
    assert np.isnan(scaled["at"]["S2"][2])
    assert ("global-test" in scaled["named"]) == (datum == "fixed")


@pytest.mark.parametrize("row", [0, 3, 7, 12])
@pytest.mark.parametrize("error", [100, 200])
def test_a_gross_error_is_named_and_the_robust_mode_recovers(row, error):
    rows = [each for each in as_rows(observe(HIGH_SITE, ROUND)) if "direction" in each]
    station, target, kind, value, *_rest = rows[row].split()
    rows[row] = f"{station} {target} {kind} {(float(value) + error) % 400}"
    found = solved("\n".join(rows), robust="yes")
    assert found["named"]["rejected"] == [f"{station} → {target}"]
    close(found["at"]["S2"][:2], HIGH_SITE["S2"][:2], 0.002)
    try:
        told = " ".join(solved("\n".join(rows))["warnings"])
    except GeocoreError as refusal:
        told = str(refusal)
    assert f"fits without {station} → {target} (direction)" in told


def test_vectors_with_levelling_take_a_free_datum():
    values = next(
        each
        for each in map(TASK.example_values, range(len(TASK.examples) + 1))
        if "vector" in each["observations"]
    )
    fixed, free = (solved(**values | {"datum": datum}) for datum in ("fixed", "free"))
    close([free["at"][name] for name in fixed["at"]], list(fixed["at"].values()), 0.02)
