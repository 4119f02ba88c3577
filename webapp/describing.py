"""What tells a calculation from the others in My work."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from geocore.base.errors import GeocoreError, excerpt
from geocore.base.i18n import _
from geocore.forms.form import ANGLES, Field, Values, selected
from geocore.forms.inputs import marked_angles
from geocore.forms.task import Task
from geocore.tasks import find_task

_HEADINGS = ("title", "place")
_MOST_DETAILS = 5


class About(NamedTuple):
    """Work that `is_untouched` holds nothing of the user's."""

    name: str
    detail: str
    is_untouched: bool = False


def _changes_only_the_view(field: Field) -> bool:
    return field.key == "follow" or field.kind == "slider"


@cache
def _examples(task: Task, unit: str) -> list[tuple[Values, Values]]:
    """Each one's values, as they are and as they become in a unit of angles."""
    examples = map(task.example_values, range(len(task.examples) + 1))
    return [(each, each | marked_angles(task, each, unit)) for each in examples]


def _own_keys(task: Task, values: Values) -> set[str]:
    """Of the fields that differ from the nearest example's."""
    keys = [key for key, field in task.fields.items() if not _changes_only_the_view(field)]
    worked_on = {key for key in keys if selected(key)(values) or values.get(f"{key}.corrections")}
    differences = (
        {key for key in keys if values[key] not in (plain[key], marked[key])}
        for plain, marked in _examples(task, values[ANGLES])
    )
    return min(differences, key=len) | worked_on


def _detail(field: Field, values: Values) -> str:
    key, text = field.key, values[field.key]
    if selected(key)(values):
        text = values.get(f"{key}.ids", "")
    elif field.kind in ("points", "lines", "grid"):
        return text and (values.get(f"{key}.file") or excerpt(" ".join(text[:200].split())))
    if not text.strip():
        return ""
    if field.kind == "flag":
        return field.title(values)
    shown = _(field.choices[text]) if text in field.choices else excerpt(text.strip(), 24)
    return f"{field.title(values)}: {shown}"


def _details(task: Task, values: Values, own: set[str]) -> Iterator[str]:
    """The user's data comes before the choices made for it."""
    shown = [field for _group, field in task.shown_fields(values) if field.key in own]
    for field in sorted(shown, key=lambda field: field.kind in ("choice", "flag")):
        is_given = values[field.key] != field.default or selected(field.key)(values)
        if is_given and field.key not in _HEADINGS and (detail := _detail(field, values)):
            yield detail


def _about_sheet(task: Task, values: Values, is_untouched: bool) -> About:
    from geocore.tasks.classroom import assigning

    try:
        link = values.get("link")
        title = assigning.title_of(
            assigning.open_assignment(link)
            if link
            else assigning.usual_assignment(values["exercise"])
        )
    except GeocoreError:
        title = ""
    number = excerpt(values["student"].strip())
    student = _("Student {number}", number=number) if number else ""
    count = sum(
        bool(values[field.key].strip())
        for _group, field in task.shown_fields(values)
        if field.kind == "answer"
    )
    return About(
        " · ".join(filter(None, [title, student])),
        _("Answers: {count}", count=count),
        is_untouched and not values.get("link"),
    )


def about_work(route: str, values: Values) -> About:
    task = find_task(route)
    own = _own_keys(task, values)
    if route == "practice":
        return _about_sheet(task, values, not own)
    name = " · ".join(filter(None, (values.get(key, "").strip() for key in _HEADINGS)))
    details = list(_details(task, values, own))[:_MOST_DETAILS]
    return About(excerpt(name, 80), " · ".join(details), not own)
