"""One simulated survey, written in each instrument's format from its specification."""

import random

import numpy as np
import pytest
from book_runs import computed

from geocore import GeocoreError, read_measurements
from geocore.formats.writers.measurements import as_table
from simulated_books import HIGH_SITE, as_mapa2, listed, observe
from support import close
from views import View

KNOWN = listed(HIGH_SITE, ["K1", "K2", "K3", "K4"])
SETUPS = observe(HIGH_SITE, ["K1 K2 K4 / D1", "S3 K1 K3 K4 / D3"])


def packed(gon):
    seconds, sign = round(abs(gon) * 3240, 2), "-" * int(gon < 0)
    return f"{sign}{seconds // 3600:.0f}.{seconds % 3600 // 60:02.0f}{seconds % 60 * 100:04.0f}"


def written(head, station, sight):
    lines = [head] if head else []
    for name, hi, rows in SETUPS:
        lines += [station(name, hi, rows[0]), *(sight(name, *row[:5]) for row in rows)]
    return "\r\n".join(filter(None, lines)) + "\r\n"


def gsi(**words):
    return (
        "*"
        + " ".join(f"{key[1:].replace('_', '.')}+{value:0>16}" for key, value in words.items())
        + " "
    )


def gsi_sight(_station, target, ht, direction, zenith, slope):
    return gsi(
        w110001=target,
        w21_322=round(direction * 1e5),
        w22_322=round(zenith * 1e5),
        w31__06=round(slope * 1e4),
        w87__10=round(ht * 1e3),
    )


def sdr(kind, ids, *numbers):
    return (
        kind
        + "".join(f"{each:>16}" for each in ids)
        + "".join(" " * 16 if each is None else f"{each:<16.6f}" for each in numbers)
    )


FOOT = 0.3048
BOOKS = {
    "mapa2": as_mapa2(SETUPS),
    "gsi": written(
        "", lambda name, hi, _first: gsi(w110001=name, w88__10=round(hi * 1e3)), gsi_sight
    ),
    "gsi-blocks": written(
        "",
        lambda name, hi, _first: gsi(w410001=21, w42____=name, w43____=round(hi * 1e3)),
        gsi_sight,
    ),
    "sdr": written(
        "00NMSDR33 V04-04.02     00-000-00 00:00 111111",
        lambda name, hi, first: (
            sdr("02TP", [name], None, None, None, hi)
            + "\r\n"
            + sdr("07TP", [name, first[0]], 0, first[2] * 0.9)
        ),
        lambda name, target, ht, direction, zenith, slope: (
            sdr("03NM", [], ht)
            + "\r\n"
            + sdr("09F1", [name, target], slope, zenith * 0.9, direction * 0.9)
        ),
    ),
    "nikon": written(
        "CO,Nikon RAW data format V2.00\r\nCO,Dist Units: Metres\r\nCO,Angle Units: "
        "DDDMMSS\r\nCO,Zero VA: Compass",
        lambda name, hi, _first: f"ST,{name},,,,{hi},0.0000,0.0000",
        lambda _name, target, ht, direction, zenith, slope: (
            f"SS,{target},{ht},{slope},{packed(direction)},{packed(100 - zenith)},10:20:45,"
        ),
    ),
    "rw5": written(
        "JB,NMX,DT07-22-2004,TM13:13:51\r\nMO,AD0,UN0,SF1.00000000,EC1,EO0.0,AU0",
        lambda name, hi, first: (
            f"OC,OP{name}\r\nBK,OP{name},BP,BS0.0000,BC0.0000\r\nLS,HI{hi / FOOT},HR0"
        ),
        lambda name, target, ht, direction, zenith, slope: (
            f"LS,HR{ht / FOOT}\r\nSS,OP{name},FP{target},"
            f"AR{packed(direction)},ZE{packed(zenith)},SD{slope / FOOT},--x"
        ),
    ),
    "table": written(
        "Stanovisko;Výška prístroja;Cieľ;Výška cieľa;Šikmá dĺžka;Smer [gon];Zenit [gon]",
        lambda name, hi, _first: f"{name};{hi};;;;;".replace(".", ","),
        lambda _name, target, ht, direction, zenith, slope: (
            f";;{target};{ht};{slope:.4f};{direction:.6f};{zenith:.6f}".replace(".", ",")
        ),
    ),
}


