"""Compared points as a table, and as a plan of their vectors."""

from collections.abc import Sequence

import numpy as np

from geocore.base.i18n import _
from geocore.datums.systems import System
from geocore.reports import charts
from geocore.reports.charts import Chart
from geocore.reports.model import Column, Table, Unit, columns_of, marked
from geocore.survey.cadastre.compare import ComparedPoints
from geocore.tasks.parts import limits
from geocore.tasks.parts.sight_charts import grid_plan, vector_layers


def differences_table(
    result: ComparedPoints, system: System, more: Sequence[Column], caption: str, unit: Unit
) -> Table:
    """`more` columns stand after the id."""
    has_heights = np.isfinite(result.differences[:, 2]).any()
    axes = system.columns[: 3 if has_heights else 2]
    columns = [
        Column("id", _("Point"), result.ids),
        *more,
        *columns_of(axes, result.differences, unit, "d", "Δ"),
        Column("distance", _("In position"), result.tested.found, unit),
        *limits.limit_columns(result.tested, result.criteria, unit, result.within),
    ]
    return Table("differences", caption, columns, marked(~result.within))


def vector_plan(result: ComparedPoints, system: System, title: str) -> list[Chart]:
    """None where no position was compared."""
    rows = charts.thinned(np.flatnonzero(np.isfinite(result.tested.found)))
    if not len(rows):
        return []
    # Thinning must not hide what is wrong.
    off = charts.thinned(np.flatnonzero(np.isfinite(result.tested.found) & ~result.within))
    places, ids, rows = result.old.coordinates, result.old.ids, np.union1d(rows, off)
    vectors, caption = vector_layers(
        _("Difference"),
        places[rows],
        result.differences[rows, :2],
        places[rows],
        system.axes,
        "alert" if len(off) else "accent",
    )
    layers = [
        charts.marks_of(title, places, ids, np.setdiff1d(rows, off), "ink"),
        charts.marks_of(_("Over the limit"), places, ids, off, "alert", "square"),
        *vectors,
    ]
    return [grid_plan(system, layers, caption)]
