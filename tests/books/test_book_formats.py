"""Forms of a field book that the seeded survey in tests/measurements does not take."""

import numpy as np
from book_runs import computed

from support import close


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
