"""A spoilt book, once corrected, gives the truth; and a correction never lands on another row."""

import math

import numpy as np
import pytest
from book_writers import FORMATS
from seeded_survey import KNOWN, STATIONS, TRUTH, places_of, worst_miss

import geocore as g
from geocore.survey.corrected_book import CorrectedBook
from support import close

KNOWN_POINTS = g.read_points(KNOWN, "sjtsk").points
LOCAL = g.read_points("A 0 0 10\nB 0 100 10", "local").points
FLAT = "station;target;Hz [gon];HD\nA;B;0;100\nA;P;100;25\nA;Q;50;30\n"
UNITS = [(name, unit) for name, each in FORMATS.items() for unit in each.angles]


def measured(text, angles=""):
    return g.read_measurements(text, angles=angles).measurements


def numbers_of(book, station, target):
    return [n for n, row in enumerate(book.rows) if (row.station, row.target) == (station, target)]


def corrections(text, *changes):
    """Each change is a row's number, what, and its new text."""
    made = ""
    for change in changes:
        made = CorrectedBook(measured(text), made).changed(*change)
    return made


def points(text, made, compute=g.compute_book):
    found = compute(g.correct_measurements(measured(text), made), LOCAL).points
    return dict(zip(found.ids, found.coordinates[:, :2].round(3).tolist(), strict=True))


def spoilt(stations):
    """The shot 4001 → 12 in all that it holds, and that set-up's height."""
    first, second, *rest = stations
    sights = [
        each._replace(
            target="21",
            direction=each.direction + 1,
            zenith=each.zenith - 0.5,
            slope=each.slope + 9,
            ht=each.ht + 0.3,
        )
        if each.target == "12"
        else each
        for each in second.sights
    ]
    return [first, second._replace(sights=sights, hi=second.hi + 0.2), *rest]


@pytest.mark.parametrize(("name", "unit"), UNITS)
def test_a_spoilt_book_of_any_format_is_corrected_in_its_own_unit(name, unit):
    right, wrong = (
        FORMATS[name].text(each, unit, "m")
        for each in (STATIONS["both-faces"], spoilt(STATIONS["both-faces"]))
    )
    sound, book = (CorrectedBook(measured(each), "") for each in (right, wrong))
    assert book.unit == {"mil": "deg"}.get(unit, unit)
    changes = [
        (number, what, sound.text(number, what))
        for number, row in enumerate(book.rows)
        for what in row.values
        if sound.text(number, what) != book.text(number, what)
    ]
    assert {what for _number, what, _text in changes} >= {"target", "direction", "zenith", "slope"}
    corrected = g.correct_measurements(book.as_read, corrections(wrong, *changes))
    for compute in (g.compute_book, g.adjust_network):
        assert worst_miss(places_of(compute(corrected, KNOWN_POINTS))) < 0.001
    assert "21" in g.compute_book(book.as_read, KNOWN_POINTS).points.ids


def test_angles_are_shown_with_the_files_own_digits():
    book = CorrectedBook(measured("1 A 1.5\nB 100.000 1.6 276.84965 98.8\n-1\n/\n-2\n"), "")
    texts = [book.text(1, what) for what in ("direction", "zenith", "slope")]
    assert texts == ["276.84965", "98.8000", "100.000"]
    marked = CorrectedBook(measured("station;target;Hz;HD\nA;B;12°30′05″;10"), "")
    assert marked.text(1, "direction") == "12°30′05.0″"


def test_a_correction_follows_its_row_when_lines_move():
    made = corrections(FLAT, (2, "level", "52"))
    assert points(FLAT.replace("A;P", "A;R;300;7\nA;P"), made)["P"] == [52, 0]


@pytest.mark.parametrize(
    "edited",
    [
        FLAT.replace("A;P;100;25\n", ""),
        FLAT.replace("A;P;100;25", "A;P;101;25"),
        FLAT.replace("A;P;100;25", "A;P;100;26"),
        FLAT.replace("A;P;", "A;R;"),
        FLAT.replace("A;", "C;"),
        FLAT + "A;P;100;25\n",
    ],
    ids=["deleted", "turned", "lengthened", "renamed", "other-station", "doubled"],
)
@pytest.mark.parametrize("change", [("level", "52"), ("code", "tree"), ("out",)])
def test_one_that_no_longer_fits_is_refused_by_name(edited, change):
    made = corrections(FLAT, (2, *change))
    with pytest.raises(g.GeocoreError, match=r"do not fit.*A → P on line 3"):
        g.correct_measurements(measured(edited), made)


def test_it_does_not_pass_to_a_twin_that_takes_its_line():
    made = corrections(FLAT.replace("A;Q;50;30", "A;P;100;25"), (2, "out"))
    with pytest.raises(g.GeocoreError, match="do not fit"):
        g.correct_measurements(measured(FLAT), made)


def test_a_set_ups_correction_stays_with_it_when_set_ups_change_places():
    head, first, second = (
        "setup;station;hi;target;Hz [gon];HD\n",
        "1;A;1.5;B;0;9\n",
        "2;A;1.5;B;7;9\n",
    )
    made = corrections(head + first + second, (0, "instrument_height", "1.7"))
    swapped = g.correct_measurements(measured(head + second + first), made)
    assert [each.instrument_height for each in swapped.setups] == [1.5, 1.7]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("3;A;P;level;25;2x", "A → P on line 3.*“2x” is not a finite number"),
        ("3;A;P;level;25;-4", "-4 is impossible as a distance"),
        ("3;A;P;direction;100;450", "impossible as a direction"),
        ("3;A;P;target;P;", "“Target” is empty"),
        ("3;A;P;target;P;A", "both station and target"),
        ("2;A;;station;A;Q", r"of A on line 2.*both station and target"),
        ("3;A;P;level;24;52", "do not fit"),
        ("4;A;P;level;25;52", "do not fit"),
        ("3;A;P;colour;25;52", "“3;A;P;colour;25;52” is no correction"),
        ("3;A;P;level;25", "is no correction"),
        (";;;\n3,A,P,out", "“3,A,P,out” is no correction"),
        ("nonsense", "“nonsense”"),
        ("2;A;;out", "Every sight is left out"),
    ],
)
def test_what_cannot_be_is_refused(text, cause):
    with pytest.raises(g.GeocoreError, match=cause):
        g.correct_measurements(measured(FLAT), text)


