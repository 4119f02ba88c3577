"""Results and work on their way out, as files, text and links, and stored work on its way in."""

from typing import TYPE_CHECKING

from geocore.base.errors import GeocoreError
from geocore.base.i18n import _, current_language
from geocore.formats.stored import projects
from geocore.formats.stored.projects import Project
from geocore.forms.inputs import Inputs
from geocore.forms.outputs import File, clipboard_text, make_file
from geocore.reports.model import Report
from geocore.tasks import JOB_ROUTE, find_task
from webapp.device import Action
from webapp.state import State

if TYPE_CHECKING:
    from geocore.jobs.job import Job


def _say_gaps(state: State, report: Report) -> None:
    """A file travels without the page's notes, so its faults and gaps are said again."""
    if any(each.level == "bad" and each.code != "stale" for each in report.findings):
        message = _("Checks have failed. The notes above the result say which.")
        state.device.notify(message, error=True, topic="failed")
    if report.problems:
        message = _(
            "Rows left out of this result: {count}. The notes above it say why.",
            count=len(report.problems),
        )
        state.device.notify(message, error=True, topic="gaps")


def download(
    state: State, name: str, result: tuple[Inputs, Report], with_working: bool = False
) -> None:
    state.device.save(make_file(name, state.route, *result, with_working=with_working))
    _say_gaps(state, result[1])


def copy_result(state: State, result: tuple[Inputs, Report]) -> None:
    inputs, report = result
    text = clipboard_text(inputs, report, decimal_comma=current_language() != "en")
    said = _("The points were copied.") if report.export else _("The result was copied.")
    state.device.copy(text, said)
    _say_gaps(state, report)


def _project(state: State, values: dict[str, str]) -> Project:
    used = state.outcome().inputs.job
    if not used.is_read:
        return Project(state.route, values)
    from geocore.jobs.files import project_with

    return project_with(state.route, values, state.job, used.reads)


def save_project(state: State) -> None:
    content = projects.dump_project(_project(state, state.values)).encode(errors="replace")
    state.device.save(File(f"{state.route}.geocore.json", content))


def copy_link(state: State) -> None:
    if state.task.link:
        link = state.task.link(state.result()[0])
        state.device.copy(link, _("The students' link was copied. It holds no answers."), True)
        return
    try:
        link = projects.dump_link(_project(state, state.task.in_use(state.values)))
    except GeocoreError as error:
        instead = Action(_("Save project"), lambda: save_project(state))
        state.device.notify(str(error), error=True, action=instead)
    else:
        state.device.copy(link, _("The link was copied. It holds the whole calculation."), True)


def open_stored(state: State, stored: tuple[Project | None, "Job | None"]) -> None:
    project, job = stored
    # Before anything changes, since a later release's task is refused.
    for route in (
        *(each.task for each in (job.calculations.values() if job else ())),
        *([project.task] if project else ()),
    ):
        find_task(route)
    if job:
        state.open_job(job)
    if project:
        state.open(project.task, project.values)
    else:
        state.device.go(JOB_ROUTE)
    notice = [_("Opened. Anything you had before is under My work.")]
    if project and job:
        notice.append(_("The job now holds only the points that came with it."))
    state.device.notify(" ".join(notice))


def open_exercise(state: State, link: str) -> None:
    from geocore.formats.stored.assignments import dump_assignment
    from geocore.tasks.classroom.assigning import open_assignment

    link = dump_assignment(open_assignment(link))
    # Scanning the code again must not put away what the student has typed.
    if state.values.get("link") != link:
        state.open("practice", {"link": link})


def take_next_step(state: State, number: int) -> None:
    for step in state.result()[1].next_steps[number : number + 1]:
        values = step.changes() if step.route else state.values | step.changes()
        open_stored(state, (Project(step.route or state.route, values), None))
