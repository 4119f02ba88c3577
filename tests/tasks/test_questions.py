"""Right, or asked: what is withheld, and that each answer which is offered settles the question."""

import numpy as np
import pyproj
import pytest

import geocore as g
from support import close
from surveys import CONTROL, GNSS
from surveys import PLANE as SITE
from views import View

# The state's check point, in ETRS89 and in JTSK.
POSITION, H, ELLIPSOIDAL = "48.734072842;19.139241439", 340.8, 384.234
PLANE = [418269, 1228643]
GPX = (
    '<?xml version="1.0"?><gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">'
    '<wpt lat="48.734072842" lon="19.139241439"><ele>340.8</ele><name>A</name></wpt></gpx>'
)
INTO_JTSK = ("--from=etrs89", "--to=sk-jtsk")


@pytest.fixture
def convert(cli, tmp_path):
    def run(text, *options):
        (path := tmp_path / "list").write_text(text, encoding="utf-8")
        return cli("convert", path, *options, "--json")

    return run


def first_point(found):
    return [np.nan if each is None else each for each in list(found["points"][0].values())[1:4]]


@pytest.mark.parametrize(
    ("name", "height"),
    [
        *((name, H) for name in ("H Bpv", "Výška Bpv", "nadm. výška (Bpv)", "H [Bpv]")),
        *((name, ELLIPSOIDAL) for name in ("h", "Ellipsoidal height", "Elipsoidická výška")),
    ],
)
def test_heights_of_a_named_surface_are_converted_with_no_warning(convert, name, height):
    status, found, _err = convert(f"id;lat;lon;{name}\nA;{POSITION};{height}", *INTO_JTSK)
    assert (status, found["warnings"]) == (0, [])
    close(first_point(found), [*PLANE, H], 1e-3)


def test_ellipsoidal_heights_beside_plane_coordinates_stay_ellipsoidal(convert):
    text = f"id;Y;X;Ellipsoidal height\nA;418269.000;1228643.000;{ELLIPSOIDAL}"
    status, found, _err = convert(text, "--from=sk-jtsk", "--to=etrs89")
    assert status == 0
    close(found["points"][0]["h"], ELLIPSOIDAL, 1e-4)


@pytest.mark.parametrize(
    ("text", "options", "flag", "right"),
    [
        (GPX, INTO_JTSK, "--source-heights", "bpv"),
        (f"id;lat;lon;Elevation\nA;{POSITION};{H}", INTO_JTSK, "--source-heights", "bpv"),
        (
            f"A;{POSITION};512.5;{ELLIPSOIDAL}",
            INTO_JTSK,
            "--columns",
            "id, lat, lon, *, h ellipsoidal",
        ),
    ],
    ids=["gpx", "elevation", "two columns"],
)
def test_doubtful_heights_wait_and_each_answer_is_taken(convert, text, options, flag, right):
    status, found, _err = convert(text, *options)
    (question,) = (each["question"] for each in found["findings"] if each.get("question"))
    assert (status, question["argument"], found["points"][0]["H"]) == (1, flag, None)
    assert found["points"][0]["Y"]
    answers = [each["value"] for each in question["answers"]]
    assert [convert(text, *options, flag, each)[0] for each in answers] == [0] * len(answers)
    assert right in answers
    close(convert(text, *options, flag, right)[1]["points"][0]["H"], H, 1e-3)


@pytest.mark.parametrize("heights", [("0", "0"), ("0.000", "0.000"), ("0.012", "0.015")])
def test_zeros_and_standard_deviations_are_no_heights(convert, heights):
    rows = (f"{name} 418269.12 1228643.45 {each}" for name, each in zip("AB", heights, strict=True))
    _status, found, _err = convert("\n".join(rows), "--from=sk-jtsk", "--to=etrs89")
    assert [each["h"] for each in found["points"]] == [None, None]


def test_wgs84_needs_its_origin(convert):
    text, options = f"A;{POSITION};{ELLIPSOIDAL}", ("--from=wgs84", "--to=sk-jtsk")
    status, _found, err = convert(text, *options)
    assert (status, "--origin network" in err) == (2, True)
    close(first_point(convert(text, *options, "--origin=network")[1]), [*PLANE, H], 1e-3)
    # The same point, where the plate has carried it by then.
    moved = "A;48.734078506;19.139252183;384.2446"
    found = convert(moved, *options, "--origin=global", "--epoch=2026.9")[1]
    close(first_point(found), [*PLANE, H], 1e-3)


