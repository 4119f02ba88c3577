"""The class's sheets and the answer key, each one file that prints on A4."""

from collections.abc import Iterator

from geocore.base.i18n import _, current_language
from geocore.base.progress import report_progress
from geocore.formats.stored.assignments import Assignment
from geocore.reports import html
from geocore.reports.model import Fact, Facts
from geocore.tasks.classroom import assigning
from geocore.tasks.classroom.catalogue import find_exercise
from geocore.tasks.classroom.qr_codes import qr_code
from geocore.tasks.classroom.sheet import Sheet, sheet_of


def _sheets(assignment: Assignment, students: range) -> Iterator[Sheet]:
    for student in students:
        report_progress(_("Student {number}", number=student))
        yield sheet_of(assignment, student)


def _page(template: str, assignment: Assignment, **own: object) -> str:
    questions = assigning.questions_of(assignment)
    return (
        html.environment()
        .get_template(template)
        .render(
            language=current_language(),
            title=assigning.title_of(assignment),
            assignment=assignment,
            statement=_(find_exercise(assignment.exercise).statement),
            questions=[
                (
                    each.label,
                    assigning.symbol_of(each.unit, assignment.angles),
                    assigning.tolerance_text(each, assignment.angles),
                )
                for each in questions
            ],
            only_practice=_(assigning.ONLY_PRACTICE),
            **own,
        )
    )


def sheets_page(assignment: Assignment, students: range, link: str) -> str:
    """With no `link` the sheets have no QR code."""
    sheets = ((each.student, each.blocks()) for each in _sheets(assignment, students))
    return _page("sheets.html", assignment, sheets=sheets, link=link, code=link and qr_code(link))


def key_rows(assignment: Assignment, sheet: Sheet) -> list[tuple[str, str]]:
    """Each question's label and answer."""
    return [
        (each.label, assigning.answer_text(each, sheet.answers[each.key], assignment.angles))
        for each in assigning.questions_of(assignment)
    ]


def key_facts(assignment: Assignment, sheet: Sheet) -> Facts:
    return Facts([Fact("", *row) for row in key_rows(assignment, sheet)])


def key_page(assignment: Assignment, students: range) -> str:
    keys = ((each.student, key_rows(assignment, each)) for each in _sheets(assignment, students))
    return _page("answer_key.html", assignment, keys=keys)
