"""Changes of the job that can be undone."""

from collections.abc import Mapping, MutableSequence
from dataclasses import replace
from functools import partial

from geocore.base.i18n import _
from geocore.jobs.files import check_fits_a_file, load_job
from geocore.jobs.job import SURVEY_PARTS, Job
from geocore.tasks.job.review import reviewed
from webapp.device import Action
from webapp.job.versions import Version, lines_of, load_history, with_tracings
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
        undo_it = Action(_("Undo"), partial(_undo_if_last, state, job))
        state.device.notify(notice, action=instead or undo_it)


def _undo_if_last(state: State, made: Job) -> None:
    """A notice can outlive its change, and must not take back a later one, or seem to work."""
    if state.job is made:
        undo(state)
    else:
        state.device.notify(
            _("Nothing was undone, since the job has changed. Use Undo above its plan."), error=True
        )


def _step(
    state: State, source: MutableSequence[Version], opposite: MutableSequence[Version]
) -> None:
    if not source:
        return
    left, wanted = current(state), source[-1]
    if isinstance(wanted, Job):
        job = wanted
        opposite.append(left)
    else:
        job = reviewed(load_job("\n".join(wanted)))
        # A job that was read anew shares no batch, so fifty of them would fill the memory.
        opposite.append(lines_of(left))
    source.pop()
    # The heading is typed letter by letter, and its text boxes undo that themselves.
    heading = {part: getattr(left, part) for part in ("name", "author", *SURVEY_PARTS)}
    state.set_job(replace(job, **heading))


def undo(state: State) -> None:
    _step(state, state.past, state.future)


def redo(state: State) -> None:
    _step(state, state.future, state.past)


def show_stored(state: State, text: str, history: str, tracings: Mapping[str, str]) -> None:
    """A job as a device keeps it, with what can be undone and redone."""
    state.show_job(reviewed(load_job("\n".join(with_tracings(text.split("\n"), tracings)))))
    past, future = load_history(history, text, tracings)
    state.past.extend(past)
    state.future.extend(future)
