"""What geocore asks where two readings are plausible and differ by more than the tolerance.

A question rides on a finding, where part of the result can be given, and otherwise on a refusal.
The page shows its answers as buttons, the command as a flag, and Python as an argument.
"""

from dataclasses import dataclass
from typing import NamedTuple

from geocore.base.i18n import _


class Answer(NamedTuple):
    value: str
    title: str


@dataclass(frozen=True)
class Question:
    """`argument` is a function's, a field of `ReadOptions`, or a form's key."""

    argument: str
    answers: tuple[Answer, ...]

    @classmethod
    def of(cls, argument: str, titles: dict[str, str]) -> "Question":
        """From each value's title, which is not yet translated."""
        return cls(argument, tuple(Answer(value, _(title)) for value, title in titles.items()))

    def advice(self, pattern: str = "") -> str:
        """`pattern` spells one answer, unless Python does."""
        is_switch = self.answers[0].value == "True"
        pattern = pattern or ("{name}={value}" if is_switch else '{name}="{value}"')
        spelt = (
            f"{pattern.format(name=self.argument, value=value)} ({title})"
            for value, title in self.answers
        )
        return _("Answer with {choices}.", choices="; ".join(spelt))
