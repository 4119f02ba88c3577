"""The form of the job's own page: known points on their way into the job."""

from geocore.base.errors import GeocoreError
from geocore.base.i18n import N_, _
from geocore.base.points import PointList
from geocore.datums.conversion import convert_points
from geocore.datums.epochs import as_epoch
from geocore.datums.systems import System, all_systems, find_system
from geocore.formats.layouts import Layout
from geocore.forms.form import Field, Group, always, when
from geocore.forms.inputs import Inputs
from geocore.forms.task import Task
from geocore.reports.model import Placed, Report, Section
from geocore.reports.point_tables import point_table
from geocore.tasks.parts import system_choice
from geocore.tasks.parts.places import place_doubts

SYSTEMS = system_choice.titles_of(all_systems())


def _at_one_epoch(inputs: Inputs, points: PointList, system: System) -> tuple[PointList, System]:
    """Points with times of their own are kept in ETRS89, where time does not matter."""
    if not system.moves or system.epoch:
        return points, system
    if epoch := system_choice.epoch_of(inputs):
        return points, system.at(as_epoch(epoch))
    still = find_system("etrs89" + "-xyz" * (system.kind == "geocentric"))
    conversion = convert_points(points, system.name, still.name)
    inputs.report_on("points", conversion.warnings, conversion.problems)
    return conversion.points, still


def _run(inputs: Inputs) -> Report:
    if not inputs.has("system"):
        raise GeocoreError(_("Choose the system that these points are in."), "system")
    name = system_choice.source_name(system_choice.name_of(inputs, "system"), inputs.values)
    system = system_choice.with_heights(inputs, "system", find_system(name, "system"))
    given = inputs.points("points", Layout.of(system, partial=system.kind == "projected"))
    points, system = _at_one_epoch(inputs, given, system)
    layout = Layout.of(system, partial=system.kind == "projected")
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
                system_choice.zone_field("system", always),
                system_choice.origin_field("system", always),
                system_choice.epoch_field(
                    lambda values: system_choice.needs_epoch(
                        system_choice.source_name(values["system"], values)
                    )
                ),
                system_choice.heights_field(
                    "system",
                    N_("Given heights"),
                    lambda values: (
                        bool(values["system"])
                        and system_choice.kind_named(values["system"]) != "geocentric"
                    ),
                ),
                system_choice.geoid_field(when("system_heights", "grid")),
            ],
        ),
        system_choice.own_system_group(when("system", "own")),
    ],
    _run,
)
