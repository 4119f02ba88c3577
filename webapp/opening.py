"""Puts a file, or a text that takes another's place, into a list of the task on show."""

from collections.abc import Mapping

from geocore.base.errors import GeocoreError
from geocore.base.i18n import N_, _
from geocore.formats.reading import file_as_text
from geocore.forms.form import selected
from geocore.forms.starting import without_choices_for
from webapp.state import State

CHOICES_DROPPED = N_("The choices and corrections for the earlier text went with it.")
_OF_THE_FILE = ("file", "encoding", "sheet", "sheets")


def dropped_choices(state: State, key: str) -> dict[str, str]:
    """The changes that go with a list's text. What was chosen for a list to come stays."""
    changes = without_choices_for(state.task, state.values, key)
    if state.values[key].strip() and key not in state.example.keys:
        return changes
    fields = state.task.fields
    return {
        name: text
        for name, text in changes.items()
        if name not in fields or fields[name].kind in ("switches", "offered")
    }


def is_a_loss(state: State, dropped: Mapping[str, str]) -> bool:
    """Whether the user had chosen any of it. A file's name and encoding came by themselves."""
    own = (name for name in dropped if name.partition(".")[2] not in (*_OF_THE_FILE, "ids"))
    return any(
        state.values.get(name, "") != dropped[name]
        for name in own
        if name not in state.example.keys
    )


def put_file(state: State, key: str, name: str, content: bytes, sheet: str = "") -> None:
    opened = file_as_text(content, sheet=sheet)
    if not opened.text.strip():
        raise GeocoreError(_("The file is empty. Choose one that holds points."))
    about = {
        "file": name,
        "encoding": opened.encoding,
        "sheet": opened.sheet,
        "sheets": "\n".join(opened.sheets),
    }
    dropped = dropped_choices(state, key)
    changes = dropped | {f"{key}.{part}": text for part, text in about.items()}
    notice = [_("{name} was opened.", name=name), *opened.notes]
    if is_a_loss(state, dropped) and not selected(key)(state.values):
        notice.append(_(CHOICES_DROPPED))
    if any(field.key != key for field in state.example.numbers):
        notice.append(_("The example was cleared."))
    whole = state.without_example(changes | {key: opened.text}, key)
    state.edit_undoably(whole, " ".join(notice), bool(opened.notes))


def put_grid(state: State, key: str, name: str, content: bytes) -> None:
    from geocore.formats.grids import read_geoid

    changes = {key: read_geoid(content)._text, f"{key}.file": name}
    state.edit_undoably(changes, _("{name} was opened.", name=name))
