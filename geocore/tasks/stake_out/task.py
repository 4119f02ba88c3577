"""Stake-out: the angle and distance to each design point, and the differences of staked ones."""

import math
from collections.abc import Sequence

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError, excerpt, listing
from geocore.base.findings import Finding, Tolerances, worst_level
from geocore.base.i18n import N_, _
from geocore.base.points import PointList, Problem, ids_where
from geocore.datums.systems import System
from geocore.forms.form import Field, Group, when
from geocore.forms.inputs import Inputs
from geocore.forms.task import Task
from geocore.reports import charts, model
from geocore.reports.charts import Chart, Lines, Marks
from geocore.reports.model import (
    Block,
    Column,
    Fact,
    Facts,
    Report,
    Section,
    Table,
    Unit,
    Verdict,
)
from geocore.reports.point_tables import extra_columns
from geocore.survey.books.reductions import Surface, surfaces_at
from geocore.survey.books.staking import NEAR_ENOUGH, Instrument, design_rows
from geocore.survey.books.workings import show_setting
from geocore.survey.networks.gaps import no_site_height
from geocore.tasks.parts import common, site, site_example, verdicts
from geocore.tasks.stake_out import finding

_GUIDES = {"instrument": N_("A total station"), "device": N_("This device, to find a point")}
_BY_INSTRUMENT = when("guide", "instrument")
_TO_SET = Unit("", 5, angle=True, wrap=True)
# Metres.
_SAME_PLACE, _FARTHEST = 0.001, 20_000.0


def _place(row: Array) -> complex:
    return complex(row[1], row[0])


def _named(inputs: Inputs, key: str, lists: Sequence[PointList]) -> Array:
    name = inputs.required(key)
    found = [each.coordinates[each.ids.index(name)] for each in lists if name in each.ids]
    if found and (apart := abs(_place(found[0]) - _place(found[-1]))) > _SAME_PLACE:
        message = _(
            "In the design, {point} is {distance} m from the known point of that id. The known "
            "point was used.",
            point=excerpt(name),
            distance=f"{apart:.3f}",
        )
        inputs.findings.append(Finding("two-positions", message, ids=(name,)))
    if found:
        return found[0]
    raise GeocoreError(
        _(
            "{point} is not among the points. Check the id, or add it to the list.",
            point=excerpt(name),
        ),
        key,
    )


def _instrument(
    inputs: Inputs, station: Array, design: PointList, system: System | None
) -> Instrument:
    surface, altitude = Surface(), 0.0
    if system and system.projection:
        (surface,), known = (
            surfaces_at(system.projection, [_place(station)]),
            design.coordinates[np.isfinite(design.coordinates[:, 2]), 2],
        )
        options = station[2], site.site_height(inputs), np.median(known) if len(known) else math.nan
        if math.isnan(
            altitude := next((float(each) for each in options if each == each), math.nan)
        ):
            altitude = 0.0
            inputs.findings.append(no_site_height())
    heights = [
        inputs.number(key) if inputs.has(key) else math.nan
        for key in ("instrument_height", "target_height")
    ]
    for key, height in zip(("instrument_height", "target_height"), heights, strict=True):
        if abs(height) > 100:
            raise GeocoreError(
                _("{text} is far too large. Check the digits and the unit.", text=inputs.text(key)),
                key,
            )
    raised, target = np.nan_to_num(heights).tolist()
    return Instrument(
        _place(station),
        station[2],
        surface,
        altitude,
        raised,
        target,
        site.refraction(inputs),
    )


def _within_reach(inputs: Inputs, design: PointList, station: Array) -> PointList:
    apart = np.hypot(*(design.coordinates[:, :2] - station[:2]).T)
    is_wrong = (apart < _SAME_PLACE) | (apart > _FARTHEST)
    for row in np.flatnonzero(is_wrong).tolist():
        message = _(
            "{point} is {distance} m from the station, and cannot be staked from it. Check its "
            "coordinates.",
            point=excerpt(design.ids[row]),
            distance=f"{apart[row]:.3f}",
        )
        inputs.problems.append(Problem(design.lines[row], message))
    return design.take(np.flatnonzero(~is_wrong))


