"""Conversion between the named systems."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError
from geocore.base.findings import Finding
from geocore.base.i18n import N_, _
from geocore.base.numerals import try_number
from geocore.base.occupations import ids_with_no_time
from geocore.base.points import KEPT, PointList
from geocore.base.questions import Question
from geocore.datums.conversion import Conversion, convert_points, to_geographic
from geocore.datums.height_kinds import with_geoid
from geocore.datums.sources import is_on_wgs84
from geocore.datums.systems import System, all_systems, find_pair, find_system
from geocore.formats.layouts import Layout
from geocore.forms.form import (
    ARGUMENT,
    FROM,
    TO,
    Condition,
    Field,
    Flag,
    Group,
    Values,
    always,
    both,
    either,
    selected,
    when,
)
from geocore.forms.inputs import Inputs
from geocore.forms.task import Task
from geocore.projections.conformal import Factors
from geocore.reports import model
from geocore.reports.model import Block, Column, Fact, Facts, Report, Section, Unit
from geocore.reports.plain import table_rows
from geocore.reports.point_tables import first_row_facts, point_table
from geocore.tasks.convert import figures
from geocore.tasks.parts import common, frames, point_input, system_choice, turning
from geocore.tasks.parts.common import A_LIST, ENTRY, ONE_POINT

_SYSTEMS = system_choice.titles_of(all_systems())
_LIST = """\
Trnava 48.375253425 17.590843219 183.494
Prešov 48.996060656 21.240397244 291.660
Bystrica 48.734072842 19.139241439 384.234"""


def _source_is(kind: str) -> Condition:
    return both(ONE_POINT, lambda values: system_choice.kind_named(values["source"]) == kind)


def _is_named(values: Values) -> bool:
    return not _job_field(values)


_SOURCE_MOVES = both(_is_named, system_choice.source_moves)


def _systems(inputs: Inputs) -> tuple[System, System]:
    # A system's name may refer to the grid, so that is opened first.
    geoid = inputs.geoid("geoid") if inputs.has("geoid") else None
    from_job = _job_field(inputs.values)
    given = (
        inputs.job_system(from_job).name
        if from_job
        else system_choice.source_name(system_choice.name_of(inputs, "source"), inputs.values)
    )
    pair = find_pair(given, system_choice.name_of(inputs, "target"))
    for key, system in list(zip(("source", "target"), pair, strict=True))[bool(from_job) :]:
        inputs.findings += system_choice.alias_findings(inputs.text(key), system)
    source, target = (
        system_choice.with_heights(inputs, key, each)
        for key, each in zip(("source", "target"), pair, strict=True)
    )
    return with_geoid(source, target, geoid)


def _job_field(values: Values) -> str:
    """The field that names the job's points, if they are the input."""
    if values["entry"] == "job":
        return "point"
    return "points" if A_LIST(values) and selected("points")(values) else ""


def _given(inputs: Inputs, source: System) -> PointList:
    if inputs.choice("entry") == "point":
        return point_input.typed_point(inputs, "", source, needs_height=False)
    if inputs.choice("entry") == "job":
        return inputs.job_points("point", Layout.of(source))
    return system_choice.source_points(inputs, "points", source)


def _device_findings(inputs: Inputs) -> list[Finding]:
    """The page stores `latitude|longitude|accuracy`, which holds only while both are unedited."""
    *place, accuracy = inputs.values["device"].split("|")
    if place != [inputs.values["lat"], inputs.values["lon"]] or not _source_is("geographic")(
        inputs.values
    ):
        return []
    message = _(
        "This is the device's own position, which it reports as good to {accuracy} m. A "
        "phone is good to metres, never for staking out.",
        accuracy=accuracy,
    )
    metres = try_number(accuracy)
    numbers = {} if metres is None else {"accuracy": metres}
    return [Finding("device-position", message, numbers=numbers)]


def _figures(given: PointList, conversion: Conversion) -> list[Block]:
    chain, epochs = conversion._chain, conversion._epochs
    if chain.source.kind == "local" or chain.source.lacks_datum:
        return []
    blocks: list[Block] = [
        *figures.place_map(given, to_geographic(given.coordinates, chain.source), conversion)
    ]
    if len(chain.frames) == 1 and len(conversion.points):
        epoch = chain.frames[0].epoch or (np.nan if epochs is None else epochs[0])
        blocks.append(figures.drift(chain.frames[0].frame, conversion.geographic[0], float(epoch)))
    return blocks


