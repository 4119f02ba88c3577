"""Tables as people type them give the same points, or the same doubts, in a book and a network."""

import numpy as np
import pytest

import geocore as g
from support import close

# A stands at the origin, so that a sight's truth is its target's coordinates.
TRUTH = {"B": [40, 180, 3], "C": [190, -40, -2], "P": [31.2, 22.4, 0.8], "Q": [62.5, -24.9, -2.7]}
KNOWN = g.PointList(list("ABC"), [[0, 0, 0], TRUTH["B"], TRUTH["C"]], system="local")
HEAD = "station;target;Hz [deg];V [deg];SD;hi;ht"
BOTH = pytest.mark.parametrize("compute", [g.compute_book, g.adjust_network])


def sight(target, turn=20, over=0.25, second=False):
    """Direction, zenith angle, slope and level distance. The pole is `over` the instrument."""
    east, north, up = TRUTH[target]
    level = np.hypot(east, north)
    up += over - 0.87 * level**2 / 12.76e6
    direction, zenith = np.degrees(np.arctan2([east, level], [north, up]))
    direction = (direction + turn + 180 * second) % 360
    values = direction, 360 - zenith if second else zenith, np.hypot(level, up), level
    return [f"{each:.6f}" for each in values]


def row(target, station="A", separator=";", **options):
    return separator.join([station, target, *sight(target, **options)[:3], "1.55", "1.80"])


def level_row(target, *more, **options):
    return ";".join(["A", target, *sight(target, **options)[::3], *more])


def run(compute, *rows, known=KNOWN):
    read = g.read_measurements("\n".join(rows))
    return read, compute(read.measurements, known)


def levels(result):
    return {each.code: each.level for each in result.findings}


def assert_true(result, names, axes=3):
    assert result.points.ids == tuple(names)
    close(result.points.coordinates[:, :axes], [TRUTH[name][:axes] for name in names], 5e-4)


@BOTH
@pytest.mark.parametrize(
    "middle",
    [
        [row("C", '"'), row("P", '"')],
        [row("C", "dtto"), row("P", "〃")],
        *([row("C"), row("P", separator=each)] for each in " \t,"),
        [row("C"), "after lunch;;;;;;", row("P")],
    ],
)
def test_dittos_remarks_and_another_separator_lose_no_row(compute, middle):
    read, result = run(compute, HEAD, row("B"), *middle, row("Q"))
    assert (read.problems, read.warnings) == ((), ())
    assert_true(result, "PQ")


def test_a_remark_with_a_number_is_named():
    read, result = run(g.compute_book, HEAD, row("B"), "pole now 2.00;;;;;;", row("P"))
    assert "pole now 2.00" in read.warnings[0]
    assert_true(result, "P")


@BOTH
@pytest.mark.parametrize("faces", [("I", "II"), ("1", "2"), ("L", "R")])
def test_a_column_of_faces_is_applied(compute, faces):
    rows = [level_row(name, faces[name == "Q"], second=name == "Q") for name in "BCPQ"]
    assert_true(run(compute, "station;target;Hz [deg];HD;face", *rows)[1], "PQ", 2)


@BOTH
def test_a_sight_of_unknown_face_is_red(compute):
    rows = [level_row("B"), level_row("B", second=True), level_row("P", second=True)]
    assert levels(run(compute, "station;target;Hz [deg];HD", *rows)[1])["unknown-face"] == "bad"


@BOTH
def test_a_circle_that_slipped_is_red(compute):
    rows = [*map(row, "BCP"), row("B", turn=22), row("C", turn=22)]
    assert levels(run(compute, HEAD, *rows)[1])["circle-moved"] == "bad"


@BOTH
def test_faces_that_disagree_are_named(compute):
    result = run(compute, HEAD, *map(row, "BCP"), row("P", turn=20.15, second=True))[1]
    assert levels(result)["readings-disagree"] == "caution"


@BOTH
def test_bearings_hold_against_a_wrong_known_point(compute):
    known = g.PointList(list("AB"), [[0, 0, 0], np.add(TRUTH["B"], [1, 0, 0])], system="local")
    rows = (row(name, turn=0) for name in "BP")
    result = run(compute, HEAD.replace("Hz", "bearing"), *rows, known=known)[1]
    assert result.verdict() == "bad"
    assert_true(result, "P", 2)


def test_a_sight_with_an_offset_is_named_and_left_out():
    read, result = run(g.compute_book, f"{HEAD};offset", row("B"), f"{row('P')};0.25", row("Q"))
    assert [(each.line, "0.25" in each.message) for each in read.problems] == [(3, True)]
    assert_true(result, "Q")


