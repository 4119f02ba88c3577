"""A task: a form, and a function from its inputs to a report."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from geocore.base.errors import GeocoreError
from geocore.base.questions import Question
from geocore.forms.delivery import delivered
from geocore.forms.form import Form
from geocore.forms.inputs import Inputs
from geocore.reports.model import Report


@dataclass(frozen=True, eq=False)
class Task(Form):
    """`link` gives the link to share, where that is not the calculation itself.

    `answered_by` maps the arguments that questions name to this form's fields and lists' options.
    """

    run: Callable[[Inputs], Report]
    link: Callable[[Inputs], str] | None = field(default=None, kw_only=True)
    answered_by: Mapping[str, str] = field(default_factory=dict, kw_only=True)

    def report(self, inputs: Inputs) -> Report:
        try:
            report = delivered(self.run(inputs), inputs)
        except GeocoreError as error:
            blamed = self.blame.get(error.field or "", error.field), error.field
            shown = {each.key for _group, each in self.shown_fields(inputs.values)}
            error.field = next((key for key in blamed if key in shown), None)
            error.question = self._answerable(error.question, shown)
            raise
        shown = {each.key for _group, each in self.shown_fields(inputs.values)}
        findings = [
            replace(each, question=self._answerable(each.question, shown))
            if each.question
            else each
            for each in (*inputs.findings, *report.findings)
        ]
        return replace(report, findings=findings, problems=[*inputs.problems, *report.problems])

    def _answerable(self, question: Question | None, shown: set[str]) -> Question | None:
        """Only if a field on show, or an option of a list, takes its answer."""
        key = self.answered_by.get(question.argument, question.argument) if question else ""
        return (
            replace(question, argument=key) if question and key.partition(".")[0] in shown else None
        )
