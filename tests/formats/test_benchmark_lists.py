"""Lists of ids and heights, and the levelling that needs nothing more."""

import numpy as np
import pytest

import geocore
from geocore import GeocoreError, ReadOptions, read_benchmarks, read_points
from geocore.formats.writers.workbook import Numeral, write_workbook

ALONE = [[np.nan, np.nan, 300.0], [np.nan, np.nan, 300.75]]
FULL_ROW = "12 432100.12 1234567.89 301.000"
ANYWHERE = [
    "11 300.000\n13 300.750",
    "11 300,000\n13 300,750",
    "11,300.000\n13,300.750",
    "11;300,000\n13;300,750",
    "11\t300\n13\t300.75",
    "11 - - 300.000\n13 - - 300.750",
    "11 - - 300.000 7\n13 - - 300.750 7",
    "11;;;300.000\n13;;;300.750",
    "Body 2024\n11 300.000 kostol\n13 300.750",
    "H;bod\n300.0;11\n300.75;13",
    "id;H [mm]\n11;300000\n13;300750",
    "Číslo bodu  Výška Bpv  Popis\n11 300.000 kostol sv. Jána\n13 300.750 most",
    write_workbook([["Bod", "Výška"], ["11", Numeral("300.000")], ["13", Numeral("300.750")]]),
]
WITH_SIGMAS = [
    "11 300.000 0.0012\n13 300.750 0.0008",
    "11 - - 300.000 0.0012\n13 - - 300.750 0.0008",
    "id,H,σ\n11,300.000,0.0012\n13,300.750,0.0008",
    "Číslo bodu;Nadmořská výška;mH [mm]\n11;300,000;1,2\n13;300,750;0,8",
    "Zoznam 2024\nBod;Výška Bpv [m];Stredná chyba [mm]\n11;300,000;1,2\n13;300,750;0,8",
    "id;Y;X;H;σH\n11;;;300.000;0.0012\n13;432100.12;1234567.89;300.750;0.0008",
]


def assert_both(reading):
    assert reading.points.ids == ("11", "13")
    np.testing.assert_allclose(reading.points.coordinates, ALONE, rtol=0, atol=1e-9)
    assert not reading.findings
    assert not reading.problems


@pytest.mark.parametrize("content", ANYWHERE, ids=range(len(ANYWHERE)))
def test_ids_and_heights_are_read_with_or_without_a_system(content):
    assert_both(reading := read_benchmarks(content))
    assert_both(read_points(content, "sjtsk", control=True))
    assert_both(read_benchmarks(content, ReadOptions(columns=reading._preview.with_change())))


@pytest.mark.parametrize("text", WITH_SIGMAS)
def test_a_benchmark_brings_its_sigma(text):
    assert_both(reading := read_benchmarks(text))
    assert reading.points.sigmas[:, 1] == pytest.approx([0.0012, 0.0008])


@pytest.mark.parametrize(
    "text",
    [
        f"11 300.000\n{FULL_ROW}\n13 300.750",
        f"id Y X H\n11 300.000\n{FULL_ROW}\n13 300.750",
        f"11 - - 300.000\n{FULL_ROW}\n13 300.750\n14 432110.12 1234577.89",
        "11 300,000\n12 100,12 200,89 301,000\n13 300,750",
    ],
)
def test_short_rows_may_stand_among_full_ones(text):
    points = read_benchmarks(text).points
    assert (points.ids, points.coordinates[:, 2].tolist()) == (
        ("11", "12", "13"),
        [300, 301, 300.75],
    )
    assert np.isnan(points.coordinates[:, :2]).all()


