"""The seeded survey comes back from every format, unit and face."""

import random
from itertools import product

import numpy as np
import pytest
from book_writers import FORMATS
from seeded_survey import FACES, KNOWN, NEW, STATIONS, TRUTH, places_of, worst_miss

import geocore as g
from geocore.formats.writers.measurements import as_table
from geocore.forms.inputs import Inputs
from geocore.reports.plain import report_data
from geocore.tasks import find_task
from support import close

MILLIMETRE = 0.001
KNOWN_POINTS = g.read_points(KNOWN, "sjtsk").points
BOOKS = {name: each.text(STATIONS["face-I"]) for name, each in FORMATS.items()}
# All that may be said of a faultless survey whose detail points are shot once.
HARMLESS = {"reading", "single-shots", "shared-height", "global-test"}


def pairings():
    """Each unit in each face. The faces pair the units of angles and of lengths differently."""
    for name, (_write, angles, lengths) in FORMATS.items():
        for shift, faces in enumerate(FACES):
            for step in range(max(len(angles), len(lengths))):
                yield (
                    name,
                    angles[step % len(angles)],
                    lengths[(step + shift) % len(lengths)],
                    faces,
                )


def from_task(name, **values):
    task = find_task(name)
    return report_data(task.report(Inputs(task, {"points": KNOWN, "system": "sjtsk"} | values)))


def places_in(report):
    return {
        each["id"]: np.array([each[axis] for axis in "YXH"], float) for each in report["points"]
    }


@pytest.mark.parametrize(("name", "angles", "lengths", "faces"), list(pairings()))
def test_both_tasks_give_the_truth(name, angles, lengths, faces):
    text = FORMATS[name].text(STATIONS[faces], angles, lengths)
    for report in (from_task("field-book", book=text), from_task("network", observations=text)):
        assert report["problems"] == []
        assert {each["code"] for each in report["findings"]} <= HARMLESS
        assert worst_miss(places_in(report)) < MILLIMETRE


@pytest.mark.parametrize("faces", FACES)
@pytest.mark.parametrize("name", FORMATS)
def test_python_gives_the_truth(name, faces):
    measurements = g.read_measurements(FORMATS[name].text(STATIONS[faces]).encode()).measurements
    for compute in (g.compute_book, g.adjust_network):
        assert worst_miss(places_of(compute(measurements, KNOWN_POINTS))) < MILLIMETRE


def readings(measurements):
    """Rows of the zenith angle in degrees, the slope distance and both heights."""
    if measurements.setups:
        return [
            (each.zenith, each.slope, setup.instrument_height, each.target_height)
            for setup in measurements.setups
            for each in setup.pointings
            if each.has_length
        ]
    zeniths, slopes = (measurements.observations[start::3] for start in (1, 2))
    return [(a.value, b.value, *b.heights) for a, b in zip(zeniths, slopes, strict=True)]


@pytest.mark.parametrize("name", FORMATS)
def test_any_unit_of_angles_reads_beside_any_unit_of_lengths(name):
    """A US foot is 2 ppm longer, which no short sight shows, so the lengths here are long."""
    stations = [
        each._replace(sights=[sight._replace(slope=sight.slope * 10) for sight in each.sights])
        for each in STATIONS["both-faces"]
    ]
    right = np.array(
        [
            (each.zenith * 0.9, each.slope, station.hi, each.ht)
            for station in stations
            for each in station.sights
        ]
    )
    for angles, lengths in product(FORMATS[name].angles, FORMATS[name].lengths):
        read = g.read_measurements(FORMATS[name].text(stations, angles, lengths))
        found = np.array(readings(read.measurements))
        close(found[:, 0], right[:, 0], 0.5 / 3600)
        close(found[:, 1:], right[:, 1:], MILLIMETRE / 2)


@pytest.mark.parametrize("name", ["mapa2", "gsi16", "nikon"])
def test_a_book_written_as_a_table_gives_the_truth_too(name):
    table = as_table(g.read_measurements(BOOKS[name]).measurements.setups)
    assert worst_miss(places_in(from_task("field-book", book=table))) < MILLIMETRE


def test_a_length_in_a_table_may_carry_its_own_unit():
    table = "station;target;Hz [gon];HD\nA;B;0;25.5 m\nA;C;100;100ft\nA;D;200;2550 cm"
    (setup,) = g.read_measurements(table).measurements.setups
    close([each.level for each in setup.pointings], [25.5, 30.48, 25.5], 1e-9)


@pytest.mark.parametrize("name", ["sdr2x", "sdr33", "gts7"])
def test_a_last_sight_needs_no_line_end_but_all_its_digits(name):
    whole, cut = (g.read_measurements(BOOKS[name].rstrip()[:end]) for end in (None, -1))
    assert (len(whole.problems), len(cut.problems)) == (0, 1)
    assert readings(whole.measurements)[:-1] == readings(cut.measurements)


def test_spaces_between_the_blocks_of_a_stream_are_no_data():
    padded = g.read_measurements(BOOKS["gts-cable"].replace("\r", "  \r"))
    assert padded.problems == ()
    assert worst_miss(places_of(g.compute_book(padded.measurements, KNOWN_POINTS))) < MILLIMETRE


@pytest.mark.parametrize("name", FORMATS)
def test_a_damaged_book_never_crashes_nor_moves_a_checked_station_in_silence(name):
    chance, text, unmoved = random.Random(name), BOOKS[name], 0
    for _round in range(8):
        at = chance.randrange(len(text))
        damaged = (
            text[:at]
            + chance.choice(["", "x", "-", "\n", " ", ",", "1e99", "0"])
            + text[at + chance.choice([0, 1, 9, 999]) :]
        )
        try:
            report = from_task("field-book", book=damaged)
        except g.GeocoreError:
            continue
        miss = np.hypot(*(places_in(report).get("4002", np.nan) - TRUTH["4002"])[:2])
        if miss > 0.05:
            said = {each["code"] for each in report["findings"]}
            assert report["problems"] or said - HARMLESS, damaged
        unmoved += miss < MILLIMETRE
    assert unmoved


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("mapa2", "1 4002 1.569", "1 4002 1.5x9"),
        ("mapa2", "/\r\n1 4002", "1 4002"),
        ("nikon", "ST,4002,,501,,", "ST,4002,"),
        ("gsi16", "88..00+0000000000001569", "88..00+1569"),
        ("sight-table", "4002;1,569", "4002;1,5x9"),
        ("sdr33", "02TP            4002", "0?TP            4002"),
        ("gts7", "STN     4002", "ST?     4002"),
        ("gts-cable", "(PEG_)1.569", "(PEG_)1.5x9"),
        ("jobxml", "<TheodoliteHeight>1.569", "<TheodoliteHeight>1.5x9"),
    ],
)
def test_sights_after_a_damaged_station_do_not_pass_to_the_one_before(name, old, new):
    assert old in BOOKS[name]
    read = g.read_measurements(BOOKS[name].replace(old, new))
    assert read.problems
    assert {each.target for each in read.measurements.setups[2].pointings} == {"502", "4001"}
    places = places_of(g.compute_book(read.measurements, KNOWN_POINTS))
    assert worst_miss(places, set(NEW) - {"4002", "13"}) < MILLIMETRE


def test_the_ties_of_an_m5_stationing_do_not_pass_over_a_damaged_record_to_the_next():
    before, _title, after = BOOKS["m5"].rpartition("KN STAT")
    read = g.read_measurements(f"{before}KN|STAT{after}")
    last = read.measurements.setups[-1]
    assert read.problems
    assert (last.station, [each.target for each in last.pointings]) == ("4002", ["13"])
