"""The steps of a working, joined into one path."""

from collections.abc import Sequence

from markupsafe import Markup

from geocore.base.working import Step
from geocore.reports.formulas import formula_mathml


def written(steps: Sequence[Step], angle_unit: str) -> list[tuple[str, list[list[Markup]]]]:
    return [
        (step.title, [formula_mathml(each, angle_unit) for each in step.formulas]) for step in steps
    ]