@pytest.mark.parametrize(
    "text",
    [
        "10 30O.100\n11 300.000\n13 300.750",
        "id;H\n10;-\n11;300.000",
        "11 998,120\n10 1 002,450\n13 999,750",
        "11 300.000\n10 300.100 1.2\n13 300.750",
        f"10 300.000 0.001\n{FULL_ROW}\n13 432101.12 1234568.89 301.000",
    ],
)
def test_a_row_that_gives_no_sure_height_is_named(text):
    reading = read_benchmarks(text)
    assert "10" not in reading.points.ids
    assert len(reading.problems) == 1


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("BM 1 300.000\nBM 2 300.750", ("BM 1", "BM 2")),
        ("A 300,000\nNZ 12 300,750 most", ("A", "NZ 12")),
        ("bod výška\nNZ 11 300.000\nA 300.750", ("NZ 11", "A")),
    ],
)
def test_an_id_may_end_in_a_number_after_a_space(text, ids):
    points = read_benchmarks(text).points
    assert (points.ids, points.coordinates[:, 2].tolist()) == (ids, [300, 300.75])


@pytest.mark.parametrize(
    "text",
    ["A 100.00 0.00\nB 250.00 0.00", "A 432100.12 1234567.89 0\nB 432110.12 1234577.89 0"],
)
def test_positions_with_zeros_give_no_heights(text):
    with pytest.raises(GeocoreError, match="No point of this list has a height"):
        read_benchmarks(text)


@pytest.mark.parametrize(
    ("first", "second", "heights"),
    [
        ("A 2000", "B 300.1", [2000, 300.1]),
        ("Sedlo 2000", "B 1950.2", [2000, 1950.2]),
        ("Sedlo;2000", "Chata;1950", [2000, 1950]),
        ("A 300", FULL_ROW, [300, 301]),
        ("Kostol 2024", "B 300.1", [300.1]),
        ("Body 2024", "B 1950.2", [1950.2]),
        ("Vysoké Tatry 2024", "B 1950.2", [1950.2]),
    ],
)
def test_a_first_height_is_told_from_a_titles_year(first, second, heights):
    assert read_benchmarks(f"{first}\n{second}").points.coordinates[:, 2].tolist() == heights


def test_where_positions_count_a_short_row_is_no_title():
    assert len(read_points(f"11 300.000\n{FULL_ROW}", "sjtsk", control=True).problems) == 1


def test_two_numbers_are_a_height_and_its_sigma_only_by_name():
    text = "11 300.000 1.2\n13 300.750 0.8"
    with pytest.raises(GeocoreError, match="No point of this list has a height"):
        read_benchmarks(text)
    named = read_benchmarks(text, ReadOptions(columns="id, H, σ [mm]"))
    assert named.points.sigmas[:, 1] == pytest.approx([0.0012, 0.0008])


def test_a_large_sigma_with_no_unit_is_asked_about():
    text = "id;H;σ\n11;300.000;1.2\n13;300.750;0.8"
    with pytest.raises(GeocoreError, match="Which unit") as refusal:
        read_benchmarks(text)
    answered = read_benchmarks(text, ReadOptions(columns=refusal.value.question.answers[0].value))
    assert answered.points.sigmas[:, 1] == pytest.approx([0.0012, 0.0008])


@pytest.mark.parametrize(
    "header",
    ["from to distance dh", "From To Length Height difference", "od do dĺžka prevýšenie"],
)
@pytest.mark.parametrize("system", [(), ("--system", "local"), ("--system", "sk-jtsk")])
def test_a_loop_needs_only_its_benchmark(cli, header, system):
    loop = f"{header}\nBM1 A 320 1.234\nA B 410 -0.512\nB BM1 280 -0.722"
    found = cli("network", loop, "BM1 100.000 0.001\n", *system, "--json")[1]
    heights = {each["id"]: each["H"] for each in found["points"]}
    assert heights == pytest.approx({"BM1": 100, "A": 101.234, "B": 100.722})


def test_python_needs_no_system_for_height_differences():
    read = geocore.read_measurements("11 12 rise 1.25\n12 13 rise -0.5")
    for known in (geocore.PointList(["11", "13"], ALONE), read_benchmarks(ANYWHERE[0]).points):
        points = geocore.adjust_network(read.measurements, known).points
        np.testing.assert_allclose(points.coordinates, [[np.nan, np.nan, 301.25]])
