"""Records of JobXML and of Topcon's stream that the seeded survey does not have."""

import pytest
from book_writers import element

import geocore as g
from support import close


def grid(east, north, height):
    return element("Grid", North=north, East=east, Elevation=height)


def stored(name, place, method="Coordinates", kind="Normal"):
    return element(
        "PointRecord", "p", Name=name, Method=method, Classification=kind, Grid=grid(*place)
    )


def station(name, **more):
    return element("StationRecord", name, StationName=name, TheodoliteHeight=0, **more)


def shot(start, name, direction, distance, place):
    circle = element("Circle", HorizontalCircle=direction, VerticalCircle=90, EDMDistance=distance)
    return element(
        "PointRecord",
        "p",
        Name=name,
        Method="DirectReading",
        Circle=circle,
        StationID=start,
        ComputedGrid=grid(*place),
    )


def read_job(*records):
    return g.read_measurements(
        "\n".join(["<JOBFile>", "<FieldBook>", *records, "</FieldBook>", "</JOBFile>"])
    )


@pytest.mark.parametrize("later", ["", stored("B", (0, 100.02, 10.01), kind="Averaged")])
def test_a_keyed_in_point_is_not_moved_by_the_shots_to_it(later):
    read = read_job(
        stored("A", (0, 0, 10)),
        stored("B", (0, 100, 10)),
        station("A"),
        shot("A", "B", 0, 100.04, (0, 100.04, 10.02)),
        later,
        station("B"),
        shot("B", "P", 90, 20, (20, 100, 10)),
    )
    assert read.points.ids == ("A", "B")
    close(read.points.coordinates, [[0, 0, 10], [0, 100, 10]], 0)
    close(read.measurements.setups[0].pointings[0].own, [0, 100.04, 10.02], 0)


def test_a_resected_station_is_no_known_point_and_its_free_scale_is_not_the_books():
    read = read_job(
        stored("A", (0, 50, 10)),
        stored("B", (50, 0, 10)),
        station("S", ScaleFactor=1.0004, ScaleType="Free"),
        shot("S", "A", 0, 50, (0, 50, 10)),
        shot("S", "B", 90, 50, (50, 0, 10)),
        stored("S", (0.01, 0, 10), method="Resection"),
    )
    assert (read.points.ids, read.measurements.scale) == (("A", "B"), 1)


@pytest.mark.parametrize(("axes", "places"), [("NorthEast", [[20, 0]]), ("SouthWest", [])])
def test_the_orientation_correction_turns_a_set_up_with_no_known_backsight(axes, places):
    circle = element("Circle", HorizontalCircle=60, VerticalCircle=90, EDMDistance=20)
    read = read_job(
        element("Projection", GridOrientation=f"Increasing{axes}"),
        stored("A", (0, 0, 10)),
        station("A"),
        element("BackBearingRecord", "b", BackSight="X", OrientationCorrection=30),
        element("PointRecord", "p", Name="P", Circle=circle, StationID="A", BackBearingID="b"),
    )
    points = g.compute_book(read.measurements, system="local").points
    assert points.coordinates[:, :2].round(4).tolist() == places


def test_heights_of_a_stream_in_feet_are_in_feet_beside_angles_alone():
    read = g.read_measurements(
        "_'A_(_)5.000_+B_ <0900000+0000000+0000d099_*_,6.000_"
        "+P_ ?+00100000f0900000+0900000d+00100000t60+00+00103_*_,6.000_"
    )
    (setup,) = read.measurements.setups
    heights = [setup.instrument_height, *(each.target_height for each in setup.pointings)]
    close(heights, [5 * 0.3048, 6 * 0.3048, 6 * 0.3048], 1e-9)


def test_a_sight_with_coordinates_has_one_more_decimal():
    read = g.read_measurements(
        "_'A_(_)1.50000_+B_ W+000250005m09000000-03000005d+0000216510-0000125003+0000000000"
        "***+0000+000000_*PEG_,1.50000_+P_ ?+00010000m0900000+0900000d+00010000t60+00+00103_*_,1.5_"
    )
    first = read.measurements.setups[0].pointings[0]
    assert (read.problems, first.code) == ((), "PEG")
    close([first.slope, first.zenith, first.direction], [25.0005, 90, 330 - 0.5 / 3600], 1e-9)