def _settings(
    inputs: Inputs, instrument: Instrument, backsight: Array, design: PointList
) -> list[Block]:
    rows = (backsight, *design.coordinates)
    bearing, heading, grid, level, rise, slope, zenith = np.array(
        [instrument.setting(_place(row), row[2]) for row in rows]
    ).T
    directions = (heading - heading[0] + inputs.angle("backsight_reading")) % 360
    columns = [
        Column("id", _("Point"), design.ids),
        Column("direction", _("Direction"), directions[1:], _TO_SET),
        Column("distance", _("Horizontal distance"), level[1:], model.METRES),
        Column("rise", _("Height difference"), rise[1:], model.METRES),
    ]
    if inputs.has("instrument_height") and inputs.has("target_height"):
        columns += [
            Column("slope", _("Slope distance"), slope[1:], model.METRES),
            Column("zenith", _("Zenith angle z"), zenith[1:], _TO_SET),
        ]
    columns += [
        Column("bearing", _("Bearing σ"), bearing[1:], _TO_SET),
        Column("grid_distance", _("In the grid"), grid[1:], model.METRES),
    ]
    facts = [
        Fact("backsight_direction", _("Direction"), directions[0], _TO_SET),
        Fact("backsight_distance", _("Horizontal distance"), level[0], model.METRES),
        Fact("backsight_rise", _("Height difference"), rise[0], model.METRES),
        Fact("backsight_bearing", _("Bearing σ"), bearing[0], _TO_SET),
    ]
    caption = _(
        "From {station}, on the ground",
        station=excerpt(inputs.text("station")),
    )
    return [
        Table("points", caption, [*columns, *extra_columns(design)]),
        Facts(
            facts,
            _("The backsight {point}, to check first", point=excerpt(inputs.text("backsight"))),
        ),
    ]


def _plan(
    inputs: Inputs, station: Array, backsight: Array, design: PointList, system: System | None
) -> Chart:
    layers: list[Lines | Marks] = [
        Lines(_("Backsight"), [np.array([station[:2], backsight[:2]])], "ink"),
        Lines(
            "",
            charts.fan(station[:2], design.coordinates[:, :2]),
            "muted",
            dashed=True,
        ),
        Marks(
            _("Known point"),
            np.array([station[:2], backsight[:2]]),
            [inputs.text("station"), inputs.text("backsight")],
            "ink",
            "triangle",
        ),
        charts.marks_of(_("Design point"), design.coordinates, design.ids),
    ]
    first, second, is_reversed = site.plan_axes(system)
    return Chart(_("Plan, north up"), first, second, layers, reversed=is_reversed)


def _compared(
    inputs: Inputs,
    design: PointList,
    staked: PointList,
    system: System | None,
    tolerances: Tolerances,
) -> tuple[Section, list[Finding], Verdict]:
    rows = design_rows(design, staked)
    strays, paired, rows = (
        ids_where(staked.ids, rows < 0),
        staked.take(np.flatnonzero(rows >= 0)),
        rows[rows >= 0],
    )
    apart = paired.coordinates - design.coordinates[rows]
    level = np.hypot(*apart[:, :2].T)
    is_off = (level > tolerances.position + 1e-9) | (np.abs(apart[:, 2]) > tolerances.height + 1e-9)
    findings = []
    if off := ids_where(paired.ids, is_off):
        findings.append(
            Finding(
                "staked-off",
                _("Past the tolerance: {points}. Stake them again.", points=listing(off)),
                "bad",
                off,
                judged=True,
            )
        )
    if strays:
        message = _(
            "No design point has the id of {points}, or is the only one within {distance} m. Give "
            "the staked points their ids from the design.",
            points=listing(strays),
            distance=NEAR_ENOUGH,
        )
        findings.append(Finding("unpaired", message, ids=strays))
    columns = [
        Column("id", _("Point"), paired.ids),
        Column("design", _("Design point"), [design.ids[row] for row in rows.tolist()]),
        *(
            Column(f"d{axis}", f"Δ{axis}", values, model.MILLIMETRES)
            for axis, values in zip(site.layout_of(system).columns, apart.T, strict=True)
        ),
        Column("distance", _("In position"), level, model.MILLIMETRES),
    ]
    table = Table(
        "differences", _("Staked minus design"), columns, frozenset(np.flatnonzero(is_off).tolist())
    )
    detail = _(
        "Design points compared: {count} of {total}; in height: {heights}.",
        count=len(set(rows.tolist())),
        total=len(design),
        heights=len(set(rows[np.isfinite(apart[:, 2])].tolist())),
    )
    worst = worst_level([*inputs.doubts, *findings])
    headline = (
        findings[0].message
        if off
        else _("The staked points are within the tolerance.")
        if worst == "good"
        else _("It fits, but read the notes.")
        if len(paired)
        else _("Nothing could be compared.")
    )
    return (
        Section("differences", _("Staked points"), lambda: [table]),
        findings,
        Verdict(worst, headline, detail),
    )


