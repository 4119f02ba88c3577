"""A job through the public names."""

import pytest

import geocore as g
from support import DATA, close

# The README's point.
KNOWN = g.PointList(["A"], [[418269.0, 1228643.0, 340.8]], system="sk-jtsk")


def test_points_come_back_from_the_file_in_any_system():
    job = g.read_job(g.write_job(g.add_to_job(g.Job(name="Barn"), KNOWN)))
    points = g.job_points(job, "etrs89")
    assert (job.name, points.ids, points.system) == ("Barn", ("A",), "etrs89")
    close(points.coordinates[0, :2], [48.734072842, 19.139241439], 1e-8)


def test_a_released_job_opens():
    points = g.job_points(g.read_job(DATA / "stored/job-v1.json"))
    close(points.coordinates[-1], [421230, 1239560, 335], 0.001)


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        (g.PointList(["A"], KNOWN.coordinates + 1, system="sk-jtsk"), "other coordinates for A"),
        (g.PointList(["B"], [[1, 2, 3]], system="local"), "has no tie to the job"),
    ],
)
def test_what_would_spoil_a_job_is_refused(points, cause):
    with pytest.raises(g.GeocoreError, match=cause):
        g.add_to_job(g.add_to_job(g.Job(), KNOWN), points)
