import subprocess
import sys

import numpy as np
import pyproj
import pytest

import geocore as g
from geocore.tasks import ROUTES
from support import CONTROL_FILE, DATA, GNSS_FILE, ROOT, close, paper_tables

FIT = ("fit", GNSS_FILE, CONTROL_FILE, "--from", "wgs84-xyz", "--to", "sjtsk")


def test_fit_prints_the_papers_tables(cli):
    status, found, err = cli(*FIT, "--correction", "weighted-mean", "--json")
    tables = paper_tables()
    assert (status, err, found["suspects"], found["problems"], found["warnings"]) == (
        0,
        "",
        [],
        [],
        [],
    )
    close(
        [[row["dX"] * 1000, row["dY"] * 1000] for row in found["residuals"]],
        list(tables["residuals_mm"]["values"].values()),
        0.4,
    )
    expected = (
        np.array(list(tables["transformed_m"]["values"].values()))[4:]
        + np.array(list(tables["corrections_mm"]["weighted-mean"]["values"].values())) / 1000
    )
    close([[point["X"], point["Y"]] for point in found["points"][4:]], expected, 0.0015)
    assert found["key"]["scale_ppm"] == pytest.approx(-8.89, abs=0.005)
    assert {"id": "H1", "Y": 265605.61, "X": 1232604.32, "H": 469.92}.items() <= found["points"][
        0
    ].items()


def test_a_pipeline_is_saved_with_its_triangles(cli, tmp_path):
    _status, found, _err = cli(
        *FIT, "--correction", "tin", "--save-pipeline", tmp_path / "key.txt", "--json"
    )
    proj = pyproj.Transformer.from_pipeline((tmp_path / "key.txt").read_text())
    point = found["points"][4]
    close(
        proj.transform(3927701.482, 1528759.568, 4771295.968),
        [-point["Y"], -point["X"], point["H"]],
        1e-4,
    )


def test_convert_reports_a_point_outside_and_goes_on(cli, tmp_path):
    path = tmp_path / "points.txt"
    path.write_text(
        "BB 48.734072842 19.139241439 384.234 pilier\nPraha 50 14 300.5\nflat 48.734072842 "
        "19.139241439\n"
    )
    status, found, _err = cli(
        "convert",
        path,
        "--from",
        "ETRS89",
        "--to",
        "sk-jtsk",
        "--json",
        "-o",
        tmp_path / "out.xlsx",
    )
    first, flat = found["points"]
    assert (status, found["problems"][0]["line"], flat["H"], first["code"], found["accuracy"]) == (
        1,
        2,
        None,
        "pilier",
        pytest.approx(0.05, abs=1e-4),
    )
    close([first["Y"], first["X"], first["H"]], [418269, 1228643, 340.8], 1e-3)
    assert first["scale_cm_per_km"] == pytest.approx((first["scale"] - 1) * 1e5)
    assert g.read_points((tmp_path / "out.xlsx").read_bytes(), "sk-jtsk").points.ids == (
        "BB",
        "flat",
    )


def test_codes_are_written_out_again(cli):
    _status, out, _err = cli(
        "convert",
        DATA / "point-files/cadastre-ids-no-height.txt",
        "--from",
        "sjtsk",
        "--to",
        "sjtsk",
        "--format",
        "csv",
    )
    assert "007,258568.0100,1238566.3300,,3,roh budovy" in out


@pytest.mark.parametrize("route", ROUTES)
def test_every_task_is_a_command(cli, route):
    status, out, _err = cli(route, "--example", "--working", "--language", "sk")
    assert status == 0
    assert "Postup výpočtu" in out
    assert cli(route, "--help")[0] == 0


def test_the_commands_are_listed_with_no_task_imported():
    command = [sys.executable, "-X", "importtime", "-m", "geocore", "--help"]
    run = subprocess.run(command, capture_output=True, check=True, text=True)
    listed = [line.split()[0] for line in run.stdout.partition("--help):\n")[2].splitlines()]
    assert listed == ["fit", *list(ROUTES)[1:], "exercise", "apply", "open", "systems"]
    assert "geocore.cli.main" in run.stderr
    assert "numpy" not in run.stderr


