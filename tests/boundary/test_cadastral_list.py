"""The list for the cadastre: its numbers, its centimetres and its codes."""

import numpy as np
import pytest

import geocore as g
from geocore.forms.inputs import Inputs
from geocore.forms.outputs import make_file
from geocore.tasks import find_task
from geocore.tasks.job.report import WHOLE_JOB, heading_of
from job_steps import computed, known
from support import close

HEADING = {"cadastral_area": "733491", "survey": "123"}
CZECH, SLOVAK = (598400, 1160250, 250), (421200, 1239600, 300)


def points_of(ids, codes=None, home=CZECH, column="quality code"):
    """They were just measured."""
    places = np.add(home, np.arange(len(ids))[:, None] * [1.111, 2.222, 0])
    extras = {"time": ("08:10",) * len(ids)} | ({column: codes} if codes else {})
    return g.PointList(ids, places, extras=extras)


def rows_in(content):
    return [line.split() for line in content.decode().splitlines()]


def written(points, system="cz-jtsk", **heading):
    return rows_in(g.write_points(points, system, "cadastre", **HEADING | heading))


@pytest.mark.parametrize("system", ["cz-jtsk", "sjtsk"])
def test_each_kind_of_id_gets_its_full_number(system):
    numbers = {
        "15": "733491001230015",
        "0016": "733491001230016",
        "4001": "733491001234001",
        "870015": "733491000870015",
        "000870016": "733491000870016",
        "123450016": "733491123450016",
        "000000501": "733491000000501",
        "610844001300002": "610844001300002",
        "909142010": "909142010",
        "000909142020": "000909142020",
        "012001230015": "012001230015",
    }
    assert [row[0] for row in written(points_of([*numbers]), system)] == [*numbers.values()]


def test_points_of_a_vfk_file_keep_their_own_area_survey_and_code():
    text = (
        '&HVERZE;"5.1"\n&BSOBR;ID N30;STAV_DAT N2;KATUZE_KOD N6;CISLO_ZPMZ N5;CISLO_TL N4;'
        "CISLO_BODU N12;UPLNE_CISLO N12;SOURADNICE_Y N10.2;SOURADNICE_X N10.2;KODCHB_KOD N2\n"
        "&DSOBR;1;0;610844;1;;32;1000010032;598400.84;1160250.66;8\n"
        "&DSOBR;2;0;610844;286;;6;2860006;598410.22;1160259.6;4\n"
        "&DSOBR;3;0;610844;;;501;501;598420;1160270;3\n&K\n"
    )
    assert written(g.read_points(text, "cz-jtsk").points) == [
        ["610844000010032", "598400.84", "1160250.66", "8"],
        ["610844002860006", "598410.22", "1160259.60", "4"],
        ["610844000000501", "598420.00", "1160270.00", "3"],
    ]


