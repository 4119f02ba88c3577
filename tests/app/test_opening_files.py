"""Any file is recognised by its content, and offered the places where it can be used."""

import json

import pytest

from benchmarks.cadastral_maps import CadastralMap, sides
from geocore.base.errors import GeocoreError
from geocore.forms.outputs import File
from geocore.tasks import find_task
from job_steps import known
from support import DATA
from test_geoids import gtx
from views import View
from webapp.offering import open_files
from webapp.recognising import recognise
from webapp.site.device import SiteDevice
from webapp.state import State

SAMPLES = {
    "stored": ["stored/job-v1.json", "stored/project-v3.json"],
    "key": ["stored/key-v2.json"],
    "gama": ["measurements/gama-xml-root.gkf"],
    "book": [
        "measurements/pole.csv",
        "measurements/degrees-no-unit.csv",
        "measurements/reduced.zap",
        "measurements/sdr-angles-left.sdr",
    ],
    "observations": ["measurements/network-title.csv"],
    "levels": ["measurements/benchmark-typo.csv"],
    "polar": ["formats/polar-hz-v-sd.csv"],
    "geographic": ["formats/placemarks.kmz", "verdicts/four-heights-g.txt", "formats/plain.txt"],
    "geocentric": ["hankovsky-gnss.csv", "formats/rtklib-ecef.pos"],
    "sjtsk": [
        "point-files/excel-unicode-grouped.txt",
        "point-files/gis-negative.csv",
        "formats/points-on-second-sheet.xlsx",
        "formats/gsi-with-end-mark.gsi",
        "formats/points.dxf",
    ],
    "plane": ["formats/utm-northing-first.txt", "verdicts/mirror-on-slope-s.txt"],
}


def sample(path):
    return File(path.rpartition("/")[2], (DATA / path).read_bytes())


BOOK, KNOWN = sample("measurements/pole.csv"), sample("measurements/pole-known.txt")
GNSS, CONTROL = sample("verdicts/saved-key-g.txt"), sample("verdicts/saved-key-c.csv")
GRID = File("geoid.gtx", gtx())


def opened(route, *files, values=None):
    state = State(SiteDevice())
    state.act(lambda: state.show(route, values))
    state.act(lambda: open_files(state, files))
    return state


def titles(state):
    return [each.title for each in state.device.offered]


def choose(state, number=0):
    state.act(state.device.offered[number].run)
    assert [each for each in state.device.messages if each.get("error")] == []
    return state


@pytest.mark.parametrize("holding", SAMPLES)
def test_a_file_is_told_by_its_content_alone(holding):
    found = [recognise("file", sample(path).content)[0] for path in SAMPLES[holding]]
    assert found == [holding] * len(found)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a", b" \n", "empty"),
        ("a", b"%PDF-1.4", "PDF"),
        ("a", b"no numbers here", "No point could be read"),
        ("a", sample("formats/solution.snx").content, "SINEX"),
        ("a", sample("formats/field-book.raw").content, "No measurement"),
        ("a", sample("stored/key-v2.json").content[:-40], "not a whole geocore key"),
        ("a.gtx", GRID.content[:-4], "cut short"),
    ],
    ids=range(7),
)
def test_a_file_that_nothing_reads_gets_its_readers_refusal(name, content, cause):
    with pytest.raises(GeocoreError, match=cause):
        recognise(name, content)


@pytest.mark.parametrize(
    "file",
    [GRID, *(sample(paths[0]) for holding, paths in SAMPLES.items() if holding != "stored")],
    ids=lambda file: file.name,
)
def test_every_offer_puts_the_file_on_show_with_nothing_of_the_example(file):
    offers = titles(opened("ellipsoid", file))
    assert offers
    for number in range(len(offers)):
        state = choose(opened("ellipsoid", file), number)
        (key,) = (key for key, text in state.values.items() if text == file.name)
        assert state.task.shows(key.removesuffix(".file"), state.values)
        assert state.example.keys == []
        assert "geocore failed" not in str(state.outcome().error)


@pytest.mark.parametrize(
    ("files", "route", "keys"),
    [
        ((KNOWN, BOOK), "field-book", ("points", "book")),
        ((CONTROL, GNSS), "gnss-to-sjtsk", ("control", "gnss")),
        ((sample("stored/key-v2.json"), GNSS), "gnss-to-sjtsk", ("key", "gnss")),
    ],
    ids=["book", "fit", "key"],
)
def test_files_that_come_together_make_one_calculation(files, route, keys):
    state = choose(choose(opened("ellipsoid", *files)))
    assert state.route == route
    assert [state.values[f"{key}.file"] for key in keys] == [file.name for file in files]
    assert len(state.result()[1].points)


