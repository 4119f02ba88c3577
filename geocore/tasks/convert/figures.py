"""The map under converted points, and a point's drift through the years."""

import math

import numpy as np

from geocore.base import working
from geocore.base.arrays import Array
from geocore.base.i18n import _
from geocore.base.points import PointList
from geocore.datums.borders import abroad, outlines
from geocore.datums.chains import Chain
from geocore.datums.conversion import Conversion
from geocore.datums.maps import Map, load_map
from geocore.datums.systems import find_system
from geocore.geometry.ellipsoid import GRS80
from geocore.geometry.geocentric import cartesian_kernel
from geocore.geometry.local_frames import half_circle, local_axes
from geocore.reports import charts
from geocore.reports.charts import Chart, Lines, Marks

# Degrees of latitude from the middle of the map to its top, at the least.
_AT_HOME, _ABROAD = 0.55, 5.0
_WIDTH, _MOST_TOWNS, _MOST_CORNERS = 1.2, 7, 4000
_KILOMETRES = 111.2
_ETRS89_BEGAN = 1989


def _map_for(places: Array) -> tuple[Map, float]:
    if not (abroad("sk", places[:, ::-1]) & abroad("cz", places[:, ::-1])).any():
        return load_map(), _AT_HOME
    from geocore.datums.world import FOLDER

    return load_map(FOLDER), _ABROAD


def _cut(line: Array, middle: Array, half: Array) -> Array:
    """What is inside the window, with the pen lifted once for each stretch outside."""
    offsets = np.column_stack([half_circle(line[:, 0] - middle[0]), line[:, 1] - middle[1]])
    inside = np.abs(offsets / half).max(axis=1) <= 1
    inside[1:] &= ~(np.abs(np.diff(offsets[:, 0])) > 180)
    is_end = inside != np.roll(inside, 1)
    is_end |= np.roll(is_end, -1) & inside
    kept = is_end | (inside & (np.arange(len(line)) % (1 + inside.sum() // _MOST_CORNERS) == 0))
    return np.where(inside[:, None], middle + offsets, np.nan)[kept]


def _towns(drawn: Map, middle: Array, half: Array, marked: Array) -> Marks:
    """The largest that leave room for each other's names."""
    spots = np.column_stack(
        [middle[0] + half_circle(drawn.towns[:, 0] - middle[0]), drawn.towns[:, 1]]
    )
    taken, rows = [*marked[:20]], list[int]()
    for row in np.flatnonzero((np.abs(spots - middle) < 0.8 * half).all(axis=1))[:300].tolist():
        if (
            len(rows) < _MOST_TOWNS
            and (np.abs(np.subtract(taken, spots[row])) > half * [0.45, 0.2]).any(axis=1).all()
        ):
            taken.append(spots[row])
            rows.append(row)
    return Marks("", spots[rows], [drawn.names[row] for row in rows], "muted", "square")


def _nearest_town(drawn: Map, place: Array) -> str:
    (lon, lat), (own_lon, own_lat) = np.radians(drawn.towns).T, np.radians(place)
    cosines = np.sin(lat) * np.sin(own_lat) + np.cos(lat) * np.cos(own_lat) * np.cos(lon - own_lon)
    distance = math.degrees(math.acos(min(cosines.max(), 1))) * _KILOMETRES
    return _(
        "The nearest town on this map is {town}, {distance} km away.",
        town=drawn.names[cosines.argmax()],
        distance=f"{distance:.0f}",
    )


def place_map(given: PointList, places: Array, conversion: Conversion) -> list[Chart]:
    """With the points that did not convert too, which shows a wrong system at a glance."""
    places, done = np.column_stack([half_circle(places[:, 1]), places[:, 0]]), conversion.points
    known, failed = np.isfinite(places[:, 0]), np.zeros(len(given), dtype=bool)
    if not known.any():
        return []
    if conversion.problems:
        converted = set(zip(done.ids, done.lines, strict=True))
        failed[:] = [each not in converted for each in zip(given.ids, given.lines, strict=True)]
    sample = places[charts.thinned(np.flatnonzero(known))]
    low, high = np.nanmin(places, axis=0), np.nanmax(places, axis=0)
    (drawn, least), middle = _map_for(sample), (low + high) / 2
    # In steps, since the page makes a new plot for each aspect.
    aspect = max(round(20 * math.cos(math.radians(middle[1]))) / 20, 0.2)
    tall = max(least, 0.65 * (high - low)[1], 0.65 * (high - low)[0] * aspect / _WIDTH)
    half = np.array([min(tall * _WIDTH / aspect, 180), min(tall, 90)])
    rings = list(outlines().values()) if least == _AT_HOME else []
    borders = [_cut(ring[:, ::-1], middle, half) for ring in rings]
    frame = middle + half * [[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]
    layers: list[Lines | Marks] = [
        Lines("", [_cut(drawn.lines, middle, half), frame], "muted"),
        Lines("", [each for each in borders if len(each)], "ink"),
        _towns(drawn, middle, half, sample),
        charts.marks_of("", places, given.ids, np.flatnonzero(known & ~failed)),
        charts.marks_of(
            _("Not converted"), places, given.ids, np.flatnonzero(known & failed), "alert", "square"
        ),
    ]
    caption = [f"{given.ids[known.argmax()][:20]}:"] * (len(given) > 1) + [
        _nearest_town(drawn, sample[0]),
        _("Boundaries: Natural Earth. Towns: GeoNames, CC BY 4.0."),
    ]
    return [
        Chart(
            _("Where the points lie"), "λ [°]", "φ [°]", layers, aspect, caption=" ".join(caption)
        )
    ]


def drift(frame: str, place: Array, epoch: float) -> Chart:
    """Of a mark that stands still on the plate: its coordinates in the frame, less ETRS89's."""
    years = np.array([*range(_ETRS89_BEGAN, math.ceil(epoch) - 4, 10), epoch], dtype=float)
    with working.muted():
        fixed = np.array(cartesian_kernel(GRS80, place[0], place[1], np.zeros(())))
        moved = Chain.between(find_system("etrs89-xyz"), find_system(f"{frame.lower()}-xyz")).apply(
            np.tile(fixed, (len(years), 1)), years
        )
    path = ((moved - fixed) @ local_axes(place[0], place[1]))[:, 1::-1]
    layers: list[Lines | Marks] = [
        Lines("", [path], "accent"),
        Marks("", np.zeros((1, 2)), ["ETRS89"], "ink", "triangle"),
        Marks("", path[:-1], [f"{year:.0f}" for year in years[:-1]], "muted"),
        Marks("", path[-1:], [f"{frame}, {epoch:.2f}"]),
    ]
    caption = _(
        "At this epoch the two frames are {distance} m apart here.",
        distance=f"{math.hypot(*path[-1]):.3f}",
    )
    return Chart(
        _("The drift of the plate"), _("East [m]"), _("North [m]"), layers, caption=caption
    )
