"""A task: a form, and a function from its inputs to a report."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from geocore.base.errors import GeocoreError
from geocore.forms.delivery import delivered
from geocore.forms.form import Form
from geocore.forms.inputs import Inputs
from geocore.reports.model import Report


@dataclass(frozen=True, eq=False)
class Task(Form):
    """`link` gives the link to share, where that is not the calculation itself."""

    run: Callable[[Inputs], Report]
    link: Callable[[Inputs], str] | None = field(default=None, kw_only=True)

    def report(self, inputs: Inputs) -> Report:
        try:
            report = delivered(self.run(inputs), inputs)
        except GeocoreError as error:
            blamed = self.blame.get(error.field or "", error.field)
            shown = {each.key for _group, each in self.shown_fields(inputs.values)}
            error.field = blamed if blamed in shown else None
            raise
        # A computation checks the kind of a list's heights, and so has its reader.
        said, fresh = list(inputs.findings), []
        for each in report.findings:
            row = next(
                (row for row, own in enumerate(said) if own.message.endswith(each.message)), None
            )
            if row is None:
                fresh.append(each)
            else:
                said[row] = replace(each, message=said[row].message)
        return replace(
            report,
            findings=[*said, *fresh],
            problems=[*inputs.problems, *report.problems],
        )
