"""Taped lengths against coordinates."""

import pyproj
import pytest

import geocore as g
from geocore.formats.tables.check_measures import read_check_measures
from job_steps import change, computed, known
from support import close

ROWS = "1 600000.00 1100000.00 3\n2 600012.00 1100016.00 3\n3 600012.00 1100000.00 8"
POINTS = g.read_points(ROWS, "cz-jtsk").points


def test_the_command_gives_each_measure_with_its_limit(cli):
    status, found, _errors = cli(
        "check-measures", ROWS, "1 2 19.70\n2 1 19.68\n1 3 13.5", "--system=cz-jtsk", "--json"
    )
    rows = [[each[key] for key in ("from", "to", "within")] for each in found["measures"]]
    assert (status, rows) == (3, [["1", "2", True], ["2", "1", False], ["1", "3", True]])
    # 2·√2·m·(d + 12)/(d + 20), with the longer d and the worse code.
    close(
        [[each[key] for key in ("measured", "computed", "limit")] for each in found["measures"]],
        [[19.7, 20, 0.31678], [19.68, 20, 0.31678], [13.5, 12, 2.15298]],
        1e-5,
    )


@pytest.mark.parametrize(
    "text",
    [
        "1 2 20,05\r\n1 3 12,00\r\n",
        "1;2;20,05;;\n;;;\n1;3;12,00;;",
        "1,2,20.05\n1,3,12.00",
        "1, 2, 20.05\n1\t3\t12.00",
        '"1","2","20,05"\n"1","3","12,00"',
        "Omerné miery, parcela 12\n\nod do dĺžka\n1 2 20.05 plot\n1 3 12.00 # múr",
        "1 - 2 -20.05-\n1 – 3 12.00m",
        "sep=;\nDélka [cm];Z bodu;Na bod\n2005;1;2\n1200;1;3",
        "No.;From;To;Measured length;Computed length\n1;1;2;20.05;20\n2;1;3;12;12",
        "from,to,note,length,computed\n-,-,-,m,m\n1,2,,20.05,20\n1,3,wall,12,12",
        "```\n| from | to | length |\n|---|---|---|\n| 1 | 2 | 20.05 |\n| 1 | 3 | 12 |\n```",
        "1 2 2005 cm\n1 3 12 m",
        "Bod 1;Bod 2;Oměrná\n1;2;20.05\n1;3;12",
        "od do ze_souřadnic měřená rozdíl\n1 2 20.00 20.05 -0.05\n1 3 12.01 12.00 0.01",
        "from to computed measured\n1 2 20.00 20.05\n1 - 3 12.01 12",
        "Z bodu Na bod Délka\n1 2 20.05\n1 3 12.00",
        "z bodu na bod délka\n1 2 20.05 -0.05 0.32\n1 3 12.00 starý plot",
        "1 2 20.05 -0.05 0.32\n1 3 12.00 3",
    ],
)
def test_measures_are_read_as_people_write_them(text):
    measures, problems = read_check_measures(text)
    assert ([each[:3] for each in measures], problems) == ([("1", "2", 20.05), ("1", "3", 12)], [])


@pytest.mark.parametrize(
    "row",
    [
        *("1,2,20,05", "7 1 2 20.05", "1 2", "1 2 2O.05", "1 2 1 020.05"),
        *("1 2 20.00 20.45 -0.45", "1;2;20,00;20,5"),
    ],
)
@pytest.mark.parametrize("is_first", [True, False])
def test_a_row_that_is_no_measure_is_named(row, is_first):
    rows = [row, "1 3 12.00"][:: 1 if is_first else -1]
    measures, problems = read_check_measures("\n".join(rows))
    assert (len(measures), [each.line for each in problems]) == (1, [1 if is_first else 2])


def test_lengths_from_coordinates_are_no_measures():
    with pytest.raises(g.GeocoreError, match="no measured length"):
        read_check_measures("from;to;computed length\n1;2;20.00")


def test_a_measure_that_cannot_be_tested_keeps_it_from_green():
    check = g.check_measures(POINTS, [(1, 2, 20), (1, 9, 5), (2, 2, 1), (1, 3, 0)])
    assert (len(check.measures), len(check.problems), check.verdict()) == (1, 3, "caution")
    assert g.check_measures(POINTS, []).verdict() == "caution"


