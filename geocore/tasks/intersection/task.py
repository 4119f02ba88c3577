"""Spatial intersection: the textbook's two rays, or a rigorous adjustment."""

from geocore.base.i18n import N_
from geocore.forms.form import Group, either
from geocore.forms.task import Task
from geocore.tasks.intersection import adjustment, rays
from geocore.tasks.parts import common, frames
from geocore.tasks.parts.common import choice_field

TASK = Task(
    N_("Spatial intersection"),
    N_("A point from two rays, as the textbook has it, or adjusted from any angles and distances."),
    [
        Group(
            "",
            [
                choice_field(
                    "method",
                    N_("Method"),
                    {"rays": N_("Two rays"), "adjustment": N_("Rigorous adjustment")},
                )
            ],
        ),
        *rays.GROUPS,
        adjustment.GROUP,
        Group("", [common.REFRACTION], either(rays.HAS_SIGHTS, adjustment.GROUP.shown)),
        adjustment.FURTHER,
        frames.ellipsoid_group(shown=either(rays.NEEDS_ELLIPSOID, adjustment.NEEDS_ELLIPSOID)),
    ],
    lambda inputs: (
        rays.run(inputs) if inputs.choice("method") == "rays" else adjustment.run(inputs)
    ),
    known="stations",
    of_a_list={"observations": ("read_as",)},
    in_job_system=("system1", "system2", "stations_system"),
    example=N_("Two rays"),
    examples=adjustment.EXAMPLES | rays.EXAMPLES,
    blame={
        "origins": "lat2",
        "backsight": "lat2",
        "target": "lat2",
        "measurements": "observations",
    },
)
