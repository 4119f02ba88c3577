"""What the job's list says of a calculation agrees with its verdict."""

from geocore.jobs.files import dump_job, load_job
from geocore.tasks.job.calculations import recomputed, run
from geocore.tasks.job.report import state_title
from job_steps import booked, computed


def test_checked_set_ups_with_single_shots_are_partly_checked():
    job = booked().state.job
    assert "set-ups are" in run(job, 1)[1].verdict.headline
    for each in (job, load_job(dump_job(job)), recomputed(job, everything=True)[0]):
        assert state_title(each, 1) == "Partly checked"


def test_what_nothing_checks_is_not_checked():
    values = {"points": "K 420000 1240000", "steps": "P polar K 100g 25", "system": "sjtsk"}
    assert state_title(computed("construct", **values).click("add").state.job, 1) == "Not checked"
