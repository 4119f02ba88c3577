"""ITRF and its epochs, against pyproj, EUREF's note and real stations."""

import csv
import datetime

import numpy as np
import pyproj
import pytest

import geocore as g
from geocore.base.times import as_moment, decimal_year
from support import close

BYSTRICA = [48.734078506, 19.139252183, 384.2446]
IN_ETRS89 = [48.734072842, 19.139241439, 384.234]
IN_METRES = np.array([111e3, 74e3, 1])


def rows(reference, name):
    with (reference / f"frames/{name}.csv").open() as file:
        return list(csv.DictReader(file))


def xyz(row):
    return np.array([row[axis] for axis in "XYZ"], float)


@pytest.mark.parametrize(
    ("frame", "code"), [("itrf2020", 9988), ("itrf2014", 7789), ("itrf2008", 5332)]
)
def test_the_keys_agree_with_pyproj(frame, code):
    random = np.random.default_rng(code)
    points = g.convert(
        random.uniform([35, -10, 0], [72, 40, 3000], (20_000, 3)), "etrs89", "etrs89-xyz"
    )
    epochs = random.uniform(1990, 2045, len(points))
    for pair, codes in (
        ((f"{frame}-xyz", "etrs89-xyz"), (code, 7930)),
        ((7930, code), (7930, code)),
    ):
        theirs = pyproj.Transformer.from_crs(*codes).transform(*points.T, epochs)
        close(g.convert(points, *pair, epoch=epochs), np.transpose(theirs[:3]), 1e-6)


def test_eurefs_examples(reference):
    table = {(row["frame"], row["epoch"]): xyz(row) for row in rows(reference, "euref-tn1")}
    for epoch in ("2010.0", "2020.0"):
        for start, end in (
            ("ITRF2020", "ETRF2000"),
            ("ITRF2014", "ETRF2000"),
            ("ITRF2020", "ITRF2014"),
        ):
            close(
                g.convert(table[start, epoch], f"{start}-xyz", f"{end}-xyz", epoch=epoch),
                table[end, epoch],
                1e-4,
            )


def test_real_stations(reference):
    own, _other, fixed = rows(reference, "epn-stations")[:3]
    close(g.convert(xyz(own), "IGb14-xyz", "etrs89-xyz", epoch=2010), xyz(fixed), 7e-4)
    national = {row["station"]: xyz(row) for row in rows(reference, "national-stations")}
    misses = [
        (
            g.convert(xyz(row), f"{row['frame']}-xyz", "etrs89", epoch=row["epoch"])
            - g.convert(national[row["station"]], "etrs89-xyz", "etrs89")
        )
        * [111.2e3, 72.6e3, 1]
        for row in rows(reference, "observed-stations")
        if row["station"] in national
    ]
    # GANP, GOPE, GANP, TUBO, as frames.md gives them to the millimetre.
    close(np.hypot(*np.transpose(misses)[:2]), [0.024, 0.003, 0.036, 0.003], 1e-3)


def test_velocities_carry_a_station(reference):
    own, _other, fixed = rows(reference, "epn-stations")[:3]
    text = "id;X;Y;Z;VX;VY;VZ;epoch\nCRAK;" + ";".join(
        own[key] for key in ("X", "Y", "Z", "VX", "VY", "VZ", "epoch")
    )
    points = g.read_points(text, "itrf2014-xyz").points
    later = xyz(fixed) + 10 * np.array([fixed[key] for key in ("VX", "VY", "VZ")], float)
    close(
        g.convert_points(
            points, "itrf2014-xyz", "etrs89-xyz", target_epoch=2020
        ).points.coordinates,
        [later],
        1.6e-3,
    )
    moved = g.convert_points(points, "itrf2014-xyz", "itrf2014-xyz", target_epoch=2020).points
    close(moved.coordinates, [xyz(own) + np.array([-0.160, 0.167, 0.098])], 1e-6)


@pytest.mark.parametrize(
    ("text", "year"),
    [
        ("2026.9", 2026.9),
        ("2026,9", 2026.9),
        ("2024-07-02", 2024.5),
        ("2. 7. 2024", 2024.5),
        ("2023-07-02T14:00:00+02:00", 2023.5),
        ("12/31/2023 23:59:60", 2024),
        (datetime.date(2024, 7, 2), 2024.5),
    ],
)
def test_dates(text, year):
    close(decimal_year(as_moment(text)), year, 1e-9)


