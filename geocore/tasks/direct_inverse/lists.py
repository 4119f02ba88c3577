"""The direct and the inverse problem for a list of targets from one station."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError, excerpt, refuse_past
from geocore.base.findings import Finding, naming
from geocore.base.i18n import N_, _
from geocore.base.points import PointList, ids_where
from geocore.base.progress import report_progress
from geocore.formats.layouts import GEODETIC, POLAR
from geocore.forms.inputs import Inputs
from geocore.geometry.geocentric import geodetic_to_geocentric
from geocore.geometry.spatial import NewPoint, Sight
from geocore.reports import charts, model
from geocore.reports.charts import Chart, Lines, Marks
from geocore.reports.model import Column, Report, Section, columns_of
from geocore.reports.point_tables import point_table
from geocore.tasks.direct_inverse import turned
from geocore.tasks.direct_inverse.sights import Setup, sight_columns
from geocore.tasks.parts import bearings, common, frames
from geocore.tasks.parts.sight_charts import in_horizon, local_plan

MOST_TARGETS = 2000
# A table has no room for their whole names.
_SYMBOLS = {"distance": "S", "azimuth": "A", "zenith": "z", "l": "l", "m": "m", "n": "n"}

Solved = TypeVar("Solved", NewPoint, Sight)


def _solve_each(
    inputs: Inputs, key: str, given: PointList, solve: Callable[[Array], Solved]
) -> tuple[PointList, list[Solved]]:
    """A row that is refused is named, and the others go on."""
    message = N_("There are {count} targets; the limit is {most}. Split the list.")
    refuse_past(len(given), MOST_TARGETS, message, key)
    found, refused = [], {}
    for row, name in enumerate(given.ids):
        if row % 200 == 199:
            report_progress(_("Point {point}", point=excerpt(name)))
        try:
            found.append(solve(given.coordinates[row]))
        except GeocoreError as error:
            if error.field in ("refraction", "lat_backsight", "grid", "instrument_height"):
                raise
            refused[row] = error
    return common.without_refused(inputs, key, given, refused), found


def _worst_refraction(ids: Sequence[str], results: Sequence[NewPoint | Sight]) -> list[Finding]:
    each_one = [
        replace(
            each,
            ids=(name,),
            text=_("Point {point}: {cause}", point=excerpt(name), cause=each.message),
        )
        for name, result in zip(ids, results, strict=True)
        for each in result.findings
        if each.code == "refraction"
    ]
    return sorted(each_one, key=lambda each: each.numbers["effect"])[-1:]


def _plan(setup: Setup, ids: Sequence[str], geodetic: Array) -> Chart:
    places = in_horizon(
        geodetic_to_geocentric(geodetic, setup.ellipsoid), setup.station, setup.ellipsoid
    )[:, :2]
    layers: list[Lines | Marks] = [
        Lines(_("Sight"), charts.fan(np.zeros(2), places, charts.MOST_RAYS), "muted"),
        Marks("", np.zeros((1, 2)), [_("Station")], "ink", "triangle"),
        charts.marks_of(_("Target"), places, ids),
    ]
    return local_plan(layers)


def direct(inputs: Inputs, procedure: Section) -> Report:
    setup = Setup(inputs)
    sights, found = _solve_each(
        inputs, "sights", inputs.points("sights", POLAR), lambda row: setup.direct(row.tolist())
    )
    geodetic = np.array([each.geodetic for each in found])
    points = frames.on_ellipsoid(sights.with_coordinates(geodetic, "ellipsoidal"), setup.ellipsoid)
    cartesian = columns_of("XYZ", np.array([each.geocentric for each in found]), model.METRES)
    sections = [
        Section(
            "answer",
            _("New points"),
            lambda: [point_table(points, cartesian), _plan(setup, points.ids, geodetic)],
        ),
        procedure,
        common.working_section(
            inputs, lambda row: setup.show_direct(sights.coordinates[row].tolist()), points.ids
        ),
    ]
    return Report(
        sections,
        _worst_refraction(points.ids, found),
        points=points,
        for_job=frames.for_job(points, follows_inputs=True),
        turned=turned.to_inverse(inputs, points),
    )


def inverse(inputs: Inputs, procedure: Section) -> Report:
    setup = Setup(inputs)
    given = frames.points_on_ellipsoid(inputs, "targets", GEODETIC)
    targets, found = _solve_each(inputs, "targets", given, setup.inverse)
    vertical = np.array([each.is_vertical for each in found])
    in_grid = bearings.in_grid(inputs, setup.station, targets.coordinates)
    columns = [Column("id", _("Point"), targets.ids)] + [
        replace(each, label=_SYMBOLS.get(each.key, each.label))
        for each in sight_columns(found, bool(setup.options["refraction"]), in_grid)
    ]
    sections = [
        Section(
            "answer",
            _("Result"),
            lambda: [
                model.Table("points", "", columns),
                _plan(setup, targets.ids, targets.coordinates),
            ],
        ),
        procedure,
        common.working_section(
            inputs, lambda row: setup.show_inverse(targets.coordinates[row]), targets.ids
        ),
    ]
    findings = [
        *_worst_refraction(targets.ids, found),
        *naming("vertical-sight.named", ids_where(targets.ids, vertical)),
    ]
    return Report(sections, findings, turned=turned.to_direct(inputs, targets.ids, found))
