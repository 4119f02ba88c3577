"""Changes of the job that can be undone."""

from dataclasses import replace

from geocore.base.i18n import _
from geocore.jobs.files import check_fits_a_file
from geocore.jobs.job import Job
from webapp.device import Action
from webapp.state import State


def current(state: State) -> Job:
    return state.job or Job()


def change(state: State, job: Job, notice: str = "", instead: Action | None = None) -> None:
    """The notice offers to undo it, or `instead` something else."""
    check_fits_a_file(job)
    before = current(state)
    state.past.append(before)
    state.future.clear()
    state.set_job(job)
    if job.stale - before.stale:
        notice = f"{notice} {_('What was computed from it is now stale.')}"
    if notice:
        undo_it = Action(_("Undo"), lambda: undo(state) if state.job is job else None)
        state.device.notify(notice, action=instead or undo_it)


def _restore(state: State, job: Job) -> None:
    """The heading is typed letter by letter, and its text boxes undo that themselves."""
    state.set_job(replace(job, name=state.job.name, author=state.job.author))


def undo(state: State) -> None:
    if state.past:
        state.future.append(state.job)
        _restore(state, state.past.pop())


def redo(state: State) -> None:
    if state.future:
        state.past.append(state.job)
        _restore(state, state.future.pop())