def test_a_list_that_waits_comes_first_and_one_with_the_users_points_last():
    own = find_task("field-book").completed({"book": BOOK.content.decode()})
    assert titles(opened("field-book", KNOWN, values=own))[0] == "Use it here as “Known points”"
    assert titles(opened("field-book", BOOK, values=own)) == [
        "Compute it as a field book",
        "Adjust it as a network",
        "Replace “Measurements” here with it",
    ]
    assert titles(opened("field-book", sample(SAMPLES["gama"][0]))) == ["Adjust it as a network"]


def test_a_job_opens_at_once_past_a_bad_file_and_takes_the_points_after_it():
    job = sample("stored/job-v2.json")
    state = opened("ellipsoid", KNOWN, File("a.pdf", b"%PDF-1.4"), job)
    assert state.job.name == json.loads(job.content)["name"]
    assert titles(state)[0] == "Use it here as “Known points to add”"
    (refusal,) = (each["text"] for each in state.device.messages if each.get("error"))
    assert refusal.startswith("a.pdf: This is a PDF")


def rounds(count):
    rows = (
        f"{n} {598000 + n + shift:.3f} {1160000 + 7 * n % 90:.3f} 250.000"
        for shift in (0, 0.01)
        for n in range(1, count + 1)
    )
    return "\n".join(rows).encode()


@pytest.mark.parametrize("count", [3, 400])
def test_points_that_were_measured_twice_are_offered_to_the_average_first(count):
    state = opened("ellipsoid", File("rtk.txt", rounds(count)))
    assert titles(state)[:2] == ["Average the points", "Add the points to the job"]
    # With no job, nothing says whose S-JTSK it is, nor whose limits hold.
    assert choose(state).outcome().error.field == "system"
    state.act(lambda: state.edit({"system": "cz-jtsk"}))
    assert len(state.result()[1].points) == count


def test_one_repeated_id_does_not_put_the_average_first():
    content = b"\n".join(rounds(9).splitlines()[:10])
    assert recognise("list.txt", content) == ["sjtsk", "occupations"]


def test_tape_lines_are_constructed_from_the_jobs_points():
    head = "9999\n999999999\n100001\n1\n3\n0\n2\n"
    book = head + "0 41 0.00 0.00\n42 50.00 0.00\n-1\n7 20.00 0.00\n/\n-2"
    view = known("41 100 200\n42 130 240", "local").upload("any", "tape.zap", book.encode())
    assert view.press("Construct the taped points").cells("points")["7"][:2] == [
        "112.000",
        "216.000",
    ]


def test_a_cadastral_map_gives_its_areas_or_its_points():
    drawn = CadastralMap().parcel("7/1", 1600, *sides(0, 40, 40 + 40j, 40j))
    state = opened("ellipsoid", File("map.vfk", drawn.text().encode("cp1250")))
    assert titles(state)[:3] == [
        "Compute the parcels' areas",
        "Show it behind the job's plan",
        "Add the points to the job",
    ]
    (parcel,) = choose(state).result()[1].data()["parcels"]
    assert (parcel["id"], parcel["area"]) == ("7/1", pytest.approx(1600))


def test_a_notebook_has_the_same_offers():
    view = View("ellipsoid", rendered=False).upload("any", KNOWN.name, KNOWN.content)
    view.press("Add the points to the job").enter(system="sk-jtsk").click("add")
    assert len(view.state.job.points) == 6


@pytest.mark.parametrize("holding", ["book", "levels", "gama", "sjtsk"])
def test_measurements_and_lists_are_offered_as_an_epoch(holding):
    assert titles(opened("movement", sample(SAMPLES[holding][0])))[0] == "Use it here as “Epoch 1”"


@pytest.mark.parametrize(("east", "holdings"), [(0, ["book"]), (5000, ["book", "plane"])])
def test_a_station_at_zero_is_no_list_of_points(east, holdings):
    book = (
        f"110001+0000000A 84..10+{east:08} 85..10+00000000 86..10+00000000 88..10+00001500\n"
        "110002+0000000B 21.322+10000000 22.322+10000000 31..00+00025000\n"
    )
    assert recognise("day.gsi", book.encode()) == holdings
