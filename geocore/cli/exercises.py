"""`geocore exercise`: a student's data and answers, the students' link, the sheets and the key."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from geocore.base.errors import GeocoreError
from geocore.base.i18n import LANGUAGES, _, speaking
from geocore.cli.files import write_files
from geocore.cli.task_commands import flag_of
from geocore.formats.stored import assignments
from geocore.formats.stored.assignments import Assignment, dump_assignment
from geocore.reports.model import Fact, Facts, Paragraph, Report, Section
from geocore.reports.plain import report_text
from geocore.tasks import COMMAND_NAMES, find_task
from geocore.tasks.classroom import assigning, handouts
from geocore.tasks.classroom.catalogue import EXERCISES
from geocore.tasks.classroom.sheet import Sheet, sheet_of


def _assignment(task: str, settings: dict[str, str | None]) -> Assignment:
    chosen: dict[str, Any] = {key: text for key, text in settings.items() if text is not None}
    if "?" in task:
        if chosen:
            flag = "--" + next(iter(chosen)).replace("_", "-")
            raise GeocoreError(f"{flag} has no effect with a link, which sets it. Drop it.")
        return assigning.open_assignment(task)
    name = next((route for route, other in COMMAND_NAMES.items() if task == other), task)
    usual = assigning.usual_assignment(name)
    if "ellipsoid" in chosen and not EXERCISES[name].on_ellipsoid:
        raise GeocoreError(f"--ellipsoid has no effect on the exercise {name}. Drop it.")
    for key in chosen.keys() & {"title", "class_code"}:
        chosen[key] = assignments.tidy(chosen[key], key)
    return replace(usual, **chosen)


def _data(assignment: Assignment, sheet: Sheet, link: str) -> dict[str, object]:
    questions, fields = assigning.questions_of(assignment), find_task(sheet.exercise.route).fields
    return {
        "exercise": assignment.exercise,
        "task": sheet.exercise.route,
        "student": sheet.student,
        "title": assigning.title_of(assignment),
        "statement": _(sheet.exercise.statement),
        "given": {flag_of(fields[key])[2:]: text for key, text in sheet.given().items()},
        "steps": {each.key: sheet.answers[each.key] for each in questions if each.is_step},
        "answers": {each.key: sheet.answers[each.key] for each in questions if not each.is_step},
        "tolerances": {each.key: each.tolerance / each.tolerance_factor for each in questions},
        "link": link,
    }


def _text(assignment: Assignment, sheet: Sheet, link: str) -> str:
    heading = f"{assigning.title_of(assignment)} · {_('Student {number}', number=sheet.student)}"
    key = handouts.key_facts(assignment, sheet)
    sections = [
        Section("", heading, lambda: [Paragraph(_(sheet.exercise.statement)), *sheet.blocks()]),
        Section("", _("Answer key"), lambda: [key]),
        Section("", _("For the students"), lambda: [Facts([Fact("", _("Link"), link)])]),
    ]
    return report_text(Report(sections), sections, assignment.angles)


@click.command(no_args_is_help=True, epilog="\b\nExercises:\n  " + "\n  ".join(EXERCISES))
@click.argument("task")
@click.option(
    "--student",
    type=click.IntRange(1, assigning.LAST_STUDENT),
    help="The student's number.  [default: 1]",
)
@click.option("--json", "as_json", is_flag=True, help="Print one object, in metres and degrees.")
@click.option(
    "--ellipsoid", type=click.Choice(assignments.ELLIPSOID_NAMES), help="[default: grs80]"
)
@click.option("--angles", type=click.Choice(assignments.ANGLE_CHOICES), help="[default: dms]")
@click.option("--class-code", help="Another code gives other data.")
@click.option("--title", help="Of the sheets and of the students' page.")
@click.option("--language", type=click.Choice(list(LANGUAGES)), default="en", show_default=True)
@click.option("--address", default="", help="Of a geocore page, for the link and its QR code.")
@click.option(
    "--students",
    type=click.IntRange(1, assigning.LARGEST_CLASS),
    help="The sheets and the key are for the students 1 to this.  [default: only --student]",
)
@click.option("--sheets", metavar="FILE", help="Write the students' sheets, as HTML.")
@click.option("--key", metavar="FILE", help="Write the answer key, as HTML.")
def exercise(
    task: str,
    student: int | None,
    as_json: bool,
    language: str,
    address: str,
    students: int | None,
    sheets: str | None,
    key: str | None,
    **settings: str | None,
) -> None:
    """Personal data and answers for a student.

    TASK is an exercise's name, or the students' link. It is for practice, and cannot stop cheating.
    """
    if students and not (sheets or key):
        raise GeocoreError("--students has no effect without --sheets or --key. Add one of them.")
    with speaking(language):
        assignment = _assignment(task, settings)
        address = (address or task * ("#" in task)).partition("#")[0]
        link, sheet = address + dump_assignment(assignment), sheet_of(assignment, student or 1)
        numbers = range(1, students + 1) if students else range(sheet.student, sheet.student + 1)
        files = []
        if sheets:
            page = handouts.sheets_page(assignment, numbers, address and link)
            files.append((Path(sheets), page.encode(errors="replace")))
        if key:
            files.append((Path(key), handouts.key_page(assignment, numbers).encode()))
        write_files(files)
        click.echo(
            json.dumps(_data(assignment, sheet, link))
            if as_json
            else _text(assignment, sheet, link)
        )
