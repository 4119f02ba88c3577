"""A small job to look at: a fitted key, and a point intersected from two of its points."""

from geocore.forms.inputs import Inputs
from geocore.jobs.job import Job
from geocore.tasks import find_task
from geocore.tasks.gnss_to_sjtsk.examples import WELL_CONTROLLED
from geocore.tasks.job.offers import Offer

# Simulated sights to a mast.
_RAYS = {
    "system1": "job",
    "point1": "A",
    "system2": "job",
    "point2": "E",
    "directions": "bearing",
    "refraction": "0",
    "azimuth1": "186.7084 gon",
    "zenith1": "94.7843 gon",
    "azimuth2": "297.6348 gon",
    "zenith2": "95.3481 gon",
}


def example_job() -> Job:
    job = Job()
    for route, values, name in (
        ("gnss-to-sjtsk", WELL_CONTROLLED, ""),
        ("intersection", _RAYS, "M"),
    ):
        task = find_task(route)
        inputs = Inputs(task, task.example_values() | values, job=job)
        job = Offer(job, route, inputs, task.report(inputs), name).added().job
    return job
