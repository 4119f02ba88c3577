"""The axes of CT, IT and LA on a globe that can be turned."""

import numpy as np

from geocore.base.angles import ARCSECOND
from geocore.base.arrays import Array
from geocore.base.i18n import N_, _
from geocore.datums.helmert import frame_rotation
from geocore.forms.form import Field, Group
from geocore.forms.inputs import Inputs
from geocore.geometry.local_frames import local_axes
from geocore.geometry.polar_motion import PolarMotion
from geocore.reports import charts
from geocore.reports.charts import Chart, Lines, Marks, Role
from geocore.reports.model import Block, Section, Settings

VIEW = Group(
    "",
    [
        Field("view_turn", N_("Turn"), "slider", default="35", span=3, scale=(-180, 180, 5)),
        Field("view_tilt", N_("Tilt"), "slider", default="20", span=3, scale=(-90, 90, 5)),
    ],
    in_result=True,
)
_RADIUS = 6371.0
# Degrees, at which the pole's offset is drawn.
_DRAWN_OFFSET = 12.0


def _ring(first: Array, second: Array) -> Array:
    return charts.circle(_RADIUS) @ np.array([first, second])


def figure(
    vertical: tuple[float, float], motion: PolarMotion | None, turn: float, tilt: float
) -> Chart:
    """Seen from `turn` degrees east of the station's meridian, and `tilt` above the equator."""
    north, east, towards = local_axes(tilt, vertical[1] + turn).T
    screen, local, axes = np.column_stack([east, north]), local_axes(*vertical), np.eye(3)

    def triad(name: str, origin: Array, rows: Array, role: Role) -> list[Lines | Marks]:
        starts, arms = np.tile(origin @ screen, (3, 1)), rows @ screen
        return [
            Lines(name, charts.arrows(starts, arms, 0.08 * _RADIUS), role),
            Marks("", starts + arms, [f"{axis} {name}" for axis in "XYZ"], role, "none"),
        ]

    def seen(ring: Array, in_front: bool) -> Array:
        return np.where(((ring @ towards >= 0) == in_front)[:, None], ring @ screen, np.nan)

    rings = [_ring(axes[0], axes[1]), _ring(local[:, 2], local[:, 0])]
    station = _RADIUS * local[:, 2]
    layers: list[Lines | Marks] = [
        # An unseen frame keeps the scale steady while the globe turns.
        Marks("", 1.3 * _RADIUS * np.array([[-1.0, -1], [1, 1]]), ["", ""], "muted", "none"),
        Lines(
            _("Equator and the station's meridian"),
            [charts.circle(_RADIUS), *(seen(each, True) for each in rings)],
            "muted",
        ),
        Lines(
            "",
            [*(seen(each, False) for each in rings), np.array([[0, 0], station @ screen])],
            "muted",
            dashed=True,
        ),
        *triad("CT", np.zeros(3), 1.4 * _RADIUS * axes, "ink"),
        *triad("LA", station, 0.5 * _RADIUS * local.T, "accent"),
    ]
    caption = ""
    if motion and (offset := float(np.hypot(motion.xp, motion.yp))) > 1e-6:
        factor = charts.round_down(_DRAWN_OFFSET * 3600 / offset)
        about_x = frame_rotation(factor * ARCSECOND * np.array([motion.yp, 0, 0]))
        about_y = frame_rotation(factor * ARCSECOND * np.array([0, motion.xp, 0]))
        layers += triad("IT", np.zeros(3), 1.2 * _RADIUS * about_x @ about_y, "alert")
        caption = _(
            "IT is drawn turned {factor} times as far from CT as it is.", factor=f"{factor:.0f}"
        )
    return Chart(_("The axes"), "[km]", "[km]", layers, caption=caption)


def section(
    inputs: Inputs, vertical: tuple[float, float], motion: PolarMotion | None = None
) -> Section:
    def make() -> list[Block]:
        turn, tilt = inputs.numbers("view_turn", "view_tilt")
        return [
            Settings(("view_turn", "view_tilt")),
            figure(vertical, motion, turn, min(max(tilt, -90), 90)),
        ]

    return Section("axes", _("The axes, from any side"), make, folded=True)