def test_the_files_own_value_takes_a_correction_back():
    assert corrections(FLAT, (2, "level", "52"), (2, "level", "25,0")) == ""


@pytest.mark.parametrize("target", ['a;"b', "=1+1", "Š 7"])
def test_any_id_survives_as_text(target):
    assert list(points(FLAT, corrections(FLAT, (2, "target", target)))) == [target, "Q"]


@pytest.mark.parametrize("first", ["100", "110"], ids=["sound", "blunder"])
def test_face_two_with_no_zenith_angle_keeps_its_face_when_face_one_is_left_out(first):
    text = f"station;target;Hz [gon];HD\nA;B;0;100\nA;P;{first};25\nA;P;300;25\nA;B;200;100\n"
    assert points(text, corrections(text, (2, "out"))) == {"P": [25, 0]}


def test_face_two_keeps_its_face_when_its_zenith_angle_goes():
    sights = "station;target;Hz [gon];V [gon];HD\nA;B;0;100;100\nA;P;300;300;25\n"
    assert points(sights, corrections(sights, (2, "zenith", ""))) == {"P": [25, 0]}
    rows = "A B direction 0g\nA P direction 300g\nA P zenith 300g\nA P level 25\n"
    assert points(rows, corrections(rows, (3, "out"))) == {"P": [25, 0]}


def test_a_horizontal_distance_that_repeats_the_slope_one_goes_with_it():
    text = "station;target;Hz [gon];V [gon];SD;HD\nA;B;0;100;100;100\nA;P;100;100;25;25\n"
    corrected = g.correct_measurements(measured(text), corrections(text, (2, "slope", "")))
    assert not corrected.setups[0].pointings[1].has_length


def test_a_bare_angle_is_in_whichever_unit_the_known_points_settle():
    known = g.read_points("A 0 0\nB 0 100\nC 100 0", "local").points
    text = "station;target;Hz;HD\nA;B;0;100\nA;C;90;100\nA;P;10;25\n"
    assert measured(text).unit == "gon"
    corrected = g.correct_measurements(measured(text), corrections(text, (3, "direction", "180")))
    close(g.compute_book(corrected, known).points.coordinates[0, :2], [0, -25], 1e-6)


@pytest.mark.parametrize(
    ("target", "what", "new"), [("", "station", "503"), ("502", "target", "9")]
)
def test_the_instruments_orientation_goes_with_the_ids_that_it_rested_on(target, what, new):
    text = FORMATS["sdr33"].text(STATIONS["face-I"])
    book = CorrectedBook(measured(text), "")
    (number, *_others) = numbers_of(book, "501", target)
    assert math.isfinite(book.as_read.setups[0].turn)
    corrected = g.correct_measurements(book.as_read, book.changed(number, what, new))
    assert math.isnan(corrected.setups[0].turn)


def test_one_observation_is_left_out_of_a_network_by_either_face_and_refused_by_a_book():
    text = FORMATS["gsi16"].text(STATIONS["both-faces"])
    book = CorrectedBook(measured(text), "")
    numbers = numbers_of(book, "4002", "503")
    assert len(numbers) == 2
    for number in numbers:
        corrected = g.correct_measurements(book.as_read, book.changed(number, "out-distance"))
        network = g.adjust_network(corrected, KNOWN_POINTS)
        assert np.array(network.labels)[network.adjusted.left_out].tolist() == ["4002>503 distance"]
    with pytest.raises(g.GeocoreError, match="Only a network"):
        g.compute_book(corrected, KNOWN_POINTS)


@pytest.mark.parametrize("command", ["field-book", "network"])
def test_the_command_corrects_and_says_so(cli, tmp_path, command):
    text = FORMATS["mapa2"].text(STATIONS["face-I"])
    book = CorrectedBook(measured(text), "")
    (number,) = numbers_of(book, "4001", "12")
    line = book.rows[number].line
    files = {"day.zap": text, "known.txt": KNOWN, "fix.txt": f"{line};4001;12;target;12;<b>"}
    for name, content in files.items():
        (tmp_path / name).write_text(content)
    day, known, fix = (str(tmp_path / name) for name in files)
    page = tmp_path / "day.html"
    _status, data, _errors = cli(
        command,
        day,
        known,
        "--corrections",
        fix,
        "--system=sjtsk",
        "--json",
        "--protocol",
        str(page),
    )
    change = {"line": line, "row": "4001 → 12", "what": "target", "from": "12", "to": "<b>"}
    assert data["corrections"] == [change]
    (point,) = (each for each in data["points"] if each["id"] == "<b>")
    close([point[axis] for axis in "YXH"], TRUTH["12"], 0.001)
    protocol = page.read_text()
    wanted = ["Corrections made to the file", "&lt;b&gt;", "day.zap", "known.txt"]
    assert [words for words in wanted if words not in protocol] == []
    quoted = protocol.partition("rows verbatim")[2]
    assert f'>{line}</th><td class="text">{text.splitlines()[line - 1]}</td>' in quoted