def test_the_point_at_which_all_fail_is_named():
    check = g.check_measures(POINTS, [(1, 2, 20), (1, 3, 15), (2, 3, 19)])
    assert [(each.code, each.ids) for each in check.findings][-1] == ("common-end", ("3",))


def test_against_a_tolerance_a_length_is_reduced_to_the_grid():
    grid, height = [[500000, 5400000, 800], [500120, 5400160, 800]], 800
    to_earth = pyproj.Transformer.from_pipeline(
        "+proj=pipeline +step +inv +proj=utm +zone=34 +ellps=GRS80 +step +proj=cart +ellps=GRS80"
    )
    first, second = (to_earth.transform(*each[:2], height) for each in grid)
    taped = sum((a - b) ** 2 for a, b in zip(first, second, strict=True)) ** 0.5
    points = g.PointList(["A", "B"], grid, system="utm34")
    close(g.check_measures(points, [("A", "B", taped)]).differences, [0], 1e-4)
    assert g.check_measures(points, [("A", "B", taped)], reduced=True).verdict() == "bad"

    flat = g.PointList(["A", "B"], [[*each[:2], float("nan")] for each in grid], system="utm34")
    # It passes only up there; only at sea level; only in between.
    for error, tolerance in ((0, 0.02), (-0.025, 0.02), (-0.01, 0.005)):
        with pytest.raises(g.GeocoreError, match=r"A – B\. About how high") as refusal:
            g.check_measures(flat, [("A", "B", taped + error)], tolerance=tolerance)
        assert refusal.value.question.argument == "site_height"
    close(g.check_measures(flat, [("A", "B", taped)], site_height=height).differences, [0], 1e-4)
    wide = g.check_measures(flat, [("A", "B", taped)], tolerance=0.05)
    assert wide.verdict() == "good"
    assert ["by 31\u00a0mm at most" in each.message for each in wide.findings] == [True]


@pytest.mark.parametrize(
    ("header", "code"), [("KK", "8"), ("kód kvality", "8"), ("kód", "3"), ("quality", "3")]
)
def test_only_a_quality_code_widens_the_limit(header, code):
    text = f"bod;Y;X;{header}\n" + ROWS.replace(" ", ";")
    check = g.check_measures(g.read_points(text, "cz-jtsk").points, [(1, 3, 12)])
    assert check.tested.codes == [code]


def checked(view=None, measures="1 2 20.05\n1 3 12.00"):
    values = {"points": ROWS, "system": "cz-jtsk", "measures": measures}
    return computed("check-measures", view, **values).click("add")


def test_a_check_stays_in_the_job_and_follows_its_points():
    view = checked()
    assert view.state.job.levels == {1: "good"}
    assert change(view, "2", first="600013").state.job.stale == {1}
    assert view.click("recompute").state.job.failed == {1}
    assert "Measures over the limit: 1 of 2" in view.download("protocol").decode()
    assert g.read_job(g.write_job(view.state.job)).failed == {1}


def test_a_corrected_check_replaces_the_earlier_one_if_asked():
    view = checked(checked(), "1 2 20.05\n1 3 12.00\n2 3 16.01")
    assert "looks like a correction" in view.text()
    (calculation,) = view.click("replace").state.job.calculations.values()
    assert "16.01" in calculation.values["measures"]


def test_another_quality_code_makes_a_check_stale():
    view = known(ROWS.replace(" 8", " 3"), "cz-jtsk", checked()).click("replace")
    assert view.state.job.stale == {1}


def test_the_jobs_limits_judge_its_checks_anew_and_go_with_a_link():
    view = checked(measures="1 2 20.15").enter(route="job").enter({"job.limits": "tolerance"})
    assert (view.state.job.failed, view.state.job.stale) == ({1}, set())
    assert g.read_job(g.write_job(view.state.job)).limits == "tolerance"
    computed("check-measures", view, points=ROWS, system="cz-jtsk", measures="1 2 20.15")
    assert view.state.result()[1].is_red
    assert b'"limits": "tolerance"' in view.download("project").replace(b'":"', b'": "')


def test_a_note_that_is_too_long_for_csv_does_not_lose_its_measure():
    measures, problems = read_check_measures("from;to;length;note\nA;B;12.50;" + "x" * 140_000)
    assert ([each[:3] for each in measures], problems) == ([("A", "B", 12.5)], [])
