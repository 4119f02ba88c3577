"""Sights that come before their station's record are used or named, whatever follows them."""

import pytest

import geocore as g


def m5(label, *blocks):
    return f"For M5|Adr 00001|{label:31}|" + "".join(
        f"{each:22}|" for each in (*blocks, "", "", "")[:3]
    )


def sight(code, name, direction):
    return m5(f"PI1 {code:>11}{name:>16}", "SD 100.000 m", f"Hz {direction} deg", "V1 90.0 deg")


STATIONING = [m5("TI  KN STAT"), sight("A", "2", 10.0), sight("B", "3", 70.0)]
STATION = m5(f"PI1 {'S':>11}{'1':>16}", "Y  0.000 m", "X  0.000 m", "Z  0.000 m")
SHOT = [m5("TI  POLAR"), sight("", "4", 130.0)]
WHOLE = [*STATIONING, m5("TI", "", "Om 5.0 deg"), STATION, *SHOT]


def read(*lines):
    return g.read_measurements("\n".join(lines) + "\n")


def circles(book):
    return [
        [(each.target, each.direction) for each in setup.pointings]
        for setup in book.measurements.setups
    ]


def unplaced(book):
    return [each.line for each in book.problems if "No station is set up" in each.message]


def test_m5_ties_are_turned_onto_the_circle_of_the_shots():
    assert circles(read(*WHOLE)) == [[("2", 15), ("3", 75), ("4", 130)]]


@pytest.mark.parametrize(("after", "shots"), [([], []), (SHOT, [[("4", 130)]])])
def test_m5_ties_with_no_turn_keep_a_circle_of_their_own(after, shots):
    book = read(*STATIONING, STATION, *after)
    assert (circles(book), book.problems) == ([[("2", 10), ("3", 70)], *shots], ())


@pytest.mark.parametrize("after", [[], SHOT, ["For M5|Adr 00"]])
def test_m5_ties_with_no_station_are_named(after):
    assert unplaced(read(*STATIONING, *after, *WHOLE)) == [2, 3]


def test_m5_shots_after_an_impossible_height_do_not_pass_to_the_set_up_before():
    book = read(*WHOLE, m5("TI  INPUT", "ih 150.000 m"), sight("", "5", 1.0), sight("", "6", 2.0))
    assert (circles(book), len(book.problems)) == (circles(read(*WHOLE)), 2)


def test_a_resection_that_the_file_ends_in_is_named():
    book = read(
        "GTS-700 v3.0",
        "UNITS M,G",
        "STN 1,1.500,",
        "SS 2,1.500,",
        "SD 10.0000,100.0000,50.000",
        "RES_OBS 3,1.500,",
        "SD 20.0000,100.0000,60.000",
    )
    assert unplaced(book) == [7]
