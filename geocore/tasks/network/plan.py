"""A network's plan: sights coloured by their tests, and ellipses."""

from collections.abc import Sequence

import numpy as np

from geocore.base.arrays import Array, Mask
from geocore.base.i18n import _
from geocore.formats.layouts import Layout
from geocore.reports import charts
from geocore.reports.charts import Choice, Lines, Marks, SightPlan
from geocore.survey.networks.equations import geometry_at
from geocore.survey.networks.model import Network, Role
from geocore.tasks.network.observations import Tested
from geocore.tasks.parts.sight_charts import ellipse_layer

_MOST_LISTED = 6


def _drawing(network: Network, layout: Layout, places: Array) -> tuple[Array, str, str, bool]:
    """Where the points are drawn, the axes' labels, and whether they run west and south."""
    if (axes := network.frame.axes) in ("sw", "ws", "ne", "en"):
        order = [1, 0] if axes[1] in "ew" else [0, 1]
        first, second = (f"{layout.columns[axis]} [m]" for axis in order)
        return network.coordinates_of(places)[:, order], first, second, "s" in axes
    if network.frame.ellipsoid:
        geometry = geometry_at(network, places)
        places = (geometry.cartesian - geometry.cartesian[0]) @ geometry.axes[0]
    return places[:, 1::-1], _("East [m]"), _("North [m]"), False


def plan_of(tested: Tested, angle_unit: str) -> SightPlan | None:
    """None where no point has a position, as in most levelling."""
    adjusted, solution, network = tested.adjusted, tested.solution, tested.adjusted.network
    is_placed = np.isfinite(adjusted.places[:, 0]) | np.isfinite(network.given[:, 0])
    xy, first, second, is_reversed = _drawing(network, tested.layout, solution.places)
    ends = network.observations.ends
    rows = np.concatenate([np.arange(len(ends))] * 2)
    pairs = np.sort(np.vstack([ends[:, :2], ends[:, ::2]]), axis=1)
    is_drawn = (pairs[:, 0] >= 0) & is_placed[pairs].all(axis=1)
    if not is_drawn.any():
        return None
    rows = rows[is_drawn]
    pairs, sight_of = np.unique(pairs[is_drawn], axis=0, return_inverse=True)

    def having(marked: Mask) -> Mask:
        return np.bincount(sight_of, marked[rows], len(pairs)) > 0

    def about(segment: int | None) -> Sequence[Choice]:
        if segment is None:
            listed = [*tested.suspects, *np.flatnonzero(adjusted.left_out).tolist()][:_MOST_LISTED]
        else:
            listed = rows[sight_of == segment].tolist()[: 4 * _MOST_LISTED]
        return [tested.choice(row, angle_unit) for row in listed]

    suspect, weak, used = having(tested.is_suspect), having(tested.is_weak), having(solution.used)
    is_new, caption = adjusted.delivered[:, 0], ""
    is_fixed = network.roles[:, 0] == Role.FIXED
    segments = xy[pairs]
    layers: list[Lines | Marks] = [
        Lines(_("Sight"), charts.joined(segments[used & ~suspect & ~weak]), "muted"),
        Lines(_("Left out"), charts.joined(segments[~used]), "muted", dashed=True),
        Lines(_("Weakly checked"), charts.joined(segments[weak & ~suspect]), "caution"),
        Lines(_("Suspect sight"), charts.joined(segments[suspect]), "alert"),
        charts.known_marks(_("Known point"), xy, network.ids, is_placed & is_fixed),
        charts.marks_of(_("New point"), xy, network.ids, is_placed & ~is_fixed),
    ]
    if is_new.any():
        shown = charts.thinned(np.flatnonzero(is_new))
        room = 0.2 * float(np.median(np.linalg.norm(segments[:, 0] - segments[:, 1], axis=1)))
        ellipses, caption = ellipse_layer(
            xy[shown],
            adjusted.uncertainty.covariance[shown, 1::-1, 1::-1],
            adjusted.scaling[1],
            room or 1,
        )
        layers.append(ellipses)
    return SightPlan(
        _("Plan, north up"),
        first,
        second,
        layers,
        reversed=is_reversed,
        caption=caption,
        segments=segments,
        ends=[(network.ids[first], network.ids[second]) for first, second in pairs.tolist()],
        about=about,
        field="exclude",
    )