@pytest.mark.parametrize(
    "epoch", [None, "3/4/2026", "26.9", "2062", "2026-02-30", "soon", float("nan")]
)
def test_no_epoch_is_guessed(epoch):
    with pytest.raises(g.GeocoreError) as refusal:
        g.convert(BYSTRICA, "itrf2020", "sk-jtsk", epoch=epoch)
    assert refusal.value.field == "epoch"


def test_an_idle_epoch_is_refused(cli):
    with pytest.raises(g.GeocoreError, match="changes nothing"):
        g.convert(BYSTRICA, "etrs89", "utm34", epoch=2026.9)
    assert cli("convert", "--example", "--from=wgs84", "--origin=rough", "--epoch=2026.9")[0] == 2


def test_rows_bring_their_own_times_and_may_lack_a_height():
    lat, lon, height = BYSTRICA
    ends = {
        "A": f"{height},2026-11-25",
        "B": ",2026-11-25",
        "C": f"{height},",
        "D": f"{height},2016-11-25",
    }
    text = "id,lat,lon,h,date\n" + "\n".join(
        f"{name},{lat},{lon},{end}" for name, end in ends.items()
    )
    found = g.convert_points(g.read_points(text, "itrf2020").points, "itrf2020", "etrs89")
    misses = (found.points.coordinates - IN_ETRS89) * IN_METRES
    close(misses[:2], [[0, 0, 0], [0, 0, np.nan]], 2e-4)
    close(np.hypot(*misses[2, :2]), 0.26, 0.005)
    assert [(each.line, "time is missing" in each.message) for each in found.problems] == [
        (4, True)
    ]


@pytest.mark.parametrize(
    ("origin", "point", "more"),
    [("network", IN_ETRS89, []), ("global", BYSTRICA, ["--epoch=2026.9"])],
)
def test_wgs84_is_what_the_user_says_it_is(cli, origin, point, more):
    place = (f"--{key}={value}" for key, value in zip(("lat", "lon", "h"), point, strict=True))
    _status, found, _errors = cli(
        "convert", "--from=wgs84", "--to=etrs89", f"--origin={origin}", *more, *place, "--json"
    )
    close(
        np.subtract([found["points"][0][key] for key in ("lat", "lon", "h")], IN_ETRS89)
        * IN_METRES,
        [0] * 3,
        2e-4,
    )
    assert found["warnings"] == []


def test_etrs89_is_for_europe():
    found = g.convert_points([[-33.9, 151.2, 30]], "itrf2020", "etrs89", epoch=2026)
    assert [each.code for each in found.findings] == ["off-the-plate"]


def test_the_pole_by_date(cli):
    status, found, _errors = cli("polar-motion", "--example", "--date=2020-01-01", "--json")
    typed = cli("polar-motion", "--example", "--xp=0.076614", "--yp=0.282309", "--json")[1]
    assert (status, found["predicted"], found["warnings"]) == (0, False, [])
    close([found[key] for key in ("X", "Y", "Z")], [typed[key] for key in ("X", "Y", "Z")], 1e-6)
    with pytest.warns(g.GeocoreWarning, match="only to 2026-12-03"):
        g.pole_on("2026-12-04")
    for date in ("1961-12-31", "2027-12-11"):
        with pytest.raises(g.GeocoreError, match="from 1962-01-01 to 2027-12-10"):
            g.pole_on(date)


def test_a_list_that_was_carried_says_its_new_epoch():
    given = g.read_points(
        "id,lat,lon,h,epoch\nA,48.734078506,19.139252183,384.2446,2026.9", "itrf2020"
    ).points
    carried = g.convert_points(given, "itrf2020", "itrf2020", target_epoch=2010).points
    again = g.read_points(g.write_points(carried, "itrf2020", "csv"), "itrf2020").points
    close(
        (g.convert_points(again, "itrf2020", "etrs89").points.coordinates - IN_ETRS89) * IN_METRES,
        [[0] * 3],
        3e-4,
    )


def test_velocities_have_units_and_come_whole():
    def carried(**extras):
        points = g.PointList(["S"], [-33.9, 151.2, 30], extras=extras)
        return g.convert_points(points, "itrf2020", "itrf2020", epoch=2015, target_epoch=2025)

    found = carried(**{"VN [cm/yr]": ["0"], "VE [cm/yr]": ["0"], "VH [cm/yr]": ["0.2"]})
    close(found.points.coordinates, [[-33.9, 151.2, 30.02]], 1e-8)
    assert [each.code for each in found.findings] == ["velocities"]
    with pytest.raises(g.GeocoreError, match="not a whole set"):
        carried(VN=["0"], VE=["0.05"])
