"""The tables and the plan of repeated occupations."""

from itertools import compress

import numpy as np

from geocore.base import working
from geocore.base.arrays import Array, Mask
from geocore.base.i18n import _
from geocore.base.numerals import millimetres
from geocore.base.occupations import time_texts
from geocore.datums.systems import System
from geocore.geometry.geocentric import geodetic_of, geodetic_to_geocentric
from geocore.reports import charts, model
from geocore.reports.charts import Chart, Lines, Marks
from geocore.reports.model import Column, Table, Unit, marked
from geocore.reports.point_tables import point_table
from geocore.statistics.repeats import ROUNDING
from geocore.survey.cadastre.average import Averages
from geocore.tasks.parts import limits
from geocore.tasks.parts.sight_charts import grid_plan, in_horizon, local_plan

_HOURS, _DILUTION = Unit("h", 2), Unit("", 1)


def _axes(system: System) -> tuple[str, ...]:
    if system.axes:
        return system.columns
    return "N", "E", "U" if system.kind == "geocentric" else system.columns[2]


def _filled(columns: list[Column]) -> list[Column]:
    """Without those that no row has a number for."""
    return [each for each in columns if np.isfinite(np.asarray(each.values, dtype=float)).any()]


def means_table(means: Averages) -> Table:
    sigmas = means.points.sigmas
    counts = Column("count", _("Number of occupations"), means.counts.tolist(), model.COUNT)
    more = [
        Column("sigma_position", _("σ of a coordinate"), sigmas[:, 0], model.MILLIMETRES),
        Column("sigma_height", _("σ of the height"), sigmas[:, 1], model.MILLIMETRES),
    ]
    return point_table(means.points, [counts, *_filled(more)])


def _too_high(means: Averages) -> Mask:
    return means.compared.apart[:, 1] > means.criteria.tolerances.height + ROUNDING


def agreement_table(means: Averages) -> Table:
    compared = means.compared
    heights = Column("height_apart", _("Heights apart"), compared.apart[:, 1], model.METRES)
    columns = [
        Column("id", _("Point"), compared.names),
        Column("apart", _("Positions apart"), compared.apart[:, 0], model.METRES),
        *_filled([heights]),
        Column("error", _("Coordinate error"), means.tested.found, model.METRES),
        *limits.limit_columns(means.tested, means.criteria),
    ]
    alerts = marked(~means.tested.within | _too_high(means))
    return Table("agreement", _("How they agree"), columns, alerts)


def _deviations(means: Averages) -> Array:
    """Where the mean is withheld, from the one that there would be."""
    return np.where(np.isnan(means.deviations), means.compared.deviations, means.deviations)


def occupations_table(means: Averages) -> Table:
    given, gnss, repeats = means.occupations, means.independence, means.repeats
    order = np.argsort(repeats.groups, kind="stable")
    is_used = repeats.used[:, 0]
    notes = {
        _("not used"): ~is_used,
        _("height not used"): is_used & ~repeats.used[:, 1] & np.isfinite(given.coordinates[:, 2]),
        _("not fixed"): gnss.unfixed,
        _("too short"): ~gnss.records.within,
        _("poor PDOP"): ~gnss.dilution.within,
        _("not independent"): is_used & gnss.dependent[repeats.groups],
    }
    flags = np.column_stack(list(notes.values()))[order]
    said = [", ".join(compress(notes, row)) for row in flags.tolist()]
    rows, names, times = order.tolist(), means.names, time_texts(given)
    columns = [Column("id", _("Point"), [names[row] for row in rows])]
    if names != given.ids:
        columns.append(Column("occupation", _("Occupation"), [given.ids[row] for row in rows]))
    deviations = _deviations(means)[order]
    columns += _filled(
        model.columns_of(_axes(means.system), deviations, model.MILLIMETRES, "d", "Δ")
    )
    if any(times):
        columns.append(Column("time", _("Time"), [times[row] for row in rows]))
    columns += _filled(
        [
            Column("gap", _("Since the previous"), means.gaps[order], _HOURS),
            Column("pdop", "PDOP", gnss.dilution.found[order], _DILUTION),
        ]
    )
    if any(said):
        columns.append(Column("note", _("Note"), said))
    caption = _("Each occupation minus the mean")
    return Table("occupations", caption, columns, marked(flags.any(axis=1)))


def _on_plan(coordinates: Array, system: System) -> Array:
    """A plane's own, or else east and north from the first."""
    if system.axes:
        return coordinates[:, :2]
    ellipsoid = system.ellipsoid
    with working.muted():
        if system.kind == "geographic":
            coordinates = geodetic_to_geocentric(np.nan_to_num(coordinates), ellipsoid)
        return in_horizon(coordinates, geodetic_of(coordinates[0], ellipsoid), ellipsoid)[:, :2]


def plan(means: Averages) -> Chart:
    compared, system = means.compared, means.system
    places, is_over = _on_plan(compared.origins, system), ~means.tested.within
    rows = charts.thinned(np.flatnonzero(compared.counts[compared.groups, 0] > 1))
    vectors = _deviations(means)[rows][:, [0, 1] if system.axes else [1, 0]]
    is_drawn = means.is_used[rows] & ~is_over[compared.groups[rows]]
    rows, vectors = rows[is_drawn], vectors[is_drawn]
    layers: list[Lines | Marks] = []
    caption, size = "", charts.extent_of(places)
    if (longest := float(np.hypot(*vectors.T).max(initial=0))) > 1e-5:
        factor = max(charts.round_down(0.15 * size / longest), 1)
        arrows = charts.arrows(places[compared.groups[rows]], factor * vectors, 0.02 * size)
        bar = charts.round_down(longest)
        layers.append(Lines(_("Deviation"), arrows, "accent"))
        layers += charts.scale_bar(places, factor * bar, millimetres(bar), system.axes or "en")
        caption = _("Deviations are enlarged {factor} times.", factor=f"{factor:.10g}")
    is_once = compared.counts[:, 0] == 1
    layers += [
        charts.marks_of(_("Mean"), places, compared.names, ~is_once & ~is_over, "ink"),
        charts.marks_of(_("Measured once"), places, compared.names, is_once, "caution"),
        charts.marks_of(_("Over the limit"), places, compared.names, is_over, "alert"),
    ]
    return grid_plan(system, layers, caption) if system.axes else local_plan(layers, caption)
