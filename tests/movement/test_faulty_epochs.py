"""Field books from exact geometry, with the faults that pass for movement or bend it."""

import cmath
import math

import numpy as np
import pytest

import geocore
from geocore import GeocoreError, PointList
from geocore.forms.inputs import Inputs
from geocore.tasks import find_task

IDS = ("A", "B", "C", "D", "E", "M1", "M2", "M3")
# East, north and up. The first five are pillars.
PLACES = np.array(
    [
        [0, 0, 300],
        [180, 10, 304],
        [190, 140, 309],
        [-5, 150, 302],
        [90, -60, 297],
        [50, 70, 306],
        [95, 75, 312],
        [135, 66, 305.0],
    ]
)


def shifted(name, shift):
    return np.outer(np.array(IDS) == name, shift)


TRUTH = shifted("M2", [-0.009, 0.012, -0.02])


def book(shifts=0, stations="ABCDE", standing=0, has_distances=True):
    """`standing` is how far each instrument stood from where the book says."""
    places, rows = (
        PLACES + shifts,
        ["station;target;Hz [gon]" + ";V [gon];SD;hi;ht" * has_distances],
    )
    for station in stations:
        for target, step in zip(IDS, places - (places + standing)[IDS.index(station)], strict=True):
            if target == station:
                continue
            length, direction = cmath.polar(complex(step[1], step[0]))
            rise = step[2] - 0.87 * length**2 / 2 / 6.38e6
            rows.append(f"{station};{target};{direction * 200 / math.pi % 400:.6f}")
            zenith, slope = math.atan2(length, rise) * 200 / math.pi, math.hypot(length, rise)
            rows[-1] += f";{zenith:.6f};{slope:.5f};1.5;1.5" * has_distances
    return geocore.read_measurements("\n".join(rows)).measurements


def known(count=5, errors=0):
    return PointList(IDS[:count], (PLACES + errors)[:count], system="local")


def listed(places, sigma=0.002, ids=IDS):
    return PointList(ids, places, [sigma, sigma], system="local")


def shifts_of(result):
    return result.shifts[[result.ids.index(name) for name in IDS]]


def warned(result):
    return [(each.code, each.case, each.ids) for each in result.findings if not each.remark]


@pytest.mark.parametrize(
    "points", [known(5, shifted("C", [0, 30, 0])), known(5, [0, 0, np.nan])], ids=["wrong", "flat"]
)
def test_faults_of_the_known_points_change_no_shift(points):
    result = geocore.movement([book(), book(TRUTH)], points)
    assert warned(result) == [("moved", "", ("M2",))]
    assert shifts_of(result) == pytest.approx(TRUTH, abs=3e-5)


@pytest.mark.parametrize(("points", "has_distances"), [(known(1), True), (None, False)])
def test_a_shifts_length_holds_in_axes_of_its_own(points, has_distances):
    result = geocore.movement([book(has_distances=has_distances), book(TRUTH)], points)
    assert np.hypot(*shifts_of(result)[6, :2]) == pytest.approx(0.015, abs=3e-5)
    assert [each.code for each in result.findings] == ["moved", "own-axes"]


def test_a_gama_file_needs_no_point_of_the_datum():
    def network(rise):
        points = "".join(f'<point id="{name}" z="0" adj="z"/>' for name in "ABC")
        rises = (("A", "B", 0), ("B", "C", rise), ("C", "A", -rise))
        rows = "".join(f'<dh from="{a}" to="{b}" val="{dh}" stdev="1"/>' for a, b, dh in rises)
        return geocore.read_measurements(
            f"<gama-local><network><points-observations>{points}<height-differences>{rows}"
            "</height-differences></points-observations></network></gama-local>"
        ).measurements

    assert geocore.movement([network(0), network(0.02)]).shifts[:, 2] == pytest.approx([0, 0, 0.02])


