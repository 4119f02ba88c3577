"""Where a station comes in a projection, its sights may be given as bearings in that plane."""

from collections.abc import Callable

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError
from geocore.base.i18n import N_, _
from geocore.base.working import muted, resume
from geocore.datums.chains import Chain
from geocore.datums.systems import System, find_system
from geocore.forms.form import Condition, Field, Values, both, when
from geocore.forms.inputs import Inputs
from geocore.geometry.spatial import solve_inverse
from geocore.geometry.workings.spatial import SIGHT, show_grid_azimuth
from geocore.reports import model
from geocore.reports.model import Column
from geocore.tasks.parts import frames
from geocore.tasks.parts.common import choice_field
from geocore.tasks.parts.system_choice import PLANES

_KEY, _GRID = "directions", "grid"
# In metres. Over less, rounding would turn the sight.
SHORT_REACH, _NO_BEARING = 10.0, 1e-3


def fields(shown: Condition) -> list[Field]:
    return [
        choice_field(
            _KEY,
            N_("Directions are"),
            {"azimuth": N_("Azimuths"), "bearing": N_("Grid bearings")},
            span=3,
            shown=shown,
            hint=N_("An azimuth is from true north"),
        ),
        choice_field(
            _GRID,
            N_("In the grid of"),
            {"own": N_("The known points"), **PLANES},
            span=3,
            shown=both(shown, when(_KEY, "bearing")),
        ),
    ]


def label(shown: Condition) -> Callable[[Values], str]:
    """Of a direction's field, where `fields` are `shown` on this condition."""
    is_bearing = both(shown, when(_KEY, "bearing"))
    return lambda values: _("Bearing σ") if is_bearing(values) else _("Azimuth A")


def are_given(inputs: Inputs) -> bool:
    return inputs.is_shown(_KEY) and inputs.choice(_KEY) == "bearing"


def _grid(inputs: Inputs) -> System:
    if (name := inputs.choice(_GRID)) != "own":
        return find_system(name)
    job = inputs.job
    if (plane := job.plane) is None:
        raise GeocoreError(_("Bearings need a grid. Choose one, or give azimuths."), _GRID)
    for other in filter(None, (*job.planes, job.job_plane)):
        if other is not plane and not (other.is_krovak and plane.is_krovak):
            message = _(
                "Bearings in {first} and in {second} differ. Choose the grid that these are in.",
                first=plane.name,
                second=other.name,
            )
            raise GeocoreError(message, _GRID)
    return plane


def pinned(inputs: Inputs) -> dict[str, str]:
    """The grid that a run took from the job, whose system may change under a stored calculation."""
    is_the_jobs = inputs.is_shown(_GRID) and inputs.text(_GRID) == "own" and not inputs.job.planes
    return {_GRID: _grid(inputs).name} if is_the_jobs else {}


def azimuth(inputs: Inputs, station: Array, typed: float, reach: float) -> float:
    """Of a sight whose level length is `reach`.

    A bearing is followed in the plane and brought back, which allows at once for the meridian
    convergence, the chord's curvature and the datum's turn.
    """
    if not are_given(inputs):
        return typed
    plane, turn = _grid(inputs), np.radians(typed)
    with inputs.at(_GRID):
        frame = find_system(frames.frame_for(inputs, plane))
    step = max(abs(reach), SHORT_REACH) * np.array([np.sin(turn), np.cos(turn), 0])
    start = Chain.between(frame, plane).apply(station[None])[0]
    ends = Chain.between(plane, frame).apply(np.array([start, start + step]))
    if np.isnan(ends).any():
        message = _(
            "The sight leaves the area of {system}. Check its direction and length.",
            system=plane.name,
        )
        raise GeocoreError(message, _KEY)
    return solve_inverse(ends[0], ends[1], frame.ellipsoid).azimuth


def in_grid(inputs: Inputs, station: Array, targets: Array) -> list[Column]:
    """The bearing and the distance to each target, where points came in a projection."""
    if not inputs.job.planes:
        return []
    plane = inputs.job.planes[0]
    with muted():
        chain = Chain.between(find_system(frames.frame_for(inputs, plane)), plane)
        places = chain.apply(np.vstack([station, targets]))
    first, second = (places[1:, :2] - places[0, :2]).T
    lengths = np.hypot(first, second)
    # Both Y, X and E, N turn clockwise from the second axis to the first.
    turns = np.where(lengths > _NO_BEARING, np.degrees(np.arctan2(first, second)) % 360, np.nan)
    return [
        Column("bearing", _("Bearing σ"), turns, model.AZIMUTH),
        Column("grid_distance", _("Distance in the grid"), lengths, model.FINE_METRES),
    ]


def show_azimuth(inputs: Inputs, typed: float, found: float, name: str) -> None:
    if are_given(inputs):
        show_grid_azimuth(typed, found, name)
    else:
        resume(SIGHT).take(**{name: typed})