def test_wgs84_is_not_mixed_with_etrs89_in_a_sight(cli):
    status, _out, err = cli("intersection", "--example", "--system1=wgs84")
    assert (status, "a metre apart" in err) == (2, True)


def test_the_pole_is_taken_off_the_antennas_position(convert):
    fix = "GPGGA,091500.00,4844.04437052,N,01908.35448634,E,4,12,0.8,342.800,M,43.434,M,1.0,0001"
    sentence = f"${fix}*{np.bitwise_xor.reduce(list(fix.encode())):02X}"
    antenna, mark = (convert(sentence, *INTO_JTSK, *pole)[1] for pole in ((), ("--pole=2",)))
    assert antenna["points"][0]["measured at"] == "antenna"
    assert "measured at" not in mark["points"][0]
    close([first_point(antenna), first_point(mark)], [[*PLANE, H + 2], [*PLANE, H]], 1e-3)


@pytest.mark.parametrize("copied", ["", "2031:01:05 08:00:00+01:00"])
def test_a_cameras_time_is_the_epoch(convert, copied):
    text = "id,lat,lon,h,FileModifyDate,DateTimeOriginal\n"
    text += f"A,48.734078506,19.139252183,384.2446,{copied},2026:11:25 10:20:00"
    close(first_point(convert(text, "--from=itrf2020", "--to=sk-jtsk")[1]), [*PLANE, H], 1e-3)


def test_control_whose_ids_a_spreadsheet_rewrote_is_named():
    places = [[0, 0, 0], [100, 0, 0], [0, 100, 0]]
    source, target = (g.PointList([f"{n}{end}" for n in "123"], places) for end in ("", ".0"))
    with pytest.raises(g.GeocoreError, match=r"1\.0 / 1, 2\.0 / 2"):
        g.fit_plane(source, target)


def test_python_gives_nan_and_the_question():
    points = g.read_points(GPX, "etrs89").points
    conversion = g.convert_points(points, None, "sk-jtsk")
    close(conversion.points.coordinates, [[*PLANE, np.nan]], 1e-3)
    (question,) = (each.question for each in conversion.findings if each.waits)
    answers = {each.title: {question.argument: each.value} for each in question.answers}
    answered = g.convert_points(points, target="sk-jtsk", **answers["Bpv"])
    close(answered.points.coordinates, [[*PLANE, H]], 1e-3)
    assert answered.points.system == "sk-jtsk"


def test_an_answer_on_the_page_stays_with_its_list_and_goes_with_it():
    view = View("convert").enter(entry="list").upload("points", "walk.gpx", GPX.encode())
    assert view.cells("points")["A"][2] == "–"
    assert view.press("Bpv").cells("points")["A"][2] == "340.800"
    view.upload("points", "other.gpx", GPX.replace(">A<", ">B<").encode())
    assert view.cells("points")["B"][2] == "–"


def test_a_refusal_on_the_page_has_its_answers_too():
    view = View("convert").enter(source="wgs84")
    assert "a metre apart" in view.text("outcome")
    close(view.press("Corrected by SKPOS or CZEPOS").facts("Y", "X"), PLANE, 1e-3)


@pytest.mark.parametrize("turn", [0, 37, 200])
@pytest.mark.parametrize("is_left_handed", [False, True])
def test_gnss_is_calibrated_to_a_local_grid_and_the_key_remembers_it(turn, is_left_handed):
    rng = np.random.default_rng(turn)
    site = rng.uniform(-1, 1, (10, 3)) * [200, 200, 10]
    # A level plane at the scale of the ground, and heights above the curved earth.
    lon, lat = pyproj.Proj("+proj=tmerc +lat_0=48.7 +lon_0=19.1 +k=1.00006 +ellps=GRS80")(
        *site[:, :2].T, inverse=True
    )
    turned = (site[:, :2] @ [1, 1j]) * np.exp(1j * np.radians(turn)) + 1000 + 5000j
    local = np.column_stack([turned.real, turned.imag, site[:, 2] + 100])
    local = local[:, [1, 0, 2]] if is_left_handed else local
    ids = [f"P{row}" for row in range(10)]
    gnss = g.PointList(ids, np.column_stack([lat, lon, site[:, 2] + 383]))
    fit = g.fit_gnss(gnss, g.PointList(ids[:7], local[:7]), "etrs89", "local")
    close(fit.points.coordinates, local, 1e-3)
    close(g.load_key(g.dump_key(fit.key)).apply(gnss).points.coordinates, local, 1e-3)


