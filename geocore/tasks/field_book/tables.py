"""The tables of a computed field book."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from geocore.base.i18n import N_, _
from geocore.reports import model
from geocore.reports.model import (
    Block,
    Column,
    Fact,
    Facts,
    Paragraph,
    Table,
    Unit,
    columns_of,
    marked,
)
from geocore.reports.plain import table_rows
from geocore.survey.books.checks import BookChecks
from geocore.survey.books.computation import Survey
from geocore.survey.books.stations import Station
from geocore.survey.books.traverses import Traverse
from geocore.survey.cadastre.criteria import source_of
from geocore.survey.reductions import Reduced
from geocore.tasks.parts import limits
from geocore.tasks.parts.differences import differences_table

METHODS = {
    "given": N_("given"),
    "stored": N_("from the instrument"),
    "traverse": N_("traverse"),
    "open-traverse": N_("polar station"),
    "free-station": N_("free station"),
    "intersection": N_("intersection"),
    "polar": N_("polar"),
    "tape": N_("tape line"),
}
_RULES = {
    "station-angle": N_("The best angle, off a right one [gon]"),
    "backsights": N_("Known points that orient or check it, at least"),
    "traverse-length": N_("Length of the traverse [m]"),
    "open-traverse-length": N_("Length of the open traverse [m]"),
    "open-traverse-bends": N_("Bends of the open traverse"),
    "longest-tie": N_("The sight that places it [m]"),
    "tie": N_("That sight, against the longest backsight [m]"),
    "polar-offset": N_("Offset, against the distance to its foot [m]"),
    "longest-offset": N_("Offset [m]"),
}
_READING = Unit("", 4, angle=True)
_TURN = Unit("", 4, angle=True, wrap=True)
_MM = model.MILLIMETRES


def _table(
    key: str, columns: Sequence[Column], caption: str = "", alerts: Sequence[bool] = ()
) -> list[Block]:
    """Without the columns that hold nothing."""
    rows = range(len(Table(key, caption, columns)))
    filled = [
        column
        for column in columns
        if any(not math.isnan(each) if column.unit else each for each in column.take(rows))
    ]
    return [Table(key, caption, filled, marked(alerts))] if rows else []


def _ends(sights: Sequence[tuple[Station, Reduced]]) -> list[Column]:
    return [
        Column("station", _("Station"), [station.name for station, _each in sights]),
        Column("target", _("Target"), [each.target for _station, each in sights]),
    ]


def _sights(survey: Survey) -> list[tuple[Station, Reduced]]:
    return [(station, each) for station in survey.stations.every for each in station.sights]


def _oriented_by(station: Station) -> str:
    backsights = ", ".join(dict.fromkeys(each.target for each in station.backsights))
    return backsights or (_("the file") if station.is_oriented else "")


def setups(checks: BookChecks) -> list[Block]:
    every, methods = checks.survey.stations.every, checks.survey.positions.methods
    placed = [_(METHODS[methods[each.name]]) if each.name in methods else "–" for each in every]
    heights = [each.setup.instrument_height for each in every]
    columns = [
        Column("station", _("Station"), [each.name for each in every]),
        Column("line", _("Line"), [each.setup.line for each in every], model.COUNT),
        Column("", _("Position"), placed),
        Column("instrument_height", _("Instrument height"), heights, model.METRES),
        Column("orientation", _("Orientation"), [each.turn for each in every], _TURN),
        Column("", _("Oriented by"), [_oriented_by(each) for each in every]),
    ]
    return _table("setups", columns) + _residuals(checks)


def _residuals(checks: BookChecks) -> list[Block]:
    every = checks.survey.residuals
    across = [math.radians(each.direction) * each.span for each in every]
    shots = {each.sight for each in checks.shots_to_marks}
    length_limits = [
        checks.length_limits[each.sight]
        if each.sight.length > 0 and each.sight not in shots
        else math.nan
        for each in every
    ]
    columns = [
        *_ends([(each.station, each.sight) for each in every]),
        Column("direction", _("Direction"), [each.direction for each in every], model.SMALL_ANGLE),
        Column("across", _("Across"), across, _MM),
        Column("distance", _("Distance"), [each.length for each in every], _MM),
        Column("distance_limit", _("Its limit"), length_limits, _MM),
        Column("height", _("Height"), [each.height for each in every], _MM),
    ]
    caption = _("Sights to known points: from the coordinates minus measured")
    return _table("residuals", columns, caption, [any(checks.misses(each)) for each in every])


def _marks_table(checks: BookChecks) -> Table:
    table = differences_table(
        checks.marks, checks.survey.site.system, [], _("Measured minus known"), model.METRES
    )
    return replace(table, columns=[replace(table.columns[0], label=_("Sight")), *table.columns[1:]])


def marks(checks: BookChecks) -> list[Block]:
    said = _("These shots move nothing, and the known coordinates are kept.")
    about = Paragraph(f"{said} {limits.about_limit(checks.marks.tested)}")
    return [_marks_table(checks), about]


def marks_data(checks: BookChecks) -> list[dict[str, Any]]:
    ends = _ends([(each.station, each.sight) for each in checks.shots_to_marks])
    return table_rows(_marks_table(checks), *ends, limits.within_column(checks.marks.tested))


def rules(checks: BookChecks) -> list[Block]:
    rows = [
        (_(_RULES[rule.kind]), name, found, limit, holds, source_of(rule.tested.limit))
        for rule in checks.rules
        for name, found, limit, holds in zip(
            rule.names, rule.tested.found, rule.tested.limits, rule.tested.within, strict=True
        )
    ]
    titles, names, found, bounds, holding, sources = zip(*rows, strict=True)
    columns = [
        Column("id", _("At"), names),
        Column("rule", _("Rule"), titles),
        Column("found", _("Found"), found, model.COUNT),
        Column("limit", _("Limit"), bounds, model.COUNT),
        Column("", _("Within"), [_("yes") if each else _("NO") for each in holding]),
        Column("source", _("Source"), sources),
    ]
    return [Table("rules", "", columns, marked(np.logical_not(holding)))]


def _closure(traverse: Traverse, checks: BookChecks) -> Facts:
    angular, linear, in_height = checks.traverse_limits(traverse)
    facts = [
        Fact("", _("Length"), sum(traverse.lengths), model.METRES),
        Fact("", _("Oriented ends"), traverse.route.orientations),
        Fact("", _("Angular misclosure"), traverse.angular, model.SMALL_ANGLE),
        Fact("", _("Its limit"), angular, model.SMALL_ANGLE),
        Fact("", _("Misclosure in position"), abs(traverse.misclosure), _MM),
        Fact("", _("Its limit"), linear, _MM),
        Fact("", _("Misclosure in height"), traverse.in_height, _MM),
        Fact("", _("Its limit"), in_height, _MM),
    ]
    return Facts(facts, " – ".join(traverse.route.ids))


def traverses(checks: BookChecks) -> list[Block]:
    return [_closure(each, checks) for each in checks.survey.positions.traverses]


def repeats(checks: BookChecks) -> list[Block]:
    """Each shot of a point that has several, less the point of that id."""
    survey = checks.survey
    points = {each.name: each for each in survey.points}
    doubled = {each.called for each in survey.points}
    owners, shots, differences = [], [], []
    for point in survey.points:
        if len(point.shots) > 1 or point.called or point.name in doubled:
            first = points[point.called or point.name]
            for shot in point.shots:
                apart = shot.place - first.place
                owners.append(point)
                shots.append(shot)
                differences.append([apart.imag, apart.real, shot.height - first.height])
    columns = [
        Column("id", _("Point"), [each.name for each in owners]),
        Column("station", _("Station"), [each.station.name for each in shots]),
        Column("line", _("Line"), [each.sight.sight.line for each in shots], model.COUNT),
        *columns_of(survey.site.system.columns, np.array(differences), _MM, "d", "Δ"),
    ]
    alerts = [bool(each.called) for each in owners]
    return _table("repeats", columns, _("Each shot minus the final point"), alerts)


def means(survey: Survey) -> list[Block]:
    sights = _sights(survey)
    every = [each.sight for _station, each in sights]
    heights = [each.target_height for each in every]
    columns = [
        *_ends(sights),
        Column("line", _("Line"), [each.line for each in every], model.COUNT),
        Column("readings", _("Readings"), [each.count for each in every], model.COUNT),
        Column("direction", _("Direction"), [each.direction for each in every], _READING),
        Column("zenith", _("Zenith angle z"), [each.zenith for each in every], _READING),
        Column("slope", _("Slope distance"), [each.slope for each in every], model.METRES),
        Column("level", _("Horizontal distance"), [each.level for each in every], model.METRES),
        Column("target_height", _("Target height"), heights, model.METRES),
    ]
    return _table("sights", columns, _("Means, in face I"))


def faces(checks: BookChecks) -> list[Block]:
    sights = [(station, each) for station, each in _sights(checks.survey) if each.sight.differences]
    every = [each.sight for _station, each in sights]

    def column(key: str, label: str, unit: Unit = model.SMALL_ANGLE) -> Column:
        return Column(key, label, [getattr(each.differences, key) for each in every], unit)

    columns = [
        *_ends(sights),
        column("direction", _("Direction, I − II")),
        column("zenith", _("Zenith angle, I − II")),
        column("direction_range", _("Range of directions")),
        column("zenith_range", _("Range of zenith angles")),
        column("distance_range", _("Range of distances"), _MM),
        column("circle_moved", _("Circle moved by"), model.ANGLE),
    ]
    limits = checks.limits.faces, checks.limits.repeated_distance
    alerts = [each.disagrees(*limits) for each in every]
    return _table("faces", columns, _("Faces and sets"), alerts)


def reductions(survey: Survey) -> list[Block]:
    sights = _sights(survey)
    lengths = [each.length for _station, each in sights]
    rises = [each.rise + station.setup.instrument_height for station, each in sights]

    def column(key: str, label: str, unit: Unit = _MM) -> Column:
        return Column(key, label, [getattr(each, key) for _station, each in sights], unit)

    columns = [
        *_ends(sights),
        column("for_slope", _("For slope"), model.METRES),
        column("for_height", _("For height")),
        column("for_scale", _("For scale")),
        Column("distance", _("Distance in the grid"), lengths, model.FINE_METRES),
        column("for_chord", _("Arc to chord"), model.SMALL_ANGLE),
        column("for_bending", _("Curvature and refraction")),
        Column("rise", _("Height difference"), rises, model.FINE_METRES),
    ]
    return [
        *_table("reductions", columns, _("Reductions")),
        Paragraph(
            _(
                "Each reduction is added to what was measured. Height differences are between the "
                "marks."
            )
        ),
    ]
