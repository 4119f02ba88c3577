"""Stake-out: the angle and distance to each design point, and the differences of staked ones."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from geocore.base.errors import GeocoreError
from geocore.base.findings import Tolerances
from geocore.base.i18n import N_
from geocore.base.points import PointList
from geocore.formats.tables.chainages import read_chainages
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
from geocore.tasks.stake_out.report import report_of, to_take_along

_GUIDES = {
    "instrument": N_("A total station"),
    "tape": N_("A tape and a line"),
    "device": N_("This device, to find a point"),
}
_BY_INSTRUMENT, _STAKING = when("guide", "instrument"), when("guide", "instrument", "tape")


def _pair(inputs: Inputs, first: str, second: str, is_needed: bool) -> tuple[str, ...]:
    """Both ids, or none."""
    is_begun = inputs.is_shown(first) and (inputs.has(first) or inputs.has(second))
    return (inputs.required(first), inputs.required(second)) if is_begun or is_needed else ()


def _chainages(inputs: Inputs) -> PointList | None:
    if not inputs.has("chainages"):
        return None
    with inputs.at("chainages"):
        points, problems = read_chainages(inputs.lines("chainages"))
    if problems and (inputs.has("boards") or not len(points)):
        # Boards without one of the corners would be on walls that are not there.
        raise GeocoreError(problems[0].message, "chainages")
    inputs.report_on("chainages", (), problems)
    return points


def _run(inputs: Inputs) -> Report:
    inputs.required("points")
    system, tolerances = site.chosen_system(inputs), verdicts.tolerance_options(inputs)
    known = site.needed_points(inputs, "points", system, partial=False)
    count = len(inputs.problems)
    design = site.listed_points(inputs, "design", system, partial=False)
    if inputs.has("boards") and inputs.problems[count:]:
        raise GeocoreError(inputs.problems[count].message, "design")
    staked = site.listed_points(inputs, "staked", system, partial=False)
    line = _pair(inputs, "line_from", "line_to", inputs.choice("guide") == "tape")
    station = _pair(inputs, "station", "backsight", not line)
    options: dict[str, Any] = {}
    if station:
        options = {
            "station": station[0],
            "backsight": station[1],
            "reading": inputs.angle("backsight_reading"),
            "instrument_height": inputs.optional("instrument_height"),
            "target_height": inputs.optional("target_height"),
            "refraction": inputs.number("refraction"),
        }
    staking = stake_out(
        known,
        design=design,
        system=system.name,
        line=line or None,
        chainages=_chainages(inputs),
        boards=inputs.optional("boards"),
        site_height=inputs.optional("site_height"),
        staked=staked,
        **options,
        **tolerances,
    )
    used = [*station, *line, *staking.design.ids, *(staked.ids if staked else ())]
    inputs.job.uses_only(used)
    report = report_of(inputs, staking, system, Tolerances.of(**tolerances))
    points = to_take_along(staking, known.take(_are_sound(inputs, known, used)), system)
    given = (*known.ids, *(design.ids if design else ()))
    return replace(report, points=points, shows_more=True, given=lambda: given)


def _are_sound(inputs: Inputs, known: PointList, used: Collection[str]) -> list[bool]:
    """The job's wrong points and a device's stay behind. The report tells of those in use."""
    job, unsound = inputs.job.whole, set[str]()
    if job and inputs.selects("points"):
        rough = (batch.points.ids for batch in job.points.batches if batch.origin.device)
        unsound = set(job.rejected).union(*rough).difference(used)
    return [name not in unsound for name in known.ids]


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
                    "line_from",
                    N_("Line from"),
                    "text",
                    hint=N_("For chainage and offset"),
                    span=3,
                    shown=_STAKING,
                ),
                Field("line_to", N_("Line to"), "text", span=3, shown=_STAKING),
                Field(
                    "design",
                    N_("Design points"),
                    "points",
                    site_example.DESIGN,
                    hint=N_("If empty, the other known points"),
                    shown=_STAKING,
                    flag=ARGUMENT,
                ),
                finding.ORIGIN,
            ],
        ),
        Group(
            N_("Points from the line, and profile boards"),
            [
                Field(
                    "chainages",
                    N_("Design points by chainage and offset"),
                    "lines",
                    hint=N_("id, chainage, offset to the right, and any height"),
                ),
                number_field(
                    "boards",
                    N_("Profile boards, beyond each corner"),
                    hint=N_("The design points are the corners, in order"),
                ),
            ],
            _STAKING,
            folded=True,
        ),
        Group(
            N_("Instrument"),
            [
                angle_field(
                    "backsight_reading",
                    N_("Reading on the backsight"),
                    default="0",
                    shown=_BY_INSTRUMENT,
                ),
                replace(site.REFRACTION, shown=_BY_INSTRUMENT),
                number_field("instrument_height", N_("Instrument height"), shown=_BY_INSTRUMENT),
                number_field(
                    "target_height",
                    N_("Target height"),
                    hint=N_("With both, slope distances are given too"),
                    shown=_BY_INSTRUMENT,
                ),
                site.height_field(),
            ],
            _STAKING,
            folded=True,
        ),
        Group(
            N_("Check the staked points"),
            [
                Field("staked", N_("Staked points"), "points", hint=N_("As they were measured")),
                *verdicts.tolerance_fields(),
            ],
            _STAKING,
            folded=True,
        ),
        common.FOLLOW,
        finding.CONTROLS,
    ],
    lambda inputs: finding.run(inputs) if inputs.choice("guide") == "device" else _run(inputs),
    blame={"known": "points", "reading": "backsight_reading", "line": "line_from"},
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
        N_("By tape, with profile boards"): {
            "guide": "tape",
            "line_from": "A",
            "line_to": "B",
            "boards": "2",
        },
    },
)
