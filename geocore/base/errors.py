"""What geocore raises and warns with."""

import inspect
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from geocore.base.i18n import _
from geocore.base.questions import Question


class GeocoreError(ValueError):
    """A refusal. The message names the value, the cause and the remedy.

    `field` names the argument at fault, where there is a single one. An answer to its `question`,
    if it has one, lifts the refusal.
    """

    def __init__(
        self, message: str, field: str | None = None, question: Question | None = None
    ) -> None:
        super().__init__(message)
        self.field, self.question = field, question
        if question:
            self.add_note(question.advice())


class TooManyError(GeocoreError):
    """A refusal of the whole input, and not of one row."""


class GeocoreWarning(UserWarning):
    """A result was given, but part of it is missing or doubtful."""


# `dataclasses.replace` stands between a method and the checks of its result.
_PASSED = ("geocore", "dataclasses")


def warn(message: str) -> None:
    """A `GeocoreWarning` that points at the caller's own line, however deep the check lies."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _PASSED:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, GeocoreWarning, stacklevel=level)


@contextmanager
def blaming(field: str | None) -> Iterator[None]:
    """Lay whatever is refused inside the block at this field."""
    try:
        yield
    except GeocoreError as error:
        error.field = field
        raise


def listing(names: Sequence[object], most: int = 8) -> str:
    """Names for a message, cut short so that a long list cannot bury the cause."""
    shown = ", ".join(str(name) for name in names[:most])
    return shown if len(names) <= most else f"{shown}, … (+{len(names) - most})"


def excerpt(text: str, most: int = 40) -> str:
    """The start of a user's text, for quoting in a message."""
    return text if len(text) <= most else text[:most] + "…"


def quoted(value: object) -> str:
    """The start of any argument, on one line."""
    return excerpt(" ".join(repr(value)[:200].split()))


def wrong_argument(message: str, value: object, field: str, **values: object) -> GeocoreError:
    """The `message` is not yet translated, and may have the argument's `name` and its `value`."""
    return GeocoreError(_(message, name=field, value=quoted(value), **values), field)


def wrong_text(message: str, text: str, field: str | None = None, **values: object) -> GeocoreError:
    """The `message` is not yet translated, and has the start of what was written as its `text`."""
    return GeocoreError(_(message, text=excerpt(text), **values), field)


def refuse_past(count: float, most: int, message: str, field: str | None = None) -> None:
    """If the `count` is over the `most`. The `message` is not yet translated, and may have both."""
    if count > most:
        raise TooManyError(_(message, count=f"{count:.9g}", most=most), field)


def not_a_choice(
    value: object, choices: Iterable[object], field: str | None = None
) -> GeocoreError:
    message = _(
        "“{text}” is not one of the choices: {choices}.",
        text=excerpt(str(value)),
        choices=", ".join(map(str, choices)),
    )
    return GeocoreError(message, field)


def not_one_each(name: str, values: int, points: int, field: str) -> GeocoreError:
    message = _(
        "{name} has {values} values for {points} points. Give one each.",
        name=name,
        values=values,
        points=points,
    )
    return GeocoreError(message, field)


def only_a_height(name: str) -> GeocoreError:
    return GeocoreError(
        _("{point} has only a height, and this needs its position.", point=excerpt(name))
    )


def left_empty(label: str, field: str | None = None) -> GeocoreError:
    return GeocoreError(_("“{label}” is empty. Enter a value.", label=label), field)


def not_above_zero(label: str, text: str, field: str) -> GeocoreError:
    return GeocoreError(_("“{label}” must be above 0, not {text}.", label=label, text=text), field)


def printable(text: str) -> str:
    """A file's ids must not be able to steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", text)
