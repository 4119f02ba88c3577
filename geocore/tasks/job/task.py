"""The form of the job's own page: known points on their way into the job."""

import numpy as np

from geocore.base.errors import GeocoreError
from geocore.base.findings import Finding
from geocore.base.i18n import N_, _
from geocore.base.points import PointList
from geocore.datums.conversion import convert_points
from geocore.datums.systems import System, all_systems, find_system
from geocore.formats.layouts import Layout
from geocore.forms.form import Field, Group
from geocore.forms.inputs import Inputs
from geocore.forms.task import Task
from geocore.reports.model import Placed, Report, Section
from geocore.reports.point_tables import point_table

SYSTEMS = {name: system.title for name, system in all_systems().items()}


def place_doubts(points: PointList, system: System) -> list[Finding]:
    """What says that these numbers are not of this system."""
    placed = points.take(np.isfinite(points.coordinates[:, 0]))
    if system.kind == "geographic" or not len(placed):
        return []
    conversion = convert_points(placed, system.name, system.geographic.name)
    outside = [Finding("outside-system", problem.message) for problem in conversion.problems[:3]]
    return outside + [
        each for each in conversion.findings if each.code in ("beyond-border", "too-deep")
    ]


def _run(inputs: Inputs) -> Report:
    if not inputs.has("system"):
        raise GeocoreError(_("Choose the system that these points are in."), "system")
    system = find_system(inputs.choice("system"))
    layout = Layout.of(system, partial=system.kind == "projected")
    points = inputs.points("points", layout)
    answer = Section("answer", _(system.title), lambda: [point_table(points, layout)])
    return Report([answer], place_doubts(points, system), placed=Placed(points, system.name))


TASK = Task(
    N_("Job"),
    N_("Named points, and the calculations that made them."),
    [
        Group(
            "",
            [
                Field(
                    "points",
                    N_("Known points to add"),
                    "points",
                    hint=N_("id, then the coordinates"),
                    takes_selection=False,
                ),
                Field("system", N_("They are in"), "choice", choices=SYSTEMS, shows_names=True),
            ],
        )
    ],
    _run,
)