@pytest.mark.parametrize(
    ("title", "name"),
    [
        *(("", each) for each in ("Výška Balt p.v.", "H (B.p.v.)", "Height (EPSG:8357)")),
        *((each, "Výška") for each in ("Výškový systém: Bpv", "# Heights are in Bpv")),
    ],
)
def test_other_ways_to_declare_bpv(convert, title, name):
    status, found, _err = convert(f"{title}\nBod;Šírka;Dĺžka;{name}\nA;{POSITION};{H}", *INTO_JTSK)
    assert (status, found["warnings"]) == (0, [])
    close(first_point(found), [*PLANE, H], 1e-3)


@pytest.mark.parametrize(
    ("system", "title", "name"),
    [
        *(
            ("etrs89", "", each)
            for each in ("Niv. výška", "Hniv", "nmv", "Höhe ü. NN", "Výška XYZW")
        ),
        ("etrs89", "# Body na prevod do S-JTSK a Bpv", "Výška"),
        ("etrs89", "# Geoid: none, heights are not Bpv", "Výška"),
        ("etrs89", "# Výškový systém: Jadran", "Výška"),
        ("etrs89", "# Geoid model: DVRM05", "Výška"),
        *(("sk-jtsk", "", each) for each in ("H (miestny systém)", "Geodetická výška")),
        ("sk-jtsk", "# Converted from ellipsoidal heights", "Výška"),
        *(
            ("sk-jtsk", f"# Výškový systém: {each}", "H")
            for each in ("Jadran", "miestny", "EVRF2007")
        ),
    ],
)
def test_a_hint_at_another_kind_of_height_is_asked_about(convert, system, title, name):
    is_plane = system == "sk-jtsk"
    rows = (
        f"Bod;Y;X;{name}\nA;418269.00;1228643.00"
        if is_plane
        else f"Bod;Šírka;Dĺžka;{name}\nA;{POSITION}"
    )
    target = "etrs89" if is_plane else "sk-jtsk"
    status, found, _err = convert(f"{title}\n{rows};{H}", "--from", system, "--to", target)
    assert (status, np.isnan(first_point(found)).tolist()) == (1, [False, False, True])


def test_a_column_of_an_unknown_name_is_offered_as_either_kind_of_height(convert):
    found = convert(f"Bod;Šírka;Dĺžka;Kote\nA;{POSITION};{H}", *INTO_JTSK)[1]
    (question,) = (each["question"] for each in found["findings"] if each.get("question"))
    roles = [each["value"].rpartition(", ")[2] for each in question["answers"]]
    assert roles == ["h ellipsoidal", "H msl", "*"]


def test_the_pole_of_a_fit_lowers_the_gnss_points_and_not_the_control(cli):
    lists = ("--gnss", GNSS, "--control", CONTROL, "--pole=2", "--json")
    close(first_point(cli("fit", *lists)[1]), SITE["K1"], 1e-3)
    status, _out, err = cli("helmert", "--source", GNSS, "--target", GNSS, "--pole=2")
    assert (status, "--source-pole" in err) == (2, True)


def test_control_that_is_all_at_height_0_does_not_tilt_a_local_key():
    gnss = g.read_points(GNSS, "etrs89-xyz").points
    flat = g.read_points(CONTROL, "sjtsk").points
    control = g.PointList(
        flat.ids, flat.coordinates * [1, 1, 0] - [420000, 1239000, 0], system="local"
    )
    fit = g.fit_gnss(gnss, control, "etrs89-xyz", "local")
    close(fit.points.coordinates[-1], [1510, 570, np.nan], 2e-3)