def _factor_columns(conversion: Conversion, target: System) -> list[Column]:
    projection = target.projection
    if projection is None or not conversion.chain:
        return []

    @lru_cache(maxsize=1)
    def at(rows: range) -> Factors:
        return projection.factors(
            projection.inverse(conversion.points.coordinates[rows.start : rows.stop, :2])
        )

    def distortion(rows: range) -> Array:
        return (at(rows).scale - 1) * 1e5

    return [
        Column("scale", _("Scale"), lambda rows: at(rows).scale, Unit("", 8)),
        Column("scale_cm_per_km", _("Distortion"), distortion, Unit("cm/km", 2)),
        Column("convergence", _("Convergence"), lambda rows: at(rows).convergence, model.ANGLE),
    ]


def _about(conversion: Conversion, target: System) -> list[Block]:
    accuracy = _("See the notes.") if conversion._chain.caveats else _("Exact, by definition")
    if conversion.accuracy:
        accuracy = f"{conversion.accuracy:.3f}".rstrip("0").rstrip(".") + " m"
    facts = [
        Fact("", _("Stated accuracy of the position"), accuracy),
        Fact("", _("Kind of height"), conversion.height or _("None: geocentric")),
    ]
    blocks: list[Block] = [
        Facts(facts),
        model.Procedure(conversion.chain or [_("The list was only read.")]),
    ]
    if target.projection:
        blocks.append(
            model.Paragraph(
                _("The meridian convergence runs from true north clockwise to the grid's north.")
            )
        )
    return blocks


def _way_back(result: PointList, source: System, target: System, listed: bool) -> dict[str, str]:
    # Each name says all of its system.
    changes = {"source": target.name, "target": source.name}
    changes |= {"source_heights": "", "target_heights": "", "target_epoch": ""}
    changes["origin"] = "rough" if is_on_wgs84(target) else ""
    if listed:
        return changes | turning.as_list(result, "points")
    return changes | {"entry": "point"} | turning.as_point(result)


def _answerable(inputs: Inputs, finding: Finding) -> Finding:
    if finding.code == "duplicate-ids":
        return replace(finding, question=Question.of("points.repeats", KEPT))
    return inputs.about_list("points", finding) if finding.waits else finding


def _run(inputs: Inputs) -> Report:
    from_job = _job_field(inputs.values)
    source, target = _systems(inputs)
    listed = inputs.choice("entry") == "list"
    points = _given(inputs, source)
    if points.repeats:
        points = inputs.one_of_each("points", points, find_system(points.system))
    epochs = {key: system_choice.epoch_of(inputs, key) for key in ("epoch", "target_epoch")}

    def converted(chosen: PointList) -> Conversion:
        return convert_points(
            chosen,
            None,
            target.name,
            # The job asked for the origin of its points when they entered.
            origin="rough" if from_job else system_choice.origin_of(inputs.values),
            epoch=epochs["epoch"],
            target_epoch=epochs["target_epoch"],
        )

    try:
        conversion = converted(points)
    except GeocoreError as error:
        if error.question and error.field == "source":
            raise inputs.about_list(
                "points", Finding("", str(error), question=error.question)
            ).as_refusal("points") from None
        raise
    start, end = conversion._chain.source, conversion._chain.target
    blamed = from_job or point_input.POINT_KEYS[source.kind][0]
    result = conversion.points if listed else conversion._whole(blamed)
    factors = _factor_columns(conversion, target)
    table = point_table(result, factors)

    def answer() -> list[Block]:
        shown: list[Block] = (
            [] if not len(result) else [table] if listed else [Facts(first_row_facts(table))]
        )
        return [*shown, *_figures(points, conversion)]

    def data() -> dict[str, Any]:
        return {
            "points": table_rows(table),
            "source": points.system,
            "target": target.name,
            "chain": conversion.chain,
            "accuracy": conversion.accuracy,
            "height": conversion.height,
            "epoch": start.epoch or end.epoch,
        }

    def show(row: int) -> None:
        given = list(zip(points.ids, points.lines, strict=True))
        converted(points.take([given.index((result.ids[row], result.lines[row]))]))

    sections = [
        Section("answer", _(end.title), answer),
        Section(
            "chain",
            _("The chain from {source}", source=_(start.title)),
            lambda: _about(conversion, target),
        ),
    ]
    if len(result) and conversion.chain:
        sections.append(common.working_section(inputs, show, result.ids))
    findings = [
        *_device_findings(inputs),
        *(_answerable(inputs, each) for each in conversion.findings),
    ]
    report = Report(sections, findings, conversion.problems, data=data)
    if not len(result):
        advice = _(
            "No point could be converted. Check that the list is in the system under “From”."
        )
        return replace(report, verdict=model.Verdict("bad", _("No result."), advice))
    back = model.NextStep(
        _("Convert back"), lambda: _way_back(result, find_system(points.system), target, listed)
    )
    can_go_back = not epochs["target_epoch"]
    # Between systems of one kind, a user who changes “From” may only be correcting it.
    is_turned_by_from = can_go_back and source.kind != target.kind
    # Points of many epochs are in no one system of a job.
    is_timeless = not end.moves or end.epoch
    return replace(
        report,
        points=result,
        given=lambda: ids_with_no_time(result, result.ids),
        next_steps=[back] * can_go_back,
        turned={inputs.text("target"): turning.step(back.changes)} if is_turned_by_from else {},
        for_job=frames.for_job(result, inputs.choice("entry") == "point") if is_timeless else None,
    )


