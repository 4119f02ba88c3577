"""The tables of a computed field book."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from geocore.base.i18n import N_, _
from geocore.reports import model
from geocore.reports.model import Block, Column, Fact, Facts, Paragraph, Table, Unit
from geocore.survey.averaging import Differences
from geocore.survey.books.checks import BookChecks
from geocore.survey.books.computation import Survey
from geocore.survey.books.stations import Station
from geocore.survey.books.traverses import Traverse
from geocore.survey.reductions import Reduced

METHODS = {
    "given": N_("given"),
    "stored": N_("from the instrument"),
    "traverse": N_("traverse"),
    "open-traverse": N_("polar station"),
    "free-station": N_("free station"),
    "intersection": N_("intersection"),
    "polar": N_("polar"),
}
_READING = Unit("", 4, angle=True)
_MM = model.MILLIMETRES

Heading = tuple[str, str, Unit | None]


def _table(
    key: str,
    headings: Sequence[Heading],
    rows: Sequence[Sequence[Any]],
    alerts: Sequence[bool] = (),
    caption: str = "",
) -> list[Block]:
    """Without the columns that hold nothing."""
    columns = [
        Column(name, label, values, unit)
        for (name, label, unit), values in zip(headings, zip(*rows, strict=True), strict=False)
        if any(value == value and value != "" for value in values)
    ]
    return (
        [Table(key, caption, columns, frozenset(np.flatnonzero(alerts).tolist()))] if rows else []
    )


def _ends() -> list[Heading]:
    return [("station", _("Station"), None), ("target", _("Target"), None)]


def _sights(survey: Survey) -> list[tuple[Station, Reduced]]:
    return [(station, each) for station in survey.stations.every for each in station.sights]


def setups(survey: Survey, checks: BookChecks) -> list[Block]:
    headings: list[Heading] = [
        ("station", _("Station"), None),
        ("line", _("Line"), model.COUNT),
        ("", _("Position"), None),
        ("instrument_height", _("Instrument height"), model.METRES),
        ("orientation", _("Orientation"), Unit("", 4, angle=True, wrap=True)),
        ("", _("Oriented by"), None),
    ]
    methods = survey.positions.methods
    rows = [
        (
            each.name,
            each.setup.line,
            _(METHODS[methods[each.name]]) if each.name in methods else "–",
            each.setup.instrument_height,
            each.turn,
            ", ".join(dict.fromkeys(sight.target for sight in each.backsights))
            or _("the file") * each.is_oriented,
        )
        for each in survey.stations.every
    ]
    of_residuals: list[Heading] = [
        *_ends(),
        ("direction", _("Direction"), model.SMALL_ANGLE),
        ("across", _("Across"), _MM),
        ("distance", _("Distance"), _MM),
        ("height", _("Height"), _MM),
    ]
    residuals = [
        (
            each.station.name,
            each.sight.target,
            each.direction,
            math.radians(each.direction) * each.span,
            each.length,
            each.height,
        )
        for each in survey.residuals
    ]
    over = [any(checks.misses(each)) for each in survey.residuals]
    return [
        *_table("setups", headings, rows),
        *_table(
            "residuals",
            of_residuals,
            residuals,
            over,
            _("Sights to known points: from the coordinates minus measured"),
        ),
    ]


def _traverse(traverse: Traverse, checks: BookChecks) -> Facts:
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


def traverses(survey: Survey, checks: BookChecks) -> list[Block]:
    return [_traverse(each, checks) for each in survey.positions.traverses]


def repeats(survey: Survey, columns: Sequence[str]) -> list[Block]:
    """Each shot of a point that has several, less the point of that id."""
    points = {each.name: each for each in survey.points}
    doubled = {each.called for each in survey.points}
    rows, alerts = [], []
    for point in survey.points:
        if len(point.shots) > 1 or point.called or point.name in doubled:
            first = points[point.called or point.name]
            for shot in point.shots:
                apart = shot.place - first.place
                rows.append(
                    (
                        point.name,
                        shot.station.name,
                        shot.sight.sight.line,
                        apart.imag,
                        apart.real,
                        shot.height - first.height,
                    )
                )
                alerts.append(bool(point.called))
    headings: list[Heading] = [
        ("id", _("Point"), None),
        ("station", _("Station"), None),
        ("line", _("Line"), model.COUNT),
        *((f"d{axis}", f"Δ{axis}", _MM) for axis in columns),
    ]
    return _table("repeats", headings, rows, alerts, _("Each shot minus the final point"))


def sights(survey: Survey, checks: BookChecks) -> list[Block]:
    headings: list[Heading] = [
        *_ends(),
        ("line", _("Line"), model.COUNT),
        ("readings", _("Readings"), model.COUNT),
        ("direction", _("Direction"), _READING),
        ("zenith", _("Zenith angle z"), _READING),
        ("slope", _("Slope distance"), model.METRES),
        ("level", _("Horizontal distance"), model.METRES),
        ("target_height", _("Target height"), model.METRES),
    ]
    every = _sights(survey)
    rows = [
        (
            station.name,
            each.target,
            own.line,
            own.count,
            own.direction,
            own.zenith,
            own.slope,
            own.level,
            own.target_height,
        )
        for station, each in every
        for own in [each.sight]
    ]
    titles = (
        _("Direction, I − II"),
        _("Zenith angle, I − II"),
        _("Range of directions"),
        _("Range of zenith angles"),
        _("Range of distances"),
        _("Circle moved by"),
    )
    of_faces: list[Heading] = [
        *_ends(),
        *zip(
            Differences._fields, titles, (*[model.SMALL_ANGLE] * 4, _MM, model.ANGLE), strict=True
        ),
    ]
    repeated = [
        (station, each, each.sight.differences) for station, each in every if each.sight.differences
    ]
    faces = [(station.name, each.target, *differences) for station, each, differences in repeated]
    limits = checks.limits.faces, checks.limits.repeated_distance
    alerts = [each.sight.disagrees(*limits) for _station, each, _differences in repeated]
    return [
        *_table("sights", headings, rows, caption=_("Means, in face I")),
        *_table("faces", of_faces, faces, alerts, _("Faces and sets")),
    ]


def reductions(survey: Survey) -> list[Block]:
    headings: list[Heading] = [
        *_ends(),
        ("for_slope", _("For slope"), model.METRES),
        ("for_height", _("For height"), _MM),
        ("for_scale", _("For scale"), _MM),
        ("distance", _("Distance in the grid"), model.FINE_METRES),
        ("for_chord", _("Arc to chord"), model.SMALL_ANGLE),
        ("for_bending", _("Curvature and refraction"), _MM),
        ("rise", _("Height difference"), model.FINE_METRES),
    ]
    rows = [
        (
            station.name,
            each.target,
            each.for_slope,
            each.for_height,
            each.for_scale,
            each.length,
            each.for_chord,
            each.for_bending,
            each.rise + station.setup.instrument_height,
        )
        for station, each in _sights(survey)
    ]
    return [
        *_table("reductions", headings, rows),
        Paragraph(
            _(
                "Each reduction is added to what was measured. Height differences are between the "
                "marks."
            )
        ),
    ]