def test_half_a_centimetre_goes_up_whatever_its_binary_digits():
    millimetres = range(1000)
    places = [[float(f"598400.{each:03d}"), 1160250.99499, 0] for each in millimetres]
    rows = written(g.PointList([each + 1 for each in millimetres], places), survey_points="1-1000")
    centimetres = [59840000 + (each + 5) // 10 for each in millimetres]
    assert [row[1] for row in rows] == [f"{each // 100}.{each % 100:02d}" for each in centimetres]
    assert {row[2] for row in rows} == {"1160250.99"}


@pytest.mark.parametrize(
    ("ids", "codes", "heading", "message"),
    [
        (["1"], None, {"cadastral_area": None}, "number of 1 needs the cadastral area"),
        (["870015"], None, {"cadastral_area": None}, "needs the cadastral area"),
        (["1"], None, {"survey": None}, "number of 1 needs the survey's number"),
        (["1"], None, {"cadastral_area": "73349"}, "“73349” is no code"),
        (["1"], None, {"survey": "123/2026"}, "“123/2026” is no number"),
        (["1", "A", "4001.1", "٣"], None, {}, "no point numbers.*: A, 4001.1, ٣"),
        (["0", "870000", "1000010032"], None, {}, "no point numbers.*: 0, 870000, 1000010032"),
        (["15", "015"], None, {}, "15, 015 would have one number, 733491001230015"),
        (["15", "1230015", "733491001230015"], None, {}, "would have one number"),
        (["909142010", "000909142010"], None, {}, "would have one number"),
        (["1", "1"], None, {}, "Duplicate ids: 1"),
        (["1", "2"], ("3", "6"), {}, "another survey: 2\\."),
        (["1", "2", "9"], None, {"survey_points": "1 - 2"}, "another survey: 9\\."),
        (["1"], None, {"survey_points": "9-1"}, "“9-1” is no point number or range"),
        (["870015"], ("9",), {}, "quality code of 870015"),
    ],
)
def test_what_would_give_a_wrong_list_is_refused(ids, codes, heading, message):
    with pytest.raises(g.GeocoreError, match=message):
        written(points_of(ids, codes), **heading)


def test_a_short_id_with_no_time_is_completed_only_if_it_is_named():
    points = g.read_points("15 598400.00 1160250.00", "cz-jtsk").points
    with pytest.raises(g.GeocoreError, match=r"another survey: 15\."):
        written(points)
    assert written(points, survey_points="15")[0][0] == "733491001230015"


def test_full_numbers_need_no_heading_and_other_systems_have_no_such_list():
    full = points_of(["610844001300002"])
    assert written(full, cadastral_area=None, survey=None)[0][0] == "610844001300002"
    with pytest.raises(g.GeocoreError, match="cannot be written as “cadastre”"):
        written(full, "cz-jtsk05")


@pytest.mark.parametrize(
    ("system", "points", "codes"),
    [
        ("cz-jtsk", points_of(["1"]), ("3",)),
        ("cz-jtsk", points_of(["1", "870015", "909142010"], ("", "8", "")), ("3", "8", "3")),
        ("cz-jtsk", points_of(["4001", "1", "2"], ("control", "", "")), ("", "3", "3")),
        ("sjtsk", points_of(["1", "2"], home=SLOVAK), None),
        ("sk-jtsk", points_of(["1", "2", "87-3"], ("1", "", "3"), SLOVAK, "T"), ("1", "", "3")),
        ("sk-jtsk", points_of(["1", "2", "3"], ("1", "2", "5"), SLOVAK, "T"), ("1", "2", "5")),
    ],
)
def test_the_list_reads_back_whole(system, points, codes):
    content = g.write_points(points, system, "cadastre", **HEADING)
    read = g.read_points(content, system)
    assert not (read.problems or read.warnings)
    assert list(read.points.ids) == [row[0] for row in rows_in(content)]
    close(read.points.coordinates[:, :2], points.coordinates[:, :2], 0.005)
    assert np.isnan(read.points.coordinates[:, 2]).all()
    assert [*read.points.extras.values()] == ([codes] if codes else [])
    assert (
        g.write_points(read.points, system, "cadastre", **HEADING).split()[:3]
        == (content.split()[:3])
    )


KEY = {
    "parameters": "rigid",
    "mirrored": "",
    "source": "1 0 0\n2 30 0\n3 30 40\n7 10 20",
    "target": "1 598400 1160250\n2 598418 1160274\n3 598386 1160298",
}


def test_a_tasks_known_points_do_not_take_the_surveys_number():
    task = find_task("helmert")

    def file(name, **more):
        inputs = Inputs(task, KEY | HEADING | more)
        return make_file(name, "helmert", inputs, task.report(inputs)).content

    with pytest.raises(g.GeocoreError, match=r"another survey: 1, 2, 3\."):
        file("cadastre")
    last = rows_in(file("cadastre", survey_points="1-7"))[-1]
    assert last == ["733491001230007", "598390.00", "1160270.00", "3"]
    assert b"733491" in file("protocol")
    assert b"ZPMZ" not in file("protocol", survey="")


def test_the_jobs_heading_numbers_its_list_and_is_saved():
    view = known("4001 598390 1160240", "cz-jtsk")
    old = {key: text.replace("1 ", "870001 ", 1) for key, text in KEY.items()}
    old = {
        key: text.replace("\n2", "\n870002").replace("\n3", "\n870003") for key, text in old.items()
    }
    computed("helmert", view, **old, target_system="cz-jtsk").click("add")
    view.enter(route="job").enter({f"job.{key}": text for key, text in HEADING.items()})
    job = g.read_job(g.write_job(view.state.job))
    assert (job.cadastral_area, job.survey) == ("733491", "123")
    inputs = Inputs(WHOLE_JOB, heading_of(job), job=job)
    with pytest.raises(g.GeocoreError, match=r"another survey: 4001\."):
        make_file("cadastre", "job", inputs, WHOLE_JOB.report(inputs))
    view.enter({"job.survey_points": "7, 4001"})
    numbers = {row[0] for row in rows_in(view.download("cadastre"))}
    assert numbers == {
        "733491" + each
        for each in ("001234001", "001230007", "000870001", "000870002", "000870003")
    }


TWICE = "1 598400.00 1160250.00\n1 598400.04 1160250.02"


@pytest.mark.parametrize(("quality", "last"), [("4", "4"), ("control", "1160250.01")])
def test_a_chosen_quality_code_stays_with_the_points(quality, last):
    view = computed("average", points=TWICE, system="cz-jtsk", quality=quality)
    saved = g.read_points(view.download("csv"), "cz-jtsk").points
    assert saved.extras["quality code"] == (quality,)
    view.click("add").enter(route="job")
    view.enter({f"job.{key}": text for key, text in HEADING.items()})
    view.enter({"job.survey_points": "1"})
    assert rows_in(view.download("cadastre"))[0][-1] == last


@pytest.mark.parametrize(
    ("route", "values"),
    [
        ("average", {"system": "cz-jtsk"}),
        ("convert", {"source": "cz-jtsk", "target": "cz-jtsk", "entry": "list"}),
    ],
)
def test_a_list_that_is_only_passed_on_does_not_take_the_surveys_number(route, values):
    rows = "id;Y;X;time\n1;598400.00;1160250.00;08:10\n15;598420.00;1160250.00;"
    values = values | {"points": rows} | HEADING
    job = computed(route, **values).click("add").state.job
    task = find_task(route)

    def numbers(**more):
        for inputs in (Inputs(task, values | more), Inputs(WHOLE_JOB, HEADING | more, job=job)):
            report = inputs.form.report(inputs)
            try:
                yield [row[0] for row in rows_in(make_file("cadastre", "", inputs, report).content)]
            except g.GeocoreError as error:
                yield str(error).partition(".")[0]

    assert list(numbers()) == ["These points may be of another survey: 15"] * 2
    assert list(numbers(survey_points="1, 15")) == [["733491001230001", "733491001230015"]] * 2


def test_quality_codes_come_back_from_a_plain_list_that_has_field_codes():
    points = points_of(["870001", "870002", "870003", "4001"])
    extras = {
        "code": ("plot", "", "strom", ""),
        "KK": ("6", "", "", ""),
        "quality code": ("", "8", "", "control"),
    }
    joined = g.PointList(points.ids, points.coordinates, extras=extras)
    read = g.read_points(g.write_points(joined, "cz-jtsk", "txt"), "cz-jtsk")
    assert read.points.extras == {"quality code": ("6", "8", "", "control"), "code": extras["code"]}


@pytest.mark.parametrize("system", ["cz-jtsk", "sjtsk"])
@pytest.mark.parametrize("old", ["870015", "733491000870015", "15"])
def test_an_old_mark_that_rtk_measured_under_its_short_id_is_no_second_point(old, system):
    marks = f"{old} 598420.10 1160250.00\n870001 598500.00 1160250.00"
    job = g.add_to_job(g.Job(), g.read_points(marks, "cz-jtsk").points)
    rows = "id;Y;X;time\n1;598400.00;1160250.00;08:10\n15;598420.00;1160250.00;08:20"
    task = find_task("average")
    inputs = Inputs(task, {"points": rows, "system": system} | HEADING, job=job)
    with pytest.raises(g.GeocoreError, match=r"another survey: 15\."):
        make_file("cadastre", "average", inputs, task.report(inputs))


def test_nor_does_it_beside_its_old_point_in_one_list():
    with pytest.raises(g.GeocoreError, match=r"another survey: 15\."):
        written(points_of(["870015", "15", "16", "17", "870001", "2", "3", "1"]))
