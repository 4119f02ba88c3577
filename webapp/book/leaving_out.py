"""One observation of a network left out or put back, from the plan or from the table.

In a book that is a correction of its row. Any other goes by its label, in the plan's field, where
a book's may stand too in work from a command or an earlier release.
"""

from geocore.forms.inputs import join_ids, split_ids
from geocore.reports.charts import Choice
from geocore.survey.correction_text import OUT_OF_KIND
from webapp.book.fitted import FittedBook
from webapp.state import State


def putting_back(
    state: State, key: str, fitted: FittedBook, number: int, word: str
) -> dict[str, str]:
    """The changes by which a row's observation is used again, whatever had left it out."""
    book, fit, plan, what = fitted.book, fitted.fit(number), fitted.plan, f"out-{word}"
    readings = [each for each in book.placed if each == number or (fit and fitted.fit(each) is fit)]
    changes = {f"{key}.corrections": book.without([(each, what) for each in readings])}
    if fit and plan and plan.about:
        own = [
            each.label
            for each in plan.about(plan.segment_between(fit.station, fit.point))
            if each.reading[:3] == fit[:3] and OUT_OF_KIND.get(each.reading[3]) == what
        ]
        labels = split_ids(state.values[plan.field])
        changes[plan.field] = join_ids([each for each in labels if each not in own])
    return changes


def switch(state: State, field: str, choice: Choice) -> None:
    """Does what the choice's button said."""
    outcome, (line, station, target, kind) = state.outcome(), choice.reading
    for key, book in outcome.inputs.books.items():
        if (number := book.row_at(line, station, target)) is not None:
            what = OUT_OF_KIND[kind]
            if choice.is_off:
                fitted, word = FittedBook(book, outcome.report), what.removeprefix("out-")
                state.edit(putting_back(state, key, fitted, number, word))
            else:
                state.edit({f"{key}.corrections": book.changed(number, what)})
            return
    others = [each for each in split_ids(state.values[field]) if each != choice.label]
    state.edit({field: join_ids(others if choice.is_off else [*others, choice.label])})