TASK = Task(
    N_("Convert between systems"),
    N_(
        "The official Slovak and Czech transformations, ITRF, UTM and your own system, with no "
        "server."
    ),
    [
        Group(
            "",
            [
                Field(
                    "source",
                    N_("From"),
                    "choice",
                    "etrs89",
                    choices=_SYSTEMS,
                    shows_names=True,
                    shown=_is_named,
                    flag=FROM,
                    turns=True,
                ),
                system_choice.zone_field("source", _is_named),
                system_choice.origin_field("source", _is_named),
                Field(
                    "target",
                    N_("To"),
                    "choice",
                    "sk-jtsk",
                    choices=_SYSTEMS,
                    shows_names=True,
                    flag=TO,
                ),
                system_choice.zone_field("target", always),
                system_choice.epoch_field(
                    either(
                        _SOURCE_MOVES, lambda values: system_choice.needs_epoch(values["target"])
                    )
                ),
                replace(ENTRY, choices={**ENTRY.choices, "job": N_("A point of the job")}),
                Field("device", N_("Use my position"), "locate", span=3),
            ],
        ),
        system_choice.own_system_group(
            either(both(_is_named, when("source", "own")), when("target", "own"))
        ),
        Group(
            "",
            [
                *point_input.geodetic_fields(
                    "", ("48.734072842°", "19.139241439°", "384.234"), _source_is("geographic")
                ),
                *point_input.xyz_fields(
                    "", ("3982035.000", "1381945.000", "4771775.000"), _source_is("geocentric")
                ),
                *point_input.plane_fields(
                    "", "source", _source_is("projected"), ("418269.000", "1228643.000", "340.800")
                ),
                Field("point", N_("Point"), "job_point", shown=when("entry", "job")),
                Field(
                    "points",
                    N_("Points"),
                    "points",
                    _LIST,
                    hint=N_("id, then the coordinates"),
                    shown=A_LIST,
                    flag=ARGUMENT,
                ),
            ],
        ),
        Group(
            N_("Heights and velocities"),
            [
                replace(
                    system_choice.heights_field("source", N_("Given heights"), _is_named),
                    flag=Flag(answers="points.heights"),
                ),
                system_choice.heights_field("target", N_("Heights of the result"), always, "local"),
                system_choice.geoid_field(always),
                Field(
                    "target_epoch",
                    N_("Epoch of the result"),
                    "text",
                    hint=N_(
                        "Points move by the list's VX, VY, VZ, or else with the tectonic plate"
                    ),
                    shown=_SOURCE_MOVES,
                ),
            ],
            folded=True,
        ),
        common.FOLLOW,
    ],
    _run,
    in_job_system=("target",),
    of_a_list={"points": ("follow", "origin", "epoch")},
    example=N_("A Slovak point"),
    examples={
        N_("A Czech point"): {"target": "cz-jtsk", "lat": "50°", "lon": "14°", "h": "100"},
        N_("A Slovak list"): {"entry": "list"},
        N_("A PPP position, in ITRF2020"): {
            "source": "itrf2020",
            "epoch": "2026.9",
            "lat": "48.734078506°",
            "lon": "19.139252183°",
            "h": "384.2446",
        },
        N_("A site in Australia"): {
            "source": "wgs84",
            "target": "zone",
            "target_zone": "56s",
            "lat": "-33.8568°",
            "lon": "151.2153°",
            "h": "25",
        },
    },
)
