"""What to set on the instrument, or to tape from a line, for design points."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from geocore.base.arguments import as_id, as_ids
from geocore.base.arrays import Array, finite_scalar, refuse_values
from geocore.base.errors import GeocoreError, blaming, excerpt
from geocore.base.findings import USUAL_TOLERANCE, Finding, Judged, Tolerances, finding
from geocore.base.i18n import N_, _
from geocore.base.points import PointList, Problem, as_point_list, joined, refuse_repeated_ids
from geocore.geometry.plane_axes import to_grid
from geocore.geometry.refraction import EARTH_RADIUS, USUAL_COEFFICIENT
from geocore.survey.averaging import first_known
from geocore.survey.baselines import (
    FARTHEST,
    SAME_PLACE,
    Baseline,
    placed,
    profile_boards,
    refuse_outline,
)
from geocore.survey.cadastre.compare import ComparedPoints
from geocore.survey.measurements import check_height
from geocore.survey.reductions import Line, Surface, surfaces_at
from geocore.survey.sites import Site, checked_points, needs_plane
from geocore.survey.staked import check_staked

# Metres from a corner.
_FARTHEST_BOARD = 100.0
_FROM_THE_STATION = N_(
    "{point} is {distance} m from the station, and cannot be staked from it. Check its coordinates."
)
_FROM_THE_LINE = N_(
    "{point} is {distance} m from the line's start, and cannot be staked from it. Check its "
    "coordinates."
)


class Setting(NamedTuple):
    """`heading` is the bearing as the instrument turns to it. `level` is on the ground, in the
    station's horizon; `rise` is between the marks.
    """

    bearing: float
    heading: float
    grid: float
    level: float
    rise: float
    slope: float
    zenith: float


@dataclass(frozen=True)
class Stand:
    """The instrument on its station. `altitude` is the height for which distances are reduced."""

    place: complex
    height: float
    surface: Surface
    altitude: float
    instrument_height: float
    target_height: float
    refraction: float

    def _raised(self, height: float) -> float:
        """From the instrument to the prism."""
        return height - self.height + self.target_height - self.instrument_height

    def horizon(self, height: float) -> float:
        """With no altitude, a length is that at the sight's own mean height."""
        if math.isfinite(self.altitude):
            return self.altitude + self.instrument_height
        return -self._raised(height) / 2 if math.isfinite(self._raised(height)) else 0.0

    def setting(self, place: complex, height: float) -> Setting:
        chord, rise, own = place - self.place, height - self.height, self.horizon(height)
        radius, scale, turn = Line.of(self.surface, own, chord)
        bearing, angle = math.degrees(cmath.phase(chord)) % 360, abs(chord) / scale / radius
        raised = self._raised(height)
        outward = radius + own + (raised if math.isfinite(raised) else 0)
        level, up = outward * math.sin(angle), raised - 2 * outward * math.sin(angle / 2) ** 2
        zenith = math.atan2(level, up) - self.refraction * level / (2 * EARTH_RADIUS)
        heading, slope = bearing - turn, math.hypot(level, up)
        return Setting(bearing, heading, abs(chord), level, rise, slope, math.degrees(zenith))


@dataclass(frozen=True, eq=False)
class StakeOut(Judged):
    """For each of `points`, the `directions` to set and the `settings`. `backsight` is its own.
    With a `line`, each also has one of the `chainages` and the `offsets`. What needs a station, or
    a line, is empty or None without it.

    `design` are all the design points, of which some ids came `from_chainages`, and `boards` the
    profile boards. `problems` are those that cannot be staked from here. `check` compares the
    staked points, if any were given. `stand` and `ends` are for reports.
    """

    points: PointList
    directions: Array
    settings: tuple[Setting, ...]
    backsight: Setting | None
    chainages: Array
    offsets: Array
    design: PointList
    from_chainages: tuple[str, ...]
    boards: PointList
    problems: tuple[Problem, ...]
    check: ComparedPoints | None
    findings: tuple[Finding, ...]
    line: Baseline | None
    stand: Stand | None
    ends: Array


def _named(name: str, field: str, lists: Sequence[PointList], findings: list[Finding]) -> Array:
    found = [each.coordinates[each.ids.index(name)] for each in lists if name in each.ids]
    if not found or np.isnan(found[0][0]):
        message = _(
            "{point} is not among the points. Check the id, or add it to the list.",
            point=excerpt(name),
        )
        raise GeocoreError(message, field)
    if (apart := math.dist(found[0][:2], found[-1][:2])) > SAME_PLACE:
        findings.append(finding("two-positions", [name], numbers={"distance": apart}))
    return np.asarray(found[0])


