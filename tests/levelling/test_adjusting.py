"""Sections, closures, limits and heights."""

import json
import math

import numpy as np
import pytest

import geocore as g
from geocore.base.working import record_working
from geocore.survey.levelling.classes import CLASSES
from geocore.survey.levelling.workings import show_height
from geocore.tasks.levelling import examples
from tests.levelling.books import gsi_line, through


def levelled(book, benchmarks=None, **options):
    known = benchmarks and g.read_benchmarks(benchmarks).points
    return g.levelling(g.read_measurements(book).measurements, known, **options)


def keys(result):
    return [f"{each.code}.{each.case}".rstrip(".") for each in result.findings]


def grid(seed, size=4):
    """Of sections with an error of 1 mm over 1 km, and the true heights."""
    random = np.random.default_rng(seed)
    truth = {f"P{x}{y}": random.uniform(200, 230) for x in range(size) for y in range(size)}
    ends = [(f"P{x}{y}", f"P{x + 1}{y}") for x in range(size - 1) for y in range(size)]
    ends += [(f"P{y}{x}", f"P{y}{x + 1}") for x in range(size - 1) for y in range(size)]
    rows = []
    for start, end in ends:
        span = random.uniform(200, 1500)
        rise = truth[end] - truth[start] + random.normal(0, 0.001 * math.sqrt(span / 1000))
        rows.append(g.Observation(start, end, "rise", rise, length=span))
    return rows, truth


def benchmarks_of(heights):
    return g.PointList(list(heights), [[np.nan, np.nan, each] for each in heights.values()])


def test_crossing_lines_agree_with_plain_least_squares():
    rows, truth = grid(1)
    known = {name: truth[name] for name in ("P00", "P33", "P03")}
    result = g.levelling(rows, benchmarks_of(known), order=4)
    ids = list(result.points.ids)
    design = np.array([[(n == e.target) - (n == e.station) for n in ids] for e in rows])
    given = [e.value - known.get(e.target, 0) + known.get(e.station, 0) for e in rows]
    roots = np.array([each.length for each in rows]) ** -0.5
    heights, (squares,), *_rest = np.linalg.lstsq(design * roots[:, None], given * roots)
    cofactors = np.linalg.inv(design.T * roots**2 @ design)
    sigmas = np.sqrt(squares / (len(rows) - len(ids)) * np.diag(cofactors))
    assert result.points.coordinates[:, 2] == pytest.approx(heights, abs=1e-8)
    assert result.points.sigmas[:, 1] == pytest.approx(sigmas, rel=1e-5)
    # Euler's formula counts the loops, and the benchmarks need one line fewer than they are.
    assert (len(result.loops), len(result.lines), result.verdict()) == (9, 2, "good")
    assert max(abs(each.misclosure) for each in [*result.loops, *result.lines]) < 0.008


def test_a_misclosure_is_spread_by_the_lengths():
    book = "point;back;fore;distance\nA;1.500;;\n;1.200;1.000;40\nP;0.750;1.300;60\nB;;2.000;100"
    result = levelled(book, "A 100\nB 99.158")
    assert (result.lines[0].misclosure, result.lines[0].length) == pytest.approx((-0.008, 200))
    assert list(result.stand_heights.values()) == pytest.approx([100, 100.5016, 100.404, 99.158])
    # 20 mm · √0.2 km is 8.9 mm, and one way over 1 km has 7.07 mm.
    assert result.tested["benchmarks"].limits == pytest.approx([0.00894], abs=1e-5)
    assert result.points.ids == ("P",)
    assert result.verdict() != "bad"
    assert levelled(book, "A 100\nB 99.159").verdict() == "bad"
    assert levelled(book, "A 100\nB 99.159", limit=0.04).verdict() == "good"


@pytest.mark.parametrize(
    ("order", "limit"), [("1", 5.0), ("2", 6.5), ("3", 8.0), ("4", 12.0), ("technical", 40.0)]
)
def test_the_decrees_limits_between_benchmarks_4_km_apart(order, limit):
    assert CLASSES[order].test("benchmarks", [0], [4000]).limits == pytest.approx([limit / 1000])


def test_there_and_back_over_other_turning_points_is_one_section():
    there = gsi_line(through(("A", 0), ("1", 0.4), ("2", 0.9), ("B", 2)))
    back = gsi_line(through(("B", 2), ("3", 1.1), ("4", 0.3), ("A", 0.009)))
    result = levelled(there + back, "A 100")
    (section,) = result.sections
    assert (section.name, section.length) == ("A – B", 150)
    assert section.difference == pytest.approx(0.009)
    assert result.heights["B"] == pytest.approx(101.9955)
    assert "by 9.0\xa0mm against 7.7\xa0mm" in result.findings[0].message
    assert result.verdict() == "bad"


def test_a_loop_with_no_named_point_is_checked():
    book = "point;back;fore\nA;1.5;\n;1.2;1.0\n;0.7;1.3\nA;;{}"
    assert levelled(book.format(1.102)).loops[0].misclosure == pytest.approx(-0.002)
    assert levelled(book.format(1.102)).verdict() == "good"
    assert "over-limit.loop" in keys(levelled(book.format(1.12)))
    on_one = levelled(book.format(1.102), "A 100")
    assert ("unchecked-observation.benchmark" in keys(on_one), on_one.verdict()) == (
        True,
        "caution",
    )