def test_options_alone_give_a_result(cli):
    _status, found, _err = cli(
        "geocentric",
        "--to",
        "geodetic",
        "--ellipsoid",
        "wgs84",
        "--x",
        0,
        "--y",
        0,
        "--z",
        -6356852.314245,
        "--json",
    )
    close([found["lat"], found["h"]], [-90, 100], 1e-6)
    _status, found, _err = cli(
        "ellipsoid", "--ellipsoid", "grs80", "--lat", 100, "--angles", "gon", "--json"
    )
    close(found["meridian_arc"], 10001965.7293, 1e-4)


def test_systems_are_listed(cli):
    assert {"local", "local-ne"} < set(g.system_names())
    assert [line.split()[0] for line in cli("systems")[1].splitlines()[1:]] == list(
        g.system_names()
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (
            ("convert", GNSS_FILE, "--from", "etrs89-xyz", "--to", "sjtsk"),
            "sk-jtsk, sk-jtsk03, cz-jtsk",
        ),
        (("convert", GNSS_FILE, "--from", "etrs89-xyz"), "--to"),
        (("convert", GNSS_FILE, "--from", "mars", "--to", "etrs89"), "no system “mars”"),
        (("convert", "missing.txt", "--from", "etrs89", "--to", "etrs89"), "missing.txt"),
        (("convert", DATA, "--from", "etrs89", "--to", "etrs89"), "Check the path"),
        ((*FIT, "--correction", "kriging"), "weighted-mean"),
        ((*FIT, "--exclude", "H1,H2"), "at least 3"),
        ((*FIT, "--triangle", "H1,H2,H4"), "--triangle has no effect"),
        ((*FIT, "-o", "points.pdf"), "Choose from: csv"),
        (("geocentric", "--lat", 48, "--lon", 19), "--h"),
        (("helmert", GNSS_FILE, GNSS_FILE), "--convention"),
        (("open", GNSS_FILE), "not a whole"),
    ],
)
def test_refusals_exit_with_2_and_the_reason(cli, arguments, cause):
    status, out, err = cli(*arguments)
    assert (status, out) == (2, "")
    assert cause in err


def test_a_row_with_no_fix_is_a_problem_and_the_others_go_on(cli, tmp_path):
    (tmp_path / "gnss.csv").write_text(GNSS_FILE.read_text() + "lost,0,0,0\n")
    status, found, _err = cli("fit", tmp_path / "gnss.csv", CONTROL_FILE, "--json")
    assert (status, len(found["points"]), found["problems"][0]["line"]) == (1, 10, 12)


def test_stations_in_y_and_x_are_not_mirrored(cli, tmp_path):
    (tmp_path / "s").write_text("id Y X H\nA 419000 1225000 100\nB 418900 1225000 100")
    (tmp_path / "o").write_text(
        "A B direction 0\nA P direction 100\nA P zenith 100\nA P distance 50"
    )
    options = ("--method", "adjustment", "--frame", "flat", "--list-angles", "gon", "--json")
    _status, found, _err = cli(
        "intersection", "--stations", tmp_path / "s", "--observations", tmp_path / "o", *options
    )
    # B is due east of A, so a right turn from it faces south, where X grows.
    close([found["E"], found["N"], found["U"]], [419000, 1225050, 100], 1e-6)


@pytest.mark.parametrize(
    ("given", "text"),
    [("polar", "1 90 00 00 100.0 90 00 00"), ("local", "id east north up\n1 100 0 0")],
)
def test_local_lists_keep_their_axes(cli, tmp_path, given, text):
    (tmp_path / "list").write_text(text)
    (point,) = cli("local-frame", "--given", given, f"--{given}", tmp_path / "list", "--json")[1][
        "points"
    ]
    close(list(point.values())[1:], [0, 100, 0] if given == "polar" else [90, 100, 90], 1e-12)


@pytest.mark.parametrize("option", [("--datum", "free"), ("--sigma-distance", "0.01")])
def test_an_option_that_a_gama_file_overrules_is_refused(cli, option):
    status, _out, err = cli("network", "<gama-local>\n<network/></gama-local>", *option)
    assert (status, f"{option[0]} has no effect" in err) == (2, True)


@pytest.mark.parametrize("has_protocol", [False, True])
def test_a_fit_loads_only_what_it_shows(tmp_path, has_protocol):
    arguments = [*FIT, *(["--protocol", tmp_path / "job.html"] if has_protocol else [])]
    command = [sys.executable, "-X", "importtime", "-m", "geocore", *arguments]
    told = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in told.splitlines()}
    assert ("scipy.spatial" in loaded) == has_protocol
    assert "geocore.jobs.job" not in loaded