@pytest.mark.parametrize(
    ("error", "case"), [([0, 0, 0.02], "height"), ([0, 0, 1], "height"), ([0, 0.02, 0], "centring")]
)
def test_a_bad_set_up_is_no_movement(error, case):
    result = geocore.movement([book(), book(TRUTH, standing=shifted("A", error))], known())
    assert warned(result) == [("moved", "", ("M2",)), ("blunder", case, ("A",))]
    assert np.isnan(shifts_of(result)[0, np.argmax(error)])
    assert shifts_of(result)[1:] == pytest.approx(TRUTH[1:], abs=3e-5)


def test_swapped_ids_and_a_landslide_leave_the_pillars_still():
    swap = shifted("M1", PLACES[6] - PLACES[5]) + shifted("M2", PLACES[5] - PLACES[6])
    slide = np.outer([0, 0, 0, 1, -2, 2, 4, 3], [1, 0.5, 0])
    for truth in (swap, slide):
        result = geocore.movement([book(), book(truth)], known(3))
        assert shifts_of(result) == pytest.approx(truth, abs=1e-4)


def test_a_polar_shot_is_doubted_for_its_own_observation():
    result = geocore.movement([book(stations="A"), book(TRUTH, "A")], known())
    assert "for M2, A → M2" in result.findings[0].message


@pytest.mark.parametrize(
    ("epochs", "reference", "message"),
    [
        ([book(has_distances=False)] * 2, "", "No distance is measured"),
        ([listed(PLACES), listed(PLACES[:, [1, 0, 2]])], "", "Epoch 2: .* mirror image"),
        ([listed(PLACES, 2), listed(PLACES + TRUTH, 2)], "", "about 2.0 m"),
        ([*[listed(PLACES)] * 2, listed(PLACES[1:], ids=IDS[1:])], "A", "Epoch 3: It has none"),
    ],
)
def test_what_would_mislead_is_refused(epochs, reference, message):
    with pytest.raises(GeocoreError, match=message):
        geocore.movement(epochs, reference=reference)


def test_a_list_ties_measurements_to_its_system():
    grid = PointList(
        IDS, [421_000, 1_239_000, 0] + PLACES * [-1, -1, 1], [0.002] * 2, system="sjtsk"
    )
    result = geocore.movement([grid, book(TRUTH)], datum="scaled")
    assert shifts_of(result) == pytest.approx(TRUTH * [-1, -1, 1], abs=1e-4)


def test_known_points_that_moved_alike_do_not_outvote_all_the_others():
    slide = shifted("A", [0.03, 0, 0]) + shifted("B", [0.03, 0, 0]) + shifted("E", [0.03, 0, 0])
    result = geocore.movement([book(), book(slide)], known())
    assert warned(result) == [("no-stable-group", "known", ("A", "B", "E"))]


def test_bare_heights_are_a_list_and_two_sights_are_measurements(cli):
    heights = [f"A;10,000\nB;11,000\nC;{height}" for height in ("12,000", "11,980")]
    found = cli("movement", *heights, "--sigma-listed-height", 0.001, "--json")[1]
    assert [row["dH"] for row in found["points"]] == pytest.approx([0, 0, -0.02])
    sights = "station;target;Hz [gon];HD\nA;B;10.0000;180.277\nB;A;30.0000;180.278"
    found = cli("movement", sights, sights, "--json")[1]
    assert [row["moved"] for row in found["points"]] == [False, False]


def test_a_question_about_a_list_of_heights_is_passed_on(cli):
    heights = "Bod;Výška;mH\nA;10,0000;0,3\nB;11,0000;0,3\nC;12,0000;0,3"
    assert "Which unit is it in?" in cli("movement", heights, heights)[2]


@pytest.mark.parametrize(("sigma", "said"), [("0.00007", "0.4"), ("0.00028", "1.4")])
def test_the_verdict_rounds_the_noticeable_shift_up(sigma, said):
    rows = "id;H;σ\n" + "".join(f"{name};300.0000;{sigma}\n" for name in "ABC")
    task = find_task("movement")
    report = task.report(Inputs(task, {"first": rows, "second": rows, "points": ""}))
    assert 0 < float(said) - 1000 * report.data()["points"][0]["smallest_height"] < 0.1
    assert f"noticed is {said}\u00a0mm" in report.verdict.detail