@pytest.mark.parametrize("tolerance", [0.05, 100])
def test_a_line_that_does_not_close_is_never_green(tolerance):
    open_line = levelled("id;bs;fs\nA;1.5;\nB;1.2;1.0\nC;;1.3", "A 100", tolerance=tolerance)
    assert (keys(open_line)[0], open_line.verdict()) == ("not-closed", "caution")
    spur = levelled("A B rise 1 1km\nB C rise 1 1km\nB D rise 5 1km", "A 0.5\nC 2.5")
    assert "unchecked-observation.levelled" in keys(spur)


@pytest.mark.parametrize("shift", [0.02, -0.3, 25])
def test_a_benchmark_that_has_moved_is_named(shift):
    rows, truth = grid(2)
    known = {name: truth[name] for name in ("P00", "P33", "P03", "P30")}
    known["P03"] -= shift
    result = g.levelling(rows, benchmarks_of(known), order=4)
    moved = result.findings[0]
    assert (moved.code, moved.ids, result.verdict()) == ("moved-benchmark", ("P03",), "bad")
    assert moved.numbers["shift"] == pytest.approx(shift, abs=0.003)
    without = g.levelling(rows, benchmarks_of(known), order=4, exclude=["P03"])
    assert without.verdict() == "good"
    assert without.heights == pytest.approx(truth, abs=0.003)


def test_of_two_benchmarks_neither_is_blamed():
    result = levelled(examples.BOOK, "501 304.720\n502 314.850")
    assert "over-limit.benchmarks" in keys(result)
    assert "moved-benchmark" not in keys(result)


def test_intermediate_sights_follow_their_backsight_and_are_told_apart():
    book = "id;bs;is;fs\nA;1.5;;\n;1.2;;1.0\nroof;;-2.0;\nB;;;1.3"
    result = levelled(book, "A 100\nB 100.404")
    assert result.points.ids == ("roof",)
    assert result.heights["roof"] == pytest.approx(100.502 + 1.2 + 2.0)
    assert [each.code for each in result.findings if each.level != "good"] == ["single-shots"]


def test_lines_that_reach_no_benchmark_get_no_heights():
    result = levelled("A B rise 1 1km\nC D rise 1 1km", "A 5")
    assert result.heights == pytest.approx({"A": 5, "B": 6})
    assert "C, D" in result.warnings[0]


@pytest.mark.parametrize(
    ("book", "benchmarks", "options", "cause"),
    [
        ("A B rise 1", None, {}, "at least one benchmark"),
        ("A B rise 1", "C 5", {}, "among the levelled points: A, B"),
        ("A B distance 10", "A 5", {}, "task “Network”"),
        ("A B rise 1", "A 5", {"limit": 20}, "20000 mm is no limit"),
    ],
)
def test_refusals(book, benchmarks, options, cause):
    with pytest.raises(g.GeocoreError, match=cause):
        levelled(book, benchmarks, **options)


@pytest.mark.parametrize(
    "book",
    [
        examples.BOOK,
        examples.CROSSING,
        examples.WITH_INTERMEDIATES,
        "501 A rise 1 1km\nA B rise 2 0.004\nB 501 rise -3.01 2km\nB C rise 1\nC D rise 1",
    ],
)
def test_the_working_of_every_point_ends_at_its_height(book):
    result = levelled(book, examples.BENCHMARKS)
    assert len(result.points) > 1
    for point in result.points.ids:
        with record_working() as steps:
            show_height(result, point)
        assert steps[-1]["H_P"] == pytest.approx(result.heights[point], abs=1e-7)


def test_a_real_network_shows_its_one_bad_section(reference):
    result = levelled(reference / "instruments" / "level-long.gsi", "G 100\nP 100")
    (over,) = (each for each in result.findings if each.case == "section")
    # The instrument's own heights: −0.17867 m there, and 0.10532 m back.
    assert (over.ids, over.numbers["found"]) == (("I – N",), pytest.approx(0.07335, abs=3e-5))


def test_the_command(capsys):
    from geocore.cli.main import main

    assert main(["levelling", examples.BOOK, examples.BENCHMARKS, "--json"]) == 0
    data = json.loads(capsys.readouterr().out)
    assert [each["id"] for each in data["points"]] == ["4001", "4002", "501", "502"]
    # 4.3815 m up, less 159 / 466 of the misclosure of 2.5 mm.
    assert data["points"][0]["H"] == pytest.approx(309.10065, abs=1e-5)
    first = data["sections"][0]
    assert (first["from"], first["to"], first["within"]) == ("501", "4001", True)


@pytest.mark.parametrize(
    ("last", "doubts"),
    [
        ("5O3 301.000", ["5O3 / 503"]),
        ("0503 301.200", ["0503 / 503"]),
        ("504 301.200", []),
        ("kostol 301.000", []),
    ],
)
def test_a_benchmark_that_was_not_levelled_is_named(last, doubts):
    rows = "501 503 rise 1.000 0.1km\n503 502 rise 1.000 0.1km"
    given = g.read_benchmarks(f"501 300.000\n502 302.000\n{last}").points
    result = g.levelling(g.read_measurements(rows).measurements, given)
    told = [each.ids[0] for each in result.findings if each.code == "unpaired"]
    assert told == [*doubts, last.split()[0]]
    assert result.verdict() == ("caution" if doubts else "good")