@pytest.mark.parametrize("name", BOOKS)
def test_each_format_gives_the_truth_and_so_does_its_table(name):
    for text in (
        BOOKS[name],
        as_table(read_measurements(BOOKS[name]).measurements.setups)
        if name in ("mapa2", "gsi")
        else BOOKS[name].replace("\r", ""),
    ):
        found = computed(text, KNOWN)
        assert (found["problems"], found["warnings"], list(found["at"])) == (
            [],
            [],
            ["D1", "S3", "D3"],
        )
        close(list(found["at"].values()), [HIGH_SITE[each] for each in found["at"]], 3e-4)


@pytest.mark.parametrize("name", BOOKS)
def test_a_damaged_book_never_crashes_nor_moves_a_checked_station_in_silence(name):
    chance, text, rounds, unmoved = random.Random(name), BOOKS[name], 24, 0
    usual = computed(text, KNOWN)["warnings"]
    for _round in range(rounds):
        at = chance.randrange(len(text))
        damaged = (
            text[:at]
            + chance.choice(["", "x", "-", "\n", " ", ",", "1e99", "0"])
            + text[at + chance.choice([0, 1, 9, 999]) :]
        )
        try:
            found = computed(damaged, KNOWN)
        except GeocoreError:
            continue
        miss = np.hypot(*(found["at"].get("S3", np.full(3, np.nan)) - HIGH_SITE["S3"])[:2])
        if miss > 0.05:
            assert found["problems"] or set(found["warnings"]) - set(usual), damaged
        unmoved += miss < 0.001
    assert unmoved >= rounds / 4


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("mapa2", "1 S3 1.523", "1 S3 1.5x3"),
        ("mapa2", "/\n1 S3", "1 S3"),
        ("nikon", "ST,S3,,,,", "ST,S3,"),
        ("gsi", "88..10+0000000000001523", "88..10+1523"),
        ("table", "S3;1,523", "S3;1,5x3"),
    ],
)
def test_sights_after_a_damaged_station_do_not_pass_to_the_one_before(name, old, new):
    assert old in BOOKS[name]
    found = computed(BOOKS[name].replace(old, new), KNOWN)
    assert (list(found["at"]), len(found["problems"])) == (["D1"], 5)


def test_the_level_form_of_mapa2_and_a_point_numbered_1():
    found = computed(
        "9999\n1 A\nB 0. 350.0000\n-1\n1 10.000 50.0000\n2 20.000 350.0000 12\n/\n-2\n",
        "A 0 0\nB 0 100",
        system="local",
    )
    close([found["at"][name][:2] for name in "12"], [[10, 0], [0, 20]], 1e-9)


def test_a_table_that_names_no_unit_says_which_was_taken():
    table = "station target direction zenith distance hi ht\nA B 0 90.1 100 0 0\nA P 90 89.8 10 0 0"
    found = computed(table, "A 0 0\nB 0 100", system="local")
    assert any("Degrees" in each["message"] for each in found["findings"])
    close(found["at"]["P"][:2], [10, 0], 1e-3)
    assert found["warnings"] == []


def test_an_instruments_own_orientation_holds_only_at_its_own_coordinates(reference):
    text = (reference / "field-files/nikon-raw/nikon_raw_v200.tops").read_text()
    level = 8.986 * np.sin(102.3376 * np.pi / 200)
    close(
        computed(text, system="local")["at"]["2"][:2],
        level * np.array([np.sin(107.9916 * np.pi / 200), np.cos(107.9916 * np.pi / 200)]),
        1e-5,
    )
    assert computed(text, "1 420000 1230000 300")["named"]["unoriented-station"] == ["1"]


def test_a_real_book_of_many_sets_adjusts_as_a_free_network(reference, cli):
    path = reference / "networks/geoeasy/leica-network.GSI"
    status, found, _errors = cli("network", path, "--system=local", "--datum=free", "--json")
    assert (status, found["defect"], len(found["points"])) == (0, 4, 22)
    assert (found["warnings"], 0.2 < found["m0"] < 2) == ([], True)


def test_any_book_can_be_edited_as_a_table():
    view = View("field-book").enter(book=BOOKS["rw5"], points=KNOWN).press("Edit as a table")
    assert view["book"].value.startswith("setup;station;hi;target;ht;direction [gon]")
    close(view.cells("points")["D3"][:3], HIGH_SITE["D3"], 1e-3)