@BOTH
def test_height_differences_beside_zenith_angles_are_those_of_the_marks(compute):
    rows = [";".join(["A", name, *sight(name)[:3], str(TRUTH[name][2])]) for name in "BCP"]
    assert_true(run(compute, "station;target;Hz [deg];V [deg];SD;dH", *rows)[1], "P")


@BOTH
def test_height_differences_to_the_prism_give_no_height(compute):
    rows = [";".join(["A", name, *sight(name)[:3], str(TRUTH[name][2] + 0.25)]) for name in "BCP"]
    result = run(compute, "station;target;Hz [deg];V [deg];SD;dH", *rows)[1]
    assert np.isnan(result.points.coordinates[0, 2])
    assert "no-height" in levels(result)


@BOTH
def test_a_new_point_on_a_known_one_is_named(compute):
    result = run(compute, HEAD, row("B"), row("C").replace(";C;", ";c;"))[1]
    assert [each.ids for each in result.findings if each.code == "same-place"] == [("c", "C")]


def test_a_book_with_no_new_point_is_not_green():
    assert run(g.compute_book, HEAD, *map(row, "BC"))[1].verdict() == "caution"


@pytest.mark.parametrize("head", ["from;to;dX;dY;dZ", "from;to;ΔX [m];ΔY [m];ΔZ [m]"])
def test_vectors_in_columns(head):
    result = run(g.adjust_network, head, "A;P;31.2;22.4;0.8", "B;P;-8.8;-157.6;-2.2")[1]
    assert_true(result, "P")


@pytest.mark.parametrize(
    "table",
    [
        "from;to;dh [mm];L [km]\nA;P;800;1\nB;P;-2190;4",
        "from;to;dh;sigma\nA;P;0.8;0.01\nB;P;-2.19;0.02",
    ],
)
def test_levelled_lines_have_their_weights(table):
    read, result = run(g.adjust_network, table)
    assert read.warnings == ()
    close(result.points.coordinates[0, 2], (4 * 0.8 + 0.81) / 5, 1e-6)


def test_two_faces_of_one_shot_are_still_a_single_shot():
    rows = [
        f"A {name} {kind} {value}"
        for name in "BCP"
        for second in (False, True)
        for kind, value in zip(
            ("direction", "zenith", "distance"), sight(name, over=0, second=second), strict=False
        )
    ]
    result = run(g.adjust_network, *rows)[1]
    assert [each.ids for each in result.findings if each.code == "single-shots"] == [("P",)]
    assert_true(result, "P")


@pytest.mark.parametrize(
    "text",
    [
        "A 100.000\nB 103.000",
        "A - - 100\nB - - 103",
        "id;H\nA;100\nB;103",
        "bod,výška\nA,100\nB,103",
    ],
)
def test_benchmarks_need_no_position(cli, text):
    lines = "A P rise 0.800\nP B rise 2.200"
    found = cli("network", lines, text, "--system", "local", "--json")[1]
    assert {each["id"]: each["H"] for each in found["points"]}["P"] == pytest.approx(100.8)


def with_distances(name, column, targets, monkeypatch):
    """T lies steeply above A, and so does the known point U."""
    monkeypatch.setitem(TRUTH, "T", [31.2, 22.4, 8])
    monkeypatch.setitem(TRUTH, "U", [-60, 50, 25])
    cells = ((target, sight(target)) for target in targets)
    rows = [";".join(["A", target, *own[:2], own[column], "1.55", "1.80"]) for target, own in cells]
    return [HEAD.replace("SD", name), *rows]


@BOTH
@pytest.mark.parametrize("name", ["distance", "dĺžka"])
@pytest.mark.parametrize("column", [2, 3])
def test_known_points_tell_slope_distances_from_horizontal(compute, name, column, monkeypatch):
    rows = with_distances(name, column, "BUT", monkeypatch)
    known = g.PointList(list("ABU"), [[0, 0, 0], TRUTH["B"], TRUTH["U"]], system="local")
    result = run(compute, *rows, known=known)[1]
    assert result.warnings == ()
    assert_true(result, "T")


@BOTH
@pytest.mark.parametrize("name", ["dĺžka", "d"])
def test_distances_that_nothing_settles_are_refused(compute, name, monkeypatch):
    with pytest.raises(g.GeocoreError, match="Call it SD or HD"):
        run(compute, *with_distances(name, 3, "BCT", monkeypatch))
