"""The form of the job's own page: known points on their way into the job."""

from geocore.base.errors import GeocoreError
from geocore.base.i18n import N_, _
from geocore.datums.systems import all_systems, find_system
from geocore.formats.layouts import Layout
from geocore.forms.form import Field, Group
from geocore.forms.inputs import Inputs
from geocore.forms.task import Task
from geocore.reports.model import Placed, Report, Section
from geocore.reports.point_tables import point_table
from geocore.tasks.parts.places import place_doubts

SYSTEMS = {name: system.title for name, system in all_systems().items()}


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
