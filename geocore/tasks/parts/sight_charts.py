"""Plans in a grid, and plans and elevations of sights in the horizon of one station."""

from collections.abc import Sequence

import numpy as np

from geocore.base.arrays import Array, stack
from geocore.base.i18n import N_, _
from geocore.base.numerals import millimetres
from geocore.datums.systems import System
from geocore.geometry.ellipsoid import Ellipsoid
from geocore.geometry.geocentric import geodetic_to_geocentric
from geocore.geometry.local_frames import local_axes
from geocore.geometry.plane_axes import grid_columns, to_grid
from geocore.reports import charts
from geocore.reports.charts import Chart, Lines, Marks, Role
from geocore.statistics.ellipses import Uncertainty
from geocore.statistics.least_squares import ellipse_factor


def in_horizon(geocentric: Array, station: Array, ellipsoid: Ellipsoid) -> Array:
    """East, north and up from a geodetic station."""
    local = (geocentric - geodetic_to_geocentric(station, ellipsoid)) @ local_axes(
        station[0], station[1]
    )
    return local[..., [1, 0, 2]]


def ellipse_layer(
    centres: Array, covariances: Array, freedom: float, room: float
) -> tuple[Lines, str]:
    """95 % ellipses, enlarged until the largest reaches about `room`, and a caption for them."""
    to_95 = ellipse_factor(freedom)
    largest = to_95 * float(np.sqrt(np.linalg.eigvalsh(covariances).max(initial=0)))
    if largest < 1e-5:
        return Lines("", []), ""
    factor = charts.round_down(room / largest)
    caption = _(
        "Ellipses are enlarged {factor} times; the longest semi-axis is {size}.",
        factor=f"{factor:.10g}",
        size=millimetres(largest),
    )
    return Lines(
        _("95 % ellipse"),
        charts.ellipses(centres, covariances, factor * to_95),
        "accent",
        dashed=True,
    ), caption


def vector_layers(
    name: str,
    starts: Array,
    vectors: Array,
    everything: Array,
    axes: str,
    role: Role = "alert",
    ellipses: Array | None = None,
) -> tuple[list[Lines | Marks], str]:
    """Arrows that are enlarged to suit a plan of `everything`, their scale bar, and a caption.

    `axes` say where the columns point on the plan.
    `ellipses` are the covariances that draw each arrow's 95 % one.
    """
    size = charts.extent_of(everything)
    longest = max(float(np.linalg.norm(vectors, axis=1).max()), 1e-3)
    if ellipses is not None:
        longest = max(longest, float(np.linalg.eigvalsh(ellipses).max()) ** 0.5)
    factor, bar = charts.round_down(0.24 * size / longest), charts.round_down(longest)
    caption = _(
        "Vectors are enlarged {factor} times; the bar is their scale.", factor=f"{factor:.10g}"
    )
    arrows = Lines(name, charts.arrows(starts[:, :2], vectors * factor, 0.025 * size), role)
    layers = [arrows, *charts.scale_bar(everything, bar * factor, millimetres(bar), axes)]
    if ellipses is not None:
        drawn = charts.ellipses(starts[:, :2], ellipses, factor)
        layers.append(Lines(_("95 % ellipse"), drawn, "accent", dashed=True))
    return layers, caption


def as_drawn(places: Array) -> Array:
    """Complex places of the grid, across and up its plan."""
    return stack(places.imag, places.real)


def grid_plan(system: System, layers: Sequence[Lines | Marks], caption: str = "") -> Chart:
    """`layers` are in the system's columns."""
    axes = system.axes
    first, second = (f"{axis} [m]" for axis in grid_columns(system.columns, axes))
    if axes not in ("en", "ws"):
        layers = [each.mapped(lambda rows: as_drawn(to_grid(rows, axes))) for each in layers]
    is_reversed = axes in ("sw", "ws")
    return Chart(_("Plan, north up"), first, second, layers, reversed=is_reversed, caption=caption)


def local_plan(layers: Sequence[Lines | Marks], caption: str = "") -> Chart:
    return Chart(_("Plan"), _("East [m]"), _("North [m]"), layers, caption=caption)


def sight_plan(
    known: Array,
    known_ids: Sequence[str],
    new: Array,
    new_id: str,
    sights: Sequence[Array],
    uncertainty: Uncertainty | None = None,
    more: Sequence[Lines | Marks] = (),
    freedom: float = np.inf,
    new_title: str = N_("New point"),
) -> Chart:
    """All places are east, north, up."""
    layers: list[Lines | Marks] = [
        Lines(_("Sight"), [sight[:, :2] for sight in sights], "accent"),
        *more,
        charts.known_marks(_("Known point"), known, known_ids),
        Marks(_(new_title), new[None, :2], [new_id]),
    ]
    caption = ""
    if uncertainty is not None:
        room = 0.15 * charts.extent_of(np.vstack([known, new]))
        ellipse, caption = ellipse_layer(
            new[None, :2], uncertainty.covariance[None, 1::-1, 1::-1], freedom, room
        )
        layers.append(ellipse)
    return local_plan(layers, caption)


def elevation(
    known: Array, known_ids: Sequence[str], new: Array, new_id: str, sights: Sequence[Array]
) -> Chart:
    """Seen square to the line between the first two points."""
    places = np.vstack([known, new])[:, :2]
    azimuth = np.arctan2(*(places[1] - places[0])) % np.pi
    along = np.array([np.sin(azimuth), np.cos(azimuth)])

    def seen(points: Array) -> Array:
        return np.column_stack([(points[:, :2] - places[0]) @ along, points[:, 2]])

    layers: list[Lines | Marks] = [
        Lines("", [seen(sight) for sight in sights], "accent"),
        charts.known_marks("", seen(known), known_ids),
        Marks("", seen(new[None]), [new_id]),
    ]
    label = _("Along the azimuth {azimuth}° [m]", azimuth=f"{np.degrees(azimuth):.0f}")
    return Chart(_("Elevation"), label, _("Up [m]"), layers, aspect=None)