def _within_reach(
    design: PointList, origin: Array, is_station: bool
) -> tuple[PointList, list[Problem]]:
    apart = np.hypot(*(design.coordinates[:, :2] - origin[:2]).T)
    is_reached = (apart >= (SAME_PLACE if is_station else 0)) & (apart <= FARTHEST)
    problems = []
    for row in np.flatnonzero(~is_reached).tolist():
        words = {"point": excerpt(design.ids[row]), "distance": f"{apart[row]:.3f}"}
        message = _(_FROM_THE_STATION if is_station else _FROM_THE_LINE, **words)
        problems.append(Problem(design.lines[row], message))
    if not is_reached.any():
        raise GeocoreError(_("There is no point to stake. Give the design points."), "design")
    return design.take(is_reached), problems


def _ground(
    site: Site, rows: Array, reach: float, findings: list[Finding]
) -> tuple[Surface, float]:
    """At the first of these points, with the height to reduce for. A local system has none."""
    if not site.projection:
        return Surface(), math.nan
    (surface,) = surfaces_at(site.projection, to_grid(rows[:1], site.system.axes).tolist())
    heights = rows[np.isfinite(rows[:, 2]), 2]
    options = rows[0, 2], site.height, np.median(heights) if len(heights) else math.nan
    doubts = site.about_its_height(reach)
    if math.isnan(altitude := float(first_known(options))):
        altitude = 0.0
        doubts.append(site.without_a_height(reach))
    told = {each.code for each in findings}
    findings += [each for each in doubts if each.code not in told]
    return surface, altitude


def _baseline(
    site: Site, names: Sequence[str], design: PointList, taped: PointList, findings: list[Finding]
) -> Baseline:
    if len(names) != 2:
        raise GeocoreError(_("A line needs two ids: its start and its end."), "line")
    ends = np.array([_named(name, "line", (site.known, design), findings) for name in names])
    start, end = to_grid(ends, site.system.axes).tolist()
    if not SAME_PLACE <= abs(end - start) <= 5 * FARTHEST:
        message = _("The line's ends are at one place, or too far apart. Choose others.")
        raise GeocoreError(message, "line")
    rows = np.vstack([ends, design.coordinates, taped.coordinates * [np.nan, np.nan, 1]])
    if np.isnan(rows[:, 2]).all():
        rows = np.vstack([rows, site.known.coordinates])
    wanted = design if len(design) or len(taped) else site.known
    lengths = np.concatenate(
        [
            abs(to_grid(wanted.coordinates, site.system.axes) - start),
            np.hypot(*taped.coordinates.T[:2]),
        ]
    )
    surface, altitude = _ground(site, rows, lengths[lengths <= FARTHEST].max(initial=0), findings)
    return Baseline(start, end, surface, float(np.nan_to_num(altitude)))


def _together(first: PointList, second: PointList, field: str) -> PointList:
    if not (len(first) and len(second)):
        return first or second
    both = joined([first, second])
    refuse_repeated_ids(both, field)
    # The lines that a problem names are those of the design's own list.
    return replace(both, lines=(*first.lines, *[0] * len(second)), system=first.system)


def _boards(
    site: Site, outline: PointList, distance: float | None, findings: list[Finding]
) -> PointList:
    if distance is None:
        return outline.take([])
    beyond = finite_scalar(distance, "boards")
    message = N_("{value} m is no distance for profile boards. Give one above 0, and up to 100 m.")
    refuse_values(beyond, not 0 < beyond <= _FARTHEST_BOARD, message, "boards")
    refuse_outline(outline)
    rows = np.vstack([outline.coordinates, site.known.coordinates])
    surface, altitude = _ground(site, rows, beyond, findings)
    first, second = to_grid(rows[:2], site.system.axes).tolist()
    wall = Baseline(first, second, surface, float(np.nan_to_num(altitude)))
    return profile_boards(outline, beyond * wall.reduction(0)[0], site.system.axes)


def _height(value: float | None, field: str) -> float:
    with blaming(field):
        check_height(height := math.nan if value is None else finite_scalar(value, field))
    return height


def _set_up(
    site: Site, rows: Array, raised: tuple[float, float], findings: list[Finding]
) -> tuple[Stand, list[Setting]]:
    """`rows` are the station, the backsight and the points. All but the first get a setting."""
    here, *places = to_grid(rows, site.system.axes).tolist()
    reach = max(abs(each - here) for each in places[1:])
    surface, altitude = _ground(site, rows, reach, findings)
    own, target = np.nan_to_num(raised).tolist()
    stand = Stand(here, float(rows[0, 2]), surface, altitude, own, target, site.refraction)
    unknown = {} if math.isfinite(sum(raised)) else {"slope": math.nan, "zenith": math.nan}
    return stand, [
        stand.setting(*each)._replace(**unknown)
        for each in zip(places, rows[1:, 2].tolist(), strict=True)
    ]


