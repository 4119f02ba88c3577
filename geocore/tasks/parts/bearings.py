"""Where a station comes in a projection, its sights may be given as bearings in that plane."""

from collections.abc import Callable

import numpy as np

from geocore.base.arrays import Array
from geocore.base.errors import GeocoreError
from geocore.base.i18n import N_, _
from geocore.base.working import muted
from geocore.datums.chains import Chain
from geocore.datums.systems import find_system
from geocore.forms.form import Condition, Field, Values
from geocore.forms.inputs import Inputs
from geocore.geometry.spatial import solve_inverse
from geocore.tasks.parts import frames

_KEY = "directions"
# In metres. Over less, rounding would turn the sight.
SHORT_REACH = 10.0


def field(shown: Condition) -> Field:
    choices = {"azimuth": N_("Azimuths"), "bearing": N_("Grid bearings")}
    return Field(
        _KEY,
        N_("Directions are"),
        "choice",
        default="azimuth",
        choices=choices,
        span=3,
        shown=shown,
        hint=N_("An azimuth is from true north"),
    )


def label(choice: Field) -> Callable[[Values], str]:
    def title(values: Values) -> str:
        return (
            _("Bearing σ") if choice.shown(values) and values[_KEY] == "bearing" else _("Azimuth A")
        )

    return title


def are_given(inputs: Inputs) -> bool:
    return inputs.is_shown(_KEY) and inputs.choice(_KEY) == "bearing"


def azimuth(inputs: Inputs, station: Array, typed: float, reach: float) -> float:
    """Of a sight whose level length is `reach`.

    A bearing is followed in the plane and brought back, which allows at once for the meridian
    convergence, the chord's curvature and the datum's turn.
    """
    if not are_given(inputs):
        return typed
    if (plane := inputs.job.home) is None:
        raise GeocoreError(
            _("Bearings need a projected system. Give azimuths, or choose one for the job."), _KEY
        )
    frame, turn = find_system(frames.frame_for(inputs, plane)), np.radians(typed)
    step = max(abs(reach), SHORT_REACH) * np.array([np.sin(turn), np.cos(turn), 0])
    with muted():
        start = Chain.between(frame, plane).apply(station[None])[0]
        ends = Chain.between(plane, frame).apply(np.array([start, start + step]))
        if np.isnan(ends).any():
            message = _(
                "The sight leaves the area of {system}. Check its direction and length.",
                system=plane.name,
            )
            raise GeocoreError(message, _KEY)
        return solve_inverse(ends[0], ends[1], frame.ellipsoid).azimuth
