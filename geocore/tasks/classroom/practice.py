"""The student's page: personal data, and a mark beside each answer. It never shows the key."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from geocore.base.errors import GeocoreError
from geocore.base.i18n import N_, _
from geocore.formats.stored.assignments import Assignment, dump_assignment
from geocore.forms.form import Field, Group, Values
from geocore.forms.inputs import Inputs
from geocore.forms.task import Task
from geocore.reports.model import (
    RATIO,
    Block,
    Column,
    Paragraph,
    Remark,
    Report,
    Section,
    Settings,
    Statement,
    Table,
    Verdict,
)
from geocore.reports.values import unit_symbol
from geocore.tasks.classroom import assigning, marking
from geocore.tasks.classroom.catalogue import EXERCISES
from geocore.tasks.classroom.model import Question
from geocore.tasks.classroom.sheet import Sheet, sheet_of

_opened = lru_cache(maxsize=4)(assigning.open_assignment)


def _assignment(values: Values) -> Assignment:
    """The teacher's, whose link is the value `link`. With none the student chooses an exercise."""
    link = values.get("link")
    return _opened(link) if link else assigning.usual_assignment(values["exercise"])


def _key(name: str, question: Question) -> str:
    return f"answer_{name}_{question.key}"


def _answer_field(name: str, question: Question) -> Field:
    def label(values: Values) -> str:
        symbol = assigning.symbol_of(question.unit, _assignment(values).angles)
        return f"{question.label} [{symbol}]" if symbol else question.label

    def is_asked(values: Values) -> bool:
        try:
            assignment = _assignment(values)
        except GeocoreError:
            return False
        return assignment.exercise == name and question.key in assignment.tolerances

    return Field(_key(name, question), label, "answer", shown=is_asked)


def _remarks(sheet: Sheet, questions: Sequence[Question], texts: Sequence[str]) -> Iterator[Remark]:
    """Only the first wrong answer gets a hint, since the later ones may follow from it."""
    is_first = True
    for question, text in zip(questions, texts, strict=True):
        if not text:
            yield Remark(assigning.tolerance_text(question, sheet.angles))
            continue
        try:
            typed = marking.read_answer(text, question, sheet.angles)
        except GeocoreError as error:
            yield Remark(str(error), "caution")
            continue
        if marking.agrees(typed, sheet.answers[question.key], question):
            yield Remark(_("Right."), "good")
        elif is_first:
            hint = marking.HINTS.get(marking.slip_of(typed, sheet, question), "")
            is_first = False
            yield Remark(f"{_('This is the first to go wrong.')} {_(hint)}".strip(), "bad")
        else:
            yield Remark(_("Wrong."), "bad")


def _verdict(questions: Sequence[Question], remarks: Sequence[Remark]) -> Verdict:
    levels = [each.level for each in remarks]
    score = _("Right answers: {right} of {count}.", right=levels.count("good"), count=len(levels))
    if "bad" in levels:
        first = questions[levels.index("bad")].label
        return Verdict("bad", score, _("The first to go wrong: {question}.", question=first))
    return Verdict("good" if set(levels) == {"good"} else "caution", score)


def _run(inputs: Inputs) -> Report:
    assignment = _assignment(inputs.values)
    title = assigning.title_of(assignment)
    statement = Statement(_(EXERCISES[assignment.exercise].statement))
    if not inputs.has("student"):
        start = Verdict("caution", _("Enter your number to get your data."))
        return Report([Section("answer", title, lambda: [statement])], verdict=start)
    student = assigning.whole_number(inputs.text("student"), assigning.LAST_STUDENT, "student")
    sheet, questions = sheet_of(assignment, student), assigning.questions_of(assignment)
    keys = tuple(_key(assignment.exercise, each) for each in questions)
    texts = [inputs.text(key) for key in keys]
    remarks = list(_remarks(sheet, questions, texts))

    def summary() -> list[Block]:
        marks = {"good": _("Right."), "bad": _("Wrong.")}
        symbols = (unit_symbol(each.unit, sheet.angles) for each in questions)
        columns = [
            Column("", _("Quantity"), [inputs.label(key) for key in keys]),
            Column("", _("Your answers"), list(map(marking.without_unit, texts, symbols)), RATIO),
            Column("", _("Result"), [marks.get(each.level or "", "") for each in remarks]),
        ]
        return [Table("", "", columns)]

    return Report(
        [
            Section("answer", title, lambda: [statement, *sheet.blocks()]),
            Section(
                "answers",
                _("Your answers"),
                lambda: [Settings(keys), Paragraph(_(assigning.ONLY_PRACTICE))],
                printed=False,
            ),
            Section("summary", _("Summary"), summary, folded=True),
        ],
        verdict=_verdict(questions, remarks),
        remarks=dict(zip(keys, remarks, strict=True)),
    )


TASK = Task(
    N_("Practice"),
    N_("Compute by hand from your own data. Each answer is marked as you type it."),
    [
        Group(
            "",
            [
                replace(assigning.EXERCISE_FIELD, shown=lambda values: not values.get("link")),
                Field("student", N_("Your number"), "number", "1", span=3),
            ],
        ),
        Group(
            "",
            [
                _answer_field(name, question)
                for name, each in EXERCISES.items()
                for question in each.questions
            ],
            in_result=True,
        ),
    ],
    _run,
    link=lambda inputs: dump_assignment(_assignment(inputs.values)),
)