def stake_out(
    known: PointList,
    station: str | None = None,
    backsight: str | None = None,
    design: PointList | None = None,
    system: str | None = None,
    *,
    line: Sequence[str | int] | None = None,
    chainages: PointList | None = None,
    boards: float | None = None,
    reading: float = 0.0,
    instrument_height: float | None = None,
    target_height: float | None = None,
    refraction: float = USUAL_COEFFICIENT,
    site_height: float | None = None,
    staked: PointList | None = None,
    tolerance: float = USUAL_TOLERANCE,
    tolerance_height: float | None = None,
) -> StakeOut:
    """The direction and the distance on the ground to each design point, from a known station.

    Directions count from the `reading` on the backsight. With no `design`, the other known points
    are staked. Slope distances and zenith angles need both heights, and are otherwise NaN. Points
    that were `staked`, as they were measured afterwards, are compared with the design.

    With the two ids of a `line`, each point also gets its chainage and its offset to the right, on
    the ground, and no station is needed. `chainages` are further design points, whose coordinates
    are those two and any height. `boards` is the distance of profile boards beyond the corners of
    the building that the design points outline.

    >>> import geocore
    >>> known = geocore.read_points("S 1000 2000\\nB 1000 2100\\nP 1030 2000", "local").points
    >>> staking = geocore.stake_out(known, "S", "B")
    >>> staking.directions.round(4).tolist(), round(staking.settings[0].level, 3)
    ([90.0], 30.0)
    >>> geocore.stake_out(known, line=("S", "B")).offsets.round(3).tolist()
    [30.0]
    """
    site = Site.of(
        known, system, refraction, Tolerances.of(tolerance, tolerance_height), site_height
    )
    needs_plane(site.system)
    planned, of_design = checked_points(design, site.system, "design", site.tolerances)
    measured, of_staked = checked_points(staked, site.system, "staked", site.tolerances)
    findings, axes = [*site.findings, *of_design, *of_staked], site.system.axes
    taped = planned.take([]) if chainages is None else as_point_list(chainages, "chainages")
    refuse_repeated_ids(taped, "chainages")
    names = () if line is None else as_ids(line, "line")
    baseline = None if line is None else _baseline(site, names, planned, taped, findings)
    if len(taped):
        if baseline is None:
            raise GeocoreError(_("Chainages need a line. Name its start and its end."), "line")
        planned = _together(planned, placed(baseline, taped, site.system.name, axes), "chainages")
    has_station = baseline is None or station is not None or backsight is not None
    if has_station:
        names = as_id(station, "station"), as_id(backsight, "backsight")
    # The line has told what there is to tell of its own ends.
    ends = np.array(
        [
            _named(name, field, (site.known, planned), findings if has_station else [])
            for name, field in zip(names, ("station", "backsight"), strict=True)
        ]
    )
    if not SAME_PLACE <= math.dist(*ends[:, :2]) <= 5 * FARTHEST:
        message = _("The backsight is at the station, or out of its sight. Choose another.")
        raise GeocoreError(message, "backsight")
    of_boards = _boards(site, planned, boards, findings)
    planned = planned or site.known.take([name not in names for name in site.known.ids])
    wanted = _together(planned, of_boards, "boards")
    points, problems = _within_reach(wanted, ends[0], has_station)
    raised = (
        _height(instrument_height, "instrument_height"),
        _height(target_height, "target_height"),
    )
    stand, back, settings = None, None, list[Setting]()
    if has_station:
        rows = np.vstack([ends, points.coordinates])
        stand, (back, *settings) = _set_up(site, rows, raised, findings)
    zero = (back.heading if back else 0) - finite_scalar(reading, "reading")
    places = to_grid(points.coordinates, axes).tolist()
    from_line = np.array([baseline.taped(each) for each in places] if baseline else [], complex)
    check = check_staked(wanted, measured, site.tolerances) if len(measured) else None
    return StakeOut(
        points,
        (np.array([each.heading for each in settings]) - zero) % 360,
        tuple(settings),
        back,
        from_line.real,
        from_line.imag,
        planned,
        taped.ids,
        of_boards,
        tuple(problems),
        check,
        (*findings, *(check.findings if check else ())),
        baseline,
        stand,
        ends,
    )