def _run(inputs: Inputs) -> Report:
    inputs.required("points")
    system, tolerances = (
        site.chosen_system(inputs),
        Tolerances.of(**verdicts.tolerance_options(inputs)),
    )
    known = site.listed_points(inputs, "points", system, partial=False)
    design, staked = (
        site.listed_points(inputs, key, system, partial=False) for key in ("design", "staked")
    )
    station, backsight = (_named(inputs, key, (known, design)) for key in ("station", "backsight"))
    if not _SAME_PLACE <= abs(_place(backsight) - _place(station)) <= 5 * _FARTHEST:
        raise GeocoreError(
            _("The backsight is at the station, or out of its sight. Choose another."), "backsight"
        )
    if not len(design):
        design = known.take(
            [name not in (inputs.text("station"), inputs.text("backsight")) for name in known.ids]
        )
    inputs.job.uses_only([*map(inputs.text, ("station", "backsight")), *design.ids, *staked.ids])
    if not len(reached := _within_reach(inputs, design, station)):
        raise GeocoreError(_("There is no point to stake. Give the design points."), "design")
    instrument, findings, verdict = (
        _instrument(inputs, station, reached, system),
        list[Finding](),
        None,
    )
    reach = np.hypot(*(reached.coordinates[:, :2] - station[:2]).T).max()
    site.ask_site_height(inputs.findings, float(reach), tolerances.position)
    settings = _settings(inputs, instrument, backsight, reached)
    sections = [
        Section(
            "answer",
            _("To stake out"),
            lambda: [*settings, _plan(inputs, station, backsight, reached, system)],
        )
    ]
    if len(staked):
        section, findings, verdict = _compared(inputs, design, staked, system, tolerances)
        sections.append(section)

    def show(row: int) -> None:
        point = reached.coordinates[row]
        show_setting(
            instrument,
            _place(backsight),
            inputs.angle("backsight_reading"),
            _place(point),
            point[2],
        )

    sections += [
        common.procedure_section(
            _(
                "Distances in the grid are divided by the projection's scale, and raised to the "
                "height of the sight."
            ),
            _(
                "Directions count from the backsight's reading, and allow for the arc-to-chord "
                "correction."
            ),
        ),
        common.working_section(inputs, show, reached.ids),
    ]
    return Report(sections, findings, verdict=verdict)


TASK = Task(
    N_("Stake-out"),
    N_("The direction and the ground distance to each design point, and how well it was staked."),
    [
        Group(
            "",
            [
                Field(
                    "guide", N_("Stake out with"), "choice", default="instrument", choices=_GUIDES
                ),
                Field(
                    "points",
                    N_("Known points"),
                    "points",
                    site_example.KNOWN + "\n4001 421080.400 1239498.700 309.100",
                    hint=N_("id, then the coordinates"),
                ),
                *site.system_fields(),
                Field("station", N_("Station"), "text", "4001", span=3, shown=_BY_INSTRUMENT),
                Field("backsight", N_("Backsight"), "text", "502", span=3, shown=_BY_INSTRUMENT),
                Field(
                    "design",
                    N_("Design points"),
                    "points",
                    site_example.DESIGN,
                    hint=N_("If empty, the other known points"),
                    shown=_BY_INSTRUMENT,
                ),
                finding.ORIGIN,
            ],
        ),
        Group(
            N_("Instrument"),
            [
                Field(
                    "backsight_reading",
                    N_("Reading on the backsight"),
                    "angle",
                    default="0",
                    span=3,
                ),
                site.refraction_field(),
                Field("instrument_height", N_("Instrument height"), "number", unit="m", span=3),
                Field(
                    "target_height",
                    N_("Target height"),
                    "number",
                    unit="m",
                    hint=N_("With both, slope distances are given too"),
                    span=3,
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
