"""Stake-out: the angle and distance to each design point, and the differences of staked ones."""

from geocore.base.findings import Tolerances
from geocore.base.i18n import N_
from geocore.forms.form import ARGUMENT, Field, Group, when
from geocore.forms.inputs import Inputs
from geocore.forms.task import Task
from geocore.reports.model import (
    Report,
)
from geocore.survey.staking import stake_out
from geocore.tasks.parts import common, site, site_example, verdicts
from geocore.tasks.parts.common import angle_field, choice_field, number_field
from geocore.tasks.stake_out import finding
from geocore.tasks.stake_out.report import report_of

_GUIDES = {"instrument": N_("A total station"), "device": N_("This device, to find a point")}
_BY_INSTRUMENT = when("guide", "instrument")


def _run(inputs: Inputs) -> Report:
    inputs.required("points")
    system, tolerances = site.chosen_system(inputs), verdicts.tolerance_options(inputs)
    known, design, staked = (
        site.listed_points(inputs, key, system, partial=False)
        for key in ("points", "design", "staked")
    )
    assert known
    names = inputs.required("station"), inputs.required("backsight")
    staking = stake_out(
        known,
        *names,
        design,
        system.name,
        reading=inputs.angle("backsight_reading"),
        instrument_height=inputs.optional("instrument_height"),
        target_height=inputs.optional("target_height"),
        refraction=inputs.number("refraction"),
        site_height=inputs.optional("site_height"),
        staked=staked,
        **tolerances,
    )
    inputs.job.uses_only([*names, *(design or known).ids, *(staked.ids if staked else ())])
    return report_of(inputs, staking, system, Tolerances.of(**tolerances))


TASK = Task(
    N_("Stake-out"),
    N_("The direction and the ground distance to each design point, and how well it was staked."),
    [
        Group(
            "",
            [
                choice_field(
                    "guide",
                    N_("Stake out with"),
                    _GUIDES,
                    flag=None,
                ),
                *site.known_fields(site_example.KNOWN + "\n4001 421080.400 1239498.700 309.100"),
                Field("station", N_("Station"), "text", "4001", span=3, shown=_BY_INSTRUMENT),
                Field("backsight", N_("Backsight"), "text", "502", span=3, shown=_BY_INSTRUMENT),
                Field(
                    "design",
                    N_("Design points"),
                    "points",
                    site_example.DESIGN,
                    hint=N_("If empty, the other known points"),
                    shown=_BY_INSTRUMENT,
                    flag=ARGUMENT,
                ),
                finding.ORIGIN,
            ],
        ),
        Group(
            N_("Instrument"),
            [
                angle_field(
                    "backsight_reading",
                    N_("Reading on the backsight"),
                    default="0",
                ),
                site.REFRACTION,
                number_field("instrument_height", N_("Instrument height")),
                number_field(
                    "target_height",
                    N_("Target height"),
                    hint=N_("With both, slope distances are given too"),
                ),
                site.height_field(),
            ],
            _BY_INSTRUMENT,
            folded=True,
        ),
        Group(
            N_("Check the staked points"),
            [
                Field("staked", N_("Staked points"), "points", hint=N_("As they were measured")),
                *verdicts.tolerance_fields(),
            ],
            _BY_INSTRUMENT,
            folded=True,
        ),
        common.FOLLOW,
        finding.CONTROLS,
    ],
    lambda inputs: finding.run(inputs) if inputs.choice("guide") == "device" else _run(inputs),
    blame={"known": "points", "reading": "backsight_reading"},
    in_job_system=("system",),
    of_a_list={"design": ("follow", "sought")},
    example=N_("The corners of a building"),
    examples={
        N_("With the staked points"): {
            "staked": site_example.STAKED,
            "instrument_height": "1.55",
            "target_height": "1.3",
        },
        N_("Find a point with this device"): {"guide": "device", "sought": "4001"},
    },
)
