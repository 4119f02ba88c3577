"""What a teacher has set: its questions, their units and tolerances, and the students' numbers."""

from dataclasses import replace

import numpy as np

from geocore.base.errors import GeocoreError, excerpt, wrong_text
from geocore.base.i18n import N_, _
from geocore.formats.stored.assignments import Assignment, load_assignment
from geocore.reports.model import Unit
from geocore.reports.values import format_value, unit_symbol
from geocore.tasks.classroom.catalogue import EXERCISES, find_exercise
from geocore.tasks.classroom.model import Question
from geocore.tasks.parts.common import choice_field

LAST_STUDENT, LARGEST_CLASS = 999_999_999, 500
ONLY_PRACTICE = N_(
    "This is for practice, and cannot stop cheating: the answers are computed on the student's "
    "own device, and geocore solves the same tasks."
)
EXERCISE_FIELD = choice_field(
    "exercise",
    N_("Exercise"),
    {name: each.title for name, each in EXERCISES.items()},
    default="geocentric",
)
_SECONDS_PER_MILLIGON = 3.24


def usual_assignment(name: str) -> Assignment:
    questions = find_exercise(name).questions
    return Assignment(name, {each.key: each.tolerance for each in questions})


def open_assignment(link: str) -> Assignment:
    assignment = load_assignment(link)
    known = usual_assignment(assignment.exercise).tolerances
    if unknown := [key for key in assignment.tolerances if key not in known]:
        message = _(
            "This version has no question “{name}”. Update geocore.", name=excerpt(unknown[0])
        )
        raise GeocoreError(message)
    return assignment


def title_of(assignment: Assignment) -> str:
    return assignment.title or _(find_exercise(assignment.exercise).title)


def _with_enough_digits(question: Question, tolerance: float) -> Question:
    """So that the printed key passes however narrow the tolerance is."""
    unit, more = question.unit, 0
    while tolerance * 10**more < question.tolerance / 2:
        more += 1
    decimals = unit.decimals - more if unit.angle else unit.decimals + more
    return replace(question, tolerance=tolerance, unit=replace(unit, decimals=decimals))


def questions_of(assignment: Assignment) -> list[Question]:
    """In the order of the computation, with the teacher's tolerances."""
    return [
        _with_enough_digits(each, assignment.tolerances[each.key])
        for each in find_exercise(assignment.exercise).questions
        if each.key in assignment.tolerances
    ]


def symbol_of(unit: Unit, angles: str) -> str:
    return "° ′ ″" if unit.angle and angles == "dms" else unit_symbol(unit, angles)


def with_symbol(text: str, symbol: str) -> str:
    return text + symbol if symbol in ("", "°", "″") else f"{text} {symbol}"


def answer_text(question: Question, value: float, angles: str) -> str:
    unit = question.unit
    return with_symbol(format_value(value, unit, angles), unit_symbol(unit, angles))


def shown_tolerance(question: Question, angles: str) -> tuple[str, str]:
    """Its digits and its unit."""
    size, symbol = question.tolerance, "″" if question.unit.angle else question.unit.symbol
    if question.unit.angle and angles == "gon":
        size, symbol = float(f"{size / _SECONDS_PER_MILLIGON:.2g}"), "mgon"
    return plain_digits(size), symbol


def tolerance_text(question: Question, angles: str) -> str:
    return "±" + with_symbol(*shown_tolerance(question, angles))


def whole_number(text: str, most: int, field: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 20 and 1 <= int(text) <= most):
        message = N_("“{text}” will not do. Enter a whole number from 1 to {most}.")
        raise wrong_text(message, text, field, most=most)
    return int(text)


def plain_digits(value: float) -> str:
    return np.format_float_positional(value, trim="-")
